"""Points and vectors of the plane, held as complex numbers x + iy.

Multiplying by 1j turns a quarter turn counter-clockwise. Users see (..., 2) arrays instead.
"""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike, NDArray

from profiles.base.errors import PitchlineError

Floats = NDArray[np.float64]
Vectors = NDArray[np.complex128]
Indices = NDArray[np.intp]
Mask = NDArray[np.bool_]
PointNamer = Callable[[int], str]

FARTHEST = 1e7  # a coordinate beyond it is no measurement, in any unit


def to_vectors(xy: ArrayLike) -> Vectors:
    """Convert pairs of shape (..., 2) to complex numbers of shape (...)."""
    pairs = np.asarray(xy, dtype=float)
    return pairs[..., 0] + 1j * pairs[..., 1]


def to_xy(vectors: ArrayLike) -> Floats:
    """Convert complex numbers of shape (...) to pairs of shape (..., 2)."""
    return np.stack([np.real(vectors), np.imag(vectors)], axis=-1)


def dot(a: Vectors, b: Vectors) -> Floats:
    """The dot product of each pair of vectors."""
    return a.real * b.real + a.imag * b.imag


def cross(a: Vectors, b: Vectors) -> Floats:
    """The cross product of each pair of vectors: positive where `b` points to the left of `a`."""
    return a.real * b.imag - a.imag * b.real


def unit(vectors: Vectors) -> Vectors:
    """Scale each vector to a length of 1."""
    return vectors / np.abs(vectors)


def edges(polygon: Vectors) -> Vectors:
    """The vector from each vertex of a closed polygon to the next."""
    return np.roll(polygon, -1) - polygon


def polygon_area(polygon: Vectors) -> float:
    """The area of a closed polygon: positive if it runs counter-clockwise."""
    return float(cross(polygon, np.roll(polygon, -1)).sum() / 2)


def at_polar(point: complex) -> str:
    """Format a position on a part for a message, with its angle round the axis."""
    degrees = round(np.degrees(np.angle(point)), 1) % 360
    return f"({point.real:z.2f}, {point.imag:z.2f}), {degrees:.1f}° round the axis"


def at_xy(point: complex) -> str:
    """Format a position for a message, on a drawing that has no axis."""
    return f"({point.real:z.3f}, {point.imag:z.3f})"


def by_index(index: int) -> str:
    """Name a point for a message by its index, where it has no line in a file."""
    return f"point {index}"


def checked_points(xy: ArrayLike, minimum: int, name_point: PointNamer = by_index) -> Vectors:
    """Convert a user's (n, 2) array to vectors. It is refused unless it holds `minimum` points or more, all finite."""
    try:
        pairs = np.asarray(xy, dtype=float)
    except (TypeError, ValueError):
        raise PitchlineError("the points are not all numbers. Give an array of shape (n, 2).") from None
    if pairs.ndim != 2 or pairs.shape[1] != 2:
        raise PitchlineError(f"the points have the shape {pairs.shape}. Give an array of shape (n, 2).")
    wild = np.flatnonzero(~(np.abs(pairs) < FARTHEST).all(axis=1))
    if wild.size:
        x, y = pairs[wild[0]]
        raise PitchlineError(
            f"{name_point(wild[0])}: ({x:g}, {y:g}) is not a finite position within ±{FARTHEST:g}. "
            "Correct or remove it."
        )
    if len(pairs) < minimum:
        raise PitchlineError(f"too few points: {len(pairs)}. Give at least {minimum}.")
    return to_vectors(pairs)
