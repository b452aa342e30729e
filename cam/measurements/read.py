"""Measured points from any file, known by what it holds and not by its suffix."""

import hashlib
import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from cam.files.text import decoded, read_bytes, readable
from cam.measurements.dmis import read_dmis
from cam.measurements.planes import frame_of
from cam.measurements.point_set import PointSet
from cam.measurements.qif import read_qif
from cam.measurements.reports import read_geopak, read_pc_dmis_points, read_report
from cam.measurements.tables import read_delimited, read_spreadsheet
from cam.measurements.vdafs import read_vdafs
from profiles.base.errors import PitchlineError, require_range, suggest
from profiles.base.units import MM_PER_UNIT
from profiles.geometry.plane import FARTHEST, Floats, Indices, Vectors

LEAST_POINTS, MOST_POINTS = 3, 5_000_000

_READERS = (
    (r"\A\s*<(\?xml|\w*:?QIF)", read_qif),
    (r"\A\s*XYZIJK", read_pc_dmis_points),
    (r"^\s*#(03|12):", read_geopak),
    (r"^\s*FA? *\([^)\n]*\)[^=\n]*= *FEAT */", read_dmis),
    (r"^ *\w+ *= *(HEADER|PSET|MDI|POINT) */", read_vdafs),
    (r"^ *DIM +\S+ *=|^ *[XYZ]-axis +[-+\d]", read_report),
)
_SNIFFED = 200_000  # characters


@dataclass(frozen=True, eq=False)
class Measurement:
    """`points` in mm, in their plane. That lies at the height `level`, and `frame` holds its axes in the file's."""

    name: str
    points: Vectors
    rows: Indices
    counted: str
    probe_radius: float
    frame: Floats
    level: float
    checksum: str
    remarks: Sequence[str] = ()

    def name_point(self, index: int) -> str:
        return f"{self.counted} {self.rows[index]}"


@dataclass(frozen=True, kw_only=True)
class Hints:
    """What the user says of a file. `columns` count from 1."""

    units: str | None = None
    feature: str | None = None
    plane: str | None = None
    columns: Sequence[int] | None = None
    probe_radius: float | None = None


def read_measurement(path: Path, hints: Hints) -> Measurement:
    data = read_bytes(path)
    return measurement(readable(path.name), _chosen(_point_sets(data, hints), hints.feature), hints, data)


def measurement(name: str, sets: Sequence[PointSet], hints: Hints, data: bytes) -> Measurement:
    asked = hints.units and MM_PER_UNIT[hints.units]
    if any(asked and found.unit and found.unit != asked for found in sets):
        raise PitchlineError(f"it states its own units, and they are not {hints.units}. Leave --units out.")
    scales = [found.unit or asked or 1.0 for found in sets]
    rows = np.concatenate([found.rows for found in sets])
    require_range("the number of points", len(rows), LEAST_POINTS, MOST_POINTS)
    with np.errstate(over="ignore"):
        xyz = np.vstack([found.xyz * scale for found, scale in zip(sets, scales, strict=True)])
    if (wild := np.flatnonzero(~(np.abs(xyz) < FARTHEST).all(axis=1))).size:
        raise PitchlineError(f"{sets[0].counted} {rows[wild[0]]} is not a finite position. Correct or remove it.")
    radii = {_probe_radius(found, scale, hints.probe_radius) for found, scale in zip(sets, scales, strict=True)}
    if len(radii) > 1:
        raise PitchlineError("these point sets were taken with different probes. Pick one with --feature.")
    frame, plane = frame_of(xyz, hints.plane)
    local, radius = xyz @ frame.T, radii.pop()
    remarks = [*dict.fromkeys(remark for found in sets for remark in found.remarks), *[plane] * bool(plane)]
    remarks += [f"The file gives the probe radius, {radius:g} mm."] * bool(radius and hints.probe_radius is None)
    points, checksum = local[:, 0] + 1j * local[:, 1], hashlib.sha256(data).hexdigest()
    return Measurement(name, points, rows, sets[0].counted, radius, frame, float(local[:, 2].mean()), checksum, remarks)


def _probe_radius(found: PointSet, scale: float, asked: float | None) -> float:
    if asked and found.ball_centres is False:
        raise PitchlineError("it says that its points are compensated already. Leave --probe-radius out.")
    if asked is None and found.ball_centres and found.probe_radius is None:
        raise PitchlineError("it holds ball centres, and does not state their radius. Give --probe-radius.")
    radius = round(scale * (found.probe_radius or 0), 9) if asked is None else asked
    require_range("the probe radius", radius, 0, 100)
    return radius


def _point_sets(data: bytes, hints: Hints) -> list[PointSet]:
    if data.startswith(b"PK\x03\x04"):
        return read_spreadsheet(data, hints.columns)
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise PitchlineError("it is an old XLS workbook. Save it as XLSX or CSV.")
    text = "" if data.startswith(b"AutoCAD Binary") else decoded(data)
    if text.count("\n") > MOST_POINTS + 1000:
        raise PitchlineError(f"it has over {MOST_POINTS:,} lines. Thin it out.")
    is_drawing = bool(data and not text) or re.search(r"^ *0 *\n *SECTION *$", text[:5000], re.MULTILINE)
    reader = next((read for sign, read in _READERS if re.search(sign, text[:_SNIFFED], re.I | re.M)), None)
    if not (is_drawing or reader):
        return read_delimited(text, hints.columns)
    if hints.columns:
        raise PitchlineError("it is no table, so it has no columns to pick. Leave --columns out.")
    return reader(text) if reader and not is_drawing else _drawn(data)


def _drawn(data: bytes) -> list[PointSet]:
    """A set for each layer of points; or where there are none, of polylines' vertices."""
    from cam.cad.dxf.document import open_drawing, stated_scale

    drawing, layers = open_drawing(data), dict[str, list[tuple[float, ...]]]()
    for entity in drawing.modelspace().query("POINT") or drawing.modelspace().query("LWPOLYLINE POLYLINE"):
        kind = entity.dxftype()
        places = (
            [entity.dxf.location]
            if kind == "POINT"
            else entity.vertices_in_wcs()
            if kind == "LWPOLYLINE"
            else entity.points_in_wcs()
        )
        layers.setdefault(entity.dxf.layer, []).extend(place.xyz for place in places)
    found = [(name, np.reshape(rows, (-1, 3))) for name, rows in layers.items() if rows]
    size = max((float(np.ptp(xyz, axis=0).max()) for _, xyz in found), default=0.0)
    return [
        PointSet(name, xyz, np.arange(1, len(xyz) + 1), "point", stated_scale(drawing, size)) for name, xyz in found
    ]


def _chosen(sets: list[PointSet], feature: str | None) -> list[PointSet]:
    if not sets:
        raise PitchlineError("it holds no measured points. Export the points themselves.")
    named = {found.name.casefold() for found in sets}
    if feature is None and len(sets) > 1:
        listed = ", ".join(f"{found.name} ({len(found.xyz)} points)" for found in sets[:30])
        raise PitchlineError(f"it has {len(sets)} point sets: {listed}. Pick with --feature NAME[,NAME], or all.")
    if feature is None or (feature.casefold() == "all" and "all" not in named):
        return sets
    wanted = {name.strip().casefold() for name in ([feature] if feature.casefold() in named else feature.split(","))}
    for name in sorted(wanted - named):
        raise PitchlineError(f"it has no point set {name!r}. {suggest(name, [found.name for found in sets[:30]])}")
    return [found for found in sets if found.name.casefold() in wanted]
