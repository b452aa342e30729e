"""The machine library: one TOML file for each machine, with the fields of `Machine` as its keys."""

import tomllib
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from importlib.resources import files
from typing import Literal


@dataclass(frozen=True, slots=True, kw_only=True)
class Passes:
    """The maker's settings for a rough cut and its skims with one `wire`."""

    wire: float
    offsets: Sequence[float]
    codes: Sequence[str] = ()
    feeds: Sequence[float] = ()


@dataclass(frozen=True, slots=True, kw_only=True)
class Machine:
    """docs/machines.md explains each key. Lengths are in mm, whatever `units` its programs are in."""

    name: str
    aliases: Sequence[str] = ()
    title: str
    process: Literal["mill", "wire", "beam"] = "mill"
    dialect: Literal["iso", "fanuc", "siemens", "heidenhain", "3b", "dxf", "svg"] = "iso"
    suffix: str
    confidence: str  # what the codes rest on
    units: str = "mm"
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
        return self.dialect in ("dxf", "svg")

    @property
    def technologies(self) -> list[str]:
        codes = (code for table in self.passes for code in table.codes)
        return [code for code in (self.rough_flush, self.skim_flush, *codes) if code]

    @property
    def unit(self) -> float:
        return 25.4 if self.units == "in" else 1.0

    @property
    def digits(self) -> int:
        return self.inch_decimals if self.units == "in" else self.decimals

    @property
    def resolution(self) -> float:
        return self.unit * 10.0**-self.digits


@cache
def machines() -> tuple[Machine, ...]:
    entries = (entry for entry in files(__package__).joinpath("library").iterdir() if entry.name.endswith(".toml"))
    library = (Machine(**tomllib.loads(entry.read_text(encoding="utf-8"))) for entry in entries)
    return tuple(sorted(library, key=lambda machine: machine.name))
