"""What a program is to cut: one of our parts, or the shapes of anyone's drawing."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
import shapely

from cam.setup.left_out import AsDrawn
from profiles.base.checks import Check
from profiles.base.errors import PitchlineError
from profiles.geometry.containment import Containment, polygon_of
from profiles.geometry.contour import Contour
from profiles.geometry.plane import at_xy, to_xy
from profiles.geometry.region import Region
from profiles.geometry.segments import Segments
from profiles.parts.part import Hole, PartGeometry

_ROUND_WITHIN = 0.0005  # mm by which the radius of a round hole may vary
_BOX_ACCURACY = 0.0001  # mm
_MOST_BORE_EDGES = 48  # a hole of more segments has teeth, and a washer cannot sit on those
_SMALLEST_BORE = 3.0  # mm; a thinner screw does not hold a part down
_MAIN_ARC_SHARE = 0.45  # of a contour's length; a circle that is drawn as two halves has it


class Shape(NamedTuple):
    """One flat part: a counter-clockwise contour, its clockwise holes, and any lines that are engraved on it.

    `host` is the hole of another part that it lies in, if it does.
    """

    outer: Contour
    holes: tuple[Contour, ...]
    engravings: tuple[Segments, ...] = ()
    host: Contour | None = None

    @property
    def area(self) -> float:
        """Its area in mm², without its holes."""
        return self.outer.area + sum(hole.area for hole in self.holes)

    @property
    def perimeter(self) -> float:
        """The length of all its edges, in mm."""
        return float(sum(edge.length.sum() for edge in (self.outer, *self.holes)))


@dataclass(frozen=True, eq=False)
class Workpiece:
    """Shapes that are cut right through stock `depth` mm thick.

    `exact` maps a contour to a finer one to judge the cut against, where there is one. The `marks` are holes that may
    be punched instead. `hub` is the diameter of a hub under the stock, which holds the part already, or else 0.

    A drawing's workpiece has the `checks` of its reading, and shows it `as_drawn`. `shifts` say how each shape was
    moved from there, by its index before.
    """

    name: str
    shapes: tuple[Shape, ...]
    depth: float
    exact: dict[Contour, Contour]
    notes: tuple[str, ...] = ()
    marks: tuple[Contour, ...] = ()
    hub: float = 0.0
    checks: tuple[Check, ...] = ()
    as_drawn: AsDrawn | None = None
    shifts: tuple[tuple[int, complex], ...] = ()

    @classmethod
    def of(cls, part: PartGeometry) -> "Workpiece":
        """The workpiece for one of our parts. A hub, and the holes that go through it, are left to a lathe."""
        if part.fused_flanges:
            raise PitchlineError(
                'a cut along the teeth would go through fused flanges. Use flanges = "separate".', option="flanges"
            )
        hub = 0.0
        notes = []
        if part.hub:
            hub = part.hub.diameter
            notes.append(
                f"Turn the hub, Ø{hub:g} × {part.hub.length:g}, first, with the bore and any holes through it."
            )

        holes = []
        if part.body.rim:  # a ring, whose teeth are inside
            holes.append(part.contour)
        elif part.bore and not hub:
            holes.append(part.bore)
        beside_hub = {hole: hole.contour for hole in part.holes if abs(hole.centre) > hub / 2}
        holes += beside_hub.values()
        marks = tuple(contour for hole, contour in beside_hub.items() if hole.is_mark)

        shape = Shape(part.outer, tuple(holes))
        return cls(part.name, (shape,), part.body.width, {part.contour: part.reference}, tuple(notes), marks, hub)

    @classmethod
    def nested(cls, name: str, loops: list[Contour], depth: float, notes: list[str]) -> "Workpiece":
        """Sort a drawing's `loops` into parts and their holes. They must run counter-clockwise, and come largest first.

        A loop in no other is a part, and so is one in a hole. No loop may cross itself. Two that cross are refused.
        """
        containment = Containment(loops)
        _require_no_crossings(containment)
        parents, depths = containment.parents, containment.depths
        holes = {number: loops[number].reversed() for number in np.flatnonzero(depths % 2).tolist()}
        shapes = []
        for outline in np.flatnonzero(depths % 2 == 0):
            own_holes = tuple(holes[hole] for hole in np.flatnonzero(parents == outline).tolist())
            shapes.append(Shape(loops[outline], own_holes, host=holes.get(parents[outline])))
        return cls(name, tuple(shapes), depth, {}, tuple(notes))

    @property
    def outers(self) -> list[Contour]:
        """The outline of each part."""
        return [shape.outer for shape in self.shapes]

    @property
    def holes(self) -> list[Contour]:
        """The holes of all the parts."""
        return [hole for shape in self.shapes for hole in shape.holes]

    @property
    def engravings(self) -> list[Segments]:
        """The lines to engrave on all the parts."""
        return [path for shape in self.shapes for path in shape.engravings]

    @property
    def placing(self) -> str:
        """Where the parts lie, for a set-up sheet: as "drawn", or as "laid out above"."""
        return "laid out above" if self.shifts else "drawn"

    @property
    def area(self) -> float:
        """The area of all the parts, in mm²."""
        return sum(shape.area for shape in self.shapes)

    @cached_property
    def outside(self) -> Region:
        """The outlines that face the stock's edge, as one region. Those of parts in holes do not."""
        return Region.of([shape.outer for shape in self.shapes if not shape.host])

    @cached_property
    def islands(self) -> dict[Contour, list[Contour]]:
        """Each hole that has parts in it, with their outlines."""
        islands: dict[Contour, list[Contour]] = {}
        for shape in self.shapes:
            if shape.host:
                islands.setdefault(shape.host, []).append(shape.outer)
        return islands

    @cached_property
    def tiers(self) -> list[list[Contour]]:
        """The contours in the order in which they can be cut free: holes before their outline, and inner parts first.

        Each tier holds either holes or outlines, of which none lies in another.
        """
        owners = {hole: shape for shape in self.shapes for hole in shape.holes}

        def level(shape: Shape) -> int:
            depth = 0
            while shape.host:
                shape, depth = owners[shape.host], depth + 1
            return depth

        levels = [level(shape) for shape in self.shapes]
        tiers = []
        for depth in range(max(levels), -1, -1):
            shapes = [shape for shape, own in zip(self.shapes, levels, strict=True) if own == depth]
            tiers += [[hole for shape in shapes for hole in shape.holes], [shape.outer for shape in shapes]]
        return [tier for tier in tiers if tier]

    @cached_property
    def narrowest_gap(self) -> tuple[float, complex]:
        """The least distance between two parts in mm, and its place. It is infinite if there is only one."""
        if len(self.shapes) < 2:
            return np.inf, 0j
        walls = [
            [wall for wall in (one.outer, *one.holes) if wall is one.outer or wall in self.islands]
            for one in self.shapes
        ]
        edges = np.array([shapely.union_all([polygon_of(wall).boundary for wall in own]) for own in walls], object)
        (one, other), distances = shapely.STRtree(edges).query_nearest(edges, exclusive=True, return_distance=True)
        nearest = distances.round(6).argmin()
        across = shapely.shortest_line(edges[one[nearest]], edges[other[nearest]])
        return float(distances[nearest]), complex(*shapely.get_coordinates(across).mean(axis=0))

    def judged(self, contours: list[Contour]) -> Region:
        """The region that a cut of these contours is judged against: each is replaced by its `exact` one, if any."""
        return Region.of([self.exact.get(contour, contour) for contour in contours])

    @property
    def screw_holes(self) -> list[Contour]:
        """The holes that a screw could hold a part by."""
        return [hole for hole in self.holes if _takes_a_screw(hole)]

    def bore(self, anywhere: bool) -> Contour | None:
        """The hole by which to bolt a single part down, or None if it has none.

        That is the hole round the origin. If it may be `anywhere`, it is the most central one.
        """
        if len(self.shapes) > 1:
            return None
        candidates = self.screw_holes
        if not anywhere:
            origin = np.zeros(1, complex)
            candidates = [hole for hole in candidates if hole.signed_distance(origin)[0][0] > 0]
        return min(candidates, key=lambda hole: abs(middle(hole) - middle(self.outers[0])), default=None)


def middle(contour: Contour) -> complex:
    """A contour's centre: that of its main arc if it has one, as a keyed bore does, or else of its bounding box."""
    longest = int(contour.length.argmax())
    is_half_turn = abs(contour.sweep[longest]) >= np.pi - 1e-6
    if is_half_turn and contour.length[longest] > _MAIN_ARC_SHARE * contour.length.sum():
        centre = contour.middle[longest] + 1j * contour.heading[longest] / contour.curvature[longest]
        return complex(np.round(centre, 6))
    points = to_xy(contour.polyline(_BOX_ACCURACY))
    return complex(*((points.min(axis=0) + points.max(axis=0)) / 2).round(4))


def as_round(hole: Contour) -> Hole | None:
    """The centre and diameter of a clockwise contour that is a circle, or None if it is not one."""
    if not np.all(hole.curvature < 0):
        return None
    arc_centres = hole.middle + 1j * hole.heading / hole.curvature
    centre = complex(np.average(arc_centres, weights=hole.length))
    radii = np.abs(np.append(hole.start, hole.middle) - centre)
    if np.ptp(radii) < _ROUND_WITHIN:
        return Hole(centre, 2 * float(radii.mean()))
    return None


def _takes_a_screw(hole: Contour) -> bool:
    smallest_area = np.pi * _SMALLEST_BORE**2 / 4
    return smallest_area <= -hole.area + 1e-6 and len(hole) <= _MOST_BORE_EDGES


def _require_no_crossings(containment: Containment) -> None:
    """Refuse contours that cross each other, or that are one drawn twice."""
    for contact in containment.contacts():
        if contact.kind != "touch":
            raise PitchlineError(f"two contours cross near {at_xy(contact.where)}. Part them.", where=contact.where)
