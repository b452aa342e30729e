"""Pitch curves with a name or a formula.

Each is a `CurveSource` that starts on the +x axis, with the part's axis at (0, 0). Whatever size it is given, it is
scaled about the axis to carry whole teeth.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from profiles.base.errors import LONGEST, PitchlineError, about_option, require_choice, require_count, require_range
from profiles.curves.arc_curve import ArcCurve
from profiles.curves.formula import Formula
from profiles.curves.lobed import TURN, Lobed, about_axis
from profiles.curves.pitch_curve import PitchCurve
from profiles.curves.source import SizedCurve
from profiles.curves.tracing import ACCURACY, trace
from profiles.geometry.contour import Contour
from profiles.geometry.plane import FARTHEST, Floats, Vectors, edges

MOST_LOBES = 100

_MIN_RADIUS = 0.01  # mm; less is a mistake in the units
_MIN_ASPECT = 0.05  # a slimmer ellipse has ends too sharp for any tooth
_MODIFICATION_RANGE = 0.55, 5  # at 0.5 the fall would take the whole lobe, and leave a step
_SIDES_RANGE = 2, 24
_CORNER_RANGE = 0.05, 0.999  # at 1 the sides have no length
_FORMULA_SAMPLES = 3601  # over a lobe, at which a formula's radius is checked
_CLOSES = 1e-8  # of the radius: by how much a formula may differ at the two ends of a lobe
_LENGTH_SAMPLES = 4099  # a prime, so that no periodic ripple of a formula hides between them
_BREAKS_PER_LOBE = 4  # so that each lobe gets the same knots, and its extremes are among them

_Outline = Callable[[Floats], Vectors]  # points as x + iy, once round as the argument runs from 0 to 2π


@dataclass(frozen=True, kw_only=True)
class Circle:
    """A round pitch curve about the axis.

    Args:
        radius: In mm. Without it, the teeth fix the size.
    """

    radius: float | None = None

    def __post_init__(self) -> None:
        if self.radius is not None:
            require_range("radius", self.radius, _MIN_RADIUS)

    def sized(self, length: float, rim_inset: float) -> SizedCurve:
        """The pitch curve, `length` mm long."""
        return Eccentric(radius=self.radius, offset=0).sized(length, rim_inset)

    def polar(self, length: float) -> Lobed:
        """The radius against the polar angle: the given one, or else that of a circle `length` mm round."""
        return Eccentric(radius=self.radius, offset=0).polar(length)

    def rough_length(self) -> float | None:
        """The circumference in mm, or None without a `radius`."""
        return None if self.radius is None else TURN * self.radius


@dataclass(frozen=True, kw_only=True)
class Eccentric:
    """A round pitch curve whose centre lies off the axis.

    Args:
        offset: The x of its centre, in mm. It may be negative, and must be smaller than the radius.
        radius: In mm. If the circle is then scaled to whole teeth, its offset is scaled too. Without a radius, the
            teeth fix it, and the offset stays as given.
    """

    offset: float
    radius: float | None = None

    def __post_init__(self) -> None:
        require_range("offset", self.offset, -LONGEST)
        if self.radius is not None:
            require_range("radius", self.radius, _MIN_RADIUS)

    def sized(self, length: float, rim_inset: float) -> SizedCurve:
        """The pitch curve, `length` mm long."""
        radius = self._radius(length)

        def outline(angle: Floats) -> Vectors:
            return self.offset + radius * np.exp(1j * angle)

        return _sized(outline, length, size_given=self.radius is not None)

    def polar(self, length: float) -> Lobed:
        """The distance from the axis against the polar angle. Without a `radius`, the circle is `length` mm round."""
        radius = self._radius(length)
        offset = self.offset
        return Lobed(lambda theta: offset * np.cos(theta) + np.sqrt(radius**2 - (offset * np.sin(theta)) ** 2))

    def rough_length(self) -> float | None:
        """The circumference in mm, or None without a `radius`."""
        return None if self.radius is None else TURN * self.radius

    def _radius(self, length: float) -> float:
        radius = self.radius or length / TURN
        if abs(self.offset) >= radius:
            raise PitchlineError(
                f"an offset of {self.offset:g} mm puts the axis outside the circle. "
                f"Keep it well under the radius, {radius:.3f} mm.",
                option="offset",
            )
        return radius


@dataclass(frozen=True, kw_only=True)
class Ellipse:
    """An elliptical pitch curve with its major axis on x. The teeth fix its size.

    Args:
        aspect: The minor axis over the major one, from 0.05 to 1.
        pivot: Whether it turns about its "centre", or about the "focus" on the +x side.
        order: A number of lobes, up to 100, for a higher-order ellipse: the polar angles are divided so that the
            radius goes through its cycle that often. A plain ellipse has two about its centre, and one about a focus.
    """

    aspect: float
    pivot: Literal["centre", "focus"] = "centre"
    order: int | None = None

    def __post_init__(self) -> None:
        require_range("aspect", self.aspect, _MIN_ASPECT, 1)
        require_choice("pivot", self.pivot, ("centre", "focus"))
        if self.order is not None:
            require_count("order", self.order, 1, MOST_LOBES)

    def sized(self, length: float, rim_inset: float) -> SizedCurve:
        """The pitch curve, `length` mm long."""
        if self.order is not None:
            return _sized_polar(self.polar(length), length, size_given=False)
        pivot_x = np.sqrt(1 - self.aspect**2) if self.pivot == "focus" else 0.0

        def outline(angle: Floats) -> Vectors:
            return np.cos(angle) - pivot_x + 1j * self.aspect * np.sin(angle)

        return _sized(outline, length, size_given=False)

    def polar(self, length: float) -> Lobed:
        """The radius against the polar angle, with a semi-major axis of `length` / 2π."""
        major = length / TURN
        aspect = self.aspect
        eccentricity = np.sqrt(1 - aspect**2)
        if self.pivot == "focus":
            lobes = int(self.order or 1)
            return Lobed(lambda theta: major * aspect**2 / (1 + eccentricity * np.cos(lobes * theta)), lobes)
        lobes = int(self.order or 2)
        return Lobed(lambda theta: major * aspect / np.sqrt(1 - (eccentricity * np.cos(lobes * theta / 2)) ** 2), lobes)

    def rough_length(self) -> float | None:
        """None, as an ellipse has no size of its own."""
        return None


@dataclass(frozen=True, kw_only=True)
class Limacon:
    """Pascal's limaçon as a pitch curve: the radius is `l` + `b`·cos θ.

    Args:
        b: By how many mm the radius swings to either side of its mean. It must be under `l`.
        l: The mean radius in mm.
        order: The number of lobes, up to 100: the radius goes through its cycle that often in a turn.
        modification: From 0.55 to 5. In each lobe the radius falls this many times as fast as it otherwise would, and
            rises in the rest of the lobe. With 1, the lobes are symmetric.
    """

    b: float
    l: float  # noqa: E741 (the name in the literature)
    order: int = 1
    modification: float = 1.0

    def __post_init__(self) -> None:
        require_range("l", self.l, _MIN_RADIUS)
        require_range("b", self.b, 0)
        require_count("order", self.order, 1, MOST_LOBES)
        require_range("modification", self.modification, *_MODIFICATION_RANGE)
        if self.b >= self.l:
            raise PitchlineError(
                f"with b = {self.b:g} the curve does not enclose its axis. Keep b under l, {self.l:g}; "
                f"it is convex up to about {self.l / (1 + self.order**2):.3g}.",
                option="b",
            )

    def sized(self, length: float, rim_inset: float) -> SizedCurve:
        """The pitch curve, scaled to `length` mm."""
        return _sized_polar(self.polar(length), length, size_given=True)

    def polar(self, length: float) -> Lobed:
        """The radius against the polar angle, at the curve's own size."""
        period = TURN / self.order
        trough = np.pi / (self.order * self.modification)  # the polar angle of the least radius

        def radius(theta: Floats) -> Floats:
            phase = np.interp(theta, [0, trough, period], [0, np.pi, TURN])
            return self.l + self.b * np.cos(phase)

        return Lobed(radius, int(self.order), joints=(0, trough))

    def rough_length(self) -> float:
        """About how long the curve is as given, in mm."""
        return _rough_length(self.polar(0).point)


@dataclass(frozen=True, kw_only=True)
class RoundedPolygon:
    """A regular polygon with round corners as a pitch curve, with one corner on +x. The teeth fix its size.

    Args:
        sides: The number of straight sides, from 2 to 24. Two make an obround.
        corner: The corners' radius over that of a circle with the same perimeter, from 0.05 to 0.999.
    """

    sides: int
    corner: float

    def __post_init__(self) -> None:
        require_count("sides", self.sides, *_SIDES_RANGE)
        require_range("corner", self.corner, *_CORNER_RANGE)

    def sized(self, length: float, rim_inset: float) -> SizedCurve:
        """The pitch curve, `length` mm long."""
        curve = ArcCurve(self._contour(length)).sized(length, 0).curve
        return SizedCurve(curve, curve.spline)

    def polar(self, length: float) -> Lobed:
        """The radius against the polar angle, for a polygon `length` mm round."""
        return replace(about_axis(self.sized(length, 0).unscaled), lobes=int(self.sides))

    def rough_length(self) -> float | None:
        """None, as a polygon has no size of its own."""
        return None

    def _contour(self, length: float) -> Contour:
        half_sweep = np.pi / self.sides  # of a corner's arc
        radius = self.corner * length / TURN
        side = (1 - self.corner) * length / self.sides
        centre = side / (2 * np.sin(half_sweep))  # of the arc on +x
        first_arc_ends = centre + radius * np.exp(1j * half_sweep * np.array([-1, 1]))
        to_each_corner = np.exp(2j * half_sweep * np.arange(self.sides))
        arc_ends = first_arc_ends * to_each_corner[:, None]
        bulges = [np.tan(half_sweep / 2), 0] * int(self.sides)
        return Contour.through(arc_ends.ravel(), bulges)


@dataclass(frozen=True, kw_only=True)
class Polar:
    """A pitch curve whose radius is a formula of the polar angle, as in `Polar(r="30 + 2*cos(2*theta)")`.

    Args:
        r: The radius in mm, as a formula of `theta` in radians. It must be above zero, and end as it began.
        lobes: The number of equal lobes, up to 100. The formula is read over the first, from 0 to 2π / `lobes`.
    """

    r: str
    lobes: int = 1

    def __post_init__(self) -> None:
        require_count("lobes", self.lobes, 1, MOST_LOBES)
        with about_option("r"):
            Formula(self.r, "theta")

    def sized(self, length: float, rim_inset: float) -> SizedCurve:
        """The pitch curve, scaled to `length` mm."""
        return _sized_polar(self.polar(length), length, size_given=True)

    def polar(self, length: float) -> Lobed:
        """The radius against the polar angle, at the curve's own size."""
        formula = Formula(self.r, "theta")
        theta = np.linspace(0, TURN / self.lobes, _FORMULA_SAMPLES)
        with about_option("r"):
            _require_closed_round_axis(theta, formula(theta))
        return Lobed(formula, int(self.lobes))

    def rough_length(self) -> float:
        """About how long the curve is as given, in mm."""
        return _rough_length(self.polar(0).point)


def _require_closed_round_axis(theta: Floats, radius: Floats) -> None:
    """Refuse a formula's radii over one lobe unless all are positive and the last repeats the first."""
    unusable = (radius < 1 / FARTHEST) | (radius > FARTHEST)
    if unusable.any():
        remedy = f": to enclose its axis, add more than {-radius.min():z.4g}" if radius.min() <= 0 else ""
        raise PitchlineError(
            f"r is {radius[unusable][0]:.4g} at theta = {np.degrees(theta[unusable][0]):.1f}°. "
            f"Keep it above zero and under {FARTHEST:g} all the way round{remedy}."
        )
    if abs(radius[-1] - radius[0]) > _CLOSES * radius[0]:
        raise PitchlineError(
            f"the curve does not close: r is {radius[0]:.9g} at theta = 0 but {radius[-1]:.9g} at "
            f"{np.degrees(theta[-1]):.1f}°. Make them equal, or change `lobes`.",
            where=radius[-1] * np.exp(1j * theta[-1]),
        )


def _rough_length(outline: _Outline) -> float:
    polygon = outline(np.linspace(0, TURN, _LENGTH_SAMPLES, endpoint=False))
    return float(np.abs(edges(polygon)).sum())


def _sized_polar(radius: Lobed, length: float, *, size_given: bool) -> SizedCurve:
    return _sized(radius.point, length, size_given=size_given, lobes=radius.lobes)


def _sized(outline: _Outline, length: float, *, size_given: bool, lobes: int = 1) -> SizedCurve:
    """The outline as a pitch curve `length` mm long. With `size_given`, its own size is the user's, and is recorded."""
    accuracy = ACCURACY * _rough_length(outline) / length  # so that it is ACCURACY once scaled
    unscaled = trace(outline, np.linspace(0, TURN, _BREAKS_PER_LOBE * lobes + 1), accuracy)
    scale = length / unscaled.length
    curve = PitchCurve(unscaled.scaled(scale))
    if size_given:
        return SizedCurve(curve, unscaled, scale, unscaled.length)
    return SizedCurve(curve, curve.spline)
