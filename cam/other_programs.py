"""Other people's programs: writing one for another control, and finding out what one really cuts."""

import math
from collections.abc import Sequence
from dataclasses import replace
from itertools import groupby

import numpy as np

from cam.formats.shop_files import find_machine
from cam.program import Program, tagged, trails
from cam.stock import Stock
from cam.toolpaths.materials import Material
from cam.tools import Tool, cutter
from cam.verification.limits import machine_checks
from cam.verification.milling import MillProof, check_holes
from cam.verification.replay import Replay
from cam.workpiece import Workpiece
from machines.arc_fitting import fit_arcs
from machines.machine import Machine
from machines.moves import (
    AXES,
    UNKNOWN,
    Arc,
    Block,
    Comment,
    Line,
    Motion,
    Position,
    ProgramError,
    Rapid,
    ToolChange,
    reached,
)
from machines.posts import Posted, Untranslatable, post
from machines.reader import Reading, guess_machine, read_program
from profiles.checks import at_most
from profiles.errors import PitchlineError

_USUAL_ALLOWANCE = 0.1  # mm
_ASSUMED_MARGIN = 1.0  # mm of stock round the drawing
_ARC_MISMATCH = 0.001  # mm, beside that of the source's own radii
_FEED_ROUNDING = 0.13  # mm/min: half of 0.01 in/min


def read_any(text: str, machine: Machine | None, units: str | None) -> tuple[Reading, Machine]:
    """Without a `machine`, its dialect is guessed."""
    machine = machine or find_machine(guess_machine(text))
    try:
        return read_program(text, machine, units), machine
    except ProgramError as error:
        raise PitchlineError(str(error)) from None


def translated(reading: Reading, machine: Machine, name: str, tolerance: float | None) -> Program:
    """With a `tolerance`, runs of short lines become arcs."""
    blocks = fit_arcs(reading.blocks, tolerance) if tolerance else reading.blocks
    notes = [*reading.notes, *[f"{len(reading.blocks)} moves became {len(blocks)}."] * bool(tolerance)]
    if machine.tool_change and any(isinstance(move, ToolChange) for _, move in blocks):
        notes.append("Each tool is loaded with its own length offset: set those in the control.")
    try:
        files = post([move for _, move in blocks], machine, name)
        error, line = max(_difference(blocks, file, machine) for file in files)
    except Untranslatable as refusal:
        raise PitchlineError(f"line {blocks[refusal.move].line}: {refusal}") from None
    except ProgramError as refusal:
        raise PitchlineError(f"the program for {machine.name} does not read back: {refusal}") from None
    problem = f"The move of line {line} comes out {error:.4f} mm off. Report this fault."
    checks = [at_most("path error", error, round(1.5 * machine.resolution + _ARC_MISMATCH, 6), problem)]
    checks += machine_checks(Replay.of(blocks, machine.process == "wire"), machine, binding=False)
    return Program(tagged(files), tuple(checks), (), machine, notes=tuple(notes))


def verified(
    blocks: Sequence[Block],
    work: Workpiece,
    tools: Sequence[Tool],
    material: Material,
    machine: Machine,
    stock: Stock | None,
) -> Program:
    """Without a `stock`, that named in the program's comments, or else a box round the drawing."""
    replay, notes = Replay.of(blocks, wire=False), list(work.notes)
    if not replay.cuts:
        raise PitchlineError("it never cuts below Z0, which must be the top of the stock. Shift it in Z.")
    labelled = (Stock.labelled(move.text, work.outside) for _, move in blocks[:50] if isinstance(move, Comment))
    if (stock := stock or next(filter(None, labelled), None)) is None:
        stock = Stock.around(work.outside, "rectangle", [side + 2 * _ASSUMED_MARGIN for side in _extent(work)], None, 0)
        notes.append(
            f"The stock is taken as a box {_ASSUMED_MARGIN:g} mm round the drawing. If it is larger, give --stock."
        )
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
    return Program({}, checks, (), machine, trails(replay, list(cutters.values())), work, stock, tuple(notes))


def _extent(work: Workpiece) -> list[float]:
    points = work.outside.polyline(0.005)
    return [float(np.ptp(points.real)), float(np.ptp(points.imag))]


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


def _difference(blocks: Sequence[Block], file: Posted, machine: Machine) -> tuple[float, int]:
    """The worst distance between a move and what was read back for it, and that move's line."""
    starts, worst, seen = [UNKNOWN], (0.0, 0), set()
    for _, move in blocks:
        starts.append(reached(starts[-1], move))
    at, steps = UNKNOWN, []
    for line, move in read_program(file.text, machine, strict=True).blocks:
        if isinstance(move, Motion):
            steps.append((file.origins[line - 1], at, move))
        at = reached(at, move)
    for number, group in groupby(steps, key=lambda step: step[0]):
        line, wanted = blocks[number]
        if number >= 0 and isinstance(wanted, Motion):
            seen.add(number)
            worst = max(worst, (_miss(wanted, starts[number], [step[1:] for step in group]), line))
    first, last = min(seen, default=0), max(seen, default=0)
    lost = (
        line for k, (line, move) in enumerate(blocks[first:last], first) if isinstance(move, Motion) and k not in seen
    )
    return (1e9, line) if (line := next(lost, 0)) else worst


def _miss(wanted: Motion, start: Position, written: list[tuple[Position, Motion]]) -> float:
    for _, move in written:
        if isinstance(move, Rapid) != isinstance(wanted, Rapid):
            return 1e9
        if (
            not isinstance(move, Rapid)
            and not isinstance(wanted, Rapid)
            and abs((move.feed or 0) - (wanted.feed or 0)) > _FEED_ROUNDING
        ):
            return 1e9
    end = reached(start, wanted)
    miss = math.hypot(*(a - b for a, b in zip(reached(*written[-1]), end, strict=True) if not math.isnan(a + b)))
    if isinstance(wanted, Line | Rapid):
        return miss
    a, b, _ = AXES[wanted.plane]
    centre, first = complex(wanted.centre_x, wanted.centre_y), complex(start[a], start[b])
    points = [
        point
        for at, move in written
        for point in (move.points(at, 1) if isinstance(move, Arc) else [reached(at, move)])
    ]
    arms = np.array([first, *(complex(point[a], point[b]) for point in points)]) - centre
    radii = sorted([abs(first - centre), abs(complex(wanted.x, wanted.y) - centre)])
    off = max(radii[0] - np.abs(arms).min(), np.abs(arms).max() - radii[1])
    turned = np.angle(arms[1:] * arms[:-1].conj()).sum()
    return float(max(miss, off, abs(turned - wanted.sweep(first)) * radii[0] / 2))
