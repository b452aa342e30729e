"""A program as the page draws it: the stock, the part, and the path of each tool."""

import numpy as np

from cam.cad.svg import path_data
from cam.operations.program import Program, ToolPath
from pitchline.graphics.pictures import without_repeats
from pitchline.mechanisms.base.scene import Json, points
from pitchline.output.atomic import file_name

_ACCURACY = 0.02  # mm, of the drawn paths and stock
_LONGEST_STEP = 2.0  # mm, so that the tool moves evenly along a straight cut
_STRAIGHT = 1e-9  # 1/mm of curvature
_LIFT = 0.002  # mm; a wider gap between two cuts means that the tool left the stock


def shown_program(stem: str, program: Program) -> Json:
    """What the step Make shows of a program whose files' names begin with `stem`."""
    assert program.work
    stock_edges = program.stock.edges if program.stock else ()
    return {
        "title": stem,
        "passed": program.passed,
        "files": [file_name(name) for name in program.named(stem)],
        "setup": [*program.setup, f"This machine's codes: {program.machine.confidence}."],
        "stock": [points(without_repeats(edge.polyline(_ACCURACY))) for edge in stock_edges],
        "part": "".join(path_data(edge, 3) + "Z" for edge in (*program.work.outers, *program.work.holes)),
        "trails": [_shown_toolpath(toolpath) for toolpath in program.toolpaths],
    }


def _shown_toolpath(toolpath: ToolPath) -> Json:
    """Points along the path, and among them the `lifts`: those that the tool does not reach by cutting."""
    paths = toolpath.paths
    chord_for_accuracy = np.sqrt(8 * _ACCURACY / np.abs(paths.curvature).clip(min=_STRAIGHT))
    segment, along = paths.sample(np.minimum(chord_for_accuracy, _LONGEST_STEP))
    positions = paths.point(segment, along)
    starts_segment = np.diff(segment, prepend=-1) > 0
    lifts = starts_segment & (np.abs(np.diff(positions, prepend=np.inf)) > _LIFT)
    kept = lifts | ~starts_segment  # any other start repeats the end before it
    return {
        "label": toolpath.label,
        "radius": toolpath.radius,
        "points": points(positions[kept], 2),
        "lifts": np.flatnonzero(lifts[kept]).tolist(),
    }
