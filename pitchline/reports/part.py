"""A part's sections of the report."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes

from cam.formats.coefficients import COLUMNS, coefficient_rows
from cam.operations import Program
from pitchline.parts import Part
from pitchline.reports.plots import BLUE, RED, plot
from pitchline.reports.views import View
from profiles.teeth.belts import Belt

_MOST_ARCS_SHOWN = 60


def part_section(part: Part, programs: dict[str, Program], with_curvature: bool) -> dict[str, Any]:
    curve = part.pitch_curve
    outline, pitch = part.outer.polyline(0.0005), _pitch(part)
    grooves, tangents, curvature = curve.frame(part.tooth_positions if part.teeth else [0.0])
    tightest = int(curvature.round(4).argmax())
    groove = grooves[tightest] + 1j * tangents[tightest] * (pitch / 5 if isinstance(part.toothing, Belt) else 0)
    segment = any(piece.role == "back" for piece in part.outline)
    first, last = part.tooth_positions[[0, -1]] if segment else np.array([0, curve.length])
    few_arcs = len(part.spline.points) <= _MOST_ARCS_SHOWN
    return {
        "part": part,
        "belt": part.toothing if isinstance(part.toothing, Belt) else None,
        "view": View.around(outline, 0.11),
        "extent": View.around(outline, 0),
        "close_up": View.close_up(groove, 1.6 * pitch),
        "pitch_line": curve.frame(np.linspace(first, last, 12 * part.teeth + 200))[0],
        "grooves": grooves[: part.teeth],
        "curvature": with_curvature
        and plot("distance along the pitch curve, mm", "curvature, 1/mm", lambda axes: _curvature(axes, part)),
        "programs": [(name, program, _toolpath_view(program)) for name, program in programs.items()],
        "columns": COLUMNS,
        "coefficients": coefficient_rows(part.spline) if few_arcs else [],
    }


def _pitch(part: Part) -> float:
    return part.toothing.pitch if isinstance(part.toothing, Belt) else np.pi * part.toothing.teeth.module


def _toolpath_view(program: Program) -> View:
    reach = [
        trail.paths.polyline(0.05) + corner * trail.radius for trail in program.trails for corner in (1 + 1j, -1 - 1j)
    ]
    return View.around(np.concatenate(reach), 0.05)


def _curvature(axes: Axes, part: Part) -> None:
    curve, belt = part.pitch_curve, part.toothing
    assert isinstance(belt, Belt)
    distance = np.linspace(0, curve.length, 1500)
    axes.plot(distance, curve.curvature(distance), color=BLUE, label="pitch curve")
    axes.plot(part.tooth_positions, curve.curvature(part.tooth_positions), "o", color=BLUE, ms=3, label="grooves")
    limit = 2 * np.pi / (belt.least_teeth * belt.pitch)
    axes.axhline(limit, color=RED, ls="--", lw=1, label=f"the belt's limit: a {belt.least_teeth}-tooth pulley")
    axes.axhline(0, color="#8593a2", lw=0.8, zorder=1)
