"""Joining loose lines and arcs into closed contours."""

from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree

from profiles.base.errors import PitchlineError
from profiles.geometry.contour import Contour
from profiles.geometry.plane import Indices, Mask, Vectors, at_xy, to_xy
from profiles.geometry.segments import Segments

LARGEST_GAP = 0.02  # mm

_SAME = 2e-6  # mm
_DOUBLED = 1e-4  # mm
_SPECK = 0.5  # mm of length


class Chained(NamedTuple):
    """`gaps` are the sizes of those that were closed. `strays` are places of specks and spurs that were left out."""

    loops: list[Contour]
    gaps: list[float]
    doubled: int
    strays: list[complex]


def chain(loose: Segments) -> Chained:
    """Ends are paired nearest first, so that lines shorter than the largest gap make no false branches."""
    loose = loose.select(np.abs(loose.end - loose.start) > 2 * _SAME)
    single = loose.select(_first_copies(loose))
    spurs = _spurs(single)
    segments = single.select(~spurs)
    ends = np.column_stack([segments.start, segments.end]).ravel()
    partner = _paired(ends)
    loops, strays, seen = [], single.middle[spurs].tolist(), np.zeros(len(segments), bool)
    free = np.flatnonzero(partner < 0)
    open_ends = []
    for first in [*free.tolist(), *range(0, len(ends), 2)]:
        walk = []
        while first >= 0 and not seen[first // 2]:
            seen[first // 2] = True
            walk.append(first)
            first = int(partner[first ^ 1])
        if not walk:
            continue
        entered = np.array(walk)
        if segments.length[entered // 2].sum() < _SPECK / (5 if first >= 0 else 1):
            strays.append(complex(ends[walk[0]]))
        elif first < 0:
            open_ends += [ends[walk[0]], ends[walk[-1] ^ 1]]
        else:
            loops.append(Contour.through(ends[entered], segments.bulge[entered // 2] * (1 - 2 * (entered % 2))))
    if open_ends:
        raise _open_contour(np.array(open_ends))
    gaps = np.abs(ends - ends[partner])[partner > np.arange(len(ends))]
    return Chained(loops, gaps[gaps > _DOUBLED].tolist(), len(loose) - len(single), strays)


def _first_copies(segments: Segments) -> Mask:
    keys = np.column_stack([to_xy(segments.middle), to_xy(segments.start + segments.end) / 2, segments.length])
    one, other = KDTree(keys).query_pairs(_DOUBLED, output_type="ndarray").T
    parallel = np.abs((segments.heading[one] / segments.heading[other]).imag) * segments.length[one] < _DOUBLED
    first = np.ones(len(segments), bool)
    first[other[parallel & (segments.length[one] > 4 * _DOUBLED)]] = False
    return first


def _nodes(segments: Segments) -> Indices:
    """Shape (segments, 2): ends that coincide share a number."""
    ends = to_xy(np.column_stack([segments.start, segments.end]).ravel())
    close = KDTree(ends).query_pairs(_SAME, output_type="ndarray")
    graph = sparse.coo_array((np.ones(len(close)), close.T), shape=(len(ends),) * 2)
    return connected_components(graph, directed=False)[1].reshape(-1, 2)


def _spurs(segments: Segments) -> Mask:
    """Single lines that stick out from a joint of a contour. Any other branch leaves the outline in doubt."""
    nodes = _nodes(segments)
    degree = np.bincount(nodes.ravel())[nodes]
    spurs = (degree.min(axis=1) == 1) & (degree.max(axis=1) > 2)
    branching = np.bincount(nodes[~spurs].ravel(), minlength=nodes.max(initial=0) + 1)[nodes] > 2
    if branching.any():
        where = np.column_stack([segments.start, segments.end])[branching][0]
        raise PitchlineError(
            f"three or more lines meet at {at_xy(where)}, so the outline is in doubt. Remove the extra ones, or pick "
            "one layer with --layer."
        )
    return spurs


def _paired(ends: Vectors) -> Indices:
    partner = np.full(len(ends), -1)
    for reach in (_SAME, LARGEST_GAP):
        free = np.flatnonzero(partner < 0)
        pairs = free[KDTree(to_xy(ends[free])).query_pairs(reach, output_type="ndarray")]
        pairs = pairs[pairs[:, 0] // 2 != pairs[:, 1] // 2]
        for one, other in pairs[np.abs(np.diff(ends[pairs])).ravel().argsort(kind="stable")].tolist():
            if partner[one] < 0 and partner[other] < 0:
                partner[one], partner[other] = other, one
    return partner


def _open_contour(ends: Vectors) -> PitchlineError:
    distance, nearest = KDTree(to_xy(ends)).query(to_xy(ends), [2])
    first = int(distance.argmin())
    return PitchlineError(
        f"a contour is open: there is a gap of {distance.min():.4g} mm from {at_xy(ends[first])} to "
        f"{at_xy(ends[nearest[first, 0]])}{f', among {len(ends) // 2} open chains' * (len(ends) > 2)}. Gaps up to "
        f"{LARGEST_GAP:g} mm are joined. Close it, or pick the layer to cut with --layer."
    )
