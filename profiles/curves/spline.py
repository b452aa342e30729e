"""The closed periodic cubic spline (Krawiec and Marlewski 2011, after Herriot and Reinsch)."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike
from scipy.interpolate import CubicSpline
from scipy.spatial import KDTree

from profiles.base.errors import PitchlineError, require_choice
from profiles.geometry.plane import Floats, Vectors, checked_points, cross, dot, edges, to_vectors, to_xy

Parameter = Literal["uniform", "chord"]

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(8)
_LEAST_LENGTH_STEPS = 256
_MOST_NEWTON_STEPS = 30


@dataclass(frozen=True, eq=False, repr=False)
class PeriodicSpline:
    """A closed curve of cubic arcs, continuous in curvature. Make one with `through`.

    Arc k starts at `points[k]` with the parameter t = `knots[k]`; the last knot closes the curve. Methods take arrays
    of any shape, and t may run past either end.
    """

    points: Floats
    knots: Floats

    @classmethod
    def through(cls, points: ArrayLike, parameter: Parameter = "uniform") -> "PeriodicSpline":
        """The spline through (n, 2) `points`, the first not repeated at the end.

        With "uniform", point k lies at t = k. With "chord", t grows by the distance between points.
        """
        require_choice("parameter", parameter, ("uniform", "chord"))
        vertices = checked_points(points, 3)
        chords = np.abs(edges(vertices))
        if not chords.all():
            raise PitchlineError(f"point {chords.argmin()} is repeated by the next one. Remove one of them.")
        steps = chords if parameter == "chord" else np.ones(len(chords))
        return cls(to_xy(vertices), np.concatenate([[0], np.cumsum(steps)]))

    def __repr__(self) -> str:
        return f"<PeriodicSpline of {len(self.points)} arcs, {self.length:.4f} long>"

    @property
    def coefficients(self) -> Floats:
        """Shape (arcs, 2, 4): for x and y, the a, b, c, d of a + b·u + c·u² + d·u³, where u = t − knots[k]."""
        return self._cubic.c[::-1].transpose(1, 2, 0).copy()

    @property
    def length(self) -> float:
        return float(self._length_table[1][-1])

    def point(self, t: ArrayLike) -> Floats:
        """Positions, shape (..., 2)."""
        return self._cubic(t)

    def derivative(self, t: ArrayLike, order: int = 0) -> Vectors:
        """The position (order 0) or a derivative with respect to t, as x + iy."""
        return to_vectors(self._cubic(t, order))

    def curvature(self, t: ArrayLike) -> Floats:
        """Positive where the curve turns left."""
        velocity = self.derivative(t, 1)
        return cross(velocity, self.derivative(t, 2)) / np.abs(velocity) ** 3

    def arc_length(self, t: ArrayLike) -> Floats:
        """The distance along the curve from t = 0."""
        marks, lengths = self._length_table
        turns, rest = np.divmod(np.asarray(t, dtype=float), marks[-1])
        step = np.searchsorted(marks, rest, side="right") - 1
        return turns * self.length + lengths[step] + self._length_between(marks[step], rest)

    def parameter(self, arc_length: ArrayLike) -> Floats:
        """The inverse of `arc_length`."""
        marks, lengths = self._length_table
        turns, rest = np.divmod(np.asarray(arc_length, dtype=float), self.length)
        step = (np.searchsorted(lengths, rest, side="right") - 1).clip(max=len(marks) - 2)
        t = np.interp(rest, lengths, marks)
        for _ in range(_MOST_NEWTON_STEPS):
            excess = lengths[step] + self._length_between(marks[step], t) - rest
            t = np.clip(t - excess / np.abs(self.derivative(t, 1)), marks[step], marks[step + 1])
            if np.all(np.abs(excess) < 1e-10 * self.length):
                break
        return turns * marks[-1] + t

    def subdivided(self, least: int, per_arc: int = 1) -> Floats:
        """At least `least` values of t, once round: each arc in equal steps, `per_arc` or more."""
        steps = max(per_arc, -(-least // len(self.points)))
        return (self.knots[:-1, None] + np.diff(self.knots)[:, None] * np.arange(steps) / steps).ravel()

    def project(self, points: Vectors) -> Floats:
        """The parameter of the nearest position, for points that lie close to the curve."""
        marks = self.subdivided(2048, 4)
        t = marks[KDTree(self.point(marks)).query(to_xy(points))[1]]
        for _ in range(5):
            velocity = self.derivative(t, 1)
            t = t + dot(points - self.derivative(t), velocity) / np.abs(velocity) ** 2
        return t % self.knots[-1]

    def scaled(self, factor: float) -> "PeriodicSpline":
        """A copy, scaled about the origin."""
        return PeriodicSpline(self.points * factor, self.knots)

    def turned(self, angle: float, shift: complex = 0j) -> "PeriodicSpline":
        """A copy, turned about the origin and then shifted."""
        return PeriodicSpline(to_xy(to_vectors(self.points) * np.exp(1j * angle) + shift), self.knots)

    def nurbs(self) -> Any:
        """The same curve as a clamped cubic `geomdl.NURBS.Curve` over the same t: a change of basis, and no fit."""
        from geomdl import NURBS

        knots = np.pad(self.knots, 3, mode="edge")
        # Each control point is the blossom of its three inner knots, expanded about the middle one.
        before, at, after = knots[1:-3], knots[2:-2], knots[3:-1]
        back, ahead = before - at, after - at
        controls = (
            self.derivative(at)
            + self.derivative(at, 1) * (back + ahead) / 3
            + self.derivative(at, 2) * back * ahead / 6
        )
        curve = NURBS.Curve(normalize_kv=False)
        curve.degree = 3
        curve.ctrlpts = to_xy(controls).tolist()
        curve.knotvector = knots.tolist()
        return curve

    @cached_property
    def _cubic(self) -> CubicSpline:
        return CubicSpline(self.knots, np.vstack([self.points, self.points[:1]]), bc_type="periodic")

    @cached_property
    def _length_table(self) -> tuple[Floats, Floats]:
        marks = np.append(self.subdivided(_LEAST_LENGTH_STEPS), self.knots[-1])
        return marks, np.concatenate([[0], np.cumsum(self._length_between(marks[:-1], marks[1:]))])

    def _length_between(self, first: Floats, last: Floats) -> Floats:
        half = np.asarray((last - first) / 2)
        speed = np.abs(self.derivative(np.asarray(first + half)[..., None] + half[..., None] * _NODES, 1))
        return half * (speed * _WEIGHTS).sum(axis=-1)
