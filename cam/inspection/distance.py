"""Distances of many points from a wall, quickly: each finds a landmark near it, and walks from there to its segment."""

from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree

from profiles.geometry.contour import Contour
from profiles.geometry.plane import Floats, Indices, Vectors, to_xy

_LANDMARKS = 6000
_MOST_STEPS = 12
_AT_ONCE = 1 << 15  # points; they then stay in the processor's cache
_CORNER = 0.01  # radians


class Reading(NamedTuple):
    """`distance` is positive out of the material, and grows along `normal`. `place` is the distance round the wall."""

    distance: Floats
    normal: Vectors
    segment: Indices
    place: Floats

    def only(self, chosen: np.ndarray | slice) -> "Reading":
        return Reading(self.distance[chosen], self.normal[chosen], self.segment[chosen], self.place[chosen])


class Gauge:
    def __init__(self, wall: Contour) -> None:
        self.wall, self.lap = wall, float(wall.length.sum())
        self._middles, self._spacing = np.cumsum(wall.length) - wall.length / 2, self.lap / max(_LANDMARKS, len(wall))
        places = np.arange(0.5, self.lap / self._spacing) * self._spacing
        self.landmarks, self.normals = wall.at_distance(places)
        self._owner = np.searchsorted(self._middles + wall.length / 2, places).clip(max=len(wall) - 1)
        self.tree = KDTree(to_xy(self.landmarks), leafsize=24, balanced_tree=False)
        sharp = np.flatnonzero(np.abs(wall.turns) > _CORNER)
        ends = self._middles + wall.length / 2
        self._corners = np.sort([-np.inf, *(ends - wall.length)[sharp], *ends[wall.preceding[sharp]], np.inf])

    def read(self, points: Vectors, near: Indices | None = None) -> Reading:
        """`near` are the segments of an earlier reading, if the points have hardly moved since."""
        batches = (slice(first, first + _AT_ONCE) for first in range(0, max(len(points), 1), _AT_ONCE))
        parts = [self._read(points[batch], None if near is None else near[batch]) for batch in batches]
        return Reading(*map(np.concatenate, zip(*parts, strict=True)))

    def _read(self, points: Vectors, near: Indices | None) -> Reading:
        wall = self.wall
        segment = self._owner[self.tree.query(to_xy(points))[1]] if near is None else near.copy()
        along, going, came = wall.foot(segment, points), np.arange(len(points)), np.zeros(len(points))
        for _ in range(_MOST_STEPS):
            way = np.sign(along[going]) * (np.abs(along[going]) > wall.length[segment[going]] / 2)
            onwards = (way != 0) & (way != -came)  # one that turns back lies off a vertex
            going, came = going[onwards], way[onwards]
            if not going.size:
                break
            segment[going] = np.where(came > 0, wall.following[segment[going]], wall.preceding[segment[going]])
            along[going] = wall.foot(segment[going], points[going])
        half = wall.length[segment] / 2
        beyond, along = np.abs(along) > half, along.clip(-half, half)
        distance, normal, place = (
            wall.beside(segment, points),
            wall.normal(segment, along),
            self._middles[segment] + along,
        )
        off = np.flatnonzero(beyond)
        vertex = np.where(along[off] > 0, wall.following[segment[off]], segment[off])
        off, vertex = off[sharp := np.abs(wall.turns[vertex]) > _CORNER], vertex[sharp]
        away, side = points[off] - wall.start[vertex], np.sign(wall.turns[vertex])
        distance[off], normal[off] = side * np.abs(away), side * np.exp(1j * np.angle(away))

        # Inside a corner, the wall across it may be nearer than the one that the walk found.
        after = np.searchsorted(self._corners, place)
        room = np.minimum(self._corners[after] - place, place - self._corners[after - 1])
        doubtful = ~beyond & (room < np.minimum(np.abs(distance) + 2 * self._spacing, 6 * self._spacing))
        doubtful[going] = True
        if doubtful.any():
            distance[doubtful], normal[doubtful] = wall.signed_distance(points[doubtful])
            segment[doubtful], exact, _ = wall.nearest(points[doubtful])
            place[doubtful] = self._middles[segment[doubtful]] + exact
        return Reading(distance, normal, segment, place)
