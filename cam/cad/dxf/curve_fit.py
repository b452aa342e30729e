"""Lines and arcs for a drawing's splines and ellipses.

Unlike our own outlines, these may run straight, stand still or turn back. A stretch becomes a line if it is one, and
two tangent arcs if those follow it without looping. Otherwise it is halved, until it is too short to matter.
"""

from collections.abc import Callable

import numpy as np

from profiles.base.errors import PitchlineError
from profiles.geometry.plane import Floats, Vectors, at_xy
from profiles.parts.arc_fit import biarcs

MOST_ARCS = 500_000  # for one curve

_PROBES = np.linspace(0, 1, 15)  # the fractions of a stretch at which its error is measured
_PROBE_MARGIN = 0.88  # of the accuracy; the worst error can lie between two probes
_TANGENT_STEP = 1e-4  # of a stretch; a tangent is found from points so far apart
_STRAIGHT = 0.002  # of the accuracy; a stretch that stays as near to its chord is a line
_STEEPEST = np.radians(60)  # between a stretch's chord and its direction anywhere
_MOST_HALVINGS = 40  # the parameter has no more digits


def fitted_arcs(point: Callable[[Floats], Vectors], breaks: Floats, accuracy: float) -> tuple[Vectors, Floats]:
    """The n + 1 vertices and n bulges that follow a curve to within `accuracy`. It is smooth between its `breaks`."""
    first, last = breaks[:-1], breaks[1:]
    found: list[tuple[Floats, Vectors, Floats]] = []  # the parameters, starts and bulges of each round
    for halvings in range(_MOST_HALVINGS + 1):
        points = point(first[:, None] + (last - first)[:, None] * _PROBES)
        chord = points[:, -1] - points[:, 0]
        local = (points - points[:, :1]) * np.exp(-1j * np.angle(chord))[:, None]
        is_speck = (np.abs(local).max(axis=1) < accuracy) | (halvings == _MOST_HALVINGS)
        goes_forward = (np.diff(local.real) >= -_STRAIGHT * accuracy).all(axis=1)
        is_line = is_speck | (goes_forward & (np.abs(local.imag).max(axis=1) < _STRAIGHT * accuracy))
        found.append((first[is_line], points[is_line, 0], np.zeros(is_line.sum())))

        step = _TANGENT_STEP * (last - first)
        leaving, arriving = _tangent(point, first, step), -_tangent(point, last, -step)
        with np.errstate(all="ignore"):
            directions = np.column_stack([leaving, np.diff(points), arriving])
            is_gentle = (np.abs(np.angle(directions * chord.conj()[:, None])) < _STEEPEST).all(axis=1)
            arcs = biarcs(points[:, 0], leaving, points[:, -1], arriving)
            past_joint = np.abs(points - points[:, -1:]) < np.abs(points - points[:, :1])
            error = np.abs(arcs.beside(2 * np.arange(len(points))[:, None] + past_joint, points)).max(axis=1)
        fits = ~is_line & is_gentle & (error <= accuracy * _PROBE_MARGIN)
        middle = (first + last) / 2
        kept = fits.repeat(2)
        found.append((np.column_stack([first, middle]).ravel()[kept], arcs.start[kept], arcs.bulge[kept]))

        left = ~(is_line | fits)
        if not left.any():
            break
        if left.sum() > MOST_ARCS / 4:
            raise PitchlineError(f"a curve near {at_xy(points[0, 0])} needs over {MOST_ARCS:,} arcs. Check the units.")
        first, last = np.append(first[left], middle[left]), np.append(middle[left], last[left])
    parameters, starts, bulges = map(np.concatenate, zip(*found, strict=True))
    order = parameters.argsort(kind="stable")
    return np.append(starts[order], point(breaks[-1:])), bulges[order]


def _tangent(point: Callable[[Floats], Vectors], at: Floats, step: Floats) -> Vectors:
    """The unit direction in which a curve leaves each parameter, by a difference of second order where it moves."""
    here, near, far = point(at), point(at + step), point(at + 2 * step)
    derivative = 4 * (near - here) - (far - here)
    stands_still = np.abs(derivative) < np.abs(near - here)
    return np.exp(1j * np.angle(np.where(stands_still, far - here, derivative)))
