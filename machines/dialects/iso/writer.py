"""Word-address G-code, with Fanuc's and Siemens' ways: absolute positions, and centres from each arc's start."""

from functools import lru_cache

from machines.dialects.base.rounding import Step
from machines.dialects.base.writer import Untranslatable, Writer
from machines.moves import Arc, Compensation, SetPosition, WorkOffset

_PLANES = {"XY": "G17", "ZX": "G18", "YZ": "G19"}
_CENTRES = {"X": "I", "Y": "J", "Z": "K"}
SIDES = {"left": "G41", "right": "G42", "off": "G40"}


class IsoWriter(Writer):
    """Every number has its point: some controls read X10 as 0.010."""

    plane = "XY"
    length_offset = ""

    def units_word(self) -> str:
        words = ("G710", "G700") if self.machine.dialect == "siemens" else ("G21", "G20")
        return words[self.machine.units == "in"]

    def comment(self, words: str) -> str:
        return f"; {words}" if self.machine.dialect == "siemens" else f"({words})"

    def change_tool(self) -> None:
        self.template(self.machine.tool_change or "T{tool}")
        self.length_offset = self.machine.length_offset.format(**self.fields, tool=self.tool)

    def spindle(self, rpm: float) -> None:
        self.blocks.append(f"S{abs(rpm):.0f} {'M3' if rpm > 0 else 'M4'}" if rpm else "M5")

    def origin(self, move: WorkOffset | SetPosition) -> None:
        if isinstance(move, SetPosition):
            raise Untranslatable("G92 shifts the origin, which controls do differently. Use a work offset.")
        if self.machine.dialect == "siemens" and move.number > 4:
            raise Untranslatable("on this control G58 and G59 are no work offsets. Use G54 to G57.")
        self.blocks.append(f"G{53 + move.number}")

    def has_plane(self, arc: Arc) -> bool:
        return True

    def straight(self, x: float | None, y: float | None, z: float | None, feed: float | None, rapid: bool) -> None:
        block, unit, digits = "G0" if rapid else "G1", self.unit, self.digits
        if self.switch and (x is not None or y is not None):
            self._select("XY")
            block += " " + self.compensation(self.switch)
            self.switch = None
        for letter, value in (("X", x), ("Y", y), ("Z", z)):
            if value is not None:
                block += f" {letter}{value / unit:z.{digits}f}"
        if self.length_offset and z is not None:
            block, self.length_offset = f"{block} {self.length_offset}", ""
        self.blocks.append(block + self._feed(feed))

    def circular(self, arc: Arc, step: Step, third: float | None) -> None:
        self._select(arc.plane)
        ends, centre = _arc_words(step, arc.plane, self.digits, self.machine.centres == "absolute")
        if third is not None:
            ends += f" {min(set('XYZ') - set(arc.plane))}{third / self.unit:z.{self.digits}f}"
        self.blocks.append(f"{'G2' if arc.clockwise else 'G3'} {ends} {centre}{self._feed(arc.feed)}")

    def _select(self, plane: str) -> None:
        if plane != self.plane:
            self.blocks.append(_PLANES[plane])
            self.plane = plane

    def compensation(self, switch: Compensation) -> str:
        if switch.side != "off" and self.machine.dialect != "siemens":
            return f"{SIDES[switch.side]} D{switch.register}"
        if switch.side != "off" and switch.register != self.tool:
            raise Untranslatable("its D is not the tool's own number, and this control has no other. Make them equal.")
        return SIDES[switch.side]

    def _feed(self, feed: float | None) -> str:
        value = self.new_feed(feed)
        return "" if value is None else f" F{max(value, 0.01):.{1 if self.unit == 1 and value >= 1 else 2}f}"


@lru_cache(maxsize=16_384)
def _arc_words(step: Step, plane: str, digits: int, absolute: bool) -> tuple[str, str]:
    assert step.centre is not None
    offset, (first, second) = step.centre - (0 if absolute else step.start), (plane[0], plane[1])
    ends = f"{first}{step.end.real:z.{digits}f}", f"{second}{step.end.imag:z.{digits}f}"
    centre = f"{_CENTRES[first]}{offset.real:z.{digits}f}", f"{_CENTRES[second]}{offset.imag:z.{digits}f}"
    return " ".join(sorted(ends)), " ".join(sorted(centre))
