"""An inspection on two A4 pages, to print and sign. Positions are in mm from the top left corner."""

import io
import textwrap
from collections.abc import Sequence
from typing import Any

from matplotlib.axes import Axes
from matplotlib.backends.backend_pdf import PdfPages
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure

from cam.inspection.verdict import is_undecided
from pitchline.graphics.plots import BLUE, GREEN, INK, RED, house_style, legend
from pitchline.output.quantities import quantity
from pitchline.output.summary import Summary
from pitchline.reports.deviation_map import DeviationMap
from pitchline.reports.inspection_facts import VERDICTS, fact_tables
from profiles.base.checks import Check
from profiles.geometry.plane import to_xy

_WIDTH, _HEIGHT, _LEFT, _RIGHT = 210, 297, 18, 192
_AMBER, _GREY = "#96620a", "#5b6978"
_COLOURS = {"pass": GREEN, "fail": RED, "undecided": _AMBER, "warn": _AMBER}
_LINE = 4.1


class _Page:
    def __init__(self) -> None:
        self.figure = Figure(figsize=(_WIDTH / 25.4, _HEIGHT / 25.4))

    def text(self, x: float, y: float, words: str, size: float = 7.5, color: str = INK, **style: Any) -> None:
        self.figure.text(x / _WIDTH, 1 - y / _HEIGHT, words, size=size, color=color, **style)

    def axes(self, x: float, y: float, width: float, height: float) -> Axes:
        return self.figure.add_axes((x / _WIDTH, 1 - (y + height) / _HEIGHT, width / _WIDTH, height / _HEIGHT))

    def table(self, left: float, right: float, y: float, title: str, rows: Sequence[tuple[str, str]]) -> float:
        self.text(left, y, title, 9, weight="bold")
        for label, value in rows:
            y += _LINE
            self.text(left, y, label, color=_GREY)
            self.text(right, y, value, ha="right")
        return y + 2 * _LINE


def inspection_pdf(drawn: DeviationMap, section: Summary, checks: Sequence[Check], notes: Sequence[str]) -> bytes:
    data, name = io.BytesIO(), drawn.found.nominal.name
    metadata = {"Title": f"{name}: inspection report", "Creator": "pitchline", "CreationDate": None}
    with house_style({"font.size": 7}), PdfPages(data, metadata=metadata) as pages:
        for number, page in enumerate((_verdict(drawn, section, checks, notes), _charts(drawn)), start=1):
            page.text(_LEFT, 288, f"{name[:60]} · {section['source']['name'][:60]}", 6.5, _GREY)
            page.text(_RIGHT, 288, f"page {number} of 2", 6.5, _GREY, ha="right")
            pages.savefig(page.figure)
    return data.getvalue()


def _verdict(drawn: DeviationMap, section: Summary, checks: Sequence[Check], notes: Sequence[str]) -> _Page:
    page, verdict, tables = _Page(), section["verdict"], fact_tables(section)
    page.text(_LEFT, 16, "pitchline · inspection report", color=_GREY)
    page.text(_LEFT, 24, textwrap.shorten(drawn.found.nominal.name, 60)[:34], 16, weight="bold")
    box = {"facecolor": _COLOURS[verdict], "edgecolor": "none", "pad": 6}
    page.text(_RIGHT - 2, 22, VERDICTS[verdict], 12, "white", ha="right", weight="bold", bbox=box)
    page.text(_LEFT, 31, f"Points from {section['source']['name'][:100]}")
    page.text(_LEFT, 35, f"SHA-256 {section['source']['sha256']}", 6.5, _GREY)
    _map(page.axes(_LEFT - 4, 39, 112, 112), drawn)
    page.text(
        _LEFT, 154, f"Deviations magnified {drawn.magnification:g} times. Green: the zone. Red: outside it.", 6.5, _GREY
    )
    y = 45.0
    for title in ("Profile", "Features"):
        y = page.table(128, _RIGHT, y, title, tables[title]) if title in tables else y
    rows = [
        (
            c.name,
            f"{quantity(c.value, c.unit)} against {quantity(c.limit, c.unit)}: "
            f"{'undecided' if is_undecided(c) else c.status}",
        )
        for c in checks
    ]
    y = max(
        page.table(_LEFT, 118, 162, "Checks", rows),
        page.table(128, _RIGHT, 162, "Causes, k = 2", tables.get("Causes", [])),
    )
    findings = [(f"{check.name}: {check.message}", _COLOURS[check.status]) for check in checks if check.message]
    lines = [
        (line, colour)
        for text, colour in (*findings, *((note, _GREY) for note in notes))
        for line in textwrap.wrap(text, 132)
    ]
    room = int((264 - y) / 3.4)
    for k, (line, colour) in enumerate(
        lines if len(lines) <= room else [*lines[: room - 1], ("report.html has the rest.", INK)]
    ):
        page.text(_LEFT, y + 3.4 * k, line, 6.8, colour)
    for x, label in ((_LEFT, "Inspected by"), (78, "Date"), (138, "Signature")):
        page.text(x, 274, "_" * 38, color=_GREY)
        page.text(x, 278.5, label, color=_GREY)
    return page


def _map(axes: Axes, drawn: DeviationMap) -> None:
    nominal = drawn.found.nominal
    for edge in (nominal.drawn, *nominal.others):
        axes.plot(*to_xy(edge.polyline(0.005)).T, color=INK, lw=0.5)
    for limit in drawn.band:
        axes.plot(*to_xy(limit).T, color=GREEN, lw=0.4)
    for chosen, colour in ((~drawn.outside, BLUE), (drawn.outside, RED)):
        axes.add_collection(LineCollection(to_xy(drawn.needles[chosen]).tolist(), colors=colour, lw=0.3))
    for number, place in drawn.labels:
        axes.text(place.real, place.imag, str(number), ha="center", va="center", color=_GREY)
    axes.margins(0.03)
    axes.set_aspect("equal")
    axes.set_axis_off()


def _charts(drawn: DeviationMap) -> _Page:
    page = _Page()
    for k, (_, x_label, y_label, draw) in enumerate(drawn.charts()):
        draw(axes := page.axes(_LEFT + 8, 18 + 44.5 * k, _RIGHT - _LEFT - 8, 29))
        axes.set(xlabel=x_label, ylabel=y_label.replace(" error,", "\nerror,"))
        legend(axes)
    return page
