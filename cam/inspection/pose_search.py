"""Finding roughly how a part lay, from any pose.

Teeth make a false minimum at every pitch, so the fit starts from many poses at once and keeps the best:

1. It starts from turns all round, with the points centred on the part.
2. If the points are few, cover only some of the outline or fit badly, their centre says little. It then also starts
   from *pinned* poses, which lay two of the points on the wall.
3. The best poses are refined with exact distances. Points in a keyway or a hole decide between equal ones.
4. Where several still fit equally, as on a round pulley, the least turn wins.

The whole wall may stand off by an unknown amount, as ball centres do. During the search, points count from their own
centre and the nominal from its own. A `turn` is a complex number of size 1, by which points are multiplied.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from cam.inspection.circle import algebraic_centre
from cam.inspection.distance import DistanceField
from cam.inspection.nominal import Nominal
from profiles.geometry.plane import Floats, Indices, Mask, Vectors, cross, dot, edges, to_xy

# Gives the deviation of each point, and the wall's normal there, in the shape of the points.
_Measure = Callable[[Vectors], tuple[Floats, Vectors]]

_SEARCH_POINTS = 120  # carried through every start
_DECIDING_POINTS = 1200  # for the choice among the last few poses
_STARTS_PER_TOOTH = 3  # so that one lies within a sixth of a pitch of the true turn
_MIN_WORK = 6000  # starts × points: few points have more false minima, and are cheap to try
_ROUGH_STEPS = 7  # of Gauss-Newton, from a start that is centred
_PINNED_STEPS = 10  # likewise from a pinned pose
_EXACT_STEPS = 3  # likewise with exact distances
_TREE_SLACK = 0.05  # by this share a rough search may miss the nearest sample, which makes it faster
_MIN_SWEEP = 0.01  # radians; a flatter segment is neither a tip nor a root
_OFF_CENTRE = 0.2  # mm; starts that were off centre by more may have missed the right tooth

_WIDEST_GAP = 0.5  # radians without a point, above which the points' centre is not the part's
_POOR_MISFIT = 0.05  # mm; if the centred starts do no better, pinned ones are tried
_PINS = 1500  # places on the wall tried for one point
_PIN_SPAN = 0.6  # of the way to the farthest point; across the whole part, a circle would only graze the wall
_RIM_BAND = 0.25  # of the points' median radius, within which they are taken to be on the outline
_SCORING_POINTS = 20  # by which the pinned poses are ranked
_WORST_SCORE = 2.0  # mm; one point counts for no more in that ranking
_PINNED_STARTS = 60  # the best of that ranking, which are refined

# A pose stays in the running if its misfit is at most that factor times the best, plus so many mm.
_AFTER_ROUGH = 1.5, 0.005
_AFTER_EXACT = 1.25, 0.0002
_AFTER_KEYWAY = 1.2, 0.01
_AS_GOOD = 1.002, 2e-5
_CELLS_PER_RADIAN, _CELLS_PER_MM = 300, 5  # poses in the same cell are the same

_OUTLINE_MARGIN = 1.0  # mm beyond the outline's radii, from which a point belongs to another edge
_KEYWAY_POINTS = 3 * _SEARCH_POINTS  # at most, from the bore and holes
_CENTRING_STEPS = 3  # that lay those points on their edges
_CENTRING_RCOND = 0.05  # a shift that those points hold more weakly than this is not made
_FEW_POINTS = 8  # so few say nothing of their own centre or radius
_OFFSET_POINTS = 40  # needed for a free offset and for setting strays aside; with fewer, either makes false fits
_MAX_OFFSET = 4.0  # mm; the radius of the largest usual probe
_STRAY = 0.3  # mm from the rest, beyond their scatter, at which a point no longer steers the fit
_STRAY_MEDIANS = 6  # median deviations that make that scatter: four standard deviations
_LOSS_MEDIANS, _MIN_LOSS_SCALE = 8, 0.02  # the loss flattens beyond so many median residuals, plus so many mm
_DAMPING = 1e-7  # for each point; it leaves alone any motion that the points do not fix


class CoarsePose(NamedTuple):
    """How a part lay: its points, times `turn` and plus `shift`, lie `offset` mm outside the nominal.

    `misfit` is a robust root mean square of what is left, in mm. `equal_poses` counts the poses that fit as well as
    this one, itself included.
    """

    turn: complex
    shift: complex
    offset: float
    misfit: float
    equal_poses: int


class _TrialPoses(NamedTuple):
    """Many poses, with an entry for each in every array."""

    turn: Vectors
    shift: Vectors
    offset: Floats
    misfit: Floats

    def select(self, chosen: Indices | Mask) -> "_TrialPoses":
        return _TrialPoses(self.turn[chosen], self.shift[chosen], self.offset[chosen], self.misfit[chosen])

    def joined(self, other: "_TrialPoses") -> "_TrialPoses":
        return _TrialPoses(*(np.append(own, more) for own, more in zip(self, other, strict=True)))

    def near_best(self, factor: float, slack: float) -> "_TrialPoses":
        """Those whose misfit is at most `factor` times the best plus `slack`, without repeats."""
        kept = np.flatnonzero(self.misfit <= factor * self.misfit.min() + slack)
        kept = kept[np.argsort(self.misfit[kept], kind="stable")]
        turn_cells = np.angle(self.turn[kept]) * _CELLS_PER_RADIAN
        shift_cells = to_xy(self.shift[kept]) * _CELLS_PER_MM
        _, first_in_cell = np.unique(np.column_stack([turn_cells, shift_cells]).round(), axis=0, return_index=True)
        return self.select(kept[first_in_cell])


def find_pose(nominal: Nominal, points: Vectors, probe_radius: float, pivot: complex | None = None) -> CoarsePose:
    """Find how the measured `points` lay against the nominal, to a few hundredths of a mm.

    With a `pivot`, that place in the points' frame stays on the nominal's axis, and only the turn is sought.
    """
    # A fixed random choice: every n-th point could fall on the same spot of every tooth.
    chosen = np.random.default_rng(0).choice(len(points), min(len(points), _DECIDING_POINTS), replace=False)
    centre = algebraic_centre(points[chosen]) if pivot is None else pivot
    centred = points - centre
    deciding = centred[chosen]
    search = _PoseSearch(nominal, probe_radius, may_shift=pivot is None)

    poses = search.rough_poses(deciding, centre)
    off_outline = search.off_outline(centred, poses)
    in_holes = centred[off_outline]
    if len(in_holes) < len(points) - _OFFSET_POINTS:
        deciding = deciding[~off_outline[chosen]]

    poses = search.refined(deciding[:_SEARCH_POINTS], poses, _EXACT_STEPS).near_best(*_AFTER_EXACT)
    if len(in_holes) and len(poses.turn) > 1:
        poses = search.fitting_holes(in_holes[:: len(in_holes) // _KEYWAY_POINTS + 1], poses)
    poses = search.refined(deciding, poses, steps=1).near_best(*_AS_GOOD)

    least_turn = np.abs(np.angle(poses.turn)).argmin()
    turn = complex(poses.turn[least_turn])
    shift = complex(poses.shift[least_turn]) + search.origin - turn * centre
    return CoarsePose(turn, shift, float(poses.offset[least_turn]), float(poses.misfit[least_turn]), len(poses.turn))


class _PoseSearch:
    """The stages of the search. Its poses take centred points into a frame whose `origin` is the nominal's centre."""

    def __init__(self, nominal: Nominal, probe_radius: float, may_shift: bool) -> None:
        self.nominal = nominal
        self.probe_radius = probe_radius
        self.may_shift = may_shift
        self.origin = algebraic_centre(nominal.outline_field.samples) if may_shift else nominal.axis
        self._field = nominal.region_field
        self._samples = self._field.samples - self.origin

    def rough_poses(self, points: Vectors, centre: complex) -> _TrialPoses:
        """The best poses from all starts. The `points` were measured about `centre`."""
        few = points[:_SEARCH_POINTS]
        count = max(_STARTS_PER_TOOTH * _tooth_count(self.nominal), _MIN_WORK // len(few))
        turns = np.exp(2j * np.pi * np.linspace(0, 1, count, endpoint=False))
        # The last start leaves the points as they were measured.
        shifts = np.zeros(count + 1, complex)
        if self.may_shift:
            shifts[-1] = centre - self.origin
        poses = self._descend(few, np.append(turns, 1), shifts, self._rough, _ROUGH_STEPS)

        if self.may_shift:
            if not _go_all_round(points) or poses.misfit.min() > _POOR_MISFIT:
                poses = poses.joined(self._from_pins(few))
            best = poses.misfit.argmin()
            if abs(poses.shift[best]) > _OFF_CENTRE:
                again = self._descend(
                    few, turns * poses.turn[best], turns * poses.shift[best], self._rough, _ROUGH_STEPS
                )
                poses = poses.joined(again)
        return poses.near_best(*_AFTER_ROUGH)

    def refined(self, points: Vectors, poses: _TrialPoses, steps: int) -> _TrialPoses:
        """The poses after so many steps with exact distances."""
        return self._descend(points, poses.turn, poses.shift, self._exact, steps, poses.offset)

    def off_outline(self, points: Vectors, poses: _TrialPoses) -> Mask:
        """Mark the points that, in the best pose, are too near the centre or too far from it to be on the outline."""
        if not self.nominal.other_edges:
            return np.zeros(len(points), bool)
        best = poses.misfit.argmin()
        outline_radii = np.abs(self.nominal.outline_field.samples - self.origin)
        radii = np.abs(points * poses.turn[best] + poses.shift[best])
        beyond = np.abs(radii - radii.clip(outline_radii.min(), outline_radii.max()))
        return beyond > self.probe_radius + abs(poses.offset[best]) + _OUTLINE_MARGIN

    def fitting_holes(self, points: Vectors, poses: _TrialPoses) -> _TrialPoses:
        """The poses that also fit these points in the bore and holes: a keyway may be all that tells teeth apart."""
        moved = points * poses.turn[:, None] + poses.shift[:, None]
        if len(points) > _FEW_POINTS:
            # The bore may be off centre, or of another size, which says nothing of the turn.
            for _ in range(_CENTRING_STEPS):
                residuals, normal = self._exact(moved)
                jacobian = np.stack([normal.real, normal.imag, np.ones(residuals.shape)], axis=-1)
                fitted = np.linalg.pinv(jacobian, rcond=_CENTRING_RCOND) @ residuals.clip(-_STRAY, _STRAY)[..., None]
                x, y, _ = fitted[..., 0].T
                moved -= (x + 1j * y)[:, None]
        residuals, _ = self._exact(moved)
        misfit = np.sqrt(np.mean((residuals - np.median(residuals, axis=1, keepdims=True)) ** 2, axis=1))
        factor, slack = _AFTER_KEYWAY
        return poses.select(misfit <= factor * misfit.min() + slack)

    def _from_pins(self, points: Vectors) -> _TrialPoses:
        turn, shift = self._pinned(_likely_on_outline(points), self.nominal.outline_field)
        if self.nominal.other_edges:  # most of the points may be in the holes
            more_turns, more_shifts = self._pinned(points, self._field)
            turn, shift = np.append(turn, more_turns), np.append(shift, more_shifts)
        residuals, _ = self._rough(points[:_SCORING_POINTS] * turn[:, None] + shift[:, None])
        scores = np.abs(residuals).clip(max=_WORST_SCORE).sum(axis=1)
        likely = np.argsort(scores, kind="stable")[:_PINNED_STARTS]
        return self._descend(points, turn[likely], shift[likely], self._rough, _PINNED_STEPS)

    def _pinned(self, points: Vectors, field: DistanceField) -> tuple[Vectors, Vectors]:
        """Every turn and shift that lays two of the points on the field's wall at once.

        The true pose is among them however few the points are, and however little of the outline they cover.
        """
        ball_centres = field.samples + self.probe_radius * field.normals - self.origin
        pins = ball_centres[:: len(ball_centres) // _PINS + 1]
        first = points[0]
        from_first = np.abs(points - first)
        second = points[np.abs(from_first - _PIN_SPAN * from_first.max()).argmin()]

        # With the first point on a pin, the second lies where a circle about that pin crosses the wall.
        excess = np.abs(pins - pins[:, None]) - abs(second - first)
        next_excess = np.roll(excess, -1, axis=1)
        pin, crossed = np.nonzero(excess * next_excess < 0)
        share = excess[pin, crossed] / (excess - next_excess)[pin, crossed]
        crossing = pins[crossed] + share * edges(pins)[crossed]
        turn = np.exp(1j * (np.angle(crossing - pins[pin]) - np.angle(second - first)))
        return np.append(turn, 1), np.append(pins[pin] - turn * first, 0)

    def _rough(self, points: Vectors) -> tuple[Floats, Vectors]:
        """Deviations from the tangent at the nearest sample of the wall."""
        _, nearest = self._field.tree.query(to_xy(points + self.origin), eps=_TREE_SLACK)
        normal = self._field.normals[nearest]
        return dot(points - self._samples[nearest], normal) - self.probe_radius, normal

    def _exact(self, points: Vectors) -> tuple[Floats, Vectors]:
        projection = self._field.project(points.ravel() + self.origin)
        return projection.distance.reshape(points.shape) - self.probe_radius, projection.normal.reshape(points.shape)

    def _descend(
        self,
        points: Vectors,
        turn: Vectors,
        shift: Vectors,
        measure: _Measure,
        steps: int,
        offset: Floats | None = None,
    ) -> _TrialPoses:
        """Take so many Gauss-Newton steps from many poses at once. Arrays have the shape (poses, points)."""
        if offset is None:
            offset = np.zeros(len(turn))
        for _ in range(steps):
            moved = points * turn[:, None] + shift[:, None]
            deviations, normal = measure(moved)
            angle, x, y, outwards = self._step(moved, deviations - offset[:, None], normal)
            turn = turn * np.exp(1j * angle)
            shift = shift * np.exp(1j * angle) + x + 1j * y
            offset = (offset + outwards).clip(-_MAX_OFFSET, _MAX_OFFSET)
        deviations, _ = measure(points * turn[:, None] + shift[:, None])
        return _TrialPoses(turn, shift, offset, _misfits(deviations - offset[:, None]))

    def _step(self, points: Vectors, residuals: Floats, normal: Vectors) -> Floats:
        """The change of angle, x, y and offset for each pose, shape (4, poses)."""
        point_count = points.shape[1]
        jacobian = np.stack([cross(points, normal), normal.real, normal.imag, np.full(points.shape, -1.0)], axis=1)
        if not self.may_shift:
            jacobian[:, 1:3] = 0
        if point_count < _OFFSET_POINTS:
            jacobian[:, 3] = 0
        else:
            from_median = np.abs(residuals - np.median(residuals, axis=1, keepdims=True))
            steers = from_median <= _STRAY_MEDIANS * np.median(from_median, axis=1, keepdims=True) + _STRAY
            jacobian = np.where(steers[:, None], jacobian, 0)
        normal_matrix = jacobian @ jacobian.transpose(0, 2, 1) + _DAMPING * point_count * np.eye(4)
        return -np.linalg.solve(normal_matrix, jacobian @ residuals[..., None])[..., 0].T


def _misfits(residuals: Floats) -> Floats:
    """Each pose's misfit by Cauchy's loss: a stray point counts for little, yet a far one for more than a near one."""
    if residuals.shape[1] < _OFFSET_POINTS:
        scale = _MAX_OFFSET
    else:
        best_median = np.median(np.abs(residuals), axis=1).min()
        scale = min(_LOSS_MEDIANS * best_median + _MIN_LOSS_SCALE, _STRAY)
    return scale * np.sqrt(np.mean(np.log1p((residuals / scale) ** 2), axis=1))


def _tooth_count(nominal: Nominal) -> int:
    """The number of teeth, or where they are uneven, of the outline's concave stretches."""
    if nominal.tooth_map:
        return nominal.tooth_map.count
    outline = nominal.coarse_outline
    concave = outline.curvature[np.abs(outline.sweep) > _MIN_SWEEP] < 0
    return int(np.count_nonzero(concave & ~np.roll(concave, 1)))


def _go_all_round(centred: Vectors) -> bool:
    """Whether there are enough points on every side for their centre to be near the part's."""
    if len(centred) < _SEARCH_POINTS:
        return False
    angles = np.sort(np.angle(centred))
    return bool(np.diff(angles, append=angles[0] + 2 * np.pi).max() <= _WIDEST_GAP)


def _likely_on_outline(centred: Vectors) -> Vectors:
    """The points near the median radius, which leaves out those in a bore. It keeps two at least."""
    if len(centred) <= _FEW_POINTS:
        return centred
    radii = np.abs(centred)
    on_rim = centred[np.abs(radii - np.median(radii)) <= _RIM_BAND * np.median(radii)]
    return on_rim if len(on_rim) > 1 else centred
