"""Text to moves. It shares no code with the posts, and refuses whatever it does not understand."""

import re
from typing import NamedTuple

from machines.dialects.base.control import MOST_BLOCKS
from machines.dialects.heidenhain.reader import PlainLanguage
from machines.dialects.iso.cutting_reader import Cutting
from machines.dialects.iso.reader import WordAddress
from machines.dialects.three_b.reader import ThreeB
from machines.machine import Machine
from machines.moves import Block, ProgramError

__all__ = ["Reading", "guess_machine", "read_program"]

_SIGNS = {
    "mill": {
        "heidenhain": r"(?i)^\s*\d*\s*BEGIN PGM",
        "siemens": r"%_N_|^[^(;\n]*(\bSUPA\b|\bG7[01]0?\b|CR=)",
        "fanuc": r"^\s*O\d{4,5}\b",
        "linuxcnc": "",
    },
    "wire": {
        "3b": r"^[N\d: ]*B *\d* *B *\d* *B *\d+ *G[XY]",
        "sodick": r"^T9[01]\b",
        "mitsubishi": r"^M(20|84)\b",
        "fanuc-wire": r"^M(60|86)\b",
        "iso-wire": "",
    },
    "beam": {"linuxcnc-laser": r"\bG64\b", "grbl-laser": ""},
}


class Reading(NamedTuple):
    """`notes` say what had to be assumed."""

    blocks: list[Block]
    notes: list[str]
    units: str


def guess_machine(text: str, process: str) -> str:
    """The name of a machine whose dialect the text seems to be in."""
    if ours := re.search(r"^\((KERF|WIRE) [\d.]+ MM", text, re.MULTILINE):
        process = "beam" if ours[1] == "KERF" else "wire"
    return next(name for name, sign in _SIGNS[process].items() if re.search(sign, text, re.MULTILINE))


def read_program(
    text: str, machine: Machine, units: str | None = None, strict: bool = False, start: complex = 0j
) -> Reading:
    """`units` are those of a program that states none. `strict` holds arcs to the machine's own tolerance.

    3B code does not say where it starts, so it is read from `start`.
    """
    if text.count("\n") > MOST_BLOCKS:
        raise ProgramError(f"it has over {MOST_BLOCKS:,} lines. Split it.")
    control: WordAddress | PlainLanguage | ThreeB
    if machine.dialect == "3b":
        control = ThreeB(machine, text, start)
    elif machine.dialect == "heidenhain":
        control = PlainLanguage(machine, units)
    else:
        control = (WordAddress if machine.process == "mill" else Cutting)(machine, units, text)
    control.strict, blocks = strict, list[Block]()
    own = machine.own_codes and re.compile(
        "|".join(rf"(?<![A-Z]){re.escape(code)}(?![\d.])" for code in machine.own_codes)
    )
    for number, line in enumerate(text.split("\n"), start=1):
        try:
            control.run(own.sub("", line) if own else line)
        except ProgramError as error:
            raise ProgramError(f"line {number}, {line.strip()[:80]!r}: {error}") from None
        for move in control.moves:
            blocks.append(Block(number, move))
        control.moves.clear()
    if not control.ended:
        raise ProgramError("the program has no M2, M30, DD or closing %, so it may have been cut short. Add its end.")
    return Reading(blocks, list(control.notes), "in" if control.unit == 25.4 else "mm")
