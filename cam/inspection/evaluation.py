"""One measured part: its deviations, its teeth, and their causes."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from cam.inspection.causes import WAVE_POWERS, Causes, fit_causes
from cam.inspection.circle import FittedCircle, fit_circle
from cam.inspection.distance import Projection
from cam.inspection.nominal import Nominal
from cam.inspection.registration import OUTLINE, Registration, register
from cam.inspection.rules import InspectionRules
from cam.inspection.standards import PulleyTolerances, pulley_tolerances
from cam.inspection.statistics import known_mean, known_range
from cam.inspection.teeth import TeethErrors, measure_teeth
from cam.measurements.read import Measurement
from profiles.geometry.plane import Floats, Indices, Vectors, dot

_MAX_DEVIATION_SHARE = 0.05  # of the pitch; if most points are farther off, they say nothing of single teeth
_LINEAR_SHIFT = 0.002  # mm; after a shorter shift, the points need no new projection
_SHORT_SHIFT = 0.1  # mm; over it, each point stays by its segment
_MAX_WEAR_OFFSET = 0.25  # mm; more is no wear, but a wrong tool or probe radius


class UnmeasuredStretch(NamedTuple):
    """A stretch of the outline without a point: its `length` in mm and in `percent` of the outline, and its middle."""

    length: float
    percent: float
    middle: complex


@dataclass(frozen=True, eq=False)
class Evaluation:
    """The figures of one measured part, in mm and in the nominal's frame.

    Unless they say otherwise, arrays have an entry for each point that is `judged`. A figure that the points do not
    give is None or NaN.
    """

    nominal: Nominal
    measured: Measurement
    rules: InspectionRules
    registration: Registration

    @classmethod
    def of(cls, nominal: Nominal, measured: Measurement, rules: InspectionRules) -> "Evaluation":
        """Lay the `measured` points on the nominal. Each figure is worked out when it is first asked for."""
        return cls(nominal, measured, rules, register(nominal, measured.points, measured.probe_radius, rules))

    @property
    def projection(self) -> Projection:
        """The projection of the judged points onto the outline."""
        return self.registration.projection

    @cached_property
    def judged(self) -> Indices:
        """The indices of the measured points that are on the outline, and are no outliers."""
        return np.flatnonzero(self.registration.edge == OUTLINE)

    @cached_property
    def aligned(self) -> Vectors:
        """The judged points in the nominal's frame."""
        return self.registration.alignment.apply(self.measured.points[self.judged])

    @cached_property
    def deviations(self) -> Floats:
        """How far the part's surface lies from the outline at each judged point. Positive is extra material."""
        return self.projection.distance - self.measured.probe_radius

    @cached_property
    def feet(self) -> Vectors:
        """The place on the outline that is nearest to each judged point."""
        return self.aligned - self.projection.distance * self.projection.normal

    def every_point(self) -> tuple[Vectors, Floats]:
        """All measured points in the nominal's frame, and their deviations: from the nearest edge if not judged."""
        points = self.registration.alignment.apply(self.measured.points)
        not_judged = self.registration.edge != OUTLINE
        distances = self.nominal.region_field.project(points[not_judged]).distance
        deviations = np.zeros(len(points))
        deviations[self.judged] = self.deviations
        deviations[not_judged] = distances - self.measured.probe_radius
        return points, deviations

    @cached_property
    def profile(self) -> float:
        """The width of the narrowest zone about the given centre that holds every judged point (ISO 1101)."""
        return float(2 * np.abs(self.deviations - self.rules.zone_centre).max())

    @cached_property
    def longest_unmeasured(self) -> UnmeasuredStretch:
        """The longest stretch of the outline on which no point lies."""
        perimeter = self.nominal.outline_field.perimeter
        arc_lengths = np.sort(self.projection.arc_length)
        gaps = np.diff(arc_lengths, append=arc_lengths[0] + perimeter)
        longest = gaps.argmax()
        middles, _ = self.nominal.outline.at_distance(np.array([arc_lengths[longest] + gaps[longest] / 2]))
        return UnmeasuredStretch(gaps[longest], 100 * gaps[longest] / perimeter, middles[0])

    @property
    def has_datum(self) -> bool:
        """Whether the part's axis is known: from its bore, or because the alignment did not shift the points."""
        return self.registration.bore is not None or self.rules.method in ("none", "rotation")

    @cached_property
    def causes(self) -> Causes | None:
        """The machine errors that the deviations are made of, or None if the points are too few."""
        bore = self.registration.bore
        causes = fit_causes(
            self.nominal, self.aligned, self.projection, self.measured.probe_radius, bore, self.has_datum
        )
        if causes is None or self.registration.equal_poses == 1:
            return causes
        # Waves of even degree change their sign with a half turn, which a symmetric part does not show.
        is_odd = [sum(powers) % 2 == 1 for powers in WAVE_POWERS]
        return replace(causes, waves=np.where(is_odd, causes.waves, 0))

    @cached_property
    def teeth(self) -> TeethErrors | None:
        """Each tooth's errors, or None if the part has no teeth or the points do not follow them.

        They are measured about the bore where that was probed, whatever the profile's alignment.
        """
        tooth_map = self.nominal.tooth_map
        if tooth_map is None or np.median(np.abs(self.deviations)) > _MAX_DEVIATION_SHARE * tooth_map.pitch:
            return None
        return measure_teeth(tooth_map, self._projection_about_bore(), self.measured.probe_radius)

    @cached_property
    def standard(self) -> PulleyTolerances | None:
        """The standard's limits, for a timing pulley. A noncircular one counts as a round one of its perimeter."""
        tooth_map, belt = self.nominal.tooth_map, self.nominal.belt
        if not belt or tooth_map is None:
            return None
        outside_diameter = tooth_map.track.length / np.pi + 2 * tooth_map.top
        return pulley_tolerances(belt, outside_diameter)

    @property
    def target_deviation(self) -> float:
        """The deviation in the middle of what is allowed: of the zone, or without one, of the standard's diameter."""
        if self.standard and self.rules.tolerance is None:
            mid_diameter_error = sum(self.standard.diameter) / 2
            return mid_diameter_error / 2
        return self.rules.zone_centre

    @property
    def rim_size_error(self) -> float:
        """How much larger the diameter over the tips is than designed."""
        if self.teeth is None:
            return np.nan
        return 2 * self.teeth.tooth_map.outward * known_mean(self.teeth.tips)

    @property
    def rim_runout(self) -> float:
        """The range of the tips' heights about the datum."""
        return known_range(self.teeth.tips) if self.teeth and self.has_datum else np.nan

    @property
    def gap_runout(self) -> float:
        """The range of the heights at which a ball would sit in the gaps, about the datum."""
        return self.teeth.gap_runout if self.teeth and self.has_datum else np.nan

    @cached_property
    def circle(self) -> FittedCircle | None:
        """The circle of a plain round outline, in the plane of the measurement and not in the nominal's frame."""
        if not self.nominal.is_circle:
            return None
        circle = fit_circle(self.measured.points[self.judged])
        return circle._replace(radius=circle.radius - self.measured.probe_radius)

    def in_file_axes(self, point: complex) -> Floats:
        """The x, y and z that the measured file would give to a `point` in the plane of the measurement."""
        return np.array([point.real, point.imag, self.measured.level]) @ self.measured.frame

    @property
    def wear_offset(self) -> float | None:
        """The change of the tool's radius offset, if that alone would bring a profile that is out into its zone."""
        tolerance = self.rules.tolerance
        if tolerance is None or self.profile <= tolerance:
            return None
        would_fit = np.ptp(self.deviations) + 2 * self.rules.uncertainty < tolerance
        mid_range = float(self.deviations.max() + self.deviations.min()) / 2
        if would_fit and abs(mid_range) < _MAX_WEAR_OFFSET:
            return self.rules.zone_centre - mid_range
        return None

    def _projection_about_bore(self) -> Projection:
        """The projection with the points shifted so that the measured bore, if there is one, lies on the axis."""
        bore, projection = self.registration.bore, self.projection
        if bore is None:
            return projection
        shift = self.nominal.axis - bore.centre
        if abs(shift) <= _LINEAR_SHIFT:
            return projection._replace(distance=projection.distance + dot(np.array(shift), projection.normal))
        near = projection.segment if abs(shift) < _SHORT_SHIFT else None
        return self.nominal.outline_field.project(self.aligned + shift, near)
