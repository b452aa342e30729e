"""The smooth pieces of which an outline is made.

A piece is an exact line or arc, or a stretch of a curve that a formula gives. The curves of one formula are a *family*,
such as all the flanks of a gear. A *chain* is a sequence of pieces, each of which starts where the last one ends.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, Protocol

import numpy as np

from profiles.curves.pitch_curve import PitchCurve
from profiles.geometry.plane import Floats, Indices, Vectors
from profiles.geometry.segments import Segments

# What a piece is to its part. A "back" closes a sector gear, and an "edge" belongs to no tooth.
Role = Literal["tip", "tip fillet", "flank", "root fillet", "root", "back", "belt", "edge"]

_ARC_WITHIN = 5e-7  # mm, and radians at its start: a stretch that is as near to an arc is that arc
_PROBES = np.linspace(0, 1, 9)  # the fractions of a stretch at which it is compared with an arc


@dataclass(frozen=True, slots=True)
class ArcPiece:
    """An exact arc, or with no bulge an exact line."""

    role: Role
    start: complex
    end: complex
    bulge: float = 0.0

    def trace(self, fraction: Floats) -> tuple[Vectors, Vectors]:
        """Points and unit tangents, for fractions from 0 at the start to 1 at the end."""
        arc = Segments(np.array([self.start]), np.array([self.end]), np.array([self.bulge]))
        segment = np.zeros(fraction.shape, np.intp)
        along = (fraction - 0.5) * arc.length
        return arc.point(segment, along), 1j * arc.normal(segment, along)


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
        """Points and unit tangents, for fractions from 0 at the start to 1 at the end."""
        point, tangent = self.family.trace(np.array(self.member), self.first + fraction * (self.last - self.first))
        return point, tangent if self.last > self.first else -tangent


Piece = ArcPiece | FamilyPiece


class Batch:
    """The pieces of one family, traced together. `numbers` are their places in the chain that they came from."""

    def __init__(self, pieces: list[FamilyPiece], numbers: list[int]) -> None:
        self.pieces = pieces
        self.numbers = np.array(numbers)
        self._member = np.array([piece.member for piece in pieces])
        self._first, self._run = np.array([(piece.first, piece.last - piece.first) for piece in pieces]).T

    def trace(self, piece: Indices, fraction: Floats) -> tuple[Vectors, Vectors]:
        """Points and unit tangents at fractions of the pieces with those indices. The arguments broadcast."""
        at = self._first[piece] + fraction * self._run[piece]
        points, tangents = self.pieces[0].family.trace(self._member[piece], at)
        return points, tangents * np.sign(self._run[piece])


def batches(chain: Sequence[Piece]) -> list[Batch]:
    """The pieces of a chain that are no lines or arcs, in one batch for each family."""
    groups: dict[int, tuple[list[FamilyPiece], list[int]]] = {}
    for number, piece in enumerate(chain):
        if isinstance(piece, FamilyPiece):
            pieces, numbers = groups.setdefault(id(piece.family), ([], []))
            pieces.append(piece)
            numbers.append(number)
    return [Batch(*group) for group in groups.values()]


def arc_pieces(role: Role, segments: Segments) -> list[Piece]:
    """Each of the lines and arcs as a piece with that `role`."""
    columns = segments.start.tolist(), segments.end.tolist(), segments.bulge.tolist()
    return [ArcPiece(role, *arc) for arc in zip(*columns, strict=True)]


@dataclass(frozen=True, slots=True)
class Parallel:
    """The curve `inset` (mm) inside a pitch curve, as a family of one whose parameter is that curve's arc length."""

    curve: PitchCurve
    inset: float

    def trace(self, member: Indices, at: Floats) -> tuple[Vectors, Vectors]:
        """Points and unit tangents beside the arc lengths `at`, whatever the `member`."""
        point, tangent, _ = self.curve.frame(at)
        return point + 1j * tangent * self.inset, tangent

    def pieces(self, role: Role, first: Floats, last: Floats) -> list[Piece]:
        """A piece between each pair of arc lengths. It is a true line or arc wherever the curve is one."""
        members = np.arange(len(first))[:, None]
        points, tangents = self.trace(members, first[:, None] + (last - first)[:, None] * _PROBES)
        tangents = tangents * np.sign(last - first)[:, None]
        turn = np.angle(tangents[:, 1:] / tangents[:, :-1]).sum(axis=1)
        arcs = Segments(points[:, 0], points[:, -1], np.where(np.abs(turn) < _ARC_WITHIN, 0, np.tan(turn / 4)))
        distance_error = np.abs(arcs.beside(members, points)).max(axis=1)
        direction_error = np.abs(arcs.start_tangent - tangents[:, 0])
        exact = ((distance_error < _ARC_WITHIN) & (direction_error < _ARC_WITHIN)) | bool(self.curve.circle)
        return [
            arc if is_exact else FamilyPiece(role, self, 0, start, end)
            for arc, is_exact, start, end in zip(arc_pieces(role, arcs), exact, first, last, strict=True)
        ]
