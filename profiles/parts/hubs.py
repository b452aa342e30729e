"""A hub and its set screws, at the sizes that were asked for or the usual ones."""

import numpy as np

from profiles.base.errors import PitchlineError
from profiles.parts.features import THREADS
from profiles.parts.flanges import edge_points
from profiles.parts.part import Hub, PartGeometry, thread_diameter
from profiles.parts.toothing import Rim
from profiles.parts.walls import MIN_WALL, THIN_WALL

# The largest bore, in mm, for which each screw is the usual one.
_USUAL_SCREWS = (4, "M2"), (6.5, "M3"), (10, "M4"), (15, "M5"), (22, "M6"), (32, "M8"), (np.inf, "M10")
_LENGTH_PER_BORE = 0.8  # a usual hub is at least that long
_LENGTH_PER_SCREW = 2  # and at least that many diameters of its screw
_LENGTH_WITHOUT_SCREWS = 5  # mm; or without screws, at least that long
_MAX_DRILL_SHARE = 0.95  # of the width that the bore has for each screw; a wider hole would run out at its sides
_OUTLINE_ACCURACY = 0.01  # mm


def sized_hub(part: PartGeometry, rim: Rim) -> Hub | None:
    """The hub that the part's features ask for, or None. It is refused if it, or its screws, cannot be made."""
    features, bore = part.body.features, part.body.bore
    diameter = features.hub_diameter
    if diameter is None:
        return None
    _require_room(part, rim, diameter)
    count = int(features.set_screws)
    screw = features.screw or next(name for largest_bore, name in _USUAL_SCREWS if bore <= largest_bore)
    size = thread_diameter(screw)
    under_flange = part.flanges.thickness if part.flanges and not part.flanges.fused else 0.0
    shortest = _LENGTH_PER_SCREW * size if count else _LENGTH_WITHOUT_SCREWS
    length = features.hub_length or under_flange + float(np.ceil(max(_LENGTH_PER_BORE * bore, shortest)))
    if not count:
        return Hub(diameter, length)

    if length - under_flange < size + 2 * MIN_WALL:
        raise PitchlineError(
            f"{screw} set screws break out of a hub {length:g} mm long. "
            f"Make `hub_length` {under_flange + size + 2 * THIN_WALL:g} or more.",
            option="hub_length",
        )
    drill = size - THREADS[screw]
    spacing = 2 * np.pi / (3 if count == 3 else 4)
    share_of_bore = np.sin(spacing / 2) if count > 1 else 1
    if drill >= _MAX_DRILL_SHARE * bore * share_of_bore:
        raise PitchlineError(
            f"{screw} set screws are too large for a bore of {bore:g} mm. Name a smaller `screw`.", option="screw"
        )
    directions = np.exp(1j * (np.radians(features.key_direction) - spacing * np.arange(count))).round(12)
    return Hub(diameter, length, screw, drill, tuple(directions.tolist()))


def _require_room(part: PartGeometry, rim: Rim, diameter: float) -> None:
    """A hub must stand on whole metal: inside the teeth or on a fused flange. Or, where it may, it covers the teeth."""
    if part.body.rim:
        raise PitchlineError("a ring has no metal on its axis for a hub. Remove `hub_diameter`.", option="hub_diameter")
    root_radius = -float(part.contour.signed_distance(np.zeros(1, complex))[0][0])
    largest = 2 * root_radius - 2 * MIN_WALL
    if rim.hub_inset is not None:
        largest = min(largest, 2 * (np.abs(edge_points(part, 0)).min() - rim.hub_inset))
    if diameter <= largest or part.fused_flanges:
        return
    allowed = f"under {np.floor(10 * largest) / 10:g} mm"
    if rim.hub_inset is None and not part.flanges:
        covering = 2 * np.abs(part.contour.polyline(_OUTLINE_ACCURACY)).max() + 2 * MIN_WALL
        if diameter >= covering:
            return
        allowed += f", or over {np.ceil(10 * covering) / 10:g}"
    obstacle = "the separate flange" if part.flanges else "the teeth, or what meshes with them"
    raise PitchlineError(
        f"a hub of {diameter:g} mm runs into {obstacle}. Keep `hub_diameter` {allowed}.", option="hub_diameter"
    )
