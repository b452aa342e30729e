"""Word-address code for wire and beam machines, whose M codes and number formats come from the machine's file."""

import re

from machines.dialects.base.writer import Untranslatable
from machines.dialects.iso.writer import SIDES, IsoWriter
from machines.moves import (
    Compensation,
    MillSetting,
    Move,
    Power,
    Register,
    SetPosition,
    Taper,
    Technology,
    Thread,
    WorkOffset,
)

_LENGTH = re.compile(r"([XYIJ])(-?\d+)\.(\d+)")


class CuttingWriter(IsoWriter):
    def setting(self, move: Move) -> None:
        machine = self.machine
        match move:
            case Thread(threaded):
                self.template(machine.thread if threaded else machine.cut_wire)
            case Power(share, piercing):
                blocks = (machine.pierce * piercing or machine.power_on) if share else machine.power_off
                self.template(blocks, power=f"{round(share * machine.full_power, 1):g}")
            case Technology(code):
                if code not in machine.technologies:
                    raise Untranslatable(f"{code} is a setting of another machine's generator. Remove that block.")
                self.blocks.append(code)
            case Register(number, distance):
                if not machine.register_table:
                    raise Untranslatable(f"{machine.name} takes its offsets at the panel. Remove that block.")
                self.template(machine.register_table, register=number, offset=distance / self.unit)
            case Taper(side, degrees):
                if not (blocks := getattr(machine, f"taper_{side}")):
                    raise Untranslatable(f"{machine.name} has no code for a taper. Give `taper_{side}` in its file.")
                self.template(blocks, angle=f"{degrees:.3f}")
            case Compensation(side, register) if machine.register_alone and side != "off" and machine.compensation:
                self.template(machine.register_word, register=register)
                self.switch = move
            case _ if isinstance(move, MillSetting):
                raise Untranslatable(f"it is for a mill, and {machine.name} is a {machine.process} machine.")
            case _:
                super().setting(move)

    def origin(self, move: WorkOffset | SetPosition) -> None:
        if isinstance(move, SetPosition) and self.machine.process == "wire":
            self.blocks.append(f"G92 X{move.x / self.unit:z.{self.digits}f} Y{move.y / self.unit:z.{self.digits}f}")
        else:
            super().origin(move)

    def compensation(self, switch: Compensation) -> str:
        code, machine = SIDES[switch.side], self.machine
        if switch.side == "off" or machine.register_alone:
            return code
        if machine.register_word:
            return f"{code} {machine.register_word.format(register=switch.register)}"
        if switch.distance is None:
            raise Untranslatable(f"{machine.name} needs the kerf in the block, as in G41.1 D0.2. Put it there.")
        return f"{code}.1 D{2 * switch.distance / self.unit:.{self.digits}f}"

    def finished(self) -> list[str]:
        return [block if block == "%" else self._numbers(block) + self.machine.line_end for block in self.blocks]

    def _numbers(self, block: str) -> str:
        if self.machine.numbers == "point" or not block.startswith("G"):
            return block
        return _LENGTH.sub(lambda word: f"{word[1]}{int(word[2] + word[3])}", block)
