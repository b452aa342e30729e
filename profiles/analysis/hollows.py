"""Where a taut belt would stand off a pulley.

A spline ripples beside a flat, so the sign of its curvature says little. The gap under its convex hull says all.
"""

import numpy as np
from scipy.spatial import ConvexHull

from profiles.curves.spline import PeriodicSpline
from profiles.plane import cross, to_xy, unit

DEEPEST_HOLLOW = 0.01  # mm


def deepest_hollow(spline: PeriodicSpline) -> tuple[complex, float]:
    """The place and depth of the largest gap between a simple counter-clockwise curve and a belt round it."""
    points = spline.derivative(spline.subdivided(8192, 4))
    touching = np.sort(ConvexHull(to_xy(points)).vertices)
    span = np.searchsorted(touching, np.arange(len(points)), side="right") - 1
    first, last = points[touching[span]], points[touching[(span + 1) % len(touching)]]
    depth = np.abs(cross(unit(last - first), points - first))
    return complex(points[depth.argmax()]), float(depth.max())
