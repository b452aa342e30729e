"""Fitting B-splines to the smooth pieces of an outline, for solid models."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.interpolate import BSpline

from profiles.base.errors import PitchlineError
from profiles.geometry.plane import Floats, Indices, Vectors, at_polar, cross, dot
from profiles.parts.pieces import Batch, Piece, batches

DEGREE = 5
ACCURACY = 0.00005  # mm

_SPANS = 1, 2, 3, 4, 6, 9, 14, 24, 48, 96


class Spline(NamedTuple):
    """A clamped B-spline of equal `spans` over 0 to 1."""

    spans: int
    poles: Vectors


def knots(spans: int) -> Floats:
    return np.pad(np.linspace(0, 1, spans + 1), DEGREE, mode="edge")


def fit_splines(chain: Sequence[Piece]) -> dict[int, Spline]:
    """For each piece that is no line or arc, by its place in the chain: exact in position and direction at its ends."""
    fitted: dict[int, Spline] = {}
    for batch in batches(chain):
        pending = np.arange(len(batch.pieces))
        for spans in _SPANS:
            poles, error = _fit(batch, pending, spans)
            fits = error <= ACCURACY
            fitted |= {
                int(batch.numbers[k]): Spline(spans, row) for k, row in zip(pending[fits], poles[fits], strict=True)
            }
            if not (pending := pending[~fits]).size:
                break
        else:
            where = at_polar(poles[~fits][0, 0])
            raise PitchlineError(f"no smooth face follows the {batch.pieces[pending[0]].role} near {where}. Smooth it.")
    return fitted


def _fit(batch: Batch, pieces: Indices, spans: int) -> tuple[Vectors, Floats]:
    points, tangents = batch.trace(pieces[:, None], np.linspace(0, 1, 8 * spans + 17))
    # Knots follow both length and turning, so that a tight end gets its share of them.
    run, turn = np.abs(np.diff(points)), np.abs(np.angle(tangents[:, 1:] / tangents[:, :-1]))
    along = np.cumsum(run / run.sum(axis=1, keepdims=True) + turn / (0.2 + turn.sum(axis=1, keepdims=True)), axis=1)
    at = np.pad(along / along[:, -1:], ((0, 0), (1, 0)))
    basis = BSpline(knots(spans), np.eye(spans + DEGREE), DEGREE)(at)

    start, end = points[:, :1], points[:, -1:]
    inner, rest = basis[..., 1:-1], points - basis[..., 0] * start - basis[..., -1] * end
    normal = inner.mT @ inner + 1e-12 * np.eye(spans + DEGREE - 2)
    chord = start + (end - start) * np.linspace(0, 1, spans + DEGREE)[1:-1]
    solved = chord + np.linalg.solve(normal, inner.mT @ (rest[..., None] - inner @ chord[..., None]))[..., 0]
    poles = np.column_stack([start, solved, end])
    for pole, side, sign in ((1, 0, 1), (-2, -1, -1)):
        reach = (sign * dot(poles[:, pole] - points[:, side], tangents[:, side])).clip(min=1e-3 * run.mean(axis=1))
        poles[:, pole] = points[:, side] + sign * reach * tangents[:, side]
    miss = (basis @ poles[..., None])[..., 0] - points
    # A point that is far off along the curve says nothing about the distance across it.
    return poles, (np.abs(cross(tangents, miss)) + np.abs(miss) ** 2 / run.sum(axis=1, keepdims=True)).max(axis=1)
