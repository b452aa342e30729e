"""The idler whose shape keeps a belt's path the same length all through the cycle.

Its support function is a Fourier series with a fixed mean, so its length is fixed, and its limits are linear in the
terms. The path's length is stationary in the spans' directions, which gives its exact derivatives almost free.

Damped least squares brings the terms close cheaply, adding harmonics while they are needed. Sequential linear
programs in a trust region then minimise the slack itself: the longest path less the shortest. Each step is solved with
only a few *held* limits, at the angles where the curve comes near one, and again with more if it breaks another.

A step is taken only if the drive, simulated with it, is better. So where a solver fails, the search ends with the best
shape so far, and the drive's check reports the slack that is left.
"""

from collections.abc import Callable
from functools import partial

import numpy as np

from profiles.base.errors import PitchlineError
from profiles.drives.belt_path import BeltPath, reshaped
from profiles.drives.idler_limits import GRID, IdlerLimits, room_rates
from profiles.drives.idler_steps import least_squares_step, minimax_step
from profiles.drives.support import FourierSupport
from profiles.geometry.plane import Floats, Mask
from profiles.motion.turning import harmonics

STEPS_PER_TURN = 288  # of the idler, at which the path should be sampled

_HARMONICS = 8, 16, 32  # tried in turn
_QUICK_HARMONICS = 8, 16
_TAUT = 2e-7  # mm of slack, below which more work gains nothing
_POLISHED = 2e-5  # mm of slack, below which the linear programs are not worth their time
_HOPELESS = 0.9  # where doubling the harmonics leaves this share of the slack, more will not remove it
_LARGEST_PROGRAM = 20_000  # harmonics × positions; a larger linear program takes seconds to gain a few per cent
_ROUGH_GAIN = 0.02  # of the slack: what a step must gain for another to follow, while harmonics may still be added
_FINE_GAIN = 0.002  # likewise, at the end

# Least squares. The damping falls after a step that helps, and rises after one that does not.
_MAX_LEAST_SQUARES_STEPS = 30
_FIRST_DAMPING = 1e-3
_DAMPING_FALL = 20
_DAMPING_RISE = 30
_MIN_DAMPING = 1e-13
_MIN_RAISED_DAMPING = 1e-9  # a rise goes at least to here, as less would change nothing
_LIGHT_DAMPING = 1e-5  # with more, a small gain may be the damping's fault
_MAX_DAMPING = 1  # if no step helps even with this, none will

# Linear programs. The trust region bounds the first harmonic's step, and those of the others by their order.
_MAX_MINIMAX_STEPS = 12
_TRUST_PER_SLACK = 30  # mm for each mm of slack
_MAX_TRUST = 0.1  # of the mean radius
_TRUST_FALL = 4  # after a step that does not help

# Held limits. The first three are room, as a share of the mean radius.
_KEEP_HELD = 0.02  # a limit stays held while it has less
_HOLD_TROUGH = 0.1  # a local minimum of less becomes held
_HOLD_STRETCH = 0.3  # once a step has broken a limit, stretches with less are held too
_STRETCH_STRIDE = 64  # steps of the grid between the limits held along such a stretch
_TROUGH_STRIDE = 10  # and from a local minimum to the two that are held beside it
_MAX_HOLDING_ROUNDS = 12

_StepSolver = Callable[[Floats, Floats, Floats, Floats], Floats | None]  # one of those in `idler_steps`


def shape_idler(path: BeltPath, k: int, limits: IdlerLimits, quick: bool = False) -> BeltPath:
    """The drive with the best shape on wheel k, starting from the `FourierSupport` that it has.

    A `quick` shape has few harmonics and no linear programs: enough to compare places.
    """
    search = _IdlerSearch(path, k, limits)
    for count in _QUICK_HARMONICS if quick else _HARMONICS:
        if count < search.support.harmonic_count or search.path.slack <= _TAUT:
            continue
        is_first = count == _HARMONICS[0]
        # Against a limit, least squares and least slack part ways, and the first stops being a short cut.
        if is_first or not limits.reached(search.support):
            slack_before = search.path.slack
            search.widen(count)
            search.least_squares()
            if not is_first and search.path.slack > _HOPELESS * slack_before:
                break
        elif not quick and count * len(path.phi) <= _LARGEST_PROGRAM:
            search.widen(count)
            search.minimax(_ROUGH_GAIN)
    if not quick:
        search.minimax(_FINE_GAIN)
    return search.path


class _IdlerSearch:
    """The best `path` so far, the idler's `support` in it, and which entries of the limits' room are `held`."""

    def __init__(self, path: BeltPath, k: int, limits: IdlerLimits) -> None:
        support = path.wheels[k].support
        assert isinstance(support, FourierSupport)
        self.path = path
        self.k = k
        self.limits = limits
        self.support = support
        self.held = np.zeros(3 * GRID, bool)
        self.damping = _FIRST_DAMPING

    def widen(self, count: int) -> None:
        """Give the curve `count` harmonics. The new ones start at zero."""
        terms = self.support.terms
        self.support = FourierSupport(self.support.radius, np.pad(terms, (0, 2 * count - len(terms))))

    def least_squares(self) -> None:
        """Lower the standard deviation of the path's length, until steps gain little."""
        for _ in range(_MAX_LEAST_SQUARES_STEPS):
            before = self.path.length.std()
            if self._improve(partial(least_squares_step, damping=self.damping), np.std):
                self.damping = max(self.damping / _DAMPING_FALL, _MIN_DAMPING)
                gained_little = self.path.length.std() > (1 - _ROUGH_GAIN) * before
                if (gained_little and self.damping < _LIGHT_DAMPING) or self.path.slack < _TAUT:
                    return
            elif self.damping > _MAX_DAMPING:
                return
            else:
                self.damping = max(self.damping * _DAMPING_RISE, _MIN_RAISED_DAMPING)

    def minimax(self, min_gain: float) -> None:
        """Lower the slack itself, until a step gains less than the share `min_gain` of it."""
        order = np.arange(len(self.support.terms)) // 2 + 1
        trust = min(_TRUST_PER_SLACK * self.path.slack, _MAX_TRUST * self.support.radius) / order
        for _ in range(_MAX_MINIMAX_STEPS):
            before = self.path.slack
            if before < _POLISHED:
                return
            if not self._improve(partial(minimax_step, trust=trust), np.ptp):
                trust = trust / _TRUST_FALL
            elif self.path.slack > (1 - min_gain) * before:
                return

    def _improve(self, solver: _StepSolver, measure: Callable[[Floats], float]) -> bool:
        """Take the solver's step if it lowers the `measure` of the path's length, and say whether it did."""
        step = self._step_within_limits(solver)
        if step is None:
            return False
        support = FourierSupport(self.support.radius, self.support.terms + step)
        try:
            path = reshaped(self.path, self.k, support)
        except PitchlineError:  # that shape would overlap a neighbour
            return False
        if path.wraps.min() <= 0 or measure(path.length) >= measure(self.path.length):
            return False
        self.path = path
        self.support = support
        return True

    def _step_within_limits(self, solver: _StepSolver) -> Floats | None:
        """Solve with the limits held so far, and again with any that the step breaks. None if that finds no step."""
        radius = self.support.radius
        terms = self.support.terms
        rates = self._length_rates()
        room = self.limits.room(radius, terms)
        self.held = (self.held & (room < _KEEP_HELD * radius)) | _troughs(room, _HOLD_TROUGH * radius)
        for _ in range(_MAX_HOLDING_ROUNDS):
            held = np.flatnonzero(self.held)
            floor = -room[held].clip(min=0)  # a limit that is already passed, within the margin, need not be regained
            step = solver(self.path.length, rates, room_rates(held, self.support.harmonic_count), floor)
            if step is None:
                return None
            room_left = self.limits.room(radius, terms + step)
            if room_left.min() >= -self.limits.margin / 2:
                return step
            self.held |= _troughs(room_left, 0)
            self.held[::_STRETCH_STRIDE] |= room_left[::_STRETCH_STRIDE] < _HOLD_STRETCH * radius
        return None

    def _length_rates(self) -> Floats:
        """How the path's length changes with each term, but for a constant, shape (driver angles, terms)."""
        spans = self.path.spans
        arrives = spans[self.k - 1].arrives
        leaves = spans[self.k].leaves
        # A term changes the arc length at both tangent points. At the first, that turns the idler, which feeds the
        # second in the ratio of their arms. Each later wheel passes the change on in the ratio of its own.
        at_arrival = _integrated_waves(arrives.theta, self.support.harmonic_count)
        at_departure = _integrated_waves(leaves.theta, self.support.harmonic_count)
        rates = at_departure - (leaves.arm.real / arrives.arm.real)[:, None] * (at_arrival - at_arrival[0])
        for k in range(self.k + 1, len(spans)):
            arm_ratio = spans[k].leaves.arm.real / spans[k - 1].arrives.arm.real
            rates = arm_ratio[:, None] * (rates - rates[0])
        return self.path.winding * rates


def _integrated_waves(theta: Floats, count: int) -> Floats:
    """The integrals of cos θ, sin θ, cos 2θ and so on, shape (angles, 2 × count)."""
    return (harmonics(theta, count) / (1j * np.arange(1, count + 1))).view(float)


def _troughs(room: Floats, below: float) -> Mask:
    """Mark the local minima under `below`, each with a neighbour on either side, as the next step moves it a little."""
    lowest = (room < below) & (room < np.roll(room, 1)) & (room <= np.roll(room, -1))
    return lowest | np.roll(lowest, _TROUGH_STRIDE) | np.roll(lowest, -_TROUGH_STRIDE)
