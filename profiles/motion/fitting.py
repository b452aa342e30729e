"""Smooth functions through the rows of a motion table.

A pulley's curvature follows its law's third derivative, which a spline through rounded rows would turn into noise. So
each fit is the simplest that keeps within a tolerance of the rows, and a spline is the last resort.
"""

from collections.abc import Callable

import numpy as np
from numpy.polynomial import Chebyshev
from scipy.interpolate import BSpline, make_interp_spline

from profiles.geometry.plane import Floats
from profiles.motion.turning import harmonics

AngleFunction = Callable[[Floats], Floats]  # of the driver angle in radians

_MAX_HARMONICS = 48
_ROWS_PER_HARMONIC = 3  # a harmonic has two terms; with fewer rows it would follow their rounding
_MAX_DEGREE = 30
_ROWS_PER_DEGREE = 2  # likewise
_FEW_ROWS = 30  # through fewer, a spline's free ends would swing wildly


def fewest_harmonics(phi: Floats, values: Floats, period: float, tolerance: float) -> AngleFunction:
    """The shortest Fourier series that misses no row by more than `tolerance`, or else a periodic spline.

    The rows are the `values` at the driver angles `phi`, within one `period` and without a repeat of the first.
    """

    def waves(at: Floats, count: int) -> Floats:
        return np.column_stack([np.ones(len(at)), harmonics(at * (2 * np.pi) / period, count).view(float)])

    for count in range(1, min(len(phi) // _ROWS_PER_HARMONIC, _MAX_HARMONICS) + 1):
        terms = np.linalg.lstsq(waves(phi, count), values)[0]
        if np.abs(waves(phi, count) @ terms - values).max() <= tolerance:
            return lambda at: waves(at, len(terms) // 2) @ terms
    return periodic_spline(np.append(phi, phi[0] + period), np.append(values, values[0]))


def lowest_degree(phi: Floats, values: Floats, unit: float, tolerance: float) -> AngleFunction:
    """The polynomial of least degree that misses no row by more than `tolerance`, or else a spline through them.

    `values` and `tolerance` are in the table's own unit. The function gives the values multiplied by `unit`.
    """
    for degree in range(1, min(len(phi) // _ROWS_PER_DEGREE, _MAX_DEGREE) + 1):
        polynomial = Chebyshev.fit(phi, values * unit, degree, full=True)[0]  # `full`, or it warns of a poor rank
        if np.abs(polynomial(phi) / unit - values).max() <= tolerance:
            return polynomial
    calm_end = [(3, 0.0), (4, 0.0)]  # no third or fourth derivative
    ends = (calm_end, calm_end) if len(phi) < _FEW_ROWS else None
    return make_interp_spline(phi, values * unit, k=5, bc_type=ends)


def periodic_spline(phi: Floats, values: Floats) -> BSpline:
    """The periodic quintic spline through the values, of which the last is taken to repeat the first."""
    return make_interp_spline(phi, np.append(values[:-1], values[0]), k=5, bc_type="periodic")
