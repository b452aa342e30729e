"""One trip of a wire or beam along a contour, with the offset in the path or left to the control."""

from dataclasses import dataclass

import numpy as np

from cam.toolpaths.path_moves import arc_centres, feed_move, reversed_path
from machines.moves import Arc, Line
from profiles.geometry.contour import Contour
from profiles.geometry.offset import offset
from profiles.geometry.segments import Segments

SPARE = 0.02  # mm by which an offset at the control may grow before an inside corner is too tight

_OFFSET_BACK_SHORTFALL = 1e-4  # mm; offset back by the full distance, the arc round each corner would shrink to a point
_SHORTEST_BLOCK = 0.02  # mm; once rounded, a shorter block has no direction that a control could offset
_SPECK = _SHORTEST_BLOCK / 10  # mm; a shorter segment is dropped
_SLIGHT_TURN = 0.25  # radians; cut as a corner, a fillet that turns so little moves the wire by under 0.2 µm
_SAME_RADIUS = 0.01  # relative; a fillet this near to the radius of the rounding was made by it
_MEETING = 0.0002  # mm within which a fillet's neighbours must meet, once they are extended


@dataclass(frozen=True, eq=False)
class ContourPass:
    """The `loop` to program for one pass, with the scrap on its right.

    `control_offset` is what the control adds to it, in mm. It is 0 if the loop is the path of the wire or beam itself.
    """

    loop: Contour
    control_offset: float

    @classmethod
    def beside(cls, contour: Contour, distance: float, by_control: bool) -> "ContourPass | None":
        """The pass that runs `distance` mm from a contour, or None where the wire or beam does not fit into a hole."""
        if not by_control:
            loop = _main_offset(contour, distance)
            return cls(loop, 0.0) if loop else None

        # A control stops at an inside corner tighter than its offset. Offsetting out and back rounds such corners.
        grown = _main_offset(contour, distance + SPARE)
        if not grown:
            return None
        rounded = _main_offset(grown.reversed(), distance + SPARE - _OFFSET_BACK_SHORTFALL)
        if not rounded:
            return None
        loop = _without_slight_fillets(rounded.reversed(), distance + SPARE)
        return cls(_without_specks(loop), distance)

    def between(self, first: complex, last: complex, backwards: bool = False) -> Segments:
        """The path from beside one point of the wall to beside another; right round, if they are the same."""
        ends = [last, first] if backwards else [first, last]
        start, stop = map(self._snapped, self.loop.distance_round(np.array(ends)))
        perimeter = self.loop.length.sum()
        length = perimeter if first == last else (stop - start) % perimeter
        path = self.loop.between(start, start + length)
        return reversed_path(path) if backwards else path

    def _snapped(self, distance: float) -> float:
        """A distance round the loop, moved to a vertex if it would leave a block too short for the control's offset."""
        vertices = np.append(0, np.cumsum(self.loop.length))
        nearest = vertices[np.abs(vertices - distance).argmin()]
        if self.control_offset and abs(nearest - distance) < _SHORTEST_BLOCK:
            distance = nearest
        return float(distance) % vertices[-1]


def follow(segments: Segments, feed: float | None) -> list[Line | Arc]:
    """The moves along a path, one for each segment, for a wire or beam that stands at its start."""
    rows = zip(segments.end.tolist(), arc_centres(segments), (segments.bulge < 0).tolist(), strict=True)
    return [feed_move(end, centre, clockwise, feed) for end, centre, clockwise in rows]


def _main_offset(contour: Contour, distance: float) -> Contour | None:
    """The largest loop of a contour's offset that runs the same way round."""
    loops = [loop for loop in offset(contour, distance) if loop.area * contour.area > 0]
    return max(loops, key=lambda loop: abs(loop.area), default=None)


def _without_slight_fillets(loop: Contour, radius: float) -> Contour:
    """Make corners of slight fillets of that radius: offset, they are so short that rounded numbers reverse them."""
    before, after = loop.preceding, loop.following
    slight = (np.abs(loop.sweep) < _SLIGHT_TURN) & (np.abs(loop.curvature * radius + 1) < _SAME_RADIUS)

    # Each neighbour is extended by the length of the fillet's tangent, from its end to the corner.
    half_length = loop.length / 2
    half_chord = half_length * np.sinc(loop.sweep / (2 * np.pi))
    tangent = half_chord / np.cos(loop.sweep.clip(-_SLIGHT_TURN, _SLIGHT_TURN) / 2)
    corner_from_before = loop.point(before, half_length[before] + tangent)
    corner_from_after = loop.point(after, -half_length[after] - tangent)
    neighbours_meet = np.abs(corner_from_before - corner_from_after) < _MEETING

    dropped = slight & ~slight[before] & ~slight[after] & neighbours_meet
    extension = np.where(dropped, tangent, 0)
    extended = loop.stretches(np.arange(len(loop)), -half_length - extension[before], half_length + extension[after])
    return Contour.through(extended.start[~dropped], extended.bulge[~dropped])


def _without_specks(loop: Contour) -> Contour:
    """A speck's neighbour takes its place, which also makes a corner of the tiny arc that stands for one."""
    kept = loop.length > _SPECK
    return Contour.through(loop.start[kept], loop.bulge[kept])
