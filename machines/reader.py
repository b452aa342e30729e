"""Text to moves. It shares no code with the posts, and refuses whatever it does not understand."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from machines.machine import Machine
from machines.moves import Arc, Line, Move, Rapid, SetPosition, Spindle, Stop, ToolChange

_COMMENT = re.compile(r"\([^()]*\)|;.*")
_WORD = re.compile(r"([A-Z])([+-]?(?:\d+\.?\d*|\.\d+))")
_MOTIONS = {"G0", "G1", "G2", "G3"}
_NEEDED = {"G21", "G90"}  # a control keeps the modes of its last program
_ENDS = {"M2", "M30"}
_KNOWN = {
    *_MOTIONS, *_NEEDED, *_ENDS,
    "G17", "G40", "G43", "G49", "G54", "G64", "G80", "G91.1", "G92", "G94", "M0", "M3", "M5", "M6",
}  # fmt: skip


class ProgramError(ValueError):
    """A block that the control would refuse, or whose effect is not certain."""


class Block(NamedTuple):
    line: int
    move: Move


def read_program(text: str, machine: Machine) -> list[Block]:
    control = _Control(machine)
    blocks: list[Block] = []
    for number, line in enumerate(text.splitlines(), start=1):
        try:
            codes, words = _split(line)
            blocks += [Block(number, move) for move in control.run(codes, words)]
        except ProgramError as error:
            raise ProgramError(f"line {number}, {line.strip()!r}: {error}") from None
        if codes & _ENDS:
            return blocks
    raise ProgramError("the program has no M2 or M30, so it may have been cut short.")


def _split(line: str) -> tuple[set[str], dict[str, float]]:
    """A block's G and M codes, and its other words."""
    bare = "".join(_COMMENT.sub("", line).upper().split())
    if bare != "%" and (rest := _WORD.sub("", bare)):
        raise ProgramError(f"{rest!r} is no G-code word.")
    codes: set[str] = set()
    words: dict[str, float] = {}
    for letter, number in _WORD.findall(bare):
        if letter in "GM":
            codes.add(f"{letter}{float(number):g}")
        elif letter in words:
            raise ProgramError(f"{letter} is given twice.")
        else:
            words[letter] = float(number)
    if unknown := codes - _KNOWN:
        raise ProgramError(f"{min(unknown)} is not supported.")
    if len(codes & _MOTIONS) > 1:
        raise ProgramError("it has two motion codes.")
    return codes, words


class _Control:
    """The modal state of a control. Each step takes the words that it uses out of the block."""

    def __init__(self, machine: Machine) -> None:
        self.machine = machine
        self.seen: set[str] = set()
        self.motion: str | None = None
        self.modal: dict[str, float] = {}

    def run(self, codes: set[str], words: dict[str, float]) -> Iterator[Move]:
        self.seen |= codes
        self.modal |= {letter: words.pop(letter) for letter in "FSTN" if letter in words}
        if "M6" in codes:
            yield ToolChange(int(self._modal("T")))
            self.modal.pop("X", None)
            self.modal.pop("Y", None)
        if "G43" in codes and words.pop("H", None) != self._modal("T"):
            raise ProgramError("H is not the number of the tool.")
        if "G64" in codes:
            words = {letter: value for letter, value in words.items() if letter not in "PQ"}
        if codes & {"M3", "M5"}:
            yield Spindle(self._modal("S") if "M3" in codes else 0)
        self.motion = next(iter(codes & _MOTIONS), self.motion)
        if words.keys() & set("XYZ"):
            yield self._move("G92" if "G92" in codes else self.motion, words)
        if words:
            raise ProgramError(f"nothing in this block uses {min(words)}.")
        if "M0" in codes:
            yield Stop()

    def _move(self, code: str | None, words: dict[str, float]) -> Move:
        if code is None or not self.seen >= _NEEDED:
            raise ProgramError("it moves before G21, G90 and a motion code are set.")
        start = complex(self._modal("X"), self._modal("Y")) if code in ("G2", "G3") else None
        self.modal |= {letter: words[letter] for letter in "XY" if letter in words}
        x, y, feed = words.pop("X", None), words.pop("Y", None), self.modal.get("F")
        if code == "G92":
            return SetPosition(self._modal("X"), self._modal("Y"))
        if code == "G0":
            return Rapid(x, y, words.pop("Z", None))
        if self.machine.process == "mill" and self._modal("F") <= 0:
            raise ProgramError("the feed is not above zero.")
        if start is None:
            return Line(x, y, words.pop("Z", None), feed)
        end = complex(self.modal["X"], self.modal["Y"])
        centre = start + complex(words.pop("I", 0), words.pop("J", 0))
        radii = abs(start - centre), abs(end - centre)
        if not radii[0] or abs(radii[0] - radii[1]) > self.machine.radius_tolerance:
            raise ProgramError(f"the arc starts with a radius of {radii[0]:.4f} and ends with {radii[1]:.4f}.")
        return Arc(end.real, end.imag, centre.real, centre.imag, code == "G2", feed)

    def _modal(self, letter: str) -> float:
        if letter not in self.modal:
            raise ProgramError(f"no {letter} has been given yet.")
        return self.modal[letter]
