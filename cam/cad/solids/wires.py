"""Loops of exact curves as wires of the CAD kernel. Lengths are in mm."""

import math

from cam.cad.solids.edges import Loop, LoopEdge, WholeCircle
from cam.cad.solids.kernel import OCP, Shape, finished
from profiles.parts.spline_fit import DEGREE, Spline

_gp = OCP.gp
_builders = OCP.BRepBuilderAPI


def make_wire(loop: Loop, z: float) -> Shape:
    """A closed wire at the level `z`, with one edge for each of the loop's."""
    if isinstance(loop, WholeCircle):
        return _circle_wire(loop, z)
    builder = OCP.BRep.BRep_Builder()
    wire = OCP.TopoDS.TopoDS_Wire()
    builder.MakeWire(wire)
    vertices = [_vertex(edge.start, z) for edge in loop]
    for edge, start, end in zip(loop, vertices, [*vertices[1:], vertices[0]], strict=True):
        curve = _curve(edge, z)
        maker = _builders.BRepBuilderAPI_MakeEdge(curve, start, end, curve.FirstParameter(), curve.LastParameter())
        builder.Add(wire, finished(maker, "make an edge").Edge())
    wire.Closed(True)
    return wire


def make_point(at: complex, z: float) -> Shape:
    """The kernel's point for x + iy at the level `z`."""
    return _gp.gp_Pnt(at.real, at.imag, z)


def _vertex(at: complex, z: float) -> Shape:
    return finished(_builders.BRepBuilderAPI_MakeVertex(make_point(at, z)), "make a vertex").Vertex()


def _circle_wire(circle: WholeCircle, z: float) -> Shape:
    axis = _gp.gp_Dir(0, 0, 1 if circle.counter_clockwise else -1)
    frame = _gp.gp_Ax2(make_point(circle.centre, z), axis, _gp.gp_Dir(1, 0, 0))
    edge = finished(_builders.BRepBuilderAPI_MakeEdge(_gp.gp_Circ(frame, circle.radius)), "make an edge").Edge()
    return finished(_builders.BRepBuilderAPI_MakeWire(edge), "close a circle").Wire()


def _curve(edge: LoopEdge, z: float) -> Shape:
    if edge.spline:
        return _spline(edge.spline, z)
    if edge.bulge:
        return _arc(edge, z)
    maker = OCP.GC.GC_MakeSegment(make_point(edge.start, z), make_point(edge.end, z))
    return finished(maker, "make a line").Value()


def _arc(edge: LoopEdge, z: float) -> Shape:
    chord = edge.end - edge.start
    centre = (edge.start + edge.end) / 2 + 0.25j * chord * (1 / edge.bulge - edge.bulge)
    arm = edge.start - centre
    axis = _gp.gp_Dir(0, 0, 1 if edge.bulge > 0 else -1)
    frame = _gp.gp_Ax2(make_point(centre, z), axis, _gp.gp_Dir(arm.real, arm.imag, 0))
    sweep = 4 * math.atan(abs(edge.bulge))
    return OCP.Geom.Geom_TrimmedCurve(OCP.Geom.Geom_Circle(frame, abs(arm)), 0, sweep)


def _spline(spline: Spline, z: float) -> Shape:
    poles = OCP.TColgp.TColgp_Array1OfPnt(1, len(spline.poles))
    for number, pole in enumerate(spline.poles.tolist(), start=1):
        poles.SetValue(number, make_point(pole, z))
    knots = OCP.TColStd.TColStd_Array1OfReal(0, spline.spans)
    multiplicities = OCP.TColStd.TColStd_Array1OfInteger(0, spline.spans)
    for knot in range(spline.spans + 1):
        knots.SetValue(knot, knot / spline.spans)
        multiplicities.SetValue(knot, 1 if 0 < knot < spline.spans else DEGREE + 1)
    return OCP.Geom.Geom_BSplineCurve(poles, knots, multiplicities, DEGREE)
