"""Reading G-code for wire and beam machines. Their own codes are known by the blocks in the machine's file."""

import re
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

from machines.dialects.base.expressions import unknown_variable
from machines.dialects.base.reader import bare
from machines.dialects.iso.reader import IsoReader, Words
from machines.machine import INCH, Machine
from machines.moves import (
    Arc,
    Compensation,
    Coolant,
    Line,
    MillSetting,
    Move,
    Power,
    ProgramError,
    Rapid,
    Register,
    SetPosition,
    Spindle,
    Taper,
    Technology,
    Thread,
)

_NUMBER = r"\d+\.?\d*|\.\d+"
_FIELD = re.compile(r"\{(\w+)[^}]*\}")
_LENGTH_WITHOUT_POINT = re.compile(r"([XYIJR])([-+]?\d+)(?![\d.])")
_LENGTH_WITH_POINT = re.compile(r"([XYIJ])(-?\d+)\.(\d+)")
_SIDE_WITH_KERF = re.compile(r"(G4[12])\.1")
_KERF_WORD = re.compile(rf"D({_NUMBER})")
_FEED_WORD = re.compile(rf"(?<![A-Z])F({_NUMBER})")
_BLOCK_NUMBER = re.compile(r"^N\d+")
_COMMENTS = re.compile(r"\([^()]*\)|;.*")
_PROGRAM_LABEL = re.compile(r"L\d+")
_GENERATOR_SETTING = re.compile(r"[ECS]\d+")
_OFFSET_SUM = re.compile(rf"H(\d+)=((?:[-+]?(?:H\d+|{_NUMBER}))+)")  # as in H1=.008+H170
_TERM = re.compile(rf"([-+]?)(?:H(\d+)|({_NUMBER}))")
_M_CODES = re.compile(r"(?:M\d+){2,}")
_PAUSES = "M00", "M0"

# Of several blocks that switch something on, the last counts; of those that switch it off, the first.
_LAST = -1
_FIRST = 0

_Meaning = Callable[[dict[str, float]], Move]  # from the values of a block's fields


class _OwnBlock(NamedTuple):
    """A line of the machine's own code. It has no `meaning` if it only goes with the line that counts.

    If it is done `by_hand`, the pause after it is part of it.
    """

    pattern: re.Pattern[str]
    meaning: _Meaning | None
    by_hand: bool


class WireBeamReader(IsoReader):
    """Reads ISO code for a wire, laser or waterjet machine."""

    def __init__(self, machine: Machine, text: str, units: str | None, start: complex) -> None:
        super().__init__(machine, text, units, start)
        self.absolute_centres = machine.centres == "absolute"
        self.register = 0
        self.kerf: float | None = None  # in mm, if the present block states it
        self.expects_pause = False
        self.stored: dict[int, float] = {}  # what the program has put into each register, in its own units
        self.register_word = re.compile(rf"{machine.register_word[0]}(\d+)") if machine.register_word else None
        self.assignments = {bare(line) for line in machine.start.splitlines() if "=" in line and "{" not in line}
        self.technologies = {bare(code): code for code in machine.technologies}

        threading = _own_blocks(machine.thread, _LAST, lambda _: Thread(True))
        self.own_blocks = [*threading, *self._switching_blocks()]
        threads_itself = bool(threading) and bool(threading[0].pattern.search(bare(text)))
        if machine.process == "wire" and not threads_itself:
            self.emit(Thread(True))  # a program that never threads starts with the wire in

    def _switching_blocks(self) -> list[_OwnBlock]:
        machine = self.machine

        def share(fields: dict[str, float]) -> float:
            self.speed = fields.get("power", self.speed)  # a later M3 or M4 may have no S of its own
            return fields.get("power", machine.full_power) / machine.full_power

        def register(fields: dict[str, float]) -> Register:
            return self._store(int(fields.get("register", 0)), fields.get("offset", 0))

        return [
            *_own_blocks(machine.cut_wire, _FIRST, lambda _: Thread(False)),
            *_own_blocks(machine.pierce, _LAST, lambda fields: Power(share(fields), piercing=True)),
            *_own_blocks(machine.power_on, _LAST, lambda fields: Power(share(fields))),
            *_own_blocks(machine.power_off, _FIRST, lambda _: Power(0)),
            *_own_blocks(machine.taper_off, _FIRST, lambda _: Taper("off")),
            *_own_blocks(machine.taper_left, _LAST, lambda fields: Taper("left", fields.get("angle", 0))),
            *_own_blocks(machine.taper_right, _LAST, lambda fields: Taper("right", fields.get("angle", 0))),
            *_own_blocks(machine.register_table, _FIRST, register),
        ]

    @classmethod
    def bare_block(cls, line: str, machine: Machine) -> str:
        """A line without spaces or its line end, and with its lengths in the machine's form of numbers."""
        block = bare(line)
        if machine.numbers == "point" or not block.startswith("G"):
            return block
        return _LENGTH_WITH_POINT.sub(lambda word: f"{word[1]}{int(word[2] + word[3])}", block)

    def run(self, line: str) -> None:
        """Run one block: one of the machine's own, or else one of standard code."""
        block = _BLOCK_NUMBER.sub("", bare(line))
        code = _COMMENTS.sub("", block)
        is_expected_pause = self.expects_pause and code in _PAUSES
        self.expects_pause = False
        if is_expected_pause or code in self.assignments or _PROGRAM_LABEL.fullmatch(code):
            return
        if code in self.technologies:
            self.emit(Technology(self.technologies[code]))
            return
        for own in self.own_blocks:
            if match := own.pattern.fullmatch(code or block):
                if own.meaning:
                    self.emit(own.meaning({name: float(value) for name, value in match.groupdict().items()}))
                self._take_feed(code)
                self.expects_pause = own.by_hand
                return
        if self.machine.process == "wire" and self._run_shop_block(code):
            return
        super().run(self._with_points(self._take_offset(code)) if code else line)

    def declare_position(self, words: Words) -> None:
        """Run a G92, with which a wire program declares its start."""
        x, y, z = self.target(words)
        if x is None or y is None or z is not None or self.incremental:
            raise ProgramError("G92 shifts the origin, which controls do differently. Give it X and Y alone, in G90.")
        self.emit(SetPosition(x, y))
        self.moved = True

    def _run_shop_block(self, code: str) -> bool:
        """Run a block in a form that people write and our posts do not, if it is one."""
        if self.machine.register_table and (assignment := _OFFSET_SUM.fullmatch(code)):
            terms = (self._term(*term) for term in _TERM.findall(assignment[2]))
            self.emit(self._store(int(assignment[1]), sum(terms)))
        elif _M_CODES.fullmatch(code):
            for m_code in dict.fromkeys(re.findall(r"M\d+", code)):
                self.run(m_code)
        elif setting := _GENERATOR_SETTING.match(code):
            if self.strict and setting[0] not in self.technologies:
                raise ProgramError("it is a generator setting. Name a machine file that lists it in its `codes`.")
            self.emit(Technology(self.technologies.get(setting[0], setting[0])))
            self.run(code[setting.end() :])
        else:
            return False
        return True

    def _term(self, sign: str, register: str, number: str) -> float:
        if register and int(register) not in self.stored:
            raise unknown_variable(f"H{register}")
        value = self.stored[int(register)] if register else float(number)
        return -value if sign == "-" else value

    def _store(self, number: int, offset: float) -> Register:
        self.stored[number] = offset
        return Register(number, self.length(offset))

    def _take_feed(self, code: str) -> None:
        """An F in one of the machine's own blocks replaces the program's feed."""
        if self.feed is not None and (word := _FEED_WORD.search(code)):
            self.feed = float(word[1]) * self.feed_unit()

    def _take_offset(self, code: str) -> str:
        """The block without the register or the kerf that it names, which are kept for its G41 or G42."""
        if self.register_word and (word := self.register_word.search(code)):
            self.register = int(word[1])
            code = code.replace(word[0], "")
        self.kerf = None
        if _SIDE_WITH_KERF.search(code) and (word := _KERF_WORD.search(code)):
            self.kerf = self.length(float(word[1]))
            code = _SIDE_WITH_KERF.sub(r"\1", code.replace(word[0], ""))
        return code

    def _with_points(self, code: str) -> str:
        """The block with a decimal point in each length that the machine counts in steps."""
        if self.machine.numbers == "point":
            return code
        digits = self.machine.inch_decimals if self.unit == INCH else self.machine.decimals
        return _LENGTH_WITHOUT_POINT.sub(lambda word: f"{word[1]}{float(word[2]) / 10**digits:.{digits}f}", code)

    def emit(self, move: Move) -> None:
        """Add a move in a wire's or a beam's terms, and refuse one that only a mill can make."""
        machine = self.machine
        if isinstance(move, Spindle) and machine.process == "beam":
            move = Power(abs(move.rpm) / machine.full_power, piercing=bool(machine.pierce) and move.rpm > 0)
        if isinstance(move, Compensation) and move.side != "off":
            move = replace(move, register=self.register, distance=None if self.kerf is None else self.kerf / 2)
        moves_in_z = isinstance(move, Line | Rapid | Arc) and move.z is not None
        is_upright_arc = isinstance(move, Arc) and move.plane != "XY"
        is_air_assist = isinstance(move, Coolant) and machine.process == "beam"
        if moves_in_z or is_upright_arc or (isinstance(move, MillSetting) and not is_air_assist):
            raise ProgramError(f"it belongs in a mill program, not in a {machine.process} program. Check --from.")
        super().emit(move)

    def assume_origin(self) -> None:
        """Take the machine to stand at X0 Y0, and go there so that the moves say so."""
        self.assume("The program counts from where the machine stands, which is taken as X0 Y0.")
        self.left_start = True
        self.emit(Rapid(0.0, 0.0))


def _own_blocks(template: str, counted: int, meaning: _Meaning) -> list[_OwnBlock]:
    """The lines of a key in the machine's file, without its pauses. The `counted` one comes first."""
    lines = [line for line in template.splitlines() if bare(line) not in _PAUSES]
    if not lines:
        return []
    by_hand = bare(template.splitlines()[-1]) in _PAUSES
    counted_line = lines.pop(counted)
    others = [_OwnBlock(_pattern(line), None, by_hand) for line in lines]
    return [_OwnBlock(_pattern(counted_line), meaning, by_hand), *others]


def _pattern(line: str) -> re.Pattern[str]:
    """What matches a bare line, with a named group for the number in each of its fields."""
    parts = _FIELD.split(line)  # text, field, text, …
    pattern = re.escape(bare(parts[0]))
    for field, text in zip(parts[1::2], parts[2::2], strict=True):
        pattern += rf"(?P<{field}>{_NUMBER})" + re.escape(bare(text))
    return re.compile(pattern)
