"""Moves to text, with one module for each family of dialects."""

from collections.abc import Sequence

from machines.dialects.base.writer import Blank, Posted, Untranslatable
from machines.dialects.heidenhain.writer import HeidenhainWriter
from machines.dialects.iso.cutting_writer import CuttingWriter
from machines.dialects.iso.writer import IsoWriter
from machines.dialects.three_b.writer import post_3b
from machines.machine import Machine
from machines.moves import Comment, Move, ToolChange

__all__ = ["Blank", "Posted", "Untranslatable", "post"]


def post(moves: Sequence[Move], machine: Machine, name: str = "part", blank: Blank | None = None) -> list[Posted]:
    """One file; or for a control that cannot change tools, one for each tool in turn."""
    if machine.dialect == "3b":
        return [post_3b(moves, machine)]
    if machine.process != "mill":
        return [CuttingWriter(machine, name, blank).write(moves, range(len(moves)))]
    changes = [k for k, move in enumerate(moves) if isinstance(move, ToolChange)]
    cuts = [] if machine.tool_change else changes[1:]
    heading = next((k for k, move in enumerate(moves) if not isinstance(move, Comment)), 0)
    writer = HeidenhainWriter if machine.dialect == "heidenhain" else IsoWriter
    return [
        writer(machine, name, blank).write(moves, [*range(heading if first else 0), *range(first, last)])
        for first, last in zip([0, *cuts], [*cuts, len(moves)], strict=True)
    ]
