"""Where a lead or a tab may touch a contour: on a tooth's tip or a plain stretch, and never on a flank.

A *lead* is the move that takes a wire or beam from the scrap to the wall. Both leads and tabs leave a mark.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import shapely

from profiles.geometry.contour import Contour
from profiles.geometry.plane import Floats, Mask, Vectors, to_xy
from profiles.geometry.segments import Segments

_TIP_TURN = math.radians(30)  # that the wall may turn to each side of a tip's middle
_CORNER_TURN = math.radians(8)  # a sharper vertex ends a tip
_SITE_SPACING = 0.05  # mm between the places that are tried
_MOST_SITES = 3000  # on a long contour the spacing grows instead
_HULL_ACCURACY = 0.001  # mm
_ON_HULL = 0.01  # mm; a site this near to the convex hull is on a tip
_ROOM_PER_DEPTH = 20  # a site may lie deeper by 1 mm for this many mm of room, as on a long, slightly hollow side
_OPEN_SHARE = 0.6  # of a hole's inscribed radius must be free in front of a tip
_OPEN_FIT = 0.98  # of that radius counts as all of it
_ROOMY_SHARE = 0.9  # of the most room at any site will do, where none has the room wanted
_LEAD_CLEARANCE_SHARE = 0.9  # of a lead's clearance is tested, so that its own wall does not block it
_BACKING = 0.5  # mm; half of the material that a tab needs behind it
_CIRCLE_ACCURACY = 0.002  # mm, of the polygon in which the largest circle is sought
_CENTROID_SHARE = 0.99  # of the largest radius; a circle about the centroid that has it is preferred


def largest_circle(hole: Contour) -> tuple[complex, float]:
    """The centre and radius of the largest circle that fits into a hole, about its centroid if that is as good."""
    polygon = shapely.Polygon(to_xy(hole.polyline(_CIRCLE_ACCURACY)))
    tolerance = math.sqrt(polygon.area) / 1000
    centre = complex(*shapely.maximum_inscribed_circle(polygon, tolerance).coords[0])
    centroid = complex(*polygon.centroid.coords[0])
    centroid_radius, radius = hole.signed_distance(np.array([centroid, centre]))[0]
    if centroid_radius > _CENTROID_SHARE * radius:
        return centroid, float(centroid_radius)
    return centre, float(radius)


@dataclass(frozen=True, eq=False)
class LeadSites:
    """Places on a contour that a lead or a tab may touch, in order. Each array has one entry for each place.

    `along` is the distance round the contour, and `normals` point into the scrap. `room` is the length of the longest
    tab that can have its middle there, in mm.
    """

    contour: Contour
    along: Floats
    points: Vectors
    normals: Vectors
    room: Floats

    @classmethod
    def of(cls, contour: Contour) -> "LeadSites":
        """Find the sites on a contour's tips. If it has no tips, every place will do."""
        perimeter = contour.length.sum()
        count = min(_MOST_SITES, math.ceil(perimeter / _SITE_SPACING))
        evenly_spaced = np.linspace(0, perimeter, count, endpoint=False)
        segment_middles = np.cumsum(contour.length) - contour.length / 2
        along = np.sort(np.append(evenly_spaced, segment_middles))
        points, normals = contour.at_distance(along)
        sites = cls(contour, along, points, normals, _room_for_tabs(contour, along))
        on_tip = sites._on_tip()
        return sites.only(on_tip if on_tip.any() else sites.room >= 0)

    def only(self, chosen: Mask) -> "LeadSites":
        """The sites that the mask marks."""
        return LeadSites(self.contour, self.along[chosen], self.points[chosen], self.normals[chosen], self.room[chosen])

    def with_room(self, wanted: float) -> "LeadSites":
        """The sites that have room for a tab of the length `wanted`, or else those that have nearly the most."""
        return self.only(self.room >= min(wanted, _ROOMY_SHARE * self.room.max()))

    def backed(self, walls: Contour) -> "LeadSites":
        """The sites that have solid material behind them, so that a tab there would hold; or else all."""
        is_solid = is_backed(self.contour, walls, self.points, self.normals)
        return self.only(is_solid) if is_solid.any() else self

    def has_clear_lead(self, walls: Contour, length: float, clearance: float) -> Mask:
        """Mark the sites from which a square lead of that `length` keeps its `clearance` from all `walls`."""
        starts = self.points + clearance * self.normals
        ends = self.points + length * self.normals
        return clear_lines(walls, starts, ends, _LEAD_CLEARANCE_SHARE * clearance)

    def at(self, distances: Sequence[float]) -> tuple[list[complex], list[complex]]:
        """The points and normals at any distances round the contour."""
        points, normals = self.contour.at_distance(np.array(distances))
        return points.tolist(), normals.tolist()

    def _on_tip(self) -> Mask:
        """An outline's tips lie on its convex hull. A hole's tips face its open middle."""
        if self.contour.area > 0:
            hull = shapely.MultiPoint(to_xy(self.contour.polyline(_HULL_ACCURACY))).convex_hull.exterior
            depth = shapely.distance(hull, shapely.points(to_xy(self.points)))
            return depth <= _ON_HULL + self.room / _ROOM_PER_DEPTH
        radius = _OPEN_SHARE * largest_circle(self.contour)[1]
        return self.contour.signed_distance(self.points + radius * self.normals)[0] > _OPEN_FIT * radius


def is_backed(contour: Segments, walls: Contour, points: Vectors, normals: Vectors) -> Mask:
    """Mark the points of a contour behind which no other of the `walls` lies so near that it weakens a tab."""
    behind = points - _BACKING * normals
    return -walls.signed_distance(behind)[0] > contour.nearest(behind).distance - _ON_HULL


def _room_for_tabs(contour: Contour, along: Floats) -> Floats:
    """The length of the stretch about each place within which the wall turns by at most _TIP_TURN to each side."""
    laps = 3  # one before and one after, so that a stretch may run over the contour's start
    lengths = np.tile(contour.length, laps)
    ends = np.cumsum(lengths)
    distance = np.column_stack([ends - lengths, ends]).ravel() - contour.length.sum()

    # How far the wall has turned, either way, at each of those distances. It must rise strictly, to be inverted.
    at_vertices = np.where(np.abs(contour.turns) > _CORNER_TURN, 2 * _TIP_TURN, np.abs(contour.turns))
    turns = np.column_stack([np.tile(at_vertices, laps), np.tile(np.abs(contour.sweep), laps)]).ravel()
    turned = np.cumsum(turns + 1e-12)

    turned_here = np.interp(along, distance, turned)
    behind = np.interp(turned_here - _TIP_TURN, turned, distance)
    ahead = np.interp(turned_here + _TIP_TURN, turned, distance)
    return 2 * np.minimum(along - behind, ahead - along)


def clear_lines(walls: Contour, starts: Vectors, ends: Vectors, width: float, step: float | None = None) -> Mask:
    """Mark the straight lines, from `starts` to `ends`, that keep `width` off the walls.

    Each line is walked in strides as long as is known to be free, but of at least `step`: by default half the width.
    """
    shortest_stride = step or width / 2
    lengths = np.abs(ends - starts)
    walked = np.zeros(len(starts))
    clear = np.ones(len(starts), bool)
    pending = np.arange(len(starts))
    while pending.size:
        shares = (walked[pending] / np.maximum(lengths[pending], 1e-12)).clip(max=1)
        points = starts[pending] + shares * (ends - starts)[pending]
        margin = walls.signed_distance(points)[0] - width
        clear[pending] = margin > 0
        walked[pending] += np.maximum(margin, shortest_stride)
        pending = pending[(margin > 0) & (shares < 1)]
    return clear
