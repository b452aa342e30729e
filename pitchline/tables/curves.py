"""A job's `curve` tables."""

import re
import tomllib
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any, Literal

from cam.files.columns import Columns
from cam.files.lengths import in_units, units_in_force
from cam.files.points import read_points
from cam.files.toml_tables import Length, Table, selector, validated
from cam.setup.machine_file import is_file
from pitchline.output.atomic import AnyPath
from pitchline.parts.dxf_curve import dxf_curve
from pitchline.tables.keys import key
from profiles.base.errors import PitchlineError, require_choice, within
from profiles.base.units import MM_PER_UNIT
from profiles.curves.points import Points
from profiles.curves.shapes import Circle, Eccentric, Ellipse, Limacon, Polar, RoundedPolygon
from profiles.curves.source import CurveSource
from profiles.geometry.plane import PointNamer

_SHAPES: dict[str, Callable[..., CurveSource]] = {
    "circle": Circle,
    "eccentric": Eccentric,
    "ellipse": Ellipse,
    "limacon": Limacon,
    "polar": Polar,
    "rounded-polygon": RoundedPolygon,
    "dxf": dxf_curve,
    "points": Points,
}


class CircleTable(Table):
    radius: Length | None = key("Optional where the teeth fix the size.", None)


class EccentricTable(Table):
    offset: Length = key("From the axis to the circle's centre, along x.")
    radius: Length | None = key("Optional where the teeth fix the size.", None)


class EllipseTable(Table):
    aspect: float = key("Minor over major axis, up to 1.")
    pivot: Literal["centre", "focus"] = key("Where the axis is.", "centre")
    order: int | None = key("The number of lobes.", None)


class LimaconTable(Table):
    b: Length = key("In r = l + b cos θ.")
    l: Length = key("In r = l + b cos θ.")  # noqa: E741
    order: int = key("The number of lobes.", 1)
    modification: float = key("How many times as fast the radius falls as usual.", 1.0)


class PolarTable(Table):
    r: str = key("The radius as a formula of theta, over one lobe.")
    lobes: int = key("How often the formula repeats.", 1)


class PointsTable(Table):
    file: str | None = key("A file of x and y, in order round the curve.", None)
    points: list[list[Length]] | None = key("In place of a file: [[x, y], …].", None)
    on: Literal["pitch", "rim"] = key("Whether the curve is the pitch line or the rim.", "pitch")
    smooth: Length = key("How far the curve may miss a point.", 0.0)
    parameter: Literal["uniform", "chord"] | None = key("The kind of spline.", None, usual="by the spacing")


class RoundedPolygonTable(Table):
    sides: int = key("Two make an obround.")
    corner: float = key("Corner radius over mean radius.")


class DxfTable(Table):
    file: str = key("A drawing with a closed contour round the origin.")
    layer: str | None = key("The layer to read.", None, usual="PITCH, or any")
    units: Literal["mm", "in"] | None = key("Of a drawing that states none.", None)
    on: Literal["pitch", "rim"] = key("Whether the curve is the pitch line or the rim.", "pitch")
    smooth: Length = key("How far the curve may miss a point.", 0.0)


CURVES: dict[str, type[Table]] = {
    "circle": CircleTable,
    "eccentric": EccentricTable,
    "ellipse": EllipseTable,
    "limacon": LimaconTable,
    "polar": PolarTable,
    "rounded-polygon": RoundedPolygonTable,
    "dxf": DxfTable,
    "points": PointsTable,
}


@dataclass
class JobFiles:
    """The files that a job has read, so that no output overwrites one."""

    job: Path
    read: list[Path] = field(default_factory=list)

    def path(self, name: str) -> Path:
        self.read.append(self.job.parent / name.replace("\\", "/"))
        return self.read[-1]

    def belt(self, name: str) -> AnyPath:
        return self.path(name) if is_file(name) else name

    def columns(self, name: str, reader: Callable[[Path], Columns]) -> Columns:
        with within(path := self.path(name)):
            return reader(path)


def lines_of(name: str, found: Columns) -> PointNamer:
    return lambda index: f"{name} {found.name_row(index)}"


def require_one_source(file: str | None, points: object) -> None:
    if (file is None) == (points is None):
        raise PitchlineError("give either a `file` or the `points` themselves.")


def read_curve(table: dict[str, Any], place: str, files: JobFiles, name_file: bool = False) -> CurveSource:
    """With `name_file`, later messages about a point name its file as well as its line."""
    shape = selector(table, "shape", place)
    with within(f"{place}.shape"):
        require_choice("shape", shape, _SHAPES)
    kind, make = CURVES[shape], _SHAPES[shape]
    values = validated(kind, {key: value for key, value in table.items() if key != "shape"}, place).model_dump()
    with within(place):
        if shape == "points":
            require_one_source(values["file"], values["points"])
            values = {key: value for key, value in values.items() if value is not None}
        if (name := values.pop("file", None)) is None:
            if "r" in values and units_in_force() != "mm":
                values["r"] = f"{MM_PER_UNIT[units_in_force()]}*({values['r']})"
            return make(**values)
        if shape == "dxf":
            return make(files.path(name), **values)
        found = files.columns(name, partial(read_points, usual=units_in_force()))
        return make(found.values, name_point=lines_of(name, found) if name_file else found.name_row, **values)


def curve_from_text(text: str, units: str) -> CurveSource:
    """From a flag that holds a `curve` table, with or without its braces and the quotes round its words."""
    inner = re.sub(r"(=\s*)([A-Za-z][\w./-]*)(?=\s*(,|$))", r'\1"\2"', text.strip().strip("{}").strip())
    try:
        table = tomllib.loads(f"curve = {{ {inner} }}")["curve"]
    except (ValueError, RecursionError):
        raise PitchlineError(
            f"--curve is {text!r}. Give a curve's keys, as in 'shape=ellipse, aspect=0.8', with any formula in "
            "double quotes."
        ) from None
    with in_units(units):
        return read_curve(table, "--curve", JobFiles(Path("job")), name_file=True)
