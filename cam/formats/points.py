"""Point files: a table with an x and a y for each point."""

import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from cam.formats.table import Row, Table, is_number, numbers
from cam.formats.text import read_text
from profiles.errors import PitchlineError, require_choice
from profiles.plane import Floats

MM_PER_UNIT = {"mm": 1.0, "in": 25.4}

_UNIT_WORDS = {"mm": "mm", "in": "in", "inch": "in", "inches": "in"}
_OTHER_UNITS = {"m", "cm", "um", "µm", "μm", "mil", "thou"}
_PLAIN_WIDTHS = 2, 3, 6  # x y, x y z, and x y z with a normal


@dataclass(frozen=True, eq=False)
class PointFile:
    """`points` in mm, shape (n, 2), with the line of each. `remarks` are the file's titles and comments."""

    points: Floats
    lines: list[int]
    remarks: list[str]

    def name_point(self, index: int) -> str:
        return f"line {self.lines[index]}"


def read_points(path: Path, units: str | None = None) -> PointFile:
    """Columns are found by a header that names x and y. Without one they are x, y and perhaps z and a normal."""
    if units is not None:
        require_choice("unit", units, MM_PER_UNIT)
    table = Table.parse(read_text(path))
    titles, header, rows = _sections(table)
    if header and rows and _is_unit_row(rows[0]):
        header = Row(header.line, [" ".join(pair) for pair in zip(header.fields, rows[0].fields, strict=False)])
        rows = rows[1:]
    if not rows:
        raise PitchlineError("no points: no line holds two numbers. Write one point on each line, as x,y.")
    columns = _named_columns(header) if header else _plain_columns(rows)
    values = numbers(rows, columns)
    width = len((header or rows[0]).fields)
    for line, fields in rows:
        if len(fields) > width or (len(fields) < width and not header):
            raise PitchlineError(
                f"line {line} has {len(fields)} columns, but line {(header or rows[0]).line} has {width}. "
                "Correct it; with decimal commas, separate the columns by semicolons."
            )
    scale = MM_PER_UNIT[_unit(header, columns, units) if header else units or "mm"]
    remarks = [", ".join(row.fields) for row in sorted([*titles, *table.comments]) if row != header]
    return PointFile(np.array(values) * scale, [row.line for row in rows], remarks)


def write_points(points: Floats, remark: str) -> str:
    return "".join([f"# {remark}\nx,y\n", *(f"{x:z.6f},{y:z.6f}\n" for x, y in points)])


def _words(field: str) -> set[str]:
    return set(re.findall(r"[^\W\d_]+", field.lower()))


def _names_axes(row: Row) -> bool:
    x, y = ({k for k, field in enumerate(row.fields) if axis in _words(field)} for axis in "xy")
    return bool(x and y and x != y)


def _is_unit_row(row: Row) -> bool:
    words = _words(" ".join(row.fields))
    return bool(words) and words <= {*_UNIT_WORDS, *_OTHER_UNITS}


def _sections(table: Table) -> tuple[list[Row], Row | None, list[Row]]:
    """Titles, the header if there is one, and the data."""
    rows = table.rows
    first = next((k for k, row in enumerate(rows) if _is_data(row)), len(rows))
    for k in reversed(range(first)):
        if _names_axes(rows[k]):
            return rows[:k], rows[k], rows[k + 1 :]
    titles, data = rows[:first], rows[first:]
    if not data:
        return titles, None, data
    for title in titles[-1:]:
        is_count = title.fields == [str(len(data))]
        is_broken = len(title.fields) == len(data[0].fields) and any(map(is_number, title.fields))
        if is_broken or (is_number(title.fields[0]) and not is_count):
            raise PitchlineError(f"line {title.line} is no complete point. Correct it, or start it with #.")
    if titles and len(titles[-1].fields) == len(data[0].fields):
        raise PitchlineError(
            f"line {titles[-1].line} names the columns {', '.join(titles[-1].fields)[:80]!r}, with no x and y among "
            "them. Name those two, or start the line with # if it is a title."
        )
    # numpy.savetxt writes its header as a comment.
    commented = [
        row for row in table.comments if row.line == data[0].line - 1 and len(row.fields) == len(data[0].fields)
    ]
    return titles, next(filter(_names_axes, commented), None), data


def _is_data(row: Row) -> bool:
    found = sum(map(is_number, row.fields))
    return found >= 2 and found >= len(row.fields) - 1


def _named_columns(header: Row) -> dict[str, int]:
    columns = {}
    for axis in "xy":
        named = [k for k, field in enumerate(header.fields) if axis in _words(field)]
        if len(named) > 1:
            raise PitchlineError(
                f"line {header.line}: {' and '.join(repr(header.fields[k]) for k in named)} could each be {axis}. "
                "Keep one of those columns."
            )
        columns[axis] = named[0]
    return columns


def _plain_columns(rows: list[Row]) -> dict[str, int]:
    width, labels = len(rows[0].fields), [row.fields[0] for row in rows]
    counted = all(label.isdecimal() for label in labels) and np.all(np.diff([float(label) for label in labels]) > 0)
    skip = int(width > 2 and bool(counted or not any(map(is_number, labels))))
    if width - skip not in _PLAIN_WIDTHS:
        raise PitchlineError(
            f"line {rows[0].line} has {width} columns, and nothing says which are x and y. "
            "Add a header line; with decimal commas, separate the columns by semicolons."
        )
    return {"x": skip, "y": skip + 1}


def _unit(header: Row, columns: dict[str, int], asked: str | None) -> str:
    words = set().union(*(_words(header.fields[column]) for column in columns.values()))
    if "mm" in words:
        words.discard("in")  # "x in mm"
    stated = {_UNIT_WORDS[word] for word in words & _UNIT_WORDS.keys()}
    if words & _OTHER_UNITS or len(stated) > 1:
        raise PitchlineError(f"line {header.line}: x and y are not both in mm or both in inches. Convert them.")
    if asked and stated - {asked}:
        raise PitchlineError(f"line {header.line} says {stated.pop()}, but the units asked for are {asked}. Drop one.")
    return stated.pop() if stated else asked or "mm"
