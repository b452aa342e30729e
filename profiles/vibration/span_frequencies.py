"""Natural frequencies of a moving, simply supported span (Zhang et al. 2014). SI units.

    EI u_xxxx + μ u_tt + 2 μ v u_xt + (μ v² − T) u_xx = 0

Galerkin's method with sine modes gives a gyroscopic eigenproblem. It couples odd modes only with even ones, so its
frequencies are the singular values of one real matrix. Modes are added until they settle.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy.interpolate import RectBivariateSpline

from profiles.geometry.plane import Floats

_SETTLED = 1e-6  # relative change on doubling the modes
_MAX_MODES = 512
_MIN_STIFFNESS = 1e-12  # relative; stands in for none, which has no logarithm

# The table for estimates runs over the logarithm of the relative stiffness, and over the arcsine of the speed's share
# of the critical one, which spreads out the steep fall near that speed.
_TABLE_MODES = 64
_NEARLY_CRITICAL = 0.9999  # the largest share in it
_MIN_TABLE_LINES = 4  # rows or columns; a bicubic spline needs as many
_ROWS_PER_UNIT = 2  # more, for each unit of the logarithm
_COLUMNS_PER_UNIT = 12  # more, for each radian of the arcsine
_ROW_MARGIN = 0.01  # beyond the values wanted, so that the table has a width even for one span
_COLUMN_MARGIN = 0.001


@dataclass(frozen=True, eq=False)
class MovingSpan:
    """A span of a running belt, or many: each field is a number or an array, and they broadcast.

    `length` is in m, `tension` in N, `mass_per_length` in kg/m, `bending_stiffness` in N·m² and `speed` in m/s.
    """

    length: Floats | float
    tension: Floats | float
    mass_per_length: Floats | float
    bending_stiffness: Floats | float
    speed: Floats | float

    @property
    def critical_speed(self) -> Floats:
        """The speed in m/s at which the first frequency falls to zero."""
        return np.sqrt(self.tension * (1 + self._relative_stiffness) / self.mass_per_length)

    def frequencies(self, count: int) -> tuple[Floats, float]:
        """The first `count` frequencies of one span in rad/s, and the share by which the last doubling moved them.

        At the critical speed or past it, all are zero.
        """
        share = float(np.abs(self.speed) / self.critical_speed)
        if share >= 1:
            return np.zeros(count), 0.0
        stiffness = float(self._relative_stiffness)
        modes = 2 * count
        relative = galerkin(stiffness, share, modes)[:count]
        change = np.inf
        while change > _SETTLED and modes < _MAX_MODES:
            modes *= 2
            before = relative
            relative = galerkin(stiffness, share, modes)[:count]
            change = float(np.abs(relative / before - 1).max())
        return relative * self._string_frequency, change

    def estimated_frequencies(self, count: int) -> Floats:
        """The first `count` frequencies of any number of spans in rad/s, shape (..., count).

        They are estimates to about 1e-4, from a table. At the critical speed or past it, all are zero.
        """
        stiffness, share = np.broadcast_arrays(self._relative_stiffness, np.abs(self.speed) / self.critical_speed)
        log_stiffness = np.log(stiffness)
        arcsine = np.arcsin(share.clip(max=_NEARLY_CRITICAL))
        rows = _table_lines(log_stiffness, _ROW_MARGIN, _ROWS_PER_UNIT)
        columns = _table_lines(arcsine, _COLUMN_MARGIN, _COLUMNS_PER_UNIT)
        table = np.array(
            [[galerkin(np.exp(row), np.sin(column), _TABLE_MODES)[:count] for column in columns] for row in rows]
        )
        relative = [RectBivariateSpline(rows, columns, table[..., k]).ev(log_stiffness, arcsine) for k in range(count)]
        unit = np.where(share < 1, self._string_frequency, 0.0)
        return np.stack(relative, axis=-1) * unit[..., None]

    def scaled(self, **factors: Floats | float) -> "MovingSpan":
        """A copy with the named fields multiplied."""
        return replace(self, **{name: getattr(self, name) * factor for name, factor in factors.items()})

    @property
    def _relative_stiffness(self) -> Floats:
        """The share that bending adds to the tension's restoring force, in the first mode."""
        return np.maximum(self.bending_stiffness * (np.pi / self.length) ** 2 / self.tension, _MIN_STIFFNESS)

    @property
    def _string_frequency(self) -> Floats:
        """The first frequency of the same span as a still string."""
        return np.pi / self.length * np.sqrt(self.tension / self.mass_per_length)


def galerkin(stiffness: float, share: float, modes: int) -> Floats:
    """A span's frequencies over the first of a still string, rising, from so many sine `modes`.

    `stiffness` is EI·(π/L)²/T, and `share` is the speed over the critical one.
    """
    order = np.arange(1, modes + 1)
    speed = share * np.sqrt(1 + stiffness)  # over that of a wave on the string
    even = order[1::2, None]
    odd = order[None, ::2]
    matrix = np.diag(order * np.sqrt(stiffness * order**2 + 1 - speed**2))
    matrix[1::2, ::2] = 8 * speed / np.pi * even * odd / (even**2 - odd**2)
    return np.linalg.svd(matrix, compute_uv=False)[::-1]


def _table_lines(values: Floats, margin: float, per_unit: int) -> Floats:
    """Evenly spaced rows or columns that cover the values."""
    return np.linspace(values.min() - margin, values.max() + margin, _MIN_TABLE_LINES + int(per_unit * np.ptp(values)))
