"""Reading back a DXF file that we wrote. Nothing is repaired or assumed, as it is for other people's drawings."""

import io
from typing import Any, NamedTuple

import numpy as np
from ezdxf.document import Drawing
from ezdxf.math import Matrix44

from cam.cad.dxf.entities import ArcChain, SmoothCurve, read_entity
from cam.cad.dxf.units import stated_units
from profiles.base.errors import PitchlineError
from profiles.base.units import MM_PER_UNIT
from profiles.geometry.contour import Contour
from profiles.geometry.plane import Vectors

_R12 = "AC1009"
_R2000 = "AC1015"
_CLOSED_KINDS = "CIRCLE", "LWPOLYLINE", "POLYLINE", "SPLINE"
_PITCH_POINTS = 2000  # at least, along a pitch curve
_POINTS_PER_SPAN = 4  # at least, so that no control point or arc goes unseen


class DrawnLayers(NamedTuple):
    """What a drawing holds, in mm and in its order.

    `contours` are those to cut, each with the name of its layer. `pitch_curves` are points along each entity of PITCH.
    """

    contours: list[tuple[str, Contour]]
    pitch_curves: list[Vectors]


def read_layers(data: bytes, units: str, r12: bool) -> DrawnLayers:
    """Read a drawing that must be of the wanted release, and state the wanted units.

    R12 cannot state units, so its numbers are taken to be in `units`.
    """
    drawing = _opened(data)
    if drawing.loaded_dxfversion != (_R12 if r12 else _R2000):
        raise PitchlineError(f"It is not of the release {'R12' if r12 else 'R2000'}.")
    scale = MM_PER_UNIT[units]
    stated = stated_units(drawing)
    if not r12 and (stated is None or stated.scale != scale):
        raise PitchlineError(f"It does not state that its units are {units}.")

    if any(len(layout) for layout in drawing.layouts if not layout.is_modelspace):
        raise PitchlineError("It holds something in paper space.")

    layers = DrawnLayers([], [])
    for entity in drawing.modelspace():
        _require_plain(entity, drawing)
        shape = read_entity(entity, entity.dxf.layer, Matrix44())
        if entity.dxf.layer == "PITCH":
            layers.pitch_curves.append(_points_along(shape) * scale)
        elif isinstance(shape, ArcChain):
            layers.contours.append((entity.dxf.layer, Contour.through(shape.vertices[:-1] * scale, shape.bulges)))
        else:
            raise PitchlineError(f"It holds a spline on the layer {entity.dxf.layer}.")
    return layers


def _opened(data: bytes) -> Any:
    if data.split()[-4:] != [b"0", b"ENDSEC", b"0", b"EOF"]:
        raise PitchlineError("It is cut short.")
    try:
        drawing = Drawing.read(io.StringIO(data.decode()))
        drawing.modelspace()
    except Exception:  # a damaged file raises errors of many kinds
        raise PitchlineError("It is no well-formed DXF file.") from None
    return drawing


def _require_plain(entity: Any, drawing: Any) -> None:
    """Refuse an entity unless it is a closed curve that is shown on one of our layers."""
    kind = entity.dxftype()
    if kind not in _CLOSED_KINDS:
        raise PitchlineError(f"It holds a {kind}.")
    name = entity.dxf.layer
    if name not in ("OUTLINE", "HOLES", "PITCH") or name not in drawing.layers:
        raise PitchlineError(f"It holds a {kind} on the unknown layer {name!r}.")
    layer = drawing.layers.get(name)
    if entity.dxf.invisible or layer.is_off() or layer.is_frozen():
        raise PitchlineError(f"A {kind} on the layer {name} is hidden.")
    if not _is_closed(entity):
        raise PitchlineError(f"A {kind} on the layer {name} is not closed.")
    if not _is_thin_and_flat(entity):
        raise PitchlineError(f"A {kind} on the layer {name} has a width or a thickness, or does not lie at z = 0.")


def _is_thin_and_flat(entity: Any) -> bool:
    kind = entity.dxftype()
    if kind == "SPLINE":
        return not any(point[2] for point in entity.control_points)
    if kind == "CIRCLE":
        return not (entity.dxf.thickness or entity.dxf.center.z)
    if kind == "LWPOLYLINE":
        return not (entity.dxf.thickness or entity.has_width or entity.dxf.elevation)
    heights = [point.z for point in (entity.dxf.elevation, *entity.points())]
    return not (entity.dxf.thickness or entity.has_width or any(heights))


def _is_closed(entity: Any) -> bool:
    if entity.dxftype() == "CIRCLE":
        return entity.dxf.radius > 0
    if entity.dxftype() == "SPLINE":
        return entity.closed and _is_clamped(entity)
    return entity.is_closed and len(entity) > 1


def _is_clamped(spline: Any) -> bool:
    """Whether a spline runs from its first knot to its last. Programs differ on where any other starts and ends."""
    knots = list(spline.knots)
    order = spline.dxf.degree + 1
    return len(set(knots[:order])) == len(set(knots[-order:])) == 1


def _points_along(shape: ArcChain | SmoothCurve) -> Vectors:
    if isinstance(shape, ArcChain):
        arcs = shape.segments
        step = np.minimum(arcs.length.sum() / _PITCH_POINTS, arcs.length / _POINTS_PER_SPAN)
        return arcs.point(*arcs.sample(step))
    spans = len(shape.breaks) - 1
    steps_per_span = max(_POINTS_PER_SPAN, _PITCH_POINTS // spans + 1)
    span_numbers = np.linspace(0, spans, spans * steps_per_span + 1)
    return shape.point(np.interp(span_numbers, np.arange(spans + 1), shape.breaks))
