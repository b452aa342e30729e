"""Delimited text as rows of fields, whatever its separator and decimal mark."""

import csv
import re
from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

from profiles.base.errors import PitchlineError

MAX_LINES = 1_000_000

_MEAN_LINE = 200  # characters; with the limit on lines, it limits a text's size
_LONGEST_LINE = 20_000  # characters; a longer one is a whole file without line ends
_LONGEST_QUOTE = 40  # characters of a field that a message repeats
_ROWS_TRIED = 200  # spread over the file, to find its separator

_TOO_LONG = re.compile(rf"^.{{{_LONGEST_LINE + 1}}}", re.MULTILINE)
_SEPARATORS = "\t", ";", "|", ",", " "  # of two that fit equally, the first is taken
_NUMBER = re.compile(r"[+-]?(?:(?:\d+(?:[.,]\d*)?|[.,]\d+)(?:e[+-]?\d+)?|nan|inf(?:inity)?)", re.IGNORECASE | re.ASCII)
# A spreadsheet writes a failed cell as #N/A, #REF! or ####: such a row is a broken point, and no comment.
_COMMENT = re.compile(r"\s*(?://|#(?![A-Z#][A-Z0/#]*[!?]?[\t;,| ][^a-z]*$))")
_SPACED_FIELD = re.compile(r'"[^"]*"|\S+(?: [(\[]\w+[)\]])?')  # keeps "x (mm)" whole
_TYPOGRAPHY = str.maketrans({"−": "-", "–": "-", "\u00a0": " ", "\u202f": " "})


class Row(NamedTuple):
    """A line of a table: its number in the file, counted from 1, and its fields."""

    line: int
    fields: list[str]


@dataclass(frozen=True)
class DelimitedText:
    """A text split into fields: the `rows` that hold anything, and the `comments`, which start with # or //."""

    rows: list[Row]
    comments: list[Row]
    separator: str

    @classmethod
    def parse(cls, text: str, max_lines: int = MAX_LINES) -> "DelimitedText":
        """Split a text, by the separator that turns the most of it into numbers."""
        _require_within_limits(text, max_lines)
        comments: list[tuple[int, str]] = []
        content: list[tuple[int, str]] = []
        for number, line in enumerate(text.translate(_TYPOGRAPHY).split("\n"), start=1):
            if _COMMENT.match(line):
                comments.append((number, line.strip().lstrip("#/ ")))
            elif line.strip(' \t;,|"'):
                content.append((number, line))
        sample = [line for _, line in content[:: len(content) // _ROWS_TRIED + 1]]
        separator = max(_SEPARATORS, key=lambda separator: _fitness(sample, separator))
        return cls(
            rows=[Row(number, _split(line, separator)) for number, line in content],
            comments=[Row(number, _split(line, separator)) for number, line in comments if line],
            separator=separator,
        )


def is_number(field: str) -> bool:
    """Whether a field is one number, with a decimal point or a decimal comma."""
    return _NUMBER.fullmatch(field) is not None


def count_numbers(fields: Iterable[str]) -> int:
    """Count the fields that are numbers."""
    return sum(map(is_number, fields))


def numbers(rows: list[Row], columns: dict[str, int]) -> list[list[float]]:
    """Read the named columns of every row. No row is skipped: one that cannot be read is refused."""
    first_line_with: dict[str, int] = {}
    values = []
    for line, fields in rows:
        for name, column in columns.items():
            field = fields[column] if column < len(fields) else ""
            if not is_number(field):
                fault = f"{field[:_LONGEST_QUOTE]!r}, which is no number" if field else "missing"
                raise PitchlineError(
                    f"line {line}: {name} is {fault}. Correct the line, or start it with #.", line=line
                )
            for mark in ".,":
                if mark in field:
                    first_line_with.setdefault(mark, line)
        values.append([float(fields[column].replace(",", ".")) for column in columns.values()])
    if len(first_line_with) > 1:
        raise PitchlineError(
            f"line {first_line_with['.']} has a point in a number and line {first_line_with[',']} a comma, "
            "so one of them may mark thousands. Use one decimal mark, and none for thousands.",
            line=max(first_line_with.values()),
        )
    return values


def _require_within_limits(text: str, max_lines: int) -> None:
    if text.count("\n") > max_lines or len(text) > _MEAN_LINE * max_lines:
        raise PitchlineError(f"it has over {max_lines:,} lines, or very long ones. Thin it out.")
    if too_long := _TOO_LONG.search(text):
        line = text.count("\n", 0, too_long.start()) + 1
        raise PitchlineError(f"line {line} is too long for a row. Give one to a line.", line=line)


def _split(line: str, separator: str) -> list[str]:
    if separator == " ":
        fields = [field.strip('"') for field in _SPACED_FIELD.findall(line)]
    elif '"' in line and len(line) < csv.field_size_limit():
        fields = next(csv.reader([line], delimiter=separator, skipinitialspace=True))
    else:
        fields = line.split(separator)
    fields = [field.strip() for field in fields]
    while fields and not fields[-1]:
        fields.pop()
    return fields


def _fitness(lines: list[str], separator: str) -> tuple[int, int]:
    """The right separator gives the most rows with two numbers, and in them the fewest other fields."""
    points = 0
    other_fields = 0
    for line in lines:
        fields = _split(line, separator)
        numeric = count_numbers(fields)
        if numeric >= 2:
            points += 1
            other_fields += len(fields) - numeric
    return points, -other_fields
