"""Other people's programs: reading one, and writing it for another control."""

import math
from collections.abc import Iterator, Sequence
from itertools import groupby

import numpy as np

from cam.operations.program import Program, tagged
from cam.setup.machine_file import find_machine
from cam.verification.limits import machine_checks
from cam.verification.mill_replay import Replay
from machines.dialects.arc_fitting import fit_arcs
from machines.dialects.read import ParsedProgram, guess_machine, read_program
from machines.dialects.write import Posted, Untranslatable, post
from machines.machine import Machine
from machines.moves import (
    AXES,
    UNKNOWN,
    Arc,
    Block,
    Compensation,
    Line,
    Motion,
    Position,
    Power,
    ProgramError,
    Rapid,
    SetPosition,
    Stop,
    Technology,
    Thread,
    ToolChange,
    reached,
)
from profiles.base.checks import at_most
from profiles.base.errors import PitchlineError

_ARC_MISMATCH = 0.001  # mm, beside that of the source's own radii
_FEED_ROUNDING = 0.13  # mm/min: half of 0.01 in/min


def read_any(
    text: str, machine: Machine | None, units: str | None, process: str, start: complex = 0j
) -> tuple[ParsedProgram, Machine]:
    """Without a `machine`, its dialect is guessed among those of the `process`."""
    machine = machine or find_machine(guess_machine(text, process))
    if machine.is_drawing:
        raise PitchlineError(f"{machine.name} is a drawing, and no program. Name a machine.")
    try:
        return read_program(text, machine, units, start=start), machine
    except ProgramError as error:
        raise PitchlineError(str(error)) from None


def translated(
    reading: ParsedProgram, source: Machine, machine: Machine, name: str, tolerance: float | None
) -> Program:
    """With a `tolerance`, runs of short lines become arcs."""
    blocks = fit_arcs(reading.blocks, tolerance) if tolerance else reading.blocks
    notes = [*reading.notes, *[f"{len(reading.blocks)} moves became {len(blocks)}."] * bool(tolerance)]
    flushes = {Technology(code) for code in (source.rough_flush, source.skim_flush) if code not in machine.technologies}
    if any(isinstance(move, Technology) and move in flushes for _, move in blocks):
        blocks = [block for block in blocks if not (isinstance(block.move, Technology) and block.move in flushes)]
        notes.append(f"{machine.name} lacks the source's flushing codes: set the flush at the panel.")
    notes += ["The path is kept, so it is right only for the same wire or kerf."] * (machine.process != "mill")
    if machine.power_on and not source.power_on:
        blocks = list(_switched(blocks))
        notes.append("The generator is switched on for every move at feed.")
    if source.power_on and not machine.power_on:
        blocks = [block for block in blocks if not isinstance(block.move, Power)]
        notes.append(f"{machine.name} has no code for the generator: it must be on for every move at feed.")
    if any(isinstance(move, Compensation) for _, move in blocks) and machine.register_word:
        notes.append("Check that each offset register holds the same value on this control.")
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
    checks += machine_checks(Replay.of(blocks), machine, binding=False)
    return Program(tagged(files), tuple(checks), (), machine, notes=tuple(notes))


def _switched(blocks: Sequence[Block]) -> Iterator[Block]:
    powered = False
    for line, move in blocks:
        if isinstance(move, Motion | Stop | Thread) and powered != isinstance(move, Line | Arc):
            powered = not powered
            yield Block(line, Power(float(powered)))
        yield Block(line, move)
    yield from [Block(blocks[-1].line, Power(0))] if powered else []


def _difference(blocks: Sequence[Block], file: Posted, machine: Machine) -> tuple[float, int]:
    """The worst distance between a move and what was read back for it, and that move's line."""
    starts, worst, seen = [UNKNOWN], (0.0, 0), set()
    for _, move in blocks:
        starts.append(reached(starts[-1], move))
    at, steps = UNKNOWN, []
    start = next((complex(move.x, move.y) for _, move in blocks if isinstance(move, SetPosition)), 0j)
    for line, move in read_program(file.text, machine, strict=True, start=start).blocks:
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
