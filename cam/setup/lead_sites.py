"""Where a lead or a tab may touch a contour: on a tooth's tip or a plain stretch, and never on a flank."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import shapely

from profiles.geometry.contour import Contour
from profiles.geometry.plane import Floats, Mask, Vectors, to_xy

_TIP_TURN = math.radians(30)  # to each side of a tip's middle
_CORNER = math.radians(8)
_MOST_PLACES = 3000
_OPEN = 0.6  # of a hole's largest circle must fit in front of a tip


def largest_circle(hole: Contour) -> tuple[complex, float]:
    """Its centre and radius."""
    shape = shapely.Polygon(to_xy(hole.polyline(0.002)))
    centre = complex(*shapely.maximum_inscribed_circle(shape, math.sqrt(shape.area) / 1000).coords[0])
    middle = complex(*shape.centroid.coords[0])
    rooms = hole.signed_distance(np.array([middle, centre]))[0]
    return (middle, float(rooms[0])) if rooms[0] > 0.99 * rooms[1] else (centre, float(rooms[1]))


@dataclass(frozen=True, eq=False)
class LeadSites:
    """Places at distances `along` a contour, in order. At each, a tab may be as long as `room`."""

    contour: Contour
    along: Floats
    points: Vectors
    normals: Vectors
    room: Floats

    @classmethod
    def of(cls, contour: Contour) -> "LeadSites":
        lengths = np.tile(contour.length, 3)
        lap, ends = contour.length.sum(), np.cumsum(lengths)
        # How far the wall has turned, either way, from the start of the lap before. A corner ends any tip.
        corners = np.tile(np.where(np.abs(contour.turns) > _CORNER, 2 * _TIP_TURN, np.abs(contour.turns)), 3)
        turned = np.cumsum(np.column_stack([corners, np.tile(np.abs(contour.sweep), 3)]).ravel() + 1e-12)
        distance = np.column_stack([ends - lengths, ends]).ravel() - lap
        even = np.linspace(0, lap, min(_MOST_PLACES, math.ceil(lap / 0.05)), endpoint=False)
        along = np.sort(np.append(even, np.cumsum(contour.length) - contour.length / 2))
        here = np.interp(along, distance, turned)
        behind, ahead = (np.interp(here + side * _TIP_TURN, turned, distance) for side in (-1, 1))
        room = 2 * np.minimum(along - behind, ahead - along)
        points, normals = contour.at_distance(along)
        if contour.area > 0:
            hull = shapely.MultiPoint(to_xy(contour.polyline(0.001))).convex_hull.exterior
            depth = shapely.distance(hull, shapely.points(to_xy(points)))
            exposed = depth <= 0.01 + room / 20
        else:
            reach = _OPEN * largest_circle(contour)[1]
            exposed = contour.signed_distance(points + reach * normals)[0] > 0.98 * reach
        return cls(contour, along, points, normals, room).only(exposed if exposed.any() else room >= 0)

    def only(self, chosen: Mask) -> "LeadSites":
        return LeadSites(self.contour, self.along[chosen], self.points[chosen], self.normals[chosen], self.room[chosen])

    def roomy(self, wanted: float) -> "LeadSites":
        """Those with the room wanted, or else with nearly the most."""
        return self.only(self.room >= min(wanted, 0.9 * self.room.max()))

    def clear(self, walls: Contour, reach: float, width: float) -> Mask:
        """Whether a straight lead that long and wide keeps off all other `walls`."""
        return clear_lines(walls, self.points + width * self.normals, self.points + reach * self.normals, 0.9 * width)

    def at(self, distances: Sequence[float]) -> tuple[list[complex], list[complex]]:
        points, normals = self.contour.at_distance(np.array(distances))
        return points.tolist(), normals.tolist()


def clear_lines(walls: Contour, starts: Vectors, ends: Vectors, width: float, step: float | None = None) -> Mask:
    """Whether each line keeps `width` off the walls, found by stepping as far along it as is known to be free."""
    lengths, done, clear = np.abs(ends - starts), np.zeros(len(starts)), np.ones(len(starts), bool)
    going = np.arange(len(starts))
    while going.size:
        shares = (done[going] / np.maximum(lengths[going], 1e-12)).clip(max=1)
        spare = walls.signed_distance(starts[going] + shares * (ends - starts)[going])[0] - width
        clear[going] = spare > 0
        done[going] += np.maximum(spare, step or width / 2)
        going = going[(spare > 0) & (shares < 1)]
    return clear
