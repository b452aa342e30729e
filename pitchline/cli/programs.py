"""The commands `gcode`, `post` and `verify`. The flags of each process come from the options that it declares."""

from collections.abc import Mapping
from dataclasses import fields
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal

from typer import Argument, Option

import pitchline
from cam.cad.linework.options import CuttingOptions
from pitchline.cli.body_flags import flag_length, length
from pitchline.cli.declared_flags import GivenFlags, OptionGroups
from pitchline.cli.terminal import AsJson, finish
from profiles.base.options import options_of

if TYPE_CHECKING:
    from cam.operations.operation import Operation

_USUAL_ARC_TOLERANCE = "0.005"  # mm

_Machine = Annotated[str, Option(help="The machine. See: pitchline list machines. Or your own machine file.")]
_Out = Annotated[Path, Option("--out", "-o", metavar="FILE", help="The program to write.")]
_Depth = Annotated[str | None, length("The stock's thickness; that of the solid, for a STEP file. Z0 is its top.")]
_Layer = Annotated[
    str | None, Option(help="The layers to cut, with commas between; by default all that are meant to be cut.")
]
_Units = Annotated[Literal["mm", "in"] | None, Option(help="The units that the input file is in.")]
_WholeNumbers = Annotated[
    bool, Option("--whole-numbers", help="The Fanuc or Haas that it is for reads X10 as 10, and not as 0.010.")
]


def process_options() -> OptionGroups:
    """The options of the drawing and of every process: the flags of `gcode`. This loads the numerical libraries."""
    from cam.operations.table import PROCESSES

    return {name: [*options_of(CuttingOptions), *process.options] for name, process in PROCESSES.items()}


def verify_options() -> OptionGroups:
    """The options that `verify` takes as flags: its own, the drawing's, and those that it shares with a process."""
    from cam.operations.verifier import VerifyOnlyOptions, VerifyOptions

    own = options_of(VerifyOnlyOptions)
    shared = {field.name for field in (*fields(VerifyOptions), *fields(CuttingOptions))} - {spec.name for spec in own}
    groups = process_options()
    return {name: [*own, *(spec for spec in specs if spec.name in shared)] for name, specs in groups.items()}


def gcode(
    *,
    drawing: Annotated[Path, Argument(help="A DXF file, or a STEP file of flat parts.")],
    machine: _Machine,
    depth: _Depth = None,
    out: _Out,
    layer: _Layer = None,
    units: _Units = None,
    given: GivenFlags,
    as_json: AsJson = False,
) -> None:
    """Write a proven program, and its set-up sheet, for any closed outlines."""
    operation = _operation(machine, given)
    reading = given.values(options_of(CuttingOptions))
    summary = pitchline.gcode(
        drawing, operation, out, depth=flag_length("depth", depth), layer=layer, units=units, **reading
    )
    finish(summary, _written_files(summary, out), as_json)


def post(
    program: Annotated[Path, Argument(help="The program to translate.")],
    machine: _Machine,
    out: _Out,
    source: Annotated[str | None, Option("--from", help="The machine that it is for now; guessed by default.")] = None,
    fit_arcs: Annotated[bool, Option("--fit-arcs", help="Merge runs of short lines into arcs.")] = False,
    tolerance: Annotated[
        str | None, length(f"By how much those arcs may miss the lines; {_USUAL_ARC_TOLERANCE} mm by default.")
    ] = None,
    units: _Units = None,
    output_units: Annotated[
        Literal["mm", "in"] | None, Option(help="The units to write it in; the machine's by default.")
    ] = None,
    whole_numbers: _WholeNumbers = False,
    as_json: AsJson = False,
) -> None:
    """Write the same moves for another controller."""
    arc_tolerance = None
    if fit_arcs:
        arc_tolerance = flag_length("tolerance", tolerance or _USUAL_ARC_TOLERANCE)
    elif tolerance is not None:
        raise pitchline.PitchlineError("--tolerance is that of --fit-arcs. Add that, or remove it.", option="tolerance")
    summary = pitchline.post(
        program,
        out,
        machine=machine,
        source=source,
        units=units,
        output_units=output_units,
        fit_arcs=arc_tolerance,
        whole_numbers=whole_numbers,
    )
    finish(summary, _written_files(summary, out), as_json)


def verify(
    *,
    programs: Annotated[list[Path], Argument(help="A program, or several that run in turn.")],
    against: Annotated[Path, Option(help="The DXF or STEP file of the parts.")],
    depth: _Depth = None,
    machine: Annotated[
        str | None, Option("--machine", "--from", help="The machine, for its dialect and limits; guessed by default.")
    ] = None,
    layer: _Layer = None,
    units: _Units = None,
    whole_numbers: _WholeNumbers = False,
    given: GivenFlags,
    as_json: AsJson = False,
) -> None:
    """Show what a program really cuts."""
    arguments = given.values(spec for specs in verify_options().values() for spec in specs)
    summary = pitchline.verify(
        programs,
        against,
        depth=flag_length("depth", depth),
        machine=machine,
        layer=layer,
        units=units,
        whole_numbers=whole_numbers,
        **arguments,
    )
    finish(summary, "", as_json)


def _operation(machine: str, given: GivenFlags) -> "Operation":
    """The operation of the one process whose tool is given. Flags of any other process are refused."""
    from cam.operations.table import PROCESSES, processes_named_by

    meant = processes_named_by(given.typed)
    if len(meant) != 1:
        *requests, last = (process.request for process in PROCESSES.values())
        raise pitchline.PitchlineError(f"give {'; '.join(requests)}; or {last}.")
    (process,) = meant
    strays = sorted(given.typed.keys() - {spec.name for spec in (*process.options, *options_of(CuttingOptions))})
    if strays:
        stray_flag = given.flags.spelling(strays[0])
        tool_flag = given.flags.spelling(process.tool_option)
        raise pitchline.PitchlineError(f"{stray_flag} does not go with {tool_flag}. Remove it.", option=strays[0])
    arguments = given.values(process.options)
    arguments["machine"] = machine
    return process.operation(**arguments)


def _written_files(summary: Mapping[str, Any], out: Path) -> str:
    return ", ".join(str(out.with_name(name)) for name in summary["program"]["files"])
