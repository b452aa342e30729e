"""The stock as a wire or beam parts it: what comes loose when, and what is in the way of a wire that is not cutting."""

from bisect import bisect_left
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np
import shapely

from cam.verification.cut_replay import CutRun
from cam.verification.findings import Hazard
from profiles.geometry.containment import Geometry
from profiles.geometry.plane import Vectors, at_xy, to_xy
from profiles.geometry.segments import Segments

_ACCURACY = 0.004  # mm, of the polylines that stand for paths
_SPECK = 0.002  # mm²; anything smaller is flushed away
_TOUCH_SHARE = 0.5  # of the cut's radius; a wire that overlaps the stock by less only brushes it
_SAME_POINT_DECIMALS = 5


@dataclass
class PartedStock:
    """The stock, seen from above, while a program cuts pieces out of it with a kerf of twice that `radius`.

    `held` is the polygon that still hangs on the clamps. `part_points` lie just inside the parts, to tell those from
    scrap. A piece may come loose only within `cut_off` mm of cutting after a stop; with None, at any time.

    What goes wrong is listed in `loose_too_early` and in `collisions`, which are those of a wire with the stock.
    `freed_parts` holds a point in each part that has come loose.
    """

    held: Geometry
    part_points: Vectors
    radius: float
    cut_off: float | None
    loose_too_early: list[Hazard] = field(default_factory=list)
    collisions: list[Hazard] = field(default_factory=list)
    freed_parts: list[complex] = field(default_factory=list)
    _freed_polygons: list[Geometry] = field(default_factory=list)
    _stops: int = 0
    _cut_since_stop: float = np.inf

    def drill(self, holes: Sequence[tuple[complex, float]]) -> None:
        """Take start holes out of the stock. Each is a centre and a diameter."""
        if holes:
            discs = [shapely.Point(centre.real, centre.imag).buffer(diameter / 2) for centre, diameter in holes]
            self.held = self.held.difference(shapely.union_all(discs))

    def thread(self, line: int, point: complex) -> None:
        """Thread the wire at a point, which must not lie in solid stock."""
        if shapely.contains_xy(self.held, point.real, point.imag):
            self.collisions.append(Hazard(f"line {line} threads the wire where there is no start hole", point))

    def drag(self, run: CutRun) -> None:
        """Move a threaded wire without cutting. It must touch neither the stock nor a freed part."""

        def has_touched(index: int) -> bool:
            swept = _centre_line(run.paths, 0, index + 1).buffer(_TOUCH_SHARE * self.radius, quad_segs=3)
            return any(swept.intersects(piece) for piece in (self.held, *self._freed_polygons))

        if has_touched(len(run.paths) - 1):
            first = bisect_left(range(len(run.paths)), True, key=has_touched)
            description = f"line {run.line[first]} drags the wire through uncut stock"
            self.collisions.append(Hazard(description, run.paths.start[first]))

    def engrave(self, run: CutRun) -> None:
        """Engrave along a run, which must not lie on a part that has come loose."""
        self._note_if_on_loose_part(run, 0, _centre_line(run.paths, 0, len(run.paths)))

    def cut(self, run: CutRun) -> None:
        """Cut along a run, and note any piece that comes loose when it should not."""
        if run.state.stops != self._stops:
            self._stops = run.state.stops
            self._cut_since_stop = 0.0
        since_stop = self._cut_since_stop + np.cumsum(run.paths.length)
        self._cut_since_stop = since_stop[-1]
        count = len(run.paths)
        within_cut_off = count if self.cut_off is None else int(np.searchsorted(since_stop, self.cut_off))
        for first, last in pairwise(sorted({0, within_cut_off, count, *_loop_ends(run.paths)})):
            self._cut_stretch(run, first, last, may_free=last <= within_cut_off)

    def _cut_stretch(self, run: CutRun, first: int, last: int, may_free: bool) -> None:
        """Cut along the run's segments from `first` up to, but not including, `last`."""
        centre_line = _centre_line(run.paths, first, last)
        self._note_if_on_loose_part(run, first, centre_line)

        held, loose = self._parted_by(centre_line)
        if loose and not may_free:
            line = self._freeing_line(run, first, last)
            where = _point_in(loose[0])
            description = f"line {line} frees the piece at {at_xy(where)} with no stop just before"
            self.loose_too_early.append(Hazard(description, where))

        self.held = held
        for piece in loose:
            if shapely.contains_xy(piece, to_xy(self.part_points)).any():
                self.freed_parts.append(_point_in(piece))
                self._freed_polygons.append(piece.buffer(-_TOUCH_SHARE * self.radius))

    def _note_if_on_loose_part(self, run: CutRun, first: int, centre_line: Geometry) -> None:
        if shapely.intersects(self._freed_polygons, centre_line).any():
            description = f"line {run.line[first]} cuts in a part that is loose already"
            self.loose_too_early.append(Hazard(description, run.paths.start[first]))

    def _freeing_line(self, run: CutRun, first: int, last: int) -> int:
        """The line of the program at which that stretch first frees a piece."""

        def has_freed(index: int) -> bool:
            _, loose = self._parted_by(_centre_line(run.paths, first, index + 1))
            return bool(loose)

        return int(run.line[first + bisect_left(range(first, last), True, key=has_freed)])

    def _parted_by(self, centre_line: Geometry) -> tuple[Geometry, list[Geometry]]:
        """What would still be held after that cut, and the loose pieces. The clamps hold the one of the largest box."""
        kerf = centre_line.buffer(self.radius, quad_segs=4)
        pieces = shapely.get_parts(self.held.difference(kerf))
        frame, *others = sorted(pieces, key=lambda piece: -piece.envelope.area)
        return frame, [piece for piece in others if piece.area > _SPECK]


def _centre_line(paths: Segments, first: int, last: int) -> Geometry:
    stretch = Segments(paths.start[first:last], paths.end[first:last], paths.bulge[first:last])
    return shapely.LineString(to_xy(stretch.polyline(_ACCURACY))).simplify(_ACCURACY / 4, preserve_topology=False)


def _point_in(piece: Geometry) -> complex:
    return complex(*piece.representative_point().coords[0])


def _loop_ends(paths: Segments) -> Iterator[int]:
    """The index after each segment that returns to an earlier point.

    The stock must be looked at there, as a piece that such a loop frees could be burnt away by later moves.
    """
    starts = paths.start.round(_SAME_POINT_DECIMALS).tolist()
    ends = paths.end.round(_SAME_POINT_DECIMALS).tolist()
    visited = set()
    for index, (start, end) in enumerate(zip(starts, ends, strict=True)):
        visited.add(start)
        if end in visited and end != start:
            yield index + 1
