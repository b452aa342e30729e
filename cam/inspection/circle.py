"""The least-squares circle."""

from typing import NamedTuple

import numpy as np

from profiles.geometry.plane import Vectors

_MAX_STEPS = 100
_SETTLED = 1e-11  # mm; a step as short as this ends the fit
_SAFE_STEP = 1e-6  # mm; a shorter step is taken untested, as rounding hides what it gains


class FittedCircle(NamedTuple):
    """A circle fitted to measured points. `roundness` is the range of their distances from its centre, in mm."""

    centre: complex
    radius: float
    roundness: float


def algebraic_centre(points: Vectors) -> complex:
    """The centre of the algebraic circle fit. Unlike the mean, it hardly moves where points are bunched or missing."""
    local = points - points.mean()
    terms = np.column_stack([2 * local.real, 2 * local.imag, np.ones(len(local))])
    x, y, _ = np.linalg.lstsq(terms, np.abs(local) ** 2)[0]
    return complex(points.mean() + x + 1j * y)


def fit_circle(points: Vectors) -> FittedCircle:
    """Fit the circle that minimises the squared radial distances of three or more `points`.

    It takes Gauss-Newton steps from the algebraic fit, and halves a step that does not help.
    """
    centre = algebraic_centre(points)
    for _ in range(_MAX_STEPS):
        radii = np.abs(points - centre)
        outward = np.exp(1j * np.angle(points - centre))
        outward -= outward.mean()
        jacobian = np.column_stack([outward.real, outward.imag])
        step = complex(*np.linalg.lstsq(jacobian, radii - radii.mean())[0])
        while abs(step) > _SAFE_STEP and np.abs(points - centre - step).std() > radii.std():
            step /= 2
        centre += step
        if abs(step) < _SETTLED:
            break
    radii = np.abs(points - centre)
    return FittedCircle(centre, float(radii.mean()), float(np.ptp(radii)))
