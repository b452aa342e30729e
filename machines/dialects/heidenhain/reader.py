"""Reading Heidenhain plain language: straight moves, arcs and helices about a centre, tool calls and dwells.

A block's *words* have a value, as X+5 has, and its *flags* have none, as FMAX and M3.
"""

import cmath
import math
import re

from machines.dialects.base.reader import ProgramReader, centre_by_radius
from machines.machine import INCH, Machine
from machines.moves import Comment, Compensation, Coolant, Dwell, Home, ProgramError, Side, Stop, ToolChange

_NUMBER = r"[+-]?(?:\d+\.?\d*|\.\d+)"
_WORD = re.compile(rf"(IPA|I?[XYZ]|F|S|R(?=[+-]))({_NUMBER})")
_PADDED_M_CODE = re.compile(r"^M0(?=\d)")
_SPEED_OF_CALL = re.compile(r"^(TOOLCALL.*?)(S\d+)+$")
_SIDES: dict[str, Side] = {"R0": "off", "RL": "left", "RR": "right"}
_FLAGS = {
    *_SIDES, "FMAX", "DR+", "DR-",
    "M0", "M1", "M2", "M3", "M4", "M5", "M6", "M7", "M8", "M9", "M13", "M30", "M91",
}  # fmt: skip
_FEED_STEPS_PER_INCH = 10  # inch feeds are in tenths of an inch a minute
_QUOTED = 20  # characters of what was not understood


class HeidenhainReader(ProgramReader):
    """Reads plain language for a Heidenhain mill."""

    def __init__(self, machine: Machine, text: str, units: str | None, start: complex) -> None:
        super().__init__(machine, text, units, start)
        self.centre: complex | None = None
        self.side: Side = "off"

    @classmethod
    def bare_block(cls, line: str, machine: Machine) -> str:
        """A line without spaces, its block number, or the speed that a TOOL CALL is given."""
        block = super().bare_block(line, machine).lstrip("0123456789")
        return _SPEED_OF_CALL.sub(r"\1", block)

    def run(self, line: str) -> None:
        """Run one block."""
        code, _, comment = line.partition(";")
        if comment.strip() and not self.ended:
            self.emit(Comment(comment.strip()))
        tokens = code.upper().replace(",", ".").split()
        if tokens and tokens[0].isdecimal():
            del tokens[0]  # the block's number
        match tokens:
            case [] | ["BLK", "FORM", *_] | ["CYCL", "DEF", "9.0", *_]:
                pass
            case ["BEGIN", "PGM", _, "MM" | "INCH" as units]:
                self.unit = INCH if units == "INCH" else 1.0
            case ["END", "PGM", *_]:
                self.ended = True
            case ["CYCL", "DEF", "9.1", _, seconds] if re.fullmatch(_NUMBER, seconds):
                if float(seconds) < 0:
                    raise ProgramError("the dwell is negative. Correct it.")
                self.emit(Dwell(float(seconds)))
            case ["TOOL", "CALL", *rest]:
                self._tool_call(rest)
            case ["L" | "C" | "CC" | "CP" | "CR" as kind, *rest]:
                self._block(kind, *_words_and_flags(rest))
            case _:
                self._block(None, *_words_and_flags(tokens))

    def _tool_call(self, tokens: list[str]) -> None:
        """Without a number, it changes only the speed or the feed."""
        number = int(tokens.pop(0)) if tokens and tokens[0].isdecimal() else None
        words, _ = _words_and_flags([token for token in tokens if token != "Z"])
        if number is not None:
            self.tool = number
            self.spindle_direction = 0
            self.left_start = True
            self.emit(ToolChange(number))
        if words.get("S", 0) < 0:
            raise ProgramError("S is negative. Correct it.")
        self.speed = words.pop("S", self.speed)
        if self.spindle_direction:
            self.spindle(self.spindle_direction)
        self._block(None, words, set())

    def _block(self, kind: str | None, words: dict[str, float], flags: set[str]) -> None:
        """Each step takes the words that it uses out of the block."""
        self._before_motion(words, flags)
        if "M91" in flags:
            self._home(words)
        elif kind == "L":
            target = self._target(words)
            if any(value is not None for value in target):
                self.straight(target, rapid="FMAX" in flags)
        elif kind == "CC":
            self._set_centre(words)
        elif kind:
            self._arc(kind, words, flags)
        if words:
            raise ProgramError(f"nothing in this block that can be translated uses {min(words)}. Remove it.")
        self._after_motion(flags)

    def _before_motion(self, words: dict[str, float], flags: set[str]) -> None:
        if "F" in words:
            self.feed = self.length(words.pop("F"))
            if self.unit == INCH:
                self.feed /= _FEED_STEPS_PER_INCH
        if flags & {"M3", "M4", "M13"}:
            self.spindle(-1 if "M4" in flags else 1)
        if flags & {"M7", "M8", "M13"}:
            self.emit(Coolant("mist" if "M7" in flags else "flood"))
        for flag, side in _SIDES.items():
            if flag in flags and side != self.side:
                self.side = side
                self.emit(Compensation(side, self.tool))

    def _after_motion(self, flags: set[str]) -> None:
        if "M5" in flags:
            self.spindle(0)
        if "M9" in flags:
            self.emit(Coolant("off"))
        if flags & {"M0", "M1"}:
            self.emit(Stop(optional="M1" in flags))
        if flags & {"M2", "M30"}:
            self.ended = True

    def _home(self, words: dict[str, float]) -> None:
        """M91 puts a move in machine coordinates. Each machine has its own home, so only the going there is kept."""
        if "Z" in words:
            self.emit(Home("Z"))
        if "X" in words or "Y" in words:
            self.emit(Home("XY"))
        for axis in "XYZ":
            words.pop(axis, None)

    def _set_centre(self, words: dict[str, float]) -> None:
        x, y, z = self._target(words)
        self.centre = self._point(x, y)
        if z is not None:
            raise ProgramError("only arcs in the XY plane can be translated. Post them as lines.")

    def _arc(self, kind: str, words: dict[str, float], flags: set[str]) -> None:
        """C goes about the last CC to a point, CP about it by an angle, and CR to a point by a radius."""
        x, y, height = self._target(words)
        end = self._point(x, y)
        start = self._point(None, None)
        clockwise = "DR-" in flags
        centre = self.centre
        if kind == "CR":
            centre = centre_by_radius(start, end, self.length(words.pop("R", 0)), clockwise)
        if centre is None or len(flags & {"DR+", "DR-"}) != 1:
            raise ProgramError("the arc needs a CC before it, and DR+ or DR-. Add them.")
        turns = 1
        if kind == "CP":
            degrees = words.pop("IPA", 0)
            if not degrees or (degrees < 0) != clockwise:
                raise ProgramError("IPA and DR must share their sign. Correct one.")
            end = centre + (start - centre) * cmath.exp(1j * math.radians(degrees))
            turns = math.ceil(abs(degrees) / 360)
        self.arc("XY", end, centre, clockwise, height, turns)

    def _target(self, words: dict[str, float]) -> list[float | None]:
        """Take X, Y and Z, or the incremental IX, IY and IZ, out of the words, as absolute positions in mm."""
        target: list[float | None] = []
        for axis, letter in enumerate("XYZ"):
            if "I" + letter in words:
                target.append(self.position(axis) + self.length(words.pop("I" + letter)))
            elif letter in words:
                target.append(self.length(words.pop(letter)))
            else:
                target.append(None)
        return target

    def _point(self, x: float | None, y: float | None) -> complex:
        """The point, with the tool's position for a coordinate that is left out."""
        return complex(self.position(0) if x is None else x, self.position(1) if y is None else y)


def _words_and_flags(tokens: list[str]) -> tuple[dict[str, float], set[str]]:
    words: dict[str, float] = {}
    flags = set()
    for token in tokens:
        if (flag := _PADDED_M_CODE.sub("M", token)) in _FLAGS:
            flags.add(flag)
        elif (word := _WORD.fullmatch(token)) and word[1] not in words:
            words[word[1]] = float(word[2])
        else:
            raise ProgramError(f"{token[:_QUOTED]!r} cannot be translated. Remove it, or post the program without it.")
    return words, flags
