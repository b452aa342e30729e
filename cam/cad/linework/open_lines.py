"""Telling lines that are meant to be open from contours that are broken, and lettering from holes."""

from collections.abc import Iterator, Sequence

import numpy as np
import shapely
from scipy.spatial import KDTree

from cam.cad.linework.options import DrawingOptions
from cam.cad.linework.strokes import HAIR, Stroke, ends_of, lines_of
from profiles.base.errors import PitchlineError
from profiles.geometry.containment import OUTERMOST, Containment, Geometry
from profiles.geometry.plane import Vectors, at_xy, to_xy

# What nearly closes.
_WIDEST_SHARE = 0.17  # of one line's length, that its gap may be; the letters C and U have more
_GAPS_SHARE = 0.12  # of the way round several lines, that their gaps may be; a dashed line has more
_WIDEST_OF_WIDTH = 0.9  # of the mean width between several lines, that a gap may be; hatching has all of it
_USED_SHARE = 0.7  # of those lines' length must lie on the way round
_GAP_STEPS = 0.25, 1, 4, 16, 64  # mm; gaps up to each are tried in turn, so that a wide one hides no narrow one
_NEAREST_ENDS = 3  # to which each end is tried
_SMALLEST_AREA = 0.2  # mm²
_ON_LINE = 1e-6  # mm
# What is the outline of a part, with a side missing.
_OUTLINE_GAP_SHARE = 0.5  # of its length
_SMALLEST_OUTLINE = 0.2  # of the largest part's length round

_TALLEST_LETTER = 15.0  # mm
_SAME_HEIGHT = 0.15  # of a letter's height, within which its top or its foot is level with its neighbour's
_LETTER_SPACE = 1.2  # heights from one letter to the next
_FEWEST_OPEN_LETTERS = 2  # in a word


def lettering(loops: Sequence[Stroke], lines: Sequence[Stroke]) -> set[Stroke]:
    """The loops and lines that stand in a row like the letters of a word, of which two at least are open lines."""
    strokes = [stroke for stroke in (*lines, *loops) if _may_be_letter(stroke)]
    if not lines or not strokes:
        return set()
    # A letter is all the strokes that touch each other.
    blots = shapely.get_parts(shapely.union_all(shapely.buffer(lines_of(strokes), HAIR, quad_segs=1)))
    members, letter_of = shapely.STRtree(blots).query(lines_of(strokes), "intersects")
    is_open = np.bincount(letter_of, [not strokes[member].is_closed for member in members], len(blots)) > 0
    is_bent = np.bincount(letter_of, [1 if strokes[member].is_straight else 2 for member in members], len(blots)) > 1
    round_letters = {letter for member, letter in zip(members, letter_of, strict=True) if _is_circle(strokes[member])}
    left, foot, right, top = shapely.bounds(blots).T
    height = top - foot

    word = np.arange(len(blots))
    reach = _LETTER_SPACE * height
    pairs = shapely.STRtree(shapely.envelope(blots)).query(shapely.box(left - reach, foot, right + reach, top))
    for one, other in pairs.T.tolist():
        slack = _SAME_HEIGHT * height[one]
        is_level = abs(foot[one] - foot[other]) < slack and abs(top[one] - top[other]) < slack
        is_beside = left[other] > right[one] - slack or left[one] > right[other] - slack
        if is_level and is_beside and not {one, other} & round_letters:
            word[word == word[other]] = word[one]
    # Broken holes in a row are all alike, and letters are not.
    shapes = np.column_stack([right - left, shapely.area(blots) / HAIR]).round(0)
    words = [
        one
        for one in np.unique(word)
        if len(np.unique(shapes[(word == one) & is_open], axis=0)) >= _FEWEST_OPEN_LETTERS
    ]
    in_words = np.isin(word, [one for one in words if (is_bent & is_open)[word == one].sum() >= _FEWEST_OPEN_LETTERS])
    return {strokes[member] for member, letter in zip(members, letter_of, strict=True) if in_words[letter]}


def require_meant_open(lines: Sequence[Stroke], loops: Sequence[Stroke], options: DrawingOptions) -> None:
    """Refuse open lines that nearly close a contour, or that would be the outline of a part.

    The `loops` come largest first.
    """
    containment = Containment([loop.contour for loop in loops])
    edges = shapely.STRtree(lines_of(loops))
    # A straight line across a contour is a centre line.
    lines = [line for line in lines if not (line.is_straight and edges.query(line.line, "crosses").size)]
    gaps = [(line.end, line.start) for line in lines if _nearly_closes(line)]
    gaps = gaps or list(_gaps_between(lines))
    gaps = gaps or [(line.end, line.start) for line in lines if _is_outline(line, loops, containment)]
    if gaps:
        raise open_contour(*min(gaps, key=lambda gap: round(abs(gap[1] - gap[0]), 6)), options)


def open_contour(one: complex, other: complex, options: DrawingOptions) -> PitchlineError:
    """The refusal of a contour that has a gap between those two points."""
    gap = f"a contour is open: there is a gap of {abs(other - one):.4g} mm from {at_xy(one)} to {at_xy(other)}."
    if abs(other - one) <= options.join:
        advice = "More lines end there, so it could be closed in several ways. Close it in the drawing"
    else:
        advice = f"Gaps up to {options.join:g} mm are joined. Close it, give a larger {options.named('join')}"
    return PitchlineError(f"{gap} {advice}, or pick the layer to cut with {options.named('layer')}.", where=one)


def _may_be_letter(stroke: Stroke) -> bool:
    left, foot, right, top = stroke.line.bounds
    return bool(max(right - left, top - foot) <= _TALLEST_LETTER)


def _is_circle(stroke: Stroke) -> bool:
    curvature = stroke.path.curvature
    return stroke.is_closed and bool(np.allclose(curvature, curvature[0])) and bool(curvature[0])


def _nearly_closes(line: Stroke) -> bool:
    return abs(line.end - line.start) <= _WIDEST_SHARE * line.length and _area_within(line) > _SMALLEST_AREA


def _area_within(line: Stroke) -> float:
    points = shapely.get_coordinates(line.line)
    return float(shapely.make_valid(shapely.polygons(np.concatenate([points, points[:1], points[:1]]))).area)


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


def _gaps_between(lines: Sequence[Stroke]) -> Iterator[tuple[complex, complex]]:
    """The widest gap of each contour that several of the lines nearly make."""
    if len(lines) < 2:
        return
    ends = ends_of(lines)
    distances, nearest = KDTree(to_xy(ends)).query(to_xy(ends), _NEAREST_ENDS + 1)
    drawn = lines_of(lines)
    tree = shapely.STRtree(drawn)
    for widest in _GAP_STEPS:
        one, column = np.nonzero((distances > 0) & (distances <= widest))
        other = nearest[one, column]
        links = shapely.linestrings(np.stack([to_xy(ends[one]), to_xy(ends[other])], axis=1)[one // 2 != other // 2])
        cells = shapely.get_parts(shapely.polygonize([shapely.union_all(np.concatenate([drawn, links]))]))
        areas = [*shapely.get_parts(shapely.union_all(cells)), *cells]
        gaps = [gap for area in areas if (gap := _widest_gap(area, tree, ends))]
        if gaps:
            yield from gaps
            return


def _widest_gap(area: Geometry, lines: shapely.STRtree, ends: Vectors) -> tuple[complex, complex] | None:
    """The ends of the widest gap in the edge of an area, if the `lines` nearly close round it."""
    if area.is_empty or area.area < _SMALLEST_AREA:
        return None
    ring = shapely.get_coordinates(area.exterior) @ np.array([1, 1j])
    sides = np.abs(np.diff(ring))
    side, line = lines.query(shapely.points(to_xy((ring[1:] + ring[:-1]) / 2)), "dwithin", _ON_LINE)
    gaps = sides.copy()
    gaps[side] = 0
    used = lines.geometries[np.unique(line)]
    mean_width = 2 * shapely.Polygon(area.exterior).area / sides.sum()
    if gaps.sum() > _GAPS_SHARE * sides.sum() or gaps.max() > _WIDEST_OF_WIDTH * mean_width:
        return None
    if sides.sum() - gaps.sum() < _USED_SHARE * shapely.length(used).sum():
        return None
    if gaps.any():
        return complex(ring[gaps.argmax()]), complex(ring[gaps.argmax() + 1])
    # The lines overshoot and cross. The gap is that between two of their ends.
    own = ends.reshape(-1, 2)[np.unique(line)].ravel()
    distances, nearest = KDTree(to_xy(own)).query(to_xy(own), [2])
    return complex(own[distances.argmax()]), complex(own[nearest[distances.argmax(), 0]])
