"""Parts laid out on one sheet, in rows of their bounding boxes."""

from collections.abc import Sequence

import numpy as np

from cam.setup.workpiece import Shape, Workpiece
from profiles.base.errors import PitchlineError
from profiles.geometry.contour import Contour
from profiles.geometry.plane import to_xy

_ACCURACY = 0.001  # mm


def nested(name: str, works: Sequence[Workpiece], spacing: float, sheet: Sequence[float] | None) -> Workpiece:
    """With `spacing` between the parts and to the sheet's edges. The sheet's corner is at the origin."""
    entries = [(work, shape, to_xy(shape.outer.polyline(_ACCURACY))) for work in works for shape in work.shapes]
    sizes = np.array([np.ptp(points, axis=0) + 2 * _ACCURACY + spacing for _, _, points in entries])
    width = sheet[0] - spacing if sheet is not None else max(sizes[:, 0].max(), 1.5 * np.sqrt(sizes.prod(axis=1).sum()))
    shapes, exact, marks, places = [], dict[Contour, Contour](), list[Contour](), []
    x = y = row = 0.0
    for k in np.argsort(-sizes[:, 1].round(3), kind="stable"):
        (work, shape, points), (across, up) = entries[k], sizes[k]
        if x and x + across > width:
            x, y, row = 0.0, y + row, 0.0
        if sheet is not None and (across > width or y + up > sheet[1] - spacing):
            raise PitchlineError(
                f"the parts do not fit on a sheet of {sheet[0]:g} × {sheet[1]:g} mm, in rows and {spacing:g} mm apart. "
                "Give a larger `sheet`, or leave it out."
            )
        shift = complex(x, y) + (spacing + _ACCURACY) * (1 + 1j) - complex(*points.min(axis=0))
        moved = {contour: contour.moved(shift) for contour in (shape.outer, *shape.holes)}
        exact |= {moved[contour]: fine.moved(shift) for contour, fine in work.exact.items() if contour in moved}
        marks += [moved[mark] for mark in work.marks if mark in moved]
        shapes.append(Shape(moved[shape.outer], tuple(moved[hole] for hole in shape.holes)))
        places.append(f"{work.name} by X{shift.real:z.3f} Y{shift.imag:z.3f}")
        x, row = x + across, max(row, up)
    notes = (
        *(note for work in works for note in work.notes),
        f"Laid out on one sheet, moving {'; '.join(places[:12])}.",
    )
    return Workpiece(name, tuple(shapes), works[0].depth, exact, notes, tuple(marks))
