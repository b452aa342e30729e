"""The workbench's tasks that simulate a measurement and inspect one."""

from pathlib import Path
from typing import Any

import pitchline
from cam.cad.svg import path_data
from cam.inspection.remarks import file_remarks
from cam.inspection.tooth_map import ToothMap
from pitchline.mechanisms.base.scene import Json, points
from pitchline.output.summary_types import InspectionSection, TeethEntry
from pitchline.reports.deviation_map import DeviationMap
from pitchline.reports.inspection_facts import HEADLINES, fact_tables
from pitchline.workbench.requests import Tell, length_field
from pitchline.workbench.scene import shown_checks
from pitchline.workflows.nominals import chosen_part

_MAX_COLUMN_DIGITS = 9  # of a column's number; Python refuses to convert a very long one
_FOOT_DECIMALS = 4  # of a mm
_DEVIATION_DECIMALS = 6  # of a mm, as the page magnifies them


def simulate(request: Json, out: Path, tell: Tell) -> Json:
    """Write a made-up measurement of the requested part into the folder `out`, and answer with its path."""
    path = out / "simulated-points.csv"
    # A good part with one visible bump, which lay a little askew.
    pitchline.simulate_measurement(
        _requested_part(request), path, count=4000, noise=0.0015, bump=0.018, turn=3, shift=(0.4, -0.25)
    )
    return {"upload": path.as_posix()}


def inspect(request: Json, out: Path, tell: Tell) -> Json:
    """Inspect the uploaded points, save the reports into the folder `out`, and answer with what the page draws."""
    options = _options(request)
    part = _requested_part(request)
    tell("aligning")
    inspection = pitchline.inspect(part, request["upload"], **options)
    tell("report")
    summary = inspection.save(out)

    section: InspectionSection = summary["inspection"]
    evaluation = inspection._evaluation
    deviation_map = DeviationMap(evaluation)
    return {
        "name": inspection.name,
        "verdict": inspection.verdict,
        "headline": HEADLINES[inspection.verdict],
        "tables": fact_tables(section).by_title(),
        "checks": shown_checks(inspection.checks),
        "notes": [*file_remarks(evaluation), *summary["notes"]],
        "outline": "".join(path_data(edge) + "Z" for edge in deviation_map.edges),
        "feet": points(evaluation.feet[deviation_map.shown], _FOOT_DECIMALS),
        "normals": points(evaluation.projection.normal[deviation_map.shown]),
        "deviations": deviation_map.deviations.round(_DEVIATION_DECIMALS).tolist(),
        "zone": deviation_map.zone.tolist(),
        "magnification": deviation_map.magnification,
        "teeth": _teeth(evaluation.teeth.tooth_map, section["teeth"]) if evaluation.teeth else None,
    }


def _requested_part(request: Json) -> pitchline.Part:
    """The part that the request names, or else the job's first."""
    parts = pitchline.design(request["job"], text=request["text"]).parts
    return chosen_part(parts, request.get("part") or next(iter(parts), None))


def _options(request: Json) -> dict[str, Any]:
    """The arguments of `pitchline.inspect` whose fields are filled in."""
    options: dict[str, Any] = {}
    for key in ("tolerance", "uncertainty", "probe_radius"):
        length = length_field(request, key)
        if length is not None:
            options[key] = length
    for key in ("align", "units", "feature", "plane"):
        if request.get(key):
            options[key] = request[key]
    columns = str(request.get("columns") or "").replace(",", " ").split()
    if columns:
        options["columns"] = [_column(word[:_MAX_COLUMN_DIGITS]) for word in columns]
    return options


def _column(word: str) -> int | str:
    """A word that is no number is passed on as it is, for `pitchline.inspect` to refuse."""
    return int(word) if word.isdecimal() else word


def _teeth(tooth_map: ToothMap, entry: TeethEntry) -> Json:
    return {
        "places": points(tooth_map.centres),
        "pitch": tooth_map.pitch,
        "word": "Gap" if tooth_map.counts_gaps else "Tooth",
        "each": entry["each"],
    }
