"""The machine library: one TOML file for each machine, with the fields of `Machine` as its keys."""

import tomllib
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from importlib.resources import files
from typing import Literal


@dataclass(frozen=True, slots=True, kw_only=True)
class Machine:
    """docs/machines.md explains each key. Lengths are in mm, whatever `units` its programs are in."""

    name: str
    aliases: Sequence[str] = ()
    title: str
    process: Literal["mill", "wire"] = "mill"
    dialect: Literal["iso", "fanuc", "siemens", "heidenhain"] = "iso"
    suffix: str
    confidence: str  # what the codes rest on
    units: str = "mm"
    decimals: int = 3
    inch_decimals: int = 4
    radius_tolerance: float = 0.002  # by which an arc's two radii may differ
    program_number: int = 1001
    start: str
    end: str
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
