"""The surface that a part's solid should have, worked out from its outlines and without the CAD kernel.

It is made of upright *walls*, the *flares* of fused flanges, the holes for set screws, and flat faces at the levels
where walls end. Points have the shape (n, 3), in mm and in the part's frame.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from cam.cad.checks import part_contours
from profiles.base.error_budget import OUTLINE_LIMIT, REFERENCE_ACCURACY
from profiles.base.errors import PitchlineError
from profiles.drives.belt_solid import BeltBacking
from profiles.geometry.contour import Contour
from profiles.geometry.plane import Floats, Mask, Vectors, at_polar, to_vectors
from profiles.geometry.segments import joined
from profiles.parts.arc_fit import fit_contour
from profiles.parts.flanges import edge_pieces
from profiles.parts.part import Flanges, PartGeometry, hole_bottom

_POINTS_AT_ONCE = 64  # in the search for a wall, which the first few points usually end


class UprightWall(NamedTuple):
    """A contour, extruded from the level `bottom` up to `top`."""

    contour: Contour
    bottom: float
    top: float


class Flare(NamedTuple):
    """The slope of a flange. It runs `run` outwards from the contour `shoulder` at the level `face`, to `knee`."""

    shoulder: Contour
    run: float
    face: float
    knee: float

    def distances(self, points: Floats) -> Floats:
        """How far each point lies from the slope, or infinity if it is not between its levels."""
        distances = np.full(len(points), np.inf)
        beside = _between(points, min(self.face, self.knee), max(self.face, self.knee))
        if beside.any():
            outwards, _ = self.shoulder.signed_distance(to_vectors(points[beside]))
            # In a section square to the shoulder, as outwards + i·z, the slope is a line from 0 to `slope`.
            slope = complex(self.run, self.knee - self.face)
            position = outwards + 1j * (points[beside, 2] - self.face)
            distances[beside] = np.abs(position - slope * (position / slope).real.clip(0, 1))
        return distances


class ScrewHole(NamedTuple):
    """A level hole from the part's axis along the unit vector `direction`, out to `length`."""

    direction: complex
    level: float
    radius: float
    length: float

    def across(self, points: Floats) -> Vectors:
        """Each point as it is seen along the hole: sideways + i·upwards from its centre line."""
        return (to_vectors(points) / self.direction).imag + 1j * (points[:, 2] - self.level)

    def distances(self, points: Floats) -> Floats:
        """How far each point lies from the hole's wall."""
        along = (to_vectors(points) / self.direction).real
        return np.hypot(np.abs(self.across(points)) - self.radius, along - along.clip(0, self.length))


class Passage(NamedTuple):
    """The centre line of a hole, from `start` to `end`. No face may cross it."""

    start: Floats
    end: Floats

    @classmethod
    def between(cls, start: complex, start_level: float, end: complex, end_level: float) -> "Passage":
        """The line between two places at their levels, and a little beyond, to meet a skin over either mouth."""
        first = np.array([start.real, start.imag, start_level])
        last = np.array([end.real, end.imag, end_level])
        beyond = OUTLINE_LIMIT * (last - first) / np.linalg.norm(last - first)
        return cls(first - beyond, last + beyond)

    def blocked(self) -> PitchlineError:
        """The refusal of a solid that has a face across this line."""
        where = complex(self.end[0], self.end[1])
        return PitchlineError(f"Its hole at {at_polar(where)} does not go right through.", where=where)


@dataclass(frozen=True, eq=False)
class WantedSurface:
    """Everything that bounds a solid, but for its flat faces; and the `passages` that those must leave open."""

    walls: tuple[UprightWall, ...]
    flares: tuple[Flare, ...] = ()
    screw_holes: tuple[ScrewHole, ...] = ()
    passages: tuple[Passage, ...] = ()

    @classmethod
    def of_part(cls, part: PartGeometry) -> "WantedSurface":
        """The surface of a part with its hub and fused flanges."""
        bottom, hub_top, top = part.levels
        contours = part_contours(part)
        hole_count = len(part.holes) + (1 if part.bore else 0)
        walls = [UprightWall(contour, 0.0, part.body.width) for contour in contours[: len(contours) - hole_count]]
        if part.bore:
            walls.append(UprightWall(part.bore, bottom, top))
        for hole in part.holes:
            walls.append(UprightWall(hole.contour, hole_bottom(part, hole), top))

        screw_holes = []
        if hub := part.hub:
            walls.append(UprightWall(Contour.circle(0j, hub.diameter / 2), bottom, hub_top))
            for direction in hub.directions:
                screw_holes.append(ScrewHole(direction, part.screw_level, hub.drill / 2, hub.diameter / 2))

        flares: list[Flare] = []
        if part.fused_flanges:
            edges, flares = _flange_surfaces(part, part.fused_flanges)
            walls += edges
        return cls(tuple(walls), tuple(flares), tuple(screw_holes), _passages(part, screw_holes))

    @classmethod
    def of_belt(cls, belt: BeltBacking) -> "WantedSurface":
        """The surface of a belt's backing, in the assembly's frame."""
        contours = [fit_contour(pieces, REFERENCE_ACCURACY) for pieces in (belt.outside, belt.inside)]
        return cls(tuple(UprightWall(contour, 0.0, belt.width) for contour in contours))

    @property
    def levels(self) -> Floats:
        """The levels at which there may be flat faces."""
        return np.unique([level for wall in self.walls for level in (wall.bottom, wall.top)])

    def distances(self, points: Floats) -> Floats:
        """How far each point lies from the nearest wall at its level, flare or screw hole."""
        distances = self._wall_distances(points)
        for flare in self.flares:
            distances = np.minimum(distances, flare.distances(points))
        for hole in self.screw_holes:
            distances = np.minimum(distances, hole.distances(points))
        return distances

    def require_all_present(self, points: Floats) -> None:
        """Refuse a solid unless these points of its edges show both ends of every wall, and every screw hole.

        That is enough for a closed solid that lies on this surface and leaves its passages open: it cannot hold only a
        piece of a wall.
        """
        for wall in self.walls:
            for level in (wall.bottom, wall.top):
                if not _touches(wall.contour, to_vectors(points[_between(points, level, level)])):
                    where = wall.contour.start[0]
                    problem = f"It lacks the contour through {at_polar(where)} at z = {level:z.3f}."
                    raise PitchlineError(problem, where=where)
        for hole in self.screw_holes:
            on_wall = hole.across(points[hole.distances(points) <= OUTLINE_LIMIT])
            quadrants = set(zip(on_wall.real > 0, on_wall.imag > 0, strict=True))
            if len(quadrants) < 4:  # the edges of other faces may cross its place, but do not go round it
                where = hole.direction * hole.length
                raise PitchlineError(f"It lacks the set screw's hole at {at_polar(where)}.", where=where)

    def _wall_distances(self, points: Floats) -> Floats:
        """Points are grouped in bands of levels that the same walls reach, so that each band needs one query."""
        distances = np.zeros(len(points))
        bottoms, tops = np.array([(wall.bottom, wall.top) for wall in self.walls]).T
        band_limits = np.unique([*(bottoms - OUTLINE_LIMIT), *(tops + OUTLINE_LIMIT)])
        bands = np.searchsorted(band_limits, points[:, 2])
        for band in np.unique(bands):
            chosen = np.flatnonzero(bands == band)
            level = points[chosen[0], 2]
            # Above or below all walls, the nearest in height count.
            beyond = np.abs(level - np.clip(level, bottoms, tops))
            reaching = np.flatnonzero(beyond <= max(beyond.min(), OUTLINE_LIMIT))
            walls = joined([self.walls[index].contour for index in reaching])
            sideways = walls.nearest(to_vectors(points[chosen])).distance
            z = points[chosen, 2]
            vertical = z - z.clip(bottoms[reaching].min(), tops[reaching].max())
            distances[chosen] = np.hypot(sideways, vertical)
        return distances


def _passages(part: PartGeometry, screw_holes: list[ScrewHole]) -> tuple[Passage, ...]:
    bottom, _, top = part.levels
    centres = [hole.centre for hole in part.holes]
    if part.bore:
        centres.append(0j)
    upright = [Passage.between(centre, bottom, centre, top) for centre in centres]
    level = [Passage.between(0j, hole.level, hole.direction * hole.length, hole.level) for hole in screw_holes]
    return (*upright, *level)


def _flange_surfaces(part: PartGeometry, flanges: Flanges) -> tuple[list[UprightWall], list[Flare]]:
    shoulder = fit_contour(edge_pieces(part, flanges.shoulder), REFERENCE_ACCURACY)
    edge = fit_contour(edge_pieces(part, flanges.reach), REFERENCE_ACCURACY)
    walls = []
    flares = []
    for face, outwards in ((0.0, -1), (part.body.width, 1)):
        knee = face + outwards * flanges.flare
        back = face + outwards * flanges.thickness
        walls.append(UprightWall(shoulder, face, face))  # of no height: the crease where the flare begins
        walls.append(UprightWall(edge, min(knee, back), max(knee, back)))
        flares.append(Flare(shoulder, flanges.reach - flanges.shoulder, face, knee))
    return walls, flares


def _between(points: Floats, bottom: float, top: float) -> Mask:
    return (points[:, 2] >= bottom - OUTLINE_LIMIT) & (points[:, 2] <= top + OUTLINE_LIMIT)


def _touches(contour: Contour, points: Vectors) -> bool:
    """Whether any of the points lies on the contour. Those nearest to its start are tried first."""
    ordered = points[np.abs(points - contour.start[0]).argsort()]
    for first in range(0, len(ordered), _POINTS_AT_ONCE):
        if contour.nearest(ordered[first : first + _POINTS_AT_ONCE]).distance.min() <= OUTLINE_LIMIT:
            return True
    return False
