"""Joining loose lines and arcs into closed contours.

1. Drop segments of no length, the second of any that are drawn twice, and *spurs*: single lines that stick out from a
   joint.
2. Pair each end with the nearest other one, across a *gap* if need be.
3. Walk along the pairs. A walk is a loop, a *speck* too short to be meant, or an open contour, which is refused.

Ends are numbered so that segment k starts at end 2k and finishes at end 2k + 1.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree

from profiles.base.errors import PitchlineError
from profiles.geometry.contour import Contour
from profiles.geometry.plane import Indices, Mask, Vectors, at_xy, to_xy
from profiles.geometry.segments import Segments, node_numbers

LARGEST_GAP = 0.02  # mm that are closed

_SAME_POINT = 2e-6  # mm; the rounding of a file with six decimals
_SHORTEST = 2 * _SAME_POINT  # mm; a shorter segment is a point
_DOUBLED = 1e-4  # mm between two segments that are one drawn twice; nor is a gap this small worth a note
_SHORTEST_DOUBLED = 4 * _DOUBLED  # mm; shorter neighbours could be taken for copies of each other
_OPEN_SPECK = 0.5  # mm of length, below which an open chain is a slip of the mouse
_CLOSED_SPECK = _OPEN_SPECK / 5  # likewise for a loop, which is more likely to be meant
_UNPAIRED = -1


class Chained(NamedTuple):
    """The `loops` that loose segments make, and what was mended on the way.

    `gaps` are the sizes of those that were closed, in mm. `doubled` counts the copies that were dropped. `strays` are
    the places of the specks and spurs that were left out.
    """

    loops: list[Contour]
    gaps: list[float]
    doubled: int
    strays: list[complex]


def chain(loose: Segments) -> Chained:
    """Join segments, in any order and direction, into loops. An open or branching contour is refused."""
    loose = loose.select(np.abs(loose.end - loose.start) > _SHORTEST)
    single = loose.select(_first_copies(loose))
    spurs = _spurs(single)
    segments = single.select(~spurs)
    ends = _ends(segments).ravel()
    partner = _paired(ends)

    loops = []
    strays = single.middle[spurs].tolist()
    open_ends = []
    for entered, is_closed in _walks(partner):
        walked = entered // 2
        if segments.length[walked].sum() < (_CLOSED_SPECK if is_closed else _OPEN_SPECK):
            strays.append(complex(ends[entered[0]]))
        elif is_closed:
            direction = 1 - 2 * (entered % 2)  # −1 where a segment is walked backwards
            loops.append(Contour.through(ends[entered], segments.bulge[walked] * direction))
        else:
            open_ends += [ends[entered[0]], ends[_other_end(entered[-1])]]
    if open_ends:
        raise _open_contour(np.array(open_ends))

    first_of_pair = partner > np.arange(len(ends))
    gaps = np.abs(ends - ends[partner])[first_of_pair]
    return Chained(loops, gaps[gaps > _DOUBLED].tolist(), len(loose) - len(single), strays)


def _ends(segments: Segments) -> Vectors:
    """Shape (segments, 2)."""
    return np.column_stack([segments.start, segments.end])


def _other_end(end: int) -> int:
    return end ^ 1


def _first_copies(segments: Segments) -> Mask:
    """False for each segment that repeats an earlier one, in either direction."""
    chord_middles = to_xy(segments.start + segments.end) / 2
    keys = np.column_stack([to_xy(segments.middle), chord_middles, segments.length])
    one, other = KDTree(keys).query_pairs(_DOUBLED, output_type="ndarray").T
    parallel = np.abs((segments.heading[one] / segments.heading[other]).imag) * segments.length[one] < _DOUBLED
    is_first = np.ones(len(segments), bool)
    is_first[other[parallel & (segments.length[one] > _SHORTEST_DOUBLED)]] = False
    return is_first


def _spurs(segments: Segments) -> Mask:
    """Mark the spurs. Any other branch leaves the outline in doubt, and is refused."""
    nodes = node_numbers(_ends(segments).ravel(), _SAME_POINT).reshape(-1, 2)
    degree = np.bincount(nodes.ravel())[nodes]
    spurs = (degree.min(axis=1) == 1) & (degree.max(axis=1) > 2)
    degree_without_spurs = np.bincount(nodes[~spurs].ravel(), minlength=nodes.max(initial=0) + 1)[nodes]
    branching = degree_without_spurs > 2
    if branching.any():
        where = _ends(segments)[branching][0]
        raise PitchlineError(
            f"three or more lines meet at {at_xy(where)}, so the outline is in doubt. "
            "Remove the extra ones, or pick one layer with --layer.",
            where=where,
        )
    return spurs


def _paired(ends: Vectors) -> Indices:
    """Each end's partner. The nearest are paired first, so that lines shorter than a gap make no false branches."""
    partner = np.full(len(ends), _UNPAIRED)
    for reach in (_SAME_POINT, LARGEST_GAP):
        free = np.flatnonzero(partner == _UNPAIRED)
        pairs = free[KDTree(to_xy(ends[free])).query_pairs(reach, output_type="ndarray")]
        pairs = pairs[pairs[:, 0] // 2 != pairs[:, 1] // 2]  # no segment is joined to itself
        gaps = np.abs(np.diff(ends[pairs])).ravel()
        for one, other in pairs[gaps.argsort(kind="stable")].tolist():
            if partner[one] == _UNPAIRED and partner[other] == _UNPAIRED:
                partner[one], partner[other] = other, one
    return partner


def _walks(partner: Indices) -> Iterator[tuple[Indices, bool]]:
    """For each chain, the end by which it enters each of its segments, and whether it closes."""
    visited = np.zeros(len(partner) // 2, bool)
    free_ends = np.flatnonzero(partner == _UNPAIRED).tolist()
    # Open chains come first, so that each is walked from one of its ends.
    for end in [*free_ends, *range(0, len(partner), 2)]:
        entered = []
        while end != _UNPAIRED and not visited[end // 2]:
            visited[end // 2] = True
            entered.append(end)
            end = int(partner[_other_end(end)])
        if entered:
            yield np.array(entered), end != _UNPAIRED


def _open_contour(ends: Vectors) -> PitchlineError:
    """The refusal, which names the smallest gap between the `ends` of the open chains."""
    distance, nearest = KDTree(to_xy(ends)).query(to_xy(ends), [2])
    first = int(distance.argmin())
    gap = f"{distance.min():.4g} mm from {at_xy(ends[first])} to {at_xy(ends[nearest[first, 0]])}"
    if len(ends) > 2:
        gap += f", among {len(ends) // 2} open chains"
    return PitchlineError(
        f"a contour is open: there is a gap of {gap}. Gaps up to {LARGEST_GAP:g} mm are joined. "
        "Close it, or pick the layer to cut with --layer.",
        where=ends[first],
    )
