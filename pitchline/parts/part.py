"""Parts as users hold them."""

from dataclasses import dataclass, fields
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from cam.cad.export import FORMATS, Style, export
from cam.setup.materials import find_material
from pitchline.output.atomic import AnyPath, write_files
from pitchline.output.summary import Summary, part_entry, rounded, summarise
from profiles.base.checks import Check, of_part
from profiles.base.errors import PitchlineError, require_choice, within
from profiles.curves.source import SizedCurve
from profiles.curves.spline import PeriodicSpline
from profiles.gears.gear import Gear
from profiles.parts.body_checks import Rim, fitted
from profiles.parts.flanges import loose_flanges
from profiles.parts.mass import Moments, moments
from profiles.parts.part import PartGeometry
from profiles.pulleys.belts import Belt
from profiles.pulleys.pulley import Pulley
from profiles.pulleys.sprocket import Chain, Sprocket

FILE_TYPES = {name: kind.description for name, kind in FORMATS.items()} | {"pdf": "dimensioned drawing"}

_CHAIN_TO_HUB = 0.8  # mm under the chain's plates


@dataclass(frozen=True, eq=False, repr=False)
class Part(PartGeometry):
    """A designed part. `spline` is the curve as it was given, before it was multiplied by `scale`.

    `toothing` is a pulley's belt, a sprocket's chain or a gear's teeth; a loose flange has none.
    """

    toothing: Belt | Chain | Gear | None
    spline: PeriodicSpline
    scale: float
    checks: tuple[Check, ...]
    notes: tuple[str, ...]

    @property
    def volume(self) -> float:
        return self._moments.volume

    @property
    def mass(self) -> float:
        """In grams."""
        return self._density * self.volume

    @property
    def inertia(self) -> float:
        """About the axis, in g·mm²."""
        return self._density * self._moments.polar

    @property
    def unbalance(self) -> tuple[float, float]:
        """Mass times the position of its centre, in g·mm."""
        return self._density * self._moments.first.real, self._density * self._moments.first.imag

    @cached_property
    def loose_flanges(self) -> dict[str, "Part"]:
        """Its separate flanges, by name."""
        flanges = (flange for flange, _ in loose_flanges(self))
        return {flange.name: _users(flange, None, SizedCurve(self.pitch_curve, self.spline), ()) for flange in flanges}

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
        target, style = Path(path), Style(units, r12)
        kind = target.suffix.lower().removeprefix(".").replace("stp", "step")
        with within(target):
            require_choice("file type", kind, FILE_TYPES)
            require_dxf(style, [kind])
        files, checks, entries = {}, list(self.checks), []
        for part in (self, *self.loose_flanges.values()):
            name = target.stem + part.name.removeprefix(self.name) + target.suffix
            files[name], proof = part.file(kind, style)
            checks += proof if part is self else of_part(part.name, proof)
            entries.append(part.entry(0j, [name]))
        write_files(target.parent, files)
        return summarise(self.name, checks, parts=entries, notes=[*self.notes, *style_notes(style, [kind])])

    def file(self, kind: str, style: Style) -> tuple[bytes, tuple[Check, ...]]:
        if kind != "pdf":
            return export(self, kind, style)
        from pitchline.parts.drawing_pdf import drawing_sheet

        return drawing_sheet(self, style.units), ()

    def entry(self, centre: complex, files: list[str]) -> Summary:
        """Its entry in `summary.json`."""
        figures = {
            "volume": self.volume,
            "mass": self.mass,
            "inertia": self.inertia,
            "unbalance": np.hypot(*self.unbalance),
        }
        entry = part_entry(self.name, self.teeth, self.pitch_curve, centre, files)
        return entry | {key: round(rounded(value), 3) for key, value in figures.items()}

    @cached_property
    def _moments(self) -> Moments:
        return moments(self)

    @property
    def _density(self) -> float:
        features = self.body.features
        return (features.density or find_material(features.material).density) / 1000


def require_dxf(style: Style, kinds: list[str]) -> None:
    if style.r12 and "dxf" not in kinds:
        raise PitchlineError("R12 is a release of DXF, and no DXF file is asked for. Leave that option out.")


def style_notes(style: Style, kinds: list[str]) -> list[str]:
    silent = ["An R12 file"] * style.r12 + ["An STL file"] * ("stl" in kinds and style.units == "in")
    return [
        f"{kind} cannot state its units: open it in {'inches' if style.units == 'in' else 'mm'}." for kind in silent
    ]


def finished(designed: Pulley | Sprocket) -> Part:
    """The user's part, with its body."""
    if isinstance(designed, Sprocket):
        chain = designed.chain
        rim = Rim(
            0, None, chain.plate_height / 2 + _CHAIN_TO_HUB + chain.pitch * np.tan(np.pi / designed.part.teeth / 2) / 2
        )
        part, checks = fitted(designed.part, rim)
        return _users(part, chain, designed.sized, (*designed.checks, *checks))
    belt = designed.belt
    part, checks = fitted(
        designed.part, Rim(-belt.rim_inset if designed.part.teeth else -belt.back, belt.flange_height, None)
    )
    return _users(part, belt, designed.sized, (*designed.checks, *checks))


def finished_gear(made: Gear, checks: tuple[Check, ...], notes: tuple[str, ...], alone: bool = False) -> Part:
    """A gear of a pair can have no flanges, as its mate is as wide."""
    teeth = made.teeth
    part, more = fitted(
        made.part, Rim(teeth.addendum, teeth.module if alone else None, None if alone else teeth.dedendum)
    )
    return _users(part, made, SizedCurve(part.pitch_curve, part.pitch_curve.spline, notes=notes), (*checks, *more))


def _users(
    part: PartGeometry, toothing: Belt | Chain | Gear | None, sized: SizedCurve, checks: tuple[Check, ...]
) -> Part:
    features, notes = part.body.features, list(sized.notes)
    if features.density is None:
        find_material(features.material)
    if features.bore_shape == "d" and features.flat is None and toothing:
        notes.append(
            f"The bore is taken as {0.9 * part.body.bore:.4g} mm over its flat. If your shaft differs, give `flat`."
        )
    if part.hub and part.hub.screw:
        notes.append(f"The set screws' holes are Ø{part.hub.drill:g}: tap them {part.hub.screw}.")
    shape = {key.name: getattr(part, key.name) for key in fields(part)}
    return Part(
        **shape, toothing=toothing, spline=sized.unscaled, scale=sized.scale, checks=checks, notes=tuple(notes)
    ).sharing_fits(part)
