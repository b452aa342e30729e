"""A toothed part: what every stage after design works from."""

from dataclasses import dataclass, field, replace
from enum import Enum
from functools import cached_property
from typing import Any, NamedTuple, Self

import numpy as np

from profiles.curves.pitch_curve import PitchCurve
from profiles.geometry.contour import Contour
from profiles.geometry.plane import Floats
from profiles.parts.arc_fit import fit_contour
from profiles.parts.bores import ShapedBore, shaped_bore
from profiles.parts.features import Body
from profiles.parts.pieces import Piece

CONTOUR_ACCURACY = 0.0004  # mm; leaves room under 1 µm for a program's rounding
REFERENCE_ACCURACY = 0.00001  # mm

_MARK_DIAMETERS = 2.0, 1.5, 1.0, 0.5, 0.25  # mm; the largest that fits is taken


class HoleKind(Enum):
    """What a round hole is for. Each value is what messages and tables call it."""

    BORE = "bore"
    MARK = "timing mark"
    BOLT = "bolt hole"
    LIGHTENING = "lightening hole"
    BALANCING = "balancing hole"


MARK = HoleKind.MARK.value


class Hole(NamedTuple):
    """A round hole that goes right through a part. Lengths are in mm."""

    centre: complex
    diameter: float
    kind: HoleKind = HoleKind.BORE

    @property
    def name(self) -> str:
        """What messages and tables call the hole."""
        return self.kind.value

    @property
    def is_mark(self) -> bool:
        """Whether the hole is a timing mark."""
        return self.kind is HoleKind.MARK

    @property
    def contour(self) -> Contour:
        """The hole's edge, which runs clockwise."""
        return Contour.circle(self.centre, self.diameter / 2).reversed()


class Hub(NamedTuple):
    """Under the part, so that the teeth face up for cutting. Its set screws point along `directions`."""

    diameter: float
    length: float
    screw: str = ""
    drill: float = 0.0
    directions: tuple[complex, ...] = ()


class Flanges(NamedTuple):
    """One on each face, out to the curve `reach` beyond the pitch curve, which is `height` above the teeth.

    A fused flange thins by `flare` towards its edge, from `shoulder` beyond the pitch curve.
    """

    reach: float
    height: float
    thickness: float
    fused: bool
    shoulder: float
    flare: float


@dataclass(frozen=True, eq=False, repr=False)
class PartGeometry:
    """A part in its own frame, with the axis at the origin and its teeth from z = 0 up to its width. Lengths in mm.

    `outline` carries the teeth. It runs counter-clockwise, or in a ring clockwise. `tooth_positions` are arc lengths on
    the pitch curve: the centres of a pulley's grooves, a sprocket's gaps or a gear's teeth. `holes` go right through.
    """

    name: str
    pitch_curve: PitchCurve
    outline: tuple[Piece, ...]
    tooth_positions: Floats
    body: Body
    holes: tuple[Hole, ...] = field(default=(), kw_only=True)
    hub: Hub | None = field(default=None, kw_only=True)
    flanges: Flanges | None = field(default=None, kw_only=True)

    def __repr__(self) -> str:
        return f"<Part {self.name!r}: {self.teeth} teeth, {self.body.width:g} mm wide>"

    @property
    def teeth(self) -> int:
        return len(self.tooth_positions)

    @property
    def tightest_tooth(self) -> int:
        """The index in `tooth_positions` at which the pitch curve bends most; the first, of several that bend alike."""
        curvature = self.pitch_curve.frame(self.tooth_positions)[2]
        return int(curvature.round(4).argmax())

    @property
    def is_sector(self) -> bool:
        """Whether the teeth cover only a part of the outline, which a plain back closes."""
        return any(piece.role == "back" for piece in self.outline)

    @cached_property
    def contour(self) -> Contour:
        """The outline in as few lines and arcs as drawings and toolpaths need."""
        return fit_contour(self.outline, CONTOUR_ACCURACY)

    @cached_property
    def reference(self) -> Contour:
        """The outline within 0.01 µm: what files, programs and measurements are judged against."""
        return fit_contour(self.outline, REFERENCE_ACCURACY)

    def changed(self, **values: Any) -> Self:
        """A copy with the same outline, which keeps the arcs already fitted to it."""
        return replace(self, **values).sharing_fits(self)

    def sharing_fits(self, other: "PartGeometry") -> Self:
        self.__dict__.update({name: fit for name, fit in vars(other).items() if name in ("contour", "reference")})
        return self

    @property
    def mark(self) -> Hole | None:
        return next((hole for hole in self.holes if hole.is_mark), None)

    @cached_property
    def shaped_bore(self) -> ShapedBore | None:
        return shaped_bore(self.body)

    @property
    def bore(self) -> Contour | None:
        if self.shaped_bore:
            return self.shaped_bore.contour
        return Hole(0j, self.body.bore).contour if self.body.bore else None

    @property
    def round_holes(self) -> tuple[Hole, ...]:
        return (Hole(0j, self.body.bore), *self.holes) if self.body.bore and not self.shaped_bore else self.holes

    @property
    def other_edges(self) -> tuple[Contour, ...]:
        """Every boundary but the outline: a ring's rim, the bore and the holes."""
        rim = Contour.circle(0j, self.body.rim / 2) if self.body.rim else None
        return (*(edge for edge in (rim, self.bore) if edge), *(hole.contour for hole in self.holes))

    @property
    def outer(self) -> Contour:
        return self.other_edges[0] if self.body.rim else self.contour

    @property
    def fused_flanges(self) -> Flanges | None:
        return self.flanges if self.flanges and self.flanges.fused else None

    @property
    def is_flat(self) -> bool:
        """Whether it is one profile from face to face."""
        return not (self.hub or self.fused_flanges)

    @property
    def levels(self) -> tuple[float, float, float]:
        """The z of its lowest face, of the top of the hub, and of its highest face."""
        flange = self.fused_flanges.thickness if self.fused_flanges else 0.0
        return -flange - (self.hub.length if self.hub else 0.0), -flange, self.body.width + flange

    @property
    def screw_level(self) -> float:
        """The middle of the hub, beyond any flange."""
        return (self.levels[0] - (self.flanges.thickness if self.flanges else 0.0)) / 2


def with_mark(part: PartGeometry, floor: complex, inward: complex, largest: float) -> PartGeometry:
    """The part with a small hole under the `floor` of its teeth, or as it was if none fits."""
    for diameter in (size for size in _MARK_DIAMETERS if size <= largest):
        centre = np.array([floor + 1.25 * diameter * inward])
        if max(edge.signed_distance(centre)[0][0] for edge in (part.contour, *part.other_edges)) <= -diameter:
            return part.changed(holes=(Hole(complex(centre[0]), diameter, HoleKind.MARK),))
    return part
