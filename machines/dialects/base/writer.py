"""What all posts share: the frame of a program, rounding, and text that can never become code."""

import math
import re
import unicodedata
from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from machines.dialects.base.rounding import Step, arc_steps
from machines.machine import Machine
from machines.moves import (
    AXES,
    UNKNOWN,
    Arc,
    Comment,
    Compensation,
    Coolant,
    Dwell,
    Home,
    Line,
    Move,
    Position,
    Rapid,
    SetPosition,
    Spindle,
    Stop,
    ToolChange,
    WorkOffset,
    reached,
)

_LONGEST_COMMENT = 68
_LONGEST_NAME = 16
_CHORD_ERROR = 0.0005  # mm, for a helix or an upright arc written as lines
_CORNER_TOLERANCE = 0.002  # mm
# Comments that LinuxCNC or Mach act on, even without the comma that is never written.
_ACTIVE = "MSG", "DEBUG", "PRINT", "LOG", "PROBE", "AXIS", "PY", "ABORT", "RPY"
_UNSPLIT = str.maketrans({"Ł": "L", "Ø": "O", "Đ": "D", "Æ": "AE", "Œ": "OE"})  # Unicode takes no accent off these

Blank = tuple[Position, Position]  # opposite corners of the stock


class Posted(NamedTuple):
    """`origins` gives for each line the number of the move that it came from, or −1."""

    text: str
    origins: list[int]
    tool: int


class Untranslatable(ValueError):
    def __init__(self, cause: str) -> None:
        super().__init__(cause)
        self.move = -1


def plain(text: str) -> str:
    """Capitals, digits and a few signs: brackets would end a comment, and others are live commands to some controls."""
    letters = unicodedata.normalize("NFKD", text.upper().translate(_UNSPLIT)).encode("ascii", "ignore").decode().upper()
    words = " ".join(re.sub(r"[^A-Z0-9.=_-]", " ", letters).split())
    return ("NOTE " + words if words.startswith(_ACTIVE) else words)[:_LONGEST_COMMENT].strip()


class Writer(ABC):
    """Positions are rounded in the program's own units."""

    def __init__(self, machine: Machine, name: str, blank: Blank | None) -> None:
        self.machine, self.blank = machine, blank
        self.unit, self.digits = machine.unit, machine.digits
        self.blocks: list[str] = []
        self.at: Position = UNKNOWN  # before rounding
        self.feed: float | None = None
        self.tool = 0
        self.switch: Compensation | None = None  # waits for a straight move
        self.fields: dict[str, object] = {
            "name": ("P_" + re.sub(r"[^A-Z0-9]+", "_", plain(name)))[:_LONGEST_NAME].rstrip("_"),
            "number": machine.program_number,
            "units": self.units_word(),
            "tolerance": f"{_CORNER_TOLERANCE / self.unit:.{self.digits}f}".rstrip("0"),
        }

    def write(self, moves: Sequence[Move], chosen: Iterable[int]) -> Posted:
        self.begin()
        origins = [-1] * len(self.blocks)
        for number in chosen:
            try:
                self._add(moves[number])
            except Untranslatable as error:
                error.move = number
                raise
            self.at = reached(self.at, moves[number])
            origins += [number] * (len(self.blocks) - len(origins))
        self.template(self.machine.end)
        return Posted("\n".join([*self.finished(), ""]), origins + [-1] * (len(self.blocks) - len(origins)), self.tool)

    def template(self, text: str, **more: object) -> None:
        self.blocks += text.format(**self.fields, tool=self.tool, **more).splitlines()

    def begin(self) -> None:
        self.template(self.machine.start)

    def finished(self) -> list[str]:
        return self.blocks

    def _add(self, move: Move) -> None:
        match move:
            case Arc():
                self._arc(move)
            case Line(x, y, z, feed):
                self.straight(x, y, z, feed, rapid=False)
            case Rapid(x, y, z):
                self.straight(x, y, z, None, rapid=True)
            case Comment(text):
                if words := plain(text):
                    self.blocks.append(self.comment(words))
            case _:
                self.setting(move)

    def setting(self, move: Move) -> None:
        machine = self.machine
        match move:
            case ToolChange(number):
                self.tool, self.feed = number, None
                self.change_tool()
            case Spindle(rpm):
                self.spindle(rpm)
                if rpm and machine.spin_up:
                    self.setting(Dwell(machine.spin_up))
            case Dwell(seconds):
                self.template(machine.dwell, seconds=f"{seconds:.3f}".rstrip("0"), milliseconds=round(1000 * seconds))
            case Coolant("mist") if not machine.mist:
                raise Untranslatable(f"{machine.name} has no mist coolant. Use flood, or none.")
            case Coolant(kind):
                self.blocks.append({"flood": "M8", "mist": "M7", "off": "M9"}[kind])
            case Stop(optional):
                self.blocks.append("M01" if optional else "M00")
            case Home(axes):
                if not (template := machine.retract if axes == "Z" else machine.park):
                    raise Untranslatable(f"{machine.name} has no move to its home. Remove that block.")
                self.template(template)
            case Compensation() if not machine.compensation:
                raise Untranslatable(f"{machine.name} has no radius compensation. Compute the offset in the path.")
            case Compensation():
                self.switch = move
            case WorkOffset() | SetPosition():
                self.origin(move)
            case _:
                raise Untranslatable(f"it is for a wire or a beam, and {machine.name} is a mill.")

    def _arc(self, arc: Arc) -> None:
        if self.switch:
            raise Untranslatable("radius compensation is switched on an arc. Put a straight move before it.")
        a, b, c = AXES[arc.plane]
        start, unit = self.at, self.unit
        rise = 0.0 if arc.z is None or arc.z == start[c] else arc.z - start[c]
        if math.isnan(start[a] + start[b] + rise):
            raise Untranslatable("an arc starts from an unknown position. Put a straight move before it.")
        if (rise and not self.machine.helices) or not self.has_plane(arc):
            for point in arc.points(start, _CHORD_ERROR):
                x, y, z = (None if math.isnan(value) else value for value in point)
                self.straight(x, y, z, arc.feed, rapid=False)
            return
        ends = complex(start[a], start[b]) / unit, complex(arc.x, arc.y) / unit
        for step in arc_steps(*ends, complex(arc.centre_x, arc.centre_y) / unit, arc.clockwise, self.digits, unit):
            third = start[c] + step.share * rise if rise else None
            if step.centre is None:
                values = {a: step.end.real * unit, b: step.end.imag * unit, c: third}
                self.straight(values[0], values[1], values[2], arc.feed, rapid=False)
            else:
                self.circular(arc, step, third)

    def new_feed(self, feed: float | None) -> float | None:
        """In the program's units, unless it is in force already."""
        if feed is None or feed == self.feed:
            return None
        self.feed = feed
        return feed / self.unit

    @abstractmethod
    def units_word(self) -> str: ...

    @abstractmethod
    def comment(self, words: str) -> str: ...

    @abstractmethod
    def change_tool(self) -> None: ...

    @abstractmethod
    def spindle(self, rpm: float) -> None: ...

    @abstractmethod
    def origin(self, move: WorkOffset | SetPosition) -> None: ...

    @abstractmethod
    def has_plane(self, arc: Arc) -> bool: ...

    @abstractmethod
    def straight(self, x: float | None, y: float | None, z: float | None, feed: float | None, rapid: bool) -> None: ...

    @abstractmethod
    def circular(self, arc: Arc, step: Step, third: float | None) -> None: ...
