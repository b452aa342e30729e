"""A motion law: how a driven shaft should turn with its driver."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Literal, get_args

import numpy as np
from numpy.typing import ArrayLike
from scipy.interpolate import BSpline, make_interp_spline

from profiles.base.errors import PitchlineError, require_choice, require_range
from profiles.curves.formula import Formula
from profiles.geometry.plane import Floats, PointNamer, by_index, checked_points
from profiles.motion.turning import Turning, harmonics

Quantity = Literal["angle", "speed", "ratio"]

_TURN = 2 * np.pi
_SAMPLES = 720
_STEP = 2e-4  # rad, for differences
_LEAST_ROWS = 6
_MOST_ROWS = 20_000
_MOST_HARMONICS = 48
_CLOSES = 1e-5  # rad, and as a share of the speed: under the 0.001° to which a law is kept
_LARGEST_DENOMINATOR = 12
# A table's rounding is taken from its digits, within these bounds: in degrees for angles, else as they stand.
_ROUNDING = {"angle": (1e-4, 0.0075), "speed": (1e-6, 0.00075), "ratio": (1e-6, 0.00075)}


@dataclass(frozen=True, eq=False)
class ClosedLaw:
    """A law under which the driven shaft turns once while the driver turns by `period`.

    The driven angle is its even share of the driver's, plus `fraction` of the periodic `lead`.
    """

    period: float
    lead: BSpline
    fraction: float = 1.0

    def turning(self, phi: Floats, sense: int = 1) -> Turning:
        lead, rate, change = (self.fraction * self.lead(phi % self.period, order) for order in range(3))
        even = _TURN / self.period
        return Turning(
            sense * (even * phi + lead - self.fraction * self.lead(0)), sense * (even + rate), sense * change
        )


@dataclass(frozen=True, eq=False)
class Law:
    """A formula of the driver angle `phi` in radians, or an (n, 2) table against the driver angle in degrees.

    It `gives` the driven "angle" (radians in a formula, degrees in a table), the driven "speed" over the driver's, or
    the "ratio" of the driver's speed to the driven one. A table covers one turn of the driven shaft, and may be missed
    by `smooth`; by default, by the rounding of its digits.
    """

    values: str | ArrayLike
    gives: Quantity = field(default="angle", kw_only=True)
    smooth: float | None = field(default=None, kw_only=True)
    name_row: PointNamer = field(default=by_index, kw_only=True, repr=False)

    def __post_init__(self) -> None:
        require_choice("quantity", self.gives, get_args(Quantity))
        if self.smooth is not None:
            require_range("smooth", self.smooth, 0, 10)
        if isinstance(self.values, str):
            Formula(self.values, "phi")
            if self.smooth is not None:
                raise PitchlineError("`smooth` has no effect on a formula. Remove it.")

    @property
    def is_table(self) -> bool:
        return not isinstance(self.values, str)

    def driver_turns(self) -> Fraction:
        """The simple fraction nearest to the driver's turns for one driven turn."""
        if self.is_table:
            # A table ends on its whole turn, or a step short of it.
            phi = self.rows()[0] / _TURN
            least, most = np.ptp(phi) - 1e-5, np.ptp(phi) + 2 * np.diff(phi).max()
            fitting = (Fraction(math.ceil(least * d), d) for d in range(1, _LARGEST_DENOMINATOR + 1))
            turns = float(next((fraction for fraction in fitting if fraction < most), least))
        else:
            formula = Formula(str(self.values), "phi")
            mean = self._mean_speed(formula, _TURN)
            turns = 1 / max(mean if abs(mean - 1) < _CLOSES else self._mean_speed(formula, 120 * _TURN), 1e-9)
        if not 1 / _LARGEST_DENOMINATOR <= turns <= _LARGEST_DENOMINATOR:
            raise PitchlineError(
                "over its cycle, from driver angle 0.0°, the law runs backwards, stands still or is geared by more "
                f"than {_LARGEST_DENOMINATOR} to 1, so no fraction of it would work. Let it advance, as `phi` does."
            )
        return Fraction(turns).limit_denominator(_LARGEST_DENOMINATOR)

    def closed(self, period: float) -> ClosedLaw:
        """The law over one driven turn, refused unless it ends as it began."""
        function, doubt = self._from_table(period) if self.is_table else (Formula(str(self.values), "phi"), 0.0)
        phi, end = np.linspace(0, period, _SAMPLES + 1), f"at driver angle {np.degrees(period):.1f}°"
        first, last = self._end_speeds(function, period)
        if abs(last - first) > _CLOSES * max(abs(first), 1):
            raise PitchlineError(
                f"the law does not close: the driven speed is {first:.6g} at the start but {last:.6g} {end}, where the "
                f"pulley should have turned once. No fraction of it would work: give it a period of {period:.6g} rad; "
                "with a belt, that follows from the two pulleys' teeth."
            )
        turned = self._mean_speed(function, period) * period
        if abs(turned - _TURN) > _CLOSES + doubt * _TURN:
            remedy = f"{_TURN / turned:.6f} times its driven speed would close" if turned > 0 else "No fraction would"
            raise PitchlineError(
                f"the law does not close: {end} the pulley has turned {np.degrees(turned):.4f}°, not 360°. {remedy}; "
                "with a belt, its mean speed must be the driver's teeth over its own."
            )
        if self.gives == "angle":
            return ClosedLaw(period, _periodic(phi, function(phi) - turned / period * phi))
        speed = _periodic(phi, (self.speed(function, phi) * period / turned - 1) * _TURN / period)
        lead = speed.antiderivative()
        return ClosedLaw(period, _periodic(phi, lead(phi) - (lead(period) - lead(0)) * phi / period))

    def speed(self, function: Callable[[Floats], Floats], phi: Floats) -> Floats:
        """The driven speed over the driver's, from a `function` for what this law gives, with angles in radians."""
        if self.gives == "angle":
            near, far = (function(phi + k * _STEP) - function(phi - k * _STEP) for k in (1, 2))
            return (8 * near - far) / (12 * _STEP)
        values = function(phi)
        if self.gives == "ratio" and (values <= 0).any():
            raise PitchlineError(
                f"the ratio is {values.min():.4g} at driver angle {np.degrees(phi[values.argmin()]):.1f}°, so the law "
                "runs backwards after an infinite speed. No fraction of it would work: keep the ratio above zero."
            )
        return 1 / values if self.gives == "ratio" else values

    def _mean_speed(self, function: Callable[[Floats], Floats], period: float) -> float:
        if self.gives == "angle":
            return float(np.diff(function(np.array([0, period])))[0] / period)
        return float(self.speed(function, (np.arange(20_011) + 0.5) * period / 20_011).mean())

    def _end_speeds(self, function: Callable[[Floats], Floats], period: float) -> Floats:
        ends = np.array([0, period])
        if self.gives != "angle":
            return self.speed(function, ends)
        inward = np.array([1e-5, -1e-5])
        return (4 * function(ends + inward) - function(ends + 2 * inward) - 3 * function(ends)) / (2 * inward)

    def rows(self) -> tuple[Floats, Floats]:
        """A table's driver angles in radians, and its values as given."""
        rows = checked_points(self.values, _LEAST_ROWS, self.name_row)
        if len(rows) > _MOST_ROWS:
            raise PitchlineError(f"too many rows: {len(rows)}. Thin them out to {_MOST_ROWS} or fewer.")
        if (stalls := np.flatnonzero(np.diff(rows.real) <= 0)).size:
            raise PitchlineError(
                f"{self.name_row(stalls[0] + 1)}: the driver angle does not rise. Sort the rows by it."
            )
        return np.radians(rows.real), rows.imag

    def tolerance(self) -> float:
        """By how much a table's values may be missed."""
        if self.smooth is not None:
            return self.smooth
        values = self.rows()[1]
        digits = next((d for d in range(9) if np.allclose(values, values.round(d), rtol=0, atol=1e-11)), 9)
        return float(np.clip(0.75 * 10.0**-digits, *_ROUNDING[self.gives]))

    def _from_table(self, period: float) -> tuple[Callable[[Floats], Floats], float]:
        """A smooth function through the rows, and the share by which their rounding may keep it from closing."""
        (phi, values), tolerance = self.rows(), self.tolerance()
        unit, slope = (np.pi / 180, 360 / period) if self.gives == "angle" else (1.0, 0.0)
        wave, short = values - slope * phi, period - (phi[-1] - phi[0])
        if not -1e-4 < short < 2 * np.diff(phi).max():
            raise PitchlineError(
                f"the law does not close: its rows cover {np.degrees(period - short):.1f}° of the driver, "
                f"but the pulley turns once in {np.degrees(period):.1f}°. No fraction of it would work: "
                "give that whole turn, in degrees."
            )
        if short < 1e-4:
            if abs(wave[-1] - wave[0]) > 2 * tolerance:
                raise PitchlineError(
                    f"the law does not close: at driver angle {np.degrees(phi[-1]):.1f}°, "
                    f"{self.name_row(len(phi) - 1)} has {values[-1]:g}, where one turn needs "
                    f"{values[0] + slope * period:g}. No fraction of it would work: correct the last rows."
                )
            phi, wave = phi[:-1], wave[:-1]
        fitted = fewest_harmonics(phi, wave, period, tolerance)
        return lambda at: unit * (fitted(at) + slope * at), 0.0 if slope else tolerance / np.abs(values).mean()


def fewest_harmonics(phi: Floats, values: Floats, period: float, tolerance: float) -> Callable[[Floats], Floats]:
    """A pulley's curvature follows the law's third derivative, which a spline through rounded rows would make noise."""

    def waves(at: Floats, count: int) -> Floats:
        return np.column_stack([np.ones(len(at)), harmonics(at * _TURN / period, count).view(float)])

    for count in range(1, min(len(phi) // 3, _MOST_HARMONICS) + 1):
        terms = np.linalg.lstsq(waves(phi, count), values)[0]
        if np.abs(waves(phi, count) @ terms - values).max() <= tolerance:
            return lambda at: waves(at, len(terms) // 2) @ terms
    return _periodic(np.append(phi, phi[0] + period), np.append(values, 0))


def _periodic(phi: Floats, values: Floats) -> BSpline:
    """The quintic spline through the values, of which the last is taken to repeat the first."""
    return make_interp_spline(phi, np.append(values[:-1], values[0]), k=5, bc_type="periodic")
