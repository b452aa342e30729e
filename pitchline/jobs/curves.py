"""A job's `curve` tables."""

import re
import tomllib
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any

from cam.files.columns import Columns
from cam.files.lengths import in_units, units_in_force
from cam.files.points import read_points
from cam.files.toml_tables import selector, validated
from cam.setup.machine_file import is_file
from pitchline.designs.dxf_curve import dxf_curve
from pitchline.jobs import schema
from pitchline.output.atomic import AnyPath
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
    kind, make = schema.CURVES[shape], _SHAPES[shape]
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
