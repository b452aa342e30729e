"""What a designer states about a pair of gears."""

from dataclasses import dataclass

from profiles.base.errors import PitchlineError, require_count, require_range
from profiles.curves.shapes import MOST_LOBES, Limacon
from profiles.curves.source import CurveSource
from profiles.gears.blends import Blend
from profiles.gears.yoke import Yoke
from profiles.motion.law import Law

TEETH = 3, 1000  # the range of a gear's tooth count

_MIN_CENTRE_DISTANCE = 0.1  # mm
_SWEEP_RANGE = 5, 345  # degrees; the rest of the turn closes the driver's curve


@dataclass(frozen=True, kw_only=True)
class PairSpec:
    """What is stated about a pair, with lengths in mm and the `sweep` in degrees. What is not stated is None.

    Values that contradict each other, or that leave the pair without a shape or a size, are refused.
    """

    curve: CurveSource | None
    law: Law | None
    teeth: int | None
    module: float | None
    centre_distance: float | None
    driven_lobes: int | None
    driven_teeth: int | None
    internal: bool
    sweep: float | None
    blend: Blend | None
    yoke: Yoke | None

    def __post_init__(self) -> None:
        self._require_types()
        self._require_ranges()
        if (self.curve is None) == (self.law is None):
            raise PitchlineError("give either the driver's `curve` or a law such as `motion`.")
        self._require_one_size()
        self._require_one_mate()
        if self.sweep:
            self._require_plain_sector()
        if self.yoke:
            self._require_optimisable(self.yoke)

    def _require_types(self) -> None:
        for name, kind, wanted in (
            ("curve", CurveSource, "Circle, Eccentric, Ellipse, Limacon, Polar or Points"),
            ("law", Law, "Law"),
            ("blend", Blend, "Blend"),
            ("yoke", Yoke, "Yoke"),
        ):
            value = getattr(self, name)
            if value is not None and not isinstance(value, kind):
                raise PitchlineError(f"{name} is {value!r}. Give a {wanted}.", option=name)

    def _require_ranges(self) -> None:
        for name, limits in (("teeth", TEETH), ("driven_teeth", TEETH), ("driven_lobes", (1, MOST_LOBES))):
            count = getattr(self, name)
            if count is not None:
                require_count(name, count, *limits)
                object.__setattr__(self, name, int(count))
        if self.centre_distance is not None:
            require_range("centre_distance", self.centre_distance, _MIN_CENTRE_DISTANCE)
        if self.sweep is not None:
            require_range("sweep", self.sweep, *_SWEEP_RANGE)

    def _require_one_size(self) -> None:
        if self.module and self.centre_distance:
            raise PitchlineError("the teeth's size and `centre_distance` both scale it. Keep one.")
        if self.module and not self.teeth:
            raise PitchlineError("a size of teeth needs their count. Add `teeth`, or remove the size.", option="teeth")
        if self.module or self.centre_distance:
            return
        if self.curve is None or not self.curve.rough_length():
            raise PitchlineError("nothing gives the pair a size. Add `centre_distance`, or `teeth` and `module`.")

    def _require_one_mate(self) -> None:
        if self.driven_teeth and not self.teeth:
            raise PitchlineError("`driven_teeth` needs the driver's count too. Add `teeth`.", option="teeth")
        if self.driven_teeth and self.driven_lobes:
            raise PitchlineError("`driven_teeth` and `driven_lobes` say the same. Keep one.")
        if self.law and (self.driven_teeth or self.driven_lobes):
            raise PitchlineError(
                "the law's mean speed fixes the driven gear. Remove `driven_lobes` or `driven_teeth`.",
                option="driven_teeth" if self.driven_teeth else "driven_lobes",
            )

    def _require_plain_sector(self) -> None:
        if not self.law:
            raise PitchlineError(
                "a `sweep` needs a law. Give `motion` in place of `curve`, or remove it.", option="sweep"
            )
        if self.internal:
            raise PitchlineError("a pair with a `sweep` cannot be internal. Remove one.")
        if self.blend or self.yoke:
            raise PitchlineError("a pair with a `sweep` cannot have a `blend` or a yoke. Remove one.")

    def _require_optimisable(self, yoke: Yoke) -> None:
        if yoke.optimise == "limacon" and not isinstance(self.curve, Limacon):
            raise PitchlineError(
                'optimise = "limacon" varies a limaçon. Give one as the `curve`, or use "free".', option="optimise"
            )
        if yoke.optimise == "free" and self.blend:
            raise PitchlineError('optimise = "free" replaces the curve. Remove the `blend`.', option="blend")
