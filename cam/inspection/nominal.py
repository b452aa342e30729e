"""What measured points are judged against."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from cam.inspection.distance import DistanceField
from cam.inspection.tooth_map import ToothLayout, ToothMap, detect_teeth
from cam.setup.workpiece import Workpiece, as_round, middle
from profiles.geometry.contour import Contour
from profiles.geometry.region import Region
from profiles.parts.part import PartGeometry

_MAX_BORE_SEGMENTS = 48  # a hole with more is a ring's teeth
_ANY_DEPTH = 1.0  # mm; sorting loops into shapes asks for a depth, which an inspection never reads


@dataclass(frozen=True, eq=False)
class Nominal:
    """A part as it was designed, in mm.

    The `outline` is judged, and `coarse_outline` is a copy with fewer segments, for pictures. The `bore`, or a ring's
    rim, is the datum, and is centred on `axis`. `tooth_layout` and `width` are known only for our own parts, and `belt`
    names the belt of a timing pulley.
    """

    name: str
    outline: Contour
    coarse_outline: Contour
    bore: Contour | None
    holes: tuple[Contour, ...]
    axis: complex = 0j
    tooth_layout: ToothLayout | None = None
    belt: str | None = None
    notes: tuple[str, ...] = ()
    width: float | None = None

    @classmethod
    def of_part(cls, part: PartGeometry, counts_gaps: bool, belt: str | None) -> "Nominal":
        """The nominal of one of our parts. `counts_gaps` says that its tooth positions are those of grooves."""
        bore = None
        holes = part.other_edges
        if part.body.rim or part.bore:
            bore, holes = holes[0], holes[1:]
        layout = ToothLayout(part.pitch_curve, part.tooth_positions, counts_gaps) if part.teeth else None
        return cls(
            part.name, part.reference, part.contour, bore, holes, tooth_layout=layout, belt=belt, width=part.body.width
        )

    @classmethod
    def of_drawing(cls, name: str, loops: list[Contour], notes: list[str]) -> "Nominal":
        """The nominal of the largest part in a drawing, whose `loops` run counter-clockwise, largest first."""
        shapes = Workpiece.nested(name, loops, _ANY_DEPTH, []).shapes
        if len(shapes) > 1:
            notes = [*notes, f"Of the drawing's {len(shapes)} parts, the largest is taken."]
        outer, holes, *_ = shapes[0]

        has_inner_teeth = bool(holes) and len(holes[0]) > _MAX_BORE_SEGMENTS
        if has_inner_teeth and (rim := as_round(outer.reversed())):
            return cls(name, holes[0], holes[0], outer, holes[1:], rim.centre, notes=tuple(notes))

        workpiece = Workpiece(name, shapes[:1], _ANY_DEPTH, {})
        bore = workpiece.bore(anywhere=False) or workpiece.bore(anywhere=True)
        if bore:
            axis = middle(bore)
        elif _encloses_origin(outer):
            axis = 0j
        else:
            axis = middle(outer)
        other_holes = tuple(hole for hole in holes if hole is not bore)
        return cls(name, outer, outer, bore, other_holes, axis, notes=tuple(notes))

    @property
    def other_edges(self) -> list[Contour]:
        """Every edge but the outline: the bore if there is one, then the holes."""
        return [self.bore, *self.holes] if self.bore else list(self.holes)

    @cached_property
    def region(self) -> Region:
        """The part's face, bounded by the outline and then the other edges."""
        return Region.of([self.outline, *self.other_edges])

    @cached_property
    def outline_field(self) -> DistanceField:
        """The distance from the outline alone."""
        return DistanceField(self.outline)

    @cached_property
    def region_field(self) -> DistanceField:
        """The distance from the nearest edge of any kind. The outline's segments have the same numbers in both."""
        return DistanceField(self.region) if self.other_edges else self.outline_field

    @cached_property
    def diagonal(self) -> float:
        """The diagonal of the box round the part, in mm."""
        samples = self.region_field.samples
        return float(np.hypot(np.ptp(samples.real), np.ptp(samples.imag)))

    @cached_property
    def tooth_map(self) -> ToothMap | None:
        """Which tooth lies where round the outline, or None if it shows no evenly spaced teeth."""
        layout = self.tooth_layout or detect_teeth(self.outline)
        return ToothMap(self.outline, layout) if layout else None

    @property
    def is_circle(self) -> bool:
        """Whether the outline is a plain circle."""
        return as_round(self.outline.reversed()) is not None


def _encloses_origin(contour: Contour) -> bool:
    distances, _ = contour.signed_distance(np.zeros(1, complex))
    return bool(distances[0] < 0)
