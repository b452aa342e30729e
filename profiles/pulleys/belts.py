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

_PITCH_RANGE = 0.5, 100  # mm
_LEAST_TEETH_RANGE = 3, 200
_MAX_GROOVE_FORMS = 20
_MIN_SIZE = 0.01  # mm, of a belt's inset, thickness and flange height
_MAX_SIZE = 2  # pitches, of the same
_MAX_CLEARANCE = 1 / 8  # pitches; more would leave little of the pulley's teeth
_MAX_UNDERSIZE = 1 / 4  # pitches that an allowance may take off the diameter


@dataclass(frozen=True, slots=True, kw_only=True)
class Belt:
    """A timing belt with the grooves that it needs. It is also the `Toothing` of its pulleys. Lengths are in mm.

    `rim_inset` is the pitch line differential, from the cords to the pulley's rim. `diameters` holds the outside
    diameters that a standard lists for some tooth counts. `clearance` and `allowance` are the user's.
    """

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
        """The belt that the keys of a belt file, or of a catalogue entry, describe. Impossible sizes are refused."""
        require_range("pitch", entry["pitch"], *_PITCH_RANGE)
        require_count("least_teeth", entry["least_teeth"], *_LEAST_TEETH_RANGE)
        for key in ("rim_inset", "thickness", "flange_height"):
            require_range(key, entry[key], _MIN_SIZE, _MAX_SIZE * entry["pitch"])
        require_range("the number of grooves", len(grooves), 1, _MAX_GROOVE_FORMS)
        with within("tooth"):
            tooth_form = GrooveForm.dimensioned(**tooth)
        forms = []
        for number, sizes in enumerate(grooves, start=1):
            with within(f"grooves[{number}]"):
                forms.append(GrooveForm.dimensioned(**sizes))
        forms.sort(key=lambda form: form.from_teeth)
        entry["diameters"] = {int(teeth): size for teeth, size in entry.get("diameters", {}).items()}
        entry["aliases"] = tuple(entry.get("aliases", ()))
        belt = cls(tooth=tooth_form, grooves=tuple(forms), **entry)
        if belt.back <= 0:
            raise PitchlineError(
                f"thickness leaves no backing over the cords. Give more than {belt.inner_depth:g}.", option="thickness"
            )
        return belt

    @property
    def groove(self) -> str:
        """How the groove relates to its standard, in words such as "follows ISO 5294"."""
        relation = "approximates" if self.approximate else "follows"
        return f"{relation} {self.standard}"

    @property
    def least_radius(self) -> float:
        """The pitch radius of the smallest pulley that the belt may run on."""
        return self.least_teeth * self.pitch / (2 * math.pi)

    @property
    def tooth_height(self) -> float:
        """The height of the belt's own teeth."""
        return self.tooth.depth

    @property
    def inner_depth(self) -> float:
        """The distance from the cord line to the tips of the belt's teeth."""
        return self.rim_inset + self.tooth_height

    @property
    def back(self) -> float:
        """The distance from the cord line to the belt's back."""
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
        """A copy with the user's `clearance` in the grooves and `allowance` on the outside diameter, both in mm."""
        min_root_radius = min(form.root_radius for form in self.grooves)
        require_range("clearance", clearance, round(-min_root_radius / 2, 3), round(_MAX_CLEARANCE * self.pitch, 3))
        require_range("allowance", allowance, round(-_MAX_UNDERSIZE * self.pitch, 3), round(2 * self.rim_inset, 3))
        return replace(self, clearance=clearance, allowance=allowance)

    def on(self, teeth: int) -> "Belt":
        """A copy with the rim and the grooves of a pulley of that many teeth.

        It moves the rim by the allowance, so it must not be called again on its own result.
        """
        inset = self.rim_inset
        if teeth in self.diameters:
            inset = (teeth * self.pitch / math.pi - self.diameters[teeth]) / 2
        grooves = (self._form_for(teeth),) if self.one_groove else self.grooves
        return replace(self, rim_inset=inset - self.allowance / 2, grooves=grooves)

    def groove_at(self, curvature: float) -> GrooveForm:
        """The groove where the pitch curve has that `curvature` (1/mm): that of the round pulley which bends as much.

        A flat takes the groove of the largest pulleys.
        """
        local_teeth = 2 * math.pi / (self.pitch * curvature) if curvature > 0 else math.inf
        rim_curvature = curvature / (1 - self.rim_inset * curvature)
        return self._form_for(local_teeth).on_rim(rim_curvature, self.clearance)

    def _form_for(self, teeth: float) -> GrooveForm:
        fitting = [form for form in self.grooves if form.from_teeth <= teeth + 0.5]
        return fitting[-1] if fitting else self.grooves[0]


@cache
def belts() -> tuple[Belt, ...]:
    """Every belt of the catalogue."""
    entries = tomllib.loads(files(__package__).joinpath("belts.toml").read_text(encoding="utf-8"))["belt"]
    return tuple(Belt.dimensioned(**entry) for entry in entries)


def find_belt(name: str) -> Belt:
    """The catalogue's belt of that name, in any of its usual spellings. An unknown name is refused."""
    return look_up("belt", name, belts())
