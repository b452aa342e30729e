"""The least-squares circle."""

from typing import NamedTuple

import numpy as np

from profiles.geometry.plane import Vectors

_MOST_STEPS = 100


class Circle(NamedTuple):
    """`roundness` is the range of the points' distances from its centre."""

    centre: complex
    radius: float
    roundness: float


def rough_centre(points: Vectors) -> complex:
    """Of the algebraic fit. Unlike the mean, it hardly moves where points are bunched or missing."""
    local = points - points.mean()
    terms = np.column_stack([2 * local.real, 2 * local.imag, np.ones(len(local))])
    x, y, _ = np.linalg.lstsq(terms, np.abs(local) ** 2)[0]
    return complex(points.mean() + x + 1j * y)


def fit_circle(points: Vectors) -> Circle:
    """It minimises the squared radial distances, by Gauss-Newton steps that are halved if they do not help."""
    centre = rough_centre(points)
    for _ in range(_MOST_STEPS):
        radii, outward = np.abs(points - centre), np.exp(1j * np.angle(points - centre))
        outward -= outward.mean()
        step = complex(*np.linalg.lstsq(np.column_stack([outward.real, outward.imag]), radii - radii.mean())[0])
        while abs(step) > 1e-6 and np.abs(points - centre - step).std() > radii.std():
            step /= 2
        centre += step
        if abs(step) < 1e-11:
            break
    radii = np.abs(points - centre)
    return Circle(centre, float(radii.mean()), float(np.ptp(radii)))
