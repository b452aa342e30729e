"""Parts of a few faces each, which still hold every kind of edge and face that our files have."""

from dataclasses import replace
from functools import cache

import numpy as np

import pitchline
from profiles.curves.pitch_curve import PitchCurve
from profiles.curves.spline import PeriodicSpline
from profiles.parts.features import Body
from profiles.parts.part import Flanges, Hole, Hub, PartGeometry
from profiles.parts.pieces import ArcPiece, Parallel


@cache
def oval():
    turn = np.linspace(0, 2 * np.pi, 8, endpoint=False)
    return PitchCurve(PeriodicSpline.through(np.column_stack([10 * np.cos(turn), 9 * np.sin(turn)])))


@cache
def plate():
    """A spline, two lines and two arcs, with a bore and a hole too small to show in the volume."""
    (spline,) = Parallel(oval(), 0).pieces("edge", np.array([1.0]), np.array([6.0]))
    start, end = spline.trace(np.array([0.0, 1.0]))[0]
    corners = [end, -7 + 7j, -8 - 6j, 7 - 7j, start]
    arcs = [ArcPiece("edge", corners[k], corners[k + 1], bulge) for k, bulge in enumerate([0.3, 0, -0.1, 0])]
    return PartGeometry("plate", oval(), (spline, *arcs), np.zeros(1), Body(3, 4), holes=(Hole(6 + 1j, 0.1, "pin"),))


@cache
def hubbed():
    return replace(plate(), name="hubbed", hub=Hub(8, 5, "M3", 2.5, (0.6 + 0.8j,)))


@cache
def flanged():
    round_curve = pitchline.pulley(belt="XL", teeth=14, width=3).pitch_curve
    return replace(hubbed(), name="flanged", pitch_curve=round_curve, flanges=Flanges(2, 2, 1, True, 0.5, 0.25))
