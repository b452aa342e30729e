"""Merging runs of short lines into arcs and longer lines."""

import math
from collections.abc import Iterator, Sequence
from itertools import groupby

import numpy as np
from numpy.typing import NDArray

from machines.dialects.base.rounding import LARGEST_RADIUS
from machines.moves import UNKNOWN, Arc, Block, Compensation, Line, Move, Position, reached

_MOST_LINES = 2048

_Points = NDArray[np.complex128]


def fit_arcs(blocks: Sequence[Block], tolerance: float) -> list[Block]:
    """No point of a merged line is farther than `tolerance` from what replaces it. Each keeps its first line number."""
    fitted: list[Block] = []
    for feed, run in groupby(_level_lines(blocks), key=lambda entry: entry[0]):
        entries = list(run)
        if feed is None:
            fitted += [block for _, block, _, _ in entries]
            continue
        points = np.array([complex(*entries[0][2][:2]), *(complex(*end[:2]) for _, _, _, end in entries)])
        first = 0
        while first < len(entries):
            count, move = _longest(points[first : first + _MOST_LINES], tolerance, feed)
            fitted.append(Block(entries[first][1].line, move or entries[first][1].move))
            first += count
    return fitted


def _level_lines(blocks: Sequence[Block]) -> Iterator[tuple[float | None, Block, Position, Position]]:
    """Each block with its ends, and its feed if it is a line that may be merged."""
    at, switching = UNKNOWN, False
    for block in blocks:
        move, end = block.move, reached(at, block.move)
        level = isinstance(move, Line) and not switching and end[2] == at[2] and math.dist(at[:2], end[:2]) > 0
        yield move.feed if level and isinstance(move, Line) else None, block, at, end
        at, switching = end, isinstance(move, Compensation)


def _longest(points: _Points, tolerance: float, feed: float) -> tuple[int, Move | None]:
    """Doubling the count until it fails, then halving the step."""
    good, best, step, growing = 1, None, 1, True
    while step:
        move = _merged(points[: good + step + 1], tolerance, feed) if good + step < len(points) else None
        if move:
            good, best = good + step, move
        growing &= move is not None
        step = 2 * step if growing else step // 2
    return good, best


def _merged(points: _Points, tolerance: float, feed: float) -> Move | None:
    start, end, steps = points[0], points[-1], np.diff(points)
    if abs(end - start) < tolerance:
        return None
    local = (points - start) * abs(end - start) / (end - start)
    if np.abs(local.imag).max() <= tolerance / 10 and np.all(np.diff(local.real) > 0):
        return Line(end.real, end.imag, feed=feed)
    # The centre lies on the chord's bisector; this is the least-squares height on it.
    half = local[-1].real / 2
    height = (local.imag * (np.abs(local - half) ** 2 - half**2)).sum() / max(2 * (local.imag**2).sum(), 1e-30)
    centre = start + (half + 1j * height) * (end - start) / abs(end - start)
    radius, turns = abs(start - centre), np.angle((points[1:] - centre) * (points[:-1] - centre).conj())
    nearest = np.abs(((centre - points[:-1]).conj() * steps).imag)
    miss = max(np.abs(np.abs(points - centre) - radius).max(), radius - (nearest / np.abs(steps)).min())
    one_way = np.all(turns > 0) or np.all(turns < 0)
    if miss > tolerance or radius > LARGEST_RADIUS or not one_way or abs(turns.sum()) > 1.5 * np.pi:
        return None
    return Arc(end.real, end.imag, centre.real, centre.imag, bool(turns[0] < 0), feed)
