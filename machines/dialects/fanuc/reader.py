"""Reading Fanuc's G-code: where it differs from plain ISO code."""

from machines.dialects.iso.cycles import CYCLES
from machines.dialects.iso.reader import IsoReader, Words
from machines.dialects.iso.words import BlockWords
from machines.dialects.wire_beam.reader import WireBeamReader
from machines.machine import Machine
from machines.moves import ProgramError

_LENGTH_LETTERS = frozenset("XYZIJKRQ")


class FanucReader(IsoReader):
    """Reads G-code for a Fanuc or Haas mill, which takes a number without a point in thousandths."""

    def __init__(self, machine: Machine, text: str, units: str | None, start: complex) -> None:
        super().__init__(machine, text, units, start)
        self.cycles_return_to_initial = True

    def check_numbers(self, block: BlockWords) -> None:
        """Refuse a length without its decimal point, whose meaning depends on a setting of the control."""
        letters = block.without_point & _LENGTH_LETTERS
        if letters and block.codes & CYCLES:
            letters -= {"K"}  # the count of repeats
        if letters and self.machine.numbers == "point":
            raise ProgramError(
                f"{min(letters)} has no decimal point, so the control may read it in thousandths. Add the point, or if "
                "the program is for another control, name that with --from."
            )

    def dwell_time(self, block: BlockWords, words: Words) -> float:
        """Take the time of a G4 out of the `words`, in seconds. It may be given as X."""
        if "X" in words and "P" not in words:
            return words.pop("X")
        return super().dwell_time(block, words)

    def seconds(self, block: BlockWords, words: Words) -> float:
        """Take a P out of the `words`, in seconds. Without a point, it is in milliseconds."""
        time = super().seconds(block, words)
        in_milliseconds = "P" in block.without_point and self.machine.numbers == "point"
        return time / 1000 if in_milliseconds else time


class FanucWireReader(WireBeamReader, FanucReader):
    """Reads G-code for a Fanuc wire machine: its own codes as on any wire machine, and its numbers as on a Fanuc."""
