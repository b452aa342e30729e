"""Belt grooves on any convex pitch curve.

A groove stands on the curve's normal. Its floor, root arcs and flanks are those of its form; each tip arc then
slides along its flank until it touches the true rim.
"""

from dataclasses import astuple
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from profiles.base.errors import PitchlineError
from profiles.curves.pitch_curve import PitchCurve
from profiles.geometry.plane import Floats, Vectors, at_polar, dot, unit
from profiles.parts.pieces import ArcPiece, Parallel, Piece
from profiles.pulleys.belts import Belt

_NEWTON_STEPS = 12
_SETTLED = 1e-9  # mm
_SHORTEST_PIECE = 0.001  # mm


class _Wall(NamedTuple):
    """One side of every groove, from the floor out to the rim, with its bulges in that direction."""

    floor_end: Vectors
    root_bulge: Floats
    flank_start: Vectors
    flank_bulge: Floats
    flank_end: Vectors
    tip_bulge: Floats
    rim_point: Vectors
    rim_position: Floats


def grooved_outline(curve: PitchCurve, belt: Belt, positions: Floats) -> tuple[Piece, ...]:
    """The outline with a groove centred on each arc length of `positions`."""
    before, after = _walls(curve, belt, positions, -1), _walls(curve, belt, positions, +1)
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


def _walls(curve: PitchCurve, belt: Belt, positions: Floats, side: int) -> _Wall:
    """The wall ahead of each groove's centre (`side` +1) or behind it (−1)."""
    centre, tangent, curvature = curve.frame(positions)
    forms = [belt.groove_at(bend) for bend in curvature]
    depth, flat, angle, flank_bend, root_radius, tip_radius = np.array([astuple(form)[:6] for form in forms]).T
    across, up = side * tangent, -1j * tangent
    along_flank = across * np.sin(angle) + up * np.cos(angle)
    into_tooth = across * np.cos(angle) - up * np.sin(angle)

    floor_end = centre - up * (belt.rim_inset + depth) + across * flat
    flank_start = floor_end + root_radius * (up + into_tooth)

    # The tip arc's centre lies one tip radius inside both the flank and the rim.
    inset, ahead = belt.rim_inset + tip_radius, flat + root_radius * np.cos(angle) + tip_radius
    position = positions + side * (ahead + (depth - root_radius) * np.tan(angle) / 2 * (flank_bend == 0))
    for _ in range(_NEWTON_STEPS):
        point, rim_tangent, bend = curve.frame(position)
        off = point + 1j * rim_tangent * inset - flank_start
        away = into_tooth + flank_bend * off
        miss = (flank_bend * np.abs(off) ** 2 + 2 * dot(off, into_tooth)) / (1 + np.abs(away)) - tip_radius
        if np.abs(miss).max() < _SETTLED / 1000:
            break
        step = miss / (dot(unit(away), rim_tangent) * (1 - inset * bend))
        position = position - step.clip(-belt.pitch / 4, belt.pitch / 4)
    flank_end, turn = flank_start + off - tip_radius * unit(away), np.angle(away / into_tooth)
    reach, long_enough = side * (position - positions), dot(flank_end - flank_start, along_flank) >= _SHORTEST_PIECE
    _refuse_unless((np.abs(miss) < _SETTLED) & long_enough & (reach > 0) & (inset * bend < 1), centre, curve, belt)

    return _Wall(
        floor_end,
        -side * np.tan((np.pi / 2 - angle) / 4),
        flank_start,
        np.tan(turn / 4) * (flank_bend > 0),
        flank_end,
        np.tan(np.angle(side * rim_tangent / (along_flank * np.exp(1j * turn))) / 4),
        point + 1j * rim_tangent * belt.rim_inset,
        position,
    )


def _refuse_unless(fits: NDArray[np.bool_], places: Vectors, curve: PitchCurve, belt: Belt) -> None:
    if not fits.all():
        raise too_tight(places[~fits][0], curve, belt)


def too_tight(where: complex, curve: PitchCurve, belt: Belt) -> PitchlineError:
    if curve.min_radius > 0.99 * belt.least_radius:
        remedy = "Lower `clearance`, or use more teeth" if belt.clearance else "Check the groove's dimensions"
        return PitchlineError(f"{belt.name} grooves leave no flank or no tip near {at_polar(where)}. {remedy}.")
    return PitchlineError(
        f"the curve bends too tightly for {belt.name} grooves near {at_polar(where)}: its least radius is "
        f"{curve.min_radius:.2f} mm, and this belt needs {belt.least_radius:.2f} mm. "
        + ("Use more teeth." if curve.circle else "Use more teeth or a rounder curve, or `smooth` digitised points.")
    )
