"""Closing the gaps and trimming the overshoots between ends that were meant to meet."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree

from cam.cad.linework.ledger import Ledger
from cam.cad.linework.network import NO_PARTNER, chained, free_ends, touches
from cam.cad.linework.strokes import HAIR, TOUCHING, Stroke, ends_of, entered_by, linked
from profiles.geometry.intersections import crossings
from profiles.geometry.plane import dot, to_xy
from profiles.geometry.segments import Segments, joined, node_numbers

_ROUNDING = 1e-6  # mm by which a gap may exceed its limit
_RIVALS = 6  # ends that are tried as each one's partner
_CLEARLY_NEARER = 2  # an end that is not this many times as far as the nearest is another way to close a gap
_MOST_TRIMMED = 0.45  # of a stroke's length, at each end
_SAME_WAY = -0.9  # the cosine between two ends' directions, below which one continues the other


class _Joint(NamedTuple):
    """How two ends come to meet: each grows by its `change` in mm, and a line bridges what is left between them."""

    one_change: float
    other_change: float


def with_gaps_closed(strokes: Sequence[Stroke], join: float, ledger: Ledger) -> list[Stroke]:
    """Link the free ends that have to move by no more than `join` mm to meet, where there is one way to do that."""
    strokes = list(strokes)
    ends = ends_of(strokes)
    partner = np.full(len(ends), NO_PARTNER)
    for one, other in _pairs(strokes, 2 * (join + _ROUNDING)):
        if abs(entered_by(strokes, other).bulges[0]) > abs(entered_by(strokes, one).bulges[0]):
            one, other = other, one  # the other's end may be moved, which would change all of an arc
        arriving, leaving = entered_by(strokes, one).reversed(), entered_by(strokes, other).reversed()
        joint = _joint(arriving, leaving, join + _ROUNDING)
        if joint is None:
            continue
        arriving = _grown(arriving, joint.one_change)
        strokes[one // 2] = arriving if one % 2 else arriving.reversed()
        leaving = _grown(entered_by(strokes, other).reversed(), joint.other_change)
        if abs(leaving.end - arriving.end) > HAIR:
            leaving = linked([leaving, Stroke(np.array([leaving.end, arriving.end]), np.zeros(1), leaving.pen)])
        leaving = leaving.ending_at(arriving.end)
        strokes[other // 2] = leaving if other % 2 else leaving.reversed()
        partner[one], partner[other] = other, one

        if min(joint) < -TOUCHING:
            ledger.mend("trimmed", "overshoot", -min(joint), arriving.end)
        if min(joint) >= -TOUCHING or max(joint) > TOUCHING:
            ledger.mend("closed", "gap", abs(ends[one] - ends[other]), arriving.end)
    return list(chained(strokes, partner))


def with_ends_landed(strokes: Sequence[Stroke], targets: Sequence[Stroke], join: float, ledger: Ledger) -> list[Stroke]:
    """Move each free end that stops within `join` mm of just one line, its own or a target's, onto that line."""
    strokes = list(strokes)
    free = free_ends(strokes)
    points = ends_of(strokes)[free]
    lines = [*strokes, *targets]
    landings: dict[int, list[complex]] = {}
    for line, found in zip(lines, touches(lines, points, join + _ROUNDING), strict=True):
        for number, distance in found.items():
            landings.setdefault(number, []).append(complex(line.points_at(np.array([distance]))[0]))
    for number, places in landings.items():
        end = int(free[number])
        arriving = entered_by(strokes, end).reversed()
        gaps = np.abs(np.array(places) - arriving.end)
        gap, place = gaps.min(), places[gaps.argmin()]
        has_rival = (np.abs(np.array(places) - place) > TOUCHING)[gaps < _CLEARLY_NEARER * gap].any()
        if gap > TOUCHING and not has_rival:
            _move_end(strokes, end, place)
            if dot(np.array([place - arriving.end]), arriving.path.end_tangent[-1:])[0] < 0:
                ledger.mend("trimmed", "overshoot", gap, place)
            else:
                ledger.mend("closed", "gap", gap, place)
    return strokes


def with_forks_joined(strokes: Sequence[Stroke], join: float, ledger: Ledger) -> list[Stroke]:
    """Make one node of three ends that lie within `join` mm. Which two of them are a contour's shows later."""
    strokes = list(strokes)
    if not strokes:
        return strokes
    ends = ends_of(strokes)
    nodes = node_numbers(ends, join + _ROUNDING)
    for node in np.flatnonzero(np.bincount(nodes) == 3):
        fork = sorted(np.flatnonzero(nodes == node).tolist(), key=lambda end: -strokes[end // 2].length)
        gap = np.abs(ends[fork] - ends[fork[0]]).max()
        if TOUCHING < gap <= join + _ROUNDING and strokes[fork[-1] // 2].length > 2 * gap:
            for end in fork[1:]:
                _move_end(strokes, end, ends[fork[0]])
            ledger.mend("closed", "gap", gap, ends[fork[0]])
    return strokes


def _move_end(strokes: list[Stroke], end: int, place: complex) -> None:
    """Make a stroke end at a place nearby: by moving its vertex, or if its last segment is too short, by one more."""
    arriving = entered_by(strokes, end).reversed()
    if arriving.path.length[-1] > 2 * abs(place - arriving.end):
        arriving = arriving.ending_at(place)
    else:
        arriving = linked([arriving, Stroke(np.array([arriving.end, place]), np.zeros(1), arriving.pen)])
    strokes[end // 2] = arriving if end % 2 else arriving.reversed()


def _pairs(strokes: Sequence[Stroke], reach: float) -> list[tuple[int, int]]:
    """Pairs of free ends within `reach` of each other, that no third end has about as good a claim on."""
    free = free_ends(strokes)
    if len(free) < 2:
        return []
    points = to_xy(ends_of(strokes)[free])
    distances, neighbours = KDTree(points).query(points, _RIVALS + 1, distance_upper_bound=reach)
    candidates: dict[int, dict[int, float]] = {int(end): {} for end in free}
    for row, column in np.argwhere(np.isfinite(distances)).tolist():
        one, other = int(free[row]), int(free[neighbours[row, column]])
        closes_a_speck = one // 2 == other // 2 and strokes[one // 2].length < 3 * distances[row, column]
        if one != other and not closes_a_speck:
            candidates[one][other] = distances[row, column]

    pairs = []
    taken: set[int] = set()
    nearest_first = sorted((gap, one, other) for one, near in candidates.items() for other, gap in near.items())
    for gap, one, other in nearest_first:
        if one in taken or other in taken:
            continue
        rivals = {
            end
            for own in (one, other)
            for end, distance in candidates[own].items()
            if distance < _CLEARLY_NEARER * gap and end not in taken and end // 2 not in (one // 2, other // 2)
        }
        taken |= {one, other, *rivals}
        if not rivals:
            pairs.append((one, other))
    return pairs


def _joint(one: Stroke, other: Stroke, join: float) -> _Joint | None:
    """How the last ends of two strokes meet; None if either would have to move by more than `join`."""
    (one_tip, one_back), (other_tip, other_back) = _tip(one, join), _tip(other, join)
    both = joined([one_tip, other_tip])
    segment, along = crossings(both)
    position = (np.cumsum(both.length) - both.length / 2)[segment] + along
    first, second = segment.reshape(2, -1)
    is_between = (first < len(one_tip)) & (second >= len(one_tip))
    changes = position.reshape(2, -1)[:, is_between] - [[one_back], [one_tip.length.sum() + other_back]]
    gap = abs(other.end - one.end)
    # Lines that go on nearly straight may cross anywhere, and far from their ends that would mend nothing.
    changes = changes[:, np.abs(changes).max(axis=0) <= max(2 * gap, HAIR)]
    if changes.size:
        return _Joint(*changes[:, np.abs(changes).sum(axis=0).argmin()].tolist())
    if gap > join:
        return None
    heading = one.path.end_tangent[-1:]
    ahead = float(dot(np.array([other.end - one.end]), heading)[0])
    if dot(heading, other.path.end_tangent[-1:])[0] < _SAME_WAY:
        return _Joint(max(ahead, -one_back), 0.0)
    return _Joint(0.0, 0.0)


def _tip(stroke: Stroke, join: float) -> tuple[Segments, float]:
    """The path from up to `join` before a stroke's end to as far beyond it, and how far before the end that starts."""
    back = min(join, _MOST_TRIMMED * stroke.length)
    return _grown(stroke.between(stroke.length - back, stroke.length), join).path, back


def _grown(stroke: Stroke, change: float) -> Stroke:
    """A stroke that is longer at its end by `change`, along its last line or arc; or shorter, if that is negative."""
    if change <= 0:
        return stroke.between(0, stroke.length + change) if change else stroke
    path = stroke.path
    last = np.array([len(path) - 1])
    half = path.length[last] / 2
    if abs(path.curvature[-1]) * change > 1:  # so tight an arc would curl up
        onward = np.array([stroke.end, stroke.end + change * path.end_tangent[-1]])
        return linked([stroke, Stroke(onward, np.zeros(1), stroke.pen)])
    longer = path.stretches(last, -half, half + change)
    vertices, bulges = np.append(stroke.vertices[:-1], longer.end), np.append(stroke.bulges[:-1], longer.bulge)
    return Stroke(vertices, bulges, stroke.pen, stroke.copies)
