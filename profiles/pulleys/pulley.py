"""From a curve and a belt to a checked pulley."""

from dataclasses import dataclass, replace

import numpy as np
import shapely

from profiles.base.checks import Check, at_least, at_most
from profiles.base.errors import PitchlineError, require_count
from profiles.curves.convexity import check_hollow
from profiles.curves.pitch_curve import PitchCurve
from profiles.curves.source import CurveSource, SizedCurve
from profiles.geometry.plane import Floats, at_polar, to_xy
from profiles.parts.features import Body
from profiles.parts.part import PartGeometry
from profiles.parts.pieces import ArcPiece
from profiles.parts.toothing import ToothedOutline
from profiles.pulleys.belt_fit import belt_fit, check_fit, tooth_entry
from profiles.pulleys.belts import Belt
from profiles.pulleys.grooves import grooved_outline, too_tight

TEETH = 3, 1000  # least, most
_TIP_SHARES = 1, 0.5  # of the tip radius: a bend that has failed its check still gets an outline to look at
_LARGE_ALLOWANCE = 1.0  # per cent
_NOTABLE_SCALING = 0.5  # per cent


@dataclass(frozen=True, eq=False)
class Pulley(ToothedOutline):
    """A grooved pulley or a plain roller, before it has its body."""

    toothing: Belt

    @property
    def belt(self) -> Belt:
        """The belt, with the rim and the grooves of this pulley."""
        return self.toothing


def require_teeth(teeth: int) -> None:
    require_count("teeth", teeth, *TEETH)


def design_pulley(name: str, source: CurveSource, belt: Belt, teeth: int, body: Body) -> Pulley:
    """Scale the curve to whole teeth and groove it, from its start."""
    return groove_pulley(name, source.sized(teeth * belt.pitch, belt.on(teeth).rim_inset), belt, body, 0.0)


def groove_pulley(name: str, sized: SizedCurve, belt: Belt, body: Body, first_groove: float) -> Pulley:
    """Groove a curve that is whole teeth long, from the arc length `first_groove`."""
    curve, teeth = sized.curve, round(sized.curve.length / belt.pitch)
    plain, belt = belt.with_fit(0, 0), belt.on(teeth)
    checks = (*sized.checks, *check_scale(sized, teeth), check_hollow(curve.spline), _check_bend(curve, belt))
    positions = first_groove + np.arange(teeth, dtype=np.float64) * belt.pitch
    for share in _TIP_SHARES if checks[-1].status == "fail" else _TIP_SHARES[:1]:
        sharper = replace(belt, grooves=tuple(replace(f, tip_radius=share * f.tip_radius) for f in belt.grooves))
        try:
            part = _grooved(name, curve, sharper, positions, body)
            break
        except PitchlineError as error:
            refusal = error
    else:
        raise refusal
    fit = belt_fit(part, belt)
    if belt.advised_clearance and not belt.clearance:
        note = (
            f"The groove is the belt's own tooth. If it seats tightly, add {belt.advised_clearance:g} mm of clearance."
        )
        sized = replace(sized, notes=(*sized.notes, note))
    if belt.allowance:
        share = 100 * abs(belt.allowance) * np.pi / curve.length
        problem = (
            f"Unless making the part takes the allowance up, the belt's pitch is {share:.1f} % off and it will climb."
        )
        checks += (at_most("allowance on the diameter", share, _LARGE_ALLOWANCE, problem, "%", "warn"),)
    return Pulley(part, belt, sized, (*checks, check_fit(fit, part, plain)), tooth_entry(fit, part, belt))


def _grooved(name: str, curve: PitchCurve, belt: Belt, positions: Floats, body: Body) -> PartGeometry:
    if curve.min_radius <= belt.rim_inset + max(form.tip_radius for form in belt.grooves):
        raise too_tight(curve.tightest[0], curve, belt)
    part = PartGeometry(name, curve, grooved_outline(curve, belt, positions), positions, body)
    # Grooves that each fit the rim can still run into each other under it.
    if not shapely.LinearRing(to_xy(part.contour.polyline(0.001).round(9))).is_simple:
        raise too_tight(curve.tightest[0], curve, belt)
    return part


def plain_roller(name: str, sized: SizedCurve, belt: Belt, body: Body) -> Pulley:
    """A roller whose circle `sized` is the cord line of a belt that runs on its back."""
    radius = sized.curve.min_radius - belt.back
    halves = ArcPiece("tip", radius, -radius, 1), ArcPiece("tip", -radius, radius, 1)
    return Pulley(
        PartGeometry(name, sized.curve, halves, np.zeros(0), body), belt, sized, (_check_bend(sized.curve, belt),)
    )


def check_scale(sized: SizedCurve, teeth: int) -> tuple[Check, ...]:
    if sized.given_length is None:
        return ()
    natural = teeth * sized.given_length / sized.curve.length
    advice = (
        f"The nearest fit at the given size is {round(natural)} teeth."
        if round(natural) != teeth
        else f"At the given size it is {natural:.2f} teeth long, so no other count fits better."
    )
    problem = f"The curve was scaled by {sized.scale:.5g} to carry {teeth} teeth. {advice}"
    return (at_most("scaling to whole teeth", abs(sized.scale - 1) * 100, _NOTABLE_SCALING, problem, "%", "warn"),)


def _check_bend(curve: PitchCurve, belt: Belt) -> Check:
    local_teeth = round(2 * np.pi * curve.min_radius / belt.pitch, 2)
    where = "" if curve.circle else f" near {at_polar(curve.tightest[0])},"
    problem = (
        f"The belt bends{where} to a radius of {curve.min_radius:.2f} mm, as on a round pulley of {local_teeth:g} "
        f"teeth; {belt.name} needs {belt.least_teeth}. Use more teeth, a rounder curve or a finer belt."
    )
    return at_least("tooth count at the tightest bend", local_teeth, belt.least_teeth, problem, "teeth")
