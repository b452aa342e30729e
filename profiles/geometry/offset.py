"""The path of a round tool's centre beside a contour, with arcs kept as arcs.

1. Move every segment out along its normal, and put an arc round every convex corner.
2. Cut the result wherever it crosses itself.
3. Keep the slices that are the full distance from all of the contour.
4. Join them into loops.

Step 3 is why the tool cannot gouge where it does not fit.
"""

import numpy as np

from profiles.base.errors import PitchlineError
from profiles.geometry.contour import Contour
from profiles.geometry.intersections import crossings
from profiles.geometry.plane import Floats, Indices, Mask
from profiles.geometry.segments import Segments, node_numbers

_SAME_POINT = 2e-6  # mm; slices whose ends are this close are joined
_SHORTEST = _SAME_POINT / 10  # mm; a shorter piece is dropped
_CLEAR = 1e-8  # mm; a slice this much too near still counts as clear
_SLIVER = 1e-3  # mm; a shorter slice may be a false branch at a grazing crossing
_LOOSE_SHARE = 1e-3  # of the clear length may belong to no loop: slivers at grazing crossings
# Where the tool exactly fills a slot, its two paths coincide. A tool a hair larger has no such doubt, and is as safe.
_NUDGES = 0, 1e-5, 4e-5, 1e-4  # mm


def offset(contour: Contour, distance: float) -> list[Contour]:
    """Find the loops that lie `distance` mm out of the material, with the material still on their left.

    The one with the largest area comes first. There is none in a hole that is too small.
    """
    for nudge in _NUDGES:
        slices = _sliced(_raw_offset(contour, distance + nudge))
        room = contour.signed_distance(slices.middle)[0] - (distance + nudge)
        clear = room >= -_CLEAR
        loops = _joined(slices.select(clear), room[clear])
        if loops is not None:
            return sorted(loops, key=lambda loop: -loop.area)
    raise PitchlineError(f"no closed path was found {distance:g} mm from the outline. Change the tool's size slightly.")


def _raw_offset(contour: Contour, distance: float) -> Segments:
    """Step 1: the moved segments, and after them the arcs round the corners."""
    moved_start = contour.start - 1j * distance * contour.start_tangent
    moved_end = contour.end - 1j * distance * contour.end_tangent
    turn = contour.turns[contour.following]
    start = np.concatenate([moved_start, moved_end])
    end = np.concatenate([moved_end, moved_start[contour.following]])
    bulge = np.concatenate([contour.bulge, np.tan(turn / 4)])
    # An inside arc no larger than the tool would turn inside out.
    wanted = np.concatenate([1 + distance * contour.curvature > 0, turn > 0])
    wanted &= np.abs(end - start) > _SHORTEST
    return Segments(start[wanted], end[wanted], bulge[wanted])


def _sliced(raw: Segments) -> Segments:
    """Step 2: the segments, cut at every crossing."""
    crossed, at = crossings(raw)
    every = np.arange(len(raw))
    segment = np.concatenate([crossed, every, every])
    along = np.concatenate([at, -raw.length / 2, raw.length / 2])
    order = np.lexsort([along, segment])
    segment, along = segment[order], along[order]
    is_slice = (np.diff(segment) == 0) & (np.diff(along) > _SHORTEST)
    return raw.stretches(segment[:-1][is_slice], along[:-1][is_slice], along[1:][is_slice])


def _joined(slices: Segments, room: Floats) -> list[Contour] | None:
    """Step 4: the closed loops among the slices, or None where they fork or break off."""
    if not len(slices):
        return []
    # The node that each slice leaves, and the one that it reaches.
    leaves, reaches = node_numbers(np.concatenate([slices.start, slices.end]), _SAME_POINT).reshape(2, -1)
    kept = _without_loose_ends(leaves, reaches, leaves != reaches)
    kept = _without_loose_ends(leaves, reaches, kept & ~_detours(slices, room, leaves, kept))
    forks = len(set(leaves[kept])) < kept.sum()
    breaks_off = slices.length[~kept].sum() > _LOOSE_SHARE * slices.length.sum()
    if forks or breaks_off:
        return None

    leaving = dict(zip(leaves[kept], np.flatnonzero(kept), strict=True))
    loops = []
    while leaving:
        chain = [leaving.pop(next(iter(leaving)))]
        while reaches[chain[-1]] in leaving:
            chain.append(leaving.pop(reaches[chain[-1]]))
        loops.append(Contour.through(slices.start[chain], slices.bulge[chain]))
    return loops


def _detours(slices: Segments, room: Floats, leaves: Indices, kept: Mask) -> Mask:
    """At a grazing crossing the path can fork for a hair's breadth. These are the slivers on the nearer branch."""
    clearest_first = np.flatnonzero(kept)[np.argsort(-room[kept], kind="stable")]
    _, first_from_each_node = np.unique(leaves[clearest_first], return_index=True)
    detours = slices.length < _SLIVER
    detours[clearest_first[first_from_each_node]] = False
    return detours


def _without_loose_ends(leaves: Indices, reaches: Indices, kept: Mask) -> Mask:
    """Drop the slices that nothing leads to or from, until none is left. Each round drops one at least."""
    while True:
        linked = kept & np.isin(leaves, reaches[kept]) & np.isin(reaches, leaves[kept])
        if linked.sum() == kept.sum():
            return kept
        kept = linked
