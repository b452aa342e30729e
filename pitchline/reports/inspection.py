"""The files of an inspection: for each part a page, a PDF and tables; for several, a page of their spread."""

import csv
import io
from collections.abc import Sequence

import numpy as np

from cam.formats.svg import polyline_data
from cam.inspection.evaluation import Evaluation
from cam.inspection.placing import EDGES, OUTLINE
from cam.inspection.verdict import remarks
from pitchline.findings import tooth_columns
from pitchline.reports.deviation_map import DeviationMap
from pitchline.reports.inspection_facts import VERDICTS, fact_tables
from pitchline.reports.pages import render
from pitchline.reports.views import View
from pitchline.summary import REPORT, Summary
from profiles.checks import Check

_MOST_REMARKS = 6
_BATCH_COLUMNS = "verdict", "profile", "min_deviation", "max_deviation", "points"


def inspection_files(parts: Sequence[tuple[Evaluation, tuple[Check, ...]]], summary: Summary) -> dict[str, bytes]:
    from pitchline.reports.inspection_pdf import inspection_pdf

    batch, files = summary.get("batch"), {}
    sections = batch["each"] if batch else [summary["inspection"]]
    for number, ((found, checks), section) in enumerate(zip(parts, sections, strict=True), start=1):
        prefix, drawn = f"part-{number}." * bool(batch), DeviationMap(found)
        notes = [*(remark[:300] for remark in found.measured.remarks[:_MOST_REMARKS]), *remarks(found)]
        files[prefix + REPORT] = _page(drawn, section, checks, notes).encode()
        files[f"{prefix}report.pdf"] = inspection_pdf(drawn, section, checks, notes)
        files[f"{prefix}deviations.csv"] = _points(found).encode()
        if found.teeth:
            columns = tooth_columns(found.teeth)
            rows = (["" if np.isnan(v) else f"{v:z.5f}" for v in row] for row in zip(*columns.values(), strict=True))
            files[f"{prefix}teeth.csv"] = _table(["number", *columns], [[k + 1, *row] for k, row in enumerate(rows)])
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


def _page(drawn: DeviationMap, section: Summary, checks: Sequence[Check], notes: list[str]) -> str:
    from pitchline.reports.plots import plot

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
    )


def _points(found: Evaluation) -> str:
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
    return f"{measured.counted},x,y,deviation,kind\n" + "".join(lines)


def _as_text(text: str) -> str:
    """A spreadsheet would run a cell that starts like a formula."""
    return "'" + text if text.lstrip().startswith(("=", "+", "-", "@")) else text


def _table(header: Sequence[str], rows: Sequence[Sequence[object]]) -> bytes:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows([header, *rows])
    return text.getvalue().encode(errors="replace")
