"""A toothed part: what every stage after design works from."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple, Self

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

_MARK_DIAMETERS = 2.0, 1.5, 1.0, 0.5, 0.25  # mm; the largest that fits is taken


@dataclass(frozen=True, slots=True)
class Body:
    """A plate `width` thick, with a round `bore` (a diameter) on its axis. A bore of 0 is none.

    With a `rim` (a diameter) it is a ring, and its teeth are inside.
    """

    width: float
    bore: float = 0.0
    rim: float = 0.0

    def __post_init__(self) -> None:
        require_range("width", self.width, 0.01, 1000)
        require_range("bore", self.bore, 0)
        if self.bore:
            require_range("bore", self.bore, 0.01)
        require_range("rim", self.rim, 0, 100_000)


class Hole(NamedTuple):
    centre: complex
    diameter: float


@dataclass(frozen=True, eq=False, repr=False)
class Part:
    """A part in its own frame, with the axis at the origin. Lengths in mm.

    `outline` carries the teeth. It runs counter-clockwise, or in a ring clockwise. `tooth_positions` are arc lengths on
    the pitch curve: the centres of a pulley's grooves, or of a gear's teeth. `mark` is a timing mark.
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

    def changed(self, **values: Any) -> Self:
        """A copy with the same outline, which keeps the arcs already fitted to it."""
        return replace(self, **values).sharing_fits(self)

    def sharing_fits(self, other: "Part") -> Self:
        self.__dict__.update({name: fit for name, fit in vars(other).items() if name in ("contour", "reference")})
        return self

    @cached_property
    def reference(self) -> Contour:
        """The outline within 0.01 µm: what files, programs and measurements are judged against."""
        return fit_contour(self.outline, REFERENCE_ACCURACY)

    @property
    def round_holes(self) -> tuple[Hole, ...]:
        return tuple(hole for hole in (Hole(0j, self.body.bore), self.mark) if hole and hole.diameter)

    @property
    def circles(self) -> tuple[Contour, ...]:
        """Every boundary but the outline: a ring's rim, and the round holes."""
        holes = (Contour.circle(centre, diameter / 2).reversed() for centre, diameter in self.round_holes)
        return (Contour.circle(0j, self.body.rim / 2), *holes) if self.body.rim else tuple(holes)

    @property
    def outer(self) -> Contour:
        return self.circles[0] if self.body.rim else self.contour

    @property
    def volume(self) -> float:
        return (self.reference.area + sum(circle.area for circle in self.circles)) * self.body.width


def with_mark(part: Part, floor: complex, inward: complex, largest: float) -> Part:
    """The part with a small hole under the `floor` of its teeth, or as it was if none fits."""
    for diameter in (size for size in _MARK_DIAMETERS if size <= largest):
        centre = np.array([floor + 1.25 * diameter * inward])
        if max(edge.signed_distance(centre)[0][0] for edge in (part.contour, *part.circles)) <= -diameter:
            return part.changed(mark=Hole(complex(centre[0]), diameter))
    return part


def check_body(part: Part) -> tuple[Check, ...]:
    """Refuse an axis or a bore that is not inside the teeth, and warn of a thin wall."""
    if part.body.rim:
        return (_check_rim(part),)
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
            f"a bore of {part.body.bore:g} mm breaks {'into the teeth' if part.teeth else 'out'} near {tightest}. "
            f"Keep the bore under {np.floor(200 * room) / 100:.2f} mm, or use more teeth."
        )
    problem = f"Only {wall:.2f} mm of wall is left near {tightest}. Use a smaller bore or more teeth."
    return (at_least("wall round the bore", wall, THIN_WALL, problem, otherwise="warn"),)


def _check_rim(part: Part) -> Check:
    points = part.contour.polyline(0.001)
    farthest = complex(points[np.abs(points).argmax()])
    wall = part.body.rim / 2 - abs(farthest)
    if wall < 0.01:
        raise PitchlineError(
            f"a rim of {part.body.rim:g} mm breaks into the teeth near {place(farthest)}. "
            f"Keep the rim above {2 * (abs(farthest) + THIN_WALL):.1f} mm."
        )
    problem = f"Only {wall:.2f} mm of wall is left near {place(farthest)}. Use a larger `rim`."
    return at_least("wall inside the rim", wall, THIN_WALL, problem, otherwise="warn")
