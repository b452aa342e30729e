"""Reading a Sinumerik's G-code: where it differs from plain ISO code."""

import re
from collections.abc import Mapping
from typing import ClassVar

from machines.dialects.iso.cycles import CYCLES
from machines.dialects.iso.reader import IsoReader, Words
from machines.dialects.iso.words import BlockWords
from machines.machine import INCH
from machines.moves import Motion, Move, ProgramError, ToolChange

_EDGE_WORD = re.compile(r"\bD(\d+|\{tool)")


class SiemensReader(IsoReader):
    """Reads G-code for a Siemens mill."""

    known_codes = IsoReader.known_codes - CYCLES
    unit_codes: ClassVar[Mapping[str, float]] = {"G71": 1.0, "G710": 1.0, "G70": INCH, "G700": INCH}

    feeds_stay_in_mm = False  # under G70, which puts only lengths in inches
    edge: int | None = None  # the D in force, which selects the tool's length and radius; None for its usual one

    def before_motion(self, block: BlockWords, words: Words) -> None:
        """Run the settings of a block, and then its D."""
        super().before_motion(block, words)
        if "D" in words:
            self.edge = int(words.pop("D"))

    def emit(self, move: Move) -> None:
        """Add a move, and refuse one that depends on other offsets than the tool's usual ones."""
        if isinstance(move, ToolChange) and self.edge == 0:
            self.edge = None
        if self.edge is not None and isinstance(move, Motion):
            uses_offsets = move.z is not None or self.compensated
            if uses_offsets and self.edge != (usual := self._usual_edge()):
                raise ProgramError(
                    f"D{self.edge} is in force, and only a tool's offsets D{usual} can be translated. Select those."
                )
        super().emit(move)

    def _usual_edge(self) -> int:
        """The D that the machine's `tool_change` ends with. Where it leaves none in force, M6 selects D1."""
        edges = _EDGE_WORD.findall(self.machine.tool_change)
        if not edges:
            return 1
        return (int(edges[-1]) or 1) if edges[-1].isdigit() else self.tool

    def set_modes(self, codes: frozenset[str], words: Words) -> None:
        """Set the modes of a block. The F of a dwell is its time, and no feed."""
        super().set_modes(codes, words)
        if not codes.isdisjoint(self.unit_codes):
            self.feeds_stay_in_mm = "G70" in codes
        if "G4" in codes and "F" in words:
            words["P"] = words.pop("F")

    def feed_unit(self) -> float:
        """What F1 stands for, in mm/min."""
        return 1.0 if self.feeds_stay_in_mm else super().feed_unit()

    def offset_register(self, words: Words) -> int:
        """The tool's number: the radius is always that of the tool."""
        return self.tool
