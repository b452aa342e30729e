"""Finding how a part lay, from any pose.

Teeth make a false minimum at every pitch, so the fit starts from turns all round at once and keeps the best. Where
several fit equally, as on a round pulley, the least turn wins. The whole wall may stand off by an unknown amount, as
ball centres do.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from cam.inspection.circle import rough_centre
from cam.inspection.distance import Gauge
from cam.inspection.nominal import Nominal
from profiles.geometry.plane import Floats, Mask, Vectors, cross, dot, edges, to_xy

_Measure = Callable[[Vectors], tuple[Floats, Vectors]]

_SEARCH_POINTS, _DECIDING_POINTS = 120, 1200
_STARTS_PER_TOOTH = 3
_LEAST_WORK = 6000  # starts × points: few points have more false minima, and are cheap to try
_PINS = 1500  # places on the wall tried for one point
_SCORING_POINTS = 20
_PINNED_STARTS = 60
_FOR_AN_OFFSET = 40  # points; with fewer, that freedom would make false fits
_LARGEST_OFFSET = 4.0  # mm
_STRAY = 0.3  # mm


class Found(NamedTuple):
    """Points times `turn`, a unit number, plus `shift` lie on the nominal, `offset` out, with that `spread`.

    `equals` counts the poses that fit as well.
    """

    turn: complex
    shift: complex
    offset: float
    spread: float
    equals: int


class _Poses(NamedTuple):
    turn: Vectors
    shift: Vectors
    offset: Floats
    spread: Floats

    def within(self, factor: float, slack: float) -> "_Poses":
        """The best, each once."""
        kept = np.flatnonzero(self.spread <= factor * self.spread.min() + slack)
        kept = kept[np.argsort(self.spread[kept], kind="stable")]
        keys = np.column_stack([np.angle(self.turn[kept]) * 300, to_xy(self.shift[kept]) * 5]).round()
        kept = kept[np.unique(keys, axis=0, return_index=True)[1]]
        return _Poses(self.turn[kept], self.shift[kept], self.offset[kept], self.spread[kept])


def search(nominal: Nominal, points: Vectors, probe_radius: float, pivot: complex | None = None) -> Found:
    """With a `pivot`, that point stays on the nominal's axis."""
    # A fixed random choice: every n-th point could fall on the same spot of every tooth.
    many = points[np.random.default_rng(0).choice(len(points), min(len(points), _DECIDING_POINTS), replace=False)]
    gauge, free = nominal.whole, pivot is None
    hub = rough_centre(nominal.gauge.landmarks) if free else nominal.axis
    centre = rough_centre(many) if pivot is None else pivot
    many, wall = many - centre, gauge.landmarks - hub
    few = many[:_SEARCH_POINTS]

    def rough(moved: Vectors) -> tuple[Floats, Vectors]:
        nearest = gauge.tree.query(to_xy(moved + hub), eps=0.05)[1]
        return dot(moved - wall[nearest], gauge.normals[nearest]) - probe_radius, gauge.normals[nearest]

    def exact(moved: Vectors) -> tuple[Floats, Vectors]:
        reading = gauge.read(moved.ravel() + hub)
        return reading.distance.reshape(moved.shape) - probe_radius, reading.normal.reshape(moved.shape)

    concave = nominal.drawn.curvature[np.abs(nominal.drawn.sweep) > 0.01] < 0
    teeth = nominal.teeth.count if nominal.teeth else int(np.count_nonzero(concave & ~np.roll(concave, 1)))
    turns = np.exp(
        2j * np.pi * np.linspace(0, 1, max(_STARTS_PER_TOOTH * teeth, _LEAST_WORK // len(few)), endpoint=False)
    )
    poses = _descend(few, np.append(turns, 1), np.append(0 * turns, (centre - hub) * free), free, rough, 7)
    if free:
        angles = np.sort(np.angle(many))
        if (
            len(many) < _SEARCH_POINTS
            or np.diff(angles, append=angles[0] + 2 * np.pi).max() > 0.5
            or poses.spread.min() > 0.05
        ):
            radii = np.abs(few)
            outermost = few[np.abs(radii - np.median(radii)) <= 0.25 * np.median(radii)] if len(few) > 8 else few
            turn, shift = _pinned_poses(outermost if len(outermost) > 1 else few, nominal.gauge, hub, probe_radius)
            if nominal.others:  # most of the points may be in the holes
                more_turn, more_shift = _pinned_poses(few, gauge, hub, probe_radius)
                turn, shift = np.append(turn, more_turn), np.append(shift, more_shift)
            miss = np.abs(rough(few[:_SCORING_POINTS] * turn[:, None] + shift[:, None])[0])
            likely = np.argsort(miss.clip(max=2).sum(axis=1), kind="stable")[:_PINNED_STARTS]
            poses = _joined(poses, _descend(few, turn[likely], shift[likely], free, rough, 10))
        best = poses.spread.argmin()
        if abs(poses.shift[best]) > 0.2:  # the first starts were off centre, and may have missed the right tooth
            poses = _joined(poses, _descend(few, turns * poses.turn[best], turns * poses.shift[best], free, rough, 7))
    poses = poses.within(1.5, 0.005)
    radii, best = np.abs(nominal.gauge.landmarks - hub), poses.spread.argmin()

    def elsewhere(these: Vectors) -> Mask:
        """Those that are too near the axis or too far from it to be on the outline."""
        away = np.abs(these * poses.turn[best] + poses.shift[best])
        return (np.abs(away - away.clip(radii.min(), radii.max())) > probe_radius + abs(poses.offset[best]) + 1) & bool(
            nominal.others
        )

    inner = (points - centre)[elsewhere(points - centre)]
    many = many[~elsewhere(many)] if len(inner) < len(points) - _FOR_AN_OFFSET else many
    poses = _descend(many[:_SEARCH_POINTS], poses.turn, poses.shift, free, exact, 3, poses.offset).within(1.25, 0.0002)
    if len(inner) and len(poses.turn) > 1:
        poses = _keyed(poses, inner[:: len(inner) // (3 * _SEARCH_POINTS) + 1], exact)
    poses = _descend(many, poses.turn, poses.shift, free, exact, 1, poses.offset).within(1.002, 2e-5)
    best = np.abs(np.angle(poses.turn)).argmin()
    spin, offset, spread = complex(poses.turn[best]), float(poses.offset[best]), float(poses.spread[best])
    return Found(spin, complex(poses.shift[best]) + hub - spin * centre, offset, spread, len(poses.turn))


def _keyed(poses: _Poses, inner: Vectors, measure: _Measure) -> _Poses:
    """Those that also fit the bore and holes, wherever centred: a keyway may be all that tells the teeth apart."""
    moved = inner * poses.turn[:, None] + poses.shift[:, None]
    for _ in range(3 * (len(inner) > 8)):
        miss, normal = measure(moved)
        rates = np.stack([normal.real, normal.imag, np.ones(miss.shape)], axis=-1)
        x, y, _ = (np.linalg.pinv(rates, rcond=0.05) @ miss.clip(-_STRAY, _STRAY)[..., None])[..., 0].T
        moved -= (x + 1j * y)[:, None]
    miss = measure(moved)[0]
    misfit = np.sqrt(np.mean((miss - np.median(miss, axis=1, keepdims=True)) ** 2, axis=1))
    kept = misfit <= 1.2 * misfit.min() + 0.01
    return _Poses(poses.turn[kept], poses.shift[kept], poses.offset[kept], poses.spread[kept])


def _joined(one: _Poses, other: _Poses) -> _Poses:
    return _Poses(*(np.append(a, b) for a, b in zip(one, other, strict=True)))


def _pinned_poses(points: Vectors, gauge: Gauge, hub: complex, probe_radius: float) -> tuple[Vectors, Vectors]:
    """Every turn and shift that lays two of the points on the gauge's wall at once.

    The true pose is among them however few the points are, and however little of the outline they cover.
    """
    wall = (gauge.landmarks + probe_radius * gauge.normals - hub)[:: len(gauge.landmarks) // _PINS + 1]
    first, apart = points[0], np.abs(points - points[0])
    # Not the farthest point: across the whole part, the circle about the first would only graze the wall.
    second = points[np.abs(apart - 0.6 * apart.max()).argmin()]
    excess = np.abs(wall - wall[:, None]) - abs(second - first)
    following = np.roll(excess, -1, axis=1)
    pin, step = np.nonzero(excess * following < 0)
    share = excess[pin, step] / (excess - following)[pin, step]
    turn = np.exp(1j * (np.angle(wall[step] + share * edges(wall)[step] - wall[pin]) - np.angle(second - first)))
    return np.append(turn, 1), np.append(wall[pin] - turn * first, 0)


def _descend(
    points: Vectors,
    turn: Vectors,
    shift: Vectors,
    free: bool,
    measure: _Measure,
    steps: int,
    offset: Floats | None = None,
) -> _Poses:
    """Gauss-Newton from many poses at once. Points far from the rest do not steer it, and count for little."""
    offset, enough = np.zeros(len(turn)) if offset is None else offset, len(points) >= _FOR_AN_OFFSET
    for step in range(steps + 1):
        moved = points * turn[:, None] + shift[:, None]
        miss, normal = measure(moved)
        miss = miss - offset[:, None]
        if step == steps:
            break
        apart = np.abs(miss - np.median(miss, axis=1, keepdims=True))
        used = (apart <= 6 * np.median(apart, axis=1, keepdims=True) + _STRAY) | (not enough)
        rates = np.stack(
            [cross(moved, normal), normal.real * free, normal.imag * free, np.full(miss.shape, -1.0 * enough)], 1
        )
        rates *= used[:, None]
        # The small term leaves alone any motion that the points do not fix.
        normal_matrix = rates @ rates.transpose(0, 2, 1) + 1e-7 * len(points) * np.eye(4)
        spin, x, y, out = -np.linalg.solve(normal_matrix, rates @ miss[..., None])[..., 0].T
        turn, shift = turn * np.exp(1j * spin), shift * np.exp(1j * spin) + x + 1j * y
        offset = (offset + out).clip(-_LARGEST_OFFSET, _LARGEST_OFFSET)
    # Cauchy's loss: a stray point counts for little, yet a far one for more than a near one.
    scale = min(8 * np.median(np.abs(miss), axis=1).min() + 0.02, _STRAY) if enough else _LARGEST_OFFSET
    return _Poses(turn, shift, offset, scale * np.sqrt(np.mean(np.log1p((miss / scale) ** 2), axis=1)))
