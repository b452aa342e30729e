"""The profile of a line (ISO 1101), with the zone shared equally about the nominal."""

from dataclasses import dataclass
from typing import get_args

import numpy as np

from cam.inspection.alignment import Alignment, Method, align
from cam.toolpaths.reach import largest_tool
from profiles.checks import Check, at_most
from profiles.contour import Contour
from profiles.errors import require_choice, require_range
from profiles.plane import Floats, PointNamer, Vectors, place

LEAST_POINTS = 6  # twice the freedoms of the fit, which could hide any error in fewer

_WIDEST_GAP = 5.0  # per cent of the outline


@dataclass(frozen=True, eq=False)
class Profile:
    """Each point's deviation (positive is extra material), with the nominal's point, normal and distance round."""

    nominal: Contour
    tolerance: float
    probe_radius: float
    method: Method
    alignment: Alignment
    deviations: Floats
    feet: Vectors
    normals: Vectors
    distances: Floats
    checks: tuple[Check, ...]

    @property
    def value(self) -> float:
        """The narrowest zone about the nominal that holds every point."""
        return self.checks[0].value


def require_settings(tolerance: float, probe_radius: float, method: str) -> None:
    require_range("tolerance", tolerance, 0.00001, 100)
    require_range("the probe radius", probe_radius, 0, 100)
    require_choice("alignment", method, get_args(Method))


def measure_profile(
    nominal: Contour, points: Vectors, tolerance: float, probe_radius: float, method: Method, name_point: PointNamer
) -> Profile:
    """With a `probe_radius`, the points are ball centres: each is that much farther out than the surface."""
    alignment = align(nominal, points, probe_radius, method)
    aligned = alignment.apply(points)
    distance, normals = nominal.signed_distance(aligned)
    deviations, feet = distance - probe_radius, aligned - distance * normals
    distances = nominal.distance_round(feet)
    checks = (
        _check_zone(deviations, feet, tolerance, name_point, _size(points) / _size(nominal.middle)),
        _check_coverage(nominal, distances),
        *_check_probe(nominal, probe_radius),
    )
    return Profile(nominal, tolerance, probe_radius, method, alignment, deviations, feet, normals, distances, checks)


def _check_zone(deviations: Floats, feet: Vectors, tolerance: float, name_point: PointNamer, size: float) -> Check:
    worst, outside = int(np.abs(deviations).argmax()), np.count_nonzero(np.abs(deviations) > tolerance / 2)
    problem = (
        f"{outside} of {len(deviations)} points lie outside ±{tolerance / 2:g} mm. The worst, {name_point(worst)}, has "
        f"{abs(deviations[worst]):.4f} mm too {'much' if deviations[worst] > 0 else 'little'} material "
        f"near {place(feet[worst])}."
    )
    middle = float(np.median(deviations))
    if not 1 / 15 < size < 15:
        problem += f" The points spread over {size:.3g} times the part's size: check the units."
    elif abs(middle) > max(0.1, 2 * deviations.std()):
        problem += f" The whole outline is off by {middle:+.3f} mm: check the probe radius and the units."
    return at_most("profile", 2 * abs(deviations[worst]), tolerance, problem)


def _size(points: Vectors) -> float:
    return float(np.hypot(np.ptp(points.real), np.ptp(points.imag)))


def _check_coverage(nominal: Contour, distances: Floats) -> Check:
    length, ordered = nominal.length.sum(), np.sort(distances)
    gaps = np.diff(ordered, append=ordered[0] + length)
    middle = nominal.at_distance((ordered + gaps / 2)[[gaps.argmax()]])[0][0]
    problem = (
        f"No point lies on {gaps.max():.1f} mm of the outline near {place(middle)}. The verdict does not cover it."
    )
    return at_most("longest unmeasured stretch", 100 * gaps.max() / length, _WIDEST_GAP, problem, "%", "warn")


def _check_probe(nominal: Contour, probe_radius: float) -> tuple[Check, ...]:
    if not probe_radius or not np.isfinite(largest := round(largest_tool(nominal) / 2, 6)):
        return ()
    problem = (
        f"A ball of radius {probe_radius:g} mm bridges the roots, so they are not measured. Use {largest:.2f} or less."
    )
    return (at_most("probe radius", probe_radius, largest, problem, otherwise="warn"),)
