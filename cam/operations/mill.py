"""Milling: its options, and the way from a workpiece to a proven program.

The moves are planned and posted. Then the text is read back, and that is what is judged.
"""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import Any, Literal

from cam.operations.layout import WIDEST_SPACING, blaming, laid_out, spacing_checks, spacing_option
from cam.operations.mill_holding import USUAL_TAB_COUNT, USUAL_TAB_WIDTH, Holding, TabSizes, choose_holding
from cam.operations.mill_setup import machine_instructions, parking
from cam.operations.mill_tools import ToolList
from cam.operations.operation import (
    Feasibility,
    Operation,
    Parts,
    as_list,
    machine_for,
    machine_option,
    output_units_option,
    require_compensation,
)
from cam.operations.program import Program, in_turn, part_comment, read_back, tagged, toolpaths
from cam.setup.heading import Z_BY_HAND, Bolt, hold_comment, material_comment, overcut_comment
from cam.setup.materials import find_material
from cam.setup.nesting import move_comments, nested
from cam.setup.stock import KINDS
from cam.setup.tools import USUAL_DIAMETERS, Cutter
from cam.setup.workpiece import Workpiece, middle
from cam.toolpaths.mill.moves import MoveBuilder
from cam.toolpaths.mill.plan import MillPlan
from cam.toolpaths.mill.pocket import Strategy
from cam.verification.holding_checks import Fastener
from cam.verification.mill_checks import LONGEST_REACH, MillProof, check_holes
from cam.verification.mill_replay import Replay
from cam.verification.tool_loads import ToolLimits
from cam.verification.translation_checks import checks_as_planned
from machines.adapting.adaptation import Adaptation
from machines.adapting.mill import adapted
from machines.machine import Machine
from machines.moves import Block, Comment, Move, ProgramError
from profiles.base.checks import Check
from profiles.base.error_budget import STAND_OFF_ABOVE
from profiles.base.errors import PitchlineError, about_option, require_range
from profiles.base.options import FlagForm, declares_options, option, require_options
from profiles.geometry.plane import at_xy

PerTool = float | Sequence[float] | None

USUAL_ALLOWANCE = 0.1  # mm for the finishing pass
DEEPEST_MARK = 1 / 3  # of the stock

_USUAL_MARK_DEPTH = 0.2  # mm
_ALLOWANCE_SHARE = 0.08  # of the smallest end mill's diameter, where that is less: a thin tool bends
_FAR_APART = 50.0  # mm between parts, at which no neighbour bears on the choice of tools
_SLOTS_BETWEEN_PARTS = 3.0  # tool diameters: two slots of one and a half
_STRIP_BETWEEN_PARTS = 6.0  # mm


def _per_tool_option(what: str, unit: str) -> Any:
    meaning = f"{what}: one value, or one for each end mill."
    return option(meaning, default=None, unit=unit, usual="by the material")


@declares_options
class Mill(Operation):
    """Milling with end mills of the diameters `tools`, largest first, or "auto". docs/keys.md lists each option."""

    tools: Sequence[float] | Literal["auto"] = option(
        "The diameters of the end mills, largest first; or auto, to have them chosen.", unit="mm"
    )
    machine: str | Path = machine_option(default="linuxcnc")
    material: str = option(
        "The material that is cut, which sets speeds, feeds and depths.", default="aluminium", catalogue="materials"
    )
    tool_file: str | Path | None = option("A TOML file that describes your tools.", default=None)
    drills: Sequence[float] = option("The diameters of drills, for round holes of those sizes.", default=(), unit="mm")
    stock: str | None = option("The shape of the stock.", default=None, choices=KINDS, usual="by the holding")
    stock_size: float | Sequence[float] | None = option(
        "The size of the stock: a diameter, two sides, or what a near-net blank has over the outline.",
        default=None,
        unit="mm",
        usual="in steps of 5 mm",
        flag=FlagForm(after="stock", sides=True),
    )
    hold: str | None = option(
        "What holds the part while its outline is cut.",
        default=None,
        choices=("bore", "tabs", "none"),
        usual="a bore on the origin, or else tabs",
    )
    tabs: int | None = option(
        "The number of tabs that hold each part.", default=None, within=(2, 24), usual=f"{USUAL_TAB_COUNT}"
    )
    tab_width: float | None = option(
        "The width of each tab.", default=None, unit="mm", within=(0.5, 50), usual=f"{USUAL_TAB_WIDTH:g}"
    )
    tab_height: float | None = option(
        "The height of each tab.", default=None, unit="mm", within=(0.1, 50), usual="a third of the depth, up to 2 mm"
    )
    direction: str = option("The direction of the cut.", default="climb", choices=("climb", "conventional"))
    stepover: float = option("The largest step sideways.", default=0.5, unit="tool diameters", within=(0.05, 0.6))
    allowance: float | None = option(
        "The material that roughing leaves for the finishing pass.",
        default=None,
        unit="mm",
        within=(0.02, 2),
        usual=f"up to {USUAL_ALLOWANCE:g} mm",
    )
    overcut: float = option("How far the tools cut below the stock.", default=0.0, unit="mm", within=(0, 5))
    # The default clears a screw and washer in the bore.
    safe_height: float = option(
        "The height above the stock at which rapid moves cross.", default=25.0, unit="mm", within=(1.5, 400)
    )
    compensation: str = option(
        "How the tool's radius is allowed for. With wear, the finishing passes also have G41 or G42.",
        default="computed",
        choices=("computed", "wear"),
    )
    coolant: str | None = option(
        "The coolant that runs while cutting.", default=None, choices=("flood", "mist"), usual="none"
    )
    output_units: str | None = output_units_option()
    max_rpm: float | None = option(
        "The top speed of your spindle.", default=None, unit="rpm", within=(100, 200_000), usual="the machine's"
    )
    rpm: PerTool = _per_tool_option("The spindle speed", "rpm")
    feed: PerTool = _per_tool_option("The cutting feed", "mm/min")
    plunge_feed: PerTool = _per_tool_option("The feed straight down into the stock", "mm/min")
    step_down: PerTool = _per_tool_option("The depth of each roughing pass", "mm")
    spacing: float | None = spacing_option((0.1, WIDEST_SPACING))
    mark_depth: float | None = option(
        "How deep the smallest end mill engraves, up to a third of the stock.",
        default=None,
        unit="mm",
        within=(0.01, 10),
        usual=f"up to {_USUAL_MARK_DEPTH:g} mm",
    )

    def __post_init__(self) -> None:
        with about_option("material"):
            find_material(self.material)
        require_options(self)
        if self._tab_sizes.any_given and self.hold not in (None, "tabs"):
            raise PitchlineError('the sizes of tabs need hold = "tabs". Remove one or the other.', option="hold")
        if self.stock_size is not None and self.stock is None:
            problem = f"`stock_size` needs its kind of `stock`: {', '.join(KINDS)}. Add it."
            raise PitchlineError(problem, option="stock_size")
        if self.compensation == "wear":
            require_compensation(self.control)
        self._tool_list.require_valid()

    @cached_property
    def control(self) -> Machine:
        """The mill that the program is written for, with this operation's units and top speed."""
        machine = machine_for("mill", self.machine, self.output_units)
        return replace(machine, max_rpm=self.max_rpm or machine.max_rpm)

    def program(self, part: Parts, name: str | None = None) -> Program:
        """Plan the milling, write it for the machine, read that text back and prove it.

        Several parts of one thickness, with a `spacing`, share a sheet of that `name`.
        """
        work = laid_out(part, name, self.spacing, self._usual_spacing)
        tools = self._cutters(work)
        spacing = spacing_checks(work, min(tool.diameter for tool in tools if not tool.is_drill), "smallest tool")
        with blaming(spacing):
            program = self._program(work, tools)
        return replace(program, checks=(*spacing, *program.checks, *work.checks))

    def _cutters(self, work: Workpiece) -> list[Cutter]:
        return self._tool_list.cutters(work, find_material(self.material), self.control)

    def _usual_spacing(self, work: Workpiece) -> float:
        """Room for a slot round each of two parts, and a strip of sheet between them that holds their tabs."""
        tools = self._cutters(nested(work.name, [work], _FAR_APART, None))
        largest = max(tool.diameter for tool in tools if not tool.is_drill)
        return math.ceil(_SLOTS_BETWEEN_PARTS * largest + _STRIP_BETWEEN_PARTS)

    def _program(self, work: Workpiece, tools: list[Cutter]) -> Program:
        machine = self.control
        end_mills = [tool for tool in tools if not tool.is_drill]
        strategy = self._strategy(work, smallest=end_mills[-1])
        slot_width = strategy.allowance + end_mills[0].diameter + strategy.step(end_mills[0])
        holding = choose_holding(work, self.hold, self.stock, as_list(self.stock_size), self._tab_sizes, slot_width)
        plan = self._plan(work, strategy, tools, holding)

        low, high = holding.stock.box
        blank = (low.real, low.imag, -work.depth), (high.real, high.imag, 0)
        moves = _for_machine(plan.builder.moves, machine)
        posted, readings = read_back(moves, machine, work.name, blank)
        replay = Replay.of(in_turn(readings))
        used = [tool for tool in tools if tool.number in replay.cuts]
        return Program(
            files=tagged(posted),
            checks=(
                *self._checks(work, plan, holding, replay, used),
                *checks_as_planned(moves, posted, readings, machine),
            ),
            setup=self._setup(work, plan, holding, replay, list(tagged(posted))),
            machine=machine,
            toolpaths=toolpaths(replay, tools),
            work=work,
            stock=holding.stock,
            notes=(*work.notes, *_tool_notes(tools, used), *_mark_notes(work, plan)),
        )

    @property
    def _tab_sizes(self) -> TabSizes:
        return TabSizes(self.tabs, self.tab_width, self.tab_height)

    @cached_property
    def _tool_list(self) -> ToolList:
        overrides = {"rpm": self.rpm, "feed": self.feed, "plunge_feed": self.plunge_feed, "step_down": self.step_down}
        given = {name: value for name, value in overrides.items() if value is not None}
        return ToolList(self.tools, self.drills, self.tool_file, given)

    def _strategy(self, work: Workpiece, smallest: Cutter) -> Strategy:
        resolution = self.control.resolution
        return Strategy(
            depth=work.depth + self.overcut,
            allowance=self.allowance or min(USUAL_ALLOWANCE, _ALLOWANCE_SHARE * smallest.diameter),
            stepover=self.stepover,
            climb=self.direction == "climb",
            mark_depth=self._mark_depth(work),
            wear=self.compensation == "wear",
            stand_off=resolution / 2 if resolution > STAND_OFF_ABOVE else 0.0,
        )

    def _mark_depth(self, work: Workpiece) -> float:
        deepest = math.floor(1000 * DEEPEST_MARK * work.depth) / 1000
        if self.mark_depth and work.engravings:
            require_range("mark_depth", self.mark_depth, 0, deepest)
        return self.mark_depth or min(_USUAL_MARK_DEPTH, deepest)

    def _plan(self, work: Workpiece, strategy: Strategy, tools: list[Cutter], holding: Holding) -> MillPlan:
        machine = self.control
        builder = MoveBuilder(self.safe_height, machine.max_feed, self.coolant, parking(machine, holding.stock, tools))
        builder.moves += [
            Comment(part_comment(work)),
            material_comment(self.material, work.depth),
            Comment(holding.stock.label),
            hold_comment(holding.kind(work), self._bolt(work, holding)),
            *move_comments(work),
        ]
        if self.overcut:
            builder.moves.append(overcut_comment(self.overcut))
        if not machine.has_length_offsets:
            builder.moves.append(Comment(Z_BY_HAND))
        plan = MillPlan(builder, strategy, tools)
        return plan.cut(work, holding.stock, holding.tabs, bolted=holding.bore is not None)

    def _bolt(self, work: Workpiece, holding: Holding) -> Bolt | None:
        """The room that the set-up sheet gives the bolt through the bore, if there is one."""
        return Bolt(holding.washer(work), self.safe_height) if holding.bore else None

    def _checks(
        self, work: Workpiece, plan: MillPlan, holding: Holding, replay: Replay, used: list[Cutter]
    ) -> tuple[Check, ...]:
        material = find_material(self.material)
        proof = MillProof(
            replay=replay,
            work=work,
            walls=[*work.outers, *(hole for hole in work.holes if hole not in plan.uncut)],
            stock=holding.stock,
            tools={tool.number: tool for tool in used},
            machine=self.control,
            allowance=plan.strategy.allowance,
            ours=True,
            tabs=holding.tabs,
            tab_reach=plan.last_radius,
            overcut=self.overcut,
            limits={tool.number: ToolLimits.of(tool, material, knows_flutes=True, states_feeds=True) for tool in used},
            fasteners=[Fastener.through(holding.bore, work, self._bolt(work, holding))] if holding.bore else [],
            is_planned_by_us=True,
            mark_depths=(plan.strategy.mark_depth, plan.strategy.mark_depth),
            needs_lengths=self.control.has_length_offsets,
        )
        checks = list(proof.checks())
        if work.holes:
            uncut = [hole for hole in plan.uncut if hole not in work.marks]
            problem = "is too small for every tool. Add a smaller one, or a drill of its size."
            checks.append(check_holes(uncut, problem, "fail"))
        return tuple(checks)

    def _setup(
        self, work: Workpiece, plan: MillPlan, holding: Holding, replay: Replay, file_tags: list[str]
    ) -> tuple[str, ...]:
        lines = [
            f"Stock: {self.material}, {work.depth:g} mm thick, {holding.stock.description}, on a spoilboard.",
            f"Origin: X0 Y0 as {work.placing}, and Z0 on top of the stock. "
            f"Rapids cross at Z{self.safe_height:g}: keep clamps lower.",
            holding.instruction(work),
            f"Walls are {self.direction}-milled, with {plan.strategy.allowance:g} mm left for the finishing pass. "
            "End mills must be centre-cutting. Feeds and speeds are starting values.",
        ]
        if work.engravings:
            lines.append(
                f"{plan.engraver.label} engraves first, at its full width and {plan.strategy.mark_depth:g} mm deep."
            )
        lines += machine_instructions(self.control, replay, self.coolant)
        if len(file_tags) > 1:
            turns = ", ".join(tag.removeprefix(".") for tag in file_tags)
            lines.append(f"Run the files in turn, and set Z0 for each tool: {turns}.")
        return tuple(lines)


def mill_feasibility(diameter: float, depth: float) -> list[Feasibility]:
    """Whether a usual end mill can cut `depth` mm deep where the largest circle that fits has that `diameter`."""
    if diameter < min(USUAL_DIAMETERS):
        return [Feasibility("milling", False, f"a tool up to Ø{diameter:g}")]
    limit = f"a tool up to Ø{diameter:g}; its reach would be {depth / diameter:.0f} diameters"
    return [Feasibility("milling", bool(depth <= LONGEST_REACH * diameter), limit)]


def _for_machine(moves: Sequence[Move], machine: Machine) -> list[Move]:
    """The planned moves, with the offsets, retracts and restarts that the machine needs."""
    try:
        return [move for _, move in adapted([Block(0, move) for move in moves], Adaptation(machine))]
    except ProgramError as error:
        raise PitchlineError(str(error), option="machine") from None


def _tool_notes(tools: list[Cutter], used: list[Cutter]) -> list[str]:
    notes = []
    for tool in tools:
        if tool in used:
            continue
        if tool.is_drill:
            notes.append(f"No hole has the size of {tool.label}.")
        else:
            notes.append(f"{tool.label} is not needed: a larger tool reaches everywhere.")
    return notes + [f"{tool.label} is slowed to the machine's limits." for tool in used if tool.held_back]


def _mark_notes(work: Workpiece, plan: MillPlan) -> list[str]:
    uncut = [mark for mark in work.marks if mark in plan.uncut]
    return [f"No tool fits the timing mark: drill or punch it at {at_xy(middle(mark))}." for mark in uncut]
