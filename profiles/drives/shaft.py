"""What a designer says about each shaft of a belt drive."""

from collections.abc import Sequence
from dataclasses import dataclass

from profiles.base.errors import LONGEST, PitchlineError, require_range
from profiles.curves.source import CurveSource
from profiles.motion.law import Law
from profiles.parts.features import Features
from profiles.pulleys.pulley import require_teeth

Pair = Sequence[float]


@dataclass(frozen=True, kw_only=True)
class Compensate:
    """An idler shaped to keep the belt taut.

    Its radius of curvature is at least `min_radius`, and its distance from its axis stays within `max_change` of its
    mean radius. With a `region`, two opposite corners of a rectangle, its position is searched too.
    """

    min_radius: float | None = None
    max_change: float | None = None
    region: Sequence[Pair] | None = None

    def __post_init__(self) -> None:
        for name in ("min_radius", "max_change"):
            if getattr(self, name) is not None:
                require_range(name, getattr(self, name), 0.01)
        if self.region is not None:
            if not hasattr(self.region, "__len__") or len(self.region) != 2:
                raise PitchlineError("region is no rectangle. Give two opposite corners: [[x0, y0], [x1, y1]].")
            for corner in self.region:
                position("a corner of region", corner)


@dataclass(frozen=True, kw_only=True)
class Shaft:
    """A pulley on a `curve` (round by default), one that follows a `law`, an idler, or a `roller` on the belt's back.

    `angle` turns the curve, in degrees, to how it stands at driver angle zero. `roller` is a diameter. `slide` is the
    direction along which the shaft may move to fit the belt. Its own `bore` and `features` replace the drive's.
    """

    name: str
    centre: Pair | None = None
    teeth: int | None = None
    curve: CurveSource | None = None
    angle: float = 0.0
    law: Law | None = None
    compensate: Compensate | None = None
    roller: float | None = None
    slide: Pair | None = None
    bore: float | None = None
    features: Features | None = None

    def __post_init__(self) -> None:
        kinds = {"curve": CurveSource, "law": Law, "compensate": Compensate, "roller": object}
        given = [key for key in kinds if getattr(self, key) is not None]
        if len(given) > 1:
            raise PitchlineError(f"it has both a {given[0]} and a {given[1]} entry, and each sets its shape. Keep one.")
        if given and not isinstance(getattr(self, given[0]), kinds[given[0]]):
            raise PitchlineError(f"{given[0]} is {getattr(self, given[0])!r}. Give a {kinds[given[0]].__name__}.")
        if self.centre is not None:
            position("centre", self.centre)
        elif not (self.compensate and self.compensate.region):
            raise PitchlineError("centre is missing. Add it, as [x, y].")
        require_range("angle", self.angle, -360, 360)
        if self.angle and self.curve is None:
            raise PitchlineError("`angle` turns a given curve, and there is none. Remove it.")
        if self.teeth is not None:
            require_teeth(self.teeth)
        if self.roller is not None:
            require_range("roller", self.roller, 1)
            if self.teeth is not None:
                raise PitchlineError("a roller has no teeth. Remove `teeth`.")
        if self.slide is not None and not position("slide", self.slide):
            raise PitchlineError("slide is [0, 0], which is no direction. Give one, such as [0, -1].")


def position(name: str, pair: Pair | None) -> complex:
    if pair is None or not hasattr(pair, "__len__") or len(pair) != 2:
        raise PitchlineError(f"{name} is {pair!r}. Give two numbers, as [x, y].")
    for value in pair:
        require_range(f"a coordinate of {name}", value, -LONGEST)
    return complex(*pair)
