"""The proof of a CAD file: what was read back from it, against the part."""

from collections.abc import Sequence

import numpy as np

from cam.cad.solids.mesh import DEFLECTION, Mesh
from cam.cad.step.read_prism import Prism
from profiles.base.checks import Check, at_most
from profiles.curves.pitch_curve import PitchCurve
from profiles.curves.smoothing import misses
from profiles.geometry.contour import Contour
from profiles.geometry.plane import Floats, Vectors, at_polar
from profiles.geometry.segments import joined
from profiles.parts.mass import moments
from profiles.parts.part import PartGeometry

OUTLINE_LIMIT = 0.001  # mm
PITCH_LIMIT = 0.0001  # mm
VOLUME_LIMIT = 0.01  # per cent


def check_drawing(loops: Sequence[Contour], part: PartGeometry) -> tuple[Check, ...]:
    # Both ways round: a drawing that skipped a stretch would still lie on the part.
    edges = part.reference, *part.other_edges
    drawn, wanted = (
        np.concatenate([loop.point(*loop.sample(loop.length / steps)) for loop in group])
        for group, steps in ((loops, 6), (edges, 1))
    )
    distance = np.concatenate([_distance(drawn, edges), _distance(wanted, loops)])
    return (_check_outline(np.concatenate([drawn, wanted]), distance),)


def check_prism(prism: Prism, part: PartGeometry) -> tuple[Check, ...]:
    closed = np.allclose(prism.levels, [0, part.body.width], 0, 1e-8) and abs(sum(prism.areas)) < 1e-6
    validity = check_validity(
        prism.faults + (not closed or np.abs(np.sort(prism.points[0]) - np.sort(prism.points[1])).max() > 1e-8)
    )
    if validity.status == "fail":
        return (validity,)
    return validity, check_section(prism.points[1], part), check_volume(prism.areas[1] * prism.levels[1], part)


def check_validity(faults: int) -> Check:
    return at_most("invalid or surplus solids", faults, 0, "It is not one valid solid.", unit="")


def check_section(points: Vectors, part: PartGeometry) -> Check:
    """For points on the walls at the level of the teeth."""
    return _check_outline(points, _distance(points, (part.reference, *part.other_edges)))


def check_volume(volume: float, part: PartGeometry, limit: float = VOLUME_LIMIT) -> Check:
    error = 100 * abs(volume / moments(part).volume - 1)
    return at_most("volume error", error, limit, f"Its volume is {error:.3g} % off.", unit="%")


def check_mesh(mesh: Mesh, part: PartGeometry) -> tuple[Check, ...]:
    """Watertight: every edge is run along once in each direction."""
    starts, ends = mesh.triangles.ravel(), np.roll(mesh.triangles, -1, axis=1).ravel()
    forwards, backwards = starts * len(mesh.vertices) + ends, ends * len(mesh.vertices) + starts
    loose = len(forwards) - len(np.intersect1d(forwards, backwards)) + int((starts == ends).sum())
    a, b, c = np.moveaxis(mesh.vertices[mesh.triangles], 1, 0)
    area = np.linalg.norm(np.cross(b - a, c - a), axis=1).sum() / 2
    # No facet is farther from the surface than the deflection.
    limit = 100 * DEFLECTION * area / moments(part).volume
    watertight = at_most("open edges", loose, 0, "It is not watertight.", unit="")
    return watertight, check_volume((np.cross(a, b) * c).sum() / 6, part, round(limit, 3))


def check_pitch_curve(points: Vectors, curve: PitchCurve) -> tuple[Check, ...]:
    distance = misses(curve.spline, points)
    return (at_most("pitch curve error", distance.max(), PITCH_LIMIT, f"It is {distance.max():.5f} mm off the curve."),)


def _distance(points: Vectors, edges: Sequence[Contour]) -> Floats:
    return joined(edges).nearest(points).distance


def _check_outline(points: Vectors, distance: Floats) -> Check:
    problem = f"It is {distance.max():.4f} mm off the outline near {at_polar(points[distance.argmax()])}."
    return at_most("outline error", distance.max(), OUTLINE_LIMIT, problem)
