"""A curve as its radius against an angle, which is the form in which gears roll on each other.

Radii are in mm and angles in radians. Functions of an angle take arrays of any shape.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from profiles.base.errors import PitchlineError
from profiles.curves.spline import PeriodicSpline
from profiles.geometry.plane import Floats, Vectors, at_polar, cross

TURN = 2 * np.pi
Radius = Callable[[Floats], Floats]

_MIN_KINK = 0.002  # rad; a smaller jump in direction is no corner
_SAME_ANGLE = 1e-7  # rad; breaks that lie closer are one
_SEARCH_STEPS = 2048  # in a lobe, on which corners are first looked for
_PEAK_WIDTH = 3  # of those steps: a corner stands out from the curve this far to either side
_ZOOM = np.linspace(-2, 2, 33)  # in steps: where to look round a suspected corner
_FINEST_STEP = 1e-8  # rad; the zoom ends here
_CORNER_STEP = 1e-6  # rad; over so short a step, only a corner still turns the curve
_DIFFERENCE_STEP = 1e-4  # rad; balances rounding against truncation in a second derivative
_POLAR_SAMPLES = 4096  # at least, round a spline
_POLAR_SAMPLES_PER_ARC = 4
_NEWTON_STEPS = 2  # from between those samples, enough to reach rounding


@dataclass(frozen=True, eq=False)
class Lobed:
    """A radius that repeats `lobes` times in a turn. Call it with an angle.

    `shape` gives the radius over the first lobe. Its `joints` are the angles at which it is known to be least smooth.
    """

    shape: Radius
    lobes: int = 1
    joints: tuple[float, ...] = ()

    @property
    def period(self) -> float:
        """The angle of one lobe."""
        return TURN / self.lobes

    def __call__(self, angle: Floats) -> Floats:
        """The radius at any polar angles."""
        return self.shape(angle % self.period)

    def point(self, angle: Floats) -> Vectors:
        """The curve's points at those polar angles, as x + iy."""
        return self(angle) * np.exp(1j * angle)

    def scaled(self, factor: float) -> "Lobed":
        """A copy with every radius multiplied by `factor`."""
        return replace(self, shape=lambda angle: factor * self.shape(angle))

    def rolled_from(self, start: float) -> "Lobed":
        """The radius that points along the polar angle `start`, against how far the curve has turned to the left."""
        joints = tuple((start - joint) % self.period for joint in self.joints)
        return Lobed(lambda turned: self(start - turned), self.lobes, joints)

    @cached_property
    def breaks(self) -> Floats:
        """The angles of the first lobe's two ends, and of its joints and corners between them, rising."""
        angles = np.sort([*self.joints, *self.corners, self.period])
        distinct = angles[np.diff(angles, prepend=0) > _SAME_ANGLE]
        return np.array([0, *distinct[:-1], self.period])

    @cached_property
    def corners(self) -> tuple[float, ...]:
        """The angles in the first lobe at which the curve's direction jumps, rising."""
        step = self.period / _SEARCH_STEPS
        suspects = self._sharpest_bends(step)
        # Zooming in tells a corner from a tight bend.
        while suspects.size and step > _FINEST_STEP:
            near = suspects[:, None] + step * _ZOOM
            step *= _ZOOM[1] - _ZOOM[0]
            suspects = near[np.arange(len(suspects)), self._kink(near, step).argmax(axis=1)]
        corners = suspects[self._kink(suspects, _CORNER_STEP) > _MIN_KINK] % self.period
        at_an_end = np.minimum(corners, self.period - corners) < _SAME_ANGLE
        return tuple(np.sort(np.where(at_an_end, 0.0, corners)).tolist())

    def _sharpest_bends(self, step: float) -> Floats:
        """The angles, on a grid of that `step`, at which the curve turns notably more than on either side."""
        grid = np.linspace(0, self.period, _SEARCH_STEPS, endpoint=False)
        kink = self._kink(grid, step)
        is_peak = (kink >= np.roll(kink, 1)) & (kink > np.roll(kink, -1))
        beside = np.maximum(np.roll(kink, _PEAK_WIDTH), np.roll(kink, -_PEAK_WIDTH))
        return grid[is_peak & (kink > beside + _MIN_KINK / 4)]

    def _kink(self, angle: Floats, step: float) -> Floats:
        """About how much the direction changes, against that of a circle, between the steps before and after."""
        before, at, after = (self(angle + k * step) for k in (-1, 0, 1))
        return np.abs(before - 2 * at + after) / (step * at)


def derivatives(radius: Radius, angle: Floats, step: float = _DIFFERENCE_STEP) -> tuple[Floats, Floats, Floats]:
    """The radius and its first two derivatives at those angles, by central differences."""
    before, at, after = radius(angle + np.multiply.outer([-step, 0, step], np.ones(np.shape(angle))))
    return at, (after - before) / (2 * step), (before - 2 * at + after) / step**2


def polar_curvature(radius: Floats, slope: Floats, bend: Floats) -> Floats:
    """The curvature in 1/mm, positive where convex, from the radius and its first and second derivatives."""
    return (radius**2 + 2 * slope**2 - radius * bend) / (radius**2 + slope**2) ** 1.5


def about_axis(spline: PeriodicSpline) -> Lobed:
    """A counter-clockwise spline in polar form. It is refused unless every ray from the axis meets it once."""
    samples = np.append(spline.subdivided(_POLAR_SAMPLES, _POLAR_SAMPLES_PER_ARC), spline.knots[-1])
    points = spline.derivative(samples)
    runs_backwards = cross(points, spline.derivative(samples, 1)) <= 0
    if runs_backwards.any():
        raise _cannot_roll(points, points[runs_backwards][0])
    angles = np.unwrap(np.angle(points))

    def radius(theta: Floats) -> Floats:
        t = np.interp(angles[0] + (theta - angles[0]) % TURN, angles, samples)
        for _ in range(_NEWTON_STEPS):
            point = spline.derivative(t)
            overshoot = np.angle(point * np.exp(-1j * theta))
            t = t - overshoot * np.abs(point) ** 2 / cross(point, spline.derivative(t, 1))
        return np.abs(spline.derivative(t))

    return Lobed(radius)


def _cannot_roll(points: Vectors, backwards: complex) -> PitchlineError:
    """The refusal of a closed curve whose polar angle runs back at the point `backwards`."""
    middle = points.mean()
    move = f"Move it by ({-middle.real:z.3f}, {-middle.imag:z.3f}) to centre it"
    turns_round_axis = round(np.angle(points[1:] * points[:-1].conj()).sum() / TURN)
    if turns_round_axis == 1:
        return PitchlineError(
            f"the curve doubles back, as seen from its axis, near {at_polar(backwards)}, so no mate can roll on it. "
            f"{move}, or round it off.",
            where=backwards,
        )
    return PitchlineError(
        f"the curve does not enclose its axis, at (0, 0), so no mate can roll on it. {move}.", where=0j
    )
