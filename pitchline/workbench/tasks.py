"""The work that the page asks for. Each task takes its request, a folder for its files, and a way to tell its progress.

It runs in the workbench's folder, so the paths of jobs and uploads are relative.
"""

import tomllib
from collections.abc import Callable
from pathlib import Path

import numpy as np

import pitchline
from cam.cad.svg import path_data, polyline_data
from cam.files.lengths import parse_length
from cam.inspection.verdict import origin
from cam.operations.program import Program
from pitchline.jobs.loading import opened
from pitchline.jobs.operations import read_operations
from pitchline.jobs.preview import sketch
from pitchline.output.atomic import file_name
from pitchline.reports.deviation_map import DeviationMap
from pitchline.reports.inspection_facts import VERDICTS, fact_tables
from pitchline.reports.pictures import chain
from pitchline.workbench.editing import edited
from pitchline.workbench.handles import as_points, drawing_handles, law_handles
from pitchline.workbench.scene import Json, points, scene, shown_checks
from pitchline.workflows.build import built
from pitchline.workflows.nominals import chosen_part
from pitchline.workflows.programs import drawing_program
from profiles.base.errors import PitchlineError

Tell = Callable[[str], None]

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
    drawing, depth = Path(request["upload"]), _length(request, "depth")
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
    trails = []
    for trail in program.trails:
        paths = trail.paths
        segment, along = paths.sample(np.minimum(np.sqrt(8 * _TRAIL / np.abs(paths.curvature).clip(min=1e-9)), 2))
        places, first = paths.point(segment, along), np.diff(segment, prepend=-1) > 0
        lifts = first & (np.abs(np.diff(places, prepend=np.inf)) > 0.002)
        kept = lifts | ~first
        trails.append(
            {
                "label": trail.label,
                "radius": trail.radius,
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
        "trails": trails,
    }


def _part(request: Json) -> pitchline.Part:
    parts = pitchline.design(request["job"], text=request["text"]).parts
    return chosen_part(parts, request.get("part") or next(iter(parts), None))


def _length(request: Json, key: str) -> float | None:
    text = str(request.get(key) or "").strip()
    if text and parse_length(text, "mm") is None:
        raise PitchlineError(f"{key}: {text[:40]!r} is no length. Give one in mm, or as in 1/4 in.")
    return parse_length(text, "mm")


def _simulate(request: Json, out: Path, tell: Tell) -> Json:
    path = out / "simulated-points.csv"
    pitchline.simulate_measurement(
        _part(request), path, count=4000, noise=0.0015, bump=0.018, turn=3, shift=(0.4, -0.25)
    )
    return {"upload": path.as_posix()}


def _inspect(request: Json, out: Path, tell: Tell) -> Json:
    sizes: Json = {key: _length(request, key) for key in ("tolerance", "uncertainty", "probe_radius")}
    options = sizes | {key: request.get(key) or None for key in ("align", "units", "feature", "plane")}
    if columns := str(request.get("columns") or "").replace(",", " ").split():
        options["columns"] = [int(column) if column.isdecimal() else column for column in (c[:9] for c in columns)]
    part = _part(request)
    tell("aligning")
    inspection = pitchline.inspect(
        part, request["upload"], **{k: value for k, value in options.items() if value is not None}
    )
    tell("report")
    summary, (found,) = inspection.save(out), inspection._found
    drawn, teeth = DeviationMap(found), found.teeth and found.teeth.teeth
    return {
        "name": inspection.name,
        "verdict": inspection.verdict,
        "headline": VERDICTS[inspection.verdict],
        "tables": fact_tables(summary["inspection"]),
        "checks": shown_checks(inspection.checks),
        "notes": [*origin(found), *summary["notes"]],
        "outline": "".join(path_data(edge) + "Z" for edge in (found.nominal.drawn, *found.nominal.others)),
        "feet": points(found.feet[drawn.shown], 4),
        "normals": points(found.placing.reading.normal[drawn.shown]),
        "deviations": found.deviations[drawn.shown].round(6).tolist(),
        "zone": drawn.limits.tolist(),
        "magnification": drawn.magnification,
        "teeth": teeth
        and {
            "places": points(teeth.track.frame(teeth.positions)[0]),
            "pitch": teeth.pitch,
            "word": "Gap" if teeth.gaps else "Tooth",
            "each": summary["inspection"]["teeth"]["each"],
        },
    }


TASKS = {"sketch": _sketch, "design": _design, "make": _make, "cut": _cut, "simulate": _simulate, "inspect": _inspect}
