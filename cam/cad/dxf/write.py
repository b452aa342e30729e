"""Our DXF drawings, with the layers OUTLINE, HOLES and PITCH."""

import io
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

import numpy as np
from ezdxf import units as unit_codes
from ezdxf._options import options
from ezdxf.filemanagement import new

from cam.cad.dxf.document import open_drawing
from cam.cad.dxf.entities import Sketch
from profiles.base.units import MM_PER_UNIT
from profiles.curves.pitch_curve import PitchCurve
from profiles.geometry.contour import Contour
from profiles.geometry.plane import Vectors, to_vectors, to_xy
from profiles.parts.arc_fit import fit_contour
from profiles.parts.part import PartGeometry
from profiles.parts.pieces import Parallel

_PITCH_POINTS = 1999
_PITCH_ARCS = 0.00005  # mm


def write_drawing(curve: PitchCurve | None, part: PartGeometry | None, units: str = "mm", r12: bool = False) -> bytes:
    """In R2000, the oldest release with units and splines; or in R12, which has neither."""
    extent = part.outer.polyline(0.1) if part else to_vectors(curve.spline.points) if curve else np.zeros(1, complex)
    with _without_clock():
        pen = _Pen(units, r12, plot_pitch=part is None)
        if part:
            pen.polyline(part.outer, "OUTLINE")
            for contour in (part.contour if part.body.rim else None, part.shaped_bore and part.shaped_bore.contour):
                if contour:
                    pen.polyline(contour, "HOLES")
            for hole in part.round_holes:
                pen.circle(hole.centre, hole.diameter / 2, "HOLES")
        if curve:
            pen.pitch_curve(curve)
        return pen.finished(extent)


def write_cut_drawing(loops: Sequence[Contour], units: str) -> bytes:
    """Closed paths alone, in the order in which to cut them."""
    with _without_clock():
        pen = _Pen(units, r12=False, plot_pitch=False)
        for loop in loops:
            pen.polyline(loop, "OUTLINE" if loop.area > 0 else "HOLES")
        return pen.finished(np.concatenate([loop.polyline(0.1) for loop in loops]))


def read_cut_layers(data: bytes, units: str) -> list[Contour]:
    """Each entity of a drawing that we wrote, but for its pitch curve."""
    strokes = Sketch(open_drawing(data), None).read().strokes
    return [
        Contour(s.vertices[:-1] * MM_PER_UNIT[units], s.vertices[1:] * MM_PER_UNIT[units], s.bulges) for s in strokes
    ]


def read_pitch_points(data: bytes, units: str) -> Vectors:
    """Points along the layer PITCH of a drawing that we wrote."""
    sketch = Sketch(open_drawing(data), {"PITCH"}).read()
    if sketch.curves:
        (curve,) = sketch.curves
        return curve.point(np.linspace(curve.breaks[0], curve.breaks[-1], _PITCH_POINTS)) * MM_PER_UNIT[units]
    arcs = sketch.strokes[0].segments
    return arcs.point(*arcs.sample(arcs.length.sum() / _PITCH_POINTS)) * MM_PER_UNIT[units]


class _Pen:
    def __init__(self, units: str, r12: bool, plot_pitch: bool) -> None:
        code = unit_codes.IN if units == "in" else unit_codes.MM
        self._drawing = new("R12", units=0) if r12 else new("R2000", units=code)
        for layer, colour in (("OUTLINE", 7), ("HOLES", 5), ("PITCH", 1)):
            self._drawing.layers.add(layer, color=colour, plot=layer != "PITCH" or plot_pitch)
        self._space, self.unit, self._r12 = self._drawing.modelspace(), MM_PER_UNIT[units], r12

    def finished(self, extent: Vectors) -> bytes:
        drawing, corners = self._drawing, to_xy(extent / self.unit)
        low, high = corners.min(axis=0), corners.max(axis=0)
        drawing.set_modelspace_vport(1.2 * float(max(high - low)), ((low + high) / 2).tolist())
        # ezdxf registers these while writing, in the order of a set, which differs between runs.
        for name in sorted(drawing.entitydb.dxf_types_in_use()):
            drawing.classes.add_class(name)
        text = io.StringIO()
        drawing.write(text)
        return drawing.encode(text.getvalue())

    def circle(self, centre: complex, radius: float, layer: str) -> None:
        self._space.add_circle(to_xy(centre / self.unit).tolist(), radius / self.unit, dxfattribs={"layer": layer})

    def polyline(self, contour: Contour, layer: str) -> None:
        rows = np.column_stack([to_xy(contour.start / self.unit), np.zeros((len(contour), 2)), contour.bulge])
        if self._r12:
            self._space.add_polyline2d(rows[:, [0, 1, 4]].tolist(), "xyb", close=True, dxfattribs={"layer": layer})
        else:  # ezdxf would append the vertices one at a time, copying all the rest for each
            self._space.add_lwpolyline([], close=True, dxfattribs={"layer": layer}).lwpoints.values = rows

    def pitch_curve(self, curve: PitchCurve) -> None:
        if curve.circle:
            self.circle(*curve.circle, "PITCH")
        elif self._r12:
            marks = curve.spline.arc_length(curve.spline.knots[:: len(curve.spline.points) // 16 + 1])
            ends = np.append(marks[marks < curve.length - 1e-6], curve.length)
            self.polyline(fit_contour(Parallel(curve, 0).pieces("edge", ends[:-1], ends[1:]), _PITCH_ARCS), "PITCH")
        else:
            nurbs = curve.spline.scaled(1 / self.unit).nurbs()
            attributes = {"layer": "PITCH"}
            self._space.add_open_spline(nurbs.ctrlpts, nurbs.degree, nurbs.knotvector, attributes).closed = True


@contextmanager
def _without_clock() -> Iterator[None]:
    """ezdxf's only switch for leaving out the time and random identifiers."""
    before = options.write_fixed_meta_data_for_testing
    options.write_fixed_meta_data_for_testing = True
    try:
        yield
    finally:
        options.write_fixed_meta_data_for_testing = before
