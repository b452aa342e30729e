"""Where the wire enters each contour, and where it leaves the tab."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from cam.setup.lead_sites import LeadSites, clear_lines, largest_circle
from cam.setup.stock import Stock
from cam.setup.workpiece import as_round, middle
from profiles.base.errors import PitchlineError
from profiles.geometry.contour import Contour
from profiles.geometry.plane import at_xy

_USUAL_TAB = 3.0  # mm
_THINNEST_NECK = 0.15  # mm between the two cuts at a tab
_BESIDE_HOLE = 0.3  # mm from a start hole's edge to the wall
_LEAD = 2.0  # mm from a start hole's edge to the wall, where there is room
_OUTSIDE = 2.0  # mm beyond the stock's edge
_LARGEST_CENTRED = 30.0  # mm; a round hole up to this size is started from its centre
_BLOCKED = "Move the parts apart, or give its place in `start_holes`."


class End(NamedTuple):
    """A point of the wall, and the place in the scrap from which a lead goes square to it."""

    wall: complex
    approach: complex


class Site(NamedTuple):
    """The cut runs from the `first` end round to the `last`, and the tab on from there. Without a tab they are one.

    `drill` is the start hole's diameter, or 0 outside the stock.
    """

    contour: Contour
    start: complex
    drill: float
    first: End
    last: End
    tab: float


@dataclass(frozen=True, eq=False)
class StartHolePlanner:
    """`walls` are all the parts' edges, and `offset` is the rough cut's. `edge` is a stock to enter from outside."""

    walls: Contour
    offset: float
    drill: float
    least_drill: float
    tab: float | None
    edge: Stock | None

    def site(self, contour: Contour, given: complex | None, slugless: bool) -> Site:
        is_hole, back = contour.area < 0, 2 * self.offset + 0.05
        centre, room = largest_circle(contour) if is_hole else (0j, np.inf)
        reach = min(self.drill / 2 + _LEAD, 0.6 * room)
        back, tips = min(back, room), LeadSites.of(contour)
        tips = tips if is_hole else self._reachable(tips, back if given is not None else reach + self.drill / 2)
        if given is not None and not slugless:
            tips = self._near(tips, given, back)
        (last, first), tab = self._tab(tips, given, 0.0 if slugless else None if is_hole else self.tab)
        points, normals = tips.at([first, last])
        ends = [End(point, point + back * normal) for point, normal in zip(points, normals, strict=True)]
        circle = as_round(contour)
        if given is not None:
            start = given
        elif slugless or (circle and circle.diameter <= _LARGEST_CENTRED):
            start = middle(contour) if circle else centre
        elif self.edge and not is_hole:
            start = complex(self._outside(np.array(points[:1]), np.array(normals[:1]))[0])
        else:
            start = points[0] + reach * normals[0]
        start = complex(np.round(start, 3))
        free = float(self.walls.signed_distance(np.array([start]))[0][0])
        drill = min(self.drill, max(np.floor(20 * (free - _BESIDE_HOLE)) / 10, np.floor(10 * free + 1e-6) / 10))
        drill = max(drill, self.least_drill)
        outside = self.edge is not None and self.edge.beyond(np.array([start]))[0] > self.offset
        return Site(contour, start, 0.0 if outside else float(drill), ends[0], ends[1], tab)

    def _outside(self, points: np.ndarray, normals: np.ndarray) -> np.ndarray:
        assert self.edge
        ends = points
        for _ in range(40):
            ends = ends + (_OUTSIDE - self.edge.beyond(ends)) * normals
        return ends

    def _reachable(self, tips: LeadSites, reach: float) -> LeadSites:
        tips = tips.roomy(self.tab or _USUAL_TAB)
        clear = tips.clear(self.walls, reach + _BESIDE_HOLE, 2 * self.offset)
        if self.edge:
            ends, width = self._outside(tips.points, tips.normals), 2 * self.offset
            clear &= clear_lines(self.walls, tips.points + 2 * width * tips.normals, ends, width)
            lengths = np.abs(ends - tips.points)
            clear &= lengths <= 1.3 * lengths[clear].min(initial=np.inf) + 2
        if not clear.any():
            raise PitchlineError(f"the part at {at_xy(tips.points[0])} has no free scrap to start from. {_BLOCKED}")
        return tips.only(clear)

    def _near(self, tips: LeadSites, given: complex, back: float) -> LeadSites:
        tips = tips.roomy(self.tab or _USUAL_TAB)
        ends = tips.points + back * tips.normals
        clear = clear_lines(self.walls, np.full(len(ends), given), ends, self.offset + 0.01)
        if not clear.any():
            raise PitchlineError(f"no straight lead goes from the start hole at {at_xy(given)} to a tip. Move it.")
        return tips.only(clear)

    def _tab(self, tips: LeadSites, given: complex | None, asked: float | None) -> tuple[tuple[float, float], float]:
        """Its ends, as distances round the contour, and its length."""
        longest, least = float(tips.room.max()), 2 * self.offset + _THINNEST_NECK
        if asked and asked > longest:
            raise PitchlineError(
                f"a tab of {asked:g} mm is longer than its tooth tip, which has room for "
                f"{np.floor(100 * longest) / 100:.2f} "
                "mm. Shorten it, or leave `tab` out."
            )
        if asked and asked < least:
            raise PitchlineError(f"a tab of {asked:g} mm would be burnt through. Give {least:.2f} mm or more.")
        tab = min(_USUAL_TAB, round(0.95 * longest, 2)) if asked is None else asked
        # Rounded, so that noise in the last digits never picks another of several equal teeth.
        merit = tips.room.round(3) if given is None else -np.abs(tips.points - given)
        best = int(np.where(tips.room >= min(tab, longest), merit, -np.inf).argmax())
        along = float(tips.along[best])
        if asked is not None or tab >= least:
            return (along - tab / 2, along + tab / 2), tab
        # The tips are too narrow, so the tab spans a gap, from the tip before to this one.
        every = LeadSites.of(tips.contour).roomy(tab)
        behind = (along - every.along) % tips.contour.length.sum()
        apart = np.abs(every.points - tips.points[best]) > 1.5 * least
        tab = float(behind[apart].min()) if apart.any() else least
        return (along - tab, along), tab
