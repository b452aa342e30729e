"""One trip of a wire along a contour."""

import numpy as np
import shapely

from cam.toolpaths.offset import offset
from cam.toolpaths.pen import move_along, strokes
from machines.moves import Arc, Line
from profiles.contour import Contour
from profiles.errors import PitchlineError
from profiles.plane import to_xy
from profiles.segments import Segments

_ON_HULL = 0.002  # mm
_QUARTER_TURN = np.tan(np.pi / 8)


def circuit(contour: Contour, distance: float) -> Contour:
    """The path `distance` off a contour, with the material on its right.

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
    return loop.restarted(first)


def lead_circle(path: Contour, radius: float) -> Contour:
    """Four quarter arcs that leave the start of a circuit tangentially, on the scrap side, and come back to it."""
    outward = 1j * path.start_tangent[0]
    centre = path.start[0] + radius * outward
    return Contour.through(centre - radius * outward * 1j ** np.arange(4), [_QUARTER_TURN] * 4)


def follow(segments: Segments) -> list[Line | Arc]:
    """A move for each segment, for a wire that stands at the start of the first."""
    return [move_along(stroke) for stroke in strokes(segments)]
