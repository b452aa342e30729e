"""Picking end mills and drills for a workpiece."""

from bisect import bisect_left
from collections.abc import Sequence

import numpy as np

from cam.setup.tools import Tool
from cam.setup.workpiece import Workpiece, as_round
from cam.verification.wall import LEFT_LIMIT, Wall
from profiles.base.errors import PitchlineError
from profiles.geometry.offset import offset
from profiles.geometry.plane import to_xy
from profiles.geometry.region import Region
from profiles.geometry.segments import joined

_ROUGHER = 1 / 8  # of the largest part's size, at most
_WORTH_A_CHANGE, _WIDEST_STEP = 1.9, 4.5  # ratios of two diameters


def chosen_tools(work: Workpiece, library: Sequence[Tool]) -> list[Tool]:
    """The largest end mill that finishes every wall, larger ones to rough, and drills for holes of their size."""
    long_enough = [tool for tool in library if tool.reach is None or tool.reach >= work.depth]
    sizes = {hole: circle.diameter for hole in work.holes if (circle := as_round(hole))}
    drills = {
        hole: t for hole in sizes for t in long_enough if t.kind == "drill" and abs(sizes[hole] - t.diameter) < 0.001
    }
    mills = sorted(
        {t.diameter: t for t in reversed(long_enough) if t.kind != "drill"}.values(), key=lambda t: -t.diameter
    )
    if not mills:
        raise PitchlineError(f"no end mill in the tool file reaches {work.depth:g} mm. Add one.")
    largest = max(
        max(np.ptp(to_xy(outer.polyline(0.1)), axis=0).max() for outer in work.outers) * _ROUGHER, 3, mills[-1].diameter
    )
    mills = [tool for tool in mills if tool.diameter <= largest]
    region = Region.of([*work.outers, *(hole for hole in work.holes if hole not in drills and hole not in work.marks)])
    wall = Wall(region)

    def finishes(tool: Tool) -> bool:
        swept = [(joined(offset(region, tool.diameter / 2)), tool.diameter / 2)]
        return wall.leftovers(swept, wall.left(swept))[0].thickness < LEFT_LIMIT / 2

    chosen = [mills[min(bisect_left(mills, True, key=finishes), len(mills) - 1)]]
    while larger := [tool for tool in mills if tool.diameter >= _WORTH_A_CHANGE * chosen[0].diameter]:
        chosen.insert(0, next((t for t in larger if t.diameter <= _WIDEST_STEP * chosen[0].diameter), larger[-1]))
    return [*dict.fromkeys(drills.values()), *chosen]
