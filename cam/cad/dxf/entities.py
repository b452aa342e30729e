"""The lines and curves of a drawing as lines and arcs in its XY plane, with its blocks opened."""

from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
from ezdxf.math import OCS, Matrix44
from scipy.interpolate import BSpline

from profiles.base.errors import PitchlineError
from profiles.geometry.plane import FARTHEST, Floats, Indices, Vectors
from profiles.geometry.segments import Segments
from profiles.parts.arc_fit import fit_contour
from profiles.parts.pieces import ArcPiece, FamilyPiece

DEEPEST_BLOCK = 32
MOST_ENTITIES = 200_000

_NOT_CUT = {"PITCH", "DEFPOINTS"}
_CONSTRUCTION = "CENTER", "CENTRE", "PHANTOM", "DASHDOT"
_FLAT = 1e-9


class Stroke(NamedTuple):
    """A chain through `vertices`, with a bulge between each two."""

    vertices: Vectors
    bulges: Floats

    @property
    def segments(self) -> Segments:
        return Segments(self.vertices[:-1], self.vertices[1:], self.bulges)


@dataclass(frozen=True, eq=False)
class Curve:
    """A function that is smooth between its `breaks`."""

    point: Callable[[Floats], Vectors]
    breaks: Floats

    def trace(self, member: Indices, at: Floats) -> tuple[Vectors, Vectors]:
        first, last = self.breaks[member], self.breaks[member + 1]
        step = 1e-6 * (last - first)
        chord = self.point(np.minimum(at + step, last)) - self.point(np.maximum(at - step, first))
        return self.point(at), np.exp(1j * np.angle(chord))

    def stroke(self, accuracy: float) -> Stroke:
        ends = self.point(self.breaks)
        moving = np.abs(np.diff(ends)) + np.abs(self.point((self.breaks[1:] + self.breaks[:-1]) / 2) - ends[1:])
        spans = [
            FamilyPiece("edge", self, int(k), *self.breaks[k : k + 2]) for k in np.flatnonzero(moving > accuracy / 100)
        ]
        arcs = fit_contour([*spans, ArcPiece("edge", ends[-1], ends[0])], accuracy)
        return Stroke(arcs.start, arcs.bulge[:-1])


@dataclass
class Sketch:
    """What a drawing holds on the chosen `layers`, or on all that are shown and meant to be cut."""

    drawing: Any
    layers: set[str] | None
    strokes: list[Stroke] = field(default_factory=list)
    curves: list[Curve] = field(default_factory=list)
    layers_seen: set[str] = field(default_factory=set)
    passed_over: Counter[str] = field(default_factory=Counter)
    _count: int = 0
    _sizes: dict[str, int] = field(default_factory=dict)

    def read(self) -> "Sketch":
        for entity, layer, matrix in self._placed(self.drawing.modelspace(), "0", Matrix44(), 0):
            kind = entity.dxftype()
            if kind not in _READERS or (kind == "POLYLINE" and (entity.is_polygon_mesh or entity.is_poly_face_mesh)):
                self.passed_over[kind] += self._wanted(entity, layer)
                continue
            self.layers_seen.add(layer)
            if self._wanted(entity, layer):
                try:
                    self._add(_READERS[kind](entity, matrix))
                except (ValueError, ArithmeticError, LookupError) as error:
                    cause = str(error) if isinstance(error, PitchlineError) else "is damaged"
                    raise PitchlineError(f"a {kind} on the layer {layer!r} {cause}. Redraw it, or remove it.") from None
        return self

    @property
    def size(self) -> float:
        points = np.concatenate([*(s.vertices for s in self.strokes), *(c.point(c.breaks) for c in self.curves), []])
        return float(max(np.ptp(points.real), np.ptp(points.imag))) if points.size else 0.0

    def _add(self, found: Stroke | Curve) -> None:
        with np.errstate(all="ignore"):
            values = np.append(*found) if isinstance(found, Stroke) else found.point(found.breaks)
        if not (np.abs(values) < FARTHEST).all():
            raise PitchlineError(f"has a number that is not finite, or beyond ±{FARTHEST:g}")
        if isinstance(found, Curve):
            self.curves.append(found)
        elif found.bulges.size:
            self.strokes.append(found)

    def _wanted(self, entity: Any, name: str) -> bool:
        if self.layers is not None:
            return name.upper() in self.layers
        layer = self.drawing.layers.get(name) if name in self.drawing.layers else None
        style = entity.dxf.get("linetype", "BYLAYER").upper()
        style = layer.dxf.linetype.upper() if layer is not None and style == "BYLAYER" else style
        hidden = entity.dxf.get("invisible", 0) or (layer is not None and (layer.is_off() or layer.is_frozen()))
        if hidden or style.startswith(_CONSTRUCTION):
            self.passed_over["hidden or centre line"] += 1
        return not (hidden or name.upper() in _NOT_CUT or style.startswith(_CONSTRUCTION))

    def _expanded(self, entity: Any, depth: int) -> int:
        """How many entities it stands for, counted without placing them."""
        if entity.dxftype() != "INSERT" or depth > DEEPEST_BLOCK:
            return 1
        if (name := entity.dxf.name) not in self._sizes:
            self._sizes[name] = sum(self._expanded(inner, depth + 1) for inner in entity.block() or ())
        return entity.mcount * self._sizes[name]

    def _placed(self, block: Any, inherited: str, matrix: Matrix44, depth: int) -> Iterator[tuple[Any, str, Matrix44]]:
        if depth > DEEPEST_BLOCK:
            raise PitchlineError(f"its blocks are nested over {DEEPEST_BLOCK} deep, or hold themselves. Explode them.")
        for entity in block:
            layer = entity.dxf.layer if entity.dxf.is_supported("layer") else "0"
            layer = inherited if layer == "0" else layer
            self._count += entity.mcount if entity.dxftype() == "INSERT" else 1
            if self._count > MOST_ENTITIES or (depth == 0 and self._expanded(entity, 1) > MOST_ENTITIES):
                raise PitchlineError(f"it holds over {MOST_ENTITIES:,} entities. Save the part alone.")
            if entity.dxftype() != "INSERT":
                yield entity, layer, matrix
            elif (inner := entity.block()) is None:
                raise PitchlineError(f"the block {entity.dxf.name!r} is missing from it. Bind or explode that block.")
            else:
                for insert in entity.multi_insert() if entity.mcount > 1 else [entity]:
                    yield from self._placed(inner, layer, insert.matrix44() @ matrix, depth + 1)


class _Plane(NamedTuple):
    """Where an entity's own x and y axes and its origin come to lie."""

    x: complex
    y: complex
    origin: complex

    @classmethod
    def of(cls, entity: Any, matrix: Matrix44) -> "_Plane":
        frame = OCS(entity.dxf.extrusion)
        x, y = matrix.transform_direction(frame.ux), matrix.transform_direction(frame.uy)
        if abs(x.z) + abs(y.z) > _FLAT * (x.magnitude + y.magnitude):
            raise PitchlineError("is not parallel to the XY plane")
        return cls(complex(x.x, x.y), complex(y.x, y.y), complex(*matrix.origin.vec2))

    def place(self, points: Vectors) -> Vectors:
        return self.origin + points.real * self.x + points.imag * self.y

    def stroke(self, vertices: Vectors, bulges: Floats) -> Stroke | Curve:
        moves = np.abs(np.diff(vertices)) > 0
        local = Stroke(np.append(vertices[:-1][moves], vertices[-1:]), bulges[moves])
        for hand in (1, -1):
            if abs(self.y - hand * 1j * self.x) < _FLAT * abs(self.x) or not local.bulges.any():
                return Stroke(self.place(local.vertices), hand * local.bulges)
        arcs = local.segments  # stretched unevenly, they are ellipses

        def point(at: Floats) -> Vectors:
            arc = at.astype(np.intp).clip(max=len(arcs) - 1)
            return self.place(arcs.point(arc, (at - arc - 0.5) * arcs.length[arc]))

        return Curve(point, np.arange(4 * len(arcs) + 1) / 4)


def _flat(points: Any, matrix: Matrix44) -> Vectors:
    placed = np.array([point.xyz for point in matrix.transform_vertices(points)]).reshape(-1, 3)
    if placed.size and np.ptp(placed[:, 2]) > 1e-6 * (1 + np.ptp(placed[:, :2])):
        raise PitchlineError("is not parallel to the XY plane")
    return placed[:, 0] + 1j * placed[:, 1]


def _line(entity: Any, matrix: Matrix44) -> Stroke | Curve:
    return _Plane(1, 1j, 0).stroke(_flat([entity.dxf.start, entity.dxf.end], matrix), np.zeros(1))


def _arc(entity: Any, matrix: Matrix44) -> Stroke | Curve:
    first, last = np.radians([entity.dxf.start_angle, entity.dxf.end_angle]) if entity.dxftype() == "ARC" else (0, 0)
    sweep = (last - first) % (2 * np.pi) or 2 * np.pi
    angles = first + np.linspace(0, sweep, 2 if sweep < 4 else 3)
    vertices = complex(*entity.dxf.center.vec2) + abs(entity.dxf.radius) * np.exp(1j * angles)
    return _Plane.of(entity, matrix).stroke(vertices, np.tan(np.diff(angles) / 4))


def _polyline(entity: Any, matrix: Matrix44) -> Stroke | Curve:
    if entity.dxftype() == "LWPOLYLINE":
        rows, plane = np.array(entity.lwpoints.values).reshape(-1, 5), _Plane.of(entity, matrix)
        vertices, bulges = rows[:, 0] + 1j * rows[:, 1], rows[:, 4]
    else:
        drawn = [vertex.dxf for vertex in entity.vertices if not vertex.dxf.flags & 16]  # 16 marks a spline's frame
        in_space = entity.is_3d_polyline
        plane = _Plane(1, 1j, 0) if in_space else _Plane.of(entity, matrix)
        vertices = _flat(
            [v.location if in_space else v.location.vec2.vec3 for v in drawn], matrix if in_space else Matrix44()
        )
        bulges = np.array([vertex.bulge for vertex in drawn], float)
    return (
        plane.stroke(np.append(vertices, vertices[:1]), bulges)
        if entity.is_closed
        else plane.stroke(vertices, bulges[:-1])
    )


def _ellipse(entity: Any, matrix: Matrix44) -> Curve:
    centre = entity.dxf.center
    middle, major, minor = _flat([centre, centre + entity.dxf.major_axis, centre + entity.minor_axis], matrix)
    first = entity.dxf.start_param
    sweep = round(entity.dxf.end_param - first, 9) % round(2 * np.pi, 9) or 2 * np.pi
    return Curve(
        lambda at: middle + (major - middle) * np.cos(at) + (minor - middle) * np.sin(at),
        first + np.linspace(0, sweep, 5),
    )


def _spline(entity: Any, matrix: Matrix44) -> Curve:
    tool = entity.construction_tool()
    poles, knots = _flat(tool.control_points, matrix), np.array(tool.knots())
    weights = np.array(tool.weights() or np.ones(len(poles)))
    above, below = BSpline(knots, poles * weights, tool.degree), BSpline(knots, weights, tool.degree)
    breaks = np.unique(knots[tool.degree : len(poles) + 1])
    # A single span may end where it starts.
    return Curve(lambda at: above(at) / below(at), np.linspace(breaks[0], breaks[1], 5) if len(breaks) == 2 else breaks)


_READERS: dict[str, Callable[[Any, Matrix44], Stroke | Curve]] = {
    "LINE": _line,
    "ARC": _arc,
    "CIRCLE": _arc,
    "LWPOLYLINE": _polyline,
    "POLYLINE": _polyline,
    "ELLIPSE": _ellipse,
    "SPLINE": _spline,
}
