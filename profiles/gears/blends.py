"""Rounding off the corners of a lobed curve.

A *patch* takes the place of the curve round one corner. The *slant* is the angle between a polar curve's tangent and
that of a circle round the axis.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.interpolate import BPoly
from scipy.optimize import brentq, root

from profiles.base.errors import PitchlineError, require_range
from profiles.curves.lobed import Lobed, Radius, derivatives, polar_curvature
from profiles.geometry.plane import Floats

_NARROWEST = 0.002  # rad, on each side of a corner
_WIDEST = 0.49  # of the angle to the next corner, so that two patches never meet
_VALUE_RANGE = 1e-6, 100_000  # of a blend's time, speed or radius
_ACROSS = np.linspace(0, 1, 401)  # the fractions of a patch at which its curvature is looked at
_WIDTHS_TRIED = 16  # to bracket the narrowest patch that is wide enough
_SAFE_PER_CENT = 95  # of the largest radius that was reached, for the advice in a refusal
_SLOPE_STEP = 1e-5  # rad, of the differences for a slant

# The search for the patch of least energy, whose unknowns are logarithms
_FIRST_SHARE = 0.47  # of the driver's travel: the first guess at each side's width
_MAX_LOG_SHARE = 9  # these two keep a wild step finite
_MAX_LOG_EXCESS = 20
_SOLVED = 1e-7  # of the travel, by which each equation may be missed

# The driver's radius, slope and curvature to the curvature of its mate.
MateCurvature = Callable[[Floats, Floats, Floats], Floats]


@dataclass(frozen=True, kw_only=True)
class Blend:
    """How corners are rounded: give a `time` or a `min_radius`.

    With a `time` (s) at the driver's `speed` (rad/s), by the curve of least kinetic energy. With a `min_radius` (mm),
    by a curve of continuous curvature that bends neither gear more tightly.
    """

    time: float | None = None
    speed: float | None = None
    min_radius: float | None = None

    def __post_init__(self) -> None:
        if (self.time is None) == (self.min_radius is None):
            raise PitchlineError("give either a `time` or a `min_radius`. The report shows the other blend beside it.")
        if self.speed is not None and self.time is None:
            raise PitchlineError("`speed` has no effect without a `time`. Remove it.", option="speed")
        for name in ("time", "speed", "min_radius"):
            if getattr(self, name) is not None:
                require_range(name, getattr(self, name), *_VALUE_RANGE)


class Patch(NamedTuple):
    """The `radius` that takes the place of a curve between two angles, in radians."""

    first: float
    last: float
    radius: Radius


class EnergyPatch(NamedTuple):
    """A patch of least kinetic energy, with the constants of Zhang and Fan and the slant μ at its first end."""

    patch: Patch
    f1: float
    f2: float
    slant: float


class _Trial(NamedTuple):
    """A patch of least energy between two angles, with the curve's radii and slants there, and its constant `k`."""

    ends: Floats
    radii: Floats
    slants: Floats
    k: float


def patched(curve: Lobed, patches: list[Patch]) -> Lobed:
    """The curve with the patches in every lobe. Their ends become joints."""

    def radius(angle: Floats) -> Floats:
        values = curve(angle)
        for patch in patches:
            at = patch.first + (angle - patch.first) % curve.period
            values = np.where(at < patch.last, patch.radius(np.minimum(at, patch.last)), values)
        return values

    ends = [end % curve.period for patch in patches for end in (patch.first, patch.last)]
    return Lobed(radius, curve.lobes, (*curve.joints, *ends))


def least_energy_patch(curve: Lobed, corner: float, time: float, speed: float) -> EnergyPatch:
    """The patch of least kinetic energy round a convex `corner`, run through in `time` (s) at `speed` (rad/s).

    With k = f2 / (ω f1), it is r² = c (k − sec μ) and dθ/dμ = 1 / (2 − 2k cos μ).
    """
    travel = time * speed
    _, slants_beside = _radii_and_slants(curve, corner + _NARROWEST * np.array([-1, 1]))
    kink = -float(np.diff(slants_beside)[0])
    if kink < 0:
        raise PitchlineError(
            f"{_named(corner)} is concave, and a `time` blends only convex ones. Give a `min_radius` instead.",
            option="time",
            driver_angle=corner,
        )
    if travel < 2 * _NARROWEST:
        raise PitchlineError(
            f"the blend is too short. Give a `time` of at least {2 * _NARROWEST / speed:.3g}.", option="time"
        )
    solution = _solve_least_energy(curve, corner, travel, kink)
    if solution is None or np.abs(solution.ends - corner).max() > _widest(curve):
        raise PitchlineError(
            f"no blend of {_named(corner)} takes a time of {time:g}. Give a shorter `time`.",
            option="time",
            driver_angle=corner,
        )
    ends, radii, slants, k = solution
    size = radii[0] ** 2 / (k - 1 / np.cos(slants[0]))
    apex = ends[0] - _angle_from_apex(slants, k)[0]

    def radius(angle: Floats) -> Floats:
        slant = 2 * np.arctan(np.tanh((apex - angle) * np.sqrt(k**2 - 1)) * np.sqrt((k - 1) / (k + 1)))
        return np.sqrt(size * (k - 1 / np.cos(slant)))

    return EnergyPatch(Patch(ends[0], ends[1], radius), f1=-size * speed, f2=-size * k * speed**2, slant=slants[0])


def smooth_patch(curve: Lobed, corner: float, min_radius: float, mate: MateCurvature) -> Patch:
    """The narrowest quintic round a `corner`, matched in curvature at both ends, that gives both gears `min_radius`."""

    def quintic(half_width: float) -> BPoly:
        ends = corner + np.array([-half_width, half_width])
        return BPoly.from_derivatives(ends, np.transpose(derivatives(curve, ends, _NARROWEST / 4)))

    def spare_radius(half_width: float) -> float:
        blend = quintic(half_width)
        radius, slope, bend = (blend(corner + half_width * (2 * _ACROSS - 1), order) for order in range(3))
        own = polar_curvature(radius, slope, bend)
        return float(1 / np.abs([own, mate(radius, slope, own)]).max() - min_radius)

    half_widths = np.geomspace(_NARROWEST, _widest(curve), _WIDTHS_TRIED)
    spares = np.array([spare_radius(half_width) for half_width in half_widths])
    if spares.max() < 0:
        per_cent = np.floor(_SAFE_PER_CENT * (spares.max() + min_radius) / min_radius)
        raise PitchlineError(
            f"no blend of {_named(corner)} is that wide. Lower `min_radius` to under {per_cent:.0f} % of what it is.",
            option="min_radius",
            driver_angle=corner,
        )
    first_enough = int((spares >= 0).argmax())
    half_width = half_widths[first_enough]
    if first_enough:
        half_width, search = brentq(
            spare_radius, half_widths[first_enough - 1], half_width, full_output=True, disp=False
        )
        if not search.converged:
            raise PitchlineError(
                f"the solver found no width for the blend of {_named(corner)}. Change `min_radius` a little.",
                option="min_radius",
                driver_angle=corner,
            )
    return Patch(corner - half_width, corner + half_width, quintic(half_width))


def _solve_least_energy(curve: Lobed, corner: float, travel: float, kink: float) -> _Trial | None:
    """The patch that meets the curve at both ends, in its direction, and takes the driver's `travel`; or None."""

    def trial(unknowns: Floats) -> _Trial:
        widths = travel * np.exp(unknowns[:2].clip(-_MAX_LOG_SHARE, _MAX_LOG_SHARE))
        excess = np.exp(unknowns[2].clip(-_MAX_LOG_EXCESS, _MAX_LOG_EXCESS))  # of k over the least that is real
        ends = corner + widths * [-1, 1]
        radii, slants = _radii_and_slants(curve, ends)
        return _Trial(ends, radii, slants, float(1 / np.cos(slants).min() + excess))

    def misses(unknowns: Floats) -> Floats:
        ends, radii, slants, k = trial(unknowns)
        sizes = radii**2 / (k - 1 / np.cos(slants))
        width = np.ptp(ends)
        turned = np.diff(_angle_from_apex(slants, k))[0]
        taken = k * width + np.diff(np.arcsinh(np.tan(slants)))[0] / 2
        return np.array([np.log(sizes[1] / sizes[0]), turned - width, taken - travel]) / travel

    result = root(misses, np.log([_FIRST_SHARE, _FIRST_SHARE, kink / (2 * travel)]), tol=1e-12)
    # The equations decide, and not `success`: at that tolerance the solver can give up on a root that it has found.
    if np.abs(misses(result.x)).max() < _SOLVED:
        return trial(result.x)
    return None


def _named(corner: float) -> str:
    return f"the corner at driver angle {np.degrees(corner):.1f}°"


def _widest(curve: Lobed) -> float:
    """The most that a patch may take from each side of a corner."""
    return _WIDEST * float(np.diff(curve.corners, append=curve.corners[0] + curve.period).min())


def _radii_and_slants(curve: Lobed, angles: Floats) -> tuple[Floats, Floats]:
    radii, slopes, _ = derivatives(curve, angles, _SLOPE_STEP)
    return radii, np.arctan2(slopes, radii)


def _angle_from_apex(slant: Floats, k: float) -> Floats:
    """The polar angle, from where its slant is zero, at which a patch of least energy has each slant."""
    tanh = np.sqrt((k + 1) / (k - 1)) * np.tan(slant / 2)
    return -np.arctanh(tanh.clip(-1 + 1e-15, 1 - 1e-15)) / np.sqrt(k**2 - 1)
