"""One trip of a wire or beam along a contour, with the offset in the path or left to the control."""

from dataclasses import dataclass

import numpy as np

from cam.toolpaths.mill.moves import move_along, strokes
from machines.moves import Arc, Line
from profiles.geometry.contour import Contour
from profiles.geometry.offset import offset
from profiles.geometry.segments import Segments

SPARE = 0.02  # mm by which an offset at the control may grow before an inside corner is too tight

_SHORTEST = 0.02  # mm; once rounded, a shorter block has no direction that a control could offset
_SLIGHT = 0.25  # radians; cut as a corner, a fillet that turns so little moves the wire by under 0.2 µm
_MEETING = 0.0002  # mm


@dataclass(frozen=True, eq=False)
class ContourPass:
    """The `loop` to program, with the scrap on its right. The control adds `shift` to it."""

    loop: Contour
    shift: float

    @classmethod
    def beside(cls, contour: Contour, distance: float, by_control: bool) -> "ContourPass | None":
        """None where the wire or beam does not fit into a hole."""
        if not by_control:
            loop = _largest(offset(contour, distance), contour)
            return cls(loop, 0.0) if loop else None
        # A control stops at an inside corner tighter than its offset, so such corners are rounded first.
        grown = _largest(offset(contour, distance + SPARE), contour)
        rounded = grown and _largest(offset(grown.reversed(), distance + SPARE - 1e-4), grown.reversed())
        return cls(_without_specks(_sharpened(rounded.reversed(), distance)), distance) if rounded else None

    def between(self, first: complex, last: complex, backwards: bool = False) -> Segments:
        """From beside one point of the wall to beside another; right round, if they are the same."""
        start, stop = self.loop.distance_round(np.array([last, first] if backwards else [first, last]))
        lap = self.loop.length.sum()
        start, stop = self._snapped(start), self._snapped(stop)
        path = self.loop.between(start, start + ((stop - start) % lap if first != last else lap))
        return Segments(path.end[::-1], path.start[::-1], -path.bulge[::-1]) if backwards else path

    def _snapped(self, distance: float) -> float:
        vertices = np.append(0, np.cumsum(self.loop.length))
        nearest = vertices[np.abs(vertices - distance).argmin()]
        return float(nearest if self.shift and abs(nearest - distance) < _SHORTEST else distance) % vertices[-1]


def follow(segments: Segments, feed: float | None) -> list[Line | Arc]:
    """A move for each segment, from the start of the first."""
    return [move_along(stroke, feed) for stroke in strokes(segments)]


def _largest(loops: list[Contour], like: Contour) -> Contour | None:
    return max((loop for loop in loops if loop.area * like.area > 0), key=lambda loop: abs(loop.area), default=None)


def _sharpened(loop: Contour, distance: float) -> Contour:
    """Slight fillets become corners again: offset, they are so short that rounded numbers would reverse them."""
    every, before, after = np.arange(len(loop)), loop.preceding, loop.following
    slight = (np.abs(loop.sweep) < _SLIGHT) & (np.abs(loop.curvature * (distance + SPARE) + 1) < 0.01)
    reach = loop.length / 2 * np.sinc(loop.sweep / (2 * np.pi)) / np.cos(loop.sweep.clip(-_SLIGHT, _SLIGHT) / 2)
    half = loop.length / 2
    miss = np.abs(loop.point(before, half[before] + reach) - loop.point(after, -half[after] - reach))
    gone = slight & ~slight[before] & ~slight[after] & (miss < _MEETING)
    longer = loop.stretches(every, -half - (reach * gone)[before], half + (reach * gone)[after])
    return Contour.through(longer.start[~gone], longer.bulge[~gone])


def _without_specks(loop: Contour) -> Contour:
    """A speck's neighbour takes its place, which also makes a corner of the tiny arc that stands for one."""
    kept = loop.length > _SHORTEST / 10
    return Contour.through(loop.start[kept], loop.bulge[kept])
