"""Reading what `gcode` cuts and `verify` judges against: the parts of a DXF or STEP file."""

from dataclasses import replace
from pathlib import Path

from cam.cad.linework.options import DrawingOptions
from cam.cad.step.text import is_step
from cam.files.text import read_bytes, readable
from cam.setup.workpiece import Workpiece
from pitchline.output.atomic import AnyPath
from profiles.base.checks import at_most
from profiles.base.errors import PitchlineError, about_option, require_range, within
from profiles.base.options import options_of

_DEPTHS = 0.01, 1000  # mm: the thinnest and thickest stock
_SAME_DEPTH = 0.005  # mm
_STEP_SUFFIXES = ".step", ".stp"


def read_workpiece(file: AnyPath, depth: float | None, options: DrawingOptions) -> Workpiece:
    """The parts of a drawing or of flat solids, in stock `depth` mm thick. Only a STEP file can do without that."""
    if depth is not None:
        require_range("depth", depth, *_DEPTHS)
    path = Path(file)
    with within(file):
        data = read_bytes(path)
        if path.suffix.lower() in _STEP_SUFFIXES or is_step(data):
            return _of_step(readable(path.stem), data, depth, options)
        if depth is None:
            raise PitchlineError("a DXF does not say how thick the stock is. Give --depth.", option="depth")
        from cam.cad.dxf.contours import read_loops  # ezdxf is slow to load, and `post` does not need it
        from cam.cad.linework.parts import drawn_workpiece

        return drawn_workpiece(readable(path.stem), read_loops(data, options), depth, options)


def _of_step(name: str, data: bytes, depth: float | None, options: DrawingOptions) -> Workpiece:
    from cam.cad.step.flat_part import read_flat_parts

    for spec in options_of(DrawingOptions):
        if spec.name != "part" and getattr(options, spec.name) != spec.default:
            raise PitchlineError(f"{options.named(spec.name)} is for a DXF. Leave it out.", option=spec.name)
    contours, thickness, note = read_flat_parts(data, options.part, depth)
    if depth is None:
        with about_option("depth"):
            require_range("its thickness", thickness, *_DEPTHS)
        return Workpiece.nested(name, contours, thickness, [note])
    problem = f"The solid is {thickness:g} mm thick, and --depth is {depth:g}. Leave that out to cut it as modelled."
    check = at_most("thickness error", abs(depth - thickness), _SAME_DEPTH, problem, otherwise="warn", code="thickness")
    return replace(Workpiece.nested(name, contours, depth, [note]), checks=(check,))
