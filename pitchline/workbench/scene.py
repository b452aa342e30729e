"""A design as the page draws it. Points are [x, y] in mm; paths are SVG, whose y points down."""

import math
from collections.abc import Iterable

import numpy as np

from cam.cad.svg import path_data, polyline_data
from pitchline.graphics.pictures import slabs, without_repeats
from pitchline.jobs.loading import Design
from pitchline.mechanisms.base.scene import Json, MotionView, points, traced
from pitchline.output.quantities import quantity
from pitchline.parts.part import Part
from profiles.base.checks import Check
from profiles.base.errors import PitchlineError
from profiles.curves.pitch_curve import PitchCurve
from profiles.parts.flanges import loose_flanges

_SOLID_ACCURACY = 0.02  # mm, of the outlines in the 3D view
_REACH_ACCURACY = 0.1  # mm, of the outline by which the view is fitted
_REACH_POINTS = 90  # likewise, round a bare pitch curve


def scene(design: Design) -> Json:
    """All that the step Design shows: each wheel, the motion, plots, figures, checks and notes."""
    view = MotionView(film=None, plots=[], facts=[])
    wheels = []
    if mechanism := design.mechanism:
        view = mechanism.motion_view()
        for name, curve in mechanism.curves.items():
            wheels.append(_wheel(name, mechanism.centres[name], curve, mechanism.parts.get(name)))
    return {
        **view,
        "name": design.name,
        "wheels": wheels,
        "parts": list(design.parts),
        "checks": shown_checks(design.checks),
        "notes": design.notes,
    }


def located(finding: Check | PitchlineError) -> Json:
    """The `part`, the `place` and the driver `angle` in degrees of a check or a refusal, each None if it is unknown."""
    where = finding.where
    angle = finding.driver_angle
    return {
        "part": finding.part,
        "place": None if where is None else [where.real, where.imag],
        "angle": None if angle is None else math.degrees(angle),
    }


def shown_checks(checks: Iterable[Check]) -> list[Json]:
    """The checks as the page lists them, with their figures as text."""
    return [
        {
            "name": check.name,
            "status": check.status,
            "message": check.message,
            "value": quantity(check.value, check.unit),
            "limit": quantity(check.limit, check.unit),
            **located(check),
        }
        for check in checks
    ]


def _wheel(name: str, centre: tuple[float, float], curve: PitchCurve, part: Part | None) -> Json:
    wheel = {"name": name, "centre": centre, "pitch": polyline_data(traced(curve)) + "Z"}
    if part is None:
        edge = curve.spline.derivative(curve.spline.subdivided(_REACH_POINTS))
        return wheel | {"reach": float(np.abs(edge).max()), "outline": None, "teeth": [], "slabs": []}
    return wheel | {
        "reach": float(np.abs(part.outer.polyline(_REACH_ACCURACY)).max()),
        "outline": "".join(path_data(edge) + "Z" for edge in (part.contour, *part.other_edges)),
        "teeth": points(curve.frame(part.tooth_positions)[0]) if part.teeth else [],
        "slabs": _solid(part),
    }


def _solid(part: Part) -> list[Json]:
    """The part for the 3D view, as slabs: each has its `rings`, the outer one first, and its range of `z`."""
    inner_edges = [edge for edge in (part.contour, *part.other_edges) if edge is not part.outer and edge.area < 0]
    holes = [without_repeats(edge.polyline(_SOLID_ACCURACY)) for edge in inner_edges]
    layers = slabs(part, _SOLID_ACCURACY)
    for flange, level in loose_flanges(part):
        layers.append((flange.outer.polyline(_SOLID_ACCURACY), level, level + flange.body.width))
    solid = []
    for outline, low, high in layers:
        within_outline = [hole for hole in holes if np.abs(hole).max() < np.abs(outline).max()]
        solid.append({"rings": [points(without_repeats(outline)), *map(points, within_outline)], "z": [low, high]})
    return solid
