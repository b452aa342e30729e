"""Lines that end on contours at both ends, and so divide a part or enclose more beside it.

Such a *divider* may be the edge that two parts share, or only a fold line or the edge of a step.

- It is an edge if it is drawn once for each of the two parts.
- It is none if it lies in a hole, crosses a contour, or has a pen that draws no contour.
- It is taken for one, with a warning, if the outline shows that two parts meet where it ends, if it only closes off
  more beside the parts, or if it makes a slot of two holes.
- Otherwise the user is asked.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import shapely
from scipy.spatial import KDTree

from cam.cad.linework.cells import cells, material_faces
from cam.cad.linework.copies import DOUBLED
from cam.cad.linework.gaps import with_ends_landed
from cam.cad.linework.ledger import Ledger
from cam.cad.linework.network import clusters, enclosing, lies_on, merged, noded, outlines, split, touches
from cam.cad.linework.options import DrawingOptions
from cam.cad.linework.strokes import HAIR, TOUCHING, Stroke, ends_of, lines_of
from profiles.base.errors import PitchlineError
from profiles.geometry.containment import OUTERMOST, Containment
from profiles.geometry.plane import Floats, Indices, Vectors, at_xy, to_vectors, to_xy
from profiles.geometry.segments import joined

_STRAIGHT_ON = 0.02  # radians by which an outline may turn where two square parts meet
_PINCH = np.radians(135)  # by which it turns inwards where two round corners meet
_FACET_TURN = 0.35  # radians, between two of the lines that stand for an arc
_SHORTEST_EDGE = 6.0  # mm; a shorter line beside an outline is a spur
_NEARLY_ON = 0.5  # mm
_PROBE = 0.05  # mm to each side of a place, over which the outline's turn is measured


@dataclass(frozen=True, eq=False)
class _Division:
    """A `cluster` of faces: its `dividers`, and pieces of the `outlines` and `holes` that those end on."""

    cluster: list[Stroke]
    dividers: list[Stroke]
    outlines: list[Stroke]
    holes: list[Stroke]
    is_beside: bool  # whether all its dividers lie outside every part

    @property
    def where(self) -> complex:
        return max(self.dividers, key=lambda divider: round(divider.length, 3)).middle

    @property
    def joins_holes(self) -> bool:
        return not self.outlines and not self.is_beside

    def loops(self) -> list[Stroke]:
        """The contours that there are if its dividers are cut."""
        return outlines(self.cluster)[0] if self.joins_holes else cells(self.cluster, self.holes)


def with_dividers_settled(
    loops: Sequence[Stroke], loose: Sequence[Stroke], drawn_ends: Vectors, options: DrawingOptions, ledger: Ledger
) -> tuple[list[Stroke], list[Stroke]]:
    """The loops and the open lines, once each divider is an edge or an open line.

    The `loops` come largest first. `drawn_ends` are those of all the drawing's open strokes, before any were joined.
    """
    if not loops or not loose:
        return list(loops), list(loose)
    edges = shapely.STRtree(lines_of(loops))
    loose = _without_stubs(loose, edges, options.join, ledger)
    loose = _off_the_loops(noded(with_ends_landed(loose, loops, options.join, ledger)), loops, edges, ledger)
    divisions, tails = _divisions(loops, loose, edges, options.join)

    cutting_pens = {loop.pen for loop in loops}
    settled = dict.fromkeys(loops)
    open_lines = dict.fromkeys(loose)
    for division in divisions:
        if options.dividers:
            is_cut = options.dividers == "cut"
        elif material_faces(division.cluster) is not None and _has_corners_at_joints(division, drawn_ends):
            is_cut = True
        elif is_cut := any(divider.pen in cutting_pens for divider in division.dividers):
            _warn_or_refuse(division, _is_likely_cut(division, tails, drawn_ends), options, ledger)
        if is_cut:
            for stroke in (*division.outlines, *division.holes, *division.dividers):
                settled.pop(stroke, None)
                open_lines.pop(stroke, None)
            settled |= dict.fromkeys(division.loops())
    rest = merged(list(open_lines))
    if options.dividers != "leave":
        has_shared_edges = len(open_lines) < len(loose)
        _require_no_near_dividers([one for one in rest if one.pen in cutting_pens], loops, has_shared_edges, options)
    return [*settled, *(one for one in rest if one.is_closed)], [one for one in rest if not one.is_closed]


def _divisions(
    loops: Sequence[Stroke], loose: Sequence[Stroke], edges: shapely.STRtree, join: float
) -> tuple[list[_Division], list[Stroke]]:
    """The faces that the `loose` strokes make with the loops, and those strokes that might have but make none."""
    containment = Containment([loop.contour for loop in loops])
    is_hole = dict(zip(loops, (containment.depths % 2 == 1).tolist(), strict=True))
    around = {stroke: containment.around(stroke.middle) for stroke in loose}
    candidates = []
    for stroke, number in around.items():
        is_in_hole = number != OUTERMOST and is_hole[loops[number]] and stroke.copies == 1
        if stroke.length > 2 * max(HAIR, join) and not is_in_hole and not _crosses(stroke, edges):
            candidates.append(stroke)

    pieces: dict[Stroke, Stroke] = {}  # each piece of a loop between two dividers, with that loop
    ended_on = [loop for loop, found in zip(loops, touches(loops, ends_of(candidates)), strict=True) if found]
    nodes = np.concatenate([ends_of(candidates), _meeting_points(ended_on)])
    for loop, found in zip(ended_on, touches(ended_on, nodes), strict=True):
        if len(found) > 1:
            pieces |= dict.fromkeys(split(replace(loop, copies=1), list(found.values())), loop)
    walls, dangling = enclosing([*pieces, *candidates])

    divisions = []
    for cluster in clusters(walls):
        dividers = [stroke for stroke in cluster if stroke not in pieces]
        own = dict.fromkeys(pieces[stroke] for stroke in cluster if stroke in pieces)
        if dividers and own:
            outer, holes = [loop for loop in own if not is_hole[loop]], [loop for loop in own if is_hole[loop]]
            is_beside = all(around[divider] == OUTERMOST for divider in dividers)
            divisions.append(_Division(cluster, dividers, outer, holes, is_beside))
    return divisions, [stroke for stroke in dangling if stroke not in pieces]


def _require_no_near_dividers(
    lines: Sequence[Stroke], loops: Sequence[Stroke], has_shared_edges: bool, options: DrawingOptions
) -> None:
    """Refuse an open line that all but ends on outlines at both ends; or where parts share edges, at either."""
    lines = [line for line in lines if line.length > _SHORTEST_EDGE and not line.is_closed]
    if not lines:
        return
    containment = Containment([loop.contour for loop in loops])
    edges = shapely.STRtree(lines_of(loops))
    outer = joined([loop.path for loop, depth in zip(loops, containment.depths, strict=True) if depth % 2 == 0])
    for line, gaps in zip(lines, outer.nearest(ends_of(lines)).distance.reshape(-1, 2), strict=True):
        is_centre_line = line.is_straight and _crosses(line, edges) and not has_shared_edges
        along = line.path.point(*line.path.sample(_SHORTEST_EDGE / 2))
        is_shadow = outer.nearest(along).distance.max() <= _NEARLY_ON and not has_shared_edges
        if (gaps.min() if has_shared_edges else gaps.max()) <= _NEARLY_ON and not (is_centre_line or is_shadow):
            where = (line.start, line.end)[int(gaps.argmax())]
            raise PitchlineError(
                f"the line that ends at {at_xy(where)} may be the edge of a part, but closes none. Make it end on a "
                f"contour at both ends. If it is not to be cut, give {options.named('dividers', 'leave')}.",
                option="dividers",
                where=where,
            )


def _meeting_points(loops: Sequence[Stroke]) -> Vectors:
    """One place for each two loops that touch, as a face may be closed there."""
    lines = lines_of(loops)
    one, other = shapely.STRtree(lines).query(lines, "dwithin", TOUCHING / 2)
    across = shapely.shortest_line(lines[one[one < other]], lines[other[one < other]])
    return to_vectors(shapely.get_coordinates(across)[::2])


def _without_stubs(loose: Sequence[Stroke], edges: shapely.STRtree, join: float, ledger: Ledger) -> list[Stroke]:
    """The strokes without those that are only the overshoot of a line beyond the corner of a loop."""
    kept = []
    for stroke in loose:
        if stroke.length <= join + TOUCHING and edges.query(stroke.line, "dwithin", HAIR).size:
            ledger.mend("trimmed", "overshoot", stroke.length, stroke.start)
        else:
            kept.append(stroke)
    return kept


def _off_the_loops(
    loose: Sequence[Stroke], loops: Sequence[Stroke], edges: shapely.STRtree, ledger: Ledger
) -> list[Stroke]:
    """The strokes without those stretches of them that only go over a loop again."""
    kept = []
    for stroke in loose:
        near = [loops[number] for number in sorted(edges.query(stroke.line, "dwithin", HAIR))]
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


def _has_corners_at_joints(division: _Division, drawn_ends: Vectors) -> bool:
    """Whether the outlines turn or are broken where the dividers end. A fold line may be drawn twice by mistake."""
    for outline in division.outlines:
        places, turns = _joints(outline, division)
        if ((_ends_at(places, drawn_ends) <= 2) & (np.abs(turns) < _STRAIGHT_ON)).any():
            return False
    return True


def _ends_at(places: Vectors, drawn_ends: Vectors) -> Indices:
    return np.asarray(KDTree(to_xy(drawn_ends)).query_ball_point(to_xy(places), 2 * TOUCHING, return_length=True))


def _is_likely_cut(division: _Division, tails: list[Stroke], drawn_ends: Vectors) -> bool:
    if division.is_beside:  # cutting it harms no part, but the lines of a dimension have tails
        return not shapely.dwithin(lines_of(division.dividers)[:, None], lines_of(tails), TOUCHING).any()
    if division.joins_holes:
        slot, *others = division.loops()
        return not others and bool(np.abs(slot.contour.turns).max() < _FACET_TURN)
    places, turns = map(np.concatenate, zip(*(_joints(loop, division) for loop in division.outlines), strict=True))
    is_broken = (_ends_at(places, drawn_ends) > 2) & (np.abs(turns) < _STRAIGHT_ON)
    return bool((turns < -_PINCH).any() or (is_broken.all() and is_broken.size))


def _joints(outline: Stroke, division: _Division) -> tuple[Vectors, Floats]:
    """The places at which dividers end on an outline, and by how much it turns at each: negative inwards."""
    contour = outline.contour
    ends = ends_of(division.dividers)
    distances = contour.distance_round(ends[contour.nearest(ends).distance <= TOUCHING])
    before, at, after = (contour.at_distance(distances + step)[0] for step in (-_PROBE, 0, _PROBE))
    return at, np.angle((after - at) / (at - before))


def _warn_or_refuse(division: _Division, is_likely_cut: bool, options: DrawingOptions, ledger: Ledger) -> None:
    where = division.where
    cut, leave = options.named("dividers", "cut"), options.named("dividers", "leave")
    if not is_likely_cut:
        raise PitchlineError(
            f"the line through {at_xy(where)} ends on a contour at both ends, so the outline is in doubt. "
            f"If it is the edge of a part, give {cut}. If it is a fold line or the like, give {leave}.",
            option="dividers",
            where=where,
        )
    problem = f"The line through {at_xy(where)} is taken as an edge to cut. If it is not, give {leave}."
    ledger.warn("shared edges", len(merged(division.dividers)), problem, where, code="shared-edges")
