"""A gear pair as users hold it."""

from dataclasses import dataclass

import numpy as np

from pitchline.graphics.pictures import mechanism_picture
from pitchline.output.summary import rounded
from pitchline.output.summary_types import DesignSections, GearsSummary, YokeSummary
from pitchline.parts.part import Part
from profiles.base.checks import Check, all_hold
from profiles.curves.pitch_curve import PitchCurve
from profiles.curves.shapes import Limacon
from profiles.gears.basic_rack import Rack
from profiles.gears.conjugate import FullRolling
from profiles.gears.gear import NAMES
from profiles.gears.meshing import Mesh
from profiles.gears.pair import SolvedPair
from profiles.gears.yoke import crank_phase, ripple, slider
from profiles.geometry.plane import Floats

_ROWS_PER_TURN = 720  # of the cycle's table, for each turn of the driver
_MOST_ROWS = 14_400


@dataclass(frozen=True, eq=False, repr=False)
class GearPair:
    """A solved pair of gears, named "driver" and "driven". Lengths are in mm.

    It has `parts` if it has teeth. `checks` say whether it will run, and `notes` what was assumed.
    """

    solved: SolvedPair
    rack: Rack
    parts: dict[str, Part]
    mesh: Mesh | None
    checks: tuple[Check, ...]
    notes: tuple[str, ...]

    def __repr__(self) -> str:
        return f"<GearPair at {self.centre_distance:.4f} mm: {'passed' if self.passed else 'FAILED'}>"

    def _repr_svg_(self) -> str:
        return mechanism_picture(self.curves, self.centres, self.parts)

    @property
    def passed(self) -> bool:
        """Whether no check failed. There may be warnings."""
        return all_hold(self.checks)

    @property
    def centre_distance(self) -> float:
        """The distance between the two axes."""
        return self.solved.rolling.centre_distance

    @property
    def curves(self) -> dict[str, PitchCurve]:
        """The pitch curves by name, each about its own axis, as they stand at driver angle zero."""
        return dict(zip(NAMES, self.solved.curves, strict=True))

    @property
    def centres(self) -> dict[str, tuple[float, float]]:
        """The axes by name: the driver's on the origin, and its mate's along x."""
        return dict(zip(NAMES, [(0.0, 0.0), (self.centre_distance, 0.0)], strict=True))

    @property
    def convex(self) -> dict[str, bool]:
        """Whether each pitch curve is convex, by name. Of a sector gear, only the working arc counts."""
        return dict(zip(NAMES, self.solved.convex, strict=True))

    @property
    def motion(self) -> dict[str, Floats]:
        """The cycle, as named columns. Angles are in degrees, in each gear's own direction of turning."""
        rolling = self.solved.rolling
        turns = rolling.sweep / (2 * np.pi)
        rows = int(np.clip(round(turns * _ROWS_PER_TURN), _ROWS_PER_TURN, _MOST_ROWS))
        phi = np.linspace(0, rolling.sweep, rows + 1)
        columns = {
            "phi": np.degrees(phi),
            "angle of driven": np.degrees(rolling.driven_angle(phi)),
            "ratio to driven": 1 / rolling.speed(phi),
            "acceleration of driven": rolling.acceleration(phi),
            "radius of driver": rolling.radius(phi),
            "radius of driven": rolling.driven_radius(phi),
        }
        yoke = self.solved.spec.yoke
        if yoke and isinstance(rolling, FullRolling):
            names = "slider displacement", "slider speed", "slider acceleration"
            columns |= dict(zip(names, slider(rolling, yoke.crank, phi), strict=True))
        return columns

    @property
    def ripple(self) -> float | None:
        """How much the yoke's speed varies within its window, as a fraction. None without a yoke."""
        rolling = self.solved.rolling
        yoke = self.solved.spec.yoke
        if yoke and isinstance(rolling, FullRolling):
            return ripple(rolling, yoke.window)
        return None

    @property
    def summary(self) -> DesignSections:
        """The sections `gears` and `yoke` of `summary.json`."""
        sections = DesignSections(gears=self._gears_summary())
        if yoke := self._yoke_summary():
            sections["yoke"] = yoke
        return sections

    def _gears_summary(self) -> GearsSummary:
        rolling = self.solved.rolling
        ratio = 1 / rolling.speed(rolling.samples.clip(0, rolling.sweep))
        summary = GearsSummary(
            centre_distance=rounded(self.centre_distance),
            min_ratio=rounded(ratio.min()),
            max_ratio=rounded(ratio.max()),
            convex=self.convex,
            corners=[rounded(np.degrees(corner)) for corner in self.solved.corners],
        )
        if self.solved.spec.teeth:
            summary["module"] = rounded(self.solved.module)
        if mesh := self.mesh:
            summary["min_contact_ratio"] = rounded(mesh.contact_ratio.min())
            summary["min_backlash"] = rounded(mesh.backlash.min())
            summary["max_overlap"] = rounded(mesh.overlap.max())
            summary["transmission_error"] = rounded(np.degrees(np.abs(mesh.angular_error).max()))
            summary["max_force_angle"] = rounded(np.degrees(mesh.force_angle.max()))
        return summary

    def _yoke_summary(self) -> YokeSummary | None:
        rolling = self.solved.rolling
        unevenness = self.ripple
        if unevenness is None or not isinstance(rolling, FullRolling):
            return None
        summary = YokeSummary(ripple=round(unevenness, 9), crank_angle=rounded(np.degrees(crank_phase(rolling))))
        best = self.solved.optimised
        if isinstance(best, Limacon):
            summary["limacon"] = {"b": best.b, "l": best.l, "order": best.order, "modification": best.modification}
        elif best:
            summary["motion"] = best
        return summary
