"""From lines and arcs to neutral moves: what the planners for mills, wires and beams share."""

import numpy as np

from machines.moves import Arc, Line
from profiles.geometry.segments import Segments

MOST_MOVES = 1_000_000  # bounds the time and memory of planning and proving
QUARTER_CIRCLE_BULGE = np.tan(np.pi / 8)

_STRAIGHT = 1e-6  # mm of rise; a flatter arc's centre is too far off to hold in a number


def arc_centres(path: Segments) -> list[complex | None]:
    """The centre of each of a path's segments, or None where it is straight."""
    chord = path.end - path.start
    bulge = path.bulge
    curved = np.abs(chord * bulge) / 2 >= _STRAIGHT
    centres = (path.start + path.end) / 2 + 0.25j * chord * (1 / np.where(curved, bulge, 1) - bulge)
    return np.where(curved, centres, None).tolist()  # type: ignore[call-overload]


def feed_move(
    end: complex, centre: complex | None, clockwise: bool, feed: float | None, z: float | None = None
) -> Line | Arc:
    """The move to `end` at a `feed` in mm/min: an arc about `centre`, or a line if that is None."""
    if centre is None:
        return Line(end.real, end.imag, z, feed)
    return Arc(end.real, end.imag, centre.real, centre.imag, clockwise, feed, z)


def reversed_path(path: Segments) -> Segments:
    """The same lines and arcs, from the end of the last to the start of the first."""
    return Segments(path.end[::-1], path.start[::-1], -path.bulge[::-1])
