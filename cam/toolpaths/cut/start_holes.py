"""Where the wire enters each contour, and where it leaves the tab.

The wire is threaded through a *start hole* in the scrap. It cuts round the contour but for the *tab*, which holds the
part, or a hole's *slug*, until the cut-off. A small hole is burnt away whole, and has neither slug nor tab.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from cam.setup.lead_sites import LeadSites, clear_lines, largest_circle
from cam.setup.stock import Stock
from cam.setup.workpiece import as_round, middle
from profiles.base.errors import PitchlineError
from profiles.geometry.contour import Contour
from profiles.geometry.plane import Vectors, at_xy

_USUAL_TAB = 3.0  # mm
_TAB_TIP_SHARE = 0.95  # of a tooth's tip that a tab may take up, unless its length is given
_THINNEST_NECK = 0.15  # mm between the two cuts at a tab
_OTHER_TIP = 1.5  # shortest tabs; a site that is farther off lies on another tip

_LEAD = 2.0  # mm from a start hole's edge to the wall, where there is room
_SHORTEST_LEAD = 0.3  # likewise, where there is little
_LEAD_SHARE = 0.6  # of a hole's inscribed radius that a lead may use
_LEAD_MARGIN = 0.01  # mm by which the lead from a given start hole clears the walls
_RETRACT_MARGIN = 0.05  # mm by which the retracted wire clears its own kerf
_LARGEST_CENTRED = 30.0  # mm; a round hole up to this size is started from its centre
_DRILLS_PER_MM = 10  # drills come in steps of 0.1 mm

_BEYOND_EDGE = 2.0  # mm outside the stock, where a cut from its edge starts
_EDGE_SEARCH_STEPS = 40  # each shrinks the miss by a factor that depends on the angle of the edge
_DETOUR_FACTOR = 1.3  # a lead from the edge may be this many times as long as the shortest ...
_DETOUR_LENGTH = 2.0  # ... and this many mm more


class LeadPoint(NamedTuple):
    """A point of the `wall`, and the `approach` point in the scrap from which a lead goes square to it."""

    wall: complex
    approach: complex


class Site(NamedTuple):
    """How the wire gets to one contour: it is threaded at `start`, and cuts from `first` round to `last`.

    The tab runs on from `last` to `first`, and is `tab` mm long. Without a tab they are one point. `drill` is the start
    hole's diameter, or 0 if the wire starts outside the stock.
    """

    contour: Contour
    start: complex
    drill: float
    first: LeadPoint
    last: LeadPoint
    tab: float


@dataclass(frozen=True, eq=False)
class StartHolePlanner:
    """Chooses the start hole, leads and tab for each contour. Lengths are in mm."""

    walls: Contour  # all the parts' edges
    offset: float  # of the rough cut
    drill: float  # the start holes' diameter, where there is room
    least_drill: float  # the smallest through which the wire can be threaded
    tab: float | None  # on outlines; None for the usual length
    edge: Stock | None  # the stock, if outlines are entered from outside it
    islands: Mapping[Contour, Sequence[Contour]] = field(default_factory=dict)  # the parts in each hole that has any
    centred: bool = True  # whether a round hole is started from its centre, however far that is from its wall

    def site(self, contour: Contour, given: complex | None, slugless: bool) -> Site:
        """Plan the entry to a contour, from the user's start hole if one is `given`. A `slugless` hole gets no tab."""
        is_hole = contour.area < 0
        centre, inscribed_radius = largest_circle(contour) if is_hole else (0j, np.inf)
        lead_length = min(self.drill / 2 + _LEAD, _LEAD_SHARE * inscribed_radius)
        retract = min(2 * self.offset + _RETRACT_MARGIN, inscribed_radius)

        sites = LeadSites.of(contour).backed(self.walls)
        has_islands = contour in self.islands
        is_island = any(contour in outlines for outlines in self.islands.values())
        edge = None if is_hole or is_island else self.edge
        if has_islands or not is_hole:
            sites, lead_length = self._with_free_scrap(sites, lead_length, retract if given is not None else None, edge)
        if given is not None and not slugless:
            sites = self._in_sight_of(given, sites, retract)

        if slugless:
            wanted_tab: float | None = 0.0
        elif is_hole:
            wanted_tab = None  # the usual length
        else:
            wanted_tab = self.tab
        tab_start, tab_end, tab_length = self._place_tab(sites, given, wanted_tab)
        points, normals = sites.at([tab_end, tab_start])
        first = LeadPoint(points[0], points[0] + retract * normals[0])
        last = LeadPoint(points[1], points[1] + retract * normals[1])

        circle = None if has_islands else as_round(contour)
        if given is not None:
            start = given
        elif circle and (slugless or (self.centred and circle.diameter <= _LARGEST_CENTRED)):
            start = middle(contour)
        elif slugless:
            start = centre
        elif edge:
            start = complex(_beyond_edge(edge, np.array(points[:1]), np.array(normals[:1]))[0])
        else:
            start = first.wall + lead_length * normals[0]
        start = complex(np.round(start, 3))  # as the set-up sheet states it
        return Site(contour, start, self._drill_at(start), first, last, tab_length)

    def _drill_at(self, start: complex) -> float:
        """The diameter of the start hole at that point, or 0 if it lies outside the stock."""
        if self.edge is not None and self.edge.beyond(np.array([start]))[0] > self.offset:
            return 0.0
        to_wall = float(self.walls.signed_distance(np.array([start]))[0][0])
        leaving_a_lead = np.floor(2 * _DRILLS_PER_MM * (to_wall - _SHORTEST_LEAD)) / _DRILLS_PER_MM
        half_way_to_wall = np.floor(_DRILLS_PER_MM * to_wall + 1e-6) / _DRILLS_PER_MM
        largest = max(leaving_a_lead, half_way_to_wall)
        return float(max(min(self.drill, largest), self.least_drill))

    def _with_free_scrap(
        self, sites: LeadSites, lead: float, retract: float | None, edge: Stock | None
    ) -> tuple[LeadSites, float]:
        """The sites that have scrap in front for a start hole, and the length of the `lead` to that.

        The lead is shorter where the scrap is narrow. With the user's own start hole, there need only be room to
        `retract`. From the `edge` of the stock, the way must be clear and short.
        """
        sites = sites.with_room(self.tab or _USUAL_TAB)
        kerf = 2 * self.offset
        reachable = np.ones(len(sites.points), bool)
        if edge:
            starts = _beyond_edge(edge, sites.points, sites.normals)
            reachable = clear_lines(self.walls, sites.points + 2 * kerf * sites.normals, starts, kerf)
            lengths = np.abs(starts - sites.points)
        for drill, length in ((self.drill, lead), (self.least_drill, min(lead, self.least_drill / 2 + _SHORTEST_LEAD))):
            scrap_needed = length + drill / 2 if retract is None else retract
            clear = reachable & sites.has_clear_lead(self.walls, scrap_needed + _SHORTEST_LEAD, kerf)
            if edge:
                clear &= lengths <= _DETOUR_FACTOR * lengths[clear].min(initial=np.inf) + _DETOUR_LENGTH
            if clear.any():
                return sites.only(clear), length
        raise PitchlineError(
            f"the part at {at_xy(sites.points[0])} has no free scrap to start from. "
            "Lay the parts out with --spacing, or give its place in `start_holes`.",
            where=sites.points[0],
        )

    def _in_sight_of(self, start: complex, sites: LeadSites, retract: float) -> LeadSites:
        """The sites to whose approach points the wire can go straight from a start hole."""
        sites = sites.with_room(self.tab or _USUAL_TAB)
        approaches = sites.points + retract * sites.normals
        clear = clear_lines(self.walls, np.full(len(approaches), start), approaches, self.offset + _LEAD_MARGIN)
        if not clear.any():
            raise PitchlineError(
                f"no straight lead goes from the start hole at {at_xy(start)} to a tip. Move it.",
                option="start_holes",
                where=start,
            )
        return sites.only(clear)

    def _place_tab(self, sites: LeadSites, given: complex | None, wanted: float | None) -> tuple[float, float, float]:
        """The tab's start and end, as distances round the contour, and its length.

        It lies on the tip nearest to a `given` start hole, or else on the longest.
        """
        longest = float(sites.room.max())
        shortest = 2 * self.offset + _THINNEST_NECK
        if wanted:
            _require_tab_fits(wanted, shortest, longest)
        length = min(_USUAL_TAB, round(_TAB_TIP_SHARE * longest, 2)) if wanted is None else wanted

        # Rounded, so that noise in the last digits never picks another of several equal teeth.
        merit = sites.room.round(3) if given is None else -np.abs(sites.points - given)
        best = int(np.where(sites.room >= min(length, longest), merit, -np.inf).argmax())
        along = float(sites.along[best])
        if wanted is not None or length >= shortest:
            return along - length / 2, along + length / 2, length

        # The tips are too narrow, so the tab spans a gap, from the tip before to this one.
        all_sites = LeadSites.of(sites.contour).with_room(length)
        behind = (along - all_sites.along) % sites.contour.length.sum()
        on_other_tip = np.abs(all_sites.points - sites.points[best]) > _OTHER_TIP * shortest
        length = float(behind[on_other_tip].min()) if on_other_tip.any() else shortest
        return along - length, along, length


def _require_tab_fits(length: float, shortest: float, longest: float) -> None:
    if length > longest:
        room = np.floor(100 * longest) / 100
        raise PitchlineError(
            f"a tab of {length:g} mm is longer than its tooth tip, which has room for {room:.2f} mm. "
            "Shorten it, or leave `tab` out.",
            option="tab",
        )
    if length < shortest:
        raise PitchlineError(
            f"a tab of {length:g} mm would be burnt through. Give {shortest:.2f} mm or more.", option="tab"
        )


def _beyond_edge(stock: Stock, points: Vectors, normals: Vectors) -> Vectors:
    """Where the normal from each point has come _BEYOND_EDGE out of the stock."""
    for _ in range(_EDGE_SEARCH_STEPS):
        points = points + (_BEYOND_EDGE - stock.beyond(points)) * normals
    return points
