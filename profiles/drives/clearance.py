"""How near the pulleys of a drive come to each other, and to spans that are not theirs."""

from itertools import combinations
from typing import NamedTuple

import numpy as np
import shapely

from profiles.drives.belt_path import BeltPath
from profiles.drives.support import outline
from profiles.geometry.plane import Floats, Indices, Vectors, to_vectors, to_xy
from profiles.pulleys.belts import Belt

_CORNERS = 180
_COARSE_TURN = np.radians(5)  # of the fastest noncircular pulley; the least gap found is then refined


class Gap(NamedTuple):
    """A distance in mm, which is zero or less where they overlap, and the driver angle at which it is least."""

    distance: float
    between: str
    phi: float


class _Body(NamedTuple):
    """A pitch curve or a span at each step: a shape that moves, and a core that it stays within `reach` of."""

    name: str
    shape: Vectors
    turn: Vectors
    shift: Vectors
    reach: float

    def placed(self, steps: Indices, every: int = 1) -> shapely.Geometry:
        points = to_xy(self.shape[:: every if self.reach else 1] * self.turn[steps, None] + self.shift[steps, None])
        return shapely.polygons(points) if self.reach else shapely.linestrings(points)

    def core(self, steps: Indices) -> shapely.Geometry:
        return shapely.points(to_xy(self.shift[steps])) if self.reach else self.placed(steps)


class _Pair(NamedTuple):
    one: _Body
    other: _Body
    belt_between: float

    def gaps(self, steps: Indices, every: int = 1) -> Floats:
        return shapely.distance(self.one.placed(steps, every), self.other.placed(steps, every)) - self.belt_between

    def bounds(self, steps: Indices) -> Floats:
        """No gap is smaller."""
        cores = shapely.distance(self.one.core(steps), self.other.core(steps))
        return cores - self.one.reach - self.other.reach - self.belt_between


def least_clearance(path: BeltPath, belt: Belt | None, overhangs: dict[str, float] | None = None) -> Gap:
    """The least gap between pitch curves and spans, less the belt's thickness where a belt lies in that gap.

    `overhangs` say how far each pulley's flanges or hub stand outside its pitch curve.
    """
    pairs, count = _pairs(path, belt, overhangs or {}), len(path.phi)
    shaped = [t for t, touch in zip(path.turning, path.spans, strict=True) if np.ptp(touch.leaves.arm.real) > 1e-3]
    turned = max((np.ptp(turning.angle) for turning in shaped), default=0.0)
    stride = max(1, int(count * _COARSE_TURN / max(turned, _COARSE_TURN)))
    coarse = np.arange(0, count, stride)
    bounds, best = [pair.bounds(coarse) for pair in pairs], Gap(np.inf, "", 0.0)
    for index in np.argsort([bound.min() for bound in bounds], kind="stable"):
        pair, close = pairs[index], coarse[bounds[index] < best.distance]
        if close.size:
            steps = (close[pair.gaps(close, every=2).argmin()] + np.linspace(-stride, stride, 9).astype(int)) % count
            gaps = pair.gaps(steps)
            names = f"{pair.one.name} and {pair.other.name}"
            best = min(best, Gap(float(gaps.min()), names, path.phi[steps[gaps.argmin()]]))
    return best


def _pairs(path: BeltPath, belt: Belt | None, overhangs: dict[str, float]) -> list[_Pair]:
    count, (inner, outer) = len(path.wheels), (belt.inner_depth, belt.back) if belt else (0.0, 0.0)
    wheels, spans = [], []
    for k, wheel in enumerate(path.wheels):
        shape, (start, end) = to_vectors(outline(wheel.support, _CORNERS)), path.ends(k)
        centre = np.full(len(path.phi), wheel.centre)
        wheels.append(_Body(wheel.name, shape, np.exp(1j * path.turning[k].angle), centre, np.abs(shape).max()))
        spans.append(_Body(f"the span {path.span_name(k)}", np.array([0j, 1]), end - start, start, 0))
    pairs = []
    for i, j in combinations(range(count), 2):
        neighbours = j - i in (1, count - 1)
        on_back = path.wheels[i].side < 0 or path.wheels[j].side < 0
        flanges = sum(overhangs.get(wheels[k].name, 0.0) for k in (i, j))
        pairs.append(_Pair(wheels[i], wheels[j], max(max(inner, outer) * (on_back and not neighbours), flanges)))
        # The two spans of one wheel close in on each other only if the belt wraps over half of it.
        shared = j if j - i == 1 else i
        if not neighbours or (count > 2 and path.wraps[shared].max() > np.pi):
            pairs.append(_Pair(spans[i], spans[j], 2 * inner))
    for i, wheel in enumerate(path.wheels):
        thickness = inner if wheel.side > 0 else inner + outer
        pairs += [_Pair(wheels[i], spans[j], thickness) for j in range(count) if (i - j) % count > 1]
    return pairs
