"""The proof of other people's milling programs."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from cam.operations.mill import USUAL_ALLOWANCE
from cam.operations.mill_holding import STOCK_MARGIN
from cam.operations.program import Program, toolpaths
from cam.operations.verifier import Verifier, VerifyOptions, assumed_stock
from cam.setup.materials import find_material
from cam.setup.stock import Stock
from cam.setup.tool_file import read_tools
from cam.setup.tools import Cutter, Tool, cutter
from cam.setup.workpiece import Workpiece
from cam.verification.mill_checks import MillProof, check_holes
from cam.verification.mill_replay import Replay
from machines.machine import Machine
from machines.moves import Block
from profiles.base.errors import PitchlineError, about_option
from profiles.geometry.contour import Contour

_NO_SIDEWAYS_MOVE = 1e-6  # mm; a tool that moves no farther in the stock is a drill


class MillVerifier(Verifier):
    """The proof of a milling program, with tools that are given by their diameters or in a tool file."""

    tool_options = "tools", "tool_file"
    request = "the tools' diameters with --tools or in a --tool-file"

    def __init__(self, options: VerifyOptions) -> None:
        super().__init__(options)
        if options.tool_file:
            with about_option("tool_file"):
                self._tools = read_tools(Path(options.tool_file))
        else:
            diameters = options.tools or ()
            with about_option("tools"):
                self._tools = [Tool(diameter=size, number=number) for number, size in enumerate(diameters, start=1)]
        with about_option("material"):
            self._material = find_material(options.material)

    def prove(self, blocks: Sequence[Block], work: Workpiece, machine: Machine, stock: Stock | None) -> Program:
        """Judge what the `blocks` mill from the `stock` against the `work`. Without a stock, one is assumed."""
        replay = Replay.of(blocks)
        if not replay.cuts:
            raise PitchlineError("it never cuts below Z0, which must be the top of the stock. Shift it in Z.")
        stock_notes: list[str] = []
        if stock is None:
            stock, stock_notes = assumed_stock(blocks, work, STOCK_MARGIN)
        cutters = self._cutters(replay, machine)
        uncut = [hole for hole in work.holes if not _is_entered(hole, replay)]
        proof = MillProof(
            replay=replay,
            work=work,
            walls=[*work.outers, *(hole for hole in work.holes if hole not in uncut)],
            stock=stock,
            tools=cutters,
            machine=machine,
            allowance=USUAL_ALLOWANCE,
            ours=False,
        )
        checks = list(proof.checks())
        if work.holes:
            checks.append(check_holes(uncut, "is never entered. Make it some other way.", "warn"))
        return Program(
            files={},
            checks=tuple(checks),
            setup=(),
            machine=machine,
            toolpaths=toolpaths(replay, list(cutters.values())),
            work=work,
            stock=stock,
            notes=(*work.notes, *stock_notes),
        )

    def _cutters(self, replay: Replay, machine: Machine) -> dict[int, Cutter]:
        """The user's tools with all their figures, by the numbers that the program has for them."""
        cutters = {}
        for number, tool in _by_program_number(self._tools, sorted(replay.cuts)).items():
            if replay.cuts[number].paths.length.max() < _NO_SIDEWAYS_MOVE:
                tool = replace(tool, kind="drill")
            cutters[number] = cutter(tool, self._material, machine)._replace(number=number)
        return cutters


def _is_entered(hole: Contour, replay: Replay) -> bool:
    return any(hole.signed_distance(cut.paths.middle)[0].max() > 0 for cut in replay.cuts.values())


def _by_program_number(tools: Sequence[Tool], used: list[int]) -> dict[int, Tool]:
    """The tools by their own numbers if those are the program's; or else in rising order, where there are as many."""
    by_own_number = {tool.number: tool for tool in tools}
    if len(used) == len(tools) and not by_own_number.keys() >= set(used):
        return dict(zip(used, tools, strict=True))
    matched = {number: by_own_number[number] for number in used if number in by_own_number}
    if not matched:
        names = ", ".join(f"T{number}" for number in used)
        raise PitchlineError(f"it cuts with {names}. Give a diameter for each, in that order.", option="tools")
    return matched
