"""A test rig's encoder angles against the designed motion.

Angles are in degrees throughout. The *lead* is how far the driven pulley is ahead of where even turning would put it.
"""

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike
from scipy.interpolate import CubicSpline
from scipy.optimize import minimize_scalar

from profiles.base.checks import Check, at_most
from profiles.base.errors import PitchlineError, require_choice, require_range
from profiles.drives.belt_path import BeltPath
from profiles.geometry.plane import FARTHEST, Floats, PointNamer, by_index, checked_points

_MIN_ROWS = 20
_MIN_TRAVEL = 180  # degrees of the driver; less is probably a log in radians or turns
_TOLERANCE_RANGE = 1e-6, 180  # degrees
_WRAPPING_RANGE = 360.001  # degrees; readings that keep within it are taken to wrap at a full turn
_WINDOW = 5.0  # degrees of the driver, over which the measured ratio is averaged
_MAX_RATIO = 1e3  # stands in for the endless ratio of a pulley that has stopped
_SEARCH_ROWS = 400  # on which the driver's zero is first looked for
_MAX_ZEROS = 5000  # tried; one for each degree of a shorter cycle
_EQUAL_FIT = 1e-7  # degrees of scatter, within which two zeros fit equally well


@dataclass(frozen=True, eq=False)
class RigLog:
    """Encoder angles from a drive on a test rig. Give it to a drive's `compare`.

    Args:
        angles: The readings of the driver and of one other pulley, in degrees and in time order, shape (n, 2). They
            may wrap at 360° and count either way. There must be 20 rows or more, over at least half a driver turn.
        pulley: The name of that other pulley. By default it is the second.
        driver_zero: The driver's reading at driver angle zero, in degrees. Without it, that is fitted, which hides
            an error of phase.
        tolerance: The angle error allowed, in degrees. Without it, nothing is checked.
        source: Where the angles come from, in words for the report.
        name_row: A function from a row's index to what messages call that row, such as "line 12".
    """

    angles: ArrayLike
    pulley: str | None = field(default=None, kw_only=True)
    driver_zero: float | None = field(default=None, kw_only=True)
    tolerance: float | None = field(default=None, kw_only=True)
    source: str = field(default="an array", kw_only=True)
    name_row: PointNamer = field(default=by_index, kw_only=True, repr=False)

    def __post_init__(self) -> None:
        if self.driver_zero is not None:
            require_range("driver_zero", self.driver_zero, -FARTHEST, FARTHEST)
        if self.tolerance is not None:
            require_range("tolerance", self.tolerance, *_TOLERANCE_RANGE)


@dataclass(frozen=True, eq=False)
class LogComparison:
    """How a rig's log differs from the designed motion. All angles are in degrees.

    Attributes:
        log: What was compared.
        pulley: The name of the pulley that was logged with the driver.
        driver_zero: The driver's reading at driver angle zero, as given or as fitted.
        cycle: The driver angle after which the designed motion repeats.
        phi: The driver angle of each row, shape (rows,). It runs on past the end of the cycle.
        error: The driven angle less the designed one, about its mean, shape (rows,).
        window_phi: The driver angles about which the two ratios are averaged, shape (windows,).
        measured_ratio: The driver's speed over the driven one in the log, shape (windows,).
        designed_ratio: The same in the design, shape (windows,).
    """

    log: RigLog
    pulley: str
    driver_zero: float
    cycle: float
    phi: Floats
    error: Floats
    window_phi: Floats
    measured_ratio: Floats
    designed_ratio: Floats

    @property
    def max_error(self) -> float:
        """The largest size of `error`, in degrees."""
        return float(np.abs(self.error).max())

    @property
    def rms_error(self) -> float:
        """The root mean square of `error`, in degrees."""
        return float(self.error.std())

    @property
    def max_ratio_error(self) -> float:
        """The largest difference between the measured and the designed ratio in any window."""
        return float(np.abs(self.measured_ratio - self.designed_ratio).max())

    @property
    def checks(self) -> tuple[Check, ...]:
        """The largest error against the log's `tolerance`. Without one, there is no check."""
        if self.log.tolerance is None:
            return ()
        worst = int(np.abs(self.error).argmax())
        check = at_most(
            "error in the rig's log",
            self.max_error,
            self.log.tolerance,
            f"At {self.log.name_row(worst)} of the log, {self.pulley} is {self.error[worst]:+.4f}° off the design.",
            "°",
            code="error-in-the-rigs-log",
            part=self.pulley,
            driver_angle=np.radians(self.phi[worst] % self.cycle),
        )
        return (check,)


def compare_log(log: RigLog, path: BeltPath) -> LogComparison:
    """Compare a rig's log with a drive's `path`, which must cover its whole cycle."""
    names = [wheel.name for wheel in path.wheels]
    pulley = log.pulley or names[1]
    require_choice("pulley", pulley, names[1:])
    rows = checked_points(log.angles, _MIN_ROWS, log.name_row)
    driver, driver_sign = _rising(rows.real)
    driven, _ = _rising(rows.imag)
    if np.ptp(driver) < _MIN_TRAVEL:
        raise PitchlineError(
            f"the driver turns only {np.ptp(driver):.4g}°. Log at least {_MIN_TRAVEL}°, and check the units."
        )

    cycle = np.degrees(path.phi[-1])
    mean_speed, lead = _designed_motion(path, names.index(pulley))
    if log.driver_zero is None:
        zero = _fit_zero(driver, driven - mean_speed * driver, lead, cycle)
    else:
        zero = driver_sign * log.driver_zero
    phi = driver - zero
    designed = mean_speed * phi + lead(phi)
    error = driven - designed
    window_phi, measured_ratio = _averaged_ratio(phi, driven)
    _, designed_ratio = _averaged_ratio(phi, designed)
    return LogComparison(
        log=log,
        pulley=pulley,
        driver_zero=float(driver_sign * zero),
        cycle=float(cycle),
        phi=phi,
        error=error - error.mean(),
        window_phi=window_phi,
        measured_ratio=measured_ratio,
        designed_ratio=designed_ratio,
    )


def _rising(angles: Floats) -> tuple[Floats, int]:
    """The angles unwrapped and counting up, and the sign that makes them so."""
    if np.ptp(angles) <= _WRAPPING_RANGE:
        angles = np.unwrap(angles, period=360)
    sign = 1 if angles[-1] >= angles[0] else -1
    return sign * angles, sign


def _designed_motion(path: BeltPath, k: int) -> tuple[float, CubicSpline]:
    """Wheel k's mean speed over the driver's, and its lead as a periodic function of the driver angle."""
    phi = np.degrees(path.phi)
    angle = np.degrees(np.abs(path.turning[k].angle))
    mean_speed = angle[-1] / phi[-1]
    lead = angle - mean_speed * phi
    return mean_speed, CubicSpline(phi, np.append(lead[:-1], 0), bc_type="periodic")


def _fit_zero(driver: Floats, measured_lead: Floats, lead: CubicSpline, cycle: float) -> float:
    """The driver's reading at driver angle zero with which the designed `lead` best fits the measured one."""
    rows = np.linspace(0, len(driver) - 1, _SEARCH_ROWS).astype(int)
    zeros = np.linspace(-cycle / 2, cycle / 2, min(round(cycle), _MAX_ZEROS) + 1)
    scatter = np.std(measured_lead[rows] - lead(driver[rows] - zeros[:, None]), axis=1)
    # Of equal fits, as with round pulleys, the least shift wins.
    best_fits = zeros[scatter <= scatter.min() + _EQUAL_FIT]
    rough = best_fits[np.abs(best_fits).argmin()]
    if np.ptp(scatter) <= _EQUAL_FIT:
        return rough

    step = zeros[1] - zeros[0]
    fit = minimize_scalar(lambda zero: np.var(measured_lead - lead(driver - zero)), bounds=(rough - step, rough + step))
    if not fit.success:
        raise PitchlineError(
            "the driver's reading at driver angle zero could not be fitted. Give it as `driver_zero`.",
            option="driver_zero",
        )
    return fit.x


def _averaged_ratio(phi: Floats, driven: Floats) -> tuple[Floats, Floats]:
    """Driver angles, and about each the driver's speed over the driven one, from the means of neighbouring windows."""
    _, window, rows_in_window = np.unique(phi // _WINDOW, return_inverse=True, return_counts=True)
    mean_phi = np.bincount(window, phi) / rows_in_window
    mean_driven = np.bincount(window, driven) / rows_in_window
    with np.errstate(divide="ignore"):
        ratio = np.minimum(np.diff(mean_phi) / np.diff(mean_driven), _MAX_RATIO)
    return (mean_phi[1:] + mean_phi[:-1]) / 2, ratio
