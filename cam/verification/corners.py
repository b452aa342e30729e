"""Whether what a round tool leaves on a stretch of wall is only what one sharp inside corner forces it to leave.

A *corner* is a vertex, a bend that is too tight for any tool, or a small fillet between two lines, as in a keyway.
Those that lie closer together than a fine tool is wide count as one. Its *sides* run from it to the next
corner, or until the wall has turned by a right angle.

The corner alone is the cause if the tool nests in it: it touches both sides, and nothing else there is too tight for
it. Between a tooth's flanks, or in a slot, it does not. A smaller tool would take that material.
"""

import math

import numpy as np

from profiles.base.error_budget import LEFT_LIMIT
from profiles.geometry.contour import Contour
from profiles.geometry.plane import Floats, Mask

_FINEST_RADIUS = 0.05  # mm, of any wire, beam or end mill
_CORNER_WIDTH = 0.2  # mm of wall, which no usual tool fits along
_SHARP_TURN = math.radians(1)
_FILLET_RADIUS = 0.401  # mm; the largest in a keyway
_FILLET_SWEEPS = math.radians(80), math.radians(100)
_FACET_TURN = math.radians(20)  # a vertex that turns by less is part of a curve that was drawn in lines
_SIDE_TURN = math.radians(90)
_ACUTE_TURN = math.radians(100)  # a corner that turns by more is a notch, ...
_NOTCH_SHARE = 0.5  # ... and a tool must reach this much of its sides, or else the notch is not cut
_MARGIN = 1.1  # times what the corner's angle gives
_LONGEST_BURR = 1.0  # mm of wall; so short a leftover beside a corner is excused if no thicker than the finest radius
_LAPS = 3  # one before and one after, so that a stretch may run over the contour's start
_STEP = 1e-9  # mm over which a vertex turns, so that every turn has its own distance


class Corners:
    """The inside corners of a `contour`, for a tool of that `radius`. Places are distances round it, in mm."""

    def __init__(self, contour: Contour, radius: float) -> None:
        self._contour = contour
        self._radius = radius
        turns, sweeps, lengths = contour.turns, contour.sweep, contour.length
        between_lines = (contour.bulge[contour.following] == 0) & (contour.bulge[contour.preceding] == 0)
        is_fillet = between_lines & (contour.curvature < -1 / _FILLET_RADIUS)
        is_fillet &= (-sweeps > _FILLET_SWEEPS[0]) & (-sweeps < _FILLET_SWEEPS[1])
        is_sharp_arc = is_fillet | (contour.curvature < -1 / _FINEST_RADIUS)
        is_tight_vertex = (turns < -_FACET_TURN) | (-turns * radius > (lengths + lengths[contour.preceding]) / 2)

        # The wall as a list of bends: each vertex, and then its segment.
        def bends(at_vertices: Floats | Mask, along_segments: Floats | Mask) -> Floats:
            return np.tile(np.column_stack([at_vertices, along_segments]).ravel(), _LAPS)

        def running(values: Floats) -> Floats:
            return np.append(0, np.cumsum(values))

        self._bounds = running(bends(np.full(len(contour), _STEP), lengths - _STEP)) - lengths.sum()
        self._inwards = running(bends(-turns, -sweeps))
        self._too_tight = running(bends(-turns * is_tight_vertex, -sweeps * (contour.curvature * radius < -1)))
        at_vertices = np.where(np.abs(turns) > _FACET_TURN, 2 * _SIDE_TURN, np.abs(turns))
        self._either_way = running(bends(at_vertices, np.abs(sweeps)) + _STEP)
        self._sharp = np.flatnonzero(bends(turns < -_SHARP_TURN, is_sharp_arc))

    def explain(self, first: float, last: float, thickness: float, step: float) -> bool:
        """Whether a corner forces that `thickness` to stay between two places, each known to within `step`."""
        laps = first - first % self._contour.length.sum()
        first, last = first - laps, last - laps
        starts, ends = self._bounds[self._sharp], self._bounds[self._sharp + 1]
        near = slice(np.searchsorted(ends, first - step), np.searchsorted(starts, last + step))
        starts, ends = starts[near], ends[near]
        if not len(starts):
            return False
        if thickness <= _FINEST_RADIUS and last - first <= _LONGEST_BURR:
            return True

        # The corner is the group of sharp bends that turns most.
        group_ends = ends[np.searchsorted(starts, ends + _CORNER_WIDTH) - 1]
        turns = self._between(self._inwards, starts, group_ends)
        corner = int(turns.round(6).argmax())
        start, end, turn = starts[corner], group_ends[corner], turns[corner]

        also_too_tight = self._between(self._too_tight, np.array([first, end]), np.array([start, last])).clip(min=0)
        turned = np.interp([start, end], self._bounds, self._either_way)
        side_ends = np.interp(turned + np.array([-_SIDE_TURN, _SIDE_TURN]), self._either_way, self._bounds)
        sides = np.abs(side_ends - [start, end]) * (_NOTCH_SHARE if turn > _ACUTE_TURN else 1)
        touches_both_sides = bool((np.array([start - first, last - end]) < sides - LEFT_LIMIT / 10).all())

        mouth = abs(np.diff(self._contour.at_distance(np.array([first, last]))[0])[0])
        whole_turn = max(turn, self._between(self._inwards, np.array([first]), np.array([last]))[0])
        forced = self._radius * (1 / max(math.cos(min(whole_turn, math.pi) / 2), _STEP) - 1)
        is_nested = mouth <= 2 * (self._radius + step) and thickness <= _MARGIN * forced + LEFT_LIMIT
        return touches_both_sides and is_nested and also_too_tight.sum() <= _FACET_TURN

    def _between(self, running: Floats, first: Floats, last: Floats) -> Floats:
        return np.interp(last, self._bounds, running) - np.interp(first, self._bounds, running)
