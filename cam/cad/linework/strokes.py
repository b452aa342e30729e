"""A drawing's lines, as they were drawn. Lengths are in mm."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
import shapely

from profiles.geometry.containment import Geometry
from profiles.geometry.contour import Contour
from profiles.geometry.plane import Floats, Vectors, to_xy
from profiles.geometry.segments import Segments

SAME_POINT = 2e-6  # the rounding of a file with six decimals
TOUCHING = 0.002  # ends this near to each other, or to a line, are meant to meet it
HAIR = 0.02  # lines this near to each other are one line, and no tool makes what lies between them

TRUE_COLOUR = 1000

_ROUNDNESS = 0.96  # of the area of a circle that is as long; a polygon of ten sides has it
_LEAST_ASPECT = 0.94  # likewise of its longer side, for its shorter one
_LINE_ACCURACY = 0.001  # of the polylines by which strokes are tested against each other


class Pen(NamedTuple):
    """The `layer` and `colour` that something is drawn in. Lines of one kind usually share both."""

    layer: str = "0"
    colour: int = 7  # AutoCAD's number; or above those, TRUE_COLOUR plus its red, green and blue

    @property
    def colour_name(self) -> str:
        """What stands for its colour in a list of layers, as in colour:5 or colour:#0000ff."""
        return f"colour:{self.colour}" if self.colour < TRUE_COLOUR else f"colour:#{self.colour - TRUE_COLOUR:06x}"


_PLAIN_PEN = Pen()


@dataclass(frozen=True, eq=False)
class Stroke:
    """Lines and arcs through n + 1 `vertices`, with n `bulges` between them. It was drawn `copies` times."""

    vertices: Vectors
    bulges: Floats
    pen: Pen = _PLAIN_PEN
    copies: int = 1

    @classmethod
    def along(cls, path: Segments, pen: Pen = _PLAIN_PEN, copies: int = 1) -> "Stroke":
        """The stroke that follows a chain of segments."""
        return cls(np.append(path.start, path.end[-1]), path.bulge, pen, copies)

    @cached_property
    def path(self) -> Segments:
        """Its lines and arcs, in order."""
        return Segments(self.vertices[:-1], self.vertices[1:], self.bulges)

    @cached_property
    def length(self) -> float:
        """Its length along its arcs."""
        return float(self.path.length.sum())

    @cached_property
    def line(self) -> Geometry:
        """It as a shapely line."""
        return shapely.linestrings(to_xy(self.path.polyline(_LINE_ACCURACY) if self.bulges.any() else self.vertices))

    @cached_property
    def as_drawn(self) -> Contour:
        """A closed stroke as a contour that runs the way it was drawn."""
        return Contour.through(self.vertices[:-1], self.bulges)

    @cached_property
    def contour(self) -> Contour:
        """A closed stroke as a counter-clockwise contour."""
        return self.as_drawn.counter_clockwise()

    @property
    def start(self) -> complex:
        """Its first vertex."""
        return complex(self.vertices[0])

    @property
    def end(self) -> complex:
        """Its last vertex."""
        return complex(self.vertices[-1])

    @property
    def middle(self) -> complex:
        """The point halfway along it."""
        return complex(self.points_at(np.array([self.length / 2]))[0])

    @property
    def is_closed(self) -> bool:
        """Whether it ends where it starts."""
        return len(self.bulges) > 1 and abs(self.end - self.start) <= TOUCHING

    @property
    def is_straight(self) -> bool:
        """Whether it is as short as the way from its start to its end."""
        return self.length - abs(self.end - self.start) < SAME_POINT

    @property
    def width(self) -> float:
        """The longer side of its bounding box."""
        left, foot, right, top = self.line.bounds
        return float(max(right - left, top - foot))

    @property
    def is_round(self) -> bool:
        """Whether it is a circle, or a polygon that stands for one."""
        left, foot, right, top = self.line.bounds
        is_oval = min(right - left, top - foot) < _LEAST_ASPECT * self.width
        return self.is_closed and not is_oval and self.contour.area > _ROUNDNESS * self.length**2 / (4 * np.pi)

    def points_at(self, distances: Floats) -> Vectors:
        """The points at those distances from its start."""
        ends = np.cumsum(self.path.length)
        segment = np.searchsorted(ends, distances).clip(max=len(ends) - 1)
        return self.path.point(segment, distances - ends[segment] + self.path.length[segment] / 2)

    def reversed(self) -> "Stroke":
        """The same stroke, from its end to its start."""
        return replace(self, vertices=self.vertices[::-1], bulges=-self.bulges[::-1])

    def between(self, first: float, last: float) -> "Stroke":
        """The stretch between two distances from its start. On a closed one, the last may lie in the second lap."""
        return Stroke.along(self.path.between(first, last), self.pen, self.copies)

    def ending_at(self, point: complex) -> "Stroke":
        """The same stroke, with its last vertex moved."""
        return replace(self, vertices=np.append(self.vertices[:-1], point))

    def without_points(self, shortest: float = SAME_POINT) -> "Stroke":
        """The same stroke, with any segment that is shorter merged into a neighbour. It may be left with none."""
        if (np.abs(np.diff(self.vertices)) > shortest).all():
            return self
        vertices, bulges = [self.start], []
        for vertex, bulge in zip(self.vertices[1:].tolist(), self.bulges.tolist(), strict=True):
            if abs(vertex - vertices[-1]) > shortest:
                vertices.append(vertex)
                bulges.append(bulge)
        vertices[-1] = self.end
        return replace(self, vertices=np.array(vertices), bulges=np.array(bulges))


def linked(strokes: Sequence[Stroke]) -> Stroke:
    """One stroke through several in turn. Each is moved to end where the next starts. It has the longest's pen."""
    if len(strokes) == 1:
        return strokes[0]
    vertices = np.concatenate([*(stroke.vertices[:-1] for stroke in strokes), strokes[-1].vertices[-1:]])
    bulges = np.concatenate([stroke.bulges for stroke in strokes])
    longest = max(strokes, key=lambda stroke: abs(stroke.vertices[-1] - stroke.vertices[0]))
    return Stroke(vertices, bulges, longest.pen, longest.copies).without_points()


def ends_of(strokes: Sequence[Stroke]) -> Vectors:
    """The strokes' ends. Stroke k starts at end 2k, and finishes at end 2k + 1."""
    return np.array([(stroke.vertices[0], stroke.vertices[-1]) for stroke in strokes], complex).ravel()


def entered_by(strokes: Sequence[Stroke], end: int) -> Stroke:
    """The stroke that has that end, running away from it."""
    return strokes[end // 2].reversed() if end % 2 else strokes[end // 2]


def other_end(end: int) -> int:
    """The number of the same stroke's other end."""
    return end ^ 1


def lines_of(strokes: Sequence[Stroke]) -> Geometry:
    """An array of the strokes as shapely lines."""
    return np.array([stroke.line for stroke in strokes], object)
