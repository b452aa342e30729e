"""Drilling cycles, as the plain moves that they stand for."""

from dataclasses import dataclass

from machines.dialects.base.control import Control
from machines.moves import Dwell, Line, ProgramError, Rapid

CYCLES = {"G73", "G81", "G82", "G83", "G85", "G89"}

_BACK_OFF = 0.254  # mm, as LinuxCNC's
_MOST_PECKS = 10_000


@dataclass
class Cycle:
    """What a cycle keeps from hole to hole. `initial` is the height at which it began."""

    initial: float
    clear: float | None = None
    bottom: float | None = None
    peck: float | None = None
    pause: float | None = None

    def drill(self, control: Control, code: str, x: float | None, y: float | None, to_initial: bool) -> None:
        clear, bottom, feed, emit = self.clear, self.bottom, control.cutting_feed(), control.emit
        if clear is None or bottom is None or bottom > clear:
            raise ProgramError("the cycle needs an R, and a Z below it. Add them.")
        if control.at[2] < clear:
            emit(Rapid(z=clear))
        if (x, y) != (None, None):
            emit(Rapid(x, y))
        if control.at[2] != clear:
            emit(Rapid(z=clear))
        if code in ("G73", "G83"):
            if not self.peck or self.peck * _MOST_PECKS < clear - bottom:
                raise ProgramError("the cycle needs a peck depth. Add a Q above zero.")
            depth = clear - self.peck
            while depth > bottom + 1e-9:
                emit(Line(z=depth, feed=feed))
                if code == "G83":
                    emit(Rapid(z=clear))
                emit(Rapid(z=depth + _BACK_OFF))
                depth -= self.peck
        emit(Line(z=bottom, feed=feed))
        if code in ("G82", "G89"):
            if self.pause is None:
                raise ProgramError("the cycle needs a dwell. Add a P.")
            emit(Dwell(self.pause))
        top = max(self.initial, clear) if to_initial else clear
        if code in ("G85", "G89"):
            emit(Line(z=top if code == "G89" else clear, feed=feed))
        if control.at[2] != top:
            emit(Rapid(z=top))
