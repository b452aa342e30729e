"""A timing pulley's usual tolerances, by its outside diameter. All are in mm, and second-hand.

The plus tolerance, the adjacent pitch and the runout are those of RMA IP-24. The cumulative pitch is ISO 5294's and the
minus tolerance DIN 7721-2's; neither could be confirmed.
"""

import re
from bisect import bisect_left
from typing import NamedTuple

_BANDS = 25.4, 50.8, 101.6, 177.8, 304.8, 508.0
_BY_BAND = 0.05, 0.08, 0.10, 0.13, 0.15, 0.18, 0.20
_MINUS_BANDS, _MINUS = (50.0, 175.0), (0.05, 0.08, 0.10)


class PulleyTolerances(NamedTuple):
    diameter: tuple[float, float]
    adjacent_pitch: float
    quarter_pitch: float
    runout: float

    @property
    def deviation(self) -> float:
        """Our own limit, so that a wrong groove cannot pass: the standards' groove tolerances are unconfirmed."""
        return self.quarter_pitch + 0.05


def pulley_tolerances(belt: str, diameter: float) -> PulleyTolerances:
    usual = _BY_BAND[bisect_left(_BANDS, diameter)]
    size = (-_MINUS[bisect_left(_MINUS_BANDS, diameter)], 0.0) if re.match(r"A?T\d", belt) else (0.0, usual)
    return PulleyTolerances(size, 0.025, usual, 0.13 + 0.0005 * max(diameter - 203.2, 0))
