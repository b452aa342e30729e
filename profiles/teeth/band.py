"""The belt's backing at driver angle zero: the band between the pulleys' rims and the belt's back."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from profiles.curves.pitch_curve import PitchCurve
from profiles.pieces import ArcPiece, ParallelPiece, Piece
from profiles.synthesis.belt_path import BeltPath
from profiles.teeth.belts import Belt


@dataclass(frozen=True, eq=False)
class Band:
    outside: tuple[Piece, ...]
    inside: tuple[Piece, ...]
    width: float
    volume: float


def belt_band(path: BeltPath, curves: Sequence[PitchCurve], belt: Belt, width: float) -> Band:
    # A closed curve's parallel at d is 2π·d longer.
    area = (belt.back + belt.rim_inset) * (path.length[0] + np.pi * (belt.back - belt.rim_inset))
    return Band(_face(path, curves, -belt.back), _face(path, curves, belt.rim_inset), width, area * width)


def _face(path: BeltPath, curves: Sequence[PitchCurve], inset: float) -> tuple[Piece, ...]:
    """The closed chain `inset` inside the belt's cord line, in the listed order."""
    wraps: list[Piece] = []
    for k, (wheel, curve) in enumerate(zip(path.wheels, curves, strict=True)):
        if curve.circle:
            before = k - 1 if k else len(curves) - 1
            start, end = (
                path.ends(j)[which][0] - inset * np.exp(1j * path.spans[j].normal_angle[0])
                for j, which in ((before, 1), (k, 0))
            )
            wraps.append(ArcPiece("belt", start, end, path.hand * wheel.side * np.tan(path.wraps[k, 0] / 4)))
        else:
            first = path.spans[k - 1].arrives.distance[0]
            moved = PitchCurve(curve.spline.turned(0, wheel.centre))
            wraps.append(ParallelPiece("belt", moved, inset, first, first + path.hand * path.arcs[k, 0]))
    ends = [piece.trace(np.array([0.0, 1.0]))[0] for piece in wraps]
    spans = [ArcPiece("belt", ends[k][1], ends[(k + 1) % len(ends)][0]) for k in range(len(ends))]
    return tuple(piece for pair in zip(wraps, spans, strict=True) for piece in pair)
