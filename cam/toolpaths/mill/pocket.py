"""Clearing and finishing one hole, or the outside of all parts.

Every path is a loop at some distance from the wall. Where a tool on it would meet nothing, it is left out: its *excess*
at a point is how far it reaches there into what has not been cut yet. A loop with excess all round is ramped into. Any
other falls into pieces, which start and end in the air.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import partial
from itertools import count

import numpy as np

from cam.setup.stock import Stock
from cam.setup.tabs import STEP, Tabs
from cam.setup.tools import Cutter
from cam.toolpaths.mill.moves import MoveBuilder, Stroke, levels, strokes
from machines.moves import Compensation
from profiles.base.errors import PitchlineError
from profiles.geometry.contour import Contour
from profiles.geometry.offset import offset
from profiles.geometry.plane import Floats, Vectors
from profiles.geometry.segments import Segments, joined

_MOST_LOOPS = 300
_TOUCH = 0.01  # mm of excess that is left to the finishing pass
_SKIM = 0.25  # of the stepover: an outer loop that would take less is left to the next
_RETURN_BULGES = 0.0, 0.15, 0.35, 0.7
_ALONG_RETURN = np.linspace(-0.5, 0.5, 13)[1:-1]
_TAB_MARGIN = 2 * STEP  # finishing lifts sooner, so that it comes down where roughing has been
_SMALLEST_LEAD = 0.02  # mm
_QUARTER = np.tan(np.pi / 8)

_Excess = Callable[[Vectors], Floats]


@dataclass(frozen=True, slots=True)
class Strategy:
    """`stepover` is in tool diameters. The finishing pass keeps `stand_off` away, for a control's coarse numbers."""

    depth: float
    allowance: float
    stepover: float
    climb: bool
    wear: bool
    stand_off: float

    def step(self, tool: Cutter) -> float:
        return self.stepover * tool.diameter / (1 + _SKIM)


@dataclass(eq=False)
class Pocket:
    """The space beside a `wall`. Outside the parts it ends at the `stock`, or with `tabs` it is only a slot."""

    name: str
    wall: Contour
    strategy: Strategy
    stock: Stock | None = None
    tabs: Tabs | None = None
    _loops: dict[float, list[Contour]] = field(default_factory=dict)
    _cleared: tuple[Segments, float] | None = None  # the last tool's innermost loops, and its radius

    def loops(self, distance: float) -> list[Contour]:
        if distance not in self._loops:
            self._loops[distance] = offset(self.wall, distance)
        return self._loops[distance]

    def finishing_loops(self, tool: Cutter) -> list[Contour]:
        return self.loops(tool.radius + self.strategy.stand_off)

    def is_reached_by(self, tool: Cutter) -> bool:
        """Whether the tool can touch all of the wall."""
        wall = self.wall
        if tool.radius * wall.curvature.min() < -1 or wall.turns.min() < -0.02 or not self.finishing_loops(tool):
            return False
        gaps = joined(self.finishing_loops(tool)).nearest(wall.point(*wall.sample(tool.radius / 2))).distance
        return bool(gaps.max() < tool.radius + self.strategy.stand_off + 0.001)

    def rough(self, builder: MoveBuilder, tool: Cutter) -> None:
        """What earlier tools left, from the farthest loop to the nearest."""
        nearest, step = tool.radius + self.strategy.allowance, self.strategy.step(tool)
        excess, distances = partial(self._excess, tool.radius), []
        thickness = self._thickness(tool)
        for number in count():
            if number * step >= thickness or not self.loops(nearest + number * step):
                break
            if number == _MOST_LOOPS:
                raise PitchlineError(
                    f"{tool.label} would need over {_MOST_LOOPS} loops to clear {self.name}. Add a larger tool."
                )
            distances.append(nearest + number * step)
        task = f"{'Rest of' if self._cleared else 'Rough'} {self.name}"
        for distance in reversed(distances):
            least = _TOUCH if distance == nearest else _SKIM * step
            self._clear(builder, tool, task, distance, excess, least)
        if distances:
            path = joined(self.loops(nearest))
            path, lifted = self.tabs.crossing(path, tool.radius) if self.tabs else (path, np.zeros(len(path), bool))
            self._cleared = (path.select(~lifted), tool.radius) if not lifted.all() else self._cleared

    def finish(self, builder: MoveBuilder, tool: Cutter) -> None:
        strategy, distance = self.strategy, tool.radius + self.strategy.stand_off
        light = 0.9 * tool.light_cut(strategy.allowance)

        def narrows(points: Vectors) -> Floats:
            over_tab = self.tabs.near(points, tool.radius + _TAB_MARGIN) if self.tabs else False
            return np.where(over_tab, -light, self._excess(tool.radius, points) - light)

        # Where only the bare tool fits, roughing has not been: that is cut in shallow steps first.
        self._clear(builder, tool, f"Narrows of {self.name}", distance, narrows, 0)
        for loop in self.loops(distance):
            builder.take(tool, f"Finish {self.name}")
            self._finish_loop(builder, loop, distance)

    def _thickness(self, tool: Cutter) -> float:
        """How far beyond the allowance there can be anything for the tool to start on."""
        if self._cleared:
            return self._cleared[1] - tool.radius
        if self.tabs:
            return 1.5 * self.strategy.step(tool)
        if self.stock is None:
            return np.inf
        if self.stock.kind == "near-net":
            return max(self.stock.size[0] - self.strategy.allowance, _TOUCH)
        low, high = self.stock.box
        grid = (np.linspace(low.real, high.real, 25) + 1j * np.linspace(low.imag, high.imag, 25)[:, None]).ravel()
        return float(
            self.wall.signed_distance(grid[self.stock.beyond(grid) < abs(high - low) / 48])[0].max()
            + abs(high - low) / 48
        )

    def _excess(self, radius: float, points: Vectors) -> Floats:
        excess = np.full(len(points), np.inf) if self.stock is None else radius - self.stock.beyond(points)
        if self._cleared:
            excess = np.minimum(excess, self._cleared[0].nearest(points).distance + radius - self._cleared[1])
        return excess

    def _clear(
        self, builder: MoveBuilder, tool: Cutter, task: str, distance: float, excess: _Excess, least: float
    ) -> None:
        pieces: list[Segments] = []
        for loop in self.loops(distance):
            path = loop.reversed() if self.strategy.climb else loop
            for piece in _engaged(path, tool.radius / 4, excess, least):
                if piece is path:
                    builder.take(tool, task)
                    builder.spiral(
                        complex(path.start[0]), self._strokes(_in_short_steps(path, tool), tool), self.strategy.depth
                    )
                else:
                    pieces.append(piece)
        if pieces:
            builder.take(tool, task)
        for piece, back in zip(pieces, self._returns(pieces, distance, tool), strict=True):
            builder.shuttle(
                complex(piece.start[0]), self._strokes(piece, tool), self._strokes(back, tool), self.strategy.depth
            )

    def _returns(self, pieces: list[Segments], distance: float, tool: Cutter) -> list[Segments]:
        """One arc through the air where there is room, or else the piece itself backwards."""
        backs = [Segments(piece.end[::-1], piece.start[::-1], -piece.bulge[::-1]) for piece in pieces]
        ends = np.array([(piece.end[-1], piece.start[0]) for piece in pieces]).reshape(-1, 2)
        pending = np.flatnonzero(np.abs(np.diff(ends)).ravel() > 0.01)
        for bulge in _RETURN_BULGES:
            arcs = Segments(
                ends[pending, 0], ends[pending, 1], np.full(len(pending), bulge if self.strategy.climb else -bulge)
            )
            if not pending.size:
                break
            points = arcs.point(np.arange(len(arcs))[:, None], arcs.length[:, None] * _ALONG_RETURN).ravel()
            # Between the points tried, the wall can be no nearer than this.
            room = np.hypot(distance - self.strategy.allowance / 2, arcs.length / 24).repeat(len(_ALONG_RETURN))
            free = (self._excess(tool.radius, points) <= _TOUCH) & (self.wall.signed_distance(points)[0] >= room)
            free = free.reshape(len(arcs), -1).all(axis=1) & (arcs.length < [pieces[k].length.sum() for k in pending])
            for row in np.flatnonzero(free & (distance - self.strategy.allowance >= tool.radius - 1e-9)):
                backs[pending[row]] = arcs.select(np.arange(len(arcs)) == row)
            pending = pending[~free]
        return backs

    def _strokes(self, path: Segments, tool: Cutter, margin: float = 0.0) -> list[Stroke]:
        path, lifted = self.tabs.crossing(path, tool.radius + margin) if self.tabs else (path, None)
        return strokes(path, tool.radius, self.strategy.climb, lifted)

    def _finish_loop(self, builder: MoveBuilder, loop: Contour, distance: float) -> None:
        """Each level is entered from the centre of a circle that touches the loop: by a line, and a quarter of it."""
        strategy, tool = self.strategy, builder.tool
        start, lead = self._lead(loop, distance, tool)
        path = loop.restarted(start)
        path, hand = (path.reversed(), 1) if strategy.climb else (path, -1)
        touch, heading = path.start[0], path.start_tangent[0]
        centre = touch + hand * 1j * lead * heading
        corners = np.array([centre, centre - lead * heading, touch, centre + lead * heading, centre])
        leads = Segments(corners[:-1], corners[1:], np.array([0, hand * _QUARTER, hand * _QUARTER, 0]))
        steps = self._strokes(path, tool, _TAB_MARGIN)
        ends = [s._replace(lifted=steps[0].lifted) for s in strokes(leads, tool.radius, strategy.climb)] if lead else []
        switches = bool(strategy.wear and lead)
        builder.approach(complex(centre))
        for level in levels(strategy.depth, tool.finishing_step):
            builder.down(level, steps[0].lifted)
            builder.moves += [Compensation("left" if strategy.climb else "right", tool.number)] * switches
            builder.cut([*ends[:2], *steps, *ends[2:3]], level)
            builder.moves += [Compensation("off")] * switches
            builder.cut(ends[3:], level)
        builder.leave()

    def _lead(self, loop: Contour, distance: float, tool: Cutter) -> tuple[int, float]:
        """The longest segment with room for a lead circle at its middle, away from tabs, and that circle's radius."""
        # Rounded, so that noise in the last digits never picks another of several equal teeth.
        order = np.argsort(-loop.length.round(6), kind="stable")[:200]
        lead = self.strategy.step(tool) / 2
        while lead >= _SMALLEST_LEAD:
            centres = loop.middle[order] - 1j * lead * loop.heading[order]
            fits = self.wall.signed_distance(centres)[0] >= distance + lead - 1e-4
            if self.tabs and (away := ~self.tabs.near(centres, tool.radius + _TAB_MARGIN + 2 * lead)).any():
                fits &= away
            if fits.any():
                return int(order[fits.argmax()]), lead
            lead /= 2
        return int(order[0]), 0.0


def _engaged(path: Contour, step: float, excess: _Excess, least: float) -> Iterator[Segments]:
    """The path itself if it has excess all round; or else its pieces with over `least`, each out into the air."""
    length = path.length.sum()
    along = np.linspace(0, length, int(length / step) + 8, endpoint=False)
    values = excess(path.at_distance(along)[0])
    cutting = values > min(least, _TOUCH)
    if cutting.all():
        yield from [path] * bool(values.max() > least)
        return
    origin = int(cutting.argmin())
    cutting, values = np.append(np.roll(cutting, -origin), False), np.roll(values, -origin)
    for first, last in np.flatnonzero(np.diff(cutting)).reshape(-1, 2):
        if values[first : last + 1].max() > least:
            yield path.between((origin + first) * along[1], (origin + last + 1) * along[1])


def _in_short_steps(path: Segments, tool: Cutter) -> Segments:
    """So that a ramp can end where it has come down, and not only at the end of a long line."""
    segment, along = path.sample(
        np.where(np.cumsum(path.length) - path.length < 20 * tool.step_down, 20 * tool.step_down, np.inf)
    )
    same = segment[:-1] == segment[1:]
    return path.stretches(segment[1:][same], along[:-1][same], along[1:][same])
