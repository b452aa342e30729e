"""A pitch curve made ready for the many evaluations that generating teeth takes."""

import numpy as np
from scipy.interpolate import CubicSpline

from profiles.curves.pitch_curve import PitchCurve
from profiles.geometry.plane import Floats, Vectors, cross, dot

_PROJECTION_STEPS = 4


class Track:
    """A spline whose parameter is arc length. The material is on its left, so a ring's runs clockwise."""

    def __init__(self, curve: PitchCurve, clockwise: bool = False) -> None:
        t = np.append(curve.spline.subdivided(1024, 2), curve.spline.knots[-1])
        self.length = curve.length
        along = np.append(curve.spline.arc_length(t[:-1]), self.length)
        points = curve.spline.derivative(np.append(t[:-1], 0))
        self._knots = self.length - along[::-1] if clockwise else along
        self._terms = CubicSpline(self._knots, points[::-1] if clockwise else points, bc_type="periodic").c
        self.circle = curve.circle

    def frame(self, s: Floats) -> tuple[Vectors, Vectors, Floats]:
        """Positions, unit tangents and curvatures."""
        s = s % self.length
        arc = np.searchsorted(self._knots[1:-1], s, side="right")
        (d, c, b, a), u = self._terms.take(arc, axis=1), s - self._knots[arc]
        cubic = d * u
        inner = cubic + c
        velocity = (2 * inner + cubic) * u + b
        tangent = velocity / np.abs(velocity)
        return (inner * u + b) * u + a, tangent, cross(tangent, 2 * c + 6 * cubic)

    def locate(self, points: Vectors, guess: Floats) -> tuple[Floats, Floats]:
        """The arc length under each point, near a `guess` of it, and the point's height above the curve there."""
        s = guess
        for _ in range(_PROJECTION_STEPS):
            foot, tangent, curvature = self.frame(s)
            height = cross(points - foot, tangent)
            s = s + dot(points - foot, tangent) / (1 + curvature * height).clip(min=0.2)
        return s, height
