"""Several contours as one boundary."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from profiles.geometry.contour import Contour
from profiles.geometry.plane import Indices
from profiles.geometry.segments import joined


@dataclass(frozen=True, eq=False)
class Region(Contour):
    """Contours that do not cross, each with the material on its left. `owner` numbers each segment's contour."""

    owner: Indices

    @classmethod
    def of(cls, contours: Sequence[Contour]) -> "Region":
        every = joined(contours)
        return cls(every.start, every.end, every.bulge, np.arange(len(contours)).repeat([*map(len, contours)]))

    @cached_property
    def following(self) -> Indices:
        last = np.append(np.diff(self.owner) > 0, True)
        return np.where(last, np.searchsorted(self.owner, self.owner), np.arange(1, len(self) + 1))
