"""Strokes as a network. A *node* is a place where ends meet, and a *face* an area that strokes enclose.

Ends are numbered as `ends_of` lists them. A *walk* is a list of the ends by which it enters its strokes.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np
import shapely
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from cam.cad.linework.strokes import HAIR, SAME_POINT, TOUCHING, Stroke, ends_of, entered_by, linked, other_end
from profiles.geometry.intersections import bounding_boxes, crossings
from profiles.geometry.plane import Indices, Vectors, to_xy
from profiles.geometry.segments import joined, node_numbers

NO_PARTNER = -1

_DIRECTION_RUN = 0.5  # mm along a stroke, over which its direction from a node is taken; tangents can be equal
_COPY_PROBES = np.linspace(0, 1, 17)  # the shares of a stroke's length at which it is compared with another

Walk = list[int]


def without_doubled_strokes(strokes: Sequence[Stroke]) -> list[Stroke]:
    """Of strokes that run the same way between two nodes, only the first, with the copies of all."""
    kept: dict[tuple[int, ...], list[Stroke]] = defaultdict(list)
    for stroke, nodes in zip(strokes, _nodes(strokes).reshape(-1, 2).tolist(), strict=True):
        rivals = kept[tuple(sorted(nodes))]
        twin = next((index for index, rival in enumerate(rivals) if lies_on(stroke, rival)), None)
        if twin is None:
            rivals.append(stroke)
        else:
            rivals[twin] = replace(rivals[twin], copies=rivals[twin].copies + stroke.copies)
    return [stroke for rivals in kept.values() for stroke in rivals]


def lies_on(stroke: Stroke, other: Stroke) -> bool:
    """Whether all of a stroke lies within a hair of another."""
    probes = np.concatenate([stroke.points_at(_COPY_PROBES * stroke.length), stroke.vertices, stroke.path.middle])
    return bool(other.path.nearest(probes).distance.max() <= HAIR)


def merged(strokes: Sequence[Stroke]) -> list[Stroke]:
    """Link the strokes wherever just two ends meet. Exact joints go first, or tiny lines would seem to branch."""
    for reach in (SAME_POINT, TOUCHING):
        nodes = _nodes(strokes, reach)
        by_node = np.argsort(nodes, kind="stable")
        one, other = by_node[np.bincount(nodes)[nodes[by_node]] == 2].reshape(-1, 2).T
        partner = np.full(len(nodes), NO_PARTNER)
        partner[one], partner[other] = other, one
        strokes = [stroke for stroke in chained(strokes, partner) if len(stroke.bulges) and stroke.length > reach]
    return list(strokes)


def chained(strokes: Sequence[Stroke], partner: Indices) -> Iterator[Stroke]:
    """Link each end with its `partner`, if it has one."""
    visited = np.zeros(len(strokes), bool)
    # Open chains come first, so that each is walked from one of its ends.
    for end in [*np.flatnonzero(partner == NO_PARTNER).tolist(), *range(0, len(partner), 2)]:
        walk = []
        while end != NO_PARTNER and not visited[end // 2]:
            visited[end // 2] = True
            walk.append(end)
            end = int(partner[other_end(end)])
        if walk:
            yield followed(strokes, walk)


def followed(strokes: Sequence[Stroke], walk: Walk) -> Stroke:
    """The one stroke that a walk makes."""
    return linked([entered_by(strokes, end) for end in walk])


def free_ends(strokes: Sequence[Stroke]) -> Indices:
    """The ends that meet no other."""
    nodes = _nodes(strokes)
    return np.flatnonzero(np.bincount(nodes)[nodes] == 1)


def touches(strokes: Sequence[Stroke], points: Vectors, reach: float = TOUCHING) -> list[dict[int, float]]:
    """For each stroke, the `points` within `reach` of it: by its number, each one's distance from the stroke's start.

    Those at the ends of an open stroke do not count, unless it comes back to them.
    """
    found: list[dict[int, float]] = [{} for _ in strokes]
    if not strokes or not len(points):
        return found
    every = joined([stroke.path for stroke in strokes])
    owner = np.arange(len(strokes)).repeat([len(stroke.bulges) for stroke in strokes])
    point, segment = shapely.STRtree(bounding_boxes(every, reach)).query(shapely.points(to_xy(points)))
    half = every.length[segment] / 2
    along = every.foot(segment, points[point]).clip(-half, half)
    distance = np.abs(every.point(segment, along) - points[point])

    before = np.cumsum(every.length) - every.length
    from_start = (before - before[np.searchsorted(owner, owner)])[segment] + half + along
    number = owner[segment]
    lengths = np.bincount(owner, every.length)[number]
    starts, ends = ends_of(strokes).reshape(-1, 2)[number].T
    at_end = (from_start < 2 * reach) & (np.abs(points[point] - starts) <= reach)
    at_end |= (lengths - from_start < 2 * reach) & (np.abs(points[point] - ends) <= reach)
    at_end &= ~np.array([stroke.is_closed for stroke in strokes])[number]
    hits = np.flatnonzero((distance <= reach) & ~at_end)
    for hit in hits[np.argsort(-distance[hits], kind="stable")].tolist():
        found[number[hit]][int(point[hit])] = float(from_start[hit])
    return found


def split(stroke: Stroke, distances: Sequence[float]) -> list[Stroke]:
    """The pieces of a stroke between those distances from its start. A closed one is not split at its seam."""
    cuts: list[float] = []
    for distance in sorted(distances):
        if not cuts or distance - cuts[-1] > TOUCHING:
            cuts.append(distance)
    if cuts and stroke.is_closed:
        cuts = [cut for cut in cuts if cut < cuts[0] + stroke.length - TOUCHING]
        bounds = [*cuts, cuts[0] + stroke.length]
    else:
        bounds = [0, *(cut for cut in cuts if TOUCHING / 2 < cut < stroke.length - TOUCHING / 2), stroke.length]
    if not cuts or len(bounds) < 2:
        return [stroke]
    pieces = (stroke.between(first, last).without_points() for first, last in pairwise(bounds))
    return [piece for piece in pieces if len(piece.bulges)]


def noded(strokes: Sequence[Stroke]) -> list[Stroke]:
    """Split each stroke where another ends on it, and keep one of any pieces that then coincide."""
    touched = touches(strokes, ends_of([stroke for stroke in strokes if not stroke.is_closed]))
    pieces = (split(stroke, list(found.values())) for stroke, found in zip(strokes, touched, strict=True))
    return without_doubled_strokes([piece for group in pieces for piece in group])


def split_at_crossings(strokes: Sequence[Stroke]) -> list[Stroke]:
    """Split the strokes where one crosses another."""
    every = joined([stroke.path for stroke in strokes])
    owner = np.arange(len(strokes)).repeat([len(stroke.bulges) for stroke in strokes])
    segment, along = crossings(every)
    one, other = owner[segment].reshape(2, -1)
    points = every.point(segment, along)[: len(one)][one != other]
    pairs = zip(strokes, touches(strokes, points), strict=True)
    return [piece for stroke, found in pairs for piece in split(stroke, list(found.values()))]


def enclosing(strokes: Sequence[Stroke]) -> tuple[list[Stroke], list[Stroke]]:
    """The strokes that lie between two faces, and those that do not: loose ends, and lines that only connect loops."""
    face = np.zeros(2 * len(strokes), np.intp)
    for number, walk in enumerate(faces(strokes)):
        face[walk] = number
    encloses = (face[::2] != face[1::2]).tolist()
    pairs = list(zip(strokes, encloses, strict=True))
    return [stroke for stroke, does in pairs if does], [stroke for stroke, does in pairs if not does]


def clusters(strokes: Sequence[Stroke]) -> list[list[Stroke]]:
    """The strokes in groups that hang together by their ends."""
    nodes = _nodes(strokes).reshape(-1, 2)
    grouped = defaultdict(list)
    for stroke, group in zip(strokes, group_numbers(nodes, nodes.size)[nodes[:, 0]].tolist(), strict=True):
        grouped[group].append(stroke)
    return list(grouped.values())


def faces(strokes: Sequence[Stroke]) -> list[Walk]:
    """The walk round each face, which has it on the left. One for each cluster runs clockwise round its outside."""
    nodes = _nodes(strokes)
    ends = ends_of(strokes)
    at_node = defaultdict(list)
    for end, node in enumerate(nodes.tolist()):
        at_node[node].append(end)
    turn_left: dict[int, int] = {}
    for meeting in at_node.values():
        if len(meeting) > 2:
            run = np.array([min(_DIRECTION_RUN, *(strokes[end // 2].length / 2 for end in meeting))])
            centre = ends[meeting].mean()
            meeting.sort(key=lambda end: np.angle(entered_by(strokes, end).points_at(run)[0] - centre))
        turn_left.update(zip(meeting, [meeting[-1], *meeting[:-1]], strict=True))

    walks = []
    unwalked = dict.fromkeys(range(len(nodes)))
    for end in range(len(nodes)):
        walk = []
        while end in unwalked:
            del unwalked[end]
            walk.append(end)
            end = turn_left[other_end(end)]
        if walk:
            walks.append(walk)
    return walks


def outlines(cluster: Sequence[Stroke]) -> tuple[list[Stroke], list[Stroke]]:
    """The loops round the outside of a cluster of faces, and the strokes within them."""
    outside = min(faces(cluster), key=lambda walk: area_of(cluster, walk))
    used = {end // 2 for end in outside}
    inner = [stroke for number, stroke in enumerate(cluster) if number not in used]
    return [followed(cluster, walk) for walk in rounds(cluster, outside)], inner


def rounds(strokes: Sequence[Stroke], walk: Walk) -> Iterator[Walk]:
    """Split a closed walk wherever it comes back to a node, into walks that do not."""
    nodes = _nodes(strokes)
    trail: Walk = []
    for end in walk:
        trail.append(end)
        left_at = next((index for index, one in enumerate(trail) if nodes[one] == nodes[other_end(end)]), None)
        if left_at is not None:
            yield trail[left_at:]
            del trail[left_at:]


def area_of(strokes: Sequence[Stroke], walk: Walk) -> float:
    """The area that a closed walk encloses, in mm²: negative if it runs clockwise."""
    stroke = followed(strokes, walk)
    return stroke.as_drawn.area if len(stroke.bulges) > 1 else 0.0


def _nodes(strokes: Sequence[Stroke], reach: float = TOUCHING) -> Indices:
    return node_numbers(ends_of(strokes), reach) if strokes else np.zeros(0, np.intp)


def group_numbers(pairs: Indices, count: int) -> Indices:
    """Number `count` things, so that the two of each pair share a number."""
    graph = sparse.coo_array((np.ones(len(pairs)), pairs.T), shape=(count, count))
    return connected_components(graph, directed=False)[1]
