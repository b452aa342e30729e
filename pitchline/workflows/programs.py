"""Programs for any drawing, programs for another control, and the proof of any program."""

import re
from collections.abc import Sequence
from os import PathLike
from pathlib import Path

import numpy as np

from cam.cad.linework.options import DrawingOptions
from cam.files.text import read_text
from cam.operations.operation import Operation, input_files
from cam.operations.program import FAILED_SUFFIX, PART_MARK, Program
from cam.operations.reading import Source
from cam.operations.repost import Repost
from cam.operations.verifier import VerifyOptions
from cam.operations.verify import Verification
from pitchline.output.atomic import AnyPath, write_files
from pitchline.output.program_summary import program_entry
from pitchline.output.summary import summarise
from pitchline.output.summary_types import Summary
from pitchline.workflows.workpieces import read_workpiece
from profiles.base.errors import about_option, require_choice, require_range, within
from profiles.base.units import MM_PER_UNIT

_MOST_PROGRAMS = 1000  # that one run of `verify` reads

# A later run knows our files by marks that are part of their formats, and that no rewording touches.
_SHEET_MARK = "<!-- pitchline:setup -->"
_MARKS = (
    rf"[(;] ?{re.escape(PART_MARK.upper())} ",  # a program's first comment
    re.escape(_SHEET_MARK),
    re.escape(": set-up sheet</title>"),  # the sheets of release 0.1.0, which have no mark
)
_MARKED_WITHIN = 1000  # bytes from a file's start


def gcode(
    drawing: AnyPath,
    operation: Operation,
    out: AnyPath,
    *,
    depth: float | None = None,
    layer: str | None = None,
    units: str | None = None,
    join: float | None = None,
    frame: str | None = None,
    dividers: str | None = None,
    islands: str | None = None,
    layout: str | None = None,
    open_lines: str | None = None,
    mark_layer: str | None = None,
    part: int | None = None,
) -> Summary:
    """Write the program for the parts of a DXF or STEP file, with its set-up sheet beside it.

    The `operation` is a `Mill`, a `Wire` or a `Beam`. The stock is `depth` thick, or as thick as a STEP file's solid.
    docs/drawings.md explains the other arguments, which say how a drawing is read.
    """
    reading = DrawingOptions.of(
        layer=layer,
        units=units,
        join=join,
        frame=frame,
        dividers=dividers,
        islands=islands,
        layout=layout,
        open_lines=open_lines,
        mark_layer=mark_layer,
        part=part,
    )
    _, summary = drawing_program(drawing, operation, out, depth, reading)
    return summary


def drawing_program(
    drawing: AnyPath, operation: Operation, out: AnyPath, depth: float | None, reading: DrawingOptions
) -> tuple[Program, Summary]:
    """Write what `gcode` writes, and give the program as well as the summary."""
    from pitchline.reports.program import setup_sheet  # `post` and `verify` need no page

    work = read_workpiece(drawing, depth, reading)
    with within(drawing):
        program = operation.program(work)
    target = Path(out)
    sheet = f"{_SHEET_MARK}\n{setup_sheet(work.name, program)}"
    inputs = [Path(drawing), *input_files(operation)]
    return program, _save(work.name, program, target, inputs, {f"{target.stem}.setup.html": sheet.encode()})


def post(
    program: AnyPath,
    out: AnyPath,
    *,
    machine: AnyPath,
    source: AnyPath | None = None,
    units: str | None = None,
    output_units: str | None = None,
    fit_arcs: float | None = None,
    whole_numbers: bool = False,
) -> Summary:
    """Write a program for another `machine`. Its `source` machine is guessed unless it is given.

    `units` are those of a program that states none. With `fit_arcs`, a tolerance, runs of short lines become arcs.
    With `whole_numbers`, the source is a Fanuc or Haas that is set to read X10 as 10, and not as 0.010.
    """
    _require_units("units", units)
    _require_units("output_units", output_units)
    repost = Repost.between(_name(source), _name(machine) or "", output_units, fit_arcs)
    with within(program):
        text = Source(read_text(Path(program)), units, whole_numbers, Path(program))
        posted = repost.program(text, Path(out).stem)
    inputs = [*(Path(name) for name in (program, machine, source) if name), *text.subprograms]
    return _save(Path(program).stem, posted, Path(out), inputs, {})


def verify(
    program: AnyPath | Sequence[AnyPath],
    against: AnyPath,
    *,
    depth: float | None = None,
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
    hold: str | None = None,
    whole_numbers: bool = False,
    join: float | None = None,
    frame: str | None = None,
    dividers: str | None = None,
    islands: str | None = None,
    layout: str | None = None,
    open_lines: str | None = None,
    mark_layer: str | None = None,
    part: int | None = None,
) -> Summary:
    """Find out what a program, or several that run in turn, really cuts from the parts of a DXF or STEP file.

    `tools` are the diameters of T1, T2, …; or of the program's tools in rising order, if it numbers them otherwise.
    `hold` is "bore", "bolts", "tabs" or "none". Our own milling programs state both in their comments.
    A `wire` needs its `gap` or `offsets`, and 3B code the `start` that it counts from. A beam needs its `kerf`.
    The file is read as `gcode` reads it.
    """
    paths = [program] if isinstance(program, str | PathLike) else list(program)
    with about_option("program"):
        require_range("the number of programs", len(paths), 1, _MOST_PROGRAMS)
    options = VerifyOptions(
        tools=np.ravel(tools).tolist() or None,
        tool_file=_name(tool_file),
        wire=wire,
        gap=gap,
        offsets=offsets,
        start=start,
        kerf=kerf,
        cut=cut,
        machine=_name(machine),
        material=material,
        stock=stock,
        stock_size=stock_size,
        hold=hold,
    )
    verification = Verification(options)
    reading = DrawingOptions.of(
        layer=layer,
        units=units,
        join=join,
        frame=frame,
        dividers=dividers,
        islands=islands,
        layout=layout,
        open_lines=open_lines,
        mark_layer=mark_layer,
        part=part,
    )
    work = read_workpiece(against, depth, reading)
    for path in paths:
        with within(path):
            verification.read(Source(read_text(Path(path)), units, whole_numbers, Path(path)))
    with within(", ".join(map(str, paths))):
        proven = verification.prove(work)
    notes = [*verification.notes, *proven.notes]
    return summarise(Path(paths[0]).stem, proven.checks, {"program": program_entry(proven, [])}, notes)


def _name(given: AnyPath | None) -> str | None:
    """A name or a path as text; None if it is not given, or empty."""
    if not given:
        return None
    return str(Path(given) if isinstance(given, PathLike) else given)


def _require_units(name: str, units: str | None) -> None:
    if units:
        with about_option(name):
            require_choice("unit", units, MM_PER_UNIT)


def _save(name: str, program: Program, target: Path, inputs: list[Path], sheets: dict[str, bytes]) -> Summary:
    """Write a program's files and its `sheets`, and summarise it.

    An older program of the same name is set aside, so that none can look current beside a failed one; only our own
    failed ones are removed. Someone else's file that is in the way is set aside too, unless it is the `target` itself.
    """
    folder = target.parent
    files = program.named(target.stem, target.suffix) | sheets
    older = [file for file in _programs_named_like(target) if file not in files]
    in_the_way = [file for file in (*files, *older) if file != target.name and (folder / file).is_file()]
    foreign = {file for file in in_the_way if not _looks_ours(folder / file)}
    removed = [file for file in older if file.endswith(FAILED_SUFFIX) and file not in foreign]
    set_aside = sorted({*foreign, *older} - set(removed))
    write_files(folder, files, inputs, removed, set_aside)
    return summarise(name, program.checks, {"program": program_entry(program, list(files))}, program.notes)


def _programs_named_like(target: Path) -> list[str]:
    """The files beside `target` that a program of its name may have: one for each tool, passed or failed."""
    tool_tag = r"(\.\d+-T\d+)?"
    pattern = re.compile(rf"{re.escape(target.stem)}{tool_tag}({re.escape(target.suffix)}|{re.escape(FAILED_SUFFIX)})")
    return [file.name for file in target.parent.glob("*") if pattern.fullmatch(file.name)]


def _looks_ours(path: Path) -> bool:
    """Whether a file begins with the mark of our programs or set-up sheets."""
    try:
        with path.open("rb") as file:
            beginning = file.read(_MARKED_WITHIN)
    except OSError:
        return False
    return any(re.search(mark.encode(), beginning) for mark in _MARKS)
