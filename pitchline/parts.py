"""Parts as users hold them."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import profiles.part
from cam.export import FORMATS, export
from pitchline.outputs import AnyPath, require_file_name, write_files
from pitchline.summary import Summary, part_entry, summarise
from profiles.checks import Check
from profiles.curves.shapes import Circle
from profiles.curves.source import CurveSource
from profiles.curves.spline import PeriodicSpline
from profiles.errors import PitchlineError, require_choice, within
from profiles.part import Body, check_body
from profiles.teeth.belts import Belt, find_belt
from profiles.teeth.gear import Gear
from profiles.teeth.pulley import Pulley, design_pulley, require_teeth


@dataclass(frozen=True, eq=False, repr=False)
class Part(profiles.part.Part):
    """A designed part. `spline` is the curve as it was given, before it was multiplied by `scale`.

    `toothing` is a pulley's belt, or a gear's teeth.
    """

    toothing: Belt | Gear
    spline: PeriodicSpline
    scale: float
    checks: tuple[Check, ...]
    notes: tuple[str, ...]

    def solid(self) -> Any:
        """A `cadquery.Workplane` holding the solid, from z = 0 up to the part's width."""
        from cam.formats.kernel import cadquery
        from cam.formats.solid import make_solid

        return cadquery.Workplane(obj=make_solid(self))

    def save(self, path: AnyPath) -> Summary:
        """Write one proven CAD file, in the format that its suffix names, and return the summary."""
        target = Path(path)
        format_name = target.suffix.lower().removeprefix(".").replace("stp", "step")
        with within(target):
            require_choice("file type", format_name, FORMATS)
        data, checks = export(self, format_name)
        write_files(target.parent, {target.name: data})
        parts = [part_entry(self.name, self.teeth, self.pitch_curve, 0j, [target.name])]
        return summarise(self.name, (*self.checks, *checks), parts=parts, notes=list(self.notes))


def pulley(
    *, belt: str, teeth: int, width: float, bore: float = 0.0, curve: CurveSource | None = None, name: str = "pulley"
) -> Part:
    """A timing pulley on `curve`, or a round one."""
    require_file_name(name)
    require_teeth(teeth)
    if not isinstance(curve, CurveSource | None):
        raise PitchlineError("curve is no pitch curve. Give a Circle, Eccentric, Ellipse, Limacon, Polar or Points.")
    return finished(design_pulley(name, curve or Circle(), find_belt(belt), int(teeth), Body(width, bore)))


def finished(designed: Pulley) -> Part:
    """The user's part, once its body is checked."""
    sized = designed.sized
    return _users(designed.part, designed.belt, sized.drawn, sized.scale, designed.checks, sized.notes)


def finished_gear(made: Gear, checks: tuple[Check, ...], notes: tuple[str, ...]) -> Part:
    return _users(made.part, made, made.part.pitch_curve.spline, 1.0, checks, notes)


def _users(
    part: profiles.part.Part,
    toothing: Belt | Gear,
    spline: PeriodicSpline,
    scale: float,
    checks: tuple[Check, ...],
    notes: tuple[str, ...],
) -> Part:
    shape = part.name, part.pitch_curve, part.outline, part.tooth_positions, part.body
    checks = (*checks, *check_body(part))
    return Part(*shape, toothing, spline, scale, checks, notes, mark=part.mark).sharing_fits(part)
