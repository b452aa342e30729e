"""The machine library: one TOML file for each machine, with the fields of `Machine` as its keys."""

import tomllib
from dataclasses import dataclass
from functools import cache
from importlib.resources import files
from typing import Literal


@dataclass(frozen=True, slots=True)
class Machine:
    name: str
    title: str
    process: Literal["mill", "wire"]
    dialect: str
    suffix: str
    confidence: str  # what the codes rest on
    decimals: int
    radius_tolerance: float  # mm by which an arc's two radii may differ
    start: str
    end: str
    tool_change: str = ""  # {tool} stands for the number
    max_rpm: float = 0.0
    max_feed: float = 0.0


@cache
def machines() -> tuple[Machine, ...]:
    entries = (entry for entry in files(__package__).joinpath("library").iterdir() if entry.name.endswith(".toml"))
    library = (Machine(**tomllib.loads(entry.read_text(encoding="utf-8"))) for entry in entries)
    return tuple(sorted(library, key=lambda machine: machine.name))
