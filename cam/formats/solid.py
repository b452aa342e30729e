"""A part as a cadquery solid, from z = 0 up to its width, with one face for each piece of the outline."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from scipy.interpolate import CubicSpline

from cam.formats.kernel import cadquery as cq
from profiles.errors import PitchlineError
from profiles.part import Part
from profiles.pieces import ArcPiece, Piece
from profiles.plane import Floats, Vectors, cross, place, to_vectors, to_xy
from profiles.teeth.band import Band

_ACCURACY = 0.00005  # mm
_MOST_SPANS = 1024


def make_solid(part: Part) -> Any:
    wires = [_wire(part.outline), *(_circle(*hole) for hole in part.round_holes)]
    outer, *inner = [_circle(0j, part.body.rim), *wires] if part.body.rim else wires
    return cq.Solid.extrudeLinear(outer, inner, (0, 0, part.body.width))


def make_band(band: Band) -> Any:
    return cq.Solid.extrudeLinear(_wire(band.outside), [_wire(band.inside)], (0, 0, band.width))


def _circle(centre: complex, diameter: float) -> Any:
    return cq.Wire.makeCircle(diameter / 2, (centre.real, centre.imag, 0), (0, 0, 1))


def _wire(pieces: Sequence[Piece]) -> Any:
    return cq.Wire.assembleEdges([_edge(piece) for piece in pieces])


def _edge(piece: Piece) -> Any:
    if not isinstance(piece, ArcPiece):
        points, tangents, knots = _spline_data(piece)
        return cq.Edge.makeSpline(_vectors(points), _vectors(tangents[[0, -1]]), parameters=knots.tolist(), scale=False)
    start, middle, end = _vectors(piece.trace(np.array([0, 0.5, 1]))[0])
    return cq.Edge.makeThreePointArc(start, middle, end) if piece.bulge else cq.Edge.makeLine(start, end)


def _spline_data(piece: Piece) -> tuple[Vectors, Vectors, Floats]:
    """Points, tangents and knots of a cubic spline, clamped at both ends, that follows the piece."""
    spans = 2
    while True:
        points, tangents = piece.trace(np.linspace(0, 1, 4 * spans + 1))
        distance = np.concatenate([[0], np.cumsum(np.abs(np.diff(points)))])
        ends = [(1, tangent) for tangent in to_xy(tangents[[0, -1]])]
        spline = CubicSpline(distance[::4], to_xy(points[::4]), bc_type=ends)
        if np.abs(cross(tangents, to_vectors(spline(distance)) - points)).max() <= _ACCURACY:
            return points[::4], tangents[::4], distance[::4]
        if spans == _MOST_SPANS:
            raise PitchlineError(f"no smooth face follows the {piece.role} near {place(points[0])}. Smooth the curve.")
        spans *= 2


def _vectors(vectors: Vectors) -> list[Any]:
    return [cq.Vector(vector.real, vector.imag, 0) for vector in vectors]
