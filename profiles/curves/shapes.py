"""Pitch curves with a name or a formula. Each starts on the +x axis."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

import numpy as np

from profiles.curves.formula import Formula
from profiles.curves.pitch_curve import PitchCurve
from profiles.curves.source import SizedCurve
from profiles.curves.tracing import ACCURACY, trace
from profiles.errors import PitchlineError, require_choice, require_range
from profiles.plane import FARTHEST, Floats, Vectors, edges

_TURN = 2 * np.pi


@dataclass(frozen=True, kw_only=True)
class Circle:
    """A circle about the axis. Without a `radius`, the teeth fix the size."""

    radius: float | None = None

    def __post_init__(self) -> None:
        if self.radius is not None:
            require_range("radius", self.radius, 0.01)

    def sized(self, length: float, rim_inset: float) -> SizedCurve:
        return Eccentric(radius=self.radius, offset=0).sized(length, rim_inset)

    def rough_length(self) -> float | None:
        return self.radius and _TURN * self.radius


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
        radius = self.radius or length / _TURN
        if abs(self.offset) >= radius:
            raise PitchlineError(
                f"an offset of {self.offset:g} mm puts the axis outside the circle. "
                f"Keep it well under the radius, {radius:.3f} mm."
            )
        return _sized(lambda angle: self.offset + radius * np.exp(1j * angle), length, self.radius is not None)

    def rough_length(self) -> float | None:
        return self.radius and _TURN * self.radius


@dataclass(frozen=True, kw_only=True)
class Ellipse:
    """An ellipse with its major axis on x; `aspect` is minor over major. The teeth fix the size.

    It turns about its centre, or about the focus on the +x side.
    """

    aspect: float
    pivot: Literal["centre", "focus"] = "centre"

    def __post_init__(self) -> None:
        require_range("aspect", self.aspect, 0.05, 1)
        require_choice("pivot", self.pivot, ("centre", "focus"))

    def sized(self, length: float, rim_inset: float) -> SizedCurve:
        pivot = np.sqrt(1 - self.aspect**2) if self.pivot == "focus" else 0.0
        return _sized(lambda angle: np.cos(angle) - pivot + 1j * self.aspect * np.sin(angle), length, False)

    def rough_length(self) -> None:
        return None


@dataclass(frozen=True, kw_only=True)
class Polar:
    """The radius `r` in mm as a formula of `theta`, over the first of `lobes` equal lobes."""

    r: str
    lobes: int = 1

    def __post_init__(self) -> None:
        require_range("lobes", self.lobes, 1, 100)
        if self.lobes % 1:
            raise PitchlineError(f"lobes is {self.lobes}. Give a whole number.")
        Formula(self.r, "theta")

    def sized(self, length: float, rim_inset: float) -> SizedCurve:
        formula, lobe = Formula(self.r, "theta"), _TURN / self.lobes
        theta = np.linspace(0, lobe, 3601)
        radius = formula(theta)
        unusable = (radius < 1 / FARTHEST) | (radius > FARTHEST)
        if unusable.any():
            raise PitchlineError(
                f"r is {radius[unusable][0]:.4g} at theta = {np.degrees(theta[unusable][0]):.1f}°. "
                f"Keep it above zero and under {FARTHEST:g} all the way round."
            )
        if abs(radius[-1] - radius[0]) > 1e-8 * radius[0]:
            raise PitchlineError(
                f"the curve does not close: r is {radius[0]:.9g} at theta = 0 but {radius[-1]:.9g} at "
                f"{np.degrees(lobe):.1f}°. Make them equal, or change `lobes`."
            )
        return _sized(lambda angle: formula(angle % lobe) * np.exp(1j * angle), length, True, int(self.lobes))

    def rough_length(self) -> float:
        return self.sized(100, 0).drawn.length


def _sized(shape: Callable[[Floats], Vectors], length: float, size_given: bool, lobes: int = 1) -> SizedCurve:
    # An odd step, so that no periodic ripple of a formula hides between the samples.
    rough_length = np.abs(edges(shape(np.linspace(0, _TURN, 1009, endpoint=False)))).sum()
    drawn = trace(shape, np.linspace(0, _TURN, 4 * lobes + 1), ACCURACY * rough_length / length)
    scale = length / drawn.length
    curve = PitchCurve(drawn.scaled(scale))
    return SizedCurve(curve, drawn, scale, drawn.length) if size_given else SizedCurve(curve, curve.spline)
