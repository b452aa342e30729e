"""A motion law: how a driven shaft should turn with its driver.

`phi` is the driver angle in radians. A law *closes* if the driven shaft, after one turn, has the speed that it began
with. Its *lead* is how far the driven shaft is ahead of where even turning would put it.
"""

import math
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Literal, get_args

import numpy as np
from numpy.typing import ArrayLike
from scipy.interpolate import BSpline

from profiles.base.errors import PitchlineError, about_option, require_choice, require_range
from profiles.curves.formula import DRIVER_ANGLE, Formula
from profiles.geometry.plane import Floats, PointNamer, by_index, checked_points
from profiles.motion.fitting import AngleFunction, fewest_harmonics, periodic_spline
from profiles.motion.turning import Turning

Quantity = Literal["angle", "speed", "ratio"]

SAME_ANGLE = 1e-4  # rad; a row this near to the end of a turn or a sweep is on that end
STANDSTILL = 1e-6  # of the driver's speed: a driven shaft that is no faster has stopped

_TURN = 2 * np.pi
_MIN_ROWS = 6  # a quintic spline needs as many
_MAX_ROWS = 20_000
_MAX_SMOOTH = 10  # degrees, or in speed or ratio
_MAX_GEARING = 12  # to 1, up or down; also the largest denominator of the mean ratio
_CLOSES = 1e-5  # rad, and as a share of the speed: under the 0.001° to which a law is kept
_TURNS_ROUNDING = 1e-5  # turns by which a table's rounded driver angles may pass a whole cycle
_LEAD_SAMPLES = 720  # over one driven turn
_MEAN_SAMPLES = 20_011  # a prime, so that no harmonic of the speed hides between them
_LONG_RUN = 120  # driver turns over which a formula's mean speed is taken; most simple cycles divide it
_MIN_MEAN_SPEED = 1e-9  # stands in for a mean speed of zero or less, which cannot be inverted
_DIFFERENCE_STEP = 2e-4  # rad, for the speed from an angle
_END_STEP = 1e-5  # rad, for the same from one side only

# Without `smooth`, a table may be missed by its rounding, which is taken from its digits.
_MAX_DECIMALS = 9
_SAME_VALUE = 1e-11  # a value this near to a rounded one has no more digits
_ROUNDING = 0.75  # of the last digit: a half from rounding, and some room for the fit
# In degrees for angles. Values that look round, such as whole degrees, are usually meant exactly.
_TOLERANCE_RANGE = {"angle": (1e-4, 0.0075), "speed": (1e-6, 0.00075), "ratio": (1e-6, 0.00075)}


@dataclass(frozen=True, eq=False)
class ClosedLaw:
    """A law under which the driven shaft turns once while the driver turns by `period` radians.

    The driven angle is its even share of the driver's, plus `fraction` of the periodic `lead`.
    """

    period: float
    lead: BSpline
    fraction: float = 1.0

    def turning(self, phi: Floats, sense: int = 1) -> Turning:
        """The driven motion at the driver angles `phi`, from zero, counter-clockwise (`sense` +1) or clockwise (−1)."""
        lead, lead_speed, acceleration = (self.fraction * self.lead(phi % self.period, order) for order in range(3))
        mean_speed = _TURN / self.period
        angle = mean_speed * phi + lead - self.fraction * self.lead(0)
        return Turning(sense * angle, sense * (mean_speed + lead_speed), sense * acceleration)


@dataclass(frozen=True, eq=False)
class Law:
    """How a driven pulley or gear should turn with its driver, as in `Law("phi + 0.1*sin(phi)")`.

    Angles count in each shaft's own direction of turning. Unless it is for gears with a `sweep`, the law must end as
    it began.

    Args:
        values: A formula of the driver angle `phi` in radians. Or a table of 6 to 20,000 rows, shape (n, 2): the
            driver angle in degrees, rising, and the law's value there. A pulley's table covers one driven turn, and
            may stop a step short of it.
        gives: What the values are: the driven "angle" (radians in a formula, degrees in a table), the driven "speed"
            over the driver's, or the "ratio" of the driver's speed to the driven one.
        smooth: By how much a table's values may be missed, in their own unit. For a measured table, give its scatter.
            By default it is the rounding of their digits.
        name_row: A function from a row's index to what messages call that row, such as "line 12".
    """

    values: str | ArrayLike
    gives: Quantity = field(default="angle", kw_only=True)
    smooth: float | None = field(default=None, kw_only=True)
    name_row: PointNamer = field(default=by_index, kw_only=True, repr=False)

    def __post_init__(self) -> None:
        with about_option("gives"):
            require_choice("quantity", self.gives, get_args(Quantity))
        if self.smooth is not None:
            require_range("smooth", self.smooth, 0, _MAX_SMOOTH)
        if not self.is_table:
            formula_of(self)  # refuses one that cannot be read
            if self.smooth is not None:
                raise PitchlineError("`smooth` has no effect on a formula. Remove it.", option="smooth")

    @property
    def is_table(self) -> bool:
        """Whether the law is given by rows, and not by a formula."""
        return not isinstance(self.values, str)

    def driver_turns(self) -> Fraction:
        """How often the driver turns for one driven turn, as the nearest simple fraction."""
        turns = self._table_turns() if self.is_table else self._formula_turns()
        if not 1 / _MAX_GEARING <= turns <= _MAX_GEARING:
            raise PitchlineError(
                "over its cycle, from driver angle 0.0°, the law runs backwards, stands still or is geared by more "
                f"than {_MAX_GEARING} to 1, so no fraction of it would work. Let it advance, as `phi` does.",
                driver_angle=0.0,
            )
        return Fraction(turns).limit_denominator(_MAX_GEARING)

    def closed(self, period: float) -> ClosedLaw:
        """The law over one driven turn, which takes `period` radians of the driver. It is refused unless it closes."""
        if self.is_table:
            function, uncertainty = self._fit_table(period)
        else:
            function = formula_of(self)
            uncertainty = 0.0
        self._require_same_end_speeds(function, period)
        turned = self._mean_speed(function, period) * period
        _require_one_turn(turned, period, uncertainty)

        # What is left of a mismatch is spread evenly over the turn.
        phi = np.linspace(0, period, _LEAD_SAMPLES + 1)
        if self.gives == "angle":
            return ClosedLaw(period, periodic_spline(phi, function(phi) - turned / period * phi))
        lead_speed = (self.speed(function, phi) * period / turned - 1) * _TURN / period
        lead = periodic_spline(phi, lead_speed).antiderivative()
        drift = (lead(period) - lead(0)) * phi / period
        return ClosedLaw(period, periodic_spline(phi, lead(phi) - drift))

    def speed(self, function: AngleFunction, phi: Floats) -> Floats:
        """The driven speed over the driver's at `phi`, from a `function` for what this law gives, angles in radians."""
        if self.gives == "angle":
            near, far = (function(phi + k * _DIFFERENCE_STEP) - function(phi - k * _DIFFERENCE_STEP) for k in (1, 2))
            return (8 * near - far) / (12 * _DIFFERENCE_STEP)
        values = function(phi)
        if self.gives == "speed":
            return values
        if (values <= 0).any():
            worst = phi.flat[values.argmin()]
            raise PitchlineError(
                f"the ratio is {values.min():.4g} at driver angle {np.degrees(worst):.1f}°, so the law "
                "runs backwards after an infinite speed. No fraction of it would work: keep the ratio above zero.",
                driver_angle=worst,
            )
        return 1 / values

    def rows(self) -> tuple[Floats, Floats]:
        """A table's driver angles in radians, and its values as given. A table that is out of order is refused."""
        rows = checked_points(self.values, _MIN_ROWS, self.name_row)
        if len(rows) > _MAX_ROWS:
            raise PitchlineError(f"too many rows: {len(rows)}. Thin them out to {_MAX_ROWS} or fewer.")
        phi = np.radians(rows.real)
        not_rising = np.flatnonzero(np.diff(rows.real) <= 0) + 1
        if not_rising.size:
            row = not_rising[0]
            raise PitchlineError(
                f"{self.name_row(row)}: the driver angle does not rise. Sort the rows by it.", driver_angle=phi[row]
            )
        return phi, rows.imag

    def tolerance(self) -> float:
        """By how much a table's values may be missed, in their own unit."""
        if self.smooth is not None:
            return self.smooth
        _, values = self.rows()
        return float(np.clip(_ROUNDING * 10.0 ** -_decimals(values), *_TOLERANCE_RANGE[self.gives]))

    def _table_turns(self) -> float:
        """The simplest number of driver turns that the table covers, if it ends on that or a step short of it."""
        turns = self.rows()[0] / _TURN
        shortest = np.ptp(turns) - _TURNS_ROUNDING
        longest = np.ptp(turns) + 2 * np.diff(turns).max()
        for denominator in range(1, _MAX_GEARING + 1):
            candidate = Fraction(math.ceil(shortest * denominator), denominator)
            if candidate < longest:
                return float(candidate)
        return float(shortest)

    def _formula_turns(self) -> float:
        formula = formula_of(self)
        mean_speed = self._mean_speed(formula, _TURN)
        if abs(mean_speed - 1) >= _CLOSES:
            mean_speed = self._mean_speed(formula, _LONG_RUN * _TURN)
        return 1 / max(mean_speed, _MIN_MEAN_SPEED)

    def _mean_speed(self, function: AngleFunction, period: float) -> float:
        if self.gives == "angle":
            start, end = function(np.array([0, period]))
            return float((end - start) / period)
        phi = (np.arange(_MEAN_SAMPLES) + 0.5) * period / _MEAN_SAMPLES
        return float(self.speed(function, phi).mean())

    def _end_speeds(self, function: AngleFunction, period: float) -> Floats:
        """The speeds at the start and the end of the period, from within it."""
        ends = np.array([0, period])
        if self.gives != "angle":
            return self.speed(function, ends)
        inward = np.array([_END_STEP, -_END_STEP])
        return (4 * function(ends + inward) - function(ends + 2 * inward) - 3 * function(ends)) / (2 * inward)

    def _require_same_end_speeds(self, function: AngleFunction, period: float) -> None:
        first, last = self._end_speeds(function, period)
        if abs(last - first) > _CLOSES * max(abs(first), 1):
            raise PitchlineError(
                f"the law does not close: the driven speed is {first:.6g} at the start but {last:.6g} at driver angle "
                f"{np.degrees(period):.1f}°, where the pulley should have turned once. No fraction of it would work: "
                f"give it a period of {period:.6g} rad; with a belt, that follows from the two pulleys' teeth.",
                driver_angle=period,
            )

    def _fit_table(self, period: float) -> tuple[AngleFunction, float]:
        """A smooth function through the rows, and the share of a turn by which their rounding may leave it open."""
        phi, values = self.rows()
        tolerance = self.tolerance()
        uncovered = period - (phi[-1] - phi[0])
        if not covers_period(phi, uncovered):
            raise PitchlineError(
                f"the law does not close: its rows cover {np.degrees(period - uncovered):.1f}° of the driver, "
                f"but the pulley turns once in {np.degrees(period):.1f}°. No fraction of it would work: "
                "give that whole turn, in degrees."
            )

        # An angle rises by 360° in the period. Only what is left without that slope repeats.
        slope = 360 / period if self.gives == "angle" else 0.0
        periodic = values - slope * phi
        if uncovered < SAME_ANGLE:  # the last row repeats the first
            if abs(periodic[-1] - periodic[0]) > 2 * tolerance:
                raise PitchlineError(
                    f"the law does not close: at driver angle {np.degrees(phi[-1]):.1f}°, "
                    f"{self.name_row(len(phi) - 1)} has {values[-1]:g}, where one turn needs "
                    f"{values[0] + slope * period:g}. No fraction of it would work: correct the last rows.",
                    driver_angle=phi[-1],
                )
            phi = phi[:-1]
            periodic = periodic[:-1]
        fitted = fewest_harmonics(phi, periodic, period, tolerance)

        unit = table_unit(self)
        uncertainty = 0.0 if self.gives == "angle" else tolerance / np.abs(values).mean()
        return lambda at: unit * (fitted(at) + slope * at), uncertainty


def formula_of(law: Law) -> Formula:
    """The function that a law which is no table states."""
    return Formula(str(law.values), DRIVER_ANGLE)


def table_unit(law: Law) -> float:
    """The factor from a table's values to those of a formula: from degrees to radians for an angle, and else 1."""
    return np.pi / 180 if law.gives == "angle" else 1.0


def covers_period(phi: Floats, uncovered: float) -> bool:
    """Whether rows at `phi` that leave `uncovered` radians of a period end with it, or about a step short of it."""
    return bool(-SAME_ANGLE < uncovered < 2 * np.diff(phi).max())


def _require_one_turn(turned: float, period: float, uncertainty: float) -> None:
    """Refuse a law under which the driven angle, `turned` in one period, is no turn to within that share of one."""
    if abs(turned - _TURN) > _CLOSES + uncertainty * _TURN:
        remedy = f"{_TURN / turned:.6f} times its driven speed would close" if turned > 0 else "No fraction would"
        raise PitchlineError(
            f"the law does not close: at driver angle {np.degrees(period):.1f}° the pulley has turned "
            f"{np.degrees(turned):.4f}°, not 360°. {remedy}; "
            "with a belt, its mean speed must be the driver's teeth over its own.",
            driver_angle=period,
        )


def _decimals(values: Floats) -> int:
    """The number of decimals to which the values are written."""
    for decimals in range(_MAX_DECIMALS):
        if np.allclose(values, values.round(decimals), rtol=0, atol=_SAME_VALUE):
            return decimals
    return _MAX_DECIMALS
