"""Joining strokes, in any order and direction, into loops.

1. A stroke that was drawn closed is a loop, whatever touches it.
2. Of the rest, lines that are drawn twice are taken once.
3. Those of one pen are joined first, so that a dimension or a fold line does not become part of an outline.
4. Ends that nearly meet are joined.
5. Where three or more lines meet, the way round their outside is the loop. The lines within it are left over.
"""

from collections import defaultdict
from collections.abc import Sequence

from cam.cad.linework.copies import DOUBLED, drawn_once
from cam.cad.linework.gaps import with_ends_landed, with_forks_joined, with_gaps_closed
from cam.cad.linework.ledger import Ledger
from cam.cad.linework.network import clusters, enclosing, merged, noded, outlines
from cam.cad.linework.strokes import Stroke


def chain(strokes: Sequence[Stroke], join: float, ledger: Ledger) -> tuple[list[Stroke], list[Stroke]]:
    """The loops that the strokes make, mending gaps of up to `join` mm, and the strokes that are left over."""
    loops = [stroke for stroke in strokes if stroke.is_closed]
    loose, doubled = drawn_once([stroke for stroke in strokes if not stroke.is_closed])
    ledger.leave(DOUBLED, [], count=doubled)
    loose = _take_loops(loose, loops)

    by_pen = defaultdict(list)
    for stroke in loose:
        by_pen[stroke.pen].append(stroke)
    if len(by_pen) > 1:
        loose = [stroke for group in by_pen.values() for stroke in _take_outlines(merged(group), loops)]

    loose = _take_loops(merged(loose), loops)
    loose = _take_loops(with_gaps_closed(loose, join, ledger), loops)
    loose = with_ends_landed(with_forks_joined(loose, join, ledger), [], join, ledger)
    loose = _take_outlines(loose, loops)
    return loops, _take_loops(merged(loose), loops)


def _take_loops(strokes: Sequence[Stroke], loops: list[Stroke]) -> list[Stroke]:
    """Add the closed strokes to the `loops`, and give back the others."""
    loops += (stroke for stroke in strokes if stroke.is_closed)
    return [stroke for stroke in strokes if not stroke.is_closed]


def _take_outlines(strokes: Sequence[Stroke], loops: list[Stroke]) -> list[Stroke]:
    """Add the way round each cluster of faces to the `loops`, and give back the other strokes."""
    walls, rest = enclosing(noded(_take_loops(strokes, loops)))
    for cluster in clusters(walls):
        outer, inner = outlines(cluster)
        loops += outer
        rest += inner
    return rest
