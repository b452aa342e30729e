"""From what the designer states to two pitch curves at their final size."""

import math
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np

from profiles.base.errors import PitchlineError, require_range, within
from profiles.curves.lobed import TURN, Lobed, Radius
from profiles.curves.pitch_curve import PitchCurve
from profiles.curves.shapes import Circle, Eccentric, Limacon
from profiles.gears.basic_rack import MIN_MODULE
from profiles.gears.blends import Blend, least_energy_patch, patched, smooth_patch
from profiles.gears.conjugate import FullRolling, Rolling, mate_curvature, rolled_length
from profiles.gears.pair_spec import TEETH, PairSpec
from profiles.gears.sector import SectorRolling, carried_on, end_margin
from profiles.gears.yoke_laws import USUAL_HARMONICS, best_law, best_limacon
from profiles.motion.speed_law import closed_speed, open_speed

_MAX_RESIZINGS = 40  # of a pair whose shape depends on its size
_SETTLED = 1e-9  # of the size, when an eccentric circle's resizings stop
_OFFSET_ACCURACY = 0.001  # mm by which its offset may be out if they run out first
_BLEND_SETTLED = 1e-6  # of the centre distance, when a blend's resizings stop
_SAME_RADIUS = 1e-3  # of a blend's least radius, within which it counts as met
_MAX_BLEND_TRIES = 6  # at a `time` that gives the same radius as a `min_radius`
_MIN_CENTRE_DISTANCE = 0.001  # mm
_MAX_MODULE = 50.8  # mm; that of the coarsest diametral pitch
_MAX_INTERNAL_SPEED = 0.98  # of the driver's; at 1 the point of contact is infinitely far away
_MIN_RING_EXCESS = 0.01  # of the driver's size; only keeps the first guess at a ring's size finite
_END_PITCHES = 2  # beyond the working arc, over which the end teeth are generated
_MARGINS_PER_ARC = 100  # without teeth, the working arc is that many times each margin
_STRAIGHT = 2e-5  # curvature × centre distance, within which a curve counts as convex
_STEPS = np.linspace(0, 1, 2001)  # of a law's span, at which its speed is looked at


@dataclass(frozen=True, eq=False)
class SolvedPair:
    """Two pitch curves at their final size, and how they roll.

    `length` (mm) is once round the driver, or along a sector's working arc. `unblended` is the pair before a blend.
    `optimised` is the curve, or the formula of the law, that a yoke's optimisation found. `notes` are for the user.
    """

    spec: PairSpec
    rolling: Rolling
    length: float
    unblended: FullRolling | None = None
    optimised: Limacon | str | None = None
    notes: tuple[str, ...] = ()

    @cached_property
    def curves(self) -> tuple[PitchCurve, PitchCurve]:
        """The driver's pitch curve and its mate's, each about its own axis."""
        return self.rolling.pitch_curves()

    @property
    def corners(self) -> tuple[float, ...]:
        """The driver angles (radians), within one lobe, at which a corner rolls."""
        return self.rolling.radius.corners if isinstance(self.rolling, FullRolling) else ()

    @property
    def lobes(self) -> tuple[int, int]:
        """The number of lobes on the driver and on its mate. A sector counts as one."""
        rolling = self.rolling
        return (rolling.radius.lobes, rolling.driven_lobes) if isinstance(rolling, FullRolling) else (1, 1)

    @property
    def teeth(self) -> tuple[int, int]:
        """The number of teeth on the driver and on its mate, or zeros for pitch curves alone."""
        driver = self.spec.teeth
        if not driver:
            return 0, 0
        if self.spec.sweep:
            return driver, driver + 1
        driver_lobes, driven_lobes = self.lobes
        return driver, driver * driven_lobes // driver_lobes

    @property
    def module(self) -> float:
        """The module in mm. Only a pair with teeth has one."""
        return self.length / (np.pi * _pitches(self.spec))

    @property
    def convex(self) -> tuple[bool, bool]:
        """Whether the driver's and the driven pitch curve are convex. Of a sector, only the working arc counts."""
        rolling = self.rolling
        min_curvatures = rolling.curvatures(rolling.samples.clip(0, rolling.sweep)).min(axis=1)
        driver, driven = (min_curvatures * rolling.centre_distance > -_STRAIGHT).tolist()
        return driver, driven

    def other_blend(self) -> tuple[Blend, FullRolling] | None:
        """The blend of the other kind with about the same least radius, and its pair; or None if there is none."""
        if self.spec.blend is None or self.unblended is None:
            return None
        radius = least_radius(self.rolling)
        with suppress(PitchlineError):
            if self.spec.blend.time:
                other = Blend(min_radius=radius)
                return other, _blended(self.spec, self.unblended, other)
            return _timed_blend(self.spec, self.unblended, radius, radius / self.rolling.centre_distance)
        return None


def least_radius(rolling: Rolling) -> float:
    """The smallest radius of curvature of either pitch curve, convex or concave, in mm."""
    return float(1 / np.abs(rolling.curvatures(rolling.samples)).max())


def solve_pair(spec: PairSpec) -> SolvedPair:
    """The pitch curves that `spec` describes: closed, optimised, blended and scaled."""
    solved = _sector_pair(spec) if spec.sweep else _full_pair(spec)
    require_range("the centre distance", solved.rolling.centre_distance, _MIN_CENTRE_DISTANCE)
    if spec.teeth:
        require_range("the module that results", round(solved.module, 6), MIN_MODULE, _MAX_MODULE)
    return solved


def _full_pair(spec: PairSpec) -> SolvedPair:
    rolling = _sized(spec, _from_law(spec) if spec.law else _from_curve(spec))
    optimised: Limacon | str | None = None
    notes: tuple[str, ...] = ()
    if spec.yoke and spec.yoke.optimise == "limacon":
        assert isinstance(spec.curve, Limacon)
        optimised, notes = best_limacon(spec.curve, rolling, spec.yoke.window)
        rolling = _sized(spec, _from_curve(replace(spec, curve=optimised)))
    elif spec.yoke and spec.yoke.optimise == "free":
        speed, optimised, notes = best_law(rolling, spec.yoke.window, int(spec.yoke.harmonics or USUAL_HARMONICS))
        at_unit_distance = _from_speed(spec, speed, rolling.driven_lobes)
        rolling = _sized(spec, at_unit_distance.scaled(rolling.centre_distance))
    if spec.blend is None:
        return SolvedPair(spec, rolling, rolling.length, optimised=optimised, notes=notes)
    with within("blend"):
        if not rolling.radius.corners:
            raise PitchlineError("the pitch curves have no corner to blend. Remove it.", option="blend")
        blended = _blended(spec, rolling, spec.blend)
    return SolvedPair(spec, blended, blended.length, unblended=rolling, optimised=optimised, notes=notes)


def _sector_pair(spec: PairSpec) -> SolvedPair:
    assert spec.law and spec.sweep
    end = math.radians(spec.sweep)
    speed = carried_on(open_speed(spec.law, end), 0, end)
    unit_radius = _radius_for(speed, False, end)
    unit_length = rolled_length(unit_radius, np.array([0, end]))
    distance = spec.centre_distance or np.pi * (spec.module or 0) * _pitches(spec) / unit_length
    if spec.teeth:
        margin = end_margin(unit_radius, end, _END_PITCHES * unit_length / _pitches(spec))
    else:
        margin = end / _MARGINS_PER_ARC
    rolling = SectorRolling(lambda phi: distance * unit_radius(phi), distance, internal=False, end=end, margin=margin)
    return SolvedPair(spec, rolling, distance * unit_length)


def _from_law(spec: PairSpec) -> FullRolling:
    assert spec.law
    law = closed_speed(spec.law)
    return _from_speed(spec, law.speed, law.driven_lobes)


def _from_speed(spec: PairSpec, speed: Lobed, driven_lobes: int) -> FullRolling:
    """The pair with that driven speed, at a centre distance of 1."""
    return _closing(spec, Lobed(_radius_for(speed, spec.internal, TURN), speed.lobes), driven_lobes)


def _radius_for(speed: Radius, internal: bool, span: float) -> Radius:
    """The driver's radius that gives the driven `speed` over the angle `span`, at a centre distance of 1."""
    if internal:
        speeds = speed(span * _STEPS)
        if speeds.max() > _MAX_INTERNAL_SPEED:
            angle = span * _STEPS[speeds.argmax()]
            raise PitchlineError(
                f"at driver angle {np.degrees(angle):.1f}° the driven speed is {speeds.max():.4g}, but an internal "
                "gear always turns more slowly than its driver. Keep it well under 1.",
                driver_angle=angle,
            )
    side = -1 if internal else 1
    return lambda phi: 1 / (1 / speed(phi) + side)


def _from_curve(spec: PairSpec) -> FullRolling:
    """The pair on the driver's curve, not yet scaled."""
    length = _rough_length(spec)
    if not isinstance(spec.curve, Eccentric) or spec.curve.radius:
        return _from_curve_of_length(spec, length)
    # An eccentric circle without a radius keeps its offset, so its shape changes with its size.
    for _ in range(_MAX_RESIZINGS):
        rolling = _from_curve_of_length(spec, length)
        factor = _scale_factor(spec, rolling)
        if abs(factor - 1) < _SETTLED:
            break
        length *= factor
    if abs((factor - 1) * spec.curve.offset) > _OFFSET_ACCURACY:
        raise PitchlineError(
            f"no circle with an offset of {spec.curve.offset:g} mm was found for a pair of that size. "
            "Give a smaller `offset`, or the circle's `radius`.",
            option="offset",
        ).inside("curve")
    return rolling


def _rough_length(spec: PairSpec) -> float:
    """About how long the driver's curve will be."""
    assert spec.curve
    if spec.module:
        return np.pi * spec.module * _pitches(spec)
    if not spec.centre_distance:
        return spec.curve.rough_length() or 0.0
    ratio: float = spec.driven_lobes or 1
    if spec.teeth and spec.driven_teeth:
        ratio = spec.driven_teeth / spec.teeth
    distance_per_radius = max(ratio - 1, _MIN_RING_EXCESS) if spec.internal else 1 + ratio
    return TURN * spec.centre_distance / distance_per_radius


def _from_curve_of_length(spec: PairSpec, length: float) -> FullRolling:
    assert spec.curve
    first_contact = np.pi if spec.internal else 0.0
    with within("curve"):
        radius = spec.curve.polar(length).rolled_from(first_contact)
    if isinstance(spec.curve, Circle) and spec.teeth and spec.driven_teeth:  # a circle has any number of lobes
        radius = replace(radius, lobes=spec.teeth // math.gcd(spec.teeth, spec.driven_teeth))
    return _closing(spec, radius, _driven_lobes(spec, radius.lobes))


def _driven_lobes(spec: PairSpec, lobes: int) -> int:
    _require_whole_lobes(spec, lobes)
    if not (spec.teeth and spec.driven_teeth):
        return spec.driven_lobes or lobes
    per_lobe = spec.teeth // lobes
    if spec.driven_teeth % per_lobe:
        raise PitchlineError(
            f"each lobe of the driver has {per_lobe} teeth, and so must each of its mate's, which {spec.driven_teeth} "
            f"`driven_teeth` do not allow. The nearest that do: {_nearest_multiples(spec.driven_teeth, per_lobe)}.",
            option="driven_teeth",
            part="driven",
        )
    return spec.driven_teeth // per_lobe


def _require_whole_lobes(spec: PairSpec, lobes: int) -> None:
    if spec.teeth and spec.teeth % lobes:
        raise PitchlineError(
            f"{spec.teeth} teeth do not divide among the driver's {lobes} lobes. "
            f"The nearest counts that do: {_nearest_multiples(spec.teeth, lobes)}.",
            option="teeth",
            part="driver",
        )


def _nearest_multiples(count: int, step: int) -> str:
    below = count - count % step
    return " and ".join(str(near) for near in (below, below + step) if near >= TEETH[0])


def _closing(spec: PairSpec, radius: Lobed, driven_lobes: int) -> FullRolling:
    _require_whole_lobes(spec, radius.lobes)
    with within(part="driven"):
        if spec.teeth:
            require_range("the driven gear's tooth count", spec.teeth * driven_lobes // radius.lobes, *TEETH)
        return FullRolling.closing(radius, driven_lobes, spec.internal)


def _pitches(spec: PairSpec) -> int:
    """The number of pitches in the pair's `length`. A sector has a tooth on each end of its working arc."""
    assert spec.teeth
    return spec.teeth - 1 if spec.sweep else spec.teeth


def _scale_factor(spec: PairSpec, rolling: FullRolling) -> float:
    """The factor that brings a pair to the stated size."""
    if spec.module:
        return np.pi * spec.module * _pitches(spec) / rolling.length
    return spec.centre_distance / rolling.centre_distance if spec.centre_distance else 1.0


def _sized(spec: PairSpec, rolling: FullRolling) -> FullRolling:
    return rolling.scaled(_scale_factor(spec, rolling))


def _blended(spec: PairSpec, sharp: FullRolling, blend: Blend) -> FullRolling:
    """The pair with its corners rounded, at the stated size."""
    if blend.min_radius:
        return _blended_to_radius(spec, sharp, blend.min_radius)
    assert blend.time
    curve = sharp.radius
    patches = [least_energy_patch(curve, corner, blend.time, blend.speed or 1).patch for corner in curve.corners]
    return _sized(spec, FullRolling.closing(patched(curve, patches), sharp.driven_lobes, sharp.internal))


def _blended_to_radius(spec: PairSpec, sharp: FullRolling, min_radius: float) -> FullRolling:
    """The radius holds at the final size and centre distance, which the blend itself changes a little."""
    curve = sharp.radius
    distance = sharp.centre_distance
    factor = 1.0
    for _ in range(_MAX_RESIZINGS):
        mate = partial(mate_curvature, centre_distance=distance, side=sharp.side)
        patches = [smooth_patch(curve, corner, min_radius / factor, mate) for corner in curve.corners]
        rolling = FullRolling.closing(patched(curve, patches), sharp.driven_lobes, sharp.internal)
        change = abs(rolling.centre_distance / distance - 1)
        distance = rolling.centre_distance
        factor = _scale_factor(spec, rolling)
        if change < _BLEND_SETTLED:
            break
    if change > _SAME_RADIUS:
        raise PitchlineError(
            "a blend that wide changes the pair's size too much to settle. Lower `min_radius`.", option="min_radius"
        )
    return rolling.scaled(factor)


def _timed_blend(spec: PairSpec, sharp: FullRolling, radius: float, time: float) -> tuple[Blend, FullRolling]:
    """The blend by time whose least radius is about `radius`, from a first guess at its `time`."""
    for _ in range(_MAX_BLEND_TRIES):
        rolling = _blended(spec, sharp, Blend(time=time))
        if abs(least_radius(rolling) / radius - 1) < _SAME_RADIUS:
            return Blend(time=time), rolling
        time = time * radius / least_radius(rolling)
    return Blend(time=time), _blended(spec, sharp, Blend(time=time))
