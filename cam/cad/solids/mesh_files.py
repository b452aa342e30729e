"""Binary STL and 3MF. The readers are for proving our own files, and refuse anything that our writers never write."""

import io
import zipfile
import zlib
from xml.etree import ElementTree
from xml.sax.saxutils import quoteattr

import numpy as np

from cam.cad.solids.mesh import TriangleMesh
from profiles.base.errors import PitchlineError
from profiles.base.units import MM_PER_UNIT
from profiles.geometry.plane import FARTHEST, Floats

_STL_TITLE_BYTES = 80
_STL_HEADER_BYTES = 84  # the title, and the number of facets
_STL_FACET = np.dtype([("normal", "<f4", 3), ("corners", "<f4", (3, 3)), ("spare", "<u2")])
_NO_AREA = 1e-30  # mm²; keeps a facet without area from dividing by zero
_STL_ROUNDING = 1e-6  # of the largest coordinate; STL's 32-bit numbers round by less

_MODEL_PATH = "3D/3dmodel.model"
_XML_DECLARATION = '<?xml version="1.0" encoding="UTF-8"?>\n'
_OPEN_XML = "http://schemas.openxmlformats.org/package/2006"
_3MF = "http://schemas.microsoft.com/3dmanufacturing"
_3MF_CORE = f"{_3MF}/core/2015/02"
_3MF_UNITS = {"mm": "millimeter", "in": "inch"}
# The files by which a reader finds the model in the archive.
_PACKAGE_FILES = {
    "[Content_Types].xml": (
        f'<Types xmlns="{_OPEN_XML}/content-types">'
        '<Default Extension="rels" ContentType="application/vnd.openxmlformats-package.relationships+xml"/>'
        '<Default Extension="model" ContentType="application/vnd.ms-package.3dmanufacturing-3dmodel+xml"/>'
        "</Types>"
    ),
    "_rels/.rels": (
        f'<Relationships xmlns="{_OPEN_XML}/relationships">'
        f'<Relationship Target="/{_MODEL_PATH}" Id="model" Type="{_3MF}/2013/01/3dmodel"/>'
        "</Relationships>"
    ),
}


def write_stl(mesh: TriangleMesh, units: str) -> bytes:
    """A binary STL file. The format has no units, so its title names them."""
    normals = mesh.area_vectors
    facets = np.zeros(len(mesh.triangles), _STL_FACET)
    facets["normal"] = normals / np.linalg.norm(normals, axis=1, keepdims=True).clip(min=_NO_AREA)
    facets["corners"] = mesh.corners / MM_PER_UNIT[units]
    return _stl_title(units) + len(facets).to_bytes(4, "little") + facets.tobytes()


def read_stl(data: bytes, units: str) -> TriangleMesh:
    """The mesh of an STL file in mm. Its title must name `units`, and its normals must agree with its corners."""
    count = int.from_bytes(data[_STL_TITLE_BYTES:_STL_HEADER_BYTES], "little")
    if not count or len(data) != _STL_HEADER_BYTES + count * _STL_FACET.itemsize:
        raise PitchlineError("It is empty, or does not hold as many facets as it says.")
    if not data.startswith(_stl_title(units)):
        raise PitchlineError(f"Its title does not say that its units are {units}.")
    facets = np.frombuffer(data, _STL_FACET, offset=_STL_HEADER_BYTES)
    corners = facets["corners"].astype(float) * MM_PER_UNIT[units]
    _require_finite(corners)
    mesh = TriangleMesh.welded(corners)
    _require_true_normals(mesh, facets["normal"].astype(float))
    return mesh


def write_3mf(name: str, mesh: TriangleMesh, units: str) -> bytes:
    """A 3MF file that builds one object of that name."""
    vertices = (mesh.vertices / MM_PER_UNIT[units]).tolist()
    model = [
        f'<model unit="{_3MF_UNITS[units]}" xml:lang="en-US" xmlns="{_3MF_CORE}">',
        f'<resources><object id="1" type="model" name={quoteattr(name)}><mesh><vertices>',
        *(f'<vertex x="{x:z.7f}" y="{y:z.7f}" z="{z:z.7f}"/>' for x, y, z in vertices),
        "</vertices><triangles>",
        *(f'<triangle v1="{a}" v2="{b}" v3="{c}"/>' for a, b, c in mesh.triangles.tolist()),
        '</triangles></mesh></object></resources><build><item objectid="1"/></build></model>',
    ]
    files = _PACKAGE_FILES | {_MODEL_PATH: "\n".join(model)}
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        for path, text in files.items():
            entry = zipfile.ZipInfo(path)  # has a fixed date
            archive.writestr(entry, _XML_DECLARATION + text, zipfile.ZIP_DEFLATED)
    return packed.getvalue()


def read_3mf(data: bytes, units: str) -> TriangleMesh:
    """The mesh of a 3MF file in mm. It must state `units`, and build its one object once, where it stands."""
    model = _3mf_model(data)
    if model.get("unit") != _3MF_UNITS[units]:
        raise PitchlineError(f"It does not state that its units are {units}.")
    core = {"": _3MF_CORE}
    objects = model.findall("resources/object", core)
    built = [item.attrib for item in model.iterfind("build/item", core)]
    if len(objects) != 1 or built != [{"objectid": objects[0].get("id")}]:
        raise PitchlineError("It does not build one object, once and in its place.")

    vertex_elements = objects[0].findall("mesh/vertices/vertex", core)
    triangle_elements = objects[0].findall("mesh/triangles/triangle", core)
    try:
        vertices = np.array([[element.attrib[key] for key in ("x", "y", "z")] for element in vertex_elements], float)
        rows = [[element.attrib[key] for key in ("v1", "v2", "v3")] for element in triangle_elements]
        triangles = np.array(rows, np.intp)
    except (KeyError, ValueError):
        raise PitchlineError("A vertex or triangle of it lacks a number.") from None
    if not triangles.size or triangles.min() < 0 or triangles.max() >= len(vertices):
        raise PitchlineError("It has no triangles, or lacks one of their vertices.")
    _require_finite(vertices)
    return TriangleMesh(vertices * MM_PER_UNIT[units], triangles)


def _stl_title(units: str) -> bytes:
    return f"pitchline, in {units}".encode().ljust(_STL_TITLE_BYTES)


def _require_finite(coordinates: Floats) -> None:
    if not (np.abs(coordinates) < FARTHEST).all():
        raise PitchlineError("It holds a coordinate that is not finite.")


def _require_true_normals(mesh: TriangleMesh, normals: Floats) -> None:
    """Rounding tilts a sliver a long way, so normals are weighed by their facets' areas."""
    area_vectors = mesh.area_vectors
    misfit = np.linalg.norm(normals * np.linalg.norm(area_vectors, axis=1, keepdims=True) - area_vectors, axis=1)
    corners = mesh.corners
    perimeters = np.linalg.norm(corners - np.roll(corners, 1, axis=1), axis=2).sum(axis=1)
    agrees = misfit <= _STL_ROUNDING * np.abs(mesh.vertices).max() * perimeters
    if not agrees.all():
        x, y, _ = corners[agrees.argmin(), 0]
        raise PitchlineError("A facet's normal does not agree with its corners.", where=complex(x, y))


def _3mf_model(data: bytes) -> ElementTree.Element:
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            package = {path: archive.read(path) for path in _PACKAGE_FILES}
            model = ElementTree.fromstring(archive.read(_MODEL_PATH))
    except (zipfile.BadZipFile, zlib.error, KeyError, ElementTree.ParseError):
        raise PitchlineError("It is no well-formed 3MF file.") from None
    for path, text in _PACKAGE_FILES.items():
        if package[path] != (_XML_DECLARATION + text).encode():
            raise PitchlineError("It does not lead a reader to its model.")
    return model
