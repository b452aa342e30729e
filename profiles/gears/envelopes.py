"""The curves that a rack leaves on a gear, in closed form and for all teeth at once.

A *side* is one flank with its root fillet. Its `hand` is +1 at the leading end of a tooth along the track, and −1 at
the other. A point on a flank is given by its *reach*: how far along the line of action it lies from the pitch point
that generates it, positive towards the tip.
"""

from dataclasses import dataclass

import numpy as np

from profiles.curves.track import Track
from profiles.geometry.plane import Floats, Indices, Vectors, unit


@dataclass(frozen=True, eq=False)
class Flanks:
    """The envelopes of rack flanks that cross the pitch line at the arc lengths `crossing`."""

    track: Track
    angle: float
    crossing: Floats
    hand: Floats

    def at(self, side: Indices, reach: Floats) -> tuple[Vectors, Vectors, Floats]:
        """Points, outward normals, and a figure that is positive until the flank turns back on itself at a cusp."""
        hand, cos, sin = self.hand[side], np.cos(self.angle), np.sin(self.angle)
        point, tangent, curvature = self.track.frame(self.crossing[side] - hand * reach / cos)
        normal = tangent * (hand * cos - 1j * sin)
        return point + reach * normal, normal, sin + reach * curvature

    def trace(self, member: Indices, at: Floats) -> tuple[Vectors, Vectors]:
        point, normal, _ = self.at(member, at)
        return point, -1j * self.hand[member] * normal

    def under(self, side: Indices, reach: Floats) -> Floats:
        """About the arc length under a point of a flank."""
        return self.crossing[side] - self.hand[side] * reach * np.sin(self.angle) * np.tan(self.angle)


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
        """The reach at which a flank ends."""
        return -self.depth / np.sin(self.flanks.angle) - self.radius

    def floor(self, side: Indices) -> Floats:
        """The arc length at which a fillet meets the root."""
        flanks = self.flanks
        return flanks.crossing[side] + flanks.hand[side] * (
            self.depth * np.tan(flanks.angle) + self.radius / np.cos(flanks.angle)
        )

    def at(self, side: Indices, turn: Floats) -> tuple[Vectors, Vectors, Floats]:
        """Points, outward normals, and their speed with `turn`: on a straight track, the tip radius."""
        hand, cos, sin = self.flanks.hand[side], np.cos(turn), np.sin(turn)
        point, tangent, curvature = self.flanks.track.frame(self.floor(side) + hand * self.depth * cos / sin)
        normal, arm = tangent * (hand * cos - 1j * sin), self.depth / sin + self.radius
        return point - arm * normal, normal, self.radius + arm * curvature * self.depth / sin**2

    def trace(self, member: Indices, at: Floats) -> tuple[Vectors, Vectors]:
        point, normal, _ = self.at(member, at)
        return point, 1j * self.flanks.hand[member] * normal


@dataclass(frozen=True, eq=False)
class Lands:
    """Tips or roots. From 0 to 1, each runs between two arc lengths of the track at evenly changing height."""

    track: Track
    along: Floats  # shape (2, lands), as is `height`
    height: Floats

    def trace(self, member: Indices, at: Floats) -> tuple[Vectors, Vectors]:
        (first, last), (low, high) = self.along[:, member], self.height[:, member]
        point, tangent, curvature = self.track.frame(first + at * (last - first))
        height = low + at * (high - low)
        velocity = (last - first) * (1 + curvature * height) - 1j * (high - low)
        return point - 1j * tangent * height, tangent * unit(velocity)
