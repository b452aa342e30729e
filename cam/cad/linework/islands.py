"""Contours in a hole. Such an *island* is a part, unless that hole is only the edge of a counterbore or pocket.

Then the island is the real hole, and the edge round it is not to be cut through. A counterbore is known by its shape.
An island that looks like a screw hole, or whose pen marks it or its hole out as something else, leaves a doubt. So
does a hole that only follows the outline or the island.
"""

from collections.abc import Sequence

import numpy as np

from cam.cad.linework.ledger import Ledger
from cam.cad.linework.options import DrawingOptions
from cam.cad.linework.strokes import HAIR, Stroke
from profiles.base.errors import PitchlineError
from profiles.geometry.containment import Containment
from profiles.geometry.plane import at_xy

_LARGEST_COUNTERBORE = 32.0  # mm across
_WIDEST_HEAD = 3.0  # times the hole
_WIDEST_CHAMFER = 2.0  # mm
_FILLING_SHARE = 0.3  # of a pocket, that its hole takes up at least
_NUT_SIDES = 6
_LARGEST_SCREW_HOLE = 12.5  # mm; a plain disc that is larger may well be a part
_CONCENTRIC = 0.05  # mm


def without_pockets(
    loops: Sequence[Stroke], options: DrawingOptions, ledger: Ledger
) -> tuple[list[Stroke], list[Stroke]]:
    """The loops to cut, largest first, and the edges of counterbores and pockets. A doubt is refused."""
    if options.islands == "parts":
        return list(loops), []
    containment = Containment([loop.contour for loop in loops])
    parents, depths = containment.parents, containment.depths
    has_children = np.isin(np.arange(len(loops)), parents)
    outline_pens = {loop.pen for loop, depth in zip(loops, depths, strict=True) if depth == 0}
    pockets = []
    for host in np.flatnonzero(has_children & (depths % 2 == 1)).tolist():
        if parents[parents[host]] in pockets:  # it lies in a hole, then, and the next round takes it
            continue
        islands = np.flatnonzero(parents == host).tolist()
        plain = [loops[island] for island in islands if not has_children[island]]
        if options.islands == "holes" or (len(islands) == len(plain) == 1 and _is_counterbore(loops[host], plain[0])):
            pockets.append(host)
            continue
        outline = loops[int(parents[host])]
        holes = [loops[hole] for hole in np.flatnonzero((parents == parents[host]) & ~has_children).tolist()]
        doubts = [island for island in plain if island.is_round and island.width <= _LARGEST_SCREW_HOLE]
        doubts += [loops[island] for island in islands if loops[island].pen in {loops[host].pen} - outline_pens]
        if holes and loops[host].pen not in {outline.pen, *(hole.pen for hole in holes)}:
            doubts.append(loops[islands[0]])
        if len(islands) == 1 and _only_follows(loops[host], outline, loops[islands[0]], is_plain=bool(plain)):
            doubts.append(loops[islands[0]])
        if doubts:
            raise _doubt(doubts[0].start, options)
    if not pockets:
        return list(loops), []

    if options.islands is None:
        where = loops[pockets[0]].start
        problem = (
            f"The contour through {at_xy(where)} is taken as a counterbore, and only the hole in it is cut. "
            f"To cut both, give {options.named('islands', 'parts')}."
        )
        ledger.warn("counterbores", len(pockets), problem, where, code="counterbores")
    kept = [loop for number, loop in enumerate(loops) if number not in pockets]
    kept, deeper = without_pockets(kept, options, ledger) if options.islands else (kept, [])
    return kept, [*(loops[number] for number in pockets), *deeper]


def _is_counterbore(edge: Stroke, hole: Stroke) -> bool:
    """Whether a small loop runs round a round one or a slot, about the same middle, as a screw's head or nut does."""
    middles = [np.reshape(loop.line.bounds, (2, 2)).mean(axis=0) for loop in (edge, hole)]
    is_convex = hole.contour.area > 0.99 * hole.line.convex_hull.area
    is_slot = is_convex and hole.bulges.any() and not np.abs(hole.contour.turns).max() > 0.01 and len(hole.bulges) <= 8
    is_centred = np.abs(middles[0] - middles[1]).max() <= _CONCENTRIC
    is_head = edge.is_round or len(edge.bulges) == _NUT_SIDES or (is_slot and not hole.is_round)
    has_size = edge.width <= min(_LARGEST_COUNTERBORE, _WIDEST_HEAD * hole.width)
    return bool(has_size and is_head and is_centred and (hole.is_round or is_slot))


def _only_follows(edge: Stroke, outline: Stroke, island: Stroke, is_plain: bool) -> bool:
    """Whether a hole's `edge` follows the outline or the island, as that of a chamfer or a root circle does."""
    ring = outline.contour.area - edge.contour.area
    if 2 * ring < _WIDEST_CHAMFER * (outline.length + edge.length) or edge.line.distance(outline.line) < HAIR:
        return True
    is_narrow = 4 * edge.contour.area < _LARGEST_COUNTERBORE * edge.length
    fills_it = island.contour.area > _FILLING_SHARE * edge.contour.area
    return is_plain and fills_it and (is_narrow or edge.line.distance(island.line) < HAIR)


def _doubt(where: complex, options: DrawingOptions) -> PitchlineError:
    return PitchlineError(
        f"the contour through {at_xy(where)} lies in a hole. "
        f"If it is a part, give {options.named('islands', 'parts')}. "
        f"If it is a hole in the floor of a pocket, give {options.named('islands', 'holes')}. If it is engraving, "
        f"name the layers or colours to cut with {options.named('layer')}.",
        option="islands",
        where=where,
    )
