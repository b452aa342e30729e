"""The stock as a wire or beam parts it: what comes loose when, and what is in the way of a wire that is not cutting."""

from bisect import bisect_left
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Any

import numpy as np
import shapely

from cam.verification.cut_replay import Run
from profiles.geometry.plane import Vectors, at_xy, to_xy
from profiles.geometry.segments import Segments

_ACCURACY = 0.004  # mm
_SPECK = 0.002  # mm²; anything smaller is flushed away


@dataclass
class Sheet:
    """`held` is a shapely polygon. `marks` lie just inside the parts, to tell those from scrap.

    A piece may come loose only within `cut_off` mm of cutting after a stop; with None, at any time.
    """

    held: Any
    marks: Vectors
    radius: float
    cut_off: float | None
    early: list[str] = field(default_factory=list)
    dragged: list[str] = field(default_factory=list)
    free_parts: list[Any] = field(default_factory=list)
    _stops: int = 0
    _since_stop: float = np.inf

    def drill(self, holes: Sequence[tuple[complex, float]]) -> None:
        """Each is a centre and a diameter."""
        discs = [shapely.Point(centre.real, centre.imag).buffer(diameter / 2) for centre, diameter in holes]
        self.held = self.held.difference(shapely.union_all(discs)) if discs else self.held

    def drag(self, run: Run) -> None:
        """A threaded wire moves without cutting."""

        def touches(count: int) -> bool:
            swept = _line(run.paths, 0, count + 1).buffer(self.radius / 2, quad_segs=3)
            return any(swept.intersects(piece) for piece in (self.held, *self.free_parts))

        if touches(len(run.paths) - 1):
            first = bisect_left(range(len(run.paths)), True, key=touches)
            self.dragged.append(f"line {run.line[first]} drags the wire through uncut stock")

    def cut(self, run: Run) -> None:
        if run.state.stops != self._stops:
            self._stops, self._since_stop = run.state.stops, 0.0
        travelled = self._since_stop + np.cumsum(run.paths.length)
        allowed = len(travelled) if self.cut_off is None else int(np.searchsorted(travelled, self.cut_off))
        self._since_stop = travelled[-1]
        for first, last in pairwise(sorted({0, allowed, len(travelled), *_closings(run.paths)})):
            centre_line = _line(run.paths, first, last)
            if any(centre_line.intersects(part) for part in self.free_parts):
                self.early.append(f"line {run.line[first]} cuts in a part that is loose already")
            held, loose = self._parted(centre_line)
            if loose and last > allowed:
                freeing = first + bisect_left(
                    range(first, last), True, key=lambda k: bool(self._parted(_line(run.paths, first, k + 1))[1])
                )
                where = at_xy(complex(*loose[0].representative_point().coords[0]))
                self.early.append(f"line {run.line[freeing]} frees the piece at {where} with no stop just before")
            self.held = held
            for piece in (piece for piece in loose if shapely.contains_xy(piece, to_xy(self.marks)).any()):
                self.free_parts.append(piece.buffer(-self.radius / 2))

    def _parted(self, centre_line: Any) -> tuple[Any, list[Any]]:
        """The frame, which the clamps hold, is the piece that reaches farthest."""
        pieces = shapely.get_parts(self.held.difference(centre_line.buffer(self.radius, quad_segs=4)))
        frame, *others = sorted(pieces, key=lambda piece: -piece.envelope.area)
        return frame, [piece for piece in others if piece.area > _SPECK]


def _line(paths: Segments, first: int, last: int) -> Any:
    chosen = Segments(paths.start[first:last], paths.end[first:last], paths.bulge[first:last])
    return shapely.LineString(to_xy(chosen.polyline(_ACCURACY))).simplify(_ACCURACY / 4, preserve_topology=False)


def _closings(paths: Segments) -> Iterator[int]:
    """After each move that returns to an earlier point, as a piece freed there could be burnt away by later ones."""
    seen = set()
    for k, (start, end) in enumerate(zip(paths.start.round(5).tolist(), paths.end.round(5).tolist(), strict=True)):
        seen.add(start)
        if end in seen and end != start:
            yield k + 1
