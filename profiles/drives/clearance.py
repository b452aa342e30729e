"""How near the wheels of a drive come to each other, and to spans that are not theirs.

Each pair of shapes that could touch is measured at a few steps of the cycle, and then more finely round the closest of
those. A cheap lower bound skips the pairs and steps that cannot beat the least clearance so far.
"""

from itertools import combinations
from typing import NamedTuple

import numpy as np
import shapely

from profiles.drives.belt_path import BeltPath
from profiles.drives.support import outline
from profiles.geometry.plane import Floats, Indices, Vectors, to_vectors, to_xy
from profiles.pulleys.belts import Belt

_CORNERS = 180  # of the polygon that stands for a wheel
_COARSE_TURN = np.radians(5)  # of the fastest noncircular wheel, between the first steps
_FINE_STEPS = 9  # between the neighbours of the closest of those
_ROUND_WITHIN = 1e-3  # mm; a wheel whose span keeps its distance from the axis so well counts as round


class DriveClearance(NamedTuple):
    """The least clearance in a drive: a `distance` in mm, which is zero or less where things overlap.

    `between` names the two things in words. They are closest at `driver_angle`, in radians, and `where` is midway
    between them then, as x + iy in the drive's frame.
    """

    distance: float
    between: str
    driver_angle: float
    where: complex


class _MovingWheel(NamedTuple):
    """A wheel as a polygon about its axis, with the unit vector that turns it at each step of the cycle."""

    name: str
    polygon: Vectors
    centre: complex
    rotation: Vectors

    @property
    def reach(self) -> float:
        """How far the shape extends beyond its `core`."""
        return np.abs(self.polygon).max()

    def shapes(self, steps: Indices, rough: bool = False) -> shapely.Geometry:
        """Its polygon at each of the steps. A `rough` one has half the corners."""
        polygon = self.polygon[::2] if rough else self.polygon
        return shapely.polygons(to_xy(polygon * self.rotation[steps, None] + self.centre))

    def core(self, steps: Indices) -> shapely.Geometry:
        """Its axis at each of the steps."""
        return shapely.points(to_xy(np.full(len(steps), self.centre)))


class _MovingLine(NamedTuple):
    """A span of the belt, by its two ends at each step of the cycle. It answers as a `_MovingWheel` does."""

    name: str
    start: Vectors
    end: Vectors

    @property
    def reach(self) -> float:
        """Nothing, as a line is its own `core`."""
        return 0.0

    def shapes(self, steps: Indices, rough: bool = False) -> shapely.Geometry:
        """Its line at each of the steps."""
        return shapely.linestrings(to_xy(np.column_stack([self.start[steps], self.end[steps]])))

    def core(self, steps: Indices) -> shapely.Geometry:
        """Its line at each of the steps."""
        return self.shapes(steps)


class _ShapePair(NamedTuple):
    """Two shapes that must stay apart, and the `thickness` of belt or flanges that must fit between them, in mm."""

    one: _MovingWheel | _MovingLine
    other: _MovingWheel | _MovingLine
    thickness: float

    def clearances(self, steps: Indices, rough: bool = False) -> Floats:
        """The room that is left between them at each of the steps."""
        return shapely.distance(self.one.shapes(steps, rough), self.other.shapes(steps, rough)) - self.thickness

    def lower_bounds(self, steps: Indices) -> Floats:
        """At each of the steps, a value that the clearance is not under."""
        between_cores = shapely.distance(self.one.core(steps), self.other.core(steps))
        return between_cores - self.one.reach - self.other.reach - self.thickness

    def least(self, steps: Indices, phi: Floats) -> DriveClearance:
        """The least clearance at any of the steps, whose driver angles are in `phi`."""
        clearances = self.clearances(steps)
        step = steps[clearances.argmin()]
        only_then = np.array([step])
        shortest = shapely.shortest_line(self.one.shapes(only_then), self.other.shapes(only_then))
        middle = to_vectors(shapely.get_coordinates(shortest)).mean()
        return DriveClearance(float(clearances.min()), f"{self.one.name} and {self.other.name}", phi[step], middle)


def least_clearance(path: BeltPath, belt: Belt | None, overhangs: dict[str, float] | None = None) -> DriveClearance:
    """The least gap between pitch curves and spans, less the belt's thickness where a belt lies in that gap.

    `overhangs` say, by name, how many mm each pulley's flanges or hub stand outside its pitch curve.
    """
    pairs = _pairs(path, belt, overhangs or {})
    count = len(path.phi)
    stride = _coarse_stride(path)
    coarse = np.arange(0, count, stride)
    round_closest = np.linspace(-stride, stride, _FINE_STEPS).astype(int)
    bounds = [pair.lower_bounds(coarse) for pair in pairs]

    least = DriveClearance(np.inf, "", 0.0, 0j)
    for index in np.argsort([bound.min() for bound in bounds], kind="stable"):
        pair = pairs[index]
        candidates = coarse[bounds[index] < least.distance]
        if candidates.size:
            closest = candidates[pair.clearances(candidates, rough=True).argmin()]
            least = min(least, pair.least((closest + round_closest) % count, path.phi))
    return least


def _coarse_stride(path: BeltPath) -> int:
    """The number of steps in which the fastest noncircular wheel turns by about `_COARSE_TURN`."""
    turned = _COARSE_TURN
    for turning, span in zip(path.turning, path.spans, strict=True):
        if np.ptp(span.leaves.arm.real) > _ROUND_WITHIN:
            turned = max(turned, np.ptp(turning.angle))
    return max(1, int(len(path.phi) * _COARSE_TURN / turned))


def _pairs(path: BeltPath, belt: Belt | None, overhangs: dict[str, float]) -> list[_ShapePair]:
    """Every two shapes that could touch and should not."""
    count = len(path.wheels)
    # How far the belt reaches from its cord line, on the toothed side and on the back.
    inner = belt.inner_depth if belt else 0.0
    outer = belt.back if belt else 0.0
    wheels = [
        _MovingWheel(wheel.name, to_vectors(outline(wheel.support, _CORNERS)), wheel.centre, np.exp(1j * turning.angle))
        for wheel, turning in zip(path.wheels, path.turning, strict=True)
    ]
    spans = [_MovingLine(f"the span {path.span_name(k)}", *path.ends(k)) for k in range(count)]

    pairs = []
    for i, j in combinations(range(count), 2):
        are_neighbours = j - i in (1, count - 1)
        thickness = overhangs.get(wheels[i].name, 0.0) + overhangs.get(wheels[j].name, 0.0)
        has_roller = path.wheels[i].side < 0 or path.wheels[j].side < 0
        if has_roller and not are_neighbours:
            thickness = max(thickness, inner, outer)
        pairs.append(_ShapePair(wheels[i], wheels[j], thickness))
        # The two spans of one wheel close in on each other only if the belt wraps over half of it.
        shared_wheel = j if j - i == 1 else i
        if not are_neighbours or (count > 2 and path.wraps[shared_wheel].max() > np.pi):
            pairs.append(_ShapePair(spans[i], spans[j], 2 * inner))
    for i, wheel in enumerate(path.wheels):
        thickness = inner if wheel.side > 0 else inner + outer
        own_spans = i, (i - 1) % count
        pairs += [_ShapePair(wheels[i], spans[j], thickness) for j in range(count) if j not in own_spans]
    return pairs
