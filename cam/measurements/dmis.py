"""DMIS results. `FA(…)` is what was measured, and `F(…)` only its nominal.

A feature's points stand in its statement, or in a list after it, one to a line, up to ENDAT.
"""

import cmath
import math
import re
from collections.abc import Iterator
from dataclasses import replace

from cam.measurements.point_set import PointOnLine, PointSet, parse_number, parse_point, passed_over, set_by_line
from profiles.base.errors import PitchlineError

_ACTUAL = re.compile(r"FA\((?P<name>[^)]*)\)(?P<index>\[[^\]]*\])?=FEAT/(?P<rest>.*)")
_BALL_DIAMETER = re.compile(r",([\d.]+)(?:,SPHERE)?$")
_MM_PER_UNIT = {"MM": 1.0, "CM": 10.0, "METER": 1000.0, "M": 1000.0, "INCH": 25.4, "FEET": 304.8}


def read_dmis(text: str) -> list[PointSet]:
    """Read a set for each feature that has points of its own, and one named "points" for all single points."""
    reader = _DmisReader()
    for line, statement in _statements(text):
        reader.take(line, statement)
    return reader.point_sets()


class _DmisReader:
    """What the statements have said so far."""

    def __init__(self) -> None:
        self._points: dict[str, list[PointOnLine]] = {}
        self._ball_centres: dict[str, bool] = {}
        self._unit: float | None = None
        self._ball_diameters: set[float] = set()
        self._compensating = True
        self._open_list = ""  # the set whose list has not reached its ENDAT
        self._other_features = 0

    def take(self, line: int, statement: str) -> None:
        fields = statement.partition("/")[2].split(",")
        if statement == "ENDAT":
            self._open_list = ""
        elif self._open_list:
            if not statement.startswith("/"):
                raise PitchlineError(f"line {line} is neither a point nor ENDAT. Correct it.", line=line)
            self._points[self._open_list].append(parse_point(fields, line))
        elif statement.startswith("UNITS/"):
            self._take_unit(line, fields[0])
        elif statement.startswith("PRCOMP/"):
            self._compensating = fields[0] != "OFF"
        elif "=SNSDEF/PROBE" in statement and (diameter := _BALL_DIAMETER.search(statement)):
            self._ball_diameters.add(parse_number(diameter[1], line))
        elif actual := _ACTUAL.fullmatch(statement):
            self._take_feature(line, actual, fields)

    def point_sets(self) -> list[PointSet]:
        if self._open_list:
            raise PitchlineError(
                f"the points of {self._open_list} have no ENDAT, so the file is cut short. Export it again."
            )
        radius = min(self._ball_diameters) / 2 if len(self._ball_diameters) == 1 else None
        sets = []
        for name, points in self._points.items():
            if not points:
                continue
            point_set = replace(set_by_line(name, points, self._unit), remarks=passed_over(self._other_features))
            if self._ball_centres[name]:
                point_set = replace(point_set, ball_centres=True, probe_radius=radius)
            sets.append(point_set)
        return sets

    def _take_unit(self, line: int, name: str) -> None:
        if name not in _MM_PER_UNIT or self._unit not in (None, _MM_PER_UNIT[name]):
            raise PitchlineError(
                f"line {line}: these units are unknown, or not those before. Export it in mm.", line=line
            )
        self._unit = _MM_PER_UNIT[name]

    def _take_feature(self, line: int, actual: re.Match[str], fields: list[str]) -> None:
        has_own_points = "RAWDAT" in fields or "PTDATA" in fields
        if not has_own_points and fields[0] not in ("POINT", "EDGEPT"):
            self._other_features += 1
            return
        name = actual["name"] if has_own_points or actual["index"] else "points"
        ball_centres = "RAWDAT" in fields or not self._compensating
        if self._ball_centres.setdefault(name, ball_centres) != ball_centres:
            raise PitchlineError(
                f"line {line}: the points differ in their compensation. Export them compensated.", line=line
            )
        points = self._points.setdefault(name, [])
        values = [field for field in fields if not field.isalpha()]
        if not values:
            self._open_list = name
            return
        point = parse_point(values, line)
        if "POL" in fields:
            radius, degrees, z = point.xyz
            in_plane = cmath.rect(radius, math.radians(degrees))
            point = PointOnLine(line, [in_plane.real, in_plane.imag, z])
        points.append(point)


def _statements(text: str) -> Iterator[tuple[int, str]]:
    """Each statement with its first line, in capitals and without spaces. `$$` starts a comment, and `$` continues."""
    first_line = 0
    pieces: list[str] = []
    for line, row in enumerate(text.upper().split("\n"), start=1):
        bare = "".join(row.partition("$$")[0].split())
        if not bare:
            continue
        if not pieces:
            first_line = line
        pieces.append(bare.removesuffix("$"))
        if not bare.endswith("$"):
            yield first_line, "".join(pieces)
            pieces = []
