"""Other people's programs: finding out what one really cuts."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from cam.operations.cut import chosen_contours, cut_program
from cam.operations.program import Program, toolpaths
from cam.setup.materials import Material
from cam.setup.stock import Stock
from cam.setup.tools import Tool, cutter
from cam.setup.workpiece import Workpiece
from cam.verification.cut_checks import CutProof
from cam.verification.cut_replay import CutReplay
from cam.verification.mill_checks import MillProof, check_holes
from cam.verification.mill_replay import Replay
from machines.machine import Machine
from machines.moves import (
    Block,
    Comment,
)
from profiles.base.checks import Status, at_most
from profiles.base.errors import PitchlineError
from profiles.geometry.plane import at_xy, to_xy
from profiles.geometry.segments import Segments, joined

_USUAL_ALLOWANCE = 0.1  # mm
_ASSUMED_MARGIN = 1.0  # mm of stock round the drawing
_ASSUMED_FRAME = 10.0  # mm, likewise for a wire or beam
_NEAR = 0.1  # mm
_LONGEST_CUT_OFF = 12.0  # mm after a stop
_LONGEST_JOINT = 3.0  # mm


def verified(
    blocks: Sequence[Block],
    work: Workpiece,
    tools: Sequence[Tool],
    material: Material,
    machine: Machine,
    stock: Stock | None,
) -> Program:
    """Without a `stock`, that named in the program's comments, or else a box round the drawing."""
    replay, notes = Replay.of(blocks), list(work.notes)
    if not replay.cuts:
        raise PitchlineError("it never cuts below Z0, which must be the top of the stock. Shift it in Z.")
    stock = stock or _stock(blocks, work, _ASSUMED_MARGIN, notes)
    cutters = {}
    for number, tool in _numbered(tools, sorted(replay.cuts)).items():
        drills = bool(replay.cuts[number].paths.length.max() < 1e-6) or tool.kind == "drill"
        cutters[number] = cutter(replace(tool, kind="drill" if drills else "end-mill"), material, machine)._replace(
            number=number
        )
    inside = [
        [hole.signed_distance(cut.paths.middle)[0].max() > 0 for cut in replay.cuts.values()] for hole in work.holes
    ]
    uncut = [hole for hole, entered in zip(work.holes, inside, strict=True) if not any(entered)]
    walls = [*work.outers, *(hole for hole in work.holes if hole not in uncut)]
    proof = MillProof(
        replay=replay,
        work=work,
        walls=walls,
        stock=stock,
        tools=cutters,
        machine=machine,
        allowance=_USUAL_ALLOWANCE,
        ours=False,
    )
    checks = (
        *proof.checks(),
        *([check_holes(uncut, "is never entered. Make it some other way.", "warn")] if work.holes else []),
    )
    return Program({}, checks, (), machine, toolpaths(replay, list(cutters.values())), work, stock, tuple(notes))


def verified_cut(
    blocks: Sequence[Block],
    work: Workpiece,
    machine: Machine,
    width: float,
    offsets: Sequence[float],
    stock: Stock | None,
    cut: str,
) -> Program:
    """For a wire or kerf of that `width`. The `offsets` are the registers', with the finishing cut's last."""
    trace, is_wire = CutReplay.of(blocks, machine, dict(enumerate(offsets, start=1))), machine.process == "wire"
    if not any(run.cuts for run in trace.runs):
        raise PitchlineError(f"it never cuts, as {machine.name} would run it. Name its machine with --machine.")
    notes, paths = list[str](), joined([run.paths for run in trace.runs if run.cuts])
    holes, outers = chosen_contours(work, cut)
    reached = [c for c in (*work.outers, *work.holes) if paths.nearest(c.middle).distance.min() < offsets[0] + _NEAR]
    proof = CutProof(
        trace=trace,
        work=work,
        walls=reached or [*outers, *holes],
        stock=stock or _stock(blocks, work, _ASSUMED_FRAME, notes),
        radius=offsets[-1],
        gap=offsets[-1] - width / 2,
        reaches={
            c: o for table in machine.passes for c, o in zip(table.codes, table.offsets, strict=False) if o in offsets
        },
        cut_off=_LONGEST_CUT_OFF if is_wire else None,
        joints=[] if is_wire else _joints(trace),
        taper=max(math.degrees(math.atan(abs(run.state.lean))) for run in trace.runs),
    )
    notes += [f"{len(proof.joints)} gaps in the cut are taken as micro-joints."] * bool(proof.joints)
    notes += [f"It cuts a taper of {proof.taper:.3g}°: the drawing holds at the lower face."] * bool(proof.taper)
    uncut = [contour for contour in (*outers, *holes) if contour not in reached]
    problem = (
        f"Nothing cuts the contour through {at_xy(uncut[0].start[0]) if uncut else ''}. If that is meant, give --cut."
    )
    status: Status = "fail" if set(uncut) & set(outers) else "warn"
    checks = [at_most("contours not cut", len(uncut), 0, problem, "", status)]
    return cut_program([], blocks, proof, f"Ø{width:g}", (), checks, notes)


def _joints(trace: CutReplay) -> list[Segments]:
    """The short gaps from the end of each open cut to where the next leads in."""
    runs = [run.paths for run in trace.runs if run.cuts and len(run.paths) > 1]
    starts = np.array([paths.end[0] for paths in runs])
    gaps = ((paths.end[-1], starts[np.abs(starts - paths.end[-1]).argmin()], paths) for paths in runs)
    return [
        Segments(np.array([end]), np.array([start]), np.tan(paths.curvature[-1:] * abs(start - end) / 4))
        for end, start, paths in gaps
        if 0.05 < abs(start - end) < _LONGEST_JOINT
        and np.abs(paths.start - end).min(initial=1, where=np.cumsum(paths.length) < paths.length.sum() / 2) > 0.01
    ]


def _stock(blocks: Sequence[Block], work: Workpiece, margin: float, notes: list[str]) -> Stock:
    """That named in the program's comments, or else a box round the drawing."""
    labelled = (Stock.labelled(move.text, work.outside) for _, move in blocks[:50] if isinstance(move, Comment))
    if stock := next(filter(None, labelled), None):
        return stock
    notes.append(f"The stock is taken as a box {margin:g} mm round the drawing. If it is larger, give --stock.")
    return Stock.around(
        work.outside, "rectangle", (np.ptp(to_xy(work.outside.polyline(0.005)), axis=0) + 2 * margin).tolist(), None, 0
    )


def _numbered(tools: Sequence[Tool], used: list[int]) -> dict[int, Tool]:
    """By their numbers if those are the program's; or else in rising order, where there are as many."""
    own = {tool.number: tool for tool in tools}
    if own.keys() >= set(used) or len(used) != len(tools):
        if found := {number: own[number] for number in used if number in own}:
            return found
        raise PitchlineError(
            f"it cuts with {', '.join(f'T{n}' for n in used)}. Give a diameter for each, in that order."
        )
    return dict(zip(used, tools, strict=True))
