"""Where lines and arcs cross."""

from typing import Any

import numpy as np
import shapely
from numpy.typing import NDArray

from profiles.geometry.plane import Floats, Indices, dot, to_xy
from profiles.geometry.segments import Segments

_PAST_END = 1e-8  # mm; a crossing this far beyond a segment's end still counts


def crossings(segments: Segments) -> tuple[Indices, Floats]:
    """Find every position at which one segment meets another, once for each of the two.

    Returns the segments' indices, and the distances along them from their middles. The second half of each array holds
    the partners of the first half.
    """
    reach = segments.length / 2 + _PAST_END
    boxes = bounding_boxes(segments, 2 * _PAST_END)
    pairs = shapely.STRtree(boxes).query(boxes)
    one, other = pairs[:, pairs[0] < pairs[1]]

    along = _meetings(segments, one, other).ravel()
    one, other = np.tile(one, 2), np.tile(other, 2)
    on_one = np.abs(along) <= reach[one]
    one, other, along = one[on_one], other[on_one], along[on_one]
    other_along = segments.foot(other, segments.point(one, along))
    on_both = np.abs(other_along) <= reach[other]
    return np.concatenate([one[on_both], other[on_both]]), np.concatenate([along[on_both], other_along[on_both]])


def bounding_boxes(segments: Segments, margin: float) -> NDArray[Any]:
    """A shapely box for each segment that holds it, with at least `margin` mm to spare."""
    spare = (margin + np.abs(segments.bulge * (segments.end - segments.start)) / 2)[:, None]
    starts, ends = to_xy(segments.start), to_xy(segments.end)
    return shapely.box(*(np.minimum(starts, ends) - spare).T, *(np.maximum(starts, ends) + spare).T)


def _meetings(segments: Segments, one: Indices, other: Indices) -> Floats:
    """The two positions on `one` that lie on the whole circle or line of `other`; NaN where there is none.

    From its middle, `one` is heading·u / (1 − iκu/2), with u = (2/κ)·tan(κ·along/2). Put into the equation of `other`,
    κ|p|²/2 = p·(i·heading), that leaves a quadratic in u, for lines and arcs alike.
    """
    bend, other_bend = segments.curvature[one], segments.curvature[other]
    heading = segments.heading[one]
    other_left = 1j * segments.heading[other]
    apart = segments.middle[one] - segments.middle[other]
    gradient = other_bend * apart - other_left
    constant = other_bend * np.abs(apart) ** 2 / 2 - dot(apart, other_left)
    linear = dot(gradient, heading)
    square = constant * bend**2 / 4 + bend * dot(gradient, 1j * heading) / 2 + other_bend / 2
    with np.errstate(all="ignore"):
        # This form of the two roots cancels nothing, and holds where the square term vanishes.
        q = -(linear + np.copysign(np.sqrt(linear**2 - 4 * square * constant), linear)) / 2
        u = np.array([q / square, constant / q])
        return np.where(bend == 0, u, 2 * np.arctan(bend * u / 2) / bend)
