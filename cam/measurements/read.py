"""Measured points from any file, known by what it holds and not by its suffix."""

import hashlib
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from cam.files.text import decoded, read_bytes, readable
from cam.measurements.dmis import read_dmis
from cam.measurements.drawing import BINARY_DXF, is_text_dxf, read_drawn_points
from cam.measurements.planes import frame_of
from cam.measurements.point_set import PointSet
from cam.measurements.qif import read_qif
from cam.measurements.reports import read_geopak, read_pc_dmis_points, read_report
from cam.measurements.tables import read_delimited, read_spreadsheet
from cam.measurements.vdafs import read_vdafs
from profiles.base.errors import PitchlineError, require_range, suggest
from profiles.base.units import MM_PER_UNIT
from profiles.geometry.plane import FARTHEST, Floats, Indices, Vectors

MIN_POINTS = 3
MAX_POINTS = 5_000_000

_MAX_LINES = MAX_POINTS + 1000  # leaves room for titles
_LARGEST_PROBE_RADIUS = 100  # mm
_MAX_SETS_NAMED = 30  # in a message
_SNIFFED = 200_000  # characters, within which a format must show itself

_XLSX_START = b"PK\x03\x04"
_XLS_START = b"\xd0\xcf\x11\xe0"
# A pattern by which each format is known, and its reader. A text that has none of them is a table.
_READERS = (
    (r"\A\s*<(\?xml|\w*:?QIF)", read_qif),
    (r"\A\s*XYZIJK", read_pc_dmis_points),
    (r"^\s*#(03|12):", read_geopak),
    (r"^\s*FA? *\([^)\n]*\)[^=\n]*= *FEAT */", read_dmis),
    (r"^ *\w+ *= *(HEADER|PSET|MDI|POINT) */", read_vdafs),
    (r"^ *DIM +\S+ *=|^ *[XYZ]-axis +[-+\d]", read_report),
)


@dataclass(frozen=True, eq=False)
class Measurement:
    """One part's measured `points`, in mm, in the plane in which they were taken.

    `frame` holds that plane's two axes and its normal as rows, in the file's coordinates, and `level` is its height.
    `rows` number the points, and `counted` says as what: each as a "line", a "row" or a "point". `probe_radius` is 0
    unless the points are ball centres. `checksum` is the file's SHA-256.
    """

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
        """Name one of the points as its file does, such as "line 12"."""
        return f"{self.counted} {self.rows[index]}"


@dataclass(frozen=True, kw_only=True)
class Hints:
    """What the user says of a file of measurements, where the file leaves it open. `columns` count from 1."""

    units: str | None = None
    feature: str | None = None
    plane: str | None = None
    columns: Sequence[int] | None = None
    probe_radius: float | None = None


def read_measurement(path: Path, hints: Hints) -> Measurement:
    """Read a file of measured points, in any format that is known."""
    data = read_bytes(path)
    sets = _chosen(_point_sets(data, hints.columns), hints.feature)
    return measurement(readable(path.name), sets, hints, data)


def measurement(name: str, sets: Sequence[PointSet], hints: Hints, data: bytes) -> Measurement:
    """Join point sets into one measurement, in mm and in their plane. `data` is what they were read from."""
    scales = [_mm_per_unit(point_set, hints.units) for point_set in sets]
    scaled_sets = list(zip(sets, scales, strict=True))
    rows = np.concatenate([point_set.rows for point_set in sets])
    counted = sets[0].counted
    require_range("the number of points", len(rows), MIN_POINTS, MAX_POINTS)
    with np.errstate(over="ignore"):
        xyz = np.vstack([point_set.xyz * scale for point_set, scale in scaled_sets])
    _require_finite(xyz, rows, counted)

    radii = {_probe_radius(point_set, scale, hints.probe_radius) for point_set, scale in scaled_sets}
    if len(radii) > 1:
        raise PitchlineError(
            "these point sets were taken with different probes. Pick one with --feature.", option="feature"
        )
    radius = radii.pop()
    frame, remark_on_plane = frame_of(xyz, hints.plane)
    local = xyz @ frame.T

    remarks = list(dict.fromkeys(remark for point_set in sets for remark in point_set.remarks))
    if remark_on_plane:
        remarks.append(remark_on_plane)
    if radius and hints.probe_radius is None:
        remarks.append(f"The file gives the probe radius, {radius:g} mm.")
    return Measurement(
        name=name,
        points=local[:, 0] + 1j * local[:, 1],
        rows=rows,
        counted=counted,
        probe_radius=radius,
        frame=frame,
        level=float(local[:, 2].mean()),
        checksum=hashlib.sha256(data).hexdigest(),
        remarks=remarks,
    )


def _mm_per_unit(point_set: PointSet, units: str | None) -> float:
    if not units:
        return point_set.unit or 1.0
    if point_set.unit and point_set.unit != MM_PER_UNIT[units]:
        raise PitchlineError(f"it states its own units, and they are not {units}. Leave --units out.", option="units")
    return MM_PER_UNIT[units]


def _require_finite(xyz: Floats, rows: Indices, counted: str) -> None:
    wild = np.flatnonzero(~(np.abs(xyz) < FARTHEST).all(axis=1))
    if wild.size:
        row = int(rows[wild[0]])
        line = None if counted == "point" else row
        raise PitchlineError(f"{counted} {row} is not a finite position. Correct or remove it.", line=line)


def _probe_radius(point_set: PointSet, scale: float, asked: float | None) -> float:
    """In mm: the radius that the user has `asked` for, or else the file's."""
    if asked and point_set.ball_centres is False:
        raise PitchlineError(
            "it says that its points are compensated already. Leave --probe-radius out.", option="probe_radius"
        )
    if asked is None and point_set.ball_centres and point_set.probe_radius is None:
        raise PitchlineError(
            "it holds ball centres, and does not state their radius. Give --probe-radius.", option="probe_radius"
        )
    radius = round(scale * (point_set.probe_radius or 0), 9) if asked is None else asked
    try:
        require_range("the probe radius", radius, 0, _LARGEST_PROBE_RADIUS)
    except PitchlineError as error:
        error.option = "probe_radius"
        raise
    return radius


def _point_sets(data: bytes, columns: Sequence[int] | None) -> list[PointSet]:
    if data.startswith(_XLSX_START):
        return read_spreadsheet(data, columns)
    if data.startswith(_XLS_START):
        raise PitchlineError("it is an old XLS workbook. Save it as XLSX or CSV.")
    if data.startswith(BINARY_DXF):
        _require_no_columns(columns)
        return read_drawn_points(data)

    text = decoded(data)
    if text.count("\n") > _MAX_LINES:
        raise PitchlineError(f"it has over {MAX_POINTS:,} lines. Thin it out.")
    if is_text_dxf(text):
        _require_no_columns(columns)
        return read_drawn_points(data)
    if reader := _reader_of(text):
        _require_no_columns(columns)
        return reader(text)
    return read_delimited(text, columns)


def _reader_of(text: str) -> Callable[[str], list[PointSet]] | None:
    for pattern, reader in _READERS:
        if re.search(pattern, text[:_SNIFFED], re.IGNORECASE | re.MULTILINE):
            return reader
    return None


def _require_no_columns(columns: Sequence[int] | None) -> None:
    if columns:
        raise PitchlineError("it is no table, so it has no columns to pick. Leave --columns out.", option="columns")


def _chosen(sets: list[PointSet], feature: str | None) -> list[PointSet]:
    """The sets that `feature` names: one, several with commas between them, or "all"."""
    if not sets:
        raise PitchlineError("it holds no measured points. Export the points themselves.")
    listed = sets[:_MAX_SETS_NAMED]
    if feature is None:
        if len(sets) == 1:
            return sets
        sizes = ", ".join(f"{point_set.name} ({len(point_set.xyz)} points)" for point_set in listed)
        raise PitchlineError(
            f"it has {len(sets)} point sets: {sizes}. Pick with --feature NAME[,NAME], or all.", option="feature"
        )

    known = {point_set.name.casefold() for point_set in sets}
    feature = feature.casefold()
    if feature in known:  # a set may have a comma in its name, or be called "all"
        wanted = {feature}
    elif feature == "all":
        wanted = known
    else:
        wanted = {name.strip() for name in feature.split(",")}
    if unknown := wanted - known:
        advice = suggest(min(unknown), [point_set.name for point_set in listed])
        raise PitchlineError(f"it has no point set {min(unknown)!r}. {advice}", option="feature")
    return [point_set for point_set in sets if point_set.name.casefold() in wanted]
