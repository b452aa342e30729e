"""The pulley that a law asks for.

A taut span turns two wheels in the inverse ratio of its distances from their axes. So the law fixes the span's line at
each driver angle, and the pulley is the envelope of those lines in its own frame.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from profiles.base.errors import PitchlineError
from profiles.drives.belt_path import Touch, Wheel, last_turning
from profiles.drives.support import TableSupport
from profiles.geometry.plane import Floats, Vectors, dot
from profiles.motion.law import ClosedLaw

_TURN = 2 * np.pi
_STEPS = 4096
_TRIAL_STEPS = 1024
_REFINEMENTS = 12
_NEWTON_STEPS = 20
_REPEATS = 1e-4  # mm


class _Fault(NamedTuple):
    phi: float
    cause: str


@dataclass(frozen=True)
class DrivenPulley:
    """A pulley at `centre` that follows the wheels `before` it round the belt."""

    before: Sequence[Wheel]
    centre: complex
    winding: int
    sense: int

    def synthesise(self, law: ClosedLaw, least_radius: float, advice: str = "") -> TableSupport:
        """Its curve. A refusal names the largest fraction of the law that keeps the curve's radius `least_radius`."""
        found = self._attempt(law, _STEPS, 0.0)
        if isinstance(found, TableSupport):
            return found
        works, fails = 0.0, 1.0
        for _ in range(11):
            middle = (works + fails) / 2
            outcome = self._attempt(replace(law, fraction=middle), _TRIAL_STEPS, least_radius)
            works, fails = (middle, fails) if isinstance(outcome, TableSupport) else (works, middle)
        remedy = (
            f"The largest fraction of it (its departure from even turning) that would work is {int(works * 100) / 100}."
            if works >= 0.01
            else f"No fraction of it would work: give {self.before[-1].name} a rounder curve, or move the two apart."
        )
        raise PitchlineError(f"at driver angle {np.degrees(found.phi):.1f}°, the law {found.cause}. {remedy}{advice}")

    def _attempt(self, law: ClosedLaw, steps: int, least_radius: float) -> TableSupport | _Fault:
        phi = np.linspace(0, law.period, steps + 1)
        speed = law.turning(phi).speed
        if speed.min() <= 1e-6:
            return _Fault(phi[speed.argmin()], "runs backwards or stops")
        for _ in range(_REFINEMENTS):
            envelope = self._envelope(law, phi)
            if isinstance(envelope, _Fault):
                return envelope
            theta, point = envelope
            # A flat on the wheel before makes a flat here, which passes in an instant.
            long = np.abs(np.diff(point)) > 8 * np.abs(point).mean() * _TURN / steps
            if not long.any():
                break
            sampled, phi = phi, np.union1d(phi, (phi[:-1] + phi[1:])[long] / 2)
        else:
            phi = sampled

        # The belt's contact runs backwards round a turning pulley.
        turn = -self.sense * np.diff(theta)
        advance = -self.sense * dot(np.diff(point), 1j * np.exp(0.5j * (theta[1:] + theta[:-1])))
        room = np.minimum(advance - least_radius * turn, turn * np.abs(point).mean())
        if room.min() < -1e-7:
            return _Fault(phi[(room / np.diff(phi)).argmin()], "needs a concave pulley")
        if abs(point[-1] - point[0]) > _REPEATS:
            raise PitchlineError(
                f"the law does not close: at driver angle {np.degrees(law.period):.1f}° it has turned once, but "
                "the pulleys before it do not stand as they began. No fraction of it would work: make its size a whole "
                "multiple of each noncircular one's."
            )
        theta, point = theta[:: -self.sense], point[:: -self.sense]
        return TableSupport.through(np.maximum.accumulate(theta), np.append(point[:-1], point[0]))

    def _envelope(self, law: ClosedLaw, phi: Floats) -> tuple[Floats, Vectors] | _Fault:
        """The normal angle and the point of contact, in this pulley's frame."""
        source, own = last_turning(self.before, self.winding, phi, self.sense), law.turning(phi, self.sense)
        ratio = source.speed / own.speed
        ratio_rate = (source.acceleration - ratio * own.acceleration) / own.speed
        wheel = self.before[-1]
        apart = self.centre - wheel.centre
        alpha = np.full(len(phi), np.angle(apart) - self.winding * np.pi / 2)
        for _ in range(_NEWTON_STEPS):
            arm = Touch.of(wheel.support, alpha - source.angle).arm
            gap = arm * (ratio - 1) + apart * np.exp(-1j * alpha)
            if np.abs(gap.real).max() < 1e-10 and (self.winding * gap.imag).min() > 0:
                break
            alpha = alpha - np.clip(self.winding * gap.real / np.maximum(self.winding * gap.imag, 1e-3), -0.5, 0.5)
        else:
            return _Fault(phi[np.abs(arm.real * ratio).argmax()], f"needs a pulley that would enclose {wheel.name}")
        swing = (arm.imag * source.speed * (ratio - 1) - arm.real * ratio_rate) / gap.imag
        growth = arm.imag * (swing - source.speed) * ratio + arm.real * ratio_rate
        theta = alpha - own.angle
        with np.errstate(all="ignore"):
            slope = np.nan_to_num(growth / (swing - own.speed)).clip(-1e9, 1e9)
        return theta, (arm.real * ratio + 1j * slope) * np.exp(1j * theta)
