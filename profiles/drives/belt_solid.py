"""The belt as an assembly shows it: its backing, between the pulleys' rims and its own back, without teeth."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from profiles.curves.pitch_curve import PitchCurve
from profiles.drives.belt_path import BeltPath
from profiles.parts.pieces import ArcPiece, Parallel, Piece
from profiles.pulleys.belts import Belt

_FACE_ANGLE = np.radians(15)  # of wrap for each piece; CAD kernels integrate a long face of many knots badly


@dataclass(frozen=True, eq=False)
class BeltBacking:
    """A belt's backing at driver angle zero: a ring between two closed chains, `width` mm wide, of `volume` mm³.

    Both chains are in the drive's frame, and run in the order of its list of pulleys, which may be `clockwise`.
    """

    outside: tuple[Piece, ...]
    inside: tuple[Piece, ...]
    width: float
    volume: float
    clockwise: bool


def backing_on(path: BeltPath, curves: Sequence[PitchCurve], belt: Belt, width: float) -> BeltBacking:
    """The backing of a belt `width` mm wide on that path. `curves` are the pitch curves of the path's wheels."""
    thickness = belt.back + belt.rim_inset
    # A closed curve's parallel at d is 2π·d longer.
    middle_length = path.length[0] + np.pi * (belt.back - belt.rim_inset)
    return BeltBacking(
        outside=_face(path, curves, -belt.back),
        inside=_face(path, curves, belt.rim_inset),
        width=width,
        volume=thickness * middle_length * width,
        clockwise=path.winding < 0,
    )


def _face(path: BeltPath, curves: Sequence[PitchCurve], inset: float) -> tuple[Piece, ...]:
    """The closed chain `inset` mm inside the belt's cord line, in the listed order."""
    wraps = [_wrap(path, k, curve, inset) for k, curve in enumerate(curves)]
    chain: list[Piece] = []
    for wrap, following in zip(wraps, [*wraps[1:], wraps[0]], strict=True):
        span = ArcPiece("belt", _point_on(wrap[-1], 1.0), _point_on(following[0], 0.0))
        chain += [*wrap, span]
    return tuple(chain)


def _point_on(piece: Piece, share: float) -> complex:
    points = piece.trace(np.array([share]))[0]
    return points[0]


def _wrap(path: BeltPath, k: int, curve: PitchCurve, inset: float) -> list[Piece]:
    """The pieces of that chain which lie round wheel k."""
    wheel = path.wheels[k]
    span_before = path.spans[k - 1]
    span_after = path.spans[k]
    wrap = path.wraps[k, 0]
    if curve.circle:
        start = wheel.centre + (span_before.arrives.arm[0] - inset) * np.exp(1j * span_before.normal_angle[0])
        end = wheel.centre + (span_after.leaves.arm[0] - inset) * np.exp(1j * span_after.normal_angle[0])
        return [ArcPiece("belt", start, end, path.winding * wheel.side * np.tan(wrap / 4))]
    placed = PitchCurve(curve.spline.turned(0, wheel.centre))
    shares = np.linspace(0, 1, int(wrap / _FACE_ANGLE) + 2)
    arc_lengths = span_before.arrives.distance[0] + path.winding * path.arcs[k, 0] * shares
    return Parallel(placed, inset).pieces("belt", arc_lengths[:-1], arc_lengths[1:])
