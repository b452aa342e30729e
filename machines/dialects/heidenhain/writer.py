"""Heidenhain plain language: numbered blocks, signed numbers, and arcs about an absolute centre."""

import cmath
import math

from machines.dialects.base.rounding import Step
from machines.dialects.base.writer import Untranslatable, Writer
from machines.moves import Arc, SetPosition, WorkOffset

_SIDES = {"left": "RL", "right": "RR", "off": "R0"}


class HeidenhainWriter(Writer):
    compensated = False
    last_call = -1  # the block of the last TOOL CALL, while no move has followed it

    def begin(self) -> None:
        super().begin()
        if self.blank:
            low, high = (self._words(*corner) for corner in self.blank)
            self.blocks += [f"BLK FORM 0.1 Z{low}", f"BLK FORM 0.2{high}"]

    def finished(self) -> list[str]:
        return [f"{number} {block}" for number, block in enumerate(self.blocks)]

    def units_word(self) -> str:
        return "INCH" if self.machine.units == "in" else "MM"

    def comment(self, words: str) -> str:
        return f"; {words}"

    def change_tool(self) -> None:
        self.template(self.machine.tool_change)
        self.last_call = max((k for k, block in enumerate(self.blocks) if block.startswith("TOOL CALL")), default=-1)

    def spindle(self, rpm: float) -> None:
        if rpm and self.last_call >= 0:
            self.blocks[self.last_call] += f" S{abs(rpm):.0f}"
        elif rpm:
            self.blocks.append(f"TOOL CALL Z S{abs(rpm):.0f}")  # without a number it changes the speed alone
        self.blocks.append("M3" if rpm > 0 else "M4" if rpm else "M5")
        self.last_call = -1

    def origin(self, move: WorkOffset | SetPosition) -> None:
        if move != WorkOffset(1):
            raise Untranslatable("this post works from the active preset alone. Use G54 only, and no G92.")

    def has_plane(self, arc: Arc) -> bool:
        return arc.plane == "XY"

    def straight(self, x: float | None, y: float | None, z: float | None, feed: float | None, rapid: bool) -> None:
        side = "" if self.compensated else " R0"
        if self.switch and (x is not None or y is not None):
            if self.switch.side != "off" and self.switch.register != self.tool:
                raise Untranslatable(
                    "its D is not the tool's own number, and this control has no other. Make them equal."
                )
            side, self.compensated, self.switch = " " + _SIDES[self.switch.side], self.switch.side != "off", None
        self.blocks.append(f"L{self._words(x, y, z)}{side}{' FMAX' if rapid else self._feed(feed)}")

    def circular(self, arc: Arc, step: Step, third: float | None) -> None:
        assert step.centre is not None
        unit, turn = self.unit, f" DR{'-' if arc.clockwise else '+'}{self._feed(arc.feed)}"
        self.blocks.append(f"CC{self._words(step.centre.real * unit, step.centre.imag * unit)}")
        end = self._words(step.end.real * unit, step.end.imag * unit)
        if third is None:
            self.blocks.append(f"C{end}{turn}")
            return
        # A helix is given by its angle, so a straight move puts the rounded end right before errors add up.
        angle = math.degrees(cmath.phase((step.end - step.centre) / (step.start - step.centre)))
        self.blocks += [f"CP IPA{angle:+.4f}{self._words(None, None, third)}{turn}", f"L{end}"]

    def _words(self, *position: float | None) -> str:
        values = zip("XYZ", position, strict=False)
        return "".join(f" {axis}{value / self.unit:+z.{self.digits}f}" for axis, value in values if value is not None)

    def _feed(self, feed: float | None) -> str:
        value = self.new_feed(feed)
        return "" if value is None else f" F{max(value * (1 if self.unit == 1 else 10), 0.1):.1f}"
