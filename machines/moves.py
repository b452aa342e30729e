"""Controller-neutral moves. Positions are absolute, in mm; feeds are in mm/min.

An axis left as None stays where it is. A feed of None is left to the control, as on a wire machine.
"""

import math
from dataclasses import dataclass


@dataclass(frozen=True, slots=True)
class Rapid:
    x: float | None = None
    y: float | None = None
    z: float | None = None


@dataclass(frozen=True, slots=True)
class Line:
    x: float | None = None
    y: float | None = None
    z: float | None = None
    feed: float | None = None


@dataclass(frozen=True, slots=True)
class Arc:
    """A level arc in the XY plane. One that ends where it starts is a full circle."""

    x: float
    y: float
    centre_x: float
    centre_y: float
    clockwise: bool
    feed: float | None = None

    def sweep(self, start: complex) -> float:
        """The angle turned from `start` (x + iy), positive counter-clockwise."""
        centre = complex(self.centre_x, self.centre_y)
        turn = (complex(self.x, self.y) - centre) * (start - centre).conjugate()
        direction = -1 if self.clockwise else 1
        return direction * (direction * math.atan2(turn.imag, turn.real) % math.tau or math.tau)


@dataclass(frozen=True, slots=True)
class SetPosition:
    """Declares that the wire now stands at (x, y), without moving it."""

    x: float
    y: float


@dataclass(frozen=True, slots=True)
class ToolChange:
    """Loads tool `number` with its length offset. The spindle is then still, and the position unknown."""

    number: int


@dataclass(frozen=True, slots=True)
class Spindle:
    """Turns the spindle clockwise, or stops it at 0."""

    rpm: float


@dataclass(frozen=True, slots=True)
class Stop:
    """Waits for the operator."""


@dataclass(frozen=True, slots=True)
class Comment:
    text: str


Move = Rapid | Line | Arc | SetPosition | ToolChange | Spindle | Stop | Comment
