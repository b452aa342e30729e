"""What must be known of a user's points, as a closed polygon, before a spline is laid through them."""

import numpy as np
import shapely
from scipy.spatial import KDTree

from profiles.geometry.plane import Indices, Vectors, to_xy


def convex_hull(points: Vectors) -> shapely.Geometry:
    """The points' convex hull. Noise hardly changes its `length` and `area`, as it does those of their polygon."""
    return shapely.MultiPoint(to_xy(points)).convex_hull


def repeated_points(points: Vectors, within: float) -> set[tuple[int, int]]:
    """Pairs of indices, the lower first, of points that lie `within` that distance of each other.

    If any point repeats the one just before it, only such pairs are given: that stays quick where thousands coincide.
    """
    repeated = np.flatnonzero(np.abs(np.diff(points)) <= within)
    if repeated.size:
        return {(index, index + 1) for index in repeated.tolist()}
    return KDTree(to_xy(points)).query_pairs(within)


def thinned(points: Vectors, spacing: float) -> Indices:
    """The indices of the points to keep so that neighbours, the last and the first too, are `spacing` apart or more."""
    kept = [0]
    for index in range(1, len(points)):
        from_previous = abs(points[index] - points[kept[-1]])
        from_first = abs(points[index] - points[0])
        if min(from_previous, from_first) >= spacing:
            kept.append(index)
    return np.array(kept)


def first_crossing(polygon: Vectors) -> tuple[int, int, complex] | None:
    """The indices of the first two sides of a closed polygon that cross or overlap, and where. None if none do."""
    if shapely.LinearRing(to_xy(polygon)).is_simple:
        return None
    sides = shapely.linestrings(to_xy(np.column_stack([polygon, np.roll(polygon, -1)])))
    tree = shapely.STRtree(sides)
    for side, line in enumerate(sides):
        for other in sorted(tree.query(line, "intersects")):
            are_neighbours = (other - side) % len(sides) in (1, len(sides) - 1)
            only_share_a_corner = are_neighbours and line.touches(sides[other])
            if other > side and not only_share_a_corner:
                x, y = shapely.shortest_line(line, sides[other]).coords[0]
                return side, int(other), complex(x, y)
    return None
