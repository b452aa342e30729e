"""Running the moves that were read back from a program: where each tool went below the top of the stock."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from functools import cached_property, lru_cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from machines.moves import (
    UNKNOWN,
    Arc,
    Block,
    Compensation,
    Dwell,
    Line,
    Motion,
    Move,
    Position,
    Rapid,
    SetPosition,
    Spindle,
    ToolChange,
    WorkOffset,
    reached,
)
from profiles.geometry.plane import Floats, Indices
from profiles.geometry.segments import Segments

_PLUNGE_LENGTH = 1e-9  # mm; stands for a move in Z alone, as a segment needs a direction
_RAPID_FEED = 5000.0  # mm/min, assumed for the time
_CHORD_ERROR = 0.0005  # mm, for an upright arc

_Shape = tuple[complex, complex, float]  # start, end, bulge


class Step(NamedTuple):
    """A move in the stock along one of its tool's shapes. A rapid has no `feed`."""

    line: int
    tool: int
    shape: int
    start_z: float
    end_z: float
    feed: float | None


class Cut(NamedTuple):
    """One tool's distinct paths in the stock; for each, its first line and the depth that it reached end to end."""

    paths: Segments
    line: Indices
    depth: Floats


@dataclass
class Replay:
    """What a program did. Tools are keyed by their numbers."""

    faults: list[str] = field(default_factory=list)
    steps: list[Step] = field(default_factory=list)
    visited: list[tuple[int, Position]] = field(default_factory=list)
    feed_length: dict[int, float] = field(default_factory=dict)
    minutes: dict[int, float] = field(default_factory=dict)
    fastest: dict[str, tuple[float, int]] = field(default_factory=lambda: {"feed": (0.0, 0), "rpm": (0.0, 0)})
    compensated: dict[tuple[int, int, int], int] = field(default_factory=dict)  # (tool, shape, +1 for left): its line
    _side: tuple[int, int] = 0, 0
    _shapes: dict[int, dict[_Shape, int]] = field(default_factory=dict)
    _tool: int = 0
    _turning: bool = False

    @classmethod
    def of(cls, blocks: Iterable[Block]) -> "Replay":
        replay, at = cls(), UNKNOWN
        for line, move in blocks:
            end = reached(at, move)
            if isinstance(move, (Arc, Line, Rapid)):
                replay._go(line, move, at, end)
            else:
                replay._set(line, move, at)
            at = end
        if at[2] < 0:
            replay.faults.append("the program ends with the tool in the stock")
        return replay

    @cached_property
    def cuts(self) -> dict[int, Cut]:
        rows, cuts = np.array([step[:5] for step in self.steps]).reshape(-1, 5), {}
        for tool, shapes in self._shapes.items():
            paths = Segments(*map(np.array, zip(*shapes, strict=True)))
            line, _, shape, start_z, end_z = rows[rows[:, 1] == tool].T
            index, first, depth = shape.astype(np.intp), np.full(len(paths), np.inf), np.zeros(len(paths))
            np.minimum.at(first, index, line)
            upright = paths.length[index] < 2 * _PLUNGE_LENGTH
            np.maximum.at(depth, index, -np.where(upright, np.minimum(start_z, end_z), np.maximum(start_z, end_z)))
            cuts[tool] = Cut(paths, first.astype(np.intp), depth)
        return cuts

    def _set(self, line: int, move: Move, at: Position) -> None:
        match move:
            case ToolChange(number):
                if at[2] < 0:
                    self.faults.append(f"line {line} changes the tool while it is in the stock")
                self._tool, self._turning = number, False
            case Spindle(rpm):
                self._turning = rpm > 0
                self.fastest["rpm"] = max(self.fastest["rpm"], (abs(rpm), -line))
            case Dwell(seconds):
                self.minutes[self._tool] = self.minutes.get(self._tool, 0) + seconds / 60
            case Compensation(side):
                self._side = line, {"left": 1, "right": -1, "off": 0}[side]
            case SetPosition() | WorkOffset() if self.steps or isinstance(move, SetPosition):
                self.faults.append(f"line {line} shifts the origin")
            case _ if at[2] < 0 and math.isnan(reached(at, move)[0]):
                self.faults.append(f"line {line} parks the tool while it is in the stock")

    def _go(self, line: int, move: Motion, at: Position, end: Position) -> None:
        if isinstance(move, Arc) and move.plane != "XY":
            for before, after in pairwise([at, *move.points(at, _CHORD_ERROR)]):
                self._go(line, Line(*after, move.feed), before, after)
            return
        self.visited.append((line, end))
        tool, start, stop = self._tool, complex(at[0], at[1]), complex(end[0], end[1])
        start_z, end_z = at[2], end[2]
        feed = None if isinstance(move, Rapid) else move.feed or 0.0
        if isinstance(move, Arc):
            shapes, length = arc_shapes(start, stop, complex(move.centre_x, move.centre_y), move.clockwise)
        else:
            shapes, length = ((start, stop, 0.0),), abs(stop - start)
        if start_z != end_z:
            length = math.hypot(length, end_z - start_z)
        if length > 0:  # and so known
            self.minutes[tool] = self.minutes.get(tool, 0) + length / (feed or _RAPID_FEED)
            self.feed_length[tool] = self.feed_length.get(tool, 0) + (0 if feed is None else length)
        if feed and feed > self.fastest["feed"][0]:
            self.fastest["feed"] = feed, -line
        if not (start_z < 0 or end_z < 0):
            return
        if math.isnan(start.real + start.imag):
            self.faults.append(f"line {line} enters the stock at an unknown position")
        elif not (feed is None and stop == start and end_z >= start_z):
            if not (self._turning or feed is None):
                self.faults.append(f"line {line} cuts with the spindle stopped or backwards")
            known = self._shapes.setdefault(tool, {})
            for shape, *heights in _under_the_top(shapes, start_z, end_z):
                self.steps.append(Step(line, tool, known.setdefault(shape, len(known)), heights[0], heights[1], feed))
                if self._side[1]:
                    self.compensated.setdefault((tool, known[shape], self._side[1]), self._side[0])


def _under_the_top(shapes: tuple[_Shape, ...], start_z: float, end_z: float) -> Iterator[tuple[_Shape, float, float]]:
    start, end, bulge = shapes[0]
    if len(shapes) > 1:
        middle = start_z if start_z == end_z else (start_z + end_z) / 2
        yield from zip(shapes, (start_z, middle), (middle, end_z), strict=True)
    elif bulge:
        yield shapes[0], start_z, end_z
    else:
        if start_z > 0 or end_z > 0:
            crossing = start + (end - start) * start_z / (start_z - end_z)
            start, end = (crossing, end) if start_z > 0 else (start, crossing)
        start_z = 0.0 if math.isnan(start_z) else min(start_z, 0)
        yield (start, end if abs(end - start) > _PLUNGE_LENGTH else start + _PLUNGE_LENGTH, 0.0), start_z, min(end_z, 0)


@lru_cache(maxsize=16_384)
def arc_shapes(start: complex, end: complex, centre: complex, clockwise: bool) -> tuple[tuple[_Shape, ...], float]:
    sweep = Arc(end.real, end.imag, centre.real, centre.imag, clockwise).sweep(start)
    length = abs(sweep * (start - centre))
    if abs(sweep) <= math.pi:
        return ((start, end, math.tan(sweep / 4)),), length
    middle = centre + (start - centre) * complex(math.cos(sweep / 2), math.sin(sweep / 2))
    return ((start, middle, math.tan(sweep / 8)), (middle, end, math.tan(sweep / 8))), length
