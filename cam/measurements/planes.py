"""The plane in which points were measured, on one level or several."""

import numpy as np

from profiles.base.errors import PitchlineError
from profiles.geometry.plane import Floats

PLANES = {"xy": (0, 1, 2), "yz": (1, 2, 0), "zx": (2, 0, 1)}

_LEVEL = 0.05  # mm between the heights of neighbouring points on one level
_MOST_LEVELS = 20
_FLAT = 0.04  # of the points' width
_UPRIGHT = np.cos(np.radians(0.2))


def frame_of(xyz: Floats, plane: str | None) -> tuple[Floats, str]:
    """Rows of unit vectors: two in the plane and its normal. With them a remark, unless it is plain XY."""
    frames = {name: np.eye(3)[list(order)] for name, order in PLANES.items()}
    if plane:
        return frames[plane], ""
    sample = np.random.default_rng(0).permutation(xyz[:: len(xyz) // 5000 + 1])
    _, sizes, axes = np.linalg.svd(sample - sample.mean(axis=0), full_matrices=False)
    counts = {name: _levels(sample @ frame[2]) for name, frame in frames.items()}
    name = min(counts, key=lambda name: counts[name])
    flat = sizes[2] <= _FLAT * sizes[1]
    if flat and np.abs(axes[2]).max() > _UPRIGHT:
        name = max(frames, key=lambda name: (counts[name] == 1, abs(frames[name][2] @ axes[2])))
    elif counts[name] > _MOST_LEVELS:
        normal = axes[2] if flat else min(axes, key=lambda axis: _levels(sample @ axis))
        if not flat and _levels(sample @ normal) > _MOST_LEVELS:
            raise PitchlineError("the points lie neither in a plane nor on a few levels. Name the plane with --plane.")
        return _tilted(normal, frames)
    levels = f", on {counts[name]} levels" * (1 < counts[name] <= _MOST_LEVELS)
    return frames[name], f"The points lie in the plane {name.upper()}{levels}." * bool(levels or name != "xy")


def _levels(heights: Floats) -> int:
    ordered = np.sort(heights)
    levels = np.split(ordered, np.flatnonzero(np.diff(ordered) > _LEVEL) + 1)
    thin = max(np.ptp(level) for level in levels) <= 4 * _LEVEL and (len(levels) == 1 or min(map(len, levels)) >= 3)
    return len(levels) if thin and (len(levels) == 1 or 4 * len(levels) <= len(heights)) else _MOST_LEVELS + 1


def _tilted(normal: Floats, frames: dict[str, Floats]) -> tuple[Floats, str]:
    name = max(frames, key=lambda name: abs(frames[name][2] @ normal))
    first, _, upright = frames[name]
    normal = normal * np.sign(normal @ upright)
    first = first - (first @ normal) * normal
    first /= np.linalg.norm(first)
    tilt = np.degrees(np.arccos(min(normal @ upright, 1)))
    remark = f"The points' plane is tilted {tilt:.2f}° from {name.upper()}, and the part is taken to lie in it."
    return np.array([first, np.cross(normal, first), normal]), f"{remark} If it lay level, give --plane {name}."
