"""Running the moves that were read back from a wire or beam program: where its centre went, and in what state."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from itertools import groupby
from typing import NamedTuple

import numpy as np

from cam.verification.compensation import compensated
from cam.verification.mill_replay import arc_shapes
from machines.machine import Machine
from machines.moves import (
    UNKNOWN,
    Arc,
    Block,
    Compensation,
    Dwell,
    Line,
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

_LEFT = {"left": 1, "right": -1, "off": 0}


class State(NamedTuple):
    """`shift` is the control's offset to the left, and `lean` the tangent of the taper to the left."""

    threaded: bool = False
    powered: bool = False
    rapid: bool = False
    technology: str = ""
    shift: float = 0.0
    lean: float = 0.0
    stops: int = 0


class Leg(NamedTuple):
    line: int
    start: complex
    end: complex
    bulge: float
    state: State


class Run(NamedTuple):
    """Joined moves in one state."""

    paths: Segments
    line: Indices
    state: State

    @property
    def cuts(self) -> bool:
        return self.state.threaded and self.state.powered and not self.state.rapid


@dataclass
class CutReplay:
    """`entries` are the lines and places at which the wire was threaded or the beam lit."""

    machine: Machine
    registers: dict[int, float]
    faults: list[str] = field(default_factory=list)
    entries: list[tuple[int, complex]] = field(default_factory=list)
    runs: list[Run] = field(default_factory=list)
    minutes: float = 0.0
    _legs: list[Leg] = field(default_factory=list)
    _state: State = field(default_factory=State)

    @classmethod
    def of(cls, blocks: Sequence[Block], machine: Machine, registers: Mapping[int, float]) -> "CutReplay":
        """`registers` hold the offsets that the operator enters."""
        trace, at = cls(machine, dict(registers)), UNKNOWN
        trace._state = State(threaded=machine.process == "beam", powered=not machine.power_on)
        for line, move in blocks:
            start, at = complex(at[0], at[1]), reached(at, move)
            if isinstance(move, Line | Rapid | Arc):
                trace._go(line, move, start, complex(at[0], at[1]))
            else:
                trace._set(line, move, start)
        if machine.process == "beam" and trace._state.powered:
            trace.faults.append("the program ends with the beam on")
        trace.runs = [_run(list(legs)) for _, legs in groupby(trace._followed(), lambda leg: leg.state)]
        return trace

    def _set(self, line: int, move: Move, at: complex) -> None:
        state, wire = self._state, self.machine.process == "wire"
        match move:
            case Thread(threaded):
                state = state._replace(threaded=threaded)
                self.entries += [(line, at)] * threaded
            case Power(share):
                self.entries += [(line, at)] * (bool(share) and not (state.powered or wire))
                state = state._replace(powered=share > 0)
            case Technology(code) if code not in (self.machine.rough_flush, self.machine.skim_flush):
                state = state._replace(technology=code)
            case Register(number, distance):
                self.registers[number] = distance
            case Compensation(side, register, stated):
                if side != "off" and stated is None and register not in self.registers:
                    self.faults.append(f"line {line} takes its offset from register {register}, which is not known")
                state = state._replace(shift=_LEFT[side] * (stated or self.registers.get(register, 0.0)))
            case Taper(side, degrees):
                state = state._replace(lean=_LEFT[side] * math.tan(math.radians(degrees)))
            case Stop(optional=False):  # a stop switches a generator off
                state = state._replace(
                    stops=state.stops + 1, powered=state.powered and not (wire and self.machine.power_on)
                )
            case Dwell(seconds):
                self.minutes += seconds / 60
            case SetPosition(x, y) if math.isnan(at.real):
                self.entries = [(entry, complex(x, y)) for entry, _ in self.entries]
            case SetPosition(x, y) if abs(complex(x, y) - at) > self.machine.resolution:
                self.faults.append(f"line {line} shifts the origin")
            case WorkOffset() if self._legs:
                self.faults.append(f"line {line} shifts the origin")
        self._state = state

    def _go(self, line: int, move: Line | Rapid | Arc, start: complex, end: complex) -> None:
        state = self._state._replace(rapid=isinstance(move, Rapid))
        if state.rapid and self.machine.process == "beam" and state.powered and not self.machine.dark_rapids:
            self.faults.append(f"line {line} is a rapid move with the beam on")
        if not (state.threaded or state.rapid):
            self.faults.append(f"line {line} feeds with no wire threaded")
        if math.isnan(abs(end - start)):
            if state.threaded and (state.powered or self.machine.process == "wire"):
                self.faults.append(f"line {line} moves from an unknown position")
            return
        shapes, length = ((start, end, 0.0),), abs(end - start)
        if isinstance(move, Arc):
            shapes, length = arc_shapes(start, end, complex(move.centre_x, move.centre_y), move.clockwise)  # type: ignore[assignment]
        self._legs += [Leg(line, *shape, state) for shape in shapes if length > 1e-9]
        self.minutes += length / move.feed if not isinstance(move, Rapid) and move.feed else 0

    def _followed(self) -> list[Leg]:
        """The move that switches an offset on ends square to the next; the one that switches it off starts likewise."""
        followed: list[Leg] = []
        for shift, group in groupby(self._legs, lambda leg: leg.state.shift):
            lead, *body = group
            lead = lead._replace(start=followed[-1].end) if followed and followed[-1].state.shift else lead
            if shift and body:
                path, source, backwards = compensated(_run(body).paths, shift)
                self.faults += [
                    f"line {body[k].line} is too tight for the control's offset (compute it in the path)"
                    for k in backwards[:1]
                ]
                rows = zip(source.tolist(), path.start.tolist(), path.end.tolist(), path.bulge.tolist(), strict=True)
                body = [Leg(body[k].line, start, end, bulge, body[k].state) for k, start, end, bulge in rows]
                lead = lead._replace(end=body[0].start)
            followed += [lead] * (lead.start != lead.end) + body
        return followed


def _run(legs: list[Leg]) -> Run:
    line, start, end, bulge = (np.array(column) for column in zip(*(leg[:4] for leg in legs), strict=True))
    return Run(Segments(start, end, bulge), line, legs[0].state)
