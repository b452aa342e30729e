"""VDA-FS, in mm."""

import re

import numpy as np

from cam.measurements.point_set import PointSet, from_rows, number, point
from profiles.base.errors import PitchlineError

_STATEMENT = re.compile(r"\s*(\w+)\s*=\s*([A-Za-z]+)\s*/?(.*)")
_WIDTHS = {"PSET": 3, "MDI": 6}


def read_vdafs(text: str) -> list[PointSet]:
    statements, skipped = list[tuple[int, str, str, list[str]]](), 0
    for line, row in enumerate(text.split("\n"), start=1):
        data = row[:72]  # the rest is a line number
        if skipped or data.lstrip().startswith("$$"):
            skipped = max(skipped - 1, 0)
        elif found := _STATEMENT.fullmatch(data):
            statements.append((line, found[1], found[2].upper(), [found[3]]))
            skipped = int(found[3]) if found[2].upper() == "HEADER" and found[3].strip().isdecimal() else 0
        elif statements:
            statements[-1][3].append(data)
    sets, singles = [], []
    for line, name, kind, rows in statements:
        fields = " ".join(rows).replace(",", " ").replace("D", "E").split()
        if kind == "POINT":
            singles.append((line, point(fields, line)))
        elif kind in _WIDTHS:
            count, *values = (number(field, line) for field in fields or [""])
            if count * _WIDTHS[kind] != len(values):
                raise PitchlineError(f"line {line}: {name} does not hold its {count:g} points. Export it again.")
            xyz = np.reshape(values, (-1, _WIDTHS[kind]))[:, :3]
            sets.append(PointSet(name, xyz, np.arange(1, len(xyz) + 1), "point", 1.0))
    return sets + ([from_rows("points", singles, 1.0)] if singles else [])
