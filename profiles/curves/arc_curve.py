"""A pitch curve from tangent lines and arcs."""

from dataclasses import dataclass

import numpy as np

from profiles.base.errors import PitchlineError
from profiles.curves.lobed import TURN, Lobed, about_axis
from profiles.curves.pitch_curve import PitchCurve
from profiles.curves.source import SizedCurve
from profiles.curves.spline import PeriodicSpline
from profiles.curves.tracing import trace_closely
from profiles.geometry.contour import Contour
from profiles.geometry.plane import Floats, Vectors, at_polar

KINK = np.radians(0.2)  # a drawing's rounding leaves less

_EASING = 0.00003  # mm; what easing the jumps in curvature may move the curve
_ACCURACY = 0.000001  # mm; so that its lines and arcs are recognised again
_NOTABLE_JUMP = 0.02  # of the largest curvature
_FEW = 60
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(3)


@dataclass(frozen=True, eq=False)
class ArcCurve:
    """A counter-clockwise contour round the axis, on the pitch line or `on_rim`. The curve starts on the +x axis."""

    contour: Contour
    on_rim: bool = False

    def __post_init__(self) -> None:
        turns = np.abs(self.contour.turns)
        if turns.max() > KINK:
            raise PitchlineError(
                f"the curve has a corner of {np.degrees(turns.max()):.1f}° near "
                f"{at_polar(self.contour.start[turns.argmax()])}. Round it off there, or set `smooth`."
            )

    def sized(self, length: float, rim_inset: float) -> SizedCurve:
        if self.on_rim and not rim_inset:
            raise PitchlineError("a curve on the rim needs a belt, to find the pitch line. Name one, or remove `on`.")
        inset, given = rim_inset * self.on_rim, self.rough_length()
        scale = (length - TURN * inset) / given
        scaled = Contour.through(self.contour.start * scale, self.contour.bulge)
        if (1 + inset * scaled.curvature).min() <= 0:
            raise PitchlineError(
                f"the curve is concave near {at_polar(scaled.middle[scaled.curvature.argmin()])}. Fill it."
            )
        pitch_line = Contour.through(scaled.start - 1j * inset * scaled.start_tangent, scaled.bulge)
        spline, few = _held(pitch_line), len(pitch_line) <= _FEW and np.abs(pitch_line.turns).max() < 1e-6
        drawn = (_held(scaled) if inset else spline).scaled(1 / scale)
        curve = PitchCurve(spline.scaled(length / spline.length), pitch_line if few else None)
        return SizedCurve(curve, drawn, scale, given + TURN * inset)

    def polar(self, length: float) -> Lobed:
        return about_axis(self.sized(length, 0).unscaled)

    def rough_length(self) -> float:
        return float(self.contour.length.sum())


def _held(contour: Contour) -> PeriodicSpline:
    """A spline would overshoot a jump in curvature, so the contour is first averaged over a very short run."""
    length, largest = contour.length.sum(), np.abs(contour.curvature).max()
    half, joints = np.sqrt(6 * _EASING / largest), np.cumsum(contour.length)
    notable = (np.abs(np.roll(contour.curvature, -1) - contour.curvature) > _NOTABLE_JUMP * largest) | (
        np.abs(np.roll(contour.turns, -1)) > 1e-5
    )
    start, jumps = _on_x_axis(contour), joints[notable]
    around = np.concatenate([jumps - length, jumps, jumps + length, jumps + 2 * length, [np.inf]])

    def eased(distance: Floats) -> Vectors:
        """Gauss's rule on each side of any jump within the run."""
        first, last = start + distance - half, start + distance + half
        middle = np.minimum(around[np.searchsorted(around, first)], last)
        total = np.zeros(distance.shape, complex)
        for low, high in ((first, middle), (middle, last)):
            nodes = low[..., None] + (high - low)[..., None] * (1 + _NODES) / 2
            total += contour.at_distance(nodes)[0] @ _WEIGHTS * (high - low)
        return total / (4 * half)

    marks = np.sort((np.concatenate([jumps - half, jumps + half]) - start) % length)
    marks = marks[(np.diff(marks, prepend=0) > half / 4) & (marks < length - half / 4)]
    return trace_closely(eased, np.concatenate([[0], marks, [length]]), _ACCURACY if len(contour) <= _FEW else _EASING)


def _on_x_axis(contour: Contour) -> float:
    """The distance round the contour at which it crosses the +x axis, or comes nearest to that."""
    low, span = 0.0, contour.length.sum()
    for _ in range(7):
        distance = low + np.linspace(0, span, 129)
        low, span = distance[np.abs(np.angle(contour.at_distance(distance)[0])).argmin()] - span / 128, span / 64
    return float((low + span / 2) % contour.length.sum())
