"""What a program is to cut: one of our parts, or the shapes of anyone's drawing."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
import shapely

from profiles.base.errors import PitchlineError
from profiles.geometry.contour import Contour
from profiles.geometry.plane import at_xy, to_xy
from profiles.geometry.region import Region
from profiles.parts.part import MARK, Hole, PartGeometry

_ROUND_WITHIN = 0.0005  # mm
_MOST_BORE_EDGES = 48
_SMALLEST_CLAMPED = 3.0  # mm


class Shape(NamedTuple):
    """A counter-clockwise contour, and its clockwise holes."""

    outer: Contour
    holes: tuple[Contour, ...]


@dataclass(frozen=True, eq=False)
class Workpiece:
    """Shapes cut right through stock `depth` thick. `exact` holds finer contours to judge against, where there are any.

    The `marks` are holes that may be punched instead. A `hub` under the stock holds the part already.
    """

    name: str
    shapes: tuple[Shape, ...]
    depth: float
    exact: dict[Contour, Contour]
    notes: tuple[str, ...] = ()
    marks: tuple[Contour, ...] = ()
    hub: float = 0.0

    @classmethod
    def of(cls, part: PartGeometry) -> "Workpiece":
        if part.fused_flanges:
            raise PitchlineError('a cut along the teeth would go through fused flanges. Use flanges = "separate".')
        hub, notes = part.hub.diameter if part.hub else 0.0, list[str]()
        beside = {hole: hole.contour for hole in part.holes if abs(hole.centre) > hub / 2}
        inner = part.contour if part.body.rim else None if hub else part.bore
        if part.hub:
            notes.append(
                f"Turn the hub, Ø{hub:g} × {part.hub.length:g}, first, with the bore and any holes through it."
            )
        marks = tuple(contour for hole, contour in beside.items() if hole.name == MARK)
        shape = Shape(part.outer, (*([inner] if inner else []), *beside.values()))
        return cls(part.name, (shape,), part.body.width, {part.contour: part.reference}, tuple(notes), marks, hub)

    @classmethod
    def nested(cls, name: str, loops: list[Contour], depth: float, notes: list[str]) -> "Workpiece":
        """From counter-clockwise `loops`, largest first: those that lie in no other are parts."""
        corners = [to_xy(loop.polyline(0.0005).round(7)) for loop in loops]
        rings = np.array([shapely.LinearRing(points) for points in corners])
        for ring in rings[~shapely.is_simple(rings)]:
            lines = shapely.get_parts(shapely.node(ring))
            where = at_xy(complex(*max(lines, key=lambda line: line.coords[0] != ring.coords[0]).coords[0]))
            raise PitchlineError(f"a contour crosses itself near {where}. Redraw it there.")
        for one, other in shapely.STRtree(rings).query(rings, "intersects").T:
            if one < other:
                where = at_xy(complex(*shapely.get_coordinates(rings[one].intersection(rings[other]))[0]))
                raise PitchlineError(f"two contours cross or touch near {where}. Part them, or pick a --layer.")
        inner, outer = shapely.STRtree(shapely.polygons(rings)).query(shapely.points([c[0] for c in corners]), "within")
        inner, outer = inner[inner != outer], outer[inner != outer]
        levels = np.bincount(inner, minlength=len(loops))
        if levels.max() > 1:
            raise PitchlineError(
                f"the contour at {at_xy(loops[levels.argmax()].start[0])} lies in a hole of another, and would come "
                "loose. Move it out, or if a frame goes round the drawing, pick the parts' --layer."
            )
        shapes = (
            Shape(loops[k], tuple(loops[j].reversed() for j in np.sort(inner[outer == k])))
            for k in np.flatnonzero(levels == 0)
        )
        return cls(name, tuple(shapes), depth, {}, tuple(notes))

    @property
    def outers(self) -> list[Contour]:
        return [shape.outer for shape in self.shapes]

    @property
    def holes(self) -> list[Contour]:
        return [hole for shape in self.shapes for hole in shape.holes]

    @cached_property
    def outside(self) -> Region:
        return Region.of(self.outers)

    def judged(self, contours: list[Contour]) -> Region:
        return Region.of([self.exact.get(contour, contour) for contour in contours])

    def bore(self, anywhere: bool) -> Contour | None:
        """The hole to bolt a single part down by: the one round the origin, or if need be the most central."""
        if len(self.shapes) > 1 or not self.holes:
            return None
        outer = self.outers[0]
        large = [hole for hole in self.holes if np.pi * _SMALLEST_CLAMPED**2 / 4 <= -hole.area + 1e-6]
        large = [hole for hole in large if len(hole) <= _MOST_BORE_EDGES]  # a washer cannot sit on teeth
        on_axis = [hole for hole in large if hole.signed_distance(np.zeros(1, complex))[0][0] > 0]
        return min(large if anywhere else on_axis, key=lambda hole: abs(middle(hole) - middle(outer)), default=None)


def middle(contour: Contour) -> complex:
    """The centre of its largest arc if that is most of it, as in a keyed bore; or else of the box round it."""
    longest = int(contour.length.argmax())
    if abs(contour.sweep[longest]) >= np.pi - 1e-6 and contour.length[longest] > 0.45 * contour.length.sum():
        return complex(
            np.round(contour.middle[longest] + 1j * contour.heading[longest] / contour.curvature[longest], 6)
        )
    points = to_xy(contour.polyline(0.0001))
    return complex(*((points.min(axis=0) + points.max(axis=0)) / 2).round(4))


def as_round(hole: Contour) -> Hole | None:
    if not np.all(hole.curvature < 0):
        return None
    centre = complex(np.average(hole.middle + 1j * hole.heading / hole.curvature, weights=hole.length))
    radii = np.abs(np.append(hole.start, hole.middle) - centre)
    return Hole(centre, 2 * float(radii.mean())) if np.ptp(radii) < _ROUND_WITHIN else None
