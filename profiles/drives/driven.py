"""The pulley that a law asks for.

A taut span turns two wheels in the inverse ratio of its distances from their axes. So the law fixes the span's line at
each driver angle, and the pulley is the envelope of those lines in its own frame. The symbols are those of `belt_path`.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from profiles.base.errors import PitchlineError
from profiles.drives.belt_path import TangentPoint, Wheel, last_turning
from profiles.drives.support import TableSupport
from profiles.geometry.plane import Floats, Vectors, dot
from profiles.motion.law import STANDSTILL, ClosedLaw

_TURN = 2 * np.pi
_STEPS = 4096  # in one turn of the pulley
_TRIAL_STEPS = 1024  # likewise, in the search for a fraction of the law that would work
_BISECTIONS = 11  # of that fraction, which is given to two decimals
_MIN_FRACTION = 0.01  # a smaller one is not worth naming
_LONG_STEP = 8  # times the usual distance between samples of the curve: a longer step is halved
_MAX_REFINEMENTS = 12  # of such halving
_MAX_NEWTON_STEPS = 20
_SETTLED = 1e-10  # mm by which the span may miss its line
_MAX_STEP = 0.5  # rad; a longer step of Newton's method could land on another tangent
_MIN_LEVER = 1e-3  # mm; keeps that step finite where the span has no length
_MAX_SLOPE = 1e9  # mm/rad; stands in for the endless p′ of a corner
_CONVEX_WITHIN = 1e-7  # mm in one step; rounding leaves less
_CLOSES = 1e-4  # mm between the curve's two ends


class _LawFault(NamedTuple):
    """Why no pulley gives a law. The `cause` goes on from the words "the law"."""

    driver_angle: float
    cause: str


class _LineEnvelope(NamedTuple):
    """The span's normal angle and its point of contact in the pulley's own frame, at each driver angle `phi`."""

    phi: Floats
    theta: Floats
    point: Vectors


@dataclass(frozen=True)
class DrivenPulley:
    """A pulley at `centre`, still to be shaped, that follows the wheels `before` it round the belt."""

    before: Sequence[Wheel]
    centre: complex
    winding: int
    sense: int

    def synthesise(self, law: ClosedLaw, min_radius: float, advice: str = "") -> TableSupport:
        """The curve that makes this pulley follow the law.

        If there is none, the refusal names the largest fraction of the law whose pulley has no radius of curvature
        under `min_radius` mm, and ends with the `advice`.
        """
        outcome = self._attempt(law, _STEPS, 0.0)
        if isinstance(outcome, TableSupport):
            return outcome
        fraction = self._largest_fraction(law, min_radius)
        if fraction >= _MIN_FRACTION:
            rounded_down = int(fraction * 100) / 100
            remedy = f"The largest fraction of it (its departure from even turning) that would work is {rounded_down}."
        else:
            remedy = (
                f"No fraction of it would work: give {self.before[-1].name} a rounder curve, or move the two apart."
            )
        raise PitchlineError(
            f"at driver angle {np.degrees(outcome.driver_angle):.1f}°, the law {outcome.cause}. {remedy}{advice}",
            driver_angle=outcome.driver_angle,
        )

    def _largest_fraction(self, law: ClosedLaw, min_radius: float) -> float:
        works, fails = 0.0, 1.0
        for _ in range(_BISECTIONS):
            middle = (works + fails) / 2
            outcome = self._attempt(replace(law, fraction=middle), _TRIAL_STEPS, min_radius)
            if isinstance(outcome, TableSupport):
                works = middle
            else:
                fails = middle
        return works

    def _attempt(self, law: ClosedLaw, steps: int, min_radius: float) -> TableSupport | _LawFault:
        """The law's curve, or why it has none that is convex and nowhere tighter than `min_radius`."""
        phi = np.linspace(0, law.period, steps + 1)
        speed = law.turning(phi).speed
        if speed.min() <= STANDSTILL:
            return _LawFault(phi[speed.argmin()], "runs backwards or stops")
        envelope = self._refined_envelope(law, phi)
        if isinstance(envelope, _LawFault):
            return envelope
        phi, theta, point = envelope

        # On a convex curve, the normal and the point of contact both move on at every step: against the pulley's turn.
        turn = -self.sense * np.diff(theta)
        advance = -self.sense * dot(np.diff(point), 1j * np.exp(0.5j * (theta[1:] + theta[:-1])))
        margin = np.minimum(advance - min_radius * turn, turn * np.abs(point).mean())
        if margin.min() < -_CONVEX_WITHIN:
            return _LawFault(phi[(margin / np.diff(phi)).argmin()], "needs a concave pulley")
        if abs(point[-1] - point[0]) > _CLOSES:
            raise PitchlineError(
                f"the law does not close: at driver angle {np.degrees(law.period):.1f}° it has turned once, but "
                "the pulleys before it do not stand as they began. No fraction of it would work: make its size a whole "
                "multiple of each noncircular one's.",
                driver_angle=law.period,
            )
        if self.sense > 0:  # the table must run counter-clockwise
            theta = theta[::-1]
            point = point[::-1]
        return TableSupport.through(np.maximum.accumulate(theta), np.append(point[:-1], point[0]))

    def _refined_envelope(self, law: ClosedLaw, phi: Floats) -> _LineEnvelope | _LawFault:
        """The envelope at `phi`, and at more driver angles wherever its points lie far apart.

        A flat on the wheel before makes a flat here, which passes in an instant. So one long step may well be left.
        """
        steps = len(phi) - 1
        for _ in range(_MAX_REFINEMENTS):
            envelope = self._envelope(law, phi)
            if isinstance(envelope, _LawFault):
                break
            is_long = np.abs(np.diff(envelope.point)) > _LONG_STEP * np.abs(envelope.point).mean() * _TURN / steps
            if not is_long.any():
                break
            middles = (phi[:-1] + phi[1:]) / 2
            phi = np.union1d(phi, middles[is_long])
        return envelope

    def _envelope(self, law: ClosedLaw, phi: Floats) -> _LineEnvelope | _LawFault:
        previous = self.before[-1]
        source = last_turning(self.before, self.winding, phi, self.sense)
        own = law.turning(phi, self.sense)
        ratio = source.speed / own.speed  # and so this pulley's p over the previous wheel's
        ratio_rate = (source.acceleration - ratio * own.acceleration) / own.speed

        # Find the tangent to the previous wheel that passes this axis at that distance.
        apart = self.centre - previous.centre
        alpha = np.full(len(phi), np.angle(apart) - self.winding * np.pi / 2)
        for _ in range(_MAX_NEWTON_STEPS):
            arm = TangentPoint.of(previous.support, alpha - source.angle).arm
            across = arm * (ratio - 1) + apart * np.exp(-1j * alpha)
            lever = self.winding * across.imag
            if np.abs(across.real).max() < _SETTLED and lever.min() > 0:
                break
            step = self.winding * across.real / np.maximum(lever, _MIN_LEVER)
            alpha = alpha - np.clip(step, -_MAX_STEP, _MAX_STEP)
        else:
            largest_at = phi[np.abs(arm.real * ratio).argmax()]
            return _LawFault(largest_at, f"needs a pulley that would enclose {previous.name}")

        # The point of contact is p + ip′, and p′ is the rate of p over the rate of θ.
        alpha_rate = (arm.imag * source.speed * (ratio - 1) - arm.real * ratio_rate) / across.imag
        p_rate = arm.imag * (alpha_rate - source.speed) * ratio + arm.real * ratio_rate
        with np.errstate(all="ignore"):
            slope = np.nan_to_num(p_rate / (alpha_rate - own.speed)).clip(-_MAX_SLOPE, _MAX_SLOPE)
        theta = alpha - own.angle
        return _LineEnvelope(phi, theta, (arm.real * ratio + 1j * slope) * np.exp(1j * theta))
