"""From a part to a proven CAD file."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from cam.cad.checks import check_drawing, check_mesh, check_pitch_curve, check_prism
from cam.cad.solids import mesh
from cam.cad.solids.edges import part_loops
from cam.cad.step.read_prism import read_prism
from cam.cad.step.write_prism import write_prism
from cam.cad.svg import write_pitch_svg, write_svg
from profiles.base.checks import Check, labelled
from profiles.base.errors import PitchlineError, require_choice
from profiles.base.units import MM_PER_UNIT
from profiles.curves.pitch_curve import PitchCurve
from profiles.drives.belt_solid import Band
from profiles.parts.mass import moments
from profiles.parts.part import PartGeometry

_Written = tuple[bytes, tuple[Check, ...]]


@dataclass(frozen=True, slots=True)
class Style:
    """The `units` of the files, and whether a DXF is of the old release R12."""

    units: str = "mm"
    r12: bool = False

    def __post_init__(self) -> None:
        require_choice("unit", self.units, MM_PER_UNIT)


class Format(NamedTuple):
    description: str
    write: Callable[[PartGeometry, Style], _Written]


class Placed(NamedTuple):
    part: PartGeometry
    centre: complex = 0j
    level: float = 0.0


def _step(part: PartGeometry, style: Style) -> _Written:
    if part.is_flat:
        data = write_prism(part.name, part_loops(part), part.body.width, style.units)
        return data, check_prism(read_prism(data), part)
    from cam.cad.solids.checks import check_solids
    from cam.cad.solids.solid import make_solid
    from cam.cad.step.kernel_io import Member, read_solids, write_step

    data = write_step(part.name, [Member(part.name, make_solid(part))], style.units)
    return data, check_solids(read_solids(data), part)


def _dxf(part: PartGeometry, style: Style) -> _Written:
    from cam.cad.dxf.write import read_cut_layers, write_drawing

    data = write_drawing(part.pitch_curve if part.teeth else None, part, style.units, style.r12)
    return data, check_drawing(read_cut_layers(data, style.units), part)


def _stl(part: PartGeometry, style: Style) -> _Written:
    data = mesh.write_stl(mesh.tessellate(part), style.units)
    return data, check_mesh(mesh.read_stl(data, style.units), part)


def _3mf(part: PartGeometry, style: Style) -> _Written:
    data = mesh.write_3mf(part.name, mesh.tessellate(part), style.units)
    return data, check_mesh(mesh.read_3mf(data), part)


FORMATS = {
    "step": Format("solid model", _step),
    "dxf": Format("drawing: outline, holes and pitch curve", _dxf),
    "svg": Format("outline and holes at true size", lambda part, _: (write_svg(part), ())),
    "stl": Format("mesh", _stl),
    "3mf": Format("mesh", _3mf),
}


def export(part: PartGeometry, format_name: str, style: Style) -> _Written:
    """The file's bytes and the checks on them."""
    return _proven(part.name, format_name, *FORMATS[format_name].write(part, style))


def export_pitch_curve(name: str, curve: PitchCurve, format_name: str, style: Style) -> _Written:
    """Likewise for a curve without teeth, as "dxf" or "svg"."""
    if format_name == "svg":
        return write_pitch_svg(name, curve), ()
    from cam.cad.dxf.write import read_pitch_points, write_drawing

    data = write_drawing(curve, None, style.units, style.r12)
    return _proven(name, format_name, data, check_pitch_curve(read_pitch_points(data, style.units), curve))


def export_assembly(name: str, parts: Sequence[Placed], belt: Band | None, style: Style) -> _Written:
    """Likewise for parts in their places, with any belt round them, as STEP."""
    from cam.cad.solids.checks import check_assembly
    from cam.cad.solids.solid import make_band, make_solid
    from cam.cad.step.kernel_io import Member, read_solids, write_step

    members = [Member(part.name, make_solid(part), centre, level) for part, centre, level in parts]
    wanted: list[tuple[float, complex | None]] = []
    for part, centre, _ in parts:
        volume, first, _ = moments(part)
        wanted.append((volume, centre + first / volume))
    if belt:
        members.append(Member("belt", make_band(belt)))
        wanted.append((belt.volume, None))
    data = write_step(name, members, style.units)
    return _proven(name, "step", data, check_assembly(read_solids(data), wanted))


def _proven(name: str, format_name: str, data: bytes, checks: tuple[Check, ...]) -> _Written:
    for check in checks:
        if check.status == "fail":
            raise PitchlineError(
                f"the {format_name.upper()} file of {name} failed its proof, so nothing was written. "
                f"{check.message} Leave that format out, and report this fault."
            )
    return data, labelled(format_name.upper(), checks)
