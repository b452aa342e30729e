"""Cuts against the wall that they should leave: how deep they gouge it, and how much they leave on it.

This module measures distances between the wall and the paths that were read back. It never offsets a contour, so a
fault in building an offset shows here. It does share the measuring with the offset: `Segments.nearest` and
`Contour.signed_distance`, and the points of a segment that those rest on. A fault in them could hide in both, so
tests/cam/verification/test_wall.py holds them, and both results of this module, against shapely.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.ndimage import binary_dilation

from cam.verification.corners import Corners
from cam.verification.findings import Peak, ProgramPlace
from cam.verification.mill_replay import Cut
from profiles.base.checks import Check, at_most
from profiles.base.error_budget import GOUGE_LIMIT, GOUGE_SAMPLING_ERROR, LEFT_LIMIT
from profiles.geometry.contour import Contour
from profiles.geometry.plane import Floats, Indices, Mask, Vectors, at_xy, to_xy
from profiles.geometry.region import Region
from profiles.geometry.segments import Segments

__all__ = [
    "GOUGE_LIMIT",
    "Leftover",
    "SampledWall",
    "Swept",
    "check_gouge",
    "check_material_left",
    "check_sharp_corners",
    "gouge",
]

_MOST_SAMPLES = 20_000  # on one segment of a path
_WALL_STEP = 0.08  # mm between the points of a wall
_PEAK_SAMPLES = 401  # within one such step to each side of the worst point
_FINISHED = LEFT_LIMIT / 2  # mm; a point of the wall with no more on it needs no closer look

_CORNER_FRINGE = 3  # points to each side of a corner, over which what is left fades out

Swept = Sequence[tuple[Segments, float]]  # paths, each with its tool's radius


class Leftover(NamedTuple):
    """Material that stands on a wall: its greatest `thickness` in mm, and the point of the wall `where` that is.

    `places` counts the separate stretches on which it is over the limit.
    """

    thickness: float = 0.0
    where: complex | None = None
    places: int = 0


def gouge(cuts: Sequence[tuple[Cut, float]], wall: Region) -> Peak:
    """The deepest that any of the cuts, each with its tool's radius, goes into the material, in mm.

    The place is that of the tool's centre, on the first line of that cut which is about as bad.
    """
    gouges = [_gouge_of(cut, radius, wall) for cut, radius in cuts]
    return max([Peak(), *gouges], key=lambda peak: peak.value)


def check_gouge(cuts: Sequence[tuple[Cut, float]], wall: Region, hint: str = "") -> Check:
    """Check that a program's cuts keep out of the part. A `hint` is added to the message."""
    depth, (line, where) = gouge(cuts, wall)
    problem = ""
    if where is not None:
        problem = f"The cut goes {depth:.4f} mm into the part, at line {line}, near {at_xy(where)}. {hint}".strip()
    return at_most("gouge", depth, GOUGE_LIMIT, problem, code="gouge", where=where)


def check_material_left(leftover: Leftover, problem: str) -> Check:
    """Check that nothing is left on the walls that a finer tool would remove."""
    return at_most("material left", leftover.thickness, LEFT_LIMIT, problem, code="material-left", where=leftover.where)


def check_sharp_corners(leftover: Leftover, problem: str) -> Check:
    """Warn of what is left in inside corners that are too sharp for any tool."""
    return at_most(
        "left in sharp corners",
        leftover.thickness,
        LEFT_LIMIT,
        problem,
        otherwise="warn",
        code="left-in-sharp-corners",
        where=leftover.where,
    )


def _gouge_of(cut: Cut, radius: float, wall: Region) -> Peak:
    paths = cut.paths
    clearance = wall.signed_distance(paths.middle)[0] - radius
    may_touch = ~(clearance > paths.length / 2)

    # Along a path, the distance to the part bends by at most the path's curvature plus 1/radius.
    step = np.sqrt(8 * GOUGE_SAMPLING_ERROR / (np.abs(paths.curvature) + 1 / radius))
    step = np.where(may_touch, np.maximum(step, paths.length / _MOST_SAMPLES), np.inf)
    segment, along = paths.sample(step)
    segment, along = segment[may_touch[segment]], along[may_touch[segment]]
    if not len(segment):
        return Peak()

    centres = paths.point(segment, along)
    depths = radius - wall.signed_distance(centres)[0]
    deepest = float(depths.max())
    about_as_bad = np.flatnonzero(depths >= min(deepest, max(GOUGE_LIMIT, deepest / 2)))
    first = about_as_bad[cut.line[segment[about_as_bad]].argmin()]
    return Peak(deepest, ProgramPlace(int(cut.line[segment[first]]), complex(centres[first])))


class SampledWall:
    """The `points` along all the edges of a region, in order. `owner` numbers the contour of each."""

    def __init__(self, region: Region) -> None:
        self.region = region
        self._segment, self._along = region.sample(_WALL_STEP)
        self.points = region.point(self._segment, self._along)
        self.owner = region.owner[self._segment]

    def material_left(self, swept: Swept, points: Vectors | None = None) -> Floats:
        """How far each of the wall's points, or of those given, lies from what the tools swept, in mm.

        If nothing was swept, that is the size of the whole region.
        """
        if points is None:
            points = self.points
        diagonal = math.hypot(*np.ptp(to_xy(self.points), axis=0))
        left = np.full(len(points), diagonal)
        # The smallest tool finishes most of the wall, so the others need only be tried on the rest.
        for paths, radius in sorted(swept, key=lambda entry: entry[1]):
            unfinished = left > _FINISHED
            if len(paths) and unfinished.any():
                left[unfinished] = np.minimum(left[unfinished], paths.nearest(points[unfinished]).distance - radius)
        return left.clip(min=0)

    def leftovers(self, swept: Swept, left: Floats) -> tuple[Leftover, Leftover]:
        """Sort what is `left` at each point into what a finer tool would remove, and what stands in sharp corners."""
        smallest_radius = min((radius for _, radius in swept), default=0)
        stretch = self._numbered_stretches(left > _FINISHED)
        in_corner = self._explained_by_corners(left, stretch, smallest_radius)
        # Beyond a wall as thin as a hair, another path may seem to finish a corner's own point.
        at_corner = (self._along == -self.region.length[self._segment] / 2) & (self.region.turns[self._segment] < -1)
        beside_corner = binary_dilation(in_corner | at_corner, iterations=_CORNER_FRINGE) & (stretch == 0)
        on_walls = self._worst(swept, np.where(in_corner | beside_corner, 0, left), stretch)
        in_corners = self._worst(swept, np.where(in_corner, left, 0), stretch)
        return on_walls, in_corners

    def _numbered_stretches(self, marked: Mask) -> Indices:
        """A number above zero for each run of marked points, also where it runs over the start of its contour."""
        starts_contour = np.diff(self.owner, prepend=-1) > 0
        starts_stretch = marked & (starts_contour | ~np.roll(marked, 1))
        stretch = np.where(marked, np.cumsum(starts_stretch), 0)
        ends_contour = np.roll(starts_contour, -1)
        for first, last in zip(np.flatnonzero(starts_contour), np.flatnonzero(ends_contour), strict=True):
            if marked[first] and marked[last]:
                stretch[stretch == stretch[last]] = stretch[first]
        return stretch

    def _explained_by_corners(self, left: Floats, stretch: Indices, radius: float) -> Mask:
        """Mark the stretches that hold only what a sharp corner forces a tool of that radius to leave."""
        explained = np.zeros(len(left), bool)
        region = self.region
        before = np.cumsum(region.length) - region.length
        first_segments = np.searchsorted(region.owner, region.owner)
        distances = (before - before[first_segments] + region.length / 2)[self._segment] + self._along
        for owner in np.unique(self.owner[stretch > 0]).tolist():
            own = np.arange(*np.searchsorted(self.owner, [owner, owner + 1]))
            if stretch[own].all():
                continue
            segments = region.select(region.owner == owner)
            corners = Corners(Contour(segments.start, segments.end, segments.bulge), radius)
            # Counted from a point that is finished and back to it, no stretch runs over the end of the arrays.
            origin = int(stretch[own].argmin())
            points = np.append(own[origin:], own[: origin + 1])
            places = distances[points] + np.where(np.arange(len(points)) < len(own) - origin, 0, segments.length.sum())
            for before_first, last in np.flatnonzero(np.diff(stretch[points] > 0)).reshape(-1, 2):
                members = points[before_first + 1 : last + 1]
                start, end = places[[before_first, last + 1]]
                explained[members] = corners.explain(start, end, left[members].max(), _WALL_STEP)
        return explained

    def _worst(self, swept: Swept, left: Floats, stretch: Indices) -> Leftover:
        if not left.any():
            return Leftover()
        # The peak is often a sharp ridge between two points, so the wall beside the worst is measured more finely.
        worst = left.argmax()
        segment = self._segment[worst]
        half_length = self.region.length[segment] / 2
        along = (self._along[worst] + np.linspace(-1, 1, _PEAK_SAMPLES) * _WALL_STEP).clip(-half_length, half_length)
        points = self.region.point(np.full(len(along), segment), along)
        thickness = np.minimum(self.material_left(swept, points), left.max() + _WALL_STEP)
        places = len(set(stretch[left > LEFT_LIMIT]))
        return Leftover(float(thickness.max()), complex(points[thickness.argmax()]), places)
