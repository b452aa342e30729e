"""Lettering and arrowheads. Some letters close, or nearly, and are still no holes.

A *letter* is all the small strokes that touch each other, and a *word* a row of letters of one height.
"""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np
import shapely

from cam.cad.linework.network import group_numbers
from cam.cad.linework.strokes import HAIR, Stroke, lines_of
from profiles.geometry.containment import Containment, Geometry

_TALLEST_LETTER = 15.0  # mm
_LARGEST_WRITING = 50.0  # mm; the largest stroke of a pen that only writes
_FEWEST_STROKES = 6  # of such a pen
_ROUND_SHARE = 0.2  # of its strokes may be round, as dots are
_LONGEST_ARROW = 6.0  # mm
_WIDEST_ARROW = 0.55  # of its side, across its base: a point of 32°
_HAIRLINE = 1.0  # mm of mean width
_SMALLEST_WASHER = 4.0  # mm; a smaller ring is an o
_HAIRLINE_SHARE = 0.005  # of the largest part, or of the hole that it lies in
_SAME_HEIGHT = 0.15  # of a letter's height, within which its top and its foot are level with its neighbour's
_WIDEST_O = 0.9  # of its height
_LETTER_SPACE = 1.2  # heights from one letter to the next
_FEWEST_OPEN_LETTERS = 2  # of different shapes, in a word
_OPEN_SHARE = 0.8  # of the way round an open letter is drawn at most; a broken hole has more


def written_with_one_pen(loops: Sequence[Stroke], lines: Sequence[Stroke]) -> set[Stroke]:
    """All the strokes of each pen that draws nothing but letters, where other pens draw contours.

    Letters are small and seldom round. Either many are open, or some have a second loop in them, as an o has.
    """
    by_pen = defaultdict(list)
    for stroke in (*loops, *lines):
        by_pen[stroke.pen].append(stroke)
    found = set()
    for strokes in by_pen.values():
        closed = [stroke for stroke in strokes if stroke.is_closed]
        bent = [stroke for stroke in strokes if not stroke.is_closed and not stroke.is_straight]
        if len(strokes) < _FEWEST_STROKES or not closed or len(closed) == len(loops):
            continue
        is_small = max(stroke.width for stroke in strokes) <= _LARGEST_WRITING
        if not is_small or sum(stroke.is_round for stroke in closed) > _ROUND_SHARE * len(strokes):
            continue
        if len(bent) >= len(closed) / 2 or Containment([stroke.contour for stroke in closed]).depths.any():
            found.update(strokes)
    return found


def lettering(loops: Sequence[Stroke], lines: Sequence[Stroke]) -> set[Stroke]:
    """The loops and lines that make words, in each of which several letters are plainly open."""
    strokes = [stroke for stroke in (*lines, *loops) if stroke.width <= _TALLEST_LETTER]
    if len(lines) < _FEWEST_OPEN_LETTERS or not strokes:
        return set()
    blots = shapely.get_parts(shapely.union_all(shapely.buffer(lines_of(strokes), HAIR, quad_segs=1)))
    letters: list[list[Stroke]] = [[] for _ in blots]
    for stroke, letter in shapely.STRtree(blots).query(lines_of(strokes), "intersects").T.tolist():
        letters[letter].append(strokes[stroke])
    left, foot, right, top = shapely.bounds(blots).T
    height = top - foot

    reach = _LETTER_SPACE * height
    one, other = shapely.STRtree(blots).query(shapely.box(left - reach, foot, right + reach, top))
    slack = _SAME_HEIGHT * height[one]
    is_level = (np.abs(foot[one] - foot[other]) < slack) & (np.abs(top[one] - top[other]) < slack)
    has_circle = np.array([any(stroke.is_round for stroke in letter) for letter in letters])
    pens = np.array([str(letter[0].pen) for letter in letters])
    in_a_row = is_level & ~has_circle[one] & ~has_circle[other] & (pens[one] == pens[other])
    word = group_numbers(np.column_stack([one, other])[in_a_row], len(blots))

    found: set[Stroke] = set()
    for number in np.flatnonzero(np.bincount(word) >= _FEWEST_OPEN_LETTERS):
        own = np.flatnonzero(word == number).tolist()
        # Centre marks in a row are all alike, and letters are not.
        shapes = {_signature(blots[letter]) for letter in own if _is_open(letters[letter], blots[letter])}
        if len(shapes) < _FEWEST_OPEN_LETTERS:
            continue
        # A plain loop is an O or a D only if it is narrow, and not one of a row of vents.
        plain = [letter for letter in own if len(letters[letter]) == 1 and letters[letter][0].is_closed]
        holes = [one for one in plain if len(plain) > len(own) / 2 or right[one] - left[one] > _WIDEST_O * height[one]]
        found.update(stroke for letter in own if letter not in holes for stroke in letters[letter])
    return found


def arrowheads(loops: Sequence[Stroke], lines: Sequence[Stroke]) -> set[Stroke]:
    """The small, slender triangles that touch an open line, as those of a leader or an exploded dimension do."""
    leaders = shapely.STRtree(lines_of(lines))
    triangles = (loop for loop in loops if len(loop.bulges) == 3 and not loop.bulges.any())
    slender = (one for one in triangles if one.path.length.min() < _WIDEST_ARROW * np.median(one.path.length))
    return {one for one in slender if one.width <= _LONGEST_ARROW and leaders.query(one.line, "dwithin", HAIR).size}


def hairlines(loops: Sequence[Stroke]) -> set[Stroke]:
    """The outlines, with their holes, of what is too fine to be a part beside the largest, as letters in scrap are.

    The `loops` come largest first.
    """
    containment = Containment([loop.contour for loop in loops])
    parents = containment.parents
    found = set()
    for number in np.flatnonzero(containment.depths % 2 == 0).tolist():
        own = [loops[one] for one in (number, *np.flatnonzero(parents == number).tolist())]
        area = 2 * own[0].contour.area - sum(loop.contour.area for loop in own)
        surroundings = loops[max(int(parents[number]), 0)].contour.area
        is_fine = 2 * area < _HAIRLINE * sum(loop.length for loop in own)
        is_washer = own[0].is_round and len(own) > 1 and own[0].width >= _SMALLEST_WASHER
        if is_fine and own[0].contour.area < _HAIRLINE_SHARE * surroundings and not is_washer:
            found.update(own)
    return found


def _signature(blot: Geometry) -> tuple[int, ...]:
    """Rough figures that copies of one letter share: its length, and where its weight lies from its left."""
    return round(blot.area / HAIR), round(10 * (blot.centroid.x - blot.bounds[0]))


def _is_open(letter: list[Stroke], blot: Geometry) -> bool:
    """Whether a letter is more than one straight line, and comes nowhere near to closing."""
    if any(stroke.is_closed for stroke in letter) or (len(letter) == 1 and letter[0].is_straight):
        return False
    way_round = blot.convex_hull.exterior
    return bool(way_round.intersection(blot.buffer(10 * HAIR)).length < _OPEN_SHARE * way_round.length)
