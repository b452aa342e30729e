"""The lower end of every tooth: which fillet it gets, and what undercut takes from its flank.

A side has the fillet that the rack generates, unless the track is so concave there that the rack's tip would pinch it.
Then it has a plain arc, tangent to flank and root, which clears the mate's tips.
"""

from dataclasses import dataclass, replace

import numpy as np

from profiles.base.errors import PitchlineError
from profiles.gears.basic_rack import LEAST_LAND
from profiles.gears.envelopes import Flanks, Trochoids
from profiles.geometry.plane import Floats, Indices, Mask, Vectors, at_polar, dot
from profiles.geometry.root_finding import first_crossing
from profiles.parts.pieces import ArcPiece, FamilyPiece, Piece

_PINCHED = 0.8  # of the tip radius
_LEAST_ARC = 0.05  # modules
_JOINED = 2e-5  # mm
_SHORTEST = 0.003  # modules; a shorter stretch of flank under an undercut is left to the fillet


class Unformable(PitchlineError):
    """No tooth of this size fits the curve near `where`."""

    def __init__(self, where: complex) -> None:
        super().__init__(f"the teeth are too large for the curve near {at_polar(where)}.")
        self.where = where


@dataclass(frozen=True, eq=False)
class Roots:
    """Arrays with an entry for each side. Below its `join`, a side follows its fillet, from fraction 0 to 1.

    Its working flank ends at the reach `low`, and the outline goes on at `resume`: a fraction of the fillet, or, where
    negative, that much reach before the join.
    """

    trochoids: Trochoids
    generated: Mask
    join: Floats
    floor: Floats
    centre: Vectors  # this, `arm` and `sweep` describe the plain arcs
    arm: Vectors
    sweep: Floats
    low: Floats
    resume: Floats

    @property
    def undercut(self) -> Floats:
        """The reach that each flank has lost."""
        return self.low - self.join

    def point(self, side: Indices, at: Floats) -> Vectors:
        """Along the untrimmed side, with `at` as for `resume`."""
        flanks, fraction = self.trochoids.flanks, at.clip(min=0)
        fillet = self.trochoids.at(side, flanks.angle + fraction * (np.pi / 2 - flanks.angle))[0]
        if not self.generated[side].all():
            arc = self.centre[side] + self.arm[side] * np.exp(1j * self.sweep[side] * fraction)
            fillet = np.where(self.generated[side], fillet, arc)
        return np.where(at < 0, flanks.at(side, self.join[side] - at)[0], fillet) if (at < 0).any() else fillet

    def pieces(self, side: int) -> list[Piece]:
        """From the working flank's lower end to the root, in the order of the outline."""
        flanks, resume, join = self.trochoids.flanks, self.resume[side], self.join[side]
        hand, fraction = int(flanks.hand[side]), max(resume, 0)
        pieces: list[Piece] = [FamilyPiece("flank", flanks, side, *(join - resume, join)[::hand])] * int(resume < 0)
        if self.generated[side]:
            turns = flanks.angle + fraction * (np.pi / 2 - flanks.angle), np.pi / 2
            pieces.append(FamilyPiece("root fillet", self.trochoids, side, *turns[::hand]))
        else:
            ends = self.centre[side] + self.arm[side] * np.exp(1j * self.sweep[side] * np.array([fraction, 1]))
            bulge = np.tan(hand * self.sweep[side] * (1 - fraction) / 4)
            pieces.append(ArcPiece("root fillet", ends[::hand][0], ends[::hand][1], bulge))
        return pieces[::hand]


def tooth_roots(flanks: Flanks, module: float, depth: float, radius: float, top: Floats, next_side: Floats) -> Roots:
    """For roots `depth` under the track. `top` is the reach of the tips, and `next_side` the crossing over a gap."""
    sides = np.arange(len(top))
    trochoids = Trochoids(flanks, depth - radius, radius)
    speed = trochoids.at(sides[:, None], np.geomspace(flanks.angle, np.pi / 2, 32))[2].min(axis=1)
    generated = speed >= max(_PINCHED * radius, 0.002 * module)
    join, floor = np.full(len(sides), trochoids.join), trochoids.floor(sides)
    centre, arm, sweep = np.zeros(len(sides), complex), np.zeros(len(sides), complex), np.zeros(len(sides))
    if (plain := sides[~generated]).size:
        limit = (flanks.crossing + next_side)[plain] / 2 - flanks.hand[plain] * LEAST_LAND * module
        arcs = _arcs(flanks, plain, depth, max(radius, _LEAST_ARC * module), limit, top[plain])
        join[plain], floor[plain], centre[plain], arm[plain], sweep[plain] = arcs
    roots = Roots(trochoids, generated, join, floor, centre, arm, sweep, join, np.zeros(len(sides)))
    return _trimmed(roots, top, module)


def _arcs(
    flanks: Flanks, sides: Indices, depth: float, wanted: float, limit: Floats, top: Floats
) -> tuple[Floats, Floats, Vectors, Vectors, Floats]:
    """Each of the radius `wanted`; smaller where its floor would pass the arc length `limit`, and larger where the
    flank turns back before it comes that deep."""
    radius, hand = np.full(len(flanks.hand), wanted), flanks.hand[sides]

    def circle(side: Indices, reach: Floats) -> tuple[Vectors, Vectors, Floats, Floats]:
        point, normal, _ = flanks.at(side, reach)
        centre = point + radius[side] * normal
        floor, height = flanks.track.locate(centre, flanks.under(side, reach) + flanks.hand[side] * radius[side])
        return centre, normal, floor, height + depth - radius[side]

    lowest = np.full(len(sides), -1.5 * depth / np.sin(flanks.angle))
    lowest = first_crossing(lambda side, reach: flanks.at(side, reach)[2] - 0.02, sides, 0 * lowest, lowest, 48, 1)
    for _ in range(24):
        join = first_crossing(lambda side, reach: circle(side, reach)[3], sides, top / 2, lowest)
        centre, normal, floor, miss = circle(sides, join)
        shallow = np.abs(miss) > _JOINED / 10
        misfit = shallow | (hand * (floor - limit) > 0)
        if not misfit.any():
            return join, floor, centre, -radius[sides] * normal, np.angle(-1j * flanks.track.frame(floor)[1] / normal)
        radius[sides] = np.where(shallow, 1.01 * radius[sides] + 1.2 * miss.clip(0, depth), radius[sides])
        radius[sides[misfit & ~shallow]] *= 0.87
    raise Unformable(centre[misfit][0])


def _trimmed(roots: Roots, top: Floats, module: float) -> Roots:
    """Past a cusp the envelope loops back through the flank. Cut the loop out."""
    flanks, every = roots.trochoids.flanks, np.arange(len(top))

    def regular(side: Indices, reach: Floats) -> Floats:
        return flanks.at(side, reach)[2]

    cusp = first_crossing(regular, every, np.zeros(len(top)).clip(roots.join, top), roots.join, 48, 2)
    sides = every[cusp > roots.join]
    if not sides.size:
        return roots

    def foot(side: Indices, points: Vectors) -> Floats:
        """The reach, above the cusp, of the position on the flank nearest to each point."""
        low, step = np.broadcast_to(cusp[side], points.shape), (top - cusp)[side]
        for _ in range(28):
            step = step / 2
            at, tangent = flanks.trace(side, low + step)
            low = low + step * (dot(points - at, tangent) > 0)
        return low

    def outside(side: Indices, at: Floats) -> Floats:
        points = roots.point(side, at)
        reach = foot(side, points)
        on_flank, normal, _ = flanks.at(side, reach)
        beside = dot(points - on_flank, normal)
        return np.where(reach > cusp[side], beside, -np.abs(beside))

    recovers = first_crossing(regular, sides, roots.join[sides], cusp[sides], 48, 2)
    resume = first_crossing(outside, sides, roots.join[sides] - recovers, np.ones(len(sides)), 6, 9)
    resume = np.where(resume > -_SHORTEST * module, resume.clip(min=0), resume)
    points = roots.point(sides, resume)
    low = foot(sides, points)
    if (apart := ~(np.abs(flanks.at(sides, low)[0] - points) < _JOINED) | (resume >= 1)).any():
        raise Unformable(points[apart][0])
    roots = replace(roots, low=roots.low.copy())
    roots.low[sides], roots.resume[sides] = low, resume
    return roots
