"""Belts, from the catalogue or a user's dimensions. docs/belts.md explains each."""

import math
import tomllib
from dataclasses import dataclass, field, replace
from functools import cache
from importlib.resources import files
from typing import Any, ClassVar

from profiles.base.errors import PitchlineError, require_count, require_range, within
from profiles.base.lookup import look_up
from profiles.parts.dimensions import Dimension, lengths, outline_dimensions
from profiles.parts.part import PartGeometry
from profiles.parts.toothing import BendLimit, Rim
from profiles.pulleys.groove_form import GrooveForm


@dataclass(frozen=True, slots=True, kw_only=True)
class Belt:
    """`clearance` and `allowance` are the user's, and `on` gives the sizes for one pulley, once."""

    counts_gaps: ClassVar[bool] = True

    name: str
    pitch: float
    rim_inset: float
    least_teeth: int
    thickness: float
    flange_height: float
    tooth: GrooveForm
    grooves: tuple[GrooveForm, ...]
    standard: str = "your own dimensions"
    approximate: bool = False
    confidence: str = "as you gave them"
    aliases: tuple[str, ...] = ()
    one_groove: bool = False
    diameters: dict[int, float] = field(default_factory=dict)
    advised_clearance: float = 0.0
    clearance: float = 0.0
    allowance: float = 0.0

    @classmethod
    def dimensioned(cls, *, grooves: list[dict[str, Any]], tooth: dict[str, Any], **entry: Any) -> "Belt":
        """From the keys of a belt file."""
        require_range("pitch", entry["pitch"], 0.5, 100)
        require_count("least_teeth", entry["least_teeth"], 3, 200)
        for key in ("rim_inset", "thickness", "flange_height"):
            require_range(key, entry[key], 0.01, 2 * entry["pitch"])
        require_range("the number of grooves", len(grooves), 1, 20)
        forms = []
        for place, sizes in [("tooth", tooth), *((f"grooves[{k + 1}]", sizes) for k, sizes in enumerate(grooves))]:
            with within(place):
                forms.append(GrooveForm.dimensioned(**sizes))
        entry["diameters"] = {int(teeth): size for teeth, size in entry.get("diameters", {}).items()}
        entry["aliases"] = tuple(entry.get("aliases", ()))
        belt = cls(tooth=forms[0], grooves=tuple(sorted(forms[1:], key=lambda form: form.from_teeth)), **entry)
        if belt.back <= 0:
            raise PitchlineError(f"thickness leaves no backing over the cords. Give more than {belt.inner_depth:g}.")
        return belt

    @property
    def groove(self) -> str:
        return f"{'approximates' if self.approximate else 'follows'} {self.standard}"

    @property
    def least_radius(self) -> float:
        return self.least_teeth * self.pitch / (2 * math.pi)

    @property
    def tooth_height(self) -> float:
        return self.tooth.depth

    @property
    def inner_depth(self) -> float:
        """From the cord line to the tips of the belt's teeth."""
        return self.rim_inset + self.tooth_height

    @property
    def back(self) -> float:
        """From the cord line to the belt's back."""
        return self.thickness - self.inner_depth

    @property
    def belt_name(self) -> str:
        """The belt whose pulley standard applies, which is this one."""
        return self.name

    @property
    def basis(self) -> str:
        """Sentences that say what the sizes of the groove rest on."""
        return f"The groove {self.groove} ({self.confidence}). Cut a test piece first."

    @property
    def bend_limit(self) -> BendLimit:
        """The curvature of the smallest round pulley that the belt may run on."""
        curvature = 2 * math.pi / (self.least_teeth * self.pitch)
        return BendLimit(curvature, f"the belt's limit: a {self.least_teeth}-tooth pulley")

    def rim(self, teeth: int) -> Rim:
        """What the belt asks of a pulley's body. A roller, which has no teeth, bears on the belt's back."""
        inset = self.rim_inset if teeth else self.back
        return Rim(tips=-inset, flange_height=self.flange_height, hub_inset=None)

    def dimensions(self, part: PartGeometry) -> list[Dimension]:
        """The table of a pulley's teeth, with the groove of its tightest bend. A roller lists only the belt."""
        lines = [Dimension("Belt", self.name), lengths("Pitch", self.pitch)]
        if not part.teeth:
            return lines
        form = self.groove_at(1 / part.pitch_curve.min_radius)
        lines += outline_dimensions(part)
        lines.append(lengths("Groove depth", form.depth))
        lines.append(lengths("Root, tip radius", form.root_radius, form.tip_radius))
        if self.clearance:
            lines.append(lengths("Groove clearance", self.clearance))
        if self.allowance:
            lines.append(lengths("Diameter allowance", self.allowance))
        return lines

    def with_fit(self, clearance: float, allowance: float) -> "Belt":
        least_root = min(form.root_radius for form in self.grooves)
        require_range("clearance", clearance, round(-least_root / 2, 3), round(self.pitch / 8, 3))
        require_range("allowance", allowance, round(-self.pitch / 4, 3), round(2 * self.rim_inset, 3))
        return replace(self, clearance=clearance, allowance=allowance)

    def on(self, teeth: int) -> "Belt":
        """With the rim and grooves of a pulley of that many teeth."""
        inset = (
            (teeth * self.pitch / math.pi - self.diameters[teeth]) / 2 if teeth in self.diameters else self.rim_inset
        )
        grooves = (self._form_for(teeth),) if self.one_groove else self.grooves
        return replace(self, rim_inset=inset - self.allowance / 2, grooves=grooves)

    def groove_at(self, curvature: float) -> GrooveForm:
        """The form for the round pulley that bends the belt as much: a flat takes the last."""
        form = self._form_for(2 * math.pi / (self.pitch * curvature) if curvature > 0 else math.inf)
        return form.on_rim(curvature / (1 - self.rim_inset * curvature), self.clearance)

    def _form_for(self, teeth: float) -> GrooveForm:
        fitting = [form for form in self.grooves if form.from_teeth <= teeth + 0.5]
        return fitting[-1] if fitting else self.grooves[0]


@cache
def belts() -> tuple[Belt, ...]:
    entries = tomllib.loads(files(__package__).joinpath("belts.toml").read_text(encoding="utf-8"))["belt"]
    return tuple(Belt.dimensioned(**entry) for entry in entries)


def find_belt(name: str) -> Belt:
    return look_up("belt", name, belts())
