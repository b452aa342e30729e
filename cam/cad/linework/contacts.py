"""Mending loops that meet each other: copies, and holes that touch or just overshoot another wall."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import shapely

from cam.cad.linework.chaining import chain
from cam.cad.linework.copies import DOUBLED
from cam.cad.linework.flaws import mended
from cam.cad.linework.ledger import Ledger
from cam.cad.linework.network import noded, split, split_at_crossings, touches
from cam.cad.linework.options import DrawingOptions
from cam.cad.linework.strokes import HAIR, TOUCHING, Stroke
from profiles.base.errors import PitchlineError
from profiles.geometry.containment import Containment, Geometry, polygon_of
from profiles.geometry.offset import offset
from profiles.geometry.plane import at_xy, to_xy
from profiles.geometry.segments import joined

_AREA_DECIMALS = 6  # loops whose areas in mm² agree to so many keep the drawing's order
_SHRINKS = 0.001, 0.003, 0.007  # mm that are tried, to take a hole's wall off another
_APART = 0.0005  # mm between polygons whose contours are sure not to touch
_MOST_ROUNDS = 20  # of trimming overshoots; each trims all that lie apart
_SHORTEST_SHARED = 0.5  # mm; a shorter piece may be a facet of a curve that only touches
_SAME_BOUNDS = 2 * HAIR  # mm


def largest_first(loops: Sequence[Stroke]) -> list[Stroke]:
    """The loops in the order that `Containment` takes them in."""
    return sorted(loops, key=lambda loop: -round(loop.contour.area, _AREA_DECIMALS))


def without_copies(loops: Sequence[Stroke], ledger: Ledger) -> list[Stroke]:
    """Each loop once, largest first, even if its copies are made of other pieces."""
    loops = largest_first(loops)
    if not loops:
        return []
    corners = shapely.bounds([loop.line for loop in loops])
    lower_left = shapely.points(corners[:, :2])
    tree = shapely.STRtree(lower_left)
    copies: set[int] = set()
    for number, loop in enumerate(loops):
        if number in copies:
            continue
        for other in tree.query(lower_left[number], "dwithin", _SAME_BOUNDS).tolist():
            is_in_place = abs(corners[other] - corners[number]).max() < _SAME_BOUNDS
            if other > number and other not in copies and is_in_place and _are_copies(loop, loops[other]):
                copies.add(other)
    ledger.leave(DOUBLED, [], count=len(copies))
    return [loop for number, loop in enumerate(loops) if number not in copies]


def parted(loops: Sequence[Stroke], options: DrawingOptions, ledger: Ledger) -> list[Stroke]:
    """The loops, largest first, with each hole that touches a wall of its part made a hair smaller.

    The program then cuts both as drawn. Loops that cross are refused, unless one only overshoots the other.
    """
    advice = f"Part them, or pick one {options.named('layer')}."
    loops = _without_overshoots(loops, options.join, ledger)
    containment = Containment([loop.contour for loop in loops])
    parents, depths = containment.parents, containment.depths
    neighbours: dict[int, list[tuple[Geometry, complex]]] = {}
    for larger, smaller, kind, where in containment.contacts():
        if kind == "cross":
            raise PitchlineError(f"two contours cross near {at_xy(where)}. {advice}", where=where)
        if depths[smaller] % 2 and (parents[smaller] == larger or parents[smaller] == parents[larger]):
            neighbours.setdefault(smaller, []).append((containment.polygons[larger].boundary, where))
    loops = list(loops)
    for number, touched in neighbours.items():
        loops[number] = _shrunk(loops[number], touched, ledger)
    return largest_first(loops)


def _without_overshoots(loops: Sequence[Stroke], join: float, ledger: Ledger) -> Sequence[Stroke]:
    """Make a notch of a hole that lies along its outline, or sticks out by up to `join` mm. Two such holes are one."""
    for _ in range(_MOST_ROUNDS):
        containment = Containment([loop.contour for loop in loops])
        parents, depths = containment.parents, containment.depths
        overshoots: dict[int, list[int]] = {}  # by each loop, the holes that cross it
        busy: set[int] = set()
        for larger, smaller, kind, where in containment.contacts():
            is_free = larger not in busy and smaller not in busy and smaller not in overshoots
            if not (is_free and depths[smaller] % 2 and parents[smaller] in (larger, parents[larger])):
                continue
            if kind == "touch" and smaller in parents:  # with something in it, it may be no hole at all
                continue
            one, other = containment.polygons[[larger, smaller]]
            if kind == "cross":
                sliver = other.difference(one) if parents[smaller] == larger else other.intersection(one)
                width = 2 * shapely.maximum_inscribed_circle(sliver, TOUCHING / 10).length
                if width > join:
                    continue
                ledger.mend("trimmed", "overshoot", width, where)
            elif shared := _shared_length(loops[larger], loops[smaller]):
                ledger.mend("removed between a hole and a wall that it lies along", "edge", shared, where)
            else:
                continue
            overshoots.setdefault(larger, []).append(smaller)
            busy.add(smaller)
        if not overshoots:
            break
        kept = [loop for number, loop in enumerate(loops) if number not in busy and number not in overshoots]
        for number, holes in overshoots.items():
            kept += _with_holes_cut(loops[number], [loops[hole] for hole in holes], is_hole=bool(depths[number] % 2))
        loops = largest_first(
            [one for loop in kept for one in (mended(loop, join, ledger)[0] if loop not in loops else [loop])]
        )
    return loops


def _with_holes_cut(wall: Stroke, holes: list[Stroke], is_hole: bool) -> list[Stroke]:
    """What is left of an outline or a hole, and of `holes` that cross it: the pieces that border material."""
    within = polygon_of(wall.contour)
    # Grown a little, the holes also take away what lies between two edges that coincide.
    scrap = shapely.union_all([polygon_of(hole.contour).buffer(TOUCHING, join_style="mitre") for hole in holes])
    edge = (within.union(scrap) if is_hole else within.difference(scrap)).boundary
    pieces = noded(split_at_crossings(_split_at_corners([wall, *holes])))
    middles = shapely.points(to_xy([piece.middle for piece in pieces]))
    is_on_edge = shapely.dwithin(edge, middles, TOUCHING + 2 * _APART)
    loops, loose = chain([piece for piece, is_on in zip(pieces, is_on_edge, strict=True) if is_on], HAIR, Ledger())
    if any(stroke.length > HAIR for stroke in loose):
        raise PitchlineError(f"two contours cross near {at_xy(loose[0].start)}. Part them.", where=loose[0].start)
    if not is_hole and len(loops) > 1:
        where = largest_first(loops)[-1].start
        problem = f"a hole cuts its part into {len(loops)} pieces, the smallest at {at_xy(where)}."
        raise PitchlineError(f"{problem} Remove it if it is a construction line, or draw the pieces.", where=where)
    return loops


def _split_at_corners(loops: list[Stroke]) -> list[Stroke]:
    """The loops in pieces, between the places where a vertex of another lies on them."""
    pieces = []
    for loop in loops:
        (found,) = touches([loop], np.concatenate([other.vertices for other in loops if other is not loop]))
        pieces += split(loop, list(found.values()))
    return pieces


def _shared_length(one: Stroke, other: Stroke) -> float:
    """The length in mm of the pieces of one loop that lie on another. Loops that touch in points have none."""
    (found,) = touches([other], one.vertices)
    pieces = joined([piece.path for piece in split(other, list(found.values()))])
    gaps = [one.path.nearest(points).distance for points in (pieces.start, pieces.middle, pieces.end)]
    return float(pieces.length[(np.max(gaps, axis=0) <= TOUCHING) & (pieces.length > _SHORTEST_SHARED)].sum())


def _are_copies(one: Stroke, other: Stroke) -> bool:
    for stroke, partner in ((one, other), (other, one)):
        if partner.path.nearest(stroke.path.polyline(HAIR / 4)).distance.max() > HAIR:
            return False
    return True


def _shrunk(hole: Stroke, touched: list[tuple[Geometry, complex]], ledger: Ledger) -> Stroke:
    walls = [wall for wall, _ in touched]
    where = touched[0][1]
    for shrink in _SHRINKS:
        smaller = offset(hole.contour.reversed(), shrink)
        if len(smaller) == 1 and not shapely.dwithin(polygon_of(smaller[0]).boundary, walls, _APART).any():
            ledger.mend("opened between a hole and a wall that it touches", "clearance", shrink, where)
            return replace(Stroke.along(smaller[0]), pen=hole.pen)
    raise PitchlineError(
        f"a hole touches another contour near {at_xy(where)}. Part them, or make them one.", where=where
    )
