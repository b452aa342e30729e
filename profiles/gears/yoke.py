"""A scotch yoke on the driven gear: the slider stands at crank × cos(crank angle)."""

from dataclasses import dataclass
from typing import Literal, get_args

import numpy as np
from scipy.optimize import minimize_scalar

from profiles.base.errors import PitchlineError, require_choice, require_count, require_range
from profiles.gears.conjugate import FullRolling
from profiles.geometry.plane import Floats

Optimise = Literal["none", "limacon", "free"]

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(160)


@dataclass(frozen=True, kw_only=True)
class Yoke:
    """The slider should move evenly while it is within `window` × `crank` of mid-stroke.

    To that end, `optimise` reshapes the pair as a "limacon", or as a "free" convex law of that many `harmonics`.
    """

    crank: float
    window: float = 0.7
    optimise: Optimise = "none"
    harmonics: int | None = None

    def __post_init__(self) -> None:
        require_range("crank", self.crank, 0.01)
        require_range("window", self.window, 0.05, 0.99)
        require_choice("value of `optimise`", self.optimise, get_args(Optimise))
        if self.harmonics is not None:
            require_count("harmonics", self.harmonics, 1, 16)
            if self.optimise != "free":
                raise PitchlineError('`harmonics` has no effect unless optimise = "free". Remove it.')


def crank_phase(rolling: FullRolling) -> float:
    """The crank's angle at driver angle zero, from 0 to 180°, for it to be slowest at mid-stroke."""
    phi, speed = rolling.samples, rolling.speed(rolling.samples)
    slowest = phi[speed.argmin()] if np.ptp(speed) > 1e-9 else 0.0
    if slowest:
        step = 2 * np.diff(phi).max()
        bounds = slowest - step, slowest + step
        slowest = minimize_scalar(lambda at: rolling.speed(np.array(at)), bounds=bounds, options={"xatol": 1e-10}).x
    return float(round(np.pi / 2 - float(rolling.driven_angle(np.array(slowest))), 7) % np.pi)


def slider(rolling: FullRolling, crank: float, phi: Floats) -> tuple[Floats, Floats, Floats]:
    """Displacement, speed and acceleration, with the driver at 1 rad/s."""
    angle, speed = crank_phase(rolling) + rolling.driven_angle(phi), rolling.speed(phi)
    along, across = crank * np.cos(angle), crank * np.sin(angle)
    return along, -across * speed, -across * rolling.acceleration(phi) - along * speed**2


def ripple(rolling: FullRolling, window: float) -> float:
    """The standard deviation of the slider's speed over its mean, in time, within the window of both strokes."""
    phase, cycle = crank_phase(rolling), rolling.driven_lobes * rolling.radius.period
    edges = np.pi * np.array([[0.5], [1.5]]) + np.arcsin(window) * np.array([-1, 1]) - phase
    grid = np.linspace(-cycle, cycle, 1001)
    ends = np.interp(edges, rolling.driven_angle(grid), grid)
    for _ in range(3):
        ends -= (rolling.driven_angle(ends) - edges) / rolling.speed(ends)
    phi, weights = ends[:, :1] + np.diff(ends) * (1 + _NODES) / 2, np.diff(ends) * _WEIGHTS
    speed = np.abs(np.sin(phase + rolling.driven_angle(phi))) * rolling.speed(phi)
    mean = np.average(speed, weights=weights)
    return float(np.sqrt(np.average((speed - mean) ** 2, weights=weights)) / mean)
