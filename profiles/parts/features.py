"""What a designer asks of a part's body."""

from dataclasses import dataclass, field
from typing import Literal

from profiles.base.errors import PitchlineError, require_choice, require_count, require_range

# Coarse metric threads: each size's pitch. The hole is drilled at the size less the pitch.
THREADS = {"M2": 0.4, "M2.5": 0.45, "M3": 0.5, "M4": 0.7, "M5": 0.8, "M6": 1.0, "M8": 1.25, "M10": 1.5, "M12": 1.75}

_SIZES = "flat", "hub_diameter", "hub_length", "bolt_circle", "bolt_hole", "lightening_diameter", "flange_height"


@dataclass(frozen=True, kw_only=True)
class Features:
    """Lengths in mm, angles in degrees, `density` in g/cm³. docs/bodies.md explains each; None picks a usual size."""

    bore_shape: Literal["round", "d", "hex"] = "round"
    flat: float | None = None
    keyway: bool = False
    key_angle: float | None = None
    hub_diameter: float | None = None
    hub_length: float | None = None
    set_screws: int = 0
    screw: str | None = None
    bolts: int = 0
    bolt_circle: float | None = None
    bolt_hole: float | None = None
    lightening: int = 0
    lightening_diameter: float | None = None
    flanges: bool | Literal["fused", "separate"] = False
    flange_height: float | None = None
    flange_thickness: float | None = None
    balance: bool = False
    material: str = "aluminium"
    density: float | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "bore_shape", str(self.bore_shape).lower())
        require_choice("bore_shape", self.bore_shape, ("round", "d", "hex"))
        if not isinstance(self.flanges, bool):
            require_choice("kind of flanges", self.flanges, ("fused", "separate"))
        if self.screw is not None:
            object.__setattr__(self, "screw", str(self.screw).upper())
            require_choice("screw", self.screw, THREADS)
        for name in (*_SIZES, "flange_thickness", "density"):
            if getattr(self, name) is not None:
                require_range(name, getattr(self, name), 0.1)
        if self.key_angle is not None:
            require_range("key_angle", self.key_angle, -360, 360)
        for name, most in (("set_screws", 4), ("bolts", 64), ("lightening", 36)):
            require_count(name, getattr(self, name), 0, most)
        turned = self.keyway or self.set_screws or self.bore_shape != "round"
        for name, needed, what in (
            ("flat", self.bore_shape == "d", 'bore_shape = "d"'),
            ("keyway", self.bore_shape == "round", "a round bore"),
            ("key_angle", turned, "a keyway, a shaped bore or set screws"),
            ("hub_length", self.hub_diameter, "a `hub_diameter`"),
            ("set_screws", self.hub_diameter, "a `hub_diameter`, or the screws would pass through the teeth"),
            ("screw", self.set_screws, "a number of `set_screws`"),
            ("bolts", self.bolt_circle and self.bolt_hole, "the diameters `bolt_circle` and `bolt_hole`"),
            ("bolt_circle", self.bolts, "a number of `bolts`"),
            ("bolt_hole", self.bolts, "a number of `bolts`"),
            ("lightening_diameter", self.lightening, "a number of `lightening` holes"),
            ("flange_height", self.flanges, "`flanges`"),
            ("flange_thickness", self.flanges, "`flanges`"),
        ):
            if getattr(self, name) != getattr(Features, name) and not needed:
                raise PitchlineError(f"`{name}` needs {what}. Add that, or remove it.")

    @property
    def key_direction(self) -> float:
        """In degrees: where the keyway, the flat and the first set screw point."""
        return 90.0 if self.key_angle is None else self.key_angle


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
        require_range("width", self.width, 0.01, 1000)
        require_range("bore", self.bore, 0)
        if self.bore:
            require_range("bore", self.bore, 0.01)
        require_range("rim", self.rim, 0, 100_000)
        if not isinstance(self.features, Features):
            raise PitchlineError(f"features is {self.features!r}. Give a Features.")
        for name in ("bore_shape", "keyway", "set_screws"):
            if not self.bore and getattr(self.features, name) != getattr(Features, name):
                raise PitchlineError(f"`{name}` needs a `bore`. Add one, or remove it.")
