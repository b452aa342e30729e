"""What a designer says about each shaft of a belt drive."""

from collections.abc import Sequence
from dataclasses import dataclass

from profiles.base.errors import LONGEST, PitchlineError, about_option, require_range, within
from profiles.curves.source import CurveSource
from profiles.motion.law import Law
from profiles.parts.features import Features
from profiles.pulleys.pulley import require_teeth

XY = Sequence[float]

_MIN_LIMIT = 0.01  # mm; an idler's limit that is smaller is a mistake in the units
_MIN_ROLLER = 1  # mm of diameter; likewise


@dataclass(frozen=True, kw_only=True)
class Compensate:
    """Makes a `Shaft` the idler: the pulley that is shaped so that the belt stays taut all through the cycle.

    Args:
        min_radius: The least radius of curvature of its pitch curve, in mm. It is never taken under the belt's own.
            Without either, it is a third of the idler's mean radius.
        max_change: By how many mm its distance from its axis may differ from its mean radius. By default, by as
            much as that radius. Either way, the curve keeps clear of the bore.
        region: Two opposite corners of a rectangle, [[x0, y0], [x1, y1]] in mm, to search for its best place. The
            shaft's `centre` is then optional, and decides only between places that are equally good.
    """

    min_radius: float | None = None
    max_change: float | None = None
    region: Sequence[XY] | None = None

    def __post_init__(self) -> None:
        if self.min_radius is not None:
            require_range("min_radius", self.min_radius, _MIN_LIMIT)
        if self.max_change is not None:
            require_range("max_change", self.max_change, _MIN_LIMIT)
        if self.region is not None:
            with about_option("region"):
                if not hasattr(self.region, "__len__") or len(self.region) != 2:
                    raise PitchlineError("region is no rectangle. Give two opposite corners: [[x0, y0], [x1, y1]].")
                for corner in self.region:
                    checked_xy("a corner of region", corner)


@dataclass(frozen=True, kw_only=True)
class Shaft:
    """One shaft of a belt drive, with the pulley or roller on it.

    At most one of `curve`, `law`, `compensate` and `roller` sets its shape. With none, it is a round pulley.

    Args:
        name: Names its part and its files. Each shaft of a drive needs its own.
        centre: Its axis, as (x, y) in mm. Only an idler with a `region` may leave it out.
        teeth: The number of teeth. With a belt, every pulley needs one.
        curve: The pitch curve about its axis: a shape such as `Ellipse`, or `Points`, or what `dxf_curve` returns.
        angle: The degrees by which `curve` is turned counter-clockwise, to how it stands at driver angle zero.
        law: How it should turn with the driver. Its curve is then synthesised.
        compensate: Makes it the idler, which is shaped to keep the belt taut.
        roller: Makes it a plain roller on the belt's back, of this diameter in mm.
        slide: A direction (x, y), of any length, along which it moves either way until the belt fits. Only one shaft
            of a drive may slide.
        bore: The diameter of its bore in mm, in place of the drive's.
        features: Its hub, flanges, holes and so on, in place of the drive's.
    """

    name: str
    centre: XY | None = None
    teeth: int | None = None
    curve: CurveSource | None = None
    angle: float = 0.0
    law: Law | None = None
    compensate: Compensate | None = None
    roller: float | None = None
    slide: XY | None = None
    bore: float | None = None
    features: Features | None = None

    def __post_init__(self) -> None:
        with within(part=self.name):
            self._require_one_shape()
            self._require_place()
            self._require_size()
            if self.slide is not None and checked_xy("slide", self.slide) == 0:
                raise PitchlineError(
                    "slide is [0, 0], which is no direction. Give one, such as [0, -1].", option="slide"
                )

    def _require_one_shape(self) -> None:
        kinds = {"curve": CurveSource, "law": Law, "compensate": Compensate, "roller": object}
        given = [option for option in kinds if getattr(self, option) is not None]
        if len(given) > 1:
            raise PitchlineError(f"it has both a {given[0]} and a {given[1]} entry, and each sets its shape. Keep one.")
        if given:
            option = given[0]
            value = getattr(self, option)
            if not isinstance(value, kinds[option]):
                raise PitchlineError(f"{option} is {value!r}. Give a {kinds[option].__name__}.", option=option)

    def _require_place(self) -> None:
        if self.centre is not None:
            checked_xy("centre", self.centre)
        elif not (self.compensate and self.compensate.region):
            raise PitchlineError("centre is missing. Add it, as [x, y].", option="centre")
        require_range("angle", self.angle, -360, 360)
        if self.angle and self.curve is None:
            raise PitchlineError("`angle` turns a given curve, and there is none. Remove it.", option="angle")

    def _require_size(self) -> None:
        if self.teeth is not None:
            require_teeth(self.teeth)
        if self.roller is not None:
            require_range("roller", self.roller, _MIN_ROLLER)
            if self.teeth is not None:
                raise PitchlineError("a roller has no teeth. Remove `teeth`.", option="teeth")


def checked_xy(name: str, pair: XY | None) -> complex:
    """A user's [x, y] as x + iy, refused unless it is two lengths. `name` is its option, or describes it in words."""
    option = name if name.isidentifier() else None
    if pair is None or not hasattr(pair, "__len__") or len(pair) != 2:
        raise PitchlineError(f"{name} is {pair!r}. Give two numbers, as [x, y].", option=option)
    with about_option(option):
        for value in pair:
            require_range(f"a coordinate of {name}", value, -LONGEST)
    return complex(*pair)
