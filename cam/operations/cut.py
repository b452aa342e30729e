"""What wire and beam operations share. Both cut right through the stock, along one path beside each contour."""

from collections.abc import Sequence
from typing import Any

from cam.operations.program import Program, ToolPath, tagged
from cam.setup.workpiece import Workpiece, middle
from cam.verification.cut_checks import CutProof
from cam.verification.limits import machine_checks
from cam.verification.mill_checks import check_holes
from cam.verification.mill_replay import Replay
from machines.dialects.write import Posted
from machines.moves import Block
from profiles.base.checks import Check
from profiles.base.errors import PitchlineError
from profiles.base.options import option
from profiles.geometry.contour import Contour
from profiles.geometry.plane import at_xy
from profiles.geometry.segments import Segments

CUTS = "all", "holes", "outline"


def cut_option() -> Any:
    """Declare the option `cut` of a wire or beam."""
    return option("The contours that are cut.", default="all", choices=CUTS)


def compensation_option() -> Any:
    """Declare the option `compensation` of a wire or beam."""
    meaning = "Whether the offset from the wall is computed into the path, or added by the controller with G41 or G42."
    return option(meaning, default="computed", choices=("computed", "controller"))


def chosen_contours(work: Workpiece, cut: str) -> tuple[list[Contour], list[Contour]]:
    """The holes and the outlines of a workpiece that the option `cut` asks for."""
    if cut != "all" and work.islands:
        problem = f'with cut = "{cut}", parts that lie in holes would be lost. Lay them out with a `spacing`.'
        raise PitchlineError(problem, option="cut")
    if cut == "outline":
        return [], work.outers
    if cut == "holes":
        if not work.holes:
            raise PitchlineError('cut = "holes", and there are none. Leave it out.', option="cut")
        return work.holes, []
    return work.holes, work.outers


def in_cutting_order(work: Workpiece, contours: Sequence[Contour]) -> list[list[Contour]]:
    """Those of a workpiece's tiers that hold any of the `contours`, with only those."""
    wanted = set(contours)
    return [chosen for tier in work.tiers if (chosen := [contour for contour in tier if contour in wanted])]


def uncut_holes(work: Workpiece, uncut: Sequence[Contour], tool: str) -> tuple[list[Check], list[str]]:
    """The check and the notes on the holes that are too small for the `tool`. A timing mark only gets a note."""
    if not work.holes:
        return [], []
    marks = [hole for hole in uncut if hole in work.marks]
    others = [hole for hole in uncut if hole not in work.marks]
    check = check_holes(others, f'is too small for this {tool}. Use a finer one, or cut = "outline".', "fail")
    notes = [f"The timing mark is too small to cut: drill or punch it at {at_xy(middle(mark))}." for mark in marks]
    return [check], notes


def cut_toolpath(label: str, radius: float, paths: Segments, minutes: float, work: Workpiece) -> ToolPath:
    """The toolpath of a wire or beam that cuts `radius` mm to each side of the `paths`, right through the `work`."""
    metres = float(paths.length.sum()) / 1000
    return ToolPath(label, radius, paths, metres, minutes, work.depth, cutter=None)


def cut_program(
    files: list[Posted],
    blocks: Sequence[Block],
    proof: CutProof,
    label: str,
    setup: Sequence[str] = (),
    checks: Sequence[Check] = (),
    notes: Sequence[str] = (),
) -> Program:
    """A wire or beam program with the checks of its `proof`, those of its machine's limits, and then the `checks`.

    `blocks` are the moves read from its text. Without `files` it is someone else's, and the limits are only advice.
    """
    replay = proof.trace
    limit_checks = machine_checks(Replay.of(blocks), replay.machine, binding=bool(files))
    return Program(
        files=tagged(files),
        checks=(*proof.checks(), *limit_checks, *checks, *proof.work.checks),
        setup=tuple(setup),
        machine=replay.machine,
        toolpaths=(cut_toolpath(label, proof.radius, proof.paths, replay.minutes, proof.work),),
        work=proof.work,
        stock=proof.stock,
        notes=(*proof.work.notes, *notes),
        entries=tuple(dict.fromkeys(place for _, place in replay.entries)),
    )
