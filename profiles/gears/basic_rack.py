"""The rack from which both gears of a pair are generated."""

import math
from dataclasses import dataclass

from profiles.base.errors import PitchlineError, require_range

INCH = 25.4
LEAST_LAND = 0.01  # modules; a narrower face would be a sliver

_ISO_TIP_RADIUS = 0.38


@dataclass(frozen=True, kw_only=True)
class Rack:
    """The tooth form; by default that of ISO 53, type A. The angle is in degrees, and sizes are in modules.

    `tip_radius` is the cutter's; left out, it is 0.38 or the largest that fits. `backlash` is the pair's, in mm along
    the pitch curve. `profile_shift` is the driver's, and its mate takes the opposite.
    """

    pressure_angle: float = 20.0
    addendum: float = 1.0
    dedendum: float = 1.25
    tip_radius: float | None = None
    backlash: float = 0.0
    profile_shift: float = 0.0

    def __post_init__(self) -> None:
        require_range("pressure_angle", self.pressure_angle, 10, 35)
        require_range("addendum", self.addendum, 0.3, 2)
        require_range("dedendum", self.dedendum, 0.3, 2.5)
        require_range("backlash", self.backlash, 0, 100)
        require_range("profile_shift", self.profile_shift, round(0.1 - self.addendum, 6), round(self.addendum - 0.1, 6))
        if self.dedendum < self.addendum + 0.02:
            raise PitchlineError(
                f"with a dedendum of {self.dedendum:g}, the mate's tips would strike the roots. "
                f"Give at least {self.addendum + 0.02:g}; {self.addendum + 0.25:g} is usual."
            )
        if self._largest_tip_radius < 0:
            raise PitchlineError(
                f"at {self.pressure_angle:g}°, the rack comes to a point before a dedendum of {self.dedendum:g}. "
                f"Keep it under {math.floor(100 * (math.pi / 4 - LEAST_LAND) / math.tan(self.angle)) / 100:g}."
            )
        if self.tip_radius is not None:
            require_range("tip_radius", self.tip_radius, 0, math.floor(1000 * self._largest_tip_radius) / 1000)

    @property
    def angle(self) -> float:
        """In radians."""
        return math.radians(self.pressure_angle)

    @property
    def corner(self) -> float:
        """The tip radius in use."""
        return min(_ISO_TIP_RADIUS, self._largest_tip_radius) if self.tip_radius is None else self.tip_radius

    @property
    def flank_gap(self) -> float:
        """Between each flank and its mate, at the nominal angles."""
        return self.backlash * math.cos(self.angle) / 2

    @property
    def _largest_tip_radius(self) -> float:
        half_tip = math.pi / 4 - self.dedendum * math.tan(self.angle) - LEAST_LAND / 2
        return half_tip * math.cos(self.angle) / (1 - math.sin(self.angle))


def module_of(module: float | None, diametral_pitch: float | None) -> float | None:
    """In mm, from whichever is given."""
    if module is not None and diametral_pitch is not None:
        raise PitchlineError("`module` and `diametral_pitch` both give the teeth's size. Keep one.")
    if diametral_pitch is not None:
        require_range("diametral_pitch", diametral_pitch, 0.5, 250)
        return INCH / diametral_pitch
    if module is not None:
        require_range("module", module, 0.1, 50)
    return module
