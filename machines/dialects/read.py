"""Text to moves, by the reader of the machine's dialect.

The readers share no code with the writers but the moves themselves, and refuse whatever they do not understand.
"""

import re
from typing import NamedTuple

from machines.dialects.base.reader import MAX_BLOCKS
from machines.dialects.table import DIALECTS, OTHERWISE, dialect_of
from machines.machine import INCH, Machine
from machines.moves import Block, ProgramError

__all__ = ["ParsedProgram", "guess_machine", "read_program"]

_OUR_HEADING = re.compile(r"^\((KERF|WIRE) [\d.]+ MM", re.MULTILINE)
_QUOTED = 80  # characters of a line that is refused


class ParsedProgram(NamedTuple):
    """The moves of a text, in mm. `notes` say what had to be assumed, and `units` are those that it ended in."""

    blocks: list[Block]
    notes: list[str]
    units: str


def guess_machine(text: str, process: str) -> str:
    """The name of a library machine whose dialect the text seems to be in.

    It is one of that `process`, unless the text has the heading of one of our own wire or beam programs.
    """
    if heading := _OUR_HEADING.search(text):
        process = "beam" if heading[1] == "KERF" else "wire"
    signs = [pair for dialect in DIALECTS if dialect.process == process for pair in dialect.signs.items()]
    for name, sign in signs:
        if sign != OTHERWISE and re.search(sign, text, re.MULTILINE):
            return name
    return next(name for name, sign in signs if sign == OTHERWISE)


def read_program(
    text: str, machine: Machine, units: str | None = None, strict: bool = False, start: complex = 0j
) -> ParsedProgram:
    """Read a whole program as the `machine` would run it, or raise `ProgramError`.

    `units` are those of a program that states none. `strict` holds arcs to the machine's own tolerance. 3B code does
    not say where it starts, so it is read from `start` (x + iy, in mm).
    """
    if text.count("\n") > MAX_BLOCKS:
        raise ProgramError(f"it has over {MAX_BLOCKS:,} lines. Split it.")
    reader = dialect_of(machine).reader(machine, text, units, start)
    reader.strict = strict
    own_codes = _own_codes(machine)
    blocks = []
    for number, line in enumerate(text.split("\n"), start=1):
        try:
            reader.run(own_codes.sub("", line) if own_codes else line)
        except ProgramError as error:
            raise ProgramError(f"line {number}, {line.strip()[:_QUOTED]!r}: {error}", line=number) from None
        for move in reader.moves:
            blocks.append(Block(number, move))
        reader.moves.clear()
    if not reader.ended:
        raise ProgramError("the program has no M2, M30, DD or closing %, so it may have been cut short. Add its end.")
    return ParsedProgram(blocks, reader.notes, "in" if reader.unit == INCH else "mm")


def _own_codes(machine: Machine) -> re.Pattern[str] | None:
    """What matches each of the codes that the machine's file says move nothing."""
    if not machine.own_codes:
        return None
    return re.compile("|".join(rf"(?<![A-Z]){re.escape(code)}(?![\d.])" for code in machine.own_codes))
