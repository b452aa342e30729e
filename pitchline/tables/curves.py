"""A job's `curve` tables."""

import re
import tomllib
from abc import abstractmethod
from functools import partial
from pathlib import Path
from typing import Any, Literal

from cam.cad.linework.options import ContourOptions
from cam.files.lengths import in_units, units_in_force
from cam.files.points import read_points
from cam.files.toml_tables import Length, Table, selector, validated
from pitchline.parts.dxf_curve import dxf_curve
from pitchline.tables.files import JobFiles, lines_of, require_one_source
from pitchline.tables.keys import key, table_for
from profiles.base.errors import PitchlineError, require_choice, within
from profiles.base.options import options_of
from profiles.base.units import MM_PER_UNIT
from profiles.curves.points import Points
from profiles.curves.shapes import Circle, Eccentric, Ellipse, Limacon, Polar, RoundedPolygon
from profiles.curves.source import CurveSource

_RADIUS = "The circle's radius. Leave it out where the teeth fix the size."
_ON = "Whether the curve is the pitch line or the rim."
_SMOOTH = "How far the curve may miss a point."
_BARE_WORD = re.compile(r"(=\s*)([A-Za-z][\w./-]*)(?=\s*(,|$))")  # a value without quotes, as in shape=ellipse


class CurveTable(Table):
    """The keys that go with one `shape` of curve."""

    @abstractmethod
    def source(self, files: JobFiles, name_file: bool) -> CurveSource:
        """The curve that these keys describe. With `name_file`, messages about a point name its file too."""


class CircleTable(CurveTable):
    """The keys of a circle about the axis."""

    radius: Length | None = key(_RADIUS, None)

    def source(self, files: JobFiles, name_file: bool) -> CurveSource:
        """The circle."""
        return Circle(**self.model_dump())


class EccentricTable(CurveTable):
    """The keys of a circle whose centre is off the axis."""

    offset: Length = key("The distance from the axis to the circle's centre, along x.")
    radius: Length | None = key(_RADIUS, None)

    def source(self, files: JobFiles, name_file: bool) -> CurveSource:
        """The eccentric circle."""
        return Eccentric(**self.model_dump())


class EllipseTable(CurveTable):
    """The keys of an ellipse."""

    aspect: float = key("The minor axis over the major one, up to 1.")
    pivot: Literal["centre", "focus"] = key("Where the axis is.", "centre")
    order: int | None = key("The number of lobes.", None)

    def source(self, files: JobFiles, name_file: bool) -> CurveSource:
        """The ellipse."""
        return Ellipse(**self.model_dump())


class LimaconTable(CurveTable):
    """The keys of a limaçon."""

    b: Length = key("The amplitude in r = l + b cos θ.")
    l: Length = key("The mean radius in r = l + b cos θ.")  # noqa: E741
    order: int = key("The number of lobes.", 1)
    modification: float = key("How many times as fast the radius falls as usual.", 1.0)

    def source(self, files: JobFiles, name_file: bool) -> CurveSource:
        """The limaçon."""
        return Limacon(**self.model_dump())


class PolarTable(CurveTable):
    """The keys of a curve whose radius is a formula."""

    r: str = key("The radius as a formula of theta, over one lobe.")
    lobes: int = key("How often the formula repeats.", 1)

    def source(self, files: JobFiles, name_file: bool) -> CurveSource:
        """The curve, with its formula brought from the job's units to mm."""
        units = units_in_force()
        radius = self.r if units == "mm" else f"{MM_PER_UNIT[units]}*({self.r})"
        return Polar(r=radius, lobes=self.lobes)


class RoundedPolygonTable(CurveTable):
    """The keys of a regular polygon with round corners."""

    sides: int = key("The number of sides. Two make an obround.")
    corner: float = key("The corner radius over the mean radius.")

    def source(self, files: JobFiles, name_file: bool) -> CurveSource:
        """The rounded polygon."""
        return RoundedPolygon(**self.model_dump())


class _DxfKeys(CurveTable):
    """The keys of a curve from a drawing, but for those that settle its contours."""

    file: str = key("A drawing with a closed contour round the origin.")
    layer: str | None = key("The layer to read.", None, usual="PITCH, or any")
    units: Literal["mm", "in"] | None = key("The units of a drawing that states none.", None)
    on: Literal["pitch", "rim"] = key(_ON, "pitch")
    smooth: Length = key(_SMOOTH, 0.0)

    def source(self, files: JobFiles, name_file: bool) -> CurveSource:
        """The drawing's largest closed contour."""
        return dxf_curve(files.path(self.file), **self.model_dump(exclude={"file"}))


DxfTable = table_for("DxfTable", _DxfKeys, options_of(ContourOptions))


class PointsTable(CurveTable):
    """The keys of a spline through points."""

    file: str | None = key("A file of x and y, in order round the curve.", None)
    points: list[list[Length]] | None = key("The points themselves, in place of a file: [[x, y], …].", None)
    on: Literal["pitch", "rim"] = key(_ON, "pitch")
    smooth: Length = key(_SMOOTH, 0.0)
    parameter: Literal["uniform", "chord"] | None = key("The kind of spline.", None, usual="by the spacing")

    def source(self, files: JobFiles, name_file: bool) -> CurveSource:
        """The spline through the listed points, or through those of the file."""
        require_one_source(self.file, self.points)
        options = self.model_dump(exclude={"file", "points"}, exclude_none=True)
        if self.file is None:
            return Points(self.points or [], **options)
        columns = files.columns(self.file, partial(read_points, usual=units_in_force()))
        name_point = lines_of(self.file, columns) if name_file else columns.name_row
        return Points(columns.values, name_point=name_point, **options)


CURVES: dict[str, type[CurveTable]] = {
    "circle": CircleTable,
    "eccentric": EccentricTable,
    "ellipse": EllipseTable,
    "limacon": LimaconTable,
    "polar": PolarTable,
    "rounded-polygon": RoundedPolygonTable,
    "dxf": DxfTable,
    "points": PointsTable,
}


def read_curve(table: dict[str, Any], key_path: str, files: JobFiles, name_file: bool = False) -> CurveSource:
    """The curve that a `table` describes. Refusals name its `key_path` in the job.

    With `name_file`, later messages about a point name its file as well as its line.
    """
    shape = selector(table, "shape", key_path)
    with within(f"{key_path}.shape"):
        require_choice("shape", shape, CURVES)
    keys = validated(CURVES[shape], {name: value for name, value in table.items() if name != "shape"}, key_path)
    with within(key_path):
        return keys.source(files, name_file)


def curve_from_text(text: str, units: str) -> CurveSource:
    """The curve of a flag that holds a `curve` table, with or without its braces and the quotes round its words."""
    without_braces = text.strip().strip("{}").strip()
    quoted = _BARE_WORD.sub(r'\1"\2"', without_braces)
    try:
        table = tomllib.loads(f"curve = {{ {quoted} }}")["curve"]
    except (ValueError, RecursionError):
        raise PitchlineError(
            f"--curve is {text!r}. Give a curve's keys, as in 'shape=ellipse, aspect=0.8', with any formula in "
            "double quotes.",
            option="curve",
        ) from None
    with in_units(units):
        return read_curve(table, "--curve", JobFiles(Path("job")), name_file=True)
