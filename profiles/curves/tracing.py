"""Holding any smooth closed curve in a spline."""

from collections.abc import Callable

import numpy as np

from profiles.base.errors import PitchlineError
from profiles.curves.spline import PeriodicSpline
from profiles.geometry.plane import Floats, Vectors, at_polar, dot, to_xy, unit

ACCURACY = 0.00005  # mm: half of the 0.1 µm that a pitch curve may differ from its source

_LEAST_KNOTS = 256
_MOST_KNOTS = 40_000
_MOST_HALVINGS = 24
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
                f"the curve has a corner or a jump near {at_polar(probes[error.argmax()])}. Round it off there."
            )
        steps *= 2


def trace_closely(source: Callable[[Floats], Vectors], breaks: Floats, accuracy: float) -> PeriodicSpline:
    """Like `trace`, but it adds knots only where they are needed, and so can follow a corner at one of the breaks."""
    steps = np.ceil(np.diff(breaks) / np.ptp(breaks) * _LEAST_KNOTS - 1e-9).astype(int).clip(min=2)
    marks = np.interp(np.arange(steps.sum() + 1), np.append(0, np.cumsum(steps)), breaks)
    for _ in range(_MOST_HALVINGS):
        spline = PeriodicSpline.through(to_xy(source(marks[:-1])), "chord")
        probes = source(marks[:-1, None] + np.diff(marks)[:, None] * _PROBES)
        t = spline.knots[:-1, None] + np.diff(spline.knots)[:, None] * _PROBES
        for _ in range(3):
            velocity = spline.derivative(t, 1)
            t = t + dot(probes - spline.derivative(t), velocity) / np.abs(velocity) ** 2
        error = np.abs(spline.derivative(t) - probes).max(axis=1)
        if error.max() <= accuracy:
            return spline
        if len(marks) > _MOST_KNOTS:
            break
        # Steps near the bound are halved too, so that the spacing changes seldom.
        marks = np.union1d(marks, (marks[:-1] + marks[1:])[error > accuracy / 4] / 2)
    raise PitchlineError(
        f"the curve jumps or is too rough near {at_polar(probes[error.argmax(), 1])}. Smooth it there."
    )


def parallel(spline: PeriodicSpline, distance: float) -> PeriodicSpline:
    """The curve that runs `distance` outside a counter-clockwise spline."""
    t = spline.subdivided(2048, 8)
    stretch = 1 + distance * spline.curvature(t)
    if stretch.min() <= 0:
        raise PitchlineError(
            f"the curve is concave near {at_polar(spline.derivative(t)[stretch.argmin()])}, with a radius under "
            f"{abs(distance):g} mm. Correct the points there, or set `smooth` if they are digitised."
        )
    return trace(lambda t: spline.derivative(t) - 1j * distance * unit(spline.derivative(t, 1)), spline.knots)
