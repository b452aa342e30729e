"""The smooth pieces of which an outline is made."""

from dataclasses import dataclass
from typing import Literal, Protocol

import numpy as np

from profiles.curves.pitch_curve import PitchCurve
from profiles.plane import Floats, Indices, Vectors
from profiles.segments import Segments

Role = Literal["tip", "tip fillet", "flank", "root fillet", "root", "back", "belt"]


class Piece(Protocol):
    @property
    def role(self) -> Role: ...

    def trace(self, fraction: Floats) -> tuple[Vectors, Vectors]:
        """Points and unit tangents, for fractions from 0 at the start to 1 at the end."""


@dataclass(frozen=True, slots=True)
class ArcPiece:
    """An exact arc, or with no bulge an exact line."""

    role: Role
    start: complex
    end: complex
    bulge: float = 0.0

    def trace(self, fraction: Floats) -> tuple[Vectors, Vectors]:
        arc = Segments(np.array([self.start]), np.array([self.end]), np.array([self.bulge]))
        position = np.zeros(fraction.shape, np.intp), (fraction - 0.5) * arc.length
        return arc.point(*position), 1j * arc.normal(*position)


class Family(Protocol):
    """Curves of one formula, numbered, so that all the teeth of a part are worked out in one call."""

    def trace(self, member: Indices, at: Floats) -> tuple[Vectors, Vectors]:
        """Points, and unit tangents in the direction in which `at` grows. The arguments broadcast."""


@dataclass(frozen=True, slots=True)
class FamilyPiece:
    """One member of a family, between two values of its parameter."""

    role: Role
    family: Family
    member: int
    first: float
    last: float

    def trace(self, fraction: Floats) -> tuple[Vectors, Vectors]:
        point, tangent = self.family.trace(np.array(self.member), self.first + fraction * (self.last - self.first))
        return point, tangent if self.last > self.first else -tangent


@dataclass(frozen=True, slots=True)
class ParallelPiece:
    """The curve `inset` inside a pitch curve, between two of its arc lengths."""

    role: Role
    curve: PitchCurve
    inset: float
    first: float
    last: float

    def trace(self, fraction: Floats) -> tuple[Vectors, Vectors]:
        point, tangent, _ = self.curve.frame(self.first + fraction * (self.last - self.first))
        return point + 1j * tangent * self.inset, tangent if self.last > self.first else -tangent
