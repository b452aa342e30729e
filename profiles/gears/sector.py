"""A pair that rolls over part of a turn."""

from dataclasses import dataclass

import numpy as np
from scipy.interpolate import CubicHermiteSpline

from profiles.base.errors import PitchlineError
from profiles.curves.lobed import TURN, Radius, derivatives
from profiles.curves.pitch_curve import PitchCurve
from profiles.curves.tracing import trace_closely
from profiles.gears.conjugate import ACCURACY, Rolling
from profiles.geometry.plane import Floats, Vectors

_SAMPLES = 2001
_FADE = 0.5  # rad, over which a curve that is carried on settles into a circle
_LEAST_FREE = np.radians(15)
_INWARD = 0.002 * np.arange(5)  # rad


@dataclass(frozen=True, eq=False)
class SectorRolling(Rolling):
    """The working arcs roll from `phi` = 0 to `end`, and on for a `margin` each side, which the end teeth need."""

    end: float
    margin: float

    @property
    def breaks(self) -> Floats:
        return np.array([-self.margin, 0, self.end, self.end + self.margin])

    @property
    def sweep(self) -> float:
        return self.end

    def pitch_curves(self) -> tuple[PitchCurve, PitchCurve]:
        phi = np.linspace(self.breaks[0], self.breaks[-1], _SAMPLES)
        turned = self.driven_angle(phi)
        for gear, angles in (("driver", self.breaks), ("driven gear", turned)):
            if (excess := np.ptp(angles) + _LEAST_FREE - TURN) > 0:
                most = self.end * (1 - excess / (np.ptp(angles) * self.end / np.ptp(self.breaks)))
                raise PitchlineError(
                    f"the {gear} would need {np.degrees(np.ptp(angles)):.0f}° with its end teeth, which leaves no room "
                    f"to close it. Keep `sweep` under about {np.degrees(max(most, 0)):.0f}°, or use more teeth."
                )
        driver_angle = CubicHermiteSpline(turned, phi, 1 / self.speed(phi))
        return (
            _closed(lambda angle: self.radius(-angle), -self.breaks[::-1], 1),
            _closed(lambda angle: self.driven_radius(driver_angle(angle)), self.driven_angle(self.breaks), -1),
        )


def carried_on(radius: Radius, first: float, last: float) -> Radius:
    """The radius between two angles, and beyond them a positive continuation with no jump in curvature."""
    before, after = _beyond(radius, first, -1), _beyond(radius, last, 1)
    return lambda at: np.where(at < first, before(at), np.where(at > last, after(at), radius(at.clip(first, last))))


def _beyond(radius: Radius, end: float, outward: int) -> Radius:
    inside = -outward * _INWARD
    bend, slope, level = np.polyfit(inside, np.log(radius(end + inside)), len(inside) - 1)[-3:]

    def continued(angle: Floats) -> Floats:
        run = _FADE * np.tanh((angle - end) / _FADE)
        return np.exp(level + slope * run + bend * run**2)

    return continued


def _closed(radius: Radius, breaks: Floats, start: int) -> PitchCurve:
    """The curve with `radius` over `breaks`, which hold the angle 0, where it starts at `start` times that radius."""
    first, last = breaks[0], breaks[-1]
    carried = carried_on(radius, first, last)

    def point(angle: Floats) -> Vectors:
        share = ((angle - last) / (first + TURN - last)).clip(0, 1)
        weight = share**3 * (10 - 15 * share + 6 * share**2)
        return start * (carried(angle) * (1 - weight) + carried(angle - TURN) * weight) * np.exp(1j * angle)

    return PitchCurve(trace_closely(point, np.unique([0, *(breaks % TURN), TURN]), ACCURACY))


def end_margin(radius: Radius, end: float, length: float) -> float:
    """The driver angle that rolls about `length` beyond either end of the working arc."""
    at_ends, slopes, _ = derivatives(radius, np.array([0, end]))
    return float(length / np.hypot(at_ends, slopes).min())
