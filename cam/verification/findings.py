"""What the proofs find in a program, each with its place: hazards, and the peaks of what they measure."""

import cmath
from collections.abc import Sequence
from typing import NamedTuple

from profiles.base.checks import Check, at_most

_MOST_LISTED = 3  # hazards in one message


class ProgramPlace(NamedTuple):
    """A line of a program, counted from 1, and the point x + iy that it concerns, if that is known."""

    line: int = 0
    where: complex | None = None


class Peak(NamedTuple):
    """The highest value of something, such as a gouge's depth or a feed, and its place. It is 0 if there is none."""

    value: float = 0.0
    place: ProgramPlace = ProgramPlace()


class Hazard(NamedTuple):
    """Something unsafe that a program does. Its `description` is a clause for people, as in "line 7 shifts the origin".

    `where` is the point x + iy at which it happens, or else at which its move starts. It is None if that is not known.
    """

    description: str
    where: complex | None


def if_known(point: complex) -> complex | None:
    """The point, or None if it has a NaN, as a position has before the program states it."""
    return None if cmath.isnan(point) else point


def check_hazards(name: str, hazards: Sequence[Hazard], *, code: str) -> Check:
    """A check that fails if there are any hazards. It lists the first few, and has the first place among those."""
    listed = hazards[:_MOST_LISTED]
    problem = f"Unsafe: {'; '.join(hazard.description for hazard in listed)}."
    where = next((hazard.where for hazard in listed if hazard.where is not None), None)
    return at_most(name, len(hazards), 0, problem, unit="", code=code, where=where)
