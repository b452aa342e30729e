"""What a control makes of a programmed path under G41 or G42: each block shifted, looking one block ahead."""

import numpy as np

from profiles.geometry.plane import Indices, cross
from profiles.geometry.segments import Segments

_SMOOTH = 0.1  # radians; a smaller corner is trimmed by its angle alone
_REVERSED = 0.0005  # mm


def compensated(path: Segments, left: float) -> tuple[Segments, Indices, Indices]:
    """The path `left` of an open chain, the block that each piece comes from, and the blocks that would run backwards.

    Outside corners get an arc. Inside corners are trimmed where the two shifted blocks meet.
    """
    scale = 1 - left * path.curvature
    start, end = path.start + 1j * left * path.start_tangent, path.end + 1j * left * path.end_tangent
    end = np.where(np.abs(end - start) < 1e-9, start + 1e-9 * path.heading, end)
    shifted, turn = Segments(start, end, path.bulge), np.angle(path.start_tangent[1:] / path.end_tangent[:-1])
    first, last = -shifted.length / 2, shifted.length / 2
    inside = np.flatnonzero(turn * left > 0)
    trim = left * np.tan(turn[inside] / 2)
    last[inside] -= trim
    first[inside + 1] += trim
    sharp = inside[np.abs(turn[inside]) > _SMOOTH]
    for _ in range(6):
        slope = cross(shifted.normal(sharp, last[sharp]), shifted.normal(sharp + 1, first[sharp + 1]))
        last[sharp] -= shifted.beside(sharp + 1, shifted.point(sharp, last[sharp])) / np.where(slope, slope, 1)
        first[sharp + 1] = shifted.foot(sharp + 1, shifted.point(sharp, last[sharp]))
    every = np.arange(len(path))
    body = shifted.stretches(every, first, last)
    corner = np.append(np.tan(turn / 4) * (turn * left < 0), 0)
    starts, ends, bulges = (
        np.column_stack(pair).ravel()
        for pair in ((body.start, body.end), (body.end, np.append(body.start[1:], body.end[-1])), (body.bulge, corner))
    )
    real = np.abs(ends - starts) > 1e-8
    backwards = np.flatnonzero((scale <= 0) | (last - first < -_REVERSED))
    return Segments(starts[real], ends[real], bulges[real]), every.repeat(2)[real], backwards
