"""The settings that are in force on a machine at one moment of a program.

It holds what the moves say. What a control resets by itself, as at a stop, is not modelled, nor is the length offset.
A new setting is a field of `MachineState`, a case in `settings_of`, and a line in `describe`.
"""

from typing import Any, NamedTuple

from machines.moves import (
    Compensation,
    Coolant,
    Move,
    Power,
    Register,
    Spindle,
    Taper,
    Technology,
    Thread,
    ToolChange,
    WorkOffset,
)


class MachineState(NamedTuple):
    """The settings in force. The defaults are those at the start of a program."""

    tool: int = 0
    rpm: float = 0.0  # negative for backwards
    flood: bool = False
    mist: bool = False
    work_offset: int = 1
    compensation: Compensation = Compensation("off")
    registers: tuple[Register, ...] = ()  # those that the program has stored, by rising number
    threaded: bool | None = None  # None until the program says
    power: Power = Power(0)
    taper: Taper = Taper("off")
    technology: str = ""  # the last block of generator or flushing settings

    def settings_of(self, move: Move) -> dict[str, Any]:
        """The fields that a move sets, with their new values. Whatever is off has one value, however it was put."""
        match move:
            case ToolChange(number):
                return {"tool": number, "rpm": 0.0}
            case Spindle(rpm):
                return {"rpm": rpm}
            case Coolant("off"):
                return {"flood": False, "mist": False}
            case Coolant(kind):
                return {kind: True}
            case WorkOffset(number):
                return {"work_offset": number}
            case Compensation(side):
                return {"compensation": Compensation("off") if side == "off" else move}
            case Register(number):
                others = [register for register in self.registers if register.number != number]
                return {"registers": tuple(sorted([*others, move], key=lambda register: register.number))}
            case Thread(threaded):
                return {"threaded": threaded}
            case Power(share):
                return {"power": move if share else Power(0)}
            case Taper(_, degrees):
                return {"taper": move if degrees else Taper("off")}
            case Technology(code):
                return {"technology": code}
        return {}

    def after(self, move: Move) -> "MachineState":
        """The state once a move has been run."""
        settings = self.settings_of(move)
        return self._replace(**settings) if settings else self

    def describe(self, setting: str) -> str:
        """One of its fields in words, as in "tool 2"."""
        stored = ", ".join(f"{register.distance:g} mm in register {register.number}" for register in self.registers)
        return {
            "tool": f"tool {self.tool}",
            "rpm": _spindle_words(self.rpm),
            "flood": "flood coolant" if self.flood else "no flood coolant",
            "mist": "mist coolant" if self.mist else "no mist coolant",
            "work_offset": f"work offset G{53 + self.work_offset}",
            "compensation": _compensation_words(self.compensation),
            "registers": stored or "no offsets stored",
            "threaded": "the wire threaded" if self.threaded else "the wire out",
            "power": _power_words(self.power),
            "taper": f"a taper of {self.taper.degrees:g}° {self.taper.side}" if self.taper.degrees else "no taper",
            "technology": f"the setting {self.technology}" if self.technology else "no generator setting",
        }[setting]


def _spindle_words(rpm: float) -> str:
    if not rpm:
        return "the spindle stopped"
    return f"{rpm:g} rpm" if rpm > 0 else f"{-rpm:g} rpm backwards"


def _compensation_words(compensation: Compensation) -> str:
    if compensation.side == "off":
        return "no compensation"
    if compensation.distance is None:
        return f"{compensation.side} compensation by register {compensation.register}"
    return f"{compensation.side} compensation by {compensation.distance:g} mm"


def _power_words(power: Power) -> str:
    if not power.share:
        return "the power off"
    words = f"{100 * power.share:g} % of full power"
    return f"{words} for piercing" if power.piercing else words
