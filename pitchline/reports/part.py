"""A part's sections of the report."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes

from cam.files.coefficients import COLUMNS, coefficient_rows
from cam.operations.feasibility import tightest_places
from pitchline.graphics.plots import BLUE, RED, plot
from pitchline.graphics.views import View
from pitchline.parts.facts import Figures, basis, body_facts, tooth_facts
from pitchline.parts.part import Part
from profiles.geometry.plane import Vectors
from profiles.parts.flanges import edge_points
from profiles.parts.part import Hole
from profiles.pulleys.belt_fit import belt_fit, tooth_outline
from profiles.pulleys.belts import Belt

_MOST_ARCS_SHOWN = 60


def part_section(part: Part, with_curvature: bool) -> dict[str, Any]:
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
        "tightest": tightest_places(part),
        "belt": part.toothing if isinstance(part.toothing, Belt) else None,
        "facts": [*tooth_facts(part, Figures()), *body_facts(part, Figures())],
        "basis": basis(part),
        "entry": _entry(part),
        "beneath": _beneath(part),
        "view": View.around(np.concatenate([outline, *_beneath(part)]), 0.11),
        "extent": View.around(outline, 0),
        "close_up": View.close_up(groove, 1.6 * pitch),
        "pitch_line": curve.frame(np.linspace(first, last, 12 * part.teeth + 200))[0],
        "grooves": grooves[: part.teeth],
        "curvature": with_curvature
        and isinstance(part.toothing, Belt)
        and plot("distance along the pitch curve, mm", "curvature, 1/mm", lambda axes: _curvature(axes, part)),
        "cut_close_up": View.close_up(groove, 1.6 * pitch),
        "columns": COLUMNS,
        "coefficients": coefficient_rows(part.spline) if few_arcs else [],
    }


def _pitch(part: Part) -> float:
    return float(np.diff(part.tooth_positions).max()) if part.teeth else part.pitch_curve.length / 30


def _beneath(part: Part) -> list[Vectors]:
    """The edges of hub and flanges."""
    hub = [Hole(0j, part.hub.diameter).contour.polyline(0.01)] if part.hub else []
    return [*hub, edge_points(part, part.flanges.reach)[::8]] if part.flanges else hub


def _entry(part: Part) -> dict[str, Any] | None:
    """The belt's tooth on its way into the tightest groove; the last position is the closest."""
    if not (isinstance(belt := part.toothing, Belt) and part.teeth):
        return None
    fit, curve = belt_fit(part, belt), part.pitch_curve
    centre = part.tooth_positions[fit.groove]
    farthest = np.sqrt(2.5 * belt.tooth_height / max(float(curve.curvature(centre)), 1 / (30 * belt.pitch)))
    leads = np.append((np.sign(fit.lead) or 1) * farthest * np.linspace(1, 0, 7), fit.lead)[:, None]
    leaves, heading, _ = curve.frame(centre - leads)
    point, tangent, _ = curve.frame(centre)
    return {
        "fit": fit,
        "teeth": leaves + heading * (leads + tooth_outline(belt).conj()),
        "view": View.close_up(complex(point + 1j * tangent * belt.tooth_height / 3), 1.3 * belt.pitch),
    }


def _curvature(axes: Axes, part: Part) -> None:
    curve, belt = part.pitch_curve, part.toothing
    assert isinstance(belt, Belt)
    distance = np.linspace(0, curve.length, 1500)
    axes.plot(distance, curve.curvature(distance), color=BLUE, label="pitch curve")
    axes.plot(part.tooth_positions, curve.curvature(part.tooth_positions), "o", color=BLUE, ms=3, label="grooves")
    limit = 2 * np.pi / (belt.least_teeth * belt.pitch)
    axes.axhline(limit, color=RED, ls="--", lw=1, label=f"the belt's limit: a {belt.least_teeth}-tooth pulley")
    axes.axhline(0, color="#8593a2", lw=0.8, zorder=1)
