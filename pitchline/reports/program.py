"""A program's set-up sheet: as a page of its own, or as a section of a build's report."""

from typing import Any

import numpy as np

from cam.operations.program import Program, covered_points, sharpest_inside_point
from cam.setup.workpiece import Workpiece
from pitchline.graphics.views import View
from pitchline.reports.pages import render

_VIEW_ACCURACY = 0.05  # mm; the picture's frame needs no more
_VIEW_MARGIN = 0.04  # of the picture's size
_ENTRY_CLOSE_UP = 14  # mm round a start hole or pierce point, which shows its lead
_CORNER_CLOSE_UP = 14  # radii of the smallest tool
_SMALLEST_CLOSE_UP = 6  # mm
_FARTHEST_SHOWN = 25  # times the parts' size
_MOST_LABELS = 500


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
        "reading": _reading(program.work),
        "has_cutters": any(toolpath.cutter for toolpath in program.toolpaths),
        "minutes": sum(toolpath.minutes for toolpath in program.toolpaths),
    }


def setup_sheet(name: str, program: Program) -> str:
    """The HTML page that tells the operator how to set up a program, with its checks."""
    return render("setup.html", name=name, checks=program.checks, notes=program.notes, job=program_section("", program))


def _reading(work: Workpiece) -> dict[str, Any] | None:
    """What the sheet shows of a drawing that holds more than the parts, or whose parts were moved."""
    drawn = work.as_drawn
    if not drawn or not (drawn.left_out or drawn.engravings or work.shifts):
        return None
    paths = [path for one in drawn.left_out for path in one.paths]
    labels = [label for one in drawn.left_out for label in one.labels][:_MOST_LABELS]
    parts = np.concatenate([edge.polyline(_VIEW_ACCURACY) for edge in drawn.edges])
    others = np.concatenate([*(path.polyline(_VIEW_ACCURACY) for path in paths), [label.place for label in labels]])
    # A stray far from the parts must not shrink them to a dot.
    size = max(np.ptp(parts.real), np.ptp(parts.imag))
    near = others[np.abs(others - parts.mean()) < _FARTHEST_SHOWN * size]
    return {
        "drawn": drawn,
        "paths": paths,
        "labels": labels,
        "view": View.around(np.concatenate([parts, near]), 2 * _VIEW_MARGIN),
        "is_cropped": len(near) < len(others),
    }


def _close_up(program: Program) -> View:
    assert program.work
    if program.entries:
        return View.close_up(program.entries[-1], _ENTRY_CLOSE_UP)
    smallest_radius = min(toolpath.radius for toolpath in program.toolpaths)
    size = max(_CORNER_CLOSE_UP * smallest_radius, _SMALLEST_CLOSE_UP)
    return View.close_up(sharpest_inside_point(program.work), size)
