"""What a designer states about a pair of gears."""

from dataclasses import dataclass

from profiles.base.errors import PitchlineError, require_count, require_range
from profiles.curves.shapes import MOST_LOBES, Limacon
from profiles.curves.source import CurveSource
from profiles.gears.blends import Blend
from profiles.gears.yoke import Yoke
from profiles.motion.law import Law

TEETH = 3, 1000  # least, most


@dataclass(frozen=True, kw_only=True)
class PairSpec:
    """Lengths in mm, and the `sweep` in degrees. What is not stated is None."""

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
        for name, kind in (("curve", CurveSource), ("law", Law), ("blend", Blend), ("yoke", Yoke)):
            if not isinstance(value := getattr(self, name), kind | None):
                wanted = "Circle, Eccentric, Ellipse, Limacon, Polar or Points" if name == "curve" else kind.__name__
                raise PitchlineError(f"{name} is {value!r}. Give a {wanted}.")
        for name, (least, most) in {"teeth": TEETH, "driven_teeth": TEETH, "driven_lobes": (1, MOST_LOBES)}.items():
            if (count := getattr(self, name)) is not None:
                require_count(name, count, least, most)
                object.__setattr__(self, name, int(count))
        if self.centre_distance is not None:
            require_range("centre_distance", self.centre_distance, 0.1)
        if self.sweep is not None:
            require_range("sweep", self.sweep, 5, 345)
        for clash, message in self._clashes():
            if clash:
                raise PitchlineError(message)

    def _clashes(self) -> list[tuple[object, str]]:
        sized = self.module or self.centre_distance
        own_size = self.curve is not None and (sized or self.curve.rough_length())
        optimise = self.yoke.optimise if self.yoke else "none"
        return [
            ((self.curve is None) == (self.law is None), "give either the driver's `curve` or a law such as `motion`."),
            (self.module and self.centre_distance, "the teeth's size and `centre_distance` both scale it. Keep one."),
            (self.module and not self.teeth, "a size of teeth needs their count. Add `teeth`, or remove the size."),
            (not (sized or own_size), "nothing gives the pair a size. Add `centre_distance`, or `teeth` and `module`."),
            (self.driven_teeth and not self.teeth, "`driven_teeth` needs the driver's count too. Add `teeth`."),
            (self.driven_teeth and self.driven_lobes, "`driven_teeth` and `driven_lobes` say the same. Keep one."),
            (
                self.law and (self.driven_teeth or self.driven_lobes),
                "the law's mean speed fixes the driven gear. Remove `driven_lobes` or `driven_teeth`.",
            ),
            (self.sweep and not self.law, "a `sweep` needs a law. Give `motion` in place of `curve`, or remove it."),
            (
                self.sweep and (self.internal or self.blend or self.yoke),
                f"a pair with a `sweep` cannot {'be internal' if self.internal else 'have a `blend` or a yoke'}. "
                "Remove one.",
            ),
            (
                optimise == "limacon" and not isinstance(self.curve, Limacon),
                'optimise = "limacon" varies a limaçon. Give one as the `curve`, or use "free".',
            ),
            (optimise == "free" and self.blend, 'optimise = "free" replaces the curve. Remove the `blend`.'),
        ]
