"""Reading word-address G-code.

A block is run in the order of a control: modes, feed, tool, spindle, coolant, dwell, origin and compensation; then its
motion; and last whatever stops. Each of these steps takes the words that it uses out of the block, and a word that is
left over is refused.
"""

import re
from collections.abc import Mapping
from typing import ClassVar

from machines.dialects.base.reader import ProgramReader, centre_by_radius
from machines.dialects.iso.cycles import CYCLES, DrillCycle
from machines.dialects.iso.words import BlockWords, split_block
from machines.machine import INCH, Machine
from machines.moves import (
    AXES,
    Comment,
    Compensation,
    Coolant,
    Dwell,
    Home,
    Plane,
    ProgramError,
    Rapid,
    SetPosition,
    Side,
    Stop,
    ToolChange,
    WorkOffset,
)

_PLAIN_MOTIONS = frozenset({"G0", "G1", "G2", "G3"})
_MOTIONS = _PLAIN_MOTIONS | CYCLES
_HOME_CODES = frozenset({"G28", "G30", "G53"})
_MOTION_LETTERS = frozenset("XYZIJK")
_LABEL_LETTERS = frozenset("NO")
_PLANES: dict[str, Plane] = {"G17": "XY", "G18": "ZX", "G19": "YZ"}
_SIDES: dict[str, Side] = {"G41": "left", "G42": "right", "G40": "off"}
_WORK_OFFSETS = {f"G{53 + number}": number for number in range(1, 7)}
# The length offset goes with the tool. The rest blend corners, or switch off what is never switched on here.
_HARMLESS = {"G15", "G43", "G49", "G50", "G61", "G61.1", "G64", "G69", "G92.1", "G94", "G97"}
_CODES = frozenset({
    *_MOTIONS, *_HOME_CODES, *_PLANES, *_SIDES, *_WORK_OFFSETS, *_HARMLESS, "%",
    "G4", "G80", "G90", "G91", "G90.1", "G91.1", "G92", "G98", "G99",
    "M0", "M1", "M2", "M3", "M4", "M5", "M6", "M7", "M8", "M9", "M30",
})  # fmt: skip
_TOOL_CHANGE = re.compile(r"^[^(;\n]*M0?6(?!\d)", re.MULTILINE | re.IGNORECASE)
_NEAR_HOME = 30.0  # mm from machine Z0, within which a G53 move counts as a retract
_MAX_REPEATS = 10_000  # of one drilling cycle

Words = dict[str, float]  # those of a block that are not used yet


class IsoReader(ProgramReader):
    """Reads ISO code for a mill as LinuxCNC does. A dialect overrides the public methods in which it differs."""

    known_codes: ClassVar[frozenset[str]] = _CODES
    unit_codes: ClassVar[Mapping[str, float]] = {"G21": 1.0, "G20": INCH}

    def __init__(self, machine: Machine, text: str, units: str | None, start: complex) -> None:
        super().__init__(machine, text, units, start)
        self.changes_by_m6 = bool(_TOOL_CHANGE.search(text))  # if not, a T word alone changes the tool
        self.selected_tool: int | None = None
        self.motion: str | None = None
        self.plane: Plane = "XY"
        self.incremental = False
        self.absolute_centres = False
        self.compensated = False
        self.moved = False
        self.has_percent_sign = False
        self.work_offset = 1
        self.cycle: DrillCycle | None = None
        self.cycles_return_to_initial = False  # G98

    def run(self, line: str) -> None:
        """Run one block."""
        block = split_block(line)
        codes = block.codes
        words = block.values.copy()
        if not self.ended:
            for comment in block.comments:
                self.emit(Comment(comment))
        self.check_numbers(block)

        has_settings = not codes <= _PLAIN_MOTIONS  # most blocks have none, and skip those steps
        if has_settings:
            self.set_modes(codes, words)
        if "F" in words:
            self.feed = words.pop("F") * self.feed_unit()
        if has_settings or "S" in words or "T" in words or "D" in words:
            self.before_motion(block, words)
        self._motion(block, words)
        if words and (unused := words.keys() - _LABEL_LETTERS):
            raise ProgramError(f"nothing in this block that can be translated uses {min(unused)}. Remove it.")
        if has_settings:
            self._after_motion(codes)

    def check_numbers(self, block: BlockWords) -> None:
        """Refuse a number that the control might read in another way. In plain ISO code there is none."""

    def feed_unit(self) -> float:
        """What F1 stands for, in mm/min."""
        return self.length(1)

    def dwell_time(self, block: BlockWords, words: Words) -> float:
        """Take the time of a G4 out of the `words`, in seconds."""
        if "P" not in words:
            raise ProgramError("the dwell has no time. Add a P.")
        return self.seconds(block, words)

    def seconds(self, block: BlockWords, words: Words) -> float:
        """Take the P of a dwell or a drilling cycle out of the `words`, in seconds."""
        if words["P"] < 0:
            raise ProgramError("the dwell is negative. Correct it.")
        return words.pop("P")

    def offset_register(self, words: Words) -> int:
        """Take the register of a G41 or G42 out of the `words`. Without a D, it is that of the tool."""
        return int(words.pop("D", self.tool))

    def set_modes(self, codes: frozenset[str], words: Words) -> None:
        """Refuse unknown codes, and set the modes that say how the rest of the block is read."""
        if unknown := codes - self.known_codes - self.unit_codes.keys():
            raise ProgramError(f"{min(unknown)} cannot be translated. Remove it, or post the program without it.")
        for code in sorted(codes):
            if code in self.unit_codes:
                self.unit = self.unit_codes[code]
            elif code in _PLANES:
                self.plane = _PLANES[code]
            elif code in ("G90", "G91"):
                self.incremental = code == "G91"
            elif code in ("G90.1", "G91.1"):
                self.absolute_centres = code == "G90.1"
            elif code in ("G98", "G99"):
                self.cycles_return_to_initial = code == "G98"
        if "G80" in codes:
            self.cycle = None
            if self.motion in CYCLES:
                self.motion = None
        if "G64" in codes:  # with its tolerances
            words.pop("P", None)
            words.pop("Q", None)

    def before_motion(self, block: BlockWords, words: Words) -> None:
        """Run what a block does before it moves: tool, spindle, coolant, dwell, origin and compensation."""
        codes = block.codes
        self._change_tool(codes, words)
        self._start_spindle(codes, words)
        if "M7" in codes:
            self.emit(Coolant("mist"))
        if "M8" in codes:
            self.emit(Coolant("flood"))
        if "G4" in codes:
            self.emit(Dwell(self.dwell_time(block, words)))
        for code in sorted(codes & _WORK_OFFSETS.keys()):
            if _WORK_OFFSETS[code] != self.work_offset:
                self.work_offset = _WORK_OFFSETS[code]
                self.emit(WorkOffset(self.work_offset))
        for code in sorted(codes & _SIDES.keys()):
            if code != "G40" or self.compensated:
                self.compensated = code != "G40"
                self.emit(Compensation(_SIDES[code], self.offset_register(words)))

    def _change_tool(self, codes: frozenset[str], words: Words) -> None:
        if "T" in words:
            self.selected_tool = int(words.pop("T"))
        another_is_selected = self.selected_tool not in (None, self.tool)
        if "M6" in codes or (another_is_selected and not self.changes_by_m6):
            if not self.selected_tool or self.selected_tool < 0:
                raise ProgramError("it changes to no tool. Give a T above zero.")
            self.tool = self.selected_tool
            self.spindle_direction = 0
            self.left_start = self.moved
            self.emit(ToolChange(self.tool))
        if "G43" in codes and words.pop("H", self.tool) != self.tool:
            raise ProgramError("H is not the number of the tool. Make them equal.")

    def _start_spindle(self, codes: frozenset[str], words: Words) -> None:
        if words.get("S", 0) < 0:
            raise ProgramError("S is negative. Correct it.")
        has_new_speed = "S" in words and words["S"] != self.speed
        self.speed = words.pop("S", self.speed)
        if "M3" in codes and "M4" not in codes:
            self.spindle(1)
        elif "M4" in codes and "M3" not in codes:
            self.spindle(-1)
        elif has_new_speed and self.spindle_direction and "M5" not in codes:
            self.spindle(self.spindle_direction)

    def _after_motion(self, codes: frozenset[str]) -> None:
        if "M5" in codes and not self.ended:
            self.spindle(0)
        if "M9" in codes and not self.ended:
            self.emit(Coolant("off"))
        if "M0" in codes or "M1" in codes:
            self.emit(Stop(optional="M1" in codes))
        if "M2" in codes or "M30" in codes:
            self.ended = True
        if "%" in codes:
            # A control stops at the second %. Other people's programs may have several in their heading.
            self.ended |= self.moved or (self.strict and self.has_percent_sign)
            self.has_percent_sign = True

    def _motion(self, block: BlockWords, words: Words) -> None:
        codes = block.codes
        if motions := codes & _MOTIONS:
            if len(motions) > 1:
                raise ProgramError("it has two motion codes. Keep one.")
            (self.motion,) = motions
        if not codes.isdisjoint(_HOME_CODES):
            self._home("G53" in codes, words)
            return
        if _MOTION_LETTERS.isdisjoint(words):
            return

        if "G92" in codes:
            self._set_position(words)
        elif self.motion is None:
            raise ProgramError("it moves before any motion code. Add G0 or G1.")
        elif self.motion in CYCLES:
            self._drill(self.motion, block, words)
        elif self.motion in ("G0", "G1"):
            self.cycle = None
            self.straight(self._target(words), rapid=self.motion == "G0")
        else:
            self.cycle = None
            self._arc(words, clockwise=self.motion == "G2")
        self.moved = True

    def _target(self, words: Words) -> list[float | None]:
        """Take X, Y and Z out of the words, as absolute positions in mm."""
        target: list[float | None] = [self.length(words.pop(axis)) if axis in words else None for axis in "XYZ"]
        if self.incremental:
            return [None if value is None else value + self.position(axis) for axis, value in enumerate(target)]
        return target

    def _set_position(self, words: Words) -> None:
        self.cycle = None
        x, y, z = self._target(words)
        if x is None or y is None or z is not None or self.incremental:
            raise ProgramError("G92 shifts the origin, which controls do differently. Use a work offset.")
        self.emit(SetPosition(x, y))

    def _arc(self, words: Words, clockwise: bool) -> None:
        target = self._target(words)
        axes = AXES[self.plane]
        first, second, height = (target[axis] for axis in axes)
        first_letter, second_letter, third_letter = ("IJK"[axis] for axis in axes)
        start = complex(self.position(axes[0]), self.position(axes[1]))
        end = complex(start.real if first is None else first, start.imag if second is None else second)

        radius = words.pop("R", words.pop("CR=", None))
        if radius is None:
            centre = complex(self.length(words.pop(first_letter, 0)), self.length(words.pop(second_letter, 0)))
            if not self.absolute_centres:
                centre += start
        else:
            centre = centre_by_radius(start, end, self.length(radius), clockwise)
        if words.get(third_letter) == 0:  # harmless, though some controls refuse it
            del words[third_letter]
        turns = words.pop("P", 1) + words.pop("TURN=", 0)
        self.arc(self.plane, end, centre, clockwise, height, turns)

    def _drill(self, code: str, block: BlockWords, words: Words) -> None:
        if self.plane != "XY":
            raise ProgramError("only cycles along Z can be translated. Select G17.")
        if self.cycle is None:
            self.cycle = DrillCycle(initial=self.position(2))
        cycle = self.cycle
        if "R" in words:
            counted_from = cycle.initial if self.incremental else 0.0
            cycle.clear = self.length(words.pop("R")) + counted_from
        if "Z" in words:
            counted_from = (cycle.clear or 0.0) if self.incremental else 0.0
            cycle.bottom = self.length(words.pop("Z")) + counted_from
        if "Q" in words:
            cycle.peck = self.length(words.pop("Q"))
        if "P" in words:
            cycle.dwell = self.seconds(block, words)
        repeats = words.pop("L", words.pop("K", 1))
        if not 0 <= repeats <= _MAX_REPEATS:
            raise ProgramError(f"a cycle cannot repeat {repeats:g} times. Correct it.")
        hole = {axis: words.pop(axis) for axis in "XY" if axis in words}
        for _ in range(int(repeats)):
            x, y, _z = self._target(hole.copy())
            cycle.drill(self, code, x, y, self.cycles_return_to_initial)

    def _home(self, in_machine_coordinates: bool, words: Words) -> None:
        """Each machine has its own home, so only the going there is kept."""
        axes = {axis for axis in "XYZ" if axis in words}
        if in_machine_coordinates:
            if self.motion != "G0" or abs(self.length(words.get("Z", 0))) > _NEAR_HOME:
                raise ProgramError("only a rapid to the machine's top or parking place can be translated. Use G28.")
            if words.get("X") or words.get("Y"):
                self.note("A move to a place in machine coordinates is taken as a move to the parking place.")
        elif not axes:
            axes = set("XYZ")
        elif not self.incremental or any(words[axis] for axis in axes):
            self.emit(Rapid(*self._target(words)))  # G28 goes home by way of this point
        for axis in "XYZ":
            words.pop(axis, None)
        self.left_start = True
        if "Z" in axes:
            self.emit(Home("Z"))
        if axes - {"Z"}:
            self.emit(Home("XY"))
