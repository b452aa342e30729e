"""A wire's moves: for each contour the rough cut, the skims and the cut-off.

Passes are numbered from 0, the rough cut. The *cut-off* is the cut through the tab, which frees a part or a slug.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from cam.setup.lead_sites import largest_circle
from cam.toolpaths.cut.contour_pass import ContourPass, follow
from cam.toolpaths.cut.start_holes import LeadPoint, Site
from machines.machine import Machine, Passes
from machines.moves import (
    Comment,
    Compensation,
    Line,
    Move,
    Power,
    Rapid,
    Register,
    SetPosition,
    Stop,
    Taper,
    Technology,
    Thread,
)
from profiles.geometry.contour import Contour
from profiles.geometry.offset import offset

_ROUGH_CUT = 0
_RINGS_PER_WIRE = 2  # clearing rings lie at most half a wire apart
_FIRST_RING_DIVISOR = 10  # the innermost ring runs a tenth of a wire from the hole's middle
_CUT_OFF_MARGIN = 1.0  # mm that are added to the length of a cut-off and its leads
_SAME_POINT = 1e-6  # mm; a shorter line is left out


def clearing_rings(hole: Contour, rough: float, wire: float) -> list[Contour] | None:
    """The loops that burn a hole's slug away from the middle outwards, or None if they would split round a piece of it.

    `rough` is the rough cut's offset, and `wire` the wire's diameter.
    """
    innermost = largest_circle(hole)[1] - wire / _FIRST_RING_DIVISOR
    count = max(0, int(np.ceil((innermost - rough) / (wire / _RINGS_PER_WIRE))))
    offsets = [offset(hole, distance) for distance in np.linspace(innermost, rough, count, endpoint=False)]
    if any(len(loops) > 1 for loops in offsets):
        return None
    return [loops[0] for loops in offsets if loops]


@dataclass
class WirePlan:
    """Collects the `moves` of a wire: call `begin`, then `hole` or `outline` for each contour, and then `finish`.

    `settings` are the stops at which the operator must set the generator: each is an index into `moves`, and a pass.
    `cut_off` is the most that is cut between a stop and a piece coming loose, in mm.
    """

    machine: Machine
    passes: Passes
    by_control: bool  # whether the control adds the offsets
    alternate: bool  # whether every other pass runs backwards
    taper: float  # degrees
    moves: list[Move] = field(default_factory=list)
    settings: list[tuple[int, int]] = field(default_factory=list)
    cut_off: float = 0.0
    _position: complex | None = None
    _current_pass: int | None = None
    _powered: bool = False
    _just_stopped: bool = False
    _part_is_free: bool = False

    def begin(self, heading: Sequence[str]) -> None:
        """Open the program with these comments, and fill the offset registers if the control lets a program do that."""
        self.moves += map(Comment, heading)
        if self.by_control and self.machine.register_table:
            self.moves += [Register(number, value) for number, value in enumerate(self.passes.offsets, start=1)]

    def finish(self) -> None:
        """End the program with the generator off."""
        self._set_power(on=False)

    def hole(self, site: Site, passes: Sequence[ContourPass], rings: Sequence[Contour] | None, label: str) -> None:
        """Cut a hole in these `passes`. Its slug is cut free, or burnt away along the `rings` if there are any.

        The slug goes first, so that the skims can run right round and leave no tab's mark.
        """
        rough, *skims = passes
        self._thread(site, label)
        if rings is None:
            self._cut_pass(_ROUGH_CUT, rough, site.first, site.last)
            self._cut_free("slug", rough, site.last, site.first, backwards=False)
            self._stop("Take the slug out")
        else:
            self._burn_away(rings)
            self._cut_pass(_ROUGH_CUT, rough, site.first, site.first)
        for number, skim in enumerate(skims, start=1):
            self._cut_pass(number, skim, site.first, site.first, backwards=self.alternate and number % 2 == 1)

    def outline(self, site: Site, passes: Sequence[ContourPass], label: str) -> None:
        """Cut a part out in these `passes`. The tab holds it through all the skims, and is cut and skimmed last."""
        rough, *skims = passes
        if self._part_is_free:
            self._stop("Take the part out")
        self._thread(site, label)
        self._part_is_free = True

        # The wire stands at one end of the tab, `here`, and each pass takes it to the other.
        here, there = site.first, site.last
        for number, contour_pass in enumerate(passes):
            if number != _ROUGH_CUT and not self.alternate:
                self._thread(site, "Back to the start")
                here, there = there, here
            self._cut_pass(number, contour_pass, here, there, backwards=here is site.last)
            here, there = there, here

        self._cut_free("part", rough, here, there, backwards=here is site.first)
        if skims:
            self._stop("The part is free - go on to skim the tab only if it is held fast")
        for number, skim in enumerate(skims, start=1):
            here, there = there, here
            self._cut_pass(number, skim, here, there, backwards=here is site.first)

    def _burn_away(self, rings: Sequence[Contour]) -> None:
        self._select_pass(_ROUGH_CUT)
        for ring in rings:
            assert self._position is not None
            path = ContourPass(ring, 0.0).between(self._position, self._position)
            self._line(complex(path.start[0]))
            self.moves += follow(path, self._feed)

    def _cut_free(self, piece: str, rough: ContourPass, start: LeadPoint, end: LeadPoint, backwards: bool) -> None:
        """Stop for the operator to secure the piece, and cut through its tab."""
        self._stop(f"Secure the {piece} - the next moves cut it free")
        along_tab = rough.between(start.wall, end.wall, backwards).length.sum()
        leads = abs(start.wall - start.approach) + abs(end.wall - end.approach)
        self.cut_off = max(self.cut_off, along_tab + leads + _CUT_OFF_MARGIN)
        self._cut_pass(_ROUGH_CUT, rough, start, end, backwards)

    def _cut_pass(
        self, number: int, contour_pass: ContourPass, start: LeadPoint, end: LeadPoint, backwards: bool = False
    ) -> None:
        """One pass with its leads. Running forwards, the part is on the left and the scrap on the right."""
        path = contour_pass.between(start.wall, end.wall, backwards)
        self._select_pass(number)
        self._line(start.approach)
        if self.taper:  # the top of the wire leans towards the part
            self.moves.append(Taper("right" if backwards else "left", self.taper))
        if self.by_control:
            self.moves.append(Compensation("left" if backwards else "right", register=number + 1))
        self._line(complex(path.start[0]))  # lead in
        self.moves += follow(path, self._feed)
        self._position = complex(path.end[-1])
        if self.taper:
            self.moves.append(Taper("off"))
        if self.by_control:
            self.moves.append(Compensation("off"))
        self._line(end.approach)  # lead out

    def _select_pass(self, number: int) -> None:
        """Set the generator and the flushing for a pass, unless they are set already, and switch on."""
        if number != self._current_pass:
            self._set_generator(number)
            flushing = self.machine.rough_flush if number == _ROUGH_CUT else self.machine.skim_flush
            if flushing:
                self.moves.append(Technology(flushing))
        self._current_pass = number
        self._just_stopped = False
        self._set_power(on=True)

    def _set_generator(self, number: int) -> None:
        """By the machine file's code for the pass, or else by asking the operator at a stop."""
        label = "Rough cut" if number == _ROUGH_CUT else f"Skim {number}"
        if self.passes.codes:
            self.moves += [Comment(label), Technology(self.passes.codes[number])]
            return
        if not self._just_stopped:
            self._stop("")
        # The operator reads what stands before the stop, which is the last move.
        self.moves.insert(-1, Comment(f"{label} - set the generator"))
        self.settings.append((len(self.moves) - 1, number))

    def _thread(self, site: Site, label: str) -> None:
        """Take the wire to a site's start and thread it there."""
        x, y = site.start.real, site.start.imag
        self._set_power(on=False)
        self.moves.append(Comment(label))
        if self._position is None:
            self.moves.append(SetPosition(x, y))
        else:
            self.moves += [Thread(False), Rapid(x, y)]
        self.moves.append(Thread(True))
        self._position = site.start
        # A machine that cannot thread by itself stops for the operator to do it.
        self._just_stopped = not self.machine.thread or "M00" in self.machine.thread

    def _stop(self, remark: str) -> None:
        self._set_power(on=False)
        self.moves += [Comment(remark), Stop()]
        self._just_stopped = True

    def _set_power(self, on: bool) -> None:
        if on != self._powered and self.machine.power_on:
            self.moves.append(Power(1.0 if on else 0.0))
        self._powered = on

    def _line(self, end: complex) -> None:
        if self._position is None or abs(end - self._position) > _SAME_POINT:
            self.moves.append(Line(end.real, end.imag, feed=self._feed))
        self._position = end

    @property
    def _feed(self) -> float | None:
        if not self.passes.feeds:
            return None
        return self.passes.feeds[self._current_pass or _ROUGH_CUT]
