"""Made-up measurements with known errors, for trying an inspection without a measuring machine."""

import numpy as np

from cam.inspection.alignment import Alignment
from profiles.geometry.contour import Contour
from profiles.geometry.offset import offset
from profiles.geometry.plane import Vectors

_BUMP_AT = 0.3  # of the way round the outline
_BUMP_LENGTH = 0.02  # of the outline


def simulate_points(
    outline: Contour, count: int, *, probe_radius: float, noise: float, bump: float, pose: Alignment, seed: int
) -> Vectors:
    """Make `count` ball centres, evenly spaced round the `outline`, and move them into that `pose`.

    They have normal `noise` of that standard deviation, and one smooth `bump` of that height, both in mm.
    """
    ball_path = offset(outline, probe_radius)[0] if probe_radius else outline
    way_round = np.arange(count) / count
    points, normals = ball_path.at_distance(way_round * ball_path.length.sum())
    summit = way_round[round(_BUMP_AT * count)]  # on a point, so that one shows the whole height
    across_bump = ((way_round - summit) / _BUMP_LENGTH).clip(-0.5, 0.5)
    errors = bump * np.cos(np.pi * across_bump) ** 2 + np.random.default_rng(seed).normal(0, noise, count)
    return pose.apply(points + errors * normals)
