"""Columns of numbers out of a user's table, found by its header or by their order."""

import re
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass

import numpy as np

from cam.files.delimited import DelimitedText, Row, is_number, numbers
from profiles.base.errors import PitchlineError
from profiles.geometry.plane import Floats

_UNIT_WORDS = {"mm", "in", "inch", "inches", "m", "cm", "um", "µm", "μm", "mil", "thou", "deg", "rad", "s", "ms"}

_TIME_WORDS = {"time", "t", "s", "ms"}

_Names = Mapping[str, Collection[str]]


@dataclass(frozen=True, eq=False)
class Columns:
    """`values`, a row for each point, with the line of each row. `remarks` are the file's titles and comments.

    `words` are those in the `columns`' headings, on line `header_line`: a unit may be among them.
    """

    values: Floats
    lines: list[int]
    remarks: list[str]
    words: set[str]
    header_line: int
    columns: dict[str, int]

    def name_row(self, index: int) -> str:
        return f"line {self.lines[index]}"


def columns_of(
    table: DelimitedText,
    names: _Names,
    unnamed: Callable[[list[Row]], list[int] | None],
    any_header: bool = False,
    avoided: Collection[str] = (),
    flag: str = "",
) -> Columns:
    """`names` maps each column to the words that a heading may call it by; a third may be missing.

    Without a header, `unnamed` gives the columns, or None if the rows leave it open. With
    `any_header`, a table of just two columns is taken in order unless their headings speak against it. Headings
    with an `avoided` word lose to others. A `flag` is the user's other way to name the columns.
    """
    wanted, other_way = " and ".join([*names][:2]), f", or give {flag}" * bool(flag)
    titles, header, rows = _sections(table, dict([*names.items()][:2]), any_header, other_way)
    if header and rows and _is_unit_row(rows[0]):
        header = Row(header.line, [" ".join(pair) for pair in zip(header.fields, rows[0].fields, strict=False)])
        rows = rows[1:]
    if not rows:
        raise PitchlineError(f"no points: no line holds two numbers. Write {wanted} on each line.")
    width = len((header or rows[0]).fields)
    if header and _is_header(header, names):
        columns = _named_columns(header, names, avoided, other_way)
    elif (picked := unnamed(rows)) is not None:
        columns = dict(zip(names, picked, strict=False))
    else:
        raise PitchlineError(
            f"line {rows[0].line} has {width} columns, and nothing says which are {wanted}. "
            f"Add a header line{other_way}; with decimal commas, separate the columns by semicolons."
        )
    values = np.array(numbers(rows, columns))
    for line, fields in rows:
        if len(fields) > width or (len(fields) < width and not header):
            raise PitchlineError(
                f"line {line} has {len(fields)} columns, but line {(header or rows[0]).line} has {width}. "
                "Correct it; with decimal commas, separate the columns by semicolons."
            )
    remarks = [", ".join(row.fields) for row in sorted([*titles, *table.comments]) if row != header]
    words = words_of(" ".join(header.fields[column] for column in columns.values())) if header else set()
    return Columns(values, [row.line for row in rows], remarks, words, header.line if header else 0, columns)


def words_of(field: str) -> set[str]:
    return set(re.findall(r"[^\W\d_]+", field.lower()))


def _matches(row: Row, words: Collection[str]) -> list[int]:
    return [k for k, field in enumerate(row.fields) if not words_of(field).isdisjoint(words)]


def _is_header(row: Row, names: _Names) -> bool:
    first, second, *_ = (_matches(row, words) for words in names.values())
    return bool(first and second and first != second)


def _may_be_in_order(row: Row, names: _Names) -> bool:
    """Whether two headings say nothing against being the two columns wanted, as "time, driver" would."""
    first, second = (_matches(row, words) for words in names.values())
    return first != [1] and second != [0] and not _matches(row, _TIME_WORDS)


def _is_unit_row(row: Row) -> bool:
    words = words_of(" ".join(row.fields))
    return bool(words) and words <= _UNIT_WORDS


def _is_data(row: Row) -> bool:
    found = sum(map(is_number, row.fields))
    return found >= 2 and found >= sum(map(bool, row.fields)) - 1


def _sections(
    table: DelimitedText, names: _Names, any_header: bool, other_way: str
) -> tuple[list[Row], Row | None, list[Row]]:
    """Titles, the header if there is one, and the data."""
    rows = table.rows
    first = next((k for k, row in enumerate(rows) if _is_data(row)), len(rows))
    for k in reversed(range(first)):
        if _is_header(rows[k], names):
            return rows[:k], rows[k], rows[k + 1 :]
    titles, data = rows[:first], rows[first:]
    if not data:
        return titles, None, data
    width = len(data[0].fields)
    if titles and titles[-1].fields != [str(len(data))]:  # some files start with their count of rows
        line, fields = titles[-1]
        if is_number(fields[0]) or (len(fields) == width and any(map(is_number, fields))):
            raise PitchlineError(f"line {line} is no complete point. Correct it, or start it with #.")
        if any_header and len(fields) == width == 2 and _may_be_in_order(titles[-1], names):
            return titles[:-1], titles[-1], data
        if len(fields) == width:
            raise PitchlineError(
                f"line {line} names the columns {', '.join(fields)[:80]!r}, with no {' and '.join(names)} among them. "
                f"Name those two{other_way}, or start the line with # if it is a title."
            )
    # numpy.savetxt writes its header as a comment.
    above = (row for row in table.comments if row.line == data[0].line - 1 and len(row.fields) == width)
    return titles, next((row for row in above if _is_header(row, names)), None), data


def _named_columns(header: Row, names: _Names, avoided: Collection[str], other_way: str) -> dict[str, int]:
    columns: dict[str, int] = {}
    for name, words in names.items():
        named = [k for k in _matches(header, words) if words_of(header.fields[k]).isdisjoint(avoided)]
        if not named and len(columns) < 2:
            raise PitchlineError(f"line {header.line} has no measured {name}. Export that too{other_way}.")
        if len(named) > 1:
            raise PitchlineError(
                f"line {header.line}: {' and '.join(repr(header.fields[k]) for k in named)} could each be {name}. "
                f"Keep one of those columns{other_way}."
            )
        if named:
            columns[name] = named[0]
    return columns
