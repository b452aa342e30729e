"""A closed chain of lines and arcs."""

from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from profiles.geometry.plane import Floats, Indices, Vectors, dot, polygon_area, unit
from profiles.geometry.segments import Segments

_AT_VERTEX = 1e-9  # mm; a position this near to a segment's end is at that vertex
_SMALL_SWEEP = 1e-4  # radians, below which a series is more exact than the closed form


class Contour(Segments):
    """Segments joined end to start, with the material on their left: outlines run counter-clockwise."""

    @classmethod
    def through(cls, vertices: ArrayLike, bulges: ArrayLike) -> "Contour":
        """Make the contour through vertices x + iy. Each bulge is that of the segment that starts at its vertex."""
        start = np.asarray(vertices, dtype=complex)
        return cls(start, np.roll(start, -1), np.asarray(bulges, dtype=float))

    @classmethod
    def circle(cls, centre: complex, radius: float) -> "Contour":
        """Make a counter-clockwise circle, of two halves."""
        return cls.through([centre + radius, centre - radius], [1, 1])

    @cached_property
    def area(self) -> float:
        """The area enclosed, in mm²: positive if the contour runs counter-clockwise."""
        sweep = self.sweep
        # (θ − sin θ) / θ² cancels badly for small θ, where its series is exact enough.
        lens = np.divide(sweep - np.sin(sweep), sweep**2, out=sweep / 6, where=np.abs(sweep) > _SMALL_SWEEP)
        return polygon_area(self.start) + float((self.length**2 * lens).sum() / 2)

    @cached_property
    def following(self) -> Indices:
        """For each segment, the index of the next one."""
        return np.arange(1, len(self) + 1) % len(self)

    @cached_property
    def preceding(self) -> Indices:
        """For each segment, the index of the one before it."""
        return self.following.argsort()

    @cached_property
    def turns(self) -> Floats:
        """The change of direction at the start of each segment, in radians: positive at a corner of the material."""
        return np.angle(self.start_tangent / self.end_tangent[self.preceding])

    def reversed(self) -> "Contour":
        """Return the same contour run the other way, which puts the material on its other side."""
        return Contour(self.end[::-1], self.start[::-1], -self.bulge[::-1])

    def counter_clockwise(self) -> "Contour":
        """Return the same contour, reversed if that makes it run counter-clockwise."""
        return self if self.area > 0 else self.reversed()

    def moved(self, shift: complex) -> "Contour":
        """Return a copy that is shifted by that vector."""
        return Contour(self.start + shift, self.end + shift, self.bulge)

    def restarted(self, segment: int) -> "Contour":
        """Return the same contour, starting from the middle of that segment, which is split there."""
        vertices = np.roll(self.start, -segment)
        bulges = np.roll(self.bulge, -segment)
        half = np.tan(self.sweep[segment] / 8)  # the bulge of each half
        return Contour.through([self.middle[segment], *vertices[1:], vertices[0]], [half, *bulges[1:], half])

    def signed_distance(self, points: Vectors) -> tuple[Floats, Vectors]:
        """How far each point lies out of the material (negative inside), and the direction in which that grows."""
        segment, along, distance = self.nearest(points)
        away = points - self.point(segment, along)
        normal = self.normal(segment, along)
        # Past a corner, one segment's normal can face away; the mean of both sides never does.
        at_vertex = np.abs(along) > self.length[segment] / 2 - _AT_VERTEX
        vertex = np.where(along > 0, self.following[segment], segment)
        corner_normal = -1j * (self.start_tangent[vertex] + self.end_tangent[self.preceding[vertex]])
        facing = np.where(at_vertex, corner_normal, normal)
        side = np.where(dot(away, facing) < 0, -1.0, 1.0)
        round_corner = at_vertex & (distance > _AT_VERTEX)
        normal[round_corner] = side[round_corner] * unit(away[round_corner])
        return side * distance, normal

    def at_distance(self, distance: Floats) -> tuple[Vectors, Vectors]:
        """Points and outward normals at distances round the contour from its first vertex."""
        ends = np.cumsum(self.length)
        distance = distance % ends[-1]
        segment = np.searchsorted(ends, distance)
        along = distance - ends[segment] + self.length[segment] / 2
        return self.point(segment, along), self.normal(segment, along)
