"""Parts laid out on one sheet, in rows of their bounding boxes."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

import numpy as np

from cam.setup.workpiece import Shape, Workpiece
from machines.moves import Block, Comment
from profiles.base.errors import PitchlineError
from profiles.geometry.contour import Contour
from profiles.geometry.plane import Floats, to_xy
from profiles.geometry.segments import Segments

_BOX_ACCURACY = 0.001  # mm
_ROW_WIDTH = 1.5  # times the side of a square of the parts' area, where no sheet is given
_MOST_MOVES_NOTED = 12  # keeps the note readable
_SHIFT_DECIMALS = 4  # as a program's comments state them
_MOVE_COMMENT = re.compile(r"MOVED (\d{1,6}) OF (\d{1,6}) BY X(-?\d{1,7}\.\d+) Y(-?\d{1,7}\.\d+)", re.IGNORECASE)


def nested(name: str, works: Sequence[Workpiece], spacing: float, sheet: Sequence[float] | None) -> Workpiece:
    """Lay the shapes of several workpieces out as one, with `spacing` between them and to the sheet's edges.

    `sheet` is a width and a height in mm, or None for a sheet of any size. Its lower left corner is at the origin.
    """
    together = replace(
        works[0],
        name=name,
        shapes=tuple(shape for work in works for shape in work.shapes),
        exact={contour: fine for work in works for contour, fine in work.exact.items()},
        notes=tuple(note for work in works for note in work.notes),
        marks=tuple(mark for work in works for mark in work.marks),
    )
    extents = [
        to_xy(np.concatenate([path.polyline(_BOX_ACCURACY) for path in (shape.outer, *shape.engravings)]))
        for shape in together.shapes
    ]
    box_sizes = np.array([np.ptp(points, axis=0) + 2 * _BOX_ACCURACY + spacing for points in extents])
    shifts = {}
    for index, corner in _rows(box_sizes, spacing, sheet):
        shift = corner + (spacing + _BOX_ACCURACY) * (1 + 1j) - complex(*extents[index].min(axis=0))
        shifts[index] = complex(np.round(shift, _SHIFT_DECIMALS))

    names = [work.name if len(work.shapes) == 1 else f"part {n + 1}" for work in works for n in range(len(work.shapes))]
    moves = [f"{names[index]} by X{shift.real:z.3f} Y{shift.imag:z.3f}" for index, shift in shifts.items()]
    others = f"; and {len(moves) - _MOST_MOVES_NOTED} more" if len(moves) > _MOST_MOVES_NOTED else ""
    return _moved(together, shifts, f"Laid out on one sheet, moving {'; '.join(moves[:_MOST_MOVES_NOTED])}{others}.")


def move_comments(work: Workpiece) -> list[Comment]:
    """The comments that say how each part was moved from where it was drawn. They are a format that `verify` reads."""
    return [
        Comment(f"Moved {index + 1} of {len(work.shapes)} by X{shift.real:z.4f} Y{shift.imag:z.4f}")
        for index, shift in work.shifts
    ]


def moved_as_stated(work: Workpiece, blocks: Iterable[Block]) -> Workpiece:
    """The workpiece as a program's comments say that it was laid out; or as it is, unless they place every part."""
    shifts = {}
    for _, move in blocks:
        found = _MOVE_COMMENT.fullmatch(move.text) if isinstance(move, Comment) else None
        if found and int(found[2]) == len(work.shapes):
            shifts[int(found[1]) - 1] = complex(float(found[3]), float(found[4]))
    if shifts.keys() != set(range(len(work.shapes))):
        return work
    return _moved(work, shifts, "The parts are taken to be laid out as the program's comments say.")


def _moved(work: Workpiece, shifts: dict[int, complex], note: str) -> Workpiece:
    """The workpiece with each shape shifted, by its index, and in the order of the `shifts`."""
    shapes, marks = [], []
    exact: dict[Contour, Contour] = {}
    for index, shift in shifts.items():
        shape = work.shapes[index]
        moved = {contour: contour.moved(shift) for contour in (shape.outer, *shape.holes)}
        engravings = tuple(Segments(path.start + shift, path.end + shift, path.bulge) for path in shape.engravings)
        shapes.append(Shape(moved[shape.outer], tuple(moved[hole] for hole in shape.holes), engravings))
        exact |= {moved[contour]: work.exact[contour].moved(shift) for contour in moved if contour in work.exact}
        marks += [moved[mark] for mark in work.marks if mark in moved]
    return replace(
        work,
        shapes=tuple(shapes),
        exact=exact,
        notes=(*work.notes, note),
        marks=tuple(marks),
        shifts=tuple(shifts.items()),
    )


def _rows(sizes: Floats, spacing: float, sheet: Sequence[float] | None) -> Iterator[tuple[int, complex]]:
    """Each box's index and lower left corner, tallest first. `sizes` are widths and heights, of shape (n, 2)."""
    if sheet is None:
        row_width = max(sizes[:, 0].max(), _ROW_WIDTH * np.sqrt(sizes.prod(axis=1).sum()))
    else:
        row_width = sheet[0] - spacing
    x = y = row_height = 0.0
    # Rounded, so that noise in the last digits never reorders equal parts.
    for index in np.argsort(-sizes[:, 1].round(3), kind="stable"):
        width, height = sizes[index]
        if x and x + width > row_width:
            y += row_height
            x = row_height = 0.0
        if sheet is not None and (width > row_width or y + height > sheet[1] - spacing):
            raise PitchlineError(
                f"the parts do not fit on a sheet of {sheet[0]:g} × {sheet[1]:g} mm, in rows and {spacing:g} mm apart. "
                "Give a larger `sheet`, or leave it out.",
                option="sheet",
            )
        yield int(index), complex(x, y)
        x += width
        row_height = max(row_height, height)
