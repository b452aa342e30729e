"""What a drawing holds beside its parts."""

from dataclasses import dataclass, field
from typing import NamedTuple

from profiles.geometry.contour import Contour
from profiles.geometry.segments import Segments


class Label(NamedTuple):
    """A drawing's `text`, with the `place` at which it starts and its `height`, in mm."""

    text: str
    place: complex
    height: float


@dataclass
class LeftOut:
    """So many entities, which are left out for one `reason`. The `paths` and `labels` are those that can be shown."""

    reason: str
    count: int = 0
    paths: list[Segments] = field(default_factory=list)
    labels: list[Label] = field(default_factory=list)


class AsDrawn(NamedTuple):
    """The `edges` and `engravings` of the parts where a drawing has them, and what was `left_out` of it."""

    edges: tuple[Contour, ...]
    engravings: tuple[Segments, ...]
    left_out: tuple[LeftOut, ...]
