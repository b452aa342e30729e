"""The proof of a milling program: the moves that were read back from its text, against the part and the stock."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely

from cam.setup.lead_sites import largest_circle
from cam.setup.stock import Stock
from cam.setup.tabs import Tabs
from cam.setup.tools import Cutter
from cam.setup.workpiece import Workpiece, middle
from cam.verification.findings import Hazard, check_hazards
from cam.verification.limits import machine_checks
from cam.verification.mill_replay import Cut, Replay
from cam.verification.stock_map import StockMap
from cam.verification.unsafe_moves import path_hazards
from cam.verification.wall import (
    Leftover,
    SampledWall,
    Swept,
    check_gouge,
    check_material_left,
    check_sharp_corners,
)
from machines.machine import Machine
from profiles.base.checks import Check, Status, at_most
from profiles.base.error_budget import GOUGE_LIMIT, LEFT_LIMIT
from profiles.geometry.contour import Contour
from profiles.geometry.largest_tool import largest_tool
from profiles.geometry.plane import Vectors, at_xy, to_xy

LONGEST_REACH = 10  # diameters, for a tool whose reach is not given; a rule of thumb

_Z_ROUNDING = 0.003  # mm
_OVERLOAD = 105  # per cent of a tool's depth or plunge feed: rounding, and the grid's error on a ramp
_USUAL_OVERCUT = 1.0  # mm under the stock, in other people's programs
_DRILL_POINT = 1 / 3  # diameters that a drill may go deeper still
_BESIDE_TAB = 0.5  # mm, beyond the finishing tool's diameter, within which a wall may stand as high as the tab
_ABOVE_TABS = 1 / 4  # of the depth: how far down a wall must be cut over a tab, in other people's programs
_MOST_UNDER_TABS = 0.5  # of the wall; if more is not cut through, that is no tab
_SMOOTH_TURN = 0.01  # radians; a contour with no sharper inside corner can be finished by a small enough tool ...
_MOST_PLAIN_EDGES = 12  # ... which is worth naming if it has more segments than this, as teeth do
_POLYGON_ACCURACY = 0.05  # mm, of the polygon in which a point deep inside a part is sought
_POINT_TOLERANCE = 0.2  # mm, to which that point is found


@dataclass(frozen=True, eq=False, kw_only=True)
class MillProof:
    """Judges the `replay` of a milling program. Lengths are in mm.

    In programs that are not `ours`, tabs are found and not known, and our feeds and depths are only advice.
    """

    replay: Replay
    work: Workpiece
    walls: list[Contour]  # those that should be finished, the outlines first
    stock: Stock
    tools: Mapping[int, Cutter]  # by their numbers
    machine: Machine
    allowance: float  # for the finishing pass
    ours: bool
    tabs: Tabs | None = None
    tab_reach: float = 0.0  # the radius of the tool that finishes beside them
    overcut: float = _USUAL_OVERCUT  # how far under the stock a tool may go

    def checks(self) -> tuple[Check, ...]:
        """Check for gouges, material left, unsafe moves, overloaded tools, loose parts and the machine's limits."""
        if not self._cuts:
            return (self._check_uncut_stock(),)
        stock = StockMap(self.stock, self.work.depth, self.tools, self.allowance).run(self.replay)
        checks = [
            self._check_gouge(),
            *self._check_walls(),
            check_hazards("unsafe moves", self._hazards(stock), code="unsafe-moves"),
            *self._check_tool_loads(stock),
        ]
        if self.tabs:
            checks.append(self._check_parts_are_held(stock))
        return (*checks, *machine_checks(self.replay, self.machine, binding=self.ours), self._check_reach())

    @cached_property
    def _cuts(self) -> dict[Cutter, Cut]:
        """What each of the listed tools cut, if it cut at all."""
        cuts = self.replay.cuts
        return {tool: cuts[number] for number, tool in self.tools.items() if number in cuts}

    def _check_uncut_stock(self) -> Check:
        wall = SampledWall(self.work.judged(self.walls))
        on_walls, _ = wall.leftovers([], wall.material_left([]))
        return check_material_left(on_walls, "None of its tools cuts below Z0, so all the stock is left.")

    def _check_gouge(self) -> Check:
        hint = ""
        if self.replay.compensated and not self.ours:
            hint = "Its G41 or G42 is taken to hold wear only."
        cuts = [(cut, tool.radius) for tool, cut in self._cuts.items()]
        return check_gouge(cuts, self.work.judged([*self.work.outers, *self.work.holes]), hint)

    def _swept_down_to(self, depth: float) -> Swept:
        return [(cut.paths.select(cut.depth >= depth - _Z_ROUNDING), tool.radius) for tool, cut in self._cuts.items()]

    def _check_walls(self) -> list[Check]:
        """The walls must be finished right through the stock, or at a tab down to its top."""
        wall = SampledWall(self.work.judged(self.walls))
        swept = self._swept_down_to(self.work.depth)
        left = wall.material_left(swept)
        warnings = []
        if self.tabs:
            at_tab = self.tabs.near(wall.points, 2 * self.tab_reach + _BESIDE_TAB)
            at_tab &= wall.owner < len(self.work.shapes)  # holes have no tabs
            swept = self._swept_down_to(-self.tabs.top)
            left[at_tab] = wall.material_left(swept, wall.points[at_tab])
        elif not self.ours:
            swept_above_tabs = self._swept_down_to(_ABOVE_TABS * self.work.depth)
            left_above_tabs = wall.material_left(swept_above_tabs)
            at_tab = left_above_tabs < left - GOUGE_LIMIT
            if at_tab.any() and at_tab.mean() < _MOST_UNDER_TABS:
                swept, left = swept_above_tabs, left_above_tabs
                warnings.append(_warn_of_tabs(at_tab.mean(), wall.points[at_tab][0]))

        on_walls, in_corners = wall.leftovers(swept, left)
        if in_corners.where is not None and in_corners.places:
            corners = "corner" if in_corners.places == 1 else "corners"
            problem = (
                f"A round tool leaves up to {in_corners.thickness:.3f} mm in {in_corners.places} sharp inside "
                f"{corners}, most at {at_xy(in_corners.where)}. File or broach there, or draw a radius."
            )
            warnings.append(check_sharp_corners(in_corners, problem))
        return [self._check_material_left(on_walls), *warnings]

    def _check_material_left(self, leftover: Leftover) -> Check:
        problem = ""
        if leftover.where is not None and leftover.thickness > LEFT_LIMIT:
            place = f"near {at_xy(leftover.where)}, beside line {self._nearest_line(leftover.where)}"
            problem = f"Up to {leftover.thickness:.3f} mm is left {place}. {self._advice()}"
        return check_material_left(leftover, problem)

    def _nearest_line(self, point: complex) -> int:
        candidates = []
        for cut in self.replay.cuts.values():
            nearest = cut.paths.nearest(np.array([point]))
            candidates.append((nearest.distance[0], int(cut.line[nearest.segment[0]])))
        _, line = min(candidates)
        return line

    def _advice(self) -> str:
        """A sentence that says what to do about material that is left."""
        toothed = [wall for wall in self.walls if wall.turns.min() > -_SMOOTH_TURN and len(wall) > _MOST_PLAIN_EDGES]
        largest = min((largest_tool(self.work.exact.get(wall, wall)) for wall in toothed), default=np.inf)
        if largest < min(tool.diameter for tool in self.tools.values()):
            rounded_down = max(np.floor(largest * 100 + 1e-4), 0) / 100
            return f"The largest tool that fits is {rounded_down:.2f} mm: end `tools` with it."
        if self.ours:
            return "Use a smaller tool."
        return "Check the tools' sizes, the depth and the origin."

    def _hazards(self, stock: StockMap) -> list[Hazard]:
        return [
            *self.replay.hazards,
            *stock.rapids_in_stock,
            *self._unlisted_tools(),
            *stock.sideways_drills,
            *path_hazards(self.replay, self.work.judged(self.walls), self.tools),
            *self._first_move_too_deep(),
        ]

    def _unlisted_tools(self) -> list[Hazard]:
        return [
            Hazard(f"line {cut.line.min()} cuts with the unlisted tool {number}", cut.paths.start[cut.line.argmin()])
            for number, cut in self.replay.cuts.items()
            if number not in self.tools
        ]

    def _first_move_too_deep(self) -> list[Hazard]:
        lowest_z = {}
        for number, tool in self.tools.items():
            point_length = _DRILL_POINT * tool.diameter if tool.is_drill else 0
            lowest_z[number] = -self.work.depth - self.overcut - point_length - _Z_ROUNDING
        for move in self.replay.stock_moves:
            if move.end_z < lowest_z.get(move.tool, -np.inf):
                where = self.replay.cuts[move.tool].paths.end[move.segment]
                return [Hazard(f"line {move.line} goes down to Z{move.end_z:g}, below the stock", where)]
        return []

    def _check_tool_loads(self, stock: StockMap) -> list[Check]:
        status: Status = "fail" if self.ours else "warn"
        share, (line, where) = stock.deepest_cut
        problem = (
            f"Line {line} cuts {share:.2f} times as deep as its tool should. Use more passes, or a larger step down."
        )
        depth = at_most("depth of cut", 100 * share, _OVERLOAD, problem, "%", status, code="depth-of-cut", where=where)

        share, (line, where) = stock.fastest_plunge
        problem = f"Line {line} plunges into the stock at {share:.2f} times its tool's plunge feed. Ramp, or slow down."
        plunge = at_most("plunge feed", 100 * share, _OVERLOAD, problem, "%", status, code="plunge-feed", where=where)
        return [depth, plunge]

    def _check_parts_are_held(self, stock: StockMap) -> Check:
        loose = stock.loose(self._point_in_each_part())
        where = None
        problem = ""
        if loose.size:
            where = complex(loose[0])
            problem = f"No tab holds the part at {at_xy(where)}. Use wider tabs or larger stock."
        return at_most("loose parts", len(loose), 0, problem, unit="", code="loose-parts", where=where)

    def _point_in_each_part(self) -> Vectors:
        points = []
        for outer, holes in self.work.shapes:
            shell, *hole_rings = (to_xy(contour.polyline(_POLYGON_ACCURACY)) for contour in (outer, *holes))
            radius_line = shapely.maximum_inscribed_circle(shapely.Polygon(shell, hole_rings), _POINT_TOLERANCE)
            points.append(complex(*radius_line.coords[0]))
        return np.array(points)

    def _check_reach(self) -> Check:
        """For the tool that is worst off. One that is known to be too short goes before any rule of thumb."""
        needed = {tool: float(cut.depth.max()) for tool, cut in self._cuts.items()}
        too_short = [tool for tool in needed if tool.reach and needed[tool] > tool.reach + _Z_ROUNDING]
        tool = max(too_short or needed, key=lambda tool: needed[tool] / _reach_of(tool))
        status: Status
        if tool.reach:
            status = "fail"
            cause = f"but reaches only {tool.reach:g}. Use a longer one"
        else:
            status = "warn"
            cause = "and will bend or break. Cut this by wire"
        problem = f"The {tool.diameter:g} mm tool must reach {needed[tool]:g} mm, {cause}."
        cut = self._cuts[tool]
        where = cut.paths.start[cut.depth.argmax()]
        depth = round(needed[tool], 2)
        return at_most("tool reach", depth, _reach_of(tool), problem, otherwise=status, code="tool-reach", where=where)


def check_holes(uncut: list[Contour], problem: str, otherwise: Status) -> Check:
    """Check that no hole is `uncut`. `problem` ends a sentence about the first, as in "is never entered."."""
    where = None
    message = ""
    if uncut:
        where = middle(uncut[0])
        width = 2 * largest_circle(uncut[0])[1]
        message = f"The hole at {at_xy(where)}, {width:.3g} mm wide, {problem}"
    return at_most("holes not cut", len(uncut), 0, message, "", otherwise, code="holes-not-cut", where=where)


def _warn_of_tabs(share_of_wall: float, where: complex) -> Check:
    problem = f"The wall is not cut through near {at_xy(where)}. That is right if it is a tab."
    return at_most("wall under tabs", 100 * share_of_wall, 0, problem, "%", "warn", code="wall-under-tabs", where=where)


def _reach_of(tool: Cutter) -> float:
    return tool.reach or LONGEST_REACH * tool.diameter
