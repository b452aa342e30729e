"""Flanges that follow the rim."""

import math

import numpy as np

from profiles.base.errors import PitchlineError
from profiles.geometry.contour import Contour
from profiles.geometry.plane import Vectors, at_polar
from profiles.parts.features import Body, Features
from profiles.parts.part import Flanges, Hub, PartGeometry
from profiles.parts.pieces import Parallel, Piece, arc_pieces

_FLARE = math.radians(10)  # the standards allow 8 to 25°
_SHOULDER = 0.15  # of the height stays flat, so that the flare never meets a tooth
_USUAL_THICKNESS = 0.4  # of the usual height; it is then rounded to half a millimetre
_MIN_USUAL_THICKNESS = 1.0  # mm
_MIN_STRETCH = 0.1  # the edge's length per length of pitch curve; at 0 the edge folds over
_EDGE_PIECES = 24  # of an edge that is no circle or chain of arcs; each is one face of the solid


def sized_flanges(part: PartGeometry, tips: float, usual_height: float) -> Flanges:
    """The flanges that the part's features ask for, on teeth that stand `tips` (mm) outside the pitch curve."""
    features = part.body.features
    height = features.flange_height or usual_height
    usual_thickness = max(round(_USUAL_THICKNESS * usual_height * 2) / 2, _MIN_USUAL_THICKNESS)
    thickness = features.flange_thickness or usual_thickness
    _refuse_fold(part, tips + height)
    return Flanges(
        reach=tips + height,
        height=height,
        thickness=thickness,
        fused=features.flanges != "separate",
        shoulder=tips + _SHOULDER * height,
        flare=min((1 - _SHOULDER) * height * math.tan(_FLARE), thickness / 2),
    )


def edge_pieces(part: PartGeometry, reach: float) -> list[Piece]:
    """The closed curve `reach` (mm) outside the pitch curve. Any two of one part have the same number of pieces."""
    curve = part.pitch_curve
    if curve.circle:
        centre, radius = curve.circle
        return arc_pieces("edge", Contour.circle(centre, radius + reach))
    if arcs := curve.arcs:
        return arc_pieces("edge", Contour.through(arcs.start - 1j * reach * arcs.start_tangent, arcs.bulge))
    ends = np.linspace(0, curve.length, _EDGE_PIECES + 1)
    return Parallel(curve, -reach).pieces("edge", ends[:-1], ends[1:])


def edge_points(part: PartGeometry, reach: float) -> Vectors:
    """Some thousands of points along the closed curve `reach` (mm) outside the pitch curve."""
    spline = part.pitch_curve.spline
    t = spline.subdivided(4096, 2)
    velocity = spline.derivative(t, 1)
    return spline.derivative(t) - 1j * reach * velocity / np.abs(velocity)


def loose_flanges(part: PartGeometry) -> list[tuple[PartGeometry, float]]:
    """The part's separate flanges as flat parts, each with the z of its lower face. The upper one is first."""
    if part.flanges is None or part.flanges.fused:
        return []
    thickness = part.flanges.thickness
    outline = tuple(edge_pieces(part, part.flanges.reach))
    body = Body(thickness, part.body.bore, features=_shaft_features(part))
    upper = PartGeometry(f"{part.name}-flange-top", part.pitch_curve, outline, np.zeros(0), body, holes=part.holes)
    lower = upper.changed(name=f"{part.name}-flange-bottom")
    if part.hub:
        lower = _over_hub(lower, part.hub)
    return [(upper, part.body.width), (lower, -thickness)]


def _refuse_fold(part: PartGeometry, reach: float) -> None:
    spline = part.pitch_curve.spline
    t = spline.subdivided(2048, 2)
    stretch = 1 + reach * spline.curvature(t)
    if stretch.min() < _MIN_STRETCH:
        where = spline.derivative(t)[stretch.argmin()]
        raise PitchlineError(
            f"the flanges would fold over in the hollow near {at_polar(where)}. Lower `flange_height`.",
            option="flange_height",
            where=where,
        )


def _shaft_features(part: PartGeometry) -> Features:
    """The part's material and the shape of its bore, which a separate flange shares."""
    features = part.body.features
    return Features(
        bore_shape=features.bore_shape,
        flat=features.flat,
        keyway=features.keyway,
        key_angle=features.key_angle if part.shaped_bore else None,
        material=features.material,
        density=features.density,
    )


def _over_hub(flange: PartGeometry, hub: Hub) -> PartGeometry:
    """The flange, bored out to slide over the hub."""
    features = flange.body.features
    body = Body(
        flange.body.width, hub.diameter, features=Features(material=features.material, density=features.density)
    )
    holes = tuple(hole for hole in flange.holes if abs(hole.centre) > hub.diameter / 2)
    return flange.changed(body=body, holes=holes)
