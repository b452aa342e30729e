"""From a job file to its parts and operations."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from cam.formats.points import read_points
from cam.operations import Mill, Wire, find_machine
from pitchline.jobs import schema
from pitchline.jobs.tables import read_toml, selector, validated
from pitchline.outputs import AnyPath, require_file_name
from pitchline.parts import Part, finished
from profiles.curves.points import Points
from profiles.curves.shapes import Circle, Eccentric, Ellipse, Polar
from profiles.curves.source import CurveSource
from profiles.errors import PitchlineError, require_choice, within
from profiles.part import Body
from profiles.teeth.belts import find_belt
from profiles.teeth.pulley import design_pulley, require_teeth

Operation = Mill | Wire

_SHAPES: dict[str, tuple[type[schema.Table], Callable[..., CurveSource]]] = {
    "circle": (schema.CircleTable, Circle),
    "eccentric": (schema.EccentricTable, Eccentric),
    "ellipse": (schema.EllipseTable, Ellipse),
    "polar": (schema.PolarTable, Polar),
    "points": (schema.PointsTable, Points),
}
_PROCESSES: dict[str, tuple[type[schema.Table], Callable[..., Operation]]] = {
    "mill": (schema.MillTable, Mill),
    "wire": (schema.WireTable, Wire),
}


@dataclass(frozen=True, eq=False)
class Job:
    name: str
    parts: dict[str, Part]
    operations: dict[str, Operation]
    inputs: tuple[Path, ...]


def design(job: AnyPath) -> dict[str, Part]:
    """The parts of a job file, by name. Nothing is written."""
    return load_job(Path(job)).parts


def load_job(path: Path) -> Job:
    with within(path):
        document = read_toml(path)
        if isinstance(document.get("format"), int) and document["format"] != schema.FORMAT:
            raise PitchlineError(
                f"format: this pitchline reads format {schema.FORMAT}, not {document['format']!r}. "
                "Correct the key, or upgrade pitchline."
            )
        job = validated(schema.JobTable, document)
        with within("name"):
            require_file_name(job.name)
        operations = _operations(job.operation)
        with within("body"):
            body = Body(**job.body.model_dump())
        with within("pulley.belt"):
            belt = find_belt(job.pulley.belt)
        with within("pulley"):
            require_teeth(job.pulley.teeth)
        source, place, files = _curve(job.pulley.curve, "pulley.curve", path.parent)
        with within(place):
            designed = design_pulley(job.name, source, belt, job.pulley.teeth, body)
        with within("body.bore"):
            part = finished(designed)
    return Job(job.name, {part.name: part}, operations, (path, *files))


def _curve(table: dict[str, Any], place: str, folder: Path) -> tuple[CurveSource, str, list[Path]]:
    """The source, the place to blame for what is wrong with its shape, and the files that it read."""
    shape = selector(table, "shape", place)
    with within(f"{place}.shape"):
        require_choice("shape", shape, _SHAPES)
    kind, make = _SHAPES[shape]
    values = validated(kind, {key: value for key, value in table.items() if key != "shape"}, place).model_dump()
    if "file" not in values:
        with within(place):
            return make(**values), place, []
    path = folder / values.pop("file").replace("\\", "/")
    with within(f"{place}: {path}"):
        found = read_points(path)
    with within(place):
        return make(found.points, name_point=found.name_point, **values), f"{place}: {path}", [path]


def _operations(tables: list[dict[str, Any]]) -> dict[str, Operation]:
    operations: dict[str, Operation] = {}
    for number, table in enumerate(tables, start=1):
        place = f"operation[{number}]"
        machine = selector(table, "machine", place)
        with within(f"{place}.machine"):
            kind, make = _PROCESSES[find_machine(machine).process]
        values = validated(kind, table, place).model_dump()
        name = values.pop("name")
        with within(place):
            require_file_name(name)
            if name.casefold() in map(str.casefold, operations):
                raise PitchlineError(f"an earlier operation is named {name!r} too. Give each its own name.")
            operations[name] = make(**values)
    return operations
