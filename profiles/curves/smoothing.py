"""The fairest spline that misses no point by more than a tolerance.

The unknowns are the moves of a uniform B-spline's control points along their normals. Each round is a linear program:
it holds every miss within the tolerance, and minimises the total change of curvature plus the mean miss. Sums of
absolute values keep a jump in curvature (an arc meeting a flat) sharp, where sums of squares would ring.

A convex control polygon gives a convex spline, and collinear control points give a straight one. So the curve is
convex whenever a convex curve lies within the tolerance, and flats are straight.
"""

import numpy as np
from scipy import sparse
from scipy.ndimage import gaussian_filter1d
from scipy.optimize import Bounds, LinearConstraint, milp

from profiles.curves.spline import PeriodicSpline
from profiles.geometry.plane import Floats, Mask, Vectors, cross, dot, edges, to_xy, unit

_CONTROL_POINTS = 96, 480  # least, most
_STEP_LIMITS = 1, 1 / 4, 1 / 16, 1 / 64, 1 / 256  # each round's largest move, in knot spacings
_RAMP = 0.5  # knot spacings at each end of a flat, over which the spline's curvature must rise
_BAND = 0.98  # of the tolerance; the rest covers the last round's linearisation
_FLAT = 0.05  # a stretch bent less than this, relative to a circle of the same length, is drawn to straight

# Weights, for curvature relative to that circle's and for misses relative to the tolerance.
_MISS_WEIGHT = 20.0
_KINK_WEIGHT = 0.2  # on the second difference of curvature, which turns its staircases into ramps
_FLAT_WEIGHT = 5.0
_EXCESS_WEIGHT = 1e5


def smooth(points: Vectors, guess: PeriodicSpline, flat_ends: Vectors, tolerance: float) -> PeriodicSpline:
    """The smoothed curve, from a counter-clockwise `guess` that roughly follows the points.

    `flat_ends`, shape (flats, 2), bounds stretches known to be straight. Where no spline comes within `tolerance`,
    the closest is returned: measure it with `misses`.
    """
    count = int(np.clip(np.sqrt(2 * np.pi * guess.length / tolerance) * 1.25, *_CONTROL_POINTS))
    even = guess.derivative(guess.parameter(np.arange(count) * guess.length / count))
    start = gaussian_filter1d(even, 1, mode="wrap")
    known_flat = np.zeros(count, bool)
    for first, last in _spline(start).project(flat_ends.ravel()).reshape(-1, 2):
        along = (np.arange(count) - first) % count
        known_flat |= (along > _RAMP) & (along < (last - first) % count - _RAMP)

    for convex in (True, False):
        controls = start
        for limit in _STEP_LIMITS:
            moved = _improve(controls, points, known_flat, tolerance, limit * guess.length / count, convex)
            if moved is None:
                break
            controls = moved
        spline = _spline(controls)
        if moved is not None and misses(spline, points).max() <= tolerance:
            break
    return spline


def misses(spline: PeriodicSpline, points: Vectors) -> Floats:
    """Each point's distance from the spline."""
    return np.abs(spline.derivative(spline.project(points)) - points)


def _spline(controls: Vectors) -> PeriodicSpline:
    return PeriodicSpline.through(to_xy((np.roll(controls, 1) + 4 * controls + np.roll(controls, -1)) / 6))


def _improve(
    controls: Vectors, points: Vectors, known_flat: Mask, tolerance: float, limit: float, convex: bool
) -> Vectors | None:
    """The control points after one round, or None where no move within `limit` makes them convex."""
    count = len(controls)
    normals = -1j * unit(np.roll(controls, -1) - np.roll(controls, 1))
    difference = _next(count) - sparse.eye_array(count)
    bend, bend_rate = _bends(controls, normals * tolerance)
    miss, miss_rate, arc = _miss_rates(controls, normals, points)
    miss /= tolerance

    # Averaging each arc's misses first cancels most of the noise, and keeps the program small.
    per_arc = sparse.csr_array((np.ones(len(arc)), (arc, np.arange(len(arc)))), shape=(count, len(arc)))
    flat = sparse.eye_array(count, format="csr")[known_flat | (np.abs(bend) < _FLAT)]
    terms = [
        (_MISS_WEIGHT / len(points), per_arc @ miss, per_arc @ miss_rate),
        (1.0, difference @ bend, difference @ bend_rate),
        (_KINK_WEIGHT, difference @ difference @ bend, difference @ difference @ bend_rate),
        (_FLAT_WEIGHT, flat @ bend, flat @ bend_rate),
    ]
    weights = np.concatenate([np.full(len(value), weight) for weight, value, _ in terms])
    values = np.concatenate([value for _, value, _ in terms])
    rates = sparse.vstack([rate for _, _, rate in terms])

    # Columns: the moves, each term's positive and negative part, and the excess over the tolerance.
    parts, excess = sparse.eye_array(len(values)), np.ones((len(points), 1))
    rows = sparse.block_array(
        [
            [rates, -parts, parts, None],
            [miss_rate, None, None, -excess],
            [-miss_rate, None, None, -excess],
            [bend_rate, None, None, None],
        ]
    )
    lower = np.concatenate([-values, np.full(2 * len(points), -np.inf), -bend if convex else np.full(count, -np.inf)])
    upper = np.concatenate([-values, _BAND - miss, _BAND + miss, np.full(count, np.inf)])
    reach, rest = np.full(count, limit / tolerance), np.zeros(2 * len(values) + 1)
    solution = milp(
        np.concatenate([np.zeros(count), weights, weights, [_EXCESS_WEIGHT]]),
        constraints=LinearConstraint(rows, lower, upper),
        bounds=Bounds(np.concatenate([-reach, rest]), np.concatenate([reach, rest + np.inf])),
    )
    return controls + normals * tolerance * solution.x[:count] if solution.success else None


def _next(count: int) -> sparse.sparray:
    """The matrix that takes each entry of a cyclic list from the one after it."""
    return sparse.eye_array(count, k=1) + sparse.eye_array(count, k=1 - count)


def _bends(controls: Vectors, moves: Vectors) -> tuple[Floats, sparse.sparray]:
    """The polygon's relative curvature at each control point, and its change with each point's move."""
    edge, following = edges(controls), _next(len(controls))
    length = np.abs(edge)
    heading_rate = sparse.diags_array(cross(edge, np.roll(moves, -1)) / length**2) @ following - sparse.diags_array(
        cross(edge, moves) / length**2
    )
    per_radian = length.sum() / np.pi / (length + np.roll(length, 1))
    turn_rate = heading_rate - following.T @ heading_rate
    return per_radian * np.angle(edge / np.roll(edge, 1)), sparse.diags_array(per_radian) @ turn_rate


def _miss_rates(controls: Vectors, normals: Vectors, points: Vectors) -> tuple[Floats, sparse.sparray, Floats]:
    """How far the spline passes outside each point, the change of that with each move, and each point's arc."""
    spline, count = _spline(controls), len(controls)
    t = spline.project(points)
    outward = -1j * unit(spline.derivative(t, 1))
    arc, u = np.floor(t).astype(int) % count, t % 1
    basis = np.column_stack([(1 - u) ** 3, 3 * u**3 - 6 * u**2 + 4, -3 * u**3 + 3 * u**2 + 3 * u + 1, u**3]) / 6
    column = (arc[:, None] + np.arange(-1, 3)) % count
    entries = (basis * dot(normals[column], outward[:, None])).ravel()
    rate = sparse.csr_array((entries, (np.repeat(np.arange(len(t)), 4), column.ravel())), shape=(len(t), count))
    return dot(spline.derivative(t) - points, outward), rate, arc
