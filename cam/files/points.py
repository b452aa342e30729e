"""Point files: a table with an x and a y for each point."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from cam.files.columns import Columns, columns_of
from cam.files.delimited import DelimitedText, Row, is_number
from cam.files.text import read_text
from profiles.base.errors import PitchlineError, require_choice
from profiles.base.units import MM_PER_UNIT
from profiles.curves.points import MOST_POINTS
from profiles.geometry.plane import Floats

_UNIT_WORDS = {"mm": "mm", "in": "in", "inch": "in", "inches": "in"}
_OTHER_UNITS = {"m", "cm", "um", "µm", "μm", "mil", "thou"}
_PLAIN_WIDTHS = 2, 3, 6  # x y, x y z, and x y z with a normal


def read_points(path: Path, units: str | None = None, usual: str = "mm") -> Columns:
    """The points in mm. Without a header that names x and y, the columns are x, y and perhaps z and a normal."""
    if units is not None:
        require_choice("unit", units, MM_PER_UNIT)
    found = columns_of(
        DelimitedText.parse(read_text(path), 5 * MOST_POINTS), {"x": ["x"], "y": ["y"]}, _first_coordinate
    )
    if (stated := stated_unit(found)) and units not in (None, stated):
        raise PitchlineError(f"line {found.header_line} says {stated}, but the units asked for are {units}. Drop one.")
    return replace(found, values=found.values * MM_PER_UNIT[stated or units or usual])


def write_points(points: Floats, remark: str) -> str:
    return "".join([f"# {remark}\nx,y\n", *(f"{x:z.6f},{y:z.6f}\n" for x, y in points)])


def _first_coordinate(rows: list[Row]) -> list[int] | None:
    width, labels = len(rows[0].fields), [row.fields[0] for row in rows]
    counted = all(label.isdecimal() for label in labels) and np.all(np.diff([float(label) for label in labels]) > 0)
    skip = int(width > 2 and bool(counted or not any(map(is_number, labels))))
    return [skip, skip + 1] if width - skip in _PLAIN_WIDTHS else None


def stated_unit(found: Columns) -> str | None:
    words = found.words - {"in"} if "mm" in found.words else found.words  # "x in mm"
    stated = {_UNIT_WORDS[word] for word in words & _UNIT_WORDS.keys()}
    if words & _OTHER_UNITS or len(stated) > 1:
        raise PitchlineError(f"line {found.header_line}: x and y must both be in mm, or both in inches. Convert them.")
    return stated.pop() if stated else None
