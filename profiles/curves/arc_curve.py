"""A pitch curve from tangent lines and arcs.

Where a line meets an arc the curvature jumps, and a spline through such a curve would overshoot. So the contour is
first *eased*: each point is replaced by the mean of a very short run of the contour about it.
"""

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

_MAX_KINK = np.radians(0.2)  # a larger change of direction at a joint is a corner; a drawing's rounding leaves less
_EXACTLY_TANGENT = 1e-6  # rad; with no larger kink, the lines and arcs themselves can go into the files
_NOTABLE_KINK = 1e-5  # rad; a joint with a larger one gets knots of its own
_NOTABLE_JUMP = 0.02  # of the largest curvature; so does a joint with a larger jump in curvature
_FEW_SEGMENTS = 60  # up to here the lines and arcs are the design; more are a fit to some other curve
_EASING = 0.00003  # mm by which easing may move the curve
_ACCURACY = 0.000001  # mm; so close that the lines and arcs are recognised again in the spline
_START_ZOOMS = 7  # each finds the start 64 times more closely
_START_STEPS = 128
_GAUSS_NODES, _GAUSS_WEIGHTS = np.polynomial.legendre.leggauss(3)


@dataclass(frozen=True, eq=False)
class ArcCurve:
    """A source of a pitch curve: a counter-clockwise `contour` of tangent lines and arcs round the axis, in mm.

    The contour is the pitch line, or with `on_rim` the part's rim. The pitch curve starts on the +x axis.
    """

    contour: Contour
    on_rim: bool = False

    def __post_init__(self) -> None:
        kinks = np.abs(self.contour.turns)
        if kinks.max() > _MAX_KINK:
            corner = self.contour.start[kinks.argmax()]
            raise PitchlineError(
                f"the curve has a corner of {np.degrees(kinks.max()):.1f}° near {at_polar(corner)}. "
                "Round it off there, or set `smooth`.",
                where=corner,
            )

    def sized(self, length: float, rim_inset: float) -> SizedCurve:
        """The pitch curve, scaled to `length` mm, of a part whose rim lies `rim_inset` mm inside it."""
        if self.on_rim and not rim_inset:
            raise PitchlineError(
                "a curve on the rim needs a belt, to find the pitch line. Name one, or remove `on`.", option="on"
            )
        inset = rim_inset if self.on_rim else 0.0
        contour_length = self.rough_length()
        scale = (length - TURN * inset) / contour_length  # a parallel curve is 2π × its distance longer
        scaled = Contour.through(self.contour.start * scale, self.contour.bulge)
        pitch_line = _moved_outwards(scaled, inset)

        spline = _eased_spline(pitch_line)
        as_given = _eased_spline(scaled) if inset else spline
        keeps_arcs = len(pitch_line) <= _FEW_SEGMENTS and np.abs(pitch_line.turns).max() < _EXACTLY_TANGENT
        curve = PitchCurve(spline.scaled(length / spline.length), pitch_line if keeps_arcs else None)
        return SizedCurve(curve, as_given.scaled(1 / scale), scale, contour_length + TURN * inset)

    def polar(self, length: float) -> Lobed:
        """The radius against the polar angle, at the contour's own size."""
        return about_axis(self.sized(length, 0).unscaled)

    def rough_length(self) -> float:
        """The contour's length in mm."""
        return float(self.contour.length.sum())


def _moved_outwards(contour: Contour, distance: float) -> Contour:
    """The parallel contour. It is refused if a hollow is so tight that it would turn inside out."""
    if (1 + distance * contour.curvature).min() <= 0:
        hollow = contour.middle[contour.curvature.argmin()]
        raise PitchlineError(f"the curve is concave near {at_polar(hollow)}. Fill it.", where=hollow)
    return Contour.through(contour.start - 1j * distance * contour.start_tangent, contour.bulge)


def _eased_spline(contour: Contour) -> PeriodicSpline:
    """The spline of the eased contour, from the +x axis."""
    length = contour.length.sum()
    half_run = np.sqrt(6 * _EASING / np.abs(contour.curvature).max())
    start = _distance_to_x_axis(contour)
    jumps = _notable_joints(contour)
    jumps_all_round = np.concatenate([jumps - length, jumps, jumps + length, jumps + 2 * length, [np.inf]])

    def eased(distance: Floats) -> Vectors:
        """The mean of the run about each distance, by Gauss's rule on each side of any jump within it."""
        first = start + distance - half_run
        last = start + distance + half_run
        split = np.minimum(jumps_all_round[np.searchsorted(jumps_all_round, first)], last)
        total = np.zeros(distance.shape, complex)
        for low, high in ((first, split), (split, last)):
            nodes = low[..., None] + (high - low)[..., None] * (1 + _GAUSS_NODES) / 2
            total += contour.at_distance(nodes)[0] @ _GAUSS_WEIGHTS * (high - low)
        return total / (4 * half_run)

    # A knot goes where each jump's easing begins and ends, unless that would crowd another.
    breaks = np.sort((np.concatenate([jumps - half_run, jumps + half_run]) - start) % length)
    spacing = half_run / 4
    breaks = breaks[(np.diff(breaks, prepend=0) > spacing) & (breaks < length - spacing)]
    accuracy = _ACCURACY if len(contour) <= _FEW_SEGMENTS else _EASING
    return trace_closely(eased, np.concatenate([[0], breaks, [length]]), accuracy)


def _notable_joints(contour: Contour) -> Floats:
    """The distances round the contour of the joints at which its curvature or its direction jumps."""
    curvature_jump = np.abs(np.roll(contour.curvature, -1) - contour.curvature)
    kink = np.abs(np.roll(contour.turns, -1))
    notable = (curvature_jump > _NOTABLE_JUMP * np.abs(contour.curvature).max()) | (kink > _NOTABLE_KINK)
    return np.cumsum(contour.length)[notable]


def _distance_to_x_axis(contour: Contour) -> float:
    """The distance round the contour at which it crosses the +x axis, or comes nearest to that."""
    low = 0.0
    width = contour.length.sum()
    for _ in range(_START_ZOOMS):
        distance = low + np.linspace(0, width, _START_STEPS + 1)
        nearest = distance[np.abs(np.angle(contour.at_distance(distance)[0])).argmin()]
        step = width / _START_STEPS
        low = nearest - step
        width = 2 * step
    return float((low + width / 2) % contour.length.sum())
