"""How wheels turn under a belt that does not slip (Chen et al. 2021).

A *wheel* is a pulley or a roller. Wheels are listed in order round the belt. The *winding* is +1 if that order is
counter-clockwise, and else −1. The *sense* is +1 if the driver turns counter-clockwise, and else −1.

Span k runs from wheel k to the next, and has the outward normal n, at the angle α. With t = i·n, D from axis to axis,
each wheel's support function p, P = ∫p, and each wheel's θ = α − its angle:

    tangency   p₂ − p₁ + D·n = 0
    no slip    P₂ − P₁ − D·t = constant

So the motion needs no integration: Newton's method solves each span for all driver angles at once. The last span,
back to the driver, is the slack one. It has tangency alone, and takes up the change in the path's length.

Lengths are in mm and angles in radians. An array has an entry for each driver angle.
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
_MAX_NEWTON_STEPS = 60
_SETTLED = 1e-9  # mm by which a span may still miss tangency, or slip
_MAX_STEP = 0.5  # rad; a longer step of Newton's method could land on another tangent
_MIN_LEVER = 0.05  # of the centre distance: a shorter span is swung as if it were this long
_MAX_TAPER = 0.99  # the difference of radii over the centre distance that a first guess takes; at 1 there is no span
_LIFTED = 0.6  # rad; a wrap this far short of a whole turn is really a wheel that the belt misses


class Wheel(NamedTuple):
    """A pulley or roller in a drive: its axis as x + iy, and its curve as it stands at driver angle zero."""

    name: str
    centre: complex
    support: Support

    @property
    def side(self) -> int:
        """The side of the belt that it runs on: +1 inside, −1 on the back."""
        return 1 if self.support.length > 0 else -1


class TangentPoint(NamedTuple):
    """Where a span meets a wheel.

    `theta` is the angle of the span's normal in the wheel's own frame. `arm` runs from the axis to the point, as
    p + ip′: along that normal and along the tangent. `distance` is the point's arc length on the wheel.
    """

    theta: Floats
    arm: Vectors
    distance: Floats

    @classmethod
    def of(cls, support: Support, theta: Floats) -> "TangentPoint":
        """The points of a curve whose outward normals have the angles `theta`."""
        point, distance = support.contact(theta)
        return cls(theta, point * np.exp(-1j * theta), distance)


class Span(NamedTuple):
    """A straight run of the belt, which `leaves` one wheel and `arrives` at the next in the list."""

    normal_angle: Floats
    leaves: TangentPoint
    arrives: TangentPoint
    length: Floats


@dataclass(frozen=True, eq=False)
class BeltPath:
    """A drive at each driver angle `phi`, of which the first is 0.

    `turning` and `spans` have an entry for each of the `wheels`, and the tables below have a row for each.
    """

    wheels: tuple[Wheel, ...]
    winding: int
    phi: Floats
    turning: tuple[Turning, ...]
    spans: tuple[Span, ...]

    @cached_property
    def wraps(self) -> Floats:
        """The angle through which the belt bends round each wheel. It is negative where the belt would lift off."""
        return self._wraps_and_arcs[0]

    @cached_property
    def arcs(self) -> Floats:
        """The length of belt on each wheel."""
        return self._wraps_and_arcs[1]

    @cached_property
    def length(self) -> Floats:
        """The length of the whole path at each driver angle."""
        return self.arcs.sum(axis=0) + sum(span.length for span in self.spans)

    @property
    def slack(self) -> float:
        """The longest path less the shortest."""
        return float(np.ptp(self.length))

    def wheel_after(self, k: int) -> Wheel:
        """The wheel at which span k arrives."""
        return self.wheels[(k + 1) % len(self.wheels)]

    def ends(self, k: int) -> tuple[Vectors, Vectors]:
        """Where span k starts and ends, as x + iy in the drive's frame."""
        span = self.spans[k]
        normal = np.exp(1j * span.normal_angle)
        start = self.wheels[k].centre + span.leaves.arm * normal
        end = self.wheel_after(k).centre + span.arrives.arm * normal
        return start, end

    def span_name(self, k: int) -> str:
        """What messages call span k: the names of its two wheels."""
        return f"{self.wheels[k].name}–{self.wheel_after(k).name}"

    def require_wrapped(self) -> "BeltPath":
        """This path, refused unless the belt goes once round and touches every wheel all the time."""
        k, step = np.unravel_index(self.wraps.argmin(), self.wraps.shape)
        if self.wraps[k, step] <= 0:
            missed = self.wheels[k]
            direction = "outwards" if missed.side > 0 else "into the belt"
            raise PitchlineError(
                f"the belt does not touch {missed.name} at driver angle {np.degrees(self.phi[step]):.1f}°. "
                f"Move it {direction}, and list all in order round the belt.",
                part=missed.name,
                driver_angle=self.phi[step],
            )
        sides = np.array([wheel.side for wheel in self.wheels])
        times_round = round(sides @ self.wraps[:, 0] / _TURN)
        if times_round != 1:
            most_wrapped = self.wheels[self.wraps[:, 0].argmax()]
            raise PitchlineError(
                f"the belt would cross itself or miss {most_wrapped.name}. "
                "List the pulleys in order round the belt, each where it presses on it.",
                part=most_wrapped.name,
            )
        return self

    @cached_property
    def _wraps_and_arcs(self) -> tuple[Floats, Floats]:
        wraps = []
        arcs = []
        for k, wheel in enumerate(self.wheels):
            arrives = self.spans[k - 1].arrives
            leaves = self.spans[k].leaves
            wrap = wheel.side * self.winding * (leaves.theta - arrives.theta)
            turns = -np.floor((wrap[0] + _LIFTED) / _TURN)  # each span's angles are known only to a whole turn
            wraps.append(wrap + turns * _TURN)
            arcs.append(self.winding * (leaves.distance - arrives.distance) + turns * abs(wheel.support.length))
        return np.array(wraps), np.array(arcs)


def simulate_drive(wheels: Sequence[Wheel], winding: int, phi: Floats, sense: int) -> BeltPath:
    """The drive at the driver angles `phi`. The first must be 0, where every wheel stands as its curve is given."""
    return _completed(tuple(wheels), winding, phi, [_driver_turning(phi, sense)], [], near=None)


def reshaped(path: BeltPath, k: int, support: Support) -> BeltPath:
    """The drive with another curve on wheel k > 0. Only what follows that wheel is solved again."""
    wheels = (*path.wheels[:k], path.wheels[k]._replace(support=support), *path.wheels[k + 1 :])
    return _completed(wheels, path.winding, path.phi, list(path.turning[:k]), list(path.spans[: k - 1]), near=path)


def last_turning(wheels: Sequence[Wheel], winding: int, phi: Floats, sense: int) -> Turning:
    """How the last of the `wheels` turns, where they are the first few of a drive."""
    turning = _driver_turning(phi, sense)
    for k in range(len(wheels) - 1):
        _, turning = _taut_span(wheels[k], wheels[k + 1], winding, turning)
    return turning


def tangent_span(
    first: Wheel, second: Wheel, winding: int, angles: tuple[Floats, Floats], apart: Vectors, alpha: Floats
) -> Span:
    """The span, with a normal angle near `alpha`, between two wheels that stand at the given `angles`.

    `apart` runs from the first axis to the second at each driver angle, in place of the wheels' own centres.
    """
    span, _ = _solve_span(first, second, winding, angles[0], angles[1], alpha, taut=False, apart=apart)
    return span


def _driver_turning(phi: Floats, sense: int) -> Turning:
    return Turning(sense * phi, np.full(len(phi), float(sense)), np.zeros(len(phi)))


def _completed(
    wheels: tuple[Wheel, ...],
    winding: int,
    phi: Floats,
    turning: list[Turning],
    spans: list[Span],
    near: BeltPath | None,
) -> BeltPath:
    """The path whose first wheels' `turning` and first `spans` are known. A path `near` it gives first guesses."""
    for k in range(len(spans), len(wheels) - 1):
        guess = (near.turning[k + 1].angle, near.spans[k].normal_angle) if near else None
        span, following = _taut_span(wheels[k], wheels[k + 1], winding, turning[k], guess)
        spans.append(span)
        turning.append(following)
    alpha = near.spans[-1].normal_angle if near else None
    slack_span, _ = _solve_span(wheels[-1], wheels[0], winding, turning[-1].angle, turning[0].angle, alpha, taut=False)
    return BeltPath(wheels, winding, phi, tuple(turning), (*spans, slack_span))


def _taut_span(
    first: Wheel, second: Wheel, winding: int, turning: Turning, guess: tuple[Floats, Floats] | None = None
) -> tuple[Span, Turning]:
    """A span that does not slip, and how it turns the second wheel. `guess` is that wheel's angle, and α."""
    angle, alpha = guess or (turning.angle * first.support.length / second.support.length, None)
    span, angle = _solve_span(first, second, winding, turning.angle, angle, alpha, taut=True)

    # The belt's speed is p × the wheel's speed at both ends. Differentiating that gives the acceleration, with q = p′.
    p1, q1 = span.leaves.arm.real, span.leaves.arm.imag
    p2, q2 = span.arrives.arm.real, span.arrives.arm.imag
    speed = turning.speed * p1 / p2
    alpha_rate = (q2 * speed - q1 * turning.speed) / (winding * span.length)
    belt_acceleration = turning.acceleration * p1 + turning.speed * q1 * (alpha_rate - turning.speed)
    acceleration = (belt_acceleration - speed * q2 * (alpha_rate - speed)) / p2
    return span, Turning(angle, speed, acceleration)


def _solve_span(
    first: Wheel,
    second: Wheel,
    winding: int,
    first_angle: Floats,
    second_angle: Floats,
    alpha: Floats | None,
    *,
    taut: bool,
    apart: complex | Vectors | None = None,
) -> tuple[Span, Floats]:
    """The span, and the second wheel's angle. `alpha` is a first guess, and so is `second_angle` if it is `taut`."""
    if apart is None:
        apart = second.centre - first.centre
    if alpha is None:
        alpha = _round_normal_angle(first, second, winding, apart) + np.zeros(len(second_angle))
    min_lever = _MIN_LEVER * np.abs(apart) + _SETTLED
    slip = np.zeros(len(second_angle))
    for _ in range(_MAX_NEWTON_STEPS):
        leaves = TangentPoint.of(first.support, alpha - first_angle)
        arrives = TangentPoint.of(second.support, alpha - second_angle)
        # From one tangent point to the other: along the normal, which should be nothing, and along the span.
        across = apart * np.exp(-1j * alpha) + arrives.arm - leaves.arm
        length = winding * across.imag
        if taut:
            slip = arrives.distance - leaves.distance - across.imag
            slip -= slip[0]
        residual = np.abs(across.real) + np.abs(slip)
        if residual.max() < _SETTLED and length.min() > 0:
            return Span(alpha, leaves, arrives, length), second_angle

        angle_step = np.clip(slip / arrives.arm.real, -_MAX_STEP, _MAX_STEP)
        alpha_step = winding * (arrives.arm.imag * angle_step - across.real) / np.maximum(length, min_lever)
        second_angle = second_angle + angle_step
        alpha = alpha + np.clip(alpha_step, -_MAX_STEP, _MAX_STEP)
    raise PitchlineError(
        f"no straight span runs from {first.name} to {second.name}: they overlap. Move them apart.", part=second.name
    )


def _round_normal_angle(first: Wheel, second: Wheel, winding: int, apart: complex | Vectors) -> Floats:
    """The α of the span between round wheels as long as these."""
    taper = (first.support.length - second.support.length) / _TURN / np.maximum(np.abs(apart), _SETTLED)
    return np.angle(apart) - winding * np.arccos(np.clip(taper, -_MAX_TAPER, _MAX_TAPER))
