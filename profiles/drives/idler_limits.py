"""How far an idler's curve may depart from a circle.

Its support function is a Fourier series, so its radius of curvature and its distance from the axis are both linear in
the terms. Each limit is examined on a *grid* of normal angles. *Room* is how far the curve stays inside a limit, in mm.
"""

from dataclasses import asdict, dataclass

import numpy as np

from profiles.base.errors import PitchlineError
from profiles.drives.sizing import SizedShaft, about_shaft
from profiles.drives.support import FourierSupport
from profiles.geometry.plane import Floats, Indices
from profiles.motion.turning import harmonics
from profiles.pulleys.belts import Belt

GRID = 8192  # angles, once round

_MARGIN = 0.002  # of the least radius: covers what the curve does between those angles, and as a spline
_TOUCHING = 1e-3  # of the mean radius: a curve with less room has reached the limit
_MEAN_OVER_MIN_RADIUS = 3  # where neither the user nor a belt sets the least radius
_MEAN_OVER_NEAREST = 10  # however small the bore, the axis stays this well inside the curve
_HUB_WALL = 1.0  # mm of metal between the bore and the grooves


@dataclass(frozen=True, slots=True)
class IdlerLimits:
    """An idler's least radius of curvature, and how near to its axis and how far from it its curve may come, in mm."""

    min_radius: float
    nearest: float
    farthest: float

    @property
    def margin(self) -> float:
        """How many mm inside each limit the curve is kept."""
        return _MARGIN * self.min_radius

    def room(self, radius: float, terms: Floats) -> Floats:
        """The room, less the margin, that a curve with that mean `radius` and those Fourier `terms` has on the grid.

        The shape is (3 × GRID,): all the angles for each of the limits in turn.
        """
        spectrum = np.append(0, terms.view(complex).conj()) * GRID / 2
        order = np.arange(len(spectrum))
        distance_change, radius_change = np.fft.irfft([spectrum, spectrum * (1 - order**2)], GRID)
        circle_room = np.array([radius - self.min_radius, radius - self.nearest, self.farthest - radius]) - self.margin
        change = np.array([radius_change, distance_change, -distance_change])
        return (change + circle_room.clip(min=0)[:, None]).ravel()

    def reached(self, support: FourierSupport) -> dict[str, float]:
        """The limits that the curve touches, by name."""
        least_room = self.room(support.radius, support.terms).reshape(-1, GRID).min(axis=1)
        return {
            name: limit
            for (name, limit), room in zip(asdict(self).items(), least_room, strict=True)
            if room < _TOUCHING * support.radius
        }


def room_rates(index: Indices, count: int) -> Floats:
    """How those entries of `IdlerLimits.room` change with each term of `count` harmonics, shape (entries, terms)."""
    factors = np.array([1 - np.arange(1, count + 1) ** 2, np.ones(count), -np.ones(count)])
    return (harmonics(index * 2 * np.pi / GRID, count) * factors[index // GRID]).view(float)


def idler_limits(idler: SizedShaft, belt: Belt | None, bore: float) -> IdlerLimits:
    """The limits that follow from what the user asked, the belt, and the drive's `bore` in mm if it has none itself."""
    shaft = idler.shaft
    assert shaft.compensate
    mean_radius = idler.length / (2 * np.pi)

    min_radius = shaft.compensate.min_radius or 0
    if belt:
        min_radius = max(min_radius, belt.least_radius)
    if not min_radius:
        min_radius = mean_radius / _MEAN_OVER_MIN_RADIUS
    if min_radius >= mean_radius:
        with about_shaft(shaft):
            raise PitchlineError(
                f"its mean radius, {mean_radius:.2f} mm, leaves no room to shape it above a least radius of "
                f"{min_radius:.2f} mm. Give it more teeth, or lower `min_radius`.",
                option="min_radius" if min_radius == shaft.compensate.min_radius else "teeth",
            )

    nearest = mean_radius / _MEAN_OVER_NEAREST
    if belt:
        own_bore = bore if shaft.bore is None else shaft.bore
        to_groove_floor = belt.rim_inset + max(form.depth for form in belt.grooves)
        nearest = max(nearest, own_bore / 2 + _HUB_WALL + to_groove_floor)
    max_change = shaft.compensate.max_change or mean_radius
    return IdlerLimits(min_radius, max(nearest, mean_radius - max_change), mean_radius + max_change)
