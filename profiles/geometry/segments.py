"""Lines and arcs in arrays.

A *segment* runs from `start` to `end`. Its *bulge* is the tangent of a quarter of the angle that it sweeps: positive
counter-clockwise, zero for a line. A position on it is given as *along*, the distance from its middle. No formula
here uses an arc's centre, so a line is no special case and a nearly straight arc loses no precision.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree

from profiles.geometry.plane import Floats, Indices, Mask, Vectors, to_xy, unit

_CANDIDATES_AT_ONCE = 1 << 18  # bounds the memory of a nearest-point query
_FIRST_CANDIDATES = 6  # landmarks tried for each point; enough for most
_MORE_CANDIDATES = 3  # times as many, for each point that they do not settle
_LANDMARKS_PER_SEGMENT = 2  # on average
_MIN_LANDMARKS = 500  # on a contour of few segments
_NO_LENGTH = 1e-9  # mm
_STRAIGHT = 1e-30  # 1/mm; stands for a line's curvature where that divides


class Nearest(NamedTuple):
    """For each of some points, the nearest position: its `segment`, how far `along` that, and the `distance` in mm."""

    segment: Indices
    along: Floats
    distance: Floats


@dataclass(frozen=True, eq=False)
class Segments:
    """Lines and arcs of nonzero length, in any arrangement. Each array has an item for each. Lengths are in mm."""

    start: Vectors
    end: Vectors
    bulge: Floats

    def __len__(self) -> int:
        return len(self.start)

    @cached_property
    def sweep(self) -> Floats:
        """The angle through which each segment turns, in radians: positive counter-clockwise."""
        return 4 * np.arctan(self.bulge)

    @cached_property
    def length(self) -> Floats:
        """The length of each segment, along its arc."""
        return np.abs(self.end - self.start) / np.sinc(self.sweep / (2 * np.pi))

    @cached_property
    def curvature(self) -> Floats:
        """The curvature of each segment, in 1/mm: positive where it turns left, and zero for a line."""
        return self.sweep / self.length

    @cached_property
    def middle(self) -> Vectors:
        """The point halfway along each segment."""
        return (self.start + self.end) / 2 - 0.5j * (self.end - self.start) * self.bulge

    @cached_property
    def heading(self) -> Vectors:
        """The unit tangent at the middle of each segment."""
        return unit(self.end - self.start)

    @cached_property
    def start_tangent(self) -> Vectors:
        """The unit tangent at the start of each segment."""
        return self.heading * np.exp(-0.5j * self.sweep)

    @cached_property
    def end_tangent(self) -> Vectors:
        """The unit tangent at the end of each segment."""
        return self.heading * np.exp(0.5j * self.sweep)

    def point(self, segment: Indices, along: Floats) -> Vectors:
        """The points at the given distances along the given segments, from their middles."""
        half_turn = self.curvature[segment] * along / 2
        chord = along * np.sinc(half_turn / np.pi) * np.exp(1j * half_turn)
        return self.middle[segment] + self.heading[segment] * chord

    def normal(self, segment: Indices, along: Floats) -> Vectors:
        """The unit normals at those positions. They point to the right of travel: out of the material."""
        return -1j * self.heading[segment] * np.exp(1j * self.curvature[segment] * along)

    def foot(self, segment: Indices, points: Vectors) -> Floats:
        """How far along its segment's whole line or circle each point's perpendicular meets it."""
        local = (points - self.middle[segment]) * self.heading[segment].conj()
        curvature = self.curvature[segment]
        turn = np.arctan2(curvature * local.real, 1 - curvature * local.imag)
        return np.divide(turn, curvature, out=local.real.copy(), where=curvature != 0)

    def beside(self, segment: Indices, points: Vectors) -> Floats:
        """How far each point lies to the right of its segment's whole line or circle."""
        local = (points - self.middle[segment]) * self.heading[segment].conj()
        curvature = self.curvature[segment]
        power = curvature * (local.real**2 + local.imag**2) - 2 * local.imag
        return power / (1 + np.sqrt((1 + curvature * power).clip(min=0)))

    def select(self, chosen: Mask) -> "Segments":
        """Return only the segments that are marked."""
        return Segments(self.start[chosen], self.end[chosen], self.bulge[chosen])

    def stretches(self, segment: Indices, first: Floats, last: Floats) -> "Segments":
        """The parts of the given segments between two positions each."""
        bulge = np.tan(self.curvature[segment] * (last - first) / 4)
        return Segments(self.point(segment, first), self.point(segment, last), bulge)

    def between(self, first: float, last: float) -> "Segments":
        """Cut out the stretch between two distances along a chain. In a closed one, the last may lie in lap two."""
        lengths = np.tile(self.length, 2)
        middles = np.cumsum(lengths) - lengths / 2
        low = (first - middles).clip(min=-lengths / 2)
        high = (last - middles).clip(max=lengths / 2)
        kept = np.flatnonzero(high - low > _NO_LENGTH)
        return self.stretches(kept % len(self), low[kept], high[kept])

    def distance_round(self, points: Vectors) -> Floats:
        """The distance along a chain, from its first vertex, of the position nearest to each point."""
        segment, along, _ = self.nearest(points)
        return np.cumsum(self.length)[segment] - self.length[segment] / 2 + along

    def sample(self, step: float | Floats) -> tuple[Indices, Floats]:
        """List positions (segment, along) in order, at most `step` apart, with both ends of every segment."""
        steps = np.ceil(self.length / step).astype(np.intp).clip(min=1)
        segment = np.repeat(np.arange(len(self)), steps + 1)
        rank = np.arange(len(segment)) - np.searchsorted(segment, segment)
        return segment, (rank / steps[segment] - 0.5) * self.length[segment]

    def polyline(self, accuracy: float) -> Vectors:
        """Points in order whose chords stay within `accuracy` of the segments, a bound."""
        step = np.sqrt(8 * accuracy / np.abs(self.curvature).clip(min=_STRAIGHT))
        return self.point(*self.sample(step))

    def nearest(self, points: Vectors) -> Nearest:
        """Find the nearest position on any segment, for each of a 1-d array of points.

        It is exact. Points along the segments, *landmarks*, only pick the segments that have to be tried.
        """
        tree, owner, spacing = self._landmarks
        nearest = Nearest(np.zeros(len(points), np.intp), np.zeros(len(points)), np.zeros(len(points)))
        pending = np.arange(len(points))
        count = _FIRST_CANDIDATES
        while pending.size:
            count = min(count, tree.n)
            unsettled = []
            for batch in np.array_split(pending, pending.size * count // _CANDIDATES_AT_ONCE + 1):
                reach, landmark = tree.query(to_xy(points[batch]), count)
                segment = owner[landmark]
                query = points[batch, None]
                along = self.foot(segment, query).clip(-self.length[segment] / 2, self.length[segment] / 2)
                distance = np.abs(self.point(segment, along) - query)
                best = np.arange(len(batch)), distance.argmin(axis=1)
                nearest.segment[batch] = segment[best]
                nearest.along[batch] = along[best]
                nearest.distance[batch] = distance[best]
                # A nearer segment would have a landmark within half a spacing of its nearest point.
                may_be_nearer = reach[:, -1] <= distance[best] + spacing / 2
                unsettled.append(batch[may_be_nearer])
            if count == tree.n:
                break
            pending = np.concatenate(unsettled)
            count *= _MORE_CANDIDATES
        return nearest

    @cached_property
    def _landmarks(self) -> tuple[KDTree, Indices, float]:
        """Their tree, the segment of each, and the largest distance between two along a segment."""
        spacing = self.length.sum() / max(_LANDMARKS_PER_SEGMENT * len(self), _MIN_LANDMARKS)
        segment, along = self.sample(spacing)
        return KDTree(to_xy(self.point(segment, along))), segment, spacing


def joined(groups: Sequence[Segments]) -> Segments:
    """Put several groups of segments into one, in their order."""
    if len(groups) == 1:
        return groups[0]
    return Segments(
        np.concatenate([group.start for group in groups]),
        np.concatenate([group.end for group in groups]),
        np.concatenate([group.bulge for group in groups]),
    )


def node_numbers(ends: Vectors, reach: float) -> Indices:
    """Number the ends of segments, so that those within `reach` mm of each other share a number: their node's."""
    close = KDTree(to_xy(ends)).query_pairs(reach, output_type="ndarray")
    graph = sparse.coo_array((np.ones(len(close)), close.T), shape=(len(ends), len(ends)))
    return connected_components(graph, directed=False)[1]
