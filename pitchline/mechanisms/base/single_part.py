"""A mechanism of one part, on the origin."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from cam.files.lengths import in_units, to_mm
from pitchline.graphics.pictures import part_picture
from pitchline.mechanisms.base.mechanism import Mechanism
from pitchline.mechanisms.base.scene import LEAST_CURVATURE_RANGE, MOST_HANDLES, Handle, Json, MotionView, line_plot
from pitchline.parts.facts import LengthFormat, body_facts, tooth_facts
from pitchline.parts.part import Part
from profiles.base.checks import Check
from profiles.base.units import MM_PER_UNIT
from profiles.curves.pitch_curve import PitchCurve

_CURVATURE_POINTS = 600


@dataclass(frozen=True, eq=False)
class SinglePart(Mechanism):
    """A kind of job that gives one `part`, from a table with a `curve`. A subclass reads and sketches that table."""

    IS_ASSEMBLY = False

    part: Part

    @property
    def parts(self) -> dict[str, Part]:
        """The part, by its name."""
        return {self.part.name: self.part}

    @property
    def curves(self) -> dict[str, PitchCurve]:
        """The part's pitch curve, by its name."""
        return {self.part.name: self.part.pitch_curve}

    @property
    def centres(self) -> dict[str, tuple[float, float]]:
        """The origin, by the part's name."""
        return {self.part.name: (0.0, 0.0)}

    @property
    def checks(self) -> Sequence[Check]:
        """The part's checks."""
        return self.part.checks

    @property
    def notes(self) -> Sequence[str]:
        """The part's notes."""
        return self.part.notes

    def motion_view(self) -> MotionView:
        """A plot of the pitch curve's curvature, and the part's sizes."""
        curve = self.part.pitch_curve
        share = np.linspace(0, 1, _CURVATURE_POINTS)
        curvature = {"": curve.curvature(share * curve.length)}
        return {
            "film": None,
            "plots": [line_plot("Curvature, 1/mm", 100 * share, curvature, LEAST_CURVATURE_RANGE, "way round, %")],
            "facts": [*tooth_facts(self.part, LengthFormat()), *body_facts(self.part, LengthFormat())],
        }

    def handles(self, document: Json, units: str) -> list[Handle]:
        """The points of the curve, if the job lists a few itself. They are shown as scaled to whole teeth."""
        listed = document[self.key()].get("curve", {}).get("points", [])
        if len(listed) > MOST_HANDLES:
            return []
        scale = self.part.scale
        with in_units(units):
            return [
                Handle(
                    at=[scale * to_mm(value) for value in point],
                    path=[self.key(), "curve", "points", index],
                    scale=scale * MM_PER_UNIT[units],
                    label=f"point {index}",
                )
                for index, point in enumerate(listed)
            ]

    def _repr_svg_(self) -> str:
        return part_picture(self.part)
