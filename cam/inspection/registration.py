"""From points as they were measured to deviations: the pose, which edge each point is on, and the datum."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.ndimage import median_filter

from cam.inspection.alignment import Alignment, Method, least_squares, minimum_zone, thinned
from cam.inspection.circle import fit_circle
from cam.inspection.distance import Reading
from cam.inspection.nominal import Nominal
from cam.inspection.pose_search import Found, search
from profiles.base.errors import PitchlineError
from profiles.geometry.contour import Contour
from profiles.geometry.plane import Indices, Mask, Vectors, to_xy

OUTLINE, BORE, HOLE, REMOVED = range(4)
EDGES = "outline", "bore", "hole", "outlier"
NO_ERROR_OF_MAKING = 0.15  # mm all round

ON_EDGE = 0.5  # mm
_NEAR_HOLE = 3.0  # mm, for a point that is far from the outline
_SLIPS = {
    25.4: "inches: give --units in",
    1 / 25.4: "mm, not inches: correct the units",
    1000: "metres: convert them",
    10: "cm: convert them",
    0.001: "µm: convert them",
}
_TYPICAL_TOLERANCE = 0.05  # mm; where none is given, only to tell a poor fit from a good one
_NEIGHBOURS = 7


class Bore(NamedTuple):
    """In the nominal's frame. `size` is how much larger its diameter is than drawn; either may be unknown."""

    centre: complex
    diameter: float | None
    size: float | None
    roundness: float
    points: int


@dataclass(frozen=True, eq=False)
class Placing:
    """`edge` says what each point is on. The `reading` is that of those on the outline."""

    alignment: Alignment
    edge: Indices
    reading: Reading
    bore: Bore | None
    equals: int


def place(
    nominal: Nominal,
    points: Vectors,
    probe_radius: float,
    method: Method,
    zone: tuple[float, float | None],
    outliers: float | None,
) -> Placing:
    """`zone` is the tolerance zone's centre and width. Without one, the fit leaves the wall's offset free."""
    found, mirrored = _pose(nominal, points, probe_radius, method, zone[1] or _TYPICAL_TOLERANCE)
    pose = Alignment(float(np.angle(found.turn)), found.shift, mirrored)
    edge, near = _edges(nominal, pose.apply(points), probe_radius + found.offset)
    if np.count_nonzero(edge == OUTLINE) < 3:
        raise PitchlineError("fewer than three of its points lie on the outline. Check the nominal, and --feature.")
    if method == "rotation":
        bore = _bore(nominal, pose.apply(points[edge == BORE]), probe_radius)
        pivot, flat = pose.undo(bore.centre) if bore else 0j, points.conj() if mirrored else points
        turned = search(nominal, flat, probe_radius, pivot.conjugate() if mirrored else pivot)
        pose, near = Alignment(float(np.angle(turned.turn)), turned.shift, mirrored), None
    # Ball centres that are taken for surface points would otherwise pull the fit askew.
    stand_off = probe_radius + (found.offset if abs(found.offset) > NO_ERROR_OF_MAKING or zone[1] is None else zone[0])
    for removing in (outliers, None):
        on = np.flatnonzero(edge == OUTLINE)
        if method == "none":
            reading = nominal.gauge.read(points[on])
        else:
            hints = None if near is None else near[on]
            pose, reading = least_squares(
                nominal.gauge, points[on], pose, stand_off, nominal.axis, method != "rotation", hints
            )
        if not removing:
            break
        edge[on[_spikes(reading, removing)]] = REMOVED
    if method == "minimum-zone":
        pose, reading = minimum_zone(nominal.gauge, points[on], pose, reading, probe_radius + zone[0], nominal.axis)
    return Placing(pose, edge, reading, _bore(nominal, pose.apply(points[edge == BORE]), probe_radius), found.equals)


def _pose(
    nominal: Nominal, points: Vectors, probe_radius: float, method: Method, tolerance: float
) -> tuple[Found, bool]:
    """And whether it is that of the mirror image, as of a part that lay face down."""
    sample = points[thinned(len(points), 5000)]
    span = float(np.hypot(*np.subtract(*np.quantile(to_xy(sample), [0.98, 0.02], axis=0)))) / nominal.size
    if not span:
        raise PitchlineError("its points are all in one place. Check the columns, or give --plane.")
    for factor, advice in _SLIPS.items():
        if not 0.13 < span < 4 and 0.3 < span * factor < 1.4 and len(points) > 8:
            scaled = min(search(nominal, side * factor, probe_radius).spread for side in (sample, sample.conj()))
            if scaled < 0.1 and (
                span > 1 or not nominal.is_circle or search(nominal, sample, probe_radius).spread > scaled
            ):
                raise PitchlineError(f"the points fit the part only if their units are {advice}.")
    if method == "none":
        return Found(1, 0j, 0.0, 0.0, 1), False
    found = search(nominal, points, probe_radius)
    if (
        found.spread > tolerance / 8
        and (other := search(nominal, points.conj(), probe_radius)).spread < found.spread / 2
        and len(points) > 12
    ):
        return other, True
    return found, False


def _edges(nominal: Nominal, points: Vectors, stand_off: float) -> tuple[Indices, Indices | None]:
    """A point that is near no other edge is judged on the outline. With them, each point's segment if all are near."""
    reading = nominal.whole.read(points)
    owner, astray = nominal.region.owner[reading.segment], np.abs(reading.distance - stand_off) > ON_EDGE
    near = np.flatnonzero(astray & (owner > 0) & (np.abs(reading.distance - stand_off) < _NEAR_HOLE))
    astray[near] = np.abs(nominal.gauge.read(points[near]).distance) < 2 * np.abs(reading.distance[near]) + 1
    edge = np.where(astray, OUTLINE, np.minimum(owner + (owner > 0) * (nominal.bore is None), HOLE))
    if (inner := astray & _near_axis(nominal, points)).sum() >= 5 and not (edge == BORE).any():
        circle = fit_circle(points[inner])  # a bore of another size than drawn
        if circle.roundness < ON_EDGE / 2 and abs(circle.centre - nominal.axis) < ON_EDGE:
            edge[inner] = BORE
    return edge, None if (astray & (edge == OUTLINE) & (owner > 0)).any() else reading.segment


def _near_axis(nominal: Nominal, points: Vectors) -> Mask:
    nearest = np.abs(nominal.gauge.landmarks - nominal.axis).min()
    return (np.abs(points - nominal.axis) < nearest - ON_EDGE) & (nominal.outline.area > 0)


def _bore(nominal: Nominal, points: Vectors, probe_radius: float) -> Bore | None:
    """A keyway or flat is left out of the circle."""
    if len(points) < 3:
        return None
    drawn, size = nominal.bore, None
    inward = -1 if drawn and drawn.area > 0 else 1
    if drawn and np.median(np.abs(drawn.signed_distance(points)[0] - probe_radius)) < 2 * ON_EDGE:
        centres = drawn.middle + 1j * drawn.heading / np.where(drawn.curvature, drawn.curvature, 1e-9)
        is_round = np.abs(centres - nominal.axis) < 0.01
        if drawn.length[is_round].sum() < 0.4 * drawn.length.sum():
            return _shaped_bore(drawn, points, probe_radius, nominal.axis)
        shift = 0j
        for _ in range(3):  # off centre, a point of the keyway can be nearest to the circle
            shift += _shaped_bore(drawn, points - shift, probe_radius, 0j).centre if len(points) > 8 else 0
        points = points[is_round[drawn.nearest(points - shift).segment]]
        radii = np.abs(points - fit_circle(points).centre) if len(points) > 5 else np.zeros(len(points))
        points = points[np.abs(radii - np.median(radii)) < ON_EDGE / 2] if len(points) else points
    if len(points) < 3:
        return None
    circle = fit_circle(points)
    diameter = 2 * (circle.radius + inward * probe_radius)
    if drawn:
        size = diameter - 2 * float(np.median(np.abs(drawn.polyline(0.001) - nominal.axis)))
    return Bore(circle.centre, diameter, size, circle.roundness, len(points))


def _shaped_bore(drawn: Contour, points: Vectors, probe_radius: float, axis: complex) -> Bore:
    distance, normal = drawn.signed_distance(points)
    rates = np.column_stack([to_xy(normal), np.ones(len(points))])
    x, y, extra = fitted = np.linalg.lstsq(rates, distance - probe_radius)[0]
    return Bore(axis + complex(x, y), None, -2 * float(extra), float(np.ptp(distance - rates @ fitted)), len(points))


def _spikes(reading: Reading, sigmas: float) -> Mask:
    """Points that stand out from their neighbours along the outline. A longer defect is no outlier."""
    order, apart = reading.place.argsort(kind="stable"), np.zeros(len(reading.place))
    apart[order] = reading.distance[order] - median_filter(reading.distance[order], _NEIGHBOURS, mode="wrap")
    sigma = 1.4826 * np.median(np.abs(np.diff(reading.distance[order]))) / np.sqrt(2)
    return np.abs(apart) > sigmas * max(sigma, 0.0002)
