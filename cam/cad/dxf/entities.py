"""One DXF entity as a chain of lines and arcs, or as a smooth curve, in the drawing's XY plane and units."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from ezdxf.math import OCS, Matrix44
from scipy.interpolate import BSpline, make_interp_spline

from profiles.base.errors import PitchlineError
from profiles.geometry.plane import FARTHEST, Floats, Vectors, to_vectors, to_xy
from profiles.geometry.segments import Segments

_AXIS_ROUNDING = 1e-9  # of an axis's length; a tilt or an uneven stretch below this is rounding
_LEVEL_ROUNDING = 1e-6  # of an entity's size; so is a difference in z below this
_LONGEST_SWEEP = 4.0  # radians; a longer arc is halved, as the bulge of a whole circle is infinite
_SPANS_PER_TURN = 4  # a curve that may close on itself is cut into so many spans
_PARAMETER_DECIMALS = 9  # to which an ellipse's sweep is compared with a whole turn
_CLOSED_OR_PERIODIC = 0b11  # among a spline's flags
_PERIODIC = 0b10
_SAME_POINT = 1e-6  # of a spline's size
_SPLINE_FRAME_FLAG = 16  # marks a vertex that steers a polyline's spline, and is not drawn


class ArcChain(NamedTuple):
    """Lines and arcs through n + 1 `vertices`, with n `bulges` between them."""

    vertices: Vectors
    bulges: Floats

    @property
    def segments(self) -> Segments:
        """Its lines and arcs, in order."""
        return Segments(self.vertices[:-1], self.vertices[1:], self.bulges)


@dataclass(frozen=True, eq=False)
class SmoothCurve:
    """A curve whose `point` is a function of a parameter. It is smooth in each span between two of its `breaks`."""

    point: Callable[[Floats], Vectors]
    breaks: Floats


def is_curve(entity: Any) -> bool:
    """Whether an ezdxf entity is a line or curve that `read_entity` can read."""
    if entity.dxftype() == "POLYLINE":
        return not (entity.is_polygon_mesh or entity.is_poly_face_mesh)
    return entity.dxftype() in _READERS


def read_entity(entity: Any, layer: str, matrix: Matrix44) -> ArcChain | SmoothCurve:
    """The shape of an ezdxf entity, once `matrix` has placed its block. `layer` is for the message if it is damaged."""
    kind = entity.dxftype()
    try:
        shape = _READERS[kind](entity, matrix)
        _require_finite(shape)
    except (ValueError, ArithmeticError, LookupError, AttributeError, TypeError) as error:  # what is missing is None
        cause = str(error) if isinstance(error, PitchlineError) else "is damaged"
        raise PitchlineError(f"a {kind} on the layer {layer!r} {cause}. Redraw it, or remove it.") from None
    return shape


def height_of(entity: Any, matrix: Matrix44) -> float:
    """The z of an entity that `read_entity` has read, once `matrix` has placed its block."""
    match entity.dxftype():
        case "LINE":
            point = entity.dxf.start
        case "ARC" | "CIRCLE":
            point = entity.ocs().to_wcs(entity.dxf.center)
        case "ELLIPSE":
            point = entity.dxf.center
        case "SPLINE":
            point = (entity.control_points if len(entity.control_points) else entity.fit_points)[0]
        case "LWPOLYLINE":
            point = next(entity.vertices_in_wcs())
        case _:
            point = next(entity.points_in_wcs())
    return float(matrix.transform(point).z)


def read_upright(entity: Any, matrix: Matrix44) -> tuple[list[ArcChain], Floats] | None:
    """The level edges and the heights of a line or 3D polyline that is the wall of a flat part; None for any other.

    Some programs export a plate as the wireframe of its solid, whose edges are each level or upright.
    """
    if entity.dxftype() == "LINE":
        corners = [entity.dxf.start, entity.dxf.end]
    elif entity.dxftype() == "POLYLINE" and entity.is_3d_polyline:
        corners = [vertex.dxf.location for vertex in entity.vertices]
        corners += corners[:1] if entity.is_closed else []
    else:
        return None
    if len(corners) < 2 or any(corner is None for corner in corners):
        return None
    placed = np.array([corner.xyz for corner in matrix.transform_vertices(corners)])
    if not (np.abs(placed) < FARTHEST).all():
        return None
    points = to_vectors(placed[:, :2])
    rounding = _LEVEL_ROUNDING * (1 + np.ptp(placed[:, :2]))
    rises, moves = np.abs(np.diff(placed[:, 2])) > rounding, np.abs(np.diff(points)) > rounding
    if not rises.any() or (rises & moves).any():
        return None
    return [ArcChain(points[edge : edge + 2], np.zeros(1)) for edge in np.flatnonzero(moves)], placed[:, 2]


def _require_finite(shape: ArcChain | SmoothCurve) -> None:
    with np.errstate(all="ignore"):
        numbers = np.append(shape.vertices, shape.bulges) if isinstance(shape, ArcChain) else shape.point(shape.breaks)
    if not (np.abs(numbers) < FARTHEST).all():
        raise PitchlineError(f"has a number that is not finite, or beyond ±{FARTHEST:g}")


class _EntityPlane(NamedTuple):
    """Where an entity's own x and y axes and its origin come to lie in the drawing."""

    x: complex
    y: complex
    origin: complex

    @classmethod
    def of(cls, entity: Any, matrix: Matrix44) -> "_EntityPlane":
        frame = OCS(entity.dxf.extrusion)
        x, y = matrix.transform_direction(frame.ux), matrix.transform_direction(frame.uy)
        if abs(x.z) + abs(y.z) > _AXIS_ROUNDING * (x.magnitude + y.magnitude):
            raise PitchlineError("is not parallel to the XY plane")
        return cls(complex(x.x, x.y), complex(y.x, y.y), complex(*matrix.origin.vec2))

    def place(self, points: Vectors) -> Vectors:
        return self.origin + points.real * self.x + points.imag * self.y

    def place_chain(self, vertices: Vectors, bulges: Floats) -> ArcChain | SmoothCurve:
        """A chain in the entity's own axes as it lies in the drawing, without segments of no length."""
        moves = np.abs(np.diff(vertices)) > 0
        local = ArcChain(np.append(vertices[:-1][moves], vertices[-1:]), bulges[moves])
        rounding = _AXIS_ROUNDING * abs(self.x)
        keeps_shape = abs(self.y - 1j * self.x) < rounding
        if keeps_shape or not local.bulges.any():
            return ArcChain(self.place(local.vertices), local.bulges)
        is_mirrored = abs(self.y + 1j * self.x) < rounding
        if is_mirrored:
            return ArcChain(self.place(local.vertices), -local.bulges)
        return self._stretched(local.segments)

    def _stretched(self, arcs: Segments) -> SmoothCurve:
        """Arcs that are stretched unevenly become ellipses. The parameter grows by 1 along each."""

        def point(at: Floats) -> Vectors:
            arc = at.astype(np.intp).clip(max=len(arcs) - 1)
            return self.place(arcs.point(arc, (at - arc - 0.5) * arcs.length[arc]))

        return SmoothCurve(point, np.arange(_SPANS_PER_TURN * len(arcs) + 1) / _SPANS_PER_TURN)


_DRAWING_PLANE = _EntityPlane(1, 1j, 0)


def _flat(points: Any, matrix: Matrix44) -> Vectors:
    """Points in space as x + iy, once `matrix` has placed them. They must lie at one level."""
    placed = np.array([point.xyz for point in matrix.transform_vertices(points)]).reshape(-1, 3)
    if placed.size and np.ptp(placed[:, 2]) > _LEVEL_ROUNDING * (1 + np.ptp(placed[:, :2])):
        raise PitchlineError("is not parallel to the XY plane")
    return placed[:, 0] + 1j * placed[:, 1]


def _line(entity: Any, matrix: Matrix44) -> ArcChain | SmoothCurve:
    return _DRAWING_PLANE.place_chain(_flat([entity.dxf.start, entity.dxf.end], matrix), np.zeros(1))


def _arc(entity: Any, matrix: Matrix44) -> ArcChain | SmoothCurve:
    first, last = 0, 0
    if entity.dxftype() == "ARC":
        first, last = np.radians([entity.dxf.start_angle, entity.dxf.end_angle])
    # An arc from 0° to 0° or 360° is a circle. One that ends at any other angle at which it starts is a point.
    sweep = 0 if first == last != 0 else (last - first) % (2 * np.pi) or 2 * np.pi
    pieces = 1 if sweep < _LONGEST_SWEEP else 2
    angles = first + np.linspace(0, sweep, pieces + 1)
    vertices = complex(*entity.dxf.center.vec2) + abs(entity.dxf.radius) * np.exp(1j * angles)
    return _EntityPlane.of(entity, matrix).place_chain(vertices, np.tan(np.diff(angles) / 4))


def _light_polyline(entity: Any, matrix: Matrix44) -> ArcChain | SmoothCurve:
    x, y, _, _, bulges = np.array(entity.lwpoints.values).reshape(-1, 5).T  # the two between are widths
    return _placed_polyline(_EntityPlane.of(entity, matrix), x + 1j * y, bulges, entity.is_closed)


def _polyline(entity: Any, matrix: Matrix44) -> ArcChain | SmoothCurve:
    shown = [vertex.dxf for vertex in entity.vertices if not vertex.dxf.flags & _SPLINE_FRAME_FLAG]
    if entity.is_3d_polyline:
        plane = _DRAWING_PLANE
        vertices = _flat([vertex.location for vertex in shown], matrix)
    else:
        plane = _EntityPlane.of(entity, matrix)
        vertices = _flat([vertex.location.vec2.vec3 for vertex in shown], Matrix44())
    bulges = np.array([vertex.bulge for vertex in shown], float)
    return _placed_polyline(plane, vertices, bulges, entity.is_closed)


def _placed_polyline(plane: _EntityPlane, vertices: Vectors, bulges: Floats, is_closed: bool) -> ArcChain | SmoothCurve:
    if is_closed:
        return plane.place_chain(np.append(vertices, vertices[:1]), bulges)
    return plane.place_chain(vertices, bulges[:-1])


def _ellipse(entity: Any, matrix: Matrix44) -> SmoothCurve:
    own_centre = entity.dxf.center
    own_points = [own_centre, own_centre + entity.dxf.major_axis, own_centre + entity.minor_axis]
    centre, major_end, minor_end = _flat(own_points, matrix)
    first = entity.dxf.start_param
    whole_turn = round(2 * np.pi, _PARAMETER_DECIMALS)
    sweep = round(entity.dxf.end_param - first, _PARAMETER_DECIMALS) % whole_turn or 2 * np.pi

    def point(at: Floats) -> Vectors:
        return centre + (major_end - centre) * np.cos(at) + (minor_end - centre) * np.sin(at)

    return SmoothCurve(point, first + np.linspace(0, sweep, _SPANS_PER_TURN + 1))


def _spline(entity: Any, matrix: Matrix44) -> SmoothCurve:
    is_closed = bool(entity.dxf.flags & _CLOSED_OR_PERIODIC)
    if is_closed and not len(entity.control_points):
        points = _flat(entity.fit_points, matrix)
        has_own_seam = entity.dxf.hasattr("start_tangent") and _ends_meet(points) and not entity.dxf.flags & _PERIODIC
        if not has_own_seam:
            return _periodic_through(points)
    elif is_closed and len(entity.knots) != len(entity.control_points) + entity.dxf.degree + 1:
        return _wrapped(entity, matrix)
    nurbs = entity.construction_tool()
    poles = _flat(nurbs.control_points, matrix)
    weights = np.array(nurbs.weights() or np.ones(len(poles)))
    return _nurbs(np.array(nurbs.knots()), poles, weights, nurbs.degree)


def _ends_meet(points: Vectors) -> bool:
    return bool(abs(points[-1] - points[0]) <= _SAME_POINT * np.abs(points - points[0]).max())


def _periodic_through(points: Vectors) -> SmoothCurve:
    """The closed cubic spline through fit points, by the length of their chords. It is smooth at its seam."""
    points = np.append(points[:-1] if _ends_meet(points) else points, points[0])
    points = points[np.append(True, np.abs(np.diff(points)) > 0)]
    breaks = np.append(0, np.cumsum(np.abs(np.diff(points))))
    spline = make_interp_spline(breaks, to_xy(points), bc_type="periodic")
    return SmoothCurve(lambda at: to_vectors(spline(at)), breaks)


def _wrapped(entity: Any, matrix: Matrix44) -> SmoothCurve:
    """A closed spline that has each control point once, and the knots of one lap or none."""
    degree = entity.dxf.degree
    poles = _flat(entity.control_points, matrix)
    weights = np.array(entity.weights or np.ones(len(poles)))
    if len(entity.knots) not in (0, len(poles) + 1):
        raise ValueError("the knots do not match")
    spans = np.diff(entity.knots) if len(entity.knots) else np.ones(len(poles))
    knots = np.append(0, np.cumsum(spans.take(range(-degree, len(poles) + degree), mode="wrap")))
    lap = np.arange(len(poles) + degree) % len(poles)
    return _nurbs(knots, poles[lap], weights[lap], degree)


def _nurbs(knots: Floats, poles: Vectors, weights: Floats, degree: int) -> SmoothCurve:
    numerator = BSpline(knots, poles * weights, degree)
    denominator = BSpline(knots, weights, degree)
    breaks = np.unique(knots[degree : len(poles) + 1])
    if len(breaks) == 2:  # a single span may end where it starts
        breaks = np.linspace(breaks[0], breaks[1], _SPANS_PER_TURN + 1)
    return SmoothCurve(lambda at: numerator(at) / denominator(at), breaks)


_READERS: dict[str, Callable[[Any, Matrix44], ArcChain | SmoothCurve]] = {
    "LINE": _line,
    "ARC": _arc,
    "CIRCLE": _arc,
    "LWPOLYLINE": _light_polyline,
    "POLYLINE": _polyline,
    "ELLIPSE": _ellipse,
    "SPLINE": _spline,
}
