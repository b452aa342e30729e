"""A whole milling operation: holes first, and then the outside, each with its tools from the largest down."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from cam.setup.stock import Stock
from cam.setup.tabs import Tabs
from cam.setup.tools import Cutter
from cam.setup.workpiece import Workpiece, as_round, middle
from cam.toolpaths.mill.moves import MoveBuilder
from cam.toolpaths.mill.pocket import Pocket, Strategy
from profiles.geometry.contour import Contour
from profiles.parts.part import Hole

DRILL_POINT = 0.3  # diameters, for an angle of 118°

_SAME_SIZE = -0.001, 0.008  # mm by which a hole may exceed a tool that is simply plunged


@dataclass
class MillPlan:
    """`uncut` are the holes that no tool fits. `finishers` are the tools that make finished walls."""

    builder: MoveBuilder
    strategy: Strategy
    tools: Sequence[Cutter]
    uncut: list[Contour] = field(default_factory=list)
    finishers: dict[Cutter, list[Contour]] = field(default_factory=dict)
    last_radius: float = 0.0  # of the tool that finishes the outside

    def cut(self, work: Workpiece, stock: Stock, tabs: Tabs | None, bolted: bool) -> "MillPlan":
        """A `bolted` part is fixed through its bore once the holes are made."""
        mills = [tool for tool in self.tools if not tool.is_drill]
        plunged, milled = list[tuple[Hole, Cutter]](), list[tuple[Pocket, list[Cutter]]]()
        for hole in work.holes:
            circle, centre = as_round(hole), middle(hole)
            alike = [t for t in self.tools if circle and _SAME_SIZE[0] <= circle.diameter - t.diameter <= _SAME_SIZE[1]]
            cavity = Pocket(f"the hole at X{centre.real:z.1f} Y{centre.imag:z.1f}", hole, self.strategy)
            drills = [tool for tool in alike if tool.is_drill]
            if not drills and (chosen := _needed(cavity, [tool for tool in mills if tool not in alike])):
                milled.append((cavity, chosen))
            elif circle and alike:
                plunged.append((circle, (drills or alike)[0]))
            else:
                self.uncut.append(hole)
        for tool in sorted(self.tools, key=lambda tool: not tool.is_drill):
            for circle in (circle for circle, chosen in plunged if chosen == tool):
                self.builder.take(tool, f"Drill X{circle.centre.real:z.1f} Y{circle.centre.imag:z.1f}")
                self.builder.peck(circle.centre, self.strategy.depth + DRILL_POINT * tool.diameter * tool.is_drill)
            self._with(tool, milled)
        if bolted:
            self.builder.wait("Bolt the part down through its bore - then remove the clamps")
        outside = Pocket("the outside", work.outside, self.strategy, stock, tabs)
        self.builder.tab_top, chosen = tabs.top if tabs else self.builder.tab_top, _needed(outside, mills)
        self.last_radius = chosen[-1].radius
        for tool in mills:
            self._with(tool, [(outside, chosen)])
        self.builder.halt()
        return self

    def _with(self, tool: Cutter, cavities: list[tuple[Pocket, list[Cutter]]]) -> None:
        for cavity, chosen in cavities:
            if tool in chosen:
                cavity.rough(self.builder, tool)
            if tool == chosen[-1]:
                cavity.finish(self.builder, tool)
                self.finishers.setdefault(tool, []).extend(cavity.finishing_loops(tool))


def _needed(cavity: Pocket, mills: list[Cutter]) -> list[Cutter]:
    """Down to the first that reaches all of the wall, or else the smallest; none if even that does not fit."""
    for count, tool in enumerate(mills[:-1], start=1):
        if cavity.is_reached_by(tool):
            return mills[:count]
    return mills if mills and cavity.finishing_loops(mills[-1]) else []
