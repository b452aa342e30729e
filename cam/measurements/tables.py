"""Measurements as tables: delimited text, spreadsheets, Calypso's exports and LinuxCNC's probe logs."""

import io
import re
import warnings
import zipfile
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from cam.files.columns import Columns, WantedColumns, columns_of
from cam.files.delimited import DelimitedText, Row, count_numbers, is_number, numbers
from cam.files.points import stated_unit
from cam.files.text import LARGEST_FILE
from cam.measurements.point_set import PointSet
from profiles.base.errors import PitchlineError, within
from profiles.base.units import MM_PER_UNIT
from profiles.geometry.plane import Floats

# A measured x is headed "x", or has one of these before or after it, as in "xact" and "measx".
_MEASURED = "", "act", "actual", "meas", "measured", "ist", "pos", "a", "m"
_HEADINGS = {axis: {word for extra in _MEASURED for word in (axis + extra, extra + axis)} for axis in "xyz"}
_NOT_MEASURED = {
    "nom", "nominal", "soll", "theo", "target", "cad", "dev", "deviation", "abw", "delta", "d", "diff", "error", "tol",
    "n", "normal", "vector", "dir",
}  # fmt: skip
_STATISTICS = {"max", "min", "maximum", "minimum", "mean", "average", "avg", "sum", "total", "std", "range"}
_UNIT_IN_TITLE = re.compile(r"\bunits?\W+(mm|in)")

_HEAD = 400  # lines, from which the layout of a long file is learnt
_TAIL = 2000  # characters at the end of a long file, where statistics would stand
_TITLE_ROWS = 3  # at the top, where such a word as "range" may start a title

_LARGEST_UNPACKED = 2 * LARGEST_FILE  # bytes in a workbook
_MAX_COLUMNS = 64  # that are read of a sheet
_MIN_POINT_ROWS = 3  # a sheet with fewer holds only notes

_NUMBERED_SHARE = 0.6  # of a column's steps that are 1, if it numbers the points and starts again now and then
_TWIN_DISTANCE = 0.05  # of the part's size; two points of a row this close may be the nominal and the measured one
_UNIT_VECTOR = 0.01  # how far the length of a printed normal may be from 1
_HUGE = 1e9  # larger numbers are clipped while the columns are guessed, so that nothing overflows

_Cells = list[tuple[object, ...]]


def read_delimited(text: str, columns: Sequence[int] | None) -> list[PointSet]:
    """Read a text table as one set. `columns` are those of x, y and perhaps z, counted from 1; None finds them."""
    if text.lstrip().lower().startswith("planid"):
        raise PitchlineError("it is a Calypso table of results, with no points. Export the curve's points instead.")
    point_set = _read_in_bulk(text, columns)
    if point_set is None:
        point_set = _point_set("points", _coordinates(DelimitedText.parse(text), columns))
    return [point_set]


def read_spreadsheet(data: bytes, columns: Sequence[int] | None) -> list[PointSet]:
    """Read an XLSX workbook, with a set for each sheet that has numbers on it."""
    sets = []
    for name, cells in _worksheets(data).items():
        table = DelimitedText.parse(_as_text(cells))
        point_rows = sum(1 for row in table.rows if count_numbers(row.fields) >= 2)
        if point_rows >= _MIN_POINT_ROWS:
            with within(f"sheet {name!r}"):
                sets.append(replace(_point_set(name, _coordinates(table, columns)), counted="row"))
    return sets


def _worksheets(data: bytes) -> dict[str, _Cells]:
    from openpyxl import load_workbook

    try:
        if sum(entry.file_size for entry in zipfile.ZipFile(io.BytesIO(data)).infolist()) > _LARGEST_UNPACKED:
            raise ValueError("too large")
        with warnings.catch_warnings(action="ignore"):
            book = load_workbook(io.BytesIO(data), read_only=True, data_only=True)
            return {
                sheet.title: list(sheet.iter_rows(max_col=_MAX_COLUMNS, values_only=True)) for sheet in book.worksheets
            }
    except Exception:  # a damaged file raises errors of many kinds
        raise PitchlineError("it is no readable XLSX workbook, or a huge one. Save it again, or as CSV.") from None


def _as_text(cells: _Cells) -> str:
    """A line of tab-separated fields for each row, without the columns that are empty all the way down."""
    used = sorted({column for row in cells for column, cell in enumerate(row) if cell is not None})
    return "\n".join("\t".join(_cell_text(row[column]) for column in used) for row in cells)


def _cell_text(cell: object) -> str:
    return "" if cell is None else " ".join(str(cell).split())


def _coordinates(table: DelimitedText, columns: Sequence[int] | None) -> Columns:
    _require_no_statistics(table)
    if columns is None:
        wanted = WantedColumns(_HEADINGS, _coordinates_by_order, avoided=_NOT_MEASURED, option="columns")
        return columns_of(table, wanted)
    named = {axis: number - 1 for axis, number in zip("xyz", columns, strict=False)}
    first = next((index for index, row in enumerate(table.rows) if count_numbers(row.fields) >= len(named)), 0)
    titles, rows = table.rows[:first], table.rows[first:]
    return Columns(
        values=np.reshape(numbers(rows, named), (-1, len(named))),
        lines=[row.line for row in rows],
        remarks=[" ".join(row.fields) for row in titles],
        words=set(),
        header_line=0,
        columns=named,
    )


def _require_no_statistics(table: DelimitedText) -> None:
    for line, fields in table.rows[_TITLE_ROWS:]:
        if fields[0].lower().rstrip(".:") in _STATISTICS and count_numbers(fields) > 1:
            raise PitchlineError(
                f"line {line} is a row of statistics, {fields[0]!r}, and no point. Remove it.", line=line
            )


def _coordinates_by_order(rows: list[Row]) -> list[int] | None:
    """After any labels come x, y and perhaps z. None if what follows could as well be the measured point."""
    width = len(rows[0].fields)
    first = 1 if width > 2 and _are_labels([row.fields[0] for row in rows]) else 0
    if width - first <= 3:
        return list(range(first, width))

    sample = [row.fields[first:] for row in rows[:_HEAD] if len(row.fields) == width]
    if not any("." in field or "," in field for fields in sample for field in fields):
        return None  # decimal commas between commas
    values = np.array([[_number_or_nan(field) for field in fields] for fields in sample])
    values = np.nan_to_num(values.clip(-_HUGE, _HUGE))
    if _has_twin_points(values):
        return None
    ends_in_flat_normal = width - first == 4 and np.allclose(np.hypot(*values[:, 2:].T), 1, atol=_UNIT_VECTOR)
    axes = 2 if ends_in_flat_normal else 3
    return list(range(first, first + axes))


def _are_labels(fields: list[str]) -> bool:
    """Whether a column holds names, or numbers the rows."""
    if not all(field.isdecimal() for field in fields):
        return count_numbers(fields) == 0
    steps = np.diff([float(field) for field in fields])
    return bool(np.all(steps > 0) or np.mean(steps == 1) > _NUMBERED_SHARE)


def _number_or_nan(field: str) -> float:
    return float(field.replace(",", ".")) if is_number(field) else np.nan


def _has_twin_points(values: Floats) -> bool:
    """Whether each row starts with two points, of two or three coordinates, that nearly coincide."""
    size = np.ptp(values[:, :2], axis=0).max()
    for axes in (2, 3):
        if values.shape[1] >= 2 * axes:
            apart = np.abs(values[:, axes : 2 * axes] - values[:, :axes]).max()
            if apart < _TWIN_DISTANCE * size:
                return True
    return False


def _point_set(name: str, table: Columns) -> PointSet:
    missing_axes = 3 - table.values.shape[1]
    xyz = np.pad(table.values, ((0, 0), (0, missing_axes)))
    unit = stated_unit(table)
    if unit is None and (in_title := _UNIT_IN_TITLE.search(" ".join(table.remarks).lower())):
        unit = in_title[1]
    return PointSet(name, xyz, np.array(table.lines), unit=MM_PER_UNIT[unit] if unit else None, remarks=table.remarks)


def _read_in_bulk(text: str, columns: Sequence[int] | None) -> PointSet | None:
    """A long, regular table: its head is read with care, and the rest by numpy. None for any other table."""
    *head, rest = text.rstrip().split("\n", _HEAD)
    if len(head) < _HEAD or not head[-1].strip():
        return None
    if '"' in rest or any(word in rest[-_TAIL:].lower() for word in _STATISTICS):
        return None
    table = DelimitedText.parse("\n".join(head))
    try:
        start = _coordinates(table, columns)
        values = _load_rows(rest, head[-1], table.separator, list(start.columns.values()))
    except (ValueError, IndexError):  # reading line by line will say what is wrong
        return None
    if values is None:
        return None
    point_set = _point_set("points", replace(start, values=np.vstack([start.values, values])))
    return replace(point_set, rows=np.append(point_set.rows, _HEAD + 1 + np.arange(len(values))))


def _load_rows(text: str, model_row: str, separator: str, columns: list[int]) -> Floats | None:
    """Those columns of every line. None unless all lines are like the `model_row`."""
    line_count = text.count("\n") + 1
    decimal_marks = {mark for mark in ".," if mark != separator and (mark in text or mark in model_row)}
    if len(decimal_marks) > 1:
        return None
    if separator != " " and text.count(separator) != line_count * model_row.count(separator):
        return None

    lines = io.StringIO(text if separator == "," else text.replace(",", "."))
    if separator == " " and all(map(is_number, model_row.split())):
        values = np.loadtxt(lines, comments=None, ndmin=2)[:, columns]  # read whole, so that a ragged row is noticed
    else:
        delimiter = None if separator == " " else separator
        values = np.loadtxt(lines, delimiter=delimiter, usecols=columns, comments=None, ndmin=2)
    return values if len(values) == line_count else None
