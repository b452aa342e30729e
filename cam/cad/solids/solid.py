"""A part as a solid of the CAD kernel, with one face for each piece of its outline."""

import math

from cam.cad.solids.edges import Circle, Edge, Loop, chain_loop, hole_loops, part_loops
from cam.cad.solids.kernel import OCP, Shape, members
from profiles.base.errors import PitchlineError
from profiles.drives.belt_solid import Band
from profiles.parts.flanges import edge_pieces
from profiles.parts.part import Flanges, PartGeometry
from profiles.parts.spline_fit import DEGREE

_gp, _build = OCP.gp, OCP.BRepBuilderAPI


def make_solid(part: PartGeometry) -> Shape:
    if part.is_flat:
        return _prism(part_loops(part), 0, part.body.width)
    bottom, shoulder, top = part.levels
    layers = [_prism([chain_loop(part.outline)], 0, part.body.width)]
    if flanges := part.fused_flanges:
        layers += _flanges(part, flanges)
    tools = [_prism([_reversed(loop)], bottom - 1, top + 1) for loop in hole_loops(part)]
    if hub := part.hub:
        layers.append(_prism([Circle(0j, hub.diameter / 2, True)], bottom, shoulder))
        for direction in hub.directions:
            along = _gp.gp_Dir(direction.real, direction.imag, 0)
            axis = _gp.gp_Ax2(_point(0j, part.screw_level), along, _gp.gp_Dir(0, 0, 1))
            tools.append(OCP.BRepPrimAPI.BRepPrimAPI_MakeCylinder(axis, hub.drill / 2, hub.diameter).Shape())
    whole = _boolean(OCP.BRepAlgoAPI.BRepAlgoAPI_Fuse(), layers[0], layers[1:])
    solids = list(members(_boolean(OCP.BRepAlgoAPI.BRepAlgoAPI_Cut(), whole, tools) if tools else whole, "Solid"))
    if len(solids) != 1:
        raise PitchlineError(f"the body of {part.name} does not come out as one solid. Change a size slightly.")
    return solids[0]


def make_band(band: Band) -> Shape:
    inside = chain_loop(band.inside)
    loops = [chain_loop(band.outside), _reversed(inside)]
    return _prism([_reversed(loop) for loop in loops] if band.clockwise else loops, 0, band.width)


def _flanges(part: PartGeometry, flanges: Flanges) -> list[Shape]:
    """Each is a flare from the teeth's face outwards, and a plate."""
    shoulder, edge = (chain_loop(edge_pieces(part, reach)) for reach in (flanges.shoulder, flanges.reach))
    solids = []
    for face, outwards in ((0.0, -1), (part.body.width, 1)):
        knee, back = face + outwards * flanges.flare, face + outwards * flanges.thickness
        loft = OCP.BRepOffsetAPI.BRepOffsetAPI_ThruSections(True, True)
        loft.CheckCompatibility(False)
        loft.AddWire(_wire(shoulder, face))
        loft.AddWire(_wire(edge, knee))
        solids += [loft.Shape(), _prism([edge], min(knee, back), max(knee, back))]
    return solids


def _boolean(operation: Shape, shape: Shape, tools: list[Shape]) -> Shape:
    lists = OCP.TopTools.TopTools_ListOfShape(), OCP.TopTools.TopTools_ListOfShape()
    lists[0].Append(shape)
    for tool in tools:
        lists[1].Append(tool)
    operation.SetArguments(lists[0])
    operation.SetTools(lists[1])
    if isinstance(operation, OCP.BRepAlgoAPI.BRepAlgoAPI_Fuse):
        operation.SetGlue(OCP.BOPAlgo.BOPAlgo_GlueShift)  # the layers only touch, so no faces need intersecting
    operation.SetUseOBB(True)
    operation.SetToFillHistory(False)
    operation.Build()
    return operation.Shape()


def _prism(loops: list[Loop], bottom: float, top: float) -> Shape:
    plane = _gp.gp_Pln(_point(0j, bottom), _gp.gp_Dir(0, 0, 1))
    face = _build.BRepBuilderAPI_MakeFace(plane, _wire(loops[0], bottom), False)
    for loop in loops[1:]:
        face.Add(_wire(loop, bottom))
    return OCP.BRepPrimAPI.BRepPrimAPI_MakePrism(face.Face(), _gp.gp_Vec(0, 0, top - bottom)).Shape()


def _reversed(loop: Loop) -> Loop:
    if isinstance(loop, Circle):
        return loop._replace(counter_clockwise=not loop.counter_clockwise)
    return [
        Edge(end, start, -bulge, spline and spline._replace(poles=spline.poles[::-1]))
        for start, end, bulge, spline in reversed(loop)
    ]


def _wire(loop: Loop, z: float) -> Shape:
    if isinstance(loop, Circle):
        up = _gp.gp_Dir(0, 0, 1 if loop.counter_clockwise else -1)
        circle = _gp.gp_Circ(_gp.gp_Ax2(_point(loop.centre, z), up, _gp.gp_Dir(1, 0, 0)), loop.radius)
        return _build.BRepBuilderAPI_MakeWire(_build.BRepBuilderAPI_MakeEdge(circle).Edge()).Wire()
    builder, wire = OCP.BRep.BRep_Builder(), OCP.TopoDS.TopoDS_Wire()
    builder.MakeWire(wire)
    vertices = [_build.BRepBuilderAPI_MakeVertex(_point(edge.start, z)).Vertex() for edge in loop]
    for edge, *ends in zip(loop, vertices, [*vertices[1:], vertices[0]], strict=True):
        curve = _curve(edge, z)
        builder.Add(
            wire, _build.BRepBuilderAPI_MakeEdge(curve, *ends, curve.FirstParameter(), curve.LastParameter()).Edge()
        )
    wire.Closed(True)
    return wire


def _curve(edge: Edge, z: float) -> Shape:
    start, end = _point(edge.start, z), _point(edge.end, z)
    if edge.spline is None and not edge.bulge:
        return OCP.GC.GC_MakeSegment(start, end).Value()
    if edge.spline is None:
        chord = edge.end - edge.start
        centre = (edge.start + edge.end) / 2 + 0.25j * chord * (1 / edge.bulge - edge.bulge)
        arm, up = edge.start - centre, _gp.gp_Dir(0, 0, 1 if edge.bulge > 0 else -1)
        frame = _gp.gp_Ax2(_point(centre, z), up, _gp.gp_Dir(arm.real, arm.imag, 0))
        return OCP.Geom.Geom_TrimmedCurve(OCP.Geom.Geom_Circle(frame, abs(arm)), 0, 4 * math.atan(abs(edge.bulge)))
    spans, poles = edge.spline.spans, OCP.TColgp.TColgp_Array1OfPnt(1, len(edge.spline.poles))
    knots, repeats = OCP.TColStd.TColStd_Array1OfReal(0, spans), OCP.TColStd.TColStd_Array1OfInteger(0, spans)
    for k, pole in enumerate(edge.spline.poles.tolist(), start=1):
        poles.SetValue(k, _point(pole, z))
    for k in range(spans + 1):
        knots.SetValue(k, k / spans)
        repeats.SetValue(k, 1 if 0 < k < spans else DEGREE + 1)
    return OCP.Geom.Geom_BSplineCurve(poles, knots, repeats, DEGREE)


def _point(at: complex, z: float) -> Shape:
    return _gp.gp_Pnt(at.real, at.imag, z)
