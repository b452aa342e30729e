"""A wire's moves: for each contour the rough cut, the skims and the cut-off.

Passes are numbered from 0, the rough cut. The *cut-off* is the cut through the tab, which frees a part or a slug.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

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
_LONGEST_LEAD = 5.0  # mm that the wire may go from its start hole between a stop and a cut-off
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


class ContourCut(NamedTuple):
    """How one contour is cut: its `number` in the program, its `site`, and the rough cut and skims as `passes`.

    A hole whose slug is burnt away has the `rings` for that.
    """

    number: int
    site: Site
    passes: Sequence[ContourPass]
    rings: Sequence[Contour] | None

    @property
    def is_hole(self) -> bool:
        """Whether it is a hole, and not a part's outline."""
        return self.site.contour.area < 0

    @property
    def label(self) -> str:
        """The comment that names it."""
        return f"Start {self.number} - {'hole' if self.is_hole else 'outline'}"


@dataclass
class WirePlan:
    """Collects the `moves` of a wire: call `begin`, then `in_turn` or `unattended`, and then `finish`.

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

    def begin(self, heading: Sequence[Comment]) -> None:
        """Open the program with these comments, and fill the offset registers if the control lets a program do that."""
        self.moves += heading
        if self.by_control and self.machine.register_table:
            self.moves += [Register(number, value) for number, value in enumerate(self.passes.offsets, start=1)]

    def finish(self) -> None:
        """End the program with the generator off."""
        self._set_power(on=False)

    def in_turn(self, cuts: Sequence[ContourCut]) -> None:
        """Finish each contour before the next is started."""
        for cut in cuts:
            if self._part_is_free:
                self._stop("Take the part out")
            self._part_is_free = not cut.is_hole
            self._rough(cut)
            if cut.is_hole:
                self._finish_hole(cut)
            else:
                self._finish_outline(cut)

    def unattended(self, tiers: Sequence[Sequence[ContourCut]]) -> None:
        """Rough every contour to its tab with no stop. Then cut off and skim, tier by tier, with the operator there."""
        for tier in tiers:
            for cut in tier:
                self._rough(cut)
        self.moves.append(Comment("All is roughed - the rest needs the operator"))
        loose = ""  # what the next stop has to take out
        for tier in tiers:
            for cut in tier:
                if cut.is_hole and cut.rings is None:
                    self._return_to_tab(cut, "slug", loose)
                    loose = "slug"
            for number in range(1, len(self.passes.offsets)):
                if loose:
                    self._stop(f"Take the {loose} out")
                    loose = ""
                for cut in tier:
                    self._thread(cut.site, cut.label)
                    end = cut.site.first if cut.is_hole else cut.site.last
                    self._cut_pass(number, cut.passes[number], cut.site.first, end)
            for cut in tier:
                if not cut.is_hole:
                    self._return_to_tab(cut, "part", loose)
                    self._skim_tab(cut, cut.site.first, cut.site.last)
                    loose = "part"

    def _rough(self, cut: ContourCut) -> None:
        """Thread the wire and cut round to the tab; or burn a small hole's slug away, and cut right round."""
        site = cut.site
        self._thread(site, cut.label)
        if cut.rings is not None:
            self._burn_away(cut.rings)
        self._cut_pass(_ROUGH_CUT, cut.passes[0], site.first, site.last if cut.rings is None else site.first)

    def _finish_hole(self, cut: ContourCut) -> None:
        """The slug goes first, so that the skims can run right round and leave no tab's mark."""
        site = cut.site
        if cut.rings is None:
            self._stop("Secure the slug - the next moves cut it free")
            self._cut_tab(cut, site.last, site.first)
            self._stop("Take the slug out")
        for number, skim in enumerate(cut.passes[1:], start=1):
            self._cut_pass(number, skim, site.first, site.first, backwards=self.alternate and number % 2 == 1)

    def _finish_outline(self, cut: ContourCut) -> None:
        """The tab holds the part through all the skims, and is cut and skimmed last."""
        site = cut.site
        # The wire stands at one end of the tab, `here`, and each pass takes it to the other.
        here, there = site.last, site.first
        for number, skim in enumerate(cut.passes[1:], start=1):
            if not self.alternate:
                self._thread(site, "Back to the start")
                here, there = there, here
            self._cut_pass(number, skim, here, there, backwards=here is site.last)
            here, there = there, here
        self._stop("Secure the part - the next moves cut it free")
        self._cut_tab(cut, here, there)
        self._skim_tab(cut, here, there)

    def _return_to_tab(self, cut: ContourCut, piece: str, loose: str) -> None:
        """Come back to a contour that is roughed, and free its `piece`. One stop also takes out what is `loose`."""
        site = cut.site
        secure = f"Secure the {piece} of start {cut.number} - the next moves cut it free"
        lead = abs(site.first.approach - site.start)
        if loose:
            self.moves.append(Comment(f"Take the {loose} out"))
        if loose or lead <= _LONGEST_LEAD:
            self._stop(secure)
        self._thread(site, cut.label)
        if lead > _LONGEST_LEAD:  # the cut-off must follow a stop closely
            self._select_pass(_ROUGH_CUT)
            self._line(site.first.approach)
            self._stop(secure)
            lead = 0.0
        self._cut_tab(cut, site.first, site.last, lead)

    def _skim_tab(self, cut: ContourCut, here: LeadPoint, there: LeadPoint) -> None:
        """Skim where a part's tab was, after that has been cut from `here` to `there`."""
        if len(cut.passes) > 1:
            self._stop("The part is free - go on to skim the tab only if it is held fast")
        for number, skim in enumerate(cut.passes[1:], start=1):
            here, there = there, here
            self._cut_pass(number, skim, here, there, backwards=here is cut.site.first)

    def _burn_away(self, rings: Sequence[Contour]) -> None:
        self._select_pass(_ROUGH_CUT)
        for ring in rings:
            assert self._position is not None
            path = ContourPass(ring, 0.0).between(self._position, self._position)
            self._line(complex(path.start[0]))
            self.moves += follow(path, self._feed)

    def _cut_tab(self, cut: ContourCut, start: LeadPoint, end: LeadPoint, lead: float = 0.0) -> None:
        """Cut through a tab, from one of its ends to the other. The wire first has a `lead` of so many mm to go."""
        rough = cut.passes[0]
        backwards = start is cut.site.first
        along_tab = rough.between(start.wall, end.wall, backwards).length.sum()
        leads = lead + abs(start.wall - start.approach) + abs(end.wall - end.approach)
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
        self._just_stopped = self.machine.threads_by_hand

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
