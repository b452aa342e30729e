"""The curves that a rack leaves on a gear, in closed form and for all teeth at once.

A *side* is one flank with its root fillet. Its `facing` is +1 if it faces forwards along the track, and −1 if it faces
backwards. A point on a flank is given by its *reach*: how far along the line of action it lies from the pitch point
that generates it, positive towards the tip. Lengths are in mm, and angles in radians.
"""

from dataclasses import dataclass

import numpy as np

from profiles.curves.track import Track
from profiles.geometry.plane import Floats, Indices, Vectors, unit


@dataclass(frozen=True, eq=False)
class Flanks:
    """The envelopes of rack flanks at the pressure `angle`, which cross the track at the arc lengths `crossing`."""

    track: Track
    angle: float
    crossing: Floats
    facing: Floats

    def at(self, side: Indices, reach: Floats) -> tuple[Vectors, Vectors, Floats]:
        """Points, outward normals, and the *regularity*, which is positive until the flank turns back at a cusp."""
        facing = self.facing[side]
        cos, sin = np.cos(self.angle), np.sin(self.angle)
        point, tangent, curvature = self.track.frame(self.crossing[side] - facing * reach / cos)
        normal = tangent * (facing * cos - 1j * sin)
        return point + reach * normal, normal, sin + reach * curvature

    def trace(self, member: Indices, at: Floats) -> tuple[Vectors, Vectors]:
        """Points of the sides `member` at the reaches `at`, and unit tangents towards the tips."""
        point, normal, _ = self.at(member, at)
        return point, -1j * self.facing[member] * normal

    def under(self, side: Indices, reach: Floats) -> Floats:
        """An estimate of the track's arc length under a point of a flank. It is exact on a straight track."""
        return self.crossing[side] - self.facing[side] * reach * np.sin(self.angle) * np.tan(self.angle)


@dataclass(frozen=True, eq=False)
class Trochoids:
    """The envelopes of the rack's tip circles, of that `radius`, whose centres lie `depth` inside the pitch line.

    The parameter is the angle between the fillet's normal and the pitch line: from the pressure angle to 90°.
    """

    flanks: Flanks
    depth: float
    radius: float

    @property
    def join(self) -> float:
        """The reach at which a flank ends and its fillet begins."""
        return -self.depth / np.sin(self.flanks.angle) - self.radius

    def floor(self, side: Indices) -> Floats:
        """The arc length at which a fillet meets the root."""
        flanks = self.flanks
        from_crossing = self.depth * np.tan(flanks.angle) + self.radius / np.cos(flanks.angle)
        return flanks.crossing[side] + flanks.facing[side] * from_crossing

    def at(self, side: Indices, turn: Floats) -> tuple[Vectors, Vectors, Floats]:
        """Points, outward normals, and their speed with `turn`. On a straight track, that is the tip radius."""
        facing = self.flanks.facing[side]
        cos, sin = np.cos(turn), np.sin(turn)
        point, tangent, curvature = self.flanks.track.frame(self.floor(side) + facing * self.depth * cos / sin)
        normal = tangent * (facing * cos - 1j * sin)
        arm = self.depth / sin + self.radius
        return point - arm * normal, normal, self.radius + arm * curvature * self.depth / sin**2

    def trace(self, member: Indices, at: Floats) -> tuple[Vectors, Vectors]:
        """Points of the sides `member` at the parameters `at`, and unit tangents towards the roots."""
        point, normal, _ = self.at(member, at)
        return point, 1j * self.flanks.facing[member] * normal


@dataclass(frozen=True, eq=False)
class Lands:
    """Tips of teeth, or their roots. Each runs between two arc lengths of the track at evenly changing height."""

    track: Track
    along: Floats  # shape (2, lands), as is `height`
    height: Floats

    def trace(self, member: Indices, at: Floats) -> tuple[Vectors, Vectors]:
        """Points and unit tangents of the lands `member`, at fractions from 0 at the start to 1 at the end."""
        first, last = self.along[:, member]
        first_height, last_height = self.height[:, member]
        rise = last_height - first_height
        point, tangent, curvature = self.track.frame(first + at * (last - first))
        height = first_height + at * rise
        velocity = (last - first) * (1 + curvature * height) - 1j * rise
        return point - 1j * tangent * height, tangent * unit(velocity)
