"""STEP files by way of the CAD kernel: bodies with a hub or flanges, and assemblies."""

import re
from collections.abc import Sequence
from itertools import count
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

from cam.cad.solids.kernel import OCP, Shape, members
from cam.cad.step.text import file_name, string

_FILE_NAME = re.compile(r"FILE_NAME\(.*?\);", re.DOTALL)
_NAMED = re.compile(r"\b(PRODUCT|NEXT_ASSEMBLY_USAGE_OCCURRENCE)\((\s*'[^']*',\s*'[^']*'),\s*'',([^;]*;)")


class Member(NamedTuple):
    name: str
    solid: Shape
    centre: complex = 0j
    level: float = 0.0


def write_step(name: str, parts: Sequence[Member], units: str) -> bytes:
    """One solid, or an assembly of several."""
    document = OCP.TDocStd.TDocStd_Document(OCP.TCollection.TCollection_ExtendedString("XmlOcaf"))
    shapes = OCP.XCAFDoc.XCAFDoc_DocumentTool.ShapeTool_s(document.Main())
    whole = _numbered(shapes.NewShape(), 0) if len(parts) > 1 else None
    for number, part in enumerate(parts, start=1):
        label = _numbered(shapes.AddShape(part.solid, False), number)
        if whole is not None:
            move = OCP.gp.gp_Trsf()
            move.SetTranslation(OCP.gp.gp_Vec(part.centre.real, part.centre.imag, part.level))
            _numbered(shapes.AddComponent(whole, label, OCP.TopLoc.TopLoc_Location(move)), number)
    shapes.UpdateAssemblies()

    OCP.STEPCAFControl.STEPCAFControl_Controller.Init_s()
    settings = OCP.Interface.Interface_Static
    # The edges' 2D copies double the size, and readers rebuild them from the 3D curves.
    settings.SetIVal_s("write.surfacecurve.mode", 0)
    settings.SetCVal_s("write.step.unit", "INCH" if units == "in" else "MM")
    try:
        writer = OCP.STEPCAFControl.STEPCAFControl_Writer()
        writer.Transfer(document)
        with TemporaryDirectory() as folder:
            writer.Write(str(path := Path(folder, "part.step")))
            text = path.read_text(encoding="ascii")
    finally:
        settings.SetCVal_s("write.step.unit", "MM")
    return _renamed(text, [name, *(part.name for part in parts)])


def read_solids(data: bytes) -> list[Shape]:
    """In mm."""
    reader = OCP.STEPControl.STEPControl_Reader()
    with TemporaryDirectory() as folder:
        (path := Path(folder, "part.step")).write_bytes(data)
        reader.ReadFile(str(path))
    reader.TransferRoots()
    return list(members(reader.OneShape(), "Solid"))


def _numbered(label: Shape, number: int) -> Shape:
    OCP.TDataStd.TDataStd_Name.Set_s(label, OCP.TCollection.TCollection_ExtendedString(f"n{number}"))
    return label


def _renamed(text: str, names: list[str]) -> bytes:
    """The kernel's file, with our names, and without the clock or the counters that it keeps for a whole process."""
    usages = count(1)

    def named(entity: re.Match[str]) -> str:
        number = re.search(r"'n(\d+)'", entity[2])
        label = string(names[int(number[1]) if number else 0])
        first = label if entity[1] == "PRODUCT" else f"'{next(usages)}'"
        return f"{entity[1]}({first},{label},'',{''.join(entity[3].split())}"

    return _FILE_NAME.sub(lambda _: file_name(names[0]), _NAMED.sub(named, text), count=1).encode("ascii")
