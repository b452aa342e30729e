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

_PROBES = np.linspace(0, 1, 15)  # the fractions of a stretch at which its error is measured
_PROBE_MARGIN = 0.88  # of the accuracy; the worst error can lie between two probes
_MAX_HALVINGS = 14  # a stretch that still does not fit has a kink
_STRAIGHT = 1e-9  # a smaller bulge is rounding noise


class _Arcs(NamedTuple):
    """Each arc's piece, the fraction of it at which the arc starts, its first point and its bulge."""

    piece: Indices
    fraction: Floats
    start: Vectors
    bulge: Floats


def fit_contour(pieces: Sequence[Piece], accuracy: float) -> Contour:
    """Lines and arcs within `accuracy` (mm) of a closed chain of pieces: a sampled estimate with a margin."""
    groups = [_exact_arcs(pieces)]
    for batch in batches(pieces):
        groups += _fit(batch, accuracy)
    number, fraction, start, bulge = map(np.concatenate, zip(*groups, strict=True))
    order = np.lexsort([fraction, number])
    return Contour.through(start[order], np.where(np.abs(bulge) < _STRAIGHT, 0, bulge)[order])


def _exact_arcs(pieces: Sequence[Piece]) -> _Arcs:
    """The pieces that are lines or arcs already."""
    arcs = {number: piece for number, piece in enumerate(pieces) if isinstance(piece, ArcPiece)}
    return _Arcs(
        piece=np.array(list(arcs), np.intp),
        fraction=np.zeros(len(arcs)),
        start=np.array([arc.start for arc in arcs.values()], complex),
        bulge=np.array([arc.bulge for arc in arcs.values()]),
    )


def _fit(batch: Batch, accuracy: float) -> list[_Arcs]:
    """The arcs that fit after each halving."""
    groups = []
    # The stretches that are left: each one's piece, and the fraction at which it starts. All are `width` long.
    piece = np.arange(len(batch.pieces))
    first = np.zeros(len(batch.pieces))
    width = 1.0
    for _ in range(_MAX_HALVINGS):
        points, tangents = batch.trace(piece[:, None], first[:, None] + width * _PROBES)
        arcs = biarcs(points[:, 0], tangents[:, 0], points[:, -1], tangents[:, -1])
        past_joint = np.abs(points - points[:, -1:]) < np.abs(points - points[:, :1])
        nearer_arc = 2 * np.arange(len(points))[:, None] + past_joint
        error = np.abs(arcs.beside(nearer_arc, points)).max(axis=1)
        fits = error <= accuracy * _PROBE_MARGIN
        kept = fits.repeat(2)
        fractions = (first[:, None] + [0, width / 2]).ravel()
        groups.append(_Arcs(batch.numbers[piece].repeat(2)[kept], fractions[kept], arcs.start[kept], arcs.bulge[kept]))
        if fits.all():
            return groups
        piece = piece.repeat(2)[~kept]
        first = fractions[~kept]
        width /= 2
    role = batch.pieces[piece[0]].role
    where = points[~fits][0, 0]
    raise PitchlineError(
        f"the {role} near {at_polar(where)}, has a kink that no arcs follow. Smooth the curve there.", where=where
    )


def biarcs(start: Vectors, start_tangent: Vectors, end: Vectors, end_tangent: Vectors) -> Segments:
    """Two arcs for each stretch, with the joint equally far from both ends."""
    chord = end - start
    joint = (start + end) / 2 - 0.5j * chord * np.tan(np.angle(end_tangent / start_tangent) / 4)
    half_sweeps = np.column_stack([np.angle((joint - start) / start_tangent), np.angle(end_tangent / (end - joint))])
    starts = np.column_stack([start, joint]).ravel()
    ends = np.column_stack([joint, end]).ravel()
    return Segments(starts, ends, np.tan(half_sweeps / 2).ravel())
