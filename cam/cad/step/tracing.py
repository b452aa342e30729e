"""Points along a loop of a flat part's STEP file, and the area that it encloses.

Edges of one kind are traced together. Each is sampled at its ends and at Gauss nodes, so that the same samples give
its share of the area by Green's theorem.
"""

from collections import defaultdict
from typing import NamedTuple

import numpy as np
from scipy.interpolate import BSpline

from cam.cad.checks import TracedLoop
from cam.cad.step.geometry import LevelCircle, LevelCurve, LevelLine, LevelSpline
from profiles.base.errors import PitchlineError
from profiles.geometry.plane import Floats, Vectors, cross

MEETING_TOLERANCE = 1e-6  # in the file's units; the accuracy that it states

_POINTS_PER_EDGE = 10  # that are handed on to be judged; a spline gives at least two for each span
_ANGLE_DECIMALS = 12  # an arc whose ends agree to so many is a whole circle
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(8)
_FRACTIONS = np.concatenate([[0], (1 + _NODES) / 2, [1]])
_FRACTION_WEIGHTS = np.concatenate([[0], _WEIGHTS / 2, [0]])


class CapEdge(NamedTuple):
    """The stretch of a curve from `start` to `end`. `with_curve` says whether the curve runs that way too."""

    curve: LevelCurve
    start: complex
    end: complex
    with_curve: bool


class _Samples(NamedTuple):
    """Positions and velocities of shape (edges, n), from start to end, and the n weights that integrate over them."""

    points: Vectors
    velocities: Vectors
    weights: Floats


def trace_loop(edges: list[CapEdge], scale: float) -> TracedLoop:
    """A closed loop of edges, in mm if `scale` is the mm in one unit. Each curve must meet its edge's vertices."""
    groups: defaultdict[object, list[CapEdge]] = defaultdict(list)
    for edge in edges:
        curve = edge.curve
        if isinstance(curve, LevelSpline):
            groups[curve.degree, curve.multiplicities, curve.knots, len(curve.poles)].append(edge)
        else:
            groups[type(curve)].append(edge)

    points = []
    area = 0.0
    for group in groups.values():
        ends = np.array([(edge.start, edge.end) for edge in group])
        samples = _sampled(group, ends)
        meets = np.abs(samples.points[:, [0, -1]] - ends) <= MEETING_TOLERANCE
        if not meets.all():
            raise PitchlineError("A curve of it misses its vertex.", where=ends[~meets][0] * scale)
        area += float((cross(samples.points, samples.velocities) @ samples.weights).sum() / 2)
        stride = min(len(samples.weights) // _POINTS_PER_EDGE, len(_FRACTIONS) // 2)
        points.append(samples.points[:, ::stride].ravel())
    return TracedLoop(np.concatenate(points) * scale, area * scale**2)


def _sampled(edges: list[CapEdge], ends: Vectors) -> _Samples:
    """`edges` are all of one kind, and `ends` has a row for each, with its start and its end."""
    senses = np.array([[1 if edge.with_curve else -1] for edge in edges])
    curves = [edge.curve for edge in edges]
    if isinstance(curves[0], LevelLine):
        return _along_lines(np.array(curves), ends, senses)
    if isinstance(curves[0], LevelCircle):
        return _along_circles(np.array(curves), ends, senses)
    if (senses < 0).any():
        raise PitchlineError("A spline of it runs against its edge.")
    return _along_splines([curve for curve in curves if isinstance(curve, LevelSpline)])


def _along_lines(lines: Vectors, ends: Vectors, senses: Floats) -> _Samples:
    origin, direction = lines[:, :1], lines[:, 1:]
    parameters = ((ends - origin) / direction).real
    first, last = parameters[:, :1], parameters[:, 1:]
    if (senses * (last - first) <= 0).any():
        raise PitchlineError("A line of it runs against its edge.")
    points = origin + direction * (first + (last - first) * _FRACTIONS)
    velocities = np.broadcast_to(direction * (last - first), points.shape)
    return _Samples(points, velocities, _FRACTION_WEIGHTS)


def _along_circles(circles: Vectors, ends: Vectors, senses: Floats) -> _Samples:
    centre, radius = circles[:, :1], circles[:, 1:2].real
    start_arm, end_arm = ends[:, :1] - centre, ends[:, 1:] - centre
    turn = senses * np.angle(end_arm * start_arm.conj())
    # The sweep is above 0 and up to a whole turn.
    sweep = senses * (2 * np.pi - (-turn).round(_ANGLE_DECIMALS) % (2 * np.pi))
    arms = radius * np.exp(1j * (np.angle(start_arm) + sweep * _FRACTIONS))
    return _Samples(centre + arms, 1j * sweep * arms, _FRACTION_WEIGHTS)


def _along_splines(splines: list[LevelSpline]) -> _Samples:
    """The splines share their degree and knots."""
    degree = splines[0].degree
    multiplicities = np.array(splines[0].multiplicities.split(","), int)
    knots = np.array(splines[0].knots.split(","), float)
    poles = np.array([spline.poles for spline in splines])
    spans = np.diff(knots)
    clamped = [degree + 1, *[1] * (len(spans) - 1), degree + 1]
    fits_its_knots = multiplicities.tolist() == clamped and poles.shape[1] == len(spans) + degree
    if not fits_its_knots or len(knots) != len(clamped) or (spans <= 0).any():
        raise PitchlineError("A spline of it does not fit its knots.")

    curves = BSpline(knots.repeat(multiplicities), poles.T, degree)
    parameters = (knots[:-1, None] + spans[:, None] * _FRACTIONS).ravel()
    weights = (spans[:, None] * _FRACTION_WEIGHTS).ravel()
    return _Samples(curves(parameters).T, curves(parameters, 1).T, weights)
