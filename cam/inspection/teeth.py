"""Each tooth's errors, and what they do to the motion. All are in mm, and a figure that no point gives is NaN."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from cam.inspection.distance import Projection
from cam.inspection.statistics import group_means, known_mean, known_range, largest_magnitude
from cam.inspection.tooth_map import FLANK, OTHER, ROOT, TIP, ToothMap
from profiles.geometry.plane import Floats, Indices, Vectors, cross, dot

_SQUARE_ON = 0.98  # the cosine between a point's normal and its sample's, above which the ball rests on that piece
_PARABOLA_POINTS = 12  # on one flank, at least, for a parabola to be fitted
_SLOPE_SPAN = 20  # a flank's slope is fitted if its points' heights scatter by the depth over this
_PARABOLA_SPAN = 10  # likewise for its curvature
_LEVEL_SPAN = 10  # samples within the depth over this of the measuring level give the flanks' slant
_MIN_SEAT_SINE = 0.01  # between parallel flanks, a ball's seat would have no bound
_MIN_PRESSURE_COSINE = 0.3  # keeps a flank that is nearly level from magnifying its error
_CONTACT_STEPS = 6  # of Newton's method, for where a flank's normal meets the pitch curve
_STEPS_PER_TOOTH = 12  # at which a gear's transmission error is given


class PitchError(NamedTuple):
    """The `size` of a pitch error in mm, and `where` the more displaced of its two teeth stands on the pitch curve."""

    size: float
    where: complex | None


@dataclass(frozen=True, eq=False)
class TeethErrors:
    """The measured errors of each tooth, or of each gap where the `tooth_map` counts gaps.

    `shifts`, `slopes` and `form` have the shape (teeth, 2): for the flanks that face backwards, and forwards. A shift
    is a flank's displacement along the pitch curve, and its slope is the change of that with height. Its form error is
    the range of the deviations that those two leave. `tips` and `roots` are the extra material on each.
    """

    tooth_map: ToothMap
    shifts: Floats
    slopes: Floats
    form: Floats
    tips: Floats
    roots: Floats

    @property
    def cumulative_pitch(self) -> Floats:
        """Each flank's shift from the mean of the flanks that face the same way, shape (teeth, 2)."""
        return _about_means(self.shifts)

    @property
    def single_pitch(self) -> Floats:
        """The error of the pitch from each tooth to the next, shape (teeth, 2)."""
        return self._shifts_ahead(1) - self.shifts

    @property
    def worst_single_pitch(self) -> PitchError:
        """The largest pitch error between neighbouring teeth."""
        return self._worst_pitch_within(1)

    @property
    def worst_quarter_pitch(self) -> PitchError:
        """The largest pitch error between two teeth that are at most a quarter of all teeth apart."""
        return self._worst_pitch_within(int(np.ceil(self.tooth_map.count / 4)))

    @property
    def total_cumulative_pitch(self) -> float:
        """The range of the cumulative pitch error, on the worse set of flanks."""
        return known_range(self.cumulative_pitch)

    @property
    def worst_form(self) -> float:
        """The largest form error of any flank."""
        return largest_magnitude(self.form)

    @property
    def width_errors(self) -> Floats:
        """By how much each gap is wider, or each tooth thicker, than designed."""
        growth = self.shifts[:, 1] - self.shifts[:, 0]
        return -growth if self.tooth_map.counts_gaps else growth

    @property
    def widths(self) -> Floats:
        """The measured width of each gap, or thickness of each tooth, as a chord at the measuring level."""
        return self.tooth_map.widths + self.width_errors

    @property
    def depth_errors(self) -> Floats:
        """By how much each gap is deeper, or each tooth higher, against the mean of its two neighbours."""
        if self.tooth_map.counts_gaps:
            return (self.tips + np.roll(self.tips, 1)) / 2 - self.roots
        return self.tips - (self.roots + np.roll(self.roots, 1)) / 2

    @property
    def gap_runout(self) -> float:
        """The range of the heights at which a ball would sit in the gaps. It needs points that lie about the datum."""
        tooth_map = self.tooth_map
        narrower = -self.width_errors if tooth_map.counts_gaps else self.shifts[:, 1] - self._shifts_ahead(1)[:, 0]
        near_level = np.abs(tooth_map.height - tooth_map.level) < tooth_map.depth / _LEVEL_SPAN
        touched = (tooth_map.kind == FLANK) & near_level
        slant = np.arctan(known_mean(tooth_map.upright[touched] / np.abs(tooth_map.lever[touched])))
        # Against the gap's own centre line, a flank leans further by the curve's turn over a quarter pitch.
        opening = tooth_map.outward * np.pi / 2 * tooth_map.pitch / tooth_map.track.length
        seats = narrower * np.cos(slant) / (2 * max(np.sin(slant + opening), _MIN_SEAT_SINE))
        return known_range(seats)

    def transmission_error(self) -> tuple[float, float]:
        """The range of the transmission error: in mm along the pitch curve, and in degrees at the mean pitch radius."""
        _, errors = self.transmission()
        length = known_range(errors)
        return length, 360 * length / self.tooth_map.track.length

    def transmission(self) -> tuple[Floats, Floats]:
        """The travel along the pitch curve, shape (n,), and how far ahead the mate or belt then is, shape (n, 2).

        There is a column for each set of flanks. A belt or chain follows the flank that is entering. A gear follows the
        most prominent of those in contact, each of which touches where its normal passes through the pitch point.
        """
        tooth_map = self.tooth_map
        if tooth_map.counts_gaps:
            return np.arange(float(tooth_map.count)) * tooth_map.pitch, self.cumulative_pitch

        samples = np.flatnonzero(tooth_map.kind == FLANK)
        flank = tooth_map.number[samples]
        tooth, side = np.divmod(flank, 2)
        pitch_point, tangent = _pitch_points(tooth_map, samples, tooth_map.positions[tooth])
        above_level = tooth_map.height[samples] - tooth_map.level
        shift = self.shifts.ravel()[flank] + self.slopes.ravel()[flank] * above_level
        pressure_cosine = np.abs(dot(tooth_map.normals[samples], tangent)).clip(min=_MIN_PRESSURE_COSINE)
        prominence = shift * tooth_map.lever[samples] / pressure_cosine

        steps = _STEPS_PER_TOOTH * tooth_map.count
        pitches_from_tooth = (pitch_point - tooth_map.positions[tooth]) / tooth_map.pitch
        step = np.rint(pitches_from_tooth * _STEPS_PER_TOOTH).astype(int) + tooth * _STEPS_PER_TOOTH
        errors = np.full((steps, 2), np.nan)
        np.fmax.at(errors, (step % steps, side), prominence)
        errors *= [-1, 1]  # extra material on a flank that faces backwards holds the mate back
        return np.arange(steps) * tooth_map.pitch / _STEPS_PER_TOOTH, _about_means(errors)

    def _shifts_ahead(self, teeth: int) -> Floats:
        ahead = np.roll(self.shifts, -teeth, axis=0)
        if not self.tooth_map.closed:
            ahead[-teeth:] = np.nan
        return ahead

    def _worst_pitch_within(self, teeth: int) -> PitchError:
        errors = np.abs([self._shifts_ahead(span) - self.shifts for span in range(1, teeth + 1)])
        if np.isnan(errors).all():
            return PitchError(np.nan, None)
        teeth_between, first, side = np.unravel_index(np.nanargmax(errors), errors.shape)
        ends = np.array([first, first + teeth_between + 1]) % self.tooth_map.count
        displaced = ends[np.abs(self.cumulative_pitch[ends, side]).argmax()]
        return PitchError(float(errors[teeth_between, first, side]), complex(self.tooth_map.centres[displaced]))


def measure_teeth(tooth_map: ToothMap, projection: Projection, probe_radius: float) -> TeethErrors:
    """Measure each tooth's errors from the `projection` of aligned points onto the outline."""
    samples = tooth_map.sample_at(projection.arc_length)
    deviations = projection.distance - probe_radius
    # A ball that rests on a corner or another wall tells nothing of the piece that it is nearest to.
    square_on = dot(projection.normal, tooth_map.normals[samples]) > _SQUARE_ON
    kind = np.where(square_on, tooth_map.kind[samples], OTHER)

    def mean_rises(wanted_kind: int) -> Floats:
        chosen = kind == wanted_kind
        rises = deviations[chosen] / tooth_map.upright[samples[chosen]]
        return group_means(tooth_map.number[samples[chosen]], rises, tooth_map.count)

    on_flank = kind == FLANK
    shifts, slopes, form = _fit_flanks(tooth_map, samples[on_flank], deviations[on_flank])
    return TeethErrors(tooth_map, shifts, slopes, form, tips=mean_rises(TIP), roots=mean_rises(ROOT))


def _fit_flanks(tooth_map: ToothMap, samples: Indices, deviations: Floats) -> tuple[Floats, Floats, Floats]:
    """The shifts, slopes and form errors of all flanks, from the deviations at those samples.

    Each flank is a line in shift against height, or on a gear a parabola, read at the measuring level. The fit uses
    polynomials that are orthogonal over the flank's own points, so each coefficient is a ratio of two means.
    """
    flank = tooth_map.number[samples]
    flank_count = 2 * tooth_map.count

    def flank_means(values: Floats) -> Floats:
        return group_means(flank, values, flank_count)

    shift = deviations / tooth_map.lever[samples]
    mean_shift = flank_means(shift)
    above_level = tooth_map.height[samples] - tooth_map.level
    mean_height = flank_means(above_level)

    linear = above_level - mean_height[flank]
    variance = flank_means(linear**2)
    has_slope = variance > (tooth_map.depth / _SLOPE_SPAN) ** 2
    slopes = flank_means(linear * shift) / np.where(has_slope, variance, np.inf)
    shifts = mean_shift - slopes * mean_height

    if not tooth_map.counts_gaps:
        asymmetry = flank_means(linear**3) / np.where(variance > 0, variance, 1)
        quadratic = linear**2 - variance[flank] - linear * asymmetry[flank]
        quadratic_norm = flank_means(quadratic**2)
        has_parabola = np.bincount(flank, minlength=flank_count) >= _PARABOLA_POINTS
        has_parabola &= quadratic_norm > (tooth_map.depth / _PARABOLA_SPAN) ** 4
        quadratic_at_level = mean_height**2 - variance + mean_height * asymmetry
        shifts += quadratic_at_level * flank_means(quadratic * shift) / np.where(has_parabola, quadratic_norm, np.inf)

    residuals = deviations - (mean_shift[flank] + slopes[flank] * linear) * tooth_map.lever[samples]
    highest = np.full(flank_count, np.nan)
    lowest = np.full(flank_count, np.nan)
    np.fmax.at(highest, flank, residuals)
    np.fmin.at(lowest, flank, residuals)
    return shifts.reshape(-1, 2), slopes.reshape(-1, 2), (highest - lowest).reshape(-1, 2)


def _pitch_points(tooth_map: ToothMap, samples: Indices, along: Floats) -> tuple[Floats, Vectors]:
    """Where each sample's normal meets the pitch curve, sought from `along` it, and the curve's tangent there."""
    points, normals = tooth_map.points[samples], tooth_map.normals[samples]
    for _ in range(_CONTACT_STEPS):
        on_curve, tangent, _ = tooth_map.track.frame(along)
        slope = cross(tangent, normals)
        step = cross(on_curve - points, normals) / np.where(slope, slope, 1)
        along = along - step.clip(-tooth_map.pitch, tooth_map.pitch)
    return along, tangent


def _about_means(columns: Floats) -> Floats:
    return columns - [known_mean(column) for column in columns.T]
