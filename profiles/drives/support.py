"""A convex curve as a belt meets it: by the angle of its outward normal.

At the normal angle θ, a taut belt touches the curve at `point`. Split along the normal and the tangent, that point is
p + ip′: the support function and its derivative. The radius of curvature is p + p″, and the arc length is ∫p + p′.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Protocol

import numpy as np

from profiles.curves.convexity import on_hull
from profiles.curves.pitch_curve import PitchCurve
from profiles.curves.spline import PeriodicSpline
from profiles.curves.tracing import trace
from profiles.geometry.plane import Floats, Vectors, to_xy
from profiles.motion.turning import harmonics

_TURN = 2 * np.pi
_TABLE_SIZE = 4096
_KNOTS = 1024  # holds a smooth synthesised curve to about a nanometre, which its slack needs
_RADIUS_KEPT = 0.9992


class Support(Protocol):
    @property
    def length(self) -> float: ...

    def contact(self, theta: Floats) -> tuple[Vectors, Floats]:
        """The point with that normal angle, and its arc length, which grows without limit as θ does."""


@dataclass(frozen=True, slots=True)
class BackRoller:
    """A roller outside the belt. To the formulas it is a circle of negative radius."""

    radius: float

    @property
    def length(self) -> float:
        return -_TURN * self.radius

    def contact(self, theta: Floats) -> tuple[Vectors, Floats]:
        return -self.radius * np.exp(1j * theta), -self.radius * theta


@dataclass(frozen=True, eq=False)
class TableSupport:
    """Samples once round, the first repeated at the end, joined by arcs. A flat is a step in which θ stays put."""

    theta: Floats
    point: Vectors
    distance: Floats

    @classmethod
    def of(cls, curve: PitchCurve) -> "TableSupport":
        """The curve's convex hull: a belt bridges the ripple beside a flat."""
        spline = curve.spline
        t = spline.subdivided(_TABLE_SIZE, 2)
        t = t[on_hull(spline.derivative(t))]
        t = np.append(t, t[0] + spline.knots[-1])
        theta = np.unwrap(np.angle(-1j * spline.derivative(t, 1)))
        theta = np.minimum(np.maximum.accumulate(theta), theta[0] + _TURN)
        return cls(theta, spline.derivative(t), spline.arc_length(t))

    @classmethod
    def through(cls, theta: Floats, point: Vectors) -> "TableSupport":
        steps = np.abs(np.diff(point)) / np.sinc(np.diff(theta) / _TURN)
        return cls(theta, point, np.concatenate([[0], np.cumsum(steps)]))

    @property
    def length(self) -> float:
        return float(self.distance[-1] - self.distance[0])

    def contact(self, theta: Floats) -> tuple[Vectors, Floats]:
        turns = np.floor((theta - self.theta[0]) / _TURN)
        point, distance = self._between(self.theta, theta - turns * _TURN)
        return point, distance + turns * self.length

    def curve(self, length: float) -> PitchCurve:
        """The same curve as a spline that starts at the first sample, with exactly that length."""
        progress = self.distance / self.length + self.theta / _TURN  # puts more knots on the tight bends
        breaks = np.interp(np.linspace(progress[0], progress[-1], _KNOTS + 1), progress, self.distance)
        spline = trace(lambda distance: self._between(self.distance, distance)[0], breaks)
        return PitchCurve(spline.scaled(length / spline.length))

    def _between(self, column: Floats, value: Floats) -> tuple[Vectors, Floats]:
        index = np.interp(value, column, self._indices)
        step = np.minimum(index.astype(np.intp), len(column) - 2)
        share = index - step
        chord, rise, length = self._steps
        point = self.point[step] + share * (chord[step] + (1 - share) * rise[step])
        return point, self.distance[step] + share * length[step]

    @cached_property
    def _indices(self) -> Floats:
        return np.arange(len(self.theta), dtype=np.float64)

    @cached_property
    def _steps(self) -> tuple[Vectors, Vectors, Floats]:
        chord = np.diff(self.point)
        return chord, -0.5j * chord * np.diff(self.theta), np.diff(self.distance)


@dataclass(frozen=True, eq=False)
class FourierSupport:
    """p = radius + Σ aₖ cos kθ + bₖ sin kθ, with `terms` a₁, b₁, a₂, … The length is 2π × radius whatever they are."""

    radius: float
    terms: Floats

    @property
    def length(self) -> float:
        return _TURN * self.radius

    def contact(self, theta: Floats) -> tuple[Vectors, Floats]:
        order = np.arange(1, len(self.terms) // 2 + 1)
        weights = self.terms.view(complex).conj()[:, None] * (1j * order[:, None]) ** np.array([0, 1, -1])
        waves = harmonics(theta, len(order))
        p, slope, integral = (waves @ weights).real.T
        distance: Floats = self.radius * theta + integral + slope
        return (self.radius + p + 1j * slope) * waves[:, 0], distance

    def curve(self, length: float) -> PitchCurve:
        """The same curve as a spline from θ = 0, with knots enough to keep its least radius."""
        order = np.arange(1, len(self.terms) // 2 + 1)
        waves = harmonics(np.linspace(0, _TURN, _TABLE_SIZE), len(order)) * (1 - order**2)
        least = self.radius + (waves.view(float) @ self.terms).min()
        for count in (_KNOTS, 2 * _KNOTS, 4 * _KNOTS):
            spline = PeriodicSpline.through(outline(self, count))
            curve = PitchCurve(spline.scaled(length / spline.length))
            if curve.min_radius > _RADIUS_KEPT * least:
                break
        return curve


def outline(support: Support, count: int) -> Floats:
    """Points at equal steps of the normal's angle, shape (count, 2)."""
    return to_xy(support.contact(np.linspace(0, _TURN, count, endpoint=False))[0])
