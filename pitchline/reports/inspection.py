"""The files of an inspection: for each part a page, a PDF and tables; for several, a page of their spread."""

import csv
import io
from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from cam.cad.svg import polyline_data
from cam.inspection.capability import RELIABLE_BATCH
from cam.inspection.evaluation import Evaluation
from cam.inspection.registration import EDGE_NAMES, OUTLINE
from cam.inspection.remarks import file_remarks, inspection_notes
from cam.inspection.teeth import TeethErrors
from cam.inspection.verdict import Verdict
from pitchline.graphics.views import View
from pitchline.output.inspection_summary import tooth_columns
from pitchline.output.parallel import Task, shared
from pitchline.output.summary import REPORT
from pitchline.output.summary_types import BatchSection, InspectionSection
from pitchline.reports.deviation_map import DeviationMap
from pitchline.reports.inspection_charts import inspection_charts
from pitchline.reports.inspection_facts import HEADLINES, fact_tables
from pitchline.reports.pages import render
from profiles.base.checks import Check

_CLOSE_UP_SHARE = 1 / 8  # of the part's diagonal, shown round the worst point
_FIRST_CHART_HEIGHT, _CHART_HEIGHT = 2.9, 2.2  # inches; the unrolled deviations get more room
_FORMULA_SIGNS = "=", "+", "-", "@"  # a spreadsheet runs a cell that starts with one


class InspectedPart(NamedTuple):
    """One measured part, with its checks and its section of the summary."""

    evaluation: Evaluation
    checks: tuple[Check, ...]
    section: InspectionSection


def inspection_files(parts: Sequence[InspectedPart], batch: BatchSection | None, verdict: Verdict) -> dict[str, bytes]:
    """Make every file of an inspection but its summary, by name. Several `parts` come with their `batch` figures."""
    tasks = []
    for number, part in enumerate(parts, start=1):
        tasks += _tasks(part, prefix=f"part-{number}." if batch else "")
    contents = shared(tasks, lambda: None, lambda _: None)
    files = {task.name: content for task, content in zip(tasks, contents, strict=True)}
    if batch:
        files[REPORT] = _batch_page(parts[0].evaluation.nominal.name, batch, verdict)
        files["parts.csv"] = _parts_table(batch)
    return files


def _tasks(part: InspectedPart, prefix: str) -> list[Task]:
    """A task for each of one part's files, whose names start with the `prefix`."""
    from pitchline.reports.inspection_pdf import inspection_pdf

    evaluation, checks, section = part
    deviation_map = DeviationMap(evaluation)
    notes = [*file_remarks(evaluation), *inspection_notes(evaluation)]
    tasks = [
        Task(f"{prefix}report.pdf", partial(inspection_pdf, deviation_map, section, checks, notes)),
        Task(f"{prefix}deviations.csv", partial(_points_table, evaluation)),
    ]
    if evaluation.teeth:
        tasks.append(Task(f"{prefix}teeth.csv", partial(_teeth_table, evaluation.teeth)))
    tasks.append(Task(prefix + REPORT, partial(_part_page, deviation_map, section, checks, notes)))
    return tasks


def _part_page(
    deviation_map: DeviationMap, section: InspectionSection, checks: Sequence[Check], notes: list[str]
) -> bytes:
    from pitchline.graphics.plots import plot

    nominal = deviation_map.evaluation.nominal
    needles = {
        "inside": "".join(map(polyline_data, deviation_map.needles_inside)),
        "outside": "".join(map(polyline_data, deviation_map.needles_outside)),
    }
    charts = []
    for index, chart in enumerate(inspection_charts(deviation_map)):
        height = _FIRST_CHART_HEIGHT if index == 0 else _CHART_HEIGHT
        charts.append((chart.title, plot(chart.x_label, " ".join(chart.y_label), chart.draw, height)))
    worst_foot, _ = deviation_map.worst_needle
    return render(
        "inspection.html",
        name=nominal.name,
        verdict=section["verdict"],
        verdicts=HEADLINES,
        section=section,
        checks=checks,
        notes=[],  # this page shows its notes at the top, as its remarks
        remarks=notes,
        map=deviation_map,
        needles=needles,
        close_up=View.close_up(worst_foot, _CLOSE_UP_SHARE * nominal.diagonal),
        tables=fact_tables(section),
        charts=charts,
    ).encode()


def _batch_page(name: str, batch: BatchSection, verdict: Verdict) -> bytes:
    return render(
        "batch.html",
        name=name,
        verdict=verdict,
        verdicts=HEADLINES,
        batch=batch,
        reliable_batch=RELIABLE_BATCH,
        checks=[],  # each part's own page has them
        notes=[],
    ).encode()


def _parts_table(batch: BatchSection) -> bytes:
    rows = [
        [
            _as_text(part["source"]["name"]),
            part["verdict"],
            part["profile"],
            part["min_deviation"],
            part["max_deviation"],
            part["points"],
        ]
        for part in batch["each"]
    ]
    return _csv(["file", "verdict", "profile", "min_deviation", "max_deviation", "points"], rows)


def _teeth_table(teeth: TeethErrors) -> bytes:
    columns = tooth_columns(teeth)
    rows = []
    for number, figures in enumerate(zip(*columns.values(), strict=True), start=1):
        cells = ["" if np.isnan(figure) else f"{figure:z.5f}" for figure in figures]
        rows.append([number, *cells])
    return _csv(["number", *columns], rows)


def _points_table(evaluation: Evaluation) -> bytes:
    """Every point, aligned, with its deviation from the edge that it is on."""
    points, deviations = evaluation.every_point()
    edge = evaluation.registration.edge
    is_out = (edge == OUTLINE) & evaluation.rules.outside_zone(deviations)
    kind_names = [*EDGE_NAMES, "out of tolerance"]
    kinds = np.where(is_out, len(EDGE_NAMES), edge)
    columns = evaluation.measured.rows, points.real, points.imag, deviations, kinds
    lines = [f"{evaluation.measured.counted},x,y,deviation,kind\n"]
    # A million rows are written much faster from lists than from arrays, and without the csv module.
    for row, x, y, deviation, kind in zip(*(column.tolist() for column in columns), strict=True):
        lines.append(f"{row},{x:z.5f},{y:z.5f},{deviation:z.5f},{kind_names[kind]}\n")
    return "".join(lines).encode()


def _as_text(cell: str) -> str:
    """The cell, marked as text if a spreadsheet would take it for a formula."""
    return "'" + cell if cell.lstrip().startswith(_FORMULA_SIGNS) else cell


def _csv(header: Sequence[str], rows: Sequence[Sequence[object]]) -> bytes:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows([header, *rows])
    return text.getvalue().encode(errors="replace")
