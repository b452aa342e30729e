"""Fitting tangent lines and arcs to smooth pieces.

A *biarc* is two arcs that meet tangentially and match a stretch's points and tangents at both ends. A stretch whose
biarc strays too far is halved. The pieces of one family are fitted together, in arrays.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from profiles.base.errors import PitchlineError
from profiles.geometry.contour import Contour
from profiles.geometry.plane import Floats, Indices, Vectors, at_polar
from profiles.geometry.segments import Segments
from profiles.parts.pieces import ArcPiece, Batch, Piece, batches

_PROBES = np.linspace(0, 1, 15)
_PROBE_MARGIN = 0.88  # the worst error can lie between two probes
_MOST_HALVINGS = 14
_STRAIGHT = 1e-9  # a smaller bulge is rounding noise


class _Arcs(NamedTuple):
    """Each arc's piece, the fraction of it at which the arc starts, its first point and its bulge."""

    piece: Indices
    fraction: Floats
    start: Vectors
    bulge: Floats


def fit_contour(pieces: Sequence[Piece], accuracy: float) -> Contour:
    """Lines and arcs within `accuracy` of a closed chain of pieces: a sampled estimate with a margin."""
    arcs = [(k, piece) for k, piece in enumerate(pieces) if isinstance(piece, ArcPiece)]
    fitted = [
        _Arcs(
            np.array([k for k, _ in arcs], np.intp),
            np.zeros(len(arcs)),
            np.array([arc.start for _, arc in arcs], complex),
            np.array([arc.bulge for _, arc in arcs]),
        )
    ]
    for batch in batches(pieces):
        fitted += _fit(batch, accuracy)
    number, fraction, start, bulge = map(np.concatenate, zip(*fitted, strict=True))
    order = np.lexsort([fraction, number])
    return Contour.through(start[order], np.where(np.abs(bulge) < _STRAIGHT, 0, bulge)[order])


def _fit(batch: Batch, accuracy: float) -> list[_Arcs]:
    done, count = [], len(batch.pieces)
    piece, first, width = np.arange(count), np.zeros(count), 1.0
    for _ in range(_MOST_HALVINGS):
        points, tangents = batch.trace(piece[:, None], first[:, None] + width * _PROBES)
        arcs = _biarcs(points[:, 0], tangents[:, 0], points[:, -1], tangents[:, -1])
        past_joint = np.abs(points - points[:, -1:]) < np.abs(points - points[:, :1])
        error = np.abs(arcs.beside(2 * np.arange(len(points))[:, None] + past_joint, points)).max(axis=1)
        fits = error <= accuracy * _PROBE_MARGIN
        kept, fractions = fits.repeat(2), (first[:, None] + [0, width / 2]).ravel()
        done.append(_Arcs(batch.numbers[piece].repeat(2)[kept], fractions[kept], arcs.start[kept], arcs.bulge[kept]))
        if fits.all():
            return done
        piece, first, width = piece.repeat(2)[~kept], fractions[~kept], width / 2
    raise PitchlineError(
        f"the {batch.pieces[piece[0]].role} near {at_polar(points[~fits][0, 0])}, has a kink that no arcs follow. "
        "Smooth the curve there."
    )


def _biarcs(start: Vectors, start_tangent: Vectors, end: Vectors, end_tangent: Vectors) -> Segments:
    """Two arcs for each stretch, with the joint equally far from both ends."""
    chord = end - start
    joint = (start + end) / 2 - 0.5j * chord * np.tan(np.angle(end_tangent / start_tangent) / 4)
    half_sweeps = np.column_stack([np.angle((joint - start) / start_tangent), np.angle(end_tangent / (end - joint))])
    return Segments(
        np.column_stack([start, joint]).ravel(), np.column_stack([joint, end]).ravel(), np.tan(half_sweeps / 2).ravel()
    )
