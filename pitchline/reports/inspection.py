"""The files of an inspection: for each part a page, a PDF and tables; for several, a page of their spread."""

import csv
import io
from collections.abc import Sequence
from functools import partial

import numpy as np

from cam.cad.svg import polyline_data
from cam.inspection.evaluation import Evaluation
from cam.inspection.registration import EDGES, OUTLINE
from cam.inspection.teeth import TeethErrors
from cam.inspection.verdict import origin, remarks
from pitchline.graphics.views import View
from pitchline.output.inspection_summary import tooth_columns
from pitchline.output.parallel import Task, shared
from pitchline.output.summary import REPORT, Summary
from pitchline.reports.deviation_map import DeviationMap
from pitchline.reports.inspection_facts import VERDICTS, fact_tables
from pitchline.reports.pages import render
from profiles.base.checks import Check

_BATCH_COLUMNS = "verdict", "profile", "min_deviation", "max_deviation", "points"


def inspection_files(parts: Sequence[tuple[Evaluation, tuple[Check, ...]]], summary: Summary) -> dict[str, bytes]:
    from pitchline.reports.inspection_pdf import inspection_pdf

    batch, tasks = summary.get("batch"), list[Task]()
    sections = batch["each"] if batch else [summary["inspection"]]
    for number, ((found, checks), section) in enumerate(zip(parts, sections, strict=True), start=1):
        prefix, drawn = f"part-{number}." * bool(batch), DeviationMap(found)
        notes = [*origin(found), *remarks(found)]
        tasks.append(Task(f"{prefix}report.pdf", partial(inspection_pdf, drawn, section, checks, notes)))
        tasks.append(Task(f"{prefix}deviations.csv", partial(_points, found)))
        tasks += [Task(f"{prefix}teeth.csv", partial(_teeth, found.teeth))] if found.teeth else []
        tasks.append(Task(prefix + REPORT, partial(_page, drawn, section, checks, notes)))
    files = dict(zip((task.name for task in tasks), shared(tasks, lambda: None, lambda _: None), strict=True))
    if batch:
        files[REPORT] = render(
            "batch.html",
            name=summary["name"],
            batch=batch,
            verdicts=VERDICTS,
            verdict=summary["inspection"]["verdict"],
            checks=[],
            notes=[],
        ).encode()
        listed = [[_as_text(one["source"]["name"]), *(one[key] for key in _BATCH_COLUMNS)] for one in sections]
        files["parts.csv"] = _table(["file", *_BATCH_COLUMNS], listed)
    return files


def _page(drawn: DeviationMap, section: Summary, checks: Sequence[Check], notes: list[str]) -> bytes:
    from pitchline.graphics.plots import plot

    groups = {"inside": drawn.needles[~drawn.outside], "outside": drawn.needles[drawn.outside]}
    return render(
        "inspection.html",
        map=drawn,
        needles={kind: "".join(map(polyline_data, group)) for kind, group in groups.items()},
        name=drawn.found.nominal.name,
        verdicts=VERDICTS,
        verdict=section["verdict"],
        section=section,
        checks=checks,
        notes=[],
        remarks=notes,
        tables=fact_tables(section),
        close_up=View.close_up(drawn.worst[0], drawn.found.nominal.size / 8),
        charts=[
            (title, plot(x, y, draw, 2.9 if not k else 2.2)) for k, (title, x, y, draw) in enumerate(drawn.charts())
        ],
    ).encode()


def _teeth(teeth: TeethErrors) -> bytes:
    columns = tooth_columns(teeth)
    rows = (
        ["" if np.isnan(value) else f"{value:z.5f}" for value in row] for row in zip(*columns.values(), strict=True)
    )
    return _table(["number", *columns], [[number, *row] for number, row in enumerate(rows, start=1)])


def _points(found: Evaluation) -> bytes:
    """Every point, aligned, with its deviation from the edge that it is on."""
    measured, edge, rules = found.measured, found.placing.edge, found.rules
    points, deviations = found.placing.alignment.apply(measured.points), np.zeros(len(edge))
    deviations[found.judged] = found.deviations
    deviations[edge != OUTLINE] = found.nominal.whole.read(points[edge != OUTLINE]).distance - measured.probe_radius
    outside = (edge == OUTLINE) & (np.abs(deviations - rules.zone_centre) > (rules.tolerance or np.inf) / 2)
    names = [*EDGES, "out of tolerance"]
    columns = measured.rows, points.real, points.imag, deviations, np.where(outside, len(EDGES), edge)
    rows = zip(*(column.tolist() for column in columns), strict=True)
    lines = (f"{row},{x:z.5f},{y:z.5f},{d:z.5f},{names[kind]}\n" for row, x, y, d, kind in rows)
    return "".join([f"{measured.counted},x,y,deviation,kind\n", *lines]).encode()


def _as_text(text: str) -> str:
    """A spreadsheet would run a cell that starts like a formula."""
    return "'" + text if text.lstrip().startswith(("=", "+", "-", "@")) else text


def _table(header: Sequence[str], rows: Sequence[Sequence[object]]) -> bytes:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows([header, *rows])
    return text.getvalue().encode(errors="replace")
