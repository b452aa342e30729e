"""Heidenhain plain language: straight moves, arcs and helices about a centre, tool calls and dwells."""

import cmath
import math
import re
from typing import Literal

from machines.dialects.base.control import Control, centre_by_radius
from machines.machine import Machine
from machines.moves import Comment, Compensation, Coolant, Dwell, Home, ProgramError, Stop, ToolChange

_WORD = re.compile(r"(IPA|I?[XYZ]|F|S|R(?=[+-]))([+-]?(?:\d+\.?\d*|\.\d+))")
_SIDES: dict[str, Literal["left", "right", "off"]] = {"RL": "left", "RR": "right", "R0": "off"}
_FLAGS = {
    *_SIDES,
    "FMAX",
    "DR+",
    "DR-",
    "M91",
    "M0",
    "M1",
    "M2",
    "M3",
    "M4",
    "M5",
    "M7",
    "M8",
    "M9",
    "M13",
    "M30",
    "M6",
}


class PlainLanguage(Control):
    def __init__(self, machine: Machine, units: str | None) -> None:
        super().__init__(machine, units)
        self.centre: complex | None = None
        self.side = "off"

    def run(self, line: str) -> None:
        code, _, comment = line.partition(";")
        if comment.strip() and not self.ended:
            self.emit(Comment(comment.strip()))
        tokens = code.upper().replace(",", ".").split()
        match tokens[1:] if tokens and tokens[0].isdecimal() else tokens:
            case [] | ["BLK", "FORM", *_] | ["CYCL", "DEF", "9.0", *_]:
                pass
            case ["BEGIN", "PGM", _, "MM" | "INCH" as units]:
                self.unit = 25.4 if units == "INCH" else 1.0
            case ["END", "PGM", *_]:
                self.ended = True
            case ["CYCL", "DEF", "9.1", _, seconds] if _WORD.fullmatch("F" + seconds):
                self.emit(Dwell(abs(float(seconds))))
            case ["TOOL", "CALL", *rest]:
                self._call(rest)
            case ["L" | "C" | "CC" | "CP" | "CR" as kind, *rest]:
                self._block(kind, *_sorted(rest))
            case rest:
                self._block("", *_sorted(rest))

    def _call(self, tokens: list[str]) -> None:
        number = int(tokens.pop(0)) if tokens and tokens[0].isdecimal() else None
        words, _ = _sorted([token for token in tokens if token != "Z"])
        if number is not None:
            self.tool, self.turning, self.started = number, 0, True
            self.emit(ToolChange(number))
        self.speed = words.pop("S", self.speed)
        if self.turning:
            self.spindle(self.turning)
        self._block("", words, set())

    def _block(self, kind: str, words: dict[str, float], flags: set[str]) -> None:
        if "F" in words:
            self.feed = self.length(words.pop("F")) / (1 if self.unit == 1 else 10)
        if flags & {"M3", "M4", "M13"}:
            self.spindle(-1 if "M4" in flags else 1)
        if flags & {"M7", "M8", "M13"}:
            self.emit(Coolant("mist" if "M7" in flags else "flood"))
        for side in (_SIDES[flag] for flag in flags & _SIDES.keys()):
            if side != self.side:
                self.side = side
                self.emit(Compensation(side, self.tool))
        if "M91" in flags:
            if words.pop("Z", None) is not None:
                self.emit(Home("Z"))
            if {words.pop("X", None), words.pop("Y", None)} != {None}:
                self.emit(Home("XY"))
        elif kind:
            self._move(kind, words, flags)
        if words:
            raise ProgramError(f"nothing in this block that can be translated uses {min(words)}. Remove it.")
        if "M5" in flags:
            self.spindle(0)
        if "M9" in flags:
            self.emit(Coolant("off"))
        if flags & {"M0", "M1"}:
            self.emit(Stop("M1" in flags))
        self.ended |= bool(flags & {"M2", "M30"})

    def _move(self, kind: str, words: dict[str, float], flags: set[str]) -> None:
        target = [self._axis(words, axis) for axis in range(3)]
        if kind == "L":
            if target != [None] * 3:
                self.straight(target, "FMAX" in flags)
            return
        end = complex(*(self.known(axis) if (value := target[axis]) is None else value for axis in (0, 1)))
        if kind == "CC":
            if target[2] is not None:
                raise ProgramError("only arcs in the XY plane can be translated. Post them as lines.")
            self.centre = end
            return
        start, clockwise, turns = complex(self.known(0), self.known(1)), "DR-" in flags, 1
        centre = (
            centre_by_radius(start, end, self.length(words.pop("R", 0)), clockwise) if kind == "CR" else self.centre
        )
        if centre is None or len(flags & {"DR+", "DR-"}) != 1:
            raise ProgramError("the arc needs a CC before it, and DR+ or DR-. Add them.")
        if kind == "CP":
            if not (angle := words.pop("IPA", 0)) or (angle < 0) != clockwise:
                raise ProgramError("IPA and DR must share their sign. Correct one.")
            end, turns = centre + (start - centre) * cmath.exp(1j * math.radians(angle)), math.ceil(abs(angle) / 360)
        self.arc("XY", end, centre, clockwise, target[2], turns)

    def _axis(self, words: dict[str, float], axis: int) -> float | None:
        letter = "XYZ"[axis]
        if "I" + letter in words:
            return self.known(axis) + self.length(words.pop("I" + letter))
        return self.length(words.pop(letter)) if letter in words else None


def _sorted(tokens: list[str]) -> tuple[dict[str, float], set[str]]:
    words, flags = dict[str, float](), set[str]()
    for token in tokens:
        if (flag := re.sub(r"^M0(?=\d)", "M", token)) in _FLAGS:
            flags.add(flag)
        elif (word := _WORD.fullmatch(token)) and word[1] not in words:
            words[word[1]] = float(word[2])
        else:
            raise ProgramError(f"{token[:20]!r} cannot be translated. Remove it, or post the program without it.")
    return words, flags
