"""Parts laid out on one sheet, in rows of their bounding boxes."""

from collections.abc import Iterator, Sequence

import numpy as np

from cam.setup.workpiece import Shape, Workpiece
from profiles.base.errors import PitchlineError
from profiles.geometry.contour import Contour
from profiles.geometry.plane import Floats, to_xy

_BOX_ACCURACY = 0.001  # mm
_ROW_WIDTH = 1.5  # times the side of a square of the parts' area, where no sheet is given
_MOST_MOVES_NOTED = 12  # keeps the note readable


def nested(name: str, works: Sequence[Workpiece], spacing: float, sheet: Sequence[float] | None) -> Workpiece:
    """Lay the shapes of several workpieces out as one, with `spacing` between them and to the sheet's edges.

    `sheet` is a width and a height in mm, or None for a sheet of any size. Its lower left corner is at the origin.
    """
    parts = [(work, shape) for work in works for shape in work.shapes]
    outlines = [to_xy(shape.outer.polyline(_BOX_ACCURACY)) for _, shape in parts]
    box_sizes = np.array([np.ptp(points, axis=0) + 2 * _BOX_ACCURACY + spacing for points in outlines])

    shapes: list[Shape] = []
    exact: dict[Contour, Contour] = {}
    marks: list[Contour] = []
    moves: list[str] = []
    for index, corner in _rows(box_sizes, spacing, sheet):
        work, shape = parts[index]
        shift = corner + (spacing + _BOX_ACCURACY) * (1 + 1j) - complex(*outlines[index].min(axis=0))
        moved = {contour: contour.moved(shift) for contour in (shape.outer, *shape.holes)}
        shapes.append(Shape(moved[shape.outer], tuple(moved[hole] for hole in shape.holes)))
        exact |= {moved[contour]: fine.moved(shift) for contour, fine in work.exact.items() if contour in moved}
        marks += [moved[mark] for mark in work.marks if mark in moved]
        moves.append(f"{work.name} by X{shift.real:z.3f} Y{shift.imag:z.3f}")

    notes = [note for work in works for note in work.notes]
    notes.append(f"Laid out on one sheet, moving {'; '.join(moves[:_MOST_MOVES_NOTED])}.")
    return Workpiece(name, tuple(shapes), works[0].depth, exact, tuple(notes), tuple(marks))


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
