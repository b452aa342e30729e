"""Span vibration, for one span alone or for those of a drive. SI units, with frequencies in rad/s."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from profiles.base.checks import Check, at_most
from profiles.base.errors import PitchlineError, about_option, require_choice, require_count, require_range
from profiles.geometry.plane import Floats
from profiles.vibration.resonance import SPAN_SCATTER, first_order, monte_carlo
from profiles.vibration.span_frequencies import MovingSpan

# The inputs' ranges. Beyond the first six lies a mistake in the units.
_TENSION_RANGE = 0.01, 1e6  # N
_MASS_RANGE = 1e-4, 100  # kg/m
_STIFFNESS_RANGE = 0, 1e3  # N·m²
_SPAN_RANGE = 0.001, 50  # m
_SPEED_RANGE = 0, 1000  # m/s
_EXCITATION_RANGE = 1e-6, 1e7  # rad/s
_MARGIN_RANGE = 0.001, 0.9  # of a frequency
_MAX_SCATTER = 0.25  # of the mean; with more, a normal distribution is often negative
_MAX_MODES = 8
_MAX_LIST = 50  # speeds, or excitations

_SWEEP_SPEEDS = 241  # from standstill to the critical speed
_EQUAL_DECIMALS = 6  # to which two probabilities count as equal
_LIKELY = 0.05  # probability of resonance, above which it is a warning
_AGREEMENT = 0.05  # between the first-order and the sampled probability; more is a warning
_CONVERGED = 0.01  # per cent by which doubling the modes may move a frequency


@dataclass(frozen=True, kw_only=True)
class Vibration:
    """What is asked of a vibration analysis.

    Args:
        tension: In the belt, in N.
        mass_per_length: Of the belt, in kg/m.
        bending_stiffness: Of the belt, in N·m².
        speeds: The mean belt speeds to judge, in m/s.
        span: The length in m of a span alone. A drive has its own.
        excitations: The frequencies that shake a span alone, in rad/s. A drive has its own.
        margin: An excitation resonates if it is within this share of a natural frequency.
        scatter: Standard deviations over the mean, for "tension", "speed", "mass_per_length", "bending_stiffness"
            and "excitations".
        modes: How many natural frequencies count.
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
        require_range("tension", self.tension, *_TENSION_RANGE)
        require_range("mass_per_length", self.mass_per_length, *_MASS_RANGE)
        require_range("bending_stiffness", self.bending_stiffness, *_STIFFNESS_RANGE)
        require_range("margin", self.margin, *_MARGIN_RANGE)
        require_count("modes", self.modes, 1, _MAX_MODES)
        if self.span is not None:
            with about_option("span"):
                require_range("span (in metres)", self.span, *_SPAN_RANGE)
        _require_list("speeds", self.speeds, 1, "a speed", _SPEED_RANGE)
        _require_list("excitations", self.excitations, 0, "an excitation", _EXCITATION_RANGE)
        with about_option("scatter"):
            for name, value in self.scatter.items():
                require_choice("key of scatter", name, (*SPAN_SCATTER, "excitations"))
                require_range(f"scatter.{name}", value, 0, _MAX_SCATTER)


class Excitation(NamedTuple):
    """Something that shakes a span, at a frequency of `fixed` + `per_speed` × the mean belt speed."""

    name: str
    fixed: float = 0.0
    per_speed: float = 0.0

    def at(self, speed: Floats | float) -> Floats:
        """Its frequency in rad/s at those mean belt speeds in m/s."""
        return self.fixed + self.per_speed * np.asarray(speed)


class SpanDuty(NamedTuple):
    """What a span goes through: its `lengths` in m and its speed over the mean, at positions through the cycle."""

    name: str
    lengths: Floats
    speed_factors: Floats
    excitations: list[Excitation]


class SpeedRange(NamedTuple):
    """The mean belt speeds, `first` to `last` in m/s, at which a `mode` (from 1) resonates with that `excitation`."""

    first: float
    last: float
    mode: int
    excitation: str


@dataclass(frozen=True, eq=False)
class SpanVibration:
    """How one span vibrates. Each table has a row for each speed and a column for each mode.

    Attributes:
        duty: What the span goes through.
        critical_speed: The mean belt speed in m/s at which it first loses its stiffness, anywhere in the cycle.
        frequencies: In rad/s, for its mean length, at the speeds that were asked for.
        unsettled: The largest share by which the last doubling of the sine modes moved one of those.
        probability: Of resonance, to first order, at the speeds that were asked for.
        sampled_probability: The same by Monte Carlo sampling.
        sweep: Mean belt speeds from standstill to the critical one, in m/s.
        lowest: The lowest frequencies through the cycle, at the speeds of `sweep`.
        highest: The highest, likewise.
        avoid: The speeds at which it resonates, without scatter.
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
    """The duty of a span that belongs to no drive: one length, a steady speed, and fixed excitations."""
    if vibration.span is None:
        raise PitchlineError(
            "span is missing. Give its length in metres, or add a [drive] to take the spans from.", option="span"
        )
    excitations = [Excitation(f"{value:g} rad/s", value) for value in vibration.excitations]
    return SpanDuty("the span", np.array([vibration.span]), np.ones(1), excitations)


def analyse_span(vibration: Vibration, duty: SpanDuty) -> SpanVibration:
    """The frequencies of a span with that duty, its probabilities of resonance, and the speeds to avoid."""
    modes = int(vibration.modes)
    margin = vibration.margin
    speeds = np.array(vibration.speeds, dtype=float)
    belt = vibration.tension, vibration.mass_per_length, vibration.bending_stiffness
    mean_span = MovingSpan(duty.lengths.mean(), *belt, speed=0.0)
    cycle = MovingSpan(duty.lengths, *belt, speed=duty.speed_factors)  # at a mean belt speed of 1 m/s
    critical = float((cycle.critical_speed / duty.speed_factors).min())

    # The sweep is densest near the critical speed, where the frequencies fall fastest. One table serves it and the
    # speeds asked for. The axes are the speeds, the positions in the cycle and the modes.
    sweep = critical * np.sin(np.linspace(0, np.pi / 2, _SWEEP_SPEEDS))
    through_cycle = cycle.scaled(speed=np.concatenate([sweep, speeds])[:, None]).estimated_frequencies(modes)
    swept, asked = np.split(through_cycle, [_SWEEP_SPEEDS])

    frequencies = np.zeros((len(speeds), modes))
    changes = np.zeros(len(speeds))
    probability = np.ones_like(frequencies)  # which stands for a speed that is critical
    sampled_probability = np.ones_like(frequencies)
    for row, speed in enumerate(speeds):
        span = replace(mean_span, speed=speed)
        frequencies[row], changes[row] = span.frequencies(modes)
        if speed < critical and frequencies[row].all():
            low = (1 - margin) * np.minimum(asked[row].min(axis=0) / frequencies[row], 1)
            high = (1 + margin) * np.maximum(asked[row].max(axis=0) / frequencies[row], 1)
            excitations = np.array([excitation.at(speed) for excitation in duty.excitations])
            probability[row] = first_order(span, excitations, low, high, vibration.scatter)
            sampled_probability[row] = monte_carlo(span, excitations, low, high, vibration.scatter)

    lowest = swept.min(axis=1)
    highest = swept.max(axis=1)
    return SpanVibration(
        duty=duty,
        critical_speed=critical,
        frequencies=frequencies,
        unsettled=changes.max(),
        probability=probability,
        sampled_probability=sampled_probability,
        sweep=sweep,
        lowest=lowest,
        highest=highest,
        avoid=_resonant_speeds(sweep, (1 - margin) * lowest, (1 + margin) * highest, duty.excitations),
    )


def merged(ranges: Sequence[SpeedRange]) -> list[tuple[float, float]]:
    """The first and last speed of each stretch that the ranges cover, rising. Ranges that overlap become one."""
    joined: list[tuple[float, float]] = []
    for speeds in sorted(ranges):
        if joined and speeds.first <= joined[-1][1]:
            first, last = joined.pop()
            joined.append((first, max(last, speeds.last)))
        else:
            joined.append((speeds.first, speeds.last))
    return joined


def speeds_to_avoid(spans: Sequence[SpanVibration]) -> list[tuple[float, float]]:
    """The ranges of mean belt speed (m/s) in which some span resonates, rising, up to the lowest critical speed."""
    critical = min(span.critical_speed for span in spans)
    ranges = [speeds for span in spans for speeds in span.avoid if speeds.first < critical]
    return [(first, min(last, critical)) for first, last in merged(ranges)]


def most_likely_to_resonate(spans: Sequence[SpanVibration]) -> SpanVibration:
    """The span with the highest probability of resonance at any speed and mode. Of equals, it is the longest."""
    return max(spans, key=lambda span: (span.probability.max().round(_EQUAL_DECIMALS), span.duty.lengths.mean()))


def check_vibration(vibration: Vibration, spans: Sequence[SpanVibration]) -> tuple[Check, ...]:
    """Check that no speed is critical or likely to resonate, and that the figures for that can be trusted."""
    disagreement = max(np.abs(span.probability - span.sampled_probability).max() for span in spans)
    too_wide = "The scatter is too wide for a first-order probability. Go by the sampled one."
    change = 100 * max(span.unsettled for span in spans)
    too_near = "So near the critical speed, the frequencies have not settled. Take them as rough."
    return (
        _check_speed(vibration, spans),
        _check_resonance(vibration, spans),
        at_most(
            "first order against Monte Carlo",
            disagreement,
            _AGREEMENT,
            too_wide,
            "",
            "warn",
            code="first-order-against-monte-carlo",
        ),
        at_most(
            "change on doubling the modes",
            change,
            _CONVERGED,
            too_near,
            "%",
            "warn",
            code="change-on-doubling-the-modes",
        ),
    )


def _check_speed(vibration: Vibration, spans: Sequence[SpanVibration]) -> Check:
    weakest = min(spans, key=lambda span: span.critical_speed)
    problem = (
        f"At {weakest.critical_speed:.4g} m/s, {weakest.duty.name} reaches its critical speed and loses its stiffness. "
        "Run slower, or raise the tension."
    )
    just_under_critical = np.nextafter(weakest.critical_speed, 0)
    return at_most("belt speed", max(vibration.speeds), just_under_critical, problem, "m/s", code="belt-speed")


def _check_resonance(vibration: Vibration, spans: Sequence[SpanVibration]) -> Check:
    worst = max(spans, key=lambda span: span.probability.max())
    row, mode = np.unravel_index(worst.probability.argmax(), worst.probability.shape)
    problem = (
        f"At {vibration.speeds[int(row)]:g} m/s, mode {mode + 1} of {worst.duty.name} resonates with probability "
        f"{worst.probability.max():.2f}. Keep out of the speed ranges to avoid, or change the tension."
    )
    return at_most(
        "probability of resonance",
        worst.probability.max(),
        _LIKELY,
        problem,
        "",
        "warn",
        code="probability-of-resonance",
    )


def _require_list(option: str, values: Sequence[float], min_count: int, each: str, limits: tuple[float, float]) -> None:
    """Refuse `values` unless they are a list of `min_count` or more numbers within `limits`. `each` describes one."""
    with about_option(option):
        require_range(f"the number of {option}", np.size(values), min_count, _MAX_LIST)
        if np.ndim(values) != 1:
            raise PitchlineError(f"{option} is no flat list. Give it as one, such as [10, 20].")
        for value in values:
            require_range(each, value, *limits)


def _resonant_speeds(sweep: Floats, low: Floats, high: Floats, excitations: Sequence[Excitation]) -> list[SpeedRange]:
    """The speeds at which each excitation lies between a mode's `low` and `high` frequencies, shape (sweep, modes).

    Frequencies fall with speed and excitations do not, so each enters a band once and leaves it once.
    """

    def speed_at_crossing(excitation: Excitation, edge: Floats) -> float:
        above_edge = np.maximum.accumulate(excitation.at(sweep) - edge)
        return float(np.interp(0, above_edge, sweep))

    ranges = []
    for excitation in excitations:
        for mode in range(low.shape[1]):
            first = speed_at_crossing(excitation, low[:, mode])
            last = speed_at_crossing(excitation, high[:, mode])
            if last > first:
                ranges.append(SpeedRange(first, last, mode + 1, excitation.name))
    return sorted(ranges)
