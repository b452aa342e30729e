"""Each tooth's errors, and what they do to the motion. A figure that no point gives is NaN."""

from dataclasses import dataclass

import numpy as np

from cam.inspection.distance import Reading
from cam.inspection.tooth_map import FLANK, ROOT, TIP, ToothMap
from profiles.geometry.plane import Floats, Indices, cross, dot

_FOR_A_PARABOLA = 12  # points
_STEPS_PER_TOOTH = 12


@dataclass(frozen=True, eq=False)
class TeethErrors:
    """`shifts` are the flanks' along the pitch curve, shape (teeth, 2): those that face backwards, and forwards.

    `slopes` are their change with height. `rim` and `floor` are extra material on each tip and in each root.
    """

    teeth: ToothMap
    shifts: Floats
    slopes: Floats
    form: Floats
    rim: Floats
    floor: Floats

    @property
    def cumulative(self) -> Floats:
        return self.shifts - [mean(side) for side in self.shifts.T]

    @property
    def single(self) -> Floats:
        """From each tooth to the next."""
        return self._ahead(1) - self.shifts

    @property
    def over_a_quarter(self) -> float:
        """The largest cumulative error within a quarter of the teeth."""
        return largest(np.array([largest(self._ahead(k + 1) - self.shifts) for k in range(-(-self.teeth.count // 4))]))

    @property
    def width(self) -> Floats:
        """By how much each gap is wider, or each tooth thicker."""
        return (self.shifts[:, 1] - self.shifts[:, 0]) * (-1 if self.teeth.gaps else 1)

    @property
    def depth(self) -> Floats:
        if self.teeth.gaps:
            return (self.rim + np.roll(self.rim, 1)) / 2 - self.floor
        return self.rim - (self.floor + np.roll(self.floor, 1)) / 2

    @property
    def seats(self) -> Floats:
        """How much farther out a ball would sit in each gap."""
        teeth = self.teeth
        at_level = (teeth.kind == FLANK) & (np.abs(teeth.height - teeth.level) < teeth.depth / 10)
        narrower = -self.width if teeth.gaps else self.shifts[:, 1] - self._ahead(1)[:, 0]
        slant = np.arctan(mean(teeth.upright[at_level] / np.abs(teeth.lever[at_level])))
        # Against the gap's own centre line, a flank leans further by the curve's turn over a quarter pitch.
        opening = teeth.outward * np.pi / 2 * teeth.pitch / teeth.track.length
        return narrower * np.cos(slant) / (2 * max(np.sin(slant + opening), 0.01))

    def transmission(self) -> tuple[Floats, Floats]:
        """Places on the pitch curve, and how far ahead of its own the mate or belt then is, for each set of flanks.

        A belt or chain follows the flank that is entering. A gear follows the most prominent of those in contact, each
        of which touches where its normal passes through the pitch point.
        """
        teeth, count = self.teeth, self.teeth.count
        if teeth.gaps:
            return np.arange(float(count)) * teeth.pitch, self.cumulative
        k = np.flatnonzero(teeth.kind == FLANK)
        flank, along = teeth.number[k], teeth.positions[teeth.number[k] // 2]
        for _ in range(6):
            point, tangent, _ = teeth.track.frame(along)
            slope = cross(tangent, teeth.normals[k])
            along = along - (cross(point - teeth.points[k], teeth.normals[k]) / np.where(slope, slope, 1)).clip(
                -teeth.pitch, teeth.pitch
            )
        shift = self.shifts.ravel()[flank] + self.slopes.ravel()[flank] * (teeth.height[k] - teeth.level)
        proud = shift * teeth.lever[k] / np.abs(dot(teeth.normals[k], tangent)).clip(min=0.3)
        steps = _STEPS_PER_TOOTH * count
        step = np.rint((along - teeth.positions[flank // 2]) / teeth.pitch * _STEPS_PER_TOOTH).astype(int)
        errors = np.full((steps, 2), np.nan)
        np.fmax.at(errors, ((step + flank // 2 * _STEPS_PER_TOOTH) % steps, flank % 2), proud)
        errors *= [-1, 1]
        return np.arange(steps) * teeth.pitch / _STEPS_PER_TOOTH, errors - [mean(side) for side in errors.T]

    def _ahead(self, steps: int) -> Floats:
        ahead = np.roll(self.shifts, -steps, axis=0)
        if not self.teeth.closed:
            ahead[-steps:] = np.nan
        return ahead


def mean(values: Floats) -> float:
    known = values[~np.isnan(values)]
    return float(known.mean()) if known.size else np.nan


def largest(values: Floats) -> float:
    return float(np.fmax.reduce(np.abs(values), axis=None))


def spread(values: Floats) -> float:
    """The range; of the worse column, if there are two."""
    return largest(np.fmax.reduce(values) - np.fmin.reduce(values))


def measure_teeth(teeth: ToothMap, reading: Reading, probe_radius: float) -> TeethErrors:
    """Each flank is a line in shift against height, or on a gear a parabola, read at the measuring level."""
    sample, deviation = teeth.at(reading.place), reading.distance - probe_radius
    # A ball that rests on a corner or another wall tells nothing of the piece that it is nearest to.
    kind = np.where(dot(reading.normal, teeth.normals[sample]) > 0.98, teeth.kind[sample], -1)
    rim, floor = (
        _means(teeth.number[sample[on]], deviation[on] / teeth.upright[sample[on]], teeth.count)
        for on in (kind == TIP, kind == ROOT)
    )
    sample, deviation, sides = sample[kind == FLANK], deviation[kind == FLANK], 2 * teeth.count
    flank, height, shift = teeth.number[sample], teeth.height[sample] - teeth.level, deviation / teeth.lever[sample]
    middle, average = _means(flank, height, sides), _means(flank, shift, sides)
    height = height - middle[flank]
    extent = _means(flank, height**2, sides)
    slopes = _means(flank, height * shift, sides) / np.where(extent > (teeth.depth / 20) ** 2, extent, np.inf)
    lopsided = _means(flank, height**3, sides) / np.where(extent > 0, extent, 1)
    curved = height**2 - extent[flank] - height * lopsided[flank]
    room = _means(flank, curved**2, sides)
    enough = (
        (np.bincount(flank, minlength=sides) >= _FOR_A_PARABOLA) & (room > (teeth.depth / 10) ** 4) & (not teeth.gaps)
    )
    bulge = (
        (middle**2 - extent + middle * lopsided) * _means(flank, curved * shift, sides) / np.where(enough, room, np.inf)
    )
    high, low = np.full(sides, np.nan), np.full(sides, np.nan)
    shaped = deviation - (average[flank] + slopes[flank] * height) * teeth.lever[sample]
    np.fmax.at(high, flank, shaped)
    np.fmin.at(low, flank, shaped)
    shifts, slopes, form = (values.reshape(-1, 2) for values in (average - slopes * middle + bulge, slopes, high - low))
    return TeethErrors(teeth, shifts, slopes, form, rim, floor)


def _means(group: Indices, values: Floats, count: int) -> Floats:
    sizes = np.bincount(group, minlength=count)
    return np.bincount(group, values, count) / np.where(sizes, sizes, np.nan)
