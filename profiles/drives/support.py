"""A convex curve as a belt meets it: by the angle of its outward normal.

At the normal angle θ, a taut belt touches the curve at `point`. Split along the normal and the tangent, that point is
p + ip′: the support function and its derivative. The radius of curvature is p + p″, and the arc length is ∫p + p′.

Lengths are in mm and angles in radians. Points are x + iy, with the wheel's axis at zero.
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
_SAMPLES = 4096  # at least, round a curve
_SAMPLES_PER_ARC = 2
_KNOTS = 1024  # holds a smooth synthesised curve to about a nanometre, which its slack needs
_IDLER_KNOTS = _KNOTS, 2 * _KNOTS, 4 * _KNOTS  # tried in turn
_RADIUS_KEPT = 0.9992  # of an idler's least radius, by its spline; the margin of its limits covers the rest


class Support(Protocol):
    """A wheel's convex curve, addressed by the angle θ of its outward normal."""

    @property
    def length(self) -> float:
        """The length once round. It is negative for a roller on the belt's back."""

    def contact(self, theta: Floats) -> tuple[Vectors, Floats]:
        """The points with those normal angles, and their arc lengths, which grow without limit as θ does."""


@dataclass(frozen=True, slots=True)
class BackRoller:
    """The support of a roller outside the belt. To the formulas it is a circle of negative radius."""

    radius: float

    @property
    def length(self) -> float:
        """The length once round, made negative."""
        return -_TURN * self.radius

    def contact(self, theta: Floats) -> tuple[Vectors, Floats]:
        """The points at which the belt has those normal angles, and their arc lengths."""
        return -self.radius * np.exp(1j * theta), -self.radius * theta


@dataclass(frozen=True, eq=False)
class TableSupport:
    """A support from samples joined by arcs: their normal angles `theta`, their `point`, and their arc `distance`.

    The samples go once round, and the first is repeated at the end. A flat is a step in which θ stays put.
    """

    theta: Floats
    point: Vectors
    distance: Floats

    @classmethod
    def of(cls, curve: PitchCurve) -> "TableSupport":
        """The support of a pitch curve's convex hull, as a belt bridges the ripple beside a flat."""
        spline = curve.spline
        t = spline.subdivided(_SAMPLES, _SAMPLES_PER_ARC)
        t = t[on_hull(spline.derivative(t))]
        t = np.append(t, t[0] + spline.knots[-1])
        theta = np.unwrap(np.angle(-1j * spline.derivative(t, 1)))
        never_falling = np.minimum(np.maximum.accumulate(theta), theta[0] + _TURN)
        return cls(never_falling, spline.derivative(t), spline.arc_length(t))

    @classmethod
    def through(cls, theta: Floats, point: Vectors) -> "TableSupport":
        """The support through points with those normal angles, once round with the first repeated at the end."""
        chords = np.abs(np.diff(point))
        arcs = chords / np.sinc(np.diff(theta) / _TURN)
        return cls(theta, point, np.concatenate([[0], np.cumsum(arcs)]))

    @property
    def length(self) -> float:
        """The length once round."""
        return float(self.distance[-1] - self.distance[0])

    def contact(self, theta: Floats) -> tuple[Vectors, Floats]:
        """The points with those normal angles, and their arc lengths."""
        turns = np.floor((theta - self.theta[0]) / _TURN)
        point, distance = self._interpolated(self.theta, theta - turns * _TURN)
        return point, distance + turns * self.length

    def curve(self, length: float) -> PitchCurve:
        """The same curve as a spline that starts at the first sample, scaled to exactly that `length`."""
        progress = self.distance / self.length + self.theta / _TURN  # puts more knots on the tight bends
        breaks = np.interp(np.linspace(progress[0], progress[-1], _KNOTS + 1), progress, self.distance)
        spline = trace(lambda distance: self._interpolated(self.distance, distance)[0], breaks)
        return PitchCurve(spline.scaled(length / spline.length))

    def _interpolated(self, column: Floats, value: Floats) -> tuple[Vectors, Floats]:
        """The points and arc lengths at which `column`, which is `theta` or `distance`, has those values."""
        index = np.interp(value, column, self._indices)
        step = np.minimum(index.astype(np.intp), len(column) - 2)
        share = index - step
        chord, bow, length = self._steps
        point = self.point[step] + share * (chord[step] + (1 - share) * bow[step])
        return point, self.distance[step] + share * length[step]

    @cached_property
    def _indices(self) -> Floats:
        return np.arange(len(self.theta), dtype=np.float64)

    @cached_property
    def _steps(self) -> tuple[Vectors, Vectors, Floats]:
        """For each step: its chord, four times how far its arc bows out from the chord's middle, and its length."""
        chord = np.diff(self.point)
        return chord, -0.5j * chord * np.diff(self.theta), np.diff(self.distance)


@dataclass(frozen=True, eq=False)
class FourierSupport:
    """The support p = `radius` + Σ aₖ cos kθ + bₖ sin kθ, whose `terms` are a₁, b₁, a₂, b₂ and so on."""

    radius: float
    terms: Floats

    @property
    def length(self) -> float:
        """The length once round, which does not depend on the terms."""
        return _TURN * self.radius

    @property
    def harmonic_count(self) -> int:
        """The number of harmonics, each of which has two terms."""
        return len(self.terms) // 2

    def contact(self, theta: Floats) -> tuple[Vectors, Floats]:
        """The points with those normal angles, shape (n,), and their arc lengths."""
        order = np.arange(1, self.harmonic_count + 1)
        # Multiplying a harmonic by ik differentiates it, so one product gives the series, its slope and its integral.
        weights = self.terms.view(complex).conj()[:, None] * (1j * order[:, None]) ** np.array([0, 1, -1])
        waves = harmonics(theta, self.harmonic_count)
        series, slope, integral = (waves @ weights).real.T
        normal = waves[:, 0]
        distance: Floats = self.radius * theta + integral + slope
        return (self.radius + series + 1j * slope) * normal, distance

    def curve(self, length: float) -> PitchCurve:
        """The same curve as a spline from θ = 0, scaled to `length`, with knots enough to keep its least radius."""
        order = np.arange(1, self.harmonic_count + 1)
        waves = harmonics(np.linspace(0, _TURN, _SAMPLES), self.harmonic_count) * (1 - order**2)
        min_radius = self.radius + (waves.view(float) @ self.terms).min()
        for knots in _IDLER_KNOTS:
            spline = PeriodicSpline.through(outline(self, knots))
            curve = PitchCurve(spline.scaled(length / spline.length))
            if curve.min_radius > _RADIUS_KEPT * min_radius:
                break
        return curve


def round_support(length: float) -> FourierSupport:
    """The support of a circle about the axis, `length` mm round."""
    return FourierSupport(length / _TURN, np.zeros(2))


def outline(support: Support, count: int) -> Floats:
    """Points once round a wheel's curve, at `count` equal steps of the normal's angle, shape (count, 2)."""
    points, _ = support.contact(np.linspace(0, _TURN, count, endpoint=False))
    return to_xy(points)
