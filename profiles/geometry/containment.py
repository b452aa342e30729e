"""Which closed contours lie in which, and which of them touch or cross."""

from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import Any, Literal, NamedTuple

import numpy as np
import shapely

from profiles.geometry.contour import Contour
from profiles.geometry.plane import Indices, to_xy

OUTERMOST = -1  # in place of a parent

_ACCURACY = 0.0002  # mm, of the polygons that stand for contours
_NEAR = 2.5 * _ACCURACY  # mm between the polygons of two contours that may touch
_OVERLAP = 0.005  # mm by which two contours may overlap and still only touch
_COPY = 0.02  # mm between two contours that are one drawn twice

Geometry = Any  # one of shapely's, which has no types


class Contact(NamedTuple):
    """Two contours that meet, by their numbers, and a place `where` they do. A "copy" meets it all round."""

    larger: int
    smaller: int
    kind: Literal["copy", "touch", "cross"]
    where: complex


def polygon_of(contour: Contour, accuracy: float = _ACCURACY) -> Geometry:
    """The area that a contour encloses, whichever way it runs, to within `accuracy` mm."""
    points = to_xy(contour.polyline(accuracy).round(7))
    polygon = shapely.polygons(np.concatenate([points, points[:1], points[:1]]))
    if polygon.is_valid:
        return polygon
    # In a thin wedge, the chords of two arcs can cross where the arcs do not.
    return shapely.make_valid(polygon, method="structure", keep_collapsed=False)


def first_point(geometry: Geometry) -> complex:
    """A point of a shapely geometry that is not empty, as x + iy."""
    return complex(*shapely.get_coordinates(geometry)[0])


class Containment:
    """How `loops` lie to each other. They come largest first, and none crosses itself."""

    def __init__(self, loops: Sequence[Contour]) -> None:
        self.polygons = np.array([polygon_of(loop) for loop in loops], object)
        self._tree = shapely.STRtree(self.polygons)

    @cached_property
    def parents(self) -> Indices:
        """For each loop, the number of the smallest one round it, or OUTERMOST."""
        inner, outer = shapely.STRtree(shapely.point_on_surface(self.polygons)).query(self.polygons, "contains")[::-1]
        parents = np.full(len(self.polygons), OUTERMOST)
        np.maximum.at(parents, inner[outer < inner], outer[outer < inner])
        return parents

    @cached_property
    def depths(self) -> Indices:
        """For each loop, how many lie round it: an even number for a part's outline, and an odd one for a hole."""
        depths = np.zeros(len(self.polygons), np.intp)
        for number, parent in enumerate(self.parents):
            if parent != OUTERMOST:
                depths[number] = depths[parent] + 1
        return depths

    def around(self, point: complex) -> int:
        """The number of the smallest loop round a point, or OUTERMOST."""
        return int(self._tree.query(shapely.Point(point.real, point.imag), "within").max(initial=OUTERMOST))

    def contacts(self) -> Iterator[Contact]:
        """Each pair of loops that meet."""
        edges = shapely.boundary(self.polygons)
        pairs = shapely.STRtree(edges).query(edges, "dwithin", _NEAR)
        for larger, smaller in sorted(pairs[:, pairs[0] < pairs[1]].T.tolist()):
            yield self._contact(larger, smaller, edges[larger], edges[smaller])

    def _contact(self, larger: int, smaller: int, larger_edge: Geometry, smaller_edge: Geometry) -> Contact:
        one, other = self.polygons[larger], self.polygons[smaller]
        where = first_point(shapely.shortest_line(larger_edge, smaller_edge))
        if other.area > one.area / 2 and _is_thinner(one.symmetric_difference(other), _COPY):
            return Contact(larger, smaller, "copy", where)
        overlap = one.intersection(other)
        if _is_thinner(overlap, _OVERLAP) or _is_thinner(other.difference(one), _OVERLAP):
            return Contact(larger, smaller, "touch", where)
        # They may touch in one place and cross in another.
        meetings = shapely.get_coordinates(larger_edge.intersection(smaller_edge))
        distances = shapely.distance(shapely.points(meetings), overlap.buffer(-_OVERLAP / 2))
        return Contact(larger, smaller, "cross", complex(*meetings[distances.round(2).argmin()]))


def _is_thinner(area: Geometry, width: float) -> bool:
    return bool(area.buffer(-width / 2).is_empty)
