"""A pitch curve from points: designed or digitised, on the pitch line or the rim.

The stages are:
1. Refuse points that repeat or are out of order, and put the rest counter-clockwise.
2. Find the flats among them, and any gaps that are not flats.
3. Lay a spline through them, or with `smooth` near them.
4. Scale it, and move it from the rim to the pitch line if need be.
"""

from dataclasses import dataclass, field
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from profiles.base.checks import Check, at_most
from profiles.base.errors import PitchlineError, about_option, require_choice, require_range
from profiles.curves.flats import fill_flats, find_flats, find_gaps, flat_ends
from profiles.curves.lobed import Lobed, about_axis
from profiles.curves.pitch_curve import PitchCurve
from profiles.curves.polygons import convex_hull, first_crossing, repeated_points, thinned
from profiles.curves.smoothing import misses, smooth
from profiles.curves.source import SizedCurve
from profiles.curves.spline import Parameter, PeriodicSpline
from profiles.curves.tracing import parallel
from profiles.geometry.plane import Indices, PointNamer, Vectors, by_index, checked_points, edges, polygon_area, to_xy

LEAST_POINTS = 4
MOST_POINTS = 20_000  # more take too long to smooth

_MIN_SMOOTH = 0.0001  # mm; finer than any digitiser
_MAX_SMOOTH = 5  # mm; more is a mistake in the units
_EVEN = 1.05  # longest over shortest step, up to which points count as evenly spaced
_SAME_POINT = 1e-9  # of the perimeter
_CLOSING_POINT = 1e-3  # of the median step: a repeat of the first point may have been rounded differently
_NO_AREA = 1e-6  # of the perimeter times the mean step: points that enclose less lie on one line
_EXACT = 5e-6  # of the perimeter: how closely a curve with flats passes its points
_WIDE_GAP = 0.08  # of the perimeter: a wider gap is a warning
_THINNING = 6  # times the noise: points closer than this may be out of order
_LOOP_SAMPLES = 1024  # at least, on which the spline is searched for loops
_LOOP_SAMPLES_PER_ARC = 4


class _OrderedPoints(NamedTuple):
    """The user's distinct `points` in counter-clockwise order, and the index that each has in the user's own list."""

    points: Vectors
    given_index: Indices


@dataclass(frozen=True, eq=False)
class Points:
    """A pitch curve given by points, whether designed or digitised from a part.

    The curve is scaled about the axis to carry whole teeth. Straight stretches are recognised and kept straight.

    Args:
        points: 4 to 20,000 points in mm, shape (n, 2), with the axis at (0, 0). List them in order once round the
            curve, in either direction. The curve starts at the first, which may be repeated at the end.
        on: Whether they lie on the "pitch" line, or on the "rim" of a pulley, over its tips.
        smooth: By how many mm the finished curve may miss a point. For digitised points, set it a little above their
            scatter. With 0, the curve passes through every point.
        parameter: How the spline's parameter grows from point to point: "uniform" or by the "chord". By default it
            is uniform only for evenly spaced points. It cannot be combined with `smooth`.
        name_point: A function from a point's index to what messages call that point, such as "line 12".
    """

    points: ArrayLike
    on: Literal["pitch", "rim"] = field(default="pitch", kw_only=True)
    smooth: float = field(default=0.0, kw_only=True)
    parameter: Parameter | None = field(default=None, kw_only=True)
    name_point: PointNamer = field(default=by_index, kw_only=True, repr=False)

    def __post_init__(self) -> None:
        with about_option("on"):
            require_choice("value of `on`", self.on, ("pitch", "rim"))
        require_range("smooth", self.smooth, 0, _MAX_SMOOTH)
        if self.smooth:
            require_range("smooth", self.smooth, _MIN_SMOOTH, _MAX_SMOOTH)
        if self.parameter is not None:
            require_choice("parameter", self.parameter, ("uniform", "chord"))
            if self.smooth:
                raise PitchlineError(
                    "`parameter` has no effect on a smoothed curve. Remove it, or remove `smooth`.", option="parameter"
                )

    def sized(self, length: float, rim_inset: float) -> SizedCurve:
        """The pitch curve, scaled to `length` mm, of a part whose rim lies `rim_inset` mm inside it."""
        if self.on == "rim" and not rim_inset:
            raise PitchlineError(
                "points on the rim need a belt, to find the pitch line. Name one, or remove `on`.", option="on"
            )
        inset = rim_inset if self.on == "rim" else 0.0
        scaled_length = length - 2 * np.pi * inset  # a parallel curve is exactly 2π × its distance longer
        distinct = self._distinct()
        noise = self.smooth * convex_hull(distinct).length / scaled_length  # `smooth`, at the points' own size
        ordered = self._counter_clockwise(distinct, noise)
        points = ordered.points

        flats = np.zeros(0, np.intp) if self.parameter == "uniform" else find_flats(points, noise)
        ends = flat_ends(flats, len(points))
        filled = fill_flats(points, flats)
        if self.smooth:
            unscaled = _spline_near(points, filled, points[ends], noise)
        else:
            unscaled = _spline_through(points, filled, points[ends], self.parameter)
        scale = scaled_length / unscaled.length

        gaps = np.setdiff1d(find_gaps(points, noise), flats)
        checks = []
        if gaps.size:
            checks.append(self._check_gaps(ordered, gaps, scaled_length, scale))
        if self.smooth:
            checks.append(self._check_miss(unscaled, ordered, scale))
        self._refuse_loop(unscaled, ordered)

        spline = unscaled.scaled(scale)
        if inset:
            spline = parallel(spline, inset)
        curve = PitchCurve(spline.scaled(length / spline.length))
        notes = tuple(self._note_flat(ordered, first, last, scale) for first, last in ends)
        return SizedCurve(curve, unscaled, scale, unscaled.length + 2 * np.pi * inset, tuple(checks), notes)

    def polar(self, length: float) -> Lobed:
        """The radius against the polar angle, at the points' own size."""
        return about_axis(self.sized(length, 0).unscaled)

    def rough_length(self) -> float:
        """About how long the curve is as given, in mm: the way round the points' convex hull."""
        return float(convex_hull(self._distinct()).length)

    def _distinct(self) -> Vectors:
        """The points without a last one that closes the curve. They are refused unless they can outline a part."""
        points = checked_points(self.points, LEAST_POINTS, self.name_point)
        if len(points) > MOST_POINTS:
            raise PitchlineError(f"too many points: {len(points)}. Thin them out to {MOST_POINTS} or fewer.")
        steps = np.abs(edges(points))
        perimeter = steps.sum()
        if steps[-1] <= _CLOSING_POINT * np.median(steps):
            points = checked_points(to_xy(points[:-1]), LEAST_POINTS)
        self._refuse_repeats(points, _SAME_POINT * perimeter)
        if convex_hull(points).area < _NO_AREA * perimeter**2 / len(points):
            raise PitchlineError("the points lie on one line and enclose nothing. Give points all round the curve.")
        return points

    def _refuse_repeats(self, points: Vectors, within: float) -> None:
        pairs = repeated_points(points, within)
        if not pairs:
            return
        first, again = min(pairs, key=lambda pair: pair[::-1])
        others = f", and the {len(pairs) - 1} other repeats" if len(pairs) > 1 else ""
        raise PitchlineError(
            f"{self.name_point(again)} repeats {self.name_point(first)}, "
            f"({points[first].real:g}, {points[first].imag:g}). Remove it{others}.",
            where=points[first],
        )

    def _counter_clockwise(self, points: Vectors, noise: float) -> _OrderedPoints:
        """The points counter-clockwise from the first. They are refused if their outline crosses itself."""
        kept = thinned(points, _THINNING * noise)
        self._refuse_crossing(_OrderedPoints(points[kept], kept))
        index = np.arange(len(points))
        if polygon_area(points[kept]) < 0:
            index = np.roll(index[::-1], 1)
        return _OrderedPoints(points[index], index)

    def _refuse_crossing(self, outline: _OrderedPoints) -> None:
        if len(outline.points) < LEAST_POINTS:
            raise PitchlineError(
                f"smooth = {self.smooth:g} mm is too coarse for a curve of this size. Lower it.", option="smooth"
            )
        crossing = first_crossing(outline.points)
        if crossing is None:
            return
        step, other_step, where = crossing
        or_smooth = "" if self.smooth else ", or set `smooth` if they are digitised"
        raise PitchlineError(
            f"the outline crosses itself: the step from {self._name_step(outline, step)} meets the step from "
            f"{self._name_step(outline, other_step)}. List the points in order, and only once round{or_smooth}.",
            where=where,
        )

    def _refuse_loop(self, spline: PeriodicSpline, ordered: _OrderedPoints) -> None:
        samples = spline.derivative(spline.subdivided(_LOOP_SAMPLES, _LOOP_SAMPLES_PER_ARC))
        crossing = first_crossing(samples)
        if crossing is None:
            return
        step, _, where = crossing
        nearest = int(np.abs(ordered.points - samples[step]).argmin())
        raise PitchlineError(
            f"the spline makes a loop near {self._name(ordered, nearest)}. Space the points more evenly, "
            'use parameter = "chord", or set `smooth` if they are digitised.',
            where=where,
        )

    def _check_gaps(self, ordered: _OrderedPoints, gaps: Indices, scaled_length: float, scale: float) -> Check:
        """Warn if the widest of the `gaps` leaves too much of the curve to be guessed."""
        steps = edges(ordered.points)
        lengths = np.abs(steps)
        widest = gaps[lengths[gaps].argmax()]
        width = lengths[widest] / lengths.sum() * scaled_length
        middle = (ordered.points[widest] + steps[widest] / 2) * scale
        problem = (
            f"There are no points from {self._name_step(ordered, widest)}, so the curve there is a guess. Add some."
        )
        return at_most(
            "gap between points",
            width,
            _WIDE_GAP * scaled_length,
            problem,
            otherwise="warn",
            code="gap-between-points",
            where=middle,
        )

    def _check_miss(self, spline: PeriodicSpline, ordered: _OrderedPoints, scale: float) -> Check:
        """Measure how far the smoothed curve misses the points, and refuse it if that is more than `smooth`."""
        miss = misses(spline, ordered.points) * scale
        worst = int(miss.argmax())
        where = ordered.points[worst] * scale
        problem = (
            f"no smooth curve passes within {self.smooth:g} mm of all the points: the best misses by {miss.max():.4f} "
            f"mm near {self._name(ordered, worst)}. Raise `smooth`, or remove stray points there."
        )
        if miss.max() > self.smooth:
            raise PitchlineError(problem, where=where)
        return at_most("miss of a point", miss.max(), self.smooth, problem, code="miss-of-a-point", where=where)

    def _note_flat(self, ordered: _OrderedPoints, first: int, last: int, scale: float) -> str:
        length = abs(ordered.points[last] - ordered.points[first]) * scale
        return (
            f"The curve is taken as straight for the {length:.1f} mm between "
            f"{self._name(ordered, first)} and {self._name(ordered, last)}."
        )

    def _name(self, ordered: _OrderedPoints, index: int) -> str:
        return self.name_point(ordered.given_index[index % len(ordered.points)])

    def _name_step(self, ordered: _OrderedPoints, step: int) -> str:
        return f"{self._name(ordered, step)} to {self._name(ordered, step + 1)}"


def _spline_near(points: Vectors, filled: Vectors, flats: Vectors, noise: float) -> PeriodicSpline:
    """The smoothed spline of digitised points. `filled` has more along the `flats`, which are given by their ends."""
    guess = PeriodicSpline.through(to_xy(filled[thinned(filled, _THINNING * noise)]), "chord")
    spline = smooth(points, guess, flats, noise)
    if spline is None:
        raise PitchlineError(
            "the solver that smooths the points found no answer. Change `smooth` a little, or thin the points out.",
            option="smooth",
        )
    return spline


def _spline_through(points: Vectors, filled: Vectors, flats: Vectors, parameter: Parameter | None) -> PeriodicSpline:
    """The spline through exact points. `filled` has more along the `flats`, which are given by their ends."""
    if parameter is not None:
        return PeriodicSpline.through(to_xy(filled), parameter)
    steps = np.abs(edges(filled))
    is_even = steps.max() <= _EVEN * steps.min()
    spline = PeriodicSpline.through(to_xy(filled), "uniform" if is_even else "chord")
    if not flats.size:
        return spline
    # Where an arc meets a flat, an interpolating spline overshoots enough to make a false hollow.
    tolerance = _EXACT * spline.length
    faired = smooth(points, spline, flats, tolerance)
    if faired is not None and misses(faired, points).max() <= tolerance:
        return faired
    return spline
