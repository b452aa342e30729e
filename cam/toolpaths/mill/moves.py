"""Writing a mill's moves along paths: levels, ramps, feeds on inside arcs, and lifts over tabs."""

import math
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from cam.setup.tools import Cutter
from machines.moves import Arc, Comment, Coolant, Line, Move, Rapid, Spindle, Stop, ToolChange
from profiles.base.errors import PitchlineError
from profiles.geometry.plane import Mask
from profiles.geometry.segments import Segments

MOST_MOVES = 1_000_000
FEED_HEIGHT = 1.0  # mm

_RAMP = math.tan(math.radians(3))
_LEAST_PITCH = 0.03  # diameters for each lap of a tight helix
_SLOWEST = 0.25  # of the feed, on an inside arc
_STRAIGHT = 1e-6  # mm of rise; a flatter arc's centre is too far off to hold in a number
_ABOVE_LAST_CUT = 0.2  # mm


class Stroke(NamedTuple):
    """One line, or an arc about `centre`. `share` scales the feed."""

    end: complex
    centre: complex | None
    clockwise: bool
    length: float
    share: float
    lifted: bool


def strokes(path: Segments, radius: float = 0.0, climb: bool = True, lifted: Mask | None = None) -> list[Stroke]:
    """On an inside arc, the edge of a tool of that `radius` runs faster than its centre."""
    chord, bulge = path.end - path.start, path.bulge
    curved = np.abs(chord * bulge) / 2 >= _STRAIGHT
    centres = (path.start + path.end) / 2 + 0.25j * chord * (1 / np.where(curved, bulge, 1) - bulge)
    share = 1 / (1 + radius * (path.curvature * (1 if climb else -1)).clip(min=0))
    share = np.floor(share.clip(min=_SLOWEST) * 20 + 0.2) / 20  # in steps, so that few blocks need an F
    lifts = np.zeros(len(path), bool) if lifted is None else lifted
    columns = path.end, np.where(curved, centres, None), bulge < 0, path.length, share, lifts  # type: ignore[call-overload]
    return [Stroke(*row) for row in zip(*(column.tolist() for column in columns), strict=True)]


def move_along(stroke: Stroke, feed: float | None = None, z: float | None = None) -> Line | Arc:
    end, centre = stroke.end, stroke.centre
    if centre is None:
        return Line(end.real, end.imag, z, feed)
    return Arc(end.real, end.imag, centre.real, centre.imag, stroke.clockwise, feed, z)


def levels(depth: float, step: float) -> list[float]:
    count = math.ceil(depth / step - 1e-9)
    return [-depth * level / count for level in range(1, count + 1)]


class MoveBuilder:
    """Lifted strokes stay at `tab_top` or above. `air_feed` is for moves through what is cleared already."""

    def __init__(self, safe_height: float, air_feed: float, coolant: str | None) -> None:
        self.moves: list[Move] = []
        self.tab_top = -math.inf
        self._safe, self._air_feed, self._coolant = safe_height, air_feed, coolant
        self._tool: Cutter | None = None
        self._turning = False
        self._z = safe_height

    @property
    def tool(self) -> Cutter:
        assert self._tool
        return self._tool

    def take(self, tool: Cutter, task: str) -> None:
        if tool != self._tool:
            self.halt()
            kind = "drill" if tool.is_drill else f"end mill - {tool.flutes} flutes"
            self.moves += [
                ToolChange(tool.number),
                Comment(f"T{tool.number} D={tool.diameter:g} mm {kind}"),
                Rapid(z=self._safe),
            ]
            self._tool = tool
        if not self._turning:
            self.moves += [
                Spindle(tool.rpm),
                *([Coolant("mist" if self._coolant == "mist" else "flood")] if self._coolant else []),
            ]
            self._turning = True
        self.moves.append(Comment(task))

    def halt(self) -> None:
        if self._turning:
            self.moves += [Spindle(0), *([Coolant("off")] if self._coolant else [])]
            self._turning = False

    def wait(self, task: str) -> None:
        self.halt()
        self.moves += [Comment(task), Stop()]

    def approach(self, point: complex) -> None:
        self.moves += [Rapid(point.real, point.imag), Rapid(z=FEED_HEIGHT)]
        self._z = FEED_HEIGHT

    def leave(self) -> None:
        self.moves.append(Rapid(z=self._safe))
        self._z = self._safe

    def down(self, z: float, lifted: bool = False, feed: float | None = None) -> None:
        if (z := max(z, self.tab_top) if lifted else z) != self._z:
            self.moves.append(Line(z=z, feed=feed or self.tool.plunge_feed))
            self._z = z

    def cut(self, path: Sequence[Stroke], level: float, in_air: bool = False) -> None:
        """At one level, to which the tool has come down."""
        self._require_room(len(path))
        feed, append, over_tabs = self.tool.feed, self.moves.append, level < self.tab_top
        for stroke in path:
            if over_tabs:
                self.down(level, stroke.lifted)
            append(move_along(stroke, self._air_feed if in_air else round(feed * stroke.share, 1)))

    def spiral(self, start: complex, loop: Sequence[Stroke], depth: float) -> None:
        """Round a closed loop, ramping down into each level."""
        tool, along = self.tool, np.cumsum([stroke.length for stroke in loop])
        steps = levels(depth, min(tool.step_down, max(along[-1] * _RAMP, _LEAST_PITCH * tool.diameter)))
        count = min(int(np.searchsorted(along, -steps[0] / _RAMP)) + 1, len(loop))
        feed = tool.plunge_feed if along[-1] < tool.diameter else min(tool.feed, 2 * tool.plunge_feed)
        shares = (along[:count] / along[count - 1]).tolist()
        self._require_room(len(steps) * len(loop))
        self.approach(start)
        self.down(0)
        for above, level in pairwise([0.0, *steps]):
            nominal = above
            for stroke, share in zip(loop[:count], shares, strict=True):
                self.down(nominal, stroke.lifted)
                nominal = level if share == 1 else above + share * (level - above)
                self._z = max(nominal, self.tab_top) if stroke.lifted else nominal
                self.moves.append(move_along(stroke, min(feed, round(tool.feed * stroke.share, 1)), self._z))
            self.cut(loop[count:], level)
        self.cut(loop[:count], -depth)
        self.leave()

    def shuttle(self, start: complex, piece: Sequence[Stroke], back: Sequence[Stroke], depth: float) -> None:
        """Along an open piece that starts in the air, and `back` through the air for each next level."""
        self.approach(start)
        for level in levels(depth, self.tool.step_down):
            self.down(level, piece[0].lifted)
            self.cut(piece, level)
            if level > -depth + 1e-9:
                self.cut(back, level, in_air=True)
        self.leave()

    def _require_room(self, more: int) -> None:
        if len(self.moves) + more > MOST_MOVES:
            raise PitchlineError(
                f"the program would have over {MOST_MOVES} moves. Use larger tools, or cut it by wire."
            )

    def peck(self, centre: complex, depth: float) -> None:
        self.approach(centre)
        for above, level in pairwise([FEED_HEIGHT, *levels(depth, self.tool.step_down)]):
            if above < 0:
                self.moves.append(Rapid(z=FEED_HEIGHT))
                self._z = FEED_HEIGHT
                self.down(above + _ABOVE_LAST_CUT, feed=self._air_feed)
            self.down(level)
        self.leave()
