"""One measured part: its deviations, its teeth, their causes, and the verdict."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import get_args

import numpy as np

from cam.inspection.alignment import Method
from cam.inspection.causes import POWERS, Causes, explain
from cam.inspection.circle import Circle, fit_circle
from cam.inspection.nominal import Nominal
from cam.inspection.registration import OUTLINE, Placing, place
from cam.inspection.standards import PulleyTolerances, pulley_tolerances
from cam.inspection.teeth import TeethErrors, mean, measure_teeth, spread
from cam.measurements.read import Measurement
from profiles.base.errors import PitchlineError, require_choice, require_range
from profiles.geometry.plane import Floats, Indices, Vectors, dot


@dataclass(frozen=True, kw_only=True)
class Rules:
    """The profile zone is `tolerance` wide about `zone_centre`. `outliers` is in standard deviations."""

    tolerance: float | None
    zone_centre: float
    uncertainty: float
    method: Method
    outliers: float | None

    def __post_init__(self) -> None:
        require_choice("alignment", self.method, get_args(Method))
        require_range("the zone's centre", self.zone_centre, -100, 100)
        require_range("uncertainty", self.uncertainty, 0, 100)
        if self.tolerance is not None:
            require_range("tolerance", self.tolerance, 0.00001, 100)
        elif self.zone_centre:
            raise PitchlineError("the zone's centre needs its --tolerance. Add that.")
        if self.outliers is not None:
            require_range("the limit for outliers", self.outliers, 3, 1000)


@dataclass(frozen=True, eq=False)
class Evaluation:
    """Arrays are for the points on the outline, which are those numbered `judged`."""

    nominal: Nominal
    measured: Measurement
    rules: Rules
    placing: Placing

    @classmethod
    def of(cls, nominal: Nominal, measured: Measurement, rules: Rules) -> "Evaluation":
        zone = rules.zone_centre, rules.tolerance
        return cls(
            nominal,
            measured,
            rules,
            place(nominal, measured.points, measured.probe_radius, rules.method, zone, rules.outliers),
        )

    @cached_property
    def judged(self) -> Indices:
        return np.flatnonzero(self.placing.edge == OUTLINE)

    @cached_property
    def aligned(self) -> Vectors:
        return self.placing.alignment.apply(self.measured.points[self.judged])

    @cached_property
    def deviations(self) -> Floats:
        """Positive is extra material."""
        return self.placing.reading.distance - self.measured.probe_radius

    @cached_property
    def feet(self) -> Vectors:
        return self.aligned - self.placing.reading.distance * self.placing.reading.normal

    @cached_property
    def profile(self) -> float:
        """The narrowest zone about the given centre that holds every point (ISO 1101)."""
        return float(2 * np.abs(self.deviations - self.rules.zone_centre).max())

    @property
    def has_datum(self) -> bool:
        return self.placing.bore is not None or self.rules.method in ("none", "rotation")

    @cached_property
    def causes(self) -> Causes | None:
        placing = self.placing
        radius = self.measured.probe_radius
        found = explain(self.nominal, self.aligned, placing.reading, radius, placing.bore, self.has_datum)
        # Waves of even degree change their sign with a half turn, which a symmetric part does not show.
        odd = np.array([sum(powers) % 2 for powers in POWERS])
        return replace(found, waves=found.waves * odd) if found and placing.equals > 1 else found

    @cached_property
    def teeth(self) -> TeethErrors | None:
        """About the bore where that was measured, whatever the profile's alignment."""
        reading, bore, teeth = self.placing.reading, self.placing.bore, self.nominal.teeth
        if teeth is None or np.median(np.abs(self.deviations)) > teeth.pitch / 20:
            return None
        if bore and abs(shift := self.nominal.axis - bore.centre) > 0.002:
            reading = self.nominal.gauge.read(self.aligned + shift, reading.segment if abs(shift) < 0.1 else None)
        elif bore:
            reading = reading._replace(distance=reading.distance + dot(np.array(shift), reading.normal))
        return measure_teeth(teeth, reading, self.measured.probe_radius)

    @cached_property
    def standard(self) -> PulleyTolerances | None:
        teeth, belt = self.nominal.teeth, self.nominal.belt
        return pulley_tolerances(belt, teeth.track.length / np.pi + 2 * teeth.top) if belt and teeth else None

    @property
    def aim(self) -> float:
        """The deviation in the middle of what is allowed."""
        return sum(self.standard.diameter) / 4 if self.standard and not self.rules.tolerance else self.rules.zone_centre

    @property
    def rim_size(self) -> float:
        """How much larger the diameter over the tips is than drawn."""
        return 2 * np.sign(self.nominal.outline.area) * mean(self.teeth.rim) if self.teeth else np.nan

    @property
    def rim_runout(self) -> float:
        return spread(self.teeth.rim) if self.teeth and self.has_datum else np.nan

    @cached_property
    def circle(self) -> Circle | None:
        """For a plain round outline, in the file's own plane."""
        if not self.nominal.is_circle:
            return None
        circle = fit_circle(self.measured.points[self.judged])
        return circle._replace(radius=circle.radius - self.measured.probe_radius)

    @property
    def wear_offset(self) -> float | None:
        """The change of the tool's radius offset, if that alone would bring a profile that is out into its zone."""
        tolerance, middle = self.rules.tolerance, float(self.deviations.max() + self.deviations.min()) / 2
        enough = tolerance and np.ptp(self.deviations) + 2 * self.rules.uncertainty < tolerance < self.profile
        return self.rules.zone_centre - middle if enough and abs(middle) < 0.25 else None
