"""The deviation as a sum of a machine's usual errors, each with its uncertainty."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from cam.inspection.alignment import sound, thinned
from cam.inspection.distance import Reading
from cam.inspection.nominal import Nominal
from cam.inspection.registration import Bore
from profiles.geometry.plane import Floats, Vectors, cross

LEAST_POINTS = 30
NAMES = "offset", "scale_x", "scale_y", "skew", "backlash_x", "backlash_y", "eccentricity_x", "eccentricity_y"
POWERS = [(a, degree - a) for degree in (2, 3) for a in range(degree + 1)]

_WORKING_POINTS = 20_000
_SECTORS = 48
_RIDGE = 0.02  # keeps the smooth rest from growing where the points do not hold it


class Estimate(NamedTuple):
    """The `uncertainty` is expanded, with k = 2."""

    value: float
    uncertainty: float

    @property
    def is_real(self) -> bool:
        return abs(self.value) > self.uncertainty


@dataclass(frozen=True, eq=False)
class Causes:
    """Scales and skew are fractions. What the points cannot tell is missing from the `terms`.

    `rest` is the root mean square that they leave, and `waves` are the coefficients of its smooth share, for `POWERS`.
    """

    terms: dict[str, Estimate]
    rest: float
    waves: Vectors


def strain(arms: Vectors, scale_x: float, scale_y: float, skew: float) -> Vectors:
    return scale_x * arms.real + 1j * scale_y * arms.imag + 0.5j * skew * arms.conj()


def wave_shapes(arms: Vectors, reach: float) -> Vectors:
    """One column for each of the `POWERS`."""
    return np.stack([(arms / reach) ** a * (arms.conj() / reach) ** b for a, b in POWERS], axis=-1)


def explain(
    nominal: Nominal, points: Vectors, reading: Reading, probe_radius: float, bore: Bore | None, on_axis: bool
) -> Causes | None:
    """For aligned `points`. Eccentricity needs a `bore`, or points that are `on_axis` already."""
    if len(points) < LEAST_POINTS:
        return None
    chosen = thinned(len(points), _WORKING_POINTS)
    arms, reading, values = points[chosen] - nominal.axis, reading.only(chosen), np.zeros(len(NAMES) + 1)
    reach = np.abs(nominal.gauge.landmarks - nominal.axis).max()
    sizes = np.array([1, reach, reach, reach, 1, 1, 1, 1, reach])  # so that every unknown is a length
    undone = arms
    for step in range(3):
        if step:  # undo what is known, as the deviation is linear only in small errors
            _, scale_x, scale_y, skew, _, _, x, y, spin = values / sizes
            shifted = (arms - complex(x, y)) * np.exp(-1j * spin)
            undone = shifted - strain(shifted - strain(shifted, scale_x, scale_y, skew), scale_x, scale_y, skew)
            reading = nominal.gauge.read(undone + nominal.axis, reading.segment if np.abs(values).max() < 0.1 else None)
        normal, feet = reading.normal, undone - reading.distance * reading.normal
        rates = _rates(feet, normal) / sizes
        miss = reading.distance - probe_radius - rates[:, [0, 4, 5]] @ values[[0, 4, 5]]
        used = np.ones(len(miss), bool)
        for _ in range(3):
            inverse = np.linalg.inv(rates[used].T @ rates[used] + 1e-10 * len(miss) * np.eye(len(values)))
            change = inverse @ (rates[used].T @ miss[used])
            used = sound(rest := miss - rates @ change)
        values += change

    # Neighbouring points share their errors, so the scatter is also taken between sectors of the outline.
    scores = np.zeros((_SECTORS + 1, len(values)))
    np.add.at(scores, (reading.place[used] / nominal.gauge.lap * _SECTORS).astype(int), rates[used] * rest[used, None])
    variance = np.maximum(np.diag(inverse @ scores.T @ scores @ inverse), np.diag(inverse) * (rest[used].var() + 1e-12))
    if bore:
        values[6:8] -= (bore.centre - nominal.axis).real, (bore.centre - nominal.axis).imag
        variance[6:8] += 2 * (bore.roundness / 5) ** 2 / bore.points
    told = np.diag(inverse) * len(miss) < 1e4
    told[6:8] &= bool(bore) or on_axis
    terms = {
        name: Estimate(float(values[k] / sizes[k]), float(2 * np.sqrt(variance[k]) / sizes[k]))
        for k, name in enumerate(NAMES)
        if told[k]
    }
    return Causes(
        terms, float(np.sqrt(np.mean(rest**2))), _waves(wave_shapes(feet[used], reach), normal[used], rest[used])
    )


def _rates(feet: Vectors, normal: Vectors) -> Floats:
    """An axis with backlash trails by half of it. The signs are those of a cut with the part on its right."""
    x, y = normal.real, normal.imag
    strains = feet.real * x, feet.imag * y, (feet.imag * x + feet.real * y) / 2
    backlash = -np.sign(y.round(9)) * x / 2, np.sign(x.round(9)) * y / 2
    return np.column_stack([np.ones(len(x)), *strains, *backlash, x, y, cross(feet, normal)])


def _waves(shapes: Vectors, normal: Vectors, rest: Floats) -> Vectors:
    """Zero unless they account for a good share of the rest."""
    along = shapes * normal.conj()[:, None]
    rates = np.column_stack([along.real, -along.imag])
    fitted = np.linalg.solve(rates.T @ rates + _RIDGE**2 * len(rest) * np.eye(rates.shape[1]), rates.T @ rest)
    useful = len(rest) > 20 * len(fitted) and np.var(rest - rates @ fitted) < 0.6 * np.var(rest)
    return (fitted[: len(POWERS)] + 1j * fitted[len(POWERS) :]) * useful
