"""Tools, and how they are run."""

import math
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np

from cam.setup.materials import Material
from machines.machine import Machine
from profiles.base.errors import require_count, require_range

USUAL_DIAMETERS = 12, 10, 8, 6, 5, 4, 3, 2.5, 2, 1.5, 1.2, 1, 0.8, 0.6, 0.5, 0.4, 0.3

_FRAGILE = 2.0  # mm; a thinner tool takes half the depth
_PLUNGE_SHARE = 1 / 3  # of the feed
_DRILL_SPEED = 0.3  # of a carbide end mill's, so that high-speed steel will do
_FINISHING_DEPTH = 5  # times that of a full-width cut


@dataclass(frozen=True, kw_only=True)
class Tool:
    """What is None comes from the material. `reach` is how deep it can cut."""

    diameter: float
    number: int
    kind: Literal["end-mill", "drill"] = "end-mill"
    flutes: int | None = None
    reach: float | None = None
    rpm: float | None = None
    feed: float | None = None
    plunge_feed: float | None = None
    step_down: float | None = None

    def __post_init__(self) -> None:
        require_range("a tool's diameter", self.diameter, 0.1, 100)
        require_count("a tool's number", self.number, 1, 999)
        if self.flutes is not None:
            require_count("flutes", self.flutes, 1, 12)
        for name, least, most in (("reach", 0.1, 500), ("rpm", 10, 200_000), ("step_down", 0.005, 100)):
            if getattr(self, name) is not None:
                require_range(name, getattr(self, name), least, most)
        for name in ("feed", "plunge_feed"):
            if getattr(self, name) is not None:
                require_range(name, getattr(self, name), 1, 100_000)


class Cutter(NamedTuple):
    """A tool with all its figures: mm and mm/min. `held_back` says that the machine cannot give what was asked."""

    number: int
    diameter: float
    is_drill: bool
    flutes: int
    reach: float | None
    rpm: float
    feed: float
    plunge_feed: float
    step_down: float
    finishing_step: float
    held_back: bool

    @property
    def radius(self) -> float:
        return self.diameter / 2

    @property
    def label(self) -> str:
        return f"T{self.number}, Ø{self.diameter:g}{' drill' * self.is_drill}"

    def light_cut(self, allowance: float) -> float:
        """The width up to which a cut may be as deep as a finishing pass."""
        return min(max(2.5 * allowance, 0.15 * self.diameter), 0.6 * self.radius)


def cutter(tool: Tool, material: Material, machine: Machine, max_rpm: float | None = None) -> Cutter:
    size, drills = tool.diameter, tool.kind == "drill"
    flutes, top_speed = tool.flutes or (2 if drills else material.flutes), max_rpm or machine.max_rpm
    per_turn = flutes * float(np.interp(size, (0, *material.diameters), (0, *material.chip_load)))
    # At the feed limit the spindle slows too, or the chips would be too thin to cut.
    usual = min(1000 * material.speed * (_DRILL_SPEED if drills else 1) / (math.pi * size), machine.max_feed / per_turn)
    rpm = math.floor(min(tool.rpm or usual, top_speed))
    feed = min((tool.feed or (tool.rpm or rpm) * per_turn) * rpm / (tool.rpm or rpm), machine.max_feed)
    plunge = min(tool.plunge_feed or feed * (1 if drills else _PLUNGE_SHARE), machine.max_feed)
    step = tool.step_down or (size if drills else material.depth * size / (2 if size < _FRAGILE else 1))
    held_back = (tool.rpm or 0) > top_speed or max(tool.feed or 0, tool.plunge_feed or 0) > machine.max_feed
    finishing = max(step, _FINISHING_DEPTH * material.depth * size / (2 if size < _FRAGILE else 1))
    feed, plunge = (max(round(value, 1), 1.0) for value in (feed, plunge))
    return Cutter(tool.number, size, drills, flutes, tool.reach, rpm, feed, plunge, step, finishing, held_back)
