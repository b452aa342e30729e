"""A toothed part: what every stage after design works from."""

from dataclasses import dataclass, field, replace
from enum import Enum
from functools import cached_property
from typing import Any, NamedTuple, Self

import numpy as np

from profiles.base.error_budget import CONTOUR_ACCURACY, REFERENCE_ACCURACY
from profiles.curves.pitch_curve import PitchCurve
from profiles.geometry.contour import Contour
from profiles.geometry.plane import Floats
from profiles.parts.arc_fit import fit_contour
from profiles.parts.bores import ShapedBore, shaped_bore
from profiles.parts.features import Body
from profiles.parts.pieces import Piece

_MARK_DIAMETERS = 2.0, 1.5, 1.0, 0.5, 0.25  # mm; the largest that fits is taken
_MARK_DEPTH = 1.25  # of a mark's diameter, from the floor of the teeth to its centre
_CURVATURE_DECIMALS = 4  # in 1/mm; teeth whose curvatures agree that far bend alike
_FITS = "contour", "reference"  # the cached properties that depend on the outline alone


class HoleKind(Enum):
    """What a round hole is for. Each value is what messages and tables call it."""

    BORE = "bore"
    MARK = "timing mark"
    BOLT = "bolt hole"
    LIGHTENING = "lightening hole"
    BALANCING = "balancing hole"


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
    """A cylinder under the part, so that the teeth face up for cutting. Lengths are in mm.

    Its set screws have the thread `screw`, such as "M4", and point along the unit vectors `directions`. Their holes
    have the diameter `drill`.
    """

    diameter: float
    length: float
    screw: str = ""
    drill: float = 0.0
    directions: tuple[complex, ...] = ()


def thread_diameter(screw: str) -> float:
    """The outside diameter, in mm, of a metric thread such as "M4"."""
    return float(screw.removeprefix("M"))


class Flanges(NamedTuple):
    """A flange on each face of a part. Lengths are in mm.

    Its edge lies `reach` outside the pitch curve, which is `height` above the teeth. A fused flange thins by `flare`
    towards its edge, starting at `shoulder` outside the pitch curve.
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
        """The number of teeth. A roller or a loose flange has none."""
        return len(self.tooth_positions)

    @property
    def tightest_tooth(self) -> int:
        """The index in `tooth_positions` at which the pitch curve bends most; the first, of several that bend alike."""
        curvature = self.pitch_curve.frame(self.tooth_positions)[2]
        return int(curvature.round(_CURVATURE_DECIMALS).argmax())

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
        """A copy with other `values` of its fields. It keeps the arcs already fitted, so the outline must stay."""
        return replace(self, **values).sharing_fits(self)

    def with_holes(self, *holes: Hole) -> Self:
        """A copy that has these holes as well as its own."""
        return self.changed(holes=(*self.holes, *holes))

    def sharing_fits(self, other: "PartGeometry") -> Self:
        """Take over the arcs already fitted to the outline of `other`, which must be the same. Returns this part."""
        self.__dict__.update({name: fit for name, fit in vars(other).items() if name in _FITS})
        return self

    @property
    def mark(self) -> Hole | None:
        """The timing mark, if the part has one."""
        return next((hole for hole in self.holes if hole.is_mark), None)

    @cached_property
    def shaped_bore(self) -> ShapedBore | None:
        """The bore, if it is no plain circle."""
        return shaped_bore(self.body)

    @property
    def bore(self) -> Contour | None:
        """The edge of the bore, of whatever shape, or None if the part has no bore."""
        if self.shaped_bore:
            return self.shaped_bore.contour
        return Hole(0j, self.body.bore).contour if self.body.bore else None

    @property
    def round_holes(self) -> tuple[Hole, ...]:
        """The `holes`, after the bore if that is a plain circle."""
        if self.body.bore and not self.shaped_bore:
            return Hole(0j, self.body.bore), *self.holes
        return self.holes

    @property
    def other_edges(self) -> tuple[Contour, ...]:
        """Every boundary but the outline, in this order: a ring's rim, the bore and the holes."""
        edges = []
        if self.body.rim:
            edges.append(Contour.circle(0j, self.body.rim / 2))
        if bore := self.bore:
            edges.append(bore)
        return *edges, *(hole.contour for hole in self.holes)

    @property
    def outer(self) -> Contour:
        """The outermost boundary: a ring's rim, or else the toothed outline."""
        return self.other_edges[0] if self.body.rim else self.contour

    @property
    def fused_flanges(self) -> Flanges | None:
        """The flanges, if they are in one piece with the part."""
        return self.flanges if self.flanges and self.flanges.fused else None

    @property
    def is_flat(self) -> bool:
        """Whether the part has one profile from face to face."""
        return not (self.hub or self.fused_flanges)

    @property
    def levels(self) -> tuple[float, float, float]:
        """The z of the part's lowest face, of the top of its hub, and of its highest face."""
        flange = self.fused_flanges.thickness if self.fused_flanges else 0.0
        hub = self.hub.length if self.hub else 0.0
        return -flange - hub, -flange, self.body.width + flange

    @property
    def screw_level(self) -> float:
        """The z of the set screws: the middle of that part of the hub which no flange covers."""
        flange = self.flanges.thickness if self.flanges else 0.0
        return (self.levels[0] - flange) / 2


def hole_bottom(part: PartGeometry, hole: Hole) -> float:
    """The z at which a hole leaves the part: at the end of the hub if it runs through that."""
    bottom, hub_top, _ = part.levels
    is_through_hub = part.hub is not None and abs(hole.centre) < part.hub.diameter / 2
    return bottom if is_through_hub else hub_top


def with_mark(part: PartGeometry, floor: complex, inward: complex, largest: float) -> PartGeometry:
    """The part with a timing mark as its only hole, or as it was if no mark fits.

    The mark lies along the unit vector `inward` from the point `floor` of the teeth. Its diameter is at most `largest`.
    """
    for diameter in _MARK_DIAMETERS:
        if diameter > largest:
            continue
        centre = np.array([floor + _MARK_DEPTH * diameter * inward])
        to_nearest_edge = -max(edge.signed_distance(centre)[0][0] for edge in (part.contour, *part.other_edges))
        if to_nearest_edge >= diameter:
            return part.changed(holes=(Hole(complex(centre[0]), diameter, HoleKind.MARK),))
    return part
