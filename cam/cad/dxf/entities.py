"""One DXF entity as a chain of lines and arcs, or as a smooth curve, in the drawing's XY plane and units."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from ezdxf.math import OCS, Matrix44
from scipy.interpolate import BSpline

from profiles.base.errors import PitchlineError
from profiles.geometry.plane import FARTHEST, Floats, Indices, Vectors
from profiles.geometry.segments import Segments
from profiles.parts.arc_fit import fit_contour
from profiles.parts.pieces import ArcPiece, FamilyPiece

_AXIS_ROUNDING = 1e-9  # of an axis's length; a tilt or an uneven stretch below this is rounding
_LEVEL_ROUNDING = 1e-6  # of an entity's size; so is a difference in z below this
_TANGENT_STEP = 1e-6  # of a span; a tangent is the chord across this step
_STANDSTILL = 100  # a span that moves by less than the accuracy divided by this is left out
_LONGEST_SWEEP = 4.0  # radians; a longer arc is halved, as the bulge of a whole circle is infinite
_SPANS_PER_TURN = 4  # a curve that may close on itself is cut into so many spans
_PARAMETER_DECIMALS = 9  # to which an ellipse's sweep is compared with a whole turn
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

    def trace(self, member: Indices, at: Floats) -> tuple[Vectors, Vectors]:
        """Points and unit tangents at the parameters `at`, each within the span numbered `member`."""
        first, last = self.breaks[member], self.breaks[member + 1]
        step = _TANGENT_STEP * (last - first)
        chord = self.point(np.minimum(at + step, last)) - self.point(np.maximum(at - step, first))
        return self.point(at), np.exp(1j * np.angle(chord))

    def in_arcs(self, accuracy: float) -> ArcChain:
        """Lines and arcs that follow the curve to within `accuracy`, in the drawing's units."""
        ends = self.point(self.breaks)
        middles = self.point((self.breaks[1:] + self.breaks[:-1]) / 2)
        travel = np.abs(np.diff(ends)) + np.abs(middles - ends[1:])
        moving = np.flatnonzero(travel > accuracy / _STANDSTILL)
        spans = [FamilyPiece("edge", self, int(span), *self.breaks[span : span + 2]) for span in moving]
        # Only a closed chain can be fitted, so a line is added and then taken off again.
        closed = fit_contour([*spans, ArcPiece("edge", ends[-1], ends[0])], accuracy)
        return ArcChain(closed.start, closed.bulge[:-1])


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
    sweep = (last - first) % (2 * np.pi) or 2 * np.pi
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
    nurbs = entity.construction_tool()
    poles = _flat(nurbs.control_points, matrix)
    knots = np.array(nurbs.knots())
    weights = np.array(nurbs.weights() or np.ones(len(poles)))
    numerator = BSpline(knots, poles * weights, nurbs.degree)
    denominator = BSpline(knots, weights, nurbs.degree)
    breaks = np.unique(knots[nurbs.degree : len(poles) + 1])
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
