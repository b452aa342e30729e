"""A timing pulley's usual tolerances, by its outside diameter. All are in mm, and second-hand.

The plus tolerance, the adjacent pitch and the runout are those of RMA IP-24. The cumulative pitch is ISO 5294's and the
minus tolerance DIN 7721-2's; neither could be confirmed.
"""

import re
from bisect import bisect_left
from typing import NamedTuple

# Each tolerance holds up to the diameter above it, and the last one for all that are larger.
_PLUS_DIAMETERS = 25.4, 50.8, 101.6, 177.8, 304.8, 508.0
_PLUS_TOLERANCES = 0.05, 0.08, 0.10, 0.13, 0.15, 0.18, 0.20  # also those of the pitch over 90°
_MINUS_DIAMETERS = 50.0, 175.0
_MINUS_TOLERANCES = 0.05, 0.08, 0.10

_MINUS_DESIGNATIONS = re.compile(r"A?T\d")  # T and AT pulleys, such as T5 and AT10, may be smaller but not larger
_ADJACENT_PITCH = 0.025
_RUNOUT = 0.13  # up to the diameter below
_RUNOUT_DIAMETER = 203.2
_RUNOUT_GROWTH = 0.0005  # for each mm of diameter above that
_GROOVE_MARGIN = 0.05  # our own, by which a point may deviate more than the pitch over 90°


class PulleyTolerances(NamedTuple):
    """The limits for one pulley, in mm.

    `diameter` holds the lowest and the highest error of the outside diameter. The pitch errors may have either sign:
    `adjacent_pitch` is between neighbouring grooves, and `quarter_pitch` within 90°. `runout` is that of the tips.
    """

    diameter: tuple[float, float]
    adjacent_pitch: float
    quarter_pitch: float
    runout: float

    @property
    def deviation(self) -> float:
        """The largest deviation of any point, so that a wrong groove cannot pass.

        This limit is our own, as the standards' groove tolerances are unconfirmed.
        """
        return self.quarter_pitch + _GROOVE_MARGIN


def pulley_tolerances(belt: str, diameter: float) -> PulleyTolerances:
    """Look up the limits for a pulley of that outside `diameter`, for the `belt` of that designation."""
    plus = _PLUS_TOLERANCES[bisect_left(_PLUS_DIAMETERS, diameter)]
    minus = _MINUS_TOLERANCES[bisect_left(_MINUS_DIAMETERS, diameter)]
    return PulleyTolerances(
        diameter=(-minus, 0.0) if _MINUS_DESIGNATIONS.match(belt) else (0.0, plus),
        adjacent_pitch=_ADJACENT_PITCH,
        quarter_pitch=plus,
        runout=_RUNOUT + _RUNOUT_GROWTH * max(diameter - _RUNOUT_DIAMETER, 0),
    )
