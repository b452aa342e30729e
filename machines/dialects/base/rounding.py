"""Arcs on a control's grid of numbers. Positions are x + iy, in the program's own units.

Rounding an arc's ends and centre one by one parts its two radii, and can turn a short arc into a full circle. So the
ends are rounded first, the centre is fitted to them, and arcs that are all but straight become lines.
"""

import cmath
import math
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

from machines.moves import Arc

LARGEST_RADIUS = 1000.0  # mm; controls lose precision on flatter arcs
_CHORD_ERROR = 0.0001  # mm, for an arc written as lines
_SHORTEST_ARC = 10  # steps of the grid; rounding would distort a shorter or tighter one
_MAX_SWEEP = math.pi / 2  # rad in one block, which every control takes
_SWEEP_SLACK = 1e-6  # of that, so that an exact quarter circle stays one block
_OFF_IDEAL_WEIGHT = 0.25  # how much a centre's distance from the ideal counts, beside the mismatch of its radii


class GridMove(NamedTuple):
    """A piece of an arc, with its ends on the grid.

    It turns by `sweep` about `centre`, or is straight where that is None. It ends a `share` of the way along the arc.
    """

    start: complex
    end: complex
    centre: complex | None
    sweep: float
    share: float


def on_grid(point: complex, decimals: int) -> complex:
    """The point with both coordinates rounded to that many decimals."""
    return complex(round(point.real, decimals), round(point.imag, decimals))


@lru_cache(maxsize=16_384)  # every depth pass repeats the same arcs
def arc_on_grid(
    start: complex, end: complex, centre: complex, clockwise: bool, decimals: int, unit: float
) -> tuple[GridMove, ...]:
    """The moves on the grid that follow an exact arc. One of the program's units is `unit` mm."""
    sweep = Arc(end.real, end.imag, centre.real, centre.imag, clockwise).sweep(start)
    radius = abs(start - centre)
    sagitta = unit * radius * sweep**2 / 8  # mm
    is_short = radius * min(abs(sweep), 1) < _SHORTEST_ARC * 10.0**-decimals
    as_lines = unit * radius > LARGEST_RADIUS or sagitta <= _CHORD_ERROR or is_short
    pieces = math.sqrt(sagitta / _CHORD_ERROR) if as_lines else abs(sweep) / _MAX_SWEEP - _SWEEP_SLACK
    count = max(1, math.ceil(pieces))

    between = [centre + (start - centre) * cmath.exp(1j * sweep * k / count) for k in range(1, count)]
    ends = [on_grid(point, decimals) for point in (start, *between, end)]
    moves = []
    for number, (first, last) in enumerate(pairwise(ends), start=1):
        if last == first and number < count:
            continue
        fitted = None if as_lines else _fitted_centre(first, last, sweep / count, decimals)
        moves.append(GridMove(first, last, fitted, sweep / count, number / count))
    return tuple(moves)


def _fitted_centre(first: complex, last: complex, sweep: float, decimals: int) -> complex:
    """The grid point near the ideal centre that is most nearly as far from both ends."""
    ideal = (first + last) / 2 + 0.5j * (last - first) / math.tan(sweep / 2)
    near = [on_grid(ideal + complex(i, j) * 0.5 * 10.0**-decimals, decimals) for i in (-1, 1) for j in (-1, 1)]

    def misfit(centre: complex) -> float:
        return abs(abs(first - centre) - abs(last - centre)) + abs(centre - ideal) * _OFF_IDEAL_WEIGHT

    return min(near, key=misfit)
