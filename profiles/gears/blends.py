"""Rounding off the corners of a lobed curve."""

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
_ACROSS = np.linspace(0, 1, 401)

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
            raise PitchlineError("`speed` has no effect without a `time`. Remove it.")
        for name in ("time", "speed", "min_radius"):
            if getattr(self, name) is not None:
                require_range(name, getattr(self, name), 1e-6, 100_000)


class Patch(NamedTuple):
    """The `radius` that takes the place of a curve between two angles."""

    first: float
    last: float
    radius: Radius


class EnergyPatch(NamedTuple):
    """With the constants of Zhang and Fan, and the slant μ at the first join."""

    patch: Patch
    f1: float
    f2: float
    slant: float


def patched(curve: Lobed, patches: list[Patch]) -> Lobed:
    def radius(angle: Floats) -> Floats:
        values = curve(angle)
        for first, last, patch in patches:
            at = first + (angle - first) % curve.period
            values = np.where(at < last, patch(np.minimum(at, last)), values)
        return values

    ends = [end % curve.period for patch in patches for end in patch[:2]]
    return Lobed(radius, curve.lobes, (*curve.joints, *ends))


def room(curve: Lobed) -> float:
    """The most that a blend may take from each side of a corner."""
    return 0.49 * float(np.diff(curve.corners, append=curve.corners[0] + curve.period).min())


def least_energy_patch(curve: Lobed, corner: float, time: float, speed: float) -> EnergyPatch:
    """With k = f2 / (ω f1), the blend is r² = c (k − sec μ) and dθ/dμ = 1 / (2 − 2k cos μ)."""
    where, travel = f"the corner at driver angle {np.degrees(corner):.1f}°", time * speed
    kink = -float(np.diff(_slants(curve, corner + _NARROWEST * np.array([-1, 1]))[1])[0])
    if kink < 0:
        raise PitchlineError(f"{where} is concave, and a `time` blends only convex ones. Give a `min_radius` instead.")
    if travel < 2 * _NARROWEST:
        raise PitchlineError(f"the blend is too short. Give a `time` of at least {2 * _NARROWEST / speed:.3g}.")

    def solved(unknowns: Floats) -> tuple[Floats, Floats, Floats, float]:
        ends = corner + travel * np.exp(unknowns[:2].clip(-9, 9)) * [-1, 1]
        radii, slants = _slants(curve, ends)
        return ends, radii, slants, float(1 / np.cos(slants).min() + np.exp(unknowns[2].clip(-20, 20)))

    def misses(unknowns: Floats) -> Floats:
        ends, radii, slants, k = solved(unknowns)
        sizes, width = radii**2 / (k - 1 / np.cos(slants)), np.ptp(ends)
        taken = k * width + np.diff(np.arcsinh(np.tan(slants)))[0] / 2
        turned = np.diff(_angle(slants, k))[0]
        return np.array([np.log(sizes[1] / sizes[0]), turned - width, taken - travel]) / travel

    found = root(misses, np.log([0.47, 0.47, kink / (2 * travel)]), tol=1e-12)
    ends, radii, slants, k = solved(found.x)
    if not np.abs(found.fun).max() < 1e-7 or np.abs(ends - corner).max() > room(curve):
        raise PitchlineError(f"no blend of {where} takes a time of {time:g}. Give a shorter `time`.")
    size, origin = radii[0] ** 2 / (k - 1 / np.cos(slants[0])), ends[0] - _angle(slants, k)[0]

    def radius(angle: Floats) -> Floats:
        slant = 2 * np.arctan(np.tanh((origin - angle) * np.sqrt(k**2 - 1)) * np.sqrt((k - 1) / (k + 1)))
        return np.sqrt(size * (k - 1 / np.cos(slant)))

    return EnergyPatch(Patch(ends[0], ends[1], radius), -size * speed, -size * k * speed**2, slants[0])


def smooth_patch(curve: Lobed, corner: float, least: float, mate: MateCurvature) -> Patch:
    """The narrowest quintic, matched in curvature at both ends, that gives both gears the `least` radius."""

    def quintic(half: float) -> BPoly:
        ends = corner + np.array([-half, half])
        return BPoly.from_derivatives(ends, np.transpose(derivatives(curve, ends, _NARROWEST / 4)))

    def spare(half: float) -> float:
        blend = quintic(half)
        radius, slope, bend = (blend(corner + half * (2 * _ACROSS - 1), order) for order in range(3))
        own = polar_curvature(radius, slope, bend)
        return float(1 / np.abs([own, mate(radius, slope, own)]).max() - least)

    halves = np.geomspace(_NARROWEST, room(curve), 16)
    spares = np.array([spare(half) for half in halves])
    if spares.max() < 0:
        raise PitchlineError(
            f"no blend of the corner at driver angle {np.degrees(corner):.1f}° is that wide. "
            f"Lower `min_radius` to under {np.floor(95 * (spares.max() + least) / least):.0f} % of what it is."
        )
    enough = int((spares >= 0).argmax())
    half = brentq(spare, halves[enough - 1], halves[enough]) if enough else halves[0]
    return Patch(corner - half, corner + half, quintic(half))


def _slants(curve: Lobed, angles: Floats) -> tuple[Floats, Floats]:
    radii, slopes, _ = derivatives(curve, angles, 1e-5)
    return radii, np.arctan2(slopes, radii)


def _angle(slant: Floats, k: float) -> Floats:
    return -np.arctanh((np.sqrt((k + 1) / (k - 1)) * np.tan(slant / 2)).clip(-1 + 1e-15, 1 - 1e-15)) / np.sqrt(k**2 - 1)
