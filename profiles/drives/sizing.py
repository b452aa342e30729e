"""How long each pulley of a drive is, and so after how many turns the drive repeats."""

import math
from collections.abc import Sequence
from contextlib import AbstractContextManager
from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np

from profiles.base.errors import PitchlineError, within
from profiles.curves.convexity import check_hollow
from profiles.curves.shapes import Circle
from profiles.curves.source import SizedCurve
from profiles.drives.shaft import Shaft
from profiles.drives.support import BackRoller, Support, TableSupport
from profiles.geometry.plane import at_polar
from profiles.motion.law import ClosedLaw
from profiles.pulleys.belts import Belt

_TURN = 2 * np.pi
_MIN_SHAFTS = 2
_MAX_SHAFTS = 8
_MAX_CYCLE = 1000  # turns of the fastest noncircular pulley; a longer cycle takes too long to simulate
_MAX_DENOMINATOR = 100  # of the ratio of two lengths without a belt; a pulley is scaled a little to meet it
_MAX_TOOTHED_DENOMINATOR = 10**4  # with a belt: more than any tooth count, so that the ratio is exact
_IN_STEP = 1e-9  # mm; a pulley whose length is this near to that ratio needs no scaling
_MIN_ARM = 0.01  # of the mean: a belt that passes nearer to the axis can hardly turn the pulley


@dataclass(frozen=True, eq=False)
class SizedShaft:
    """A shaft with its pitch `length` in mm.

    `period` is the driver's turns for one of its own, or None if it is round and so looks the same at every angle.
    `sized` and `support` hold its curve, unless that is still to be synthesised: from its `law`, or as the idler.
    """

    shaft: Shaft
    length: float
    period: Fraction | None
    sized: SizedCurve | None = None
    support: Support | None = None
    law: ClosedLaw | None = None


def about_shaft(shaft: Shaft, *context: str) -> AbstractContextManager[None]:
    """Lay any refusal raised inside to this shaft, and put its name and any more `context` in front of the message."""
    return within(f"pulley {shaft.name!r}", *context, part=shaft.name)


def size_shafts(shafts: Sequence[Shaft], belt: Belt | None) -> list[SizedShaft]:
    """Give each shaft its length and period, and its curve if that is given. A list that is no drive is refused."""
    _require_layout(shafts)
    sized: list[SizedShaft] = []
    for shaft in shafts:
        driver = sized[0] if sized else None
        with about_shaft(shaft):
            sized.append(_size(shaft, belt, driver))
    turns = fastest_turns(sized, cycle_turns(sized))
    if turns > _MAX_CYCLE:
        raise PitchlineError(
            f"the drive repeats only after {turns:.0f} turns, too many to prove. "
            "Give the noncircular pulleys sizes with a larger common factor."
        )
    return sized


def shape_period(sized: Sequence[SizedShaft]) -> Fraction:
    """The driver's turns after which the belt's path repeats: the least common multiple of the shafts' periods."""
    periods = _periods(sized)
    numerator = math.lcm(*(period.numerator for period in periods))
    denominator = math.gcd(*(period.denominator for period in periods))
    return Fraction(numerator, denominator)


def cycle_turns(sized: Sequence[SizedShaft]) -> int:
    """The drive's cycle: the fewest whole turns of the driver after which the belt's path repeats."""
    return shape_period(sized).numerator


def fastest_turns(sized: Sequence[SizedShaft], driver_turns: Fraction | int) -> float:
    """How often the fastest noncircular pulley turns while the driver makes `driver_turns`."""
    return float(driver_turns / min(_periods(sized)))


def _periods(sized: Sequence[SizedShaft]) -> list[Fraction]:
    """The periods of the noncircular pulleys, or if all are round, that of the driver."""
    return [entry.period for entry in sized if entry.period] or [Fraction(1)]


def _require_layout(shafts: Sequence[Shaft]) -> None:
    if not _MIN_SHAFTS <= len(shafts) <= _MAX_SHAFTS:
        raise PitchlineError(f"the drive has {len(shafts)} pulleys. Give it {_MIN_SHAFTS} to {_MAX_SHAFTS}.")
    inside_belt = [shaft for shaft in shafts if shaft.roller is None]
    if len(inside_belt) < _MIN_SHAFTS:
        raise PitchlineError("a belt needs two pulleys inside it. Add one that is no roller.")
    for k, shaft in enumerate(shafts):
        with about_shaft(shaft):
            _require_may_follow(shaft, shafts[:k])


def _require_may_follow(shaft: Shaft, earlier: Sequence[Shaft]) -> None:
    if any(other.name.casefold() == shaft.name.casefold() for other in earlier):
        raise PitchlineError("an earlier pulley has this name too. Give each its own.", option="name")
    if not earlier and (shaft.law or shaft.compensate or shaft.roller):
        raise PitchlineError("the first pulley drives, so it takes a curve. List the driver first.")
    if (shaft.law or shaft.compensate) and any(other.compensate for other in earlier):
        raise PitchlineError("only pulleys with a given curve may follow the idler. Keep one, listed after the laws.")
    if shaft.slide is not None and any(other.slide is not None for other in earlier):
        raise PitchlineError("an earlier pulley slides too. Keep `slide` on one.", option="slide")


def _size(shaft: Shaft, belt: Belt | None, driver: SizedShaft | None) -> SizedShaft:
    """Size one shaft. `driver` is None for the driver itself."""
    if belt is None:
        _require_no_belt_options(shaft)
    if shaft.roller is not None:
        return _size_roller(shaft, shaft.roller, belt)

    if belt is None:
        length = _own_length(shaft, driver)
    elif shaft.teeth is None:
        raise PitchlineError(
            "teeth is missing. With a belt, every pulley needs a whole number of them.", option="teeth"
        )
    else:
        length = belt.pitch * shaft.teeth
    period = Fraction(1)
    if driver:
        max_denominator = _MAX_TOOTHED_DENOMINATOR if belt else _MAX_DENOMINATOR
        period = Fraction(length / driver.length).limit_denominator(max_denominator)

    if shaft.compensate:
        return SizedShaft(shaft, length, period)
    if shaft.law:
        return SizedShaft(shaft, length, period, law=shaft.law.closed(_TURN * period))
    rim_inset = belt.on(shaft.teeth).rim_inset if belt and shaft.teeth else 0.0
    return _size_given_curve(shaft, length, period, rim_inset, driver)


def _require_no_belt_options(shaft: Shaft) -> None:
    given = [option for option in ("teeth", "slide", "bore", "features") if getattr(shaft, option) is not None]
    if given:
        raise PitchlineError(
            "`teeth`, `slide`, `bore` and `body` need a belt. Name the drive's `belt`, or remove them.", option=given[0]
        )


def _size_roller(shaft: Shaft, diameter: float, belt: Belt | None) -> SizedShaft:
    radius = diameter / 2  # of the belt's cord line round it
    if belt:
        radius += belt.back
    length = _TURN * radius
    return SizedShaft(shaft, length, None, Circle().sized(length, 0), BackRoller(radius))


def _size_given_curve(
    shaft: Shaft, length: float, period: Fraction, rim_inset: float, driver: SizedShaft | None
) -> SizedShaft:
    source = shaft.curve or Circle()
    angle = np.radians(shaft.angle)
    try:
        sized = source.sized(length, rim_inset)
        circle = sized.curve.circle
        is_round = circle is not None and circle[0] == 0
        # Without teeth to see to it, a noncircular pulley must still come back into step with the driver.
        length_in_step = float(period) * driver.length if driver else length
        if not is_round and abs(length_in_step - length) > _IN_STEP:
            length = length_in_step
            sized = source.sized(length, rim_inset)
            note = f"{shaft.name} is scaled by {sized.scale:.6f}, to turn once in {period} turns of the driver."
            sized = replace(sized, notes=(*sized.notes, note))
        check_hollow(sized.curve.spline)
    except PitchlineError as refusal:
        # Its words give the place on the curve as the user described it. The part's frame is turned from that.
        refusal.where = _turned(refusal.where, angle)
        raise
    if angle:
        checks = tuple(replace(check, where=_turned(check.where, angle)) for check in sized.checks)
        sized = replace(sized, curve=sized.curve.turned(angle), checks=checks)
    support = TableSupport.of(sized.curve)
    _require_round_axis(support)
    return SizedShaft(shaft, length, None if is_round else period, sized, support)


def _turned(where: complex | None, angle: float) -> complex | None:
    return None if where is None else complex(where * np.exp(1j * angle))


def _require_round_axis(support: TableSupport) -> None:
    """Refuse a curve that does not surround its axis with room to spare."""
    arm = (support.point * np.exp(-1j * support.theta)).real  # from the axis to each tangent
    if arm.min() < _MIN_ARM * arm.mean():
        nearest = support.point[arm.argmin()]
        raise PitchlineError(
            f"the axis, at (0, 0), lies outside its curve or almost on it, near {at_polar(nearest)}. "
            "Move the curve so that it surrounds the axis.",
            option="curve",
            where=nearest,
        )


def _own_length(shaft: Shaft, driver: SizedShaft | None) -> float:
    """A pulley's length without a belt: the one that its curve or law gives it, or else the driver's."""
    if shaft.curve:
        rough_length = shaft.curve.rough_length()
        if rough_length:
            return shaft.curve.sized(rough_length, 0.0).given_length or rough_length
    if driver is None:
        raise PitchlineError("nothing sets the driver's size. Give its curve a `radius`, or name a belt and its teeth.")
    if shaft.law:
        return driver.length * float(shaft.law.driver_turns())
    return driver.length
