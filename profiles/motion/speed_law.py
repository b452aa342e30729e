"""A motion law as the speed of a driven gear.

A *speed* here is the driven gear's over the driver's, as a function of the driver angle `phi` in radians.
"""

import math
from dataclasses import dataclass
from fractions import Fraction
from functools import partial

import numpy as np

from profiles.base.errors import PitchlineError
from profiles.curves.lobed import TURN, Lobed
from profiles.geometry.plane import Floats
from profiles.motion.fitting import AngleFunction, fewest_harmonics, lowest_degree
from profiles.motion.law import SAME_ANGLE, STANDSTILL, Law, covers_period, formula_of, table_unit

_FORMULA_CLOSES = 2e-6  # of the speed: under 0.001° in a turn
_TABLE_CLOSES = 1e-3  # likewise, for what the rounding of a table leaves
_MAX_LOBES = 12  # the largest denominator of a mean speed that is tried first
_MAX_TEETH = 1000  # and the largest that is tried next, for round gears
_LAST_STEP_GUESS = 0.1  # of its advance: how far off a guess at the step that a table leaves out may be
_SAMPLES = (np.arange(3600) + 0.5) / 3600  # shares of a range of driver angles, at which a speed is examined
_OR_SWEEP = "; or set `sweep`, for a pair that makes part of a turn"


@dataclass(frozen=True, eq=False)
class ClosedSpeed:
    """The `speed` of a pair of whole gears, with a lobe for each of the driver's. The mate has `driven_lobes`."""

    speed: Lobed
    driven_lobes: int


def closed_speed(law: Law) -> ClosedSpeed:
    """The speed that a law gives a pair of whole gears. It is refused unless both come round to their start."""
    if law.is_table:
        function, period = _fit_closed_table(law)
        tolerance = _TABLE_CLOSES
    else:
        function = formula_of(law)
        period = TURN
        tolerance = _FORMULA_CLOSES
    speed = partial(law.speed, function)

    phi = period * _SAMPLES
    speeds = speed(phi)
    _require_forwards(phi, speeds)
    first, last = speed(np.array([0, TURN]))
    if law.gives == "angle":
        start, end = function(np.array([0, period]))
        mean = float((end - start) / period)
    else:
        mean = float(speeds.mean())
    allowed = tolerance * mean
    if abs(last - first) > allowed:
        raise PitchlineError(
            f"the law does not close: the driven speed is {first:.6g} at the start but {last:.6g} after one turn of "
            f"the driver. Let it repeat in that turn, as sin(phi) and sin(2*phi) do{_OR_SWEEP}.",
            driver_angle=TURN,
        )

    # The mean speed is the driver's lobes over the driven gear's.
    for max_denominator in (_MAX_LOBES, _MAX_TEETH):
        ratio = Fraction(mean).limit_denominator(max_denominator)
        if abs(ratio - mean) <= allowed and _repeats(speed, ratio.numerator, allowed):
            return ClosedSpeed(_one_lobe(speed, ratio.numerator, averaged=law.is_table), ratio.denominator)
    raise _not_closing(mean, [lobes for lobes in range(1, _MAX_LOBES + 1) if _repeats(speed, lobes, allowed)])


def open_speed(law: Law, sweep: float) -> AngleFunction:
    """The speed that a law gives from driver angle zero to `sweep` radians, where it need not close."""
    function = _fit_open_table(law, sweep) if law.is_table else formula_of(law)
    speed = partial(law.speed, function)
    phi = np.linspace(0, sweep, len(_SAMPLES))
    _require_forwards(phi, speed(phi))
    return speed


def _require_forwards(phi: Floats, speeds: Floats) -> None:
    if speeds.min() > STANDSTILL:
        return
    mean = speeds.mean()
    remedy = "Let it advance"
    if mean > STANDSTILL:
        remedy = f"Keep its variation under {mean / (mean - speeds.min()):.0%} of what it is"
    slowest = phi[speeds.argmin()]
    raise PitchlineError(
        f"the law stops or runs backwards: the driven speed is {speeds.min():z.4g} at driver angle "
        f"{np.degrees(slowest):.1f}°. {remedy}.",
        driver_angle=slowest,
    )


def _repeats(speed: AngleFunction, lobes: int, allowed: float) -> bool:
    """Whether the speed repeats `lobes` times in a turn, if each of its values may be off by `allowed`."""
    phi = (TURN - TURN / lobes) * _SAMPLES
    return bool(np.abs(speed(phi + TURN / lobes) - speed(phi)).max() <= 2 * allowed)


def _one_lobe(speed: AngleFunction, lobes: int, *, averaged: bool) -> Lobed:
    """A speed that nearly repeats `lobes` times, made to do so exactly: the mean of all its lobes, or else the first.

    What is left of a mismatch is spread out, as a step of a micrometre in a pitch curve would be a corner.
    """
    period = TURN / lobes
    if averaged:
        return Lobed(lambda phi: np.mean([speed(phi + k * period) for k in range(lobes)], axis=0), lobes)
    first, last = speed(np.array([0, period]))
    mismatch = float(last - first)
    return Lobed(lambda phi: speed(phi) - mismatch * (phi / period - 0.5), lobes)


def _not_closing(mean: float, possible_lobes: list[int]) -> PitchlineError:
    """The refusal of a `mean` speed, with the nearest that a driver with one of the `possible_lobes` can have."""
    pairs = []
    for lobes in possible_lobes:
        fewer = math.floor(lobes / mean)
        pairs += [(lobes, driven_lobes) for driven_lobes in (fewer, fewer + 1) if driven_lobes > 0]
    lobes, driven_lobes = min(pairs, key=lambda pair: abs(math.log(pair[0] / pair[1] / mean)))
    return PitchlineError(
        f"the law does not close: in one turn of the driver the driven gear turns {360 * mean:.4f}°, which is no "
        f"whole number of its lobes. The nearest that closes is {360 * lobes / driven_lobes:.6g}°: multiply the driven "
        f"speed by {lobes / driven_lobes / mean:.7g}{_OR_SWEEP}."
    )


def _fit_closed_table(law: Law) -> tuple[AngleFunction, float]:
    """A smooth function through the rows of a table that repeats, and its period in radians of the driver."""
    phi, values = law.rows()
    tolerance = law.tolerance()
    period = TURN * float(law.driver_turns())
    uncovered = period - np.ptp(phi)
    if not covers_period(phi, uncovered):
        raise PitchlineError(
            f"the law does not close: its rows cover {np.degrees(np.ptp(phi)):.1f}° of the driver. Give a whole turn, "
            f"or whole lobes such as {np.degrees(period):.4g}°, in degrees{_OR_SWEEP}."
        )
    ends_on_period = uncovered < SAME_ANGLE

    if law.gives == "angle":
        slope, mismatch = _mean_slope(phi, values, period, uncovered)
        allowed = 2 * tolerance + float(_LAST_STEP_GUESS * uncovered * slope)
    else:
        slope = 0.0
        mismatch = values[-1] - values[0]
        allowed = 2 * tolerance if ends_on_period else np.inf  # a step short, the last row may hold any speed
    if abs(mismatch) > allowed:
        raise PitchlineError(
            f"the law does not close: {law.name_row(len(phi) - 1)} has {values[-1]:g}, and the nearest value that "
            f"closes is {values[-1] - mismatch:.6g}. Correct the last rows{_OR_SWEEP}.",
            driver_angle=phi[-1],
        )

    periodic = values - slope * phi
    if ends_on_period:
        phi = phi[:-1]
        periodic = periodic[:-1]
    fitted = fewest_harmonics(phi, periodic, period, tolerance)
    unit = table_unit(law)
    return lambda at: unit * (fitted(at.ravel()).reshape(at.shape) + slope * at), period


def _mean_slope(phi: Floats, degrees: Floats, period: float, uncovered: float) -> tuple[float, float]:
    """For a table of driven angles: the nearest mean slope that closes, and by how many degrees the rows miss it.

    The slope is in driven degrees for each radian of the driver. The rows leave `uncovered` radians of the `period`.
    """
    slopes = np.diff(degrees) / np.diff(phi)
    advance = degrees[-1] - degrees[0] + uncovered * (slopes[0] + slopes[-1]) / 2
    if advance <= 0:
        raise PitchlineError("the law stops or runs backwards over its rows. Let the driven angle advance.")
    radians_per_degree = np.pi / 180
    mean_speed = Fraction(advance * radians_per_degree / period).limit_denominator(_MAX_LOBES)
    slope = float(max(mean_speed, Fraction(1, _MAX_LOBES))) / radians_per_degree
    return slope, advance - slope * period


def _fit_open_table(law: Law, sweep: float) -> AngleFunction:
    """A smooth function through the rows of a table, which must cover the driver angles from zero to `sweep`."""
    phi, values = law.rows()
    if phi[0] > SAME_ANGLE or phi[-1] < sweep - SAME_ANGLE:
        raise PitchlineError(
            f"its rows run from {np.degrees(phi[0]):g}° to {np.degrees(phi[-1]):g}° of the driver. "
            f"Give rows from 0° to the sweep of {np.degrees(sweep):g}°, or shorten `sweep`."
        )
    return lowest_degree(phi, values, table_unit(law), law.tolerance())
