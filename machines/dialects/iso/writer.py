"""Writing word-address G-code: absolute positions, and centres from each arc's start."""

from functools import lru_cache

from machines.dialects.base.rounding import GridMove
from machines.dialects.base.writer import AbsoluteWriter, Untranslatable
from machines.moves import Arc, Compensation, SetPosition, WorkOffset

SIDE_CODES = {"left": "G41", "right": "G42", "off": "G40"}

_PLANE_CODES = {"XY": "G17", "ZX": "G18", "YZ": "G19"}
_THIRD_AXES = {"XY": "Z", "ZX": "Y", "YZ": "X"}
_CENTRE_LETTERS = {"X": "I", "Y": "J", "Z": "K"}
_SLOWEST_FEED = 0.01  # units a minute; any less would be written as F0


class IsoWriter(AbsoluteWriter):
    """Writes ISO code for a mill. Every number has its point: some controls read X10 as 0.010."""

    plane = "XY"
    pending_length_offset = ""  # waits for a move in Z

    def units_word(self) -> str:
        """G21 for mm, or G20 for inches."""
        return "G20" if self.machine.units == "in" else "G21"

    def comment(self, words: str) -> str:
        """A comment in brackets."""
        return f"({words})"

    def change_tool(self) -> None:
        """Write the machine's `tool_change`; or without one, only name the tool."""
        # A control refuses to change tools under compensation, so its end cannot wait for the next move.
        if self.pending_compensation and self.pending_compensation.side == "off":
            self.blocks.append(SIDE_CODES["off"])
            self.pending_compensation = None
        self.own_blocks(self.machine.tool_change or "T{tool}")
        self.pending_length_offset = self.machine.length_offset.format(**self.fields, tool=self.tool)

    def spindle(self, rpm: float) -> None:
        """Write S with M3 or M4, or M5."""
        if rpm > 0:
            self.blocks.append(f"S{rpm:.0f} M3")
        elif rpm < 0:
            self.blocks.append(f"S{-rpm:.0f} M4")
        else:
            self.blocks.append("M5")

    def origin(self, move: WorkOffset | SetPosition) -> None:
        """Write one of G54 to G59."""
        if isinstance(move, SetPosition):
            raise Untranslatable("G92 shifts the origin, which controls do differently. Use a work offset.")
        self.blocks.append(f"G{53 + move.number}")

    def has_plane(self, arc: Arc) -> bool:
        """ISO code has arcs in all three planes."""
        return True

    def straight(self, x: float | None, y: float | None, z: float | None, feed: float | None, rapid: bool) -> None:
        """Write G0 or G1, with the compensation and length offset that were waiting for it."""
        block = "G0" if rapid else "G1"
        if self.pending_compensation and (x is not None or y is not None):
            self._select_plane("XY")
            block += " " + self.compensation_words(self.pending_compensation)
            self.pending_compensation = None
        for letter, value in (("X", x), ("Y", y), ("Z", z)):
            if value is not None:
                block += f" {letter}{value / self.unit:z.{self.digits}f}"
        if self.pending_length_offset and z is not None:
            block += " " + self.pending_length_offset
            self.pending_length_offset = ""
        self.blocks.append(block + self._feed_word(feed))

    def circular(self, arc: Arc, piece: GridMove, height: float | None) -> None:
        """Write G2 or G3, after the arc's plane if that has changed."""
        self._select_plane(arc.plane)
        end, centre = _arc_words(piece, arc.plane, self.digits, self.machine.centres == "absolute")
        if height is not None:
            end += f" {_THIRD_AXES[arc.plane]}{height / self.unit:z.{self.digits}f}"
        code = "G2" if arc.clockwise else "G3"
        self.blocks.append(f"{code} {end} {centre}{self._feed_word(arc.feed)}")

    def compensation_words(self, compensation: Compensation) -> str:
        """The words that switch radius compensation, as in "G41 D1"."""
        code = SIDE_CODES[compensation.side]
        return code if compensation.side == "off" else f"{code} D{compensation.register}"

    def _select_plane(self, plane: str) -> None:
        if plane != self.plane:
            self.blocks.append(_PLANE_CODES[plane])
            self.plane = plane

    def _feed_word(self, feed: float | None) -> str:
        value = self.new_feed(feed)
        if value is None:
            return ""
        decimals = 1 if self.unit == 1 and value >= 1 else 2
        return f" F{max(value, _SLOWEST_FEED):.{decimals}f}"


@lru_cache(maxsize=16_384)  # every depth pass repeats the same arcs
def _arc_words(piece: GridMove, plane: str, digits: int, absolute_centre: bool) -> tuple[str, str]:
    """The words of an arc's end, and those of its centre, each in the order of the alphabet."""
    assert piece.centre is not None
    centre = piece.centre if absolute_centre else piece.centre - piece.start
    first, second = plane[0], plane[1]
    end_words = f"{first}{piece.end.real:z.{digits}f}", f"{second}{piece.end.imag:z.{digits}f}"
    centre_words = (
        f"{_CENTRE_LETTERS[first]}{centre.real:z.{digits}f}",
        f"{_CENTRE_LETTERS[second]}{centre.imag:z.{digits}f}",
    )
    return " ".join(sorted(end_words)), " ".join(sorted(centre_words))
