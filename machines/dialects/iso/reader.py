"""Word-address G-code, with Fanuc's and Siemens' ways."""

import re
from typing import Literal

from machines.dialects.base.control import Control, centre_by_radius
from machines.dialects.iso.cycles import CYCLES, Cycle
from machines.dialects.iso.words import split
from machines.machine import Machine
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
    Stop,
    ToolChange,
    WorkOffset,
)

_PLAIN_MOTIONS = frozenset({"G0", "G1", "G2", "G3"})
_MOTIONS = _PLAIN_MOTIONS | CYCLES
_PLANES: dict[str, Plane] = {"G17": "XY", "G18": "ZX", "G19": "YZ"}
_UNITS, _SIEMENS_UNITS = {"G21": 1.0, "G20": 25.4}, {"G71": 1.0, "G710": 1.0, "G70": 25.4, "G700": 25.4}
_SIDES: dict[str, Literal["left", "right", "off"]] = {"G41": "left", "G42": "right", "G40": "off"}
_ORIGINS = {f"G{53 + number}": number for number in range(1, 7)}
# These change how a control blends corners, or switch off what is never switched on here.
_HARMLESS = {"G15", "G43", "G49", "G50", "G61", "G61.1", "G64", "G69", "G92.1", "G94", "G97"}
_KNOWN = {
    *_MOTIONS, *_PLANES, *_SIDES, *_ORIGINS, *_HARMLESS, "%",
    "G4", "G28", "G30", "G53", "G80", "G90", "G91", "G90.1", "G91.1", "G92", "G98", "G99",
    "M0", "M1", "M2", "M3", "M4", "M5", "M6", "M7", "M8", "M9", "M30",
}  # fmt: skip
_NEAR_HOME = 30.0  # mm
_MOST_REPEATS = 10_000


class WordAddress(Control):
    """Each step takes the words that it uses out of the block."""

    def __init__(self, machine: Machine, units: str | None, text: str) -> None:
        super().__init__(machine, units)
        self.siemens, self.fanuc = machine.dialect == "siemens", machine.dialect == "fanuc"
        self.units = _SIEMENS_UNITS if self.siemens else _UNITS
        self.changes_tools = bool(re.search(r"^[^(;\n]*M0?6(?!\d)", text, re.MULTILINE | re.IGNORECASE))
        self.motion: str | None = None
        self.plane: Plane = "XY"
        self.incremental = self.absolute_centres = self.compensated = self.moved = False
        self.to_initial = self.fanuc
        self.selected: int | None = None
        self.origin = 1
        self.cycle: Cycle | None = None
        self.inches_only = False  # Siemens' G70 leaves feeds in mm

    def run(self, line: str) -> None:
        codes, values, whole, comments = split(line)
        words = values.copy()
        for comment in comments if not self.ended else ():
            self.emit(Comment(comment))
        if self.fanuc and (bare := whole.intersection("XYZIJKRQ") - ({"K"} if codes & CYCLES else set())):
            raise ProgramError(
                f"{min(bare)} has no decimal point, so the control may read it in thousandths. Add the point, or if "
                "the program is for another control, name that with --from."
            )
        plain = codes <= _PLAIN_MOTIONS
        if not plain:
            self._modes(codes, words)
        if "F" in words:
            self.feed = words.pop("F") * (1.0 if self.inches_only else self.length(1))
        if not plain or "S" in words or "T" in words:
            self._before_motion(codes, words, whole)
        if motions := codes & _MOTIONS:
            if len(motions) > 1:
                raise ProgramError("it has two motion codes. Keep one.")
            (self.motion,) = motions
        if not plain and not codes.isdisjoint(("G28", "G30", "G53")):
            self._home("G53" in codes, words)
        elif "X" in words or "Y" in words or "Z" in words or ("I" in words or "J" in words or "K" in words):
            self._move("G92" if "G92" in codes else self.motion, words, whole)
            self.moved = True
        if words and (unused := words.keys() - {"N", "O"} - ({"D"} if self.siemens else set())):
            raise ProgramError(f"nothing in this block that can be translated uses {min(unused)}. Remove it.")
        if not plain:
            self._after_motion(codes)

    def _modes(self, codes: frozenset[str], words: dict[str, float]) -> None:
        if unknown := codes - _KNOWN - self.units.keys() or (codes & CYCLES if self.siemens else None):
            raise ProgramError(f"{min(unknown)} cannot be translated. Remove it, or post the program without it.")
        for code in codes:
            self.unit, self.plane = self.units.get(code, self.unit), _PLANES.get(code, self.plane)
            self.inches_only = code == "G70" or (self.inches_only and code not in self.units)
            self.incremental = {"G90": False, "G91": True}.get(code, self.incremental)
            self.absolute_centres = {"G90.1": True, "G91.1": False}.get(code, self.absolute_centres)
            self.to_initial = {"G98": True, "G99": False}.get(code, self.to_initial)
        if "G80" in codes:
            self.motion, self.cycle = None if self.motion in CYCLES else self.motion, None
        if "G64" in codes:
            words.pop("P", None)
            words.pop("Q", None)
        if "G4" in codes and self.siemens and "F" in words:
            words["P"] = words.pop("F")

    def _before_motion(self, codes: frozenset[str], words: dict[str, float], whole: frozenset[str]) -> None:
        if "T" in words:
            self.selected = int(words.pop("T"))
        if "M6" in codes or (not self.changes_tools and self.selected not in (None, self.tool)):
            if not self.selected or self.selected < 0:
                raise ProgramError("it changes to no tool. Give a T above zero.")
            self.tool, self.turning, self.started = self.selected, 0, self.moved
            self.emit(ToolChange(self.tool))
        if "G43" in codes and words.pop("H", self.tool) != self.tool:
            raise ProgramError("H is not the number of the tool. Make them equal.")
        changed = "S" in words and words["S"] != self.speed
        self.speed = words.pop("S", self.speed)
        if direction := ("M3" in codes) - ("M4" in codes) or self.turning * (changed and "M5" not in codes):
            self.spindle(direction)
        for code in sorted(codes & {"M7", "M8"}):
            self.emit(Coolant("mist" if code == "M7" else "flood"))
        if "G4" in codes:
            if "P" not in words and not (self.fanuc and "X" in words):
                raise ProgramError("the dwell has no time. Add a P.")
            self.emit(Dwell(self._seconds(words, whole) if "P" in words else words.pop("X")))
        for code in codes & _ORIGINS.keys():
            if _ORIGINS[code] != self.origin:
                self.origin = _ORIGINS[code]
                self.emit(WorkOffset(self.origin))
        for code in codes & _SIDES.keys():
            if code != "G40" or self.compensated:
                self.compensated, register = code != "G40", int(words.pop("D", self.tool))
                self.emit(Compensation(_SIDES[code], self.tool if self.siemens else register))

    def _after_motion(self, codes: frozenset[str]) -> None:
        if "M5" in codes and not self.ended:
            self.spindle(0)
        if "M9" in codes and not self.ended:
            self.emit(Coolant("off"))
        if codes & {"M0", "M1"}:
            self.emit(Stop("M1" in codes))
        self.ended |= bool(codes & {"M2", "M30"}) or ("%" in codes and self.moved)

    def _seconds(self, words: dict[str, float], whole: frozenset[str]) -> float:
        if words["P"] < 0:
            raise ProgramError("the dwell is negative. Correct it.")
        return words.pop("P") / (1000 if self.fanuc and "P" in whole else 1)

    def _target(self, words: dict[str, float]) -> list[float | None]:
        target: list[float | None] = [self.length(words.pop(axis)) if axis in words else None for axis in "XYZ"]
        if self.incremental:
            return [None if value is None else value + self.known(axis) for axis, value in enumerate(target)]
        return target

    def _move(self, code: str | None, words: dict[str, float], whole: frozenset[str]) -> None:
        if code is None:
            raise ProgramError("it moves before any motion code. Add G0 or G1.")
        if code in CYCLES:
            self._drill(code, words, whole)
            return
        self.cycle, target = None, self._target(words)
        if code == "G92":
            if target[0] is None or target[1] is None or target[2] is not None or self.incremental:
                raise ProgramError("G92 shifts the origin, which controls do differently. Use a work offset.")
            self.emit(SetPosition(target[0], target[1]))
        elif code in ("G0", "G1"):
            self.straight(target, code == "G0")
        else:
            self._arc(code == "G2", target, words)

    def _arc(self, clockwise: bool, target: list[float | None], words: dict[str, float]) -> None:
        a, b, c = AXES[self.plane]
        start, (u, v) = complex(self.known(a), self.known(b)), (target[a], target[b])
        end = complex(start.real if u is None else u, start.imag if v is None else v)
        if (radius := words.pop("R", words.pop("CR=", None))) is not None:
            centre = centre_by_radius(start, end, self.length(radius), clockwise)
        else:
            centre = complex(self.length(words.pop("IJK"[a], 0)), self.length(words.pop("IJK"[b], 0)))
            centre += 0 if self.absolute_centres else start
        if words.get("IJK"[c]) == 0:  # harmless, though some controls refuse it
            del words["IJK"[c]]
        self.arc(self.plane, end, centre, clockwise, target[c], words.pop("P", 1) + words.pop("TURN=", 0))

    def _drill(self, code: str, words: dict[str, float], whole: frozenset[str]) -> None:
        if self.plane != "XY":
            raise ProgramError("only cycles along Z can be translated. Select G17.")
        cycle = self.cycle = self.cycle or Cycle(self.known(2))
        if "R" in words:
            cycle.clear = self.length(words.pop("R")) + cycle.initial * self.incremental
        if "Z" in words:
            cycle.bottom = self.length(words.pop("Z")) + (cycle.clear or 0) * self.incremental
        cycle.peck = self.length(words.pop("Q")) if "Q" in words else cycle.peck
        cycle.pause = self._seconds(words, whole) if "P" in words else cycle.pause
        if not 0 <= (repeats := words.pop("L", words.pop("K", 1))) <= _MOST_REPEATS:
            raise ProgramError(f"a cycle cannot repeat {repeats:g} times. Correct it.")
        place = {axis: words.pop(axis) for axis in "XY" if axis in words}
        for _ in range(int(repeats)):
            x, y, _z = self._target(place.copy())
            cycle.drill(self, code, x, y, self.to_initial)

    def _home(self, in_machine_coordinates: bool, words: dict[str, float]) -> None:
        """Each machine has its own home, so only the going there is kept."""
        named = words.keys() & set("XYZ") or (set() if in_machine_coordinates else set("XYZ"))
        if in_machine_coordinates:
            if self.motion != "G0" or abs(self.length(words.get("Z", 0))) > _NEAR_HOME:
                raise ProgramError("only a rapid to the machine's top or parking place can be translated. Use G28.")
            if words.pop("X", 0) or words.pop("Y", 0):
                self.notes["A move to a place in machine coordinates is taken as a move to the parking place."] = None
        elif words.keys() & set("XYZ") and (not self.incremental or any(words.get(axis) for axis in "XYZ")):
            self.emit(Rapid(*self._target(words)))
        for axis in "XYZ":
            words.pop(axis, None)
        self.started = True
        if "Z" in named:
            self.emit(Home("Z"))
        if named - {"Z"}:
            self.emit(Home("XY"))
