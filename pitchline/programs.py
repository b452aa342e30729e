"""Programs for any drawing, programs for another control, and the proof of any program."""

import re
from collections.abc import Sequence
from dataclasses import replace
from os import PathLike
from pathlib import Path

from cam.formats.shop_files import find_machine, read_tools
from cam.formats.text import read_bytes, read_text
from cam.formats.units import MM_PER_UNIT
from cam.milling import Mill
from cam.other_programs import read_any, translated, verified
from cam.program import FAILED_SUFFIX, Program
from cam.stock import KINDS, Stock
from cam.toolpaths.materials import find_material
from cam.tools import Tool
from cam.wire_cutting import Wire
from cam.workpiece import Workpiece, middle
from pitchline.outputs import AnyPath, write_files
from pitchline.summary import Summary, program_entry, summarise
from profiles.errors import PitchlineError, require_choice, require_range, within


def gcode(
    drawing: AnyPath,
    operation: Mill | Wire,
    out: AnyPath,
    *,
    depth: float,
    layer: str | None = None,
    units: str | None = None,
) -> Summary:
    """Write the program for the closed contours of a DXF, `depth` thick, with its set-up sheet beside it."""
    from pitchline.reports.program import setup_sheet

    work, target = _workpiece(drawing, depth, layer, units), Path(out)
    with within(drawing):
        program = operation.program(work)
    sheet = {f"{target.stem}.setup.html": setup_sheet(work.name, program).encode()}
    inputs = [Path(name) for name in (drawing, operation.machine, getattr(operation, "tool_file", None)) if name]
    return _saved(work.name, program, target, inputs, sheet)


def post(
    program: AnyPath,
    out: AnyPath,
    *,
    machine: AnyPath,
    source: AnyPath | None = None,
    units: str | None = None,
    output_units: str | None = None,
    fit_arcs: float | None = None,
) -> Summary:
    """Write a program for another `machine`. Its `source` machine is guessed unless it is given.

    `units` are those of a program that states none. With `fit_arcs`, a tolerance, runs of short lines become arcs.
    """
    _require_units(units, output_units)
    if fit_arcs is not None:
        require_range("the tolerance for arcs", fit_arcs, 0.0001, 0.5)
    target, known = (
        find_machine(Path(machine) if isinstance(machine, PathLike) else machine),
        source and find_machine(str(source)),
    )
    with within(program):
        reading, dialect = read_any(read_text(Path(program)), known or None, units)
        if dialect.process != target.process:
            raise PitchlineError(
                f"it is read as a {dialect.process} program, and {target.name} is a {target.process} machine."
            )
        made = translated(reading, replace(target, units=output_units or target.units), Path(out).stem, fit_arcs)
    made = (
        made
        if source
        else replace(
            made, notes=(f"It was read as a program for {dialect.name}; if it is not, give --from.", *made.notes)
        )
    )
    return _saved(Path(program).stem, made, Path(out), [Path(program), Path(machine)], {})


def verify(
    program: AnyPath | Sequence[AnyPath],
    against: AnyPath,
    *,
    depth: float,
    tools: Sequence[float] = (),
    tool_file: AnyPath | None = None,
    machine: AnyPath | None = None,
    material: str = "aluminium",
    stock: str | None = None,
    stock_size: Sequence[float] | None = None,
    layer: str | None = None,
    units: str | None = None,
) -> Summary:
    """What a milling program, or several that run in turn, really cuts from the parts of a DXF.

    `tools` are the diameters of T1, T2, …; or of the program's tools in rising order, if it numbers them otherwise.
    """
    if bool(len(tools)) == bool(tool_file):
        raise PitchlineError("give the tools' diameters either with --tools or in a --tool-file.")
    listed = read_tools(Path(tool_file)) if tool_file else [Tool(diameter=d, number=k) for k, d in enumerate(tools, 1)]
    work, control, blank = (
        _workpiece(against, depth, layer, units),
        machine and find_machine(str(machine), "mill"),
        None,
    )
    if stock is not None or stock_size is not None:
        require_choice("stock", stock, KINDS)
        bore = work.bore(anywhere=False)
        blank = Stock.around(work.outside, str(stock), stock_size, middle(bore) if bore else None, 1.0)
    paths, blocks, notes = [program] if isinstance(program, str | PathLike) else list(program), [], []
    for path in paths:
        with within(path):
            reading, dialect = read_any(read_text(Path(path)), control or None, units)
        blocks += reading.blocks
        notes += reading.notes
    with within(", ".join(map(str, paths))):
        proven = verified(blocks, work, listed, find_material(material), dialect, blank)
    return summarise(
        Path(paths[0]).stem, proven.checks, program=program_entry(proven, []), notes=[*notes, *proven.notes]
    )


def _require_units(*named: str | None) -> None:
    for units in filter(None, named):
        require_choice("unit", units, MM_PER_UNIT)


def _workpiece(drawing: AnyPath, depth: float, layer: str | None, units: str | None) -> Workpiece:
    from cam.formats.dxf_loops import read_loops

    require_range("depth", depth, 0.01, 1000)
    _require_units(units)
    with within(drawing):
        loops = read_loops(read_bytes(Path(drawing)), layer, units)
        return Workpiece.nested(Path(drawing).stem, loops.contours, depth, loops.notes)


def _saved(name: str, program: Program, target: Path, inputs: list[Path], more: dict[str, bytes]) -> Summary:
    """An older program of the same name goes, so that none can look current beside a failed one."""
    files = program.named(target.stem, target.suffix)
    pattern = re.compile(
        rf"{re.escape(target.stem)}(\.\d+-T\d+)?({re.escape(target.suffix)}|{re.escape(FAILED_SUFFIX)})"
    )
    older = [file.name for file in target.parent.glob("*") if pattern.fullmatch(file.name) and file.name not in files]
    write_files(target.parent, files | more, inputs, older)
    notes = [*program.notes, *(f"The older {file} was removed." for file in older)]
    return summarise(name, program.checks, program=program_entry(program, [*files, *more]), notes=notes)
