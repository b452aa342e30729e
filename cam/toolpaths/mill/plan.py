"""A whole milling operation: holes first, and then the outside, each with its tools from the largest down."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from cam.setup.heading import BOLT_STOP
from cam.setup.stock import Stock
from cam.setup.tabs import Tabs
from cam.setup.tools import Cutter
from cam.setup.workpiece import Workpiece, as_round, middle
from cam.toolpaths.mill.moves import MoveBuilder, levels, path_elements
from cam.toolpaths.mill.pocket import Pocket, Strategy
from profiles.geometry.contour import Contour
from profiles.geometry.region import Region
from profiles.geometry.segments import Segments
from profiles.parts.part import Hole

_DRILL_POINT = 0.3  # diameters, for an angle of 118°
_MOST_UNDERSIZE = 0.001  # mm by which a hole may be smaller than a tool that is simply plunged
_MOST_OVERSIZE = 0.008  # mm by which it may be larger


class _PlungedHole(NamedTuple):
    centre: complex
    tool: Cutter


class _MilledPocket(NamedTuple):
    pocket: Pocket
    tools: list[Cutter]  # largest first: all of them rough, and the last finishes


@dataclass
class MillPlan:
    """Decides which of the `tools` cuts what, and in which order, and writes the moves into the `builder`.

    After `cut`, `uncut` holds the holes that no tool fits, and `finishers` each finishing tool with its loops.
    """

    builder: MoveBuilder
    strategy: Strategy
    tools: Sequence[Cutter]
    uncut: list[Contour] = field(default_factory=list)
    finishers: dict[Cutter, list[Contour]] = field(default_factory=dict)
    last_radius: float = 0.0  # of the largest tool that finishes a wall with tabs

    def cut(self, work: Workpiece, stock: Stock, tabs: Tabs | None, bolted: bool) -> "MillPlan":
        """Plan the whole workpiece, and return this plan. A `bolted` part is fixed by its bore after the holes."""
        if tabs:
            self.builder.tab_top = tabs.top
        self._engrave(work.engravings)
        self._cut_holes(work, tabs)
        if bolted:
            self.builder.wait_for_operator(BOLT_STOP)
        self._cut_outside(work, stock, tabs)
        self.builder.stop_spindle()
        return self

    @property
    def engraver(self) -> Cutter:
        """The tool that engraves: the smallest end mill."""
        return self._end_mills[-1]

    def _engrave(self, paths: Sequence[Segments]) -> None:
        """Follow each path with the tool's centre, while the sheet is still whole."""
        tool = self.engraver
        if paths:
            self.builder.start_task(tool, "Engrave")
        for path in paths:
            elements = path_elements(path, radius=0, climb=True)
            for level in levels(self.strategy.mark_depth, tool.step_down):
                self.builder.approach(complex(path.start[0]))
                self.builder.feed_to_z(level)
                self.builder.cut(elements, level)
                self.builder.retract()

    @property
    def _end_mills(self) -> list[Cutter]:
        return [tool for tool in self.tools if not tool.is_drill]

    def _cut_holes(self, work: Workpiece, tabs: Tabs | None) -> None:
        """Each tool does all its holes before the next is loaded, and the drills come first."""
        plunged, milled = self._assign_tools(work, tabs)
        for tool in sorted(self.tools, key=lambda tool: not tool.is_drill):
            for hole in plunged:
                if hole.tool == tool:
                    self._plunge(tool, hole.centre)
            for milled_pocket in milled:
                self._mill(tool, milled_pocket)

    def _assign_tools(self, work: Workpiece, tabs: Tabs | None) -> tuple[list[_PlungedHole], list[_MilledPocket]]:
        """A drill of a hole's size is best, then smaller end mills, and last an end mill of its size."""
        plunged, milled = [], []
        for hole in (contour for tier in work.tiers for contour in tier if contour.area < 0):
            islands = work.islands.get(hole, [])
            circle = None if islands else as_round(hole)
            same_size = [tool for tool in self.tools if circle and _has_size_of(circle, tool)]
            drills = [tool for tool in same_size if tool.is_drill]
            if circle and drills:
                plunged.append(_PlungedHole(circle.centre, drills[0]))
                continue
            centre = middle(hole)
            name = f"the hole at X{centre.real:z.1f} Y{centre.imag:z.1f}"
            pocket = Pocket(name, hole, self.strategy)
            if islands:
                pocket = Pocket(name, Region.of([hole, *islands]), self.strategy, tabs=tabs)
            end_mills = _tools_needed(pocket, [tool for tool in self._end_mills if tool not in same_size])
            if end_mills:
                milled.append(_MilledPocket(pocket, end_mills))
            elif circle and same_size:
                plunged.append(_PlungedHole(circle.centre, same_size[0]))
            else:
                self.uncut.append(hole)
        return plunged, milled

    def _cut_outside(self, work: Workpiece, stock: Stock, tabs: Tabs | None) -> None:
        pocket = Pocket("the outside", work.outside, self.strategy, stock, tabs)
        outside = _MilledPocket(pocket, _tools_needed(pocket, self._end_mills))
        for tool in self._end_mills:
            self._mill(tool, outside)

    def _plunge(self, tool: Cutter, centre: complex) -> None:
        depth = self.strategy.depth
        if tool.is_drill:  # its point must come right through
            depth += _DRILL_POINT * tool.diameter
        self.builder.start_task(tool, f"Drill X{centre.real:z.1f} Y{centre.imag:z.1f}")
        self.builder.peck(centre, depth)

    def _mill(self, tool: Cutter, milled: _MilledPocket) -> None:
        """Do this tool's share of a pocket, if it has one."""
        if tool in milled.tools:
            milled.pocket.rough(self.builder, tool)
        if tool == milled.tools[-1]:
            milled.pocket.finish(self.builder, tool)
            if milled.pocket.tabs:
                self.last_radius = max(self.last_radius, tool.radius)
            self.finishers.setdefault(tool, []).extend(milled.pocket.finishing_loops(tool))


def _has_size_of(hole: Hole, tool: Cutter) -> bool:
    return -_MOST_UNDERSIZE <= hole.diameter - tool.diameter <= _MOST_OVERSIZE


def _tools_needed(pocket: Pocket, end_mills: list[Cutter]) -> list[Cutter]:
    """The end mills down to the first that reaches all of the wall, or else all; none if even the last does not fit."""
    for count, tool in enumerate(end_mills[:-1], start=1):
        if pocket.is_reached_by(tool):
            return end_mills[:count]
    if end_mills and pocket.finishing_loops(end_mills[-1]):
        return end_mills
    return []
