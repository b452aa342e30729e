"""How large a round tool can be and still touch all of a contour."""

import math

import numpy as np

from profiles.geometry.contour import Contour
from profiles.geometry.plane import dot

_TOUCHES = 1e-6  # mm
_STEP_ANGLE = 0.05  # radians between the points tried on an arc
_MOST_SHRINKS = 50


def largest_tool(contour: Contour) -> float:
    """The diameter for a tangent contour; infinite for a convex one."""
    inside_bend = -contour.curvature.min()
    if inside_bend <= 0:
        return math.inf
    position = contour.sample(contour.length / np.maximum(6, np.abs(contour.sweep) / _STEP_ANGLE))
    points, normals = contour.point(*position), contour.normal(*position)
    radius = 1 / inside_bend
    # A neck can be narrower than the tightest arc: shrink the disc until it touches each wall without cutting another.
    for _ in range(_MOST_SHRINKS):
        segment, along, distance = contour.nearest(points + radius * normals)
        cutting = distance < radius - _TOUCHES
        if not cutting.any():
            break
        across = (contour.point(segment, along) - points)[cutting]
        radius = (np.abs(across) ** 2 / (2 * dot(across, normals[cutting]))).min()
    return float(2 * radius)
