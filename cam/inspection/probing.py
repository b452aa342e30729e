"""Where to probe a part: even steps along each edge, wherever the ball can come in and touch."""

from typing import NamedTuple

import numpy as np

from cam.inspection.nominal import Nominal
from cam.setup.lead_sites import clear_lines
from profiles.base.errors import PitchlineError
from profiles.geometry.plane import Mask, Vectors

_APPROACHES = 1.0, 0.5, 0.3, 0.2, 0.1  # mm; the longest that loses few points is taken
_OFF_CORNER = 0.05  # mm
_BORE_POINTS = 24


class ProbePlan(NamedTuple):
    """The ball starts `approach` short of each point. Unless the way there is `direct`, it goes over the top."""

    points: Vectors
    normals: Vectors
    on_bore: Mask
    direct: Mask
    approach: float
    left_out: int


def plan_probing(nominal: Nominal, count: int, radius: float) -> ProbePlan:
    edges = [(nominal.outline, count), *([(nominal.bore, _BORE_POINTS)] if nominal.bore else [])]
    found = [edge.at_distance((np.arange(number) + 0.5) * edge.length.sum() / number) for edge, number in edges]
    points, normals = map(np.concatenate, zip(*found, strict=True))
    region = nominal.region
    corners = region.start[np.abs(region.turns) > 0.05]

    def free(stand_off: float) -> Mask:
        return region.signed_distance(points + (radius + stand_off) * normals)[0] > radius + 0.5 * stand_off - 1e-5

    touchable = free(0) & np.array([np.abs(corners - point).min(initial=1) > _OFF_CORNER for point in points])
    approach = next((a for a in _APPROACHES if (free(a) & touchable).sum() >= 0.9 * touchable.sum()), _APPROACHES[-1])
    kept = np.flatnonzero(touchable & free(approach))
    if not (kept < count).any():
        raise PitchlineError(f"a ball of radius {radius:g} mm can touch none of the outline. Use a smaller one.")
    starts = (points + (radius + approach) * normals)[kept]
    direct = np.append(False, clear_lines(region, starts[:-1], starts[1:], radius + approach / 4, approach / 4))
    return ProbePlan(points[kept], normals[kept], kept >= count, direct, approach, len(points) - len(kept))
