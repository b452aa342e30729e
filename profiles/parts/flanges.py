"""Flanges that follow the rim."""

import math

import numpy as np

from profiles.base.errors import PitchlineError
from profiles.geometry.contour import Contour
from profiles.geometry.plane import Vectors, at_polar
from profiles.parts.features import Body, Features
from profiles.parts.part import Flanges, PartGeometry
from profiles.parts.pieces import Parallel, Piece, arc_pieces

_FLARE = math.radians(10)  # the standards allow 8 to 25°
_SHOULDER = 0.15  # of the height stays flat, so that the flare never meets a tooth
_FACES = 24


def sized_flanges(part: PartGeometry, tips: float, usual_height: float) -> Flanges:
    """For teeth that stand `tips` outside the pitch curve."""
    features, spline = part.body.features, part.pitch_curve.spline
    height = features.flange_height or usual_height
    thickness = features.flange_thickness or max(round(0.4 * usual_height * 2) / 2, 1.0)
    t = spline.subdivided(2048, 2)
    if (stretch := 1 + (tips + height) * spline.curvature(t)).min() < 0.1:
        where = at_polar(spline.derivative(t)[stretch.argmin()])
        raise PitchlineError(f"the flanges would fold over in the hollow near {where}. Lower `flange_height`.")
    flare = min((1 - _SHOULDER) * height * math.tan(_FLARE), thickness / 2)
    return Flanges(tips + height, height, thickness, features.flanges != "separate", tips + _SHOULDER * height, flare)


def edge_pieces(part: PartGeometry, reach: float) -> list[Piece]:
    """The closed curve `reach` outside the pitch curve. Two of them have the same number of pieces."""
    curve = part.pitch_curve
    if curve.circle:
        return arc_pieces("edge", Contour.circle(curve.circle[0], curve.circle[1] + reach))
    if curve.arcs:
        drawn = curve.arcs
        return arc_pieces("edge", Contour.through(drawn.start - 1j * reach * drawn.start_tangent, drawn.bulge))
    marks = np.linspace(0, curve.length, _FACES + 1)
    return Parallel(curve, -reach).pieces("edge", marks[:-1], marks[1:])


def edge_points(part: PartGeometry, reach: float) -> Vectors:
    spline = part.pitch_curve.spline
    t = spline.subdivided(4096, 2)
    velocity = spline.derivative(t, 1)
    return spline.derivative(t) - 1j * reach * velocity / np.abs(velocity)


def loose_flanges(part: PartGeometry) -> list[tuple[PartGeometry, float]]:
    """Separate flanges as flat parts, each with the z at which it lies. The lower one slides over the hub."""
    if part.flanges is None or part.flanges.fused:
        return []
    outline, thickness, features = (
        tuple(edge_pieces(part, part.flanges.reach)),
        part.flanges.thickness,
        part.body.features,
    )
    shaft = {name: getattr(features, name) for name in ("bore_shape", "flat", "keyway")}
    if part.shaped_bore:
        shaft["key_angle"] = features.key_angle
    body = Body(
        thickness, part.body.bore, features=Features(**shaft, material=features.material, density=features.density)
    )
    upper = PartGeometry(f"{part.name}-flange-top", part.pitch_curve, outline, np.zeros(0), body, holes=part.holes)
    lower = upper.changed(name=f"{part.name}-flange-bottom")
    if hub := part.hub:
        body = Body(thickness, hub.diameter, features=Features(material=features.material, density=features.density))
        lower = lower.changed(body=body, holes=tuple(h for h in part.holes if abs(h.centre) > hub.diameter / 2))
    return [(upper, part.body.width), (lower, -thickness)]
