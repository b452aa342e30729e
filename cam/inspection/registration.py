"""From points as they were measured to deviations: the pose, which edge each point is on, and the datum."""

from dataclasses import dataclass

import numpy as np
from scipy.ndimage import median_filter

from cam.inspection.alignment import Alignment, least_squares, minimum_zone
from cam.inspection.bore import ON_CIRCLE, ON_EDGE, MeasuredBore, measure_bore
from cam.inspection.circle import fit_circle
from cam.inspection.distance import Projection
from cam.inspection.nominal import Nominal
from cam.inspection.pose_search import CoarsePose, find_pose
from cam.inspection.rules import InspectionRules
from cam.inspection.statistics import MAD_TO_SIGMA, subsample
from profiles.base.errors import PitchlineError
from profiles.geometry.plane import Indices, Mask, Vectors, to_xy

# What a point is on, and the word for each in a table.
OUTLINE, BORE, HOLE, OUTLIER = range(4)
EDGE_NAMES = "outline", "bore", "hole", "outlier"

MAX_MACHINING_OFFSET = 0.15  # mm all round; more is no error of making, but a wrong probe radius

_MIN_OUTLINE_POINTS = 3  # as many as a pose has freedoms
_NEAR_HOLE = 3.0  # mm; a point as near as this to a hole belongs to it, if it is far from the outline
_FAR_FACTOR, _FAR_MARGIN = 2, 1.0  # far is so many times the distance from the hole, plus so many mm
_OTHER_BORE_POINTS = 5  # the fewest that show a bore of another size than designed

_TYPICAL_TOLERANCE = 0.05  # mm; where none is given, only to tell a poor fit from a good one
_POOR_FIT_SHARE = 1 / 8  # of the tolerance; with a larger misfit, the mirror image is tried
_MIRROR_GAIN = 2  # times better that the mirror image must fit
_MIRROR_POINTS = 13  # fewer may fit the mirror image by chance

# The factor that would mend each usual mistake in the units, and the advice for it.
_UNIT_MISTAKES = {
    25.4: "inches: give --units in",
    1 / 25.4: "mm, not inches: correct the units",
    1000: "metres: convert them",
    10: "cm: convert them",
    0.001: "µm: convert them",
}
_UNIT_SAMPLE = 5000  # points on which other units are tried
_UNIT_POINTS = 9  # fewer may fit in any units
_SPAN_QUANTILES = 0.98, 0.02  # the box round the points leaves out strays
_LIKELY_SPAN = 0.13, 4  # of the part's diagonal; points that span so much may be a short scan in the right units
_MENDED_SPAN = 0.3, 1.4  # likewise, what they must span in other units
_MENDED_MISFIT = 0.1  # mm, under which the points fit in other units

_SPIKE_WINDOW = 7  # points along the outline: each is compared with the median of itself and six neighbours
_MIN_NOISE = 0.0002  # mm; without it, the rounding of exact data would count as spikes


@dataclass(frozen=True, eq=False)
class Registration:
    """Measured points laid on their nominal.

    `edge` holds OUTLINE, BORE, HOLE or OUTLIER for every point. The `projection` is that of the aligned points on the
    outline. `equal_poses` counts the poses that fit equally well: 1 for an asymmetric part, 2 for an oval one.
    """

    alignment: Alignment
    edge: Indices
    projection: Projection
    bore: MeasuredBore | None
    equal_poses: int


def register(nominal: Nominal, points: Vectors, probe_radius: float, rules: InspectionRules) -> Registration:
    """Align measured `points` with the nominal as the `rules` allow, sort them by edge, and measure the bore."""
    _refuse_wrong_units(nominal, points, probe_radius)
    coarse, mirrored = _coarse_pose(nominal, points, probe_radius, rules)
    pose = _as_alignment(coarse, mirrored)
    edge, segments = _sort_by_edge(nominal, pose.apply(points), probe_radius + coarse.offset)
    if np.count_nonzero(edge == OUTLINE) < _MIN_OUTLINE_POINTS:
        raise PitchlineError("fewer than three of its points lie on the outline. Check the nominal, and --feature.")
    if rules.method == "rotation":
        pose = _centred_on_bore(nominal, points, probe_radius, pose, edge)
        segments = None

    # The fit aims at the middle of the zone. Without a zone, or where ball centres were taken for surface points, it
    # aims at the wall's own offset, which would otherwise pull it askew.
    follows_offset = rules.tolerance is None or abs(coarse.offset) > MAX_MACHINING_OFFSET
    stand_off = probe_radius + (coarse.offset if follows_offset else rules.zone_centre)
    field = nominal.outline_field

    def fit(start: Alignment, chosen: Indices) -> tuple[Alignment, Projection]:
        if rules.method == "none":
            return start, field.project(points[chosen])
        near = None if segments is None else segments[chosen]
        may_shift = rules.method != "rotation"
        return least_squares(field, points[chosen], start, stand_off, nominal.axis, may_shift=may_shift, near=near)

    judged = np.flatnonzero(edge == OUTLINE)
    pose, projection = fit(pose, judged)
    if rules.outliers:
        edge[judged[_spikes(projection, rules.outliers)]] = OUTLIER
        judged = np.flatnonzero(edge == OUTLINE)
        pose, projection = fit(pose, judged)
    if rules.method == "minimum-zone":
        zone_stand_off = probe_radius + rules.zone_centre
        pose, projection = minimum_zone(field, points[judged], pose, projection, zone_stand_off, nominal.axis)
    bore = measure_bore(nominal, pose.apply(points[edge == BORE]), probe_radius)
    return Registration(pose, edge, projection, bore, coarse.equal_poses)


def _refuse_wrong_units(nominal: Nominal, points: Vectors, probe_radius: float) -> None:
    """Refuse points that are far too large or small for the part, but fit it in other units."""
    sample = points[subsample(len(points), _UNIT_SAMPLE)]
    high, low = np.quantile(to_xy(sample), _SPAN_QUANTILES, axis=0)
    span = float(np.hypot(*(high - low))) / nominal.diagonal
    if not span:
        raise PitchlineError("its points are all in one place. Check the columns, or give --plane.")
    if _LIKELY_SPAN[0] < span < _LIKELY_SPAN[1] or len(points) < _UNIT_POINTS:
        return
    for factor, advice in _UNIT_MISTAKES.items():
        if not _MENDED_SPAN[0] < span * factor < _MENDED_SPAN[1]:
            continue
        misfit = min(find_pose(nominal, side * factor, probe_radius).misfit for side in (sample, sample.conj()))
        if not misfit < _MENDED_MISFIT:
            continue
        # A short arc of a circle may fit it better as it is.
        if span <= 1 and nominal.is_circle and find_pose(nominal, sample, probe_radius).misfit <= misfit:
            continue
        raise PitchlineError(f"the points fit the part only if their units are {advice}.", option="units")


def _coarse_pose(
    nominal: Nominal, points: Vectors, probe_radius: float, rules: InspectionRules
) -> tuple[CoarsePose, bool]:
    """The pose, and whether it is that of the points' mirror image, as of a part that lay face down."""
    if rules.method == "none":
        return CoarsePose(turn=1, shift=0j, offset=0.0, misfit=0.0, equal_poses=1), False
    face_up = find_pose(nominal, points, probe_radius)
    fits_poorly = face_up.misfit > _POOR_FIT_SHARE * (rules.tolerance or _TYPICAL_TOLERANCE)
    if fits_poorly and len(points) >= _MIRROR_POINTS:
        face_down = find_pose(nominal, points.conj(), probe_radius)
        if face_down.misfit < face_up.misfit / _MIRROR_GAIN:
            return face_down, True
    return face_up, False


def _as_alignment(pose: CoarsePose, mirrored: bool) -> Alignment:
    return Alignment(float(np.angle(pose.turn)), pose.shift, mirrored)


def _centred_on_bore(
    nominal: Nominal, points: Vectors, probe_radius: float, pose: Alignment, edge: Indices
) -> Alignment:
    """The best turn with the measured bore's centre on the axis, or without a bore, the points' own origin."""
    bore = measure_bore(nominal, pose.apply(points[edge == BORE]), probe_radius)
    pivot = pose.undo(bore.centre) if bore else 0j
    if pose.mirrored:
        points, pivot = points.conj(), pivot.conjugate()
    return _as_alignment(find_pose(nominal, points, probe_radius, pivot), pose.mirrored)


def _sort_by_edge(nominal: Nominal, points: Vectors, stand_off: float) -> tuple[Indices, Indices | None]:
    """The edge of each aligned point. One that is near no other edge is judged on the outline.

    With that come the points' nearest segments, or None if a point that is judged has its nearest on another edge.
    """
    projection = nominal.region_field.project(points)
    nearest_edge = nominal.region.owner[projection.segment]  # 0 is the outline, and 1 the bore if there is one
    by_hole = nearest_edge > 0
    from_edge = np.abs(projection.distance - stand_off)
    is_stray = from_edge > ON_EDGE

    near_hole = np.flatnonzero(is_stray & by_hole & (from_edge < _NEAR_HOLE))
    from_outline = np.abs(nominal.outline_field.project(points[near_hole]).distance)
    is_stray[near_hole] = from_outline < _FAR_FACTOR * np.abs(projection.distance[near_hole]) + _FAR_MARGIN

    edge = np.where(by_hole & ~is_stray, HOLE, OUTLINE)
    if nominal.bore is not None:
        edge[(nearest_edge == 1) & ~is_stray] = BORE
    inner_strays = is_stray & _inside_roots(nominal, points)
    if not (edge == BORE).any() and _is_a_bore(points[inner_strays], nominal.axis):
        edge[inner_strays] = BORE  # a bore of another size than designed

    if (by_hole & (edge == OUTLINE)).any():
        return edge, None
    return edge, projection.segment


def _inside_roots(nominal: Nominal, points: Vectors) -> Mask:
    """Mark the points that are clearly nearer to the axis than all of an outer outline."""
    if nominal.outline.area <= 0:
        return np.zeros(len(points), bool)
    root_radius = np.abs(nominal.outline_field.samples - nominal.axis).min()
    return np.abs(points - nominal.axis) < root_radius - ON_EDGE


def _is_a_bore(points: Vectors, axis: complex) -> bool:
    if len(points) < _OTHER_BORE_POINTS:
        return False
    circle = fit_circle(points)
    return circle.roundness < ON_CIRCLE and abs(circle.centre - axis) < ON_EDGE


def _spikes(projection: Projection, sigmas: float) -> Mask:
    """Mark the points that stand out from their neighbours along the outline. A longer defect is no outlier."""
    order = projection.arc_length.argsort(kind="stable")
    distances = projection.distance[order]
    from_neighbours = np.zeros(len(order))
    from_neighbours[order] = distances - median_filter(distances, _SPIKE_WINDOW, mode="wrap")
    # The difference of two neighbours holds the noise of both, and little of the part's form.
    noise = MAD_TO_SIGMA * np.median(np.abs(np.diff(distances))) / np.sqrt(2)
    return np.abs(from_neighbours) > sigmas * max(noise, _MIN_NOISE)
