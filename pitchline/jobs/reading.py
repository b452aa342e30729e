"""Opening a job file: its keys, its kind of mechanism, and whether its tables go together."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from cam.files.lengths import in_units
from cam.files.toml_tables import read_versioned, validated
from pitchline.jobs.schema import DESIGN_KEYS, JobTable
from pitchline.mechanisms.base.mechanism import Mechanism
from pitchline.mechanisms.drive.mechanism import DriveMechanism
from pitchline.mechanisms.table import MECHANISMS
from pitchline.mechanisms.vibration.job import VibrationTable
from pitchline.output.atomic import AnyPath, require_file_name
from pitchline.tables.files import JobFiles
from pitchline.tables.job import Job
from profiles.base.errors import PitchlineError, within


@contextmanager
def opened(path: AnyPath, text: str | None) -> Iterator[tuple[Job, type[Mechanism] | None]]:
    """The job at `path`, or a `text` as if it were saved there, and its kind: None for a belt span alone.

    Inside, refusals name the job, and plain lengths are in its units.
    """
    with within(path):
        document = read_versioned(Path(path), text)
        with in_units("in" if document.get("units") == "in" else "mm"):
            job = _job(document, Path(path))
            kind = _kind_of(job)
            _require_body_to_match(job, kind)
            yield job, kind


def _job(document: dict[str, Any], path: Path) -> Job:
    values = dict(validated(JobTable, document))
    with within("name"):
        require_file_name(values["name"])
    tables = [values[key.name] for key in DESIGN_KEYS if values[key.name]]
    return Job(values["name"], values["units"], tables, values["body"], values["operation"], JobFiles(path))


def _kind_of(job: Job) -> type[Mechanism] | None:
    kinds = []
    for kind in MECHANISMS:
        main, *companions = kind.KEYS
        if job.optional(main.table):
            kinds.append(kind)
        elif stray := next((key.name for key in companions if job.optional(key.table)), None):
            raise PitchlineError(f"nothing drives it. Add the [{main.name}].").inside(stray)

    names = [kind.key() for kind in kinds]
    if job.optional(VibrationTable) and kinds != [DriveMechanism]:
        names.append("vibration")
    if not names:
        choices = ", ".join(f"[{kind.key()}]" for kind in MECHANISMS)
        raise PitchlineError(f"it describes nothing. Add one of the tables {choices} or [vibration].")
    if len(names) > 1:
        raise PitchlineError(f"this is a job of its own. Move [{names[1]}] to another file.").inside(names[0])
    return kinds[0] if kinds else None


def _require_body_to_match(job: Job, kind: type[Mechanism] | None) -> None:
    """Parts need a body, and a body or an operation needs parts."""
    missing = kind.missing_for_parts(job) if kind else ("a mechanism", "Add a [drive] with a `belt`")
    if missing and (job.body_table or job.operations):
        lack, remedy = missing
        problem = f"without {lack} there are no parts to make. {remedy}, or remove it."
        raise PitchlineError(problem).inside("body" if job.body_table else "operation")
    if kind and kind.NEEDS_BODY and not missing and not job.body_table:
        raise PitchlineError("this table is missing. Add it, with a `width`.").inside("body")
