"""A motion law as the speed of a driven gear."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction

import numpy as np
from numpy.polynomial import Chebyshev
from scipy.interpolate import make_interp_spline

from profiles.base.errors import PitchlineError
from profiles.curves.formula import Formula
from profiles.curves.lobed import TURN, Lobed
from profiles.geometry.plane import Floats
from profiles.motion.law import Law, fewest_harmonics

Function = Callable[[Floats], Floats]

_CLOSES = 2e-6  # of the speed: under 0.001° in a turn
_TABLE_CLOSES = 1e-3  # likewise, for what the rounding of a table leaves
_SIMPLE, _MOST_TEETH = 12, 1000  # the largest denominators of a mean speed: with lobes, and of round gears
_MOST_DEGREE = 30
_STEPS = (np.arange(3600) + 0.5) / 3600
_OR_SEGMENT = "; or set `sweep`, for a pair that makes part of a turn"


@dataclass(frozen=True, eq=False)
class ClosedSpeed:
    """The driven speed over the driver's, against the driver angle: one lobe for each of the driver's."""

    speed: Lobed
    driven_lobes: int


def closed_speed(law: Law) -> ClosedSpeed:
    """Refused unless both gears come round to their start."""
    function, span, doubt = _closed_table(law) if law.is_table else (Formula(str(law.values), "phi"), TURN, _CLOSES)

    def speed(phi: Floats) -> Floats:
        return law.speed(function, phi)

    phi = span * _STEPS
    values = _forwards(speed, phi)
    first, last = speed(np.array([0, TURN]))
    mean = float(np.diff(function(np.array([0, span])))[0] / span if law.gives == "angle" else values.mean())
    if abs(last - first) > doubt * mean:
        raise PitchlineError(
            f"the law does not close: the driven speed is {first:.6g} at the start but {last:.6g} after one turn of "
            f"the driver. Let it repeat in that turn, as sin(phi) and sin(2*phi) do{_OR_SEGMENT}."
        )

    def repeats(lobes: int) -> bool:
        within_turn = (TURN - TURN / lobes) * _STEPS
        return bool(np.abs(speed(within_turn + TURN / lobes) - speed(within_turn)).max() <= 2 * doubt * mean)

    for most in (_SIMPLE, _MOST_TEETH):
        ratio = Fraction(mean).limit_denominator(most)
        if abs(ratio - mean) <= doubt * mean and repeats(ratio.numerator):
            return ClosedSpeed(_one_lobe(speed, ratio.numerator, law.is_table), ratio.denominator)
    raise _not_closing(mean, [lobes for lobes in range(1, _SIMPLE + 1) if repeats(lobes)])


def open_speed(law: Law, sweep: float) -> Function:
    """The speed from driver angle zero to `sweep`, where it need not close."""
    function = _open_table(law, sweep) if law.is_table else Formula(str(law.values), "phi")

    def speed(phi: Floats) -> Floats:
        return law.speed(function, phi)

    _forwards(speed, np.linspace(0, sweep, len(_STEPS)))
    return speed


def _forwards(speed: Function, phi: Floats) -> Floats:
    values = speed(phi)
    if values.min() <= 1e-6:
        mean, spread = values.mean(), values.mean() - values.min()
        remedy = f"Keep its variation under {mean / spread:.0%} of what it is" if mean > 1e-6 else "Let it advance"
        raise PitchlineError(
            f"the law stops or runs backwards: the driven speed is {values.min():z.4g} at driver angle "
            f"{np.degrees(phi[values.argmin()]):.1f}°. {remedy}."
        )
    return values


def _one_lobe(speed: Function, lobes: int, averaged: bool) -> Lobed:
    """What is left of a mismatch is spread out, as a step of a micrometre in a pitch curve would be a corner."""
    period = TURN / lobes
    if averaged:
        return Lobed(lambda phi: np.mean([speed(phi + k * period) for k in range(lobes)], axis=0), lobes)
    step = float(np.diff(speed(np.array([0, period])))[0])
    return Lobed(lambda phi: speed(phi) - step * (phi / period - 0.5), lobes)


def _not_closing(mean: float, orders: list[int]) -> PitchlineError:
    counts = [(n, k) for n in orders for k in (math.floor(n / mean), math.floor(n / mean) + 1) if k]
    lobes, driven = min(counts, key=lambda pair: abs(math.log(pair[0] / pair[1] / mean)))
    return PitchlineError(
        f"the law does not close: in one turn of the driver the driven gear turns {360 * mean:.4f}°, which is no "
        f"whole number of its lobes. The nearest that closes is {360 * lobes / driven:.6g}°: multiply the driven "
        f"speed by {lobes / driven / mean:.7g}{_OR_SEGMENT}."
    )


def _closed_table(law: Law) -> tuple[Function, float, float]:
    """A periodic fit, the driver angle that it covers, and the share by which it may fail to close."""
    (phi, values), tolerance = law.rows(), law.tolerance()
    span = TURN * float(law.driver_turns())
    short = span - np.ptp(phi)
    if not -1e-4 < short < 2 * np.diff(phi).max():
        raise PitchlineError(
            f"the law does not close: its rows cover {np.degrees(np.ptp(phi)):.1f}° of the driver. Give a whole turn, "
            f"or whole lobes such as {np.degrees(span):.4g}°, in degrees{_OR_SEGMENT}."
        )
    unit, slope, miss = 1.0, 0.0, values[-1] - values[0]
    if law.gives == "angle":
        unit, rates = np.pi / 180, np.diff(values) / np.diff(phi)
        advance = values[-1] - values[0] + short * (rates[0] + rates[-1]) / 2
        if advance <= 0:
            raise PitchlineError("the law stops or runs backwards over its rows. Let the driven angle advance.")
        slope = float(max(Fraction(advance * unit / span).limit_denominator(_SIMPLE), Fraction(1, _SIMPLE))) / unit
        miss = advance - slope * span
    if abs(miss) > 2 * tolerance + (0.1 * short * slope if slope or short < 1e-4 else np.inf):
        raise PitchlineError(
            f"the law does not close: {law.name_row(len(phi) - 1)} has {values[-1]:g}, and the nearest value that "
            f"closes is {values[-1] - miss:.6g}. Correct the last rows{_OR_SEGMENT}."
        )
    rows = slice(None, -1 if short < 1e-4 else None)
    fitted = fewest_harmonics(phi[rows], (values - slope * phi)[rows], span, tolerance)
    return lambda at: unit * (fitted(at.ravel()).reshape(at.shape) + slope * at), span, _TABLE_CLOSES


def _open_table(law: Law, sweep: float) -> Function:
    """The polynomial of least degree that keeps within the rows' rounding, or else a spline through them."""
    (phi, values), unit = law.rows(), np.pi / 180 if law.gives == "angle" else 1.0
    if phi[0] > 1e-4 or phi[-1] < sweep - 1e-4:
        raise PitchlineError(
            f"its rows run from {np.degrees(phi[0]):g}° to {np.degrees(phi[-1]):g}° of the driver. "
            f"Give rows from 0° to the sweep of {np.degrees(sweep):g}°, or shorten `sweep`."
        )
    tolerance = law.tolerance()
    for degree in range(1, min(len(phi) // 2, _MOST_DEGREE) + 1):
        fitted = Chebyshev.fit(phi, values * unit, degree, full=True)[0]
        if np.abs(fitted(phi) / unit - values).max() <= tolerance:
            return fitted
    # Through a few rows, free ends would swing wildly.
    calm = [(3, 0.0), (4, 0.0)]
    return make_interp_spline(phi, values * unit, k=5, bc_type=(calm, calm) if len(phi) < _MOST_DEGREE else None)
