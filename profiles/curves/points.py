"""A pitch curve from points: designed or digitised, on the pitch line or the rim."""

from dataclasses import dataclass, field
from typing import Literal

import numpy as np
import shapely
from numpy.typing import ArrayLike
from scipy.spatial import KDTree

from profiles.base.checks import Check, at_most
from profiles.base.errors import PitchlineError, require_choice, require_range
from profiles.curves.flats import fill_flats, find_flats, find_gaps, flat_ends
from profiles.curves.lobed import Lobed, about_axis
from profiles.curves.pitch_curve import PitchCurve
from profiles.curves.smoothing import misses, smooth
from profiles.curves.source import SizedCurve
from profiles.curves.spline import Parameter, PeriodicSpline
from profiles.curves.tracing import parallel
from profiles.geometry.plane import Indices, PointNamer, Vectors, by_index, checked_points, edges, polygon_area, to_xy

LEAST_POINTS = 4
MOST_POINTS = 20_000

_EVEN = 1.05  # longest over shortest step, up to which points count as evenly spaced
_SAME_POINT = 1e-9  # of the perimeter
_CLOSING_POINT = 1e-3  # of the median step: a repeat of the first point may have been rounded differently
_EXACT = 5e-6  # of the perimeter: how closely a curve with flats passes its points
_WIDE_GAP = 0.08  # of the perimeter
_THINNING = 6  # times the noise: points closer than this may be out of order


@dataclass(frozen=True, eq=False)
class Points:
    """(n, 2) points in order round the curve, in either direction, with the axis at (0, 0).

    The curve starts at the first point, which may be repeated at the end. Without `smooth`, it passes through every
    point, and `parameter` is "uniform" for evenly spaced points and "chord" for others unless given. With `smooth`,
    the finished curve may miss a point by that many mm. `name_point` says how messages call a point, from its index.
    """

    points: ArrayLike
    on: Literal["pitch", "rim"] = field(default="pitch", kw_only=True)
    smooth: float = field(default=0.0, kw_only=True)
    parameter: Parameter | None = field(default=None, kw_only=True)
    name_point: PointNamer = field(default=by_index, kw_only=True, repr=False)

    def __post_init__(self) -> None:
        require_choice("value of `on`", self.on, ("pitch", "rim"))
        require_range("smooth", self.smooth, 0, 5)
        if self.smooth:
            require_range("smooth", self.smooth, 0.0001, 5)
        if self.parameter is not None:
            require_choice("parameter", self.parameter, ("uniform", "chord"))
            if self.smooth:
                raise PitchlineError("`parameter` has no effect on a smoothed curve. Remove it, or remove `smooth`.")

    def sized(self, length: float, rim_inset: float) -> SizedCurve:
        if self.on == "rim" and not rim_inset:
            raise PitchlineError("points on the rim need a belt, to find the pitch line. Name one, or remove `on`.")
        inset = rim_inset if self.on == "rim" else 0.0
        drawn_length = length - 2 * np.pi * inset  # a parallel curve is exactly 2π × its distance longer
        points = self._distinct()
        index = np.arange(len(points))
        noise = self.smooth * shapely.MultiPoint(to_xy(points)).convex_hull.length / drawn_length
        kept = _thinned(points, _THINNING * noise)
        self._refuse_crossing(points[kept], index[kept])
        if polygon_area(points[kept]) < 0:
            points, index = np.roll(points[::-1], 1), np.roll(index[::-1], 1)

        flats = index[:0] if self.parameter == "uniform" else find_flats(points, noise)
        ends, filled = flat_ends(flats, len(points)), fill_flats(points, flats)
        checks = self._check_gaps(points, index, np.setdiff1d(find_gaps(points, noise), flats), drawn_length)
        if self.smooth:
            guess = PeriodicSpline.through(to_xy(filled[_thinned(filled, _THINNING * noise)]), "chord")
            drawn = smooth(points, guess, points[ends], noise)
            checks += (self._check_miss(drawn, points, index, drawn_length / drawn.length),)
        else:
            steps = np.abs(edges(filled))
            even = steps.max() <= _EVEN * steps.min()
            drawn = PeriodicSpline.through(to_xy(filled), self.parameter or ("uniform" if even else "chord"))
            if flats.size and self.parameter is None:
                drawn = _without_ripple(drawn, points, points[ends])
        self._refuse_loop(drawn, points, index)

        scale = drawn_length / drawn.length
        spline = parallel(drawn.scaled(scale), inset) if inset else drawn.scaled(scale)
        notes = tuple(
            f"The curve is taken as straight for the {abs(points[last] - points[first]) * scale:.1f} mm between "
            f"{self.name_point(index[first])} and {self.name_point(index[last])}."
            for first, last in ends
        )
        curve = PitchCurve(spline.scaled(length / spline.length))
        return SizedCurve(curve, drawn, scale, drawn.length + 2 * np.pi * inset, checks, notes)

    def polar(self, length: float) -> Lobed:
        return about_axis(self.sized(length, 0).unscaled)

    def rough_length(self) -> float:
        return float(shapely.MultiPoint(to_xy(self._distinct())).convex_hull.length)

    def _distinct(self) -> Vectors:
        points = checked_points(self.points, LEAST_POINTS, self.name_point)
        if len(points) > MOST_POINTS:
            raise PitchlineError(f"too many points: {len(points)}. Thin them out to {MOST_POINTS} or fewer.")
        steps = np.abs(edges(points))
        if steps[-1] <= _CLOSING_POINT * np.median(steps):
            points = checked_points(to_xy(points[:-1]), LEAST_POINTS)
        # Neighbours suffice, and stay quick where thousands of points coincide.
        repeats = np.flatnonzero(np.abs(np.diff(points)) <= _SAME_POINT * steps.sum())
        pairs = {(i, i + 1) for i in repeats.tolist()} or KDTree(to_xy(points)).query_pairs(_SAME_POINT * steps.sum())
        if pairs:
            first, again = min(pairs, key=lambda pair: pair[::-1])
            raise PitchlineError(
                f"{self.name_point(again)} repeats {self.name_point(first)}, "
                f"({points[first].real:g}, {points[first].imag:g}). Remove it"
                + (f", and the {len(pairs) - 1} other repeats." if len(pairs) > 1 else ".")
            )
        if shapely.MultiPoint(to_xy(points)).convex_hull.area < 1e-6 * steps.sum() ** 2 / len(points):
            raise PitchlineError("the points lie on one line and enclose nothing. Give points all round the curve.")
        return points

    def _refuse_crossing(self, points: Vectors, index: Indices) -> None:
        if len(points) < LEAST_POINTS:
            raise PitchlineError(f"smooth = {self.smooth:g} mm is too coarse for a curve of this size. Lower it.")
        crossing = _first_crossing(points)
        if crossing:
            raise PitchlineError(
                f"the outline crosses itself: the step from {self._step(index, crossing[0])} meets the step from "
                f"{self._step(index, crossing[1])}. List the points in order, and only once round"
                + ("." if self.smooth else ", or set `smooth` if they are digitised.")
            )

    def _refuse_loop(self, spline: PeriodicSpline, points: Vectors, index: Indices) -> None:
        samples = spline.derivative(spline.subdivided(1024, 4))
        crossing = _first_crossing(samples)
        if crossing:
            nearest = index[np.abs(points - samples[crossing[0]]).argmin()]
            raise PitchlineError(
                f"the spline makes a loop near {self.name_point(nearest)}. Space the points more evenly, "
                'use parameter = "chord", or set `smooth` if they are digitised.'
            )

    def _check_gaps(self, points: Vectors, index: Indices, gaps: Indices, length: float) -> tuple[Check, ...]:
        if not gaps.size:
            return ()
        steps = np.abs(edges(points))
        widest = gaps[steps[gaps].argmax()]
        problem = f"There are no points from {self._step(index, widest)}, so the curve there is a guess. Add some."
        width = steps[widest] / steps.sum() * length
        return (at_most("gap between points", width, _WIDE_GAP * length, problem, otherwise="warn"),)

    def _check_miss(self, spline: PeriodicSpline, points: Vectors, index: Indices, scale: float) -> Check:
        miss = misses(spline, points) * scale
        problem = (
            f"no smooth curve passes within {self.smooth:g} mm of all the points: the best misses by {miss.max():.4f} "
            f"mm near {self.name_point(index[miss.argmax()])}. Raise `smooth`, or remove stray points there."
        )
        if miss.max() > self.smooth:
            raise PitchlineError(problem)
        return at_most("miss of a point", miss.max(), self.smooth, problem)

    def _step(self, index: Indices, step: int) -> str:
        return f"{self.name_point(index[step])} to {self.name_point(index[(step + 1) % len(index)])}"


def _without_ripple(through: PeriodicSpline, points: Vectors, ends: Vectors) -> PeriodicSpline:
    """Where an arc meets a flat, an interpolating spline overshoots enough to make a false hollow."""
    tolerance = _EXACT * through.length
    fair = smooth(points, through, ends, tolerance)
    return fair if misses(fair, points).max() <= tolerance else through


def _thinned(points: Vectors, spacing: float) -> Indices:
    """Which points to keep so that neighbours are at least `spacing` apart."""
    kept = [0]
    for index in range(1, len(points)):
        if min(abs(points[index] - points[kept[-1]]), abs(points[index] - points[0])) >= spacing:
            kept.append(index)
    return np.array(kept)


def _first_crossing(polygon: Vectors) -> tuple[int, int] | None:
    """Two edges of a closed polygon that cross or overlap."""
    if shapely.LinearRing(to_xy(polygon)).is_simple:
        return None
    sides = shapely.linestrings(to_xy(np.column_stack([polygon, np.roll(polygon, -1)])))
    tree = shapely.STRtree(sides)
    for side, line in enumerate(sides):
        for other in sorted(tree.query(line, "intersects")):
            neighbours = (other - side) % len(sides) in (1, len(sides) - 1)
            if other > side and not (neighbours and line.touches(sides[other])):
                return side, int(other)
    return None
