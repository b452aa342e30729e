"""Holding any smooth closed curve in a spline.

A *source* is a function from an array of parameters to points, as x + iy in mm. It goes once round as the parameter
runs from the first of its *breaks* to the last. Every break becomes a knot, so put them where it is least smooth.
"""

import math
from collections.abc import Callable

import numpy as np

from profiles.base.errors import PitchlineError
from profiles.curves.spline import PeriodicSpline
from profiles.geometry.plane import Floats, Vectors, at_polar, dot, to_xy, unit

ACCURACY = 0.00005  # mm: half of the 0.1 µm that a pitch curve may differ from its source

_MIN_KNOTS = 256  # keeps the curvature true too, where fewer would hold the position
_MAX_KNOTS = 40_000  # a curve that needs more is not smooth
_MAX_HALVINGS = 24
_PROBES = np.array([0.2, 0.5, 0.8])  # the shares of each arc at which the spline is compared with its source
_PROJECTION_STEPS = 3  # of Newton's method, from a probe to the nearest point of its arc
_NEARLY_TOO_FAR = 0.25  # of the accuracy; such arcs are halved too, so that the spacing changes seldom
_STEP_ROUNDING = 1e-9  # keeps a whole number of steps from being rounded up
_HOLLOW_SAMPLES = 2048  # at least, on which a curve is searched for hollows too tight to offset
_HOLLOW_SAMPLES_PER_ARC = 8


def trace(source: Callable[[Floats], Vectors], breaks: Floats, accuracy: float = ACCURACY) -> PeriodicSpline:
    """A spline within `accuracy` mm of `source`, with as many knots between any two breaks as between any others.

    The accuracy is an estimate from samples, not a bound. A source with a corner is refused.
    """
    stretches = len(breaks) - 1
    steps = math.ceil(_MIN_KNOTS / stretches)
    while True:
        knots = np.interp(np.arange(stretches * steps + 1) / steps, np.arange(len(breaks)), breaks)
        spline = PeriodicSpline.through(to_xy(source(knots[:-1])), "chord")
        probes = source(_between(knots).ravel())
        error = np.abs(spline.derivative(spline.project(probes)) - probes)
        if error.max() <= accuracy:
            return spline
        if len(knots) > _MAX_KNOTS / 2:
            where = probes[error.argmax()]
            raise PitchlineError(
                f"the curve has a corner or a jump near {at_polar(where)}. Round it off there.", where=where
            )
        steps *= 2


def trace_closely(source: Callable[[Floats], Vectors], breaks: Floats, accuracy: float) -> PeriodicSpline:
    """A spline within `accuracy` mm of `source`, with knots added only where they are needed.

    So unlike `trace`, it can follow a corner at one of the breaks. The accuracy is again an estimate.
    """
    steps = np.ceil(np.diff(breaks) / np.ptp(breaks) * _MIN_KNOTS - _STEP_ROUNDING).astype(int).clip(min=2)
    knots = np.interp(np.arange(steps.sum() + 1), np.append(0, np.cumsum(steps)), breaks)
    for _ in range(_MAX_HALVINGS):
        spline = PeriodicSpline.through(to_xy(source(knots[:-1])), "chord")
        probes = source(_between(knots))
        error = _error_of_each_arc(spline, probes)
        if error.max() <= accuracy:
            return spline
        if len(knots) > _MAX_KNOTS:
            break
        middles = (knots[:-1] + knots[1:]) / 2
        knots = np.union1d(knots, middles[error > _NEARLY_TOO_FAR * accuracy])
    where = probes[error.argmax(), 1]
    raise PitchlineError(f"the curve jumps or is too rough near {at_polar(where)}. Smooth it there.", where=where)


def parallel(spline: PeriodicSpline, distance: float) -> PeriodicSpline:
    """The curve that runs `distance` mm outside a counter-clockwise spline. A hollow tighter than that is refused."""
    t = spline.subdivided(_HOLLOW_SAMPLES, _HOLLOW_SAMPLES_PER_ARC)
    stretch = 1 + distance * spline.curvature(t)
    if stretch.min() <= 0:
        where = spline.derivative(t)[stretch.argmin()]
        raise PitchlineError(
            f"the curve is concave near {at_polar(where)}, with a radius under {abs(distance):g} mm. "
            "Correct the points there, or set `smooth` if they are digitised.",
            where=where,
        )

    def moved_outwards(t: Floats) -> Vectors:
        return spline.derivative(t) - 1j * distance * unit(spline.derivative(t, 1))

    return trace(moved_outwards, spline.knots)


def _between(knots: Floats) -> Floats:
    """The parameters of the probes between each knot and the next, shape (arcs, probes)."""
    return knots[:-1, None] + np.diff(knots)[:, None] * _PROBES


def _error_of_each_arc(spline: PeriodicSpline, probes: Vectors) -> Floats:
    """How far each arc passes from the farthest of its own `probes`, which have the shape (arcs, probes)."""
    t = _between(spline.knots)
    for _ in range(_PROJECTION_STEPS):
        velocity = spline.derivative(t, 1)
        t = t + dot(probes - spline.derivative(t), velocity) / np.abs(velocity) ** 2
    return np.abs(spline.derivative(t) - probes).max(axis=1)
