"""Natural frequencies of a moving, simply supported span (Zhang et al. 2014). SI units.

    EI u_xxxx + μ u_tt + 2 μ v u_xt + (μ v² − T) u_xx = 0

Galerkin's method with sine modes gives a gyroscopic eigenproblem. It couples odd modes only with even ones, so its
frequencies are the singular values of one real matrix. Modes are added until they settle.
"""

from dataclasses import dataclass, fields, replace

import numpy as np
from scipy.interpolate import RectBivariateSpline

from profiles.geometry.plane import Floats

SETTLED = 1e-6  # relative change on doubling the modes

_MOST_MODES = 512
_TABLE_MODES = 64
_NEARLY_CRITICAL = 0.9999


@dataclass(frozen=True, eq=False)
class MovingSpan:
    """Each field is a number or an array; they broadcast."""

    length: Floats | float
    tension: Floats | float
    mass_per_length: Floats | float
    bending_stiffness: Floats | float
    speed: Floats | float

    @property
    def critical_speed(self) -> Floats:
        """The speed at which the first frequency falls to zero."""
        return np.sqrt(self.tension * (1 + self._stiffness) / self.mass_per_length)

    def frequencies(self, count: int) -> tuple[Floats, float]:
        """For one span, in rad/s, and by what share the last doubling of the modes moved them. Zero if critical."""
        share = float(np.abs(self.speed) / self.critical_speed)
        if share >= 1:
            return np.zeros(count), 0.0
        modes, change = 2 * count, np.inf
        found = galerkin(float(self._stiffness), share, modes)[:count]
        while change > SETTLED and modes < _MOST_MODES:
            modes *= 2
            found, before = galerkin(float(self._stiffness), share, modes)[:count], found
            change = float(np.abs(found / before - 1).max())
        return found * self._unit, change

    def estimated_frequencies(self, count: int) -> Floats:
        """For any number of spans, shape (..., count), interpolated in a table: an estimate to about 1e-4."""
        stiffness, share = np.broadcast_arrays(self._stiffness, np.abs(self.speed) / self.critical_speed)
        logs = np.log(stiffness)
        rows = np.linspace(logs.min() - 0.01, logs.max() + 0.01, 4 + int(2 * np.ptp(logs)))
        phase = np.arcsin(share.clip(max=_NEARLY_CRITICAL))  # spreads out the steep fall near the critical speed
        columns = np.linspace(phase.min() - 0.001, phase.max() + 0.001, 4 + int(12 * np.ptp(phase)))
        table = np.array([[galerkin(np.exp(r), np.sin(c), _TABLE_MODES)[:count] for c in columns] for r in rows])
        modes = [RectBivariateSpline(rows, columns, table[..., k]).ev(logs, phase) for k in range(count)]
        return np.stack(modes, axis=-1) * np.asarray(self._unit * (share < 1))[..., None]

    def scaled(self, **factors: Floats | float) -> "MovingSpan":
        """A copy with the named fields multiplied."""
        return replace(
            self, **{f.name: getattr(self, f.name) * factors[f.name] for f in fields(self) if f.name in factors}
        )

    @property
    def _stiffness(self) -> Floats:
        """Bending against tension, in the first mode."""
        return np.maximum(self.bending_stiffness * (np.pi / self.length) ** 2 / self.tension, 1e-12)

    @property
    def _unit(self) -> Floats:
        """The first frequency of the same span as a still string."""
        return np.pi / self.length * np.sqrt(self.tension / self.mass_per_length)


def galerkin(stiffness: float, share: float, modes: int) -> Floats:
    """Rising frequencies over those of the still string, at a `share` of the critical speed, from `modes` sines."""
    order = np.arange(1, modes + 1)
    speed = share * np.sqrt(1 + stiffness)
    even, odd = order[1::2, None], order[None, ::2]
    matrix = np.diag(order * np.sqrt(stiffness * order**2 + 1 - speed**2))
    matrix[1::2, ::2] = 8 * speed / np.pi * even * odd / (even**2 - odd**2)
    return np.linalg.svd(matrix, compute_uv=False)[::-1]
