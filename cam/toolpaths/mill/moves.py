"""Writing a mill's moves along paths: levels, ramps, feeds on inside arcs, and lifts over tabs."""

import math
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from cam.setup.heading import tool_comments
from cam.setup.tools import Cutter
from cam.toolpaths.path_moves import MOST_MOVES, arc_centres, feed_move
from machines.moves import Comment, Coolant, Home, Line, Move, Rapid, Spindle, Stop, ToolChange
from profiles.base.errors import PitchlineError
from profiles.geometry.plane import Mask
from profiles.geometry.segments import Segments

FEED_HEIGHT = 1.0  # mm above the stock, where rapids end

_RAMP_SLOPE = math.tan(math.radians(3))
_RAMP_FEED = 2  # times the plunge feed
_SMALLEST_PITCH = 0.03  # diameters for each lap of a tight helix
_SLOWEST_SHARE = 0.25  # of the feed, on an inside arc
_FEED_STEPS = 20  # the feed is slowed in twentieths, so that few blocks need an F
_FEED_ROUND_UP = 0.2  # of such a step; so that an arc that is all but straight keeps the full feed
_ABOVE_LAST_PECK = 0.2  # mm, to which a drill returns at the feed for air


class PathElement(NamedTuple):
    """One line or arc of a mill's path, seen from above. It is straight if it has no `centre`."""

    end: complex
    centre: complex | None
    clockwise: bool
    length: float
    feed_share: float  # of the tool's feed
    over_tab: bool


def path_elements(path: Segments, radius: float, climb: bool, over_tab: Mask | None = None) -> list[PathElement]:
    """The elements of a path for a tool of that `radius`. `over_tab` marks the segments that lie over a tab.

    On an inside arc the tool's edge runs faster than its centre, so the feed is less there.
    """
    inside_curvature = (path.curvature if climb else -path.curvature).clip(min=0)
    feed_share = (1 / (1 + radius * inside_curvature)).clip(min=_SLOWEST_SHARE)
    feed_share = np.floor(feed_share * _FEED_STEPS + _FEED_ROUND_UP) / _FEED_STEPS
    if over_tab is None:
        over_tab = np.zeros(len(path), bool)
    rows = zip(
        path.end.tolist(),
        arc_centres(path),
        (path.bulge < 0).tolist(),
        path.length.tolist(),
        feed_share.tolist(),
        over_tab.tolist(),
        strict=True,
    )
    return [PathElement(*row) for row in rows]


def levels(depth: float, step: float) -> list[float]:
    """The Z of each pass down to `depth`, from the top: evenly spaced, and at most `step` apart."""
    count = math.ceil(depth / step - 1e-9)
    return [-depth * level / count for level in range(1, count + 1)]


class MoveBuilder:
    """Collects a mill's `moves`, and keeps track of its tool, spindle and height.

    Rapids cross at `safe_height`. `air_feed` is for moves through what is cleared already. Over a tab, the tool stays
    at the Z `tab_top` or above. The `parking` moves take it from the safe height out of the operator's way.
    """

    def __init__(self, safe_height: float, air_feed: float, coolant: str | None, parking: Sequence[Move] = ()) -> None:
        self.moves: list[Move] = []
        self.tab_top = -math.inf
        self._safe_height = safe_height
        self._air_feed = air_feed
        self._coolant = coolant
        self._tool: Cutter | None = None
        self._parking = parking
        self._is_away = False  # whether its height is not known
        self._spindle_on = False
        self._z = safe_height

    @property
    def tool(self) -> Cutter:
        """The tool in the spindle."""
        assert self._tool
        return self._tool

    def start_task(self, tool: Cutter, task: str) -> None:
        """Load the tool and start the spindle, if need be, and name the task in a comment."""
        if tool != self._tool:
            self.stop_spindle()
            self.moves += [ToolChange(tool.number), *tool_comments(tool)]
            self._tool = tool
            self._is_away = True
        if self._is_away:
            self.moves.append(Rapid(z=self._safe_height))
            self._is_away = False
        if not self._spindle_on:
            self.moves.append(Spindle(tool.rpm))
            if self._coolant:
                self.moves.append(Coolant("mist" if self._coolant == "mist" else "flood"))
            self._spindle_on = True
        self.moves.append(Comment(task))

    def stop_spindle(self) -> None:
        """Stop the spindle and the coolant, if they are on."""
        if self._spindle_on:
            self.moves.append(Spindle(0))
            if self._coolant:
                self.moves.append(Coolant("off"))
            self._spindle_on = False

    def wait_for_operator(self, task: str) -> None:
        """Stop the spindle, take the tool out of the way, and stop the program so that the operator can do the task."""
        self.stop_spindle()
        if self._tool:
            self.moves += self._parking
            self._is_away = any(isinstance(move, Home) for move in self._parking)
        self.moves += [Comment(task), Stop()]

    def approach(self, point: complex) -> None:
        """Go over a point by a rapid, and then down to the feed height."""
        self.moves.append(Rapid(point.real, point.imag))
        self._rapid_to_z(FEED_HEIGHT)

    def retract(self) -> None:
        """Go straight up to the safe height."""
        self._rapid_to_z(self._safe_height)

    def feed_to_z(self, z: float, over_tab: bool = False, feed: float | None = None) -> None:
        """Move in Z alone, at the plunge feed unless another is given. Over a tab, stop at its top."""
        if over_tab:
            z = max(z, self.tab_top)
        if z != self._z:
            self.moves.append(Line(z=z, feed=feed or self.tool.plunge_feed))
            self._z = z

    def cut(self, path: Sequence[PathElement], level: float, in_air: bool = False) -> None:
        """Follow a path at the Z `level`, to which the tool has come down already, and lift it over any tabs."""
        self._require_room(len(path))
        cutting_feed = self.tool.feed
        below_tabs = level < self.tab_top
        for end, centre, clockwise, _, feed_share, over_tab in path:
            if below_tabs:
                self.feed_to_z(level, over_tab)
            feed = self._air_feed if in_air else round(cutting_feed * feed_share, 1)
            self.moves.append(feed_move(end, centre, clockwise, feed))

    def ramp_round(self, start: complex, loop: Sequence[PathElement], depth: float) -> None:
        """Cut a closed loop from `start` down to `depth`. Each lap begins with a ramp into the next level."""
        tool = self.tool
        along = np.cumsum([element.length for element in loop])
        perimeter = along[-1]
        pitch = max(perimeter * _RAMP_SLOPE, _SMALLEST_PITCH * tool.diameter)
        lap_levels = levels(depth, min(tool.step_down, pitch))

        ramp_length = -lap_levels[0] / _RAMP_SLOPE
        count = min(int(np.searchsorted(along, ramp_length)) + 1, len(loop))
        ramp, rest_of_lap = loop[:count], loop[count:]
        shares = (along[:count] / along[count - 1]).tolist()
        is_nearly_a_plunge = perimeter < tool.diameter
        ramp_feed = tool.plunge_feed if is_nearly_a_plunge else min(tool.feed, _RAMP_FEED * tool.plunge_feed)

        self._require_room(len(lap_levels) * len(loop))
        self.approach(start)
        self.feed_to_z(0)
        for above, level in pairwise([0.0, *lap_levels]):
            self._ramp(ramp, shares, above, level, ramp_feed)
            self.cut(rest_of_lap, level)
        self.cut(ramp, -depth)  # takes away the last ramp
        self.retract()

    def shuttle(self, start: complex, path: Sequence[PathElement], back: Sequence[PathElement], depth: float) -> None:
        """Cut an open path that starts in the air down to `depth`, and go `back` through the air between levels."""
        self.approach(start)
        for level in levels(depth, self.tool.step_down):
            self.feed_to_z(level, path[0].over_tab)
            self.cut(path, level)
            if level > -depth + 1e-9:
                self.cut(back, level, in_air=True)
        self.retract()

    def peck(self, centre: complex, depth: float) -> None:
        """Drill a hole down to `depth`, coming out after each step to clear the chips."""
        self.approach(centre)
        for above, level in pairwise([FEED_HEIGHT, *levels(depth, self.tool.step_down)]):
            if above < 0:
                self._rapid_to_z(FEED_HEIGHT)
                self.feed_to_z(above + _ABOVE_LAST_PECK, feed=self._air_feed)
            self.feed_to_z(level)
        self.retract()

    def _ramp(
        self, ramp: Sequence[PathElement], shares: Sequence[float], above: float, level: float, ramp_feed: float
    ) -> None:
        """Go down from the Z `above` to `level`. `shares` say how much of the way is done at each element's end."""
        cutting_feed = self.tool.feed
        z = above  # where the tool would be but for the tabs
        for element, share in zip(ramp, shares, strict=True):
            self.feed_to_z(z, element.over_tab)
            z = level if share == 1 else above + share * (level - above)
            self._z = max(z, self.tab_top) if element.over_tab else z
            feed = min(ramp_feed, round(cutting_feed * element.feed_share, 1))
            self.moves.append(feed_move(element.end, element.centre, element.clockwise, feed, self._z))

    def _rapid_to_z(self, z: float) -> None:
        self.moves.append(Rapid(z=z))
        self._z = z

    def _require_room(self, more: int) -> None:
        if len(self.moves) + more > MOST_MOVES:
            raise PitchlineError(
                f"the program would have over {MOST_MOVES} moves. Use larger tools, or cut it by wire."
            )
