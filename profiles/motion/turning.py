"""How a wheel turns with its driver, and the waves that periodic motions and shapes are made of."""

from typing import NamedTuple

import numpy as np

from profiles.geometry.plane import Floats, Vectors


class Turning(NamedTuple):
    """A wheel's angle, and its first and second derivatives with respect to the driver's, at each position."""

    angle: Floats
    speed: Floats
    acceleration: Floats


def harmonics(theta: Floats, count: int) -> Vectors:
    """exp(ikθ) for k from 1 to `count`, shape (angles, count). Viewed as floats, it is cos θ, sin θ, cos 2θ, …"""
    return np.cumprod(np.repeat(np.exp(1j * theta)[:, None], count, axis=1), axis=1)
