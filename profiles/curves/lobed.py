"""A curve as its radius against an angle, which is the form in which gears roll on each other."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from profiles.base.errors import PitchlineError
from profiles.curves.spline import PeriodicSpline
from profiles.geometry.plane import Floats, Vectors, at_polar, cross

TURN = 2 * np.pi
Radius = Callable[[Floats], Floats]

_LEAST_KINK = 0.002  # rad; a smaller jump in direction is no corner
_SEARCH_STEPS = 2048
_ZOOM = np.linspace(-2, 2, 33)


@dataclass(frozen=True, eq=False)
class Lobed:
    """`lobes` equal lobes. `shape` gives the radius over the first, and is least smooth at its `joints`."""

    shape: Radius
    lobes: int = 1
    joints: tuple[float, ...] = ()

    @property
    def period(self) -> float:
        return TURN / self.lobes

    def __call__(self, angle: Floats) -> Floats:
        return self.shape(angle % self.period)

    def point(self, angle: Floats) -> Vectors:
        return self(angle) * np.exp(1j * angle)

    def scaled(self, factor: float) -> "Lobed":
        return replace(self, shape=lambda angle: factor * self.shape(angle))

    def rolled_from(self, start: float) -> "Lobed":
        """The radius that points along the polar angle `start` as the curve turns counter-clockwise."""
        joints = tuple((start - joint) % self.period for joint in self.joints)
        return Lobed(lambda turned: self(start - turned), self.lobes, joints)

    @cached_property
    def breaks(self) -> Floats:
        """The ends of the first lobe, with its joints and corners between them."""
        inner = np.sort([*self.joints, *self.corners, self.period])
        inner = inner[np.diff(inner, prepend=0) > 1e-7]
        return np.array([0, *inner[:-1], self.period])

    @cached_property
    def corners(self) -> tuple[float, ...]:
        """Where the first lobe's direction jumps. Zooming in tells a corner from a tight bend."""
        step = self.period / _SEARCH_STEPS
        grid = np.linspace(0, self.period, _SEARCH_STEPS, endpoint=False)
        kink = self._kink(grid, step)
        around = np.maximum(np.roll(kink, 3), np.roll(kink, -3))
        peak = (kink >= np.roll(kink, 1)) & (kink > np.roll(kink, -1)) & (kink > around + _LEAST_KINK / 4)
        found = grid[peak]
        while found.size and step > 1e-8:
            near = found[:, None] + step * _ZOOM
            step *= _ZOOM[1] - _ZOOM[0]
            found = near[np.arange(len(found)), self._kink(near, step).argmax(axis=1)]
        found = found[self._kink(found, 1e-6) > _LEAST_KINK] % self.period
        return tuple(np.sort(np.where(np.minimum(found, self.period - found) < 1e-7, 0.0, found)).tolist())

    def _kink(self, angle: Floats, step: float) -> Floats:
        before, at, after = (self(angle + k * step) for k in (-1, 0, 1))
        return np.abs(before - 2 * at + after) / (step * at)


def derivatives(radius: Radius, angle: Floats, step: float = 1e-4) -> tuple[Floats, Floats, Floats]:
    """The radius and its first two derivatives, by central differences."""
    before, at, after = radius(angle + np.multiply.outer([-step, 0, step], np.ones(np.shape(angle))))
    return at, (after - before) / (2 * step), (before - 2 * at + after) / step**2


def polar_curvature(radius: Floats, slope: Floats, bend: Floats) -> Floats:
    return (radius**2 + 2 * slope**2 - radius * bend) / (radius**2 + slope**2) ** 1.5


def about_axis(spline: PeriodicSpline) -> Lobed:
    """A counter-clockwise spline in polar form, refused unless every ray from the axis meets it once."""
    marks = np.append(spline.subdivided(4096, 4), spline.knots[-1])
    points = spline.derivative(marks)
    if (backwards := cross(points, spline.derivative(marks, 1)) <= 0).any():
        middle = points.mean()
        encloses = abs(np.angle(points[1:] * points[:-1].conj()).sum() - TURN) < 1
        cause = f"doubles back, as seen from its axis, near {at_polar(points[backwards][0])}"
        raise PitchlineError(
            f"the curve {cause if encloses else 'does not enclose its axis, at (0, 0)'}, so no mate can roll on it. "
            f"Move it by ({-middle.real:z.3f}, {-middle.imag:z.3f}) to centre it{', or round it off' * bool(encloses)}."
        )
    angles = np.unwrap(np.angle(points))

    def radius(theta: Floats) -> Floats:
        t = np.interp(angles[0] + (theta - angles[0]) % TURN, angles, marks)
        for _ in range(2):
            point = spline.derivative(t)
            t = t - np.angle(point * np.exp(-1j * theta)) * np.abs(point) ** 2 / cross(point, spline.derivative(t, 1))
        return np.abs(spline.derivative(t))

    return Lobed(radius)
