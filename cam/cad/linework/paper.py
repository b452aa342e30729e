"""Telling the part from the paper: the frame round a drawing, and its title block.

A *frame* is an upright rectangle round all other contours. It could as well be a plate, whose holes those are. It is
paper if its layer's name says so, if it has a title block, or if what it holds are clearly parts with holes of their
own. If it only has the size of a sheet of paper, or holds something that may be a part, the user is asked.
"""

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import shapely

from cam.cad.linework.ledger import Ledger
from cam.cad.linework.options import DrawingOptions
from cam.cad.linework.strokes import HAIR, Stroke, lines_of
from profiles.base.errors import PitchlineError
from profiles.geometry.containment import Containment, Geometry
from profiles.geometry.plane import Vectors, at_xy, to_xy

PAPER = "the frame and any title block"

_PAPER_LAYER = re.compile(
    r"(?<![a-z])(border|title|titleblock|format|page|paper|stock|rahmen|schriftfeld|cadre|cartouche|marco)(?![a-z])"
    r"|^(sheet|bed|frame)$",
    re.IGNORECASE,
)
_PART_LAYER_TOO = "FRAME", "BED", "BORDER"  # the name of many a part, or of its outline
_HOLE_LAYER = re.compile(r"hole|drill|inner|inside|interior|cut.?out|slot|bohr", re.IGNORECASE)
# ISO 216 from A5 to A0, and ANSI A to E, in mm.
_ISO_SIZES = (210, 148), (297, 210), (420, 297), (594, 420), (841, 594), (1189, 841)
_ANSI_SIZES = (279.4, 215.9), (431.8, 279.4), (558.8, 431.8), (863.6, 558.8), (1117.6, 863.6)
_MARGINS = (0, 0), (10, 10), (20, 20), (30, 20), (20, 30), (25, 10), (10, 25), (12.7, 12.7), (25.4, 25.4)  # both sides'
_SAME_SIZE = 0.6  # mm
_SMALLEST_SHEET = 150.0  # mm long; a smaller rectangle with something in its windows is a part
_WIDEST_MARGIN = 26.0  # mm between the two lines of a double frame
_SMALLEST_TITLE = 300.0  # mm²
_ROUNDED_SHARE = 0.97  # of its bounding box, that a frame with round corners fills
_NARROWEST_SIGN = 0.5  # mm
_SIGN_SHARE = 0.02  # of the largest part; a smaller outline without holes may be a symbol
_FIELD_SHARE = 0.5  # of a frame, that is left for the drawing beside its title block
_LARGEST_SCREW_HOLE = 20.0  # mm
_LARGEST_HOLE_SHARE = 0.25  # of its part, that a hole takes up; what takes up more is rather a part in a window
_PARTS_SHARE = 0.5  # of the area of what a sheet holds, that has holes of its own


class _Sheet(NamedTuple):
    """A frame's `border` loops, outermost first, and the `field` within them that the title block leaves free."""

    border: list[Stroke]
    field: Geometry
    has_title: bool

    @property
    def has_only_a_strip(self) -> bool:
        """Whether its title block runs along a whole side, so that the field is a rectangle."""
        return bool(self.field.envelope.area - self.field.area < _SMALLEST_TITLE)


def without_paper(
    loops: Sequence[Stroke], loose: Sequence[Stroke], texts: Vectors, options: DrawingOptions, ledger: Ledger
) -> tuple[list[Stroke], list[Stroke]]:
    """The loops, largest first, and the other strokes, without any frame and title block. `texts` are places."""
    if options.frame == "part" or len(loops) < 2:
        return list(loops), list(loose)
    is_rounded = loops[0].contour.area > _ROUNDED_SHARE * loops[0].line.envelope.area
    if not (_is_rectangle(loops[0]) or (is_rounded and options.frame)):
        return list(loops), list(loose)
    if not shapely.covers(loops[0].line.envelope.buffer(HAIR), lines_of(loops)).all():
        return list(loops), list(loose)
    sheet = _sheet(loops, loose, texts)
    within = sheet.field.buffer(HAIR)
    drawn = [loop for loop in loops if loop not in sheet.border and within.covers(loop.line)]
    if not drawn or not (options.frame or _is_paper(sheet, drawn, options, ledger)):
        return list(loops), list(loose)

    inside = sheet.field.buffer(-HAIR)
    kept = [stroke for stroke in loose if inside.intersects(stroke.line) and not _is_centring_mark(stroke, sheet)]
    ledger.leave(PAPER, [*(one for one in loops if one not in drawn), *(one for one in loose if one not in kept)])
    width, height = _sides(loops[0])
    ledger.remarks.append(
        f"The rectangle of {width:g} × {height:g} mm round the drawing is taken as its frame, and is not cut. "
        f"If it is a part, give {options.named('frame', 'part')}."
    )
    if (
        not options.frame
        and not options.part
        and (sheet.has_title or len(sheet.border) > 1 or _has_paper_size(loops[0]))
    ):
        _require_only_parts(drawn, texts, options)
    return drawn, kept


def _sides(loop: Stroke) -> tuple[float, float]:
    left, foot, right, top = loop.line.bounds
    return round(right - left, 1), round(top - foot, 1)


def _is_rectangle(loop: Stroke) -> bool:
    """Whether it is an upright rectangle with sharp corners. No frame has round ones, and many a plate has."""
    return _is_ruled(loop) and bool(loop.line.envelope.area - loop.contour.area < HAIR * loop.length)


def _has_paper_size(loop: Stroke) -> bool:
    sizes = np.array([*_ISO_SIZES, *_ANSI_SIZES])[:, None] - _MARGINS
    return bool((np.abs(sizes - sorted(_sides(loop), reverse=True)).max(axis=2) <= _SAME_SIZE).any())


def _sheet(loops: Sequence[Stroke], loose: Sequence[Stroke], texts: Vectors) -> _Sheet:
    """What would be paper, if the largest loop were a frame."""
    border = [loops[0]]
    has_round_holes = any(loop.is_round and not loops[1].line.envelope.covers(loop.line) for loop in loops[2:])
    margins = np.abs(np.subtract(loops[1].line.bounds, loops[0].line.bounds))
    holds_the_rest = len(loops) > 2 and loops[1].line.envelope.covers(loops[2].line)
    is_sheet = _has_paper_size(loops[0]) or _PAPER_LAYER.search(loops[1].pen.layer)
    if (
        is_sheet
        and _is_rectangle(loops[1])
        and margins.max() <= _WIDEST_MARGIN
        and holds_the_rest
        and not has_round_holes
    ):
        border.append(loops[1])
    page = border[-1].line.envelope

    rules = [one for one in (*loose, *loops) if one not in border and _is_ruled(one)]
    grid = shapely.union_all(lines_of([border[-1], *rules]), grid_size=HAIR)
    cells = [cell for cell in shapely.get_parts(shapely.polygonize([grid])) if page.buffer(HAIR).covers(cell)]
    field = max(cells, key=lambda cell: shapely.Polygon(cell.exterior).area, default=page)
    field = shapely.Polygon(field.exterior)
    title = page.difference(field.buffer(HAIR, join_style="mitre"))
    corner = shapely.Point(page.bounds[2], page.bounds[1])
    # A title block may also stand a little way off the frame's lower right corner.
    for loop in rules if _has_paper_size(loops[0]) else ():
        box = loop.line.envelope
        is_in_corner = box.distance(corner) <= _WIDEST_MARGIN and box.area < (1 - _FIELD_SHARE) * page.area
        if loop.is_closed and is_in_corner and _holds_text(box, texts):
            title = title.union(box)
    in_title = [one for one in rules if title.buffer(3 * HAIR).covers(one.line)]
    if title.area < _SMALLEST_TITLE or field.area < _FIELD_SHARE * page.area:
        return _Sheet(border, page, has_title=False)
    is_in_place = _has_paper_size(loops[0]) and title.distance(corner) <= _WIDEST_MARGIN
    is_named = bool(in_title) and all(_PAPER_LAYER.search(one.pen.layer) for one in in_title)
    is_sheet_sized = max(_sides(loops[0])) >= _SMALLEST_SHEET
    if is_in_place or is_named or (is_sheet_sized and _holds_text(title, texts) and title.distance(corner) < 1):
        return _Sheet(border, field.difference(title), has_title=True)
    return _Sheet(border, page, has_title=False)


def _is_ruled(stroke: Stroke) -> bool:
    """Whether it is made of level and upright lines alone."""
    steps = np.abs(to_xy(np.diff(stroke.vertices)))
    return not stroke.bulges.any() and bool((steps.min(axis=1) < HAIR).all())


def _holds_text(area: Geometry, texts: Vectors) -> bool:
    return bool(shapely.intersects_xy(area, texts.real, texts.imag).any())


def _is_centring_mark(stroke: Stroke, sheet: _Sheet) -> bool:
    return stroke.length <= _WIDEST_MARGIN and stroke.line.distance(sheet.border[-1].line) <= HAIR


class _Contents(NamedTuple):
    """What a rectangle holds, as far as that tells a frame from a plate."""

    layers: set[str]  # of its outermost loops
    screw_holes: int  # among those
    only_screw_holes: bool
    parts_with_holes: int
    mostly_parts: bool  # whether those take up most of the area
    parts_have_screw_holes: bool

    @classmethod
    def of(cls, drawn: list[Stroke]) -> "_Contents":
        containment = Containment([loop.contour for loop in drawn])
        parents, is_outermost = containment.parents, containment.depths == 0
        areas = np.array([loop.contour.area for loop in drawn])
        is_hole = (containment.depths == 1) & (areas < _LARGEST_HOLE_SHARE * areas[parents])
        with_holes = np.unique(parents[is_hole])
        is_screw_hole = np.array([loop.is_round and loop.width <= _LARGEST_SCREW_HOLE for loop in drawn])
        is_screw_hole[with_holes] = False  # a washer
        return cls(
            layers={loop.pen.layer for loop, is_one in zip(drawn, is_outermost, strict=True) if is_one},
            screw_holes=int(is_screw_hole[is_outermost].sum()),
            only_screw_holes=bool(is_screw_hole[is_outermost].all()),
            parts_with_holes=len(with_holes),
            mostly_parts=bool(areas[with_holes].sum() >= _PARTS_SHARE * areas[is_outermost].sum()),
            parts_have_screw_holes=bool(is_screw_hole[is_hole].any()),
        )


def _is_paper(sheet: _Sheet, drawn: list[Stroke], options: DrawingOptions, ledger: Ledger) -> bool:
    """Whether a frame round the loops that are `drawn` is paper. If that is in doubt, the drawing is refused."""
    frame = sheet.border[0]
    contents = _Contents.of(drawn)
    is_bolted = contents.screw_holes > 1
    has_paper_size = _has_paper_size(frame)
    is_sheet_sized = frame.width >= _SMALLEST_SHEET

    layer = frame.pen.layer
    has_own_layer = layer not in contents.layers and not all(map(_HOLE_LAYER.search, contents.layers))
    is_named = has_own_layer and bool(_PAPER_LAYER.search(layer))
    is_plainly_named = is_named and (layer.upper() not in _PART_LAYER_TOO or has_paper_size or contents.mostly_parts)
    # A bend line with its note, or a box round a part's number, looks like a title block.
    is_titled = sheet.has_title and (contents.mostly_parts or (has_paper_size and not sheet.has_only_a_strip))
    is_marked = sheet.has_title or len(sheet.border) > 1 or is_plainly_named
    is_clear = is_plainly_named or len(sheet.border) > 1 or is_titled
    if is_clear and (not is_bolted or (is_plainly_named and not contents.only_screw_holes)):
        return True
    if is_named and layer.upper() == "BORDER" and not contents.screw_holes:
        return True

    where = complex(*frame.line.bounds[:2])
    flags = f"Give {options.named('frame', 'paper')} or {options.named('frame', 'part')}"
    holds_parts = contents.mostly_parts and not is_bolted
    is_nest = (
        holds_parts and not sheet.has_title and (has_paper_size or (is_sheet_sized and contents.parts_with_holes > 1))
    )
    may_be_nest = holds_parts and (is_sheet_sized or contents.parts_have_screw_holes)
    if not is_nest and (is_marked or is_named or may_be_nest or (has_paper_size and not is_bolted)):
        width, height = _sides(frame)
        raise PitchlineError(
            f"the rectangle of {width:g} × {height:g} mm from {at_xy(where)} may be a frame round the parts, or a "
            f"plate with those as its holes. {flags}.",
            option="frame",
            where=where,
        )
    reading = "the edge of a sheet of parts" if is_nest else "a part, with other parts in its holes"
    problem = f"The rectangle from {at_xy(where)} is taken as {reading}. {flags} to settle that."
    ledger.warn("frame assumed", holds_parts, problem, where, code="frame-assumed")
    return is_nest


def other_view(loops: Sequence[Stroke], texts: Vectors | None = None) -> Stroke | None:
    """An outline that lines up with the largest as its side view would. The `loops` come largest first.

    With the places of `texts`, a plain box round some of those counts too, and so does an outline as small as a symbol.
    """
    containment = Containment([loop.contour for loop in loops])
    front = np.reshape(loops[0].line.bounds, (2, 2))
    for number in np.flatnonzero(containment.depths == 0)[1:].tolist():
        loop = loops[number]
        if loop.contour.area < _NARROWEST_SIGN * loop.length / 2:  # a speck or a slit
            continue
        is_in_line = (np.abs(np.reshape(loop.line.bounds, (2, 2)) - front).max(axis=0) < HAIR).any()
        if is_in_line and _is_ruled(loop) and loop.contour.area < loops[0].contour.area - 1:
            return loop
        if texts is not None:
            is_box = number not in containment.parents and _holds_text(containment.polygons[number], texts)
            if is_box or loop.contour.area < _SIGN_SHARE * loops[0].contour.area:
                return loop
    return None


def _require_only_parts(drawn: list[Stroke], texts: Vectors, options: DrawingOptions) -> None:
    if other := other_view(drawn, texts):
        raise PitchlineError(
            f"the outline through {at_xy(other.start)} may be a side view or a symbol, and no part. Cut the largest "
            f"alone with {options.named('part', '1')}, or all with {options.named('frame', 'paper')}.",
            option="part",
            where=other.start,
        )
