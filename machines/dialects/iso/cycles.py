"""Drilling cycles, as the plain moves that they stand for."""

from dataclasses import dataclass

from machines.dialects.base.reader import ProgramReader
from machines.moves import Dwell, Line, ProgramError, Rapid

CYCLES = frozenset({"G73", "G81", "G82", "G83", "G85", "G89"})

_BACK_OFF = 0.254  # mm above the last peck, as LinuxCNC's
_MAX_PECKS = 10_000  # in one hole
_SAME_DEPTH = 1e-9  # mm; a peck that ends this near the bottom is the last


@dataclass
class DrillCycle:
    """What a cycle keeps from hole to hole, in mm and seconds.

    `initial` is the height at which it began. `clear` is its R, `bottom` its Z, `peck` its Q and `dwell` its P.
    """

    initial: float
    clear: float | None = None
    bottom: float | None = None
    peck: float | None = None
    dwell: float | None = None

    def drill(self, reader: ProgramReader, code: str, x: float | None, y: float | None, to_initial: bool) -> None:
        """Emit the moves of one hole. They end at the initial height if `to_initial` (G98), and else at R."""
        feed = reader.cutting_feed()
        clear, bottom = self.clear, self.bottom
        if clear is None or bottom is None or bottom > clear:
            raise ProgramError("the cycle needs an R, and a Z below it. Add them.")
        if reader.at[2] < clear:
            reader.emit(Rapid(z=clear))
        if (x, y) != (None, None):
            reader.emit(Rapid(x, y))
        if reader.at[2] != clear:
            reader.emit(Rapid(z=clear))

        if code in ("G73", "G83"):
            self._peck(reader, clear, bottom, clears_chips=code == "G83")
        reader.emit(Line(z=bottom, feed=feed))
        if code in ("G82", "G89"):
            if self.dwell is None:
                raise ProgramError("the cycle needs a dwell. Add a P.")
            reader.emit(Dwell(self.dwell))

        top = max(self.initial, clear) if to_initial else clear
        if code == "G85":
            reader.emit(Line(z=clear, feed=feed))
        elif code == "G89":
            reader.emit(Line(z=top, feed=feed))
        if reader.at[2] != top:
            reader.emit(Rapid(z=top))

    def _peck(self, reader: ProgramReader, clear: float, bottom: float, clears_chips: bool) -> None:
        """All the pecks but the last."""
        if not self.peck or self.peck * _MAX_PECKS < clear - bottom:
            raise ProgramError("the cycle needs a peck depth. Add a Q above zero.")
        depth = clear - self.peck
        while depth > bottom + _SAME_DEPTH:
            reader.emit(Line(z=depth, feed=reader.cutting_feed()))
            if clears_chips:
                reader.emit(Rapid(z=clear))
            reader.emit(Rapid(z=depth + _BACK_OFF))
            depth -= self.peck
