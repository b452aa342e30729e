"""Taking a machine's repeatable error out of the next part, by cutting the opposite error."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike

from cam.inspection.causes import WAVE_POWERS, Causes, strain, wave_shapes
from cam.inspection.evaluation import Evaluation
from cam.setup.workpiece import Shape, Workpiece, middle
from profiles.base.checks import Check, at_most
from profiles.base.error_budget import CONTOUR_ACCURACY
from profiles.base.errors import PitchlineError
from profiles.geometry.contour import Contour
from profiles.geometry.offset import offset
from profiles.geometry.plane import Floats, Indices, Vectors, unit
from profiles.parts.arc_fit import fit_contour
from profiles.parts.part import PartGeometry
from profiles.parts.pieces import FamilyPiece

_CORRECTED_CAUSES = "offset", "scale_x", "scale_y", "skew"
_MAX_CORRECTION = 0.15  # mm; more is a mistake in the set-up, which a changed path would only hide
_HALF_TURN_POSES = 2  # equal poses of a part that looks the same after a half turn, which changes no scale
_NEGLIGIBLE = 2e-5  # as a fraction of scale or skew, or in mm of a wave
_SAME_WALL = 0.001  # mm along the wall's normal, within which two nominals are the same
_SAME_PERIMETER = 1e-4  # as a fraction, likewise
_SAME_VERTEX = 1e-5  # mm round the outline, within which a piece starts at a vertex
_INSIDE_ENDS = 1e-9  # mm from a piece's ends, so that a corner's other side is never taken
_TANGENT_STEP = 0.001  # mm, for the direction of a displaced tangent


@dataclass(frozen=True, eq=False)
class Distortion:
    """The repeatable error of a machine and tool, as the `numbers` that a summary stores. Distortions add up.

    They are the offset in mm, the two scales and the skew as fractions, then the real parts of the waves' coefficients
    and their imaginary parts, in mm.
    """

    numbers: Floats

    @classmethod
    def from_numbers(cls, numbers: ArrayLike) -> "Distortion":
        """Take stored numbers. It raises a ValueError or TypeError unless they are as many as a distortion has."""
        return cls(np.array(numbers, float).reshape(len(_CORRECTED_CAUSES) + 2 * len(WAVE_POWERS)))

    def __add__(self, other: "Distortion") -> "Distortion":
        return Distortion(self.numbers + other.numbers)

    @property
    def offset(self) -> float:
        """The extra material all round, in mm."""
        return self.numbers[0]

    @property
    def strains(self) -> Floats:
        """The errors of scale in x and in y, and the skew, as fractions."""
        return self.numbers[1 : len(_CORRECTED_CAUSES)]

    @property
    def waves(self) -> Vectors:
        """The coefficient of each of the `WAVE_POWERS`, in mm."""
        real, imaginary = np.split(self.numbers[len(_CORRECTED_CAUSES) :], 2)
        return real + 1j * imaginary

    @property
    def has_direction(self) -> bool:
        """Whether it changes when the part is turned, as all but an offset and an even scale do."""
        scale_x, scale_y, skew = self.strains
        uneven = [scale_x - scale_y, skew, *self.waves.real, *self.waves.imag]
        return bool(np.abs(uneven).max() > _NEGLIGIBLE)


@dataclass(frozen=True, eq=False)
class MeasuredDistortion:
    """The mean `distortion` of some inspected parts, with what is needed to know their nominal again.

    The nominal's outline has that `perimeter` and `area`, and turns about `axis`. If the parts fit it `any_way_round`,
    their turn in the machine that cut them is not known.
    """

    distortion: Distortion
    perimeter: float
    area: float
    axis: complex
    any_way_round: bool

    @classmethod
    def of(cls, parts: Sequence[Evaluation]) -> "MeasuredDistortion | None":
        """Average the significant causes of these parts, or give None if any has too few points for its causes.

        The offset counts from the middle of what is allowed, so that the correction aims there.
        """
        causes = [part.causes for part in parts if part.causes]
        if len(causes) < len(parts):
            return None
        numbers = np.mean([_significant_numbers(one) for one in causes], axis=0)
        numbers[0] -= parts[0].target_deviation
        nominal = parts[0].nominal
        any_way_round = any(part.registration.equal_poses > _HALF_TURN_POSES for part in parts)
        perimeter = nominal.outline_field.perimeter
        return cls(Distortion(numbers), perimeter, nominal.outline.area, nominal.axis, any_way_round)

    def is_of(self, part: PartGeometry) -> bool:
        """Whether it was measured against this part's outline, about the same axis."""
        outline = part.reference
        same_area = abs(outline.area - self.area) < _SAME_WALL * self.perimeter
        same_perimeter = abs(outline.length.sum() - self.perimeter) < _SAME_PERIMETER * self.perimeter
        return bool(same_area and same_perimeter and abs(self.axis) <= _SAME_WALL)

    def checks(self, part: str) -> list[Check]:
        """The warning, if one is due, that the correction of the `part` of that name may be turned wrongly."""
        if not (self.any_way_round and self.distortion.has_direction):
            return []
        problem = (
            "The measured part fits in many turns, so the correction is right only if it lay as it was cut. "
            "Probe its keyway or a hole as well."
        )
        name = "correction: unknown turn"
        return [at_most(name, 1, 0, problem, unit="", otherwise="warn", code="correction-unknown-turn", part=part)]


@dataclass(frozen=True, eq=False)
class _DisplacedOutline:
    """An outline moved against a distortion's strain and waves. It is traced by the distance round it."""

    outline: Contour
    distortion: Distortion

    def displacement(self, points: Vectors) -> Vectors:
        shapes = wave_shapes(points, np.abs(self.outline.start).max())
        return -strain(points, *self.distortion.strains) - shapes @ self.distortion.waves

    def trace(self, member: Indices, at: Floats) -> tuple[Vectors, Vectors]:
        points, normals = self.outline.at_distance(at)
        ahead = points + 1j * _TANGENT_STEP * normals
        behind = points - 1j * _TANGENT_STEP * normals
        tangents = unit(ahead + self.displacement(ahead) - behind - self.displacement(behind))
        return points + self.displacement(points), tangents


def corrected(part: PartGeometry, distortion: Distortion) -> Workpiece:
    """What to program so that a machine with this `distortion` cuts the part. Holes move, but keep their size."""
    workpiece = Workpiece.of(part)
    displaced = _DisplacedOutline(part.reference, distortion)
    largest = float(np.abs(displaced.displacement(part.reference.start)).max() + abs(distortion.offset))
    if not largest <= _MAX_CORRECTION:
        raise PitchlineError(
            f"the correction would be {largest:.2f} mm, and more than {_MAX_CORRECTION:g} is no error to take out in "
            "the path. Check the probe radius, the tool and the set-up.",
            option="correct",
            part=part.name,
        )

    (shape,) = workpiece.shapes
    edges = {edge: _moved_against(edge, distortion) for edge in (shape.outer, *shape.holes)}
    edges[part.contour] = _without_offset(_fitted_wall(part, displaced), distortion.offset)
    note = f"It is corrected by up to {largest:.3f} mm. Run it with the machine, tool and offsets of the measured part."
    return replace(
        workpiece,
        name=f"{workpiece.name} corrected",
        shapes=(Shape(edges[shape.outer], tuple(edges[hole] for hole in shape.holes)),),
        exact={},
        marks=tuple(edges[mark] for mark in workpiece.marks),
        notes=(*workpiece.notes, note),
    )


def _significant_numbers(causes: Causes) -> list[float]:
    """The numbers of one part's distortion. A cause that does not stand out from its uncertainty counts as zero."""
    significant = {name: term.value for name, term in causes.terms.items() if term.is_significant}
    return [*(significant.get(name, 0.0) for name in _CORRECTED_CAUSES), *causes.waves.real, *causes.waves.imag]


def _moved_against(edge: Contour, distortion: Distortion) -> Contour:
    """An edge moved as a whole against the strain at its middle. The waves are known only along the outline."""
    return edge.moved(complex(-strain(np.array(middle(edge)), *distortion.strains)))


def _fitted_wall(part: PartGeometry, displaced: _DisplacedOutline) -> Contour:
    """Arcs through the displaced outline, fitted piece by piece so that its corners stay sharp."""
    outline = displaced.outline
    vertices = np.append(0, np.cumsum(outline.length))
    piece_starts = np.array([piece.trace(np.zeros(1))[0][0] for piece in part.outline[1:]])
    at_vertex = np.searchsorted(vertices, outline.distance_round(piece_starts) - _SAME_VERTEX)
    breaks = np.unique([0, *vertices[at_vertex], vertices[-1]])
    pieces = [
        FamilyPiece("edge", displaced, 0, start + _INSIDE_ENDS, end - _INSIDE_ENDS) for start, end in pairwise(breaks)
    ]
    return fit_contour(pieces, CONTOUR_ACCURACY)


def _without_offset(wall: Contour, extra_material: float) -> Contour:
    """The wall moved into the material by that much, or out of it if that is negative."""
    if abs(extra_material) <= CONTOUR_ACCURACY:
        return wall
    if extra_material < 0:
        return _largest_loop(offset(wall, -extra_material))
    return _largest_loop(offset(wall.reversed(), extra_material)).reversed()


def _largest_loop(loops: Sequence[Contour]) -> Contour:
    return max(loops, key=lambda loop: abs(loop.area))
