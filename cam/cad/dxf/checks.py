"""The proof of a DXF file: in the wanted units, it holds each wanted contour on its layer, and nothing else."""

import numpy as np

from cam.cad.checks import check_drawn_contours, part_contours, worst
from cam.cad.dxf.read_back import read_layers
from profiles.base.checks import Check, at_most
from profiles.base.error_budget import PITCH_LIMIT
from profiles.base.errors import PitchlineError
from profiles.curves.pitch_curve import PitchCurve
from profiles.geometry.contour import Contour
from profiles.geometry.plane import Vectors, at_polar
from profiles.parts.part import PartGeometry


def check_drawing(
    data: bytes, curve: PitchCurve | None, part: PartGeometry | None, units: str = "mm", r12: bool = False
) -> tuple[Check, ...]:
    """Judge the bytes of a drawing that should show a pitch curve, a part, or both."""
    layers = read_layers(data, units, r12)
    checks = []
    if part:
        checks.append(_check_part(layers.contours, part))
    elif layers.contours:
        raise PitchlineError("It holds a contour besides the pitch curve.", where=layers.contours[0][1].start[0])

    wanted_curves = 1 if curve else 0
    if len(layers.pitch_curves) != wanted_curves:
        raise PitchlineError(f"It holds {len(layers.pitch_curves)} pitch curves instead of {wanted_curves}.")
    if curve:
        checks.append(_check_pitch_curve(layers.pitch_curves[0], curve))
    return tuple(checks)


def _check_part(drawn: list[tuple[str, Contour]], part: PartGeometry) -> Check:
    outer, *holes = part_contours(part)
    drawn_outlines = [contour for layer, contour in drawn if layer == "OUTLINE"]
    drawn_holes = [contour for layer, contour in drawn if layer == "HOLES"]
    checks = [check_drawn_contours(drawn_outlines, [outer])]
    if holes:
        checks.append(check_drawn_contours(drawn_holes, holes))
    elif drawn_holes:
        where = drawn_holes[0].start[0]
        raise PitchlineError(f"It has a hole at {at_polar(where)}, and the part has none.", where=where)
    return worst(checks)


def _check_pitch_curve(points: Vectors, curve: PitchCurve) -> Check:
    """`points` follow the drawn curve closely, from its start to its end."""
    spline = curve.spline
    parameters = spline.project(points)
    distances = np.abs(spline.derivative(parameters) - points)
    farthest = distances.argmax()
    problem = f"It is {distances[farthest]:.5f} mm off the pitch curve near {at_polar(points[farthest])}."
    check = at_most(
        "pitch curve error", distances[farthest], PITCH_LIMIT, problem, code="pitch-curve-error", where=points[farthest]
    )
    if check.status == "fail":
        return check

    period = spline.knots[-1]
    travel = np.abs(np.diff(np.unwrap(parameters, period=period))).sum()
    shortfall = abs(travel / period - 1) * curve.length
    if not shortfall <= PITCH_LIMIT:
        raise PitchlineError("It does not run once round the pitch curve.", where=points[-1])
    return check
