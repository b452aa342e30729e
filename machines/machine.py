"""The machine library: one TOML file for each machine, with the fields of `Machine` as its keys."""

import tomllib
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from importlib.resources import files
from typing import Literal

Process = Literal["mill", "wire", "beam"]

INCH = 25.4  # mm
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
    length_offset: str = ""  # goes on the next move in Z
    retract: str = ""
    park: str = ""
    dwell: str = "G4 P{seconds}"
    compensation: bool = True
    helices: bool = True
    mist: bool = True
    spin_up: float = 0.0  # seconds to wait for the spindle
    # Assumed, and not those of any one machine, but for the `known_limits` that a user's file gives.
    max_rpm: float = 10_000
    max_feed: float = 2000
    travel: Sequence[float] = (3000, 1500, 500)
    known_limits: Sequence[str] = ()
    own_codes: Sequence[str] = ()  # in a user's blocks, and said to move nothing
    # Wire and beam machines.
    numbers: Literal["point", "whole", "padded"] = "point"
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
    register_word: str = ""  # none: the block states the kerf
    register_alone: bool = False
    register_table: str = ""  # none: the operator enters the offsets
    taper_left: str = ""
    taper_right: str = ""
    taper_off: str = ""
    passes: Sequence[Passes] = ()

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
    def technologies(self) -> list[str]:
        """The blocks of generator and flushing settings that it knows."""
        generator_codes = [code for table in self.passes for code in table.codes]
        return [code for code in (self.rough_flush, self.skim_flush, *generator_codes) if code]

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
    def corner_tolerance(self) -> str:
        """What the field `{tolerance}` of its blocks stands for: a length in the units of its programs."""
        return f"{_CORNER_TOLERANCE / self.unit:.{self.digits}f}".rstrip("0")


@cache
def machines() -> tuple[Machine, ...]:
    """All the machines of the library, in order of their names."""
    entries = (entry for entry in files(__package__).joinpath("library").iterdir() if entry.name.endswith(".toml"))
    library = (Machine(**tomllib.loads(entry.read_text(encoding="utf-8"))) for entry in entries)
    return tuple(sorted(library, key=lambda machine: machine.name))
