"""A part's solid as a mesh of triangles, by the CAD kernel's mesher."""

import numpy as np
from scipy.spatial import KDTree

from cam.cad.solids.kernel import OCP, Shape, kernel_session, members, require_success
from cam.cad.solids.mesh import DEFLECTION, TriangleMesh
from cam.cad.solids.solid import make_solid
from profiles.base.errors import within
from profiles.geometry.plane import Floats
from profiles.parts.part import PartGeometry

_FACET_ANGLE = 0.3  # radians between neighbouring facets, at most
_SAME_NODE = 1e-5  # mm; faces share their edges' nodes only to within rounding


def tessellate(part: PartGeometry) -> TriangleMesh:
    """A watertight mesh of a part, in mm."""
    solid = make_solid(part)
    with within(f"the mesh of {part.name}", part=part.name), kernel_session():
        mesher = OCP.BRepMesh.BRepMesh_IncrementalMesh(
            solid, DEFLECTION, isRelative=False, theAngDeflection=_FACET_ANGLE, isInParallel=True
        )
        failed_faces = mesher.GetStatusFlags() & int(OCP.IMeshData.IMeshData_Failure)
        require_success(mesher.IsDone() and not failed_faces, "cover every face with triangles")
        corners = np.concatenate([_face_corners(face) for face in members(solid, "Face")])

    mesh = TriangleMesh.welded(_snapped(corners))
    has_three_corners = (mesh.triangles != np.roll(mesh.triangles, 1, axis=1)).all(axis=1)
    return mesh._replace(triangles=mesh.triangles[has_three_corners])


def _face_corners(face: Shape) -> Floats:
    """The triangles of a meshed face, shape (m, 3, 3)."""
    location = OCP.TopLoc.TopLoc_Location()
    facets = OCP.BRep.BRep_Tool.Triangulation_s(face, location)
    if facets is None:  # a face of no area; the proof finds the gap if it was more
        return np.zeros((0, 3, 3))
    placement = location.Transformation()
    nodes = np.array([facets.Node(index + 1).Transformed(placement).Coord() for index in range(facets.NbNodes())])
    triangles = np.array([facets.Triangle(index + 1).Get() for index in range(facets.NbTriangles())]) - 1
    if face.Orientation() == OCP.TopAbs.TopAbs_REVERSED:
        triangles = triangles[:, ::-1]
    return nodes[triangles]


def _snapped(corners: Floats) -> Floats:
    """The corners, each moved onto the first that is nearly the same, so that a file cannot round them apart."""
    points = corners.reshape(-1, 3)
    earlier, later = KDTree(points).query_pairs(_SAME_NODE, output_type="ndarray").T
    first_copy = np.arange(len(points))
    np.minimum.at(first_copy, later, earlier)
    return points[first_copy].reshape(-1, 3, 3)
