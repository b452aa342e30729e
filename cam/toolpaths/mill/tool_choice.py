"""Picking end mills and drills for a workpiece.

The finishing tool is judged by the proof's own measure of what is left, so that both excuse the same sharp corners. The
program is still proved from its text afterwards.
"""

from bisect import bisect_left
from collections.abc import Sequence

import numpy as np

from cam.setup.tools import Tool
from cam.setup.workpiece import Workpiece, as_round
from cam.verification.finishing import can_finish
from cam.verification.wall import SampledWall
from profiles.base.errors import PitchlineError
from profiles.geometry.contour import Contour
from profiles.geometry.plane import to_xy
from profiles.geometry.region import Region

_SAME_DIAMETER = 0.001  # mm between a drill and its hole
_LARGEST_SHARE = 1 / 8  # of the largest part's size; no end mill is larger ...
_NEVER_TOO_LARGE = 3  # ... unless it has at most this many mm
_SIZE_ACCURACY = 0.1  # mm, to which a part's size is measured
_WORTH_A_CHANGE = 1.9  # a roughing tool has at least this many times the next tool's diameter ...
_WIDEST_STEP = 4.5  # ... and where possible at most this many


def chosen_tools(work: Workpiece, library: Sequence[Tool]) -> list[Tool]:
    """Choose from a `library` the drills for holes of their size, and then the end mills, largest first.

    The last is the largest that finishes every wall, or the smallest if none does. Those before it rough.
    """
    long_enough = [tool for tool in library if tool.reach is None or tool.reach >= work.depth]
    drills = _drills_by_hole(work.holes, [tool for tool in long_enough if tool.kind == "drill"])
    end_mills = _usable_end_mills(work, [tool for tool in long_enough if tool.kind != "drill"])
    milled_holes = [hole for hole in work.holes if hole not in drills and hole not in work.marks]

    chosen = [_finishing_tool(Region.of([*work.outers, *milled_holes]), end_mills)]
    while rougher := _roughing_tool_before(chosen[0], end_mills):
        chosen.insert(0, rougher)
    return [*dict.fromkeys(drills.values()), *chosen]


def _drills_by_hole(holes: Sequence[Contour], drills: Sequence[Tool]) -> dict[Contour, Tool]:
    by_hole = {}
    for hole in holes:
        circle = as_round(hole)
        for drill in drills:
            if circle and abs(circle.diameter - drill.diameter) < _SAME_DIAMETER:
                by_hole[hole] = drill
    return by_hole


def _usable_end_mills(work: Workpiece, end_mills: Sequence[Tool]) -> list[Tool]:
    """The first end mill of each diameter that is not too large for the parts, largest first."""
    if not end_mills:
        raise PitchlineError(f"no end mill in the tool file reaches {work.depth:g} mm. Add one.", option="tool_file")
    by_diameter: dict[float, Tool] = {}
    for tool in end_mills:
        by_diameter.setdefault(tool.diameter, tool)
    part_size = max(np.ptp(to_xy(outer.polyline(_SIZE_ACCURACY)), axis=0).max() for outer in work.outers)
    largest = max(part_size * _LARGEST_SHARE, _NEVER_TOO_LARGE, min(by_diameter))
    return [by_diameter[diameter] for diameter in sorted(by_diameter, reverse=True) if diameter <= largest]


def _finishing_tool(region: Region, end_mills: Sequence[Tool]) -> Tool:
    wall = SampledWall(region)
    first_that_finishes = bisect_left(end_mills, True, key=lambda tool: can_finish(wall, tool.diameter))
    return end_mills[min(first_that_finishes, len(end_mills) - 1)]


def _roughing_tool_before(tool: Tool, end_mills: Sequence[Tool]) -> Tool | None:
    larger = [other for other in end_mills if other.diameter >= _WORTH_A_CHANGE * tool.diameter]
    if not larger:
        return None
    near_enough = [other for other in larger if other.diameter <= _WIDEST_STEP * tool.diameter]
    return near_enough[0] if near_enough else larger[-1]
