"""A scotch yoke on the driven gear: the slider stands at crank × cos(crank angle)."""

from dataclasses import dataclass
from typing import Literal, get_args

import numpy as np
from scipy.optimize import minimize_scalar

from profiles.base.errors import PitchlineError, require_count, require_range, suggest
from profiles.gears.conjugate import FullRolling
from profiles.geometry.plane import Floats

Optimise = Literal["none", "limacon", "free"]

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(160)
_MIN_CRANK = 0.01  # mm
_WINDOW_RANGE = 0.05, 0.99  # of the stroke; at its ends the slider stands still
_MAX_HARMONICS = 16
_CONSTANT_SPEED = 1e-9  # of the driver's; a speed that varies less has no slowest place
_ANGLE_ACCURACY = 1e-10  # rad, of the slowest place
_NEWTON_STEPS = 3  # from an interpolated edge of the window to the exact one


@dataclass(frozen=True, kw_only=True)
class Yoke:
    """A scotch yoke on the driven gear, whose `crank` has that radius in mm.

    The slider should move evenly while it is within `window` × `crank` of mid-stroke. To that end, `optimise` reshapes
    the pair as a "limacon", or as a "free" convex law of that many `harmonics`.
    """

    crank: float
    window: float = 0.7
    optimise: Optimise = "none"
    harmonics: int | None = None

    def __post_init__(self) -> None:
        require_range("crank", self.crank, _MIN_CRANK)
        require_range("window", self.window, *_WINDOW_RANGE)
        choices = get_args(Optimise)
        if self.optimise not in choices:
            raise PitchlineError(
                f"unknown value of `optimise` {self.optimise!r}. {suggest(str(self.optimise), choices)}",
                option="optimise",
            )
        if self.harmonics is not None:
            require_count("harmonics", self.harmonics, 1, _MAX_HARMONICS)
            if self.optimise != "free":
                raise PitchlineError(
                    '`harmonics` has no effect unless optimise = "free". Remove it.', option="harmonics"
                )


def crank_phase(rolling: FullRolling) -> float:
    """The crank's angle at driver angle zero, from 0 to π, that makes it slowest at mid-stroke."""
    turned_when_slowest = float(rolling.driven_angle(np.array(_slowest(rolling))))
    return float(round(np.pi / 2 - turned_when_slowest, 7) % np.pi)


def slider(rolling: FullRolling, crank: float, phi: Floats) -> tuple[Floats, Floats, Floats]:
    """The slider's displacement (mm), speed and acceleration at the driver angles `phi`, with the driver at 1 rad/s."""
    angle = crank_phase(rolling) + rolling.driven_angle(phi)
    speed = rolling.speed(phi)
    along, across = crank * np.cos(angle), crank * np.sin(angle)
    return along, -across * speed, -across * rolling.acceleration(phi) - along * speed**2


def ripple(rolling: FullRolling, window: float) -> float:
    """The standard deviation of the slider's speed over its mean, in time, within the window of both strokes."""
    phase = crank_phase(rolling)
    ends = _window_ends(rolling, window, phase)
    phi = ends[:, :1] + np.diff(ends) * (1 + _NODES) / 2
    weights = np.diff(ends) * _WEIGHTS
    speed = np.abs(np.sin(phase + rolling.driven_angle(phi))) * rolling.speed(phi)
    mean = np.average(speed, weights=weights)
    return float(np.sqrt(np.average((speed - mean) ** 2, weights=weights)) / mean)


def _slowest(rolling: FullRolling) -> float:
    """The driver angle at which the driven gear is slowest."""
    phi = rolling.samples
    speed = rolling.speed(phi)
    sampled = phi[speed.argmin()]
    if np.ptp(speed) <= _CONSTANT_SPEED or sampled == 0:
        return 0.0
    step = 2 * np.diff(phi).max()
    result = minimize_scalar(
        lambda at: rolling.speed(np.array(at)),
        bounds=(sampled - step, sampled + step),
        options={"xatol": _ANGLE_ACCURACY},
    )
    if not result.success:
        raise PitchlineError(
            f"the solver found no slowest place for the crank near driver angle {np.degrees(sampled):.1f}°. "
            "Make the curve or the law smoother there.",
            driver_angle=sampled,
        )
    return result.x


def _window_ends(rolling: FullRolling, window: float, phase: float) -> Floats:
    """The driver angles at which the slider enters and leaves the window, with a row for each stroke."""
    mid_strokes = np.pi * np.array([[0.5], [1.5]])
    driven_angles = mid_strokes + np.arcsin(window) * np.array([-1, 1]) - phase
    cycle = rolling.driven_lobes * rolling.radius.period
    grid = np.linspace(-cycle, cycle, 1001)
    ends = np.interp(driven_angles, rolling.driven_angle(grid), grid)
    for _ in range(_NEWTON_STEPS):
        ends -= (rolling.driven_angle(ends) - driven_angles) / rolling.speed(ends)
    return ends
