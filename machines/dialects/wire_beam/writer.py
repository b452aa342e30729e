"""Writing G-code for wire and beam machines, whose M codes and number formats come from the machine's file."""

import re

from machines.dialects.base.writer import Untranslatable
from machines.dialects.iso.writer import SIDE_CODES, IsoWriter
from machines.moves import (
    Compensation,
    Coolant,
    MillSetting,
    Move,
    Power,
    Register,
    SetPosition,
    StoreOrigin,
    Taper,
    Technology,
    Thread,
    WorkOffset,
)

_LENGTH_WORD = re.compile(r"([XYIJ])(-?\d+)\.(\d+)")


class WireBeamWriter(IsoWriter):
    """Writes ISO code for a wire, laser or waterjet machine."""

    def setting(self, move: Move) -> None:
        """Write a move that is neither a motion nor a comment, by the machine's own block for it."""
        machine = self.machine
        match move:
            case Thread(threaded):
                self.own_blocks(machine.thread if threaded else machine.cut_wire)
            case Power():
                self._power(move)
            case Technology(code):
                if code not in machine.technologies:
                    raise Untranslatable(f"{code} is a setting of another machine's generator. List it in `codes`.")
                self.blocks.append(code)
            case Register(number, distance):
                if not machine.register_table:
                    raise Untranslatable(f"{machine.name} takes its offsets at the panel. Give `register_table`.")
                self.own_blocks(machine.register_table, register=number, offset=distance / self.unit)
            case Taper(side, degrees):
                template = getattr(machine, f"taper_{side}")
                if not template:
                    raise Untranslatable(f"{machine.name} has no code for a taper. Give `taper_{side}` in its file.")
                self.own_blocks(template, angle=f"{degrees:.3f}")
            case Compensation(side, register) if machine.register_alone and side != "off" and machine.compensation:
                self.own_blocks(machine.register_word, register=register)
                self.pending_compensation = move
            case Coolant() if machine.process == "beam":  # its air assist
                super().setting(move)
            case _ if isinstance(move, MillSetting):
                raise Untranslatable(f"it is for a mill, and {machine.name} is a {machine.process} machine.")
            case _:
                super().setting(move)

    def _power(self, power: Power) -> None:
        machine = self.machine
        if not power.share:
            template = machine.power_off
        elif power.piercing and machine.pierce:
            template = machine.pierce
        else:
            template = machine.power_on
        self.own_blocks(template, power=f"{round(power.share * machine.full_power, 1):g}")

    def comment(self, words: str) -> str:
        """A comment in brackets, which never reads as the machine's call to thread or cut the wire by hand."""
        calls = f"{self.machine.thread}\n{self.machine.cut_wire}".replace(" ", "").splitlines()
        if super().comment(words).replace(" ", "") in calls:
            words = f"NOTE {words}"
        return super().comment(words)

    def origin(self, move: WorkOffset | SetPosition | StoreOrigin) -> None:
        """Write a work offset, or the G92 with which a wire program declares its start."""
        if isinstance(move, SetPosition) and self.machine.process == "wire":
            self.blocks.append(f"G92 X{move.x / self.unit:z.{self.digits}f} Y{move.y / self.unit:z.{self.digits}f}")
        else:
            super().origin(move)

    def compensation_words(self, compensation: Compensation) -> str:
        """The words that switch the offset: with its register, or where the machine has none, with the kerf."""
        machine = self.machine
        code = SIDE_CODES[compensation.side]
        if compensation.side == "off" or machine.register_alone:
            return code
        if machine.register_word:
            return f"{code} {machine.register_word.format(register=compensation.register)}"
        if compensation.distance is None:
            raise Untranslatable(f"{machine.name} needs the kerf in the block, as in G41.1 D0.2. Put it there.")
        return f"{code}.1 D{2 * compensation.distance / self.unit:.{self.digits}f}"

    def end(self) -> None:
        """Write the machine's `end`, and give all blocks its form of numbers and its line end."""
        super().end()
        self.blocks = [self._in_final_form(block) for block in self.blocks]

    def _in_final_form(self, block: str) -> str:
        if block == "%":
            return block
        if self.machine.numbers != "point" and block.startswith("G"):
            block = _LENGTH_WORD.sub(lambda word: f"{word[1]}{int(word[2] + word[3])}", block)
        return block + self.machine.line_end
