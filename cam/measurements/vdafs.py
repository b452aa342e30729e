"""VDA-FS, which is always in mm."""

import re
from typing import NamedTuple

import numpy as np

from cam.measurements.point_set import PointSet, parse_number, parse_point, set_by_line, set_by_number
from profiles.base.errors import PitchlineError

_STATEMENT = re.compile(r"\s*(?P<name>\w+)\s*=\s*(?P<kind>[A-Za-z]+)\s*/?(?P<rest>.*)")
_DATA_COLUMNS = 72  # the rest of a line is its number
_NUMBERS_PER_POINT = {"PSET": 3, "MDI": 6}  # an MDI has a vector with each point


class _VdaStatement(NamedTuple):
    line: int
    name: str
    kind: str
    rows: list[str]


def read_vdafs(text: str) -> list[PointSet]:
    """Read a set for each PSET and MDI, and one more named "points" for all single POINTs."""
    sets = []
    singles = []
    for statement in _statements(text):
        fields = " ".join(statement.rows).replace(",", " ").replace("D", "E").split()  # D is Fortran's exponent
        if statement.kind == "POINT":
            singles.append(parse_point(fields, statement.line))
        elif statement.kind in _NUMBERS_PER_POINT:
            sets.append(_point_set(statement, fields))
    if singles:
        sets.append(set_by_line("points", singles, unit=1.0))
    return sets


def _statements(text: str) -> list[_VdaStatement]:
    statements: list[_VdaStatement] = []
    header_lines_left = 0  # they are free text
    for line, row in enumerate(text.split("\n"), start=1):
        data = row[:_DATA_COLUMNS]
        if header_lines_left:
            header_lines_left -= 1
        elif data.lstrip().startswith("$$"):
            continue
        elif match := _STATEMENT.fullmatch(data):
            kind = match["kind"].upper()
            statements.append(_VdaStatement(line, match["name"], kind, [match["rest"]]))
            if kind == "HEADER" and match["rest"].strip().isdecimal():
                header_lines_left = int(match["rest"])
        elif statements:
            statements[-1].rows.append(data)
    return statements


def _point_set(statement: _VdaStatement, fields: list[str]) -> PointSet:
    line = statement.line
    width = _NUMBERS_PER_POINT[statement.kind]
    count, *values = (parse_number(field, line) for field in fields or [""])
    if count * width != len(values):
        raise PitchlineError(
            f"line {line}: {statement.name} does not hold its {count:g} points. Export it again.", line=line
        )
    return set_by_number(statement.name, np.reshape(values, (-1, width))[:, :3], unit=1.0)
