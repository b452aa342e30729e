"""Lines that are drawn more than once, wholly or in part, and in whatever pieces."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np
from scipy.spatial import KDTree

from cam.cad.linework.network import clusters, group_numbers, lies_on, merged, split, touches
from cam.cad.linework.strokes import HAIR, SAME_POINT, TOUCHING, Stroke, ends_of
from profiles.geometry.plane import to_xy
from profiles.geometry.segments import joined

DOUBLED = "copies of lines that are drawn twice"

_SHORTEST_COPY = 4 * TOUCHING  # mm; shorter neighbours could be taken for copies of each other
_SHORTEST_OVERLAP = 5 * HAIR  # mm; a shorter one is an overshoot
_SAME_END = 3 * HAIR  # mm between the ends of two pieces that overlap


def drawn_once(strokes: Sequence[Stroke]) -> tuple[list[Stroke], int]:
    """The strokes with each stretch once, and the number of copies that were dropped.

    Those that close exactly come back as loops. They stay whole, however near they run to another, as gears in mesh do.
    """
    strokes, segments = _without_doubled_segments(strokes)
    loops, rest = [], []
    for group in clusters(strokes):
        whole = merged(group) if len(group) > 1 else group
        if len(whole) == 1 and whole[0].is_closed and whole[0].contour.area > HAIR * whole[0].length:
            loops += whole
        else:
            rest += group
    rest, overlaps = _without_overlaps(rest)
    return [*loops, *rest], segments + overlaps


def _without_overlaps(strokes: list[Stroke]) -> tuple[list[Stroke], int]:
    """Drop each stretch that runs within a hair of an earlier stroke."""
    if len(strokes) < 2:
        return strokes, 0
    touched = touches(strokes, ends_of(strokes), HAIR)
    groups = [split(stroke, list(found.values())) for stroke, found in zip(strokes, touched, strict=True)]
    pieces = [piece for group in groups for piece in group]
    ends = ends_of(pieces).reshape(-1, 2)
    keys = np.column_stack([to_xy(ends.mean(axis=1)), np.abs(ends[:, 0] - ends[:, 1])])
    copies = [piece.copies for piece in pieces]
    for one, other in sorted(KDTree(keys).query_pairs(2 * _SAME_END)):
        first, second = pieces[one], pieces[other]
        if copies[one] and copies[other] and second.length > _SHORTEST_OVERLAP and _runs_along(second, first):
            copies[one] += copies[other]
            copies[other] = 0

    kept = []
    counts = iter(copies)
    for stroke, group in zip(strokes, groups, strict=True):
        own = [replace(piece, copies=next(counts)) for piece in group]
        is_whole = all(piece.copies == stroke.copies for piece in own)
        kept += [stroke] if is_whole else [piece for piece in own if piece.copies]
    return kept, copies.count(0)


def _runs_along(stroke: Stroke, other: Stroke) -> bool:
    margin = min(_SAME_END, stroke.length / 4)
    is_as_long = abs(stroke.length - other.length) <= 2 * _SAME_END
    apart = min(abs(stroke.start - other.start), abs(stroke.start - other.end))
    return is_as_long and apart <= 2 * _SAME_END and lies_on(stroke.between(margin, stroke.length - margin), other)


def _without_doubled_segments(strokes: Sequence[Stroke]) -> tuple[list[Stroke], int]:
    """Drop each line or arc that repeats an earlier one. This is quick, even if all are drawn many times."""
    if not strokes:
        return [], 0
    every = joined([stroke.path for stroke in strokes])
    keys = np.column_stack([to_xy(every.middle), to_xy(every.start + every.end) / 2, every.length])
    # Exact copies go first, or a line that is drawn a thousand times would make a million pairs.
    _, firsts, distinct = np.unique(keys.round(7), axis=0, return_index=True, return_inverse=True)
    near = firsts[KDTree(keys[firsts]).query_pairs(TOUCHING, output_type="ndarray")]
    pairs = np.sort(np.concatenate([near, np.column_stack([firsts[distinct], np.arange(len(every))])]), axis=1)
    one, other = pairs.T
    is_parallel = np.abs((every.heading[one] / every.heading[other]).imag) * every.length[one] < 2 * TOUCHING
    is_exact = np.abs(keys[one] - keys[other]).max(axis=1) < SAME_POINT
    group = group_numbers(pairs[is_parallel & (is_exact | (every.length[one] > _SHORTEST_COPY))], len(every))
    _, originals, counts = np.unique(group, return_index=True, return_counts=True)
    copies = np.zeros(len(every), np.intp)
    copies[originals] = counts

    single = []
    for stroke, own in zip(strokes, np.split(copies, np.cumsum([len(one.bulges) for one in strokes])), strict=False):
        for first, last in pairwise([0, *(np.flatnonzero(np.diff(own)) + 1), len(own)]):
            if own[first]:
                single.append(
                    Stroke(stroke.vertices[first : last + 1], stroke.bulges[first:last], stroke.pen, own[first])
                )
    return single, len(every) - len(originals)
