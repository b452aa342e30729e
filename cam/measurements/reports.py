"""The text files of GEOPAK, PC-DMIS and MODUS."""

import re
from dataclasses import replace

from cam.files.delimited import is_number
from cam.measurements.point_set import PointSet, from_rows, number, point
from profiles.base.errors import PitchlineError

_GEOPAK_ORDER = {"XY": (0, 1, 2), "YZ": (2, 0, 1), "ZX": (1, 2, 0)}
_BLOCK = re.compile(r"DIM\s+\S+\s*=(?P<what>.*)|[A-Z][A-Z -]*:.*")
_AXIS = re.compile(r"([XYZ])(?:-AXIS)?\s+(.*)")


def _lines(text: str) -> list[tuple[int, str]]:
    return [(line, row.strip()) for line, row in enumerate(text.split("\n"), start=1) if row.strip()]


def read_geopak(text: str) -> list[PointSet]:
    sets: dict[str, list[tuple[int, list[float]]]] = {}
    name, order, unit = "contour", _GEOPAK_ORDER["XY"], None
    for line, row in _lines(text):
        tag, _, rest = row.partition(":")
        if tag in ("#03", "#12"):
            values = point(rest.replace(";", " ").split(), line)
            sets.setdefault(name, []).append((line, [(unit or 1) * values[k] for k in order]))
        elif tag == "#02":
            name = rest.strip() or name
        elif tag == "#04" and rest.strip()[:2].upper() in _GEOPAK_ORDER:
            order = _GEOPAK_ORDER[rest.strip()[:2].upper()]
        elif tag == "#06":
            unit = 25.4 if "IN" in rest.upper() else 1.0
        elif tag == "#04" or not re.fullmatch(r"#\d\d", tag):
            raise PitchlineError(f"line {line} has no tag that GEOPAK writes. Correct or remove it.")
    return [from_rows(name, rows, unit and 1.0) for name, rows in sets.items()]


def read_pc_dmis_points(text: str) -> list[PointSet]:
    """Without METRIC in its first line, such a file is in inches."""
    (_, header), *lines = _lines(text)
    rows, circles = [], []
    for line, row in lines:
        fields = row.rstrip(",").split(",")
        if len(fields) in (4, 7):
            circles.append(line)
        else:
            rows.append((line, point(fields, line)))
    if circles:
        raise PitchlineError(f"line {circles[0]} is a circle, and no point. Remove such lines.")
    return [from_rows("points", rows, 1.0 if "METRIC" in header.upper() else 25.4)] * bool(rows)


def read_report(text: str) -> list[PointSet]:
    """One block for each point, with a row for each axis. Blocks of other features are counted in a remark."""
    blocks: list[tuple[int, bool, dict[str, float]]] = []
    column, width, unit, stated = 0, 0, 1.0, False
    for line, row in _lines(text.upper()):
        fields = row.split()
        if found := _BLOCK.fullmatch(row):
            blocks.append((line, bool(re.match(r"POINT\s*:|DIM.*\bPOINT\b", row)), {}))
            if named := re.search(r"UNITS\s*=\s*(\w+)", found["what"] or ""):
                unit, stated = 25.4 if named[1].startswith("IN") else 1.0, True
        elif fields[0] == "AX":
            if "MEAS" not in fields:
                raise PitchlineError(f"line {line} has no column MEAS. Report the measured values too.")
            column = fields.index("MEAS") - 1
            width = len(fields) - 1
        elif (found := _AXIS.fullmatch(row)) and blocks and is_number((values := found[2].split())[0]):
            if column and len([value for value in values if is_number(value)]) < width:
                raise PitchlineError(f"line {line} has fewer values than its heading. Report every column.")
            if found[1] in blocks[-1][2] and blocks[-1][1]:
                raise PitchlineError(f"line {line} gives one point a second {found[1]}. Correct or remove it.")
            blocks[-1][2][found[1]] = unit * number(values[column], line)
    points = [(line, axes) for line, is_point, axes in blocks if is_point]
    for line, axes in points:
        if len(axes) < 2 or axes.keys() != points[0][1].keys():
            raise PitchlineError(f"line {line}: this point lacks an axis. Report the same axes for every point.")
    rows = [(line, [axes.get(axis, 0.0) for axis in "XYZ"]) for line, axes in points]
    made = from_rows("points", rows, 1.0 if stated else None)
    others = sum(bool(axes) and not is_point for _, is_point, axes in blocks)
    return [replace(made, remarks=[f"{others} features that are no points were passed over."] * bool(others))] * bool(
        rows
    )
