"""From a part to a proven CAD file."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from cam.formats.svg import write_pitch_svg, write_svg
from cam.verification.cad import check_assembly, check_drawing, check_pitch_curve, check_solids
from profiles.checks import Check, labelled
from profiles.curves.pitch_curve import PitchCurve
from profiles.errors import PitchlineError
from profiles.part import Part
from profiles.teeth.band import Band

_Written = tuple[bytes, tuple[Check, ...]]


class Format(NamedTuple):
    description: str
    write: Callable[[Part], _Written]


def _step(part: Part) -> _Written:
    from cam.formats.step import read_solids, write_step

    data = write_step(part)
    return data, check_solids(read_solids(data), part)


def _dxf(part: Part) -> _Written:
    from cam.formats.dxf import read_outline, write_dxf

    data = write_dxf(part)
    return data, check_drawing(read_outline(data), part)


FORMATS = {
    "step": Format("solid model", _step),
    "dxf": Format("drawing: outline, holes and pitch curve", _dxf),
    "svg": Format("outline and holes at true size", lambda part: (write_svg(part), ())),
}


def export(part: Part, format_name: str) -> _Written:
    """The file's bytes and the checks on them."""
    return _proven(part.name, format_name, *FORMATS[format_name].write(part))


def export_pitch_curve(name: str, curve: PitchCurve, format_name: str) -> _Written:
    """Likewise for a curve without teeth, as "dxf" or "svg"."""
    if format_name == "svg":
        return write_pitch_svg(name, curve), ()
    from cam.formats.dxf import read_pitch_points, write_drawing

    data = write_drawing(curve)
    return _proven(name, format_name, data, check_pitch_curve(read_pitch_points(data), curve))


def export_assembly(name: str, parts: Sequence[tuple[Part, complex]], belt: Band | None) -> _Written:
    """Likewise for parts at their centres, with any belt round them, as STEP."""
    from cam.formats.solid import make_band, make_solid
    from cam.formats.step import Member, read_solids, write_assembly

    members = [Member(part.name, make_solid(part), centre) for part, centre in parts]
    data = write_assembly(name, [*members, Member("belt", make_band(belt), 0j)] if belt else members)
    wanted: list[tuple[float, complex | None]] = [
        (part.volume, centre + complex(*member.solid.Center().toTuple()[:2]))
        for (part, centre), member in zip(parts, members, strict=True)
    ]
    return _proven(
        name, "step", data, check_assembly(read_solids(data), [*wanted, (belt.volume, None)] if belt else wanted)
    )


def _proven(name: str, format_name: str, data: bytes, checks: tuple[Check, ...]) -> _Written:
    for check in checks:
        if check.status == "fail":
            raise PitchlineError(
                f"the {format_name.upper()} file of {name} failed its proof, so nothing was written. "
                f"{check.message} Leave that format out, and report this fault."
            )
    return data, labelled(format_name.upper(), checks)
