"""Span vibration, for users of the library."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from pitchline.mechanisms.drive.design import Drive
from pitchline.output.summary import rounded
from pitchline.output.summary_types import SpanSummary, VibrationSummary
from profiles.base.checks import Check
from profiles.base.errors import PitchlineError
from profiles.geometry.plane import Floats
from profiles.vibration.resonance import reliability_index
from profiles.vibration.span_duties import span_duties
from profiles.vibration.spans import (
    SpanVibration,
    Vibration,
    analyse_span,
    check_vibration,
    lone_span,
    most_likely_to_resonate,
    speeds_to_avoid,
)


@dataclass(frozen=True, eq=False, repr=False)
class VibrationResult:
    """The natural frequencies of one or more belt spans, and their risk of resonance. Speeds are in m/s."""

    given: Vibration
    spans: tuple[SpanVibration, ...]
    checks: tuple[Check, ...]

    @property
    def critical_speed(self) -> float:
        """The lowest belt speed at which a span becomes unstable."""
        return min(span.critical_speed for span in self.spans)

    @property
    def avoid(self) -> list[tuple[float, float]]:
        """The ranges of mean belt speed, up to the critical one, in which some span resonates."""
        return speeds_to_avoid(self.spans)

    @property
    def summary(self) -> VibrationSummary:
        """The section `vibration` of `summary.json`. Its own tables are those of the span most likely to resonate."""
        worst = _span_summary(most_likely_to_resonate(self.spans))
        summary = VibrationSummary(
            speeds=[float(speed) for speed in self.given.speeds],
            span=worst["span"],
            frequencies=worst["frequencies"],
            resonance_probability=worst["resonance_probability"],
            reliability_index=worst["reliability_index"],
            sampled_probability=worst["sampled_probability"],
            critical_speed=rounded(self.critical_speed),
            avoid=np.round(self.avoid, 4).tolist(),
        )
        if len(self.spans) > 1:
            summary["spans"] = [_span_summary(span) for span in self.spans]
        return summary


def vibration(
    drive: Drive | None = None,
    *,
    tension: float,
    mass_per_length: float,
    bending_stiffness: float,
    speeds: Sequence[float],
    span: float | None = None,
    excitations: Sequence[float] = (),
    margin: float = 0.15,
    scatter: Mapping[str, float] | None = None,
    modes: int = 3,
) -> VibrationResult:
    """Find the frequencies and risk of resonance of a `drive`'s spans, or of one `span` under its `excitations`.

    Units are SI, with frequencies in rad/s. `speeds` are mean belt speeds. An excitation resonates if it lies within
    the share `margin` of one of the first `modes` natural frequencies. `scatter` gives, by an argument's name, its
    standard deviation over its mean.
    """
    given = Vibration(
        tension=tension,
        mass_per_length=mass_per_length,
        bending_stiffness=bending_stiffness,
        speeds=speeds,
        span=span,
        excitations=excitations,
        margin=margin,
        scatter=scatter or {},
        modes=modes,
    )
    if drive and (span is not None or len(excitations)):
        raise PitchlineError("a drive has its own spans and excitations. Remove `span` and `excitations`.")
    if drive:
        belt = drive.solved.belt
        duties = span_duties(drive.solved.path, belt.pitch if belt else None)
    else:
        duties = [lone_span(given)]
    spans = tuple(analyse_span(given, duty) for duty in duties)
    return VibrationResult(given, spans, check_vibration(given, spans))


def _span_summary(span: SpanVibration) -> SpanSummary:
    return {
        "span": span.duty.name,
        "frequencies": _rows(span.frequencies),
        "resonance_probability": _rows(span.probability),
        "reliability_index": _rows(reliability_index(span.probability)),
        "sampled_probability": _rows(span.sampled_probability),
    }


def _rows(table: Floats) -> list[list[float]]:
    return (table.round(6) + 0.0).tolist()  # adding zero turns -0.0 into 0.0
