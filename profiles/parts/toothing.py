"""What a belt, a chain or a mating gear asks of the part that carries its teeth.

Bodies, drawings, reports and inspections ask a part's `Toothing`, and never which kind of part it is. So a new kind
needs one class that meets this protocol, and a function that returns a `ToothedOutline`.
"""

from dataclasses import dataclass
from typing import NamedTuple, Protocol

from profiles.base.checks import Check
from profiles.curves.source import SizedCurve
from profiles.geometry.plane import Vectors
from profiles.parts.dimensions import Dimension
from profiles.parts.part import PartGeometry


class Rim(NamedTuple):
    """What the teeth ask of the body, in mm.

    `tips` is how far they stand outside the pitch curve; it is negative for a pulley. Without a `flange_height` there
    can be no flanges. A hub stays `hub_inset` inside the pitch curve, where that is given. Otherwise it may also cover
    the teeth, as a flange does.
    """

    tips: float
    flange_height: float | None
    hub_inset: float | None


class BendLimit(NamedTuple):
    """The largest `curvature` (1/mm) that a pitch curve may have, with the `label` of its line in a plot."""

    curvature: float
    label: str


class ToothEntry(NamedTuple):
    """A belt's tooth on its way into the groove where it has the least room. Lengths are in mm, in the part's frame.

    `outlines` has a row of points for each position. The last is the closest, where the tooth has that `clearance`,
    which is negative for an overlap. A square of the side `size` about `centre` shows them.
    """

    outlines: Vectors
    clearance: float
    centre: complex
    size: float


class Toothing(Protocol):
    """The kind and size of a part's teeth: a pulley's belt, a sprocket's chain, or a gear's own teeth."""

    @property
    def counts_gaps(self) -> bool:
        """Whether a part's `tooth_positions` are the centres of its grooves or gaps, and not of its teeth."""

    @property
    def belt_name(self) -> str | None:
        """The belt whose pulley standard applies to the part, or None if it is no pulley."""

    @property
    def basis(self) -> str:
        """Sentences that say what the sizes of the teeth rest on."""

    @property
    def bend_limit(self) -> BendLimit | None:
        """The limit on the pitch curve's curvature, or None if the part is not judged by its curvature."""

    def rim(self, teeth: int) -> Rim:
        """What a part with that many teeth asks of its body. A plain roller has none."""

    def dimensions(self, part: PartGeometry) -> list[Dimension]:
        """The table of the part's teeth, as its drawing and report list it."""


@dataclass(frozen=True, eq=False)
class ToothedOutline:
    """A part that has its teeth but not yet its hub, flanges and holes. `sized` is its pitch curve, with its notes."""

    part: PartGeometry
    toothing: Toothing
    sized: SizedCurve
    checks: tuple[Check, ...]
    tooth_entry: ToothEntry | None = None
