"""Span vibration as users hold it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from pitchline.mechanisms.drive.design import Drive
from pitchline.output.summary import Summary, rounded
from profiles.base.checks import Check
from profiles.base.errors import PitchlineError
from profiles.vibration.resonance import reliability_index
from profiles.vibration.span_duties import span_duties
from profiles.vibration.spans import SpanVibration, Vibration, analyse_span, check_vibration, lone_span, merged


@dataclass(frozen=True, eq=False, repr=False)
class VibrationResult:
    """The outcome of `vibration`."""

    given: Vibration
    spans: tuple[SpanVibration, ...]
    checks: tuple[Check, ...]

    @property
    def critical_speed(self) -> float:
        return min(span.critical_speed for span in self.spans)

    @property
    def avoid(self) -> list[tuple[float, float]]:
        """The ranges of mean belt speed, up to the critical one, in which some span resonates."""
        ranges = [found for span in self.spans for found in span.avoid if found.first < self.critical_speed]
        return [(first, min(last, self.critical_speed)) for first, last in merged(ranges)]

    @property
    def summary(self) -> Summary:
        """The section `vibration` of `summary.json`. Its own tables are those of the span most likely to resonate."""
        worst = max(self.spans, key=lambda span: (span.probability.max().round(6), span.duty.lengths.mean()))
        return {
            "speeds": [float(speed) for speed in self.given.speeds],
            **_span_entry(worst),
            "critical_speed": rounded(self.critical_speed),
            "avoid": np.round(self.avoid, 4).tolist(),
            **({"spans": [_span_entry(span) for span in self.spans]} if len(self.spans) > 1 else {}),
        }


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
    """Frequencies and the risk of resonance, for the spans of a `drive`, or for one `span` and its `excitations`.

    Units are SI, with frequencies in rad/s. `speeds` are mean belt speeds.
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


def _span_entry(span: SpanVibration) -> Summary:
    tables = {
        "frequencies": span.frequencies,
        "resonance_probability": span.probability,
        "reliability_index": reliability_index(span.probability),
        "sampled_probability": span.sampled_probability,
    }
    return {"span": span.duty.name, **{key: (table.round(6) + 0.0).tolist() for key, table in tables.items()}}
