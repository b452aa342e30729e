"""A toothed part: what every stage after design works from."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np

from profiles.arc_fit import fit_contour
from profiles.checks import Check, at_least
from profiles.contour import Contour
from profiles.curves.pitch_curve import PitchCurve
from profiles.errors import PitchlineError, require_range
from profiles.pieces import Piece
from profiles.plane import Floats, place

CONTOUR_ACCURACY = 0.0004  # mm; leaves room under 1 µm for a program's rounding
REFERENCE_ACCURACY = 0.00001  # mm
THIN_WALL = 1.0  # mm


@dataclass(frozen=True, slots=True)
class Body:
    """A plate `width` thick, with a round `bore` (a diameter) on its axis. A bore of 0 is none."""

    width: float
    bore: float = 0.0

    def __post_init__(self) -> None:
        require_range("width", self.width, 0.01, 1000)
        require_range("bore", self.bore, 0)
        if self.bore:
            require_range("bore", self.bore, 0.01)


class Hole(NamedTuple):
    centre: complex
    diameter: float


@dataclass(frozen=True, eq=False, repr=False)
class Part:
    """A part in its own frame, with the axis at the origin. Lengths in mm.

    `outline` runs counter-clockwise. `tooth_positions` are the arc lengths on the pitch curve at which the teeth
    mesh: for a pulley, the centres of its grooves. `mark` is a timing mark.
    """

    name: str
    pitch_curve: PitchCurve
    outline: tuple[Piece, ...]
    tooth_positions: Floats
    body: Body
    mark: Hole | None = field(default=None, kw_only=True)

    def __repr__(self) -> str:
        return f"<Part {self.name!r}: {self.teeth} teeth, {self.body.width:g} mm wide>"

    @property
    def teeth(self) -> int:
        return len(self.tooth_positions)

    @cached_property
    def contour(self) -> Contour:
        """The outline in as few tangent lines and arcs as drawings and toolpaths need."""
        return fit_contour(self.outline, CONTOUR_ACCURACY)

    @cached_property
    def reference(self) -> Contour:
        """The outline within 0.01 µm: what files, programs and measurements are judged against."""
        return fit_contour(self.outline, REFERENCE_ACCURACY)

    @property
    def round_holes(self) -> tuple[Hole, ...]:
        return tuple(hole for hole in (Hole(0j, self.body.bore), self.mark) if hole and hole.diameter)

    @property
    def holes(self) -> tuple[Contour, ...]:
        return tuple(Contour.circle(centre, diameter / 2).reversed() for centre, diameter in self.round_holes)

    @property
    def volume(self) -> float:
        return (self.reference.area + sum(hole.area for hole in self.holes)) * self.body.width


def check_body(part: Part) -> tuple[Check, ...]:
    """Refuse an axis or a bore that is not inside the teeth, and warn of a thin wall."""
    distance, normal = part.reference.signed_distance(np.zeros(1, complex))
    room, tightest = -float(distance[0]), place(complex(-distance[0] * normal[0]))
    if room <= 0:
        raise PitchlineError(
            "the axis, at (0, 0), lies outside the part. Move the curve so that it surrounds the axis."
        )
    if not part.body.bore:
        return ()
    wall = room - part.body.bore / 2
    if wall < 0.001:
        raise PitchlineError(
            f"a bore of {part.body.bore:g} mm breaks {'into the grooves' if part.teeth else 'out'} near {tightest}. "
            f"Keep the bore under {np.floor(200 * room) / 100:.2f} mm, or use more teeth."
        )
    problem = f"Only {wall:.2f} mm of wall is left near {tightest}. Use a smaller bore or more teeth."
    return (at_least("wall round the bore", wall, THIN_WALL, problem, otherwise="warn"),)
