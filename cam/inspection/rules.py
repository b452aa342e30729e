"""What the user asks of an inspection: the tolerance zone, the uncertainty, and how the points may be aligned."""

from dataclasses import dataclass
from typing import Literal, get_args

import numpy as np

from profiles.base.errors import PitchlineError, about_option, require_choice, require_range
from profiles.geometry.plane import Floats, Mask

AlignmentMethod = Literal["none", "rotation", "best-fit", "minimum-zone"]

LARGEST_PROBE_RADIUS = 100.0  # mm; a larger one is a typing error

_WIDEST_ZONE = 100.0  # mm; a larger tolerance, zone centre or uncertainty is a typing error
_NARROWEST_ZONE = 0.00001  # mm; no nominal is as exact as that
_OUTLIER_SIGMAS = 3, 1000  # under 3 standard deviations, ordinary noise would be removed


@dataclass(frozen=True, kw_only=True)
class InspectionRules:
    """How a part is to be aligned and judged.

    The profile zone is `tolerance` wide about `zone_centre`, both in mm; without a tolerance, the standard decides.
    `uncertainty` is the expanded measuring uncertainty of a point, in mm. Spikes of more than `outliers` standard
    deviations are removed, if that is given.
    """

    tolerance: float | None
    zone_centre: float
    uncertainty: float
    method: AlignmentMethod
    outliers: float | None

    def __post_init__(self) -> None:
        with about_option("align"):
            require_choice("alignment", self.method, get_args(AlignmentMethod))
        with about_option("zone_centre"):
            require_range("the zone's centre", self.zone_centre, -_WIDEST_ZONE, _WIDEST_ZONE)
        require_range("uncertainty", self.uncertainty, 0, _WIDEST_ZONE)
        if self.tolerance is not None:
            require_range("tolerance", self.tolerance, _NARROWEST_ZONE, _WIDEST_ZONE)
        elif self.zone_centre:
            raise PitchlineError("the zone's centre needs its --tolerance. Add that.", option="tolerance")
        if self.outliers is not None:
            with about_option("outliers"):
                require_range("the limit for outliers", self.outliers, *_OUTLIER_SIGMAS)

    @property
    def zone(self) -> tuple[float, float] | None:
        """The lowest and the highest deviation that are allowed, in mm, or None without a tolerance."""
        if self.tolerance is None:
            return None
        return zone_limits(self.zone_centre, self.tolerance)

    def outside_zone(self, deviations: Floats) -> Mask:
        """Mark the deviations that lie outside the profile zone. Without a tolerance, none does."""
        if self.tolerance is None:
            return np.zeros(len(deviations), bool)
        return np.abs(deviations - self.zone_centre) > self.tolerance / 2


def zone_limits(centre: float, tolerance: float) -> tuple[float, float]:
    """The lower and the upper edge of a zone that is `tolerance` wide about `centre`."""
    return centre - tolerance / 2, centre + tolerance / 2
