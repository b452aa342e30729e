"""Tabs that hold each part to the sheet round it."""

from dataclasses import dataclass

import numpy as np
import shapely

from cam.setup.stock import Stock
from profiles.base.errors import PitchlineError
from profiles.geometry.plane import Floats, Mask, Vectors, at_xy, to_xy
from profiles.geometry.region import Region
from profiles.geometry.segments import Segments

STEP = 0.1  # mm, to within which a path is split

_CANDIDATES = 360
_ANCHOR = 2.0  # mm of sheet beyond the slot


@dataclass(frozen=True, eq=False)
class Tabs:
    """Strips of that `width` along `axes`, from the wall out across the slot, up to the height `top`."""

    axes: Segments
    top: float
    width: float

    def near(self, points: Vectors, radius: float | Floats) -> Mask:
        """Where a tool of that radius would touch one."""
        return self.axes.nearest(points).distance < radius + self.width / 2

    def crossing(self, path: Segments, radius: float) -> tuple[Segments, Mask]:
        """The path, split where a tool of that radius comes over a tab, and which of its segments lie there."""
        segment, along = path.sample(np.where(self.near(path.middle, radius + path.length / 2), STEP, np.inf))
        over = self.near(path.point(segment, along), radius)
        inside = segment[:-1] == segment[1:]
        segment, first, last, lifted = (
            segment[1:][inside],
            along[:-1][inside],
            along[1:][inside],
            (over[:-1] | over[1:])[inside],
        )
        starts = np.flatnonzero((np.diff(segment, prepend=-1) > 0) | (lifted != np.roll(lifted, 1)))
        return path.stretches(segment[starts], first[starts], last[np.append(starts[1:], len(last)) - 1]), lifted[
            starts
        ]


def place_tabs(outside: Region, stock: Stock, count: int, width: float, top: float, slot: float) -> Tabs:
    """On each part's convex hull, as evenly as its neighbours and the stock's edge allow."""
    roots, tips, length = [], [], slot + _ANCHOR
    for number in range(outside.owner[-1] + 1):
        own = outside.select(outside.owner == number)
        hull = shapely.orient_polygons(shapely.MultiPoint(to_xy(own.polyline(0.01))).convex_hull).exterior
        ring = shapely.get_coordinates(hull.interpolate(np.arange(_CANDIDATES) / _CANDIDATES, normalized=True)) @ [
            1,
            1j,
        ]
        chords = np.roll(ring, -1) - np.roll(ring, 1)
        outward, walls = -1j * chords / np.abs(chords), own.point(*own.nearest(ring)[:2])
        ends = ring + length * outward
        free = (outside.signed_distance(ends)[0] > 0.97 * length) & (stock.beyond(ends) < 0)
        free &= outside.signed_distance(ring + slot / 2 * outward)[0] > 0.45 * slot
        usable = np.flatnonzero(free)
        if not usable.size or np.ptp(usable) < _CANDIDATES / 4:
            raise PitchlineError(
                f"the part at {at_xy(own.start[0])} has no sheet round it for tabs. Leave {length:.1f} mm between "
                "it and "
                'the stock\'s edge and twice that to other parts, use a smaller tool, or use hold = "none".'
            )
        wanted = (np.arange(count) + 0.5) * _CANDIDATES / count
        astray = np.abs((usable - wanted[:, None] + _CANDIDATES / 2) % _CANDIDATES - _CANDIDATES / 2)
        # Where it can, a tab stands on the wall itself and not over a gap.
        chosen = np.unique(usable[(astray + 20 * (np.abs(walls - ring)[usable] > 0.05)).argmin(axis=1)])
        roots.append(walls[chosen])
        tips.append(ends[chosen])
    axes = Segments(np.concatenate(roots), np.concatenate(tips), np.zeros(sum(map(len, roots))))
    return Tabs(axes, top, width)
