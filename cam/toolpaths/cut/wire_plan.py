"""A wire's moves: for each contour the rough cut, the skims and the cut-off."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from cam.setup.lead_sites import largest_circle
from cam.toolpaths.cut.contour_pass import ContourPass, follow
from cam.toolpaths.cut.start_holes import End, Site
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
    Side,
    Stop,
    Taper,
    Technology,
    Thread,
)
from profiles.geometry.contour import Contour
from profiles.geometry.offset import offset


def clearing_rings(hole: Contour, rough: float, wire: float) -> list[Contour] | None:
    """Loops that burn a hole's slug away from the middle outwards; None if they would split round a piece of it."""
    deepest = largest_circle(hole)[1] - wire / 10
    count = max(0, int(np.ceil((deepest - rough) / (wire / 2))))
    rings = [offset(hole, distance) for distance in np.linspace(deepest, rough, count, endpoint=False)]
    return None if any(len(loops) > 1 for loops in rings) else [loops[0] for loops in rings if loops]


@dataclass
class WirePlan:
    """`settings` are the moves at which the operator must set the generator, each with its pass.

    `cut_off` is the most that is cut between a stop and a piece coming loose.
    """

    machine: Machine
    passes: Passes
    by_control: bool
    alternate: bool
    taper: float
    moves: list[Move] = field(default_factory=list)
    settings: list[tuple[int, int]] = field(default_factory=list)
    cut_off: float = 0.0
    _at: complex | None = None
    _pass: int | None = None
    _powered: bool = False
    _stopped: bool = False
    _part_is_free: bool = False

    def begin(self, heading: Sequence[str]) -> None:
        self.moves += map(Comment, heading)
        if self.by_control and self.machine.register_table:
            self.moves += [Register(number, value) for number, value in enumerate(self.passes.offsets, start=1)]

    def finish(self) -> None:
        self._switch(False)

    def hole(self, site: Site, circuits: Sequence[ContourPass], rings: Sequence[Contour] | None, label: str) -> None:
        """The slug goes first, so that the skims can run right round and leave no tab's mark."""
        self._thread(site, label)
        if rings is None:
            self._go(0, circuits[0], site.first, site.last)
            self._free(circuits[0], site.last, site.first, False, "slug")
            self._stop("Take the slug out")
        else:
            self._select(0)
            for ring in rings:
                assert self._at is not None
                path = ContourPass(ring, 0.0).between(self._at, self._at)
                self._line(complex(path.start[0]))
                self.moves += follow(path, self._feed)
            self._go(0, circuits[0], site.first, site.first)
        for number, circuit in enumerate(circuits[1:], start=1):
            self._go(number, circuit, site.first, site.first, backwards=self.alternate and number % 2 == 1)

    def outline(self, site: Site, circuits: Sequence[ContourPass], label: str) -> None:
        """The tab holds the part through all the skims."""
        if self._part_is_free:
            self._stop("Take the part out")
        self._thread(site, label)
        self._part_is_free = True
        here, there = site.first, site.last
        for number, circuit in enumerate(circuits):
            if number and not self.alternate:
                self._thread(site, "Back to the start")
                here, there = there, here
            self._go(number, circuit, here, there, backwards=here is site.last)
            here, there = there, here
        self._free(circuits[0], here, there, here is site.first, "part")
        if circuits[1:]:
            self._stop("The part is free - go on to skim the tab only if it is held fast")
        for number, circuit in enumerate(circuits[1:], start=1):
            here, there = there, here
            self._go(number, circuit, here, there, backwards=here is site.first)

    def _free(self, circuit: ContourPass, here: End, there: End, backwards: bool, piece: str) -> None:
        self._stop(f"Secure the {piece} - the next moves cut it free")
        leads = abs(here.wall - here.approach) + abs(there.wall - there.approach)
        self.cut_off = max(self.cut_off, circuit.between(here.wall, there.wall, backwards).length.sum() + leads + 1)
        self._go(0, circuit, here, there, backwards=backwards)

    def _go(self, number: int, circuit: ContourPass, here: End, there: End, backwards: bool = False) -> None:
        """One pass with its leads."""
        path = circuit.between(here.wall, there.wall, backwards)
        scrap: Side = "left" if backwards else "right"
        self._select(number)
        self._line(here.approach)
        self.moves += [Taper("right" if backwards else "left", self.taper)] * bool(self.taper)
        self.moves += [Compensation(scrap, number + 1)] * self.by_control
        self._line(complex(path.start[0]))
        self.moves += [*follow(path, self._feed), *[Taper("off")] * bool(self.taper)]
        self.moves += [Compensation("off")] * self.by_control
        self._at = complex(path.end[-1])
        self._line(there.approach)

    def _select(self, number: int) -> None:
        if number != self._pass:
            label = f"Skim {number}" if number else "Rough cut"
            if self.passes.codes:
                self.moves += [Comment(label), Technology(self.passes.codes[number])]
            else:
                if not self._stopped:
                    self._stop("")
                pause = self.moves.pop()  # the operator reads what stands before it
                self.moves += [Comment(f"{label} - set the generator"), pause]
                self.settings.append((len(self.moves) - 1, number))
            if flush := self.machine.skim_flush if number else self.machine.rough_flush:
                self.moves.append(Technology(flush))
        self._pass, self._stopped = number, False
        self._switch(True)

    def _thread(self, site: Site, label: str) -> None:
        x, y, by_hand = site.start.real, site.start.imag, "M00" in self.machine.thread or not self.machine.thread
        self._switch(False)
        self.moves.append(Comment(label))
        self.moves += [SetPosition(x, y)] if self._at is None else [Thread(False), Rapid(x, y)]
        self.moves.append(Thread(True))
        self._at, self._stopped = site.start, by_hand

    def _stop(self, remark: str) -> None:
        self._switch(False)
        self.moves += [Comment(remark), Stop()]
        self._stopped = True

    def _switch(self, on: bool) -> None:
        self.moves += [Power(float(on))] * (on != self._powered and bool(self.machine.power_on))
        self._powered = on

    def _line(self, end: complex) -> None:
        if self._at is None or abs(end - self._at) > 1e-6:
            self.moves.append(Line(end.real, end.imag, feed=self._feed))
        self._at = end

    @property
    def _feed(self) -> float | None:
        return self.passes.feeds[self._pass or 0] if self.passes.feeds else None
