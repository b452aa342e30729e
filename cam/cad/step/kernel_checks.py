"""The proof of a STEP file that the CAD kernel wrote: a body with a hub or flanges, or an assembly.

Its text is judged first, without the kernel: its structure, its units, and how its faces join. The kernel would mend
or pass over faults in those, where another program might not. Then the kernel reads the solids, and they are compared
with the surfaces that were wanted.
"""

from collections.abc import Sequence

import numpy as np

from cam.cad.checks import check_outline, check_validity, check_volume, require_passed
from cam.cad.solids.kernel import OCP, Shape, kernel_session, members, solid_volume
from cam.cad.solids.surface import Passage, WantedSurface
from cam.cad.step.entities import StepFile
from cam.cad.step.kernel_io import read_solids
from cam.cad.step.structure import component_names, product_solids, shell_faces
from cam.cad.step.text import quoted
from profiles.base.checks import Check, at_most
from profiles.base.error_budget import OUTLINE_LIMIT
from profiles.base.errors import PitchlineError
from profiles.drives.belt_solid import BeltBacking
from profiles.geometry.plane import Floats, to_vectors
from profiles.parts.mass import moments
from profiles.parts.part import PartGeometry

_CROSSING_TOLERANCE = 1e-7  # mm; the kernel's own for a new solid
_STEPS_PER_EDGE = 5  # between the points at which a line or an arc is judged
_STEPS_PER_POLE = 2  # likewise for a spline, so that no control point goes unseen


def check_body(data: bytes, part: PartGeometry, units: str) -> tuple[Check, ...]:
    """Judge the bytes of a STEP file that should hold one part, in `units`."""
    with kernel_session():
        solids = _read_strictly(StepFile(data), units)
        invalid_solids = sum(not _is_valid(solid) for solid in solids)
        validity = check_validity(abs(len(solids) - 1) + invalid_solids)
        if validity.status == "fail":
            return (validity,)
        outline = _check_surface(solids[0], WantedSurface.of_part(part), np.zeros(3))
        return validity, outline, check_volume(solid_volume(solids[0]), moments(part).volume)


def check_assembly(
    data: bytes, parts: Sequence[tuple[PartGeometry, complex, float]], belt: BeltBacking | None, units: str
) -> tuple[Check, ...]:
    """Judge the bytes of a STEP file that should hold parts, and then any belt, in `units`.

    Each part comes with the position of its axis and the level of its z = 0, in mm.
    """
    with kernel_session():
        file = StepFile(data)
        solids = _read_strictly(file, units)
        wanted_count = len(parts) + (1 if belt else 0)
        if len(solids) != wanted_count:
            problem = f"It holds {len(solids)} solids instead of {wanted_count}."
            return (at_most("wrong solids", abs(len(solids) - wanted_count), 0, problem, unit="", code="wrong-solids"),)

        faults = []
        for name, (part, centre, _) in zip(component_names(file), parts, strict=False):
            if name != quoted(part.name):
                faults.append(PitchlineError(f"It is called {name}.", part=part.name, where=centre))
        for solid, (part, centre, level) in zip(solids, parts, strict=False):
            origin = np.array([centre.real, centre.imag, level])
            if fault := _fault_of(solid, WantedSurface.of_part(part), moments(part).volume, origin):
                fault.part = part.name
                faults.append(fault)
        if belt and (fault := _fault_of(solids[-1], WantedSurface.of_belt(belt), belt.volume, np.zeros(3))):
            faults.append(fault)

    first = faults[0] if faults else PitchlineError()
    problem = f"The solid of {first.part or 'the belt'} is wrong or misplaced. {first}"
    return (
        at_most(
            "wrong solids", len(faults), 0, problem, unit="", code="wrong-solids", part=first.part, where=first.where
        ),
    )


def _read_strictly(file: StepFile, units: str) -> list[Shape]:
    stated_solids = product_solids(file, units)
    for solid in stated_solids:
        shell_faces(file, solid)
    solids = read_solids(file.data)
    if len(solids) != len(stated_solids):
        raise PitchlineError(f"It states {len(stated_solids)} solids, and they are read as {len(solids)}.")
    return solids


def _fault_of(solid: Shape, surface: WantedSurface, volume: float, origin: Floats) -> PitchlineError | None:
    """What is wrong with one solid of an assembly, whose own frame should lie at `origin`."""
    if not _is_valid(solid):
        return PitchlineError("It is not valid.")
    try:
        require_passed([_check_surface(solid, surface, origin)])
        require_passed([check_volume(solid_volume(solid), volume)])
    except PitchlineError as fault:
        return fault
    return None


def _check_surface(solid: Shape, surface: WantedSurface, origin: Floats) -> Check:
    edge_points = _edge_points(solid) - origin
    check = check_outline(to_vectors(edge_points), surface.distances(edge_points))
    if check.status == "pass":
        surface.require_all_present(edge_points)
        _require_open(solid, surface.passages, origin)
    return check


def _require_open(solid: Shape, passages: Sequence[Passage], origin: Floats) -> None:
    crossings = OCP.BRepIntCurveSurface.BRepIntCurveSurface_Inter()
    crossings.Load(solid, _CROSSING_TOLERANCE)
    for passage in passages:
        along = passage.end - passage.start
        line = OCP.Geom.Geom_Line(OCP.gp.gp_Pnt(*(passage.start + origin)), OCP.gp.gp_Dir(*along))
        crossings.Init(OCP.GeomAdaptor.GeomAdaptor_Curve(line, 0.0, np.linalg.norm(along)))
        if crossings.More():
            raise passage.blocked()


def _is_valid(solid: Shape) -> bool:
    """The kernel's reader widens tolerances until faces, edges and vertices meet, so those count too."""
    kinds = OCP.TopAbs.TopAbs_VERTEX, OCP.TopAbs.TopAbs_EDGE
    widest_gap = max(OCP.BRep.BRep_Tool.MaxTolerance_s(solid, kind) for kind in kinds)
    if widest_gap > OUTLINE_LIMIT:
        return False
    analyser = OCP.BRepCheck.BRepCheck_Analyzer(solid, GeomControls=True, theIsParallel=True)
    return bool(analyser.IsValid())


def _edge_points(solid: Shape) -> Floats:
    """Points along every edge, shape (n, 3)."""
    points = []
    for edge in members(solid, "Edge"):
        curve = OCP.BRepAdaptor.BRepAdaptor_Curve(edge)
        first, last = curve.FirstParameter(), curve.LastParameter()
        steps = _STEPS_PER_EDGE
        if curve.GetType() == OCP.GeomAbs.GeomAbs_BSplineCurve:
            steps = _STEPS_PER_POLE * curve.NbPoles()
        points += [curve.Value(first + (last - first) * step / steps).Coord() for step in range(steps + 1)]
    return np.array(points)
