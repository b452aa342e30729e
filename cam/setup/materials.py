"""Speeds, feeds and depths of cut. `materials.toml` says what the figures rest on."""

import tomllib
from dataclasses import dataclass
from functools import cache
from importlib.resources import files

from profiles.base.lookup import look_up


@dataclass(frozen=True, slots=True)
class Material:
    name: str
    density: float
    speed: float
    diameters: tuple[float, ...]
    chip_load: tuple[float, ...]
    depth: float
    flutes: int


@cache
def materials() -> tuple[Material, ...]:
    table = tomllib.loads(files(__package__).joinpath("materials.toml").read_text(encoding="utf-8"))
    return tuple(
        Material(diameters=tuple(table["diameters"]), **entry | {"chip_load": tuple(entry["chip_load"])})
        for entry in table["material"]
    )


def find_material(name: str) -> Material:
    return look_up("material", name, materials())
