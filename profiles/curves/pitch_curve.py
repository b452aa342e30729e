"""The pitch curve: a spline that runs counter-clockwise, addressed by arc length."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from profiles.curves.spline import PeriodicSpline
from profiles.geometry.contour import Contour
from profiles.geometry.plane import Floats, Vectors, to_xy, unit

_ROUND_WITHIN = 1e-8  # of the radius


@dataclass(frozen=True, eq=False)
class PitchCurve:
    """A closed curve in mm. Methods take arc lengths `s` of any shape, counter-clockwise from the curve's start.

    Where it is a few tangent lines and arcs, `arcs` holds them, so that files can have true planes and cylinders.
    """

    spline: PeriodicSpline
    arcs: Contour | None = None

    @property
    def length(self) -> float:
        return self.spline.length

    def turned(self, angle: float) -> "PitchCurve":
        arcs = self.arcs and Contour.through(self.arcs.start * np.exp(1j * angle), self.arcs.bulge)
        return PitchCurve(self.spline.turned(angle), arcs)

    def point(self, s: ArrayLike) -> Floats:
        """Positions, shape (..., 2)."""
        return to_xy(self.frame(s)[0])

    def tangent(self, s: ArrayLike) -> Floats:
        """Unit tangents, shape (..., 2)."""
        return to_xy(self.frame(s)[1])

    def normal(self, s: ArrayLike) -> Floats:
        """Unit outward normals, shape (..., 2)."""
        return to_xy(-1j * self.frame(s)[1])

    def curvature(self, s: ArrayLike) -> Floats:
        """In 1/mm, positive where the curve is convex."""
        return self.frame(s)[2]

    def frame(self, s: ArrayLike) -> tuple[Vectors, Vectors, Floats]:
        """Positions and unit tangents as x + iy, and curvatures, in one evaluation."""
        t = self.spline.parameter(s)
        return self.spline.derivative(t), unit(self.spline.derivative(t, 1)), self.spline.curvature(t)

    @cached_property
    def tightest(self) -> tuple[complex, float]:
        """The place and radius of the sharpest convex bend."""
        t = self.spline.subdivided(4096, 8)
        curvature = self.spline.curvature(t)
        return complex(self.spline.derivative(t[curvature.argmax()])), float(1 / curvature.max())

    @property
    def min_radius(self) -> float:
        """The least radius of curvature of the convex stretches."""
        return self.circle[1] if self.circle else self.tightest[1]

    @cached_property
    def circle(self) -> tuple[complex, float] | None:
        """Centre and radius if the curve is a circle, so that files can hold true arcs and cylinders."""
        points = self.frame(np.linspace(0, self.length, 720, endpoint=False))[0]
        centre, radius = complex(np.round(points.mean(), 8)) + 0, self.length / (2 * np.pi)
        every = self.spline.derivative(self.spline.subdivided(720, 2))
        return (centre, radius) if np.abs(np.abs(every - centre) - radius).max() < _ROUND_WITHIN * radius else None
