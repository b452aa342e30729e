"""What can be dragged in a design, and which key each drag sets."""

from typing import Any

import numpy as np

from cam.files.lengths import in_units, to_mm
from pitchline.jobs.loading import Design
from pitchline.tables.laws import LAW_KEYS
from profiles.base.units import MM_PER_UNIT
from profiles.geometry.plane import to_xy

Json = dict[str, Any]

_MOST_POINTS = 60
_HAND_POINTS = 12
_LAW_STEPS = 8


def drawing_handles(design: Design, job: Json) -> list[Json]:
    """Dragging one to (x, y) sets its `path` to that over `scale`: its first number alone, if it moves `along_x`."""
    unit, handles = MM_PER_UNIT[design.units], []
    if design.drive:
        for k, (name, centre) in enumerate(design.drive.centres.items()):
            slide = job["drive"]["pulley"][k].get("slide")
            handles.append(
                {
                    "at": centre,
                    "slide": slide,
                    "path": ["drive", "pulley", k, "centre"],
                    "scale": unit,
                    "label": f"centre of {name}",
                }
            )
    elif design.gears and "centre_distance" in job["gears"]:
        at, path = design.gears.centres["driven"], ["gears", "centre_distance"]
        handles.append({"at": at, "path": path, "scale": unit, "along_x": True, "label": "centre distance"})
    for table in job.keys() & {"pulley", "sprocket"}:
        points, scale = job[table].get("curve", {}).get("points", []), next(iter(design.parts.values())).scale
        with in_units(design.units):
            places = [[scale * to_mm(value) for value in point] for point in points if len(points) <= _MOST_POINTS]
        for k, point in enumerate(places):
            handles.append(
                {"at": point, "path": [table, "curve", "points", k], "scale": scale * unit, "label": f"point {k}"}
            )
    return handles


def as_points(design: Design) -> list[list[float]] | None:
    """A single part's pitch curve as points to shape by hand."""
    if design.mechanism or not design.parts:
        return None
    curve = design.parts[design.name].pitch_curve
    return (
        (curve.point(np.arange(_HAND_POINTS) * curve.length / _HAND_POINTS) / MM_PER_UNIT[design.units])
        .round(3)
        .tolist()
    )


def law_handles(design: Design, job: Json) -> Json | None:
    """The first law, as rows of a `motion` table. A drag writes those in place of whatever stated it."""
    candidates: list[tuple[list[Any], Json, str]]
    if design.gears:
        candidates = [(["gears"], job["gears"], "driven")]
    elif design.drive:
        candidates = [(["drive", "pulley", k], table, table["name"]) for k, table in enumerate(job["drive"]["pulley"])]
    else:
        return None
    for path, table, name in candidates:
        if table.keys() & LAW_KEYS.keys() and design.mechanism:
            phi, angle = (design.mechanism.motion[column] for column in ("phi", f"angle of {name}"))
            angle = angle - angle[0]
            end = float(np.interp(360, angle, phi)) if design.drive else min(phi[-1], table.get("sweep", 360))
            steps = np.linspace(0, round(end, 3), _LAW_STEPS + 1)
            rows = table["motion"].get("points") if isinstance(table.get("motion"), dict) else None
            rows = (
                rows
                if rows and len(rows) <= _MOST_POINTS
                else to_xy(steps + 1j * np.interp(steps, phi, angle)).round(3).tolist()
            )
            line = np.linspace(0, end, 181)
            return {
                "name": name,
                "path": path,
                "rows": rows,
                "slope": float(np.interp(end, phi, angle) / end),
                "line": to_xy(line + 1j * (rows[0][1] + np.interp(line, phi, angle))).round(4).tolist(),
            }
    return None
