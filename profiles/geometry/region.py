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
        """Make the region that those contours bound. They are numbered in their order."""
        every = joined(contours)
        owner = np.arange(len(contours)).repeat([len(contour) for contour in contours])
        return cls(every.start, every.end, every.bulge, owner)

    @cached_property
    def following(self) -> Indices:
        """For each segment, the index of the next one in its own contour."""
        is_last = np.append(np.diff(self.owner) > 0, True)
        first_of_contour = np.searchsorted(self.owner, self.owner)
        return np.where(is_last, first_of_contour, np.arange(1, len(self) + 1))
