"""What wire and beam operations share."""

from collections.abc import Iterable, Mapping, Sequence

from cam.operations.program import Program, ToolPath, tagged
from cam.setup.workpiece import Workpiece, middle
from cam.verification.cut_checks import CutProof
from cam.verification.limits import machine_checks
from cam.verification.mill_checks import check_holes
from cam.verification.mill_replay import Replay
from machines.dialects.write import Posted
from machines.machine import Machine
from machines.moves import Block
from profiles.base.checks import Check
from profiles.base.errors import PitchlineError, require_choice, require_range
from profiles.geometry.contour import Contour
from profiles.geometry.plane import at_xy

CUTS = "all", "holes", "outline"


def require_options(
    operation: object, choices: Mapping[str, Iterable[str]], ranges: Mapping[str, tuple[float, float]], machine: Machine
) -> None:
    """Keys that are None are not given."""
    for name, known in {**choices, "compensation": ("computed", "controller")}.items():
        if (value := getattr(operation, name)) is not None:
            require_choice(name, value, known)
    for name, (least, most) in ranges.items():
        if (value := getattr(operation, name)) is not None:
            require_range(name, value, least, most)
    if vars(operation)["compensation"] == "controller" and not machine.compensation:
        raise PitchlineError(f'{machine.name} has no radius compensation. Use compensation = "computed".')


def chosen_contours(work: Workpiece, cut: str) -> tuple[list[Contour], list[Contour]]:
    """The holes and the outlines."""
    if cut == "holes" and not work.holes:
        raise PitchlineError('cut = "holes", and there are none. Leave it out.')
    return work.holes * (cut != "outline"), work.outers * (cut != "holes")


def uncut_holes(work: Workpiece, uncut: Sequence[Contour], tool: str) -> tuple[list[Check], list[str]]:
    """A hole that is too small fails, but for a timing mark, which gets a note."""
    others = [hole for hole in uncut if hole not in work.marks]
    checks = [check_holes(others, f'is too small for this {tool}. Use a finer one, or cut = "outline".', "fail")]
    marks = [
        f"The timing mark is too small to cut: drill or punch it at {at_xy(middle(hole))}."
        for hole in uncut
        if hole in work.marks
    ]
    return checks * bool(work.holes), marks


def cut_program(
    files: list[Posted],
    blocks: Sequence[Block],
    proof: CutProof,
    label: str,
    setup: Sequence[str] = (),
    checks: Sequence[Check] = (),
    notes: Sequence[str] = (),
) -> Program:
    trace, work = proof.trace, proof.work
    every = (*proof.checks(), *machine_checks(Replay.of(blocks), trace.machine, binding=bool(files)), *checks)
    toolpath = ToolPath(
        label, proof.radius, proof.paths, float(proof.paths.length.sum()) / 1000, trace.minutes, work.depth, None
    )
    entries = tuple(dict.fromkeys(place for _, place in trace.entries))
    return Program(
        tagged(files),
        every,
        tuple(setup),
        trace.machine,
        (toolpath,),
        work,
        proof.stock,
        (*work.notes, *notes),
        entries,
    )
