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

TEETH = 3, 1000  # the range of a pulley's or a sprocket's tooth count

_SHARPER_TIPS = 0.5  # of the tip radius, for a bend that has failed its check and has no room for the whole radius
_LARGE_ALLOWANCE = 1.0  # per cent of the pitch diameter; more is a warning
_NOTABLE_SCALING = 0.5  # per cent of the given size; more is a warning
_OUTLINE_ACCURACY = 0.001  # mm, of the polygon that shows whether grooves cross


@dataclass(frozen=True, eq=False)
class Pulley(ToothedOutline):
    """A grooved pulley or a plain roller, before it has its body."""

    toothing: Belt

    @property
    def belt(self) -> Belt:
        """The belt, with the rim and the grooves of this pulley."""
        return self.toothing


def require_teeth(teeth: int) -> None:
    """Refuse a tooth count that is no whole number within `TEETH`."""
    require_count("teeth", teeth, *TEETH)


def design_pulley(name: str, source: CurveSource, belt: Belt, teeth: int, body: Body) -> Pulley:
    """Scale the curve to whole teeth and groove it, with the first groove at its start."""
    sized = source.sized(teeth * belt.pitch, belt.on(teeth).rim_inset)
    return groove_pulley(name, sized, belt, body, 0.0)


def groove_pulley(name: str, sized: SizedCurve, belt: Belt, body: Body, first_groove: float) -> Pulley:
    """Groove a curve that is whole teeth long, from the arc length `first_groove`."""
    curve = sized.curve
    teeth = round(curve.length / belt.pitch)
    standard_belt = belt.with_fit(0, 0)
    belt = belt.on(teeth)
    bend = _check_bend(curve, belt)
    checks = [*sized.checks, *check_scale(sized, teeth), check_hollow(curve.spline), bend]
    positions = first_groove + np.arange(teeth, dtype=np.float64) * belt.pitch
    try:
        part = _grooved(name, curve, belt, positions, body)
    except PitchlineError:
        if bend.status != "fail":
            raise
        # The design has failed anyway, and an outline to look at helps to mend it.
        part = _grooved(name, curve, _with_sharper_tips(belt), positions, body)
    fit = belt_fit(part, belt)
    if belt.allowance:
        checks.append(_check_allowance(curve, belt))
    checks.append(check_fit(fit, part, standard_belt))
    sized = replace(sized, notes=(*sized.notes, *_groove_notes(belt)))
    return Pulley(part, belt, sized, tuple(checks), tooth_entry(fit, part, belt))


def plain_roller(name: str, sized: SizedCurve, belt: Belt, body: Body) -> Pulley:
    """A roller without teeth, whose circle `sized` is the cord line of a belt that runs on its back."""
    radius = sized.curve.min_radius - belt.back
    halves = ArcPiece("tip", radius, -radius, 1), ArcPiece("tip", -radius, radius, 1)
    part = PartGeometry(name, sized.curve, halves, np.zeros(0), body)
    return Pulley(part, belt, sized, (_check_bend(sized.curve, belt),))


def check_scale(sized: SizedCurve, teeth: int) -> tuple[Check, ...]:
    """Warn if a curve was scaled much to carry whole teeth. A curve that was given no size has no such check."""
    if sized.given_length is None:
        return ()
    given_teeth = teeth * sized.given_length / sized.curve.length
    if round(given_teeth) != teeth:
        advice = f"The nearest fit at the given size is {round(given_teeth)} teeth."
    else:
        advice = f"At the given size it is {given_teeth:.2f} teeth long, so no other count fits better."
    problem = f"The curve was scaled by {sized.scale:.5g} to carry {teeth} teeth. {advice}"
    per_cent = abs(sized.scale - 1) * 100
    return (
        at_most(
            "scaling to whole teeth",
            per_cent,
            _NOTABLE_SCALING,
            problem,
            unit="%",
            otherwise="warn",
            code="scaling-to-whole-teeth",
        ),
    )


def _grooved(name: str, curve: PitchCurve, belt: Belt, positions: Floats, body: Body) -> PartGeometry:
    if curve.min_radius <= belt.rim_inset + max(form.tip_radius for form in belt.grooves):
        raise too_tight(curve.tightest[0], curve, belt)
    part = PartGeometry(name, curve, grooved_outline(curve, belt, positions), positions, body)
    # Grooves that each fit the rim can still run into each other under it.
    if not shapely.LinearRing(to_xy(part.contour.polyline(_OUTLINE_ACCURACY).round(9))).is_simple:
        raise too_tight(curve.tightest[0], curve, belt)
    return part


def _with_sharper_tips(belt: Belt) -> Belt:
    grooves = (replace(form, tip_radius=_SHARPER_TIPS * form.tip_radius) for form in belt.grooves)
    return replace(belt, grooves=tuple(grooves))


def _groove_notes(belt: Belt) -> list[str]:
    advised = belt.advised_clearance
    if advised and not belt.clearance:
        return [f"The groove is the belt's own tooth. If it seats tightly, add {advised:g} mm of clearance."]
    return []


def _check_allowance(curve: PitchCurve, belt: Belt) -> Check:
    per_cent = 100 * abs(belt.allowance) * np.pi / curve.length
    problem = (
        f"Unless making the part takes the allowance up, the belt's pitch is {per_cent:.1f} % off and it will climb."
    )
    return at_most(
        "allowance on the diameter",
        per_cent,
        _LARGE_ALLOWANCE,
        problem,
        unit="%",
        otherwise="warn",
        code="allowance-on-the-diameter",
    )


def _check_bend(curve: PitchCurve, belt: Belt) -> Check:
    local_teeth = round(2 * np.pi * curve.min_radius / belt.pitch, 2)
    where = None if curve.circle else curve.tightest[0]
    place = "" if where is None else f" near {at_polar(where)},"
    problem = (
        f"The belt bends{place} to a radius of {curve.min_radius:.2f} mm, as on a round pulley of {local_teeth:g} "
        f"teeth; {belt.name} needs {belt.least_teeth}. Use more teeth, a rounder curve or a finer belt."
    )
    return at_least(
        "tooth count at the tightest bend",
        local_teeth,
        belt.least_teeth,
        problem,
        "teeth",
        code="tooth-count-at-the-tightest-bend",
        where=where,
    )
