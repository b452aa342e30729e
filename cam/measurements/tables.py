"""Measurements as tables: delimited text, spreadsheets, Calypso's exports and LinuxCNC's probe logs."""

import io
import re
import warnings
import zipfile
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from cam.files.columns import Columns, columns_of
from cam.files.delimited import DelimitedText, Row, is_number, numbers
from cam.files.points import stated_unit
from cam.files.text import LARGEST_FILE
from cam.measurements.point_set import PointSet
from profiles.base.errors import PitchlineError, within
from profiles.base.units import MM_PER_UNIT

_MEASURED = "", "act", "actual", "meas", "measured", "ist", "pos", "a", "m"
_NAMES = {axis: {word for extra in _MEASURED for word in (axis + extra, extra + axis)} for axis in "xyz"}
_NOT_MEASURED = {
    "nom", "nominal", "soll", "theo", "target", "cad", "dev", "deviation", "abw", "delta", "d", "diff", "error", "tol",
    "n", "normal", "vector", "dir",
}  # fmt: skip
_STATISTICS = {"max", "min", "maximum", "minimum", "mean", "average", "avg", "sum", "total", "std", "range"}
_HEAD = 400  # lines, from which the layout of a long file is learnt


def read_delimited(text: str, columns: Sequence[int] | None) -> list[PointSet]:
    if text.lstrip().lower().startswith("planid"):
        raise PitchlineError("it is a Calypso table of results, with no points. Export the curve's points instead.")
    return [_long(text, columns) or _point_set("points", _read(DelimitedText.parse(text), columns))]


def read_spreadsheet(data: bytes, columns: Sequence[int] | None) -> list[PointSet]:
    """Each sheet with numbers on it is a set."""
    from openpyxl import load_workbook

    try:
        if sum(entry.file_size for entry in zipfile.ZipFile(io.BytesIO(data)).infolist()) > 2 * LARGEST_FILE:
            raise ValueError("too large")
        with warnings.catch_warnings(action="ignore"):
            book = load_workbook(io.BytesIO(data), read_only=True, data_only=True)
            sheets = {sheet.title: [*sheet.iter_rows(max_col=64, values_only=True)] for sheet in book.worksheets}
    except Exception:  # a damaged file raises errors of many kinds
        raise PitchlineError("it is no readable XLSX workbook, or a huge one. Save it again, or as CSV.") from None
    sets = []
    for name, cells in sheets.items():
        used = [k for k in range(64) if any(row[k] is not None for row in cells if k < len(row))]
        lines = ("\t".join("" if row[k] is None else " ".join(str(row[k]).split()) for k in used) for row in cells)
        table = DelimitedText.parse("\n".join(lines))
        if sum(sum(map(is_number, row.fields)) >= 2 for row in table.rows) >= 3:
            with within(f"sheet {name!r}"):
                sets.append(replace(_point_set(name, _read(table, columns)), counted="row"))
    return sets


def _read(table: DelimitedText, columns: Sequence[int] | None) -> Columns:
    for line, fields in table.rows[3:]:
        if fields[0].lower().rstrip(".:") in _STATISTICS and sum(map(is_number, fields)) > 1:
            raise PitchlineError(f"line {line} is a row of statistics, {fields[0]!r}, and no point. Remove it.")
    if columns is None:
        return columns_of(table, _NAMES, _unnamed, avoided=_NOT_MEASURED, flag="--columns")
    named = {axis: number - 1 for axis, number in zip("xyz", columns, strict=False)}
    first = next((k for k, row in enumerate(table.rows) if sum(map(is_number, row.fields)) >= len(named)), 0)
    titles, rows = table.rows[:first], table.rows[first:]
    values = np.reshape(numbers(rows, named), (-1, len(named)))
    return Columns(values, [row.line for row in rows], [" ".join(row.fields) for row in titles], set(), 0, named)


def _unnamed(rows: list[Row]) -> list[int] | None:
    """After any numbering come x, y and perhaps z; unless what follows could as well be the measured point."""
    labels, width = [row.fields[0] for row in rows], len(rows[0].fields)
    whole = all(label.isdecimal() for label in labels)
    steps = np.diff([float(label) for label in labels]) if whole else np.zeros(1)
    skip = int(width > 2 and (bool(np.all(steps > 0) or np.mean(steps == 1) > 0.6) or not any(map(is_number, labels))))
    fields = [row.fields[skip:] for row in rows[:_HEAD] if len(row.fields) == width]
    if width - skip <= 3:
        return list(range(skip, width))
    if not any(mark in field for row in fields for field in row for mark in ".,"):
        return None  # decimal commas between commas
    values = np.array(
        [[float(field.replace(",", ".")) if is_number(field) else np.nan for field in row] for row in fields]
    )
    values = np.nan_to_num(values.clip(-1e9, 1e9))
    size = np.ptp(values[:, :2], axis=0).max()
    for twin in (2, 3):
        if width - skip >= 2 * twin and np.abs(values[:, twin : 2 * twin] - values[:, :twin]).max() < 0.05 * size:
            return None
    flat = width - skip == 4 and np.allclose(np.hypot(*values[:, 2:].T), 1, atol=0.01)
    return list(range(skip, skip + 3 - flat))


def _point_set(name: str, found: Columns) -> PointSet:
    xyz = np.pad(found.values, ((0, 0), (0, 3 - found.values.shape[1])))
    titled = re.search(r"\bunits?\W+(mm|in)", " ".join(found.remarks).lower())
    unit = stated_unit(found) or (titled and titled[1])
    return PointSet(name, xyz, np.array(found.lines), unit=MM_PER_UNIT[unit] if unit else None, remarks=found.remarks)


def _long(text: str, columns: Sequence[int] | None) -> PointSet | None:
    """A long, regular table, read in bulk. None for any other, which is then read line by line."""
    *head, rest = text.rstrip().split("\n", _HEAD)
    if (
        len(head) < _HEAD
        or any(word in rest[-2000:].lower() for word in _STATISTICS)
        or not head[-1].strip()
        or '"' in rest
    ):
        return None
    table = DelimitedText.parse("\n".join(head))
    try:
        found, count, separator = _read(table, columns), rest.count("\n") + 1, table.separator
        marks = {mark for mark in ".," if mark != separator and (mark in rest or mark in head[-1])}
        if len(marks) > 1 or (separator != " " and rest.count(separator) != count * head[-1].count(separator)):
            return None
        lines = io.StringIO(rest if separator == "," else rest.replace(",", "."))
        used = None if separator == " " and all(map(is_number, head[-1].split())) else [*found.columns.values()]
        values = np.loadtxt(
            lines, delimiter=None if separator == " " else separator, usecols=used, comments=None, ndmin=2
        )
        values = values if used else values[:, [*found.columns.values()]]
    except (ValueError, IndexError):
        return None
    if len(values) != count:
        return None
    made = _point_set("points", replace(found, values=np.vstack([found.values, values])))
    return replace(made, rows=np.append(made.rows, _HEAD + 1 + np.arange(count)))
