"""Parts as users hold them."""

from dataclasses import dataclass, fields
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from cam.cad.export import FORMATS, Style, export
from cam.setup.materials import find_material
from pitchline.output.atomic import AnyPath, write_files
from pitchline.output.summary import part_entry, rounded, summarise
from pitchline.output.summary_types import PartEntry, Summary
from pitchline.parts.designed import DesignedPart
from profiles.base.checks import Check, of_part
from profiles.base.errors import PitchlineError, require_choice, within
from profiles.curves.source import SizedCurve
from profiles.gears.gear import Gear
from profiles.parts.body import body_notes, with_body
from profiles.parts.flanges import loose_flanges
from profiles.parts.part import PartGeometry
from profiles.parts.toothing import ToothedOutline

FILE_TYPES = {name: kind.description for name, kind in FORMATS.items()} | {"pdf": "dimensioned drawing"}


@dataclass(frozen=True, eq=False, repr=False)
class Part(DesignedPart):
    """A designed pulley, sprocket, gear or loose flange, with its checks and notes. It writes its own files."""

    @cached_property
    def loose_flanges(self) -> dict[str, "Part"]:
        """The part's separate flanges, by name. Each is a part of its own."""
        return {
            flange.name: _as_part(flange, toothing=None, spline=self.spline, scale=1.0, checks=(), notes=())
            for flange, _ in loose_flanges(self)
        }

    def _repr_svg_(self) -> str:
        from pitchline.graphics.pictures import part_picture

        return part_picture(self)

    def solid(self) -> Any:
        """A `cadquery.Workplane` holding the solid, with its teeth from z = 0 up to the part's width."""
        from cam.cad.solids.solid import make_solid

        solid = make_solid(self)
        import cadquery

        return cadquery.Workplane(obj=cadquery.Shape.cast(solid))

    def save(self, path: AnyPath, *, units: str = "mm", r12: bool = False) -> Summary:
        """Write a proven file in the format that its suffix names, and return the summary.

        Separate flanges go into files beside it. `r12` asks for that old release of DXF.
        """
        target = Path(path)
        style = Style(units, r12)
        kind = target.suffix.lower().removeprefix(".").replace("stp", "step")
        with within(target):
            require_choice("file type", kind, FILE_TYPES)
            require_dxf(style, [kind])
        files = {}
        entries = []
        checks = list(self.checks)
        for part in (self, *self.loose_flanges.values()):
            name = target.stem + part.name.removeprefix(self.name) + target.suffix
            files[name], proof = part.file(kind, style)
            checks += proof if part is self else of_part(part.name, proof)
            entries.append(part.entry(0j, [name]))
        write_files(target.parent, files)
        return summarise(self.name, checks, {"parts": entries}, [*self.notes, *style_notes(style, [kind])])

    def file(self, kind: str, style: Style) -> tuple[bytes, tuple[Check, ...]]:
        """The bytes of a file of one of the `FILE_TYPES`, and the checks that prove it. A drawing has no checks."""
        if kind != "pdf":
            return export(self, kind, style)
        from pitchline.parts.drawing_pdf import drawing_sheet

        return drawing_sheet(self, style.units), ()

    def entry(self, centre: complex, files: list[str]) -> PartEntry:
        """The part's entry in `summary.json`, for its axis at `centre` and with the names of its `files`."""
        entry = part_entry(self.name, self.teeth, self.pitch_curve, centre, files)
        entry["volume"] = _mass_figure(self.volume)
        entry["mass"] = _mass_figure(self.mass)
        entry["inertia"] = _mass_figure(self.inertia)
        entry["unbalance"] = _mass_figure(np.hypot(*self.unbalance))
        return entry


def require_dxf(style: Style, kinds: list[str]) -> None:
    """Refuse a `style` that asks for R12 if no DXF is among the `kinds` of file."""
    if style.r12 and "dxf" not in kinds:
        raise PitchlineError(
            "R12 is a release of DXF, and no DXF file is asked for. Leave that option out.", option="r12"
        )


def style_notes(style: Style, kinds: list[str]) -> list[str]:
    """A note for each of the `kinds` of file that cannot state its units, where they could be mistaken."""
    in_inches = style.units == "in"
    without_units = []
    if style.r12:
        without_units.append("An R12 file")
    if "stl" in kinds and in_inches:
        without_units.append("An STL file")
    units = "inches" if in_inches else "mm"
    return [f"{kind} cannot state its units: open it in {units}." for kind in without_units]


def finished(toothed: ToothedOutline) -> Part:
    """The user's part: a toothed outline of any kind, with the body that was asked for."""
    geometry, body_checks = with_body(toothed.part, toothed.toothing.rim(toothed.part.teeth))
    features = geometry.body.features
    if features.density is None:
        find_material(features.material)  # refuses an unknown one now, and not when the mass is first read
    return _as_part(
        geometry,
        toothing=toothed.toothing,
        spline=toothed.sized.unscaled,
        scale=toothed.sized.scale,
        checks=(*toothed.checks, *body_checks),
        notes=(*toothed.sized.notes, *body_notes(geometry)),
        tooth_entry=toothed.tooth_entry,
    )


def finished_gear(gear: Gear, checks: tuple[Check, ...], notes: tuple[str, ...]) -> Part:
    """The user's part for a gear, with the `checks` and `notes` of its teeth."""
    curve = gear.part.pitch_curve
    return finished(ToothedOutline(gear.part, gear, SizedCurve(curve, curve.spline, notes=notes), checks))


def _mass_figure(value: float) -> float:
    return round(rounded(value), 3)


def _as_part(geometry: PartGeometry, **more_fields: Any) -> Part:
    shape = {field.name: getattr(geometry, field.name) for field in fields(geometry)}
    return Part(**shape, **more_fields).sharing_fits(geometry)
