"""Triangle meshes: binary STL and 3MF."""

import io
import zipfile
from typing import NamedTuple
from xml.etree import ElementTree
from xml.sax.saxutils import quoteattr

import numpy as np
from scipy.spatial import KDTree

from profiles.base.units import MM_PER_UNIT
from profiles.geometry.plane import Floats, Indices
from profiles.parts.part import PartGeometry

DEFLECTION = 0.004  # mm

_ANGLE = 0.3  # radians between neighbouring facets
_STL_FACET = np.dtype([("normal", "<f4", 3), ("corners", "<f4", (3, 3)), ("spare", "<u2")])
_MODEL = "3D/3dmodel.model"
_XML = '<?xml version="1.0" encoding="UTF-8"?>\n'
_OPEN_XML, _3MF = "http://schemas.openxmlformats.org/package/2006", "http://schemas.microsoft.com/3dmanufacturing"


class Mesh(NamedTuple):
    """Shapes (n, 3), in mm. Seen from outside, each triangle runs counter-clockwise."""

    vertices: Floats
    triangles: Indices

    @classmethod
    def welded(cls, corners: Floats) -> "Mesh":
        """From shape (triangles, 3, 3), joined wherever corners are the same."""
        vertices, index = np.unique(corners.reshape(-1, 3) + 0.0, axis=0, return_inverse=True)
        return cls(vertices, index.reshape(-1, 3))


def tessellate(part: PartGeometry) -> Mesh:
    from cam.cad.solids.kernel import OCP, members
    from cam.cad.solids.solid import make_solid

    solid, corners = make_solid(part), []
    OCP.BRepMesh.BRepMesh_IncrementalMesh(solid, DEFLECTION, False, _ANGLE, True)
    for face in members(solid, "Face"):
        location = OCP.TopLoc.TopLoc_Location()
        if (facets := OCP.BRep.BRep_Tool.Triangulation_s(face, location)) is not None:
            move = location.Transformation()
            nodes = np.array([facets.Node(k + 1).Transformed(move).Coord() for k in range(facets.NbNodes())])
            triangles = np.array([facets.Triangle(k + 1).Get() for k in range(facets.NbTriangles())]) - 1
            corners.append(nodes[triangles[:, ::-1] if face.Orientation() == OCP.TopAbs.TopAbs_REVERSED else triangles])
    # Faces share their edges' nodes to within rounding, which must not fall on both sides of a digit.
    points = np.concatenate(corners).reshape(-1, 3)
    pairs = KDTree(points).query_pairs(1e-5, output_type="ndarray")
    first = np.arange(len(points))
    np.minimum.at(first, pairs[:, 1], pairs[:, 0])
    mesh = Mesh.welded(points[first].reshape(-1, 3, 3))
    return mesh._replace(triangles=mesh.triangles[(mesh.triangles != np.roll(mesh.triangles, 1, axis=1)).all(axis=1)])


def write_stl(mesh: Mesh, units: str) -> bytes:
    facets, corners = np.zeros(len(mesh.triangles), _STL_FACET), mesh.vertices[mesh.triangles]
    normals = np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0])
    facets["normal"] = normals / np.linalg.norm(normals, axis=1, keepdims=True).clip(min=1e-30)
    facets["corners"] = corners / MM_PER_UNIT[units]
    return f"pitchline, in {units}".encode().ljust(80) + len(facets).to_bytes(4, "little") + facets.tobytes()


def read_stl(data: bytes, units: str) -> Mesh:
    return Mesh.welded(np.frombuffer(data, _STL_FACET, offset=84)["corners"].astype(float) * MM_PER_UNIT[units])


def write_3mf(name: str, mesh: Mesh, units: str) -> bytes:
    scaled = (mesh.vertices / MM_PER_UNIT[units]).tolist()
    model = [
        f'<model unit="{"inch" if units == "in" else "millimeter"}" xml:lang="en-US" xmlns="{_3MF}/core/2015/02">',
        f'<resources><object id="1" type="model" name={quoteattr(name)}><mesh><vertices>',
        *(f'<vertex x="{x:z.7f}" y="{y:z.7f}" z="{z:z.7f}"/>' for x, y, z in scaled),
        "</vertices><triangles>",
        *(f'<triangle v1="{a}" v2="{b}" v3="{c}"/>' for a, b, c in mesh.triangles.tolist()),
        '</triangles></mesh></object></resources><build><item objectid="1"/></build></model>',
    ]
    files = {
        "[Content_Types].xml": f'<Types xmlns="{_OPEN_XML}/content-types">'
        '<Default Extension="rels" ContentType="application/vnd.openxmlformats-package.relationships+xml"/>'
        '<Default Extension="model" ContentType="application/vnd.ms-package.3dmanufacturing-3dmodel+xml"/></Types>',
        "_rels/.rels": f'<Relationships xmlns="{_OPEN_XML}/relationships">'
        f'<Relationship Target="/{_MODEL}" Id="model" Type="{_3MF}/2013/01/3dmodel"/></Relationships>',
        _MODEL: "\n".join(model),
    }
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        for path, text in files.items():
            archive.writestr(zipfile.ZipInfo(path), _XML + text, zipfile.ZIP_DEFLATED)  # ZipInfo has a fixed date
    return packed.getvalue()


def read_3mf(data: bytes) -> Mesh:
    model = ElementTree.fromstring(zipfile.ZipFile(io.BytesIO(data)).read(_MODEL))
    vertices, triangles = (
        [[entry.attrib[key] for key in keys] for entry in model.iterfind(f".//{{*}}{tag}")]
        for tag, keys in (("vertex", "xyz"), ("triangle", ("v1", "v2", "v3")))
    )
    unit = MM_PER_UNIT["in" if model.get("unit") == "inch" else "mm"]
    return Mesh(np.array(vertices, float) * unit, np.array(triangles, np.intp))
