"""A job's `curve` tables."""

from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from cam.formats.columns import Columns
from cam.formats.points import read_points
from pitchline.jobs import schema
from pitchline.jobs.tables import selector, validated
from profiles.curves.points import Points
from profiles.curves.shapes import Circle, Eccentric, Ellipse, Limacon, Polar
from profiles.curves.source import CurveSource
from profiles.errors import require_choice, within
from profiles.plane import PointNamer

_SHAPES: dict[str, tuple[type[schema.Table], Callable[..., CurveSource]]] = {
    "circle": (schema.CircleTable, Circle),
    "eccentric": (schema.EccentricTable, Eccentric),
    "ellipse": (schema.EllipseTable, Ellipse),
    "limacon": (schema.LimaconTable, Limacon),
    "polar": (schema.PolarTable, Polar),
    "points": (schema.PointsTable, Points),
}


@dataclass
class JobFiles:
    """The files that a job has read, so that no output overwrites one."""

    job: Path
    read: list[Path] = field(default_factory=list)

    def columns(self, name: str, reader: Callable[[Path], Columns]) -> Columns:
        path = self.job.parent / name.replace("\\", "/")
        self.read.append(path)
        with within(path):
            return reader(path)


def lines_of(name: str, found: Columns) -> PointNamer:
    return lambda index: f"{name} {found.name_row(index)}"


def read_curve(table: dict[str, Any], place: str, files: JobFiles, name_file: bool = False) -> CurveSource:
    """With `name_file`, later messages about a point name its file as well as its line."""
    shape = selector(table, "shape", place)
    with within(f"{place}.shape"):
        require_choice("shape", shape, _SHAPES)
    kind, make = _SHAPES[shape]
    values = validated(kind, {key: value for key, value in table.items() if key != "shape"}, place).model_dump()
    with within(place):
        if (name := values.pop("file", None)) is None:
            return make(**values)
        found = files.columns(name, read_points)
        return make(found.values, name_point=lines_of(name, found) if name_file else found.name_row, **values)
