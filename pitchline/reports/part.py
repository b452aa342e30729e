"""A part's sections of the report."""

from functools import partial
from typing import Any

import numpy as np
from markupsafe import Markup
from matplotlib.axes import Axes

from cam.files.coefficients import COLUMNS, coefficient_rows
from cam.operations.feasibility import tightest_places
from pitchline.graphics.plots import BLUE, RED, plot
from pitchline.graphics.views import View
from pitchline.parts.facts import LengthFormat, basis, body_facts, tooth_facts
from pitchline.parts.part import Part
from profiles.geometry.plane import Vectors
from profiles.parts.flanges import edge_points
from profiles.parts.part import Hole
from profiles.parts.toothing import BendLimit

_MOST_ARCS_SHOWN = 60  # a longer table of the spline's coefficients is left out
_OUTLINE_ACCURACY = 0.0005  # mm; the overall sizes are read from these points
_HUB_ACCURACY = 0.01  # mm
_MARGIN = 0.11  # of the part's size: room for the overall sizes
_CLOSE_UP_PITCHES = 1.6  # the width of the close-up
_PITCHES_WITHOUT_TEETH = 30  # a part without teeth has the close-up of one with that many
_GREY = "#8593a2"


def part_section(part: Part, with_curvature: bool) -> dict[str, Any]:
    """The values that `part.html` shows of one part. `with_curvature` asks for the plot of its curvature."""
    outline = part.outer.polyline(_OUTLINE_ACCURACY)
    beneath = _edges_beneath(part)
    close_up = _close_up(part)
    entry = part.tooth_entry
    few_arcs = len(part.spline.points) <= _MOST_ARCS_SHOWN
    return {
        "part": part,
        "tightest": tightest_places(part),
        "facts": [*tooth_facts(part, LengthFormat()), *body_facts(part, LengthFormat())],
        "basis": basis(part),
        "entry_view": View.close_up(entry.centre, entry.size) if entry else None,
        "beneath": beneath,
        "view": View.around(np.concatenate([outline, *beneath]), _MARGIN),
        "extent": View.around(outline, 0),
        "close_up": close_up,
        "pitch_line": _pitch_line(part),
        "tooth_places": part.pitch_curve.frame(part.tooth_positions)[0],
        "curvature": _curvature_plot(part) if with_curvature else None,
        "cut_close_up": close_up,
        "columns": COLUMNS,
        "coefficients": coefficient_rows(part.spline) if few_arcs else [],
    }


def _close_up(part: Part) -> View:
    """The view of the tooth at the tightest bend, or without teeth, of the pitch curve's start."""
    curve = part.pitch_curve
    if part.teeth:
        position = part.tooth_positions[part.tightest_tooth]
        pitch = float(np.diff(part.tooth_positions).max())
    else:
        position = 0.0
        pitch = curve.length / _PITCHES_WITHOUT_TEETH
    (centre,), (tangent,), _ = curve.frame([position])
    if part.toothing and part.toothing.rim(part.teeth).tips < 0:  # all the metal lies inside the pitch curve
        centre += 1j * tangent * (pitch / 5)
    return View.close_up(centre, _CLOSE_UP_PITCHES * pitch)


def _pitch_line(part: Part) -> Vectors:
    """Points along the pitch curve. Those of a sector gear run from its first tooth to its last."""
    first, last = 0.0, part.pitch_curve.length
    if part.is_sector:
        first, last = part.tooth_positions[[0, -1]]
    return part.pitch_curve.frame(np.linspace(first, last, 12 * part.teeth + 200))[0]


def _edges_beneath(part: Part) -> list[Vectors]:
    """Points along the edges of the hub and the flanges."""
    edges = []
    if part.hub:
        edges.append(Hole(0j, part.hub.diameter).contour.polyline(_HUB_ACCURACY))
    if part.flanges:
        edges.append(edge_points(part, part.flanges.reach)[::8])
    return edges


def _curvature_plot(part: Part) -> Markup | None:
    if part.toothing is None or (limit := part.toothing.bend_limit) is None:
        return None
    return plot("distance along the pitch curve, mm", "curvature, 1/mm", partial(_draw_curvature, part, limit))


def _draw_curvature(part: Part, limit: BendLimit, axes: Axes) -> None:
    curve = part.pitch_curve
    distance = np.linspace(0, curve.length, 1500)
    axes.plot(distance, curve.curvature(distance), color=BLUE, label="pitch curve")
    axes.plot(part.tooth_positions, curve.curvature(part.tooth_positions), "o", color=BLUE, ms=3, label="grooves")
    axes.axhline(limit.curvature, color=RED, ls="--", lw=1, label=limit.label)
    axes.axhline(0, color=_GREY, lw=0.8, zorder=1)
