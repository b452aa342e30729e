"""Pitch curves with a name or a formula. Each starts on the +x axis."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from profiles.base.errors import PitchlineError, require_choice, require_count, require_range
from profiles.curves.arc_curve import ArcCurve
from profiles.curves.formula import Formula
from profiles.curves.lobed import TURN, Lobed, about_axis
from profiles.curves.pitch_curve import PitchCurve
from profiles.curves.source import SizedCurve
from profiles.curves.tracing import ACCURACY, trace
from profiles.geometry.contour import Contour
from profiles.geometry.plane import FARTHEST, Floats, Vectors, edges

MOST_LOBES = 100


@dataclass(frozen=True, kw_only=True)
class Circle:
    """A circle about the axis. Without a `radius`, the teeth fix the size."""

    radius: float | None = None

    def __post_init__(self) -> None:
        if self.radius is not None:
            require_range("radius", self.radius, 0.01)

    def sized(self, length: float, rim_inset: float) -> SizedCurve:
        return Eccentric(radius=self.radius, offset=0).sized(length, rim_inset)

    def polar(self, length: float) -> Lobed:
        return Eccentric(radius=self.radius, offset=0).polar(length)

    def rough_length(self) -> float | None:
        return self.radius and TURN * self.radius


@dataclass(frozen=True, kw_only=True)
class Eccentric:
    """A circle with its centre at (`offset`, 0). Without a `radius`, the teeth fix it and the offset stays as given."""

    offset: float
    radius: float | None = None

    def __post_init__(self) -> None:
        require_range("offset", self.offset, -10_000)
        if self.radius is not None:
            require_range("radius", self.radius, 0.01)

    def sized(self, length: float, rim_inset: float) -> SizedCurve:
        radius = self._radius(length)
        return _sized(lambda angle: self.offset + radius * np.exp(1j * angle), length, self.radius is not None)

    def polar(self, length: float) -> Lobed:
        radius, offset = self._radius(length), self.offset
        return Lobed(lambda theta: offset * np.cos(theta) + np.sqrt(radius**2 - (offset * np.sin(theta)) ** 2))

    def rough_length(self) -> float | None:
        return self.radius and TURN * self.radius

    def _radius(self, length: float) -> float:
        radius = self.radius or length / TURN
        if abs(self.offset) >= radius:
            raise PitchlineError(
                f"an offset of {self.offset:g} mm puts the axis outside the circle. "
                f"Keep it well under the radius, {radius:.3f} mm."
            )
        return radius


@dataclass(frozen=True, kw_only=True)
class Ellipse:
    """An ellipse with its major axis on x; `aspect` is minor over major. The teeth fix the size.

    It turns about its centre, or about the focus on the +x side. With an `order`, its polar angles are divided
    so that it has that many lobes.
    """

    aspect: float
    pivot: Literal["centre", "focus"] = "centre"
    order: int | None = None

    def __post_init__(self) -> None:
        require_range("aspect", self.aspect, 0.05, 1)
        require_choice("pivot", self.pivot, ("centre", "focus"))
        if self.order is not None:
            require_count("order", self.order, 1, MOST_LOBES)

    def sized(self, length: float, rim_inset: float) -> SizedCurve:
        if self.order is not None:
            return _sized_polar(self.polar(length), length, False)
        pivot = np.sqrt(1 - self.aspect**2) if self.pivot == "focus" else 0.0
        return _sized(lambda angle: np.cos(angle) - pivot + 1j * self.aspect * np.sin(angle), length, False)

    def polar(self, length: float) -> Lobed:
        size, aspect, eccentricity = length / TURN, self.aspect, np.sqrt(1 - self.aspect**2)
        lobes = int(self.order or (1 if self.pivot == "focus" else 2))
        if self.pivot == "focus":
            return Lobed(lambda theta: size * aspect**2 / (1 + eccentricity * np.cos(lobes * theta)), lobes)
        return Lobed(lambda theta: size * aspect / np.sqrt(1 - (eccentricity * np.cos(lobes * theta / 2)) ** 2), lobes)

    def rough_length(self) -> None:
        return None


@dataclass(frozen=True, kw_only=True)
class Limacon:
    """The radius `l` + `b`·cos θ, with `order` lobes. It falls `modification` times as fast, and rises in the rest."""

    b: float
    l: float  # noqa: E741 (the name in the literature)
    order: int = 1
    modification: float = 1.0

    def __post_init__(self) -> None:
        require_range("l", self.l, 0.01)
        require_range("b", self.b, 0)
        require_count("order", self.order, 1, MOST_LOBES)
        require_range("modification", self.modification, 0.55, 5)
        if self.b >= self.l:
            raise PitchlineError(
                f"with b = {self.b:g} the curve does not enclose its axis. Keep b under l, {self.l:g}; "
                f"it is convex up to about {self.l / (1 + self.order**2):.3g}."
            )

    def sized(self, length: float, rim_inset: float) -> SizedCurve:
        return _sized_polar(self.polar(length), length, True)

    def polar(self, length: float) -> Lobed:
        lowest, period = np.pi / (self.order * self.modification), TURN / self.order

        def radius(theta: Floats) -> Floats:
            return self.l + self.b * np.cos(np.interp(theta, [0, lowest, period], [0, np.pi, TURN]))

        return Lobed(radius, int(self.order), (0, lowest))

    def rough_length(self) -> float:
        return _rough_length(self.polar(0).point)


@dataclass(frozen=True, kw_only=True)
class RoundedPolygon:
    """Straight `sides` between arcs, with a corner on +x. `corner` is their radius over perimeter / 2π.

    Two sides make an obround. The teeth fix the size.
    """

    sides: int
    corner: float

    def __post_init__(self) -> None:
        require_count("sides", self.sides, 2, 24)
        require_range("corner", self.corner, 0.05, 0.999)

    def sized(self, length: float, rim_inset: float) -> SizedCurve:
        curve = ArcCurve(self._contour(length)).sized(length, 0).curve
        return SizedCurve(curve, curve.spline)

    def polar(self, length: float) -> Lobed:
        return replace(about_axis(self.sized(length, 0).unscaled), lobes=int(self.sides))

    def rough_length(self) -> None:
        return None

    def _contour(self, length: float) -> Contour:
        half, radius = np.pi / self.sides, self.corner * length / TURN
        centre = (1 - self.corner) * length / self.sides / (2 * np.sin(half))
        ends = (centre + radius * np.exp(1j * half * np.array([-1, 1]))) * np.exp(2j * half * np.arange(self.sides))[
            :, None
        ]
        return Contour.through(ends.ravel(), [np.tan(half / 2), 0] * int(self.sides))


@dataclass(frozen=True, kw_only=True)
class Polar:
    """The radius `r` in mm as a formula of `theta`, over the first of `lobes` equal lobes."""

    r: str
    lobes: int = 1

    def __post_init__(self) -> None:
        require_count("lobes", self.lobes, 1, MOST_LOBES)
        Formula(self.r, "theta")

    def sized(self, length: float, rim_inset: float) -> SizedCurve:
        return _sized_polar(self.polar(length), length, True)

    def polar(self, length: float) -> Lobed:
        formula, lobe = Formula(self.r, "theta"), TURN / self.lobes
        theta = np.linspace(0, lobe, 3601)
        radius = formula(theta)
        unusable = (radius < 1 / FARTHEST) | (radius > FARTHEST)
        if unusable.any():
            lift = f": to enclose its axis, add more than {-radius.min():z.4g}" if radius.min() <= 0 else ""
            raise PitchlineError(
                f"r is {radius[unusable][0]:.4g} at theta = {np.degrees(theta[unusable][0]):.1f}°. "
                f"Keep it above zero and under {FARTHEST:g} all the way round{lift}."
            )
        if abs(radius[-1] - radius[0]) > 1e-8 * radius[0]:
            raise PitchlineError(
                f"the curve does not close: r is {radius[0]:.9g} at theta = 0 but {radius[-1]:.9g} at "
                f"{np.degrees(lobe):.1f}°. Make them equal, or change `lobes`."
            )
        return Lobed(formula, int(self.lobes))

    def rough_length(self) -> float:
        return _rough_length(self.polar(0).point)


def _rough_length(shape: Callable[[Floats], Vectors]) -> float:
    # An odd step, so that no periodic ripple of a formula hides between the samples.
    return float(np.abs(edges(shape(np.linspace(0, TURN, 4099, endpoint=False)))).sum())


def _sized_polar(radius: Lobed, length: float, size_given: bool) -> SizedCurve:
    return _sized(radius.point, length, size_given, radius.lobes)


def _sized(shape: Callable[[Floats], Vectors], length: float, size_given: bool, lobes: int = 1) -> SizedCurve:
    drawn = trace(shape, np.linspace(0, TURN, 4 * lobes + 1), ACCURACY * _rough_length(shape) / length)
    scale = length / drawn.length
    curve = PitchCurve(drawn.scaled(scale))
    return SizedCurve(curve, drawn, scale, drawn.length) if size_given else SizedCurve(curve, curve.spline)
