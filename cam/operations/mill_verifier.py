"""The proof of other people's milling programs."""

from collections.abc import Sequence
from dataclasses import asdict, replace
from pathlib import Path

from cam.operations.mill import DEEPEST_MARK, USUAL_ALLOWANCE
from cam.operations.mill_holding import STOCK_MARGIN
from cam.operations.program import Program, toolpaths
from cam.operations.verifier import HOLDS, Verifier, VerifyOptions, assumed_stock
from cam.setup.heading import Heading
from cam.setup.materials import Material, find_material, materials
from cam.setup.stock import Stock
from cam.setup.tool_file import numbers_its_tools, read_tools
from cam.setup.tools import Cutter, Tool, cutter
from cam.setup.workpiece import Workpiece
from cam.verification.holding_checks import Fastener
from cam.verification.mill_checks import USUAL_OVERCUT, MillProof, check_holes
from cam.verification.mill_replay import Replay
from cam.verification.tool_loads import ToolLimits
from machines.machine import Machine
from machines.moves import Block
from profiles.base.errors import PitchlineError, about_option, require_choice
from profiles.geometry.contour import Contour

_SAME_DIAMETER = 0.001  # mm
_NO_SIDEWAYS_MOVE = 1e-6  # mm; a tool that moves no farther in the stock is a drill


class MillVerifier(Verifier):
    """The proof of a milling program, whose tools are given by their diameters, in a tool file or in its comments."""

    tool_options = "tools", "tool_file"
    other_options = ("hold",)
    request = "the tools' diameters with --tools or in a --tool-file"

    def __init__(self, options: VerifyOptions) -> None:
        super().__init__(options)
        self._tools: list[Tool] = []
        self._may_renumber = True  # whether the tools may stand for the program's in rising order
        if options.tool_file:
            with about_option("tool_file"):
                self._tools = read_tools(Path(options.tool_file))
                self._may_renumber = not numbers_its_tools(Path(options.tool_file))
        elif options.tools:
            with about_option("tools"):
                self._tools = [Tool(diameter=size, number=number) for number, size in enumerate(options.tools, start=1)]
        with about_option("material"):
            self._material = find_material(options.material)
        if options.hold is not None:
            require_choice("hold", options.hold, HOLDS)

    def prove(self, blocks: Sequence[Block], work: Workpiece, machine: Machine, stock: Stock | None) -> Program:
        """Judge what the `blocks` mill from the `stock` against the `work`. Without a stock, one is assumed."""
        replay = Replay.of(blocks)
        if not replay.cuts:
            raise PitchlineError("it never cuts below Z0, which must be the top of the stock. Shift it in Z.")
        heading = Heading.of(blocks)
        stock_notes: list[str] = []
        if stock is None:
            stock, stock_notes = assumed_stock(blocks, work, STOCK_MARGIN)
        material = self._material_of(heading)
        tools = self._tools_of(replay, heading)
        cutters = _cutters(tools, replay, material, machine)
        hold = self.options.hold or heading.hold
        uncut = [hole for hole in work.holes if not _is_entered(hole, replay)]
        is_ours = heading.material is not None
        proof = MillProof(
            replay=replay,
            work=work,
            walls=[*work.outers, *(hole for hole in work.holes if hole not in uncut)],
            stock=stock,
            tools=cutters,
            machine=machine,
            allowance=USUAL_ALLOWANCE,
            ours=False,
            overcut=max(heading.overcut, USUAL_OVERCUT),
            limits={
                number: ToolLimits.of(cutters[number], material, bool(tool.flutes), states_feeds=bool(tool.feed))
                for number, tool in tools.items()
                if number not in replay.taps
            },
            hold=hold,
            fasteners=_fasteners(work, hold, heading),
            knows_stock=not stock_notes,
            is_planned_by_us=is_ours,
            needs_lengths=is_ours and not (heading.sets_z_by_hand or replay.unloaded_tools),
            mark_depths=(0.0, DEEPEST_MARK * work.depth),
            pointed_tools=_pointed_tools(tools, cutters, replay),
        )
        checks = list(proof.checks())
        if work.holes:
            checks.append(check_holes(uncut, "is never entered. Make it some other way.", "warn"))
        return Program(
            files={},
            checks=(*checks, *work.checks),
            setup=(),
            machine=machine,
            toolpaths=toolpaths(replay, list(cutters.values())),
            work=work,
            stock=stock,
            notes=(*work.notes, *stock_notes),
        )

    def _material_of(self, heading: Heading) -> Material:
        """The one that the program's comments name, unless the user has chosen another than the usual."""
        if self._material.name != VerifyOptions.material:
            return self._material
        return next((material for material in materials() if material.name == heading.material), self._material)

    def _tools_of(self, replay: Replay, heading: Heading) -> dict[int, Tool]:
        """The tools by the numbers that the program has for them. Its comments add what the user has not said."""
        used = sorted(replay.cuts)
        if not self._tools:
            if not heading.tools:
                raise PitchlineError(f"its comments name no tools. Give {self.request}.", option="tools")
            return {number: heading.tools[number] for number in used if number in heading.tools}
        given = _by_program_number(self._tools, used, self._may_renumber)
        return {number: _completed(tool, heading.tools.get(number)) for number, tool in given.items()}


def _completed(given: Tool, stated: Tool | None) -> Tool:
    """A user's tool, with whatever else a program's comments state of one of that size."""
    if stated is None or abs(given.diameter - stated.diameter) > _SAME_DIAMETER:
        return given
    known = {name: value for name, value in asdict(given).items() if value not in (None, "end-mill")}
    return replace(stated, **known)


def _cutters(tools: dict[int, Tool], replay: Replay, material: Material, machine: Machine) -> dict[int, Cutter]:
    """The tools with all their figures. What is stated of a tool is not held to limits that are only assumed."""
    cutters = {}
    for number, tool in tools.items():
        if replay.cuts[number].paths.length.max() < _NO_SIDEWAYS_MOVE:
            tool = replace(tool, kind="drill")
        fastest_feed = max(machine.max_feed, tool.feed or 0, tool.plunge_feed or 0)
        able = replace(machine, max_rpm=max(machine.max_rpm, tool.rpm or 0), max_feed=fastest_feed)
        cutters[number] = cutter(tool, material, able)._replace(number=number)
    return cutters


def _pointed_tools(tools: dict[int, Tool], cutters: dict[int, Cutter], replay: Replay) -> frozenset[int]:
    """Those that are said to be drills; and those that only plunge by a cycle, unless they are said to have flutes."""
    by_cycle = {number for number in tools.keys() & replay.cycle_tools if cutters[number].is_drill}
    return frozenset(
        number for number, tool in tools.items() if tool.kind == "drill" or (number in by_cycle and not tool.flutes)
    )


def _fasteners(work: Workpiece, hold: str | None, heading: Heading) -> list[Fastener]:
    """The bolts that hold the part: one through its bore, or one through each other hole that takes a screw."""
    if hold not in ("bore", "bolts"):
        return []
    bore = work.bore(anywhere=False) or work.bore(anywhere=True)
    if hold == "bore" and bore:
        return [Fastener.through(bore, work, heading.bolt)]
    holes = [hole for hole in work.screw_holes if hole is not work.bore(anywhere=False)]
    if hold == "bore" or not holes:
        raise PitchlineError(
            f"the drawing has no hole of 3 mm or more to hold it by its {hold}. Correct it.", option="hold"
        )
    return [Fastener.through(hole, work, None) for hole in holes]


def _is_entered(hole: Contour, replay: Replay) -> bool:
    return any(hole.signed_distance(cut.paths.middle)[0].max() > 0 for cut in replay.cuts.values())


def _by_program_number(tools: Sequence[Tool], used: list[int], may_renumber: bool) -> dict[int, Tool]:
    """The tools by their own numbers if those are the program's; or else in rising order, where there are as many."""
    by_own_number = {tool.number: tool for tool in tools}
    if (may_renumber or used == [0]) and len(used) == len(tools) and not by_own_number.keys() >= set(used):
        return dict(zip(used, tools, strict=True))
    matched = {number: by_own_number[number] for number in used if number in by_own_number}
    if not matched and may_renumber:
        names = ", ".join(f"T{number}" for number in used)
        raise PitchlineError(f"it cuts with {names}. Give a diameter for each, in that order.", option="tools")
    return matched
