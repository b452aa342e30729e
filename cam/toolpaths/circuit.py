"""One trip along a contour, from which both milling and wire cutting are built."""

import numpy as np
import shapely

from cam.toolpaths.offset import offset
from machines.moves import Arc, Line
from profiles.contour import Contour
from profiles.errors import PitchlineError
from profiles.plane import to_xy
from profiles.segments import Segments

_ON_HULL = 0.002  # mm
_STRAIGHT = 1e-6  # mm of rise; a flatter arc's centre is too far off to hold in a number
_QUARTER_TURN = np.tan(np.pi / 8)


def circuit(contour: Contour, distance: float) -> Contour:
    """The path `distance` off a contour, with the material on its right: climb milling, with a right-hand tool.

    It starts in the middle of the longest segment on its convex hull, so that all the space beyond is free for leads;
    or in a hole, of the segment nearest to the axis.
    """
    loops = offset(contour, distance)
    if not loops:
        raise PitchlineError(f"a tool of {2 * distance:g} mm does not fit inside the part. Use a smaller one.")
    loop = max(loops, key=lambda loop: abs(loop.area)).reversed()
    if contour.area > 0:
        hull = shapely.MultiPoint(to_xy(loop.polyline(_ON_HULL / 4))).convex_hull.exterior
        depth = shapely.distance(hull, shapely.points(to_xy(loop.middle)))
    else:
        depth = np.abs(loop.middle)
    # Rounded, so that noise in the last digits never picks another of several equal teeth.
    first = int(np.where(depth <= depth.min() + _ON_HULL, loop.length.round(6), 0).argmax())
    vertices, bulges = np.roll(loop.start, -first), np.roll(loop.bulge, -first)
    half = np.tan(loop.sweep[first] / 8)
    return Contour.through([loop.middle[first], *vertices[1:], vertices[0]], [half, *bulges[1:], half])


def lead_circle(path: Contour, radius: float) -> Contour:
    """Four quarter arcs that leave the start of a circuit tangentially, on the scrap side, and come back to it."""
    outward = 1j * path.start_tangent[0]
    centre = path.start[0] + radius * outward
    return Contour.through(centre - radius * outward * 1j ** np.arange(4), [_QUARTER_TURN] * 4)


def follow(segments: Segments, feed: float | None = None) -> list[Line | Arc]:
    """A move for each segment, for a tool that stands at the start of the first."""
    moves: list[Line | Arc] = []
    for start, end, bulge in zip(segments.start.tolist(), segments.end.tolist(), segments.bulge.tolist(), strict=True):
        if abs((end - start) * bulge) / 2 < _STRAIGHT:
            moves.append(Line(end.real, end.imag, feed=feed))
        else:
            centre = (start + end) / 2 + 0.25j * (end - start) * (1 / bulge - bulge)
            moves.append(Arc(end.real, end.imag, centre.real, centre.imag, bulge < 0, feed))
    return moves
