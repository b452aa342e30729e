"""Running the moves that were read back from a program: where each tool went below the top of the stock."""

import cmath
import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from machines.moves import Arc, Line, Rapid, SetPosition, Spindle, ToolChange
from machines.reader import Block
from profiles.segments import Segments

_PLUNGE_LENGTH = 1e-9  # mm; stands for a move in Z alone, as a segment needs a direction

_Shape = tuple[complex, complex, float]  # start, end, bulge


class Cut(NamedTuple):
    """One tool's distinct paths in the stock; for each, its first line and the depth that it reached end to end."""

    paths: Segments
    line: list[int]
    depth: list[float]


@dataclass
class Replay:
    """What a program did. Tools are keyed by their numbers; a wire is tool 0, and passes through all of the stock."""

    wire: bool
    faults: list[str] = field(default_factory=list)
    lowest: float = 0.0
    feed_length: float = 0.0
    feed_minutes: float = 0.0
    _paths: dict[int, dict[_Shape, tuple[int, float]]] = field(default_factory=dict)
    _xy: complex = complex(math.nan, math.nan)
    _z: float = math.nan
    _tool: int = 0
    _turning: bool = False

    @classmethod
    def of(cls, blocks: Iterable[Block], wire: bool) -> "Replay":
        replay = cls(wire)
        for line, move in blocks:
            match move:
                case ToolChange(number):
                    if replay._z < 0:
                        replay.faults.append(f"line {line} changes the tool while it is in the stock")
                    replay._tool, replay._turning = number, False
                    replay._xy, replay._z = complex(math.nan, math.nan), math.nan
                case Spindle(rpm):
                    replay._turning = rpm > 0
                case SetPosition(x, y):
                    if not (wire and cmath.isnan(replay._xy)):
                        replay.faults.append(f"line {line} shifts the origin")
                    replay._xy = complex(x, y)
                case Rapid() | Line() | Arc():
                    replay._go(line, move)
        if replay._z < 0:
            replay.faults.append("the program ends with the tool in the stock")
        return replay

    def cuts(self) -> dict[int, Cut]:
        cuts = {}
        for tool, paths in self._paths.items():
            start, end, bulge = map(np.array, zip(*paths, strict=True))
            lines, depths = zip(*paths.values(), strict=True)
            cuts[tool] = Cut(Segments(start, end, bulge), list(lines), list(depths))
        return cuts

    def _go(self, line: int, move: Rapid | Line | Arc) -> None:
        start, start_z = self._xy, self._z
        self._xy = complex(start.real if move.x is None else move.x, start.imag if move.y is None else move.y)
        if not isinstance(move, Arc) and move.z is not None:
            self._z = move.z
        sideways = (move.x, move.y) != (None, None) and self._xy != start
        if not self.wire and sideways and math.isnan(start_z):
            self.faults.append(f"line {line} moves sideways at an unknown height")
        in_stock = self.wire or start_z < 0 or self._z < 0
        if isinstance(move, Rapid):
            if in_stock and (sideways or not self._z >= start_z):
                self.faults.append(f"line {line} is a rapid move in the stock")
            return
        if cmath.isnan(start):
            self.faults.append(f"line {line} cuts from an unknown position")
            return
        shapes = list(_shapes(start, self._xy, move))
        self._count_feed(move, start, 0.0 if self.wire else self._z - start_z)
        if in_stock:
            if not (self.wire or self._turning):
                self.faults.append(f"line {line} cuts with the spindle stopped")
            self.lowest = min(self.lowest, self._z)
            depth = math.inf if self.wire else -max(start_z, self._z)
            paths = self._paths.setdefault(self._tool, {})
            for shape in shapes:
                first_line, deepest = paths.get(shape, (line, depth))
                paths[shape] = first_line, max(deepest, depth)

    def _count_feed(self, move: Line | Arc, start: complex, rise: float) -> None:
        if isinstance(move, Arc):
            length = abs(move.sweep(start) * (start - complex(move.centre_x, move.centre_y)))
        else:
            length = math.hypot(abs(self._xy - start), rise)
        self.feed_length += length
        self.feed_minutes += length / move.feed if move.feed else 0.0


def _shapes(start: complex, end: complex, move: Line | Arc) -> Iterator[_Shape]:
    if isinstance(move, Line):
        yield start, end if end != start else end + _PLUNGE_LENGTH, 0.0
    elif abs(sweep := move.sweep(start)) <= math.pi:
        yield start, end, math.tan(sweep / 4)
    else:
        centre = complex(move.centre_x, move.centre_y)
        middle = centre + (start - centre) * cmath.exp(0.5j * sweep)
        yield start, middle, math.tan(sweep / 8)
        yield middle, end, math.tan(sweep / 8)
