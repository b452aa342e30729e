"""The work that the page asks for. Each task takes its request, a folder for its files, and a way to tell its progress.

It runs in the workbench's folder, so the paths of jobs and uploads are relative.
"""

import tomllib
from pathlib import Path

from cam.cad.linework.options import DrawingOptions
from cam.cad.svg import polyline_data
from pitchline.jobs.loading import design
from pitchline.jobs.reading import opened
from pitchline.mechanisms.base.scene import Json
from pitchline.output.atomic import file_name
from pitchline.tables.operations import read_operations
from pitchline.workbench.editing import edited
from pitchline.workbench.handles import as_points, law_handles
from pitchline.workbench.inspection import inspect, simulate
from pitchline.workbench.requests import Tell, length_field
from pitchline.workbench.scene import scene, shown_checks
from pitchline.workbench.toolpaths import shown_program
from pitchline.workflows.build import run_build
from pitchline.workflows.programs import drawing_program
from profiles.base.checks import Check, labelled
from profiles.base.errors import PitchlineError
from profiles.parts.features import Features


def _sketch(request: Json, out: Path, tell: Tell) -> Json:
    """The pitch curves while a handle is being dragged."""
    with opened(request["job"], edited(request["text"], request["changes"])) as (job, kind):
        sketches = kind.sketch(job) if kind else []
    wheels = [{"centre": [centre.real, centre.imag], "pitch": polyline_data(line) + "Z"} for centre, line in sketches]
    return {"wheels": wheels}


def _design(request: Json, out: Path, tell: Tell) -> Json:
    """The whole design, with what can be dragged in it."""
    designed = design(request["job"], text=request["text"])
    answer = scene(designed) | {"handles": [], "law": None, "as_points": as_points(designed)}
    if mechanism := designed.mechanism:
        document = tomllib.loads(request["text"])
        answer["handles"] = mechanism.handles(document, designed.units)
        if law := mechanism.stated_law(document):
            answer["law"] = law_handles(law)
    return answer


def _make(request: Json, out: Path, tell: Tell) -> Json:
    """Build the job."""
    built, _ = run_build(request["job"], out, text=request["text"], formats=request["formats"], progress=tell)
    return {
        "name": built.design.name,
        "programs": [shown_program(one.stem, one.program) for one in built.programs],
        "checks": shown_checks(built.checks),
        "notes": built.notes,
    }


def _cut(request: Json, out: Path, tell: Tell) -> Json:
    """Write the programs of the job's operations for an uploaded drawing."""
    drawing = Path(request["upload"])
    depth = length_field(request, "depth")
    named = ("layer", "units", "frame", "dividers", "islands", "layout", "open_lines", "mark_layer")
    reading = DrawingOptions.of(join=length_field(request, "join"), **{key: request.get(key) or None for key in named})
    with opened(request["job"], request["text"]) as (job, _):
        material = job.body_table.material if job.body_table else None
        operations = read_operations(job.operations, job.files, material or Features.material)
    if not operations or depth is None:
        raise PitchlineError("a drawing needs its thickness, and an operation to cut it. Add what is missing.")
    programs = []
    checks: list[Check] = []
    notes: list[str] = []
    for name, operation in operations.items():
        stem = f"{drawing.stem}.{name}"
        tell(stem)
        target = out / file_name(stem + operation.control.suffix)
        program, _ = drawing_program(drawing, operation, target, depth, reading)
        programs.append(shown_program(stem, program))
        checks += labelled(name, program.checks)
        notes += program.notes
    distinct_notes = list(dict.fromkeys(notes))
    return {"name": drawing.stem, "programs": programs, "checks": shown_checks(checks), "notes": distinct_notes}


TASKS = {"sketch": _sketch, "design": _design, "make": _make, "cut": _cut, "simulate": simulate, "inspect": inspect}
