"""The pitch curves of sector gears: a pair that rolls over part of a turn.

The part of each curve that rolls is its *working arc*. A smooth curve joins its ends round the axis, so that it is a
closed pitch curve like any other.
"""

from dataclasses import dataclass

import numpy as np
from scipy.interpolate import CubicHermiteSpline

from profiles.base.errors import PitchlineError
from profiles.curves.lobed import TURN, Radius, derivatives
from profiles.curves.pitch_curve import PitchCurve
from profiles.curves.tracing import trace_closely
from profiles.gears.conjugate import ACCURACY, Rolling
from profiles.geometry.plane import Floats, Vectors

_SAMPLES = 2001  # from which the driver's angle is interpolated against its mate's
_FADE = 0.5  # rad, over which a curve that is carried on settles into a circle
_MIN_FREE_ANGLE = np.radians(15)  # that a curve needs to close in
_INWARD = 0.002 * np.arange(5)  # rad from an end, at which its slope and curvature are read


@dataclass(frozen=True, eq=False)
class SectorRolling(Rolling):
    """A pair whose working arcs roll from `phi` = 0 to `end`, and on for a `margin` each side for the end teeth."""

    end: float
    margin: float

    @property
    def breaks(self) -> Floats:
        """The ends of the working arc, between the ends of its margins."""
        return np.array([-self.margin, 0, self.end, self.end + self.margin])

    @property
    def sweep(self) -> float:
        """The driver's angle at the end of the working arc."""
        return self.end

    def pitch_curves(self) -> tuple[PitchCurve, PitchCurve]:
        """The driver's pitch curve and its mate's, each closed round its own axis, from where they touch at first."""
        phi = np.linspace(self.breaks[0], self.breaks[-1], _SAMPLES)
        turned = self.driven_angle(phi)
        self._require_room(np.ptp(self.breaks), "the driver", part="driver")
        self._require_room(np.ptp(turned), "the driven gear", part="driven")
        driver_angle = CubicHermiteSpline(turned, phi, 1 / self.speed(phi))
        driver = _closed(lambda angle: self.radius(-angle), -self.breaks[::-1], 1)
        driven = _closed(lambda angle: self.driven_radius(driver_angle(angle)), self.driven_angle(self.breaks), -1)
        return driver, driven

    def _require_room(self, angle: float, gear: str, part: str) -> None:
        """Refuse a gear whose teeth take so much of a turn, `angle`, that its curve cannot close."""
        excess = angle + _MIN_FREE_ANGLE - TURN
        if excess > 0:
            working_angle = angle * self.end / np.ptp(self.breaks)
            max_sweep = max(self.end * (1 - excess / working_angle), 0)
            raise PitchlineError(
                f"{gear} would need {np.degrees(angle):.0f}° with its end teeth, which leaves no room to close it. "
                f"Keep `sweep` under about {np.degrees(max_sweep):.0f}°, or use more teeth.",
                option="sweep",
                part=part,
            )


def carried_on(radius: Radius, first: float, last: float) -> Radius:
    """The radius between two angles, and beyond them a positive continuation with no jump in curvature."""
    before = _beyond(radius, first, -1)
    after = _beyond(radius, last, 1)

    def whole(angle: Floats) -> Floats:
        from_first_on = np.where(angle > last, after(angle), radius(angle.clip(first, last)))
        return np.where(angle < first, before(angle), from_first_on)

    return whole


def end_margin(radius: Radius, end: float, length: float) -> float:
    """The driver angle that rolls about `length` beyond either end of a working arc from 0 to `end`."""
    at_ends, slopes, _ = derivatives(radius, np.array([0, end]))
    return float(length / np.hypot(at_ends, slopes).min())


def _beyond(radius: Radius, end: float, outward: int) -> Radius:
    inside = -outward * _INWARD
    bend, slope, level = np.polyfit(inside, np.log(radius(end + inside)), len(inside) - 1)[-3:]

    def continued(angle: Floats) -> Floats:
        run = _FADE * np.tanh((angle - end) / _FADE)
        return np.exp(level + slope * run + bend * run**2)

    return continued


def _closed(radius: Radius, breaks: Floats, start: int) -> PitchCurve:
    """The curve that has `radius` over `breaks`. They hold the angle 0, where it starts on the `start` (±1) x axis."""
    first, last = breaks[0], breaks[-1]
    carried = carried_on(radius, first, last)

    def point(angle: Floats) -> Vectors:
        # Across the free angle, the continuation of one end fades into that of the other.
        share = ((angle - last) / (first + TURN - last)).clip(0, 1)
        weight = share**3 * (10 - 15 * share + 6 * share**2)
        return start * (carried(angle) * (1 - weight) + carried(angle - TURN) * weight) * np.exp(1j * angle)

    return PitchCurve(trace_closely(point, np.unique([0, *(breaks % TURN), TURN]), ACCURACY))
