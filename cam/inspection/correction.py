"""Taking a machine's repeatable error out of the next part, by cutting the opposite error."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from cam.inspection.causes import POWERS, Causes, strain, wave_shapes
from cam.setup.workpiece import Shape, Workpiece, middle
from profiles.base.errors import PitchlineError
from profiles.geometry.contour import Contour
from profiles.geometry.offset import offset
from profiles.geometry.plane import Floats, Indices, Vectors, unit
from profiles.parts.arc_fit import fit_contour
from profiles.parts.part import CONTOUR_ACCURACY, PartGeometry
from profiles.parts.pieces import FamilyPiece

TERMS = "offset", "scale_x", "scale_y", "skew"
LARGEST = 0.15  # mm

_INSIDE = 1e-9  # mm from a piece's ends, so that a corner's other side is never taken
_STEP = 0.001  # mm, for the direction of a displaced tangent


def repeatable(found: Sequence[Causes], aim: float) -> Floats:
    """The mean error of some parts: the `TERMS` that stand out from their uncertainty, then the waves' coefficients.

    The offset counts from the deviation to `aim` at.
    """
    rows = [
        [
            *(c.terms[name].value if name in c.terms and c.terms[name].is_real else 0 for name in TERMS),
            *c.waves.real,
            *c.waves.imag,
        ]
        for c in found
    ]
    return np.mean(rows, axis=0) - aim * np.eye(len(rows[0]))[0]


@dataclass(frozen=True, eq=False)
class _Displaced:
    """The pieces of an outline, by the distance round it."""

    outline: Contour
    error: Floats

    def shift(self, points: Vectors, waves: bool = True) -> Vectors:
        coefficients = self.error[len(TERMS) :].reshape(2, len(POWERS)).T @ [1, 1j] * waves
        return -strain(points, *self.error[1:4]) - wave_shapes(points, np.abs(self.outline.start).max()) @ coefficients

    def trace(self, member: Indices, at: Floats) -> tuple[Vectors, Vectors]:
        points, normals = self.outline.at_distance(at)
        ahead, behind = (points + side * 1j * _STEP * normals for side in (1, -1))
        return points + self.shift(points), unit(ahead + self.shift(ahead) - behind - self.shift(behind))


def corrected(part: PartGeometry, error: Floats) -> Workpiece:
    """What to program in place of the part. Holes move, but keep their size."""
    outline, work = part.reference, Workpiece.of(part)
    family = _Displaced(outline, error)
    largest = float(np.abs(family.shift(outline.start)).max() + abs(error[0]))
    if not largest <= LARGEST:
        raise PitchlineError(
            f"the correction would be {largest:.2f} mm, and more than {LARGEST:g} is no error to take out in the path. "
            "Check the probe radius, the tool and the set-up."
        )
    vertices = np.append(0, np.cumsum(outline.length))
    places = outline.distance_round(np.array([piece.trace(np.zeros(1))[0][0] for piece in part.outline[1:]]))
    ends = np.unique([0, *vertices[np.searchsorted(vertices, places - 1e-5)], vertices[-1]])
    pieces = [FamilyPiece("edge", family, 0, first + _INSIDE, last - _INSIDE) for first, last in pairwise(ends)]
    wall = fit_contour(pieces, CONTOUR_ACCURACY)
    if abs(error[0]) > CONTOUR_ACCURACY:
        side = wall if error[0] < 0 else wall.reversed()
        wall = max(offset(side, abs(error[0])), key=lambda loop: abs(loop.area))
        wall = wall if error[0] < 0 else wall.reversed()
    (shape,) = work.shapes
    moved = {
        edge: edge.moved(complex(family.shift(np.array(middle(edge)), waves=False)))
        for edge in (shape.outer, *shape.holes)
    }
    moved[part.contour] = wall
    shapes, marks = (
        (Shape(moved[shape.outer], tuple(moved[hole] for hole in shape.holes)),),
        tuple(moved[mark] for mark in work.marks),
    )
    note = f"It is corrected by up to {largest:.3f} mm. Run it with the machine, tool and offsets of the measured part."
    return replace(work, name=f"{work.name} corrected", shapes=shapes, exact={}, marks=marks, notes=(*work.notes, note))
