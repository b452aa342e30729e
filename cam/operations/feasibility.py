"""Which processes can make a part's tightest inside radius."""

import math
from typing import NamedTuple

from cam.operations.operation import Feasibility
from cam.operations.table import PROCESSES
from profiles.geometry.contour import Contour
from profiles.geometry.largest_tool import largest_tool
from profiles.parts.part import PartGeometry

_CONVEX = 1e6  # mm; stands for no inside radius at all
_SHARP_CORNER = math.radians(1)  # a contour that turns inwards by more at one point has no radius there
_NOISE = 1e-4  # hundredths of a mm, so that a size just under a round figure is not rounded down


class TightestPlace(NamedTuple):
    """The smallest inside `radius` of a `feature` in mm, 0 at a sharp corner, and what each process can do there."""

    feature: str
    radius: float
    choices: list[Feasibility]


def tightest_places(part: PartGeometry) -> list[TightestPlace]:
    """The tightest place of a part's teeth, and that of its bore and holes if it is tighter still."""
    holes = [hole.contour for hole in part.holes if not hole.is_mark]
    if part.bore:
        holes.append(part.bore)
    in_teeth = _largest_diameter(part.contour)
    in_holes = min(map(_largest_diameter, holes), default=_CONVEX)
    places = []
    if in_teeth < _CONVEX:
        places.append(_tightest_place("teeth", in_teeth, part.body.width))
    if in_holes < in_teeth:
        places.append(_tightest_place("bore and holes", in_holes, part.body.width))
    return places


def _largest_diameter(contour: Contour) -> float:
    """The diameter of the largest round tool that reaches all of a contour, rounded down to 0.01 mm."""
    if contour.turns.min() < -_SHARP_CORNER:
        return 0.0
    return math.floor(min(largest_tool(contour), _CONVEX) * 100 + _NOISE) / 100


def _tightest_place(feature: str, diameter: float, depth: float) -> TightestPlace:
    choices = [choice for process in PROCESSES.values() for choice in process.feasibility(diameter, depth)]
    return TightestPlace(feature, diameter / 2, choices)
