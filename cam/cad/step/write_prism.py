"""STEP (AP214) for a flat part, written without the CAD kernel, which takes seconds to load.

The solid has a bottom and a top *cap*, and a *wall* for each edge of the outline. Walls meet in upright *risers*.
A string such as "#12" is the reference of an entity that has been written.
"""

from typing import NamedTuple

import numpy as np

from cam.cad.solids.edges import Loop, LoopEdge, WholeCircle
from cam.cad.step.text import file_name_entry, quoted
from profiles.base.units import MM_PER_UNIT
from profiles.parts.spline_fit import DEGREE, Spline

_BOTTOM, _TOP = 0, 1  # index whatever comes as a pair, one for each cap
_FLAG = {True: ".T.", False: ".F."}
_ITEMS_PER_LINE = 10  # some readers limit the length of a line


class _WallGeometry(NamedTuple):
    """The entities of one edge: its curves below and above, its surface, and whether those run with the edge."""

    curves: tuple[str, str]
    surface: str
    forwards: bool


class _LoopWalls(NamedTuple):
    """The faces round one loop, and their edges in the bottom and the top cap."""

    faces: list[str]
    bottom_edges: list[str]
    top_edges: list[str]


def write_prism(name: str, loops: list[Loop], height: float, units: str) -> bytes:
    """A file in `units` of a solid from z = 0 up to `height`, in mm.

    `loops` have the material on their left, and the outer one comes first.
    """
    writer = _PrismWriter(height, MM_PER_UNIT[units])
    solid = writer.solid(quoted(name), loops)
    writer.product(quoted(name), solid, units)
    lines = [
        "ISO-10303-21;",
        "HEADER;",
        "FILE_DESCRIPTION(('A solid model'),'2;1');",
        file_name_entry(name),
        "FILE_SCHEMA(('AUTOMOTIVE_DESIGN { 1 0 10303 214 1 1 1 1 }'));",
        "ENDSEC;",
        "DATA;",
        *writer.lines,
        "ENDSEC;",
        "END-ISO-10303-21;",
    ]
    return "\n".join([*lines, ""]).encode("ascii")


def _real(value: float) -> str:
    return f"{value:z.11f}".rstrip("0")


def _wrapped(items: list[str]) -> str:
    rows = [",".join(items[first : first + _ITEMS_PER_LINE]) for first in range(0, len(items), _ITEMS_PER_LINE)]
    return ",\n  ".join(rows)


class _PrismWriter:
    """Collects the entities in `lines`. Its methods take mm, and return the reference of what they have written."""

    def __init__(self, height: float, mm_per_unit: float) -> None:
        self.lines: list[str] = []
        self._mm_per_unit = mm_per_unit
        self._levels = "0.", _real(height / mm_per_unit)
        self._up = self._add("DIRECTION('',(0.,0.,1.))")
        self._rise = self._add(f"VECTOR('',{self._up},1.)")

    def solid(self, name: str, loops: list[Loop]) -> str:
        """Write the walls and the caps, and the solid that they enclose."""
        faces = []
        bottom_bounds = []
        top_bounds = []
        for number, loop in enumerate(loops):
            walls = self._walls(loop)
            faces += walls.faces
            kind = "FACE_OUTER_BOUND" if number == 0 else "FACE_BOUND"
            bottom_bounds.append(self._bound(kind, [(edge, False) for edge in reversed(walls.bottom_edges)]))
            top_bounds.append(self._bound(kind, [(edge, True) for edge in walls.top_edges]))
        faces.append(self._cap(_BOTTOM, bottom_bounds))
        faces.append(self._cap(_TOP, top_bounds))
        shell = self._add(f"CLOSED_SHELL('',({_wrapped(faces)}))")
        return self._add(f"MANIFOLD_SOLID_BREP({name},{shell})")

    def product(self, name: str, solid: str, units: str) -> None:
        """Write the chain from a product down to its solid, by which a reader finds it."""
        add = self._add
        context = self._context(units)
        origin = self._placement(0j, _BOTTOM, 1)
        shape = add(f"ADVANCED_BREP_SHAPE_REPRESENTATION({name},({origin},{solid}),{context})")
        application = add("APPLICATION_CONTEXT('core data for automotive mechanical design processes')")
        add(f"APPLICATION_PROTOCOL_DEFINITION('international standard','automotive_design',2000,{application})")
        discipline = add(f"PRODUCT_CONTEXT('',{application},'mechanical')")
        product = add(f"PRODUCT({name},{name},'',({discipline}))")
        add(f"PRODUCT_RELATED_PRODUCT_CATEGORY('part',$,({product}))")
        version = add(f"PRODUCT_DEFINITION_FORMATION('','',{product})")
        stage = add(f"PRODUCT_DEFINITION_CONTEXT('part definition',{application},'design')")
        definition = add(f"PRODUCT_DEFINITION('design','',{version},{stage})")
        definition_shape = add(f"PRODUCT_DEFINITION_SHAPE('','',{definition})")
        add(f"SHAPE_DEFINITION_REPRESENTATION({definition_shape},{shape})")

    def _context(self, units: str) -> str:
        """The units and the accuracy."""
        add = self._add
        length = add("(LENGTH_UNIT() NAMED_UNIT(*) SI_UNIT(.MILLI.,.METRE.))")
        if units == "in":
            measure = add(f"LENGTH_MEASURE_WITH_UNIT(LENGTH_MEASURE(25.4),{length})")
            exponents = add("DIMENSIONAL_EXPONENTS(1.,0.,0.,0.,0.,0.,0.)")
            length = add(f"(CONVERSION_BASED_UNIT('INCH',{measure}) LENGTH_UNIT() NAMED_UNIT({exponents}))")
        angle = add("(NAMED_UNIT(*) PLANE_ANGLE_UNIT() SI_UNIT($,.RADIAN.))")
        solid_angle = add("(NAMED_UNIT(*) SI_UNIT($,.STERADIAN.) SOLID_ANGLE_UNIT())")
        accuracy = add(f"UNCERTAINTY_MEASURE_WITH_UNIT(LENGTH_MEASURE(1.E-06),{length},'distance_accuracy_value','')")
        return add(
            f"(GEOMETRIC_REPRESENTATION_CONTEXT(3) GLOBAL_UNCERTAINTY_ASSIGNED_CONTEXT(({accuracy}))\n  "
            f"GLOBAL_UNIT_ASSIGNED_CONTEXT(({length},{angle},{solid_angle})) REPRESENTATION_CONTEXT('',''))"
        )

    def _cap(self, level: int, bounds: list[str]) -> str:
        plane = self._add(f"PLANE('',{self._placement(0j, level, 1)})")
        looks_up = level == _TOP
        return self._add(f"ADVANCED_FACE('',({','.join(bounds)}),{plane},{_FLAG[looks_up]})")

    def _walls(self, loop: Loop) -> _LoopWalls:
        if isinstance(loop, WholeCircle):
            starts = [loop.centre + loop.radius]
            geometries = [self._round_wall(loop.centre, loop.radius, loop.counter_clockwise)]
        else:
            starts = [complex(edge.start) for edge in loop]
            geometries = [self._wall_geometry(edge) for edge in loop]
        corners = [self._corner(start) for start in starts]

        walls = _LoopWalls([], [], [])
        for index, (curves, surface, forwards) in enumerate(geometries):
            start_vertices, start_riser = corners[index]
            end_vertices, end_riser = corners[(index + 1) % len(corners)]
            lower = self._edge(start_vertices[_BOTTOM], end_vertices[_BOTTOM], curves[_BOTTOM], forwards)
            upper = self._edge(start_vertices[_TOP], end_vertices[_TOP], curves[_TOP], forwards)
            edges = [(lower, True), (end_riser, True), (upper, False), (start_riser, False)]
            bound = self._bound("FACE_OUTER_BOUND", edges)
            walls.faces.append(self._add(f"ADVANCED_FACE('',({bound}),{surface},{_FLAG[forwards]})"))
            walls.bottom_edges.append(lower)
            walls.top_edges.append(upper)
        return walls

    def _corner(self, at: complex) -> tuple[list[str], str]:
        """The vertices below and above, and the riser between them."""
        points = self._point(at, _BOTTOM), self._point(at, _TOP)
        vertices = [self._add(f"VERTEX_POINT('',{point})") for point in points]
        line = self._add(f"LINE('',{points[_BOTTOM]},{self._rise})")
        return vertices, self._edge(vertices[_BOTTOM], vertices[_TOP], line, forwards=True)

    def _wall_geometry(self, edge: LoopEdge) -> _WallGeometry:
        if edge.spline:
            return self._spline_wall(edge.spline)
        start, end = complex(edge.start), complex(edge.end)
        bulge = float(edge.bulge)
        if not bulge:
            return self._flat_wall(start, end)
        centre = (start + end) / 2 + 0.25j * (end - start) * (1 / bulge - bulge)
        middle = (start + end) / 2 - 0.5j * (end - start) * bulge
        # The seam of its circle lies opposite the arc.
        to_seam = abs(start - centre) * np.exp(1j * np.angle(centre - middle))
        return self._round_wall(centre, to_seam, counter_clockwise=bulge > 0)

    def _spline_wall(self, spline: Spline) -> _WallGeometry:
        multiplicities = ",".join(map(str, [DEGREE + 1, *[1] * (spline.spans - 1), DEGREE + 1]))
        knots = _wrapped([_real(knot / spline.spans) for knot in range(spline.spans + 1)])

        def curve(level: int) -> str:
            poles = _wrapped([self._point(pole, level) for pole in spline.poles.tolist()])
            return self._add(
                f"B_SPLINE_CURVE_WITH_KNOTS('',{DEGREE},({poles}),\n"
                f"  .UNSPECIFIED.,.F.,.F.,({multiplicities}),({knots}),.UNSPECIFIED.)"
            )

        curves = curve(_BOTTOM), curve(_TOP)
        surface = self._add(f"SURFACE_OF_LINEAR_EXTRUSION('',{curves[_BOTTOM]},{self._rise})")
        return _WallGeometry(curves, surface, forwards=True)

    def _flat_wall(self, start: complex, end: complex) -> _WallGeometry:
        along = self._direction(end - start)
        vector = self._add(f"VECTOR('',{along},1.)")
        points = self._point(start, _BOTTOM), self._point(start, _TOP)
        normal = self._direction(-1j * (end - start))
        frame = self._add(f"AXIS2_PLACEMENT_3D('',{points[_BOTTOM]},{normal},{along})")
        lower, upper = (self._add(f"LINE('',{point},{vector})") for point in points)
        return _WallGeometry((lower, upper), self._add(f"PLANE('',{frame})"), forwards=True)

    def _round_wall(self, centre: complex, to_seam: complex, counter_clockwise: bool) -> _WallGeometry:
        frames = [self._placement(centre, level, to_seam) for level in (_BOTTOM, _TOP)]
        radius = _real(abs(to_seam) / self._mm_per_unit)
        lower, upper = (self._add(f"CIRCLE('',{frame},{radius})") for frame in frames)
        surface = self._add(f"CYLINDRICAL_SURFACE('',{frames[_BOTTOM]},{radius})")
        return _WallGeometry((lower, upper), surface, forwards=counter_clockwise)

    def _bound(self, kind: str, edges: list[tuple[str, bool]]) -> str:
        """`edges` come each with whether the loop runs forwards along it."""
        oriented = [self._add(f"ORIENTED_EDGE('',*,*,{edge},{_FLAG[forwards]})") for edge, forwards in edges]
        loop = self._add(f"EDGE_LOOP('',({_wrapped(oriented)}))")
        return self._add(f"{kind}('',{loop},.T.)")

    def _edge(self, start: str, end: str, curve: str, forwards: bool) -> str:
        return self._add(f"EDGE_CURVE('',{start},{end},{curve},{_FLAG[forwards]})")

    def _placement(self, at: complex, level: int, x_axis: complex) -> str:
        return self._add(f"AXIS2_PLACEMENT_3D('',{self._point(at, level)},{self._up},{self._direction(x_axis)})")

    def _point(self, at: complex, level: int) -> str:
        at /= self._mm_per_unit
        return self._add(f"CARTESIAN_POINT('',({_real(at.real)},{_real(at.imag)},{self._levels[level]}))")

    def _direction(self, along: complex) -> str:
        along /= abs(along)
        return self._add(f"DIRECTION('',({_real(along.real)},{_real(along.imag)},0.))")

    def _add(self, entity: str) -> str:
        reference = f"#{len(self.lines) + 1}"
        self.lines.append(f"{reference}={entity};")
        return reference
