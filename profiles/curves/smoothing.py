"""The fairest spline that misses no point by more than a tolerance.

The unknowns are the moves of a uniform B-spline's control points along their normals. Each round is a linear program:
it holds every miss within the tolerance, and minimises the total change of curvature plus the mean miss. Sums of
absolute values keep a jump in curvature (an arc meeting a flat) sharp, where sums of squares would ring.

A convex control polygon gives a convex spline, and collinear control points give a straight one. So the curve is
convex whenever a convex curve lies within the tolerance, and flats are straight.

A *bend* is the control polygon's curvature over that of a circle of the same length. A *rate* is a matrix that says how
some values change with each move. In the programs, moves and misses are in units of the tolerance.
"""

import numpy as np
from scipy import sparse
from scipy.ndimage import gaussian_filter1d
from scipy.optimize import Bounds, LinearConstraint, milp

from profiles.curves.spline import PeriodicSpline
from profiles.geometry.plane import Floats, Indices, Mask, Vectors, cross, dot, edges, to_xy, unit

_CONTROLS_RANGE = 96, 480  # control points: enough for a small pulley's detail, and few enough to solve quickly
_CONTROL_DENSITY = 1.25  # times √(2π · length / tolerance): a finer tolerance needs more control points
_MOVE_LIMITS = 1, 1 / 4, 1 / 16, 1 / 64, 1 / 256  # each round's largest move, in knot spacings
_RAMP = 0.5  # knot spacings at each end of a flat, over which the spline's curvature must rise
_ALLOWED_MISS = 0.98  # of the tolerance; the rest covers the last round's linearisation
_FLAT_BEND = 0.05  # a stretch with a smaller bend is pulled straight

# The weights of what is minimised, against that of the change in bend from one control point to the next.
_MISS_WEIGHT = 20.0  # on the mean miss
_KINK_WEIGHT = 0.2  # on the second difference of the bend, which turns its staircases into ramps
_FLAT_WEIGHT = 5.0  # on the bend of a flat
_EXCESS_WEIGHT = 1e5  # on the largest miss beyond the tolerance, so that it is given up last


def smooth(points: Vectors, guess: PeriodicSpline, flat_ends: Vectors, tolerance: float) -> PeriodicSpline | None:
    """The smoothed curve of the `points`, from a counter-clockwise `guess` that roughly follows them.

    `flat_ends`, shape (flats, 2), bounds stretches known to be straight. Where no spline comes within `tolerance`,
    the closest is returned: measure it with `misses`. None means that the solver failed.
    """
    count = int(np.clip(np.sqrt(2 * np.pi * guess.length / tolerance) * _CONTROL_DENSITY, *_CONTROLS_RANGE))
    evenly_spaced = guess.derivative(guess.parameter(np.arange(count) * guess.length / count))
    start = gaussian_filter1d(evenly_spaced, 1, mode="wrap")
    known_flat = _on_flats(start, flat_ends)

    def faired(*, convex: bool) -> PeriodicSpline | None:
        controls = start
        for limit in _MOVE_LIMITS:
            moved = _improve(controls, points, known_flat, tolerance, limit * guess.length / count, convex)
            if moved is None:
                return None
            controls = moved
        return _spline(controls)

    spline = faired(convex=True)
    if spline is not None and misses(spline, points).max() <= tolerance:
        return spline
    return faired(convex=False)


def misses(spline: PeriodicSpline, points: Vectors) -> Floats:
    """Each point's distance from the spline, for points that lie close to it."""
    return np.abs(spline.derivative(spline.project(points)) - points)


def _spline(controls: Vectors) -> PeriodicSpline:
    """The uniform cubic B-spline with those control points."""
    at_knots = (np.roll(controls, 1) + 4 * controls + np.roll(controls, -1)) / 6
    return PeriodicSpline.through(to_xy(at_knots))


def _on_flats(controls: Vectors, flat_ends: Vectors) -> Mask:
    """Mark the control points that lie on a flat, clear of its ends."""
    count = len(controls)
    on_flat = np.zeros(count, bool)
    for first, last in _spline(controls).project(flat_ends.ravel()).reshape(-1, 2):
        along = (np.arange(count) - first) % count
        on_flat |= (along > _RAMP) & (along < (last - first) % count - _RAMP)
    return on_flat


def _improve(
    controls: Vectors, points: Vectors, known_flat: Mask, tolerance: float, limit: float, convex: bool
) -> Vectors | None:
    """The control points after one round of moves within `limit`, or None if the linear program finds none.

    With `convex`, that is usual: there may be no such moves. Without, there always are, so the solver has failed.
    """
    count = len(controls)
    normals = -1j * unit(np.roll(controls, -1) - np.roll(controls, 1))
    bend, bend_rate = _bends(controls, normals * tolerance)
    miss, miss_rate, arc = _signed_misses(controls, normals, points)
    miss /= tolerance
    weights, values, rates = _penalties(bend, bend_rate, miss, miss_rate, arc, known_flat)

    # Columns: the moves, each penalty's positive and negative part, and the excess over the tolerance.
    identity = sparse.eye_array(len(values))
    excess = np.ones((len(points), 1))
    rows = sparse.block_array(
        [
            [rates, -identity, identity, None],  # each penalty is its positive part less its negative one
            [miss_rate, None, None, -excess],  # no point lies too far inside
            [-miss_rate, None, None, -excess],  # nor too far outside
            [bend_rate, None, None, None],  # no bend is negative, if the curve is to be convex
        ]
    )
    least_bend_change = -bend if convex else np.full(count, -np.inf)
    lower = np.concatenate([-values, np.full(2 * len(points), -np.inf), least_bend_change])
    upper = np.concatenate([-values, _ALLOWED_MISS - miss, _ALLOWED_MISS + miss, np.full(count, np.inf)])
    largest_move = np.full(count, limit / tolerance)
    others = np.zeros(2 * len(values) + 1)  # the columns after the moves, none of which may be negative
    solution = milp(
        np.concatenate([np.zeros(count), weights, weights, [_EXCESS_WEIGHT]]),
        constraints=LinearConstraint(rows, lower, upper),
        bounds=Bounds(np.concatenate([-largest_move, others]), np.concatenate([largest_move, others + np.inf])),
    )
    if not solution.success:
        return None
    return controls + normals * tolerance * solution.x[:count]


def _penalties(
    bend: Floats, bend_rate: sparse.sparray, miss: Floats, miss_rate: sparse.sparray, arc: Indices, known_flat: Mask
) -> tuple[Floats, Floats, sparse.sparray]:
    """The weights, present values and rates of the quantities whose weighted absolute values are minimised."""
    count = len(bend)
    difference = _from_next(count) - sparse.eye_array(count)
    # Summing each arc's misses first cancels most of the noise, and keeps the program small.
    per_arc = sparse.csr_array((np.ones(len(arc)), (arc, np.arange(len(arc)))), shape=(count, len(arc)))
    flat = sparse.eye_array(count, format="csr")[known_flat | (np.abs(bend) < _FLAT_BEND)]
    terms = [
        (_MISS_WEIGHT / len(miss), per_arc @ miss, per_arc @ miss_rate),
        (1.0, difference @ bend, difference @ bend_rate),
        (_KINK_WEIGHT, difference @ difference @ bend, difference @ difference @ bend_rate),
        (_FLAT_WEIGHT, flat @ bend, flat @ bend_rate),
    ]
    weights = np.concatenate([np.full(len(value), weight) for weight, value, _ in terms])
    values = np.concatenate([value for _, value, _ in terms])
    rates = sparse.vstack([rate for _, _, rate in terms])
    return weights, values, rates


def _from_next(count: int) -> sparse.sparray:
    """The matrix that takes each entry of a cyclic list from the one after it."""
    return sparse.eye_array(count, k=1) + sparse.eye_array(count, k=1 - count)


def _bends(controls: Vectors, moves: Vectors) -> tuple[Floats, sparse.sparray]:
    """The bend at each control point, and its rate when each point makes its own one of the `moves`."""
    side = edges(controls)
    length = np.abs(side)
    from_next = _from_next(len(controls))
    turned_by_end = sparse.diags_array(cross(side, np.roll(moves, -1)) / length**2)
    turned_by_start = sparse.diags_array(cross(side, moves) / length**2)
    heading_rate = turned_by_end @ from_next - turned_by_start
    turn = np.angle(side / np.roll(side, 1))
    turn_rate = heading_rate - from_next.T @ heading_rate
    bend_per_radian = length.sum() / np.pi / (length + np.roll(length, 1))
    return bend_per_radian * turn, sparse.diags_array(bend_per_radian) @ turn_rate


def _signed_misses(controls: Vectors, normals: Vectors, points: Vectors) -> tuple[Floats, sparse.sparray, Indices]:
    """How far the spline passes outside each point, the rate of that, and the index of the arc beside each point."""
    count = len(controls)
    spline = _spline(controls)
    t = spline.project(points)
    outward = -1j * unit(spline.derivative(t, 1))
    arc = np.floor(t).astype(int) % count
    u = t % 1
    # Four control points move each point of a cubic B-spline, by these shares.
    basis = np.column_stack([(1 - u) ** 3, 3 * u**3 - 6 * u**2 + 4, -3 * u**3 + 3 * u**2 + 3 * u + 1, u**3]) / 6
    columns = (arc[:, None] + np.arange(-1, 3)) % count
    rows = np.repeat(np.arange(len(t)), 4)
    entries = (basis * dot(normals[columns], outward[:, None])).ravel()
    rate = sparse.csr_array((entries, (rows, columns.ravel())), shape=(len(t), count))
    return dot(spline.derivative(t) - points, outward), rate, arc
