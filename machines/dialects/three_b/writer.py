"""Writing 3B code for fast-wire machines: relative blocks in whole µm. Points here are x + iy, in µm.

A block is `B x B y B count G axis kind`. For a line, x and y are its size; for an arc, they lead from its centre to its
start. The control steps along it until the *counted* axis has made `count` steps. The kind is L for a line, SR for a
clockwise arc or NR for a counter-clockwise one, with the quadrant in which it begins. D is a pause, and DD the end.

An arc's end is only implied by its count, so errors would add up. Each centre is therefore picked, among those that
follow the arc closely, for a circle that passes through the wanted end; and the next block starts from that end.
"""

import cmath
import math
from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise

from machines.dialects.base.rounding import on_grid
from machines.dialects.base.writer import NO_MOVE, Blank, Posted, ProgramWriter, Untranslatable
from machines.machine import Machine
from machines.moves import Arc, Comment, Line, Move, Rapid, SetPosition, Stop, Thread

_PER_MM = 1000
_PAUSE = "D"
_END = "DD"
_PADDED_DIGITS = 6  # of a count, on controls that want them all
_LARGEST_NUMBER = 999_999  # µm, in six digits
_LARGEST_RADIUS = 0.9 * _LARGEST_NUMBER  # µm, which leaves room to shift the centre
_MAX_SWEEP = math.radians(20)  # of one block whose centre is shifted
_SAGITTA_ERROR = 0.3  # µm by which a chord, or an arc about a shifted centre, may stray
_CENTRES_TRIED = 24  # to each side of the ideal one
_SWEEP_MARGIN = 10  # shifting the centre changes the sweep by at most one part in this many
_MAX_END_ERROR = 0.45  # µm; under half a step, so that the end rounds to the wanted one
_ON_GRID = 1e-6  # µm from a whole step, for a point that counts as on it
_NUDGE = 1e-9  # rad, which takes a point off an axis


class ThreeBWriter(ProgramWriter):
    """Writes 3B code. It has no rapids, feeds or comments, and one pause for every kind of stop."""

    def __init__(self, machine: Machine, name: str, blank: Blank | None) -> None:
        super().__init__(machine, name, blank)
        self.count_digits = _PADDED_DIGITS if machine.numbers == "padded" else 1
        self.exact = 0j  # where the moves so far end
        self.at = 0j  # the step on which the control stands
        self.drift = 0j  # of the true circles' ends from the steps that the control stops on

    def write(self, moves: Sequence[Move], chosen: Iterable[int]) -> Posted:
        """The file that holds the moves with the `chosen` indices."""
        posted = super().write(moves, chosen)
        posted.origins[-1] = NO_MOVE  # the end may have taken the place of a pause
        return posted

    def begin(self) -> None:
        """Write nothing: 3B code has no heading."""

    def end(self) -> None:
        """Write the end, in place of any last pause."""
        if self.blocks and self.blocks[-1] == _PAUSE:
            self.blocks.pop()
        self.blocks.append(_END)

    def add(self, move: Move) -> None:
        """Write a line, an arc or a pause. Pauses in a row become one, and none is needed before the first block."""
        match move:
            case SetPosition(x, y) if not self.blocks:
                self.exact = _PER_MM * complex(x, y)
                self.at = _on_step(self.exact)
            case Line(x, y, None) | Rapid(x, y, None):
                end_x = self.exact.real if x is None else _PER_MM * x
                end_y = self.exact.imag if y is None else _PER_MM * y
                self.exact = complex(end_x, end_y)
                self._line(_on_step(self.exact))
            case Arc(z=None, plane="XY"):
                self._arc(move)
            case Stop() | Thread():
                if self.blocks and self.blocks[-1] != _PAUSE:
                    self.blocks.append(_PAUSE)
            case Comment():
                pass
            case _:
                raise Untranslatable("3B code has only lines, arcs and pauses. Compute any offset in the path.")

    def _block(self, sizes: complex, count: float, counts_x: bool, kind: str) -> None:
        x, y, steps = (round(abs(value)) for value in (sizes.real, sizes.imag, count))
        if max(x, y, steps) > _LARGEST_NUMBER:
            raise Untranslatable("it is a metre long or more, which 3B code cannot count. Split it.")
        axis = "X" if counts_x else "Y"
        self.blocks.append(f"B{x}B{y}B{steps:0{self.count_digits}}G{axis}{kind}")

    def _line(self, end: complex) -> None:
        """The longer axis is counted. At 45°, that is X in the even quadrants."""
        if step := end - self.at:
            x, y = abs(step.real), abs(step.imag)
            quadrant = _quadrant(step, 1)
            counts_x = x > y or (x == y and quadrant % 2 == 0)
            self._block(step, max(x, y), counts_x, f"L{quadrant}")
        self.at = end

    def _arc(self, arc: Arc) -> None:
        start = self.exact
        end = _PER_MM * complex(arc.x, arc.y)
        centre = _PER_MM * complex(arc.centre_x, arc.centre_y)
        sweep = Arc(end.real, end.imag, centre.real, centre.imag, arc.clockwise).sweep(start)
        radius = abs(start - centre)
        self.exact = end
        is_on_grid = all(abs(point - _on_step(point)) < _ON_GRID for point in (start, end, centre))
        if is_on_grid and 4 * radius < _LARGEST_NUMBER:  # a full circle counts four radii
            self._circular(_on_step(end), _on_step(centre), arc.clockwise)
            return

        is_too_flat = radius > _LARGEST_RADIUS
        pieces_per_radian = _chords_per_radian(radius) if is_too_flat else 1 / _MAX_SWEEP
        count = math.ceil(abs(sweep) * pieces_per_radian)
        for k in range(1, count + 1):
            stop = _on_step(end if k == count else centre + (start - centre) * cmath.exp(1j * sweep * k / count))
            sagitta = radius * (sweep / count) ** 2 / 8
            if is_too_flat or sagitta <= _SAGITTA_ERROR:
                self._line(stop)
            else:
                self._arc_piece(stop, centre, radius, sweep / count)

    def _arc_piece(self, end: complex, centre: complex, radius: float, sweep: float) -> None:
        """One block about the centre that leaves the least drift; or chords, if no centre leads to the `end`."""
        clockwise = sweep < 0
        fitting = [near for near in self._centres(end, sweep) if self._stops_on(end, near, clockwise)]
        if fitting:
            best = min(fitting, key=lambda near: abs(self.drift + self._end_error(end, near)))
            self._circular(end, best, clockwise)
            return
        count = math.ceil(abs(sweep) * _chords_per_radian(radius))
        start_angle = cmath.phase(self.at - centre)
        for k in range(1, count):
            self._line(_on_step(centre + cmath.rect(radius, start_angle + sweep * k / count)))
        self._line(end)

    def _centres(self, end: complex, sweep: float) -> Iterator[complex]:
        """The centres on the grid of arcs to `end` that turn a little more or less than `sweep`."""
        chord = end - self.at
        spread = min(8 * _SAGITTA_ERROR / abs(chord), abs(sweep) / _SWEEP_MARGIN)
        for k in range(-_CENTRES_TRIED, _CENTRES_TRIED + 1):
            tried_sweep = sweep + spread * k / _CENTRES_TRIED
            yield _on_step(self.at + chord / 2 + 0.5j * chord / math.tan(tried_sweep / 2))

    def _end_error(self, end: complex, centre: complex) -> complex:
        """From `end` to where the circle meets its counted coordinate."""
        arm = end - centre
        radius_squared = abs(self.at - centre) ** 2
        if _counts_x(arm):
            return 1j * (math.copysign(math.sqrt(max(radius_squared - arm.real**2, 0)), arm.imag) - arm.imag)
        return math.copysign(math.sqrt(max(radius_squared - arm.imag**2, 0)), arm.real) - arm.real

    def _stops_on(self, end: complex, centre: complex, clockwise: bool) -> bool:
        """Whether both the true circle and a control that steps it point by point end there."""
        first_arm = self.at - centre
        arm = end - centre
        radius_squared = round(first_arm.real) ** 2 + round(first_arm.imag) ** 2
        counted, other = sorted((round(abs(arm.real)), round(abs(arm.imag))))
        x_grows = clockwise == (arm.real * arm.imag > 0)
        counted_grows = counted > 0 and _counts_x(arm) == x_grows
        # The control stops with the last counted step, so the other axis stands where the step before left it.
        counted_before = counted - 1 if counted_grows else counted + 1
        stepped_other = math.ceil(math.sqrt(max(radius_squared - counted_before**2, 0)))
        if counted_grows:
            stepped_other -= 1
        return stepped_other == other and abs(self._end_error(end, centre)) < _MAX_END_ERROR

    def _circular(self, end: complex, centre: complex, clockwise: bool) -> None:
        first_arm = self.at - centre
        last_arm = end - centre
        count = _arc_count(first_arm, last_arm, clockwise)
        if not count:
            return
        error = self._end_error(end, centre)
        kind = f"SR{_quadrant(first_arm, -1)}" if clockwise else f"NR{_quadrant(first_arm, 1)}"
        self._block(first_arm, count, _counts_x(last_arm), kind)
        self.at = end + _on_step(error)
        self.drift = self.drift + error - _on_step(error)


def _on_step(point: complex) -> complex:
    return on_grid(point, 0)


def _chords_per_radian(radius: float) -> float:
    return math.sqrt(radius / 8 / _SAGITTA_ERROR)


def _counts_x(last_arm: complex) -> bool:
    """Whether an arc that ends there, seen from its centre, counts X. The axis that then moves faster is counted."""
    return abs(last_arm.real) < abs(last_arm.imag)


def _arc_count(first_arm: complex, last_arm: complex, clockwise: bool) -> float:
    """All the steps, there and back, that the counted axis makes along an arc about the origin."""
    counts_x = _counts_x(last_arm)
    direction = -1 if clockwise else 1
    sweep = abs(Arc(last_arm.real, last_arm.imag, 0, 0, clockwise).sweep(first_arm))
    extremes = [1, -1] if counts_x else [1j, -1j]  # where the counted axis turns back
    angles = sorted((direction * cmath.phase(extreme / first_arm) % math.tau, k) for k, extreme in enumerate(extremes))
    passed = [round(abs(first_arm)) * extremes[k] for angle, k in angles if 0 < angle < sweep]
    marks = [point.real if counts_x else point.imag for point in (first_arm, *passed, last_arm)]
    return sum(abs(after - before) for before, after in pairwise(marks))


def _quadrant(point: complex, direction: int) -> int:
    """From 1 to 4. On an axis, it is the one that lies beyond in that `direction`: 1 for counter-clockwise."""
    return math.floor((cmath.phase(point) + direction * _NUDGE) / (math.pi / 2)) % 4 + 1
