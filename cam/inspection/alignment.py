"""Laying measured points on the nominal outline.

Teeth make a false minimum at every pitch, so the fit starts from turns all round the outline at once and keeps the
best. Where several fit equally, as on a round pulley, the least turn wins.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

import numpy as np
from scipy.spatial import KDTree

from profiles.contour import Contour
from profiles.plane import Floats, Mask, Vectors, cross, dot, edges, to_xy

Method = Literal["none", "rotation", "best-fit"]
_Measure = Callable[[Vectors], tuple[Floats, Vectors]]

_SEARCH_POINTS = 150
_STARTS_PER_TOOTH = 3
_LEAST_WORK = 6000  # starts × points: few points have more false minima, and are cheap to try
_PINS = 1500  # places on the wall tried for one point
_SCORING_POINTS = 20
_PINNED_STARTS = 60
_SEARCH_STEPS = 10
_FINAL_STEPS = 30
_SETTLED = 1e-9  # mm
_DEFECT_SIGMAS = 3.5
_LEAST_DEFECT = 0.0001  # mm
_LOCAL_SHARE = 0.2  # of the points; anything wider is the part's shape and no local defect


@dataclass(frozen=True, slots=True)
class Alignment:
    """The motion applied to the points: a turn about the origin in radians, then a shift."""

    angle: float = 0.0
    shift: complex = 0j
    left_out: int = 0  # points on local defects, which are judged but do not steer the fit

    def apply(self, points: Vectors) -> Vectors:
        return points * np.exp(1j * self.angle) + self.shift


def align(nominal: Contour, points: Vectors, probe_radius: float, method: Method) -> Alignment:
    """The least-squares motion. With "rotation" it is a turn about the origin alone."""
    if method == "none":
        return Alignment()
    free = method == "best-fit"

    def exact(moved: Vectors) -> tuple[Floats, Vectors]:
        distance, normal = nominal.signed_distance(moved.ravel())
        return distance.reshape(moved.shape) - probe_radius, normal.reshape(moved.shape)

    turn, shift = _search(nominal, points, probe_radius, free, exact)
    turn, shift, miss = _descend(points, turn, shift, free, exact, _FINAL_STEPS)
    sound = np.ones(len(points), bool)
    # A bump would drag the fit towards itself, hiding part of its height and smearing the rest over good teeth.
    for _ in range(4):
        sound = _sound(miss[0])
        turn, shift, _ = _descend(points[sound], turn, shift, free, exact, _FINAL_STEPS)
        miss = exact(points * turn[:, None] + shift[:, None])[0]
        if np.array_equal(sound, _sound(miss[0])):
            break
    return Alignment(float(np.angle(turn[0])), complex(shift[0]), int((~sound).sum()))


def _search(
    nominal: Contour, points: Vectors, probe_radius: float, free: bool, exact: _Measure
) -> tuple[Vectors, Vectors]:
    """The turn (as a unit complex number) and shift from which to fit all the points, each as an array of one."""
    wall, normals = nominal.at_distance(np.linspace(0, nominal.length.sum(), 2000 + 10 * len(nominal), endpoint=False))
    tree = KDTree(to_xy(wall))

    def rough(moved: Vectors) -> tuple[Floats, Vectors]:
        nearest = tree.query(to_xy(moved))[1]
        return dot(moved - wall[nearest], normals[nearest]) - probe_radius, normals[nearest]

    # A fixed random choice: every n-th point could fall on the same spot of every tooth.
    few = np.random.default_rng(0).permutation(points)[:_SEARCH_POINTS]
    concave = nominal.curvature[np.abs(nominal.sweep) > 0.01] < 0
    teeth = int(np.count_nonzero(concave & ~np.roll(concave, 1)))
    turn = np.exp(
        1j * np.linspace(0, 2 * np.pi, max(_STARTS_PER_TOOTH * teeth, _LEAST_WORK // len(few)), endpoint=False)
    )
    shift = (_hub(wall) - turn * _hub(points)) * free
    if free:
        pinned_turn, pinned_shift = _pinned_poses(few, (wall + probe_radius * normals)[:: len(wall) // _PINS + 1])
        cost = np.abs(rough(few[:_SCORING_POINTS] * pinned_turn[:, None] + pinned_shift[:, None])[0]).sum(axis=1)
        likely = np.argsort(cost, kind="stable")[:_PINNED_STARTS]
        turn, shift = np.append(turn, pinned_turn[likely]), np.append(shift, pinned_shift[likely])
    turn, shift, miss = _descend(few, np.append(turn, 1), np.append(shift, 0), free, rough, _SEARCH_STEPS)

    spread = np.sqrt(np.mean(miss**2, axis=1))
    close = spread <= 1.5 * spread.min() + 0.005
    turn, shift, miss = _descend(few, turn[close], shift[close], free, exact, _SEARCH_STEPS)
    spread = np.sqrt(np.mean(miss**2, axis=1))
    best = np.where(spread <= 1.001 * spread.min() + 1e-5, np.abs(np.angle(turn)), np.inf).argmin()
    return turn[[best]], shift[[best]]


def _pinned_poses(points: Vectors, wall: Vectors) -> tuple[Vectors, Vectors]:
    """Every turn and shift that lays two of the points on the wall at once.

    The true pose is among them however few the points are, and however little of the outline they cover.
    """
    first, apart = points[0], np.abs(points - points[0])
    # Not the farthest point: across the whole part, the circle about the first would only graze the wall.
    second = points[np.abs(apart - 0.6 * apart.max()).argmin()]
    excess = np.abs(wall - wall[:, None]) - abs(second - first)
    following = np.roll(excess, -1, axis=1)
    pin, step = np.nonzero(excess * following < 0)
    share = excess[pin, step] / (excess - following)[pin, step]
    turn = np.exp(1j * (np.angle(wall[step] + share * edges(wall)[step] - wall[pin]) - np.angle(second - first)))
    return turn, wall[pin] - turn * first


def _hub(points: Vectors) -> complex:
    """The centre of the circle that fits best. Unlike the mean, it hardly moves where points are bunched or missing."""
    local = points - points.mean()
    terms = np.column_stack([2 * local.real, 2 * local.imag, np.ones(len(local))])
    x, y, _ = np.linalg.lstsq(terms, np.abs(local) ** 2)[0]
    return complex(points.mean() + x + 1j * y)


def _descend(
    points: Vectors, turn: Vectors, shift: Vectors, free: bool, measure: _Measure, steps: int
) -> tuple[Vectors, Vectors, Floats]:
    """Gauss-Newton from many poses at once. Also returns the misses, shape (poses, points)."""
    for step in range(steps + 1):
        moved = points * turn[:, None] + shift[:, None]
        miss, normal = measure(moved)
        rates = np.stack([cross(moved, normal), normal.real * free, normal.imag * free], axis=-1)
        # The pseudo-inverse leaves alone any motion that the points do not fix.
        spin, x, y = -(np.linalg.pinv(rates, rcond=1e-9) @ miss[..., None])[..., 0].T
        if step == steps or (np.abs(spin) * np.abs(moved).max() + np.hypot(x, y)).max() < _SETTLED:
            break
        turn, shift = turn * np.exp(1j * spin), shift * np.exp(1j * spin) + x + 1j * y
    return turn, shift, miss


def _sound(miss: Floats) -> Mask:
    """The points that do not stand out from the scatter of the rest."""
    apart = np.abs(miss - np.median(miss))
    sound = apart <= max(_DEFECT_SIGMAS * 1.4826 * np.median(apart), _LEAST_DEFECT)  # 1.4826: median to sigma
    return sound if sound.mean() >= 1 - _LOCAL_SHARE else np.ones(len(miss), bool)
