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
from profiles.geometry.plane import Floats, Vectors

ACCURACY = 0.00001  # mm; finer than a pulley's, as a flank is swung from the curve's tangent

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(5)
_PANELS = 192  # of an integral over all the breaks; each gets one Gauss rule
_MIN_PANELS = 16  # between two breaks
_SAMPLES = 2048
_BEND_STEP = 5e-4  # rad, of the differences for a curvature
_SLOPE_STEP = 1e-5  # rad, of the differences for a length
_MIN_MATE_RADIUS = 1e-4  # of the driver's largest radius
_DISTANCE_ACCURACY = 1e-14  # of the same; as close as floating point allows


@dataclass(frozen=True, eq=False)
class Rolling:
    """How a pair turns. `radius` is the driver's at the point of contact, against `phi`. Units are mm and radians."""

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
        """The driver's pitch curve and its mate's, each about its own axis and from where they touch at `phi` = 0."""
        raise NotImplementedError

    @property
    def side(self) -> int:
        """The sign of x at the point of contact: −1 for an internal pair, and otherwise +1."""
        return -1 if self.internal else 1

    def driven_radius(self, phi: Floats) -> Floats:
        """The driven gear's radius at the point of contact."""
        return self.centre_distance - self.side * self.radius(phi)

    def speed(self, phi: Floats) -> Floats:
        """The driven speed over the driver's."""
        radius = self.radius(phi)
        return radius / (self.centre_distance - self.side * radius)

    def acceleration(self, phi: Floats) -> Floats:
        """The driven gear's acceleration in rad/s², with the driver at 1 rad/s."""
        radius, slope, _ = derivatives(self.radius, phi)
        return self.centre_distance * slope / (self.centre_distance - self.side * radius) ** 2

    def driven_angle(self, phi: Floats) -> Floats:
        """How far the driven gear has turned since `phi` = 0, in its own direction of turning."""
        return self._turned(phi) - self._turned(np.zeros(()))

    def contact_points(self, driver_angle: float) -> tuple[complex, complex]:
        """The points of the driver's pitch curve and of its mate's that touch at that angle, each in its own frame."""
        phi = np.array(driver_angle)
        on_driver = self.side * self.radius(phi) * np.exp(-1j * phi)
        on_driven = -self.driven_radius(phi) * np.exp(1j * self.side * self.driven_angle(phi))
        return complex(on_driver), complex(on_driven)

    def slant(self, phi: Floats) -> Floats:
        """The angle between the common tangent and the direction of motion."""
        radius, slope, _ = derivatives(self.radius, phi)
        return np.arctan2(slope, radius)

    def curvatures(self, phi: Floats) -> Floats:
        """The driver's curvature and its mate's at the point of contact, in shape (2, ...). Convex is positive."""
        radius, slope, bend = derivatives(self.radius, phi, _BEND_STEP)
        own = polar_curvature(radius, slope, bend)
        return np.array([own, mate_curvature(radius, slope, own, self.centre_distance, self.side)])

    @cached_property
    def samples(self) -> Floats:
        """Values of `phi` that show every feature of both curves."""
        return np.union1d(np.linspace(self.breaks[0], self.breaks[-1], _SAMPLES + 1), self._panel_ends)

    @cached_property
    def _panel_ends(self) -> Floats:
        return _panel_ends(self.breaks)

    @cached_property
    def _turned_at_panel_ends(self) -> Floats:
        ends = self._panel_ends
        return np.append(0, np.cumsum(_integral(self.speed, ends[:-1], ends[1:])))

    def _turned(self, phi: Floats) -> Floats:
        """The driven angle since the first break."""
        ends = self._panel_ends
        panel = (np.searchsorted(ends, phi, side="right") - 1).clip(0, len(ends) - 2)
        return self._turned_at_panel_ends[panel] + _integral(self.speed, ends[panel], phi)


@dataclass(frozen=True, eq=False)
class FullRolling(Rolling):
    """A pair that turns for ever. Each lobe of the driver rolls on one of its mate's `driven_lobes`."""

    radius: Lobed
    driven_lobes: int

    @classmethod
    def closing(cls, radius: Lobed, driven_lobes: int, internal: bool) -> Self:
        """The pair at the centre distance at which the mate closes with that many lobes."""
        if internal and driven_lobes <= radius.lobes:
            lobes = "lobe" if radius.lobes == 1 else "lobes"
            raise PitchlineError(
                f"an internal gear must be larger than its driver, which has {radius.lobes} {lobes}. "
                f"Give it {radius.lobes + 1} or more `driven_lobes`.",
                option="driven_lobes",
            )
        return cls(radius, _closing_distance(radius, driven_lobes, internal), internal, driven_lobes)

    @property
    def breaks(self) -> Floats:
        """The ends of the driver's first lobe, with its joints and corners between them."""
        return self.radius.breaks

    @property
    def sweep(self) -> float:
        """The driver's angle once every lobe of both gears has rolled."""
        return self.radius.period * max(self.radius.lobes, self.driven_lobes)

    @cached_property
    def length(self) -> float:
        """The length of the driver's pitch curve."""
        return self.radius.lobes * rolled_length(self.radius, self.breaks)

    def scaled(self, factor: float) -> Self:
        """A copy that is `factor` times as large."""
        return replace(self, radius=self.radius.scaled(factor), centre_distance=self.centre_distance * factor)

    def pitch_curves(self) -> tuple[PitchCurve, PitchCurve]:
        """The driver's pitch curve and its mate's, each about its own axis and from where they touch at `phi` = 0."""
        side = self.side

        # Both run counter-clockwise. So the driver's is traced backwards in time, and so is a ring's.
        def on_driver(back: Floats) -> Vectors:
            return side * self.radius(-back) * np.exp(1j * back)

        def on_driven(at: Floats) -> Vectors:
            return -self.driven_radius(side * at) * np.exp(1j * side * self.driven_angle(side * at))

        driver = trace_closely(on_driver, self._breaks_of(self.radius.lobes, -1), ACCURACY)
        driven = trace_closely(on_driven, self._breaks_of(self.driven_lobes, side), ACCURACY)
        return PitchCurve(driver), PitchCurve(driven)

    def _breaks_of(self, lobes: int, direction: int) -> Floats:
        """The breaks of that many lobes, from `phi` = 0 forwards or backwards, as rising distances from it."""
        period = self.radius.period
        one_lobe = self.breaks if direction > 0 else period - self.breaks[::-1]
        return np.append((period * np.arange(lobes)[:, None] + one_lobe[:-1]).ravel(), lobes * period)

    def _turned(self, phi: Floats) -> Floats:
        lobes, rest = np.divmod(phi, self.radius.period)
        return lobes * TURN / self.driven_lobes + super()._turned(rest)


def mate_curvature(radius: Floats, slope: Floats, curvature: Floats, centre_distance: float, side: int) -> Floats:
    """The driven curve's curvature from the driver's radius, slope and curvature, by Euler and Savary's relation."""
    return side * (centre_distance / (centre_distance - side * radius) / np.hypot(radius, slope) - curvature)


def rolled_length(radius: Radius, breaks: Floats) -> float:
    """The length of a polar curve from the first of the angles `breaks` to the last. It is smooth between them."""

    def speed_along(phi: Floats) -> Floats:
        value, slope, _ = derivatives(radius, phi, _SLOPE_STEP)
        return np.hypot(value, slope)

    ends = _panel_ends(breaks)
    return float(_integral(speed_along, ends[:-1], ends[1:]).sum())


def _closing_distance(radius: Lobed, driven_lobes: int, internal: bool) -> float:
    """The centre distance at which one lobe of the driver turns its mate by exactly one lobe."""
    side = -1 if internal else 1
    ends = _panel_ends(radius.breaks)
    half = np.diff(ends)[:, None] / 2
    radii = radius(ends[:-1, None] + half * (1 + _NODES))
    weights = half * _WEIGHTS
    largest = max(radii.max(), radius(ends).max())

    def excess_turn(distance: float) -> float:
        return float((weights * radii / (distance - side * radii)).sum()) - TURN / driven_lobes

    nearest = 0 if internal else largest * (1 + _MIN_MATE_RADIUS)
    farthest = largest * (2 + driven_lobes / radius.lobes)  # there even the largest radius turns the mate too slowly
    if excess_turn(nearest) <= 0:
        raise PitchlineError(
            "the mate would all but touch its own axis. Give it more `driven_lobes`.", option="driven_lobes"
        )
    accuracy = _DISTANCE_ACCURACY * largest
    distance, search = brentq(excess_turn, nearest, farthest, xtol=accuracy, full_output=True, disp=False)
    if not search.converged:
        raise PitchlineError(
            "the solver found no centre distance at which the mate closes. Make the curve or the law gentler."
        )
    return distance


def _panel_ends(breaks: Floats) -> Floats:
    panels = np.ceil(np.diff(breaks) / np.ptp(breaks) * _PANELS).astype(int).clip(min=_MIN_PANELS)
    return np.interp(np.arange(panels.sum() + 1), np.append(0, np.cumsum(panels)), breaks)


def _integral(function: Radius, first: Floats, last: Floats) -> Floats:
    """Gauss's rule, over short and smooth stretches."""
    half = np.asarray((last - first) / 2)
    return half * (function(np.asarray(first)[..., None] + half[..., None] * (1 + _NODES)) @ _WEIGHTS)
