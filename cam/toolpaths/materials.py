"""Speeds, feeds and depths of cut. `materials.toml` says what the figures rest on."""

import math
import tomllib
from dataclasses import dataclass
from functools import cache
from importlib.resources import files

import numpy as np

from profiles.catalogue import look_up

_FRAGILE = 2.0  # mm; a thinner tool takes half the depth
_PLUNGE_SHARE = 1 / 3  # of the feed


@dataclass(frozen=True, slots=True)
class EndMill:
    """A tool and how it is run: mm, mm/min."""

    diameter: float
    flutes: int
    rpm: float
    feed: float
    plunge_feed: float
    deepest_pass: float


@dataclass(frozen=True, slots=True)
class Material:
    name: str
    density: float
    speed: float
    diameters: tuple[float, ...]
    chip_load: tuple[float, ...]
    depth: float
    flutes: int

    def end_mill(self, diameter: float, max_rpm: float, max_feed: float) -> EndMill:
        chip_load = float(np.interp(diameter, (0, *self.diameters), (0, *self.chip_load)))
        # At the feed limit the spindle slows too, or the chips would be too thin to cut.
        rpm = math.floor(min(1000 * self.speed / (math.pi * diameter), max_rpm, max_feed / (self.flutes * chip_load)))
        feed = rpm * self.flutes * chip_load
        deepest_pass = self.depth * diameter / (2 if diameter < _FRAGILE else 1)
        return EndMill(diameter, self.flutes, rpm, _as_written(feed), _as_written(feed * _PLUNGE_SHARE), deepest_pass)


@cache
def materials() -> tuple[Material, ...]:
    table = tomllib.loads(files(__package__).joinpath("materials.toml").read_text(encoding="utf-8"))
    return tuple(
        Material(diameters=tuple(table["diameters"]), **entry | {"chip_load": tuple(entry["chip_load"])})
        for entry in table["material"]
    )


def find_material(name: str) -> Material:
    return look_up("material", name, materials())


def _as_written(feed: float) -> float:
    return max(round(feed, 1), 0.1)
