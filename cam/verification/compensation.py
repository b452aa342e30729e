"""What a control makes of a programmed path under G41 or G42: each block shifted, looking one block ahead."""

from typing import NamedTuple

import numpy as np

from profiles.geometry.plane import Floats, Indices, cross
from profiles.geometry.segments import Segments

_SLIGHT_TURN = 0.1  # radians; a smaller corner is trimmed by its angle alone
_NEWTON_STEPS = 6  # to find where two shifted blocks meet
_REVERSAL = 0.0005  # mm by which a trimmed block may run backwards
_TINY_LENGTH = 1e-9  # mm; stands for a block that shrinks to a point, as a segment needs a direction
_SHORTEST_SEGMENT = 1e-8  # mm; shorter ones are left out of the result


class CompensatedPath(NamedTuple):
    """The `path` of a tool's centre under compensation, and for each of its segments the programmed `block`.

    `reversed_blocks` are those that are too tight for the offset, and would run backwards. A control stops there.
    """

    path: Segments
    block: Indices
    reversed_blocks: Indices


def compensated(path: Segments, left: float) -> CompensatedPath:
    """Shift an open chain of blocks `left` mm to the left, or to the right if that is negative.

    Outside corners get an arc. Inside corners are trimmed where the two shifted blocks meet.
    """
    shifted = _shifted(path, left)
    turns = np.angle(path.start_tangent[1:] / path.end_tangent[:-1])
    first, last = _trimmed_ends(shifted, turns, left)
    blocks = np.arange(len(path))
    trimmed = shifted.stretches(blocks, first, last)

    # Each block is followed by a link to the next. That has no length unless it goes round an outside corner.
    is_outside = turns * left < 0
    link_bulges = np.append(np.where(is_outside, np.tan(turns / 4), 0), 0)
    link_ends = np.append(trimmed.start[1:], trimmed.end[-1])
    starts = np.column_stack([trimmed.start, trimmed.end]).ravel()
    ends = np.column_stack([trimmed.end, link_ends]).ravel()
    bulges = np.column_stack([trimmed.bulge, link_bulges]).ravel()
    kept = np.abs(ends - starts) > _SHORTEST_SEGMENT

    turned_inside_out = 1 - left * path.curvature <= 0
    trimmed_away = last - first < -_REVERSAL
    return CompensatedPath(
        path=Segments(starts[kept], ends[kept], bulges[kept]),
        block=blocks.repeat(2)[kept],
        reversed_blocks=np.flatnonzero(turned_inside_out | trimmed_away),
    )


def _shifted(path: Segments, left: float) -> Segments:
    start = path.start + 1j * left * path.start_tangent
    end = path.end + 1j * left * path.end_tangent
    end = np.where(np.abs(end - start) < _TINY_LENGTH, start + _TINY_LENGTH * path.heading, end)
    return Segments(start, end, path.bulge)


def _trimmed_ends(shifted: Segments, turns: Floats, left: float) -> tuple[Floats, Floats]:
    """Where each shifted block starts and ends, from its middle, once it is trimmed at inside corners."""
    first, last = -shifted.length / 2, shifted.length / 2
    inside = np.flatnonzero(turns * left > 0)
    trim = left * np.tan(turns[inside] / 2)
    last[inside] -= trim
    first[inside + 1] += trim

    # That is exact between lines. Beside an arc it is a first guess, which Newton's method improves.
    before = inside[np.abs(turns[inside]) > _SLIGHT_TURN]
    after = before + 1
    for _ in range(_NEWTON_STEPS):
        slope = cross(shifted.normal(before, last[before]), shifted.normal(after, first[after]))
        miss = shifted.beside(after, shifted.point(before, last[before]))
        last[before] -= miss / np.where(slope, slope, 1)
        first[after] = shifted.foot(after, shifted.point(before, last[before]))
    return first, last
