"""How large a round tool can be and still touch all of a contour."""

import math

import numpy as np

from profiles.geometry.contour import Contour
from profiles.geometry.plane import dot

_TOUCHES = 1e-6  # mm; a disc that cuts a wall by less only touches it
_STEP_ANGLE = 0.05  # radians between the points tried on an arc
_MIN_STEPS = 6  # on each segment, however straight
_MAX_SHRINKS = 50  # a few are usual


def largest_tool(contour: Contour) -> float:
    """The diameter in mm of the largest round tool that reaches all of a contour without cutting into it.

    The contour must have no sharp inside corner. For a convex one the result is infinite.
    """
    inside_bend = -contour.curvature.min()
    if inside_bend <= 0:
        return math.inf
    steps = np.maximum(_MIN_STEPS, np.abs(contour.sweep) / _STEP_ANGLE)
    position = contour.sample(contour.length / steps)
    points, normals = contour.point(*position), contour.normal(*position)
    radius = 1 / inside_bend
    # A neck can be narrower than the tightest arc: shrink the disc until it touches each wall without cutting another.
    for _ in range(_MAX_SHRINKS):
        segment, along, distance = contour.nearest(points + radius * normals)
        cutting = distance < radius - _TOUCHES
        if not cutting.any():
            break
        across = (contour.point(segment, along) - points)[cutting]
        radius = (np.abs(across) ** 2 / (2 * dot(across, normals[cutting]))).min()
    return float(2 * radius)
