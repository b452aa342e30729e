"""Which way round a drive's belt runs through its list of wheels."""

from collections.abc import Sequence

import numpy as np

from profiles.base.errors import PitchlineError
from profiles.drives.belt_path import BeltPath, Wheel, simulate_drive
from profiles.drives.clearance import least_clearance

_EQUAL_DECIMALS = 6  # of a mm or a radian, to which two layouts count as equally good


def choose_winding(wheels: Sequence[Wheel], sense: int) -> int:
    """+1 if the belt runs counter-clockwise through the `wheels` in their listed order, and else −1.

    Where both would do, the shorter belt wins; between equals, the one whose first span the driver pulls. Where neither
    does, it is the one with less wrap, whose refusal says best what is wrong.
    """

    def rank(winding: int) -> tuple[int, float]:
        path = simulate_drive(wheels, winding, np.zeros(1), sense)
        if _can_be_threaded(path):
            return 0, round(float(path.length[0]), _EQUAL_DECIMALS)
        return 1, round(float(np.abs(path.wraps).sum()), _EQUAL_DECIMALS)

    return min((-sense, sense), key=rank)


def _can_be_threaded(path: BeltPath) -> bool:
    try:
        path.require_wrapped()
    except PitchlineError:
        return False
    if all(wheel.side > 0 for wheel in path.wheels):
        return True
    # A roller could also reach a span by pushing it right through the opposite one.
    return least_clearance(path, None).distance > 0
