"""The path of a round tool's centre beside a contour, with arcs kept as arcs.

1. Move every segment out along its normal, and put an arc round every convex corner.
2. Cut the result wherever it crosses itself.
3. Keep the slices that are the full distance from all of the contour.
4. Join them into loops.

Step 3 is why the tool cannot gouge where it does not fit.
"""

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree

from profiles.base.errors import PitchlineError
from profiles.geometry.contour import Contour
from profiles.geometry.intersections import crossings
from profiles.geometry.plane import Floats, Indices, Mask, to_xy
from profiles.geometry.segments import Segments

_SAME_POINT = 2e-6  # mm; slices whose ends are this close are joined
_CLEAR = 1e-8  # mm; a slice this much too near still counts as clear
_SLIVER = 1e-3  # mm
_LOOSE_SHARE = 1e-3  # of the clear length may belong to no loop: slivers at grazing crossings
# Where the tool exactly fills a slot, its two paths coincide. A tool a hair larger has no such doubt, and is as safe.
_NUDGES = 0, 1e-5, 4e-5, 1e-4


def offset(contour: Contour, distance: float) -> list[Contour]:
    """The loops `distance` out of the material, with the material still on their left. Largest area first."""
    for nudge in _NUDGES:
        slices = _sliced(_raw_offset(contour, distance + nudge))
        room = contour.signed_distance(slices.middle)[0] - (distance + nudge)
        clear = room >= -_CLEAR
        loops = _joined(slices.select(clear), room[clear])
        if loops is not None:
            return sorted(loops, key=lambda loop: -loop.area)
    raise PitchlineError(f"no closed path was found {distance:g} mm from the outline. Change the tool's size slightly.")


def _raw_offset(contour: Contour, distance: float) -> Segments:
    start = contour.start - 1j * distance * contour.start_tangent
    end = contour.end - 1j * distance * contour.end_tangent
    turn = contour.turns[contour.following]
    # An inside arc no larger than the tool would turn inside out.
    wanted = np.concatenate([1 + distance * contour.curvature > 0, turn > 0])
    start, end = np.concatenate([start, end]), np.concatenate([end, start[contour.following]])
    wanted &= np.abs(end - start) > _SAME_POINT / 10
    return Segments(start[wanted], end[wanted], np.concatenate([contour.bulge, np.tan(turn / 4)])[wanted])


def _sliced(raw: Segments) -> Segments:
    crossed, at = crossings(raw)
    every = np.arange(len(raw))
    segment = np.concatenate([crossed, every, every])
    along = np.concatenate([at, -raw.length / 2, raw.length / 2])
    order = np.lexsort([along, segment])
    segment, along = segment[order], along[order]
    real = (np.diff(segment) == 0) & (np.diff(along) > _SAME_POINT / 10)
    return raw.stretches(segment[:-1][real], along[:-1][real], along[1:][real])


def _joined(slices: Segments, room: Floats) -> list[Contour] | None:
    """The closed loops among the slices, or None where they fork or break off."""
    if not len(slices):
        return []
    close = KDTree(to_xy(np.concatenate([slices.start, slices.end]))).query_pairs(_SAME_POINT, output_type="ndarray")
    graph = sparse.coo_array((np.ones(len(close)), close.T), shape=(2 * len(slices),) * 2)
    leaves, reaches = connected_components(graph, directed=False)[1].reshape(2, -1)
    kept = _without_loose_ends(leaves, reaches, leaves != reaches)
    kept = _without_loose_ends(leaves, reaches, kept & ~_detours(slices, room, leaves, kept))
    if len(set(leaves[kept])) < kept.sum() or slices.length[~kept].sum() > _LOOSE_SHARE * slices.length.sum():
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
    detours = slices.length < _SLIVER
    detours[clearest_first[np.unique(leaves[clearest_first], return_index=True)[1]]] = False
    return detours


def _without_loose_ends(leaves: Indices, reaches: Indices, kept: Mask) -> Mask:
    while True:
        linked = kept & np.isin(leaves, reaches[kept]) & np.isin(reaches, leaves[kept])
        if linked.sum() == kept.sum():
            return kept
        kept = linked
