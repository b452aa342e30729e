"""A part as a solid of the CAD kernel, with one face for each piece of its outline. Lengths are in mm."""

from cam.cad.solids.edges import Loop, WholeCircle, chain_loop, hole_loops, part_loops, reversed_loop
from cam.cad.solids.kernel import OCP, Shape, finished, kernel_session, members
from cam.cad.solids.wires import make_point, make_wire
from profiles.base.errors import PitchlineError, within
from profiles.drives.belt_solid import BeltBacking
from profiles.parts.flanges import edge_pieces
from profiles.parts.part import Flanges, Hub, PartGeometry

_OVERRUN = 1.0  # mm by which the tool for a hole stands out of each face, so that no faces coincide

_gp = OCP.gp


def make_solid(part: PartGeometry) -> Shape:
    """The solid of a part in its own frame, with its hub, set-screw holes and fused flanges."""
    with within(f"the solid of {part.name}", part=part.name), kernel_session():
        if part.is_flat:
            return _prism(part_loops(part), 0, part.body.width)
        body = _fused(_layers(part))
        tools = _hole_tools(part)
        if tools:
            body = _boolean(OCP.BRepAlgoAPI.BRepAlgoAPI_Cut(), body, tools, "cut the holes")
        solids = list(members(body, "Solid"))
        if len(solids) != 1:
            raise PitchlineError("it does not come out in one piece. Change a size slightly.")
        return solids[0]


def make_belt_backing(backing: BeltBacking) -> Shape:
    """The solid of a belt's backing, in the assembly's frame."""
    loops = [chain_loop(backing.outside), reversed_loop(chain_loop(backing.inside))]
    if backing.clockwise:
        loops = [reversed_loop(loop) for loop in loops]
    with within("the solid of the belt"), kernel_session():
        return _prism(loops, 0, backing.width)


def _layers(part: PartGeometry) -> list[Shape]:
    """The solids that are stacked to make the body: its teeth, flanges and hub, still without holes."""
    layers = [_prism([chain_loop(part.outline)], 0, part.body.width)]
    if part.fused_flanges:
        layers += _flanges(part, part.fused_flanges)
    if part.hub:
        bottom, hub_top, _ = part.levels
        layers.append(_prism([WholeCircle(0j, part.hub.diameter / 2, counter_clockwise=True)], bottom, hub_top))
    return layers


def _flanges(part: PartGeometry, flanges: Flanges) -> list[Shape]:
    """Each flange is a flare from the teeth's face outwards, and a plate."""
    shoulder = chain_loop(edge_pieces(part, flanges.shoulder))
    edge = chain_loop(edge_pieces(part, flanges.reach))
    solids = []
    for face, outwards in ((0.0, -1), (part.body.width, 1)):
        knee = face + outwards * flanges.flare
        back = face + outwards * flanges.thickness
        solids.append(_flare(make_wire(shoulder, face), make_wire(edge, knee)))
        solids.append(_prism([edge], min(knee, back), max(knee, back)))
    return solids


def _flare(shoulder: Shape, edge: Shape) -> Shape:
    loft = OCP.BRepOffsetAPI.BRepOffsetAPI_ThruSections(isSolid=True, ruled=True)
    loft.CheckCompatibility(False)  # the wires' edges already correspond
    loft.AddWire(shoulder)
    loft.AddWire(edge)
    return _built(loft, "flare a flange")


def _hole_tools(part: PartGeometry) -> list[Shape]:
    """The solids that are cut away for the bore, the holes and the set screws."""
    bottom, _, top = part.levels
    tools = [_prism([reversed_loop(loop)], bottom - _OVERRUN, top + _OVERRUN) for loop in hole_loops(part)]
    if part.hub:
        tools += [_screw_tool(part.hub, direction, part.screw_level) for direction in part.hub.directions]
    return tools


def _screw_tool(hub: Hub, direction: complex, level: float) -> Shape:
    along = _gp.gp_Dir(direction.real, direction.imag, 0)
    frame = _gp.gp_Ax2(make_point(0j, level), along, _gp.gp_Dir(0, 0, 1))
    cylinder = OCP.BRepPrimAPI.BRepPrimAPI_MakeCylinder(frame, hub.drill / 2, hub.diameter)
    return _built(cylinder, "make a set screw's hole")


def _fused(layers: list[Shape]) -> Shape:
    fuse = OCP.BRepAlgoAPI.BRepAlgoAPI_Fuse()
    fuse.SetGlue(OCP.BOPAlgo.BOPAlgo_GlueShift)  # the layers only touch, so no faces need intersecting
    return _boolean(fuse, layers[0], layers[1:], "join the hub or flanges to the teeth")


def _boolean(operation: Shape, shape: Shape, tools: list[Shape], action: str) -> Shape:
    operation.SetArguments(_shape_list([shape]))
    operation.SetTools(_shape_list(tools))
    operation.SetUseOBB(True)
    operation.SetToFillHistory(False)
    return _built(operation, action)


def _shape_list(shapes: list[Shape]) -> Shape:
    listed = OCP.TopTools.TopTools_ListOfShape()
    for shape in shapes:
        listed.Append(shape)
    return listed


def _prism(loops: list[Loop], bottom: float, top: float) -> Shape:
    plane = _gp.gp_Pln(make_point(0j, bottom), _gp.gp_Dir(0, 0, 1))
    face_maker = OCP.BRepBuilderAPI.BRepBuilderAPI_MakeFace(plane, make_wire(loops[0], bottom), False)
    for loop in loops[1:]:
        face_maker.Add(make_wire(loop, bottom))
    face = finished(face_maker, "make a face").Face()
    extrusion = OCP.BRepPrimAPI.BRepPrimAPI_MakePrism(face, _gp.gp_Vec(0, 0, top - bottom))
    return finished(extrusion, "extrude a face").Shape()


def _built(builder: Shape, action: str) -> Shape:
    """The shape of a builder that does not work until it is asked to."""
    builder.Build()
    return finished(builder, action).Shape()
