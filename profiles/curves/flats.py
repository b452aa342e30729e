"""Straight stretches in a list of points, which a spline would otherwise bow or ripple.

A *step* joins a point to the next, and has that point's index. A *gap* is a step well longer than the usual one. A gap
is a *flat* when the curve arrives along it and leaves along it; across any other, the curve was still turning. Among
exact points, three in a line make a flat too. `noise` is how far each point may be off, in the points' own unit.
"""

import numpy as np

from profiles.geometry.plane import Indices, Mask, Vectors, edges, unit

_GAP_RATIO = 3  # times the median step: a longer step is a gap
_FLAT_RATIO = 1.5  # likewise for a flat: among few points, one need be little longer than the other steps
_CLEAR_RISE = 4  # times the noise: over a gap, a circle must rise by more for the gap to matter
_SIGNAL_RATIO = 20  # times the noise: how far the curve must bend away to show its direction
_SLOPE_NOISE = 3  # times the noise, over the length fitted: the uncertainty of a fitted slope
_FILL_RATIO = 4  # steps on a flat for each step beside it; the spline's ripple dies within a few
_MAX_FILL = 400  # steps into which one flat is cut
_ROUNDING = 1e-6  # of the perimeter: the noise of points that are called exact
_ALWAYS_STRAIGHT = 0.005  # of the curvature of a circle with the same perimeter
_STRAIGHT_IF_ROUNDED = 0.1  # likewise, where the rounding of the points explains the rest


def find_gaps(points: Vectors, noise: float, ratio: float = _GAP_RATIO) -> Indices:
    """The steps over `ratio` times the usual length, over which a circle as long would rise clear of the noise."""
    lengths = np.abs(edges(points))
    rise = np.pi * lengths**2 / (4 * lengths.sum())
    return np.flatnonzero((lengths > ratio * np.median(lengths)) & (rise > _CLEAR_RISE * noise))


def find_flats(points: Vectors, noise: float) -> Indices:
    """The steps of a closed list of points that are straight. A `noise` of zero means that the points are exact."""
    is_flat = np.zeros(len(points), bool) if noise else _in_line(points)
    perimeter = np.abs(edges(points)).sum()
    noise = max(noise, _ROUNDING * perimeter)
    for gap in find_gaps(points, noise, _FLAT_RATIO):
        after_gap = np.roll(points, -gap - 1)
        if _leaves_along(after_gap, noise) and _leaves_along(after_gap[::-1], noise):
            is_flat[gap] = True
    return np.flatnonzero(is_flat)


def flat_ends(flats: Indices, count: int) -> Indices:
    """The indices of the first and last point of each run of flat steps among `count` points, shape (runs, 2)."""
    first = flats[~np.isin((flats - 1) % count, flats)]
    last = flats[~np.isin((flats + 1) % count, flats)]
    if first.size and last[0] < first[0]:  # one run passes the start of the list
        last = np.roll(last, -1)
    return np.column_stack([first, (last + 1) % count])


def fill_flats(points: Vectors, flats: Indices) -> Vectors:
    """The points, with more along each flat step to hold a spline straight there."""
    steps = edges(points)
    divisions = np.ones(len(points), np.intp)
    divisions[flats] = (_FILL_RATIO * np.abs(steps[flats]) / np.median(np.abs(steps))).round().clip(1, _MAX_FILL)
    step = np.repeat(np.arange(len(points)), divisions)
    number_in_step = np.arange(len(step)) - np.searchsorted(step, step)
    return points[step] + steps[step] * number_in_step / divisions[step]


def _in_line(points: Vectors) -> Mask:
    """Mark the steps between exact points that lie in line with the step before or after."""
    steps = edges(points)
    lengths = np.abs(steps)
    both_steps = lengths + np.roll(lengths, 1)
    turn = np.abs(np.angle(steps / np.roll(steps, 1)))
    circle_turn = np.pi * both_steps / lengths.sum()
    turn_from_rounding = 4 * _ROUNDING * lengths.sum() / both_steps
    allowed = np.clip(turn_from_rounding / circle_turn, _ALWAYS_STRAIGHT, _STRAIGHT_IF_ROUNDED) * circle_turn
    goes_straight_on = turn < allowed
    return goes_straight_on | np.roll(goes_straight_on, -1)


def _leaves_along(points: Vectors, noise: float) -> bool:
    """Whether the curve leaves `points[0]` in the direction of the gap that reaches it from `points[-1]`."""
    gap = points[:1] - points[-1:]
    width = abs(gap[0])
    local = (points[:-1] - points[0]) / unit(gap)  # x runs along the gap, from its end
    far_enough = (np.abs(local.imag) > _SIGNAL_RATIO * noise) | (np.abs(local) > width / 2)
    near = local[: max(3, int(far_enough.argmax()) + 1)]
    # y = offset + slope·x + curvature·(x² + y²)/2 holds exactly on any circle or line.
    terms = np.column_stack([np.ones(len(near)), near.real, np.abs(near) ** 2 / 2])
    _, slope, curvature = np.linalg.lstsq(terms, near.imag)[0]
    bow = abs(slope) * width / 4  # of an arc over the gap that ends with this slope
    if bow <= noise:
        return True
    # The flat's true end may lie up to a step away; a curve that carried on would slope by curvature·width/2.
    slope_uncertainty = abs(curvature * near[1]) + _SLOPE_NOISE * noise / abs(near[-1])
    return bool(abs(slope) < min(slope_uncertainty, abs(curvature) * width / 8))
