"""The belt's backing at driver angle zero: the band between the pulleys' rims and the belt's back."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from profiles.curves.pitch_curve import PitchCurve
from profiles.drives.belt_path import BeltPath
from profiles.parts.pieces import ArcPiece, Parallel, Piece
from profiles.pulleys.belts import Belt

_FACE_ANGLE = np.radians(15)  # CAD kernels integrate a long face of many knots badly


@dataclass(frozen=True, eq=False)
class Band:
    outside: tuple[Piece, ...]
    inside: tuple[Piece, ...]
    width: float
    volume: float
    clockwise: bool


def belt_band(path: BeltPath, curves: Sequence[PitchCurve], belt: Belt, width: float) -> Band:
    # A closed curve's parallel at d is 2π·d longer.
    area = (belt.back + belt.rim_inset) * (path.length[0] + np.pi * (belt.back - belt.rim_inset))
    return Band(
        _face(path, curves, -belt.back), _face(path, curves, belt.rim_inset), width, area * width, path.winding < 0
    )


def _face(path: BeltPath, curves: Sequence[PitchCurve], inset: float) -> tuple[Piece, ...]:
    """The closed chain `inset` inside the belt's cord line, in the listed order."""
    wraps = [_wrap(path, k, curve, inset) for k, curve in enumerate(curves)]
    chain: list[Piece] = []
    for wrap, following in zip(wraps, [*wraps[1:], wraps[0]], strict=True):
        chain += [*wrap, ArcPiece("belt", wrap[-1].trace(np.ones(1))[0][0], following[0].trace(np.zeros(1))[0][0])]
    return tuple(chain)


def _wrap(path: BeltPath, k: int, curve: PitchCurve, inset: float) -> list[Piece]:
    wheel, arrives, leaves, wrap = path.wheels[k], path.spans[k - 1], path.spans[k], path.wraps[k, 0]
    if curve.circle:
        start, end = (
            wheel.centre + (touch.arm[0] - inset) * np.exp(1j * span.normal_angle[0])
            for span, touch in ((arrives, arrives.arrives), (leaves, leaves.leaves))
        )
        return [ArcPiece("belt", start, end, path.winding * wheel.side * np.tan(wrap / 4))]
    moved = PitchCurve(curve.spline.turned(0, wheel.centre))
    run = path.winding * path.arcs[k, 0] * np.linspace(0, 1, int(wrap / _FACE_ANGLE) + 2)
    marks = arrives.arrives.distance[0] + run
    return Parallel(moved, inset).pieces("belt", marks[:-1], marks[1:])
