"""The work that the page asks for. Each task takes its request, a folder for its files, and a way to tell its progress.

It runs in the workbench's folder, so the paths of jobs and uploads are relative.
"""

import tomllib
from pathlib import Path

import numpy as np

import pitchline
from cam.cad.svg import path_data, polyline_data
from cam.operations.program import Program
from pitchline.graphics.pictures import chain
from pitchline.jobs.loading import opened
from pitchline.jobs.preview import sketch
from pitchline.output.atomic import file_name
from pitchline.tables.operations import read_operations
from pitchline.workbench.editing import edited
from pitchline.workbench.handles import as_points, drawing_handles, law_handles
from pitchline.workbench.inspection import inspect, simulate
from pitchline.workbench.requests import Tell, length_field
from pitchline.workbench.scene import Json, points, scene, shown_checks
from pitchline.workflows.build import built
from pitchline.workflows.programs import drawing_program
from profiles.base.errors import PitchlineError

_TRAIL = 0.02  # mm


def _sketch(request: Json, out: Path, tell: Tell) -> Json:
    curves = sketch(request["job"], edited(request["text"], request["changes"]))
    return {
        "wheels": [
            {"centre": [centre.real, centre.imag], "pitch": polyline_data(curve) + "Z"} for centre, curve in curves
        ]
    }


def _design(request: Json, out: Path, tell: Tell) -> Json:
    design, job = pitchline.design(request["job"], text=request["text"]), tomllib.loads(request["text"])
    return scene(design) | {
        "handles": drawing_handles(design, job),
        "law": law_handles(design, job),
        "as_points": as_points(design),
    }


def _make(request: Json, out: Path, tell: Tell) -> Json:
    made, _ = built(request["job"], request["text"], out, request["formats"], False, (), None, tell)
    stems = [f"{one.part or made.design.name}.{one.title}" for one in made.programs]
    shown = [_program(stem, one.program) for stem, one in zip(stems, made.programs, strict=True) if one.program]
    return {"name": made.design.name, "programs": shown, "checks": shown_checks(made.checks), "notes": made.notes}


def _cut(request: Json, out: Path, tell: Tell) -> Json:
    drawing, depth = Path(request["upload"]), length_field(request, "depth")
    with opened(request["job"], request["text"]) as (table, files):
        operations = read_operations(table.operation, files, (table.body and table.body.material) or "aluminium")
    if not operations or depth is None:
        raise PitchlineError("a drawing needs its thickness, and an operation to cut it. Add what is missing.")
    shown, checks, notes = [], [], list[str]()
    for name, operation in operations.items():
        tell(stem := f"{drawing.stem}.{name}")
        target = out / file_name(stem + operation.control.suffix)
        program, _ = drawing_program(
            drawing, operation, target, depth, request.get("layer") or None, request.get("units") or None
        )
        shown.append(_program(stem, program))
        checks += [check | {"name": f"{name}: {check['name']}"} for check in shown_checks(program.checks)]
        notes += program.notes
    return {"name": drawing.stem, "programs": shown, "checks": checks, "notes": list(dict.fromkeys(notes))}


def _program(stem: str, program: Program) -> Json:
    assert program.work
    toolpaths = []
    for toolpath in program.toolpaths:
        paths = toolpath.paths
        segment, along = paths.sample(np.minimum(np.sqrt(8 * _TRAIL / np.abs(paths.curvature).clip(min=1e-9)), 2))
        places, first = paths.point(segment, along), np.diff(segment, prepend=-1) > 0
        lifts = first & (np.abs(np.diff(places, prepend=np.inf)) > 0.002)
        kept = lifts | ~first
        toolpaths.append(
            {
                "label": toolpath.label,
                "radius": toolpath.radius,
                "points": points(places[kept], 2),
                "lifts": np.flatnonzero(lifts[kept]).tolist(),
            }
        )
    return {
        "title": stem,
        "passed": program.passed,
        "files": [*map(file_name, program.named(stem))],
        "setup": [*program.setup, f"This machine's codes: {program.machine.confidence}."],
        "stock": [points(chain(edge.polyline(_TRAIL))) for edge in (program.stock.edges if program.stock else ())],
        "part": "".join(path_data(edge, 3) + "Z" for edge in (*program.work.outers, *program.work.holes)),
        "trails": toolpaths,
    }


TASKS = {"sketch": _sketch, "design": _design, "make": _make, "cut": _cut, "simulate": simulate, "inspect": inspect}
