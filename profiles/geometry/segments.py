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
from scipy.spatial import KDTree

from profiles.geometry.plane import Floats, Indices, Mask, Vectors, to_xy, unit

_CANDIDATES_AT_ONCE = 1 << 18  # bounds the memory of a nearest-point query


class Nearest(NamedTuple):
    segment: Indices
    along: Floats
    distance: Floats


@dataclass(frozen=True, eq=False)
class Segments:
    """Lines and arcs of nonzero length, in any arrangement."""

    start: Vectors
    end: Vectors
    bulge: Floats

    def __len__(self) -> int:
        return len(self.start)

    @cached_property
    def sweep(self) -> Floats:
        return 4 * np.arctan(self.bulge)

    @cached_property
    def length(self) -> Floats:
        return np.abs(self.end - self.start) / np.sinc(self.sweep / (2 * np.pi))

    @cached_property
    def curvature(self) -> Floats:
        return self.sweep / self.length

    @cached_property
    def middle(self) -> Vectors:
        return (self.start + self.end) / 2 - 0.5j * (self.end - self.start) * self.bulge

    @cached_property
    def heading(self) -> Vectors:
        """The unit tangent at the middle."""
        return unit(self.end - self.start)

    @cached_property
    def start_tangent(self) -> Vectors:
        return self.heading * np.exp(-0.5j * self.sweep)

    @cached_property
    def end_tangent(self) -> Vectors:
        return self.heading * np.exp(0.5j * self.sweep)

    def point(self, segment: Indices, along: Floats) -> Vectors:
        half_turn = self.curvature[segment] * along / 2
        chord = along * np.sinc(half_turn / np.pi) * np.exp(1j * half_turn)
        return self.middle[segment] + self.heading[segment] * chord

    def normal(self, segment: Indices, along: Floats) -> Vectors:
        """Unit vectors to the right of travel: out of the material."""
        return -1j * self.heading[segment] * np.exp(1j * self.curvature[segment] * along)

    def foot(self, segment: Indices, points: Vectors) -> Floats:
        """Where each point's perpendicular meets its segment's whole line or circle."""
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
        return Segments(self.start[chosen], self.end[chosen], self.bulge[chosen])

    def stretches(self, segment: Indices, first: Floats, last: Floats) -> "Segments":
        """The parts of the given segments between two positions each."""
        bulge = np.tan(self.curvature[segment] * (last - first) / 4)
        return Segments(self.point(segment, first), self.point(segment, last), bulge)

    def sample(self, step: float | Floats) -> tuple[Indices, Floats]:
        """Positions in order, at most `step` apart, with both ends of every segment."""
        steps = np.ceil(self.length / step).astype(np.intp).clip(min=1)
        segment = np.repeat(np.arange(len(self)), steps + 1)
        rank = np.arange(len(segment)) - np.searchsorted(segment, segment)
        return segment, (rank / steps[segment] - 0.5) * self.length[segment]

    def polyline(self, accuracy: float) -> Vectors:
        """Points in order whose chords stay within `accuracy` of the segments, a bound."""
        return self.point(*self.sample(np.sqrt(8 * accuracy / np.abs(self.curvature).clip(min=1e-30))))

    def nearest(self, points: Vectors) -> Nearest:
        """The nearest position on any segment, for each of a 1-d array of points. Exact."""
        tree, owner, spacing = self._landmarks
        found = Nearest(np.zeros(len(points), np.intp), np.zeros(len(points)), np.zeros(len(points)))
        pending, count = np.arange(len(points)), 6
        while pending.size:
            count = min(count, tree.n)
            unsettled = []
            for batch in np.array_split(pending, pending.size * count // _CANDIDATES_AT_ONCE + 1):
                reach, landmark = tree.query(to_xy(points[batch]), count)
                segment, query = owner[landmark], points[batch, None]
                along = self.foot(segment, query).clip(-self.length[segment] / 2, self.length[segment] / 2)
                distance = np.abs(self.point(segment, along) - query)
                best = np.arange(len(batch)), distance.argmin(axis=1)
                for result, candidates in zip(found, (segment, along, distance), strict=True):
                    result[batch] = candidates[best]
                # A nearer segment would have a landmark within half a spacing of its nearest point.
                unsettled.append(batch[(reach[:, -1] <= distance[best] + spacing / 2) & (count < tree.n)])
            pending, count = np.concatenate(unsettled), 3 * count
        return found

    @cached_property
    def _landmarks(self) -> tuple[KDTree, Indices, float]:
        spacing = self.length.sum() / max(2 * len(self), 500)
        segment, along = self.sample(spacing)
        return KDTree(to_xy(self.point(segment, along))), segment, spacing


def joined(groups: Sequence[Segments]) -> Segments:
    if len(groups) == 1:
        return groups[0]
    return Segments(*(np.concatenate([getattr(group, key) for group in groups]) for key in ("start", "end", "bulge")))
