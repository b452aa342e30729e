"""Distances of many points from a wall, quickly.

Each point finds the nearest of some thousand samples of the wall in a k-d tree, and walks from that sample's segment to
the one that it lies beside. The few points for which the walk may be wrong are then measured exactly.
"""

from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree

from profiles.geometry.contour import Contour
from profiles.geometry.plane import Floats, Indices, Mask, Vectors, to_xy

_MIN_SAMPLES = 6000  # close enough that the nearest one lies on the right stretch of a fine tooth
_MAX_WALK = 12  # segments; a point that has not arrived by then is measured exactly
_CHUNK = 1 << 15  # points at once; they then stay in the processor's cache
_CORNER = 0.01  # radians of turn at a vertex, above which the wall is not smooth there
_CORNER_MARGIN = 2  # sample spacings, added to a point's distance, within which a corner may mislead the walk
_CORNER_REACH = 6  # sample spacings, beyond which no corner does


class Projection(NamedTuple):
    """Points projected onto a wall. Each array has an entry for each point.

    `distance` is in mm, positive out of the material, and grows along the unit `normal`. The nearest place on the wall
    lies on that `segment`, `arc_length` mm round the wall from its start.
    """

    distance: Floats
    normal: Vectors
    segment: Indices
    arc_length: Floats

    def select(self, chosen: Indices) -> "Projection":
        """The projection of the `chosen` points alone."""
        return Projection(self.distance[chosen], self.normal[chosen], self.segment[chosen], self.arc_length[chosen])


class DistanceField:
    """The signed distance from a `wall`, prepared for many points.

    `samples` are evenly spaced points round the wall's `perimeter`, with their outward `normals`, in a k-d `tree`.
    """

    def __init__(self, wall: Contour) -> None:
        self.wall = wall
        self.perimeter = float(wall.length.sum())
        self._middles = np.cumsum(wall.length) - wall.length / 2
        self._spacing = self.perimeter / max(_MIN_SAMPLES, len(wall))
        ends = self._middles + wall.length / 2

        arc_lengths = np.arange(0.5, self.perimeter / self._spacing) * self._spacing
        self.samples, self.normals = wall.at_distance(arc_lengths)
        self._sample_segments = np.searchsorted(ends, arc_lengths).clip(max=len(wall) - 1)
        self.tree = KDTree(to_xy(self.samples), leafsize=24, balanced_tree=False)

        # Each corner is listed from both sides, as the arc length jumps where a contour closes.
        sharp = np.flatnonzero(np.abs(wall.turns) > _CORNER)
        self._corners = np.sort([-np.inf, *(ends - wall.length)[sharp], *ends[wall.preceding[sharp]], np.inf])

    def reach_from(self, centre: complex) -> float:
        """The distance from `centre` to the farthest place on the wall, in mm."""
        return np.abs(self.samples - centre).max()

    def project(self, points: Vectors, near: Indices | None = None) -> Projection:
        """Project `points`, of shape (n,), onto the wall.

        If they have hardly moved since an earlier projection, pass its segments as `near` to save the search.
        """
        projections = []
        for first in range(0, max(len(points), 1), _CHUNK):
            chunk = slice(first, first + _CHUNK)
            projections.append(self._project(points[chunk], None if near is None else near[chunk]))
        return Projection(*map(np.concatenate, zip(*projections, strict=True)))

    def _project(self, points: Vectors, near: Indices | None) -> Projection:
        wall = self.wall
        segment, along, still_walking = self._walk(points, near)
        half_length = wall.length[segment] / 2
        past_end = np.abs(along) > half_length
        along = along.clip(-half_length, half_length)
        distance = wall.beside(segment, points)
        normal = wall.normal(segment, along)
        arc_length = self._middles[segment] + along

        # A point past the end of its segment, at a corner, is measured from the vertex.
        at_end = np.flatnonzero(past_end)
        vertex = np.where(along[at_end] > 0, wall.following[segment[at_end]], segment[at_end])
        is_corner = np.abs(wall.turns[vertex]) > _CORNER
        at_corner, corner = at_end[is_corner], vertex[is_corner]
        from_corner = points[at_corner] - wall.start[corner]
        side = np.sign(wall.turns[corner])
        distance[at_corner] = side * np.abs(from_corner)
        normal[at_corner] = side * np.exp(1j * np.angle(from_corner))

        # Inside a corner, the wall across it may be nearer than the one that the walk found.
        uncertain = ~past_end & self._near_corner(arc_length, distance)
        uncertain[still_walking] = True
        if uncertain.any():
            distance[uncertain], normal[uncertain] = wall.signed_distance(points[uncertain])
            segment[uncertain], exactly_along, _ = wall.nearest(points[uncertain])
            arc_length[uncertain] = self._middles[segment[uncertain]] + exactly_along
        return Projection(distance, normal, segment, arc_length)

    def _walk(self, points: Vectors, near: Indices | None) -> tuple[Indices, Floats, Indices]:
        """Each point's segment, its foot's distance from that segment's middle, and the points that did not arrive."""
        wall = self.wall
        segment = self._sample_segments[self.tree.query(to_xy(points))[1]] if near is None else near.copy()
        along = wall.foot(segment, points)
        walking = np.arange(len(points))
        last_direction = np.zeros(len(points))
        for _ in range(_MAX_WALK):
            past_end = np.abs(along[walking]) > wall.length[segment[walking]] / 2
            direction = np.sign(along[walking])
            onwards = past_end & (direction != -last_direction)  # one that turns back lies off a vertex
            walking = walking[onwards]
            last_direction = direction[onwards]
            if not walking.size:
                break
            current = segment[walking]
            segment[walking] = np.where(last_direction > 0, wall.following[current], wall.preceding[current])
            along[walking] = wall.foot(segment[walking], points[walking])
        return segment, along, walking

    def _near_corner(self, arc_length: Floats, distance: Floats) -> Mask:
        next_corner = np.searchsorted(self._corners, arc_length)
        to_corner = np.minimum(self._corners[next_corner] - arc_length, arc_length - self._corners[next_corner - 1])
        return to_corner < np.minimum(np.abs(distance) + _CORNER_MARGIN * self._spacing, _CORNER_REACH * self._spacing)
