"""The text files of GEOPAK, PC-DMIS and MODUS."""

import re
from dataclasses import replace
from typing import NamedTuple

from cam.files.delimited import count_numbers, is_number
from cam.measurements.point_set import PointOnLine, PointSet, parse_number, parse_point, passed_over, set_by_line
from profiles.base.errors import PitchlineError
from profiles.base.units import MM_PER_UNIT

_MM, _INCH = MM_PER_UNIT["mm"], MM_PER_UNIT["in"]

# GEOPAK's tags, and for each of its planes the places of x, y and z among a point's values.
_POINT_TAGS = "#03", "#12"
_NAME_TAG = "#02"
_PLANE_TAG = "#04"
_UNIT_TAG = "#06"
_GEOPAK_ORDER = {"XY": (0, 1, 2), "YZ": (2, 0, 1), "ZX": (1, 2, 0)}

_CIRCLE_WIDTHS = 4, 7  # in PC-DMIS's XYZIJK file: a point or a point with its vector, and then a diameter

_BLOCK_START = re.compile(r"DIM\s+\S+\s*=(?P<what>.*)|[A-Z][A-Z -]*:.*")
_POINT_BLOCK = re.compile(r"POINT\s*:|DIM.*\bPOINT\b")
_BLOCK_UNIT = re.compile(r"UNITS\s*=\s*(\w+)")
_AXIS_ROW = re.compile(r"(?P<axis>[XYZ])(?:-AXIS)?\s+.*")


class _ReportBlock(NamedTuple):
    """One feature of a report, with the measured value on each of its `axes`."""

    line: int
    is_point: bool
    axes: dict[str, float]


def read_geopak(text: str) -> list[PointSet]:
    """Read GEOPAK's contours. Each line starts with a tag, and the plane and the unit may change on the way."""
    contours: dict[str, list[PointOnLine]] = {}
    name = "contour"
    order = _GEOPAK_ORDER["XY"]
    unit = None
    for line, row in _filled_lines(text):
        tag, _, rest = row.partition(":")
        plane = rest.strip()[:2].upper()
        if tag in _POINT_TAGS:
            values = parse_point(rest.replace(";", " ").split(), line).xyz
            xyz = [(unit or _MM) * values[place] for place in order]
            contours.setdefault(name, []).append(PointOnLine(line, xyz))
        elif tag == _NAME_TAG:
            name = rest.strip() or name
        elif tag == _PLANE_TAG and plane in _GEOPAK_ORDER:
            order = _GEOPAK_ORDER[plane]
        elif tag == _UNIT_TAG:
            unit = _INCH if "IN" in rest.upper() else _MM
        elif tag == _PLANE_TAG or not re.fullmatch(r"#\d\d", tag):
            raise PitchlineError(f"line {line} has no tag that GEOPAK writes. Correct or remove it.", line=line)
    converted_unit = None if unit is None else _MM
    return [set_by_line(name, points, converted_unit) for name, points in contours.items()]


def read_pc_dmis_points(text: str) -> list[PointSet]:
    """Read PC-DMIS's XYZIJK file. Without METRIC in its first line, it is in inches."""
    (_, header), *lines = _filled_lines(text)
    points = []
    for line, row in lines:
        fields = row.rstrip(",").split(",")
        if len(fields) in _CIRCLE_WIDTHS:
            raise PitchlineError(f"line {line} is a circle, and no point. Remove such lines.", line=line)
        points.append(parse_point(fields, line))
    if not points:
        return []
    return [set_by_line("points", points, _MM if "METRIC" in header.upper() else _INCH)]


def read_report(text: str) -> list[PointSet]:
    """Read a report of PC-DMIS or MODUS, which has a block for each point, with a row for each axis.

    Blocks of other features are counted in a remark.
    """
    blocks, states_unit = _report_blocks(text)
    point_blocks = [block for block in blocks if block.is_point]
    if not point_blocks:
        return []
    points = []
    for line, _, axes in point_blocks:
        if len(axes) < 2 or axes.keys() != point_blocks[0].axes.keys():
            raise PitchlineError(
                f"line {line}: this point lacks an axis. Report the same axes for every point.", line=line
            )
        points.append(PointOnLine(line, [axes.get(axis, 0.0) for axis in "XYZ"]))
    other_features = sum(1 for block in blocks if block.axes and not block.is_point)
    point_set = set_by_line("points", points, _MM if states_unit else None)
    return [replace(point_set, remarks=passed_over(other_features))]


def _report_blocks(text: str) -> tuple[list[_ReportBlock], bool]:
    """The blocks, and whether any states its unit. If so, their values are in mm."""
    blocks: list[_ReportBlock] = []
    headings = ["MEAS"]  # MODUS has none, and gives the measured value first
    unit = None
    for line, row in _filled_lines(text.upper()):
        first_field, *fields = row.split()
        if start := _BLOCK_START.fullmatch(row):
            blocks.append(_ReportBlock(line, is_point=bool(_POINT_BLOCK.match(row)), axes={}))
            if named := _BLOCK_UNIT.search(start["what"] or ""):
                unit = _INCH if named[1].startswith("IN") else _MM
        elif first_field == "AX":
            if "MEAS" not in fields:
                raise PitchlineError(f"line {line} has no column MEAS. Report the measured values too.", line=line)
            headings = fields
        elif (axis_row := _AXIS_ROW.fullmatch(row)) and blocks and is_number(fields[0]):
            axis = axis_row["axis"]
            column = headings.index("MEAS")
            if column and count_numbers(fields) < len(headings):
                raise PitchlineError(f"line {line} has fewer values than its heading. Report every column.", line=line)
            if blocks[-1].is_point and axis in blocks[-1].axes:
                raise PitchlineError(f"line {line} gives one point a second {axis}. Correct or remove it.", line=line)
            blocks[-1].axes[axis] = (unit or _MM) * parse_number(fields[column], line)
    return blocks, unit is not None


def _filled_lines(text: str) -> list[tuple[int, str]]:
    return [(line, row.strip()) for line, row in enumerate(text.split("\n"), start=1) if row.strip()]
