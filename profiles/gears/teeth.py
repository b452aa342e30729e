"""Gear teeth on any track: their flanks, roots and tips, and the outline that they make.

Tooth k has the sides 2k and 2k + 1.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from profiles.curves.track import Track
from profiles.gears.basic_rack import LEAST_LAND, Rack
from profiles.gears.envelopes import Flanks, Lands
from profiles.gears.tooth_roots import Roots, Unformable, tooth_roots
from profiles.geometry.plane import Floats, Indices, Mask, Vectors, dot
from profiles.geometry.root_finding import first_crossing
from profiles.parts.pieces import ArcPiece, FamilyPiece, Piece, Role

POINTED = 0.05  # modules; a tooth is cut off where it is this thin

_SHORTEST_FLANK = 0.3  # modules of reach
_FLAT = 1e-4  # curvature × module


@dataclass(frozen=True, eq=False)
class Teeth:
    """Teeth centred on the arc lengths `centres`. Each flank runs from `roots.low` up to the reach `top`."""

    centres: Floats
    module: float
    addendum: float
    dedendum: float
    flanks: Flanks
    roots: Roots
    top: Floats

    @property
    def track(self) -> Track:
        return self.flanks.track

    @property
    def sides(self) -> Indices:
        return np.arange(len(self.top))

    @cached_property
    def corners(self) -> Vectors:
        """Where each flank meets its tip."""
        return self.flanks.at(self.sides, self.top)[0]

    @property
    def tip_thickness(self) -> Floats:
        return np.abs(self.corners[1::2] - self.corners[::2])

    @property
    def shortened(self) -> Floats:
        """How far each tip corner stands under the addendum."""
        return self.addendum - self._tip_places[1]

    @cached_property
    def within_rack(self) -> Mask:
        """The sides on a convex stretch, which fit into any gap that the rack has cut."""
        around = self.flanks.crossing[:, None] + np.pi * self.module * np.linspace(-1.5, 1.5, 37)
        return self.track.frame(around)[2].min(axis=1) * self.module > -_FLAT

    def lowered(self, limit: Floats) -> "Teeth":
        """With no flank reaching beyond `limit`, unless that would leave next to none."""
        return replace(self, top=np.minimum(self.top, np.maximum(limit, self._least_top)))

    def blunted(self) -> "Teeth":
        """With pointed teeth cut off."""
        tangent, flanks = self.track.frame(self.centres)[1], self.flanks

        def spare(tooth: Indices, share: Floats) -> Floats:
            first, last = (flanks.at(side, share * self.top[side])[0] for side in (2 * tooth, 2 * tooth + 1))
            return dot(last - first, tangent[tooth]) - POINTED * self.module

        teeth, whole = np.arange(len(self.centres)), np.ones(len(self.centres))
        top = self.top * first_crossing(spare, teeth, 0 * whole, whole).repeat(2)
        if (stub := top < self._least_top - 1e-9).any():
            raise Unformable(self.corners[stub][0])
        return replace(self, top=top)

    def outline(self, closed: bool = True) -> list[Piece]:
        """From the root before the first tooth, all the way round; or only to the root after the last."""
        floor, count = self.roots.floor, len(self.centres)
        across = np.array([floor[1::2], np.append(floor[2::2], floor[0] + self.track.length)])
        if (narrow := np.diff(across, axis=0)[0] < LEAST_LAND * self.module / 2).any():
            raise Unformable(self.corners[1::2][narrow][0])
        tips = self._lands("tip", *(values.reshape(-1, 2).T for values in self._tip_places))
        roots = self._lands("root", across, np.full((2, count), -self.dedendum))
        pieces: list[Piece] = []
        for k, (before, after) in enumerate(self.sides.reshape(-1, 2).tolist()):
            pieces += [
                *self.roots.pieces(before),
                FamilyPiece("flank", self.flanks, before, self.roots.low[before], self.top[before]),
                tips[k],
                FamilyPiece("flank", self.flanks, after, self.top[after], self.roots.low[after]),
                *self.roots.pieces(after),
                roots[k],
            ]
        return pieces if closed else pieces[:-1]

    @property
    def _least_top(self) -> Floats:
        return np.maximum(self.roots.low + _SHORTEST_FLANK * self.module, 0.01 * self.module)

    @cached_property
    def _tip_places(self) -> tuple[Floats, Floats]:
        return self.track.locate(self.corners, self.flanks.under(self.sides, self.top))

    def _lands(self, role: Role, along: Floats, height: Floats) -> list[Piece]:
        """True arcs on a circle."""
        lands, members = Lands(self.track, along, height), np.arange(along.shape[1])
        if not self.track.circle or np.ptp(height) > 1e-5:
            return [FamilyPiece(role, lands, k, 0, 1) for k in members.tolist()]
        (start, end), (leaving, arriving) = lands.trace(members, np.array([[0.0], [1.0]]))
        return [ArcPiece(role, *arc) for arc in zip(start, end, np.tan(np.angle(arriving / leaving) / 4), strict=True)]


def cut_teeth(track: Track, centres: Floats, module: float, rack: Rack, shift: float) -> Teeth:
    """Teeth one pitch apart at their full height, with a profile `shift` in modules."""
    addendum, dedendum, pitch = (rack.addendum + shift) * module, (rack.dedendum - shift) * module, np.pi * module
    half = pitch / 4 + shift * module * np.tan(rack.angle) - rack.backlash / 4
    hand = np.tile([-1.0, 1.0], len(centres))
    flanks, sides = Flanks(track, rack.angle, centres.repeat(2) + hand * half, hand), np.arange(len(hand))
    points, _, curvature = track.frame((centres[:, None] + pitch * np.linspace(-0.5, 0.5, 33)).ravel())
    if (tight := np.maximum(curvature * dedendum, -curvature * addendum) > 0.9).any():
        raise Unformable(points[tight][0])

    def headroom(side: Indices, reach: Floats) -> Floats:
        point, _, regular = flanks.at(side, reach)
        return np.minimum(addendum - track.locate(point, flanks.under(side, reach))[1], regular * addendum)

    top = first_crossing(headroom, sides, 0 * hand, np.full(len(hand), 2.2 * addendum / np.sin(rack.angle)), 8, 4)
    roots = tooth_roots(
        flanks, module, dedendum, rack.corner * module, top, flanks.crossing + hand * (pitch - 2 * half)
    )
    return Teeth(centres, module, addendum, dedendum, flanks, roots, top)
