"""The plane in which points were measured, on one level or several."""

import numpy as np

from profiles.base.errors import PitchlineError
from profiles.geometry.plane import Floats

# For each plane, the indices of its two axes and of its normal.
PLANES = {"xy": (0, 1, 2), "yz": (1, 2, 0), "zx": (2, 0, 1)}

_SAMPLE_SIZE = 5000  # points that are enough to find a plane
_LEVEL_STEP = 0.05  # mm between the heights of neighbouring points on one level
_LEVEL_THICKNESS = 4 * _LEVEL_STEP  # mm; a thicker one is a slope
_MAX_LEVELS = 20
_NO_LEVELS = _MAX_LEVELS + 1  # the count for heights that do not fall into levels
_MIN_ON_EACH_LEVEL = 3  # points, where there are several levels
_MIN_ON_MEAN_LEVEL = 4  # likewise, on average
_FLAT = 0.04  # of the points' width; thinner than this, they lie in one plane
_UPRIGHT = np.cos(np.radians(0.2))  # a normal this near to an axis is that axis


def frame_of(xyz: Floats, plane: str | None) -> tuple[Floats, str]:
    """Find the plane of points of shape (n, 3), unless `plane` names it.

    Returns three rows of unit vectors: two in the plane, and its normal. With them comes a remark on what was found,
    which is empty for one level in XY.
    """
    frames = {name: np.eye(3)[list(order)] for name, order in PLANES.items()}
    if plane:
        return frames[plane], ""
    sample = np.random.default_rng(0).permutation(xyz[:: len(xyz) // _SAMPLE_SIZE + 1])
    _, extents, principal_axes = np.linalg.svd(sample - sample.mean(axis=0), full_matrices=False)
    thinnest_axis = principal_axes[2]
    is_flat = extents[2] <= _FLAT * extents[1]
    levels = {name: _count_levels(sample @ frame[2]) for name, frame in frames.items()}

    if is_flat and np.abs(thinnest_axis).max() > _UPRIGHT:
        name = max(frames, key=lambda name: (levels[name] == 1, abs(frames[name][2] @ thinnest_axis)))
    elif min(levels.values()) <= _MAX_LEVELS:
        name = min(levels, key=lambda name: levels[name])
    elif is_flat:
        return _tilted_frame(thinnest_axis, frames)
    else:
        return _tilted_frame(_normal_of_levels(sample, principal_axes), frames)
    return frames[name], _remark(name, levels[name])


def _remark(plane: str, levels: int) -> str:
    if 1 < levels <= _MAX_LEVELS:
        return f"The points lie in the plane {plane.upper()}, on {levels} levels."
    if plane != "xy":
        return f"The points lie in the plane {plane.upper()}."
    return ""


def _normal_of_levels(points: Floats, axes: Floats) -> Floats:
    """The one of the `axes` along which the points fall into the fewest levels."""
    normal = min(axes, key=lambda axis: _count_levels(points @ axis))
    if _count_levels(points @ normal) > _MAX_LEVELS:
        raise PitchlineError(
            "the points lie neither in a plane nor on a few levels. Name the plane with --plane.", option="plane"
        )
    return normal


def _count_levels(heights: Floats) -> int:
    ordered = np.sort(heights)
    levels = np.split(ordered, np.flatnonzero(np.diff(ordered) > _LEVEL_STEP) + 1)
    if max(np.ptp(level) for level in levels) > _LEVEL_THICKNESS:
        return _NO_LEVELS
    sparse = min(map(len, levels)) < _MIN_ON_EACH_LEVEL or len(heights) < _MIN_ON_MEAN_LEVEL * len(levels)
    if len(levels) > 1 and sparse:
        return _NO_LEVELS
    return len(levels)


def _tilted_frame(normal: Floats, frames: dict[str, Floats]) -> tuple[Floats, str]:
    """The nearest of the `frames`, tilted to that normal, and a remark that says so."""
    name = max(frames, key=lambda name: abs(frames[name][2] @ normal))
    first_axis, _, upright = frames[name]
    normal = normal * np.sign(normal @ upright)
    first_axis = first_axis - (first_axis @ normal) * normal
    first_axis /= np.linalg.norm(first_axis)
    tilt = np.degrees(np.arccos(min(normal @ upright, 1)))
    remark = (
        f"The points' plane is tilted {tilt:.2f}° from {name.upper()}, and the part is taken to lie in it. "
        f"If it lay level, give --plane {name}."
    )
    return np.array([first_axis, np.cross(normal, first_axis), normal]), remark
