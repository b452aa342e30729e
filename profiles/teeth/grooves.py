"""Belt grooves on any convex pitch curve.

A groove stands on the curve's normal. Its floor, root arcs and flank lines are those of its form; each tip arc then
slides along its flank until it touches the true rim.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from profiles.curves.pitch_curve import PitchCurve
from profiles.errors import PitchlineError
from profiles.pieces import ArcPiece, ParallelPiece, Piece
from profiles.plane import Floats, Vectors, cross, dot, place
from profiles.teeth.belts import Belt

_NEWTON_STEPS = 12
_SETTLED = 1e-9  # mm
_SHORTEST_PIECE = 0.001  # mm
_STRAIGHT = 1e-7  # radians of turn along a tooth tip


class _Wall(NamedTuple):
    """One side of every groove, from the floor out to the rim, with its bulges in that direction."""

    floor_end: Vectors
    root_bulge: Floats
    flank_start: Vectors
    flank_end: Vectors
    tip_bulge: Floats
    rim_point: Vectors
    rim_position: Floats


def grooved_outline(curve: PitchCurve, belt: Belt, positions: Floats) -> tuple[Piece, ...]:
    """The outline with a groove centred on each arc length of `positions`."""
    before, after = _walls(curve, belt, positions, -1), _walls(curve, belt, positions, +1)
    tip_ends = np.append(before.rim_position[1:], before.rim_position[0] + curve.length)
    _refuse_unless(tip_ends - after.rim_position >= _SHORTEST_PIECE, after.rim_point, curve, belt)
    tips = _tips(curve, belt.rim_inset, after.rim_position, tip_ends)
    pieces: list[Piece] = []
    for k, tip in enumerate(tips):
        pieces += [
            ArcPiece("tip fillet", before.rim_point[k], before.flank_end[k], -before.tip_bulge[k]),
            ArcPiece("flank", before.flank_end[k], before.flank_start[k]),
            ArcPiece("root fillet", before.flank_start[k], before.floor_end[k], -before.root_bulge[k]),
        ]
        if before.floor_end[k] != after.floor_end[k]:
            pieces.append(ArcPiece("root", before.floor_end[k], after.floor_end[k]))
        pieces += [
            ArcPiece("root fillet", after.floor_end[k], after.flank_start[k], after.root_bulge[k]),
            ArcPiece("flank", after.flank_start[k], after.flank_end[k]),
            ArcPiece("tip fillet", after.flank_end[k], after.rim_point[k], after.tip_bulge[k]),
            tip,
        ]
    return tuple(pieces)


def _walls(curve: PitchCurve, belt: Belt, positions: Floats, side: int) -> _Wall:
    """The wall ahead of each groove's centre (`side` +1) or behind it (−1)."""
    centre, tangent, curvature = curve.frame(positions)
    forms = [belt.groove_at(bend) for bend in curvature]
    depth, flat, angle, root_radius, tip_radius = np.array(
        [(form.depth, form.flat, form.flank_angle, form.root_radius, form.tip_radius) for form in forms]
    ).T
    across, up = side * tangent, -1j * tangent
    along_flank = across * np.sin(angle) + up * np.cos(angle)
    into_tooth = across * np.cos(angle) - up * np.sin(angle)

    floor_end = centre - up * (belt.rim_inset + depth) + across * flat
    flank_start = floor_end + root_radius * (up + into_tooth)

    # The tip arc's centre lies one tip radius inside both the flank and the rim.
    on_centre_line = flank_start + tip_radius * into_tooth
    inset = belt.rim_inset + tip_radius
    position = positions + side * (dot(on_centre_line - centre, across) + depth * np.tan(angle) / 2)
    for _ in range(_NEWTON_STEPS):
        point, rim_tangent, bend = curve.frame(position)
        tip_centre = point + 1j * rim_tangent * inset
        miss = cross(along_flank, tip_centre - on_centre_line)
        if np.abs(miss).max() < _SETTLED / 1000:
            break
        step = miss / (cross(along_flank, rim_tangent) * (1 - inset * bend))
        position = position - step.clip(-belt.pitch / 4, belt.pitch / 4)
    flank_length = dot(tip_centre - on_centre_line, along_flank)
    reach = side * (position - positions)
    fits = (np.abs(miss) < _SETTLED) & (flank_length >= _SHORTEST_PIECE) & (reach > 0) & (inset * bend < 1)
    _refuse_unless(fits, centre, curve, belt)

    return _Wall(
        floor_end,
        -side * np.tan((np.pi / 2 - angle) / 4),
        flank_start,
        flank_start + flank_length * along_flank,
        np.tan(np.angle(side * rim_tangent / along_flank) / 4),
        point + 1j * rim_tangent * belt.rim_inset,
        position,
    )


def _tips(curve: PitchCurve, inset: float, first: Floats, last: Floats) -> list[Piece]:
    """The rim between grooves: true arcs on a circle, true lines on a flat."""
    points, tangents, _ = curve.frame(np.linspace(first, last, 17, axis=1))
    rim = points + 1j * tangents * inset
    turn = np.angle(tangents / tangents[:, :1])
    tips: list[Piece] = []
    for k in range(len(first)):
        if curve.circle:
            tips.append(ArcPiece("tip", rim[k, 0], rim[k, -1], np.tan((last[k] - first[k]) / curve.circle[1] / 4)))
        elif np.abs(turn[k]).max() < _STRAIGHT:
            tips.append(ArcPiece("tip", rim[k, 0], rim[k, -1]))
        else:
            tips.append(ParallelPiece("tip", curve, inset, first[k], last[k]))
    return tips


def _refuse_unless(fits: NDArray[np.bool_], places: Vectors, curve: PitchCurve, belt: Belt) -> None:
    if not fits.all():
        raise too_tight(places[~fits][0], curve, belt)


def too_tight(where: complex, curve: PitchCurve, belt: Belt) -> PitchlineError:
    return PitchlineError(
        f"the curve bends too tightly for {belt.name} grooves near {place(where)}: its least radius is "
        f"{curve.min_radius:.2f} mm, and this belt needs {belt.least_radius:.2f} mm. "
        + ("Use more teeth." if curve.circle else "Use more teeth or a rounder curve, or `smooth` digitised points.")
    )
