"""The rack from which both gears of a pair are generated."""

import math
from dataclasses import dataclass

from profiles.base.errors import PitchlineError, require_range
from profiles.base.units import MM_PER_UNIT

MIN_LAND = 0.01  # modules; a narrower face would be a sliver
MIN_MODULE = 0.1  # mm

_MAX_MODULE = 50  # mm
_DIAMETRAL_PITCH_RANGE = 0.5, 250  # teeth per inch of diameter; about the same sizes
_PRESSURE_ANGLE_RANGE = 10, 35  # degrees
_ADDENDUM_RANGE = 0.3, 2  # modules
_DEDENDUM_RANGE = 0.3, 2.5  # modules
_MAX_BACKLASH = 100  # mm; a closer limit follows once the module is known
_MIN_SHIFTED_ADDENDUM = 0.1  # modules that a profile shift must leave to both gears
_MIN_ROOT_CLEARANCE = 0.02  # modules between a tip and its mate's root
_ISO_ROOT_CLEARANCE = 0.25  # modules
_ISO_TIP_RADIUS = 0.38  # modules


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
        require_range("pressure_angle", self.pressure_angle, *_PRESSURE_ANGLE_RANGE)
        require_range("addendum", self.addendum, *_ADDENDUM_RANGE)
        require_range("dedendum", self.dedendum, *_DEDENDUM_RANGE)
        require_range("backlash", self.backlash, 0, _MAX_BACKLASH)
        max_shift = round(self.addendum - _MIN_SHIFTED_ADDENDUM, 6)
        require_range("profile_shift", self.profile_shift, -max_shift, max_shift)
        min_dedendum = self.addendum + _MIN_ROOT_CLEARANCE
        if self.dedendum < min_dedendum:
            raise PitchlineError(
                f"with a dedendum of {self.dedendum:g}, the mate's tips would strike the roots. "
                f"Give at least {min_dedendum:g}; {self.addendum + _ISO_ROOT_CLEARANCE:g} is usual.",
                option="dedendum",
            )
        if self._largest_tip_radius < 0:
            max_dedendum = math.floor(100 * (math.pi / 4 - MIN_LAND) / math.tan(self.angle)) / 100
            raise PitchlineError(
                f"at {self.pressure_angle:g}°, the rack comes to a point before a dedendum of {self.dedendum:g}. "
                f"Keep it under {max_dedendum:g}.",
                option="dedendum",
            )
        if self.tip_radius is not None:
            require_range("tip_radius", self.tip_radius, 0, math.floor(1000 * self._largest_tip_radius) / 1000)

    @property
    def angle(self) -> float:
        """The pressure angle in radians."""
        return math.radians(self.pressure_angle)

    @property
    def corner(self) -> float:
        """The radius at the cutter's tip corners, in modules: `tip_radius`, or its default."""
        if self.tip_radius is not None:
            return self.tip_radius
        return min(_ISO_TIP_RADIUS, self._largest_tip_radius)

    @property
    def flank_gap(self) -> float:
        """The gap in mm that the backlash leaves between each flank and its mate, with both gears at their angles."""
        return self.backlash * math.cos(self.angle) / 2

    @property
    def _largest_tip_radius(self) -> float:
        half_tip = math.pi / 4 - self.dedendum * math.tan(self.angle) - MIN_LAND / 2
        return half_tip * math.cos(self.angle) / (1 - math.sin(self.angle))


def module_of(module: float | None, diametral_pitch: float | None) -> float | None:
    """The module in mm, from whichever of the two is given. It is None if neither is, and both are refused."""
    if module is not None and diametral_pitch is not None:
        raise PitchlineError("`module` and `diametral_pitch` both give the teeth's size. Keep one.")
    if diametral_pitch is not None:
        require_range("diametral_pitch", diametral_pitch, *_DIAMETRAL_PITCH_RANGE)
        return MM_PER_UNIT["in"] / diametral_pitch
    if module is not None:
        require_range("module", module, MIN_MODULE, _MAX_MODULE)
    return module
