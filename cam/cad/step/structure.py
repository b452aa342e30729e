"""The structure of a STEP file that we wrote: from its products down to its vertices, and its units.

A program finds a solid only along the chain product, definition, shape, representation. The representation's context
gives the units. A solid has a shell of faces, a face has bounds, and a bound is a loop of edges between vertices.
"""

import re
from collections import Counter
from typing import NamedTuple

from cam.cad.step.entities import FLAG, REAL, REFERENCE, REFERENCES, STRING, StepFile
from profiles.base.error_budget import OUTLINE_LIMIT
from profiles.base.errors import PitchlineError
from profiles.base.units import MM_PER_UNIT

_CONTEXT = (
    rf"GEOMETRIC_REPRESENTATION_CONTEXT\(3\)GLOBAL_UNCERTAINTY_ASSIGNED_CONTEXT\(\(({REFERENCE})\)\)"
    rf"GLOBAL_UNIT_ASSIGNED_CONTEXT\(\(({REFERENCE}),({REFERENCE}),({REFERENCE})\)\)"
    rf"REPRESENTATION_CONTEXT\({STRING},{STRING}\)"
)
_MILLIMETRE = r"LENGTH_UNIT\(\)NAMED_UNIT\(\*\)SI_UNIT\(\.MILLI\.,\.METRE\.\)"
_CONVERTED_UNIT = rf"CONVERSION_BASED_UNIT\({STRING},({REFERENCE})\)LENGTH_UNIT\(\)NAMED_UNIT\(({REFERENCE})\)"
_INCH_IN_MM = rf"(?:25\.4|LENGTH_MEASURE\(25\.4\)),({REFERENCE})"
_DIMENSION_OF_LENGTH = r"1\.(?:,0\.){6}"
_RADIAN = r"NAMED_UNIT\(\*\)PLANE_ANGLE_UNIT\(\)SI_UNIT\(\$,\.RADIAN\.\)"
_STERADIAN = r"NAMED_UNIT\(\*\)SI_UNIT\(\$,\.STERADIAN\.\)SOLID_ANGLE_UNIT\(\)"
_PRODUCT_NAME = re.compile(r"^(#\d+) *= *PRODUCT\(\s*'(?:[^']|'')*',\s*('(?:[^']|'')*')", re.MULTILINE)
_UNIT_NAME = re.compile(rb"=\s*\(\s*CONVERSION_BASED_UNIT\(\s*'([^']*)'")


class EdgeUse(NamedTuple):
    """An edge as a loop runs along it: from the vertex `start` to `end`, `forwards` or against the edge's own way.

    `with_curve` says whether that is the way in which its `curve` runs. The strings are references.
    """

    edge: str
    forwards: bool
    start: str
    end: str
    curve: str
    with_curve: bool


class FaceBound(NamedTuple):
    """A closed loop of edges, with its face on the left as seen from outside the solid."""

    edges: list[EdgeUse]
    is_outer: bool


class ShellFace(NamedTuple):
    """A face on the entity `surface`. `with_surface` says whether that surface's normal points out of the solid."""

    surface: str
    with_surface: bool
    bounds: list[FaceBound]


class StatedSolid(NamedTuple):
    """The references of a solid's `shell`, and of the `placements` that stand beside it in its representation."""

    shell: str
    placements: list[str]


def product_solids(file: StepFile, units: str) -> list[StatedSolid]:
    """The solids of the file's products. Every product must have a shape in `units`, and every solid a product."""
    shape_links = file.table("SHAPE_DEFINITION_REPRESENTATION", rf"({REFERENCE}),({REFERENCE})")
    products = {_product_of(file, shape) for shape, _ in shape_links.values()}
    if not products or len(products) != file.count("PRODUCT") or len(products) != len(shape_links):
        raise PitchlineError("It does not give each of its products one shape.")

    solid_table = file.table("MANIFOLD_SOLID_BREP", rf"{STRING},({REFERENCE})")
    solids = []
    for _, representation in shape_links.values():
        # An assembly's own representation is a plain one, which holds only the placements of its parts.
        is_assembly = file.kinds[representation] == "SHAPE_REPRESENTATION"
        kind = "SHAPE_REPRESENTATION" if is_assembly else "ADVANCED_BREP_SHAPE_REPRESENTATION"
        listed, context = file.table(kind, rf"{STRING},{REFERENCES},({REFERENCE})")[representation]
        _require_units(file, context, units)
        items = listed.split(",")
        placements = [item for item in items if file.kinds[item] == "AXIS2_PLACEMENT_3D"]
        for item in items:
            if item not in placements:
                (shell,) = solid_table[item]
                solids.append(StatedSolid(shell, placements))
    if len(solids) != file.count("MANIFOLD_SOLID_BREP"):
        raise PitchlineError("It holds a solid that belongs to no product, or to several.")
    return solids


def component_names(file: StepFile) -> list[str]:
    """The name of each part of an assembly, as a STEP string, in the order in which the assembly lists them."""
    names = dict(_PRODUCT_NAME.findall(file.data.decode()))
    usage = rf"{STRING},{STRING},{STRING},{REFERENCE},({REFERENCE}),\$"
    usages = file.table("NEXT_ASSEMBLY_USAGE_OCCURRENCE", usage).values()
    return [names.get(_defined_product(file, definition), "''") for (definition,) in usages]


def shell_faces(file: StepFile, solid: StatedSolid) -> list[ShellFace]:
    """The faces of a solid. Each loop must close, and each edge be run along once in each direction."""
    (listed_faces,) = file.table("CLOSED_SHELL", rf"{STRING},{REFERENCES}")[solid.shell]
    face_table = file.table("ADVANCED_FACE", rf"{STRING},{REFERENCES},({REFERENCE}),{FLAG}")
    bounds = _BoundReader(file)
    faces = []
    for face in listed_faces.split(","):
        listed_bounds, surface, flag = face_table[face]
        faces.append(ShellFace(surface, flag == "T", [bounds.read(bound) for bound in listed_bounds.split(",")]))

    uses = Counter((use.edge, use.forwards) for face in faces for bound in face.bounds for use in bound.edges)
    for (edge, forwards), times in uses.items():
        if times != 1 or (edge, not forwards) not in uses:
            raise PitchlineError(f"Its shell is open or twisted at the edge {edge}.")
    return faces


def _product_of(file: StepFile, shape: str) -> str:
    (definition,) = file.table("PRODUCT_DEFINITION_SHAPE", rf"{STRING},{STRING},({REFERENCE})")[shape]
    return _defined_product(file, definition)


def _defined_product(file: StepFile, definition: str) -> str:
    names = rf"{STRING},{STRING}"
    (version,) = file.table("PRODUCT_DEFINITION", rf"{names},({REFERENCE}),{REFERENCE}")[definition]
    (product,) = file.table("PRODUCT_DEFINITION_FORMATION", rf"{names},({REFERENCE})")[version]
    if product not in file.table("PRODUCT", rf"{names},{STRING},{REFERENCES}"):
        raise PitchlineError("It holds a shape that belongs to no product.")
    return product


def _require_units(file: StepFile, context: str, units: str) -> None:
    uncertainty, length, angle, solid_angle = file.table("", _CONTEXT)[context]
    is_wanted_length = _is_inch(file, length) if units == "in" else length in file.table("", _MILLIMETRE)
    if not is_wanted_length:
        raise PitchlineError(f"It does not state that its units are {units}.")
    if angle not in file.table("", _RADIAN) or solid_angle not in file.table("", _STERADIAN):
        raise PitchlineError("It does not state that its angles are in radians.")

    # A reader may merge what lies closer together than the uncertainty.
    measure = rf"LENGTH_MEASURE\(({REAL})\),({REFERENCE}),{STRING},{STRING}"
    size, its_unit = file.table("UNCERTAINTY_MEASURE_WITH_UNIT", measure)[uncertainty]
    if its_unit != length or not 0 < float(size) * MM_PER_UNIT[units] <= OUTLINE_LIMIT:
        raise PitchlineError(f"It does not state an accuracy within {OUTLINE_LIMIT:g} mm.")


def _is_inch(file: StepFile, unit: str) -> bool:
    """Some readers go by a unit's name, and others by its size."""
    converted_units = file.table("", _CONVERTED_UNIT)
    if unit not in converted_units or set(_UNIT_NAME.findall(file.data)) != {b"INCH"}:
        return False
    measure, dimension = converted_units[unit]
    inches = file.table("LENGTH_MEASURE_WITH_UNIT", _INCH_IN_MM)
    return (
        measure in inches
        and inches[measure][0] in file.table("", _MILLIMETRE)
        and dimension in file.table("DIMENSIONAL_EXPONENTS", _DIMENSION_OF_LENGTH)
    )


class _BoundReader:
    """Follows a face's bound down to its vertices."""

    def __init__(self, file: StepFile) -> None:
        bound_arguments = rf"{STRING},({REFERENCE}),{FLAG}"
        self._outer_bounds = file.table("FACE_OUTER_BOUND", bound_arguments)
        self._other_bounds = file.table("FACE_BOUND", bound_arguments)
        self._loops = file.table("EDGE_LOOP", rf"{STRING},{REFERENCES}")
        self._oriented_edges = file.table("ORIENTED_EDGE", rf"{STRING},\*,\*,({REFERENCE}),{FLAG}")
        self._edges = file.table("EDGE_CURVE", rf"{STRING},({REFERENCE}),({REFERENCE}),({REFERENCE}),{FLAG}")

    def read(self, bound: str) -> FaceBound:
        is_outer = bound in self._outer_bounds
        loop, bound_flag = self._outer_bounds[bound] if is_outer else self._other_bounds[bound]
        oriented_edges = self._loops[loop][0].split(",")
        if bound_flag == "F":
            oriented_edges.reverse()
        uses = []
        for oriented_edge in oriented_edges:
            edge, use_flag = self._oriented_edges[oriented_edge]
            start, end, curve, curve_flag = self._edges[edge]
            if use_flag == bound_flag:
                uses.append(EdgeUse(edge, True, start, end, curve, curve_flag == "T"))
            else:
                uses.append(EdgeUse(edge, False, end, start, curve, curve_flag == "F"))
        for index, use in enumerate(uses):
            if uses[index - 1].end != use.start:
                raise PitchlineError(f"Its loop {loop} does not close.")
        return FaceBound(uses, is_outer)
