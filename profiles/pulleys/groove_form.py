"""The shape of one groove, or of the belt tooth that enters it."""

import math
from dataclasses import dataclass, replace

from profiles.base.errors import PitchlineError, require_range

_SIZE_RANGE = 0.01, 100  # mm, of a depth or a radius
_MAX_WIDTH = 200  # mm
_MAX_FLANK_RADIUS = 1000  # mm
_MAX_FLANK_ANGLE = 60  # degrees, of a straight flank
_MAX_START_ANGLE = math.radians(89)  # of a curved flank, so that a little of the root arc is left
_MAX_OFFSET_SHARE = 0.999  # of the offset at which a curved flank would start parallel to the axis


@dataclass(frozen=True, slots=True)
class GrooveForm:
    """Half of a groove, from its axis outwards: a `flat` floor, a root arc, a flank, and a tip arc. Lengths in mm.

    The flank starts at `flank_angle` (radians) to the axis, and bends towards it with the curvature `flank_bend`.
    Where the form is fixed by its `rim_width`, the flat follows from the rim's curvature. The form is for pulleys of
    `from_teeth` teeth or more.
    """

    depth: float
    flat: float
    flank_angle: float
    flank_bend: float
    root_radius: float
    tip_radius: float
    rim_width: float = 0.0
    from_teeth: int = 0

    @classmethod
    def dimensioned(
        cls,
        *,
        depth: float,
        root_radius: float,
        tip_radius: float,
        flank_angle: float | None = None,
        flat: float | None = None,
        floor_width: float | None = None,
        rim_width: float | None = None,
        flank_radius: float | None = None,
        flank_offset: float | None = None,
        from_teeth: int = 0,
    ) -> "GrooveForm":
        """The form that the keys of a belt file describe, with the angle in degrees. docs/belts.md explains each."""
        for name, size in (("depth", depth), ("root_radius", root_radius), ("tip_radius", tip_radius)):
            require_range(name, size, *_SIZE_RANGE)
        bare = cls(depth, 0.0, 0.0, 0.0, root_radius, tip_radius, from_teeth=from_teeth)
        widths = [width for width in (flat, floor_width, rim_width) if width is not None]
        if flank_radius is not None:
            if widths or flank_angle is not None:
                raise PitchlineError(
                    "a `flank_radius` fixes the whole flank. Remove `flank_angle` and the width.", option="flank_radius"
                )
            return bare._with_curved_flank(flank_radius, flank_offset or 0)
        if len(widths) != 1 or flank_angle is None or flank_offset is not None:
            raise PitchlineError(
                "give a `flank_angle` with one of `flat`, `floor_width` and `rim_width`; "
                "or a `flank_radius` with its `flank_offset`."
            )
        require_range("flank_angle", flank_angle, 0, _MAX_FLANK_ANGLE)
        require_range("the width", widths[0], 0, _MAX_WIDTH)
        form = replace(bare, flank_angle=math.radians(flank_angle), rim_width=rim_width or 0.0)
        if flat is None:
            half_floor = floor_width / 2 if floor_width else form._half_floor(widths[0], 0)
            flat = form._flat(half_floor)
        if flat < 0:
            raise PitchlineError(
                f"two root radii of {root_radius:g} do not fit on the floor. Make them smaller.", option="root_radius"
            )
        return replace(form, flat=flat)

    def on_rim(self, curvature: float, clearance: float) -> "GrooveForm":
        """The form in a rim of that `curvature` (1/mm), with floor and flanks moved into the metal by `clearance`."""
        flat = self.flat
        if self.rim_width:
            flat = max(self._flat(self._half_floor(self.rim_width, curvature)), 0)
        return replace(
            self,
            depth=self.depth + clearance,
            flat=flat,
            flank_bend=self.flank_bend / (1 + clearance * self.flank_bend),
            root_radius=self.root_radius + clearance,
        )

    def _with_curved_flank(self, radius: float, offset: float) -> "GrooveForm":
        """With a flank of that `radius`, tangent to the root arc, whose centre lies `offset` across the axis."""
        require_range("flank_radius", radius, self.root_radius, _MAX_FLANK_RADIUS)
        between_centres = radius - self.root_radius
        require_range("flank_offset", offset, 0, round(_MAX_OFFSET_SHARE * between_centres, 6))
        angle = math.pi / 4  # a flank of the root's radius only carries its arc on, so they may meet anywhere
        if between_centres:
            angle = min(math.acos(offset / between_centres), _MAX_START_ANGLE)
        return replace(self, flank_angle=angle, flank_bend=1 / radius)

    def _half_floor(self, chord: float, curvature: float) -> float:
        """Half the width between the floor's sharp corners, under that `chord` of a rim of that `curvature`."""
        sag = curvature * chord**2 / 4 / (1 + math.sqrt(max(1 - (curvature * chord / 2) ** 2, 0)))
        return chord / 2 - (self.depth - sag) * math.tan(self.flank_angle)

    def _flat(self, half_floor: float) -> float:
        """What the root arc leaves of half the floor."""
        return half_floor - self.root_radius * math.tan(math.pi / 4 - self.flank_angle / 2)
