"""Writing Heidenhain plain language: numbered blocks, signed numbers, and arcs about an absolute centre."""

import cmath
import math

from machines.dialects.base.rounding import GridMove
from machines.dialects.base.writer import AbsoluteWriter, Untranslatable
from machines.moves import Arc, SetPosition, WorkOffset

_SIDE_WORDS = {"left": "RL", "right": "RR", "off": "R0"}
_FEED_STEPS_PER_INCH = 10  # inch feeds are in tenths of an inch a minute
_SLOWEST_FEED = 0.1  # any less would be written as F0


class HeidenhainWriter(AbsoluteWriter):
    """Writes plain language for a Heidenhain mill."""

    compensated = False
    call_without_speed: int | None = None  # the index of the last TOOL CALL, until the spindle is switched

    def begin(self) -> None:
        """Write the machine's `start`, and the stock's corners where they are known."""
        super().begin()
        if self.blank:
            low, high = (self._axis_words(*corner) for corner in self.blank)
            self.blocks += [f"BLK FORM 0.1 Z{low}", f"BLK FORM 0.2{high}"]

    def end(self) -> None:
        """Write the machine's `end`, and number all blocks."""
        super().end()
        self.blocks = [f"{number} {block}" for number, block in enumerate(self.blocks)]

    def units_word(self) -> str:
        """MM or INCH."""
        return "INCH" if self.machine.units == "in" else "MM"

    def comment(self, words: str) -> str:
        """A comment after a semicolon."""
        return f"; {words}"

    def change_tool(self) -> None:
        """Write the machine's `tool_change`; or without one, only call the tool. The call gets its speed later."""
        self.own_blocks(self.machine.tool_change or "TOOL CALL {tool} Z")
        calls = [index for index, block in enumerate(self.blocks) if block.startswith("TOOL CALL")]
        self.call_without_speed = max(calls, default=None)

    def spindle(self, rpm: float) -> None:
        """Write M3, M4 or M5. The speed belongs in a TOOL CALL."""
        if rpm:
            speed = f" S{abs(rpm):.0f}"
            if self.call_without_speed is None:
                self.blocks.append(f"TOOL CALL Z{speed}")  # without a number it changes the speed alone
            else:
                self.blocks[self.call_without_speed] += speed
            self.blocks.append("M3" if rpm > 0 else "M4")
        else:
            self.blocks.append("M5")
        self.call_without_speed = None

    def origin(self, move: WorkOffset | SetPosition) -> None:
        """Refuse any origin but the first, which is the active preset."""
        if move != WorkOffset(1):
            raise Untranslatable("this post works from the active preset alone. Use G54 only, and no G92.")

    def has_plane(self, arc: Arc) -> bool:
        """Only arcs square to the tool's axis are written as arcs."""
        return arc.plane == "XY"

    def straight(self, x: float | None, y: float | None, z: float | None, feed: float | None, rapid: bool) -> None:
        """Write an L block. Each one says R0 while there is no compensation."""
        side = "" if self.compensated else " R0"
        if self.pending_compensation and (x is not None or y is not None):
            self.require_own_register(self.pending_compensation)
            side = " " + _SIDE_WORDS[self.pending_compensation.side]
            self.compensated = self.pending_compensation.side != "off"
            self.pending_compensation = None
        speed = " FMAX" if rapid else self._feed_word(feed)
        self.blocks.append(f"L{self._axis_words(x, y, z)}{side}{speed}")

    def circular(self, arc: Arc, piece: GridMove, height: float | None) -> None:
        """Write the centre as CC, and then the arc as C or the helix as CP."""
        assert piece.centre is not None
        unit = self.unit
        direction = " DR-" if arc.clockwise else " DR+"
        feed = self._feed_word(arc.feed)
        end = self._axis_words(piece.end.real * unit, piece.end.imag * unit)
        self.blocks.append(f"CC{self._axis_words(piece.centre.real * unit, piece.centre.imag * unit)}")
        if height is None:
            self.blocks.append(f"C{end}{direction}{feed}")
            return
        angle = math.degrees(cmath.phase((piece.end - piece.centre) / (piece.start - piece.centre)))
        self.blocks.append(f"CP IPA{angle:+.4f}{self._axis_words(None, None, height)}{direction}{feed}")
        # A helix is given by its angle, so a straight move puts the rounded end right before errors add up.
        self.blocks.append(f"L{end}")

    def _axis_words(self, *position: float | None) -> str:
        values = zip("XYZ", position, strict=False)
        return "".join(f" {axis}{value / self.unit:+z.{self.digits}f}" for axis, value in values if value is not None)

    def _feed_word(self, feed: float | None) -> str:
        value = self.new_feed(feed)
        if value is None:
            return ""
        if self.machine.units == "in":
            value *= _FEED_STEPS_PER_INCH
        return f" F{max(value, _SLOWEST_FEED):.1f}"
