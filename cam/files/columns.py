"""Columns of numbers out of a user's table, found by its header or by their order.

A table has *titles*, then perhaps a *header*, whose fields are the columns' *headings*, and then rows of *data*.
"""

import re
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from cam.files.delimited import DelimitedText, Row, count_numbers, is_number, numbers
from profiles.base.errors import PitchlineError
from profiles.geometry.plane import Floats

_UNIT_WORDS = {"mm", "in", "inch", "inches", "m", "cm", "um", "µm", "μm", "mil", "thou", "deg", "rad", "s", "ms"}
_TIME_WORDS = {"time", "t", "s", "ms"}
_REQUIRED_COLUMNS = 2  # a further one, such as z, may be missing
_LONGEST_QUOTE = 80  # characters of a header that a message repeats


@dataclass(frozen=True, eq=False)
class Columns:
    """The numbers that were read from a table: `values` has a row for each point, and `lines` its line in the file.

    `remarks` are the file's titles and comments. `columns` maps each column's name to its index among the fields.
    `words` are those in the columns' headings, where a unit may stand. `header_line` is 0 if there is no header.
    """

    values: Floats
    lines: list[int]
    remarks: list[str]
    words: set[str]
    header_line: int
    columns: dict[str, int]

    def name_row(self, index: int) -> str:
        """Name a row of `values` as messages do, by its line."""
        return f"line {self.lines[index]}"


@dataclass(frozen=True)
class WantedColumns:
    """What to look for in a table. The first two columns are required.

    - `headings` maps each column's name to the words that a heading may call it by.
    - `by_order` picks the columns of a table that has no header. It returns None if the rows leave them open.
    - With `any_header`, a table of just two columns is taken in order, unless their headings speak against it.
    - A heading that has one of the `avoided` words is passed over.
    - `option` is the user's other way to name the columns, if there is one.
    """

    headings: Mapping[str, Collection[str]]
    by_order: Callable[[list[Row]], list[int] | None]
    any_header: bool = False
    avoided: Collection[str] = ()
    option: str | None = None

    @property
    def required(self) -> list[str]:
        """The names of the columns that a table must have."""
        return list(self.headings)[:_REQUIRED_COLUMNS]

    @property
    def other_way(self) -> str:
        """The end of a message's advice, which names the option. Empty if there is none."""
        return f", or give --{self.option}" if self.option else ""


class _TableSections(NamedTuple):
    titles: list[Row]
    header: Row | None
    data: list[Row]


def columns_of(table: DelimitedText, wanted: WantedColumns) -> Columns:
    """Read the wanted columns from every row of data. A table that leaves them in doubt is refused."""
    titles, header, rows = _sections(table, wanted)
    if header and rows and _is_unit_row(rows[0]):
        header = Row(header.line, [" ".join(pair) for pair in zip(header.fields, rows[0].fields, strict=False)])
        rows = rows[1:]
    if not rows:
        names = " and ".join(wanted.required)
        raise PitchlineError(f"no points: no line holds two numbers. Write {names} on each line.")

    columns = _find_columns(header, rows, wanted)
    values = np.array(numbers(rows, columns))
    _require_even_width(header, rows)
    lines = [row.line for row in rows]
    remarks = [", ".join(row.fields) for row in sorted([*titles, *table.comments]) if row != header]
    if header is None:
        return Columns(values, lines, remarks, words=set(), header_line=0, columns=columns)
    words = words_of(" ".join(header.fields[column] for column in columns.values()))
    return Columns(values, lines, remarks, words, header.line, columns)


def words_of(field: str) -> set[str]:
    """Split a heading into its words, in lower case: "X_act (mm)" gives x, act and mm."""
    return set(re.findall(r"[^\W\d_]+", field.lower()))


def _sections(table: DelimitedText, wanted: WantedColumns) -> _TableSections:
    rows = table.rows
    first_data = next((index for index, row in enumerate(rows) if _is_data(row)), len(rows))
    for index in reversed(range(first_data)):
        if _is_header(rows[index], wanted):
            return _TableSections(rows[:index], rows[index], rows[index + 1 :])

    titles, data = rows[:first_data], rows[first_data:]
    if not data:
        return _TableSections(titles, None, data)
    width = len(data[0].fields)
    if titles and titles[-1].fields != [str(len(data))]:  # some files start with their count of rows
        last_title = titles[-1]
        _require_no_broken_point(last_title, width)
        if len(last_title.fields) == width:
            _require_usable_in_order(last_title, wanted)
            return _TableSections(titles[:-1], last_title, data)

    for comment in table.comments:  # numpy.savetxt writes its header as one
        if comment.line == data[0].line - 1 and len(comment.fields) == width and _is_header(comment, wanted):
            return _TableSections(titles, comment, data)
    return _TableSections(titles, None, data)


def _require_no_broken_point(title: Row, width: int) -> None:
    """Refuse a line above the data that is more like a damaged point than a title."""
    if is_number(title.fields[0]) or (len(title.fields) == width and count_numbers(title.fields)):
        raise PitchlineError(
            f"line {title.line} is no complete point. Correct it, or start it with #.", line=title.line
        )


def _require_usable_in_order(header: Row, wanted: WantedColumns) -> None:
    """Refuse a header that does not name the columns, unless they may be taken in their order all the same."""
    if wanted.any_header and len(header.fields) == _REQUIRED_COLUMNS:
        first, second = _required_matches(header, wanted)
        swapped = first == [1] or second == [0]
        if not swapped and not _matches(header, _TIME_WORDS):
            return
    headings = ", ".join(header.fields)[:_LONGEST_QUOTE]
    raise PitchlineError(
        f"line {header.line} names the columns {headings!r}, with no {' and '.join(wanted.required)} among them. "
        f"Name those two{wanted.other_way}, or start the line with # if it is a title.",
        line=header.line,
        option=wanted.option,
    )


def _find_columns(header: Row | None, rows: list[Row], wanted: WantedColumns) -> dict[str, int]:
    if header and _is_header(header, wanted):
        return _named_columns(header, wanted)
    picked = wanted.by_order(rows)
    if picked is None:
        width = len((header or rows[0]).fields)
        raise PitchlineError(
            f"line {rows[0].line} has {width} columns, and nothing says which are {' and '.join(wanted.required)}. "
            f"Add a header line{wanted.other_way}; with decimal commas, separate the columns by semicolons.",
            line=rows[0].line,
            option=wanted.option,
        )
    return dict(zip(wanted.headings, picked, strict=False))


def _named_columns(header: Row, wanted: WantedColumns) -> dict[str, int]:
    columns: dict[str, int] = {}
    for name, words in wanted.headings.items():
        avoided = _matches(header, wanted.avoided)
        candidates = [column for column in _matches(header, words) if column not in avoided]
        if not candidates and name in wanted.required:
            raise PitchlineError(
                f"line {header.line} has no measured {name}. Export that too{wanted.other_way}.",
                line=header.line,
                option=wanted.option,
            )
        if len(candidates) > 1:
            headings = " and ".join(repr(header.fields[column]) for column in candidates)
            raise PitchlineError(
                f"line {header.line}: {headings} could each be {name}. Keep one of those columns{wanted.other_way}.",
                line=header.line,
                option=wanted.option,
            )
        if candidates:
            columns[name] = candidates[0]
    return columns


def _require_even_width(header: Row | None, rows: list[Row]) -> None:
    """Refuse a row that is longer than the first. Only under a header may one be shorter."""
    first = header or rows[0]
    width = len(first.fields)
    for line, fields in rows:
        if len(fields) > width or (len(fields) < width and not header):
            raise PitchlineError(
                f"line {line} has {len(fields)} columns, but line {first.line} has {width}. "
                "Correct it; with decimal commas, separate the columns by semicolons.",
                line=line,
            )


def _matches(row: Row, words: Collection[str]) -> list[int]:
    """The columns whose heading has one of the words."""
    return [column for column, field in enumerate(row.fields) if not words_of(field).isdisjoint(words)]


def _required_matches(row: Row, wanted: WantedColumns) -> list[list[int]]:
    return [_matches(row, wanted.headings[name]) for name in wanted.required]


def _is_header(row: Row, wanted: WantedColumns) -> bool:
    first, second = _required_matches(row, wanted)
    return bool(first) and bool(second) and first != second


def _is_unit_row(row: Row) -> bool:
    words = words_of(" ".join(row.fields))
    return bool(words) and words <= _UNIT_WORDS


def _is_data(row: Row) -> bool:
    """Whether it holds a point's numbers, and at most a label besides."""
    numeric = count_numbers(row.fields)
    filled = sum(1 for field in row.fields if field)
    return numeric >= _REQUIRED_COLUMNS and filled - numeric <= 1
