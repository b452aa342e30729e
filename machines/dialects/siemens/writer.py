"""Writing a Sinumerik's G-code: where it differs from plain ISO code."""

from machines.dialects.base.writer import Untranslatable
from machines.dialects.iso.writer import SIDE_CODES, IsoWriter
from machines.moves import Compensation, SetPosition, WorkOffset

_WORK_OFFSETS = 4  # G54 to G57


class SiemensWriter(IsoWriter):
    """Writes G-code for a Siemens mill."""

    def units_word(self) -> str:
        """G710 for mm, or G700 for inches. Both cover feeds too."""
        return "G700" if self.machine.units == "in" else "G710"

    def comment(self, words: str) -> str:
        """A comment after a semicolon: brackets are code here."""
        return f"; {words}"

    def origin(self, move: WorkOffset | SetPosition) -> None:
        """Write one of G54 to G57."""
        if isinstance(move, WorkOffset) and move.number > _WORK_OFFSETS:
            raise Untranslatable("on this control G58 and G59 are no work offsets. Use G54 to G57.")
        super().origin(move)

    def compensation_words(self, compensation: Compensation) -> str:
        """G40, G41 or G42 alone: the radius is always that of the tool."""
        self.require_own_register(compensation)
        return SIDE_CODES[compensation.side]
