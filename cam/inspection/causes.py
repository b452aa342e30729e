"""The deviations as a sum of a machine's usual errors, each with its uncertainty.

One regression fits an even offset, the scale of each axis, the skew between them, their backlash, and the eccentricity
of the teeth. What those leave is the *rest*. Its smooth share is fitted by *waves*: displacements of the second and
third degree in the position.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from cam.inspection.bore import MeasuredBore
from cam.inspection.distance import Projection
from cam.inspection.nominal import Nominal
from cam.inspection.statistics import inliers, subsample
from profiles.geometry.plane import Floats, Indices, Vectors, cross

MIN_POINTS = 30  # with fewer, nine unknowns would fit the noise
# Each wave is z**a * conj(z)**b, for one of these (a, b).
WAVE_POWERS = [(a, degree - a) for degree in (2, 3) for a in range(degree + 1)]

# The unknowns in order. After them comes the turn, which is fitted too but is no error of the part.
_CAUSES = "offset", "scale_x", "scale_y", "skew", "backlash_x", "backlash_y", "eccentricity_x", "eccentricity_y"
_UNKNOWNS = len(_CAUSES) + 1
_ALONG_NORMAL = [0, 4, 5]  # offset and backlash, which cannot be undone by moving the points
_ECCENTRICITY = slice(6, 8)

_MAX_POINTS = 20_000  # more would add time and no accuracy
_LINEARISATIONS = 3
_ROBUST_FITS = 3  # in each linearisation, each without the local defects that the last one showed
_SHORT_MOVE = 0.1  # mm; over it, each point stays by its segment
_DAMPING = 1e-10  # for each point; it keeps the normal equations solvable where an unknown is free
_SECTORS = 48  # of the outline; points in different sectors are taken to have independent errors
_MIN_VARIANCE = 1e-12  # mm², so that exact data gets an uncertainty above zero
_MAX_INFLATION = 1e4  # of an unknown's variance by its likeness to the others; beyond it, it is not reported
_RANGE_IN_SIGMAS = 5  # what the roundness of some tens of points comes to
_COVERAGE_FACTOR = 2  # k, for about 95 %
_AXIS_DECIMALS = 9  # to which a normal is rounded, so that an axis at rest has no direction
_WAVE_RIDGE = 0.02  # keeps the waves from growing where the points do not hold them
_POINTS_PER_WAVE = 20  # for each coefficient, at least
_MAX_WAVE_REST = 0.6  # of the rest's variance, which the waves may leave and still count


class Estimate(NamedTuple):
    """A fitted `value` with its expanded `uncertainty`, for k = 2."""

    value: float
    uncertainty: float

    @property
    def is_significant(self) -> bool:
        """Whether the value stands out from its uncertainty."""
        return abs(self.value) > self.uncertainty


@dataclass(frozen=True, eq=False)
class Causes:
    """What a part's deviations are made of.

    `terms` holds each cause that the points can tell, by name. Scales and skew are fractions, and the others are in mm.
    `rest` is the root mean square that they leave. `waves` holds a coefficient in mm for each of the `WAVE_POWERS`.
    """

    terms: dict[str, Estimate]
    rest: float
    waves: Vectors


def strain(from_axis: Vectors, scale_x: float, scale_y: float, skew: float) -> Vectors:
    """How far errors of scale and skew, as fractions, displace points that lie so far from the axis."""
    return scale_x * from_axis.real + 1j * scale_y * from_axis.imag + 0.5j * skew * from_axis.conj()


def wave_shapes(from_axis: Vectors, reach: float) -> Vectors:
    """Each wave's displacement at these points, shape (points, waves). It has size 1 at `reach` from the axis."""
    return np.stack([(from_axis / reach) ** a * (from_axis.conj() / reach) ** b for a, b in WAVE_POWERS], axis=-1)


def fit_causes(
    nominal: Nominal,
    points: Vectors,
    projection: Projection,
    probe_radius: float,
    bore: MeasuredBore | None,
    has_datum: bool,
) -> Causes | None:
    """Fit the causes to aligned `points` on the outline, given their `projection`. Too few points give None.

    Eccentricity is known only if the part `has_datum`: a measured `bore`, or an alignment that kept its axis.
    """
    if len(points) < MIN_POINTS:
        return None
    chosen = subsample(len(points), _MAX_POINTS)
    from_axis = points[chosen] - nominal.axis
    projection = projection.select(chosen)
    reach = nominal.outline_field.reach_from(nominal.axis)
    levers = np.array([1, reach, reach, reach, 1, 1, 1, 1, reach])  # times these, every unknown is a length
    lengths = np.zeros(_UNKNOWNS)

    restored = from_axis
    for linearisation in range(_LINEARISATIONS):
        if linearisation > 0:  # undo what is known, as the deviation is linear only in small errors
            restored = _without_errors(from_axis, lengths / levers)
            near = projection.segment if np.abs(lengths).max() < _SHORT_MOVE else None
            projection = nominal.outline_field.project(restored + nominal.axis, near)
        feet = restored - projection.distance * projection.normal
        jacobian = _jacobian(feet, projection.normal) / levers
        unexplained = projection.distance - probe_radius - jacobian[:, _ALONG_NORMAL] @ lengths[_ALONG_NORMAL]
        change, cofactors, rest = _robust_fit(jacobian, unexplained)
        lengths += change

    used = inliers(rest)
    sectors = (projection.arc_length[used] / nominal.outline_field.perimeter * _SECTORS).astype(int)
    variances = _variances(jacobian[used], rest[used], cofactors, sectors)
    if bore:
        bore_offset = bore.centre - nominal.axis
        lengths[_ECCENTRICITY] -= bore_offset.real, bore_offset.imag
        variances[_ECCENTRICITY] += 2 * (bore.roundness / _RANGE_IN_SIGMAS) ** 2 / bore.points
    is_determined = np.diag(cofactors) * len(rest) < _MAX_INFLATION
    if not has_datum:
        is_determined[_ECCENTRICITY] = False

    values = lengths / levers
    uncertainties = _COVERAGE_FACTOR * np.sqrt(variances) / levers
    terms = {
        name: Estimate(float(values[index]), float(uncertainties[index]))
        for index, name in enumerate(_CAUSES)
        if is_determined[index]
    }
    waves = _fit_waves(wave_shapes(feet[used], reach), projection.normal[used], rest[used])
    return Causes(terms, float(np.sqrt(np.mean(rest**2))), waves)


def _without_errors(from_axis: Vectors, values: Floats) -> Vectors:
    """The points with their eccentricity, turn and strain undone."""
    _, scale_x, scale_y, skew, _, _, x, y, turn = values
    centred = (from_axis - complex(x, y)) * np.exp(-1j * turn)
    first_guess = centred - strain(centred, scale_x, scale_y, skew)
    return centred - strain(first_guess, scale_x, scale_y, skew)


def _jacobian(feet: Vectors, normal: Vectors) -> Floats:
    """The deviation that a unit of each unknown makes at each foot.

    An axis with backlash trails by half of it. The signs are those of a cut with the part on its right.
    """
    x, y = normal.real, normal.imag
    offset = np.ones(len(x))
    scale_x = feet.real * x
    scale_y = feet.imag * y
    skew = (feet.imag * x + feet.real * y) / 2
    backlash_x = -np.sign(y.round(_AXIS_DECIMALS)) * x / 2
    backlash_y = np.sign(x.round(_AXIS_DECIMALS)) * y / 2
    turn = cross(feet, normal)
    return np.column_stack([offset, scale_x, scale_y, skew, backlash_x, backlash_y, x, y, turn])


def _robust_fit(jacobian: Floats, deviations: Floats) -> tuple[Floats, np.ndarray, Floats]:
    """Least squares without local defects: the unknowns, the inverse of the normal matrix, and all residuals."""
    damping = _DAMPING * len(deviations) * np.eye(_UNKNOWNS)
    used = np.ones(len(deviations), bool)
    for _ in range(_ROBUST_FITS):
        cofactors = np.linalg.inv(jacobian[used].T @ jacobian[used] + damping)
        fitted = cofactors @ (jacobian[used].T @ deviations[used])
        residuals = deviations - jacobian @ fitted
        used = inliers(residuals)
    return fitted, cofactors, residuals


def _variances(jacobian: Floats, residuals: Floats, cofactors: Floats, sectors: Indices) -> Floats:
    """Each unknown's variance. Neighbouring points share their errors, so it is also taken between sectors."""
    scores = np.zeros((_SECTORS + 1, _UNKNOWNS))
    np.add.at(scores, sectors, jacobian * residuals[:, None])
    between_sectors = np.diag(cofactors @ scores.T @ scores @ cofactors)
    between_points = np.diag(cofactors) * (residuals.var() + _MIN_VARIANCE)
    return np.maximum(between_sectors, between_points)


def _fit_waves(shapes: Vectors, normal: Vectors, rest: Floats) -> Vectors:
    """The waves' coefficients, which are zero unless they account for a good share of the rest."""
    along_normal = shapes * normal.conj()[:, None]
    jacobian = np.column_stack([along_normal.real, -along_normal.imag])
    ridge = _WAVE_RIDGE**2 * len(rest) * np.eye(jacobian.shape[1])
    fitted = np.linalg.solve(jacobian.T @ jacobian + ridge, jacobian.T @ rest)
    has_enough_points = len(rest) > _POINTS_PER_WAVE * len(fitted)
    if has_enough_points and np.var(rest - jacobian @ fitted) < _MAX_WAVE_REST * np.var(rest):
        real, imaginary = np.split(fitted, 2)
        return real + 1j * imaginary
    return np.zeros(len(WAVE_POWERS), complex)
