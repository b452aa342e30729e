"""3B code for fast-wire machines: relative blocks in whole µm. Points here are x + iy, in µm.

An arc's end is only implied by its count, so errors would add up. Each centre is therefore picked, among those that
follow the arc closely, for a circle that passes through the wanted end; and the next block starts from that end.
"""

import cmath
import math
from collections.abc import Iterator, Sequence
from itertools import pairwise

from machines.dialects.base.rounding import on_grid
from machines.dialects.base.writer import Posted, Untranslatable
from machines.machine import Machine
from machines.moves import Arc, Comment, Line, Move, Rapid, SetPosition, Stop, Thread

_LARGEST = 999_999
_WIDEST_SWEEP = math.radians(20)
_RISE_ERROR = 0.3  # µm
_CENTRES_TRIED = 24


def post_3b(moves: Sequence[Move], machine: Machine) -> Posted:
    tape, origins = _Tape(6 if machine.numbers == "padded" else 1), list[int]()
    for number, move in enumerate(moves):
        try:
            tape.add(move)
        except Untranslatable as error:
            error.move = number
            raise
        origins += [number] * (len(tape.blocks) - len(origins))
    blocks = tape.blocks[:-1] if tape.blocks[-1:] == ["D"] else tape.blocks
    return Posted("\n".join([*blocks, "DD", ""]), [*origins[: len(blocks)], -1], 0)


class _Tape:
    def __init__(self, count_digits: int) -> None:
        self.blocks: list[str] = []
        self.exact = self.at = 0j
        self.drift = 0j  # of the true circles' ends from the steps that the control stops on
        self.count_digits = count_digits

    def add(self, move: Move) -> None:
        match move:
            case SetPosition(x, y) if not self.blocks:
                self.exact = 1000 * complex(x, y)
                self.at = on_grid(self.exact, 0)
            case Line(x, y, None) | Rapid(x, y, None):
                self.exact = complex(
                    self.exact.real if x is None else 1000 * x, self.exact.imag if y is None else 1000 * y
                )
                self._line(on_grid(self.exact, 0))
            case Arc(z=None, plane="XY"):
                self._arc(move)
            case Stop() | Thread():
                self.blocks += ["D"] * (self.blocks[-1:] not in ([], ["D"]))
            case Comment():
                pass
            case _:
                raise Untranslatable("3B code has only lines, arcs and pauses. Compute any offset in the path.")

    def _block(self, sizes: complex, count: float, axis: str, kind: str) -> None:
        x, y, steps = (round(abs(value)) for value in (sizes.real, sizes.imag, count))
        if max(x, y, steps) > _LARGEST:
            raise Untranslatable("it is a metre long or more, which 3B code cannot count. Split it.")
        self.blocks.append(f"B{x}B{y}B{steps:0{self.count_digits}}G{axis}{kind}")

    def _line(self, end: complex) -> None:
        if step := end - self.at:
            x, y, quadrant = abs(step.real), abs(step.imag), _quadrant(step, 1)
            self._block(step, max(x, y), "X" if x > y or (x == y and quadrant % 2 == 0) else "Y", f"L{quadrant}")
        self.at = end

    def _arc(self, arc: Arc) -> None:
        start, end, centre = self.exact, 1000 * complex(arc.x, arc.y), 1000 * complex(arc.centre_x, arc.centre_y)
        sweep, self.exact = Arc(end.real, end.imag, centre.real, centre.imag, arc.clockwise).sweep(start), end
        radius = abs(start - centre)
        if all(abs(point - on_grid(point, 0)) < 1e-6 for point in (start, end, centre)) and 4 * radius < _LARGEST:
            self._circular(on_grid(end, 0), on_grid(centre, 0), arc.clockwise)
            return
        flat = radius > 0.9 * _LARGEST
        count = math.ceil(abs(sweep) * (math.sqrt(radius / 8 / _RISE_ERROR) if flat else 1 / _WIDEST_SWEEP))
        for k in range(1, count + 1):
            stop = on_grid(end if k == count else centre + (start - centre) * cmath.exp(1j * sweep * k / count), 0)
            if flat or radius * (sweep / count) ** 2 / 8 <= _RISE_ERROR:
                self._line(stop)
            else:
                self._bend(stop, centre, radius, sweep / count)

    def _bend(self, end: complex, centre: complex, radius: float, sweep: float) -> None:
        fitting = [near for near in self._centres(end, sweep) if self._stops_on(end, near, sweep < 0)]
        if fitting:
            self._circular(end, min(fitting, key=lambda near: abs(self.drift + self._beyond(end, near))), sweep < 0)
            return
        count, start = math.ceil(abs(sweep) * math.sqrt(radius / 8 / _RISE_ERROR)), cmath.phase(self.at - centre)
        for k in range(1, count):
            self._line(on_grid(centre + cmath.rect(radius, start + sweep * k / count), 0))
        self._line(end)

    def _centres(self, end: complex, sweep: float) -> Iterator[complex]:
        chord = end - self.at
        spread = min(8 * _RISE_ERROR / abs(chord), abs(sweep) / 10)
        for k in range(-_CENTRES_TRIED, _CENTRES_TRIED + 1):
            yield on_grid(self.at + chord / 2 + 0.5j * chord / math.tan((sweep + spread * k / _CENTRES_TRIED) / 2), 0)

    def _beyond(self, end: complex, centre: complex) -> complex:
        """From `end` to where the circle meets its counted coordinate."""
        arm, squared = end - centre, abs(self.at - centre) ** 2
        if abs(arm.real) < abs(arm.imag):
            return 1j * (math.copysign(math.sqrt(max(squared - arm.real**2, 0)), arm.imag) - arm.imag)
        return math.copysign(math.sqrt(max(squared - arm.imag**2, 0)), arm.real) - arm.real

    def _stops_on(self, end: complex, centre: complex, clockwise: bool) -> bool:
        """Whether both the true circle and a control that steps it point by point end there."""
        arm, squared = end - centre, round((self.at - centre).real) ** 2 + round((self.at - centre).imag) ** 2
        along_x = abs(arm.real) < abs(arm.imag)
        counted, other = sorted((round(abs(arm.real)), round(abs(arm.imag))))
        growing = counted > 0 and along_x == (clockwise == (arm.real * arm.imag > 0))
        before = math.sqrt(max(squared - (counted + (-1 if growing else 1)) ** 2, 0))
        return math.ceil(before) - growing == other and abs(self._beyond(end, centre)) < 0.45

    def _circular(self, end: complex, centre: complex, clockwise: bool) -> None:
        first, last, turn = self.at - centre, end - centre, -1 if clockwise else 1
        along_x, beyond = abs(last.real) < abs(last.imag), self._beyond(end, centre)
        sweep = abs(Arc(last.real, last.imag, 0, 0, clockwise).sweep(first))
        axes = [1, -1] if along_x else [1j, -1j]  # where the counted axis turns back
        passed = sorted((turn * cmath.phase(axis / first) % math.tau, k) for k, axis in enumerate(axes))
        turning = [round(abs(first)) * axes[k] for angle, k in passed if 0 < angle < sweep]
        marks = [point.real if along_x else point.imag for point in (first, *turning, last)]
        if count := sum(abs(b - a) for a, b in pairwise(marks)):
            self._block(first, count, "X" if along_x else "Y", f"{'SR' if clockwise else 'NR'}{_quadrant(first, turn)}")
            self.at, self.drift = end + on_grid(beyond, 0), self.drift + beyond - on_grid(beyond, 0)


def _quadrant(point: complex, turn: int) -> int:
    """On an axis, the one that lies beyond it in the direction `turn`."""
    return math.floor((cmath.phase(point) + turn * 1e-9) / (math.pi / 2)) % 4 + 1
