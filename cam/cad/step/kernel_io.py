"""STEP files by way of the CAD kernel: bodies with a hub or flanges, assemblies, and other people's files."""

import re
from collections.abc import Sequence
from itertools import count
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

from cam.cad.solids.kernel import OCP, Shape, kernel_session, members, require_success
from cam.cad.step.text import file_name_entry, quoted
from profiles.base.errors import PitchlineError, within

_FILE_NAME = re.compile(r"FILE_NAME\(.*?\);", re.DOTALL)
_NAMED_ENTITY = re.compile(
    r"\b(?P<kind>PRODUCT|NEXT_ASSEMBLY_USAGE_OCCURRENCE)\((?P<names>\s*'[^']*',\s*'[^']*'),\s*'',(?P<rest>[^;]*;)"
)
_PLACEHOLDER = re.compile(r"'n(\d+)'")
_SUCCESS = OCP.IFSelect.IFSelect_RetDone
_EXPORT_AGAIN = "Export it again as a solid."
# The kernel's classes for what a solid is made of. Damage to anything else, such as a note or a colour, does no harm.
_GEOMETRY_CLASSES = (
    "StepShape_SolidModel",
    "StepShape_TopologicalRepresentationItem",
    "StepGeom_Surface",
    "StepGeom_Curve",
    "StepGeom_Placement",
    "StepGeom_Vector",
    "StepGeom_Direction",
    "StepGeom_Point",
)


class Component(NamedTuple):
    """A named solid of an assembly, with its axis at `centre` and its own z = 0 at `level`, in mm."""

    name: str
    solid: Shape
    centre: complex = 0j
    level: float = 0.0


def write_step(name: str, components: Sequence[Component], units: str) -> bytes:
    """A STEP file (AP214) in `units`, of one solid or of an assembly of several."""
    with within(f"the STEP file of {name}"), kernel_session(units), TemporaryDirectory() as folder:
        document = _document(components)
        writer = OCP.STEPCAFControl.STEPCAFControl_Writer()
        require_success(writer.Transfer(document), "translate the solids")
        path = Path(folder, "part.step")
        advice = f"Make room in the folder for temporary files, {path.parent.parent}."
        require_success(writer.Write(str(path)) == _SUCCESS, "write it", advice)
        text = path.read_text(encoding="ascii")
    return _renamed(text, [name, *(component.name for component in components)])


def read_solids(data: bytes) -> list[Shape]:
    """The solids of a STEP file's bytes, in mm and in their places."""
    with kernel_session(), TemporaryDirectory() as folder:
        path = Path(folder, "part.step")
        path.write_bytes(data)
        reader = OCP.STEPControl.STEPControl_Reader()
        status = reader.ReadFile(str(path))
        require_success(status == _SUCCESS, "read it: it is no STEP file, or is damaged or cut short", _EXPORT_AGAIN)
        _require_whole_geometry(reader.StepModel())
        shapes_stated = reader.NbRootsForTransfer()
        shapes_made = reader.TransferRoots()
        require_success(shapes_made > 0 or not shapes_stated, "make a shape of what it holds", _EXPORT_AGAIN)
        return list(members(reader.OneShape(), "Solid"))


def _require_whole_geometry(model: Shape) -> None:
    """The kernel reports a file as read even if entities are damaged, and may then crash as it makes shapes of them."""
    for number in range(1, model.NbEntities() + 1):
        if not model.IsErrorEntity(number):
            continue
        entity = model.Value(number)
        if any(entity.IsKind(name) for name in _GEOMETRY_CLASSES):
            raise PitchlineError(f"its entity #{model.IdentLabel(entity)} is damaged. {_EXPORT_AGAIN}")


def _document(components: Sequence[Component]) -> Shape:
    """The kernel's document of the components. They are named n1, n2 and so on, and their assembly n0."""
    document = OCP.TDocStd.TDocStd_Document(OCP.TCollection.TCollection_ExtendedString("XmlOcaf"))
    shapes = OCP.XCAFDoc.XCAFDoc_DocumentTool.ShapeTool_s(document.Main())
    assembly = None
    if len(components) > 1:
        assembly = shapes.NewShape()
        _set_placeholder(assembly, 0)
    for number, component in enumerate(components, start=1):
        label = shapes.AddShape(component.solid, False)
        _set_placeholder(label, number)
        if assembly is not None:
            move = OCP.gp.gp_Trsf()
            move.SetTranslation(OCP.gp.gp_Vec(component.centre.real, component.centre.imag, component.level))
            usage = shapes.AddComponent(assembly, label, OCP.TopLoc.TopLoc_Location(move))
            _set_placeholder(usage, number)
    shapes.UpdateAssemblies()
    return document


def _set_placeholder(label: Shape, number: int) -> None:
    OCP.TDataStd.TDataStd_Name.Set_s(label, OCP.TCollection.TCollection_ExtendedString(f"n{number}"))


def _renamed(text: str, names: list[str]) -> bytes:
    """The kernel's file, with our names, and without the clock or the counters that it keeps for a whole process."""
    usage_numbers = count(1)

    def with_name(entity: re.Match[str]) -> str:
        placeholder = _PLACEHOLDER.search(entity["names"])
        name = quoted(names[int(placeholder[1]) if placeholder else 0])
        identifier = name if entity["kind"] == "PRODUCT" else f"'{next(usage_numbers)}'"
        rest = "".join(entity["rest"].split())
        return f"{entity['kind']}({identifier},{name},'',{rest}"

    text = _NAMED_ENTITY.sub(with_name, text)
    text = _FILE_NAME.sub(lambda _: file_name_entry(names[0]), text, count=1)
    return text.encode("ascii")
