"""Sorting a drawing's strokes into contours, lines to engrave, and what is left out.

1. `chaining` joins the strokes into loops, across small gaps.
2. `paper` takes away any frame and title block, and `lettering` finds words.
3. `flaws` mends each loop.
4. `dividers` settles the lines that end on loops.
5. `open_lines` refuses what is left over, if that is a broken contour.
6. `contacts` mends loops that touch, and refuses those that cross.
7. `islands` tells parts in holes from holes in pockets.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from cam.cad.linework.chaining import chain
from cam.cad.linework.contacts import largest_first, parted, without_copies
from cam.cad.linework.copies import drawn_once
from cam.cad.linework.dividers import with_dividers_settled
from cam.cad.linework.flaws import mended
from cam.cad.linework.islands import without_pockets
from cam.cad.linework.ledger import Ledger
from cam.cad.linework.lettering import arrowheads, hairlines, lettering, written_with_one_pen
from cam.cad.linework.network import merged
from cam.cad.linework.open_lines import apart_from, require_meant_open
from cam.cad.linework.options import DrawingOptions
from cam.cad.linework.paper import other_view, without_paper
from cam.cad.linework.strokes import Stroke, ends_of
from profiles.base.errors import PitchlineError
from profiles.geometry.contour import Contour
from profiles.geometry.plane import Vectors, at_xy
from profiles.geometry.segments import Segments, joined

_OPEN_SPECK = 0.5  # mm of length, below which an open line is a slip of the mouse
_CLOSED_SPECK = 0.1  # likewise for a loop, which is more likely to be meant
_OUR_LAYERS = {"OUTLINE", "HOLES"}
_MOST_LISTED = 12  # layers in a note
_SPECKS = "specks"


class DrawnContours(NamedTuple):
    """A drawing's counter-clockwise `contours` in mm, largest first, its `engravings`, and the `ledger` of the rest."""

    contours: list[Contour]
    engravings: list[Segments]
    ledger: Ledger

    @property
    def notes(self) -> list[str]:
        """All that was assumed, mended or left out, warnings included."""
        return [*self.ledger.notes(), *(warning.message for warning in self.ledger.warnings)]


def sort_strokes(
    strokes: Sequence[Stroke], marks: Sequence[Stroke], texts: Vectors, options: DrawingOptions, ledger: Ledger
) -> DrawnContours:
    """Find the contours among the `strokes`. The `marks` are to be engraved, and `texts` are the places of words."""
    drawn_ends = ends_of([stroke for stroke in strokes if not stroke.is_closed])
    loops, loose = chain(strokes, options.join, ledger)
    loops = without_copies(_without_specks(loops, _CLOSED_SPECK, ledger), ledger)
    loops, loose = without_paper(loops, loose, texts, options, ledger)

    letters = _letters(loops, loose, options, ledger)
    words = [stroke for stroke in (*loose, *loops) if stroke in letters]
    loops, slits = _all_mended([loop for loop in loops if loop not in letters], options.join, ledger)
    loose = [stroke for stroke in loose if stroke not in letters]
    # A broken contour goes first, as other doubts may only follow from it.
    require_meant_open(apart_from(loose, loops, options.join), loops, options)
    settled, loose = with_dividers_settled(loops, loose, drawn_ends, options, ledger)
    cells, more_slits = _all_mended([loop for loop in settled if loop not in loops], options.join, ledger)
    loops = largest_first([*(loop for loop in settled if loop in loops), *cells])

    require_meant_open(loose, loops, options)
    lines = _without_specks([*loose, *slits, *more_slits], _OPEN_SPECK, ledger) + words
    if not loops:
        where = lines[0].start if lines else None
        lacking = f": the line from {at_xy(where)} is open" if where is not None else ""
        raise PitchlineError(f"it holds no closed contour{lacking}. Draw one, or check the units.", where=where)
    loops = parted(loops, options, ledger)
    loops, pockets = without_pockets(loops, options, ledger)
    if options.open_lines == "mark":
        lines += pockets
    else:
        ledger.leave("the edges of counterbores and pockets", pockets)
    ledger.keep_repairs_on(joined([loop.path for loop in loops]))
    _remark_on_pens(loops, options, ledger)
    _warn_of_views(loops, options, ledger)
    engravings = [*merged(drawn_once(marks)[0]), *_to_engrave(lines, options, ledger)]
    return DrawnContours([loop.contour for loop in loops], [line.path for line in engravings], ledger)


def _letters(loops: Sequence[Stroke], loose: Sequence[Stroke], options: DrawingOptions, ledger: Ledger) -> set[Stroke]:
    """The strokes that are lettering or arrowheads. Where the user has named the layers to cut, no loop is."""
    letters = lettering(loops, loose) | written_with_one_pen(loops, loose) | arrowheads(loops, loose)
    letters |= hairlines([loop for loop in loops if loop not in letters])
    closed = [loop for loop in loops if loop in letters]
    if options.layer is not None or len(closed) == len(loops):
        return letters - set(closed)
    for loop in closed[:1]:
        problem = (
            f"The closed contour through {at_xy(loop.start)} is taken as a letter or a sign, and is not cut. "
            f"To cut all closed contours, name their layers with {options.named('layer')}."
        )
        ledger.warn("closed letters", len(closed), problem, loop.start, code="closed-letters")
    return letters


def _warn_of_views(loops: Sequence[Stroke], options: DrawingOptions, ledger: Ledger) -> None:
    """A drawing with dimensions may show its part from several sides."""
    if "DIMENSION" in ledger.left_out and not (options.part or options.frame) and (view := other_view(loops)):
        problem = (
            f"The outline through {at_xy(view.start)} may be a side view, and is cut as a part. "
            f"To cut the largest alone, give {options.named('part', '1')}."
        )
        ledger.warn("side views", 1, problem, view.start, code="side-views")


def _remark_on_pens(loops: Sequence[Stroke], options: DrawingOptions, ledger: Ledger) -> None:
    """Some shops engrave what has another layer or colour, and others cut it."""
    if options.layer is not None:
        return
    pens = {loop.pen for loop in loops}
    layers = sorted({pen.layer for pen in pens})
    if len(layers) > 1 and not set(layers) <= _OUR_LAYERS:
        ledger.remarks.append(
            f"The contours of {len(layers)} layers are all taken: {', '.join(layers[:_MOST_LISTED])}."
        )
    if len(pens) > len(layers):
        colours = [pen.colour_name for pen in sorted(pens, key=lambda pen: pen.colour)]
        problem = (
            f"The contours of one layer have several colours, and all are taken. If some are engraving, name those to "
            f"cut with {options.named('layer')}, from {','.join(list(dict.fromkeys(colours))[:_MOST_LISTED])}."
        )
        ledger.warn("colours", len(set(colours)), problem, None, code="colours")


def _without_specks(strokes: Sequence[Stroke], shortest: float, ledger: Ledger) -> list[Stroke]:
    ledger.leave(_SPECKS, [stroke for stroke in strokes if stroke.length < shortest])
    return [stroke for stroke in strokes if stroke.length >= shortest]


def _all_mended(loops: Sequence[Stroke], join: float, ledger: Ledger) -> tuple[list[Stroke], list[Stroke]]:
    sound, slits = [], []
    for loop in loops:
        own_loops, own_slits = mended(loop, join, ledger)
        sound += own_loops
        slits += own_slits
    return without_copies(_without_specks(sound, _CLOSED_SPECK, ledger), ledger), slits


def _to_engrave(lines: list[Stroke], options: DrawingOptions, ledger: Ledger) -> list[Stroke]:
    """The open lines, if they are to be engraved. If not, they are left out with a warning, or refused."""
    if not lines or options.open_lines == "mark":
        return lines
    longest = lines[int(np.argmax([round(line.length, 3) for line in lines]))]
    found = f"{len(lines)} open lines close no contour. The longest" if len(lines) > 1 else "An open line"
    found += f" runs for {longest.length:.4g} mm from {at_xy(longest.start)}"
    if options.open_lines == "refuse":
        advice = f"Remove such lines, or give {options.named('open_lines', 'leave')}."
        raise PitchlineError(f"{found[0].lower()}{found[1:]}. {advice}", option="open_lines", where=longest.start)
    ledger.leave("open lines", lines)
    ledger.warn("open lines", len(lines), f"{found}. Open lines are not cut.", longest.start, code="open-lines")
    return []
