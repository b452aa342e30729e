"""Programs for any drawing, programs for another control, and the proof of any program."""

import re
from collections.abc import Sequence
from dataclasses import replace
from os import PathLike
from pathlib import Path

import numpy as np

from cam.files.text import read_bytes, read_text, readable
from cam.operations.beam import Beam
from cam.operations.cut import CUTS
from cam.operations.mill import Mill
from cam.operations.program import FAILED_SUFFIX, Program
from cam.operations.translate import read_any, translated
from cam.operations.verify import verified, verified_cut
from cam.operations.wire import Wire
from cam.setup.machine_file import find_machine
from cam.setup.materials import find_material
from cam.setup.stock import KINDS, Stock
from cam.setup.tool_file import read_tools
from cam.setup.tools import Tool
from cam.setup.workpiece import Workpiece, middle
from pitchline.output.atomic import AnyPath, write_files
from pitchline.output.program_summary import program_entry
from pitchline.output.summary import Summary, summarise
from profiles.base.errors import PitchlineError, require_choice, require_range, within
from profiles.base.units import MM_PER_UNIT
from profiles.geometry.plane import checked_points


def gcode(
    drawing: AnyPath,
    operation: Mill | Wire | Beam,
    out: AnyPath,
    *,
    depth: float,
    layer: str | None = None,
    units: str | None = None,
) -> Summary:
    """Write the program for the closed contours of a DXF, `depth` thick, with its set-up sheet beside it."""
    return drawing_program(drawing, operation, out, depth, layer, units)[1]


def drawing_program(
    drawing: AnyPath, operation: Mill | Wire | Beam, out: AnyPath, depth: float, layer: str | None, units: str | None
) -> tuple[Program, Summary]:
    from pitchline.reports.program import setup_sheet

    work, target = _workpiece(drawing, depth, layer, units), Path(out)
    with within(drawing):
        program = operation.program(work)
    sheet = {f"{target.stem}.setup.html": setup_sheet(work.name, program).encode()}
    inputs = [Path(name) for name in (drawing, operation.machine, getattr(operation, "tool_file", None)) if name]
    return program, _saved(work.name, program, target, inputs, sheet)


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
    if target.is_drawing:
        raise PitchlineError(f"{target.name} is a drawing, and no control. Make one with `pitchline gcode`.")
    with within(program):
        reading, dialect = read_any(read_text(Path(program)), known or None, units, target.process)
        if dialect.process != target.process:
            raise PitchlineError(
                f"it is read as a {dialect.process} program, and {target.name} is a {target.process} machine."
            )
        made = translated(
            reading, dialect, replace(target, units=output_units or target.units), Path(out).stem, fit_arcs
        )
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
    wire: float | None = None,
    gap: float | None = None,
    offsets: Sequence[float] | None = None,
    start: Sequence[float] | None = None,
    kerf: float | None = None,
    cut: str = "all",
    machine: AnyPath | None = None,
    material: str = "aluminium",
    stock: str | None = None,
    stock_size: Sequence[float] | None = None,
    layer: str | None = None,
    units: str | None = None,
) -> Summary:
    """What a program, or several that run in turn, really cuts from the parts of a DXF.

    `tools` are the diameters of T1, T2, …; or of the program's tools in rising order, if it numbers them otherwise.
    A `wire` needs its `gap` or `offsets`, and 3B code the `start` that it counts from. A beam needs its `kerf`.
    """
    paths, tools = [program] if isinstance(program, str | PathLike) else list(program), np.ravel(tools).tolist()
    require_range("the number of programs", len(paths), 1, 1000)
    require_choice("cut", cut, CUTS)
    if cut != "all" and wire is None and kerf is None:
        raise PitchlineError("--cut is for a wire or a beam. Remove it.")
    if bool(len(tools)) + bool(tool_file) + (wire is not None) + (kerf is not None) != 1:
        raise PitchlineError("give the tools' diameters with --tools or in a --tool-file, or else --wire or --kerf.")
    if wire is None and not (gap is None and offsets is None and start is None):
        raise PitchlineError("--gap, --offsets and --start are those of a --wire. Add that, or remove them.")
    process = "wire" if wire is not None else "beam" if kerf is not None else "mill"
    if kerf is not None:
        offsets = [Beam(kerf=kerf).kerf / 2]
    elif wire is not None:
        offsets = Wire(wire=wire, gap=gap, offsets=offsets, machine=str(machine or "iso-wire")).passes.offsets
    origin = 0j if start is None else complex(checked_points([start], 1)[0])
    listed = read_tools(Path(tool_file)) if tool_file else [Tool(diameter=d, number=k) for k, d in enumerate(tools, 1)]
    work, control, blank = (
        _workpiece(against, depth, layer, units),
        machine and find_machine(str(machine), process),
        None,
    )
    if stock is not None or stock_size is not None:
        require_choice("stock", stock, KINDS)
        bore = work.bore(anywhere=False)
        blank = Stock.around(work.outside, str(stock), stock_size, middle(bore) if bore else None, 1.0)
    blocks, notes = [], []
    for path in paths:
        with within(path):
            reading, dialect = read_any(read_text(Path(path)), control or None, units, process, origin)
            if dialect.process != process:
                raise PitchlineError(f"it is a {dialect.process} program. Give --wire, --kerf or --tools to match.")
            if (dialect.dialect == "3b") != (start is not None):
                raise PitchlineError("3B code, and no other, needs the place that it counts from, as --start X,Y.")
        blocks += reading.blocks
        notes += reading.notes
    with within(", ".join(map(str, paths))):
        if offsets is None:
            proven = verified(blocks, work, listed, find_material(material), dialect, blank)
        else:
            proven = verified_cut(blocks, work, dialect, wire or kerf or 0.0, offsets, blank, cut)
    return summarise(
        Path(paths[0]).stem, proven.checks, program=program_entry(proven, []), notes=[*notes, *proven.notes]
    )


def _require_units(*named: str | None) -> None:
    for units in filter(None, named):
        require_choice("unit", units, MM_PER_UNIT)


def _workpiece(drawing: AnyPath, depth: float, layer: str | None, units: str | None) -> Workpiece:
    from cam.cad.dxf.contours import read_loops

    require_range("depth", depth, 0.01, 1000)
    _require_units(units)
    with within(drawing):
        loops = read_loops(read_bytes(Path(drawing)), layer, units)
        return Workpiece.nested(readable(Path(drawing).stem), loops.contours, depth, loops.notes)


def _saved(name: str, program: Program, target: Path, inputs: list[Path], more: dict[str, bytes]) -> Summary:
    """An older program of the same name is set aside, so that none can look current beside a failed one."""
    files = program.named(target.stem, target.suffix)
    pattern = re.compile(
        rf"{re.escape(target.stem)}(\.\d+-T\d+)?({re.escape(target.suffix)}|{re.escape(FAILED_SUFFIX)})"
    )
    older = [file.name for file in target.parent.glob("*") if pattern.fullmatch(file.name) and file.name not in files]
    beside = [file for file in (*files, *more, *older) if file != target.name and (target.parent / file).is_file()]
    theirs = [file for file in beside if not _looks_ours(target.parent / file)]
    failed = [file for file in older if file.endswith(FAILED_SUFFIX) and file not in theirs]
    write_files(target.parent, files | more, inputs, failed, list({*theirs, *older} - set(failed)))
    return summarise(name, program.checks, program=program_entry(program, [*files, *more]), notes=list(program.notes))


def _looks_ours(path: Path) -> bool:
    """Whether it begins as our programs and set-up sheets do."""
    try:
        with path.open("rb") as file:
            return bool(re.search(rb"[(;] ?PART |: set-up sheet</title>", file.read(1000)))
    except OSError:
        return False
