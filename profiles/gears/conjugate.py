"""Two pitch curves that roll on each other without slip.

The driver turns counter-clockwise by `phi` about the origin, and the driven axis is at (centre distance, 0). The curves
touch on the line of the axes: between them, or for an internal pair on the far side of the driver.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np
from scipy.optimize import brentq

from profiles.base.errors import PitchlineError
from profiles.curves.lobed import TURN, Lobed, Radius, derivatives, polar_curvature
from profiles.curves.pitch_curve import PitchCurve
from profiles.curves.tracing import trace_closely
from profiles.geometry.plane import Floats

ACCURACY = 0.00001  # mm; finer than a pulley's, as a flank is swung from the curve's tangent

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(5)
_PANELS, _LEAST_PANELS = 192, 16  # in all, and between two breaks
_SAMPLES = 2048
_BEND_STEP = 5e-4  # rad


@dataclass(frozen=True, eq=False)
class Rolling:
    """How a pair turns. `radius` is the driver's at the point of contact, against `phi`."""

    radius: Radius
    centre_distance: float
    internal: bool

    @property
    def breaks(self) -> Floats:
        """The range of `phi` that defines the pair, with the places where its curves are least smooth."""
        raise NotImplementedError

    @property
    def sweep(self) -> float:
        """The driver's angle once every part of both curves has rolled."""
        raise NotImplementedError

    def pitch_curves(self) -> tuple[PitchCurve, PitchCurve]:
        """The driver's and the driven, each about its own axis and starting where they touch at `phi` = 0."""
        raise NotImplementedError

    @property
    def side(self) -> int:
        """The sign of x at the point of contact."""
        return -1 if self.internal else 1

    def driven_radius(self, phi: Floats) -> Floats:
        return self.centre_distance - self.side * self.radius(phi)

    def speed(self, phi: Floats) -> Floats:
        """The driven speed over the driver's."""
        radius = self.radius(phi)
        return radius / (self.centre_distance - self.side * radius)

    def acceleration(self, phi: Floats) -> Floats:
        radius, slope, _ = derivatives(self.radius, phi)
        return self.centre_distance * slope / (self.centre_distance - self.side * radius) ** 2

    def driven_angle(self, phi: Floats) -> Floats:
        """In its own direction of turning."""
        return self._turned(phi) - self._turned(np.zeros(()))

    def slant(self, phi: Floats) -> Floats:
        """The angle between the common tangent and the direction of motion."""
        radius, slope, _ = derivatives(self.radius, phi)
        return np.arctan2(slope, radius)

    def curvatures(self, phi: Floats) -> Floats:
        """Shape (2, ...): the driver's and the driven curve's, positive where convex."""
        radius, slope, bend = derivatives(self.radius, phi, _BEND_STEP)
        own = polar_curvature(radius, slope, bend)
        return np.array([own, mate_curvature(radius, slope, own, self.centre_distance, self.side)])

    @cached_property
    def samples(self) -> Floats:
        """Values of `phi` that show every feature of both curves."""
        return np.union1d(np.linspace(self.breaks[0], self.breaks[-1], _SAMPLES + 1), self._marks)

    @cached_property
    def _marks(self) -> Floats:
        return panel_marks(self.breaks)

    @cached_property
    def _angles(self) -> Floats:
        return np.append(0, np.cumsum(integral(self.speed, self._marks[:-1], self._marks[1:])))

    def _turned(self, phi: Floats) -> Floats:
        marks = self._marks
        panel = (np.searchsorted(marks, phi, side="right") - 1).clip(0, len(marks) - 2)
        return self._angles[panel] + integral(self.speed, marks[panel], phi)


@dataclass(frozen=True, eq=False)
class FullRolling(Rolling):
    """A pair that turns for ever."""

    radius: Lobed
    driven_lobes: int

    @classmethod
    def closing(cls, radius: Lobed, driven_lobes: int, internal: bool) -> Self:
        """At the centre distance at which the mate closes with that many lobes."""
        if internal and driven_lobes <= radius.lobes:
            raise PitchlineError(
                f"an internal gear must be larger than its driver, which has {radius.lobes} "
                f"lobe{'s' * (radius.lobes > 1)}. Give it {radius.lobes + 1} or more `driven_lobes`."
            )
        marks = panel_marks(radius.breaks)
        half = np.diff(marks)[:, None] / 2
        radii, weights = radius(marks[:-1, None] + half * (1 + _NODES)), half * _WEIGHTS
        side, largest = -1 if internal else 1, max(radii.max(), radius(marks).max())

        def excess(distance: float) -> float:
            return float((weights * radii / (distance - side * radii)).sum()) - TURN / driven_lobes

        least = 0 if internal else largest * (1 + 1e-4)
        if excess(least) <= 0:
            raise PitchlineError("the mate would all but touch its own axis. Give it more `driven_lobes`.")
        distance = brentq(excess, least, largest * (2 + driven_lobes / radius.lobes), xtol=1e-14 * largest)
        return cls(radius, distance, internal, driven_lobes)

    @property
    def breaks(self) -> Floats:
        return self.radius.breaks

    @property
    def sweep(self) -> float:
        return self.radius.period * max(self.radius.lobes, self.driven_lobes)

    @cached_property
    def length(self) -> float:
        """Once round the driver."""
        return self.radius.lobes * rolled_length(self.radius, self.breaks)

    def scaled(self, factor: float) -> Self:
        return replace(self, radius=self.radius.scaled(factor), centre_distance=self.centre_distance * factor)

    def pitch_curves(self) -> tuple[PitchCurve, PitchCurve]:
        side = self.side
        driver = trace_closely(
            lambda back: side * self.radius(-back) * np.exp(1j * back), self._round(self.radius.lobes, -1), ACCURACY
        )
        driven = trace_closely(
            lambda at: -self.driven_radius(side * at) * np.exp(1j * side * self.driven_angle(side * at)),
            self._round(self.driven_lobes, side),
            ACCURACY,
        )
        return PitchCurve(driver), PitchCurve(driven)

    def _round(self, lobes: int, direction: int) -> Floats:
        """The breaks of that many lobes, from `phi` = 0 forwards or backwards, as rising distances from it."""
        period = self.radius.period
        one = self.breaks if direction > 0 else period - self.breaks[::-1]
        return np.append((period * np.arange(lobes)[:, None] + one[:-1]).ravel(), lobes * period)

    def _turned(self, phi: Floats) -> Floats:
        lobes, rest = np.divmod(phi, self.radius.period)
        return lobes * TURN / self.driven_lobes + super()._turned(rest)


def mate_curvature(radius: Floats, slope: Floats, curvature: Floats, centre_distance: float, side: int) -> Floats:
    """Euler and Savary's relation, from the driver's radius, its slope and its curvature."""
    return side * (centre_distance / (centre_distance - side * radius) / np.hypot(radius, slope) - curvature)


def panel_marks(breaks: Floats) -> Floats:
    panels = np.ceil(np.diff(breaks) / np.ptp(breaks) * _PANELS).astype(int).clip(min=_LEAST_PANELS)
    return np.interp(np.arange(panels.sum() + 1), np.append(0, np.cumsum(panels)), breaks)


def integral(function: Radius, first: Floats, last: Floats) -> Floats:
    """Gauss's rule, over short and smooth stretches."""
    half = np.asarray((last - first) / 2)
    return half * (function(np.asarray(first)[..., None] + half[..., None] * (1 + _NODES)) @ _WEIGHTS)


def rolled_length(radius: Radius, breaks: Floats) -> float:
    marks = panel_marks(breaks)
    return float(integral(lambda phi: np.hypot(*derivatives(radius, phi, 1e-5)[:2]), marks[:-1], marks[1:]).sum())
