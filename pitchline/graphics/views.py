"""What part of the plane a drawing shows."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from cam.cad.svg import view_box
from profiles.geometry.plane import Vectors

_CORNERS = np.array([-1 - 1j, 1 + 1j])  # of a square about the origin
_LINES_OF_TEXT = 38  # that would fit along a view's longer side


@dataclass(frozen=True, slots=True)
class View:
    """A rectangle in SVG's coordinates, with y down."""

    left: float
    top: float
    width: float
    height: float

    @classmethod
    def around(cls, points: Vectors, margin: float = 0.04) -> "View":
        """A view of the points, with a `margin` that is a share of their size."""
        return cls(*view_box(points, margin * max(np.ptp(points.real), np.ptp(points.imag))))

    @classmethod
    def close_up(cls, centre: complex, size: float) -> "View":
        """A square view, `size` across, about `centre`."""
        return cls.around(centre + size / 2 * _CORNERS, 0)

    @property
    def box(self) -> str:
        """The value of SVG's attribute viewBox."""
        return f"{self.left} {self.top} {self.width} {self.height}"

    @property
    def em(self) -> float:
        """The height of lettering, in the drawing's units."""
        return round(max(self.width, self.height) / _LINES_OF_TEXT, 3)

    @property
    def bar(self) -> float:
        """The length of a scale bar."""
        return round_down(self.width / 3)


def swept_view(wheels: Iterable[tuple[complex, Vectors]], margin: float) -> View:
    """A view that holds wheels in every position. Each is its axis, and its points about that axis."""
    return View.around(np.concatenate([axis + np.abs(points).max() * _CORNERS for axis, points in wheels]), margin)


def round_down(value: float) -> float:
    """The largest of 1, 2, 5, 10, 20 … (or of their tenths) that does not exceed `value`."""
    decade = 10.0 ** np.floor(np.log10(value))
    return float(max(step for step in (1, 2, 5) if step * decade <= value * (1 + 1e-9)) * decade)
