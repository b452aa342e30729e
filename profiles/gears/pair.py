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
from profiles.gears.blends import Blend, least_energy_patch, patched, smooth_patch
from profiles.gears.conjugate import FullRolling, Rolling, mate_curvature, rolled_length
from profiles.gears.pair_spec import TEETH, PairSpec
from profiles.gears.sector import SectorRolling, carried_on, end_margin
from profiles.gears.yoke_laws import USUAL_HARMONICS, best_law, best_limacon
from profiles.motion.speed_law import closed_speed, open_speed

_SETTLED = 1e-9  # of the size
_MOST_RESIZINGS = 40
_END_PITCHES = 2  # beyond the working arc, over which the end teeth are generated
_STRAIGHT = 2e-5  # curvature × centre distance, within which a curve counts as convex
_STEPS = np.linspace(0, 1, 2001)


@dataclass(frozen=True, eq=False)
class SolvedPair:
    """`unblended` is the pair before a blend. `optimised` is the curve or law that a yoke's optimisation found."""

    spec: PairSpec
    rolling: Rolling
    length: float  # once round the driver, or along its working arc
    unblended: FullRolling | None = None
    optimised: Limacon | str | None = None

    @cached_property
    def curves(self) -> tuple[PitchCurve, PitchCurve]:
        return self.rolling.pitch_curves()

    @property
    def corners(self) -> tuple[float, ...]:
        """The driver angles, within one lobe, at which a corner rolls."""
        return self.rolling.radius.corners if isinstance(self.rolling, FullRolling) else ()

    @property
    def lobes(self) -> tuple[int, int]:
        rolling = self.rolling
        return (rolling.radius.lobes, rolling.driven_lobes) if isinstance(rolling, FullRolling) else (1, 1)

    @property
    def teeth(self) -> tuple[int, int]:
        teeth = self.spec.teeth or 0
        return teeth, teeth + 1 if self.spec.sweep and teeth else teeth * self.lobes[1] // self.lobes[0]

    @property
    def module(self) -> float:
        return self.length / (np.pi * _pitches(self.spec))

    @property
    def convex(self) -> tuple[bool, bool]:
        """Whether the driver's and the driven pitch curve are convex. Of a sector, only the working arc counts."""
        rolling = self.rolling
        min_curvatures = rolling.curvatures(rolling.samples.clip(0, rolling.sweep)).min(axis=1)
        driver, driven = (min_curvatures * rolling.centre_distance > -_STRAIGHT).tolist()
        return driver, driven

    def other_blend(self) -> tuple[Blend, FullRolling] | None:
        """The blend of the other kind with the same least radius, where there is one."""
        blend, least = self.spec.blend, least_radius(self.rolling)
        if blend is None or self.unblended is None:
            return None
        with suppress(PitchlineError):
            other = Blend(min_radius=least) if blend.time else Blend(time=least / self.rolling.centre_distance)
            for _ in range(6):
                rolling = _blended(self.spec, self.unblended, other)
                if other.time is None or abs(least_radius(rolling) / least - 1) < 1e-3:
                    break
                other = Blend(time=other.time * least / least_radius(rolling))
            return other, _blended(self.spec, self.unblended, other)
        return None


def least_radius(rolling: Rolling) -> float:
    """Of either curve, convex or concave."""
    return float(1 / np.abs(rolling.curvatures(rolling.samples)).max())


def solve_pair(spec: PairSpec) -> SolvedPair:
    solved = _segment(spec) if spec.sweep else _full(spec)
    require_range("the centre distance", solved.rolling.centre_distance, 0.001)
    if spec.teeth:
        require_range("the module that results", round(solved.module, 6), 0.1, 50.8)
    return solved


def _full(spec: PairSpec) -> SolvedPair:
    rolling = _sized(spec, _from_law(spec) if spec.law else _from_curve(spec))
    optimised: Limacon | str | None = None
    if spec.yoke and spec.yoke.optimise == "limacon" and isinstance(spec.curve, Limacon):
        optimised = best_limacon(spec.curve, rolling, spec.yoke.window)
        rolling = _sized(spec, _from_curve(replace(spec, curve=optimised)))
    elif spec.yoke and spec.yoke.optimise == "free":
        speed, optimised = best_law(rolling, spec.yoke.window, int(spec.yoke.harmonics or USUAL_HARMONICS))
        free = _closing(spec, Lobed(_radius_for(speed, spec.internal, TURN), speed.lobes), rolling.driven_lobes)
        rolling = _sized(spec, free.scaled(rolling.centre_distance))
    if spec.blend is None:
        return SolvedPair(spec, rolling, rolling.length, None, optimised)
    with within("blend"):
        if not rolling.radius.corners:
            raise PitchlineError("the pitch curves have no corner to blend. Remove it.")
        blended = _blended(spec, rolling, spec.blend)
    return SolvedPair(spec, blended, blended.length, rolling, optimised)


def _from_law(spec: PairSpec) -> FullRolling:
    assert spec.law
    law = closed_speed(spec.law)
    return _closing(spec, Lobed(_radius_for(law.speed, spec.internal, TURN), law.speed.lobes), law.driven_lobes)


def _radius_for(speed: Radius, internal: bool, span: float) -> Radius:
    """At a centre distance of 1."""
    if internal and (speeds := speed(span * _STEPS)).max() > 0.98:
        raise PitchlineError(
            f"at driver angle {np.degrees(span * _STEPS[speeds.argmax()]):.1f}° the driven speed is "
            f"{speeds.max():.4g}, but an internal gear always turns more slowly than its driver. Keep it well under 1."
        )
    return lambda phi: 1 / (1 / speed(phi) + (-1 if internal else 1))


def _from_curve(spec: PairSpec) -> FullRolling:
    assert spec.curve
    ratio = spec.driven_teeth / spec.teeth if spec.driven_teeth and spec.teeth else spec.driven_lobes or 1
    if spec.module:
        length = np.pi * spec.module * _pitches(spec)
    elif spec.centre_distance:
        length = TURN * spec.centre_distance / (max(ratio - 1, 0.01) if spec.internal else 1 + ratio)
    else:
        length = spec.curve.rough_length() or 0.0
    for _ in range(_MOST_RESIZINGS):
        with within("curve"):
            radius = spec.curve.polar(length).rolled_from(np.pi * spec.internal)
        if isinstance(spec.curve, Circle) and spec.teeth and spec.driven_teeth:
            radius = replace(radius, lobes=spec.teeth // math.gcd(spec.teeth, spec.driven_teeth))
        rolling = _closing(spec, radius, _driven_lobes(spec, radius.lobes))
        factor = _factor(spec, rolling)
        # An eccentric circle without a radius keeps its offset, so its shape changes with its size.
        if not isinstance(spec.curve, Eccentric) or spec.curve.radius or abs(factor - 1) < _SETTLED:
            break
        length *= factor
    return rolling


def _driven_lobes(spec: PairSpec, lobes: int) -> int:
    _require_whole_lobes(spec, lobes)
    if not (spec.teeth and spec.driven_teeth):
        return spec.driven_lobes or lobes
    each = spec.teeth // lobes
    if spec.driven_teeth % each:
        raise PitchlineError(
            f"each lobe of the driver has {each} teeth, and so must each of its mate's, which {spec.driven_teeth} "
            f"`driven_teeth` do not allow. The nearest that do: {_multiples(spec.driven_teeth, each)}."
        )
    return spec.driven_teeth // each


def _require_whole_lobes(spec: PairSpec, lobes: int) -> None:
    if spec.teeth and spec.teeth % lobes:
        raise PitchlineError(
            f"{spec.teeth} teeth do not divide among the driver's {lobes} lobes. "
            f"The nearest counts that do: {_multiples(spec.teeth, lobes)}."
        )


def _multiples(count: int, step: int) -> str:
    return " and ".join(str(near) for near in (count - count % step, count - count % step + step) if near >= TEETH[0])


def _closing(spec: PairSpec, radius: Lobed, driven_lobes: int) -> FullRolling:
    _require_whole_lobes(spec, radius.lobes)
    if spec.teeth:
        require_range("the driven gear's tooth count", spec.teeth * driven_lobes // radius.lobes, *TEETH)
    return FullRolling.closing(radius, driven_lobes, spec.internal)


def _pitches(spec: PairSpec) -> int:
    """A segment has a tooth on each end of its working arc."""
    assert spec.teeth
    return spec.teeth - bool(spec.sweep)


def _factor(spec: PairSpec, rolling: FullRolling) -> float:
    if spec.module:
        return np.pi * spec.module * _pitches(spec) / rolling.length
    return spec.centre_distance / rolling.centre_distance if spec.centre_distance else 1.0


def _sized(spec: PairSpec, rolling: FullRolling) -> FullRolling:
    return rolling.scaled(_factor(spec, rolling))


def _blended(spec: PairSpec, sharp: FullRolling, blend: Blend) -> FullRolling:
    """A least radius holds at the final size, which the blend itself changes a little."""
    curve, distance, factor = sharp.radius, sharp.centre_distance, 1.0
    for _ in range(_MOST_RESIZINGS):
        if blend.min_radius:
            mate = partial(mate_curvature, centre_distance=distance, side=sharp.side)
            patches = [smooth_patch(curve, corner, blend.min_radius / factor, mate) for corner in curve.corners]
        else:
            timing = blend.time or 0, blend.speed or 1
            patches = [least_energy_patch(curve, corner, *timing).patch for corner in curve.corners]
        rolling = FullRolling.closing(patched(curve, patches), sharp.driven_lobes, sharp.internal)
        before, distance, factor = distance, rolling.centre_distance, _factor(spec, rolling)
        if blend.time or abs(distance / before - 1) < 1e-6:
            break
    return rolling.scaled(factor)


def _segment(spec: PairSpec) -> SolvedPair:
    assert spec.law and spec.sweep
    end = math.radians(spec.sweep)
    share = _radius_for(carried_on(open_speed(spec.law, end), 0, end), False, end)
    length = rolled_length(share, np.array([0, end]))
    distance = spec.centre_distance or np.pi * (spec.module or 0) * _pitches(spec) / length
    margin = end_margin(share, end, _END_PITCHES * length / _pitches(spec)) if spec.teeth else end / 100
    rolling = SectorRolling(lambda phi: distance * share(phi), distance, False, end, margin)
    return SolvedPair(spec, rolling, distance * length)
