"""Giving a toothed outline its body: flanges, a hub and holes, with the checks that they leave enough metal."""

import numpy as np

from profiles.base.checks import Check, at_most
from profiles.base.errors import PitchlineError
from profiles.parts.bores import size_over_flat
from profiles.parts.flanges import edge_points, loose_flanges, sized_flanges
from profiles.parts.hubs import sized_hub
from profiles.parts.mass import moments
from profiles.parts.part import Hole, HoleKind, PartGeometry
from profiles.parts.toothing import Rim
from profiles.parts.walls import check_bore, check_rim, check_thinnest_wall, has_room_for_mark, refuse_collisions
from profiles.parts.web import balanced_holes, lightening_holes

_BALANCED = 0.002  # mm from the axis to the centre of mass, within which a part counts as balanced


def with_body(part: PartGeometry, rim: Rim) -> tuple[PartGeometry, tuple[Check, ...]]:
    """The part with all that its features ask for, and the checks of that body. Features that collide are refused.

    Any holes that the part has already are timing marks. A mark gives way to the hub and the bolts, and the holes in
    the web give way to the mark.
    """
    features = part.body.features
    marks = part.holes
    checks = [check_rim(part) if part.body.rim else check_bore(part)]
    if features.flanges:
        if rim.flange_height is None:
            raise PitchlineError(
                "flanges would run into what meshes with these teeth. Remove `flanges`.", option="flanges"
            )
        part = part.changed(flanges=sized_flanges(part, rim.tips, rim.flange_height))
    part = part.changed(hub=sized_hub(part, rim), holes=_bolt_holes(part))
    refuse_collisions(part)
    part = part.with_holes(*(mark for mark in marks if has_room_for_mark(part, mark)))
    part = _with_web_holes(part)
    refuse_collisions(part)
    checks.append(check_thinnest_wall(part))
    if features.balance:
        checks.append(_check_balance(part))
    return part, tuple(check for check in checks if check is not None)


def body_notes(part: PartGeometry) -> list[str]:
    """What the user should know about a finished body: sizes that were assumed, and work that is left."""
    features = part.body.features
    notes = []
    if features.bore_shape == "d" and features.flat is None:
        size = size_over_flat(part.body)
        notes.append(f"The bore is taken as {size:.4g} mm over its flat. If your shaft differs, give `flat`.")
    if part.hub and part.hub.screw:
        notes.append(f"The set screws' holes are Ø{part.hub.drill:g}: tap them {part.hub.screw}.")
    return notes


def overhang(part: PartGeometry) -> float:
    """How far a part's flanges or its hub can stand outside its pitch curve, in mm."""
    flanges = part.flanges.reach if part.flanges else 0.0
    hub = part.hub.diameter / 2 - np.abs(edge_points(part, 0)).min() if part.hub else 0.0
    return max(flanges, hub, 0.0)


def _bolt_holes(part: PartGeometry) -> tuple[Hole, ...]:
    features = part.body.features
    if not features.bolts:
        return ()
    assert features.bolt_circle and features.bolt_hole
    directions = np.exp(2j * np.pi * np.arange(features.bolts) / features.bolts)
    centres = (directions * features.bolt_circle / 2).round(9).tolist()
    return tuple(Hole(centre, features.bolt_hole, HoleKind.BOLT) for centre in centres)


def _with_web_holes(part: PartGeometry) -> PartGeometry:
    """The part with its lightening and balancing holes."""
    features = part.body.features
    resizable: list[Hole] = []
    if features.lightening_diameter:  # holes of a given size keep it
        part = part.with_holes(*lightening_holes(part))
    elif features.lightening:
        resizable = lightening_holes(part)
    lightened = part.with_holes(*resizable)
    if not features.balance or abs(_centre_of_mass(lightened)) <= _BALANCED / 2:
        return lightened
    flange_thickness = part.flanges.thickness if part.flanges else 0
    depth = part.body.width + 2 * flange_thickness
    _, unbalance = _assembled_moments(part)
    return part.with_holes(*balanced_holes(part, resizable, unbalance, depth))


def _check_balance(part: PartGeometry) -> Check:
    centre = _centre_of_mass(part)
    problem = "The heavy side has no room for more holes. Add a counterweight, or leave the web more room."
    return at_most(
        "centre of mass off the axis",
        abs(centre),
        _BALANCED,
        problem,
        otherwise="warn",
        code="centre-of-mass-off-the-axis",
        where=centre,
    )


def _centre_of_mass(part: PartGeometry) -> complex:
    volume, first_moment = _assembled_moments(part)
    return first_moment / volume


def _assembled_moments(part: PartGeometry) -> tuple[float, complex]:
    """The volume and the first moment of a part together with its separate flanges."""
    each = [moments(part), *(moments(flange) for flange, _ in loose_flanges(part))]
    return sum(piece.volume for piece in each), sum(piece.first for piece in each)
