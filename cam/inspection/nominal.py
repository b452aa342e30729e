"""What measured points are judged against."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from cam.inspection.distance import Gauge
from cam.inspection.tooth_map import ToothMap, found_teeth
from cam.setup.workpiece import Workpiece, as_round, middle
from profiles.curves.pitch_curve import PitchCurve
from profiles.geometry.contour import Contour
from profiles.geometry.plane import Floats
from profiles.geometry.region import Region
from profiles.parts.part import PartGeometry

_RING_EDGES = 48  # a hole with more is a ring's teeth


@dataclass(frozen=True, eq=False)
class Nominal:
    """The `outline` is judged, and `drawn` is a coarser copy. The `bore`, or a ring's rim, is the datum, on `axis`.

    `pitch` holds the pitch curve and the places of the teeth on it, and whether those are places of gaps.
    """

    name: str
    outline: Contour
    drawn: Contour
    bore: Contour | None
    holes: tuple[Contour, ...]
    axis: complex = 0j
    pitch: tuple[PitchCurve, Floats, bool] | None = None
    belt: str | None = None
    notes: tuple[str, ...] = ()
    width: float | None = None

    @classmethod
    def of(cls, part: PartGeometry, gaps: bool, belt: str | None) -> "Nominal":
        edges = part.other_edges
        bore = edges[0] if part.body.rim or part.bore else None
        pitch = (part.pitch_curve, part.tooth_positions, gaps) if part.teeth else None
        return cls(
            part.name, part.reference, part.contour, bore, edges[bool(bore) :], 0j, pitch, belt, width=part.body.width
        )

    @classmethod
    def drawing(cls, name: str, loops: list[Contour], notes: list[str]) -> "Nominal":
        """Of the largest part among counter-clockwise `loops`."""
        work = Workpiece.nested(name, loops, 1.0, [])
        notes = [
            *notes,
            *[f"Of the drawing's {len(work.shapes)} parts, the largest is taken."] * (len(work.shapes) > 1),
        ]
        (outline, holes), work = work.shapes[0], Workpiece(name, work.shapes[:1], 1.0, {})
        if holes and len(holes[0]) > _RING_EDGES and (rim := as_round(outline.reversed())):
            return cls(name, holes[0], holes[0], outline, holes[1:], rim.centre, notes=tuple(notes))
        bore = work.bore(anywhere=False) or work.bore(anywhere=True)
        has_origin = outline.signed_distance(np.zeros(1, complex))[0][0] < 0
        axis = middle(bore) if bore else 0j if has_origin else middle(outline)
        return cls(name, outline, outline, bore, tuple(h for h in holes if h is not bore), axis, notes=tuple(notes))

    @property
    def others(self) -> list[Contour]:
        return [*([self.bore] if self.bore else []), *self.holes]

    @cached_property
    def gauge(self) -> Gauge:
        return Gauge(self.outline)

    @cached_property
    def region(self) -> Region:
        return Region.of([self.outline, *self.others])

    @cached_property
    def whole(self) -> Gauge:
        return Gauge(self.region) if self.others else self.gauge

    @cached_property
    def size(self) -> float:
        """The diagonal of the box round it."""
        return float(np.hypot(np.ptp(self.whole.landmarks.real), np.ptp(self.whole.landmarks.imag)))

    @cached_property
    def teeth(self) -> ToothMap | None:
        pitch = self.pitch or found_teeth(self.outline)
        return ToothMap(self.outline, *pitch) if pitch else None

    @property
    def is_circle(self) -> bool:
        return as_round(self.outline.reversed()) is not None
