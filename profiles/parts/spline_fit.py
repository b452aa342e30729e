"""Fitting B-splines to the smooth pieces of an outline, for solid models."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.interpolate import BSpline

from profiles.base.error_budget import SPLINE_ACCURACY
from profiles.base.errors import PitchlineError
from profiles.geometry.plane import Floats, Indices, Vectors, at_polar, cross, dot
from profiles.parts.pieces import Batch, Piece, batches

DEGREE = 5

_SPAN_COUNTS = 1, 2, 3, 4, 6, 9, 14, 24, 48, 96  # each piece gets the first that is accurate enough
_NOTABLE_TURN = 0.2  # rad; a piece that turns much less has its knots spread by length alone
_RIDGE = 1e-12  # keeps a pole that no sample decides on the chord
_MIN_HANDLE = 1e-3  # of the samples' spacing, from an end to the next pole, so that the end has a direction


class Spline(NamedTuple):
    """A clamped B-spline of equal `spans` over 0 to 1."""

    spans: int
    poles: Vectors


def knots(spans: int) -> Floats:
    """The knots of a `Spline` with that many spans, with those at the ends repeated."""
    return np.pad(np.linspace(0, 1, spans + 1), DEGREE, mode="edge")


def fit_splines(chain: Sequence[Piece]) -> dict[int, Spline]:
    """A spline for each piece that is no line or arc, by the piece's place in the chain.

    Each is exact in position and direction at its ends, and within `SPLINE_ACCURACY` at its samples.
    """
    splines: dict[int, Spline] = {}
    for batch in batches(chain):
        splines |= _fit_batch(batch)
    return splines


def _fit_batch(batch: Batch) -> dict[int, Spline]:
    splines = {}
    pending = np.arange(len(batch.pieces))
    for spans in _SPAN_COUNTS:
        poles, error = _fit(batch, pending, spans)
        fits = error <= SPLINE_ACCURACY
        for piece, row in zip(pending[fits], poles[fits], strict=True):
            splines[int(batch.numbers[piece])] = Spline(spans, row)
        pending = pending[~fits]
        if not pending.size:
            return splines
    role = batch.pieces[pending[0]].role
    where = poles[~fits][0, 0]
    raise PitchlineError(f"no smooth face follows the {role} near {at_polar(where)}. Smooth it.", where=where)


def _fit(batch: Batch, pieces: Indices, spans: int) -> tuple[Vectors, Floats]:
    """A row of poles for each of those pieces, and the error of each in mm."""
    points, tangents = batch.trace(pieces[:, None], np.linspace(0, 1, 8 * spans + 17))
    run = np.abs(np.diff(points))
    basis = BSpline(knots(spans), np.eye(spans + DEGREE), DEGREE)(_parameters(run, tangents))
    poles = _least_squares_poles(points, basis)
    for pole, end, sign in ((1, 0, 1), (-2, -1, -1)):  # the pole next to each end goes onto the tangent there
        handle = sign * dot(poles[:, pole] - points[:, end], tangents[:, end])
        handle = handle.clip(min=_MIN_HANDLE * run.mean(axis=1))
        poles[:, pole] = points[:, end] + sign * handle * tangents[:, end]
    miss = (basis @ poles[..., None])[..., 0] - points
    # The miss across the curve is the error only while the miss along it is small. The second term allows for that.
    error = np.abs(cross(tangents, miss)) + np.abs(miss) ** 2 / run.sum(axis=1, keepdims=True)
    return poles, error.max(axis=1)


def _parameters(run: Floats, tangents: Vectors) -> Floats:
    """Each sample's parameter, from 0 to 1. It follows both length and turning, so that a tight end gets its knots."""
    turn = np.abs(np.angle(tangents[:, 1:] / tangents[:, :-1]))
    length_share = run / run.sum(axis=1, keepdims=True)
    turn_share = turn / (_NOTABLE_TURN + turn.sum(axis=1, keepdims=True))
    along = np.cumsum(length_share + turn_share, axis=1)
    return np.pad(along / along[:, -1:], ((0, 0), (1, 0)))


def _least_squares_poles(points: Vectors, basis: Floats) -> Vectors:
    """The poles that fit each row of points best, with the first and the last on its ends."""
    count = basis.shape[-1]
    start, end = points[:, :1], points[:, -1:]
    inner = basis[..., 1:-1]
    rest = points - basis[..., 0] * start - basis[..., -1] * end
    normal_matrix = inner.mT @ inner + _RIDGE * np.eye(count - 2)
    chord = start + (end - start) * np.linspace(0, 1, count)[1:-1]
    off_chord = np.linalg.solve(normal_matrix, inner.mT @ (rest[..., None] - inner @ chord[..., None]))[..., 0]
    return np.column_stack([start, chord + off_chord, end])
