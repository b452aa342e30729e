"""The state of a control, whatever its dialect."""

import math

from machines.machine import Machine
from machines.moves import AXES, UNKNOWN, Arc, Line, Move, Plane, Position, ProgramError, Rapid, Spindle, reached

MOST_BLOCKS = 2_000_000

_FARTHEST = 1e9  # mm
_MOST_TURNS = 10_000
_RELATIVE_MISMATCH = 0.001  # of the radius, which controls allow beside their own tolerance
_USUAL_MISMATCH = 0.0284  # mm, LinuxCNC's: other people's programs are held to no more


class Control:
    def __init__(self, machine: Machine, units: str | None) -> None:
        self.machine = machine
        self.unit = {"mm": 1.0, "in": 25.4, None: 0.0}[units]
        self.moves: list[Move] = []
        self.notes: dict[str, None] = {}
        self.at: Position = UNKNOWN
        self.started = self.ended = self.strict = False
        self.feed: float | None = None
        self.speed: float | None = None
        self.turning = 0
        self.tool = self.emitted = 0

    def emit(self, move: Move) -> None:
        if self.ended:
            raise ProgramError("it stands after the end of the program, as a subprogram would. Remove it.")
        self.emitted += 1
        if self.emitted > MOST_BLOCKS:
            raise ProgramError(f"the program has over {MOST_BLOCKS:,} moves. Split it.")
        self.at = reached(self.at, move)
        self.moves.append(move)

    def length(self, value: float) -> float:
        if not self.unit:
            raise ProgramError("it moves before its units are set. Add G21 or G20, or say which with --units.")
        if not abs(value) < _FARTHEST:
            raise ProgramError("a number is too large. Correct it.")
        return value * self.unit

    def known(self, axis: int) -> float:
        """A program that counts from where the tool stands is taken to start at the origin."""
        if math.isnan(self.at[axis]):
            if self.started:
                raise ProgramError(
                    f"it counts from an unknown {'XYZ'[axis]}. Give that axis an absolute position first."
                )
            self.notes["The program counts from where the tool stands, which is taken as X0 Y0 Z0."] = None
            x, y, z = (0.0 if math.isnan(value) else value for value in self.at)
            if math.isnan(self.at[2]):
                self.emit(Rapid(z=z))
            if math.isnan(self.at[0] + self.at[1]):
                self.emit(Rapid(x, y))
        return self.at[axis]

    def spindle(self, direction: int) -> None:
        if direction and self.speed is None:
            raise ProgramError("the spindle starts before any S is given. Add its speed.")
        self.turning = direction
        self.emit(Spindle(direction * (self.speed or 0.0)))

    def cutting_feed(self) -> float | None:
        if self.machine.process != "wire" and not (self.feed and self.feed > 0):
            raise ProgramError("it cuts with no feed above zero. Add an F.")
        return self.feed

    def straight(self, target: list[float | None], rapid: bool) -> None:
        x, y, z = target
        self.emit(Rapid(x, y, z) if rapid else Line(x, y, z, self.cutting_feed()))

    def arc(
        self, plane: Plane, end: complex, centre: complex, clockwise: bool, third: float | None, turns: float = 1
    ) -> None:
        """`turns` counts as P does: the arc itself, and whole circles more."""
        a, b, c = AXES[plane]
        start, feed = complex(self.at[a], self.at[b]), self.cutting_feed()
        radii = abs(start - centre), abs(end - centre)
        usual = min(max(_USUAL_MISMATCH, _RELATIVE_MISMATCH * radii[0]), 0.5)
        if min(radii) < 1e-6 or abs(radii[0] - radii[1]) > (self.machine.radius_tolerance if self.strict else usual):
            raise ProgramError(
                f"the arc starts with a radius of {radii[0]:.4f} mm and ends with {radii[1]:.4f}. Correct it."
            )
        if turns % 1 or not 1 <= turns <= _MOST_TURNS:
            raise ProgramError(f"an arc cannot make {turns:g} turns. Give a whole number from 1 to {_MOST_TURNS}.")
        if abs(end - start) < 1e-9:
            end = start
        last = Arc(end.real, end.imag, centre.real, centre.imag, clockwise, feed, third, plane)
        if turns > 1:
            level, laps = self.known(c) if third is not None else 0.0, turns - 1 + abs(last.sweep(start)) / math.tau
            for lap in range(1, int(turns)):
                height = None if third is None else level + (third - level) * lap / laps
                self.emit(Arc(start.real, start.imag, centre.real, centre.imag, clockwise, feed, height, plane))
        self.emit(last)


def centre_by_radius(start: complex, end: complex, radius: float, clockwise: bool) -> complex:
    """A negative radius asks for the longer way round."""
    half = abs(end - start) / 2
    if not half or half - abs(radius) > 0.002:
        raise ProgramError(f"no arc of radius {abs(radius):g} mm joins its ends. Give I and J, or correct the radius.")
    side = 1j if clockwise == (radius < 0) else -1j
    return (start + end) / 2 + side * (end - start) / (2 * half) * math.sqrt(max(radius**2 - half**2, 0))
