"""The best place in a rectangle: a grid, then a compass search from its best point."""

from collections.abc import Callable, Sequence

import numpy as np

from profiles.base.errors import PitchlineError

_GRID = 5
_HALVINGS = 4
_MOST_MOVES = 24
_GOOD_ENOUGH = 1e-4  # mm of slack, below which the place nearest to the wanted one wins


def best_position(
    trial: Callable[[complex], tuple[float, complex]], corners: Sequence[complex], wanted: complex | None
) -> complex:
    """`trial` gives the slack at a place and where the idler ends up from there, or refuses the place."""
    xs, ys = sorted(corner.real for corner in corners), sorted(corner.imag for corner in corners)
    wanted = sum(corners) / 2 if wanted is None else wanted
    scores: dict[complex, tuple[float, float]] = {}
    tried: set[complex] = set()
    refusals = []

    def clipped(place: complex) -> complex:
        return complex(np.clip(place.real, xs[0], xs[1]), np.clip(place.imag, ys[0], ys[1]))

    def visit(place: complex) -> None:
        if (place := clipped(place)) in tried:
            return
        tried.add(place)
        try:
            slack, ending = trial(place)
        except PitchlineError as error:
            refusals.append(str(error))
            return
        if abs(clipped(ending) - ending) > 1e-9:
            refusals.append("the belt fits only outside the region. Change it, or `belt_teeth`.")
        else:
            scores[ending] = max(slack, _GOOD_ENOUGH), abs(ending - wanted)

    def best() -> complex:
        return min(scores, key=scores.__getitem__)

    for place in [
        wanted,
        *(complex(x, y) for x in np.linspace(xs[0], xs[1], _GRID) for y in np.linspace(ys[0], ys[1], _GRID)),
    ]:
        visit(place)
    if not scores:
        raise PitchlineError(f"no place that was tried in it works. At the first: {refusals[0]}")
    size, moves = 0.5 / (_GRID - 1), 0
    while size > 0.5**_HALVINGS / _GRID and moves < _MOST_MOVES:
        here, moves = best(), moves + 1
        for sign in (-size, size):
            visit(here + sign * (xs[1] - xs[0]))
            visit(here + 1j * sign * (ys[1] - ys[0]))
        if scores[best()][0] > 0.99 * scores[here][0]:
            size /= 2
    return best()
