"""From a job file to its design and operations."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from cam.operations import Mill, Wire, find_machine
from pitchline.drives import Drive
from pitchline.gears import GearPair
from pitchline.jobs import schema
from pitchline.jobs.curves import JobFiles, read_curve
from pitchline.jobs.drives import read_drive, read_rig_log
from pitchline.jobs.gears import read_gears
from pitchline.jobs.tables import read_toml, selector, validated
from pitchline.outputs import AnyPath, require_file_name
from pitchline.parts import Part, finished
from pitchline.vibrations import VibrationResult, vibration
from profiles.analysis.rig_log import LogComparison
from profiles.errors import PitchlineError, within
from profiles.part import Body
from profiles.teeth.belts import find_belt
from profiles.teeth.pulley import design_pulley, require_teeth

Operation = Mill | Wire

_PROCESSES: dict[str, tuple[type[schema.Table], Callable[..., Operation]]] = {
    "mill": (schema.MillTable, Mill),
    "wire": (schema.WireTable, Wire),
}


@dataclass(frozen=True, eq=False)
class Design:
    """What a job file describes. What it does not is None, or empty."""

    name: str
    parts: dict[str, Part]
    drive: Drive | None
    gears: GearPair | None
    vibration: VibrationResult | None
    log: LogComparison | None
    operations: dict[str, Operation]
    inputs: tuple[Path, ...]

    @property
    def mechanism(self) -> Drive | GearPair | None:
        return self.drive or self.gears


def design(job: AnyPath) -> Design:
    """Work out a job file. Nothing is written."""
    files = JobFiles(Path(job))
    with within(job):
        table = _job_table(files.job)
        operations = _operations(table.operation)
        with within("body"):
            body = Body(**table.body.model_dump()) if table.body else None
        parts, drive, gears, log, shaken = {}, None, None, None, None
        if table.pulley and body:
            parts = {table.name: _pulley(table.name, table.pulley, body, files)}
        if table.drive:
            drive = read_drive(table.drive, body, files)
            parts, log = drive.parts, read_rig_log(table.drive.log, drive, files) if table.drive.log else None
        if table.gears:
            gears = read_gears(table.gears, table.yoke, body, files)
            parts = gears.parts
        if table.vibration:
            with within("vibration"):
                shaken = vibration(drive, **table.vibration.model_dump())
    return Design(table.name, parts, drive, gears, shaken, log, operations, (files.job, *files.read))


def _job_table(path: Path) -> schema.JobTable:
    document = read_toml(path)
    if isinstance(document.get("format"), int) and document["format"] != schema.FORMAT:
        raise PitchlineError(
            f"format: this pitchline reads format {schema.FORMAT}, not {document['format']!r}. "
            "Correct the key, or upgrade pitchline."
        )
    job = validated(schema.JobTable, document)
    with within("name"):
        require_file_name(job.name)
    if job.yoke and not job.gears:
        raise PitchlineError("yoke: nothing drives it. Add the [gears].")
    if not (job.pulley or job.gears or job.drive or job.vibration):
        raise PitchlineError("it describes nothing. Add a [pulley], [gears], a [drive] or a [vibration].")
    if job.pulley and (job.gears or job.drive or job.vibration):
        raise PitchlineError("pulley: a single pulley is a job of its own. Move the other tables to another file.")
    if job.gears and (job.drive or job.vibration):
        raise PitchlineError("gears: a pair is a job of its own. Move the other tables to another file.")
    toothed = bool(job.pulley or (job.drive and job.drive.belt) or (job.gears and job.gears.teeth is not None))
    if toothed and not job.body:
        raise PitchlineError("body: this table is missing. Add it, with a `width`.")
    if not toothed and (job.body or job.operation):
        key = "body" if job.body else "operation"
        lack, remedy = ("teeth", "Give the gears' `teeth`") if job.gears else ("a belt", "Name the drive's `belt`")
        raise PitchlineError(f"{key}: without {lack} there are no parts to make. {remedy}, or remove it.")
    return job


def _pulley(name: str, table: schema.PulleyTable, body: Body, files: JobFiles) -> Part:
    with within("pulley.belt"):
        belt = find_belt(table.belt)
    with within("pulley"):
        require_teeth(table.teeth)
    source = read_curve(table.curve, "pulley.curve", files)
    with within(": ".join(["pulley.curve", *map(str, files.read)])):
        designed = design_pulley(name, source, belt, table.teeth, body)
    with within("body.bore"):
        return finished(designed)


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
