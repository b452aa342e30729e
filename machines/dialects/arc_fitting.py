"""Merging runs of short lines into arcs and longer lines. Points are x + iy, in mm."""

import math
from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from machines.dialects.base.rounding import LARGEST_RADIUS
from machines.moves import UNKNOWN, Arc, Block, Compensation, Line, Move, Position, reached

_MAX_POINTS = 2048  # that one merged move replaces, which bounds the time of its search
_STRAIGHT_MARGIN = 10  # points become one line if they are this many times nearer their chord than the tolerance
_MAX_SWEEP = 1.5 * np.pi  # rad; nearer a full circle, the chord is too short to fix the centre
_TINY = 1e-30  # keeps the fit from dividing by zero where all points lie on their chord

_Points = NDArray[np.complex128]


class _Candidate(NamedTuple):
    """A block with its ends. It has a `feed` only if it is a line that may be merged."""

    feed: float | None
    block: Block
    start: Position
    end: Position


def fit_arcs(blocks: Sequence[Block], tolerance: float) -> list[Block]:
    """The blocks, with each run of level lines at one feed merged into as few arcs and lines as are found.

    No point of a merged line is farther than `tolerance` from what replaces it. That keeps the first line's number.
    """
    fitted: list[Block] = []
    for feed, group in groupby(_candidates(blocks), key=lambda candidate: candidate.feed):
        run = list(group)
        if feed is None:
            fitted += [candidate.block for candidate in run]
            continue
        points = np.array([complex(*run[0].start[:2]), *(complex(*candidate.end[:2]) for candidate in run)])
        first = 0
        while first < len(run):
            count, merged = _longest_merge(points[first : first + _MAX_POINTS], tolerance, feed)
            block = run[first].block
            fitted.append(block if merged is None else Block(block.line, merged))
            first += count
    return fitted


def _candidates(blocks: Sequence[Block]) -> Iterator[_Candidate]:
    start = UNKNOWN
    switches_compensation = False  # a control does that only on a straight move
    for block in blocks:
        move = block.move
        end = reached(start, move)
        feed = None
        if isinstance(move, Line) and not switches_compensation:
            is_level = end[2] == start[2]
            if is_level and math.dist(start[:2], end[:2]) > 0:
                feed = move.feed
        yield _Candidate(feed, block, start, end)
        start = end
        switches_compensation = isinstance(move, Compensation)


def _longest_merge(points: _Points, tolerance: float, feed: float) -> tuple[int, Move | None]:
    """How many lines from the first point one move can replace, and that move; or 1 and None.

    The step in the count doubles until a fit fails, and is then halved.
    """
    count = 1
    best = None
    step = 1
    growing = True
    while step:
        merged = None
        if count + step < len(points):
            merged = _merged(points[: count + step + 1], tolerance, feed)
        if merged is None:
            growing = False
        else:
            count += step
            best = merged
        step = 2 * step if growing else step // 2
    return count, best


def _merged(points: _Points, tolerance: float, feed: float) -> Move | None:
    """The one line or arc that follows all the points, if there is one."""
    start, end = points[0], points[-1]
    if abs(end - start) < tolerance:
        return None
    along_chord = (points - start) * abs(end - start) / (end - start)
    is_straight = np.abs(along_chord.imag).max() <= tolerance / _STRAIGHT_MARGIN
    if is_straight and np.all(np.diff(along_chord.real) > 0):
        return Line(end.real, end.imag, feed=feed)

    # The centre lies on the chord's bisector; this is the least-squares height on it.
    half = along_chord[-1].real / 2
    moment = (along_chord.imag * (np.abs(along_chord - half) ** 2 - half**2)).sum()
    height = moment / max(2 * (along_chord.imag**2).sum(), _TINY)
    centre = start + (half + 1j * height) * (end - start) / abs(end - start)
    radius = abs(start - centre)

    steps = np.diff(points)
    corner_error = np.abs(np.abs(points - centre) - radius).max()
    line_distances = np.abs(((centre - points[:-1]).conj() * steps).imag) / np.abs(steps)
    error = max(corner_error, radius - line_distances.min())
    turns = np.angle((points[1:] - centre) * (points[:-1] - centre).conj())
    turns_one_way = np.all(turns > 0) or np.all(turns < 0)
    if error > tolerance or radius > LARGEST_RADIUS or not turns_one_way or abs(turns.sum()) > _MAX_SWEEP:
        return None
    return Arc(end.real, end.imag, centre.real, centre.imag, bool(turns[0] < 0), feed)
