"""The outline of a sprocket round given rollers, with the mean of the two gap forms of ISO 606.

Each gap is a *seat*, which is an arc round the roller, between two flank arcs. Tooth k follows roller k. An array with
two rows has first the flank that rises from that roller's seat, and then the one that falls to the next.
"""

from typing import NamedTuple

import numpy as np

from profiles.base.errors import PitchlineError
from profiles.geometry.plane import Floats, Indices, Vectors, at_polar, dot, edges, unit
from profiles.geometry.root_finding import first_crossing
from profiles.geometry.segments import Segments
from profiles.parts.pieces import ArcPiece, Piece

ISO_MIN_TEETH, _ISO_MAX_TEETH = 9, 120  # the range of the standard's formulas

_MIN_LAND = 0.04  # pitches; a tooth with a narrower tip is lowered
_LOWERING = 0.01  # pitches at each step
_MAX_LOWERINGS = 40  # together they are more than a tooth's height over the pitch curve
_SENSES = np.array([[1], [-1]])  # in which the flanks of each row turn about their centres, from foot to tip


class _FlankArcs(NamedTuple):
    """The flanks of all teeth, in two rows. Each `ray` points from the roller, through the foot, to the centre."""

    foot: Vectors
    centre: Vectors
    radius: Floats
    ray: Vectors

    def point(self, row: int, tooth: Indices, run: Floats) -> Vectors:
        """The points that lie the arc length `run` up from the feet."""
        radius = self.radius[row, tooth]
        return self.centre[row, tooth] - radius * self.ray[row, tooth] * np.exp(1j * _SENSES[row] * run / radius)


def sprocket_outline(rollers: Vectors, turns: Floats, pitch: float, roller: float) -> tuple[Piece, ...]:
    """The outline for rollers of the diameter `roller` at those centres. The chain `turns` (radians) at each."""
    count = len(rollers)
    local_teeth = (2 * np.pi / turns.clip(min=1e-9)).clip(max=_ISO_MAX_TEETH)
    seat_radius = 0.505 * roller + 0.0345 * roller ** (1 / 3)
    half_seat_angle = np.radians(130 - 90 / local_teeth) / 2
    flank_radius = roller * (0.06 * (local_teeth + 2) + 0.004 * (local_teeth**2 + 180))

    gap = np.array([np.arange(count), np.arange(1, count + 1) % count])  # that each flank belongs to
    links = unit(edges(rollers))
    inward = 1j * links * np.exp(-0.5j * turns)
    ray = inward[gap] * np.exp(-1j * _SENSES * half_seat_angle[gap])
    flanks = _FlankArcs(
        foot=rollers[gap] + seat_radius * ray,
        centre=rollers[gap] + (seat_radius + flank_radius[gap]) * ray,
        radius=flank_radius[gap],
        ray=ray,
    )

    pitch_arcs = Segments(rollers, np.roll(rollers, -1), np.tan(turns[gap].mean(axis=0) / 4))
    standard_height = (pitch * (1.125 - 0.8 / local_teeth[gap].mean(axis=0)) - roller) / 2
    height, runs, corners = _tips(flanks, pitch_arcs, standard_height, pitch)
    tip_curvature = pitch_arcs.curvature / (1 + height * pitch_arcs.curvature)
    tip_bulge = np.tan(np.arcsin(np.abs(corners[1] - corners[0]) * tip_curvature / 2) / 2).round(12)
    flank_bulge = np.tan(runs / flanks.radius / 4)

    pieces: list[Piece] = []
    for k in range(count):
        pieces += [
            ArcPiece("root", flanks.foot[1, k - 1], flanks.foot[0, k], -np.tan(half_seat_angle[k] / 2)),
            ArcPiece("flank", flanks.foot[0, k], corners[0, k], flank_bulge[0, k]),
            ArcPiece("tip", corners[0, k], corners[1, k], tip_bulge[k]),
            ArcPiece("flank", corners[1, k], flanks.foot[1, k], flank_bulge[1, k]),
        ]
    return tuple(pieces)


def _tips(flanks: _FlankArcs, pitch_arcs: Segments, height: Floats, pitch: float) -> tuple[Floats, Floats, Vectors]:
    """Each tooth's height over its pitch arc, lowered until it has a land; and its flanks' lengths and upper ends."""
    teeth = np.arange(len(height))
    along_chain = unit(pitch_arcs.end - pitch_arcs.start)
    for _ in range(_MAX_LOWERINGS):
        runs = np.array([_run_to_height(flanks, row, pitch_arcs, height, pitch) for row in (0, 1)])
        corners = np.array([flanks.point(row, teeth, runs[row]) for row in (0, 1)])
        pointed = dot(corners[1] - corners[0], along_chain) < _MIN_LAND * pitch
        if not pointed.any():
            return height, runs, corners
        height = np.where(pointed, height - _LOWERING * pitch, height)
    where = corners[0, pointed][0]
    raise PitchlineError(
        f"the gaps leave no tooth near {at_polar(where)}. Use more teeth or a rounder curve.", where=where
    )


def _run_to_height(flanks: _FlankArcs, row: int, pitch_arcs: Segments, height: Floats, pitch: float) -> Floats:
    """The arc length from the foot of each flank of one row to where it reaches its tooth's `height`."""

    def headroom(tooth: Indices, run: Floats) -> Floats:
        return height[tooth] - pitch_arcs.beside(tooth, flanks.point(row, tooth, run))

    count = len(height)
    return first_crossing(headroom, np.arange(count), np.zeros(count), np.full(count, float(pitch)), 16, 4)
