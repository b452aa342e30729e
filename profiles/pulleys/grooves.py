"""Belt grooves on any convex pitch curve.

A groove stands on the curve's normal. Its floor, root arcs and flanks are those of its form; each tip arc then
slides along its flank until it touches the true rim.
"""

from typing import NamedTuple

import numpy as np

from profiles.base.errors import PitchlineError
from profiles.curves.pitch_curve import PitchCurve
from profiles.geometry.plane import Floats, Mask, Vectors, at_polar, dot, unit
from profiles.parts.pieces import ArcPiece, Parallel, Piece
from profiles.pulleys.belts import Belt

_MAX_NEWTON_STEPS = 12
_MAX_STEP = 0.25  # pitches that one step may slide a tip arc
_SETTLED = 1e-12  # mm by which a tip arc misses its flank when the steps stop
_TOUCHING = 1e-9  # mm; a tip arc that misses its flank by more does not fit
_SHORTEST_PIECE = 0.001  # mm, of a flank or a tip
_WIDE_ENOUGH = 0.99  # of the belt's least radius; on a wider bend the groove is at fault, and not the curve


class _Forms(NamedTuple):
    """The sizes of every groove, as in `GrooveForm`."""

    depth: Floats
    flat: Floats
    flank_angle: Floats
    flank_bend: Floats
    root_radius: Floats
    tip_radius: Floats


class _GrooveSides(NamedTuple):
    """One side of every groove, from the floor out to the rim, with its bulges in that direction.

    `rim_position` is the arc length of the pitch curve beside `rim_point`.
    """

    floor_end: Vectors
    root_bulge: Floats
    flank_start: Vectors
    flank_bulge: Floats
    flank_end: Vectors
    tip_bulge: Floats
    rim_point: Vectors
    rim_position: Floats


def grooved_outline(curve: PitchCurve, belt: Belt, positions: Floats) -> tuple[Piece, ...]:
    """The outline of a pulley with a groove centred on each arc length of `positions`."""
    before = _groove_sides(curve, belt, positions, -1)
    after = _groove_sides(curve, belt, positions, +1)
    tip_ends = np.append(before.rim_position[1:], before.rim_position[0] + curve.length)
    _refuse_unless(tip_ends - after.rim_position >= _SHORTEST_PIECE, after.rim_point, curve, belt)
    tips = Parallel(curve, belt.rim_inset).pieces("tip", after.rim_position, tip_ends)
    pieces: list[Piece] = []
    for k, tip in enumerate(tips):
        pieces += [
            ArcPiece("tip fillet", before.rim_point[k], before.flank_end[k], -before.tip_bulge[k]),
            ArcPiece("flank", before.flank_end[k], before.flank_start[k], -before.flank_bulge[k]),
            ArcPiece("root fillet", before.flank_start[k], before.floor_end[k], -before.root_bulge[k]),
        ]
        if before.floor_end[k] != after.floor_end[k]:
            pieces.append(ArcPiece("root", before.floor_end[k], after.floor_end[k]))
        pieces += [
            ArcPiece("root fillet", after.floor_end[k], after.flank_start[k], after.root_bulge[k]),
            ArcPiece("flank", after.flank_start[k], after.flank_end[k], after.flank_bulge[k]),
            ArcPiece("tip fillet", after.flank_end[k], after.rim_point[k], after.tip_bulge[k]),
            tip,
        ]
    return tuple(pieces)


def too_tight(where: complex, curve: PitchCurve, belt: Belt) -> PitchlineError:
    """The refusal of grooves that do not fit the curve near `where`, with the likeliest remedy."""
    if curve.min_radius > _WIDE_ENOUGH * belt.least_radius:
        remedy = "Lower `clearance`, or use more teeth" if belt.clearance else "Check the groove's dimensions"
        problem = f"{belt.name} grooves leave no flank or no tip near {at_polar(where)}. {remedy}."
    else:
        remedy = "Use more teeth" if curve.circle else "Use more teeth or a rounder curve, or `smooth` digitised points"
        problem = (
            f"the curve bends too tightly for {belt.name} grooves near {at_polar(where)}: its least radius is "
            f"{curve.min_radius:.2f} mm, and this belt needs {belt.least_radius:.2f} mm. {remedy}."
        )
    return PitchlineError(problem, where=where)


def _forms(belt: Belt, curvatures: Floats) -> _Forms:
    forms = [belt.groove_at(curvature) for curvature in curvatures]
    return _Forms(*(np.array([getattr(form, size) for form in forms], float) for size in _Forms._fields))


def _groove_sides(curve: PitchCurve, belt: Belt, positions: Floats, side: int) -> _GrooveSides:
    """The side ahead of each groove's centre (`side` +1) or behind it (−1)."""
    centre, tangent, curvature = curve.frame(positions)
    depth, flat, angle, flank_bend, root_radius, tip_radius = _forms(belt, curvature)
    across = side * tangent
    up = -1j * tangent
    along_flank = across * np.sin(angle) + up * np.cos(angle)
    into_tooth = across * np.cos(angle) - up * np.sin(angle)

    floor_end = centre - up * (belt.rim_inset + depth) + across * flat
    flank_start = floor_end + root_radius * (up + into_tooth)

    # The tip arc's centre lies one tip radius inside both the flank and the rim. Newton's method slides it along.
    inset = belt.rim_inset + tip_radius
    ahead = flat + root_radius * np.cos(angle) + tip_radius
    flank_lean = np.where(flank_bend == 0, (depth - root_radius) * np.tan(angle) / 2, 0)
    position = positions + side * (ahead + flank_lean)
    for _ in range(_MAX_NEWTON_STEPS):
        point, rim_tangent, bend = curve.frame(position)
        to_arc_centre = point + 1j * rim_tangent * inset - flank_start
        flank_normal = into_tooth + flank_bend * to_arc_centre
        # This form of the distance from a circle holds for a straight flank too.
        power = flank_bend * np.abs(to_arc_centre) ** 2 + 2 * dot(to_arc_centre, into_tooth)
        miss = power / (1 + np.abs(flank_normal)) - tip_radius
        if np.abs(miss).max() < _SETTLED:
            break
        step = miss / (dot(unit(flank_normal), rim_tangent) * (1 - inset * bend))
        position = position - step.clip(-_MAX_STEP * belt.pitch, _MAX_STEP * belt.pitch)
    flank_end = flank_start + to_arc_centre - tip_radius * unit(flank_normal)
    flank_turn = np.angle(flank_normal / into_tooth)

    touches = np.abs(miss) < _TOUCHING
    has_flank = dot(flank_end - flank_start, along_flank) >= _SHORTEST_PIECE
    on_own_side = side * (position - positions) > 0
    _refuse_unless(touches & has_flank & on_own_side & (inset * bend < 1), centre, curve, belt)

    return _GrooveSides(
        floor_end=floor_end,
        root_bulge=-side * np.tan((np.pi / 2 - angle) / 4),
        flank_start=flank_start,
        flank_bulge=np.where(flank_bend > 0, np.tan(flank_turn / 4), 0),
        flank_end=flank_end,
        tip_bulge=np.tan(np.angle(side * rim_tangent / (along_flank * np.exp(1j * flank_turn))) / 4),
        rim_point=point + 1j * rim_tangent * belt.rim_inset,
        rim_position=position,
    )


def _refuse_unless(fits: Mask, places: Vectors, curve: PitchCurve, belt: Belt) -> None:
    if not fits.all():
        raise too_tight(places[~fits][0], curve, belt)
