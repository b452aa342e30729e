"""Laying measured points on the outline, from a pose that is nearly right.

Both fits take a `stand_off`: the distance from the wall, in mm, at which the points are expected. It is the probe's
radius plus the middle of the tolerance zone, or plus the offset of the whole wall.
"""

from dataclasses import dataclass, replace

import numpy as np

from cam.inspection.distance import DistanceField, Projection
from cam.inspection.statistics import inliers, subsample
from profiles.base.errors import PitchlineError
from profiles.geometry.plane import Floats, Indices, Vectors, cross

_SAMPLE_POINTS = 4000  # least squares settles on so many, before it takes its last steps on all
_DRIFT_POINTS = 50  # enough to tell how far a fit has moved the points
_MAX_STEPS = 30
_MAX_ROUNDS = 60  # linear programs for one minimum zone
_SETTLED = 1e-7  # mm; a step or a gain as small as this ends a fit
_SETTLED_ON_ALL = 2e-5  # mm; likewise for the steps on all points, which are dear
_SHORT_MOVE = 0.05  # mm; over it, distances are near linear and each point stays by its segment
_DAMPING = 1e-9  # for each point; it leaves alone any motion that the points do not fix
_MIN_LEVER_SHARE = 0.3  # of the whole outline's hold on the turn, which the points need in order to be turned
_EXTREMES = 150  # points from each side of the zone, added in each round
_SHRINK_FOR_NEW_POINT = 1.5  # of the allowed move, after a round that a point outside the linear program spoilt
_SHRINK_FOR_CURVATURE = 4  # likewise, after a round whose move was too long to be linear
_MICRONS = 1000  # in a mm; the linear program is in µm, which suits the solver's own tolerances


@dataclass(frozen=True, slots=True)
class Alignment:
    """The motion that takes measured points into the nominal's frame.

    First y is negated if `mirrored`, then comes a turn about the origin by `angle` radians, then the `shift` in mm.
    `left_out` counts the points on local defects, which are judged but did not steer the fit.
    """

    angle: float = 0.0
    shift: complex = 0j
    mirrored: bool = False
    left_out: int = 0

    def apply(self, points: Vectors) -> Vectors:
        """Take measured `points` into the nominal's frame."""
        face_up = points.conj() if self.mirrored else points
        return face_up * np.exp(1j * self.angle) + self.shift

    def undo(self, point: complex) -> complex:
        """Take a `point` of the nominal's frame back into that of the measurement."""
        face_up = complex((point - self.shift) * np.exp(-1j * self.angle))
        return face_up.conjugate() if self.mirrored else face_up

    def moved(self, about: complex, turn: float, x: float = 0.0, y: float = 0.0) -> "Alignment":
        """A copy that goes on to `turn` the points (radians) `about` that place, and to shift them by `x` and `y`."""
        shift = (self.shift - about) * np.exp(1j * turn) + about + complex(x, y)
        angle = np.angle(np.exp(1j * (self.angle + turn)))
        return replace(self, angle=float(angle), shift=complex(shift))


def least_squares(
    field: DistanceField,
    points: Vectors,
    start: Alignment,
    stand_off: float,
    axis: complex,
    *,
    may_shift: bool,
    near: Indices | None,
) -> tuple[Alignment, Projection]:
    """Refine the alignment `start` by least squares, and project the aligned points onto the wall.

    Unless it `may_shift` them, it only turns the points about the `axis`. `near` holds their segments at the start, if
    those are known. Points on a local defect do not steer the fit: a bump would drag it towards itself, hiding part of
    its height and smearing the rest over good teeth.
    """
    reach = field.reach_from(axis)
    sample = points[subsample(len(points), _SAMPLE_POINTS)]
    may_turn = _fixes_turn(field, start.apply(sample), axis)

    def settle(pose: Alignment, chosen: Vectors, hints: Indices | None, settled: float) -> tuple[Alignment, Projection]:
        projection = field.project(pose.apply(chosen), hints)
        for _ in range(_MAX_STEPS):
            residuals = projection.distance - stand_off
            used = inliers(residuals)
            jacobian = _jacobian(pose.apply(chosen) - axis, projection.normal, may_shift)[used]
            if not may_turn:
                jacobian[:, 0] = 0
            damping = _DAMPING * len(jacobian) * np.eye(jacobian.shape[1])
            step = -np.linalg.solve(jacobian.T @ jacobian + damping, jacobian.T @ residuals[used])
            move = abs(step[0]) * reach + np.abs(step[1:]).sum()
            if move < settled:
                break
            pose = pose.moved(axis, *step)
            projection = field.project(pose.apply(chosen), projection.segment if move < _SHORT_MOVE else None)
        return replace(pose, left_out=int((~used).sum())), projection

    pose, _ = settle(start, sample, None, _SETTLED)
    watched = points[:_DRIFT_POINTS]
    drift = np.abs(pose.apply(watched) - start.apply(watched)).max()
    return settle(pose, points, near if drift < _SHORT_MOVE else None, _SETTLED_ON_ALL)


def minimum_zone(
    field: DistanceField, points: Vectors, pose: Alignment, projection: Projection, stand_off: float, axis: complex
) -> tuple[Alignment, Projection]:
    """Refine a `pose`, whose `projection` is given, until the largest residual is as small as it can be.

    It solves linear programs on the points nearest to the zone's edges, until no other point lies beyond them.
    """
    reach = field.reach_from(axis)
    active = np.zeros(0, np.intp)
    max_move = _SHORT_MOVE
    for _ in range(_MAX_ROUNDS):
        residuals = projection.distance - stand_off
        worst = np.abs(residuals).max()
        order = residuals.argsort()
        joining = order[:_EXTREMES], order[-_EXTREMES:], subsample(len(residuals), _EXTREMES)
        active = np.unique(np.concatenate([active, *joining]))

        # The turn is scaled to the move that it gives the rim, so that all three unknowns are lengths.
        jacobian = _jacobian(pose.apply(points[active]) - axis, projection.normal[active], may_shift=True)
        rim_move, x, y, promised = _minimax_step(jacobian / [reach, 1, 1], residuals[active], max_move)
        if worst - promised < _SETTLED:
            break

        trial_pose = pose.moved(axis, rim_move / reach, x, y)
        trial = field.project(trial_pose.apply(points), projection.segment)
        magnitudes = np.abs(trial.distance - stand_off)
        if magnitudes.max() < worst:
            pose, projection = trial_pose, trial
        else:
            max_move /= _SHRINK_FOR_CURVATURE if magnitudes.argmax() in active else _SHRINK_FOR_NEW_POINT
            active = np.append(active, magnitudes.argsort()[-_EXTREMES:])
    return replace(pose, left_out=0), projection


def _minimax_step(jacobian: Floats, residuals: Floats, max_move: float) -> Floats:
    """The three moves that minimise the largest linearised residual, and then that residual."""
    from scipy.optimize import linprog

    constraints = np.column_stack([np.vstack([jacobian, -jacobian]), np.full(2 * len(jacobian), -1.0)])
    move = -_MICRONS * max_move, _MICRONS * max_move
    solution = linprog(
        [0, 0, 0, 1], constraints, _MICRONS * np.append(-residuals, residuals), bounds=[move, move, move, (0, None)]
    )
    if not solution.success:
        raise PitchlineError("the solver found no minimum zone for these points. Use --align best-fit.", option="align")
    return solution.x / _MICRONS


def _fixes_turn(field: DistanceField, aligned: Vectors, axis: complex) -> bool:
    """Points on the tips alone do not fix the turn: least squares would slide them onto the flanks."""
    levers = cross(aligned - axis, field.project(aligned).normal)
    all_levers = cross(field.samples - axis, field.normals)
    return bool(levers.std() > _MIN_LEVER_SHARE * all_levers.std())


def _jacobian(from_axis: Vectors, normals: Vectors, may_shift: bool) -> Floats:
    """How each point's distance grows with a turn about the axis and, if it may shift, with x and y."""
    columns = [cross(from_axis, normals)]
    if may_shift:
        columns += [normals.real, normals.imag]
    return np.column_stack(columns)
