"""Which belts fit two round pulleys."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from scipy.optimize import brentq

from profiles.base.checks import Check, at_least
from profiles.base.errors import PitchlineError
from profiles.drives.checks import TEETH_IN_MESH
from profiles.pulleys.belts import Belt

_EACH_SIDE = 2  # belts offered that are shorter than the one wanted, and that are longer
_WHOLE_TEETH = 1e-9  # teeth; a path this little short of a whole number has that number
_ACCURACY = 1e-12  # mm of centre distance


@dataclass(frozen=True, slots=True)
class BeltChoice:
    """A belt of so many `teeth`: its `length` and the `centres` that it needs, in mm.

    `teeth_in_mesh` is on the smaller pulley.
    """

    teeth: int
    length: float
    centres: float
    teeth_in_mesh: float


def belt_choices(belt: Belt, counts: tuple[int, int], centres: float) -> list[BeltChoice]:
    """The whole-tooth belts on either side of `centres` (mm), shortest first, for pulleys with those tooth `counts`."""
    small, large = sorted(count * belt.pitch / (2 * math.pi) for count in counts)
    closest = small + large  # the pitch circles touch, so the rims are just clear of each other
    if centres < closest:
        raise PitchlineError(
            f"at {centres:g} mm the pulleys overlap. Give centres of {math.ceil(closest * 10) / 10:g} or more.",
            option="centres",
        )

    def span_angle(distance: float) -> float:
        """The angle between a span and the line of centres."""
        return math.asin((large - small) / distance)

    def path_length(distance: float) -> float:
        angle = span_angle(distance)
        return 2 * distance * math.cos(angle) + math.pi * closest + 2 * angle * (large - small)

    def centres_for(length: float) -> float:
        distance, outcome = brentq(
            lambda distance: path_length(distance) - length,
            closest,
            length,
            xtol=_ACCURACY,
            full_output=True,
            disp=False,
        )
        if not outcome.converged:
            raise PitchlineError(f"no centre distance was found for a belt of {length:g} mm. Report this fault.")
        return distance

    next_shorter = math.floor(path_length(centres) / belt.pitch + _WHOLE_TEETH)
    choices = []
    for teeth in range(next_shorter - _EACH_SIDE + 1, next_shorter + _EACH_SIDE + 1):
        length = teeth * belt.pitch
        if length >= path_length(closest):
            distance = centres_for(length)
            wrapped_share = 0.5 - span_angle(distance) / math.pi
            choices.append(BeltChoice(teeth, length, distance, min(counts) * wrapped_share))
    return choices


def check_choices(belt: Belt, teeth: Sequence[int], choices: Sequence[BeltChoice], centres: float) -> list[Check]:
    """Whether the belt suits the smaller of two pulleys with those `teeth`, at the choice nearest to `centres` (mm)."""
    nearest = min(choices, key=lambda choice: abs(choice.centres - centres))
    mesh = nearest.teeth_in_mesh
    jumps = f"Only {mesh:.1f} teeth mesh on the small pulley, so the belt may jump. Use more teeth, or wider centres."
    bends = f"{belt.name} needs a pulley of {belt.least_teeth} teeth or more. Use more teeth, or a finer belt."
    return [
        at_least("teeth in mesh", mesh, TEETH_IN_MESH, jumps, "teeth", "warn", code="teeth-in-mesh"),
        at_least(
            "teeth of the small pulley", min(teeth), belt.least_teeth, bends, "teeth", code="teeth-of-the-small-pulley"
        ),
    ]
