"""From a part to a proven CAD file.

ezdxf and the CAD kernel take long to load, so each format imports what it needs only when it is asked for.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from cam.cad import svg
from cam.cad.checks import proving, require_passed
from cam.cad.solids import mesh_files
from cam.cad.solids.edges import part_loops
from cam.cad.solids.mesh_checks import check_mesh
from cam.cad.step.prism_checks import check_prism
from cam.cad.step.write_prism import write_prism
from profiles.base.checks import Check, labelled
from profiles.base.errors import require_choice
from profiles.base.units import MM_PER_UNIT
from profiles.curves.pitch_curve import PitchCurve
from profiles.drives.belt_solid import BeltBacking
from profiles.parts.part import PartGeometry

_ProvenFile = tuple[bytes, tuple[Check, ...]]


@dataclass(frozen=True, slots=True)
class Style:
    """How CAD files are written: their `units`, and whether a DXF is of the old release R12."""

    units: str = "mm"
    r12: bool = False

    def __post_init__(self) -> None:
        require_choice("unit", self.units, MM_PER_UNIT)


class CadFormat(NamedTuple):
    """A kind of file: `write` gives a part's bytes, and `check` judges any bytes against a part."""

    description: str
    write: Callable[[PartGeometry, Style], bytes]
    check: Callable[[bytes, PartGeometry, Style], tuple[Check, ...]]


class Placed(NamedTuple):
    """A part in an assembly, with its axis at `centre` and its own z = 0 at `level`, in mm."""

    part: PartGeometry
    centre: complex = 0j
    level: float = 0.0


def export(part: PartGeometry, format_name: str, style: Style) -> _ProvenFile:
    """The bytes of a part's file in one of `FORMATS`, and the checks on them. A file that fails is refused."""
    cad_format = FORMATS[format_name]
    data = cad_format.write(part, style)
    return data, _proof(part.name, format_name, lambda: cad_format.check(data, part, style))


def export_pitch_curve(name: str, curve: PitchCurve, format_name: str, style: Style) -> _ProvenFile:
    """The bytes and checks of a curve without teeth, as "dxf" or "svg". The SVG is a picture, and has no proof."""
    if format_name == "svg":
        return svg.write_pitch_svg(name, curve), ()
    from cam.cad.dxf.checks import check_drawing
    from cam.cad.dxf.write import write_drawing

    data = write_drawing(curve, None, style.units, style.r12)
    return data, _proof(name, "dxf", lambda: check_drawing(data, curve, None, style.units, style.r12))


def export_assembly(name: str, parts: Sequence[Placed], belt: BeltBacking | None, style: Style) -> _ProvenFile:
    """The bytes and checks of a STEP file of parts in their places, with any belt round them."""
    from cam.cad.solids.solid import make_belt_backing, make_solid
    from cam.cad.step.kernel_checks import check_assembly
    from cam.cad.step.kernel_io import Component, write_step

    components = [Component(part.name, make_solid(part), centre, level) for part, centre, level in parts]
    if belt:
        components.append(Component("belt", make_belt_backing(belt)))
    data = write_step(name, components, style.units)
    return data, _proof(name, "step", lambda: check_assembly(data, parts, belt, style.units))


def _proof(name: str, format_name: str, check: Callable[[], tuple[Check, ...]]) -> tuple[Check, ...]:
    with proving(f"the {format_name.upper()} file of {name}"):
        checks = check()
        require_passed(checks)
    return labelled(format_name.upper(), checks)


def _write_step(part: PartGeometry, style: Style) -> bytes:
    if part.is_flat:
        return write_prism(part.name, part_loops(part), part.body.width, style.units)
    from cam.cad.solids.solid import make_solid
    from cam.cad.step.kernel_io import Component, write_step

    return write_step(part.name, [Component(part.name, make_solid(part))], style.units)


def _check_step(data: bytes, part: PartGeometry, style: Style) -> tuple[Check, ...]:
    if part.is_flat:
        return check_prism(data, part, style.units)
    from cam.cad.step.kernel_checks import check_body

    return check_body(data, part, style.units)


def _write_dxf(part: PartGeometry, style: Style) -> bytes:
    from cam.cad.dxf.write import write_drawing

    return write_drawing(_pitch_curve_to_draw(part), part, style.units, style.r12)


def _check_dxf(data: bytes, part: PartGeometry, style: Style) -> tuple[Check, ...]:
    from cam.cad.dxf.checks import check_drawing

    return check_drawing(data, _pitch_curve_to_draw(part), part, style.units, style.r12)


def _pitch_curve_to_draw(part: PartGeometry) -> PitchCurve | None:
    """A separate flange has no teeth, and so shows no pitch curve."""
    return part.pitch_curve if part.teeth else None


def _write_svg(part: PartGeometry, style: Style) -> bytes:
    return svg.write_svg(part)


def _check_svg(data: bytes, part: PartGeometry, style: Style) -> tuple[Check, ...]:
    """A part's SVG file has no proof."""
    return ()


def _write_stl(part: PartGeometry, style: Style) -> bytes:
    from cam.cad.solids.tessellation import tessellate

    return mesh_files.write_stl(tessellate(part), style.units)


def _check_stl(data: bytes, part: PartGeometry, style: Style) -> tuple[Check, ...]:
    return check_mesh(mesh_files.read_stl(data, style.units), part)


def _write_3mf(part: PartGeometry, style: Style) -> bytes:
    from cam.cad.solids.tessellation import tessellate

    return mesh_files.write_3mf(part.name, tessellate(part), style.units)


def _check_3mf(data: bytes, part: PartGeometry, style: Style) -> tuple[Check, ...]:
    return check_mesh(mesh_files.read_3mf(data, style.units), part)


FORMATS = {
    "step": CadFormat("solid model", _write_step, _check_step),
    "dxf": CadFormat("drawing: outline, holes and pitch curve", _write_dxf, _check_dxf),
    "svg": CadFormat("outline and holes at true size", _write_svg, _check_svg),
    "stl": CadFormat("mesh", _write_stl, _check_stl),
    "3mf": CadFormat("mesh", _write_3mf, _check_3mf),
}
