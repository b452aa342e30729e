"""The lower end of every tooth: which fillet it gets, and what undercut takes from its flank.

A side has the fillet that the rack generates, unless the track is so concave there that the rack's tip would pinch it.
Then it has a plain arc, tangent to flank and root, which clears the mate's tips.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from profiles.base.errors import PitchlineError
from profiles.gears.basic_rack import MIN_LAND
from profiles.gears.envelopes import Flanks, Trochoids
from profiles.geometry.plane import Floats, Indices, Mask, Vectors, at_polar, dot
from profiles.geometry.root_finding import first_crossing
from profiles.parts.pieces import ArcPiece, FamilyPiece, Piece

_PINCHED = 0.8  # of the tip radius; a generated fillet that moves more slowly with its turn is pinched
_MIN_FILLET_SPEED = 0.002  # modules per radian; the same limit, for a rack with sharp corners
_MIN_ARC_RADIUS = 0.05  # modules, to start a plain arc from
_JOINED = 2e-5  # mm between two pieces that count as meeting
_SHORTEST_STRETCH = 0.003  # modules; a shorter stretch of flank under an undercut is left to the fillet
_BISECTIONS = 28  # find a place on a flank far more closely than _JOINED

# The search for the radius of a plain arc
_DEEPEST_JOIN = 1.5  # root depths under the track
_MIN_REGULARITY = 0.02  # keeps the join off the flank's cusp
_MAX_RESIZINGS = 24
_GROWTH = 1.01  # of a radius that does not reach the root
_GROWTH_PER_MISS = 1.2  # and this much more, for each mm by which it falls short
_SHRINKAGE = 0.87  # of a radius that would pass the middle of its gap


class Unformable(PitchlineError):
    """The refusal that no tooth of this size fits the curve near `where`."""

    def __init__(self, where: complex) -> None:
        super().__init__(f"the teeth are too large for the curve near {at_polar(where)}.", where=where)


@dataclass(frozen=True, eq=False)
class ToothRoots:
    """The lower ends of all sides, in arrays with an entry for each.

    At the reach `join` a flank passes into its fillet, which runs from fraction 0 there to 1 at the arc length `floor`.
    The fillet is `generated` by the rack, or else a plain arc: `arm` turned about `centre` by `sweep`.

    Undercut ends the working flank higher up, at the reach `low`. The outline then goes on at `resume`, which is a
    fraction of the fillet, or where it is negative, that much reach before the join.
    """

    trochoids: Trochoids
    generated: Mask
    join: Floats
    floor: Floats
    centre: Vectors
    arm: Vectors
    sweep: Floats
    low: Floats
    resume: Floats

    @property
    def undercut(self) -> Floats:
        """The reach that each flank has lost."""
        return self.low - self.join

    def point(self, side: Indices, at: Floats) -> Vectors:
        """Points along the sides as they are before trimming, with `at` counted as `resume` is."""
        flanks = self.trochoids.flanks
        fraction = at.clip(min=0)
        points = self.trochoids.at(side, flanks.angle + fraction * (np.pi / 2 - flanks.angle))[0]
        if not self.generated[side].all():
            on_arc = self.centre[side] + self.arm[side] * np.exp(1j * self.sweep[side] * fraction)
            points = np.where(self.generated[side], points, on_arc)
        if (at < 0).any():
            points = np.where(at < 0, flanks.at(side, self.join[side] - at)[0], points)
        return points

    def pieces(self, side: int) -> list[Piece]:
        """The pieces between the working flank's lower end and the root, in the order of the outline."""
        flanks = self.trochoids.flanks
        resume, join = self.resume[side], self.join[side]
        fraction = max(resume, 0)
        # Each pair is written from the top down. The outline runs up a side that faces backwards.
        order = int(flanks.facing[side])
        pieces: list[Piece] = []
        if resume < 0:
            reaches = join - resume, join
            pieces.append(FamilyPiece("flank", flanks, side, *reaches[::order]))
        if self.generated[side]:
            turns = flanks.angle + fraction * (np.pi / 2 - flanks.angle), np.pi / 2
            pieces.append(FamilyPiece("root fillet", self.trochoids, side, *turns[::order]))
        else:
            ends = self.centre[side] + self.arm[side] * np.exp(1j * self.sweep[side] * np.array([fraction, 1]))
            start, end = ends[::order]
            pieces.append(ArcPiece("root fillet", start, end, np.tan(order * self.sweep[side] * (1 - fraction) / 4)))
        return pieces[::order]


class _PlainArcs(NamedTuple):
    """The fillets of some sides, with the fields of `ToothRoots`."""

    join: Floats
    floor: Floats
    centre: Vectors
    arm: Vectors
    sweep: Floats


def tooth_roots(
    flanks: Flanks, module: float, depth: float, radius: float, top: Floats, next_side: Floats
) -> ToothRoots:
    """The roots, `depth` under the track, that a rack with tips of that `radius` leaves. Lengths are in mm.

    For each side, `top` is the reach of its tip, and `next_side` is where the flank across its gap crosses the track.
    """
    count = len(top)
    sides = np.arange(count)
    trochoids = Trochoids(flanks, depth - radius, radius)
    speed = trochoids.at(sides[:, None], np.geomspace(flanks.angle, np.pi / 2, 32))[2].min(axis=1)
    generated = speed >= max(_PINCHED * radius, _MIN_FILLET_SPEED * module)
    join = np.full(count, trochoids.join)
    floor = trochoids.floor(sides)
    centre = np.zeros(count, complex)
    arm = np.zeros(count, complex)
    sweep = np.zeros(count)
    plain = sides[~generated]
    if plain.size:
        gap_middle = (flanks.crossing + next_side)[plain] / 2
        limit = gap_middle - flanks.facing[plain] * MIN_LAND * module
        arcs = _plain_arcs(flanks, plain, depth, max(radius, _MIN_ARC_RADIUS * module), limit, top[plain])
        join[plain], floor[plain], centre[plain], arm[plain], sweep[plain] = arcs
    untrimmed = ToothRoots(trochoids, generated, join, floor, centre, arm, sweep, low=join, resume=np.zeros(count))
    return _trimmed(untrimmed, top, module)


def _plain_arcs(flanks: Flanks, sides: Indices, depth: float, wanted: float, limit: Floats, top: Floats) -> _PlainArcs:
    """Arcs of the radius `wanted`, tangent to flank and root.

    One is smaller where its floor would pass the arc length `limit`, and larger where the flank turns back before it
    comes that deep.
    """
    radius = np.full(len(flanks.facing), wanted)

    def touching_circle(side: Indices, reach: Floats) -> tuple[Vectors, Vectors, Floats, Floats]:
        """Its centre, the flank's normal, the arc length under it, and how far it stays above the root."""
        point, normal, _ = flanks.at(side, reach)
        centre = point + radius[side] * normal
        floor, height = flanks.track.locate(centre, flanks.under(side, reach) + flanks.facing[side] * radius[side])
        return centre, normal, floor, height + depth - radius[side]

    def above_root(side: Indices, reach: Floats) -> Floats:
        return touching_circle(side, reach)[3]

    def before_cusp(side: Indices, reach: Floats) -> Floats:
        return flanks.at(side, reach)[2] - _MIN_REGULARITY

    deepest = np.full(len(sides), -_DEEPEST_JOIN * depth / np.sin(flanks.angle))
    lowest = first_crossing(before_cusp, sides, np.zeros(len(sides)), deepest, samples=48, levels=1)
    for _ in range(_MAX_RESIZINGS):
        join = first_crossing(above_root, sides, top / 2, lowest)
        centre, normal, floor, miss = touching_circle(sides, join)
        shallow = np.abs(miss) > _JOINED / 10
        misfit = shallow | (flanks.facing[sides] * (floor - limit) > 0)
        if not misfit.any():
            sweep = np.angle(-1j * flanks.track.frame(floor)[1] / normal)
            return _PlainArcs(join, floor, centre, -radius[sides] * normal, sweep)
        grown = _GROWTH * radius[sides] + _GROWTH_PER_MISS * miss.clip(0, depth)
        radius[sides] = np.where(shallow, grown, radius[sides])
        radius[sides[misfit & ~shallow]] *= _SHRINKAGE
    raise Unformable(centre[misfit][0])


def _trimmed(roots: ToothRoots, top: Floats, module: float) -> ToothRoots:
    """Past a cusp the envelope loops back through the flank. Cut the loop out."""
    flanks = roots.trochoids.flanks
    all_sides = np.arange(len(top))

    def regularity(side: Indices, reach: Floats) -> Floats:
        return flanks.at(side, reach)[2]

    start = np.zeros(len(top)).clip(roots.join, top)
    cusp = first_crossing(regularity, all_sides, start, roots.join, samples=48, levels=2)
    sides = all_sides[cusp > roots.join]
    if not sides.size:
        return roots

    def nearest_reach(side: Indices, points: Vectors) -> Floats:
        """The reach, above the cusp, of the position on the flank nearest to each point."""
        reach = np.broadcast_to(cusp[side], points.shape)
        step = (top - cusp)[side]
        for _ in range(_BISECTIONS):
            step = step / 2
            on_flank, tangent = flanks.trace(side, reach + step)
            reach = np.where(dot(points - on_flank, tangent) > 0, reach + step, reach)
        return reach

    def outside_flank(side: Indices, at: Floats) -> Floats:
        points = roots.point(side, at)
        reach = nearest_reach(side, points)
        on_flank, normal, _ = flanks.at(side, reach)
        beside = dot(points - on_flank, normal)
        return np.where(reach > cusp[side], beside, -np.abs(beside))

    # Below its cusp a flank can turn regular again before the join. The search for the crossing starts there.
    regular_again = first_crossing(regularity, sides, roots.join[sides], cusp[sides], samples=48, levels=2)
    loop_start = roots.join[sides] - regular_again
    resume = first_crossing(outside_flank, sides, loop_start, np.ones(len(sides)), samples=6, levels=9)
    resume = np.where(resume > -_SHORTEST_STRETCH * module, resume.clip(min=0), resume)
    points = roots.point(sides, resume)
    low = nearest_reach(sides, points)
    meets_flank = np.abs(flanks.at(sides, low)[0] - points) < _JOINED
    broken = ~meets_flank | (resume >= 1)
    if broken.any():
        raise Unformable(points[broken][0])
    roots = replace(roots, low=roots.low.copy(), resume=roots.resume.copy())
    roots.low[sides] = low
    roots.resume[sides] = resume
    return roots
