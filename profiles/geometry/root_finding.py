"""Many equations of one unknown, solved at once."""

from collections.abc import Callable

import numpy as np

from profiles.geometry.plane import Floats, Indices

# It takes the equations' numbers, of shape (n, 1), and arguments of shape (n, samples), and returns their values.
Equations = Callable[[Indices, Floats], Floats]


def first_crossing(
    function: Equations, which: Indices, first: Floats, last: Floats, samples: int = 16, levels: int = 3
) -> Floats:
    """For each equation in `which`, where it first stops being positive from `first` to `last`; or `last` if never.

    The range is narrowed `levels` times to one of `samples` steps, and the last step is interpolated. Unlike a
    bracketing solver, this finds the first of several roots, and needs few calls.
    """
    roots = last.astype(float)
    steps = np.linspace(0, 1, samples + 1)
    pending = np.arange(len(which))
    for level in range(levels):
        at = first[:, None] + (last - first)[:, None] * steps
        values = function(which[pending, None], at)
        crossed = ~(values > 0)
        if level > 0:  # the level before found a crossing in this range, whatever rounding says now
            crossed[:, -1] = True
        rows = np.flatnonzero(crossed.any(axis=1))
        step = crossed[rows].argmax(axis=1)
        before = (step - 1).clip(min=0)
        pending = pending[rows]
        first, last = at[rows, before], at[rows, step]
        above, below = values[rows, before], values[rows, step]
        if not pending.size:
            return roots
    share = np.divide(above, above - below, out=np.zeros(len(above)), where=above > below)
    roots[pending] = first + share.clip(0, 1) * (last - first)
    return roots
