"""From a job file to its design and operations."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from cam.files.lengths import in_units
from cam.files.toml_tables import read_versioned, validated
from pitchline.jobs.schema import JobTable
from pitchline.mechanisms.drive.design import Drive
from pitchline.mechanisms.drive.job import read_drive, read_rig_log
from pitchline.mechanisms.gears.design import GearPair
from pitchline.mechanisms.gears.job import read_gears
from pitchline.mechanisms.pulley.job import PulleyTable, SprocketTable
from pitchline.mechanisms.vibration.design import VibrationResult, vibration
from pitchline.output.atomic import AnyPath, require_file_name
from pitchline.parts.belt_file import any_belt
from pitchline.parts.part import Part, finished
from pitchline.tables.bodies import BodyTable, read_body
from pitchline.tables.curves import JobFiles, read_curve
from pitchline.tables.operations import Operation, read_operations
from profiles.base.errors import PitchlineError, within
from profiles.drives.rig_log import LogComparison
from profiles.parts.features import Body
from profiles.pulleys.pulley import design_pulley, require_teeth
from profiles.pulleys.sprocket import design_sprocket, find_chain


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
    units: str

    @property
    def mechanism(self) -> Drive | GearPair | None:
        return self.drive or self.gears


@contextmanager
def opened(job: AnyPath, text: str | None) -> Iterator[tuple[JobTable, JobFiles]]:
    """Inside, refusals name the job, and plain lengths are in its units."""
    with within(job):
        document = read_versioned(Path(job), text)
        with in_units("in" if document.get("units") == "in" else "mm"):
            yield _job_table(document), JobFiles(Path(job))


def design(job: AnyPath, *, text: str | None = None) -> Design:
    """Work out a job file, or a `text` as if it were saved there. Nothing is written."""
    with opened(job, text) as (table, files):
        operations = read_operations(table.operation, files, table.body.material if table.body else None)
        body = read_body(table.body) if table.body and not table.sprocket else None
        parts, drive, gears, log, shaken = {}, None, None, None, None
        if table.pulley and body:
            parts = {table.name: _pulley(table.name, table.pulley, body, files)}
        if table.sprocket:
            parts = {table.name: _sprocket(table.name, table.sprocket, table.body, files)}
        if table.drive:
            drive = read_drive(table.drive, body, files)
            parts, log = drive.parts, read_rig_log(table.drive.log, drive, files) if table.drive.log else None
        if table.gears:
            gears = read_gears(table.gears, table.yoke, body, files)
            parts = gears.parts
        if table.vibration:
            with within("vibration"):
                shaken = vibration(drive, **table.vibration.model_dump())
    return Design(table.name, parts, drive, gears, shaken, log, operations, (files.job, *files.read), table.units)


def _job_table(document: dict[str, Any]) -> JobTable:
    job = validated(JobTable, document)
    with within("name"):
        require_file_name(job.name)
    if job.yoke and not job.gears:
        raise PitchlineError("yoke: nothing drives it. Add the [gears].")
    tables = [key for key in ("pulley", "sprocket", "gears", "drive", "vibration") if getattr(job, key)]
    if not tables:
        raise PitchlineError("it describes nothing. Add a [pulley], a [sprocket], [gears], a [drive] or a [vibration].")
    if len(tables) > 1 and tables[0] != "drive":
        raise PitchlineError(f"{tables[0]}: this is a job of its own. Move [{tables[1]}] to another file.")
    toothed = bool(job.pulley or (job.drive and job.drive.belt) or (job.gears and job.gears.teeth is not None))
    if toothed and not job.body:
        raise PitchlineError("body: this table is missing. Add it, with a `width`.")
    if not (toothed or job.sprocket) and (job.body or job.operation):
        key = "body" if job.body else "operation"
        lack, remedy = ("teeth", "Give the gears' `teeth`") if job.gears else ("a belt", "Name the drive's `belt`")
        raise PitchlineError(f"{key}: without {lack} there are no parts to make. {remedy}, or remove it.")
    return job


def _pulley(name: str, table: PulleyTable, body: Body, files: JobFiles) -> Part:
    with within("pulley.belt"):
        belt = any_belt(files.belt(table.belt))
    with within("pulley"):
        require_teeth(table.teeth)
        belt = belt.with_fit(table.clearance, table.allowance)
    before = len(files.read)
    source = read_curve(table.curve, "pulley.curve", files)
    with within(": ".join(["pulley.curve", *map(str, files.read[before:])])):
        designed = design_pulley(name, source, belt, table.teeth, body)
    with within("body"):
        return finished(designed)


def _sprocket(name: str, table: SprocketTable, body: BodyTable | None, files: JobFiles) -> Part:
    with within("sprocket"):
        chain = find_chain(table.chain)
        require_teeth(table.teeth)
    source, sizes = read_curve(table.curve, "sprocket.curve", files, name_file=True), read_body(body, chain.tooth_width)
    with within("sprocket.curve"):
        designed = design_sprocket(name, source, chain, table.teeth, sizes)
    with within("body"):
        return finished(designed)
