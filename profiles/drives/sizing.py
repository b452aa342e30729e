"""How long each pulley of a drive is, and so after how many turns the drive repeats."""

import math
from collections.abc import Sequence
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

SHAFTS = 2, 8  # least, most
LONGEST_CYCLE = 1000  # turns of the fastest noncircular pulley

_TURN = 2 * np.pi
_LARGEST_DENOMINATOR = 100


@dataclass(frozen=True, eq=False)
class SizedShaft:
    """A shaft with its pitch length, and its curve unless that is still to be synthesised.

    `period` is the driver's turns for one of its own, or None if it is round and so looks the same at every angle.
    """

    shaft: Shaft
    length: float
    period: Fraction | None
    sized: SizedCurve | None = None
    support: Support | None = None
    law: ClosedLaw | None = None


def blame(shaft: Shaft) -> str:
    return f"pulley {shaft.name!r}"


def size_shafts(shafts: Sequence[Shaft], belt: Belt | None) -> list[SizedShaft]:
    _require_layout(shafts)
    sized: list[SizedShaft] = []
    for shaft in shafts:
        with within(blame(shaft)):
            sized.append(_size(shaft, belt, sized[0] if sized else None))
    if (turns := busiest_turns(sized, cycle(sized))) > LONGEST_CYCLE:
        raise PitchlineError(
            f"the drive repeats only after {turns:.0f} turns, too many to prove. "
            "Give the noncircular pulleys sizes with a larger common factor."
        )
    return sized


def shape_period(sized: Sequence[SizedShaft]) -> Fraction:
    """The driver's turns after which the belt's path repeats."""
    periods = [entry.period for entry in sized if entry.period] or [Fraction(1)]
    return Fraction(math.lcm(*(p.numerator for p in periods)), math.gcd(*(p.denominator for p in periods)))


def cycle(sized: Sequence[SizedShaft]) -> int:
    """The same in whole turns."""
    return shape_period(sized).numerator


def busiest_turns(sized: Sequence[SizedShaft], driver_turns: Fraction | int) -> float:
    """How often the fastest noncircular pulley turns meanwhile."""
    return float(driver_turns / min((entry.period for entry in sized if entry.period), default=Fraction(1)))


def _require_layout(shafts: Sequence[Shaft]) -> None:
    if not SHAFTS[0] <= len(shafts) <= SHAFTS[1]:
        raise PitchlineError(f"the drive has {len(shafts)} pulleys. Give it {SHAFTS[0]} to {SHAFTS[1]}.")
    if sum(shaft.roller is None for shaft in shafts) < 2:
        raise PitchlineError("a belt needs two pulleys inside it. Add one that is no roller.")
    for k, shaft in enumerate(shafts):
        earlier = shafts[:k]
        with within(blame(shaft)):
            if any(other.name.casefold() == shaft.name.casefold() for other in earlier):
                raise PitchlineError("an earlier pulley has this name too. Give each its own.")
            if not earlier and (shaft.law or shaft.compensate or shaft.roller):
                raise PitchlineError("the first pulley drives, so it takes a curve. List the driver first.")
            if (shaft.law or shaft.compensate) and any(other.compensate for other in earlier):
                raise PitchlineError(
                    "only pulleys with a given curve may follow the idler. Keep one, listed after the laws."
                )
            if shaft.slide is not None and any(other.slide is not None for other in earlier):
                raise PitchlineError("an earlier pulley slides too. Keep `slide` on one.")


def _size(shaft: Shaft, belt: Belt | None, driver: SizedShaft | None) -> SizedShaft:
    if belt is None and any(key is not None for key in (shaft.teeth, shaft.slide, shaft.bore, shaft.features)):
        raise PitchlineError(
            "`teeth`, `slide`, `bore` and `body` need a belt. Name the drive's `belt`, or remove them."
        )
    if shaft.roller is not None:
        radius = shaft.roller / 2 + (belt.back if belt else 0.0)
        return SizedShaft(shaft, _TURN * radius, None, Circle().sized(_TURN * radius, 0), BackRoller(radius))
    if belt and shaft.teeth is None:
        raise PitchlineError("teeth is missing. With a belt, every pulley needs a whole number of them.")

    length = belt.pitch * shaft.teeth if belt and shaft.teeth else _own_length(shaft, driver)
    period = Fraction(length / driver.length if driver else 1).limit_denominator(
        10**4 if belt else _LARGEST_DENOMINATOR
    )
    if shaft.compensate:
        return SizedShaft(shaft, length, period)
    if shaft.law:
        return SizedShaft(shaft, length, period, law=shaft.law.closed(_TURN * period))
    source, inset = shaft.curve or Circle(), belt.on(shaft.teeth or 0).rim_inset if belt else 0.0
    sized = source.sized(length, inset)
    is_round = bool(sized.curve.circle and not sized.curve.circle[0])
    if driver and not is_round and abs(float(period) * driver.length - length) > 1e-9:
        # Without teeth to see to it, a noncircular pulley must still come back into step with the driver.
        length = float(period) * driver.length
        sized = source.sized(length, inset)
        note = f"{shaft.name} is scaled by {sized.scale:.6f}, to turn once in {period} turns of the driver."
        sized = replace(sized, notes=(*sized.notes, note))
    check_hollow(sized.curve.spline)
    if shaft.angle:
        sized = replace(sized, curve=sized.curve.turned(np.radians(shaft.angle)))
    support = TableSupport.of(sized.curve)
    arm = (support.point * np.exp(-1j * support.theta)).real
    if arm.min() < 0.01 * arm.mean():
        nearest = support.point[arm.argmin()]
        raise PitchlineError(
            f"the axis, at (0, 0), lies outside its curve or almost on it, near {at_polar(nearest)}. "
            "Move the curve so that it surrounds the axis."
        )
    return SizedShaft(shaft, length, None if is_round else period, sized, support)


def _own_length(shaft: Shaft, driver: SizedShaft | None) -> float:
    """Without a belt: the size that the shaft's curve or law gives it, or else the driver's."""
    if shaft.curve and (rough := shaft.curve.rough_length()):
        return shaft.curve.sized(rough, 0.0).given_length or rough
    if driver is None:
        raise PitchlineError("nothing sets the driver's size. Give its curve a `radius`, or name a belt and its teeth.")
    return driver.length * (float(shaft.law.driver_turns()) if shaft.law else 1.0)
