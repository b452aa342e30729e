"""The proof of a milling program: the moves that were read back from its text, against the part and the stock."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import shapely

from cam.setup.lead_sites import largest_circle
from cam.setup.stock import Stock
from cam.setup.tabs import Tabs
from cam.setup.tools import Cutter
from cam.setup.workpiece import Workpiece, middle
from cam.verification.engraving import check_engraving, milled_engraving
from cam.verification.findings import Hazard, check_hazards
from cam.verification.holding_checks import Fastener, bolt_hazards
from cam.verification.limits import machine_checks
from cam.verification.mill_replay import Cut, Replay
from cam.verification.mill_walls import Z_ROUNDING, WallProof
from cam.verification.state_checks import descent_hazards, lengthless_checks, offset_hazards
from cam.verification.stock_map import StockMap
from cam.verification.tool_loads import ToolLimits
from cam.verification.unsafe_moves import path_hazards
from cam.verification.wall import SampledWall, check_gouge, check_material_left
from machines.adapting.adaptation import NEAR_TOP
from machines.machine import Machine
from profiles.base.checks import Check, Status, at_most
from profiles.geometry.contour import Contour
from profiles.geometry.plane import Mask, Vectors, at_xy, to_xy

LONGEST_REACH = 10  # diameters, for a tool whose reach is not given; a rule of thumb

_OVERLOAD = 105  # per cent of a tool's depth or plunge feed: rounding, and the grid's error on a ramp
USUAL_OVERCUT = 1.0  # mm under the stock, in other people's programs
_DRILL_POINT = 1 / 3  # diameters that a drill may go deeper still
_BREAKTHROUGH = 2.0  # mm that other people let a drill or a tap go beyond that
_LOWEST_TAB = 0.09  # mm, or a quarter of thinner stock; a lower one holds nothing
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
    overcut: float = USUAL_OVERCUT  # how far under the stock a tool may go
    limits: Mapping[int, ToolLimits] = field(default_factory=dict)  # of the tools whose loads are judged
    hold: str | None = None  # "bore", "bolts", "tabs" or "none"; None where that is not known
    fasteners: Sequence[Fastener] = ()
    knows_stock: bool = True
    is_planned_by_us: bool = False  # as its comments may show, even where it is not `ours` to vouch for
    needs_lengths: bool = False  # whether each tool must have its length offset
    pointed_tools: frozenset[int] = frozenset()  # those that are known to be drills
    mark_depths: tuple[float, float] = (0.0, 0.0)  # the least and the most that an engraved line may have

    def checks(self) -> tuple[Check, ...]:
        """Check for gouges, material left, unsafe moves, overloaded tools, loose parts and the machine's limits."""
        if not self._cuts:
            return (self._check_uncut_stock(),)
        stock = StockMap(self.stock, self.work.depth, self.tools, self.allowance, self.limits).run(self.replay)
        checks = [
            self._check_gouge(),
            *self._wall_proof(stock).checks(),
            check_hazards("unsafe moves", self._hazards(stock), code="unsafe-moves"),
            *self._check_tool_loads(stock),
            *stock.loads.checks(),
            *self._check_parts_are_held(stock),
            *self._check_engraving(),
            *self._doubts(),
        ]
        return (*checks, *machine_checks(self.replay, self.machine, binding=self.ours), self._check_reach())

    @cached_property
    def _cuts(self) -> dict[Cutter, Cut]:
        """What each of the listed tools cut, if it cut at all."""
        cuts = self.replay.cuts
        return {tool: cuts[number] for number, tool in self.tools.items() if number in cuts}

    @cached_property
    def _engraving(self) -> dict[Cutter, Mask]:
        """For each tool, the segments of its cut that engrave."""
        deepest = self.mark_depths[1] + Z_ROUNDING
        return {tool: milled_engraving(self.replay, tool.number, self.work.engravings, deepest) for tool in self._cuts}

    def _check_engraving(self) -> list[Check]:
        if not self.work.engravings:
            return []
        shallowest = self.mark_depths[0] - Z_ROUNDING
        engraved = [
            cut.paths.select(self._engraving[tool] & (cut.depth >= shallowest)) for tool, cut in self._cuts.items()
        ]
        return [check_engraving(self.work.engravings, engraved)]

    def _check_uncut_stock(self) -> Check:
        wall = SampledWall(self.work.judged(self.walls))
        on_walls, _ = wall.leftovers([], wall.material_left([]))
        return check_material_left(on_walls, "None of its tools cuts below Z0, so all the stock is left.")

    def _check_gouge(self) -> Check:
        hint = ""
        if self.replay.compensated and not self.ours:
            hint = "Its G41 or G42 is taken to hold wear only."
        cuts = []
        for tool, cut in self._cuts.items():
            kept = ~self._engraving[tool]
            if kept.any():
                cuts.append((Cut(cut.paths.select(kept), cut.line[kept], cut.depth[kept]), tool.radius))
        return check_gouge(cuts, self.work.judged([*self.work.outers, *self.work.holes]), hint)

    def _wall_proof(self, stock: StockMap) -> WallProof:
        return WallProof(
            cuts=self._cuts,
            work=self.work,
            walls=self.walls,
            stock=stock,
            ours=self.ours,
            tabs=self.tabs,
            tab_reach=self.tab_reach,
            hold=self.hold,
            pointed_tools=self.pointed_tools,
        )

    def _doubts(self) -> list[Check]:
        """Warnings of what is safe on some machines, or for some operators."""
        replay = self.replay
        checks = (
            [] if self.is_planned_by_us or replay.unloaded_tools else lengthless_checks(replay.states, self.machine)
        )
        if replay.unsure_spindle:
            line, where = replay.unsure_spindle
            problem = (
                f"Line {line} cuts with the spindle stopped, if the optional stop before it is taken. Start it again."
            )
            checks.append(at_most("spindle stopped", 1, 0, problem, "", "warn", code="spindle-stopped", where=where))
        if replay.doglegs and self.machine.doglegs:
            line, where = replay.doglegs[0]
            problem = f"Line {line} is a rapid of several axes in the stock, which may not run straight. Make it a G1."
            checks.append(at_most("doglegs", len(replay.doglegs), 0, problem, "", "warn", code="doglegs", where=where))
        heights = [(line, move.z) for line, move in replay.machine_moves if move.z is not None]
        if low := [(line, z) for line, z in heights if z < self.machine.top - NEAR_TOP]:
            problem = (
                f"Line {low[0][0]} goes to Z{low[0][1]:g} in machine coordinates. Check that the tool is clear there."
            )
            checks.append(at_most("machine positions", len(low), 0, problem, "", "warn", code="machine-positions"))
        return checks

    def _hazards(self, stock: StockMap) -> list[Hazard]:
        bolts = bolt_hazards(self.replay, self.work, self.fasteners, self.tools, needs_stop=self.is_planned_by_us)
        return [
            *self.replay.hazards,
            *offset_hazards(self.replay.states, self.machine, self.needs_lengths),
            *descent_hazards(self.replay, self.is_planned_by_us),
            *stock.taps_in_solid,
            *self._tools_never_loaded(),
            *(bolts if self.fasteners else ()),
            *stock.rapids_in_stock,
            *self._unlisted_tools(),
            *stock.sideways_drills,
            *path_hazards(self.replay, self.work.judged(self.walls), self.tools),
            *self._first_move_too_deep(),
        ]

    def _tools_never_loaded(self) -> list[Hazard]:
        has_lengths = any(state.length_offset.register for state in self.replay.states)
        if not (self.is_planned_by_us and has_lengths and "M6" in self.machine.tool_change):
            return []
        return [Hazard(f"line {line} names a tool, and no M6 loads it", None) for line in self.replay.unloaded_tools]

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
            if tool.is_drill and not self.is_planned_by_us:
                point_length += _BREAKTHROUGH
            lowest_z[number] = -self.work.depth - self.overcut - point_length - Z_ROUNDING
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

    def _check_parts_are_held(self, stock: StockMap) -> list[Check]:
        """Where all of a known stock round a part is milled away, something else must be holding that."""
        is_on_tabs = bool(self.tabs) or self.hold == "tabs"
        if not is_on_tabs and (self.hold or self.ours or (self.knows_stock and not stock.has_frame())):
            return []
        loose = stock.loose(self._point_in_each_part(), 0 if self.ours else min(_LOWEST_TAB, self.work.depth / 4))
        where = complex(loose[0]) if loose.size else None
        problem = ""
        if where is not None and is_on_tabs:
            problem = f"No tab holds the part at {at_xy(where)}. Use wider tabs or larger stock."
        elif where is not None:
            problem = f"The part at {at_xy(where)} is cut free of the stock. Say what holds it, with --hold."
        status: Status = "fail" if is_on_tabs else "warn"
        return [at_most("loose parts", len(loose), 0, problem, "", status, code="loose-parts", where=where)]

    def _point_in_each_part(self) -> Vectors:
        points = []
        for outer, holes, *_ in self.work.shapes:
            shell, *hole_rings = (to_xy(contour.polyline(_POLYGON_ACCURACY)) for contour in (outer, *holes))
            radius_line = shapely.maximum_inscribed_circle(shapely.Polygon(shell, hole_rings), _POINT_TOLERANCE)
            points.append(complex(*radius_line.coords[0]))
        return np.array(points)

    def _check_reach(self) -> Check:
        """For the tool that is worst off. One that is known to be too short goes before any rule of thumb."""
        needed = {tool: float(cut.depth.max()) for tool, cut in self._cuts.items()}
        too_short = [tool for tool in needed if tool.reach and needed[tool] > tool.reach + Z_ROUNDING]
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


def _reach_of(tool: Cutter) -> float:
    return tool.reach or LONGEST_REACH * tool.diameter
