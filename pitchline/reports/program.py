"""A program's set-up sheet: as a page of its own, or as a section of a build's report."""

from typing import Any

from cam.operations.program import Program, covered_points, sharpest_inside_point
from pitchline.graphics.views import View
from pitchline.reports.pages import render

_VIEW_ACCURACY = 0.05  # mm; the picture's frame needs no more
_VIEW_MARGIN = 0.04  # of the picture's size
_ENTRY_CLOSE_UP = 14  # mm round a start hole or pierce point, which shows its lead
_CORNER_CLOSE_UP = 14  # radii of the smallest tool
_SMALLEST_CLOSE_UP = 6  # mm


def program_section(title: str, program: Program, close_up: View | None = None) -> dict[str, Any]:
    """What `program.html` shows of a program. Without a `close_up`, it shows a lead-in or the tightest corner."""
    assert program.work
    return {
        "title": title,
        "program": program,
        "edges": [*program.work.outers, *program.work.holes],
        "stock": program.stock.edges if program.stock else [],
        "view": View.around(covered_points(program, _VIEW_ACCURACY), _VIEW_MARGIN),
        "close_up": close_up or _close_up(program),
        "has_cutters": any(toolpath.cutter for toolpath in program.toolpaths),
        "minutes": sum(toolpath.minutes for toolpath in program.toolpaths),
    }


def setup_sheet(name: str, program: Program) -> str:
    """The HTML page that tells the operator how to set up a program, with its checks."""
    return render("setup.html", name=name, checks=program.checks, notes=program.notes, job=program_section("", program))


def _close_up(program: Program) -> View:
    assert program.work
    if program.entries:
        return View.close_up(program.entries[-1], _ENTRY_CLOSE_UP)
    smallest_radius = min(toolpath.radius for toolpath in program.toolpaths)
    size = max(_CORNER_CLOSE_UP * smallest_radius, _SMALLEST_CLOSE_UP)
    return View.close_up(sharpest_inside_point(program.work), size)
