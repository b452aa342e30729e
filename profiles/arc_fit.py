"""Fitting tangent lines and arcs to smooth pieces.

A *biarc* is two arcs that meet tangentially and match a stretch's points and tangents at both ends. A stretch whose
biarc strays too far is halved. The pieces of one family are fitted together, in arrays.
"""

from collections import defaultdict
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from profiles.contour import Contour
from profiles.errors import PitchlineError
from profiles.pieces import ArcPiece, FamilyPiece, Piece
from profiles.plane import Floats, Indices, Vectors, place
from profiles.segments import Segments

_PROBES = np.linspace(0, 1, 15)
_PROBE_MARGIN = 0.88  # the worst error can lie between two probes
_MOST_HALVINGS = 14
_STRAIGHT = 1e-9  # a smaller bulge is rounding noise

_Tracer = Callable[[Indices, Floats], tuple[Vectors, Vectors]]


class _Arcs(NamedTuple):
    """Each arc's piece, the fraction of it at which the arc starts, its first point and its bulge."""

    piece: Indices
    fraction: Floats
    start: Vectors
    bulge: Floats


def fit_contour(pieces: Sequence[Piece], accuracy: float) -> Contour:
    """Lines and arcs within `accuracy` of a closed chain of pieces: a sampled estimate with a margin."""
    fitted, families = [], defaultdict(list)
    for k, piece in enumerate(pieces):
        if isinstance(piece, ArcPiece):
            fitted.append(_Arcs(np.array([k]), np.zeros(1), np.array([piece.start]), np.array([piece.bulge])))
        else:
            families[id(piece.family if isinstance(piece, FamilyPiece) else piece)].append(k)
    for numbers in families.values():
        group = [pieces[k] for k in numbers]
        fitted += [arcs._replace(piece=np.array(numbers)[arcs.piece]) for arcs in _fit(group, accuracy)]
    number, fraction, start, bulge = map(np.concatenate, zip(*fitted, strict=True))
    order = np.lexsort([fraction, number])
    return Contour.through(start[order], np.where(np.abs(bulge) < _STRAIGHT, 0, bulge)[order])


def _tracer(group: list[Piece]) -> _Tracer:
    kin = [piece for piece in group if isinstance(piece, FamilyPiece)]
    if not kin:
        return lambda _, fraction: group[0].trace(fraction)
    member = np.array([piece.member for piece in kin])
    first, run = np.array([(piece.first, piece.last - piece.first) for piece in kin]).T

    def trace(piece: Indices, fraction: Floats) -> tuple[Vectors, Vectors]:
        points, tangents = kin[0].family.trace(member[piece], first[piece] + fraction * run[piece])
        return points, tangents * np.sign(run[piece])

    return trace


def _fit(group: list[Piece], accuracy: float) -> list[_Arcs]:
    trace, done = _tracer(group), []
    piece, first, width = np.arange(len(group)), np.zeros(len(group)), 1.0
    for _ in range(_MOST_HALVINGS):
        points, tangents = trace(piece[:, None], first[:, None] + width * _PROBES)
        arcs = _biarcs(points[:, 0], tangents[:, 0], points[:, -1], tangents[:, -1])
        past_joint = np.abs(points - points[:, -1:]) < np.abs(points - points[:, :1])
        error = np.abs(arcs.beside(2 * np.arange(len(points))[:, None] + past_joint, points)).max(axis=1)
        fits = error <= accuracy * _PROBE_MARGIN
        kept, fractions = fits.repeat(2), (first[:, None] + [0, width / 2]).ravel()
        done.append(_Arcs(piece.repeat(2)[kept], fractions[kept], arcs.start[kept], arcs.bulge[kept]))
        if fits.all():
            return done
        piece, first, width = piece.repeat(2)[~kept], fractions[~kept], width / 2
    raise PitchlineError(
        f"the {group[piece[0]].role} near {place(points[~fits][0, 0])}, has a kink that no arcs follow. "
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
