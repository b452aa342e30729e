"""The walls of a milled part: each must be finished right through the stock, or at a tab down to its top."""

from bisect import bisect_left
from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial

import numpy as np

from cam.setup.lead_sites import largest_circle
from cam.setup.tabs import Tabs
from cam.setup.tools import USUAL_DIAMETERS, Cutter
from cam.setup.workpiece import Workpiece
from cam.verification.finishing import can_finish
from cam.verification.mill_replay import Cut
from cam.verification.stock_map import StockMap
from cam.verification.wall import Leftover, SampledWall, Swept, check_material_left, check_sharp_corners
from profiles.base.checks import Check, at_most
from profiles.base.error_budget import GOUGE_LIMIT, LEFT_LIMIT
from profiles.geometry.contour import Contour
from profiles.geometry.largest_tool import largest_tool
from profiles.geometry.plane import Floats, Mask, at_xy

Z_ROUNDING = 0.003  # mm

_BESIDE_TAB = 0.5  # mm, beyond the finishing tool's diameter, within which a wall may stand as high as the tab
_ABOVE_TABS = 1 / 4  # of the depth: how far down a wall must be cut over a tab, in other people's programs
_MOST_UNDER_TABS = 0.5  # of a contour; if more is not cut through, that is no tab
_FLATTEST_POINT = 0.18  # diameters: the length of a drill's point of 140°
_SMOOTH_TURN = 0.01  # radians; a contour with no sharper inside corner can be finished by a small enough tool ...
_MOST_PLAIN_EDGES = 12  # ... which is worth naming if it has more segments than this, as teeth do


@dataclass(frozen=True, eq=False, kw_only=True)
class WallProof:
    """Judges what the `cuts` leave on the `walls`. Its fields mean what those of a `MillProof` do."""

    cuts: Mapping[Cutter, Cut]
    work: Workpiece
    walls: list[Contour]
    stock: StockMap
    ours: bool
    tabs: Tabs | None
    tab_reach: float
    hold: str | None
    pointed_tools: frozenset[int]

    def checks(self) -> list[Check]:
        """Check the material that is left, and warn of sharp corners and of what may be tabs."""
        wall = SampledWall(self.work.judged(self.walls))
        swept = self._swept_down_to(self.work.depth)
        left = wall.material_left(swept)
        warnings = []
        if self.tabs:
            at_tab = self.tabs.near(wall.points, 2 * self.tab_reach + _BESIDE_TAB)
            at_tab &= self._bears_tabs[wall.owner]
            swept = self._swept_down_to(-self.tabs.top)
            left[at_tab] = wall.material_left(swept, wall.points[at_tab])
        elif not self.ours:
            swept_above_tabs = self._swept_down_to(_ABOVE_TABS * self.work.depth)
            left_above_tabs = wall.material_left(swept_above_tabs)
            is_short = left_above_tabs < left - GOUGE_LIMIT
            at_tab = self._may_be_tabs(wall, is_short)
            if at_tab.any() and not (is_short & ~at_tab).any():
                swept, left = swept_above_tabs, left_above_tabs
                if self.hold != "tabs" or not self._bears_tabs[wall.owner[at_tab]].all():
                    warnings.append(_warn_of_tabs(at_tab.mean(), wall.points[at_tab][0]))
            else:
                left[at_tab] = left_above_tabs[at_tab]

        on_walls, in_corners = wall.leftovers(swept, left)
        if in_corners.where is not None and in_corners.places:
            corners = "corner" if in_corners.places == 1 else "corners"
            problem = (
                f"A round tool leaves up to {in_corners.thickness:.3f} mm in {in_corners.places} sharp inside "
                f"{corners}, most at {at_xy(in_corners.where)}. File or broach there, or draw a radius."
            )
            warnings.append(check_sharp_corners(in_corners, problem))
        return [self._check_material_left(on_walls), *warnings]

    @property
    def _bears_tabs(self) -> Mask:
        """Mark the walls that hold a part by its tabs: outlines, and holes that have a part in them."""
        return np.array([wall.area > 0 or wall in self.work.islands for wall in self.walls])

    def _depths(self, tool: Cutter) -> Floats:
        """How deep the tool's whole diameter goes on each of its segments."""
        return self.cuts[tool].depth - (_FLATTEST_POINT * tool.diameter if tool.number in self.pointed_tools else 0)

    def _swept_down_to(self, depth: float) -> Swept:
        return [
            (cut.paths.select(self._depths(tool) >= depth - Z_ROUNDING), tool.radius) for tool, cut in self.cuts.items()
        ]

    def _may_be_tabs(self, wall: SampledWall, is_short: Mask) -> Mask:
        """Of the points that are not cut through, those on a contour that mostly is. A hole's tabs must hold a slug."""
        at_tab = is_short.copy()
        for number in np.unique(wall.owner[is_short]).tolist():
            own = wall.owner == number
            is_hole = not self._bears_tabs[number]
            has_slug = is_hole and bool(self.stock.stands(np.array([largest_circle(self.walls[number])[0]]))[0])
            if is_short[own].mean() >= _MOST_UNDER_TABS or (is_hole and not has_slug):
                at_tab[own] = False
        return at_tab

    def _check_material_left(self, leftover: Leftover) -> Check:
        where = leftover.where
        if where is None or leftover.thickness <= LEFT_LIMIT:
            return check_material_left(leftover, "")
        place = f"near {at_xy(where)}, beside line {self._nearest_line(where)}"
        reached = self._depth_reached(where)
        short = self.work.depth - reached
        if reached > 0 and short > LEFT_LIMIT:
            problem = (
                f"It stops {round(short, 3):g} mm short in depth {place}: it finishes the wall to Z{-reached:.3f}, "
                f"and the stock is {self.work.depth:g} mm thick. Cut deeper there, or check the depth."
            )
            return check_material_left(leftover._replace(thickness=short), problem)
        return check_material_left(leftover, f"Up to {leftover.thickness:.3f} mm is left {place}. {self._advice()}")

    def _depth_reached(self, point: complex) -> float:
        """The depth down to which the wall is finished at a point; 0 if it is not finished at all."""
        reached = 0.0
        for tool, cut in self.cuts.items():
            depths = self._depths(tool)
            levels = np.unique(depths[depths > reached])
            low, high = 0, len(levels)  # the wall is finished down to each level before `low`
            while low < high:
                middle = (low + high) // 2
                distance = cut.paths.select(depths >= levels[middle]).nearest(np.array([point])).distance[0]
                low, high = (middle + 1, high) if distance <= tool.radius + LEFT_LIMIT else (low, middle)
            reached = float(levels[low - 1]) if low else reached
        return reached

    def _nearest_line(self, point: complex) -> int:
        candidates = []
        for cut in self.cuts.values():
            nearest = cut.paths.nearest(np.array([point]))
            candidates.append((nearest.distance[0], int(cut.line[nearest.segment[0]])))
        _, line = min(candidates)
        return line

    def _advice(self) -> str:
        """A sentence that says what to do about material that is left."""
        toothed = [wall for wall in self.walls if wall.turns.min() > -_SMOOTH_TURN and len(wall) > _MOST_PLAIN_EDGES]
        largest = min((largest_tool(self.work.exact.get(wall, wall)) for wall in toothed), default=np.inf)
        if largest < min(tool.diameter for tool in self.cuts):
            rounded_down = max(np.floor(largest * 100 + 1e-4), 0) / 100
            return f"The largest tool that fits is {rounded_down:.2f} mm: end `tools` with it."
        smallest = min(tool.diameter for tool in self.cuts)
        wall = SampledWall(self.work.judged(self.walls))
        if self.ours or not can_finish(wall, smallest):
            finer = [size for size in USUAL_DIAMETERS if size < smallest]
            first_that_fits = bisect_left(finer, True, key=partial(can_finish, wall))
            if first_that_fits < len(finer):
                return f"A tool of {finer[first_that_fits]:g} mm fits: end `tools` with it."
            return "No usual end mill fits there. Widen it, or cut it by wire."
        return "Check the tools' sizes, the depth and the origin."


def _warn_of_tabs(share_of_wall: float, where: complex) -> Check:
    problem = f"The wall is not cut through near {at_xy(where)}. That is right if it is a tab."
    return at_most("wall under tabs", 100 * share_of_wall, 0, problem, "%", "warn", code="wall-under-tabs", where=where)
