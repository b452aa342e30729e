"""Where a taut belt would stand off a pulley.

A spline ripples beside a flat, so the sign of its curvature says little. What counts is the gap under its convex hull.
"""

import numpy as np
from scipy.spatial import ConvexHull

from profiles.base.checks import Check, at_most
from profiles.base.errors import PitchlineError
from profiles.curves.spline import PeriodicSpline
from profiles.geometry.plane import Indices, Vectors, at_polar, cross, edges, to_xy, unit

DEEPEST_HOLLOW = 0.01  # mm by which a taut belt may stand off the pitch curve

_SAMPLES = 8192  # at least, round the curve
_SAMPLES_PER_ARC = 4


def check_hollow(spline: PeriodicSpline) -> Check:
    """Measure the deepest hollow of a pitch curve, and refuse the curve if a belt would not follow it there."""
    where, depth = _deepest_hollow(spline)
    problem = (
        f"the pulley is concave near {at_polar(where)}: a taut belt would stand {depth:.3f} mm off it, and "
        f"{DEEPEST_HOLLOW:g} mm is allowed. Make the curve convex there, or set or raise `smooth` on digitised points."
    )
    if depth > DEEPEST_HOLLOW:
        raise PitchlineError(problem, where=where)
    return at_most(
        "hollow under the belt",
        depth,
        DEEPEST_HOLLOW,
        problem,
        code="hollow-under-the-belt",
        where=where if depth else None,
    )


def on_hull(polygon: Vectors) -> Indices:
    """The indices, in order, of the corners of a simple counter-clockwise polygon that a belt round it touches."""
    sides = edges(polygon)
    is_convex = cross(sides, np.roll(sides, -1)).min() > 0
    if is_convex:
        return np.arange(len(polygon))
    return np.sort(ConvexHull(to_xy(polygon)).vertices)


def _deepest_hollow(spline: PeriodicSpline) -> tuple[complex, float]:
    """The place and depth of the largest gap between a simple counter-clockwise curve and a belt round it."""
    points = spline.derivative(spline.subdivided(_SAMPLES, _SAMPLES_PER_ARC))
    touching = on_hull(points)
    # Over each point, the belt runs straight from the last corner that it touched to the next.
    bridge = np.searchsorted(touching, np.arange(len(points)), side="right") - 1
    first = points[touching[bridge]]
    last = points[touching[(bridge + 1) % len(touching)]]
    depth = np.abs(cross(unit(last - first), points - first))
    return complex(points[depth.argmax()]), float(depth.max())
