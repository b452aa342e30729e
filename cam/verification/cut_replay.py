"""Running the moves that were read back from a wire or beam program: where its centre went, and in what state."""

import cmath
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from itertools import groupby
from typing import NamedTuple

import numpy as np

from cam.verification.compensation import compensated
from cam.verification.findings import Hazard, if_known
from cam.verification.mill_replay import TO_THE_LEFT, arc_segments
from machines.machine import Machine
from machines.moves import (
    UNKNOWN,
    Arc,
    Block,
    Compensation,
    Coolant,
    Dwell,
    Line,
    Motion,
    Move,
    Power,
    Rapid,
    Register,
    SetPosition,
    Stop,
    Taper,
    Technology,
    Thread,
    WorkOffset,
    reached,
)
from profiles.geometry.plane import Indices
from profiles.geometry.segments import Segments

_SHORTEST_MOVE = 1e-9  # mm; a shorter one has no direction, and is left out


class CutState(NamedTuple):
    """The state of a wire or beam machine during a move. A beam counts as always `threaded`."""

    threaded: bool = False
    powered: bool = False
    power: float = 0.0  # a beam's share of full power
    air: bool = False  # whether a beam's air assist is on
    rapid: bool = False
    technology: str = ""  # the code of the generator's settings
    control_offset: float = 0.0  # mm to the left of the path
    lean: float = 0.0  # the tangent of the taper, to the left
    stops: int = 0  # how many program stops have gone before


class _CutSegment(NamedTuple):
    """One line or arc of the path, from that `line` of the program."""

    line: int
    start: complex
    end: complex
    bulge: float
    state: CutState


class CutRun(NamedTuple):
    """Successive moves in one state: the `paths` of the wire's or beam's centre, and the `line` of each segment."""

    paths: Segments
    line: Indices
    state: CutState

    @property
    def cuts(self) -> bool:
        """Whether these moves remove material."""
        return self.state.threaded and self.state.powered and not self.state.rapid


@dataclass
class CutReplay:
    """What a program made a wire or beam do. The `runs` include any offset that the control adds.

    `entries` are the lines and places at which the wire was threaded or the beam lit.
    """

    machine: Machine
    registers: dict[int, float]
    hazards: list[Hazard] = field(default_factory=list)
    entries: list[tuple[int, complex]] = field(default_factory=list)
    runs: list[CutRun] = field(default_factory=list)
    minutes: float = 0.0
    _programmed: list[_CutSegment] = field(default_factory=list)
    _state: CutState = field(default_factory=CutState)

    @classmethod
    def of(cls, blocks: Sequence[Block], machine: Machine, registers: Mapping[int, float]) -> "CutReplay":
        """Run a program's blocks, from an unknown position. `registers` hold the offsets that the operator enters."""
        replay = cls(machine, dict(registers))
        is_beam = machine.process == "beam"
        replay._state = CutState(threaded=is_beam, powered=not machine.power_on)
        position = UNKNOWN
        for line, move in blocks:
            start = complex(position[0], position[1])
            position = reached(position, move)
            if isinstance(move, (Arc, Line, Rapid)):
                replay._move(line, move, start, complex(position[0], position[1]))
            else:
                replay._change_state(line, move, start)
        if is_beam and replay._state.powered:
            replay._report("the program ends with the beam on", complex(position[0], position[1]))
        by_state = groupby(replay._with_control_offsets(), lambda segment: segment.state)
        replay.runs = [_as_run(list(segments)) for _, segments in by_state]
        return replay

    @property
    def is_wire(self) -> bool:
        """Whether the machine cuts with a wire, and not with a beam."""
        return self.machine.process == "wire"

    def _report(self, description: str, point: complex) -> None:
        self.hazards.append(Hazard(description, if_known(point)))

    def _change_state(self, line: int, move: Move, point: complex) -> None:
        state = self._state
        match move:
            case Thread(threaded):
                if threaded:
                    self.entries.append((line, point))
                state = state._replace(threaded=threaded)
            case Power(share):
                if share and not state.powered and not self.is_wire:
                    self.entries.append((line, point))
                state = state._replace(powered=share > 0, power=share)
            case Coolant(kind):
                state = state._replace(air=kind != "off")
            case Technology(code) if code not in (self.machine.rough_flush, self.machine.skim_flush):
                state = state._replace(technology=code)
            case Register(number, distance):
                self.registers[number] = distance
            case Compensation(side, register, stated):
                if side != "off" and stated is None and register not in self.registers:
                    self._report(f"line {line} takes its offset from register {register}, which is not known", point)
                distance = stated or self.registers.get(register, 0.0)
                state = state._replace(control_offset=TO_THE_LEFT[side] * distance)
            case Taper(side, degrees):
                state = state._replace(lean=TO_THE_LEFT[side] * math.tan(math.radians(degrees)))
            case Stop(optional=False):
                state = state._replace(stops=state.stops + 1)
                if self.is_wire and self.machine.power_on:  # a stop switches a generator off
                    state = state._replace(powered=False)
            case Dwell(seconds):
                self.minutes += seconds / 60
            case SetPosition(x, y) if math.isnan(point.real):  # this is where any wire was threaded before
                self.entries = [(entry_line, complex(x, y)) for entry_line, _ in self.entries]
            case SetPosition(x, y) if abs(complex(x, y) - point) > self.machine.resolution:
                self._report(f"line {line} shifts the origin", point)
            case WorkOffset() if self._programmed:
                self._report(f"line {line} shifts the origin", point)
        self._state = state

    def _move(self, line: int, move: Motion, start: complex, end: complex) -> None:
        state = self._state._replace(rapid=isinstance(move, Rapid))
        if state.rapid and self.machine.process == "beam" and state.powered and not self.machine.dark_rapids:
            self._report(f"line {line} is a rapid move with the beam on", start)
        if not (state.threaded or state.rapid):
            self._report(f"line {line} feeds with no wire threaded", start)
        if cmath.isnan(end - start):
            if state.threaded and (state.powered or self.is_wire):
                self._report(f"line {line} moves from an unknown position", start)
            return

        if isinstance(move, Arc):
            segments, length = arc_segments(start, end, complex(move.centre_x, move.centre_y), move.clockwise)
        else:
            segments = ((start, end, 0.0),)
            length = abs(end - start)
        if length > _SHORTEST_MOVE:
            self._programmed += [_CutSegment(line, *segment, state) for segment in segments]
        if not isinstance(move, Rapid) and move.feed:
            self.minutes += length / move.feed

    def _with_control_offsets(self) -> list[_CutSegment]:
        """The path as the control runs it.

        The move that switches an offset on ends square to the next one. The move that switches it off starts likewise.
        """
        path: list[_CutSegment] = []
        for control_offset, segments in groupby(self._programmed, lambda segment: segment.state.control_offset):
            switching_move, *rest = segments
            if path and path[-1].state.control_offset:
                switching_move = switching_move._replace(start=path[-1].end)
            if control_offset and rest:
                rest = self._offset(rest, control_offset)
                switching_move = switching_move._replace(end=rest[0].start)
            if switching_move.start != switching_move.end:
                path.append(switching_move)
            path += rest
        return path

    def _offset(self, programmed: list[_CutSegment], left: float) -> list[_CutSegment]:
        path, blocks, reversed_blocks = compensated(_as_run(programmed).paths, left)
        if reversed_blocks.size:
            first = programmed[reversed_blocks[0]]
            self._report(
                f"line {first.line} is too tight for the control's offset (compute it in the path)", first.start
            )
        rows = zip(blocks.tolist(), path.start.tolist(), path.end.tolist(), path.bulge.tolist(), strict=True)
        return [
            _CutSegment(programmed[block].line, start, end, bulge, programmed[block].state)
            for block, start, end, bulge in rows
        ]


def _as_run(segments: list[_CutSegment]) -> CutRun:
    lines, starts, ends, bulges, states = zip(*segments, strict=True)
    return CutRun(Segments(np.array(starts), np.array(ends), np.array(bulges)), np.array(lines), states[0])
