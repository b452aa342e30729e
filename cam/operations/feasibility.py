"""Which processes can make a part's tightest inside radius."""

import math
from typing import NamedTuple

from cam.setup.tools import USUAL_DIAMETERS
from cam.verification.mill_checks import LONGEST_REACH
from profiles.geometry.contour import Contour
from profiles.geometry.largest_tool import largest_tool
from profiles.parts.part import MARK, PartGeometry

_SPARK_GAP = 0.02  # mm, a usual one
_THINNEST_WIRE = 0.1  # mm, of the usual ones
# Usual kerfs in mm, from vendors' guides.
_KERFS = {"laser": (0.1, 0.3), "micro waterjet": (0.2, 0.8), "waterjet": (0.8, 1.2), "plasma": (1.5, 3.0)}
_CONVEX = 1e6  # mm; stands for no inside radius at all
_SHARP = math.radians(1)


class Choice(NamedTuple):
    process: str
    possible: bool
    limit: str


class Tightest(NamedTuple):
    """`radius` is 0 at a sharp corner."""

    feature: str
    radius: float
    choices: list[Choice]


def tightest_places(part: PartGeometry) -> list[Tightest]:
    """Of the teeth, and of the bore and holes if those are tighter."""
    teeth = _widest(part.contour)
    others = [*([part.bore] if part.bore else []), *(hole.contour for hole in part.holes if hole.name != MARK)]
    holes = min(map(_widest, others), default=_CONVEX)
    found = [("teeth", teeth)] * (teeth < _CONVEX) + [("bore and holes", holes)] * (holes < teeth)
    return [Tightest(feature, width / 2, _choices(width, part)) for feature, width in found]


def _widest(contour: Contour) -> float:
    return 0.0 if contour.turns.min() < -_SHARP else math.floor(min(largest_tool(contour), _CONVEX) * 100 + 1e-4) / 100


def _choices(width: float, part: PartGeometry) -> list[Choice]:
    mill = max((size for size in USUAL_DIAMETERS if size <= width), default=0)
    reach = f"; its reach would be {part.body.width / width:.0f} diameters" if mill else ""
    wire, gap = max(round(width - 2 * _SPARK_GAP, 2), 0), f"with a gap of {_SPARK_GAP:g} mm"
    return [
        Choice("milling", bool(mill) and part.body.width <= LONGEST_REACH * width, f"a tool up to Ø{width:g}{reach}"),
        Choice("wire EDM", wire >= _THINNEST_WIRE, f"a wire up to Ø{wire:g}, {gap}"),
        *(
            Choice(name, width >= least, f"a kerf up to {width:g} mm; usual are {least:g} to {most:g}")
            for name, (least, most) in _KERFS.items()
        ),
    ]
