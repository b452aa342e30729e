"""Fitting tangent lines and arcs to smooth pieces.

A *biarc* is two arcs that meet tangentially and match a stretch's points and tangents at both ends. A stretch whose
biarc strays too far is halved.
"""

from collections.abc import Iterable

import numpy as np

from profiles.contour import Contour
from profiles.errors import PitchlineError
from profiles.pieces import ArcPiece, Piece
from profiles.plane import Floats, Vectors, place
from profiles.segments import Segments

_PROBES = np.linspace(0, 1, 25)
_PROBE_MARGIN = 0.9  # the worst error can lie between two probes
_MOST_HALVINGS = 14
_STRAIGHT = 1e-9  # a smaller bulge is rounding noise


def fit_contour(pieces: Iterable[Piece], accuracy: float) -> Contour:
    """Lines and arcs within `accuracy` of a closed chain of pieces: a sampled estimate with a margin."""
    vertices, bulges = zip(*(_fit_piece(piece, accuracy) for piece in pieces), strict=True)
    bulge = np.concatenate(bulges)
    return Contour.through(np.concatenate(vertices), np.where(np.abs(bulge) < _STRAIGHT, 0, bulge))


def _fit_piece(piece: Piece, accuracy: float) -> tuple[Vectors, Floats]:
    if isinstance(piece, ArcPiece):
        return np.array([piece.start]), np.array([piece.bulge])
    breaks = np.array([0.0, 1.0])
    for _ in range(_MOST_HALVINGS):
        points, tangents = piece.trace(breaks[:-1, None] + np.diff(breaks)[:, None] * _PROBES)
        arcs = _biarcs(points[:, 0], tangents[:, 0], points[:, -1], tangents[:, -1])
        past_joint = np.abs(points - points[:, -1:]) < np.abs(points - points[:, :1])
        segment = 2 * np.arange(len(points))[:, None] + past_joint
        error = np.abs(arcs.point(segment, arcs.foot(segment, points)) - points).max(axis=1)
        strays = ~(error <= accuracy * _PROBE_MARGIN)
        if not strays.any():
            return arcs.start, arcs.bulge
        breaks = np.union1d(breaks, (breaks[:-1] + breaks[1:])[strays] / 2)
    raise PitchlineError(
        f"the {piece.role} near {place(points[strays][0, 0])}, has a kink that no arcs follow. Smooth the curve there."
    )


def _biarcs(start: Vectors, start_tangent: Vectors, end: Vectors, end_tangent: Vectors) -> Segments:
    """Two arcs for each stretch, with the joint equally far from both ends."""
    chord = end - start
    joint = (start + end) / 2 - 0.5j * chord * np.tan(np.angle(end_tangent / start_tangent) / 4)
    half_sweeps = np.column_stack([np.angle((joint - start) / start_tangent), np.angle(end_tangent / (end - joint))])
    return Segments(
        np.column_stack([start, joint]).ravel(), np.column_stack([joint, end]).ravel(), np.tan(half_sweeps / 2).ravel()
    )
