"""Where a taut belt would stand off a pulley.

A spline ripples beside a flat, so the sign of its curvature says little. The gap under its convex hull says all.
"""

import numpy as np
from scipy.spatial import ConvexHull

from profiles.base.checks import Check, at_most
from profiles.base.errors import PitchlineError
from profiles.curves.spline import PeriodicSpline
from profiles.geometry.plane import Indices, Vectors, at_polar, cross, edges, to_xy, unit

DEEPEST_HOLLOW = 0.01  # mm


def check_hollow(spline: PeriodicSpline) -> Check:
    """Refuses a curve that is really concave."""
    where, depth = _deepest_hollow(spline)
    problem = (
        f"the pulley is concave near {at_polar(where)}: a taut belt would stand {depth:.3f} mm off it, and "
        f"{DEEPEST_HOLLOW:g} mm is allowed. Make the curve convex there, or set or raise `smooth` on digitised points."
    )
    if depth > DEEPEST_HOLLOW:
        raise PitchlineError(problem)
    return at_most("hollow under the belt", depth, DEEPEST_HOLLOW, problem)


def on_hull(polygon: Vectors) -> Indices:
    """Which corners of a simple counter-clockwise polygon a belt touches, in order."""
    sides = edges(polygon)
    if cross(sides, np.roll(sides, -1)).min() > 0:
        return np.arange(len(polygon))
    return np.sort(ConvexHull(to_xy(polygon)).vertices)


def _deepest_hollow(spline: PeriodicSpline) -> tuple[complex, float]:
    """The place and depth of the largest gap between a simple counter-clockwise curve and a belt round it."""
    points = spline.derivative(spline.subdivided(8192, 4))
    touching = on_hull(points)
    span = np.searchsorted(touching, np.arange(len(points)), side="right") - 1
    first, last = points[touching[span]], points[touching[(span + 1) % len(touching)]]
    depth = np.abs(cross(unit(last - first), points - first))
    return complex(points[depth.argmax()]), float(depth.max())
