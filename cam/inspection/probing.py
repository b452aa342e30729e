"""Where to probe a part: even steps along each edge, wherever the ball can come in and touch."""

from typing import NamedTuple

import numpy as np

from cam.inspection.nominal import Nominal
from cam.setup.lead_sites import clear_lines
from profiles.base.checks import Check, at_most
from profiles.base.errors import PitchlineError
from profiles.geometry.contour import Contour
from profiles.geometry.plane import Mask, Vectors
from profiles.geometry.region import Region

_POINTS_PER_TOOTH = 24  # by default: several on each flank, tip and root
_POINTS_WITHOUT_TEETH = 360  # by default, on the whole outline
_BORE_POINTS = 24
_APPROACHES = 1.0, 0.5, 0.3, 0.2, 0.1  # mm; the longest that loses few points is taken
_KEPT_SHARE = 0.9  # of the points that the ball can touch, which an approach must keep
_START_CLEARANCE = 0.5  # of the approach, by which the ball clears every wall at its start
_TRAVEL_CLEARANCE = 0.25  # likewise on a direct way from one start to the next
_TOUCHING = 1e-5  # mm by which a ball may seem to cut the wall that it touches
_CORNER = 0.05  # radians of turn at a vertex, above which a point there has no sure normal
_OFF_CORNER = 0.05  # mm that a point keeps from such a vertex
_MAX_LEFT_OUT = 50.0  # per cent of the points, above which the plan warns


class ProbePlan(NamedTuple):
    """The `points` to probe in order, with their outward `normals`. Those `on_bore` come last.

    The ball starts `approach` mm short of each point. Unless the way to that start is `direct`, it goes over the top.
    `left_out` holds the points that the ball cannot reach.
    """

    points: Vectors
    normals: Vectors
    on_bore: Mask
    direct: Mask
    approach: float
    left_out: Vectors

    def reach_check(self) -> Check:
        """Warn if the ball misses most of the points. Its place is the first that it misses."""
        missed = len(self.left_out)
        return at_most(
            "out of reach",
            100 * missed / (missed + len(self.points)),
            _MAX_LEFT_OUT,
            "The ball misses most points. Use a smaller one.",
            unit="%",
            otherwise="warn",
            code="probe-reach",
            where=self.left_out[0] if missed else None,
        )


def usual_point_count(nominal: Nominal) -> int:
    """How many points to probe on the outline, unless the user says."""
    return _POINTS_PER_TOOTH * nominal.tooth_map.count if nominal.tooth_map else _POINTS_WITHOUT_TEETH


def plan_probing(nominal: Nominal, count: int, radius: float) -> ProbePlan:
    """Plan `count` points on the outline and some in the bore, less those that a ball of that `radius` cannot reach."""
    points, normals = _evenly_spaced(nominal.outline, count)
    if nominal.bore:
        bore_points, bore_normals = _evenly_spaced(nominal.bore, _BORE_POINTS)
        points, normals = np.append(points, bore_points), np.append(normals, bore_normals)
    region = nominal.region

    def has_room(approach: float) -> Mask:
        distances, _ = region.signed_distance(points + (radius + approach) * normals)
        return distances > radius + _START_CLEARANCE * approach - _TOUCHING

    touchable = has_room(0) & _off_corners(region, points)
    for approach in _APPROACHES:
        reachable = touchable & has_room(approach)
        if reachable.sum() >= _KEPT_SHARE * touchable.sum():
            break
    on_bore = np.arange(len(points)) >= count
    if not (reachable & ~on_bore).any():
        raise PitchlineError(
            f"a ball of radius {radius:g} mm can touch none of the outline. Use a smaller one.", option="probe_radius"
        )

    starts = (points + (radius + approach) * normals)[reachable]
    clearance = _TRAVEL_CLEARANCE * approach
    direct = np.append(False, clear_lines(region, starts[:-1], starts[1:], radius + clearance, clearance))
    return ProbePlan(points[reachable], normals[reachable], on_bore[reachable], direct, approach, points[~reachable])


def _evenly_spaced(edge: Contour, count: int) -> tuple[Vectors, Vectors]:
    return edge.at_distance((np.arange(count) + 0.5) * edge.length.sum() / count)


def _off_corners(region: Region, points: Vectors) -> Mask:
    corners = region.start[np.abs(region.turns) > _CORNER]
    return np.array([np.all(np.abs(corners - point) > _OFF_CORNER) for point in points])
