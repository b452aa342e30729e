"""The probability that an excitation falls into a mode's band, given normal, independent scatter.

A mode's *band* runs from `low` to `high` times its frequency; both have the shape (modes,). `excitations` are
frequencies in rad/s. `scatter` holds standard deviations over the mean: by the names in `SPAN_SCATTER`, and for
"excitations".
"""

from collections.abc import Mapping

import numpy as np
from scipy.special import ndtr, ndtri

from profiles.geometry.plane import Floats
from profiles.vibration.span_frequencies import MovingSpan

SPAN_SCATTER = "tension", "speed", "mass_per_length", "bending_stiffness"  # the fields of a span that may scatter

_SAMPLES = 20_000  # gives a probability to within about 0.01
_MIN_FACTOR = 0.01  # of its mean: a sampled quantity is kept above zero
_DIFFERENCE_STEP = 0.002  # of a quantity, for a frequency's derivative by it
_MIN_DEVIATION = 1e-12  # rad/s; stands in for none, by which nothing can be divided
_MAX_INDEX = 8.0  # standard deviations; beyond them a probability is lost in rounding
_DEVIATIONS = np.linspace(-_MAX_INDEX, _MAX_INDEX, 3201)  # over which a normal distribution is integrated


def first_order(
    span: MovingSpan, excitations: Floats, low: Floats, high: Floats, scatter: Mapping[str, float]
) -> Floats:
    """Each mode's probability of resonance, with its frequency taken as linear in the scattered quantities."""
    modes = len(low)
    mean, _ = span.frequencies(modes)
    variance = np.zeros(modes)
    for name in SPAN_SCATTER:
        if scatter.get(name):
            above, _ = span.scaled(**{name: 1 + _DIFFERENCE_STEP}).frequencies(modes)
            below, _ = span.scaled(**{name: 1 - _DIFFERENCE_STEP}).frequencies(modes)
            variance += (scatter[name] * (above - below) / (2 * _DIFFERENCE_STEP)) ** 2

    # One frequency faces all the excitations, so their chances are combined for each value that it may take.
    # The axes are those values, the modes and the excitations.
    frequency = (mean + _DEVIATIONS[:, None] * np.sqrt(variance))[..., None]
    excitation_deviation = np.maximum(scatter.get("excitations", 0) * excitations, _MIN_DEVIATION)
    under_top = ndtr((high[:, None] * frequency - excitations) / excitation_deviation)
    under_bottom = ndtr((low[:, None] * frequency - excitations) / excitation_deviation)
    in_band = (under_top - under_bottom).clip(min=0)
    any_in_band = 1 - np.prod(1 - in_band, axis=-1)
    return np.average(any_in_band, axis=0, weights=np.exp(-(_DEVIATIONS**2) / 2))


def monte_carlo(
    span: MovingSpan, excitations: Floats, low: Floats, high: Floats, scatter: Mapping[str, float]
) -> Floats:
    """Each mode's probability of resonance by seeded sampling, with nothing taken as linear."""
    random = np.random.default_rng(0)
    factors = {name: random.normal(1, scatter.get(name, 0), _SAMPLES).clip(min=_MIN_FACTOR) for name in SPAN_SCATTER}
    # The axes are the samples, the modes and the excitations.
    frequency = span.scaled(**factors).estimated_frequencies(len(low))[..., None]
    sampled = excitations * random.normal(1, scatter.get("excitations", 0), (_SAMPLES, 1, len(excitations)))
    in_band = (sampled >= low[:, None] * frequency) & (sampled <= high[:, None] * frequency)
    return in_band.any(axis=-1).mean(axis=0)


def reliability_index(probability: Floats) -> Floats:
    """The index β of each probability of resonance: the chance of none is Φ(β). It is held within ±8."""
    return (-ndtri(probability.clip(0, 1))).clip(-_MAX_INDEX, _MAX_INDEX)
