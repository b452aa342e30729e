"""The pitch curve: a spline that runs counter-clockwise, addressed by arc length."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from profiles.curves.spline import PeriodicSpline
from profiles.geometry.contour import Contour
from profiles.geometry.plane import Floats, Vectors, to_xy, unit

_BEND_SAMPLES = 4096  # at least, round the curve, among which the tightest bend is found
_BEND_SAMPLES_PER_ARC = 8
_CIRCLE_SAMPLES = 720  # at least, on which the curve is compared with a circle
_ROUND_WITHIN = 1e-8  # of the radius: a curve that keeps so close to a circle is one
_CENTRE_DECIMALS = 8  # of a mm; so that a circle about the axis has its centre exactly there


@dataclass(frozen=True, eq=False)
class PitchCurve:
    """The closed curve on which a part's teeth are spaced: a belt's cord line, or the curve on which a gear rolls.

    It is in mm, runs counter-clockwise, and has the part's axis at (0, 0). Get one from a part's `pitch_curve`, or
    from the `curves` of a drive or a gear pair.

    Methods take arc lengths `s` in mm from the curve's start, as a number or an array of any shape. They may be
    negative or past `length`, and then go on round the curve.

    Attributes:
        spline: The curve itself. Its parameter is not the arc length.
        arcs: The same curve as a few tangent lines and arcs, if it is that, so that files can have true planes and
            cylinders. Otherwise None.
    """

    spline: PeriodicSpline
    arcs: Contour | None = None

    @property
    def length(self) -> float:
        """The length once round, in mm."""
        return self.spline.length

    def turned(self, angle: float) -> "PitchCurve":
        """A copy, turned counter-clockwise about the axis by `angle` radians."""
        arcs = None
        if self.arcs is not None:
            arcs = Contour.through(self.arcs.start * np.exp(1j * angle), self.arcs.bulge)
        return PitchCurve(self.spline.turned(angle), arcs)

    def point(self, s: ArrayLike) -> Floats:
        """The positions in mm at the arc lengths `s`, shape (..., 2)."""
        return to_xy(self.frame(s)[0])

    def tangent(self, s: ArrayLike) -> Floats:
        """The unit tangents at the arc lengths `s`, pointing counter-clockwise, shape (..., 2)."""
        return to_xy(self.frame(s)[1])

    def normal(self, s: ArrayLike) -> Floats:
        """The unit outward normals at the arc lengths `s`, shape (..., 2)."""
        return to_xy(-1j * self.frame(s)[1])

    def curvature(self, s: ArrayLike) -> Floats:
        """The curvatures in 1/mm at the arc lengths `s`, in the shape of `s`. They are positive where it is convex."""
        return self.frame(s)[2]

    def frame(self, s: ArrayLike) -> tuple[Vectors, Vectors, Floats]:
        """The positions and unit tangents as x + iy, and the curvatures, each in the shape of `s`."""
        t = self.spline.parameter(s)
        return self.spline.derivative(t), unit(self.spline.derivative(t, 1)), self.spline.curvature(t)

    @cached_property
    def tightest(self) -> tuple[complex, float]:
        """The place, as x + iy, and the radius of the sharpest convex bend, in mm."""
        t = self.spline.subdivided(_BEND_SAMPLES, _BEND_SAMPLES_PER_ARC)
        curvature = self.spline.curvature(t)
        return complex(self.spline.derivative(t[curvature.argmax()])), float(1 / curvature.max())

    @property
    def min_radius(self) -> float:
        """The least radius of curvature of the convex stretches, in mm."""
        _, radius = self.circle or self.tightest
        return radius

    @cached_property
    def circle(self) -> tuple[complex, float] | None:
        """The centre, as x + iy, and the radius in mm if the curve is a circle. Otherwise None."""
        evenly_spaced = self.frame(np.linspace(0, self.length, _CIRCLE_SAMPLES, endpoint=False))[0]
        centre = complex(np.round(evenly_spaced.mean(), _CENTRE_DECIMALS)) + 0  # the sum turns −0.0 into 0.0
        radius = self.length / (2 * np.pi)
        on_every_arc = self.spline.derivative(self.spline.subdivided(_CIRCLE_SAMPLES, 2))
        out_of_round = np.abs(np.abs(on_every_arc - centre) - radius).max()
        if out_of_round < _ROUND_WITHIN * radius:
            return centre, radius
        return None
