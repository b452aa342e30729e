"""Delimited text as rows of fields, whatever its separator and decimal mark."""

import csv
import re
from dataclasses import dataclass
from typing import NamedTuple

from profiles.base.errors import PitchlineError

MOST_LINES = 1_000_000

_MEAN_LINE = 200  # characters
_TOO_LONG = re.compile(r"^.{20001}", re.MULTILINE)
_SEPARATORS = "\t", ";", "|", ",", " "
_NUMBER = re.compile(r"[+-]?(?:(?:\d+(?:[.,]\d*)?|[.,]\d+)(?:e[+-]?\d+)?|nan|inf(?:inity)?)", re.IGNORECASE | re.ASCII)
# A spreadsheet writes a failed cell as #N/A, #REF! or ####: such a row is a broken point, and no comment.
_COMMENT = re.compile(r"\s*(?://|#(?![A-Z#][A-Z0/#]*[!?]?[\t;,| ][^a-z]*$))")
_SPACED_FIELD = re.compile(r'"[^"]*"|\S+(?: [(\[]\w+[)\]])?')  # keeps "x (mm)" whole
_TYPOGRAPHY = str.maketrans({"−": "-", "–": "-", "\u00a0": " ", "\u202f": " "})
_ROWS_TRIED = 200


class Row(NamedTuple):
    line: int
    fields: list[str]


@dataclass(frozen=True)
class DelimitedText:
    """The rows that hold anything, and the `comments`: lines that start with # or //."""

    rows: list[Row]
    comments: list[Row]
    separator: str

    @classmethod
    def parse(cls, text: str, most: int = MOST_LINES) -> "DelimitedText":
        if text.count("\n") > most or len(text) > _MEAN_LINE * most:
            raise PitchlineError(f"it has over {most:,} lines, or very long ones. Thin it out.")
        if long := _TOO_LONG.search(text):
            raise PitchlineError(
                f"line {text.count(chr(10), 0, long.start()) + 1} is too long for a row. Give one to a line."
            )
        lines = list(enumerate(text.translate(_TYPOGRAPHY).split("\n"), start=1))
        comments = {n: line.strip().lstrip("#/ ") for n, line in lines if _COMMENT.match(line)}
        content = [(n, line) for n, line in lines if n not in comments and line.strip(' \t;,|"')]
        sample = [line for _, line in content[:: len(content) // _ROWS_TRIED + 1]]
        separator = max(_SEPARATORS, key=lambda separator: _fitness([_split(line, separator) for line in sample]))
        return cls(
            [Row(n, _split(line, separator)) for n, line in content],
            [Row(n, _split(line, separator)) for n, line in comments.items() if line],
            separator,
        )


def is_number(field: str) -> bool:
    return _NUMBER.fullmatch(field) is not None


def numbers(rows: list[Row], columns: dict[str, int]) -> list[list[float]]:
    """The named columns of every row. No row is skipped: one that cannot be read is refused."""
    first_with: dict[str, int] = {}
    values = []
    for line, fields in rows:
        for name, column in columns.items():
            field = fields[column] if column < len(fields) else ""
            if not is_number(field):
                found = f"{field[:40]!r}, which is no number" if field else "missing"
                raise PitchlineError(f"line {line}: {name} is {found}. Correct the line, or start it with #.")
            for mark in ".,":
                if mark in field:
                    first_with.setdefault(mark, line)
        values.append([float(fields[column].replace(",", ".")) for column in columns.values()])
    if len(first_with) > 1:
        raise PitchlineError(
            f"line {first_with['.']} has a point in a number and line {first_with[',']} a comma, so one of them may "
            "mark thousands. Use one decimal mark, and none for thousands."
        )
    return values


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


def _fitness(rows: list[list[str]]) -> tuple[int, int]:
    """The right separator gives the most rows with two numbers, and in them the fewest other fields."""
    counts = [(sum(map(is_number, fields)), len(fields)) for fields in rows]
    numeric = [(found, total) for found, total in counts if found >= 2]
    return len(numeric), sum(found - total for found, total in numeric)
