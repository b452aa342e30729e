"""Point files: a table with an x and a y for each point."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from cam.files.columns import Columns, WantedColumns, columns_of
from cam.files.delimited import DelimitedText, Row, count_numbers
from cam.files.text import read_text
from profiles.base.errors import PitchlineError, require_choice
from profiles.base.units import MM_PER_UNIT
from profiles.curves.points import MOST_POINTS
from profiles.geometry.plane import Floats

_MAX_LINES = 5 * MOST_POINTS  # leaves room for comments and empty lines
_UNIT_WORDS = {"mm": "mm", "in": "in", "inch": "in", "inches": "in"}
_OTHER_UNITS = {"m", "cm", "um", "µm", "μm", "mil", "thou"}
_PLAIN_WIDTHS = 2, 3, 6  # x y, x y z, and x y z with a normal


def read_points(path: Path, units: str | None = None, usual: str = "mm") -> Columns:
    """Read a file's points, in mm.

    Without a header that names x and y, the columns are x, y and perhaps z and a normal. The file is in the units that
    its header states, or else in `units`, or else in the `usual` ones.
    """
    if units is not None:
        require_choice("unit", units, MM_PER_UNIT)
    table = DelimitedText.parse(read_text(path), _MAX_LINES)
    points = columns_of(table, WantedColumns({"x": ["x"], "y": ["y"]}, _x_and_y_by_order))
    stated = stated_unit(points)
    if stated and units not in (None, stated):
        raise PitchlineError(
            f"line {points.header_line} says {stated}, but the units asked for are {units}. Drop one.",
            line=points.header_line,
            option="units",
        )
    return replace(points, values=points.values * MM_PER_UNIT[stated or units or usual])


def write_points(points: Floats, remark: str) -> str:
    """Write points of shape (n, 2) as CSV, under a comment and a header."""
    rows = "".join(f"{x:z.6f},{y:z.6f}\n" for x, y in points)
    return f"# {remark}\nx,y\n{rows}"


def stated_unit(table: Columns) -> str | None:
    """The unit that a table's headings state: "mm", "in" or None. Any other, or a mixture, is refused."""
    words = table.words
    if "mm" in words:
        words = words - {"in"}  # as in "x in mm"
    stated = {_UNIT_WORDS[word] for word in words & _UNIT_WORDS.keys()}
    if words & _OTHER_UNITS or len(stated) > 1:
        raise PitchlineError(
            f"line {table.header_line}: x and y must both be in mm, or both in inches. Convert them.",
            line=table.header_line,
        )
    return stated.pop() if stated else None


def _x_and_y_by_order(rows: list[Row]) -> list[int] | None:
    width = len(rows[0].fields)
    first = 1 if width > 2 and _are_labels([row.fields[0] for row in rows]) else 0
    return [first, first + 1] if width - first in _PLAIN_WIDTHS else None


def _are_labels(fields: list[str]) -> bool:
    """Whether a column holds names, or whole numbers that rise."""
    if all(field.isdecimal() for field in fields) and np.all(np.diff([float(field) for field in fields]) > 0):
        return True
    return count_numbers(fields) == 0
