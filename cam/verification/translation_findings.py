"""What the proof of a translation has found wrong, on its way to becoming checks."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from machines.moves import Block, Position
from profiles.base.checks import Check, Status, at_most

REPORT = "Report this fault."


@dataclass
class Finding:
    """A count of faults with the first of them, or a length in mm with the worst."""

    value: float = 0
    problem: str = ""
    where: complex | None = None

    def add(self, problem: str, at: Position) -> None:
        """Count one more fault, which is `at` that position."""
        if not self.value:
            self.problem = problem
            self.where = place_of(at)
        self.value += 1

    def counted(self, name: str, *, code: str, otherwise: Status = "fail") -> Check:
        """The check that the count is zero."""
        return at_most(name, self.value, 0, self.problem, unit="", otherwise=otherwise, code=code, where=self.where)


def lost_moves(blocks: Sequence[Block], at: Position) -> Finding:
    """The finding that these blocks, the first of which starts `at` that position, have not been found."""
    problem = f"The move of line {blocks[0].line} is missing or changed, so none after it is proved. {REPORT}"
    return Finding(len(blocks), problem, place_of(at))


def place_of(at: Position) -> complex | None:
    """A position as x + iy, or None if it is not known."""
    return None if math.isnan(at[0] + at[1]) else complex(at[0], at[1])
