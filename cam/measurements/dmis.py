"""DMIS results. `FA(…)` is what was measured, and `F(…)` only its nominal."""

import cmath
import math
import re
from collections.abc import Iterator
from dataclasses import replace

from cam.measurements.point_set import PointSet, from_rows, number, point
from profiles.base.errors import PitchlineError

_ACTUAL = re.compile(r"FA\((?P<name>[^)]*)\)(?P<index>\[[^\]]*\])?=FEAT/(?P<rest>.*)")
_UNITS = {"MM": 1.0, "CM": 10.0, "METER": 1000.0, "M": 1000.0, "INCH": 25.4, "FEET": 304.8}


def read_dmis(text: str) -> list[PointSet]:
    sets: dict[str, list[tuple[int, list[float]]]] = {}
    raw, unit, diameters, listing, others = dict[str, bool](), None, set(), "", 0
    compensating = True
    for line, statement in _statements(text):
        fields = statement.partition("/")[2].split(",")
        if listing and statement.startswith("/"):
            sets[listing].append((line, point(fields, line)))
        elif listing and statement != "ENDAT":
            raise PitchlineError(f"line {line} is neither a point nor ENDAT. Correct it.")
        elif statement == "ENDAT":
            listing = ""
        elif statement.startswith("UNITS/"):
            if fields[0] not in _UNITS or unit not in (None, _UNITS[fields[0]]):
                raise PitchlineError(f"line {line}: these units are unknown, or not those before. Export it in mm.")
            unit = _UNITS[fields[0]]
        elif statement.startswith("PRCOMP/"):
            compensating = fields[0] != "OFF"
        elif "=SNSDEF/PROBE" in statement and len(numbers := re.findall(r",([\d.]+)(?:,SPHERE)?$", statement)) == 1:
            diameters.add(number(numbers[0], line))
        elif found := _ACTUAL.fullmatch(statement):
            kind = next((word for word in ("RAWDAT", "PTDATA") if word in fields), "")
            name = found["name"] if kind or found["index"] else "points"
            if not (kind or fields[0] in ("POINT", "EDGEPT")):
                others += 1
                continue
            is_raw = kind == "RAWDAT" or not compensating
            if raw.setdefault(name, is_raw) != is_raw:
                raise PitchlineError(f"line {line}: the points differ in their compensation. Export them compensated.")
            values = [field for field in fields if not field.isalpha()]
            sets.setdefault(name, [])
            if values:
                x, y, z = point(values, line)
                flat = cmath.rect(x, math.radians(y)) if "POL" in fields else complex(x, y)
                sets[name].append((line, [flat.real, flat.imag, z]))
            else:
                listing = name
    if listing:
        raise PitchlineError(f"the points of {listing} have no ENDAT, so the file is cut short. Export it again.")
    radius = diameters.pop() / 2 if len(diameters) == 1 else None
    remarks = [f"{others} features that are no points were passed over."] * bool(others)
    return [
        replace(
            from_rows(name, rows, unit),
            ball_centres=raw[name] or None,
            probe_radius=radius if raw[name] else None,
            remarks=remarks,
        )
        for name, rows in sets.items()
        if rows
    ]


def _statements(text: str) -> Iterator[tuple[int, str]]:
    begun, pieces = 0, list[str]()
    for line, row in enumerate(text.upper().split("\n"), start=1):
        bare = "".join(row.partition("$$")[0].split())
        if bare:
            begun = begun if pieces else line
            pieces.append(bare.removesuffix("$"))
            if not bare.endswith("$"):
                yield begun, "".join(pieces)
                pieces = []
