"""From a workpiece to a proven milling program: plan the moves, post them, read the text back, and judge that."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise
from pathlib import Path
from typing import Any, Literal

import numpy as np

from cam.operations.operation import Operation
from cam.operations.program import Program, read_back, tagged, toolpaths
from cam.setup.machine_file import find_machine
from cam.setup.materials import find_material
from cam.setup.stock import KINDS, Stock
from cam.setup.tabs import Tabs, place_tabs
from cam.setup.tool_file import read_tools
from cam.setup.tools import USUAL_DIAMETERS, Cutter, Tool, cutter
from cam.setup.workpiece import Workpiece, middle
from cam.toolpaths.mill.moves import MoveBuilder
from cam.toolpaths.mill.plan import MillPlan
from cam.toolpaths.mill.pocket import Strategy
from cam.toolpaths.mill.tool_choice import chosen_tools
from cam.verification.mill_checks import MillProof, check_holes
from cam.verification.mill_replay import Replay
from machines.machine import Machine
from machines.moves import Comment
from profiles.base.errors import PitchlineError, require_choice, require_count, require_range
from profiles.base.units import MM_PER_UNIT
from profiles.geometry.contour import Contour
from profiles.geometry.plane import at_xy
from profiles.parts.part import PartGeometry

PerTool = float | Sequence[float] | None

_MOST_TOOLS = 20
_OVERRIDES = "rpm", "feed", "plunge_feed", "step_down"
_COARSE = 0.002  # mm; a control whose numbers are coarser stands off by half a step
_FRAME = 8.0  # mm of sheet to clamp, beyond the slot


@dataclass(frozen=True, kw_only=True)
class Mill(Operation):
    """Milling with end mills of the diameters `tools`, largest first, or "auto". docs/milling.md explains each key."""

    tools: Sequence[float] | Literal["auto"]
    machine: str | Path = "linuxcnc"
    material: str = "aluminium"
    tool_file: str | Path | None = None
    drills: Sequence[float] = ()
    stock: str | None = None
    stock_size: float | Sequence[float] | None = None
    hold: str | None = None
    tabs: int | None = None
    tab_width: float | None = None
    tab_height: float | None = None
    direction: str = "climb"
    stepover: float = 0.5
    allowance: float | None = None
    overcut: float = 0.0
    safe_height: float = 25.0  # clears a screw and washer in the bore
    compensation: str = "computed"
    coolant: str | None = None
    output_units: str | None = None
    max_rpm: float | None = None
    rpm: PerTool = None
    feed: PerTool = None
    plunge_feed: PerTool = None
    step_down: PerTool = None

    def __post_init__(self) -> None:
        find_material(self.material)
        for name, choices in (
            ("stock", KINDS),
            ("hold", ("bore", "tabs", "none")),
            ("direction", ("climb", "conventional")),
            ("compensation", ("computed", "wear")),
            ("coolant", ("flood", "mist")),
            ("output_units", MM_PER_UNIT),
        ):
            if getattr(self, name) is not None:
                require_choice(name, getattr(self, name), choices)
        ranges = {"tab_width": (0.5, 50), "tab_height": (0.1, 50), "stepover": (0.05, 0.6), "allowance": (0.02, 2)}
        for name, (least, most) in (
            ranges | {"overcut": (0, 5), "safe_height": (1.5, 400), "max_rpm": (100, 2e5)}
        ).items():
            if getattr(self, name) is not None:
                require_range(name, getattr(self, name), least, most)
        if self.tabs is not None:
            require_count("tabs", self.tabs, 2, 24)
        if self._asks_for_tabs and self.hold not in (None, "tabs"):
            raise PitchlineError('the sizes of tabs need hold = "tabs". Remove one or the other.')
        if self.stock_size is not None and self.stock is None:
            raise PitchlineError(f"`stock_size` needs its kind of `stock`: {', '.join(KINDS)}. Add it.")
        if self.compensation == "wear" and not self.control.compensation:
            raise PitchlineError(f'{self.control.name} has no radius compensation. Use compensation = "computed".')
        self._overridden(self._listed or [])

    @cached_property
    def control(self) -> Machine:
        machine = find_machine(self.machine, "mill")
        return replace(machine, units=self.output_units or machine.units, max_rpm=self.max_rpm or machine.max_rpm)

    def program(self, part: PartGeometry | Workpiece) -> Program:
        work, machine = Workpiece.of(part) if isinstance(part, PartGeometry) else part, self.control
        tools = self._cutters(work)
        mills = [tool for tool in tools if not tool.is_drill]
        allowance = self.allowance or min(0.1, 0.08 * mills[-1].diameter)
        stand_off = machine.resolution / 2 if machine.resolution > _COARSE else 0.0
        climb, wear = self.direction == "climb", self.compensation == "wear"
        strategy = Strategy(work.depth + self.overcut, allowance, self.stepover, climb, wear, stand_off)
        bore, stock, tabs = self._holding(work, strategy, mills[0])
        builder = MoveBuilder(self.safe_height, machine.max_feed, self.coolant)
        # The fixed word in front keeps a name from being read as one of a control's active comments.
        heading = f"Part {work.name}", f"Material {self.material} - {work.depth:g} mm thick - Z0 on top", stock.label
        builder.moves += map(Comment, heading)
        plan = MillPlan(builder, strategy, tools).cut(work, stock, tabs, bolted=bore is not None)

        low, high = stock.box
        posted, blocks = read_back(
            builder.moves, machine, work.name, ((low.real, low.imag, -work.depth), (high.real, high.imag, 0))
        )
        files, replay = tagged(posted), Replay.of(blocks)
        walls = [*work.outers, *(hole for hole in work.holes if hole not in plan.uncut)]
        used = {tool.number: tool for tool in tools if tool.number in replay.cuts}
        known: dict[str, Any] = {"allowance": allowance, "tabs": tabs, "overcut": self.overcut, "ours": True}
        known["tab_reach"] = plan.last_radius
        checks = MillProof(
            replay=replay, work=work, walls=walls, stock=stock, tools=used, machine=machine, **known
        ).checks()
        if work.holes:
            uncut = [hole for hole in plan.uncut if hole not in work.marks]
            checks += (
                check_holes(uncut, "is too small for every tool. Add a smaller one, or a drill of its size.", "fail"),
            )
        notes = [
            f"{tool.label} is not needed: a larger tool reaches everywhere."
            for tool in mills
            if tool.number not in used
        ]
        notes += [
            f"No hole has the size of {tool.label}." for tool in tools if tool.is_drill and tool.number not in used
        ]
        notes += [f"{tool.label} is slowed to the machine's limits." for tool in used.values() if tool.held_back]
        for mark in (mark for mark in work.marks if mark in plan.uncut):
            notes.append(f"No tool fits the timing mark: drill or punch it at {at_xy(middle(mark))}.")
        setup = self._setup(work, stock, bore, tabs, plan, list(files))
        return Program(files, checks, setup, machine, toolpaths(replay, tools), work, stock, (*work.notes, *notes))

    @property
    def _asks_for_tabs(self) -> bool:
        return any(value is not None for value in (self.tabs, self.tab_width, self.tab_height))

    @cached_property
    def _library(self) -> list[Tool] | None:
        return None if self.tool_file is None else read_tools(Path(self.tool_file))

    @cached_property
    def _listed(self) -> list[Tool] | None:
        """The tools that were named: the end mills, and then the drills."""
        library = self._library
        if isinstance(self.tools, str) or not hasattr(self.tools, "__len__"):
            if self.tools != "auto":
                raise PitchlineError(f'tools is {self.tools!r}. Give a list of diameters, such as [6, 2], or "auto".')
            if self.drills or any(np.ndim(getattr(self, name)) for name in _OVERRIDES):
                raise PitchlineError('with tools = "auto", drills and figures for each tool belong in the `tool_file`.')
            return None
        require_range("the number of tools", len(self.tools), 1, _MOST_TOOLS)
        for diameter in (*self.tools, *self.drills):
            require_range("a diameter in tools", diameter, 0.1, 100)
        if any(later >= earlier for earlier, later in pairwise(self.tools)):
            raise PitchlineError(f"tools is {list(self.tools)}. List each diameter once, largest first.")
        listed = []
        for number, size in enumerate((*self.tools, *dict.fromkeys(self.drills)), start=1):
            tool = Tool(diameter=size, number=number, kind="end-mill" if number <= len(self.tools) else "drill")
            alike = [own for own in library or [tool] if own.kind == tool.kind and abs(own.diameter - size) < 0.001]
            if not alike:
                raise PitchlineError(f"{self.tool_file} has no {tool.kind} of {size:g} mm. Add it, or name another.")
            listed.append(alike[0])
        return listed

    def _overridden(self, tools: list[Tool]) -> list[Tool]:
        """The overrides are for the end mills."""
        mills = [tool for tool in tools if tool.kind != "drill"]
        for name in (name for name in _OVERRIDES if getattr(self, name) is not None and mills):
            values = np.atleast_1d(getattr(self, name)).tolist()
            if len(values) not in (1, len(mills)):
                raise PitchlineError(
                    f"{name} has {len(values)} values for {len(mills)} tools. Give one, or one for each."
                )
            mills = [replace(tool, **{name: value}) for tool, value in zip(mills, values * len(mills), strict=False)]
        return [*mills, *(tool for tool in tools if tool.kind == "drill")]

    def _cutters(self, work: Workpiece) -> list[Cutter]:
        if (tools := self._listed) is None:
            tools = chosen_tools(work, self._library or [Tool(diameter=size, number=1) for size in USUAL_DIAMETERS])
            tools = tools if self._library else [replace(tool, number=k) for k, tool in enumerate(tools, start=1)]
        return [cutter(tool, find_material(self.material), self.control) for tool in self._overridden(tools)]

    def _holding(
        self, work: Workpiece, strategy: Strategy, largest: Cutter
    ) -> tuple[Contour | None, Stock, Tabs | None]:
        hold = self.hold or ("tabs" if self._asks_for_tabs else None)
        bore = work.bore(anywhere=hold == "bore") if hold in (None, "bore") and not work.hub else None
        if hold == "bore" and not (bore or work.hub):
            raise PitchlineError('hold = "bore" needs one part with a hole of 3 mm or more. Use "tabs".')
        tabbed = hold == "tabs" or not (hold or bore or work.hub)
        slot = strategy.allowance + largest.diameter + strategy.step(largest)
        size = None if self.stock_size is None else np.atleast_1d(self.stock_size).tolist()
        centre = middle(bore) if bore else 0j if work.hub else None
        kind = self.stock or ("rectangle" if centre is None else "round")
        stock = Stock.around(work.outside, kind, size, centre, slot + _FRAME if tabbed else 1.0)
        if not tabbed:
            return bore, stock, None
        height = self.tab_height or min(work.depth / 3, 2.0)
        require_range("tab_height", height, 0.001, round(0.9 * work.depth, 3))
        width, top = self.tab_width or 3.0, height - work.depth
        return None, stock, place_tabs(work.outside, stock, int(self.tabs or 3), width, top, slot)

    def _setup(
        self, work: Workpiece, stock: Stock, bore: Contour | None, tabs: Tabs | None, plan: MillPlan, tags: list[str]
    ) -> tuple[str, ...]:
        if bore:
            washer = -2 * work.outside.signed_distance(np.array([middle(bore)]))[0][0] - 2
            holding = (
                "Clamp the stock by its edge for the holes. At the stop, bolt it down through the bore with a washer "
                f"under Ø{np.floor(washer):g}, and remove the clamps: all the stock round the part is milled away."
            )
        elif tabs:
            holding = (
                f"Clamp the sheet at its edge. {len(tabs.axes)} tabs, {tabs.top + work.depth:.2g} mm high, hold "
                "what is cut: saw and file them off."
            )
        else:
            holding = (
                "Hold it by its hub."
                if work.hub
                else "Nothing in the program holds the part: use vacuum, glue or screws."
            )
        lines = [
            f"Stock: {self.material}, {work.depth:g} mm thick, {stock.description}, on a spoilboard.",
            f"Origin: X0 Y0 as drawn, and Z0 on top of the stock. Rapids cross at Z{self.safe_height:g}: keep "
            "clamps lower.",
            holding,
            f"Walls are {self.direction}-milled, with {plan.strategy.allowance:g} mm left for the finishing pass. "
            "End mills "
            "must be centre-cutting. Feeds and speeds are starting values.",
        ]
        if plan.strategy.wear:
            bend = max(float(-loop.curvature.min()) for loops in plan.finishers.values() for loop in loops)
            most = f" Keep it under {1 / bend:.3f} mm, the path's least inside radius." if bend > 0 else ""
            lines.append(
                f"The path is that of the tool's centre: each D register holds wear only, and starts at 0.{most}"
            )
        if len(tags) > 1:
            lines.append(f"Run the files in turn, and set Z0 for each tool: {', '.join(tag[1:] for tag in tags)}.")
        return tuple(lines)
