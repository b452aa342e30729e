"""What the readers share: the state of a control, whatever its dialect."""

import math
from abc import ABC, abstractmethod

from machines.machine import INCH, Machine
from machines.moves import AXES, UNKNOWN, Arc, Line, Move, Plane, Position, ProgramError, Rapid, Spindle, reached

MAX_BLOCKS = 2_000_000  # lines or moves of one program, which bounds time and memory

_UNITS = {"mm": 1.0, "in": INCH, None: 0.0}
_LARGEST_NUMBER = 1e9  # beyond it, a number is a typing error
_MAX_TURNS = 10_000  # of one helix
_SMALLEST_RADIUS = 1e-6  # mm; any less means that the centre is missing
_SAME_POINT = 1e-9  # mm; an arc whose ends are this near is a full circle
_RADIUS_SHORTFALL = 0.002  # mm by which a rounded R may fall short of half its chord
# An arc's two radii may differ by this much in other people's programs, as on LinuxCNC.
_USUAL_MISMATCH = 0.0284  # mm
_RELATIVE_MISMATCH = 0.001  # of the radius, where that is more
_MAX_MISMATCH = 0.5  # mm, whatever the radius


class ProgramReader(ABC):
    """Runs a program line by line, as a control would, and collects its `moves`. Each dialect has one.

    `units` are those of a `text` that states none. `start` (x + iy, in mm) is for a dialect that cannot state its own.
    """

    def __init__(self, machine: Machine, text: str, units: str | None, start: complex) -> None:
        self.machine = machine
        self.strict = False  # whether the text is held to the machine's own rules, as ours must be
        self.moves: list[Move] = []
        self.notes: list[str] = []
        self.unit = _UNITS[units]  # in mm; 0 until the units are known
        self.at: Position = UNKNOWN
        self.left_start = False  # whether the machine can no longer be where the program found it
        self.ended = False
        self.feed: float | None = None
        self.speed: float | None = None
        self.spindle_direction = 0  # 1 for clockwise, −1 for backwards
        self.tool = 0
        self._move_count = 0

    @abstractmethod
    def run(self, line: str) -> None:
        """Run the next line of the text, or raise `ProgramError`."""

    @classmethod
    def bare_block(cls, line: str, machine: Machine) -> str:
        """A line without spaces and whatever else may differ between a machine's own block and its place in a file."""
        return bare(line)

    def emit(self, move: Move) -> None:
        """Add a move to those that were read, and go to its end."""
        if self.ended:
            raise ProgramError("it stands after the end of the program, as a subprogram would. Remove it.")
        self._move_count += 1
        if self._move_count > MAX_BLOCKS:
            raise ProgramError(f"the program has over {MAX_BLOCKS:,} moves. Split it.")
        self.at = reached(self.at, move)
        self.moves.append(move)

    def note(self, assumption: str) -> None:
        """Tell the user, once, of something that had to be assumed."""
        if assumption not in self.notes:
            self.notes.append(assumption)

    def length(self, value: float) -> float:
        """A length of the program, in mm."""
        if not self.unit:
            raise ProgramError("it moves before its units are set. Add G21 or G20, or say which with --units.")
        if not abs(value) < _LARGEST_NUMBER:
            raise ProgramError("a number is too large. Correct it.")
        return value * self.unit

    def position(self, axis: int) -> float:
        """Where an axis stands (0 for X), for a block that counts from there.

        A program that counts from where it finds the tool is taken to start at the origin.
        """
        if math.isnan(self.at[axis]) and not self.left_start:
            self.assume_origin()
        if math.isnan(self.at[axis]):
            raise ProgramError(f"it counts from an unknown {'XYZ'[axis]}. Give that axis an absolute position first.")
        return self.at[axis]

    def assume_origin(self) -> None:
        """Take each unknown axis to stand at 0, and go there so that the moves say so."""
        self.note("The program counts from where the tool stands, which is taken as X0 Y0 Z0.")
        x, y, z = (0.0 if math.isnan(value) else value for value in self.at)
        if math.isnan(self.at[2]):
            self.emit(Rapid(z=z))
        if math.isnan(self.at[0] + self.at[1]):
            self.emit(Rapid(x, y))

    def spindle(self, direction: int) -> None:
        """Turn the spindle at the speed in force: 1 for clockwise, −1 for backwards, 0 to stop it."""
        if direction and self.speed is None:
            raise ProgramError("the spindle starts before any S is given. Add its speed.")
        self.spindle_direction = direction
        self.emit(Spindle(direction * (self.speed or 0.0)))

    def cutting_feed(self) -> float | None:
        """The feed in force, in mm/min. Only a wire machine may cut without one."""
        has_feed = self.feed is not None and self.feed > 0
        if not has_feed and self.machine.process != "wire":
            raise ProgramError("it cuts with no feed above zero. Add an F.")
        return self.feed

    def straight(self, target: list[float | None], rapid: bool) -> None:
        """Go straight to a `target` of X, Y and Z in mm."""
        x, y, z = target
        self.emit(Rapid(x, y, z) if rapid else Line(x, y, z, self.cutting_feed()))

    def arc(
        self, plane: Plane, end: complex, centre: complex, clockwise: bool, height: float | None, turns: float = 1
    ) -> None:
        """Go along an arc in that `plane`; or along a helix, to a `height` on the third axis.

        `turns` counts as P does: 1 for the arc itself, and 1 more for each whole circle before it.
        """
        first_axis, second_axis, third_axis = AXES[plane]
        start = complex(self.at[first_axis], self.at[second_axis])
        feed = self.cutting_feed()
        self._require_equal_radii(abs(start - centre), abs(end - centre))
        if turns % 1 or not 1 <= turns <= _MAX_TURNS:
            raise ProgramError(f"an arc cannot make {turns:g} turns. Give a whole number from 1 to {_MAX_TURNS}.")
        if abs(end - start) < _SAME_POINT:
            end = start
        last = Arc(end.real, end.imag, centre.real, centre.imag, clockwise, feed, height, plane)
        if turns > 1:
            first_height = 0.0 if height is None else self.position(third_axis)
            laps = turns - 1 + abs(last.sweep(start)) / math.tau
            for lap in range(1, int(turns)):
                lap_height = None if height is None else first_height + (height - first_height) * lap / laps
                self.emit(Arc(start.real, start.imag, centre.real, centre.imag, clockwise, feed, lap_height, plane))
        self.emit(last)

    def _require_equal_radii(self, first: float, last: float) -> None:
        if self.strict:
            allowed = self.machine.radius_tolerance
        else:
            allowed = min(max(_USUAL_MISMATCH, _RELATIVE_MISMATCH * first), _MAX_MISMATCH)
        if min(first, last) < _SMALLEST_RADIUS or abs(first - last) > allowed:
            raise ProgramError(f"the arc starts with a radius of {first:.4f} mm and ends with {last:.4f}. Correct it.")


def bare(line: str) -> str:
    """A line in capitals, without spaces or its line end."""
    return "".join(line.upper().split()).rstrip(";")


def centre_by_radius(start: complex, end: complex, radius: float, clockwise: bool) -> complex:
    """The centre of an arc that is given by its `radius`. A negative one asks for the longer way round."""
    half_chord = abs(end - start) / 2
    if not half_chord or half_chord - abs(radius) > _RADIUS_SHORTFALL:
        raise ProgramError(f"no arc of radius {abs(radius):g} mm joins its ends. Give I and J, or correct the radius.")
    side = 1j if clockwise == (radius < 0) else -1j
    height = math.sqrt(max(radius**2 - half_chord**2, 0))
    return (start + end) / 2 + side * (end - start) / (2 * half_chord) * height
