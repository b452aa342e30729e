"""An outline with its deviations magnified. Each is a *needle*: a line from the outline along its normal."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from cam.inspection.evaluation import Evaluation
from pitchline.graphics.views import View, round_down
from profiles.geometry.contour import Contour
from profiles.geometry.plane import Floats, Indices, Mask, Vectors

INSIDE_COLOUR, OUTSIDE_COLOUR, ZONE_COLOUR = "#1f63a8", "#c2372b", "#2d7d4f"

_STRETCHES = 1500  # of the outline, each of which shows two needles at most
_NEEDLE_SHARE = 0.045  # of the part's size, at most, for the largest deviation
_ZONE_SHARE = 0.02  # likewise for an edge of the zone, which must not fill the grooves
_SMALLEST_MAGNIFIED = 1e-5  # mm; it bounds the magnification of a perfect part without a zone
_UNFOLDED = 0.98  # of its offset that an edge of the zone keeps from every wall; nearer, it has crossed itself
_MARGIN = 0.09  # of the picture's size, round it
_MAX_LABELS = 12
_LABEL_INSET = 0.045  # of the part's diagonal, by which a tooth's number stands clear of the teeth


@dataclass(frozen=True, eq=False)
class DeviationMap:
    """What a picture of one measured part shows, in mm and in the nominal's frame."""

    evaluation: Evaluation

    @property
    def edges(self) -> list[Contour]:
        """The nominal's outline, bore and holes."""
        nominal = self.evaluation.nominal
        return [nominal.coarse_outline, *nominal.other_edges]

    @cached_property
    def shown(self) -> Indices:
        """The judged points that get a needle, in order round the outline.

        They are the highest and the lowest of each short stretch. So they are few, and yet no peak is hidden.
        """
        arc_lengths = self.evaluation.projection.arc_length
        stretch = (arc_lengths / self.evaluation.nominal.outline_field.perimeter * _STRETCHES).astype(int)
        order = np.lexsort([self.evaluation.deviations, stretch])
        is_boundary = np.diff(stretch[order], prepend=-1, append=-1) != 0
        kept = order[is_boundary[:-1] | is_boundary[1:]]
        return kept[np.argsort(arc_lengths[kept], kind="stable")]

    @cached_property
    def deviations(self) -> Floats:
        """The deviation of each shown point, not magnified."""
        return self.evaluation.deviations[self.shown]

    @cached_property
    def outside(self) -> Mask:
        """Which of the shown points lie outside the tolerance zone."""
        return self.evaluation.rules.outside_zone(self.deviations)

    @property
    def zone(self) -> Floats:
        """The deviations at the two edges of the tolerance zone. It is empty if there is no zone."""
        return np.array(self.evaluation.rules.zone or [])

    @cached_property
    def magnification(self) -> float:
        """The largest round factor, and at least 1, at which the needles and the zone stay small beside the part."""
        for_needles = np.abs(self.evaluation.deviations).max() / _NEEDLE_SHARE
        for_zone = np.abs(self.zone).max(initial=_SMALLEST_MAGNIFIED) / _ZONE_SHARE
        size = self.evaluation.nominal.diagonal / np.sqrt(2)
        return max(1.0, round_down(size / max(for_needles, for_zone)))

    @cached_property
    def needles(self) -> Vectors:
        """The foot and the tip of each shown point's needle, shape (n, 2)."""
        feet = self.evaluation.feet[self.shown]
        normals = self.evaluation.projection.normal[self.shown]
        return np.column_stack([feet, feet + normals * self.deviations * self.magnification])

    @property
    def needles_inside(self) -> Vectors:
        """The needles of the points that lie in the tolerance zone."""
        return self.needles[~self.outside]

    @property
    def needles_outside(self) -> Vectors:
        """The needles of the points that lie outside the tolerance zone."""
        return self.needles[self.outside]

    @property
    def worst_needle(self) -> Vectors:
        """The foot and the tip of the needle of the point that is farthest from the middle of the zone."""
        return self.needles[np.abs(self.deviations - self.evaluation.rules.zone_centre).argmax()]

    @cached_property
    def zone_edges(self) -> list[Vectors]:
        """The two magnified edges of the tolerance zone as polylines, or none if there is no zone."""
        field = self.evaluation.nominal.outline_field
        edges = []
        for offset in self.zone * self.magnification:
            edge = (field.samples + offset * field.normals)[::2]
            edges.append(edge[np.abs(field.project(edge).distance) >= _UNFOLDED * abs(offset)])
        return edges

    @property
    def view(self) -> View:
        """The window that holds the part and all needles."""
        needle_tips = self.needles[:, 1]
        return View.around(np.concatenate([self.evaluation.nominal.region_field.samples, needle_tips]), _MARGIN)

    @property
    def tooth_labels(self) -> list[tuple[int, complex]]:
        """The numbers of up to a dozen teeth, counted from 1, each with its position in the material."""
        if not self.evaluation.teeth:
            return []
        tooth_map = self.evaluation.teeth.tooth_map
        labelled = np.arange(0, tooth_map.count, math.ceil(tooth_map.count / _MAX_LABELS))
        points, tangents, _ = tooth_map.track.frame(tooth_map.positions[labelled])
        inset = tooth_map.depth + _LABEL_INSET * self.evaluation.nominal.diagonal
        positions = points + 1j * tooth_map.outward * inset * tangents
        return [(int(index) + 1, complex(position)) for index, position in zip(labelled, positions, strict=True)]
