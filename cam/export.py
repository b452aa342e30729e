"""From a part to a proven CAD file."""

from collections.abc import Callable
from typing import NamedTuple

from cam.formats.svg import write_svg
from cam.verification.cad import check_drawing, check_solids
from profiles.checks import Check, labelled
from profiles.errors import PitchlineError
from profiles.part import Part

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
    """The file's bytes and the checks on them. A file that fails one is refused."""
    data, checks = FORMATS[format_name].write(part)
    for check in checks:
        if check.status == "fail":
            raise PitchlineError(
                f"the {format_name.upper()} file of {part.name} failed its proof, so nothing was written. "
                f"{check.message} Leave that format out, and report this fault."
            )
    return data, labelled(format_name.upper(), checks)
