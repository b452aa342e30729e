"""From shafts to a solved drive: the laws' pulleys, the idler, its place, and the slide that fits the belt."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from profiles.base.errors import PitchlineError, within
from profiles.curves.source import SizedCurve
from profiles.drives.belt_path import BeltPath, Wheel, run
from profiles.drives.clearance import least_clearance
from profiles.drives.driven import DrivenPulley
from profiles.drives.idler import STEPS_PER_TURN, IdlerLimits, round_idler, shape_idler
from profiles.drives.idler_placement import best_position
from profiles.drives.shaft import Shaft, position
from profiles.drives.sizing import SizedShaft, blame, busiest_turns, cycle, shape_period, size_shafts
from profiles.drives.support import BackRoller, FourierSupport, Support, TableSupport
from profiles.geometry.plane import Floats, dot
from profiles.pulleys.belts import Belt

_TURN = 2 * np.pi
_STEPS_PER_TURN = 120, 720  # least and most, for the final simulation
_STEP_BUDGET = 60_000
_MOST_SEARCH_STEPS = 997  # a prime, so that a long cycle is not sampled at the same few angles of each pulley
_MOST_SLIDES = 30
_ROUGH_FIT, _FIT = 0.02, 1e-5  # mm of belt
_SEARCH_CLEARANCE = 1.0  # mm; the final idler is not quite the shape that was tried
_HUB_WALL = 1.0  # mm

_Effort = Literal["none", "quick", "full"]  # spent on shaping the idler


@dataclass(frozen=True, eq=False)
class SolvedDrive:
    """`path` is the full cycle, simulated on the finished `curves`. `limits_reached` are the idler's."""

    shafts: tuple[SizedShaft, ...]
    curves: tuple[SizedCurve, ...]
    path: BeltPath
    sense: int
    belt: Belt | None
    belt_teeth: int | None
    limits_reached: dict[str, float]


def solve_drive(
    shafts: Sequence[Shaft], belt: Belt | None, belt_teeth: int | None, sense: int, bore: float
) -> SolvedDrive:
    """`sense` is +1 where the driver turns counter-clockwise. `bore` is that of shafts that give none."""
    solver = _Solver(size_shafts(shafts, belt), belt, belt_teeth, sense, bore)
    rough = solver.fitted(solver.placed(), "full")

    curves, wheels = [], []
    for entry, wheel in zip(solver.shafts, rough.wheels, strict=True):
        sized = entry.sized
        if sized is None:
            with within(blame(entry.shaft)):
                assert isinstance(wheel.support, FourierSupport | TableSupport)
                curve = wheel.support.curve(entry.length)
            sized, wheel = SizedCurve(curve, curve.spline), wheel._replace(support=TableSupport.of(curve))
        curves.append(sized)
        wheels.append(wheel)
    turns = cycle(solver.shafts)
    busiest = max(busiest_turns(solver.shafts, turns), turns)
    steps = round(busiest * np.clip(_STEP_BUDGET // busiest, *_STEPS_PER_TURN))
    path = run(wheels, rough.winding, np.linspace(0, _TURN * turns, steps + 1), sense).require_wrapped()
    if belt and belt_teeth is None and solver.slider is not None:
        belt_teeth = round(path.length.max() / belt.pitch)
    return SolvedDrive(tuple(solver.shafts), tuple(curves), path, sense, belt, belt_teeth, solver.reached(rough))


def sketch_drive(shafts: Sequence[Shaft], belt: Belt | None, sense: int) -> Sequence[Wheel]:
    """For a quick picture: no shaft slides, and an idler has only its rough shape."""
    solver = _Solver(size_shafts([replace(shaft, slide=None) for shaft in shafts], belt), belt, None, sense, 0.0)
    return solver.fitted(solver.placed(), "quick").wheels


class _Solver:
    def __init__(self, shafts: list[SizedShaft], belt: Belt | None, belt_teeth: int | None, sense: int, bore: float):
        self.shafts, self.belt, self.belt_teeth, self.sense = shafts, belt, belt_teeth, sense
        self.idler = next((k for k, entry in enumerate(shafts) if entry.shaft.compensate), None)
        self.slider = next((k for k, entry in enumerate(shafts) if entry.shaft.slide is not None), None)
        self.limits = None if self.idler is None else _idler_limits(shafts[self.idler], belt, bore)
        period = shape_period(shafts)
        steps = min(round(STEPS_PER_TURN * busiest_turns(shafts, period)), _MOST_SEARCH_STEPS)
        self.phi: Floats = np.linspace(0, _TURN * period, steps, endpoint=False)
        self._driven: dict[tuple[complex, ...], Support] = {}

    def placed(self) -> list[complex]:
        """The shafts' positions, with the idler at the best place in its region if it has one."""
        centres = [
            0j if entry.shaft.centre is None else position("centre", entry.shaft.centre) for entry in self.shafts
        ]
        if (k := self.idler) is None:
            return centres
        shaft = self.shafts[k].shaft
        if shaft.compensate is None or shaft.compensate.region is None:
            return centres

        def trial(centre: complex) -> tuple[float, complex]:
            path = self.fitted([*centres[:k], centre, *centres[k + 1 :]], "quick")
            if (gap := least_clearance(path, self.belt)).distance < _SEARCH_CLEARANCE:
                raise PitchlineError(f"{gap.between} would touch. Move them apart.")
            return path.slack, path.wheels[k].centre

        corners = [position("region", corner) for corner in shaft.compensate.region]
        with within(f"{blame(shaft)}: region"):
            centres[k] = best_position(trial, corners, None if shaft.centre is None else centres[k])
        return centres

    def fitted(self, centres: list[complex], effort: _Effort) -> BeltPath:
        """The drive with the sliding shaft, if there is one, moved until the path at its longest is the belt."""
        if (k := self.slider) is None or self.belt is None:
            return self._shaped(centres, None, effort)
        shaft, path = self.shafts[k].shaft, self._shaped(centres, None, "quick")
        teeth = self.belt_teeth or round(path.length.max() / self.belt.pitch)
        direction = np.exp(1j * np.angle(position("slide", shaft.slide)))
        travel = 0.0
        stage: _Effort = "quick"
        with within(f"{blame(shaft)}: sliding it from a path of {path.length.max():.1f} mm to a belt of {teeth} teeth"):
            for _ in range(_MOST_SLIDES):
                excess = path.length.max() - teeth * self.belt.pitch
                if abs(excess) < (_ROUGH_FIT if stage == "quick" else _FIT):
                    if stage != "quick" or effort == "quick":
                        break
                    stage = "full"
                elif stage == "full" and path.slack > _ROUGH_FIT:
                    stage = "none"  # the last small moves change such a slack too little to shape the idler again
                pull = sum(s * 1j * np.exp(1j * path.spans[j].normal_angle) for s, j in ((1, k - 1), (-1, k)))
                rate = path.winding * dot(np.asarray(pull), direction).mean()
                if abs(rate) < 0.05:
                    raise PitchlineError("moving along `slide` hardly changes the path. Change it, or `belt_teeth`.")
                stride = min(span.length.min() for span in path.spans) / 3
                travel -= np.clip(excess / rate, -stride, stride)
                path = self._shaped([*centres[:k], centres[k] + travel * direction, *centres[k + 1 :]], path, stage)
        return path

    def reached(self, path: BeltPath) -> dict[str, float]:
        if self.idler is None or self.limits is None:
            return {}
        support = path.wheels[self.idler].support
        assert isinstance(support, FourierSupport)
        return {name: getattr(self.limits, name) for name in self.limits.reached(support)}

    def _shaped(self, centres: list[complex], near: BeltPath | None, effort: _Effort) -> BeltPath:
        winding, wheels = self._hand(centres), list[Wheel]()
        for k, (entry, centre) in enumerate(zip(self.shafts, centres, strict=True)):
            if entry.law:
                support = self._follow_law(entry, wheels, centre, winding)
            else:
                support = entry.support or (near.wheels[k].support if near else round_idler(entry.length))
            wheels.append(Wheel(entry.shaft.name, centre, support))
        path = run(wheels, winding, self.phi, self.sense).require_wrapped()
        if self.idler is None or self.limits is None or effort == "none":
            return path
        return shape_idler(path, self.idler, self.limits, quick=effort == "quick")

    def _follow_law(self, entry: SizedShaft, before: list[Wheel], centre: complex, winding: int) -> Support:
        assert entry.law and entry.shaft.law
        key = (winding, centre, *(wheel.centre for wheel in before))
        if key not in self._driven:
            radius = entry.length / _TURN
            least = self.belt.least_radius if self.belt and self.belt.least_radius < radius else 0.01 * radius
            advice = " If the table is measured, set or raise `smooth`." if entry.shaft.law.is_table else ""
            with within(blame(entry.shaft)):
                self._driven[key] = DrivenPulley(before, centre, winding, self.sense).synthesise(
                    entry.law, least, advice
                )
        return self._driven[key]

    def _hand(self, centres: list[complex]) -> int:
        """Which way the listed order runs, judged on round pulleys.

        Where both would do, the shorter belt wins; between equals, the one whose first span the driver pulls.
        """
        wheels = [
            Wheel(e.shaft.name, centre, e.support if isinstance(e.support, BackRoller) else round_idler(e.length))
            for e, centre in zip(self.shafts, centres, strict=True)
        ]
        ranks = {}
        for winding in (-self.sense, self.sense):
            path = run(wheels, winding, np.zeros(1), self.sense)
            ranks[winding] = 1, round(float(np.abs(path.wraps).sum()), 6)
            with suppress(PitchlineError):
                length = round(float(path.require_wrapped().length[0]), 6)
                # A roller could also reach a span by pushing it right through the opposite one.
                if all(wheel.side > 0 for wheel in wheels) or least_clearance(path, None).distance > 0:
                    ranks[winding] = 0, length
        return min(ranks, key=ranks.__getitem__)


def _idler_limits(entry: SizedShaft, belt: Belt | None, bore: float) -> IdlerLimits:
    shaft, radius = entry.shaft, entry.length / _TURN
    assert shaft.compensate
    least = max(shaft.compensate.min_radius or 0, belt.least_radius if belt else 0) or radius / 3
    if least >= radius:
        raise PitchlineError(
            f"{blame(shaft)}: its mean radius, {radius:.2f} mm, leaves no room to shape it above a least radius of "
            f"{least:.2f} mm. Give it more teeth, or lower `min_radius`."
        )
    hub = radius / 10
    if belt:
        grooves = belt.rim_inset + max(form.depth for form in belt.grooves)
        hub = max(hub, (bore if shaft.bore is None else shaft.bore) / 2 + _HUB_WALL + grooves)
    change = shaft.compensate.max_change or radius
    return IdlerLimits(least, max(hub, radius - change), radius + change)
