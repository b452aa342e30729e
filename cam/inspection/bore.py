"""Measuring the bore, which is the datum of a part. A ring's rim stands for its bore."""

from typing import NamedTuple

import numpy as np

from cam.inspection.circle import fit_circle
from cam.inspection.nominal import Nominal
from profiles.geometry.contour import Contour
from profiles.geometry.plane import Mask, Vectors, to_xy

ON_EDGE = 0.5  # mm; a point as near as this to the bore or a hole belongs to it
ON_CIRCLE = ON_EDGE / 2  # mm; points whose radii differ by less lie on one circle

_CIRCLE_POINTS = 3  # the fewest that fix a circle
_OTHER_SIZE = 2 * ON_EDGE  # mm from the designed bore, from which the points are of a plain bore of another size
_CONCENTRIC = 0.01  # mm from the axis, within which an arc's centre makes it part of the bore's circle
_STRAIGHT = 1e-9  # 1/mm; the curvature that stands for a line's, to put its centre far away
_ROUND_SHARE = 0.4  # of its perimeter; a bore with less on its circle, such as a hexagon, has no diameter
_CENTRING_STEPS = 3
_CENTRING_POINTS = 9  # the fewest with which a bore is centred before its keyway is told from its circle
_SCREENING_POINTS = 6  # the fewest among which one can be seen to lie off the circle
_POLYLINE_ACCURACY = 0.001  # mm, for the designed radius


class MeasuredBore(NamedTuple):
    """A bore as it was measured from so many `points`, in mm and in the nominal's frame.

    `diameter` is None if the bore is not round. `size_error` is how much larger it is across than designed, and None
    if the nominal has no bore. `roundness` is the range of the points about the fitted shape.
    """

    centre: complex
    diameter: float | None
    size_error: float | None
    roundness: float
    points: int

    def position_error(self, axis: complex) -> float:
        """The diameter of the smallest zone about the `axis` that holds the bore's centre (ISO 1101)."""
        return 2 * abs(self.centre - axis)


def measure_bore(nominal: Nominal, points: Vectors, probe_radius: float) -> MeasuredBore | None:
    """Fit the bore to its aligned `points`, or give None if they are too few. A keyway or flat is left out."""
    if len(points) < _CIRCLE_POINTS:
        return None
    designed = nominal.bore
    if designed and _follow(designed, points, probe_radius):
        is_round = _round_segments(designed, nominal.axis)
        if designed.length[is_round].sum() < _ROUND_SHARE * designed.length.sum():
            return _fit_shape(designed, points, probe_radius, nominal.axis)
        points = _on_circle(designed, is_round, points, probe_radius)
        if len(points) < _CIRCLE_POINTS:
            return None

    circle = fit_circle(points)
    is_rim = designed is not None and designed.area > 0
    radius = circle.radius - probe_radius if is_rim else circle.radius + probe_radius
    size_error = None
    if designed:
        designed_radius = float(np.median(np.abs(designed.polyline(_POLYLINE_ACCURACY) - nominal.axis)))
        size_error = 2 * radius - 2 * designed_radius
    return MeasuredBore(circle.centre, 2 * radius, size_error, circle.roundness, len(points))


def _follow(designed: Contour, points: Vectors, probe_radius: float) -> bool:
    """Whether the points follow the designed bore at all."""
    distances, _ = designed.signed_distance(points)
    return bool(np.median(np.abs(distances - probe_radius)) < _OTHER_SIZE)


def _round_segments(designed: Contour, axis: complex) -> Mask:
    curvature = np.where(designed.curvature, designed.curvature, _STRAIGHT)
    centres = designed.middle + 1j * designed.heading / curvature
    return np.abs(centres - axis) < _CONCENTRIC


def _on_circle(designed: Contour, is_round: Mask, points: Vectors, probe_radius: float) -> Vectors:
    """The points that lie on the bore's circle, and not in its keyway or on its flat."""
    shift = 0j
    if len(points) >= _CENTRING_POINTS:
        # Off centre, a point of the keyway can be nearest to the circle.
        for _ in range(_CENTRING_STEPS):
            shift += _fit_shape(designed, points - shift, probe_radius, axis=0j).centre
    points = points[is_round[designed.nearest(points - shift).segment]]
    if len(points) < _SCREENING_POINTS:
        return points
    radii = np.abs(points - fit_circle(points).centre)
    return points[np.abs(radii - np.median(radii)) < ON_CIRCLE]


def _fit_shape(designed: Contour, points: Vectors, probe_radius: float, axis: complex) -> MeasuredBore:
    """Fit a shift and an even offset of the designed shape, by one step of least squares."""
    distance, normal = designed.signed_distance(points)
    jacobian = np.column_stack([to_xy(normal), np.ones(len(points))])
    fitted = np.linalg.lstsq(jacobian, distance - probe_radius)[0]
    x, y, extra_material = fitted
    return MeasuredBore(
        centre=axis + complex(x, y),
        diameter=None,
        size_error=-2 * float(extra_material),
        roundness=float(np.ptp(distance - jacobian @ fitted)),
        points=len(points),
    )
