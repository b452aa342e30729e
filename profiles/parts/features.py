"""What a designer asks of a part's body."""

from dataclasses import dataclass, field
from typing import Any, Literal

from profiles.base.errors import LONGEST, PitchlineError, require_range
from profiles.base.options import FlagForm, declares_options, option, require_options

# Coarse metric threads: each size's pitch. The hole is drilled at the size less the pitch.
THREADS = {"M2": 0.4, "M2.5": 0.45, "M3": 0.5, "M4": 0.7, "M5": 0.8, "M6": 1.0, "M8": 1.25, "M10": 1.5, "M12": 1.75}

_USUAL_KEY_ANGLE = 90.0  # degrees: up, as a keyway is drawn
# In mm. Beyond these a size is a typing error, or in the wrong unit.
_SMALLEST_FEATURE = 0.1
_SMALLEST_BORE = 0.01
_WIDTHS = 0.01, 1000
_LARGEST_RIM = 100_000


def _size_option(meaning: str, usual: str = "") -> Any:
    return option(meaning, default=None, unit="mm", within=(_SMALLEST_FEATURE, LONGEST), usual=usual)


@declares_options
class Features:
    """The bore's form, hub, holes, flanges and material of a part.

    Lengths are in mm and angles in degrees. None picks a usual size. docs/bodies.md shows how they go together.
    """

    bore_shape: Literal["round", "d", "hex"] = option("The shape of the bore.", default="round", any_case=True)
    flat: float | None = _size_option("The size of a D-shaped bore over its flat.", usual="0.9 × bore")
    keyway: bool = option("Cut a keyway to DIN 6885-1, sized from the bore.", default=False)
    key_angle: float | None = option(
        "The direction of the keyway, the flat and the first set screw.",
        default=None,
        unit="°",
        within=(-360, 360),
        usual=f"{_USUAL_KEY_ANGLE:g}",
    )
    hub_diameter: float | None = _size_option("The diameter of a hub under the teeth.", usual="none")
    hub_length: float | None = _size_option("The length of the hub.", usual="by its size")
    set_screws: int = option("The number of set screws in the hub.", default=0, within=(0, 4))
    screw: str | None = option(
        "The thread of the set screws.", default=None, choices=THREADS, any_case=True, usual="by the bore"
    )
    bolts: int = option("The number of bolt holes.", default=0, within=(0, 64))
    bolt_circle: float | None = _size_option("The diameter of the circle that the bolt holes lie on.")
    bolt_hole: float | None = _size_option("The diameter of each bolt hole.")
    lightening: int = option("The number of lightening holes.", default=0, within=(0, 36))
    lightening_diameter: float | None = _size_option("The diameter of each lightening hole.", usual="as large as fits")
    flanges: bool | Literal["fused", "separate"] = option(
        "Add two flanges, which are in one piece with the part unless they are separate.",
        default=False,
        flag=FlagForm(choice_flags={"separate": "Add two flat flanges, in files of their own."}),
    )
    flange_height: float | None = _size_option("How far the flanges stand above the teeth.", usual="the belt's minimum")
    flange_thickness: float | None = _size_option("The thickness of each flange.", usual="by its height")
    balance: bool = option("Add holes that bring the centre of mass onto the axis.", default=False)
    material: str = option(
        "The material of the part, which sets its mass and inertia.", default="aluminium", catalogue="materials"
    )
    density: float | None = option(
        "The density of the part, in place of its material's.", default=None, unit="g/cm³", within=(0.1, LONGEST)
    )

    def __post_init__(self) -> None:
        require_options(self)
        has_direction = self.keyway or self.set_screws or self.bore_shape != "round"
        # Each option, whether what it needs is there, and what that is.
        needs = (
            ("flat", self.bore_shape == "d", 'bore_shape = "d"'),
            ("keyway", self.bore_shape == "round", "a round bore"),
            ("key_angle", has_direction, "a keyway, a shaped bore or set screws"),
            ("hub_length", self.hub_diameter, "a `hub_diameter`"),
            ("set_screws", self.hub_diameter, "a `hub_diameter`, or the screws would pass through the teeth"),
            ("screw", self.set_screws, "a number of `set_screws`"),
            ("bolts", self.bolt_circle and self.bolt_hole, "the diameters `bolt_circle` and `bolt_hole`"),
            ("bolt_circle", self.bolts, "a number of `bolts`"),
            ("bolt_hole", self.bolts, "a number of `bolts`"),
            ("lightening_diameter", self.lightening, "a number of `lightening` holes"),
            ("flange_height", self.flanges, "`flanges`"),
            ("flange_thickness", self.flanges, "`flanges`"),
        )
        for name, is_met, need in needs:
            if _is_given(self, name) and not is_met:
                raise PitchlineError(f"`{name}` needs {need}. Add that, or remove it.", option=name)

    @property
    def key_direction(self) -> float:
        """The angle in degrees at which the keyway, the flat and the first set screw point."""
        return _USUAL_KEY_ANGLE if self.key_angle is None else self.key_angle


@dataclass(frozen=True, slots=True)
class Body:
    """A plate `width` thick, with a `bore` on its axis: a diameter, a hexagon's size across flats, or 0 for none.

    With a `rim` (a diameter) it is a ring, and its teeth are inside.
    """

    width: float
    bore: float = 0.0
    rim: float = 0.0
    features: Features = field(default_factory=Features)

    def __post_init__(self) -> None:
        require_range("width", self.width, *_WIDTHS)
        require_range("bore", self.bore, 0)
        if self.bore:
            require_range("bore", self.bore, _SMALLEST_BORE)
        require_range("rim", self.rim, 0, _LARGEST_RIM)
        if not isinstance(self.features, Features):
            raise PitchlineError(f"features is {self.features!r}. Give a Features.", option="features")
        for name in ("bore_shape", "keyway", "set_screws"):
            if not self.bore and _is_given(self.features, name):
                raise PitchlineError(f"`{name}` needs a `bore`. Add one, or remove it.", option=name)


def _is_given(features: Features, name: str) -> bool:
    """Whether that option differs from its default."""
    return getattr(features, name) != getattr(Features, name)
