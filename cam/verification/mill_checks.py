"""The proof of a milling program: the moves that were read back from its text, against the part and the stock."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import shapely

from cam.setup.lead_sites import largest_circle
from cam.setup.stock import Stock
from cam.setup.tabs import Tabs
from cam.setup.tools import Cutter
from cam.setup.workpiece import Workpiece, middle
from cam.verification.limits import machine_checks
from cam.verification.mill_replay import Replay
from cam.verification.stock_map import StockMap
from cam.verification.unsafe_moves import slips
from cam.verification.wall import GOUGE_LIMIT, LEFT_LIMIT, Swept, Wall, gouge
from machines.machine import Machine
from profiles.base.checks import Check, Status, at_most
from profiles.geometry.contour import Contour
from profiles.geometry.largest_tool import largest_tool
from profiles.geometry.plane import Vectors, at_xy, to_xy

_ROUNDING = 0.003  # mm in Z
_OVERLOAD = 105  # per cent of a tool's depth or plunge feed: rounding, and the grid's error on a ramp
LONGEST_REACH = 10  # diameters; a rule of thumb
_USUAL_OVERCUT = 1.0  # mm under the stock, in other people's programs
_BESIDE_TAB = 0.5  # mm
_MOST_UNDER_TABS = 0.5  # of a wall


@dataclass(frozen=True, eq=False, kw_only=True)
class MillProof:
    """`walls` are the contours that should be finished.

    In programs that are not `ours`, tabs are found and not known, and our feeds and depths are only advice.
    """

    replay: Replay
    work: Workpiece
    walls: list[Contour]
    stock: Stock
    tools: Mapping[int, Cutter]
    machine: Machine
    allowance: float
    ours: bool
    tabs: Tabs | None = None
    tab_reach: float = 0.0  # the radius of the tool that finishes beside them
    overcut: float = _USUAL_OVERCUT

    def checks(self) -> tuple[Check, ...]:
        work, cuts = self.work, self.replay.cuts
        sized = [(cuts[number], tool.radius) for number, tool in self.tools.items() if number in cuts]
        depth, where = gouge(sized, work.judged([*work.outers, *work.holes]))
        hint = " Its G41 or G42 is taken to hold wear only." * (bool(self.replay.compensated) and not self.ours)
        stock = StockMap(self.stock, work.depth, self.tools, self.allowance).run(self.replay)
        return (
            at_most("gouge", depth, GOUGE_LIMIT, f"The cut goes {depth:.4f} mm into the part, {where}.{hint}"),
            *self._check_walls(),
            *self._check_moves(stock),
            *machine_checks(self.replay, self.machine, self.ours),
            self._check_reach(),
        )

    def _swept(self, depth: float) -> Swept:
        cuts = self.replay.cuts
        return [
            (cuts[n].paths.select(cuts[n].depth >= depth - _ROUNDING), t.radius)
            for n, t in self.tools.items()
            if n in cuts
        ]

    def _check_walls(self) -> list[Check]:
        wall, swept, checks = Wall(self.work.judged(self.walls)), self._swept(self.work.depth), []
        left = wall.left(swept)
        if self.tabs:
            tabbed = self.tabs.near(wall.points, 2 * self.tab_reach + _BESIDE_TAB)
            tabbed &= wall.owner < len(self.work.shapes)
            swept = self._swept(-self.tabs.top)
            left[tabbed] = wall.left(swept, wall.points[tabbed])
        elif not self.ours:
            higher = wall.left(self._swept(self.work.depth / 4))
            tabbed = higher < left - GOUGE_LIMIT
            if tabbed.any() and tabbed.mean() < _MOST_UNDER_TABS:
                left, swept = higher, self._swept(self.work.depth / 4)
                problem = (
                    f"The wall is not cut through near {at_xy(wall.points[tabbed][0])}. That is right if it is a tab."
                )
                checks.append(at_most("wall under tabs", 100 * tabbed.mean(), 0, problem, "%", "warn"))
        rest, corners = wall.leftovers(swept, left)
        problem = ""
        if rest.thickness > LEFT_LIMIT:
            place = f"near {at_xy(rest.where)}, beside line {self._nearest_line(rest.where)}"
            problem = f"Up to {rest.thickness:.3f} mm is left {place}. {self._advice()}"
        checks.insert(0, at_most("material left", rest.thickness, LEFT_LIMIT, problem))
        if corners.places:
            problem = (
                f"A round tool leaves up to {corners.thickness:.3f} mm in {corners.places} sharp inside "
                f"corner{'s' * (corners.places > 1)}, most at {at_xy(corners.where)}. File or broach there, or draw "
                "a radius."
            )
            checks.append(at_most("left in sharp corners", corners.thickness, LEFT_LIMIT, problem, otherwise="warn"))
        return checks

    def _nearest_line(self, point: complex) -> int:
        found = [(cut.paths.nearest(np.array([point])), cut) for cut in self.replay.cuts.values()]
        nearest, cut = min(found, key=lambda entry: entry[0].distance[0])
        return int(cut.line[nearest.segment[0]])

    def _advice(self) -> str:
        smooth = [contour for contour in self.walls if contour.turns.min() > -0.01 and len(contour) > 12]
        largest = min((largest_tool(self.work.exact.get(contour, contour)) for contour in smooth), default=np.inf)
        if largest >= min(tool.diameter for tool in self.tools.values()):
            return "Use a smaller tool." if self.ours else "Check the tools' sizes, the depth and the origin."
        return (
            f"The largest tool that fits is {max(np.floor(largest * 100 + 1e-4), 0) / 100:.2f} mm: end `tools` with it."
        )

    def _check_moves(self, stock: StockMap) -> list[Check]:
        replay, advised = self.replay, self._status(self.ours)
        faults = [*replay.faults, *(f"line {line} is a rapid move in the stock" for line in stock.rapids)]
        faults += [
            f"line {cut.line.min()} cuts with the unlisted tool {n}"
            for n, cut in replay.cuts.items()
            if n not in self.tools
        ]
        faults += [f"line {line} moves a drill sideways" for line in stock.sideways_drills]
        faults += slips(replay, self.work.judged(self.walls), self.tools)
        floors = {
            n: -self.work.depth - self.overcut - t.is_drill * t.diameter / 3 - _ROUNDING for n, t in self.tools.items()
        }
        too_deep = (step for step in replay.steps if step.end_z < floors.get(step.tool, -np.inf))
        if step := next(too_deep, None):
            faults.append(f"line {step.line} goes down to Z{step.end_z:g}, below the stock")
        (cut, cut_line), (plunge, plunge_line) = stock.deepest_cut, stock.fastest_plunge
        deep = (
            f"Line {cut_line} cuts {cut:.2f} times as deep as its tool should. Use more passes, or a larger step down."
        )
        fast = (
            f"Line {plunge_line} plunges into the stock at {plunge:.2f} times its tool's plunge feed. Ramp, or slow "
            "down."
        )
        checks = [
            at_most("unsafe moves", len(faults), 0, f"Unsafe: {'; '.join(faults[:3])}.", unit=""),
            at_most("depth of cut", 100 * cut, _OVERLOAD, deep, "%", advised),
            at_most("plunge feed", 100 * plunge, _OVERLOAD, fast, "%", advised),
        ]
        if self.tabs:
            loose = stock.loose(self._inside_each_part())
            problem = (
                f"No tab holds the part at {at_xy(loose[0]) if loose.size else ''}. Use wider tabs or larger stock."
            )
            checks.append(at_most("loose parts", len(loose), 0, problem, unit=""))
        return checks

    def _inside_each_part(self) -> Vectors:
        shapes = (
            shapely.Polygon(to_xy(outer.polyline(0.05)), [to_xy(hole.polyline(0.05)) for hole in holes])
            for outer, holes in self.work.shapes
        )
        return np.array([complex(*shapely.maximum_inscribed_circle(shape, 0.2).coords[0]) for shape in shapes])

    def _check_reach(self) -> Check:
        """Against each tool's own where that is known, or else a rule of thumb."""
        needs = {self.tools[n]: float(cut.depth.max()) for n, cut in self.replay.cuts.items() if n in self.tools}
        needs = needs or dict.fromkeys(self.tools.values(), 0.0)
        short = [tool for tool in needs if tool.reach and needs[tool] > tool.reach + _ROUNDING]
        tool = max(short or needs, key=lambda tool: needs[tool] / (tool.reach or LONGEST_REACH * tool.diameter))
        cause = (
            f"but reaches only {tool.reach:g}. Use a longer one"
            if tool.reach
            else "and will bend or break. Cut this by wire"
        )
        problem = f"The {tool.diameter:g} mm tool must reach {needs[tool]:g} mm, {cause}."
        limit = tool.reach or LONGEST_REACH * tool.diameter
        return at_most("tool reach", round(needs[tool], 2), limit, problem, otherwise=self._status(bool(tool.reach)))

    @staticmethod
    def _status(binding: bool) -> Status:
        return "fail" if binding else "warn"


def check_holes(uncut: list[Contour], problem: str, otherwise: Status) -> Check:
    where = at_xy(middle(uncut[0])) if uncut else ""
    width = 2 * largest_circle(uncut[0])[1] if uncut else 0
    return at_most(
        "holes not cut", len(uncut), 0, f"The hole at {where}, {width:.3g} mm wide, {problem}", "", otherwise
    )
