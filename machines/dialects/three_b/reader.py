"""3B code, run in whole µm as a fast-wire control does."""

import math
import re

from machines.dialects.base.control import Control
from machines.machine import Machine
from machines.moves import Arc, Line, ProgramError, Rapid, SetPosition, Stop, Thread

_BLOCK = re.compile(r"(?:N\d+:?)?B(\d{0,7})B(\d{0,7})B(\d{1,7})G([XY])(L|SR|NR)([1-4]);?")

_SIGNS = {1: (1, 1), 2: (-1, 1), 3: (-1, -1), 4: (1, -1)}


class ThreeB(Control):
    """The code has no word for threading: one line between two pauses is taken as a jump with the wire out."""

    def __init__(self, machine: Machine, text: str, start: complex) -> None:
        super().__init__(machine, "mm")
        self.x, self.y = round(1000 * start.real), round(1000 * start.imag)
        self.lines = ["".join(line.upper().split()) for line in text.split("\n") if line.strip()]
        self.index, self.jumping = -1, False
        self.emit(SetPosition(self.x / 1000, self.y / 1000))
        self.emit(Thread(True))

    def run(self, line: str) -> None:
        if not line.strip():
            return
        self.index += 1
        block, *ahead = self.lines[self.index : self.index + 3]
        if block == "DD":
            self.ended = True
        elif block == "D" and self.jumping:
            self.jumping = False
            self.emit(Thread(True))
        elif block == "D":
            self.jumping = ahead[1:] == ["D"] and "L" in ahead[0]
            self.emit(Thread(False) if self.jumping else Stop())
        elif found := _BLOCK.fullmatch(block):
            x, y, count, quadrant = (int(found[k] or 0) for k in (1, 2, 3, 6))
            if found[5] == "L":
                self._line(x, y, count, found[4] == "X", quadrant)
            else:
                self._arc(x, y, count, found[4] == "X", quadrant, found[5] == "SR")
        else:
            raise ProgramError("it is no 3B block. Correct or remove it.")

    def _line(self, x: int, y: int, count: int, along_x: bool, quadrant: int) -> None:
        if not (x or y):
            x, y = (1, 0) if quadrant % 2 else (0, 1)
        if not (counted := x if along_x else y):
            raise ProgramError("it counts along an axis that does not move. Swap GX and GY.")
        self.x += _SIGNS[quadrant][0] * round(x * count / counted)
        self.y += _SIGNS[quadrant][1] * round(y * count / counted)
        self.emit((Rapid if self.jumping else Line)(self.x / 1000, self.y / 1000))

    def _arc(self, x: int, y: int, count: int, along_x: bool, quadrant: int, clockwise: bool) -> None:
        squared, radius = x * x + y * y, round(math.hypot(x, y))
        if not 0 < count <= 4 * radius:
            raise ProgramError("its count is zero, or more than a circle. Correct it.")
        centre_x, centre_y = self.x - _SIGNS[quadrant][0] * x, self.y - _SIGNS[quadrant][1] * y
        counted = x if along_x else y
        while count:
            growing = along_x == (clockwise == (quadrant % 2 == 1))
            steps = min(count, radius - counted if growing else counted)
            counted, count = counted + (steps if growing else -steps), count - steps
            if count:
                quadrant = (quadrant - 1 + (-1 if clockwise else 1)) % 4 + 1
        other = round(math.sqrt(max(squared - counted**2, 0)))
        x, y = (counted, other) if along_x else (other, counted)
        self.x, self.y = centre_x + _SIGNS[quadrant][0] * x, centre_y + _SIGNS[quadrant][1] * y
        self.emit(Arc(self.x / 1000, self.y / 1000, centre_x / 1000, centre_y / 1000, clockwise))
