"""Holding any smooth closed curve in a spline."""

from collections.abc import Callable

import numpy as np

from profiles.curves.spline import PeriodicSpline
from profiles.errors import PitchlineError
from profiles.plane import Floats, Vectors, place, to_xy, unit

ACCURACY = 0.00005  # mm: half of the 0.1 µm that a pitch curve may differ from its source

_LEAST_KNOTS = 256
_MOST_KNOTS = 40_000
_PROBES = np.array([0.2, 0.5, 0.8])


def trace(source: Callable[[Floats], Vectors], breaks: Floats, accuracy: float = ACCURACY) -> PeriodicSpline:
    """A spline within `accuracy` of `source`, a sampled estimate.

    The source closes over `breaks[0]` to `breaks[-1]`. Every break becomes a knot: put them where it is least smooth.
    """
    steps = -(-_LEAST_KNOTS // (len(breaks) - 1))
    while True:
        marks = np.interp(np.arange((len(breaks) - 1) * steps + 1) / steps, np.arange(len(breaks)), breaks)
        spline = PeriodicSpline.through(to_xy(source(marks[:-1])), "chord")
        probes = source((marks[:-1, None] + np.diff(marks)[:, None] * _PROBES).ravel())
        error = np.abs(spline.derivative(spline.project(probes)) - probes)
        if error.max() <= accuracy:
            return spline
        if len(marks) > _MOST_KNOTS / 2:
            raise PitchlineError(
                f"the curve has a corner or a jump near {place(probes[error.argmax()])}. Round it off there."
            )
        steps *= 2


def parallel(spline: PeriodicSpline, distance: float) -> PeriodicSpline:
    """The curve that runs `distance` outside a counter-clockwise spline."""
    t = spline.subdivided(2048, 8)
    stretch = 1 + distance * spline.curvature(t)
    if stretch.min() <= 0:
        raise PitchlineError(
            f"the curve is concave near {place(spline.derivative(t)[stretch.argmin()])}, with a radius under "
            f"{abs(distance):g} mm. Correct the points there, or set `smooth` if they are digitised."
        )
    return trace(lambda t: spline.derivative(t) - 1j * distance * unit(spline.derivative(t, 1)), spline.knots)
