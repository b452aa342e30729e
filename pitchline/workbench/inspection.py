"""The workbench's tasks that simulate a measurement and inspect one."""

from pathlib import Path

import pitchline
from cam.cad.svg import path_data
from cam.inspection.verdict import origin
from pitchline.reports.deviation_map import DeviationMap
from pitchline.reports.inspection_facts import VERDICTS, fact_tables
from pitchline.workbench.requests import Tell, length_field
from pitchline.workbench.scene import Json, points, shown_checks
from pitchline.workflows.nominals import chosen_part


def _part(request: Json) -> pitchline.Part:
    parts = pitchline.design(request["job"], text=request["text"]).parts
    return chosen_part(parts, request.get("part") or next(iter(parts), None))


def simulate(request: Json, out: Path, tell: Tell) -> Json:
    path = out / "simulated-points.csv"
    pitchline.simulate_measurement(
        _part(request), path, count=4000, noise=0.0015, bump=0.018, turn=3, shift=(0.4, -0.25)
    )
    return {"upload": path.as_posix()}


def inspect(request: Json, out: Path, tell: Tell) -> Json:
    sizes: Json = {key: length_field(request, key) for key in ("tolerance", "uncertainty", "probe_radius")}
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
