"""Clearing and finishing one hole, or the outside of all parts.

Every path is a loop at some distance from the wall. Where a tool on it would meet nothing, it is left out: its
*engagement* at a point is how far it reaches there into what has not been cut yet. A loop that is engaged all round is
ramped into. Any other falls into open pieces, which start and end in the air.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import partial

import numpy as np

from cam.setup.stock import Stock
from cam.setup.tabs import SPLIT_ACCURACY, Tabs
from cam.setup.tools import Cutter
from cam.toolpaths.mill.moves import MoveBuilder, PathElement, levels, path_elements
from cam.toolpaths.path_moves import QUARTER_CIRCLE_BULGE, reversed_path
from machines.moves import Compensation
from profiles.base.errors import PitchlineError
from profiles.geometry.contour import Contour
from profiles.geometry.offset import offset
from profiles.geometry.plane import Floats, Mask, Vectors
from profiles.geometry.segments import Segments, joined

# Roughing
_MOST_LOOPS = 300  # of one tool in one pocket
_GRAZING = 0.01  # mm of engagement that is left to the finishing pass
_THIN_CUT = 0.25  # of the step: an outer loop that would take less is left to the next
_SLOT_STEPS = 1.5  # the slot round a part with tabs is two loops wide
_STOCK_GRID = 25  # points along each side, at which the stock's distance from the wall is measured
_SAMPLES_PER_RADIUS = 4  # at which a loop's engagement is measured
_EXTRA_SAMPLES = 8  # so that a tiny loop has some
_RAMP_LENGTH = 20  # steps down; a ramp of 3° is a little shorter

# Returning through the air
_RETURN_BULGES = 0.0, 0.15, 0.35, 0.7  # of the arcs that are tried, straightest first
_RETURN_INTERVALS = 12  # an arc is tested at the points between them
_SHORTEST_RETURN = 0.01  # mm between a piece's ends; a shorter arc has no direction once it is rounded

# Finishing
_SHARP_TURN = 0.02  # radians; no tool reaches into an inside corner that turns more
_REACH_TOLERANCE = 0.001  # mm by which a tool may miss the wall and still reach it
_LIGHT_SHARE = 0.9  # of the widest light cut that the finishing pass may meet; the rest is a margin for the proof
_TAB_MARGIN = 2 * SPLIT_ACCURACY  # finishing lifts sooner, so that it comes down where roughing has been
_LEAD_CANDIDATES = 200  # a loop's longest segments
_SMALLEST_LEAD = 0.02  # mm of radius
_LEAD_TOLERANCE = 1e-4  # mm by which a lead may come nearer to the wall than its loop

_Engagement = Callable[[Vectors], Floats]


@dataclass(frozen=True, slots=True)
class Strategy:
    """How every pocket of an operation is milled."""

    depth: float  # mm
    allowance: float  # mm that roughing leaves on the wall
    stepover: float  # the widest roughing cut, in tool diameters
    climb: bool  # climb milling, or else conventional
    wear: bool  # whether the control compensates the finishing pass for wear
    stand_off: float  # mm that the finishing pass keeps away, for a control's coarse numbers
    mark_depth: float = 0.0  # mm, of engraved lines

    def step(self, tool: Cutter) -> float:
        """The distance between a tool's roughing loops. It is under the stepover, as a thin cut may add to it."""
        return self.stepover * tool.diameter / (1 + _THIN_CUT)


@dataclass(eq=False)
class Pocket:
    """The space beside a `wall`, and what has been cleared of it so far. `name` is for comments and messages.

    Outside the parts it ends at the `stock`, or with `tabs` it is only a slot. A hole is cleared whole, but for
    any parts in it and their `tabs`.
    """

    name: str
    wall: Contour
    strategy: Strategy
    stock: Stock | None = None
    tabs: Tabs | None = None
    _offsets: dict[float, list[Contour]] = field(default_factory=dict)
    _cleared_path: Segments | None = None  # the last tool's loops nearest to the wall
    _cleared_radius: float = 0.0  # that tool's

    def finishing_loops(self, tool: Cutter) -> list[Contour]:
        """The paths of the tool's centre along the finished wall; none if it does not fit."""
        return self._loops(self._finishing_distance(tool))

    def is_reached_by(self, tool: Cutter) -> bool:
        """Whether the tool can touch all of the wall."""
        has_tighter_arc = tool.radius * self.wall.curvature.min() < -1
        has_inside_corner = self.wall.turns.min() < -_SHARP_TURN
        if has_tighter_arc or has_inside_corner or not self.finishing_loops(tool):
            return False
        points = self.wall.point(*self.wall.sample(tool.radius / 2))
        to_path = joined(self.finishing_loops(tool)).nearest(points).distance
        return bool(to_path.max() < self._finishing_distance(tool) + _REACH_TOLERANCE)

    def rough(self, builder: MoveBuilder, tool: Cutter) -> None:
        """Clear what earlier tools left, but for the allowance, from the farthest loop to the nearest."""
        distances = self._roughing_distances(tool)
        if not distances:
            return
        nearest = distances[0]
        task = f"Rest of {self.name}" if self._cleared_path else f"Rough {self.name}"
        engagement = partial(self._engagement, tool.radius)
        for distance in reversed(distances):
            thinnest = _GRAZING if distance == nearest else _THIN_CUT * self.strategy.step(tool)
            self._clear(builder, tool, task, distance, engagement, thinnest)

        path, over_tab = self._split_at_tabs(joined(self._loops(nearest)), tool.radius)
        if not over_tab.all():
            self._cleared_path = path.select(~over_tab)
            self._cleared_radius = tool.radius

    def finish(self, builder: MoveBuilder, tool: Cutter) -> None:
        """Cut the wall to size, after the same tool has roughed."""
        distance = self._finishing_distance(tool)
        light_cut = _LIGHT_SHARE * tool.light_cut(self.strategy.allowance)

        def beyond_light_cut(points: Vectors) -> Floats:
            engagement = self._engagement(tool.radius, points)
            if self.tabs:
                engagement[self.tabs.near(points, tool.radius + _TAB_MARGIN)] = 0
            return engagement - light_cut

        # Where only the bare tool fits, roughing has not been: that is cut in shallow steps first.
        self._clear(builder, tool, f"Narrows of {self.name}", distance, beyond_light_cut, thinnest=0)
        for loop in self._loops(distance):
            builder.start_task(tool, f"Finish {self.name}")
            self._finish_loop(builder, loop, distance)

    def _loops(self, distance: float) -> list[Contour]:
        if distance not in self._offsets:
            self._offsets[distance] = offset(self.wall, distance)
        return self._offsets[distance]

    def _finishing_distance(self, tool: Cutter) -> float:
        return tool.radius + self.strategy.stand_off

    def _roughing_distances(self, tool: Cutter) -> list[float]:
        """The distance from the wall of each of the tool's roughing loops, nearest first."""
        nearest = tool.radius + self.strategy.allowance
        step = self.strategy.step(tool)
        width = self._width_to_clear(tool)
        distances: list[float] = []
        for number in range(_MOST_LOOPS + 1):
            distance = nearest + number * step
            if number * step >= width or not self._loops(distance):
                return distances
            distances.append(distance)
        raise PitchlineError(
            f"{tool.label} would need over {_MOST_LOOPS} loops to clear {self.name}. Add a larger tool.", option="tools"
        )

    def _width_to_clear(self, tool: Cutter) -> float:
        """How far beyond the allowance there can be anything for the tool to start on."""
        if self._cleared_path:
            return self._cleared_radius - tool.radius
        if self.tabs and self.stock:
            return _SLOT_STEPS * self.strategy.step(tool)
        if self.stock is None:  # a hole, whose loops run out by themselves
            return np.inf
        if self.stock.kind == "near-net":
            return max(self.stock.size[0] - self.strategy.allowance, _GRAZING)
        low, high = self.stock.box
        xs = np.linspace(low.real, high.real, _STOCK_GRID)
        ys = np.linspace(low.imag, high.imag, _STOCK_GRID)
        grid = (xs + 1j * ys[:, None]).ravel()
        half_cell = abs(high - low) / (2 * (_STOCK_GRID - 1))  # no point of the stock is farther from the grid
        in_stock = grid[self.stock.beyond(grid) < half_cell]
        return float(self.wall.signed_distance(in_stock)[0].max() + half_cell)

    def _engagement(self, radius: float, points: Vectors) -> Floats:
        """How far a tool of that radius reaches into what is uncut, at each point; negative in the air."""
        engagement = np.full(len(points), np.inf) if self.stock is None else radius - self.stock.beyond(points)
        if self._cleared_path:
            beyond_cleared = self._cleared_path.nearest(points).distance + radius - self._cleared_radius
            engagement = np.minimum(engagement, beyond_cleared)
        return engagement

    def _clear(
        self, builder: MoveBuilder, tool: Cutter, task: str, distance: float, engagement: _Engagement, thinnest: float
    ) -> None:
        """Cut the loops at that distance from the wall, wherever they would take over `thinnest` mm."""
        depth = self.strategy.depth
        open_pieces: list[Segments] = []
        for loop in self._loops(distance):
            path = loop.reversed() if self.strategy.climb else loop
            for piece in _engaged_pieces(path, tool.radius / _SAMPLES_PER_RADIUS, engagement, thinnest):
                if piece is path:
                    builder.start_task(tool, task)
                    builder.ramp_round(complex(path.start[0]), self._elements(_split_for_ramp(path, tool), tool), depth)
                else:
                    open_pieces.append(piece)
        if not open_pieces:
            return
        builder.start_task(tool, task)
        for piece, back in zip(open_pieces, self._ways_back(open_pieces, distance, tool), strict=True):
            builder.shuttle(complex(piece.start[0]), self._elements(piece, tool), self._elements(back, tool), depth)

    def _ways_back(self, pieces: list[Segments], distance: float, tool: Cutter) -> list[Segments]:
        """From each piece's end to its start: one arc through the air if there is room, or else the piece backwards."""
        ways_back = [reversed_path(piece) for piece in pieces]
        is_within_allowance = distance - self.strategy.allowance < tool.radius - 1e-9
        if is_within_allowance:  # so near to the wall, only the piece itself is known to be safe
            return ways_back

        starts = np.array([piece.start[0] for piece in pieces])
        ends = np.array([piece.end[-1] for piece in pieces])
        lengths = np.array([piece.length.sum() for piece in pieces])
        pending = np.flatnonzero(np.abs(starts - ends) > _SHORTEST_RETURN)
        for bulge in _RETURN_BULGES:
            if not pending.size:
                break
            bulges = np.full(len(pending), bulge if self.strategy.climb else -bulge)
            arcs = Segments(ends[pending], starts[pending], bulges)
            usable = self._is_in_air(arcs, distance, tool) & (arcs.length < lengths[pending])
            for row in np.flatnonzero(usable):
                ways_back[pending[row]] = arcs.select(np.arange(len(arcs)) == row)
            pending = pending[~usable]
        return ways_back

    def _is_in_air(self, arcs: Segments, distance: float, tool: Cutter) -> Mask:
        """Mark the arcs that meet no stock, and stay nearly `distance` from the wall."""
        shares = np.linspace(-0.5, 0.5, _RETURN_INTERVALS + 1)[1:-1]
        points = arcs.point(np.arange(len(arcs))[:, None], arcs.length[:, None] * shares).ravel()
        # With this clearance at the points tried, the tool uses at most half the allowance between them.
        half_interval = arcs.length / (2 * _RETURN_INTERVALS)
        clearance = np.hypot(distance - self.strategy.allowance / 2, half_interval).repeat(len(shares))
        free = self._engagement(tool.radius, points) <= _GRAZING
        free &= self.wall.signed_distance(points)[0] >= clearance
        return np.asarray(free.reshape(len(arcs), -1).all(axis=1))

    def _split_at_tabs(self, path: Segments, radius: float) -> tuple[Segments, Mask]:
        if self.tabs:
            return self.tabs.split(path, radius)
        return path, np.zeros(len(path), bool)

    def _elements(self, path: Segments, tool: Cutter, tab_margin: float = 0.0) -> list[PathElement]:
        path, over_tab = self._split_at_tabs(path, tool.radius + tab_margin)
        return path_elements(path, tool.radius, self.strategy.climb, over_tab)

    def _finish_loop(self, builder: MoveBuilder, loop: Contour, distance: float) -> None:
        """Each level is entered from the centre of a circle that touches the loop: by a line, and a quarter of it."""
        strategy = self.strategy
        tool = builder.tool
        first_segment, lead_radius = self._place_lead(loop, distance, tool)
        path = loop.restarted(first_segment)
        if strategy.climb:
            path = path.reversed()
        lap = self._elements(path, tool, _TAB_MARGIN)
        over_tab = lap[0].over_tab

        leads = _leads(path, lead_radius, strategy.climb)
        back_to_centre = []
        if lead_radius:
            line_in, arc_in, arc_out, line_out = path_elements(leads, tool.radius, strategy.climb, np.full(4, over_tab))
            lap = [line_in, arc_in, *lap, arc_out]
            back_to_centre = [line_out]
        compensates = strategy.wear and lead_radius > 0  # a control switches its offset only on a line

        builder.approach(complex(leads.start[0]))
        for level in levels(strategy.depth, tool.finishing_step):
            builder.feed_to_z(level, over_tab)
            if compensates:
                builder.moves.append(Compensation("left" if strategy.climb else "right", register=tool.number))
            builder.cut(lap, level)
            if compensates:
                builder.moves.append(Compensation("off"))
            builder.cut(back_to_centre, level)
        builder.retract()

    def _place_lead(self, loop: Contour, distance: float, tool: Cutter) -> tuple[int, float]:
        """The longest segment with room for a lead circle at its middle, away from tabs, and that circle's radius.

        The radius is halved until it fits somewhere. It is 0 if there is no room for any.
        """
        # Rounded, so that noise in the last digits never picks another of several equal teeth.
        longest_first = np.argsort(-loop.length.round(6), kind="stable")[:_LEAD_CANDIDATES]
        radius = self.strategy.step(tool) / 2
        while radius >= _SMALLEST_LEAD:
            centres = loop.middle[longest_first] - 1j * radius * loop.heading[longest_first]
            fits = self.wall.signed_distance(centres)[0] >= distance + radius - _LEAD_TOLERANCE
            if self.tabs:
                away_from_tabs = ~self.tabs.near(centres, tool.radius + _TAB_MARGIN + 2 * radius)
                if away_from_tabs.any():
                    fits &= away_from_tabs
            if fits.any():
                return int(longest_first[fits.argmax()]), radius
            radius /= 2
        return int(longest_first[0]), 0.0


def _leads(path: Contour, radius: float, climb: bool) -> Segments:
    """A line and a quarter circle from a centre to the path's start, and a quarter circle and a line back."""
    to_scrap = 1 if climb else -1  # climb milling has the scrap on its left
    start = path.start[0]
    tangent = path.start_tangent[0]
    centre = start + to_scrap * 1j * radius * tangent
    vertices = np.array([centre, centre - radius * tangent, start, centre + radius * tangent, centre])
    bulge = to_scrap * QUARTER_CIRCLE_BULGE
    return Segments(vertices[:-1], vertices[1:], np.array([0, bulge, bulge, 0]))


def _engaged_pieces(path: Contour, step: float, engagement: _Engagement, thinnest: float) -> Iterator[Segments]:
    """The pieces of a loop that take over `thinnest` somewhere, each out into the air; or the loop itself, if whole."""
    perimeter = path.length.sum()
    along = np.linspace(0, perimeter, int(perimeter / step) + _EXTRA_SAMPLES, endpoint=False)
    spacing = along[1]
    widths = engagement(path.at_distance(along)[0])
    cutting = widths > min(thinnest, _GRAZING)
    if cutting.all():
        if widths.max() > thinnest:
            yield path
        return

    # Counted from a sample in the air, no piece runs over the end of the arrays.
    origin = int(cutting.argmin())
    cutting = np.append(np.roll(cutting, -origin), False)
    widths = np.roll(widths, -origin)
    for first, last in np.flatnonzero(np.diff(cutting)).reshape(-1, 2):
        if widths[first : last + 1].max() > thinnest:
            yield path.between((origin + first) * spacing, (origin + last + 1) * spacing)


def _split_for_ramp(path: Segments, tool: Cutter) -> Segments:
    """Split a loop's first segments, so that a ramp can end where it has come down, even on a long line."""
    ramp_length = _RAMP_LENGTH * tool.step_down
    starts_on_ramp = np.cumsum(path.length) - path.length < ramp_length
    segment, along = path.sample(np.where(starts_on_ramp, ramp_length, np.inf))
    is_interval = segment[:-1] == segment[1:]
    return path.stretches(segment[1:][is_interval], along[:-1][is_interval], along[1:][is_interval])
