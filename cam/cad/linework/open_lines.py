"""Telling lines that are meant to be open from contours that are broken."""

from collections.abc import Iterator, Sequence

import numpy as np
import shapely
from scipy.spatial import KDTree

from cam.cad.linework.network import clusters
from cam.cad.linework.options import DrawingOptions
from cam.cad.linework.strokes import HAIR, TOUCHING, Stroke, ends_of, lines_of
from profiles.base.errors import PitchlineError
from profiles.geometry.containment import OUTERMOST, Containment, Geometry, first_point
from profiles.geometry.plane import Vectors, at_xy, to_xy

MOST_CELLS = 20_000  # areas between open lines, which are each tested for a broken contour

# What nearly closes.
_WIDEST_SHARE = 0.17  # of one line's length, that its gap may be; the letters C and U have more
_GAPS_SHARE = 0.12  # of the way round several lines, that their gaps may be; a dashed line has more
_WIDEST_OF_WIDTH = 0.9  # of the mean width between several lines, that a gap may be; hatching has all of it
_USED_SHARE = 0.7  # of those lines' length must lie on the way round
_GAP_STEPS = 0.25, 1, 4, 16, 64  # mm; gaps up to each are tried in turn, so that a wide one hides no narrow one
_TAIL_STEPS = 31  # lengths of tail that are tried
_NEAREST_ENDS = 3  # to which each end is tried
_SMALLEST_AREA = 0.2  # mm²
_MOST_CROSSED = 8  # other lines, by one straight side of a contour
_LINK_SHARE = 0.5  # of the longer of two lines, that a gap between them may be
_OPEN_SHARE = 0.25  # of the way round must be open lines, where the rest is a contour
_TOUCH_LENGTH = 0.05  # mm
# What is the outline of a part, with a side missing.
_OUTLINE_GAP_SHARE = 0.5  # of its length
_SMALLEST_OUTLINE = 0.2  # of the largest part's length round


def apart_from(lines: Sequence[Stroke], loops: Sequence[Stroke], reach: float) -> list[Stroke]:
    """Those of the lines that come no nearer than `reach` mm to any loop, and hang on none that does."""
    edges = shapely.STRtree(lines_of(loops))
    apart = (group for group in clusters(lines) if not edges.query(lines_of(group), "dwithin", reach + HAIR).size)
    return [line for group in apart for line in group]


def require_meant_open(lines: Sequence[Stroke], loops: Sequence[Stroke], options: DrawingOptions) -> None:
    """Refuse open lines that nearly close a contour, or that would be the outline of a part.

    The `loops` come largest first.
    """
    containment = Containment([loop.contour for loop in loops])
    edges = shapely.STRtree(lines_of(loops))
    walls = shapely.STRtree([]) if options.dividers == "leave" else edges
    # A straight line across a contour is a centre line.
    lines = [line for line in lines if not (line.is_straight and edges.query(line.line, "crosses").size)]
    lines = _without_hatching(lines)
    gaps = [gap for line in lines if (gap := _own_gap(line))]
    gaps = gaps or list(_gaps_between(lines, walls))
    bent = [line for line in lines if not line.is_straight]
    if len(bent) < len(lines):  # a centre mark across a broken hole can hide it
        gaps = gaps or list(_gaps_between(bent, walls))
    gaps = gaps or [gap for line in bent if (gap := _gap_to_wall(line, walls))]
    gaps = gaps or [(line.end, line.start) for line in lines if _is_outline(line, loops, containment)]
    if gaps:
        raise open_contour(*min(gaps, key=lambda gap: round(abs(gap[1] - gap[0]), 6)), options)


def open_contour(one: complex, other: complex, options: DrawingOptions) -> PitchlineError:
    """The refusal of a contour that has a gap between those two points."""
    if abs(other - one) <= TOUCHING:
        problem = f"the lines that meet at {at_xy(one)} enclose an area, but branch, so the outline is in doubt."
        return PitchlineError(f"{problem} Remove the extra ones, or pick one {options.named('layer')}.", where=one)
    gap = f"a contour is open: there is a gap of {abs(other - one):.4g} mm from {at_xy(one)} to {at_xy(other)}."
    if abs(other - one) <= options.join:
        advice = "More lines end there, so it could be closed in several ways. Close it in the drawing"
    else:
        advice = f"Gaps up to {options.join:g} mm are joined. Close it, give a larger {options.named('join')}"
    return PitchlineError(f"{gap} {advice}, or pick the layer to cut with {options.named('layer')}.", where=one)


def _without_hatching(lines: list[Stroke]) -> list[Stroke]:
    """The lines, but for straight ones that cross many others."""
    drawn = lines_of(lines)
    crossings = np.bincount(shapely.STRtree(drawn).query(drawn, "crosses")[0], minlength=len(lines))
    return [
        line for line, count in zip(lines, crossings, strict=True) if count <= _MOST_CROSSED or not line.is_straight
    ]


def _own_gap(line: Stroke) -> tuple[complex, complex] | None:
    """The gap by which one line misses closing, with or without a tail at either end; None if it is wide."""
    if line.is_straight:
        return None
    shares = np.linspace(1, _USED_SHARE, _TAIL_STEPS)
    for stroke in (line, line.reversed()):
        points = stroke.points_at(shares * line.length)
        gap_shares = np.abs(points - stroke.start) / (shares * line.length)
        nearest = 0 if gap_shares[0] <= _WIDEST_SHARE else gap_shares.argmin()
        if gap_shares[nearest] <= _WIDEST_SHARE and _area_within(line) > _SMALLEST_AREA:
            return complex(points[nearest]), stroke.start
    return None


def _area_within(line: Stroke) -> float:
    points = shapely.get_coordinates(line.line)
    return float(shapely.make_valid(shapely.polygons(np.concatenate([points, points[:1], points[:1]]))).area)


def _gap_to_wall(line: Stroke, walls: shapely.STRtree) -> tuple[complex, complex] | None:
    """The gap between a bent line and a contour that it starts on, swings away from, and nearly comes back to."""
    for start, end in ((line.start, line.end), (line.end, line.start)):
        for wall in walls.geometries[walls.query(shapely.points(to_xy(start)), "dwithin", TOUCHING)]:
            across = shapely.shortest_line(wall, shapely.points(to_xy(end)))
            swing = wall.distance(shapely.points(to_xy(line.middle)))
            if HAIR < across.length <= min(_WIDEST_SHARE * line.length, swing / 2):
                return end, first_point(across)
    return None


def _is_outline(line: Stroke, loops: Sequence[Stroke], containment: Containment) -> bool:
    """Whether a line that lies in no part goes round a contour, or most of the way round a part of its own."""
    if line.is_straight or containment.around(line.middle) != OUTERMOST:
        return False
    if shapely.contains(line.line.convex_hull, containment.polygons[containment.parents == OUTERMOST]).any():
        return True
    is_large = not loops or line.length >= _SMALLEST_OUTLINE * loops[0].length
    return (
        is_large
        and abs(line.end - line.start) <= _OUTLINE_GAP_SHARE * line.length
        and _area_within(line) > _SMALLEST_AREA
    )


def _gaps_between(lines: Sequence[Stroke], edges: shapely.STRtree) -> Iterator[tuple[complex, complex]]:
    """The widest gap of each contour that several of the lines nearly make, alone or with the `edges` of loops."""
    if len(lines) < 2:
        return
    ends = ends_of(lines)
    distances, nearest = KDTree(to_xy(ends)).query(to_xy(ends), _NEAREST_ENDS + 1)
    drawn = lines_of(lines)
    tree = shapely.STRtree(drawn)
    ended_on = edges.geometries[np.unique(edges.query(shapely.points(to_xy(ends)), "dwithin", TOUCHING)[1])]
    walls = shapely.union_all(ended_on)
    lengths = shapely.length(drawn)
    links_tried = -1
    for widest in _GAP_STEPS:
        one, column = np.nonzero((distances > 0) & (distances <= widest))
        other = nearest[one, column]
        is_link = distances[one, column] <= _LINK_SHARE * np.maximum(lengths[one // 2], lengths[other // 2])
        is_link &= one // 2 != other // 2
        if is_link.sum() == links_tried:
            continue
        links_tried = is_link.sum()
        links = shapely.linestrings(np.stack([to_xy(ends[one]), to_xy(ends[other])], axis=1)[is_link])
        gaps = [gap for area in _areas([*drawn, *links]) if (gap := _widest_gap(area, tree, ends, None))]
        if not gaps and len(ended_on):
            gaps = [gap for area in _areas([*drawn, *links, walls]) if (gap := _widest_gap(area, tree, ends, walls))]
        if gaps:
            yield from gaps
            return


def _areas(lines: list[Geometry]) -> list[Geometry]:
    """The areas that lines enclose: each group of cells as a whole, and each cell."""
    cells = shapely.get_parts(shapely.polygonize([shapely.union_all(lines, grid_size=TOUCHING)]))
    if len(cells) > MOST_CELLS:
        raise PitchlineError(f"its open lines enclose over {MOST_CELLS:,} areas. Put them on a layer of their own.")
    return [*shapely.get_parts(shapely.union_all(cells)), *cells]


def _widest_gap(
    area: Geometry, lines: shapely.STRtree, ends: Vectors, walls: Geometry
) -> tuple[complex, complex] | None:
    """The ends of the widest gap in the edge of an area, if the `lines` nearly close round it, with any `walls`."""
    if area.is_empty or area.area < _SMALLEST_AREA:
        return None
    ring = shapely.get_coordinates(area.exterior) @ np.array([1, 1j])
    sides = np.abs(np.diff(ring))
    middles = shapely.points(to_xy((ring[1:] + ring[:-1]) / 2))
    side, line = lines.query(middles, "dwithin", TOUCHING)
    on_lines = sides[np.unique(side)].sum()
    gaps = np.where(shapely.dwithin(walls, middles, TOUCHING), 0, sides)
    gaps[side] = 0
    if not len(line) or (walls is not None and (not gaps.any() or on_lines < _OPEN_SHARE * sides.sum())):
        return None
    # A line that only touches the way round is no part of it.
    shares = np.bincount(line, sides[side])
    line = np.flatnonzero(shares > _TOUCH_LENGTH) if shares.max() > _TOUCH_LENGTH else line
    used = lines.geometries[np.unique(line)]
    mean_width = 2 * shapely.Polygon(area.exterior).area / sides.sum()
    if gaps.sum() > _GAPS_SHARE * sides.sum() or gaps.max() > _WIDEST_OF_WIDTH * mean_width:
        return None
    if on_lines < _USED_SHARE * shapely.length(used).sum():
        return None
    if gaps.any():
        return complex(ring[gaps.argmax()]), complex(ring[gaps.argmax() + 1])
    # The lines overshoot and cross. The gap is that between two of their ends.
    own = ends.reshape(-1, 2)[np.unique(line)].ravel()
    distances, nearest = KDTree(to_xy(own)).query(to_xy(own), [2])
    return complex(own[distances.argmax()]), complex(own[nearest[distances.argmax(), 0]])
