"""Span vibration, for one span alone or for those of a drive. SI units, with frequencies in rad/s."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from profiles.base.checks import Check, at_most
from profiles.base.errors import PitchlineError, require_choice, require_range
from profiles.geometry.plane import Floats
from profiles.vibration.resonance import SPAN_SCATTER, first_order, monte_carlo
from profiles.vibration.span_frequencies import MovingSpan

_SWEEP = 241
_MOST_SPEEDS = 50
_LIKELY = 0.05  # probability of resonance, above which it is a warning
_EQUAL_DIGITS = 6  # decimals to which two probabilities count as equal
_AGREEMENT = 0.05
_CONVERGED = 0.01  # per cent


@dataclass(frozen=True, kw_only=True)
class Vibration:
    """A belt's properties, and the mean belt `speeds` to judge.

    Resonance is an excitation within `margin` of one of the first `modes` frequencies. `scatter` gives standard
    deviations over the mean. `span` and `excitations` are for a span alone: a drive has its own.
    """

    tension: float
    mass_per_length: float
    bending_stiffness: float
    speeds: Sequence[float]
    span: float | None = None
    excitations: Sequence[float] = ()
    margin: float = 0.15
    scatter: Mapping[str, float] = field(default_factory=dict)
    modes: int = 3

    def __post_init__(self) -> None:
        require_range("tension", self.tension, 0.01, 1e6)
        require_range("mass_per_length", self.mass_per_length, 1e-4, 100)
        require_range("bending_stiffness", self.bending_stiffness, 0, 1e3)
        require_range("margin", self.margin, 0.001, 0.9)
        require_range("modes", self.modes, 1, 8)
        if self.span is not None:
            require_range("span (in metres)", self.span, 0.001, 50)
        require_range("the number of speeds", np.size(self.speeds), 1, _MOST_SPEEDS)
        require_range("the number of excitations", np.size(self.excitations), 0, _MOST_SPEEDS)
        if np.ndim(self.speeds) != 1 or np.ndim(self.excitations) != 1 or self.modes % 1:
            raise PitchlineError("give speeds and excitations as lists, and modes as a whole number.")
        for speed in self.speeds:
            require_range("a speed", speed, 0, 1000)
        for excitation in self.excitations:
            require_range("an excitation", excitation, 1e-6, 1e7)
        for name, value in self.scatter.items():
            require_choice("key of scatter", name, (*SPAN_SCATTER, "excitations"))
            require_range(f"scatter.{name}", value, 0, 0.25)


class Excitation(NamedTuple):
    """A frequency of `fixed` + `per_speed` × the mean belt speed."""

    name: str
    fixed: float = 0.0
    per_speed: float = 0.0

    def at(self, speed: Floats | float) -> Floats:
        return self.fixed + self.per_speed * np.asarray(speed)


class SpanDuty(NamedTuple):
    """A span's length, and its speed over the mean, at positions through the cycle."""

    name: str
    lengths: Floats
    speed_factors: Floats
    excitations: list[Excitation]


class SpeedRange(NamedTuple):
    first: float
    last: float
    mode: int
    excitation: str


@dataclass(frozen=True, eq=False)
class SpanVibration:
    """Tables have a row for each speed and a column for each mode.

    `frequencies` are for the mean length and speed. `lowest` and `highest` bound them through the cycle, at each speed
    of `sweep`.
    """

    duty: SpanDuty
    critical_speed: float
    frequencies: Floats
    unsettled: float
    probability: Floats
    sampled_probability: Floats
    sweep: Floats
    lowest: Floats
    highest: Floats
    avoid: list[SpeedRange]


def lone_span(vibration: Vibration) -> SpanDuty:
    if vibration.span is None:
        raise PitchlineError("span is missing. Give its length in metres, or add a [drive] to take the spans from.")
    excitations = [Excitation(f"{value:g} rad/s", value) for value in vibration.excitations]
    return SpanDuty("the span", np.array([vibration.span]), np.ones(1), excitations)


def analyse_span(vibration: Vibration, duty: SpanDuty) -> SpanVibration:
    modes, speeds, margin = int(vibration.modes), np.array(vibration.speeds, dtype=float), vibration.margin
    belt = vibration.tension, vibration.mass_per_length, vibration.bending_stiffness
    mean, cycle = MovingSpan(duty.lengths.mean(), *belt, 0.0), MovingSpan(duty.lengths, *belt, duty.speed_factors)
    critical = float((cycle.critical_speed / duty.speed_factors).min())
    sweep = critical * np.sin(np.linspace(0, np.pi / 2, _SWEEP))
    through_cycle = cycle.scaled(speed=np.concatenate([sweep, speeds])[:, None]).estimated_frequencies(modes)
    lowest, highest = through_cycle.min(axis=1), through_cycle.max(axis=1)

    rows = []
    for speed, low, high in zip(speeds, lowest[_SWEEP:], highest[_SWEEP:], strict=True):
        span = replace(mean, speed=speed)
        frequencies, unsettled = span.frequencies(modes)
        if speed >= critical or not frequencies.all():
            rows.append((frequencies, unsettled, np.ones(modes), np.ones(modes)))
            continue
        band = (1 - margin) * np.minimum(low / frequencies, 1), (1 + margin) * np.maximum(high / frequencies, 1)
        case = span, np.array([excitation.at(speed) for excitation in duty.excitations]), *band, vibration.scatter
        rows.append((frequencies, unsettled, first_order(*case), monte_carlo(*case)))
    table, changes, probability, sampled = map(np.array, zip(*rows, strict=True))
    lowest, highest = lowest[:_SWEEP], highest[:_SWEEP]
    avoid = _ranges(sweep, (1 - margin) * lowest, (1 + margin) * highest, duty.excitations)
    return SpanVibration(duty, critical, table, changes.max(), probability, sampled, sweep, lowest, highest, avoid)


def merged(ranges: Sequence[SpeedRange]) -> list[tuple[float, float]]:
    joined: list[tuple[float, float]] = []
    for first, last, *_ in sorted(ranges):
        if joined and first <= joined[-1][1]:
            joined[-1] = joined[-1][0], max(joined[-1][1], last)
        else:
            joined.append((first, last))
    return joined


def speeds_to_avoid(spans: Sequence[SpanVibration]) -> list[tuple[float, float]]:
    """The ranges of mean belt speed (m/s) in which some span resonates, rising, up to the lowest critical speed."""
    critical = min(span.critical_speed for span in spans)
    ranges = [speeds for span in spans for speeds in span.avoid if speeds.first < critical]
    return [(first, min(last, critical)) for first, last in merged(ranges)]


def most_likely_to_resonate(spans: Sequence[SpanVibration]) -> SpanVibration:
    """The span with the highest probability of resonance at any speed and mode. Of equals, it is the longest."""
    return max(spans, key=lambda span: (span.probability.max().round(_EQUAL_DIGITS), span.duty.lengths.mean()))


def check_vibration(vibration: Vibration, spans: Sequence[SpanVibration]) -> tuple[Check, ...]:
    slowest, worst = (
        min(spans, key=lambda span: span.critical_speed),
        max(spans, key=lambda span: span.probability.max()),
    )
    speed, mode = np.unravel_index(worst.probability.argmax(), worst.probability.shape)
    unstable = (
        f"At {slowest.critical_speed:.4g} m/s, {slowest.duty.name} reaches its critical speed and loses its stiffness. "
        "Run slower, or raise the tension."
    )
    resonant = (
        f"At {vibration.speeds[int(speed)]:g} m/s, mode {mode + 1} of {worst.duty.name} resonates with probability "
        f"{worst.probability.max():.2f}. Keep out of the speed ranges to avoid, or change the tension."
    )
    apart = max(np.abs(span.probability - span.sampled_probability).max() for span in spans)
    rough = "The scatter is too wide for a first-order probability. Go by the sampled one."
    slow = "So near the critical speed, the frequencies have not settled. Take them as rough."
    return (
        at_most("belt speed", max(vibration.speeds), np.nextafter(slowest.critical_speed, 0), unstable, "m/s"),
        at_most("probability of resonance", worst.probability.max(), _LIKELY, resonant, "", "warn"),
        at_most("first order against Monte Carlo", apart, _AGREEMENT, rough, "", "warn"),
        at_most("change on doubling the modes", 100 * max(s.unsettled for s in spans), _CONVERGED, slow, "%", "warn"),
    )


def _ranges(sweep: Floats, low: Floats, high: Floats, excitations: Sequence[Excitation]) -> list[SpeedRange]:
    """Frequencies fall with speed and excitations do not, so each enters a band once and leaves it once."""
    ranges = []
    for excitation in excitations:
        for mode in range(low.shape[1]):
            first, last = (
                float(np.interp(0, np.maximum.accumulate(excitation.at(sweep) - edge[:, mode]), sweep))
                for edge in (low, high)
            )
            if last > first:
                ranges.append(SpeedRange(first, last, mode + 1, excitation.name))
    return sorted(ranges)
