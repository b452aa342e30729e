"""Lines that end on contours at both ends, and so divide a part or enclose more beside it.

Such a *divider* may be the edge that two parts share, or only a fold or centre line. It is an edge if it is drawn once
for each of the two, or if the outline is broken and yet runs straight on wherever it ends, or if it only closes
off more beside the parts. It is none if it is drawn
with another pen, lies in a hole, or crosses a contour. Otherwise the user is asked.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import shapely

from cam.cad.linework.chaining import DOUBLED
from cam.cad.linework.gaps import with_ends_landed
from cam.cad.linework.ledger import Ledger
from cam.cad.linework.network import (
    Walk,
    area_of,
    clusters,
    enclosing,
    faces,
    followed,
    lies_on,
    merged,
    noded,
    rounds,
    split,
    split_at_crossings,
    touches,
    without_doubled_strokes,
)
from cam.cad.linework.options import DrawingOptions
from cam.cad.linework.strokes import HAIR, TOUCHING, Stroke, ends_of, lines_of, other_end
from profiles.base.errors import PitchlineError
from profiles.geometry.containment import OUTERMOST, Containment, first_point, polygon_of
from profiles.geometry.plane import Vectors, at_xy

_STRAIGHT_ON = 0.02  # radians by which an outline may turn where two parts meet
_PROBE = 0.05  # mm to each side of that place


def with_dividers_settled(
    loops: Sequence[Stroke], loose: Sequence[Stroke], drawn_ends: Vectors, options: DrawingOptions, ledger: Ledger
) -> tuple[list[Stroke], list[Stroke]]:
    """The loops and the open lines, once each divider is an edge or an open line.

    The `loops` come largest first. `drawn_ends` are those of all the drawing's open strokes, before any were joined.
    """
    if not loops or not loose:
        return list(loops), list(loose)
    containment = Containment([loop.contour for loop in loops])
    loose = noded(with_ends_landed(loose, loops, options.join, ledger))
    loose = _off_the_loops(loose, loops, ledger)
    edges = shapely.STRtree(lines_of(loops))
    open_lines, candidates = [], []
    for stroke in loose:
        is_candidate = stroke.length > 2 * HAIR and not _crosses(stroke, edges)
        if is_candidate:
            around = containment.around(stroke.middle)
            is_candidate = around == OUTERMOST or not containment.depths[around] % 2 or stroke.copies > 1
        (candidates if is_candidate else open_lines).append(stroke)

    pieces: dict[Stroke, Stroke] = {}  # each piece of a loop between two dividers, with that loop
    settled = []
    for loop, found in zip(loops, touches(loops, ends_of(candidates)), strict=True):
        if len(found) > 1:
            pieces |= dict.fromkeys(split(replace(loop, copies=1), list(found.values())), loop)
        else:
            settled.append(loop)
    walls, dangling = enclosing([*pieces, *candidates])
    tails = [stroke for stroke in dangling if stroke not in pieces]
    open_lines += tails
    replaced: set[Stroke] = set()
    for cluster in clusters(walls):
        dividers = [stroke for stroke in cluster if stroke not in pieces]
        own = list(dict.fromkeys(pieces[stroke] for stroke in cluster if stroke in pieces))
        # Lines that only enclose more beside the parts can be cut without harm to those. A dimension's have tails.
        is_beside = all(containment.around(divider.middle) == OUTERMOST for divider in dividers)
        is_likely = is_beside and not shapely.dwithin(lines_of(dividers)[:, None], lines_of(tails), TOUCHING).any()
        is_likely |= len(own) == 1 and bool(dividers) and _is_broken_at(own[0], dividers, drawn_ends)
        if dividers and own and _are_edges(cluster, dividers, own, is_likely, options, ledger):
            is_hole = {loop: bool(containment.depths[loops.index(loop)] % 2) for loop in own}
            settled += _cells(cluster, [loop for loop in own if is_hole[loop]])
            replaced.update(own)
        else:
            open_lines += dividers
    settled += (loop for loop in dict.fromkeys(pieces.values()) if loop not in replaced)
    return settled, merged(open_lines)


def _off_the_loops(loose: Sequence[Stroke], loops: Sequence[Stroke], ledger: Ledger) -> list[Stroke]:
    """The strokes without those stretches of them that only go over a loop again."""
    tree = shapely.STRtree(lines_of(loops))
    kept = []
    for stroke in loose:
        near = [loops[number] for number in sorted(tree.query(stroke.line, "dwithin", HAIR))]
        if not near:
            kept.append(stroke)
            continue
        # It can leave a loop only at a vertex of one or the other.
        own = stroke.vertices[
            np.min([loop.path.nearest(stroke.vertices).distance for loop in near], axis=0) <= TOUCHING
        ]
        (found,) = touches([stroke], np.concatenate([own, *(loop.vertices for loop in near)]))
        for piece in split(stroke, list(found.values())):
            if any(lies_on(piece, loop) for loop in near):
                ledger.leave(DOUBLED, [], count=1)
            else:
                kept.append(piece)
    return kept


def _crosses(stroke: Stroke, edges: shapely.STRtree) -> bool:
    """Whether a stroke meets a loop anywhere but at its ends."""
    margin = min(5 * HAIR, stroke.length / 3)
    return bool(edges.query(stroke.between(margin, stroke.length - margin).line, "crosses").size)


def _are_edges(
    cluster: list[Stroke],
    dividers: list[Stroke],
    loops: list[Stroke],
    is_likely: bool,
    options: DrawingOptions,
    ledger: Ledger,
) -> bool:
    """Whether the `dividers` of a cluster, which end on those `loops`, are to be cut. If that `is_likely`, it warns."""
    if options.dividers:
        return options.dividers == "cut"
    if _material_faces(cluster) is not None:
        return True
    if not {divider.pen for divider in dividers} & {loop.pen for loop in loops}:
        return False
    where = max(dividers, key=lambda divider: round(divider.length, 3)).middle
    ask = options.named("dividers", "cut"), options.named("dividers", "leave")
    if is_likely:
        problem = f"The line through {at_xy(where)} is taken as the edge of a part. If it is not, give {ask[1]}."
        ledger.warn("shared edges", len(merged(dividers)), problem, where, code="shared-edges")
        return True
    raise PitchlineError(
        f"the line through {at_xy(where)} ends on a contour at both ends, so the outline is in doubt. "
        f"If it is the edge of a part, give {ask[0]}. If it is a fold line or the like, give {ask[1]}.",
        option="dividers",
        where=where,
    )


def _is_broken_at(loop: Stroke, dividers: list[Stroke], drawn_ends: Vectors) -> bool:
    """Whether two of a loop's own strokes end, and it runs straight on, wherever a divider ends on it."""
    (found,) = touches([loop], ends_of(dividers))
    for distance in found.values():
        before, at, after = loop.points_at((distance + np.array([-_PROBE, 0, _PROBE])) % loop.length)
        ends_there = np.count_nonzero(np.abs(drawn_ends - at) <= 2 * TOUCHING)
        if ends_there < 3 or abs(np.angle((after - at) / (at - before))) > _STRAIGHT_ON:
            return False
    return True


def _material_faces(cluster: list[Stroke]) -> list[Walk] | None:
    """The faces that are material if each copy of a stroke is the wall of one; None if that does not add up."""
    if len({stroke.copies for stroke in cluster}) == 1:
        return None
    walks = sorted(faces(cluster), key=lambda walk: area_of(cluster, walk))
    face_of = {end: number for number, walk in enumerate(walks) for end in walk}
    is_material = {0: False}
    reached = [0]
    for face in reached:
        for end in walks[face]:
            beyond = face_of[other_end(end)]
            wanted = is_material[face] != bool(cluster[end // 2].copies % 2)
            if beyond not in is_material:
                is_material[beyond] = wanted
                reached.append(beyond)
            if is_material[beyond] != wanted:
                return None
    return [walk for number, walk in enumerate(walks) if is_material[number]]


def _cells(cluster: list[Stroke], holes: list[Stroke]) -> list[Stroke]:
    """The loops round the faces of a cluster that are parts. The `holes` among its loops stay scrap."""
    walks = _material_faces(cluster)
    if walks is None:
        cluster, _ = enclosing(without_doubled_strokes(split_at_crossings(cluster)))
        walks = [walk for walk in faces(cluster) if area_of(cluster, walk) > 0]
        scrap = shapely.union_all([polygon_of(hole.contour) for hole in holes])
        inner_points = [first_point(polygon_of(followed(cluster, walk).contour).point_on_surface()) for walk in walks]
        pairs = zip(walks, inner_points, strict=True)
        walks = [walk for walk, point in pairs if not shapely.contains_xy(scrap, point.real, point.imag)]
    return [followed(cluster, one) for walk in walks for one in rounds(cluster, walk)]
