"""Which belts fit two round pulleys."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from scipy.optimize import brentq

from profiles.base.checks import Check, at_least
from profiles.base.errors import PitchlineError
from profiles.drives.checks import TEETH_IN_MESH
from profiles.pulleys.belts import Belt

_EACH_SIDE = 2


@dataclass(frozen=True, slots=True)
class BeltChoice:
    """Lengths in mm. `teeth_in_mesh` is on the smaller pulley."""

    teeth: int
    length: float
    centres: float
    teeth_in_mesh: float


def belt_choices(belt: Belt, counts: tuple[int, int], centres: float) -> list[BeltChoice]:
    """The whole-tooth belts on either side of that centre distance, shortest first."""
    small, large = sorted(count * belt.pitch / (2 * math.pi) for count in counts)
    closest = small + large  # the rims are then just clear of each other

    def lean(distance: float) -> float:
        return math.asin((large - small) / distance)

    def length(distance: float) -> float:
        return 2 * distance * math.cos(lean(distance)) + math.pi * closest + 2 * lean(distance) * (large - small)

    if centres < closest:
        raise PitchlineError(
            f"at {centres:g} mm the pulleys overlap. Give centres of {math.ceil(closest * 10) / 10:g} or more."
        )
    shorter, choices = math.floor(length(centres) / belt.pitch + 1e-9), []
    for teeth in range(shorter - _EACH_SIDE + 1, shorter + _EACH_SIDE + 1):
        if (wanted := teeth * belt.pitch) >= length(closest):
            exact = brentq(lambda distance, wanted=wanted: length(distance) - wanted, closest, wanted, xtol=1e-12)
            choices.append(BeltChoice(teeth, wanted, exact, min(counts) * (0.5 - lean(exact) / math.pi)))
    return choices


def check_choices(belt: Belt, teeth: Sequence[int], choices: Sequence[BeltChoice], centres: float) -> list[Check]:
    """Whether the belt suits the smaller of two pulleys with those `teeth`, at the choice nearest to `centres` (mm)."""
    nearest = min(choices, key=lambda choice: abs(choice.centres - centres))
    mesh = nearest.teeth_in_mesh
    jumps = f"Only {mesh:.1f} teeth mesh on the small pulley, so the belt may jump. Use more teeth, or wider centres."
    bends = f"{belt.name} needs a pulley of {belt.least_teeth} teeth or more. Use more teeth, or a finer belt."
    return [
        at_least("teeth in mesh", mesh, TEETH_IN_MESH, jumps, "teeth", "warn"),
        at_least("teeth of the small pulley", min(teeth), belt.least_teeth, bends, "teeth"),
    ]
