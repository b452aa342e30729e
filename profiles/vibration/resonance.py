"""The probability that an excitation falls into a mode's band, given normal, independent scatter.

A mode's *band* runs from `low` to `high` times its frequency. Scatter is a standard deviation over the mean.
"""

from collections.abc import Mapping

import numpy as np
from scipy.special import ndtr, ndtri

from profiles.geometry.plane import Floats
from profiles.vibration.span_frequencies import MovingSpan

SPAN_SCATTER = "tension", "speed", "mass_per_length", "bending_stiffness"
SAMPLES = 20_000

_STEP = 0.002  # relative, for the derivatives
_LARGEST_INDEX = 8.0
_GRID = np.linspace(-_LARGEST_INDEX, _LARGEST_INDEX, 3201)


def first_order(
    span: MovingSpan, excitations: Floats, low: Floats, high: Floats, scatter: Mapping[str, float]
) -> Floats:
    """For each mode, with its frequency taken as linear in the scattered quantities."""
    mean, variance = span.frequencies(len(low))[0], np.zeros(len(low))
    for name in SPAN_SCATTER:
        if scatter.get(name):
            up, down = (span.scaled(**{name: 1 + step}).frequencies(len(low))[0] for step in (_STEP, -_STEP))
            variance += (scatter[name] * (up - down) / (2 * _STEP)) ** 2
    # One frequency faces all the excitations, so their chances are combined for each value that it may take.
    frequency = (mean + _GRID[:, None] * np.sqrt(variance))[..., None]
    spread = np.maximum(scatter.get("excitations", 0) * excitations, 1e-12)
    inside = ndtr((high[:, None] * frequency - excitations) / spread) - ndtr(
        (low[:, None] * frequency - excitations) / spread
    )
    return np.average(1 - np.prod(1 - inside.clip(min=0), axis=-1), axis=0, weights=np.exp(-(_GRID**2) / 2))


def monte_carlo(
    span: MovingSpan, excitations: Floats, low: Floats, high: Floats, scatter: Mapping[str, float]
) -> Floats:
    """The same by seeded sampling, with nothing taken as linear."""
    random = np.random.default_rng(0)
    factors = {name: random.normal(1, scatter.get(name, 0), SAMPLES).clip(min=0.01) for name in SPAN_SCATTER}
    frequency = span.scaled(**factors).estimated_frequencies(len(low))[..., None]
    drawn = excitations * random.normal(1, scatter.get("excitations", 0), (SAMPLES, 1, len(excitations)))
    return ((drawn >= low[:, None] * frequency) & (drawn <= high[:, None] * frequency)).any(axis=-1).mean(axis=0)


def reliability_index(probability: Floats) -> Floats:
    """β, for which the chance of no resonance is Φ(β). It is held within ±8."""
    return (-ndtri(probability.clip(0, 1))).clip(-_LARGEST_INDEX, _LARGEST_INDEX)
