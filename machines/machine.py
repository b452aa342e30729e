"""The machine library: one TOML file for each machine, with the fields of `Machine` as its keys."""

import re
import tomllib
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from importlib.resources import files
from typing import Literal

Process = Literal["mill", "wire", "beam"]

INCH = 25.4  # mm
_AXIS_WORD = r" *(?<![A-Z]){}[-+]?[\d.]+"
_EDGE_WORD = re.compile(r"\bD(\d+|\{tool)")
_CORNER_TOLERANCE = 0.002  # mm by which a control that blends its moves may cut a corner


@dataclass(frozen=True, slots=True, kw_only=True)
class Passes:
    """The maker's settings for a rough cut and its skims with one `wire`. Lengths are in mm, feeds in mm/min."""

    wire: float
    offsets: Sequence[float]
    codes: Sequence[str] = ()
    feeds: Sequence[float] = ()


@dataclass(frozen=True, slots=True, kw_only=True)
class Machine:
    """A machine and its control: the dialect that it reads, its own blocks of code, and its limits.

    docs/machines.md explains each key. Lengths are in mm, whatever `units` its programs are in.
    """

    name: str
    aliases: Sequence[str] = ()
    title: str
    base: str = ""  # the library machine that a user's file extends
    process: Process = "mill"
    dialect: str = "iso"  # a name in machines/dialects/table.py, or "dxf" or "svg" for a drawing
    suffix: str
    confidence: str  # what the codes rest on
    units: str = "mm"
    metric_only: bool = False  # its files cannot be in inches
    needs_start: bool = False  # its programs count from a place that they do not state
    decimals: int = 3
    inch_decimals: int = 4
    radius_tolerance: float = 0.002  # by which an arc's two radii may differ
    program_number: int = 1001
    start: str = ""
    end: str = ""
    tool_change: str = ""  # none: one file for each tool
    length_offset: str = ""  # none: the tool change loads it, or else Z is set for each tool
    length_alone: bool = False  # it has a line of its own, and does not wait for the next move in Z
    retract: str = ""
    park: str = ""
    retracts: bool = True  # it may be sent home before a tool change, a stop that needs hands, and the end
    top: float = 0.0  # the machine's own Z at the top of its travel
    dwell: str = "G4 P{seconds}"
    compensation: bool = True
    helices: bool = True
    mist: bool = True
    flood_on: str = "M8"
    mist_on: str = "M7"
    coolant_off: str = "M9"
    spin_up: float = 0.0  # seconds to wait for the spindle
    register_shift: int = 0  # from a tool's number to that of its radius
    doglegs: bool = False  # each axis of a rapid runs at its own top speed
    cycles: Sequence[str] = ()  # the kinds of `CycleHole` that it has a cycle for, and "rigid-tap"
    far_offset: str = ""  # selects a work offset beyond G59, counted from 1
    far_offsets: int = 0  # how many of those it has
    switches: Sequence[str] = ()  # M codes that only this make has, and that move nothing
    stops_under_compensation: bool = True
    feeds_in_g53: bool = True  # if not, every move in machine coordinates is a rapid
    # What the control switches off by itself, of "spindle" and "coolant". Where that depends on the machine's builder,
    # it may. Every tool change stops the spindle, and a new file starts with nothing in force.
    stop_drops: Sequence[str] = ()
    stop_may_drop: Sequence[str] = ()
    change_drops: Sequence[str] = ()
    change_may_drop: Sequence[str] = ()
    change_loads_length: bool = False
    # Assumed, and not those of any one machine, but for the `known_limits` that a user's file gives.
    max_rpm: float = 10_000
    max_feed: float = 2000
    travel: Sequence[float] = (3000, 1500, 500)
    known_limits: Sequence[str] = ()
    own_codes: Sequence[str] = ()  # in a user's blocks, and said to move nothing
    # Wire and beam machines.
    numbers: Literal["point", "whole", "padded", "calculator"] = "point"
    centres: Literal["relative", "absolute"] = "relative"
    line_end: str = ""
    thread: str = ""
    cut_wire: str = ""
    power_on: str = ""  # none: the wire cuts whenever it feeds
    power_off: str = ""
    pierce: str = ""
    full_power: float = 1
    dark_rapids: bool = False
    rough_flush: str = ""
    skim_flush: str = ""
    register_word: str = ""  # none: the block states the kerf, or a mill takes the radius of its tool
    register_alone: bool = False
    register_table: str = ""  # none: the operator enters the offsets
    taper_left: str = ""
    taper_right: str = ""
    taper_off: str = ""
    passes: Sequence[Passes] = ()

    @property
    def make(self) -> str:
        """The name of the library machine that it is, or that it extends."""
        return self.base or self.name

    @property
    def is_drawing(self) -> bool:
        """Whether it stands for a cutting service, which takes a drawing and no program."""
        return self.dialect in ("dxf", "svg")

    @property
    def is_svg(self) -> bool:
        """Whether it takes its drawing as an SVG file."""
        return self.dialect == "svg"

    @property
    def threads_at_pauses(self) -> bool:
        """Whether it is a wire machine with no block for threading, so that a plain pause stands for that."""
        return self.process == "wire" and not self.thread

    @property
    def threads_by_hand(self) -> bool:
        """Whether it is a wire machine that stops for the operator to thread it."""
        return self.threads_at_pauses or bool(re.search(r"M0*[01]\b", self.thread + self.cut_wire))

    @property
    def technologies(self) -> list[str]:
        """Its switches, and the blocks of generator and flushing settings that it knows."""
        generator_codes = [code for table in self.passes for code in table.codes]
        return [code for code in (self.rough_flush, self.skim_flush, *self.switches, *generator_codes) if code]

    @property
    def coolant_codes(self) -> tuple[tuple[str, Literal["flood", "mist", "off"]], ...]:
        """Each of its M codes for the coolant, with what that switches on."""
        return (self.mist_on, "mist"), (self.flood_on, "flood"), (self.coolant_off, "off")

    @property
    def has_length_offsets(self) -> bool:
        """Whether each tool has a length offset. If not, the operator sets Z for each."""
        return self.change_loads_length or bool(self.length_offset) or "G43" in self.tool_change

    def home_blocks(self, axes: str) -> str:
        """Its `retract` for "Z", or else its `park` without any axis that is not among the `axes`."""
        if axes == "Z":
            return self.retract
        if axes == "XY":
            return self.park
        other = "Y" if axes == "X" else "X"
        if not re.search(_AXIS_WORD.format(axes), self.park):
            return ""
        return re.sub(_AXIS_WORD.format(other), "", self.park)

    def usual_edge(self, tool: int) -> int:
        """The D that a Siemens machine's `tool_change` ends with. Where it leaves none in force, M6 selects D1."""
        edges = _EDGE_WORD.findall(self.tool_change)
        if not edges:
            return 1
        return (int(edges[-1]) or 1) if edges[-1].isdigit() else tool

    def radius_register(self, tool: int) -> int:
        """The number by which a mill's compensation calls for the radius of a `tool`."""
        if not self.register_word:
            return tool
        return int(self.register_word.format(register=tool + self.register_shift)[1:])

    @property
    def unit(self) -> float:
        """The length in mm of one unit of its programs."""
        return INCH if self.units == "in" else 1.0

    @property
    def digits(self) -> int:
        """The number of decimals of a length in its programs."""
        return self.inch_decimals if self.units == "in" else self.decimals

    @property
    def resolution(self) -> float:
        """The smallest step, in mm, that its programs can state."""
        return self.unit * 10.0**-self.digits

    @property
    def fixed_fields(self) -> dict[str, object]:
        """The fields of its blocks that are the same in every program. Lengths are in the units of its programs."""
        return {
            "number": self.program_number,
            "tolerance": f"{_CORNER_TOLERANCE / self.unit:.{self.digits}f}".rstrip("0"),
            "top": f"{self.top / self.unit:z.{self.digits}f}".rstrip("0"),
            "signed_top": f"{self.top / self.unit:+z.{self.digits}f}".rstrip("0").rstrip("."),
        }


@cache
def machines() -> tuple[Machine, ...]:
    """All the machines of the library, in order of their names."""
    entries = (entry for entry in files(__package__).joinpath("library").iterdir() if entry.name.endswith(".toml"))
    library = (Machine(**tomllib.loads(entry.read_text(encoding="utf-8"))) for entry in entries)
    return tuple(sorted(library, key=lambda machine: machine.name))
