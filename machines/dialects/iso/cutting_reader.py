"""Word-address code for wire and beam machines. Their own codes are known by the blocks in the machine's file."""

import re
from collections.abc import Callable
from dataclasses import replace

from machines.dialects.iso.reader import WordAddress
from machines.machine import Machine
from machines.moves import (
    Arc,
    Compensation,
    Line,
    MillSetting,
    Move,
    Power,
    ProgramError,
    Rapid,
    Register,
    Spindle,
    Taper,
    Technology,
    Thread,
)

_FIELD = re.compile(r"\{(\w+)[^}]*\}")
_WHOLE = re.compile(r"([XYIJR])([-+]?\d+)(?![\d.])")
_STATED_KERF = re.compile(r"(G4[12])\.1")
_REMARKS = re.compile(r"\([^()]*\)|;.*")
_LABEL = re.compile(r"L\d+")
_SETTING = re.compile(r"[ECS]\d")
_PAUSES = "M00", "M0"

_Meaning = Callable[[dict[str, float]], Move | None]


def bare(line: str) -> str:
    return "".join(line.upper().split()).rstrip(";")


class Cutting(WordAddress):
    """Of several blocks that switch something on, the last counts; of those that switch it off, the first."""

    def __init__(self, machine: Machine, units: str | None, text: str) -> None:
        super().__init__(machine, units, text)
        self.absolute_centres, self.fanuc = machine.centres == "absolute", self.fanuc and machine.numbers == "point"
        self.register, self.by_hand = 0, False
        self.kerf: float | None = None
        self.register_word = re.compile(rf"{machine.register_word[:1]}(\d+)" if machine.register_word else "$^")
        self.tables = {bare(line) for line in machine.start.splitlines() if "=" in line and "{" not in line}
        self.meanings: list[tuple[re.Pattern[str], _Meaning, bool]] = []
        self._learn(machine.thread, -1, lambda _: Thread(True))
        self._learn(machine.cut_wire, 0, lambda _: Thread(False))
        self._learn(machine.pierce, -1, lambda got: Power(got.get("power", 1) / machine.full_power, True))
        self._learn(machine.power_on, -1, lambda got: Power(got.get("power", machine.full_power) / machine.full_power))
        self._learn(machine.power_off, 0, lambda _: Power(0))
        self._learn(machine.taper_off, 0, lambda _: Taper("off"))
        self._learn(machine.taper_left, -1, lambda got: Taper("left", got.get("angle", 0)))
        self._learn(machine.taper_right, -1, lambda got: Taper("right", got.get("angle", 0)))
        self._learn(
            machine.register_table,
            0,
            lambda got: Register(int(got.get("register", 0)), self.length(got.get("offset", 0))),
        )
        self.technologies = {bare(code): code for code in machine.technologies}
        if machine.process == "wire" and not any(
            meaning({}) == Thread(True) for pattern, meaning, _ in self.meanings[:1] if pattern.search(bare(text))
        ):
            self.emit(Thread(True))  # a program that never threads starts with the wire in

    def _learn(self, template: str, counted: int, meaning: _Meaning) -> None:
        lines = [line for line in template.splitlines() if bare(line) not in _PAUSES]
        if not lines:
            return
        for line, does in [(lines.pop(counted), meaning), *((line, lambda _: None) for line in lines)]:
            parts = _FIELD.split(line)
            pattern = "".join(
                rf"(?P<{part}>\d+\.?\d*|\.\d+)" if k % 2 else re.escape(bare(part)) for k, part in enumerate(parts)
            )
            self.meanings.append((re.compile(pattern), does, bare(template.splitlines()[-1]) in _PAUSES))

    def run(self, line: str) -> None:
        block, by_hand, self.by_hand = re.sub(r"^N\d+", "", bare(line)), self.by_hand, False
        code = _REMARKS.sub("", block)
        if code in self.tables or _LABEL.fullmatch(code) or (by_hand and code in _PAUSES):
            return
        if code in self.technologies:
            self.emit(Technology(self.technologies[code]))
            return
        for pattern, meaning, waits in self.meanings:
            if found := pattern.fullmatch(code or block):
                if move := meaning({name: float(value) for name, value in found.groupdict().items()}):
                    self.emit(move)
                self.by_hand = waits
                return
        if self.machine.process == "wire" and _SETTING.match(code):
            raise ProgramError("it is a generator setting. Name a machine file that lists it in its `codes`.")
        super().run(self._standard(code) if code else line)

    def _standard(self, code: str) -> str:
        """The block without this machine's ways of naming an offset and writing a length."""
        if found := self.register_word.search(code):
            self.register, code = int(found[1]), code.replace(found[0], "")
        self.kerf = None
        if _STATED_KERF.search(code) and (found := re.search(r"D(\d+\.?\d*|\.\d+)", code)):
            self.kerf, code = self.length(float(found[1])), _STATED_KERF.sub(r"\1", code.replace(found[0], ""))
        if self.machine.numbers == "point":
            return code
        digits = self.machine.inch_decimals if self.unit == 25.4 else self.machine.decimals
        return _WHOLE.sub(lambda word: f"{word[1]}{float(word[2]) / 10**digits:.{digits}f}", code)

    def emit(self, move: Move) -> None:
        if isinstance(move, Spindle) and self.machine.process == "beam":
            move = Power(abs(move.rpm) / self.machine.full_power, bool(self.machine.pierce) and move.rpm > 0)
        if isinstance(move, Compensation) and move.side != "off":
            move = replace(move, register=self.register, distance=None if self.kerf is None else self.kerf / 2)
        moves_in_z = isinstance(move, Line | Rapid | Arc) and move.z is not None
        if moves_in_z or isinstance(move, MillSetting) or (isinstance(move, Arc) and move.plane != "XY"):
            raise ProgramError(f"it belongs in a mill program, not in a {self.machine.process} program. Remove it.")
        super().emit(move)

    def known(self, axis: int) -> float:
        if self.at[axis] != self.at[axis] and not self.started:
            self.notes["The program counts from where the machine stands, which is taken as X0 Y0."] = None
            self.started = True
            self.emit(Rapid(0.0, 0.0))
        return super().known(axis)
