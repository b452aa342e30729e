"""A program's set-up sheet."""

from typing import Any

import numpy as np

from cam.operations.program import Program
from pitchline.graphics.views import View
from pitchline.reports.pages import render


def program_section(title: str, program: Program, close_up: View | None = None) -> dict[str, Any]:
    assert program.work
    reach = [
        toolpath.paths.polyline(0.05) + corner * toolpath.radius
        for toolpath in program.toolpaths
        for corner in (1 + 1j, -1 - 1j)
    ]
    stock = program.stock.edges if program.stock else []
    edges = [*program.work.outers, *program.work.holes]
    view = View.around(np.concatenate([*reach, *(edge.polyline(0.05) for edge in (*stock, *edges))]), 0.04)
    return {
        "title": title,
        "program": program,
        "edges": edges,
        "stock": stock,
        "view": view,
        "close_up": close_up or _tightest(program),
        "minutes": sum(toolpath.minutes for toolpath in program.toolpaths),
    }


def setup_sheet(name: str, program: Program) -> str:
    return render("setup.html", name=name, checks=program.checks, notes=program.notes, job=program_section("", program))


def _tightest(program: Program) -> View:
    assert program.work
    if program.entries:
        return View.close_up(program.entries[-1], 14)
    outside, smallest = program.work.outside, min(toolpath.radius for toolpath in program.toolpaths)
    sharpness = np.minimum(outside.curvature, 100 * outside.turns.round(2)).round(4)
    return View.close_up(complex(outside.start[sharpness.argmin()]), max(14 * smallest, 6))
