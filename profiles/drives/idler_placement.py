"""The best place for an idler in a rectangle: a grid of trials, then a compass search from the best of those."""

from collections.abc import Callable, Sequence

import numpy as np

from profiles.base.errors import PitchlineError

_GRID = 5  # places along each side
_FINEST_MOVE = 0.0125  # of the rectangle's sides: the search ends when its moves are no longer
_MAX_MOVES = 24
_STALLED = 0.99  # where a move leaves this share of the slack, the next is half as long
_GOOD_ENOUGH = 1e-4  # mm of slack, below which the place nearest to the preferred one wins
_ON_EDGE = 1e-9  # mm by which a place may lie outside the rectangle

_Trial = Callable[[complex], tuple[float, complex]]


def best_position(trial: _Trial, corners: Sequence[complex], preferred: complex | None) -> complex:
    """The place with the least slack that is found in the rectangle between two opposite `corners`, as x + iy in mm.

    `trial` gives the slack at a place, and where the idler ends up from there if it slides; or it refuses the place.
    Of equally good places, the one nearest to `preferred` wins, or without that, the one nearest to the middle.
    """
    search = _PlaceSearch(trial, corners, sum(corners) / 2 if preferred is None else preferred)
    search.try_grid()
    search.refine()
    return search.best()


class _PlaceSearch:
    """The places tried so far. Those that work have a score, lower for better: their slack, then their distance."""

    def __init__(self, trial: _Trial, corners: Sequence[complex], preferred: complex) -> None:
        self.trial = trial
        self.preferred = preferred
        self.left, self.right = sorted(corner.real for corner in corners)
        self.bottom, self.top = sorted(corner.imag for corner in corners)
        self.tried: set[complex] = set()
        self.scores: dict[complex, tuple[float, float]] = {}
        self.refusals: list[PitchlineError] = []

    def best(self) -> complex:
        """The place with the lowest score so far."""
        return min(self.scores, key=self.scores.__getitem__)

    def try_grid(self) -> None:
        """Try the preferred place and an even grid. If none works, refuse the region with the first place's reason."""
        self._visit(self.preferred)
        for x in np.linspace(self.left, self.right, _GRID):
            for y in np.linspace(self.bottom, self.top, _GRID):
                self._visit(complex(x, y))
        if not self.scores:
            first = self.refusals[0]
            raise PitchlineError(
                f"no place that was tried in it works. At the first: {first}",
                option=first.option or "region",
                part=first.part,
                where=first.where,
                driver_angle=first.driver_angle,
                line=first.line,
            )

    def refine(self) -> None:
        """Try the four places round the best, again and again, and closer in whenever that gains little."""
        share = 0.5 / (_GRID - 1)  # of the rectangle's sides: half a step of the grid
        for _ in range(_MAX_MOVES):
            if share <= _FINEST_MOVE:
                return
            here = self.best()
            for move in (-share, share):
                self._visit(here + move * (self.right - self.left))
                self._visit(here + 1j * move * (self.top - self.bottom))
            slack_before, _ = self.scores[here]
            slack, _ = self.scores[self.best()]
            if slack > _STALLED * slack_before:
                share /= 2

    def _visit(self, place: complex) -> None:
        place = self._clipped(place)
        if place in self.tried:
            return
        self.tried.add(place)
        try:
            slack, final_place = self.trial(place)
        except PitchlineError as refusal:
            self.refusals.append(refusal)
            return
        if abs(self._clipped(final_place) - final_place) > _ON_EDGE:
            self.refusals.append(PitchlineError("the belt fits only outside the region. Change it, or `belt_teeth`."))
        else:
            self.scores[final_place] = max(slack, _GOOD_ENOUGH), abs(final_place - self.preferred)

    def _clipped(self, place: complex) -> complex:
        return complex(np.clip(place.real, self.left, self.right), np.clip(place.imag, self.bottom, self.top))
