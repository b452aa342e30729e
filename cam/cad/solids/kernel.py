"""The CAD kernel: Open CASCADE, as cadquery installs it. It takes seconds to load, so import this only for a solid."""

from collections.abc import Iterator
from typing import Any

from profiles.base.errors import PitchlineError

try:
    import OCP
except ImportError as error:
    raise PitchlineError(
        f"solids need cadquery, which does not load: {error}. If a system library is missing, on Debian or Ubuntu run: "
        "sudo apt-get install libgl1 libx11-6 libexpat1"
    ) from None

__all__ = ["OCP", "Shape", "members", "volume_and_centre"]

Shape = Any

# The kernel reports on standard output, where only a command's summary belongs.
for _printer in OCP.Message.Message.DefaultMessenger_s().Printers():
    _printer.SetTraceLevel(OCP.Message.Message_Gravity.Message_Fail)


def members(shape: Shape, kind: str) -> Iterator[Shape]:
    """Each "Solid", "Face" or "Edge" of a shape, once."""
    found = OCP.TopTools.TopTools_IndexedMapOfShape()
    OCP.TopExp.TopExp.MapShapes_s(shape, getattr(OCP.TopAbs, f"TopAbs_{kind.upper()}"), found)
    cast = getattr(OCP.TopoDS.TopoDS, kind, None) or getattr(OCP.TopoDS.TopoDS, f"{kind}_s")
    return (cast(found.FindKey(k)) for k in range(1, found.Extent() + 1))


def volume_and_centre(solid: Shape) -> tuple[float, complex]:
    properties = OCP.GProp.GProp_GProps()
    OCP.BRepGProp.BRepGProp.VolumeProperties_s(solid, properties, 1e-6)
    return properties.Mass(), complex(*properties.CentreOfMass().Coord()[:2])
