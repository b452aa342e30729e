"""Made-up measurements with known errors, for trying an inspection without a measuring machine."""

import numpy as np

from profiles.geometry.contour import Contour
from profiles.geometry.offset import offset
from profiles.geometry.plane import Vectors

_BUMP_AT = 0.3  # of the way round the outline
_BUMP_LENGTH = 0.02  # of the outline


def simulate_points(nominal: Contour, count: int, probe_radius: float, noise: float, bump: float, seed: int) -> Vectors:
    """Ball centres evenly spaced round the outline, with normal noise and one smooth bump of height `bump`."""
    path = offset(nominal, probe_radius)[0] if probe_radius else nominal
    fraction = np.arange(count) / count
    points, normals = path.at_distance(fraction * path.length.sum())
    across_bump = ((fraction - fraction[round(_BUMP_AT * count)]) / _BUMP_LENGTH).clip(-0.5, 0.5)
    error = bump * np.cos(np.pi * across_bump) ** 2 + np.random.default_rng(seed).normal(0, noise, count)
    return points + error * normals
