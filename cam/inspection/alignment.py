"""Laying measured points on the outline, from a pose that is nearly right."""

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from cam.inspection.distance import Gauge, Reading
from profiles.geometry.plane import Floats, Indices, Mask, Vectors, cross

Method = Literal["none", "rotation", "best-fit", "minimum-zone"]

_WORKING_POINTS = 4000
_MOST_STEPS = 30
_SETTLED = 1e-7  # mm
_DEFECT_SIGMAS = 3.5
_LEAST_DEFECT = 0.0001  # mm
_LOCAL_SHARE = 0.2  # of the points; anything wider is the part's shape and no local defect
_LOOSE_TURN = 0.3  # of the whole outline's hold on the turn
_EXTREMES = 150  # points from each side of the zone, added in each round
_STRIDE = 0.05  # mm; the most that one round of the minimum zone moves


@dataclass(frozen=True, slots=True)
class Alignment:
    """The motion applied to the points: y negated if `mirrored`, a turn about the origin in radians, then a shift."""

    angle: float = 0.0
    shift: complex = 0j
    mirrored: bool = False
    left_out: int = 0  # points on local defects, which are judged but do not steer the fit

    def apply(self, points: Vectors) -> Vectors:
        return (points.conj() if self.mirrored else points) * np.exp(1j * self.angle) + self.shift

    def undo(self, point: complex) -> complex:
        turned = complex((point - self.shift) * np.exp(-1j * self.angle))
        return turned.conjugate() if self.mirrored else turned

    def moved(self, about: complex, spin: float, x: float = 0.0, y: float = 0.0) -> "Alignment":
        shift = (self.shift - about) * np.exp(1j * spin) + about + complex(x, y)
        return replace(self, angle=float(np.angle(np.exp(1j * (self.angle + spin)))), shift=complex(shift))


def thinned(count: int, most: int) -> Indices:
    """A fixed random choice of at most so many."""
    return np.arange(count) if count <= most else np.random.default_rng(0).choice(count, most, replace=False)


def sound(miss: Floats) -> Mask:
    """The points that do not stand out from the scatter of the rest."""
    apart = np.abs(miss - np.median(miss))
    kept = apart <= max(_DEFECT_SIGMAS * 1.4826 * np.median(apart), _LEAST_DEFECT)  # 1.4826: median to sigma
    return kept if kept.mean() >= 1 - _LOCAL_SHARE else np.ones(len(miss), bool)


def least_squares(
    gauge: Gauge, points: Vectors, start: Alignment, stand_off: float, axis: complex, free: bool, near: Indices | None
) -> tuple[Alignment, Reading]:
    """Unless it is `free`, it only turns about the `axis`. It settles on a sample, and ends with steps on all.

    A bump would drag the fit towards itself, hiding part of its height and smearing the rest over good teeth.
    """
    pose, reach = start, np.abs(gauge.landmarks - axis).max()
    sample = start.apply(points[thinned(len(points), _WORKING_POINTS)])
    # Points on the tips alone do not fix the turn: least squares would slide them onto the flanks.
    levers = cross(sample - axis, gauge.read(sample).normal), cross(gauge.landmarks - axis, gauge.normals)
    turning = levers[0].std() > _LOOSE_TURN * levers[1].std()
    for chosen, settled in ((points[thinned(len(points), _WORKING_POINTS)], _SETTLED), (points, 2e-5)):
        drift = np.abs(pose.apply(points[:50]) - start.apply(points[:50])).max()
        reading = gauge.read(pose.apply(chosen), near if chosen is points and drift < _STRIDE else None)
        for _ in range(_MOST_STEPS):
            miss = reading.distance - stand_off
            used = sound(miss)
            rates = _rates(pose.apply(chosen) - axis, reading.normal, free)[used]
            rates[:, 0] *= turning
            step = -np.linalg.solve(rates.T @ rates + 1e-9 * len(rates) * np.eye(rates.shape[1]), rates.T @ miss[used])
            if (stride := abs(step[0]) * reach + np.abs(step[1:]).sum()) < settled:
                break
            pose = pose.moved(axis, *step)
            reading = gauge.read(pose.apply(chosen), reading.segment if stride < _STRIDE else None)
    return replace(pose, left_out=int((~used).sum())), reading


def minimum_zone(
    gauge: Gauge, points: Vectors, pose: Alignment, reading: Reading, stand_off: float, axis: complex
) -> tuple[Alignment, Reading]:
    """Linear programs on the points nearest to the zone's edges, until no other point lies beyond them."""
    from scipy.optimize import linprog

    reach, active, stride = np.abs(gauge.landmarks - axis).max(), np.zeros(0, np.intp), _STRIDE
    for _ in range(2 * _MOST_STEPS):
        miss = reading.distance - stand_off
        order, worst = miss.argsort(), np.abs(miss).max()
        active = np.unique(
            np.concatenate([active, order[:_EXTREMES], order[-_EXTREMES:], thinned(len(miss), _EXTREMES)])
        )
        rates = _rates(pose.apply(points[active]) - axis, reading.normal[active], True) / [reach, 1, 1]
        rows = np.column_stack([np.vstack([rates, -rates]), np.full(2 * len(rates), -1.0)])
        # In µm, which suits the solver's own tolerances.
        bounds = [*[(-1000 * stride, 1000 * stride)] * 3, (0, None)]
        *step, least = (
            linprog([0, 0, 0, 1], rows, 1000 * np.append(-miss[active], miss[active]), bounds=bounds).x / 1000
        )
        if worst - least < _SETTLED:
            break
        tried = pose.moved(axis, step[0] / reach, *step[1:])
        after = gauge.read(tried.apply(points), reading.segment)
        sizes = np.abs(after.distance - stand_off)
        if sizes.max() < worst:
            pose, reading = tried, after
        else:
            stride /= 1.5 if sizes.argmax() not in active else 4
            active = np.append(active, sizes.argsort()[-_EXTREMES:])
    return replace(pose, left_out=0), reading


def _rates(arms: Vectors, normals: Vectors, free: bool) -> Floats:
    return np.column_stack([cross(arms, normals), *((normals.real, normals.imag) if free else ())])
