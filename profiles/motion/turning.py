"""How a wheel turns with its driver, and the waves that periodic motions and shapes are made of."""

from typing import NamedTuple

import numpy as np

from profiles.geometry.plane import Floats, Vectors


class Turning(NamedTuple):
    """A wheel's motion at each of some driver angles, counter-clockwise positive.

    `angle` is in radians. `speed` and `acceleration` are its first and second derivatives with respect to the driver
    angle, and so are those at a steady driver speed of 1 rad/s.
    """

    angle: Floats
    speed: Floats
    acceleration: Floats


def harmonics(theta: Floats, count: int) -> Vectors:
    """The waves exp(ikθ) for k from 1 to `count`, shape (angles, count).

    Viewed as floats, each row is cos θ, sin θ, cos 2θ, sin 2θ and so on.
    """
    first = np.exp(1j * theta)[:, None]
    return np.cumprod(np.repeat(first, count, axis=1), axis=1)
