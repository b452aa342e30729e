"""The CAD kernel: Open CASCADE, as cadquery installs it. It takes seconds to load, so import this only for a solid.

The kernel keeps its settings for the whole process, and shares them with our caller's own cadquery code. So everything
that builds, meshes, reads or writes a shape does it inside `kernel_session`.
"""

from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from functools import partial
from threading import RLock
from typing import Any

from profiles.base.errors import PitchlineError

try:
    import OCP
except ImportError as error:
    raise PitchlineError(
        f"solids need cadquery, which does not load: {error}. If a system library is missing, on Debian or Ubuntu run: "
        "sudo apt-get install libgl1 libx11-6 libexpat1"
    ) from None

__all__ = ["OCP", "Shape", "finished", "kernel_session", "members", "require_success", "solid_volume"]

Shape = Any  # any object of the kernel, which has no type annotations

_BUILD_PRECISION = 1e-7  # mm; the tolerance of new vertices and edges, as in a fresh kernel
_VOLUME_ACCURACY = 1e-6  # of the volume; a hundredth of what a proof allows

# Every option of the STEP translator but "write.step.unit". Unless remarked, each has the value of a fresh kernel.
_STEP_OPTIONS = {
    "xstep.cascade.unit": "MM",  # of shapes in memory
    "step.angleunit.mode": "File",
    "read.encoderegularity.angle": "0.01",
    "read.maxprecision.mode": "Preferred",
    "read.maxprecision.val": "1.",
    "read.precision.mode": "File",
    "read.precision.val": "1.e-03",
    "read.stdsameparameter.mode": "Off",
    "read.step.all.shapes": "Off",
    "read.step.assembly.level": "all",
    "read.step.codepage": "UTF8",
    "read.step.constructivegeom.relationship": "OFF",
    "read.step.ideas": "Off",
    "read.step.nonmanifold": "Off",
    "read.step.product.context": "all",
    "read.step.product.mode": "ON",
    "read.step.resource.name": "STEP",
    "read.step.root.transformation": "ON",
    "read.step.sequence": "FromSTEP",
    "read.step.shape.aspect": "ON",
    "read.step.shape.relationship": "ON",
    "read.step.shape.repr": "All",
    "read.step.tessellated": "On",
    "read.stepcaf.subshapes.name": "Off",
    "read.surfacecurve.mode": "Default",
    "write.precision.mode": "Average",
    "write.precision.val": "1.e-03",
    "write.step.assembly": "Auto",
    "write.step.nonmanifold": "Off",
    "write.step.product.name": "pitchline",  # a placeholder, which the parts' names replace
    "write.step.resource.name": "STEP",
    "write.step.schema": "AP214IS",
    "write.step.sequence": "ToSTEP",
    "write.step.tessellated": "OnNoBRep",
    "write.step.vertex.mode": "Compound",
    "write.stepcaf.subshapes.name": "Off",
    "write.surfacecurve.mode": "Off",  # the edges' 2D copies double the size, and readers rebuild them
}

# Two of our threads would otherwise restore the settings under each other.
_SESSION_LOCK = RLock()


@contextmanager
def kernel_session(units: str = "mm") -> Iterator[None]:
    """Pin the kernel's process-wide settings and silence it, then put everything back as the caller had it.

    Shapes are in mm, and STEP files are written in `units`. An exception of the kernel becomes a `PitchlineError`.
    """
    with _SESSION_LOCK, ExitStack() as restore:
        _silence(restore)
        _pin_settings(units, restore)
        try:
            yield
        except Exception as error:
            # The kernel's exceptions share no base class but Exception.
            if type(error).__module__.partition(".")[0] != "OCP":
                raise
            raise PitchlineError(f"the CAD kernel failed with {error!r}. Change a size slightly.") from None


def require_success(succeeded: bool, action: str, advice: str = "Change a size slightly.") -> None:
    """Refuse to go on unless the kernel has `succeeded` in an `action`, such as "cut the holes"."""
    if not succeeded:
        raise PitchlineError(f"the CAD kernel could not {action}. {advice}")


def finished(builder: Shape, action: str) -> Shape:
    """One of the kernel's builders, once it has reported that its `action` is done."""
    require_success(builder.IsDone(), action)
    return builder


def members(shape: Shape, kind: str) -> Iterator[Shape]:
    """Each "Solid", "Face" or "Edge" of a shape, once."""
    distinct = OCP.TopTools.TopTools_IndexedMapOfShape()
    OCP.TopExp.TopExp.MapShapes_s(shape, getattr(OCP.TopAbs, f"TopAbs_{kind.upper()}"), distinct)
    # The name of the cast depends on the release of OCP.
    cast = getattr(OCP.TopoDS.TopoDS, kind, None) or getattr(OCP.TopoDS.TopoDS, f"{kind}_s")
    return (cast(distinct.FindKey(number)) for number in range(1, distinct.Extent() + 1))


def solid_volume(solid: Shape) -> float:
    """The volume of a solid, in mm³."""
    properties = OCP.GProp.GProp_GProps()
    OCP.BRepGProp.BRepGProp.VolumeProperties_s(solid, properties, _VOLUME_ACCURACY)
    return properties.Mass()


def _silence(restore: ExitStack) -> None:
    """The kernel reports on standard output, where only a command's summary belongs."""
    messenger = OCP.Message.Message.DefaultMessenger_s()
    printers = list(messenger.Printers())
    for printer in reversed(printers):  # so that they come back in their order
        messenger.RemovePrinter(printer)
        restore.callback(messenger.AddPrinter, printer)


def _pin_settings(units: str, restore: ExitStack) -> None:
    def pin(read: Callable[[], Any], write: Callable[[Any], Any], value: object) -> None:
        restore.callback(write, read())
        write(value)

    OCP.STEPCAFControl.STEPCAFControl_Controller.Init_s()  # declares the options, if nothing has yet
    static = OCP.Interface.Interface_Static
    options = _STEP_OPTIONS | {"write.step.unit": "INCH" if units == "in" else "MM"}
    for name, value in options.items():
        if static.IsPresent_s(name):
            pin(partial(static.CVal_s, name), partial(static.SetCVal_s, name), value)

    unit_methods = OCP.UnitsMethods.UnitsMethods
    pin(unit_methods.GetCasCadeLengthUnit_s, unit_methods.SetCasCadeLengthUnit_s, 1.0)
    shape_tool = OCP.XCAFDoc.XCAFDoc_ShapeTool
    pin(shape_tool.AutoNaming_s, shape_tool.SetAutoNaming_s, True)
    precision = OCP.BRepLib.BRepLib.Precision_s  # reads without an argument, and writes with one
    pin(precision, precision, _BUILD_PRECISION)
