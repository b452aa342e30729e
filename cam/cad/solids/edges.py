"""A flat part's boundaries as exact curves, for solid models. Lengths are in mm."""

from collections.abc import Sequence
from typing import NamedTuple

from profiles.parts.part import PartGeometry
from profiles.parts.pieces import ArcPiece, Piece, arc_pieces
from profiles.parts.spline_fit import Spline, fit_splines

_STRAIGHT = 1e-7  # mm of rise; a flatter arc is a line to the CAD kernel


class WholeCircle(NamedTuple):
    """A loop that is one circle. It starts on its +x side."""

    centre: complex
    radius: float
    counter_clockwise: bool


class LoopEdge(NamedTuple):
    """A line, an arc where it has a `bulge`, or a `spline`. It ends where the next one of its loop starts."""

    start: complex
    end: complex
    bulge: float = 0.0
    spline: Spline | None = None


Loop = WholeCircle | list[LoopEdge]


def part_loops(part: PartGeometry) -> list[Loop]:
    """Every boundary of a part at the level of its teeth, with the material on its left. The outer one comes first."""
    loops = [chain_loop(part.outline), *hole_loops(part)]
    if part.body.rim:
        loops.insert(0, WholeCircle(0j, part.body.rim / 2, counter_clockwise=True))
    return loops


def hole_loops(part: PartGeometry) -> list[Loop]:
    """The bore and the holes of a part, each running clockwise."""
    loops: list[Loop] = []
    if part.shaped_bore:
        loops.append(chain_loop(arc_pieces("edge", part.shaped_bore.contour)))
    for hole in part.round_holes:
        loops.append(WholeCircle(hole.centre, hole.diameter / 2, counter_clockwise=False))
    return loops


def chain_loop(pieces: Sequence[Piece]) -> Loop:
    """A closed chain of pieces as a loop, with a spline for each piece that is no line or arc."""
    first = pieces[0]
    if isinstance(first, ArcPiece):
        other_half_circle = ArcPiece(first.role, first.end, first.start, 1)
        if list(pieces) == [first, other_half_circle]:
            return WholeCircle((first.start + first.end) / 2, abs(first.end - first.start) / 2, counter_clockwise=True)

    splines = fit_splines(pieces)
    starts = [
        piece.start if isinstance(piece, ArcPiece) else splines[index].poles[0] for index, piece in enumerate(pieces)
    ]
    edges = []
    for index, piece in enumerate(pieces):
        start, end = starts[index], starts[(index + 1) % len(pieces)]
        if not isinstance(piece, ArcPiece):
            splines[index].poles[-1] = end
            edges.append(LoopEdge(start, end, spline=splines[index]))
        elif abs(piece.bulge * (end - start)) > 2 * _STRAIGHT:
            edges.append(LoopEdge(start, end, piece.bulge))
        else:
            edges.append(LoopEdge(start, end))
    return edges


def reversed_loop(loop: Loop) -> Loop:
    """The same loop, running the other way round."""
    if isinstance(loop, WholeCircle):
        return loop._replace(counter_clockwise=not loop.counter_clockwise)
    edges = []
    for start, end, bulge, spline in reversed(loop):
        reversed_spline = spline._replace(poles=spline.poles[::-1]) if spline else None
        edges.append(LoopEdge(end, start, -bulge, reversed_spline))
    return edges
