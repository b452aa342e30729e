"""Tabs that hold each milled part to the sheet round it."""

from dataclasses import dataclass

import numpy as np
import shapely

from cam.setup.lead_sites import clear_lines, is_backed
from cam.setup.stock import Stock
from cam.setup.workpiece import Workpiece
from profiles.base.errors import PitchlineError
from profiles.geometry.contour import Contour
from profiles.geometry.plane import Floats, Indices, Mask, Vectors, at_xy, to_xy
from profiles.geometry.region import Region
from profiles.geometry.segments import Segments

SPLIT_ACCURACY = 0.1  # mm, to within which a path is split at a tab

_CANDIDATES = 360  # places that are tried, evenly spaced round a part's convex hull
_NARROWEST_SPREAD = _CANDIDATES / 4  # tabs that all lie within fewer of them would act as a hinge
_HULL_ACCURACY = 0.01  # mm
_ANCHOR = 2.0  # mm of sheet beyond the slot
_FREE_AT_END = 0.97  # of a tab's length must lie between its far end and every part
_FREE_IN_SLOT = 0.45  # of the slot's width must lie between its middle and every part
_OVER_GAP = 0.05  # mm from the hull to the wall, beyond which a candidate lies over a tooth gap
_BRIDGE_INSET = 0.05  # of its length, at each end of a tab in a hole, where its own walls are in the way
_GAP_PENALTY = 20  # candidates by which a tab moves aside, to stand on the wall and not over a gap


@dataclass(frozen=True, eq=False)
class Tabs:
    """Strips of that `width` along `axes`, from the wall out across the slot. `top` is the Z of their upper face."""

    axes: Segments
    top: float
    width: float

    def near(self, points: Vectors, radius: float | Floats) -> Mask:
        """Mark the points at which a tool of that radius would touch a tab."""
        return self.axes.nearest(points).distance < radius + self.width / 2

    def split(self, path: Segments, radius: float) -> tuple[Segments, Mask]:
        """Split a path where a tool of that radius comes over a tab, and mark the new segments that lie over one."""
        may_touch = self.near(path.middle, radius + path.length / 2)
        sampled_segment, along = path.sample(np.where(may_touch, SPLIT_ACCURACY, np.inf))
        touches = self.near(path.point(sampled_segment, along), radius)

        # The intervals between neighbouring samples of one segment.
        is_interval = sampled_segment[:-1] == sampled_segment[1:]
        segment = sampled_segment[1:][is_interval]
        first, last = along[:-1][is_interval], along[1:][is_interval]
        over_tab = (touches[:-1] | touches[1:])[is_interval]

        # Neighbouring intervals that are alike are joined again.
        starts = np.flatnonzero((np.diff(segment, prepend=-1) > 0) | (over_tab != np.roll(over_tab, 1)))
        ends = np.append(starts[1:], len(last)) - 1
        return path.stretches(segment[starts], first[starts], last[ends]), over_tab[starts]


def place_tabs(work: Workpiece, stock: Stock, count: int, width: float, top: float, slot: float) -> Tabs:
    """Place `count` tabs on each part's convex hull, as evenly as its neighbours and the stock's edge allow.

    `slot` is the width that is milled away round the parts, in mm. A part in a hole is tied to that hole's wall.
    """
    outside = work.outside
    walls = Region.of([*work.outers, *work.holes])
    starts, ends = [], []
    for hole, islands in work.islands.items():
        for island in islands:
            on_island, on_hole = _bridges(island, hole, Region.of([hole, *islands]), count)
            starts.append(on_island)
            ends.append(on_hole)
    length = slot + _ANCHOR
    for number in range(outside.owner[-1] + 1):
        outline = outside.select(outside.owner == number)
        on_hull, outward = _round_the_hull(outline)
        on_wall = outline.point(*outline.nearest(on_hull)[:2])
        in_sheet = on_hull + length * outward

        free = outside.signed_distance(in_sheet)[0] > _FREE_AT_END * length
        free &= stock.beyond(in_sheet) < 0
        free &= outside.signed_distance(on_hull + slot / 2 * outward)[0] > _FREE_IN_SLOT * slot
        usable = np.flatnonzero(free)
        if not usable.size or np.ptp(usable) < _NARROWEST_SPREAD:
            raise PitchlineError(
                f"the part at {at_xy(outline.start[0])} has no sheet round it for tabs. "
                f"Leave {length:.1f} mm between it and the stock's edge and twice that to other parts (--spacing), "
                'use a smaller tool, or use hold = "none".',
                where=outline.start[0],
            )
        is_weak = (np.abs(on_wall - on_hull) > _OVER_GAP) | ~is_backed(outline, walls, on_wall, outward)
        chosen = _spread_evenly(usable, is_weak[usable], count)
        starts.append(on_wall[chosen])
        ends.append(in_sheet[chosen])
    axes = Segments(np.concatenate(starts), np.concatenate(ends), np.zeros(sum(map(len, starts))))
    return Tabs(axes, top, width)


def _bridges(island: Contour, hole: Contour, walls: Region, count: int) -> tuple[Vectors, Vectors]:
    """The ends of tabs that go straight from a part to the wall of the `hole` round it, and miss other `walls`."""
    on_hull, _ = _round_the_hull(island)
    on_island = island.point(*island.nearest(on_hull)[:2])
    on_hole = hole.point(*hole.nearest(on_hull)[:2])
    inset = _BRIDGE_INSET * (on_hole - on_hull)
    usable = np.flatnonzero(clear_lines(walls, on_hull + inset, on_hole - inset, 0, step=_HULL_ACCURACY))
    if not usable.size or np.ptp(usable) < _NARROWEST_SPREAD:
        raise PitchlineError(
            f"the part at {at_xy(island.start[0])} cannot be tied to the wall of the hole that it lies in. "
            "Lay the parts out with --spacing.",
            where=island.start[0],
        )
    chosen = _spread_evenly(usable, np.abs(on_island - on_hull)[usable] > _OVER_GAP, count)
    return on_island[chosen], on_hole[chosen]


def _round_the_hull(outline: Segments) -> tuple[Vectors, Vectors]:
    """The candidates on an outline's convex hull, and the outward normal at each."""
    hull = shapely.MultiPoint(to_xy(outline.polyline(_HULL_ACCURACY))).convex_hull
    ring = shapely.orient_polygons(hull).exterior
    shares = np.arange(_CANDIDATES) / _CANDIDATES
    points = shapely.get_coordinates(ring.interpolate(shares, normalized=True)) @ [1, 1j]
    chords = np.roll(points, -1) - np.roll(points, 1)
    return points, -1j * chords / np.abs(chords)


def _spread_evenly(usable: Indices, over_gap: Mask, count: int) -> Indices:
    """The usable candidates that are nearest to `count` evenly spaced ones. Two of those may share one."""
    ideal = (np.arange(count) + 0.5) * _CANDIDATES / count
    off_ideal = np.abs((usable - ideal[:, None] + _CANDIDATES / 2) % _CANDIDATES - _CANDIDATES / 2)
    cost = off_ideal + np.where(over_gap, _GAP_PENALTY, 0)
    return np.unique(usable[cost.argmin(axis=1)])
