"""The idler whose shape keeps a belt's path the same length all through the cycle.

Its support function is a Fourier series with a fixed mean, so its length is fixed, and the least radius of curvature
and the bounds on its distance from the axis are linear in the terms. The path's length is stationary in the spans'
directions, which gives its exact derivatives almost free.

Damped least squares brings the terms close cheaply, adding harmonics while they are needed. Sequential linear
programs in a trust region then minimise the slack itself: the longest path less the shortest.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from profiles.base.errors import PitchlineError
from profiles.drives.belt_path import BeltPath, reshaped
from profiles.drives.idler_steps import least_squares_step, minimax_step
from profiles.drives.support import FourierSupport
from profiles.geometry.plane import Floats, Indices, Mask
from profiles.motion.turning import harmonics

HARMONICS = 8, 16, 32
STEPS_PER_TURN = 288  # of the idler, at which the path should be sampled

_TAUT = 2e-7  # mm of slack, below which more work gains nothing
_POLISHED = 2e-5  # mm of slack, below which the linear programs are not worth their time
_GRID = 8192
_COARSE = 64  # steps of the grid between the limits held along a stretch that comes near one
_LEAST_SQUARES_STEPS = 30
_MINIMAX_STEPS = 12
_HOPELESS = 0.9  # where doubling the harmonics leaves this share of the slack, more will not remove it
_LARGEST_PROGRAM = 20_000  # harmonics × positions; a larger linear program takes seconds to gain a few per cent
_ROUGH, _FINE = 0.02, 0.002  # the share of the slack that a step must gain for another to follow

_Solver = Callable[[Floats, Floats, Floats, Floats], Floats | None]


@dataclass(frozen=True, slots=True)
class IdlerLimits:
    """In mm: the least radius of curvature, and how near to and far from its axis the curve may come."""

    min_radius: float
    nearest: float
    farthest: float

    @property
    def margin(self) -> float:
        """Covers what the curve does between samples, and as a spline."""
        return 0.002 * self.min_radius

    def reached(self, support: FourierSupport) -> list[str]:
        """The names of the limits that the curve touches."""
        touching = _room(self, support, support.terms).reshape(3, -1).min(axis=1) < 1e-3 * support.radius
        return [name for name, touches in zip(self.__slots__, touching, strict=True) if touches]


def shape_idler(path: BeltPath, k: int, limits: IdlerLimits, quick: bool = False) -> BeltPath:
    """The drive with the best shape on wheel k, starting from the `FourierSupport` that it has.

    A `quick` shape has few harmonics and no linear programs: enough to compare places.
    """
    search = _Search(path, k, limits)
    for count in HARMONICS[:2] if quick else HARMONICS:
        if 2 * count >= len(search.support.terms) and search.path.slack > _TAUT:
            # Against a limit, least squares and least slack part ways, and the first stops being a short cut.
            if count == HARMONICS[0] or not limits.reached(search.support):
                before = search.path.slack
                search.widen(count)
                search.least_squares()
                if search.path.slack > _HOPELESS * before and count > HARMONICS[0]:
                    break
            elif not quick and count * len(path.phi) <= _LARGEST_PROGRAM:
                search.widen(count)
                search.minimax(_ROUGH)
    if not quick:
        search.minimax(_FINE)
    return search.path


def round_idler(length: float) -> FourierSupport:
    return FourierSupport(length / (2 * np.pi), np.zeros(2))


class _Search:
    def __init__(self, path: BeltPath, k: int, limits: IdlerLimits) -> None:
        support = path.wheels[k].support
        assert isinstance(support, FourierSupport)
        self.path, self.k, self.limits, self.support = path, k, limits, support
        self.held = np.zeros(3 * _GRID, bool)
        self.damping = 1e-3

    def widen(self, count: int) -> None:
        terms = self.support.terms
        self.support = FourierSupport(self.support.radius, np.pad(terms, (0, 2 * count - len(terms))))

    def least_squares(self) -> None:
        for _ in range(_LEAST_SQUARES_STEPS):
            before = self.path.length.std()
            if self._try(partial(least_squares_step, damping=self.damping), np.std):
                self.damping = max(self.damping / 20, 1e-13)
                settled = self.damping < 1e-5 and self.path.length.std() > (1 - _ROUGH) * before
                if settled or self.path.slack < _TAUT:
                    return
            elif self.damping > 1:
                return
            else:
                self.damping = max(self.damping * 30, 1e-9)

    def minimax(self, worthwhile: float) -> None:
        order = np.arange(len(self.support.terms)) // 2 + 1
        reach = min(30 * self.path.slack, 0.1 * self.support.radius) / order
        for _ in range(_MINIMAX_STEPS):
            before = self.path.slack
            if before < _POLISHED:
                return
            if not self._try(partial(minimax_step, reach=reach), np.ptp):
                reach = reach / 4
            elif self.path.slack > (1 - worthwhile) * before:
                return

    def _try(self, solver: _Solver, measure: Callable[[Floats], float]) -> bool:
        """Take the solver's step if it lowers the `measure` of the path's length."""
        step = self._step(solver)
        if step is None:
            return False
        support = FourierSupport(self.support.radius, self.support.terms + step)
        try:
            path = reshaped(self.path, self.k, support)
        except PitchlineError:
            return False
        if path.wraps.min() <= 0 or measure(path.length) >= measure(self.path.length):
            return False
        self.path, self.support = path, support
        return True

    def _step(self, solver: _Solver) -> Floats | None:
        """Solve with the limits held so far, and again with any that the step breaks."""
        terms, rates = self.support.terms, self._rates()
        room = _room(self.limits, self.support, terms)
        self.held = (self.held & (room < 0.02 * self.support.radius)) | _troughs(room, 0.1 * self.support.radius)
        for _ in range(12):
            index = np.flatnonzero(self.held)
            # A limit that is already passed, within the margin, need not be regained.
            step = solver(self.path.length, rates, _room_rates(index, len(terms) // 2), -room[index].clip(min=0))
            if step is None:
                return None
            left = _room(self.limits, self.support, terms + step)
            if left.min() >= -self.limits.margin / 2:
                return step
            self.held |= _troughs(left, 0)
            self.held[::_COARSE] |= left[::_COARSE] < 0.3 * self.support.radius
        return None

    def _rates(self) -> Floats:
        """The change of the path's length with each term, but for a constant, at each driver angle."""
        spans, count = self.path.spans, len(self.support.terms) // 2
        arrives, leaves = spans[self.k - 1].arrives, spans[self.k].leaves
        taken, given = (
            (harmonics(t.theta, count) / (1j * np.arange(1, count + 1))).view(float) for t in (arrives, leaves)
        )
        rates = given - (leaves.arm.real / arrives.arm.real)[:, None] * (taken - taken[0])
        for k in range(self.k + 1, len(spans)):
            rates = (spans[k].leaves.arm.real / spans[k - 1].arrives.arm.real)[:, None] * (rates - rates[0])
        return self.path.winding * rates


def _room(limits: IdlerLimits, support: FourierSupport, terms: Floats) -> Floats:
    """How far the curve with these terms stays inside each limit, at each angle of the grid, limit by limit."""
    spectrum = np.append(0, terms.view(complex).conj()) * _GRID / 2
    swell, bend = np.fft.irfft([spectrum, spectrum * (1 - np.arange(len(spectrum)) ** 2)], _GRID)
    radius = support.radius
    spare = np.array([radius - limits.min_radius, radius - limits.nearest, limits.farthest - radius]) - limits.margin
    return (np.array([bend, swell, -swell]) + spare.clip(min=0)[:, None]).ravel()


def _room_rates(index: Indices, count: int) -> Floats:
    """The change of those entries of `_room` with each term."""
    factors = np.array([1 - np.arange(1, count + 1) ** 2, np.ones(count), -np.ones(count)])
    return (harmonics(index * 2 * np.pi / _GRID, count) * factors[index // _GRID]).view(float)


def _troughs(room: Floats, below: float) -> Mask:
    """The local minima under `below`, each with a neighbour on either side, as the next step moves it a little."""
    lowest = (room < below) & (room < np.roll(room, 1)) & (room <= np.roll(room, -1))
    return lowest | np.roll(lowest, _COARSE // 6) | np.roll(lowest, -(_COARSE // 6))
