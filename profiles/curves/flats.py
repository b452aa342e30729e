"""Straight stretches in a list of points, which a spline would otherwise bow or ripple.

A *step* joins a point to the next. A *gap* is a step well longer than the usual one. A gap is a *flat* when
the curve arrives along it and leaves along it; across any other, the curve was still turning. Among exact points,
three in a line make a flat too.
"""

import numpy as np

from profiles.geometry.plane import Indices, Vectors, edges, unit

_GAP_RATIO = 3  # times the median step
_FLAT_RATIO = 1.5  # likewise: among few points, a flat need be little longer than the other steps
_SIGNAL_RATIO = 20  # times the noise: how far the curve must bend away to show its direction
_FILL_RATIO = 4  # steps on a flat for each step beside it; the spline's ripple dies within a few
_ROUNDING = 1e-6  # of the perimeter: the noise of points that are called exact
_IN_LINE = 0.005, 0.1  # of a circle's curvature: always straight, and straight if rounding explains it


def find_gaps(points: Vectors, noise: float, ratio: float = _GAP_RATIO) -> Indices:
    """The long steps, over which a circle of the same perimeter would rise clear of the noise."""
    steps = np.abs(edges(points))
    rise = np.pi * steps**2 / (4 * steps.sum())
    return np.flatnonzero((steps > ratio * np.median(steps)) & (rise > 4 * noise))


def find_flats(points: Vectors, noise: float) -> Indices:
    """The steps that are straight. Each point may be off by `noise`."""
    steps = edges(points)
    lengths = np.abs(steps)
    flat = np.zeros(len(points), bool)
    if not noise:
        span = lengths + np.roll(lengths, 1)
        turn, circle_turn = np.abs(np.angle(steps / np.roll(steps, 1))), np.pi * span / lengths.sum()
        from_rounding = 4 * _ROUNDING * lengths.sum() / span
        in_line = turn < np.clip(from_rounding / circle_turn, *_IN_LINE) * circle_turn
        flat = in_line | np.roll(in_line, -1)
    noise = max(noise, _ROUNDING * lengths.sum())
    for gap in find_gaps(points, noise, _FLAT_RATIO):
        onward = np.roll(points, -gap - 1)
        flat[gap] |= _leaves_along(onward, noise) and _leaves_along(onward[::-1], noise)
    return np.flatnonzero(flat)


def flat_ends(flats: Indices, count: int) -> Indices:
    """The first and last of `count` points in each run of flat steps, shape (runs, 2)."""
    first = flats[~np.isin((flats - 1) % count, flats)]
    last = flats[~np.isin((flats + 1) % count, flats)]
    if first.size and last[0] < first[0]:
        last = np.roll(last, -1)
    return np.column_stack([first, (last + 1) % count])


def fill_flats(points: Vectors, flats: Indices) -> Vectors:
    """The points, with more along each flat step to hold a spline straight there."""
    steps = edges(points)
    parts = np.ones(len(points), np.intp)
    parts[flats] = (_FILL_RATIO * np.abs(steps[flats]) / np.median(np.abs(steps))).round().clip(1, 400)
    step = np.repeat(np.arange(len(points)), parts)
    return points[step] + steps[step] * (np.arange(len(step)) - np.searchsorted(step, step)) / parts[step]


def _leaves_along(points: Vectors, noise: float) -> bool:
    """Whether the curve leaves `points[0]` in the direction of the gap that reaches it from `points[-1]`."""
    gap = points[:1] - points[-1:]
    width = abs(gap[0])
    local = (points[:-1] - points[0]) / unit(gap)
    enough = (np.abs(local.imag) > _SIGNAL_RATIO * noise) | (np.abs(local) > width / 2)
    near = local[: max(3, int(enough.argmax()) + 1)]
    # y = offset + slope·x + curvature·(x² + y²)/2 holds exactly on any circle or line.
    terms = np.column_stack([np.ones(len(near)), near.real, np.abs(near) ** 2 / 2])
    _, slope, curvature = np.linalg.lstsq(terms, near.imag)[0]
    if abs(slope) * width / 4 <= noise:
        return True
    # The flat's true end may lie up to a step away; a curve that carried on would slope by curvature·width/2.
    doubt = abs(curvature * near[1]) + 3 * noise / abs(near[-1])
    return bool(abs(slope) < min(doubt, abs(curvature) * width / 8))
