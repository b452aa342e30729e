"""How several parts of one kind vary, and whether the process that made them can hold the tolerance."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from cam.inspection.evaluation import Evaluation

RELIABLE_BATCH = 25  # parts; from fewer, Cpk is only a rough guide

_NO_VARIATION = 1e-7  # mm of range; parts as alike as this are copies of one measurement, and give no Cpk


class Variation(NamedTuple):
    """One figure over several parts, in mm: its mean, its sample standard deviation, and its range."""

    mean: float
    sigma: float
    range: float

    @classmethod
    def of(cls, values: Sequence[float]) -> "Variation":
        """The variation of two or more values."""
        return cls(float(np.mean(values)), float(np.std(values, ddof=1)), float(np.ptp(values)))


def variations(parts: Sequence[Evaluation]) -> dict[str, Variation]:
    """The variation of each main figure over two or more parts, by name. One that any part lacks is left out."""
    figures = {
        "profile": [part.profile for part in parts],
        "max_deviation": [part.deviations.max() for part in parts],
        "min_deviation": [part.deviations.min() for part in parts],
        "mean_deviation": [part.deviations.mean() for part in parts],
        "rim_size_error": [part.rim_size_error for part in parts],
        "adjacent_pitch": [part.teeth.worst_single_pitch.size if part.teeth else np.nan for part in parts],
    }
    return {name: Variation.of(values) for name, values in figures.items() if not np.isnan(values).any()}


def cpk(parts: Sequence[Evaluation]) -> float | None:
    """The process capability index of two or more parts, or None if they have no tolerance or do not vary.

    Each part's highest point is held against the upper edge of the zone, and its lowest against the lower edge. The
    index is the smaller of the two margins, in units of three standard deviations from part to part.
    """
    zone = parts[0].rules.zone
    if zone is None:
        return None
    lower_edge, upper_edge = zone
    highest = Variation.of([part.deviations.max() for part in parts])
    lowest = Variation.of([part.deviations.min() for part in parts])
    indices = []
    if highest.range > _NO_VARIATION:
        indices.append((upper_edge - highest.mean) / (3 * highest.sigma))
    if lowest.range > _NO_VARIATION:
        indices.append((lowest.mean - lower_edge) / (3 * lowest.sigma))
    return min(indices, default=None)
