"""Gear teeth on any track: their flanks, roots and tips, and the outline that they make.

Tooth k has the sides 2k, which faces backwards along the track, and 2k + 1. `envelopes` defines *side* and *reach*.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from profiles.curves.track import Track
from profiles.gears.basic_rack import MIN_LAND, Rack
from profiles.gears.envelopes import Flanks, Lands
from profiles.gears.tooth_roots import ToothRoots, Unformable, tooth_roots
from profiles.geometry.plane import Floats, Indices, Mask, Vectors, dot
from profiles.geometry.root_finding import first_crossing
from profiles.parts.pieces import ArcPiece, FamilyPiece, Piece, Role

POINTED = 0.05  # modules; a tooth is cut off where it is this thin

_SHORTEST_FLANK = 0.3  # modules of reach
_LOWEST_TIP = 0.01  # modules of reach; a flank always crosses the pitch curve
_ROUNDING = 1e-9  # mm by which a flank may fall short of those two
_FLAT = 1e-4  # curvature × module, within which a stretch is not concave
_CONTACT_ZONE = np.linspace(-1.5, 1.5, 37)  # pitches about a flank, over which it meets the rack
_ONE_PITCH = np.linspace(-0.5, 0.5, 33)  # pitches about a tooth's centre
_MAX_HEIGHT_IN_BEND = 0.9  # of the bend's radius; at 1, a root or a tip would reach the centre of curvature
_FARTHEST_TIP = 2.2  # times the reach of a rack's tip; a ring's tip needs more than 1
_LEVEL = 1e-5  # mm; lands on a circle whose heights differ by less are arcs


@dataclass(frozen=True, eq=False)
class Teeth:
    """A gear's teeth, centred on the arc lengths `centres`. Lengths are in mm.

    Each working flank runs from the reach `roots.low` up to the reach `top`.
    """

    centres: Floats
    module: float
    addendum: float
    dedendum: float
    flanks: Flanks
    roots: ToothRoots
    top: Floats

    @property
    def track(self) -> Track:
        """The pitch curve that the teeth stand on."""
        return self.flanks.track

    @property
    def sides(self) -> Indices:
        """The indices of all sides."""
        return np.arange(len(self.top))

    @cached_property
    def corners(self) -> Vectors:
        """The point at which each flank meets its tip."""
        return self.flanks.at(self.sides, self.top)[0]

    @property
    def tip_thickness(self) -> Floats:
        """The distance between the two corners of each tooth."""
        return np.abs(self.corners[1::2] - self.corners[::2])

    @property
    def shortened(self) -> Floats:
        """How far each tip corner stands under the addendum."""
        _, height = self._corner_places
        return self.addendum - height

    @cached_property
    def within_rack(self) -> Mask:
        """Which sides lie on a convex stretch, and so fit into any gap that the rack has cut."""
        around = self.flanks.crossing[:, None] + np.pi * self.module * _CONTACT_ZONE
        min_curvature = self.track.frame(around)[2].min(axis=1)
        return min_curvature * self.module > -_FLAT

    def lowered(self, limit: Floats) -> "Teeth":
        """A copy in which no flank goes beyond its reach in `limit`, unless that would leave next to none of it."""
        return replace(self, top=np.minimum(self.top, np.maximum(limit, self._lowest_top)))

    def blunted(self) -> "Teeth":
        """A copy with the pointed teeth cut off. It is `Unformable` if that leaves only a stub of one."""
        tangent = self.track.frame(self.centres)[1]

        def spare_thickness(tooth: Indices, share: Floats) -> Floats:
            back, front = (self.flanks.at(side, share * self.top[side])[0] for side in (2 * tooth, 2 * tooth + 1))
            return dot(front - back, tangent[tooth]) - POINTED * self.module

        count = len(self.centres)
        share_kept = first_crossing(spare_thickness, np.arange(count), np.zeros(count), np.ones(count))
        top = self.top * share_kept.repeat(2)
        stub = top < self._lowest_top - _ROUNDING
        if stub.any():
            raise Unformable(self.corners[stub][0])
        return replace(self, top=top)

    def outline(self, closed: bool = True) -> list[Piece]:
        """The pieces from the first tooth's root fillet all the way round; or if not `closed`, to the last one's."""
        tip_ends, tip_heights = (values.reshape(-1, 2).T for values in self._corner_places)
        root_lands = self._root_lands()
        tip_lands = self._lands("tip", tip_ends, tip_heights)
        pieces: list[Piece] = []
        for tooth, (back, front) in enumerate(self.sides.reshape(-1, 2).tolist()):
            pieces += [
                *self.roots.pieces(back),
                FamilyPiece("flank", self.flanks, back, self.roots.low[back], self.top[back]),
                tip_lands[tooth],
                FamilyPiece("flank", self.flanks, front, self.top[front], self.roots.low[front]),
                *self.roots.pieces(front),
                root_lands[tooth],
            ]
        return pieces if closed else pieces[:-1]

    @property
    def _lowest_top(self) -> Floats:
        return np.maximum(self.roots.low + _SHORTEST_FLANK * self.module, _LOWEST_TIP * self.module)

    @cached_property
    def _corner_places(self) -> tuple[Floats, Floats]:
        """The arc length under each tip corner, and its height over the track."""
        return self.track.locate(self.corners, self.flanks.under(self.sides, self.top))

    def _root_lands(self) -> list[Piece]:
        """The bottom of the gap after each tooth."""
        floor = self.roots.floor
        starts = floor[1::2]
        ends = np.append(floor[2::2], floor[0] + self.track.length)
        narrow = ends - starts < MIN_LAND * self.module / 2
        if narrow.any():
            raise Unformable(self.corners[1::2][narrow][0])
        return self._lands("root", np.array([starts, ends]), np.full((2, len(starts)), -self.dedendum))

    def _lands(self, role: Role, along: Floats, height: Floats) -> list[Piece]:
        """The pieces of those `Lands`, which on a circle are true arcs."""
        lands = Lands(self.track, along, height)
        members = np.arange(along.shape[1])
        if not self.track.circle or np.ptp(height) > _LEVEL:
            return [FamilyPiece(role, lands, member, 0, 1) for member in members.tolist()]
        (starts, ends), (leaving, arriving) = lands.trace(members, np.array([[0.0], [1.0]]))
        bulges = np.tan(np.angle(arriving / leaving) / 4)
        return [ArcPiece(role, *arc) for arc in zip(starts, ends, bulges, strict=True)]


def cut_teeth(track: Track, centres: Floats, module: float, rack: Rack, shift: float) -> Teeth:
    """Teeth at their full height on the arc lengths `centres`, one pitch apart, with a profile `shift` in modules."""
    addendum = (rack.addendum + shift) * module
    dedendum = (rack.dedendum - shift) * module
    pitch = np.pi * module
    points, _, curvature = track.frame((centres[:, None] + pitch * _ONE_PITCH).ravel())
    too_tight = np.maximum(curvature * dedendum, -curvature * addendum) > _MAX_HEIGHT_IN_BEND
    if too_tight.any():
        raise Unformable(points[too_tight][0])

    half_thickness = pitch / 4 + shift * module * np.tan(rack.angle) - rack.backlash / 4
    facing = np.tile([-1.0, 1.0], len(centres))
    flanks = Flanks(track, rack.angle, centres.repeat(2) + facing * half_thickness, facing)
    top = _tip_reaches(flanks, addendum)
    next_side = flanks.crossing + facing * (pitch - 2 * half_thickness)
    roots = tooth_roots(flanks, module, dedendum, rack.corner * module, top, next_side)
    return Teeth(centres, module, addendum, dedendum, flanks, roots, top)


def _tip_reaches(flanks: Flanks, addendum: float) -> Floats:
    """The reach at which each flank is `addendum` high, or turns back at a cusp before that."""

    def headroom(side: Indices, reach: Floats) -> Floats:
        point, _, regularity = flanks.at(side, reach)
        _, height = flanks.track.locate(point, flanks.under(side, reach))
        return np.minimum(addendum - height, regularity * addendum)

    count = len(flanks.facing)
    farthest = np.full(count, _FARTHEST_TIP * addendum / np.sin(flanks.angle))
    return first_crossing(headroom, np.arange(count), np.zeros(count), farthest, samples=8, levels=4)
