"""From pitch curves to toothed gears."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import shapely

from profiles.base.errors import PitchlineError, require_range
from profiles.curves.pitch_curve import PitchCurve
from profiles.curves.shapes import Circle
from profiles.curves.track import Track
from profiles.gears.basic_rack import Rack
from profiles.gears.pair import SolvedPair
from profiles.gears.teeth import Teeth, cut_teeth
from profiles.gears.tooth_roots import Unformable
from profiles.geometry.plane import Floats, Indices, to_xy
from profiles.parts.features import Body
from profiles.parts.part import PartGeometry, with_mark
from profiles.parts.pieces import ArcPiece, Piece

NAMES = "driver", "driven"

_RIM_WALL = 3.0  # modules, unless a rim is given
_MOST_BACKLASH = 0.5  # modules


@dataclass(frozen=True, eq=False)
class Gear:
    part: PartGeometry
    teeth: Teeth
    rack: Rack


class Engagements(NamedTuple):
    """The sides that meet. The driver's tooth number k is at the pitch point after k pitches."""

    driver: Indices
    driven: Indices


def engagements(driver: Teeth, driven: Teeth, number: Indices, hand: int) -> Engagements:
    def side(teeth: Teeth, pitches: Indices | Floats) -> Indices:
        tooth = np.rint(pitches - teeth.centres[0] / (np.pi * teeth.module)).astype(np.intp) % len(teeth.centres)
        return 2 * tooth + (hand > 0)

    return Engagements(side(driver, -number), side(driven, number.astype(float) - hand / 2))


def round_gear(name: str, count: int, module: float, rack: Rack, body: Body) -> Gear:
    """With a tooth on the +x axis."""
    _require_backlash(rack, module)
    curve = Circle().sized(np.pi * module * count, 0).curve
    try:
        teeth = cut_teeth(
            Track(curve), np.pi * module * np.arange(float(count)), module, rack, rack.profile_shift
        ).blunted()
        return Gear(_part(name, curve, teeth, teeth.outline(), body), teeth, rack)
    except Unformable:
        raise PitchlineError(
            f"undercut leaves nothing of {count} teeth of this form. Use more teeth, or more profile shift."
        ) from None


def pair_teeth(solved: SolvedPair, rack: Rack) -> list[Teeth]:
    """At driver angle zero, a tooth of the driver stands in a gap of its mate."""
    module, closed = solved.module, not solved.spec.sweep
    _require_backlash(rack, module)
    first, second = (np.arange(float(count)) for count in solved.teeth)
    pitches = first if closed else first - first[-1], second + (0.5 if closed else -0.5)
    tracks = Track(solved.curves[0]), Track(solved.curves[1], clockwise=solved.spec.internal)
    driver, driven = (
        cut_teeth(track, np.pi * module * at, module, rack, shift * rack.profile_shift)
        for track, at, shift in zip(tracks, pitches, (1, -1), strict=True)
    )
    return _cleared(driver, driven, closed)


def pair_gears(
    solved: SolvedPair, rack: Rack, both: list[Teeth], bodies: tuple[Body, Body], hub: float | None
) -> tuple[Gear, Gear]:
    """Each has a mark where they touch at driver angle zero."""
    module, gears = solved.module, []
    for name, curve, teeth, body in zip(NAMES, solved.curves, both, bodies, strict=True):
        outline = teeth.outline(closed=not solved.spec.sweep)
        if solved.spec.sweep:
            outline += _back(teeth, outline, body, hub)
        part = _part(name, curve, teeth, outline, body)
        if solved.spec.internal and name == NAMES[1]:
            reach = np.abs(part.contour.start).max() + _RIM_WALL * module
            ring = replace(body, bore=0, rim=body.rim or float(np.ceil(2 * reach)))
            part = part.changed(body=ring, tooth_positions=curve.length - teeth.centres[::-1])
        point, tangent, _ = teeth.track.frame(np.zeros(()))
        part = with_mark(part, complex(point + 1j * tangent * teeth.dedendum), complex(1j * tangent), module + 1e-6)
        gears.append(Gear(part, teeth, rack))
    return gears[0], gears[1]


def _require_backlash(rack: Rack, module: float) -> None:
    require_range("backlash, in mm,", rack.backlash, 0, round(_MOST_BACKLASH * module, 3))


def _cleared(driver: Teeth, driven: Teeth, closed: bool) -> list[Teeth]:
    """No tip may reach past the end of its mate's flank, unless the rack has undercut room for it there."""
    pair, number = (driver, driven), np.arange(max(len(driver.centres), len(driven.centres) * closed))
    limits = [np.full(len(teeth.top), np.inf) for teeth in pair]
    for hand in (-1, 1):
        sides = engagements(driver, driven, number, hand)
        for own in (0, 1):
            mate, facing = pair[1 - own].roots, sides[1 - own]
            room = pair[own].within_rack[sides[own]] & mate.generated[facing] & (mate.undercut[facing] > 0)
            np.minimum.at(limits[own], sides[own], np.where(room, np.inf, -mate.low[facing]))
    return [teeth.lowered(limit).blunted() for teeth, limit in zip(pair, limits, strict=True)]


def _back(teeth: Teeth, toothed: list[Piece], body: Body, hub: float | None) -> list[Piece]:
    """From a segment's last root to its first: tangents to the hub, or one straight line where that clears it."""
    start, end = toothed[-1].trace(np.ones(1))[0][0], toothed[0].trace(np.zeros(1))[0][0]
    floors, tangents, _ = teeth.track.frame(teeth.roots.floor)
    nearest = np.abs(floors + 1j * tangents * teeth.dedendum).min()
    if hub is not None:
        require_range("hub", hub, 0.1, np.floor(19 * nearest) / 10)
    boss = max(body.bore, body.features.hub_diameter or 0)
    radius = hub / 2 if hub else min(max(body.bore, boss / 2 + 2 * teeth.module, 0.3 * nearest), 0.95 * nearest)
    leaves, arrives = np.arccos(radius / abs(start)), np.arccos(radius / abs(end))
    if (wrap := np.angle(end / start) % (2 * np.pi) - leaves - arrives) < 0.01:
        return [ArcPiece("back", start, end)]
    first, middle, last = radius * np.exp(1j * (np.angle(start) + leaves + wrap * np.array([0, 0.5, 1])))
    arcs = [(first, last)] if wrap < 3 else [(first, middle), (middle, last)]
    round_hub = (ArcPiece("back", *ends, np.tan(wrap / len(arcs) / 4)) for ends in arcs)
    return [ArcPiece("back", start, first), *round_hub, ArcPiece("back", last, end)]


def _part(name: str, curve: PitchCurve, teeth: Teeth, outline: list[Piece], body: Body) -> PartGeometry:
    try:
        part = PartGeometry(name, curve, tuple(outline), teeth.centres, body)
        ring = shapely.Polygon(to_xy(part.contour.polyline(0.002 * teeth.module).round(9)))
    except PitchlineError:
        raise Unformable(curve.tightest[0]) from None
    # Teeth that each fit the curve can still be cut off, or run into each other.
    if not ring.is_valid:
        raise Unformable(curve.tightest[0])
    return part
