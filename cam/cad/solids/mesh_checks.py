"""The proof of a mesh that was read back from a file: it is watertight, and is the part's whole surface."""

from collections.abc import Sequence

import numpy as np

from cam.cad.checks import check_outline, check_volume
from cam.cad.solids.mesh import DEFLECTION, TriangleMesh
from cam.cad.solids.surface import Passage, WantedSurface
from profiles.base.checks import Check, all_hold, at_most
from profiles.base.error_budget import OUTLINE_LIMIT
from profiles.base.errors import PitchlineError
from profiles.geometry.plane import Floats, at_polar, to_vectors
from profiles.parts.mass import moments
from profiles.parts.part import PartGeometry

FACET_LIMIT = 3 * DEFLECTION  # mm; the mesher's deflection is an aim, and no bound


def check_mesh(mesh: TriangleMesh, part: PartGeometry) -> tuple[Check, ...]:
    """Judge a mesh against a part: its joints, its volume, the vertices of its flat faces, and its facets and holes."""
    surface = WantedSurface.of_part(part)
    vertices = mesh.vertices[np.unique(mesh.triangles)]
    is_on_rim = np.abs(vertices[:, 2, None] - surface.levels).min(axis=1) <= OUTLINE_LIMIT
    rim_vertices = vertices[is_on_rim]
    if not rim_vertices.size:
        raise PitchlineError("None of its vertices lies in a face of the part.")
    checks = (
        _check_watertight(mesh),
        _check_mesh_volume(mesh, part),
        check_outline(to_vectors(rim_vertices), surface.distances(rim_vertices)),
        _check_facets(mesh, vertices[~is_on_rim], surface),
    )
    if all_hold(checks):
        surface.require_all_present(vertices)
        _require_open(mesh, surface.passages)
    return checks


def _check_watertight(mesh: TriangleMesh) -> Check:
    """Every edge must be run along once in each direction."""
    starts = mesh.triangles.ravel()
    ends = np.roll(mesh.triangles, -1, axis=1).ravel()
    forwards = starts * len(mesh.vertices) + ends
    backwards = ends * len(mesh.vertices) + starts
    _, copy_of, copies = np.unique(forwards, return_inverse=True, return_counts=True)
    is_open = (copies[copy_of] > 1) | ~np.isin(forwards, backwards) | (starts == ends)
    where = None
    if is_open.any():
        where = complex(to_vectors(mesh.vertices[starts[is_open.argmax()]]))
    return at_most("open edges", is_open.sum(), 0, "It is not watertight.", unit="", code="open-edges", where=where)


def _check_mesh_volume(mesh: TriangleMesh, part: PartGeometry) -> Check:
    area_vectors = mesh.area_vectors
    area = np.linalg.norm(area_vectors, axis=1).sum() / 2
    volume = (area_vectors * mesh.corners[:, 0]).sum() / 6
    wanted = moments(part).volume
    # The facets may lie as far from the surface as the deflection.
    limit = 100 * DEFLECTION * area / wanted
    return check_volume(volume, wanted, round(limit, 3))


def _check_facets(mesh: TriangleMesh, inner_vertices: Floats, surface: WantedSurface) -> Check:
    """Judge the vertices between the flat faces, and the middle of every facet that does not lie in a flat face."""
    is_in_flat_face = np.zeros(len(mesh.triangles), bool)
    heights = mesh.corners[..., 2]
    for level in surface.levels:
        is_in_flat_face |= (np.abs(heights - level) <= OUTLINE_LIMIT).all(axis=1)
    points = np.concatenate([inner_vertices, mesh.corners[~is_in_flat_face].mean(axis=1)])
    if not points.size:
        raise PitchlineError("It has no walls.")
    distances = surface.distances(points)
    where = complex(to_vectors(points[distances.argmax()]))
    problem = f"A facet is {distances.max():.4f} mm off the surface near {at_polar(where)}."
    return at_most("facet error", distances.max(), FACET_LIMIT, problem, code="facet-error", where=where)


def _require_open(mesh: TriangleMesh, passages: Sequence[Passage]) -> None:
    corners = mesh.corners
    lowest, highest = corners.min(axis=1), corners.max(axis=1)
    for passage in passages:
        is_near = ((lowest <= np.maximum(*passage)) & (highest >= np.minimum(*passage))).all(axis=1)
        if _crosses(mesh._replace(triangles=mesh.triangles[is_near]), passage):
            raise passage.blocked()


def _crosses(facets: TriangleMesh, passage: Passage) -> bool:
    """Whether a passage meets any of these triangles: it passes inside their sides, and has an end on each face."""
    along = passage.end - passage.start
    from_start = facets.corners - passage.start
    sides = np.cross(from_start, np.roll(from_start, -1, axis=1)) @ along
    passes_inside = (sides >= 0).all(axis=1) | (sides <= 0).all(axis=1)
    normals = facets.area_vectors
    start_height = (normals * from_start[:, 0]).sum(axis=1)
    end_height = start_height - normals @ along
    return bool((passes_inside & (start_height * end_height < 0)).any())
