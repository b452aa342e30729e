"""The closed periodic cubic spline (Krawiec and Marlewski 2011, after Herriot and Reinsch)."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike
from scipy.interpolate import CubicSpline
from scipy.spatial import KDTree

from profiles.base.errors import PitchlineError, require_choice
from profiles.geometry.plane import Floats, Vectors, at_polar, checked_points, cross, dot, edges, to_vectors, to_xy

Parameter = Literal["uniform", "chord"]

_MIN_POINTS = 3  # fewer enclose nothing
_GAUSS_NODES, _GAUSS_WEIGHTS = np.polynomial.legendre.leggauss(8)
_MIN_LENGTH_STEPS = 256  # in the table of arc lengths; over so short a step, Gauss's rule is exact to rounding
_MAX_NEWTON_STEPS = 30  # from an arc length to its parameter
_SETTLED = 1e-10  # of the length: Newton's method stops here
_ACCEPTABLE = 1e-7  # of the length: what may be left if it runs out of steps
_PROJECTION_SAMPLES = 2048  # at least, of which the nearest starts a projection
_PROJECTION_SAMPLES_PER_ARC = 4
_PROJECTION_STEPS = 5


@dataclass(frozen=True, eq=False, repr=False)
class PeriodicSpline:
    """A closed plane curve of cubic arcs, continuous in direction and curvature. Make one with `through`.

    A place on it is given by the parameter t, which is not the arc length: `arc_length` and `parameter` convert.
    Methods take a number or an array of any shape, and t may run past either end, on round the curve. Lengths are in
    the unit of the points, which for every curve that pitchline makes is mm.

    Attributes:
        points: Where each arc starts, shape (n, 2).
        knots: The t at which each arc starts, and then that at which the last one closes the curve, shape (n + 1,).
    """

    points: Floats
    knots: Floats

    @classmethod
    def through(cls, points: ArrayLike, parameter: Parameter = "uniform") -> "PeriodicSpline":
        """The closed spline through the points.

        Args:
            points: Three or more, in order round the curve, shape (n, 2). Do not repeat the first at the end.
            parameter: With "uniform", point k lies at t = k. With "chord", t grows by the distance from point to
                point, which suits points that are unevenly spaced.
        """
        require_choice("parameter", parameter, ("uniform", "chord"))
        vertices = checked_points(points, _MIN_POINTS)
        chords = np.abs(edges(vertices))
        if not chords.all():
            repeated = chords.argmin()
            raise PitchlineError(
                f"point {repeated} is repeated by the next one. Remove one of them.", where=vertices[repeated]
            )
        steps = chords if parameter == "chord" else np.ones(len(chords))
        return cls(to_xy(vertices), np.concatenate([[0], np.cumsum(steps)]))

    def __repr__(self) -> str:
        return f"<PeriodicSpline of {len(self.points)} arcs, {self.length:.4f} long>"

    @property
    def coefficients(self) -> Floats:
        """The polynomials of the arcs, shape (n, 2, 4).

        For arc k, and for x and y in turn, they are the a, b, c, d of a + b·u + c·u² + d·u³, where u = t − knots[k].
        """
        return self._cubic.c[::-1].transpose(1, 2, 0).copy()

    @property
    def length(self) -> float:
        """The length once round."""
        _, lengths = self._length_table
        return float(lengths[-1])

    def point(self, t: ArrayLike) -> Floats:
        """The positions at the parameters `t`, shape (..., 2)."""
        return self._cubic(t)

    def derivative(self, t: ArrayLike, order: int = 0) -> Vectors:
        """The positions (order 0) or their derivatives with respect to t, as x + iy, in the shape of `t`."""
        return to_vectors(self._cubic(t, order))

    def curvature(self, t: ArrayLike) -> Floats:
        """The curvatures at the parameters `t`, in the shape of `t`. They are positive where the curve turns left."""
        velocity = self.derivative(t, 1)
        return cross(velocity, self.derivative(t, 2)) / np.abs(velocity) ** 3

    def arc_length(self, t: ArrayLike) -> Floats:
        """The distances along the curve from t = 0 to the parameters `t`. Each whole turn adds `length`."""
        table_t, lengths = self._length_table
        turns, rest = np.divmod(np.asarray(t, dtype=float), table_t[-1])
        step = np.searchsorted(table_t, rest, side="right") - 1
        return turns * self.length + lengths[step] + self._length_between(table_t[step], rest)

    def parameter(self, arc_length: ArrayLike) -> Floats:
        """The parameters t at those distances along the curve from t = 0: the inverse of `arc_length`."""
        table_t, lengths = self._length_table
        turns, rest = np.divmod(np.asarray(arc_length, dtype=float), self.length)
        step = (np.searchsorted(lengths, rest, side="right") - 1).clip(max=len(table_t) - 2)
        t = np.interp(rest, lengths, table_t)
        for _ in range(_MAX_NEWTON_STEPS):
            excess = lengths[step] + self._length_between(table_t[step], t) - rest
            t = np.clip(t - excess / np.abs(self.derivative(t, 1)), table_t[step], table_t[step + 1])
            if np.all(np.abs(excess) < _SETTLED * self.length):
                break
        else:
            self._refuse_unsettled(t, excess)
        return turns * table_t[-1] + t

    def subdivided(self, least: int, per_arc: int = 1) -> Floats:
        """At least `least` rising values of t, once round. They cut each arc into `per_arc` or more equal steps."""
        steps = max(per_arc, math.ceil(least / len(self.points)))
        return (self.knots[:-1, None] + np.diff(self.knots)[:, None] * np.arange(steps) / steps).ravel()

    def project(self, points: Vectors) -> Floats:
        """The parameter of the position nearest to each of the `points` (x + iy), which must lie near the curve."""
        samples = self.subdivided(_PROJECTION_SAMPLES, _PROJECTION_SAMPLES_PER_ARC)
        _, nearest = KDTree(self.point(samples)).query(to_xy(points))
        t = samples[nearest]
        for _ in range(_PROJECTION_STEPS):
            velocity = self.derivative(t, 1)
            t = t + dot(points - self.derivative(t), velocity) / np.abs(velocity) ** 2
        return t % self.knots[-1]

    def scaled(self, factor: float) -> "PeriodicSpline":
        """A copy, scaled about the origin by `factor`. It keeps its knots."""
        return PeriodicSpline(self.points * factor, self.knots)

    def turned(self, angle: float, shift: complex = 0j) -> "PeriodicSpline":
        """A copy, turned counter-clockwise about the origin by `angle` radians, and then moved by `shift` (x + iy)."""
        return PeriodicSpline(to_xy(to_vectors(self.points) * np.exp(1j * angle) + shift), self.knots)

    def nurbs(self) -> Any:
        """The same curve as a clamped cubic `geomdl.NURBS.Curve` over the same t: a change of basis, and no fit."""
        from geomdl import NURBS

        knots = np.pad(self.knots, 3, mode="edge")
        # Each control point is the blossom of its three inner knots, expanded about the middle one.
        before, at, after = knots[1:-3], knots[2:-2], knots[3:-1]
        back = before - at
        ahead = after - at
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
        """Parameters once round, both ends included, and the arc length at each."""
        t = np.append(self.subdivided(_MIN_LENGTH_STEPS), self.knots[-1])
        return t, np.concatenate([[0], np.cumsum(self._length_between(t[:-1], t[1:]))])

    def _length_between(self, first: Floats, last: Floats) -> Floats:
        """The arc length between parameters that lie within one step of the table, by Gauss's rule."""
        half = np.asarray((last - first) / 2)
        nodes = np.asarray(first + half)[..., None] + half[..., None] * _GAUSS_NODES
        speed = np.abs(self.derivative(nodes, 1))
        return half * (speed * _GAUSS_WEIGHTS).sum(axis=-1)

    def _refuse_unsettled(self, t: Floats, excess: Floats) -> None:
        """Refuse the curve if Newton's method has left any `t` too far, by its `excess`, from the wanted arc length."""
        unsettled = np.abs(excess) > _ACCEPTABLE * self.length
        if unsettled.any():
            where = self.derivative(np.asarray(t)[unsettled])[0]
            raise PitchlineError(
                f"lengths along the curve cannot be measured near {at_polar(where)}, where it comes to a point. "
                "Round it off there.",
                where=where,
            )
