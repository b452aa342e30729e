"""Cuts against the wall that they should leave. It measures distances alone, and shares nothing with the offset."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.ndimage import binary_dilation

from cam.verification.mill_replay import Cut
from profiles.geometry.plane import Floats, Mask, Vectors, at_xy, to_xy
from profiles.geometry.region import Region
from profiles.geometry.segments import Segments

GOUGE_LIMIT = 0.002  # mm
LEFT_LIMIT = 0.005  # mm

_SAMPLING_ERROR = 0.0001  # mm
_WALL_STEP = 0.08  # mm
_SHARP_TURN = math.radians(1)
_SHARP_RADIUS, _SHARP_SWEEP = 0.401, math.radians(80)  # as in a keyway
_DEEPEST_CORNER = 3  # tool radii: what is left in a corner of 30°
_NEEDLE = 20  # likewise in one of 6°; a sharper one is a slit

Swept = Sequence[tuple[Segments, float]]  # paths, each with its tool's radius


class Gouge(NamedTuple):
    depth: float = 0.0
    where: str = ""


class Leftover(NamedTuple):
    thickness: float = 0.0
    where: complex = 0j
    places: int = 0


def gouge(cuts: Sequence[tuple[Cut, float]], wall: Region) -> Gouge:
    """The deepest, with the first line that is about as bad."""
    found = [Gouge()]
    for cut, radius in cuts:
        # Along a path, the distance to the part bends by at most the path's curvature plus 1/radius.
        step = np.sqrt(8 * _SAMPLING_ERROR / (np.abs(cut.paths.curvature) + 1 / radius))
        spare = wall.signed_distance(cut.paths.middle)[0] - radius
        clear = spare > cut.paths.length / 2
        segment, along = cut.paths.sample(np.maximum(step, np.where(clear, np.inf, cut.paths.length / 20_000)))
        centres, segment = cut.paths.point(segment, along)[~clear[segment]], segment[~clear[segment]]
        if len(centres):
            depths = radius - wall.signed_distance(centres)[0]
            bad = np.flatnonzero(depths >= min(depths.max(), max(GOUGE_LIMIT, depths.max() / 2)))
            first = bad[cut.line[segment[bad]].argmin()]
            found.append(
                Gouge(float(depths.max()), f"at line {cut.line[segment[first]]}, near {at_xy(centres[first])}")
            )
    return max(found)


class Wall:
    """Points in order along the edges of a region."""

    def __init__(self, region: Region) -> None:
        self.region = region
        self._segment, self._along = region.sample(_WALL_STEP)
        self.points, self.owner = region.point(self._segment, self._along), region.owner[self._segment]

    def left(self, swept: Swept, points: Vectors | None = None) -> Floats:
        """How far each point lies from what the tools swept."""
        points = self.points if points is None else points
        left = np.full(len(points), math.hypot(*np.ptp(to_xy(self.points), axis=0)))
        for paths, radius in sorted(swept, key=lambda entry: entry[1]):
            if len(paths) and (rest := left > LEFT_LIMIT / 2).any():
                left[rest] = np.minimum(left[rest], paths.nearest(points[rest]).distance - radius)
        return left.clip(min=0)

    def leftovers(self, swept: Swept, left: Floats) -> tuple[Leftover, Leftover]:
        """What a smaller tool would remove, and what stands in corners that are too sharp for any."""
        region, smallest = self.region, min((radius for _, radius in swept), default=0)
        between_lines = (region.bulge[region.following] == 0) & (region.bulge[region.preceding] == 0)
        tight = between_lines & (region.curvature < -1 / _SHARP_RADIUS) & (region.sweep < -_SHARP_SWEEP)
        at_start = self._along == -region.length[self._segment] / 2
        sharp = tight[self._segment] | (at_start & (region.turns[self._segment] < -_SHARP_TURN))
        stretch = self._stretches(left > LEFT_LIMIT / 2)
        thickest = np.zeros(stretch.max() + 1)
        np.maximum.at(thickest, stretch, left)
        deepest = np.full(len(thickest), float(_DEEPEST_CORNER))
        np.maximum.at(deepest, stretch[sharp], 1.1 * np.tan(-region.turns[self._segment[sharp]] / 2).clip(max=_NEEDLE))
        cornered = (stretch > 0) & np.isin(stretch, stretch[sharp]) & (thickest <= deepest * smallest)[stretch]
        beside = binary_dilation(cornered, iterations=3) & (stretch == 0)
        return self._worst(swept, np.where(cornered | beside, 0, left), stretch), self._worst(
            swept, left * cornered, stretch
        )

    def _stretches(self, marked: Mask) -> np.ndarray:
        """A number above zero for each run of marked points, also where it runs over the start of its contour."""
        opens = np.diff(self.owner, prepend=-1) > 0
        stretch = np.cumsum(marked & (opens | ~np.roll(marked, 1))) * marked
        for first, last in zip(np.flatnonzero(opens), np.flatnonzero(np.roll(opens, -1)), strict=True):
            if marked[first] and marked[last]:
                stretch[stretch == stretch[last]] = stretch[first]
        return stretch

    def _worst(self, swept: Swept, left: Floats, stretch: np.ndarray) -> Leftover:
        if not left.any():
            return Leftover()
        # The peak is often a sharp ridge between two samples.
        segment, half = self._segment[left.argmax()], self.region.length[self._segment[left.argmax()]] / 2
        along = (self._along[left.argmax()] + np.linspace(-1, 1, 401) * _WALL_STEP).clip(-half, half)
        near = self.region.point(np.full(len(along), segment), along)
        closer = np.minimum(self.left(swept, near), left.max() + _WALL_STEP)
        return Leftover(float(closer.max()), complex(near[closer.argmax()]), len(set(stretch[left > LEFT_LIMIT])))
