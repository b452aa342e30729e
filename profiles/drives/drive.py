"""From shafts to a solved drive.

The stages are:
1. Size each shaft's pulley.
2. Search the idler's region, if it has one, for its best place.
3. Synthesise the pulleys that follow laws, and shape the idler. If a shaft slides, repeat that until the belt fits.
4. Turn the synthesised curves into splines, and simulate the whole cycle again on those.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from profiles.base.errors import PitchlineError
from profiles.curves.source import SizedCurve
from profiles.drives.belt_path import BeltPath, Wheel, simulate_drive
from profiles.drives.clearance import least_clearance
from profiles.drives.driven import DrivenPulley
from profiles.drives.idler import STEPS_PER_TURN, shape_idler
from profiles.drives.idler_limits import idler_limits
from profiles.drives.idler_placement import best_position
from profiles.drives.shaft import Shaft, checked_xy
from profiles.drives.sizing import SizedShaft, about_shaft, cycle_turns, fastest_turns, shape_period, size_shafts
from profiles.drives.support import BackRoller, FourierSupport, Support, TableSupport, round_support
from profiles.drives.winding import choose_winding
from profiles.geometry.plane import Floats, dot
from profiles.pulleys.belts import Belt

_TURN = 2 * np.pi
_FINAL_STEPS_RANGE = 120, 720  # for each turn of the fastest noncircular pulley, in the final simulation
_FINAL_STEP_BUDGET = 60_000  # in all; a long cycle gets fewer for each turn
_MAX_SEARCH_STEPS = 997  # a prime, so that a long cycle is not sampled at the same few angles of each pulley
_SEARCH_CLEARANCE = 1.0  # mm that a place for the idler must leave; the final shape is not quite the one tried
_MAX_SLIDES = 30
_ROUGH_FIT = 0.02  # mm of belt, within which sliding with a quickly shaped idler ends
_FIT = 1e-5  # mm of belt, within which the final sliding ends
_MIN_PATH_RATE = 0.05  # mm of path for each mm of slide; at less, the slide runs almost along the belt
_SLIDES_PER_SPAN = 3  # one move is at most the shortest span over this, so that no wheel jumps past another
_SHARPEST_BEND = 0.01  # of its mean radius: the least radius of a law's pulley, where no belt sets one

_Effort = Literal["none", "quick", "full"]  # spent on shaping the idler


@dataclass(frozen=True, eq=False)
class SolvedDrive:
    """A drive whose pitch curves and centres are all known.

    `shafts` and `curves` are in order round the belt. `path` is the full cycle, simulated on those finished curves.
    `sense` is +1 if the driver turns counter-clockwise, and else −1. `belt_teeth` is None if no belt length was named
    or fitted. `limits_reached` holds those of the `IdlerLimits` that the idler's curve touches, in mm by name.
    """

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
    """Solve the drive through `shafts`, which are listed in order round the belt with the driver first.

    `sense` is +1 if the driver turns counter-clockwise, and else −1. `bore`, in mm, is that of shafts that give none.
    """
    solver = _DriveSolver(size_shafts(shafts, belt), belt, belt_teeth, sense, bore)
    rough = solver.fitted(solver.centres(), "full")

    curves = []
    wheels = []
    for entry, rough_wheel in zip(solver.shafts, rough.wheels, strict=True):
        curve, wheel = _finished(entry, rough_wheel)
        curves.append(curve)
        wheels.append(wheel)
    path = simulate_drive(wheels, rough.winding, _whole_cycle(solver.shafts), sense).require_wrapped()
    if belt and belt_teeth is None and solver.slider is not None:
        belt_teeth = round(path.length.max() / belt.pitch)
    return SolvedDrive(tuple(solver.shafts), tuple(curves), path, sense, belt, belt_teeth, solver.limits_reached(rough))


def sketch_drive(shafts: Sequence[Shaft], belt: Belt | None, sense: int) -> Sequence[Wheel]:
    """A drive's wheels for a quick picture: no shaft slides, and an idler has only its rough shape."""
    fixed = [replace(shaft, slide=None) for shaft in shafts]
    solver = _DriveSolver(size_shafts(fixed, belt), belt, belt_teeth=None, sense=sense, bore=0.0)
    return solver.fitted(solver.centres(), "quick").wheels


def _finished(entry: SizedShaft, wheel: Wheel) -> tuple[SizedCurve, Wheel]:
    """A shaft's pitch curve, and its wheel on that very curve. A synthesised shape becomes a spline here."""
    if entry.sized is not None:
        return entry.sized, wheel
    assert isinstance(wheel.support, FourierSupport | TableSupport)
    with about_shaft(entry.shaft):
        curve = wheel.support.curve(entry.length)
    return SizedCurve(curve, curve.spline), wheel._replace(support=TableSupport.of(curve))


def _whole_cycle(shafts: Sequence[SizedShaft]) -> Floats:
    """The driver angles of the final simulation: the whole cycle, with both its ends."""
    driver_turns = cycle_turns(shafts)
    most_turns = max(fastest_turns(shafts, driver_turns), driver_turns)
    steps_per_turn = np.clip(_FINAL_STEP_BUDGET // most_turns, *_FINAL_STEPS_RANGE)
    return np.linspace(0, _TURN * driver_turns, round(most_turns * steps_per_turn) + 1)


class _DriveSolver:
    """The stages that work on a rough sampling of the cycle. `idler` and `slider` are indices of shafts, or None."""

    def __init__(self, shafts: list[SizedShaft], belt: Belt | None, belt_teeth: int | None, sense: int, bore: float):
        self.shafts = shafts
        self.belt = belt
        self.belt_teeth = belt_teeth
        self.sense = sense
        self.idler = next((k for k, entry in enumerate(shafts) if entry.shaft.compensate), None)
        self.slider = next((k for k, entry in enumerate(shafts) if entry.shaft.slide is not None), None)
        self.limits = None if self.idler is None else idler_limits(shafts[self.idler], belt, bore)
        period = shape_period(shafts)
        steps = min(round(STEPS_PER_TURN * fastest_turns(shafts, period)), _MAX_SEARCH_STEPS)
        self.phi: Floats = np.linspace(0, _TURN * period, steps, endpoint=False)
        self._law_pulleys: dict[tuple[complex, ...], Support] = {}  # by the layout up to each, as they are slow to make

    def centres(self) -> list[complex]:
        """The shafts' positions before any slides, with the idler at the best place in its region if it has one."""
        given = [entry.shaft.centre for entry in self.shafts]
        centres = [0j if centre is None else checked_xy("centre", centre) for centre in given]
        if self.idler is None:
            return centres
        k = self.idler
        shaft = self.shafts[k].shaft
        if shaft.compensate is None or shaft.compensate.region is None:
            return centres

        def trial(centre: complex) -> tuple[float, complex]:
            path = self.fitted(_moved(centres, k, centre), "quick")
            least = least_clearance(path, self.belt)
            if least.distance < _SEARCH_CLEARANCE:
                raise PitchlineError(f"{least.between} would touch. Move them apart.", driver_angle=least.driver_angle)
            return path.slack, path.wheels[k].centre

        corners = [checked_xy("region", corner) for corner in shaft.compensate.region]
        preferred = None if shaft.centre is None else centres[k]
        with about_shaft(shaft, "region"):
            return _moved(centres, k, best_position(trial, corners, preferred))

    def fitted(self, centres: list[complex], effort: _Effort) -> BeltPath:
        """The drive with the sliding shaft, if there is one, moved until the path at its longest is the belt."""
        if self.slider is None or self.belt is None:
            return self._shaped(centres, None, effort)
        path = self._shaped(centres, None, "quick")
        longest = path.length.max()
        teeth = self.belt_teeth or round(longest / self.belt.pitch)
        doing = f"sliding it from a path of {longest:.1f} mm to a belt of {teeth} teeth"
        with about_shaft(self.shafts[self.slider].shaft, doing):
            return self._slid(path, self.slider, teeth * self.belt.pitch, effort)

    def limits_reached(self, path: BeltPath) -> dict[str, float]:
        """The limits that the idler's curve on that path touches, in mm by name."""
        if self.idler is None or self.limits is None:
            return {}
        support = path.wheels[self.idler].support
        assert isinstance(support, FourierSupport)
        return self.limits.reached(support)

    def _slid(self, path: BeltPath, k: int, belt_length: float, effort: _Effort) -> BeltPath:
        """Newton's method on the travel of shaft k: first with a quickly shaped idler, then with the `effort` asked."""
        centres = [wheel.centre for wheel in path.wheels]
        direction = np.exp(1j * np.angle(checked_xy("slide", self.shafts[k].shaft.slide)))
        travel = 0.0
        stage: _Effort = "quick"
        for _ in range(_MAX_SLIDES):
            excess = path.length.max() - belt_length
            fits = abs(excess) < (_ROUGH_FIT if stage == "quick" else _FIT)
            if fits and (stage != "quick" or effort == "quick"):
                return path
            if fits:
                stage = "full"
            elif stage == "full" and path.slack > _ROUGH_FIT:
                stage = "none"  # the last small moves change such a slack too little to shape the idler again
            longest_move = min(span.length.min() for span in path.spans) / _SLIDES_PER_SPAN
            travel -= np.clip(excess / _path_rate(path, k, direction), -longest_move, longest_move)
            path = self._shaped(_moved(centres, k, centres[k] + travel * direction), path, stage)

        # What is left within a rough fit is for the check of the belt's fit to judge.
        excess = path.length.max() - belt_length
        if abs(excess) >= _ROUGH_FIT:
            raise PitchlineError(
                f"after {_MAX_SLIDES} moves the path is still {abs(excess):.2f} mm too "
                f"{'long' if excess > 0 else 'short'}. Change `belt_teeth` or `slide`, or start it nearer to its place."
            )
        return path

    def _shaped(self, centres: list[complex], near: BeltPath | None, effort: _Effort) -> BeltPath:
        """The drive on those centres, with every curve synthesised. The idler starts from its shape in `near`."""
        winding = choose_winding(self._round_wheels(centres), self.sense)
        wheels: list[Wheel] = []
        for k, (entry, centre) in enumerate(zip(self.shafts, centres, strict=True)):
            if entry.law:
                support = self._follow_law(entry, wheels, centre, winding)
            elif entry.support:
                support = entry.support
            elif near:
                support = near.wheels[k].support
            else:
                support = round_support(entry.length)
            wheels.append(Wheel(entry.shaft.name, centre, support))
        path = simulate_drive(wheels, winding, self.phi, self.sense).require_wrapped()
        if self.idler is None or self.limits is None or effort == "none":
            return path
        return shape_idler(path, self.idler, self.limits, quick=effort == "quick")

    def _follow_law(self, entry: SizedShaft, before: list[Wheel], centre: complex, winding: int) -> Support:
        """The curve that gives a shaft its law, after the wheels `before` it."""
        assert entry.law and entry.shaft.law
        layout = (winding, centre, *(wheel.centre for wheel in before))
        if layout not in self._law_pulleys:
            mean_radius = entry.length / _TURN
            min_radius = _SHARPEST_BEND * mean_radius
            if self.belt and self.belt.least_radius < mean_radius:
                min_radius = self.belt.least_radius
            advice = " If the table is measured, set or raise `smooth`." if entry.shaft.law.is_table else ""
            with about_shaft(entry.shaft):
                pulley = DrivenPulley(before, centre, winding, self.sense)
                self._law_pulleys[layout] = pulley.synthesise(entry.law, min_radius, advice)
        return self._law_pulleys[layout]

    def _round_wheels(self, centres: list[complex]) -> list[Wheel]:
        """Round wheels as long as the drive's own, some of which are not known yet."""
        wheels = []
        for entry, centre in zip(self.shafts, centres, strict=True):
            support = entry.support if isinstance(entry.support, BackRoller) else round_support(entry.length)
            wheels.append(Wheel(entry.shaft.name, centre, support))
        return wheels


def _moved(centres: list[complex], k: int, centre: complex) -> list[complex]:
    return [*centres[:k], centre, *centres[k + 1 :]]


def _path_rate(path: BeltPath, k: int, direction: complex) -> float:
    """How many mm the path grows for each mm that wheel k moves in that unit `direction`. Almost none is refused."""
    along_arriving = 1j * np.exp(1j * path.spans[k - 1].normal_angle)
    along_leaving = 1j * np.exp(1j * path.spans[k].normal_angle)
    rate = path.winding * dot(along_arriving - along_leaving, np.asarray(direction)).mean()
    if abs(rate) < _MIN_PATH_RATE:
        raise PitchlineError(
            "moving along `slide` hardly changes the path. Change it, or `belt_teeth`.", option="slide"
        )
    return rate
