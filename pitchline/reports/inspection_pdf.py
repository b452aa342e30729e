"""An inspection on two A4 pages, to print and sign. Positions are in mm from the top left corner."""

import io
import textwrap
from collections.abc import Sequence
from typing import Any

from matplotlib.axes import Axes
from matplotlib.backends.backend_pdf import PdfPages
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure

from pitchline.graphics.plots import BLUE, GREEN, INK, RED, house_style, legend
from pitchline.output.quantities import quantity
from pitchline.output.summary_types import InspectionSection
from pitchline.reports.deviation_map import DeviationMap
from pitchline.reports.inspection_charts import inspection_charts
from pitchline.reports.inspection_facts import HEADLINES, fact_tables
from profiles.base.checks import Check
from profiles.base.units import MM_PER_UNIT
from profiles.geometry.plane import to_xy

_AMBER, _GREY = "#96620a", "#5b6978"
_COLOURS = {"pass": GREEN, "fail": RED, "undecided": _AMBER, "warn": _AMBER}

# Sizes of type, in points.
_TITLE, _HEADLINE, _HEADING, _BODY, _CHART_TEXT, _NOTE, _SMALL = 16, 12, 9, 7.5, 7, 6.8, 6.5

_WIDTH, _HEIGHT = 210, 297
_LEFT, _RIGHT = 18, 192  # the margins
_LEFT_COLUMN_END, _RIGHT_COLUMN = 118, 128
_ROW_HEIGHT, _NOTE_HEIGHT = 4.1, 3.4
_MAP_TOP, _MAP_SIZE = 39, 112
_FACTS_TOP, _CHECKS_TOP, _NOTES_BOTTOM, _SIGNATURES, _FOOTER = 45, 162, 264, 274, 288
_CHARTS_TOP, _CHART_STEP, _CHART_HEIGHT = 18, 44.5, 29
_CHART_INDENT = 8  # leaves room for the label of y

# The characters that fit.
_TITLE_LENGTH, _FOOTER_NAME_LENGTH, _SOURCE_LENGTH, _NOTE_LENGTH = 34, 60, 100, 132

_OUTLINE_ACCURACY = 0.005  # mm on the part; finer would not show in print


class _ReportPage:
    """An A4 page that is drawn on in mm."""

    def __init__(self) -> None:
        self.figure = Figure(figsize=(_WIDTH / MM_PER_UNIT["in"], _HEIGHT / MM_PER_UNIT["in"]))

    def text(self, x: float, y: float, words: str, size: float = _BODY, color: str = INK, **style: Any) -> None:
        self.figure.text(x / _WIDTH, 1 - y / _HEIGHT, words, size=size, color=color, **style)

    def axes(self, x: float, y: float, width: float, height: float) -> Axes:
        return self.figure.add_axes((x / _WIDTH, 1 - (y + height) / _HEIGHT, width / _WIDTH, height / _HEIGHT))

    def table(self, left: float, right: float, y: float, title: str, rows: Sequence[tuple[str, str]]) -> float:
        """Draw labels and values under a title, and return where the next thing may start."""
        self.text(left, y, title, _HEADING, weight="bold")
        for label, value in rows:
            y += _ROW_HEIGHT
            self.text(left, y, label, color=_GREY)
            self.text(right, y, value, ha="right")
        return y + 2 * _ROW_HEIGHT


def inspection_pdf(
    deviation_map: DeviationMap, section: InspectionSection, checks: Sequence[Check], notes: Sequence[str]
) -> bytes:
    """Draw one part's report: a page with the verdict, the map and the figures, and a page of charts."""
    name = deviation_map.evaluation.nominal.name
    footer = f"{name[:_FOOTER_NAME_LENGTH]} · {section['source']['name'][:_FOOTER_NAME_LENGTH]}"
    metadata = {"Title": f"{name}: inspection report", "Creator": "pitchline", "CreationDate": None}
    data = io.BytesIO()
    with house_style({"font.size": _CHART_TEXT}), PdfPages(data, metadata=metadata) as pdf:
        pages = _verdict_page(deviation_map, section, checks, notes), _charts_page(deviation_map)
        for number, page in enumerate(pages, start=1):
            page.text(_LEFT, _FOOTER, footer, _SMALL, _GREY)
            page.text(_RIGHT, _FOOTER, f"page {number} of {len(pages)}", _SMALL, _GREY, ha="right")
            pdf.savefig(page.figure)
    return data.getvalue()


def _verdict_page(
    deviation_map: DeviationMap, section: InspectionSection, checks: Sequence[Check], notes: Sequence[str]
) -> _ReportPage:
    page = _ReportPage()
    _draw_header(page, deviation_map.evaluation.nominal.name, section)
    _draw_map(page, deviation_map)

    facts = fact_tables(section)
    under_profile = page.table(_RIGHT_COLUMN, _RIGHT, _FACTS_TOP, "Profile", facts.profile)
    if facts.features:
        page.table(_RIGHT_COLUMN, _RIGHT, under_profile, "Features", facts.features)
    under_checks = page.table(_LEFT, _LEFT_COLUMN_END, _CHECKS_TOP, "Checks", [_check_row(check) for check in checks])
    under_causes = page.table(_RIGHT_COLUMN, _RIGHT, _CHECKS_TOP, "Causes, k = 2", facts.causes)
    _draw_notes(page, max(under_checks, under_causes), checks, notes)

    for x, label in ((_LEFT, "Inspected by"), (78, "Date"), (138, "Signature")):
        page.text(x, _SIGNATURES, "_" * 38, color=_GREY)
        page.text(x, _SIGNATURES + 4.5, label, color=_GREY)
    return page


def _draw_header(page: _ReportPage, name: str, section: InspectionSection) -> None:
    verdict, source = section["verdict"], section["source"]
    page.text(_LEFT, 16, "pitchline · inspection report", color=_GREY)
    page.text(_LEFT, 24, " ".join(name.split())[:_TITLE_LENGTH], _TITLE, weight="bold")
    box = {"facecolor": _COLOURS[verdict], "edgecolor": "none", "pad": 6}
    page.text(_RIGHT - 2, 22, HEADLINES[verdict], _HEADLINE, "white", ha="right", weight="bold", bbox=box)
    page.text(_LEFT, 31, f"Points from {source['name'][:_SOURCE_LENGTH]}")
    page.text(_LEFT, 35, f"SHA-256 {source['sha256']}", _SMALL, _GREY)


def _draw_map(page: _ReportPage, deviation_map: DeviationMap) -> None:
    axes = page.axes(_LEFT - 4, _MAP_TOP, _MAP_SIZE, _MAP_SIZE)
    for edge in deviation_map.edges:
        axes.plot(*to_xy(edge.polyline(_OUTLINE_ACCURACY)).T, color=INK, lw=0.5)
    for zone_edge in deviation_map.zone_edges:
        axes.plot(*to_xy(zone_edge).T, color=GREEN, lw=0.4)
    for needles, colour in ((deviation_map.needles_inside, BLUE), (deviation_map.needles_outside, RED)):
        axes.add_collection(LineCollection(to_xy(needles).tolist(), colors=colour, lw=0.3))
    for number, position in deviation_map.tooth_labels:
        axes.text(position.real, position.imag, str(number), ha="center", va="center", color=_GREY)
    axes.margins(0.03)
    axes.set_aspect("equal")
    axes.set_axis_off()
    caption = f"Deviations magnified {deviation_map.magnification:g} times. Green: the zone. Red: outside it."
    page.text(_LEFT, _MAP_TOP + _MAP_SIZE + 3, caption, _SMALL, _GREY)


def _check_row(check: Check) -> tuple[str, str]:
    result = "undecided" if check.undecided else check.status
    return check.name, f"{quantity(check.value, check.unit)} against {quantity(check.limit, check.unit)}: {result}"


def _draw_notes(page: _ReportPage, top: float, checks: Sequence[Check], notes: Sequence[str]) -> None:
    """The checks' messages and then the notes, as far as there is room above the signatures."""
    paragraphs = [(f"{check.name}: {check.message}", _COLOURS[check.status]) for check in checks if check.message]
    paragraphs += [(note, _GREY) for note in notes]
    lines = [(line, colour) for text, colour in paragraphs for line in textwrap.wrap(text, _NOTE_LENGTH)]
    room = int((_NOTES_BOTTOM - top) / _NOTE_HEIGHT)
    if len(lines) > room:
        lines = [*lines[: room - 1], ("report.html has the rest.", INK)]
    for index, (line, colour) in enumerate(lines):
        page.text(_LEFT, top + _NOTE_HEIGHT * index, line, _NOTE, colour)


def _charts_page(deviation_map: DeviationMap) -> _ReportPage:
    page = _ReportPage()
    left = _LEFT + _CHART_INDENT
    for index, chart in enumerate(inspection_charts(deviation_map)):
        axes = page.axes(left, _CHARTS_TOP + _CHART_STEP * index, _RIGHT - left, _CHART_HEIGHT)
        chart.draw(axes)
        axes.set(xlabel=chart.x_label, ylabel="\n".join(chart.y_label))
        legend(axes)
    return page
