"""A flat part's boundaries as exact curves, for solid models."""

from collections.abc import Sequence
from typing import NamedTuple

from profiles.parts.part import Hole, PartGeometry
from profiles.parts.pieces import ArcPiece, Piece, arc_pieces
from profiles.parts.spline_fit import Spline, fit_splines

_STRAIGHT = 1e-7  # mm of rise


class Circle(NamedTuple):
    """A whole circle, which starts on its +x side."""

    centre: complex
    radius: float
    counter_clockwise: bool


class Edge(NamedTuple):
    """A line, an arc where it has a `bulge`, or a `spline`. It ends where the next one starts."""

    start: complex
    end: complex
    bulge: float = 0.0
    spline: Spline | None = None


Loop = Circle | list[Edge]


def chain_loop(pieces: Sequence[Piece]) -> Loop:
    half = pieces[0]
    if isinstance(half, ArcPiece) and list(pieces) == [half, ArcPiece(half.role, half.end, half.start, 1)]:
        return Circle((half.start + half.end) / 2, abs(half.end - half.start) / 2, True)
    splines = fit_splines(pieces)
    starts = [p.start if isinstance(p, ArcPiece) else splines[k].poles[0] for k, p in enumerate(pieces)]
    edges = []
    for k, (piece, start, end) in enumerate(zip(pieces, starts, [*starts[1:], starts[0]], strict=True)):
        if isinstance(piece, ArcPiece):
            edges.append(Edge(start, end, piece.bulge if abs(piece.bulge * (end - start)) > 2 * _STRAIGHT else 0.0))
        else:
            splines[k].poles[-1] = end
            edges.append(Edge(start, end, 0.0, splines[k]))
    return edges


def hole_loop(hole: Hole) -> Circle:
    return Circle(hole.centre, hole.diameter / 2, False)


def hole_loops(part: PartGeometry) -> list[Loop]:
    shaped = [chain_loop(arc_pieces("edge", part.shaped_bore.contour))] if part.shaped_bore else []
    return [*shaped, *map(hole_loop, part.round_holes)]


def part_loops(part: PartGeometry) -> list[Loop]:
    """The outer one first."""
    rim = [Circle(0j, part.body.rim / 2, True)] if part.body.rim else []
    return [*rim, chain_loop(part.outline), *hole_loops(part)]
