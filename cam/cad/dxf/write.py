"""Our DXF drawings, with the layers OUTLINE, HOLES and PITCH."""

import io
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

import numpy as np
from ezdxf import units as unit_codes
from ezdxf._options import options
from ezdxf.document import Drawing
from ezdxf.filemanagement import new

from cam.cad.checks import proving, require_same_paths
from cam.cad.dxf.read_back import read_layers
from profiles.base.errors import PitchlineError
from profiles.base.units import MM_PER_UNIT
from profiles.curves.pitch_curve import PitchCurve
from profiles.geometry.contour import Contour
from profiles.geometry.plane import Vectors, to_vectors, to_xy
from profiles.parts.arc_fit import fit_contour
from profiles.parts.part import PartGeometry
from profiles.parts.pieces import Parallel

_LAYER_COLOURS = {"OUTLINE": 7, "HOLES": 5, "PITCH": 1}  # AutoCAD's numbers for black or white, blue, and red
_EXTENT_ACCURACY = 0.001  # mm; of the points that the extents and the view must hold
_VIEW_SIZE = 1.2  # times the drawing's size
_PITCH_ARC_ACCURACY = 0.00005  # mm; half of what the proof allows a pitch curve
_PITCH_STRETCHES = 16  # R12's pitch curve is fitted with arcs in about so many stretches
_SHORTEST_STRETCH = 1e-6  # mm


def write_drawing(curve: PitchCurve | None, part: PartGeometry | None, units: str = "mm", r12: bool = False) -> bytes:
    """A drawing of a pitch curve, a part, or both.

    It is in R2000, the oldest release with units and splines; or in R12, which has neither.
    """
    with _without_clock():
        writer = _DrawingWriter(units, r12, plot_pitch=part is None)
        if part:
            writer.add_part(part)
        if curve:
            writer.add_pitch_curve(curve)
        return writer.finish(_extent(curve, part))


def write_cut_drawing(loops: Sequence[Contour], units: str) -> bytes:
    """Closed paths in the order in which to cut them. The file is refused unless it reads back as those paths."""
    with _without_clock():
        writer = _DrawingWriter(units, r12=False, plot_pitch=False)
        for loop in loops:
            writer.add_polyline(loop, _layer_to_cut(loop))
        data = writer.finish(np.concatenate([loop.polyline(_EXTENT_ACCURACY) for loop in loops]))
    with proving("the DXF drawing to cut"):
        require_same_paths(read_cut_layers(data, units), loops)
    return data


def read_cut_layers(data: bytes, units: str) -> list[Contour]:
    """The closed paths of a drawing to cut, in mm and in their order. It must state `units`, and hold nothing else."""
    layers = read_layers(data, units, r12=False)
    if layers.pitch_curves:
        raise PitchlineError("It holds a pitch curve, which a cutter would follow.")
    for layer, contour in layers.contours:
        if layer != _layer_to_cut(contour):
            raise PitchlineError(f"A path on its layer {layer} runs the wrong way round.", where=contour.start[0])
    return [contour for _, contour in layers.contours]


def _layer_to_cut(path: Contour) -> str:
    return "OUTLINE" if path.area > 0 else "HOLES"


def _extent(curve: PitchCurve | None, part: PartGeometry | None) -> Vectors:
    if part:
        return part.outer.polyline(_EXTENT_ACCURACY)
    if curve:
        return to_vectors(curve.spline.points)
    return np.zeros(1, complex)


class _DrawingWriter:
    """Collects the entities of one drawing. Its methods take mm."""

    def __init__(self, units: str, r12: bool, plot_pitch: bool) -> None:
        if r12:
            self._drawing = Drawing.new("R12")  # `new` would log a warning that R12 has no units
        else:
            self._drawing = new("R2000", units=unit_codes.IN if units == "in" else unit_codes.MM)
        for layer, colour in _LAYER_COLOURS.items():
            self._drawing.layers.add(layer, color=colour, plot=layer != "PITCH" or plot_pitch)
        self._space = self._drawing.modelspace()
        self._mm_per_unit = MM_PER_UNIT[units]
        self._r12 = r12

    def finish(self, extent: Vectors) -> bytes:
        """The file, which opens with the points of `extent` in view."""
        drawing = self._drawing
        corners = to_xy(extent / self._mm_per_unit)
        low, high = corners.min(axis=0), corners.max(axis=0)
        drawing.modelspace().reset_extents((*low.tolist(), 0), (*high.tolist(), 0))
        drawing.header["$EXTMIN"], drawing.header["$EXTMAX"] = (*low.tolist(), 0), (*high.tolist(), 0)
        drawing.set_modelspace_vport(_VIEW_SIZE * float(max(high - low)), ((low + high) / 2).tolist())
        # ezdxf registers these while writing, in the order of a set, which differs between runs.
        for name in sorted(drawing.entitydb.dxf_types_in_use()):
            drawing.classes.add_class(name)
        text = io.StringIO()
        drawing.write(text)
        return drawing.encode(text.getvalue())

    def add_part(self, part: PartGeometry) -> None:
        """Draw a part's outer boundary on OUTLINE, and all its others on HOLES."""
        self.add_polyline(part.outer, "OUTLINE")
        if part.body.rim:
            self.add_polyline(part.contour, "HOLES")
        if part.shaped_bore:
            self.add_polyline(part.shaped_bore.contour, "HOLES")
        for hole in part.round_holes:
            self._add_circle(hole.centre, hole.diameter / 2, "HOLES")

    def add_polyline(self, contour: Contour, layer: str) -> None:
        """Draw a contour as one closed polyline."""
        vertices = to_xy(contour.start / self._mm_per_unit)
        if self._r12:
            rows = np.column_stack([vertices, contour.bulge])
            self._space.add_polyline2d(rows.tolist(), "xyb", close=True, dxfattribs={"layer": layer})
        else:
            polyline = self._space.add_lwpolyline([], close=True, dxfattribs={"layer": layer})
            widths = np.zeros((len(contour), 2))
            # ezdxf would append the vertices one at a time, copying all the rest for each.
            polyline.lwpoints.values = np.column_stack([vertices, widths, contour.bulge])

    def add_pitch_curve(self, curve: PitchCurve) -> None:
        """Draw a pitch curve on PITCH: as a circle, a spline, or in R12 a polyline of arcs."""
        if curve.circle:
            self._add_circle(*curve.circle, "PITCH")
        elif self._r12:
            self.add_polyline(_in_arcs(curve), "PITCH")
        else:
            nurbs = curve.spline.scaled(1 / self._mm_per_unit).nurbs()
            spline = self._space.add_open_spline(nurbs.ctrlpts, nurbs.degree, nurbs.knotvector, {"layer": "PITCH"})
            spline.closed = True

    def _add_circle(self, centre: complex, radius: float, layer: str) -> None:
        position = to_xy(centre / self._mm_per_unit).tolist()
        self._space.add_circle(position, radius / self._mm_per_unit, dxfattribs={"layer": layer})


def _in_arcs(curve: PitchCurve) -> Contour:
    knots_per_stretch = len(curve.spline.points) // _PITCH_STRETCHES + 1
    marks = curve.spline.arc_length(curve.spline.knots[::knots_per_stretch])
    ends = np.append(marks[marks < curve.length - _SHORTEST_STRETCH], curve.length)
    return fit_contour(Parallel(curve, 0).pieces("edge", ends[:-1], ends[1:]), _PITCH_ARC_ACCURACY)


@contextmanager
def _without_clock() -> Iterator[None]:
    """ezdxf's only switch for leaving out the time and random identifiers."""
    before = options.write_fixed_meta_data_for_testing
    options.write_fixed_meta_data_for_testing = True
    try:
        yield
    finally:
        options.write_fixed_meta_data_for_testing = before
