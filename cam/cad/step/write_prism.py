"""STEP (AP214) for a flat part, written without the CAD kernel, which takes seconds to load."""

from typing import NamedTuple

import numpy as np

from cam.cad.solids.edges import Circle, Edge, Loop
from cam.cad.step.text import file_name, string
from profiles.base.units import MM_PER_UNIT
from profiles.parts.spline_fit import DEGREE

_SENSE = {True: ".T.", False: ".F."}


class _Wall(NamedTuple):
    """The entities of one edge: its curves below and above, its surface, and whether those run with the edge."""

    curves: tuple[str, str]
    surface: str
    forwards: bool


def write_prism(name: str, loops: list[Loop], height: float, units: str) -> bytes:
    """`loops` have the material on their left, and the outer one comes first."""
    file = _File(height, MM_PER_UNIT[units])
    faces, bounds = list[str](), (list[str](), list[str]())
    for number, loop in enumerate(loops):
        sides, (bottom, top) = file.sides(loop)
        faces += sides
        kind = "FACE_BOUND" if number else "FACE_OUTER_BOUND"
        bounds[0].append(file.bound(kind, [(edge, False) for edge in reversed(bottom)]))
        bounds[1].append(file.bound(kind, [(edge, True) for edge in top]))
    for level, rings in enumerate(bounds):
        plane = file.add(f"PLANE('',{file.placement(0j, level, 1)})")
        faces.append(file.add(f"ADVANCED_FACE('',({','.join(rings)}),{plane},{_SENSE[bool(level)]})"))
    shell = file.add(f"CLOSED_SHELL('',({_wrapped(faces)}))")
    file.product(string(name), file.add(f"MANIFOLD_SOLID_BREP({string(name)},{shell})"), units)
    header = "FILE_DESCRIPTION(('A solid model'),'2;1');", file_name(name)
    schema = "FILE_SCHEMA(('AUTOMOTIVE_DESIGN { 1 0 10303 214 1 1 1 1 }'));"
    lines = "ISO-10303-21;", "HEADER;", *header, schema, "ENDSEC;", "DATA;", *file.lines, "ENDSEC;", "END-ISO-10303-21;"
    return "\n".join([*lines, ""]).encode("ascii")


def _real(value: float) -> str:
    return f"{value:z.11f}".rstrip("0")


def _wrapped(references: list[str]) -> str:
    """Some readers limit the length of a line."""
    return ",\n  ".join(",".join(references[k : k + 10]) for k in range(0, len(references), 10))


class _File:
    def __init__(self, height: float, unit: float) -> None:
        self.lines: list[str] = []
        self._unit, self._levels = unit, ("0.", _real(height / unit))
        self._up = self.add("DIRECTION('',(0.,0.,1.))")
        self._rise = self.add(f"VECTOR('',{self._up},1.)")

    def add(self, entity: str) -> str:
        reference = f"#{len(self.lines) + 1}"
        self.lines.append(f"{reference}={entity};")
        return reference

    def point(self, at: complex, level: int) -> str:
        at /= self._unit
        return self.add(f"CARTESIAN_POINT('',({_real(at.real)},{_real(at.imag)},{self._levels[level]}))")

    def direction(self, along: complex) -> str:
        along /= abs(along)
        return self.add(f"DIRECTION('',({_real(along.real)},{_real(along.imag)},0.))")

    def placement(self, at: complex, level: int, towards: complex) -> str:
        return self.add(f"AXIS2_PLACEMENT_3D('',{self.point(at, level)},{self._up},{self.direction(towards)})")

    def bound(self, kind: str, edges: list[tuple[str, bool]]) -> str:
        oriented = [self.add(f"ORIENTED_EDGE('',*,*,{edge},{_SENSE[sense]})") for edge, sense in edges]
        loop = self.add(f"EDGE_LOOP('',({_wrapped(oriented)}))")
        return self.add(f"{kind}('',{loop},.T.)")

    def sides(self, loop: Loop) -> tuple[list[str], tuple[list[str], list[str]]]:
        """A face for each edge of the loop, and the edges along its bottom and its top."""
        if isinstance(loop, Circle):
            starts = [loop.centre + loop.radius]
            walls = [self._round(loop.centre, loop.radius, loop.counter_clockwise)]
        else:
            starts, walls = [complex(edge.start) for edge in loop], [self._wall(edge) for edge in loop]
        vertices, risers = [], []
        for start in starts:
            points = self.point(start, 0), self.point(start, 1)
            vertices.append([self.add(f"VERTEX_POINT('',{point})") for point in points])
            line = self.add(f"LINE('',{points[0]},{self._rise})")
            risers.append(self.add(f"EDGE_CURVE('',{','.join(vertices[-1])},{line},.T.)"))
        faces, rings = [], (list[str](), list[str]())
        for k, wall in enumerate(walls):
            following, sense = (k + 1) % len(walls), _SENSE[wall.forwards]
            for level, (ring, curve) in enumerate(zip(rings, wall.curves, strict=True)):
                ring.append(
                    self.add(f"EDGE_CURVE('',{vertices[k][level]},{vertices[following][level]},{curve},{sense})")
                )
            edges = [(rings[0][k], True), (risers[following], True), (rings[1][k], False), (risers[k], False)]
            bound = self.bound("FACE_OUTER_BOUND", edges)
            faces.append(self.add(f"ADVANCED_FACE('',({bound}),{wall.surface},{sense})"))
        return faces, rings

    def product(self, name: str, solid: str, units: str) -> None:
        add = self.add
        length = add("(LENGTH_UNIT() NAMED_UNIT(*) SI_UNIT(.MILLI.,.METRE.))")
        if units == "in":
            measure = add(f"LENGTH_MEASURE_WITH_UNIT(LENGTH_MEASURE(25.4),{length})")
            exponents = add("DIMENSIONAL_EXPONENTS(1.,0.,0.,0.,0.,0.,0.)")
            length = add(f"(CONVERSION_BASED_UNIT('INCH',{measure}) LENGTH_UNIT() NAMED_UNIT({exponents}))")
        angle = add("(NAMED_UNIT(*) PLANE_ANGLE_UNIT() SI_UNIT($,.RADIAN.))")
        solid_angle = add("(NAMED_UNIT(*) SI_UNIT($,.STERADIAN.) SOLID_ANGLE_UNIT())")
        doubt = add(f"UNCERTAINTY_MEASURE_WITH_UNIT(LENGTH_MEASURE(1.E-06),{length},'distance_accuracy_value','')")
        context = add(
            f"(GEOMETRIC_REPRESENTATION_CONTEXT(3) GLOBAL_UNCERTAINTY_ASSIGNED_CONTEXT(({doubt}))\n  "
            f"GLOBAL_UNIT_ASSIGNED_CONTEXT(({length},{angle},{solid_angle})) REPRESENTATION_CONTEXT('',''))"
        )
        shape = add(f"ADVANCED_BREP_SHAPE_REPRESENTATION({name},({self.placement(0j, 0, 1)},{solid}),{context})")
        field = add("APPLICATION_CONTEXT('core data for automotive mechanical design processes')")
        add(f"APPLICATION_PROTOCOL_DEFINITION('international standard','automotive_design',2000,{field})")
        discipline = add(f"PRODUCT_CONTEXT('',{field},'mechanical')")
        product = add(f"PRODUCT({name},{name},'',({discipline}))")
        add(f"PRODUCT_RELATED_PRODUCT_CATEGORY('part',$,({product}))")
        version = add(f"PRODUCT_DEFINITION_FORMATION('','',{product})")
        stage = add(f"PRODUCT_DEFINITION_CONTEXT('part definition',{field},'design')")
        definition = add(f"PRODUCT_DEFINITION('design','',{version},{stage})")
        described = add(f"PRODUCT_DEFINITION_SHAPE('','',{definition})")
        add(f"SHAPE_DEFINITION_REPRESENTATION({described},{shape})")

    def _wall(self, edge: Edge) -> _Wall:
        start, end, bulge = complex(edge.start), complex(edge.end), float(edge.bulge)
        if edge.spline:
            spans, poles = edge.spline.spans, edge.spline.poles.tolist()
            repeats = ",".join(map(str, [DEGREE + 1, *[1] * (spans - 1), DEGREE + 1]))
            knots = _wrapped([_real(knot / spans) for knot in range(spans + 1)])
            lower, upper = (
                self.add(
                    f"B_SPLINE_CURVE_WITH_KNOTS('',{DEGREE},({_wrapped([self.point(at, level) for at in poles])}),\n"
                    f"  .UNSPECIFIED.,.F.,.F.,({repeats}),({knots}),.UNSPECIFIED.)"
                )
                for level in (0, 1)
            )
            return _Wall((lower, upper), self.add(f"SURFACE_OF_LINEAR_EXTRUSION('',{lower},{self._rise})"), True)
        if bulge:
            centre = (start + end) / 2 + 0.25j * (end - start) * (1 / bulge - bulge)
            # The seam of its circle lies opposite the arc.
            middle = (start + end) / 2 - 0.5j * (end - start) * bulge
            return self._round(centre, abs(start - centre) * np.exp(1j * np.angle(centre - middle)), bulge > 0)
        along = self.direction(end - start)
        vector, points = self.add(f"VECTOR('',{along},1.)"), (self.point(start, 0), self.point(start, 1))
        frame = self.add(f"AXIS2_PLACEMENT_3D('',{points[0]},{self.direction(-1j * (end - start))},{along})")
        lower, upper = (self.add(f"LINE('',{point},{vector})") for point in points)
        return _Wall((lower, upper), self.add(f"PLANE('',{frame})"), True)

    def _round(self, centre: complex, to_seam: complex, counter_clockwise: bool) -> _Wall:
        frames, radius = [self.placement(centre, level, to_seam) for level in (0, 1)], _real(abs(to_seam) / self._unit)
        lower, upper = (self.add(f"CIRCLE('',{frame},{radius})") for frame in frames)
        return _Wall((lower, upper), self.add(f"CYLINDRICAL_SURFACE('',{frames[0]},{radius})"), counter_clockwise)
