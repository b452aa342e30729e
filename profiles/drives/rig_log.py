"""A test rig's encoder angles against the designed motion."""

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike
from scipy.interpolate import CubicSpline
from scipy.optimize import minimize_scalar

from profiles.base.checks import Check, at_most
from profiles.base.errors import PitchlineError, require_choice, require_range
from profiles.drives.belt_path import BeltPath
from profiles.geometry.plane import Floats, PointNamer, by_index, checked_points

_LEAST_ROWS = 20
_LEAST_TRAVEL = 180  # degrees
_WINDOW = 5.0  # degrees of the driver, over which the measured ratio is averaged
_SEARCH_ROWS = 400
_MOST_PHASES = 5000


@dataclass(frozen=True, eq=False)
class RigLog:
    """(n, 2) angles of the driver and of one other `pulley` (by default the second), in degrees and in time order.

    They may wrap at 360° and count either way. `driver_zero` is the driver's reading at driver angle zero; without it,
    that is fitted. With a `tolerance` in degrees, the error is checked.
    """

    angles: ArrayLike
    pulley: str | None = field(default=None, kw_only=True)
    driver_zero: float | None = field(default=None, kw_only=True)
    tolerance: float | None = field(default=None, kw_only=True)
    source: str = field(default="an array", kw_only=True)
    name_row: PointNamer = field(default=by_index, kw_only=True, repr=False)

    def __post_init__(self) -> None:
        if self.driver_zero is not None:
            require_range("driver_zero", self.driver_zero, -1e7, 1e7)
        if self.tolerance is not None:
            require_range("tolerance", self.tolerance, 1e-6, 180)


@dataclass(frozen=True, eq=False)
class LogComparison:
    """In degrees. `error` is the driven angle less the designed one, about its mean, at each driver angle `phi`.

    The ratios, driver over driven, are averaged over windows about each `window_phi`.
    """

    log: RigLog
    pulley: str
    driver_zero: float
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
        if self.log.tolerance is None:
            return ()
        worst = int(np.abs(self.error).argmax())
        problem = (
            f"At {self.log.name_row(worst)} of the log, {self.pulley} is {self.error[worst]:+.4f}° off the design."
        )
        return (at_most("error in the rig's log", abs(self.error[worst]), self.log.tolerance, problem, "°"),)


def compare_log(log: RigLog, path: BeltPath) -> LogComparison:
    names = [wheel.name for wheel in path.wheels]
    require_choice("pulley", pulley := log.pulley or names[1], names[1:])
    rows = checked_points(log.angles, _LEAST_ROWS, log.name_row)
    (driver, counting), (driven, _) = _rising(rows.real), _rising(rows.imag)
    if np.ptp(driver) < _LEAST_TRAVEL:
        raise PitchlineError(
            f"the driver turns only {np.ptp(driver):.4g}°. Log at least {_LEAST_TRAVEL}°, and check the units."
        )
    phi, angle = np.degrees(path.phi), np.degrees(np.abs(path.turning[names.index(pulley)].angle))
    mean_speed = angle[-1] / phi[-1]
    lead = CubicSpline(phi, np.append((angle - mean_speed * phi)[:-1], 0), bc_type="periodic")
    measured_lead, few = driven - mean_speed * driver, np.linspace(0, len(driver) - 1, _SEARCH_ROWS).astype(int)

    if log.driver_zero is not None:
        zero = counting * log.driver_zero
    else:
        zeros = np.linspace(-phi[-1] / 2, phi[-1] / 2, min(round(phi[-1]), _MOST_PHASES) + 1)
        spread = np.std(measured_lead[few] - lead(driver[few] - zeros[:, None]), axis=1)
        # Of equal fits, as with round pulleys, the least shift wins.
        zero = zeros[np.where(spread <= spread.min() + 1e-7, np.abs(zeros), np.inf).argmin()]
        if np.ptp(spread) > 1e-7:
            step = zeros[1] - zeros[0]
            zero = minimize_scalar(
                lambda z: np.var(measured_lead - lead(driver - z)), bounds=(zero - step, zero + step)
            ).x

    at = driver - zero
    designed = mean_speed * at + lead(at)
    _, window, count = np.unique(at // _WINDOW, return_inverse=True, return_counts=True)
    window_phi, measured_mean, designed_mean = (
        np.bincount(window, values) / count for values in (at, driven, designed)
    )
    with np.errstate(divide="ignore"):
        ratios = [np.minimum(np.diff(window_phi) / np.diff(mean), 1e3) for mean in (measured_mean, designed_mean)]
    error = driven - designed
    return LogComparison(
        log, pulley, float(counting * zero), at, error - error.mean(), (window_phi[1:] + window_phi[:-1]) / 2, *ratios
    )


def _rising(angles: Floats) -> tuple[Floats, int]:
    """The angles unwrapped and counting up, and the sign that makes them so."""
    if np.ptp(angles) <= 360.001:
        angles = np.unwrap(angles, period=360)
    sign = 1 if angles[-1] >= angles[0] else -1
    return sign * angles, sign
