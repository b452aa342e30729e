"""Reading a flat part back from the text of its STEP file. This shares no code with the writer.

The solid must be an upright prism: a bottom and a top *cap*, and one *wall* under each edge of the top cap. A wall has
four edges: that one, the same curve in the bottom cap, and two upright *risers*. Once all that holds, the top cap's
loops and the two levels describe the whole solid.
"""

from typing import NamedTuple

from cam.cad.checks import TracedLoop
from cam.cad.step.entities import StepFile
from cam.cad.step.geometry import UP, LevelCircle, LevelLine, StepFrame, StepGeometry
from cam.cad.step.structure import EdgeUse, FaceBound, ShellFace, product_solids, shell_faces
from cam.cad.step.tracing import MEETING_TOLERANCE, CapEdge, trace_loop
from profiles.base.errors import PitchlineError
from profiles.base.units import MM_PER_UNIT

_OWN_FRAME = StepFrame(origin=(0j, 0.0), axis=UP, x_axis=(1 + 0j, 0.0))


class Prism(NamedTuple):
    """An upright prism from the level `bottom` to `top`, in mm. Its `loops` have the material on their left."""

    bottom: float
    top: float
    loops: list[TracedLoop]


def read_prism(data: bytes, units: str) -> Prism:
    """The one solid of a file in `units`. The file is refused unless that is a valid upright prism."""
    file = StepFile(data)
    solids = product_solids(file, units)
    if len(solids) != 1:
        raise PitchlineError(f"It holds {len(solids)} solids instead of one.")
    geometry = StepGeometry(file)
    if any(geometry.frame(placement) != _OWN_FRAME for placement in solids[0].placements):
        raise PitchlineError("Its solid is moved or turned.")

    caps = []
    walls = []
    for face in shell_faces(file, solids[0]):
        if file.kinds[face.surface] == "PLANE" and geometry.plane(face.surface).axis == UP:
            caps.append(face)
        else:
            walls.append(face)
    return _PrismReader(geometry, caps, walls, MM_PER_UNIT[units]).read()


class _PrismReader:
    """Walks round the top cap, and looks under each edge for its wall. Lengths are in the file's units."""

    def __init__(self, geometry: StepGeometry, caps: list[ShellFace], walls: list[ShellFace], scale: float) -> None:
        if sorted(cap.with_surface for cap in caps) != [False, True]:
            raise PitchlineError("It does not have one face that looks down and one that looks up.")
        self._geometry = geometry
        self._scale = scale
        self._bottom_cap, self._top_cap = sorted(caps, key=lambda cap: cap.with_surface)
        _, self._bottom = geometry.plane(self._bottom_cap.surface).origin
        _, self._top = geometry.plane(self._top_cap.surface).origin
        if len(walls) != sum(len(bound.edges) for bound in self._top_cap.bounds):
            raise PitchlineError("It does not have one wall for each edge of its top face.")
        self._wall_of_edge = {use.edge: wall for wall in walls for use in wall.bounds[0].edges}
        self._bottom_bound_of_edge = {use.edge: bound for bound in self._bottom_cap.bounds for use in bound.edges}

    def read(self) -> Prism:
        loops = [self._loop(bound) for bound in self._top_cap.bounds]
        return Prism(self._bottom * self._scale, self._top * self._scale, loops)

    def _loop(self, bound: FaceBound) -> TracedLoop:
        loop = trace_loop([self._edge(upper, bound.is_outer) for upper in bound.edges], self._scale)
        if bound.is_outer != (loop.area > 0):
            raise PitchlineError("It takes a hole for its outline, or its outline for a hole.", where=loop.points[0])
        return loop

    def _edge(self, upper: EdgeUse, is_outer: bool) -> CapEdge:
        """An edge of the top cap, once the wall under it is found to be right."""
        start, start_level = self._geometry.vertex(upper.start)
        end, _ = self._geometry.vertex(upper.end)  # the next edge starts there, and sees to its level
        edge = CapEdge(self._geometry.level_curve(upper.curve, self._top), start, end, upper.with_curve)
        wall, lower, riser = self._wall_under(upper)
        bottom_bound = self._bottom_bound_of_edge.get(lower.edge)

        if start_level != self._top or not self._is_riser(riser, start):
            problem = "An edge between its walls is not upright, or misses a face."
        elif bottom_bound is None or bottom_bound.is_outer != is_outer or not self._is_copy(lower, edge):
            problem = "Its bottom face differs from its top face."
        elif not self._stands_on(wall, edge, lower):
            problem = "A wall leans, misses its edges, or faces inwards."
        else:
            return edge
        raise PitchlineError(problem, where=start * self._scale)

    def _wall_under(self, upper: EdgeUse) -> tuple[ShellFace, EdgeUse, EdgeUse]:
        """The wall under an edge, its lower edge, and the riser that runs down from the upper edge's start."""
        wall = self._wall_of_edge.get(upper.edge)
        if wall is None or len(wall.bounds) != 1 or len(wall.bounds[0].edges) != 4:
            raise PitchlineError(f"It has no wall of four edges under its edge {upper.edge}.")
        uses = wall.bounds[0].edges
        at = [use.edge for use in uses].index(upper.edge)
        return wall, uses[(at + 2) % 4], uses[(at + 1) % 4]

    def _is_riser(self, riser: EdgeUse, position: complex) -> bool:
        (origin, _), direction = self._geometry.line(riser.curve)
        foot = self._geometry.vertex(riser.end)
        return origin == position and direction == UP and not riser.with_curve and foot == (position, self._bottom)

    def _is_copy(self, lower: EdgeUse, edge: CapEdge) -> bool:
        same_curve = self._geometry.level_curve(lower.curve, self._bottom) == edge.curve
        return same_curve and lower.with_curve == edge.with_curve

    def _stands_on(self, wall: ShellFace, edge: CapEdge, lower: EdgeUse) -> bool:
        """Whether a wall's surface is its edge's curve, swept upwards, and faces to the right of that edge."""
        if isinstance(edge.curve, LevelLine):
            return self._is_plane_of(wall, edge)
        # Both other surfaces have their normals to the right of their curves.
        if wall.with_surface != edge.with_curve:
            return False
        if isinstance(edge.curve, LevelCircle):
            return self._geometry.upright_cylinder(wall.surface) == edge.curve
        return self._geometry.extrusion(wall.surface) == (lower.curve, UP)

    def _is_plane_of(self, wall: ShellFace, edge: CapEdge) -> bool:
        (origin, _), (normal, rise), _ = self._geometry.plane(wall.surface)
        if rise != 0 or not wall.with_surface:
            return False
        # With the normal as the x axis, the edge must run up the y axis.
        start, end = (edge.start - origin) / normal, (edge.end - origin) / normal
        return max(abs(start.real), abs(end.real)) < MEETING_TOLERANCE and end.imag > start.imag
