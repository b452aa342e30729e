"""A pitch curve made ready for the many evaluations that generating teeth takes."""

import numpy as np
from scipy.interpolate import CubicSpline

from profiles.curves.pitch_curve import PitchCurve
from profiles.geometry.plane import Floats, Vectors, cross, dot

_MIN_KNOTS = 1024  # so many that the parameter stays the arc length between them too
_KNOTS_PER_ARC = 2  # at least, on each arc of the pitch curve
_PROJECTION_STEPS = 4  # of Newton's method
_MIN_STRETCH = 0.2  # holds a step back for a point near the centre of curvature, where it would be endless


class Track:
    """A pitch curve as a spline whose parameter is the arc length, which makes it much quicker to evaluate.

    The material is on its left, so a ring gear's track runs `clockwise`. `length` and `circle` are the pitch curve's.
    """

    def __init__(self, curve: PitchCurve, clockwise: bool = False) -> None:
        self.length = curve.length
        self.circle = curve.circle
        t = curve.spline.subdivided(_MIN_KNOTS, _KNOTS_PER_ARC)
        arc_lengths = np.append(curve.spline.arc_length(t), self.length)
        points = curve.spline.derivative(np.append(t, 0))
        if clockwise:
            arc_lengths = self.length - arc_lengths[::-1]
            points = points[::-1]
        self._knots = arc_lengths
        self._coefficients = CubicSpline(arc_lengths, points, bc_type="periodic").c

    def frame(self, s: Floats) -> tuple[Vectors, Vectors, Floats]:
        """The positions and unit tangents as x + iy, and the curvatures in 1/mm, at the arc lengths `s`."""
        s = s % self.length
        arc = np.searchsorted(self._knots[1:-1], s, side="right")
        u = s - self._knots[arc]
        # Horner's rule for a + b·u + c·u² + d·u³, sharing its products with the two derivatives.
        d, c, b, a = self._coefficients.take(arc, axis=1)
        cubic = d * u
        inner = cubic + c
        position = (inner * u + b) * u + a
        velocity = (2 * inner + cubic) * u + b
        tangent = velocity / np.abs(velocity)
        return position, tangent, cross(tangent, 2 * c + 6 * cubic)

    def locate(self, points: Vectors, guess: Floats) -> tuple[Floats, Floats]:
        """The arc length under each point, near a `guess` of it, and the point's height in mm out of the material."""
        s = guess
        for _ in range(_PROJECTION_STEPS):
            foot, tangent, curvature = self.frame(s)
            height = cross(points - foot, tangent)
            stretch = (1 + curvature * height).clip(min=_MIN_STRETCH)
            s = s + dot(points - foot, tangent) / stretch
        return s, height
