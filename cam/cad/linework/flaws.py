"""Mending one loop: its spikes, back-steps and slips. A loop that really crosses itself is refused.

A *spike* runs out and comes back within a hair of itself; a back-step is a spike along the line. A *cusp* is a corner
whose sides meet at no angle. A *slip* is a tiny or hair-thin loop where a contour crosses itself.
"""

from collections.abc import Iterator

import numpy as np

from cam.cad.linework.ledger import Ledger
from cam.cad.linework.strokes import HAIR, TOUCHING, Stroke
from profiles.base.errors import PitchlineError
from profiles.geometry.containment import polygon_of
from profiles.geometry.contour import Contour
from profiles.geometry.intersections import crossings
from profiles.geometry.plane import Floats, at_xy

MOST_MEETINGS = 2000  # of one loop with itself; one that has more is a tangle

_SHORTEST = 1e-4  # mm; a shorter segment has no direction in a file's numbers
_TIP_SCALES = 0.0005, 0.004, 0.03  # mm to each side of a vertex, over which the loop may turn back
_NARROW = 0.6  # mm of width for each mm of length: a wedge of 35°
_FINEST_PROBE = 2e-5  # mm from a tip
_PROBES = 120  # distances from a tip at which a spike's width is measured
_CUSP_TURN = np.radians(179.5)
_CUSP_WIDTH = 0.001  # mm, at which a cusp is cut off, so that each side of its end is known
_LONGEST_SLIP = 1.0  # mm; a longer spike may be meant as a slit, and is kept as an open line
_SAME_POSITION = 1e-5  # mm round a loop
_OVERLAP_SHARE = 0.01  # of a loop's area, that may stick out of another or into it
_MOST_ROUNDS = 50  # of mending; each mends all flaws that lie apart


def mended(loop: Stroke, join: float, ledger: Ledger) -> tuple[list[Stroke], list[Stroke]]:
    """The sound loops that one comes to, and any slits in it as open lines. One that touches itself makes two."""
    sound: list[Stroke] = []
    slits: list[Stroke] = []
    pending = [(loop.ending_at(loop.start), 0)]
    while pending:
        loop, turn = pending.pop()
        loop = loop.without_points(_SHORTEST)
        if _is_hair(loop):
            slits += [loop] if len(loop.bulges) else []
        elif turn > _MOST_ROUNDS:
            raise PitchlineError(f"the contour through {at_xy(loop.start)} is tangled. Redraw it.", where=loop.start)
        elif stretches := list(_spikes(loop, ledger, slits)):
            pending.append((_without(loop, stretches), turn + 1))
        elif not (meetings := _meetings(loop)):
            sound.append(loop)
        elif stretches := list(_slips(loop, meetings, join, ledger)):
            pending.append((_without(loop, stretches), turn + 1))
        elif len(meetings) > MOST_MEETINGS:
            raise _crossing(complex(loop.points_at(np.array([meetings[0][0]]))[0]))
        else:
            pending += ((piece, turn) for piece in _parted(loop, *meetings[0]))
    return sound, slits


def _is_hair(loop: Stroke) -> bool:
    """Whether a closed stroke encloses nothing wider than a hair. A figure of eight has no area either."""
    if len(loop.bulges) < 2:
        return True
    if 2 * loop.contour.area > HAIR * loop.length:
        return False
    return bool(polygon_of(loop.contour).buffer(-HAIR / 2).is_empty)


def _widths(contour: Contour, tip: float | Floats, back: float | Floats) -> Floats:
    """How far apart the points are that lie `back` mm to each side of a position."""
    ahead, behind = (contour.at_distance(np.atleast_1d(tip + side * back))[0] for side in (1, -1))
    return np.abs(ahead - behind)


def _spikes(loop: Stroke, ledger: Ledger, slits: list[Stroke]) -> Iterator[tuple[float, float]]:
    """The stretches to take out for spikes and cusps, as distances round the loop. They do not overlap."""
    contour = loop.as_drawn
    perimeter = loop.length
    positions = np.cumsum(contour.length) - contour.length
    sharpness = np.min([_widths(contour, positions, scale) / scale for scale in _TIP_SCALES], axis=0)
    is_cusp = np.abs(contour.turns) > _CUSP_TURN
    sharpness[is_cusp] = 0
    taken: list[tuple[float, float]] = []
    for vertex in np.argsort(sharpness, kind="stable")[: np.count_nonzero(sharpness < _NARROW)]:
        tip = positions[vertex]
        to_vertices = np.abs((positions - tip + perimeter / 2) % perimeter - perimeter / 2)
        probes = np.geomspace(_FINEST_PROBE, perimeter / 2, _PROBES)
        back = np.unique(np.concatenate([probes, to_vertices[to_vertices > 0]]))
        widths = _widths(contour, tip, back)
        within_hair = int(np.argmax(widths > HAIR))
        if not within_hair:
            continue
        # A spike has a root, where the loop opens out. A wedge only widens by degrees.
        root = back[np.argmin((widths - _NARROW * back)[:within_hair])]
        opening = np.diff(_widths(contour, tip, root + np.array([0, HAIR])))[0] / HAIR
        is_spike = opening > _NARROW and _widths(contour, tip, root)[0] < _NARROW * root
        if not is_spike:
            root = back[np.argmax(widths > _CUSP_WIDTH)]
        gaps = [abs((tip - other + perimeter / 2) % perimeter - perimeter / 2) - reach for other, reach in taken]
        if not (is_spike or is_cusp[vertex]) or min(gaps, default=np.inf) <= root + TOUCHING:
            continue
        taken.append((tip, root))
        where = complex(contour.start[vertex])
        ledger.mend(*(("removed", "spike") if is_spike else ("blunted", "knife edge")), root, where)
        if is_spike and root > _LONGEST_SLIP:
            slits.append(loop.between(tip, tip + root))
        yield (tip - root) % perimeter, (tip - root) % perimeter + 2 * root


def _meetings(loop: Stroke) -> list[tuple[float, float]]:
    """The stretches from each place at which a loop meets itself back to that place, shortest first."""
    contour = loop.as_drawn
    segment, along = crossings(contour)
    first, last = np.sort(((np.cumsum(contour.length) - contour.length / 2)[segment] + along).reshape(2, -1), axis=0)
    over_seam = last - first > loop.length / 2
    first, last = np.where(over_seam, last, first), np.where(over_seam, first + loop.length, last)
    order = np.argsort(last - first, kind="stable")
    order = order[(last - first)[order] > _SAME_POSITION]
    return list(zip(first[order].tolist(), last[order].tolist(), strict=True))


def _slips(
    loop: Stroke, meetings: list[tuple[float, float]], join: float, ledger: Ledger
) -> Iterator[tuple[float, float]]:
    """Those of the stretches that are slips. They do not overlap."""
    taken: list[tuple[float, float]] = []
    for first, last in meetings:
        laps = (-loop.length, 0, loop.length)
        if any(first + lap <= high + TOUCHING and low - TOUCHING <= last + lap for low, high in taken for lap in laps):
            continue
        slip = loop.between(first, last)
        size = float(np.abs(slip.path.polyline(TOUCHING) - slip.start).max())
        if size > 1.5 * join and not _is_hair(slip):  # overshoots of `join` reach a little farther from the crossing
            return
        taken.append((first, last))
        ledger.mend("removed", "slip", size, slip.start)
        yield first, last


def _without(loop: Stroke, stretches: list[tuple[float, float]]) -> Stroke:
    """The loop with a straight line, or else nothing, in place of each stretch."""
    stretches = sorted(stretches)
    pieces = []
    for (_, first), (last, _) in zip(stretches, [*stretches[1:], np.add(stretches[0], loop.length)], strict=True):
        lap = loop.length if first >= loop.length else 0
        if last - first > _SAME_POSITION:
            pieces.append(loop.between(first - lap, last - lap))
    if not pieces:
        return Stroke(loop.vertices[:1], loop.bulges[:0], loop.pen)
    vertices = np.concatenate([*(piece.vertices for piece in pieces), pieces[0].vertices[:1]])
    bulges = np.concatenate([np.append(piece.bulges, 0) for piece in pieces])
    return Stroke(vertices, bulges, loop.pen)


def _parted(loop: Stroke, first: float, last: float) -> list[Stroke]:
    """The two loops on each side of a place where one touches itself, as a keyhole's does. A crossing is refused."""
    one, other = loop.between(first, last), _without(loop, [(first, last)])
    one, other = (piece.ending_at(piece.start).without_points(_SHORTEST) for piece in (one, other))
    if _is_hair(one) or _is_hair(other):
        return [one, other]
    small, large = sorted((polygon_of(piece.contour) for piece in (one, other)), key=lambda polygon: polygon.area)
    shared = small.intersection(large).area / small.area
    same_way = one.as_drawn.area * other.as_drawn.area > 0
    is_traced_twice = same_way and large.difference(small).buffer(-HAIR / 2).is_empty
    # Some programs draw two shapes that share a vertex as one polyline, either way round.
    is_at_vertex = np.count_nonzero(np.abs(loop.vertices[:-1] - one.start) < _SAME_POSITION) > 1
    is_beside, is_within = shared < _OVERLAP_SHARE, shared > 1 - _OVERLAP_SHARE
    if is_traced_twice or (is_within and (is_at_vertex or not same_way)) or (is_beside and same_way):
        return [one, other]
    raise _crossing(one.start)


def _crossing(where: complex) -> PitchlineError:
    return PitchlineError(f"a contour crosses itself near {at_xy(where)}. Redraw it there.", where=where)
