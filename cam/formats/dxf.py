"""DXF drawings, with the layers OUTLINE, HOLES and PITCH."""

import io
from collections.abc import Iterator
from contextlib import contextmanager

import ezdxf.recover
import numpy as np
from ezdxf import units
from ezdxf._options import options
from ezdxf.entities.lwpolyline import LWPolyline
from ezdxf.entities.spline import Spline
from ezdxf.filemanagement import new
from ezdxf.layouts.layout import Modelspace
from scipy.interpolate import BSpline

from cam.formats.points import MM_PER_UNIT
from profiles.contour import Contour
from profiles.curves.pitch_curve import PitchCurve
from profiles.errors import PitchlineError
from profiles.part import Part
from profiles.plane import Vectors, checked_points, edges, to_vectors, to_xy

_UNITS = {units.MM: "mm", units.IN: "in"}
_PITCH_POINTS = 1999


def write_dxf(part: Part) -> bytes:
    return write_drawing(part.pitch_curve, part)


def write_drawing(curve: PitchCurve, part: Part | None = None) -> bytes:
    """The pitch curve, with the part's outline and holes if it has teeth yet."""
    with _without_clock():
        drawing = new("R2010", units=units.MM)
        for layer, colour in (("OUTLINE", 7), ("HOLES", 5), ("PITCH", 1)):
            drawing.layers.add(layer, color=colour, plot=layer != "PITCH" or part is None)
        space = drawing.modelspace()
        if part:
            for layer, contour in [("OUTLINE", part.outer), *[("HOLES", part.contour)] * bool(part.body.rim)]:
                # ezdxf would append the vertices one at a time, copying all the rest for each.
                vertices = np.column_stack([to_xy(contour.start), np.zeros((len(contour), 2)), contour.bulge])
                space.add_lwpolyline([], close=True, dxfattribs={"layer": layer}).lwpoints.values = vertices
            for centre, diameter in part.round_holes:
                space.add_circle((centre.real, centre.imag), diameter / 2, dxfattribs={"layer": "HOLES"})
        _add_pitch_curve(space, curve)
        low, high = curve.spline.points.min(axis=0), curve.spline.points.max(axis=0)
        drawing.set_modelspace_vport(1.2 * float(max(high - low)), ((low + high) / 2).tolist())
        # ezdxf registers these while writing, in the order of a set, which differs between runs.
        for name in sorted(drawing.entitydb.dxf_types_in_use()):
            drawing.classes.add_class(name)
        text = io.StringIO()
        drawing.write(text)
    return drawing.encode(text.getvalue())


def read_outline(data: bytes, assumed_units: str | None = None) -> Contour:
    """The closed polyline on the layer OUTLINE, counter-clockwise and in mm; or of a ring, its teeth, clockwise."""
    try:
        drawing, _ = ezdxf.recover.read(io.BytesIO(data))
        entities, holes = (
            [entity for entity in drawing.modelspace() if entity.dxf.get("layer", "").upper() == layer]
            for layer in ("OUTLINE", "HOLES")
        )
    except Exception:  # a damaged file raises errors of many kinds
        raise PitchlineError("it is not a readable DXF file. Export it again as ASCII DXF.") from None
    if len(entities) != 1 or not isinstance(polyline := entities[0], LWPolyline) or not polyline.closed:
        raise PitchlineError(
            "the layer OUTLINE does not hold exactly one closed polyline. Join the outline into one, on that layer."
        )
    unit = _UNITS.get(drawing.units, assumed_units)
    if unit is None:
        raise PitchlineError("it is marked as neither mm nor inches. Say which with --units.")
    outline = _contour(polyline, MM_PER_UNIT[unit])
    teeth = [hole for hole in holes if isinstance(hole, LWPolyline) and hole.closed]
    if len(teeth) == 1 and np.array_equal(outline.bulge, [1, 1]):
        return _contour(teeth[0], MM_PER_UNIT[unit]).reversed()
    return outline


def _contour(polyline: LWPolyline, scale: float) -> Contour:
    facing = polyline.dxf.extrusion.normalize().z
    rows = np.array(polyline.get_points("xyb")).reshape(-1, 3)
    # Seen from below, a polyline's own x axis and sense of turning are reversed.
    vertices, bulges = checked_points(rows[:, :2] * [facing, 1], 2) * scale, rows[:, 2] * facing
    distinct = np.abs(edges(vertices)) > 1e-9
    contour = Contour.through(vertices[distinct], bulges[distinct])
    if abs(facing) < 1 - 1e-12 or not np.all(np.abs(bulges) < 1e6) or not abs(contour.area) > 1e-6:
        raise PitchlineError(
            f"the polyline on the layer {polyline.dxf.layer} encloses no area in the XY plane. Redraw it there."
        )
    return contour if contour.area > 0 else contour.reversed()


def read_pitch_points(data: bytes) -> Vectors:
    """Points along the layer PITCH of a drawing that we wrote."""
    (entity,) = ezdxf.recover.read(io.BytesIO(data))[0].modelspace().query('*[layer=="PITCH"]')
    if isinstance(entity, Spline):
        spline = BSpline(entity.knots, np.array(entity.control_points)[:, :2], entity.dxf.degree)
        return to_vectors(spline(np.linspace(entity.knots[0], entity.knots[-1], _PITCH_POINTS)))
    turn = np.exp(2j * np.pi * np.arange(_PITCH_POINTS) / _PITCH_POINTS)
    return complex(entity.dxf.center.x, entity.dxf.center.y) + entity.dxf.radius * turn


def _add_pitch_curve(space: Modelspace, curve: PitchCurve) -> None:
    if curve.circle:
        centre, radius = curve.circle
        space.add_circle((centre.real, centre.imag), radius, dxfattribs={"layer": "PITCH"})
    else:
        nurbs = curve.spline.nurbs()
        spline = space.add_open_spline(nurbs.ctrlpts, nurbs.degree, nurbs.knotvector, dxfattribs={"layer": "PITCH"})
        spline.closed = True


@contextmanager
def _without_clock() -> Iterator[None]:
    """ezdxf's only switch for leaving out the time and random identifiers."""
    before = options.write_fixed_meta_data_for_testing
    options.write_fixed_meta_data_for_testing = True
    try:
        yield
    finally:
        options.write_fixed_meta_data_for_testing = before
