"""The plain back that closes the outline of a sector gear round its axis."""

import numpy as np

from profiles.base.errors import require_range
from profiles.gears.teeth import Teeth
from profiles.parts.features import Body
from profiles.parts.pieces import ArcPiece, Piece

_MIN_HUB = 0.1  # mm of diameter
_HUB_WALL = 2  # modules that the usual hub leaves round the bore, or round the body's own hub
_USUAL_SHARE = 0.3  # of the nearest root's radius, that the usual hub has at least
_MAX_SHARE = 0.95  # of the same radius, that any hub has at most
_MIN_WRAP = 0.01  # rad; a shorter arc round the hub is left out
_MAX_ARC = 3  # rad; a longer wrap is made of two arcs


def sector_back(teeth: Teeth, toothed: list[Piece], body: Body, hub: float | None) -> list[Piece]:
    """The pieces from the end of the `toothed` ones back to their start.

    They are two tangents and an arc round a circle of the diameter `hub` (mm), or one line if that clears it.
    """
    start = toothed[-1].trace(np.ones(1))[0][0]
    end = toothed[0].trace(np.zeros(1))[0][0]
    radius = _hub_radius(teeth, body, hub)
    to_first_tangent = np.arccos(radius / abs(start))
    from_last_tangent = np.arccos(radius / abs(end))
    wrap = np.angle(end / start) % (2 * np.pi) - to_first_tangent - from_last_tangent
    if wrap < _MIN_WRAP:
        return [ArcPiece("back", start, end)]
    first, middle, last = radius * np.exp(1j * (np.angle(start) + to_first_tangent + wrap * np.array([0, 0.5, 1])))
    arcs = [(first, last)] if wrap < _MAX_ARC else [(first, middle), (middle, last)]
    round_hub = [ArcPiece("back", *ends, np.tan(wrap / len(arcs) / 4)) for ends in arcs]
    return [ArcPiece("back", start, first), *round_hub, ArcPiece("back", last, end)]


def _hub_radius(teeth: Teeth, body: Body, hub: float | None) -> float:
    points, tangents, _ = teeth.track.frame(teeth.roots.floor)
    nearest_root = np.abs(points + 1j * tangents * teeth.dedendum).min()
    if hub is not None:
        require_range("hub", hub, _MIN_HUB, np.floor(20 * _MAX_SHARE * nearest_root) / 10)
        return hub / 2
    boss = max(body.bore, body.features.hub_diameter or 0)
    wanted = max(body.bore, boss / 2 + _HUB_WALL * teeth.module, _USUAL_SHARE * nearest_root)
    return min(wanted, _MAX_SHARE * nearest_root)
