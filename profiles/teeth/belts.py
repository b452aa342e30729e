"""The belt catalogue. `belts.toml` explains each dimension."""

import math
import tomllib
from dataclasses import dataclass
from functools import cache
from importlib.resources import files
from typing import Any

from profiles.catalogue import look_up


@dataclass(frozen=True, slots=True)
class GrooveForm:
    """A flat floor, root arcs, straight flanks and tip arcs. Lengths in mm, the angle in radians."""

    depth: float
    flat: float
    flank_angle: float
    root_radius: float
    tip_radius: float
    from_teeth: int = 0


@dataclass(frozen=True, slots=True)
class Belt:
    name: str
    pitch: float
    rim_inset: float
    least_teeth: int
    thickness: float
    tooth_height: float
    standard: str
    confidence: str
    grooves: tuple[GrooveForm, ...]

    @property
    def least_radius(self) -> float:
        return self.least_teeth * self.pitch / (2 * math.pi)

    @property
    def inner_depth(self) -> float:
        """From the cord line to the tips of the belt's teeth."""
        return self.rim_inset + self.tooth_height

    @property
    def back(self) -> float:
        """From the cord line to the belt's back."""
        return self.thickness - self.inner_depth

    def groove_at(self, curvature: float) -> GrooveForm:
        """The form for the round pulley that bends the belt as much: a flat takes the last."""
        local_teeth = 2 * math.pi / (self.pitch * curvature) if curvature > 0 else math.inf
        fitting = [form for form in self.grooves if form.from_teeth <= local_teeth + 0.5]
        return fitting[-1] if fitting else self.grooves[0]


@cache
def belts() -> tuple[Belt, ...]:
    entries = tomllib.loads(files(__package__).joinpath("belts.toml").read_text(encoding="utf-8"))["belt"]
    return tuple(Belt(**entry | {"grooves": tuple(_form(**form) for form in entry["grooves"])}) for entry in entries)


def find_belt(name: str) -> Belt:
    return look_up("belt", name, belts())


def _form(flank_angle: float, floor_width: float | None = None, **sizes: Any) -> GrooveForm:
    angle = math.radians(flank_angle)
    if floor_width is not None:
        sizes["flat"] = floor_width / 2 - sizes["root_radius"] * math.tan(math.pi / 4 - angle / 2)
    return GrooveForm(flank_angle=angle, **sizes)
