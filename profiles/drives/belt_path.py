"""How wheels turn under a belt that does not slip (Chen et al. 2021).

Wheels are listed in order round the belt; *winding* is +1 if that order is counter-clockwise, else −1. Span k runs from
wheel k to the next, and has the outward normal n, at the angle α. With t = i·n, D from axis to axis, P = ∫p, and each
wheel's θ = α − its angle:

    tangency   p₂ − p₁ + D·n = 0
    no slip    P₂ − P₁ − D·t = constant

So the motion needs no integration: Newton's method solves each span for all driver angles at once. The last span,
back to the driver, is the slack one. It has tangency alone, and takes up the change in the path's length.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from profiles.base.errors import PitchlineError
from profiles.drives.support import Support
from profiles.geometry.plane import Floats, Vectors
from profiles.motion.turning import Turning

_TURN = 2 * np.pi
_MOST_STEPS = 60
_SETTLED = 1e-9  # mm
_LARGEST_STEP = 0.5  # rad
_LIFTED = 0.6  # rad; a wrap this far short of a whole turn is really a wheel that the belt misses


class Wheel(NamedTuple):
    name: str
    centre: complex
    support: Support

    @property
    def side(self) -> int:
        """+1 inside the belt, −1 on its back."""
        return 1 if self.support.length > 0 else -1


class Touch(NamedTuple):
    """Where a span meets a wheel: θ, p + ip′ and the arc length, all in the wheel's own frame."""

    theta: Floats
    arm: Vectors
    distance: Floats

    @classmethod
    def of(cls, support: Support, theta: Floats) -> "Touch":
        point, distance = support.contact(theta)
        return cls(theta, point * np.exp(-1j * theta), distance)


class Span(NamedTuple):
    normal_angle: Floats
    leaves: Touch
    arrives: Touch
    length: Floats


@dataclass(frozen=True, eq=False)
class BeltPath:
    """A drive at each driver angle `phi`, which starts at 0. Arrays have a row for each wheel or span."""

    wheels: tuple[Wheel, ...]
    winding: int
    phi: Floats
    turning: tuple[Turning, ...]
    spans: tuple[Span, ...]

    @cached_property
    def wraps(self) -> Floats:
        """The angle through which the belt bends round each wheel; negative where it would lift off."""
        return self._wrapped[0]

    @cached_property
    def arcs(self) -> Floats:
        """The length of belt on each wheel."""
        return self._wrapped[1]

    @cached_property
    def length(self) -> Floats:
        return self.arcs.sum(axis=0) + sum(span.length for span in self.spans)

    @property
    def slack(self) -> float:
        return float(np.ptp(self.length))

    def ends(self, k: int) -> tuple[Vectors, Vectors]:
        """Where span k starts and ends, in the drive's frame."""
        span, normal = self.spans[k], np.exp(1j * self.spans[k].normal_angle)
        following = self.wheels[(k + 1) % len(self.wheels)]
        return self.wheels[k].centre + span.leaves.arm * normal, following.centre + span.arrives.arm * normal

    def span_name(self, k: int) -> str:
        return f"{self.wheels[k].name}–{self.wheels[(k + 1) % len(self.wheels)].name}"

    def require_wrapped(self) -> "BeltPath":
        """Refuse a layout in which the belt does not go once round, touching every wheel all the time."""
        sides = np.array([wheel.side for wheel in self.wheels])
        k, step = np.unravel_index(self.wraps.argmin(), self.wraps.shape)
        if self.wraps[k, step] <= 0:
            raise PitchlineError(
                f"the belt does not touch {self.wheels[k].name} at driver angle {np.degrees(self.phi[step]):.1f}°. "
                f"Move it {'outwards' if sides[k] > 0 else 'into the belt'}, and list all in order round the belt."
            )
        if abs(sides @ self.wraps[:, 0] - _TURN) > 1:
            raise PitchlineError(
                f"the belt would cross itself or miss {self.wheels[self.wraps[:, 0].argmax()].name}. "
                "List the pulleys in order round the belt, each where it presses on it."
            )
        return self

    @cached_property
    def _wrapped(self) -> tuple[Floats, Floats]:
        wraps, arcs = [], []
        for k, wheel in enumerate(self.wheels):
            arrives, leaves = self.spans[k - 1].arrives, self.spans[k].leaves
            wrap = wheel.side * self.winding * (leaves.theta - arrives.theta)
            turns = -np.floor((wrap[0] + _LIFTED) / _TURN)
            wraps.append(wrap + turns * _TURN)
            arcs.append(self.winding * (leaves.distance - arrives.distance) + turns * abs(wheel.support.length))
        return np.array(wraps), np.array(arcs)


def driven_at(phi: Floats, sense: int) -> Turning:
    """The driver, turning counter-clockwise (`sense` +1) or clockwise (−1)."""
    return Turning(sense * phi, np.full(len(phi), float(sense)), np.zeros(len(phi)))


def run(wheels: Sequence[Wheel], winding: int, phi: Floats, sense: int) -> BeltPath:
    """The drive at the driver angles `phi`. At the first, 0, every wheel stands as it is drawn."""
    return _completed(tuple(wheels), winding, phi, [driven_at(phi, sense)], [], None)


def reshaped(path: BeltPath, k: int, support: Support) -> BeltPath:
    """The drive with another curve on wheel k > 0. Only what follows that wheel is solved again."""
    wheels = (*path.wheels[:k], path.wheels[k]._replace(support=support), *path.wheels[k + 1 :])
    return _completed(wheels, path.winding, path.phi, list(path.turning[:k]), list(path.spans[: k - 1]), path)


def last_turning(wheels: Sequence[Wheel], winding: int, phi: Floats, sense: int) -> Turning:
    """How the last of the first few wheels of a drive turns."""
    turning = driven_at(phi, sense)
    for k in range(len(wheels) - 1):
        _, turning = _taut_span(wheels[k], wheels[k + 1], winding, turning)
    return turning


def tangent_span(
    first: Wheel, second: Wheel, winding: int, angles: tuple[Floats, Floats], apart: Vectors, alpha: Floats
) -> Span:
    """The span, with a normal near `alpha`, between two wheels at given angles whose axes stand `apart`."""
    return _solve(first, second, winding, angles[0], angles[1], alpha, False, apart)[0]


def _completed(
    wheels: tuple[Wheel, ...],
    winding: int,
    phi: Floats,
    turning: list[Turning],
    spans: list[Span],
    near: BeltPath | None,
) -> BeltPath:
    for k in range(len(spans), len(wheels) - 1):
        guess = (near.turning[k + 1].angle, near.spans[k].normal_angle) if near else None
        span, following = _taut_span(wheels[k], wheels[k + 1], winding, turning[k], guess)
        spans.append(span)
        turning.append(following)
    alpha = near.spans[-1].normal_angle if near else None
    spans.append(_solve(wheels[-1], wheels[0], winding, turning[-1].angle, turning[0].angle, alpha, False)[0])
    return BeltPath(wheels, winding, phi, tuple(turning), tuple(spans))


def _taut_span(
    first: Wheel, second: Wheel, winding: int, turning: Turning, guess: tuple[Floats, Floats] | None = None
) -> tuple[Span, Turning]:
    start, alpha = guess or (turning.angle * first.support.length / second.support.length, None)
    span, angle = _solve(first, second, winding, turning.angle, start, alpha, True)
    (p1, q1), (p2, q2) = ((touch.arm.real, touch.arm.imag) for touch in (span.leaves, span.arrives))
    speed = turning.speed * p1 / p2
    swing = (q2 * speed - q1 * turning.speed) / (winding * span.length)
    belt_acceleration = turning.acceleration * p1 + turning.speed * q1 * (swing - turning.speed)
    return span, Turning(angle, speed, (belt_acceleration - speed * q2 * (swing - speed)) / p2)


def _solve(
    first: Wheel,
    second: Wheel,
    winding: int,
    first_angle: Floats,
    angle: Floats,
    alpha: Floats | None,
    taut: bool,
    apart: complex | Vectors | None = None,
) -> tuple[Span, Floats]:
    """The span and the second wheel's angle, which is only a first guess if the span is `taut`."""
    apart = second.centre - first.centre if apart is None else apart
    if alpha is None:
        shrink = (first.support.length - second.support.length) / _TURN / np.maximum(np.abs(apart), _SETTLED)
        alpha = np.angle(apart) - winding * np.arccos(np.clip(shrink, -0.99, 0.99)) + np.zeros(len(angle))
    for _ in range(_MOST_STEPS):
        leaves, arrives = Touch.of(first.support, alpha - first_angle), Touch.of(second.support, alpha - angle)
        across = apart * np.exp(-1j * alpha) + arrives.arm - leaves.arm
        length = winding * across.imag
        slip = (arrives.distance - leaves.distance - across.imag) * taut
        slip -= slip[0]
        unsettled = np.abs(across.real) + np.abs(slip)
        if unsettled.max() < _SETTLED and length.min() > 0:
            return Span(alpha, leaves, arrives, length), angle
        turn = np.clip(slip / arrives.arm.real, -_LARGEST_STEP, _LARGEST_STEP)
        swing = winding * (arrives.arm.imag * turn - across.real) / np.maximum(length, 0.05 * np.abs(apart) + _SETTLED)
        angle, alpha = angle + turn, alpha + np.clip(swing, -_LARGEST_STEP, _LARGEST_STEP)
    raise PitchlineError(f"no straight span runs from {first.name} to {second.name}: they overlap. Move them apart.")
