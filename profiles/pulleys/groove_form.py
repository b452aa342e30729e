"""The shape of one groove, or of the belt tooth that enters it."""

import math
from dataclasses import dataclass, replace

from profiles.base.errors import PitchlineError, require_range


@dataclass(frozen=True, slots=True)
class GrooveForm:
    """From its axis outwards: a `flat` floor, a root arc, a flank, and a tip arc. Lengths in mm.

    The flank starts at `flank_angle` (radians) to the axis, and bends towards it with the curvature `flank_bend`.
    Where the form is fixed by its `rim_width`, the flat follows from the rim's curvature.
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
        """From the keys of a belt file, with the angle in degrees."""
        for name, size in (("depth", depth), ("root_radius", root_radius), ("tip_radius", tip_radius)):
            require_range(name, size, 0.01, 100)
        widths = [width for width in (flat, floor_width, rim_width) if width is not None]
        if flank_radius is not None:
            if widths or flank_angle is not None:
                raise PitchlineError("a `flank_radius` fixes the whole flank. Remove `flank_angle` and the width.")
            require_range("flank_radius", flank_radius, root_radius, 1000)
            require_range("flank_offset", flank_offset or 0, 0, round(0.999 * (flank_radius - root_radius), 6))
            angle = math.acos(flank_offset / (flank_radius - root_radius)) if flank_offset else math.pi / 2
            # Without an offset the flank starts at the very bottom, unless it only carries the root arc on.
            angle = math.pi / 4 if flank_radius == root_radius else min(angle, math.radians(89))
            return cls(depth, 0.0, angle, 1 / flank_radius, root_radius, tip_radius, 0.0, from_teeth)
        if len(widths) != 1 or flank_angle is None or flank_offset is not None:
            raise PitchlineError(
                "give a `flank_angle` with one of `flat`, `floor_width` and `rim_width`; "
                "or a `flank_radius` with its `flank_offset`."
            )
        require_range("flank_angle", flank_angle, 0, 60)
        require_range("the width", widths[0], 0, 200)
        form = cls(depth, flat or 0.0, math.radians(flank_angle), 0.0, root_radius, tip_radius, 0.0, from_teeth)
        if flat is None:
            form = replace(form, flat=form._flat(floor_width / 2 if floor_width else form._floor(widths[0], 0)))
        if form.flat < 0:
            raise PitchlineError(f"two root radii of {root_radius:g} do not fit on the floor. Make them smaller.")
        return replace(form, rim_width=rim_width or 0.0)

    def on_rim(self, curvature: float, clearance: float) -> "GrooveForm":
        """Where the rim has that curvature, with floor and flanks moved into the metal by `clearance`."""
        return replace(
            self,
            depth=self.depth + clearance,
            flat=max(self._flat(self._floor(self.rim_width, curvature)), 0) if self.rim_width else self.flat,
            flank_bend=self.flank_bend / (1 + clearance * self.flank_bend),
            root_radius=self.root_radius + clearance,
        )

    def _floor(self, chord: float, curvature: float) -> float:
        """The half-width between the floor's sharp corners."""
        sag = curvature * chord**2 / 4 / (1 + math.sqrt(max(1 - (curvature * chord / 2) ** 2, 0)))
        return chord / 2 - (self.depth - sag) * math.tan(self.flank_angle)

    def _flat(self, half_floor: float) -> float:
        return half_floor - self.root_radius * math.tan(math.pi / 4 - self.flank_angle / 2)
