"""The material that a part is cut from. Z0 is its top."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import shapely

from profiles.base.errors import PitchlineError, require_range
from profiles.geometry.contour import Contour
from profiles.geometry.offset import offset
from profiles.geometry.plane import Floats, Mask, Vectors, to_xy
from profiles.geometry.region import Region

KINDS = "round", "rectangle", "near-net"

_USUAL_NEAR_NET = 2.0  # mm that stand on the outline of a near-net blank, unless it is given
_THINNEST_NEAR_NET = 0.05  # mm
_SIZE_STEP = 5.0  # mm; bar and plate are sold in such steps
_ACCURACY = 0.005  # mm, of the polygons that stand for an outline
_BOX_ACCURACY = 0.01  # mm
_LABEL = re.compile(r"STOCK (ROUND|RECTANGLE|NEAR-NET) ([\d.]+)(?: BY ([\d.]+))? AT X(-?[\d.]+) Y(-?[\d.]+)", re.I)


@dataclass(frozen=True, eq=False)
class Stock:
    """A blank of one of the KINDS, seen from above, round the parts' `outline`.

    `size` is in mm: a round blank's diameter, a rectangle's width and height, or how much stands on the outline of a
    near-net blank, such as a casting.
    """

    kind: str
    size: tuple[float, ...]
    centre: complex
    outline: Region

    @classmethod
    def around(
        cls, outline: Region, kind: str, size: Sequence[float] | None, centre: complex | None, margin: float
    ) -> "Stock":
        """Make stock that holds the outline. A `size` that is too small for it is refused.

        Without a `size`, it is the next multiple of 5 mm that leaves a `margin` all round. Only round stock uses the
        `centre`. Otherwise it lies about the middle of the outline's bounding box.
        """
        points = outline.polyline(_ACCURACY)
        low, high = to_xy(points).min(axis=0), to_xy(points).max(axis=0)
        if centre is None or kind != "round":
            centre = complex(*((low + high) / 2).round(3))
        minimum_size = {
            "round": [2 * np.abs(points - centre).max()],
            "rectangle": list(high - low),
            "near-net": [_THINNEST_NEAR_NET],
        }[kind]
        if size is None and kind == "near-net":
            size = [_USUAL_NEAR_NET]
        elif size is None:
            size = [_SIZE_STEP * math.ceil((side + 2 * margin) / _SIZE_STEP) for side in minimum_size]
        _require_size(kind, size, minimum_size)
        return cls(kind, tuple(map(float, size)), centre, outline)

    @classmethod
    def labelled(cls, comment: str, outline: Region) -> "Stock | None":
        """Read the stock from a program's comment, or return None if that is no `label` of ours."""
        match = _LABEL.fullmatch(comment)
        if match is None:
            return None
        kind = match[1].lower()
        try:
            size = tuple(float(side) for side in match.group(2, 3) if side)
            centre = complex(float(match[4]), float(match[5]))
        except ValueError:
            return None
        if len(size) != (2 if kind == "rectangle" else 1):
            return None
        return cls(kind, size, centre, outline)

    @property
    def label(self) -> str:
        """The comment that states this stock in a program. It is a file format, which `labelled` reads."""
        sides = " by ".join(f"{side:g}" for side in self.size)
        return f"Stock {self.kind} {sides} at X{self.centre.real:z.3f} Y{self.centre.imag:z.3f}"

    @property
    def description(self) -> str:
        """The stock's size and place in words, for a set-up sheet."""
        if self.kind == "round":
            return f"Ø{self.size[0]:g}, centred on {_coordinates(self.centre)}"
        if self.kind == "rectangle":
            low, high = self.box
            return f"{self.size[0]:g} × {self.size[1]:g}, from {_coordinates(low)} to {_coordinates(high)}"
        return f"at most {self.size[0]:g} mm over the outline, with its holes solid"

    @property
    def box(self) -> tuple[complex, complex]:
        """The lower left and upper right corners of the stock's bounding box."""
        if self.kind == "near-net":
            points = to_xy(self.outline.polyline(_BOX_ACCURACY))
            return complex(*points.min(axis=0) - self.size[0]), complex(*points.max(axis=0) + self.size[0])
        half_diagonal = complex(self.size[0], self.size[-1]) / 2
        return self.centre - half_diagonal, self.centre + half_diagonal

    @property
    def edges(self) -> list[Contour]:
        """The contours of the stock's edge, largest first."""
        if self.kind == "round":
            return [Contour.circle(self.centre, self.size[0] / 2)]
        if self.kind == "rectangle":
            low, high = self.box
            return [Contour.through([low, complex(high.real, low.imag), high, complex(low.real, high.imag)], [0] * 4)]
        return offset(self.outline, self.size[0])

    def holds(self, points: Vectors) -> Mask:
        """Mark the points that lie in the stock. For a whole grid this is quicker than `beyond`."""
        if self.kind != "near-net":
            return self.beyond(points) <= 0
        polygons = [shapely.Polygon(to_xy(edge.polyline(_ACCURACY))) for edge in self.edges if edge.area > 0]
        return np.any([shapely.contains_xy(polygon, to_xy(points)) for polygon in polygons], axis=0)

    def beyond(self, points: Vectors) -> Floats:
        """How far each point lies outside the stock, in mm; negative inside."""
        if self.kind == "near-net":
            return self.outline.signed_distance(points)[0] - self.size[0]
        if self.kind == "round":
            return np.abs(points - self.centre) - self.size[0] / 2
        past_sides = np.abs(to_xy(points - self.centre)) - np.divide(self.size, 2)
        outside = np.hypot(*past_sides.clip(min=0).T)
        inside = past_sides.max(axis=1).clip(max=0)
        return outside + inside


def _require_size(kind: str, size: Sequence[float], minimum_size: Sequence[float]) -> None:
    if len(size) != len(minimum_size):
        sizes = "1 size" if len(minimum_size) == 1 else f"{len(minimum_size)} sizes"
        raise PitchlineError(f"{kind} stock has {sizes}, not {len(size)}. Correct `stock_size`.", option="stock_size")
    try:
        for side, minimum in zip(size, minimum_size, strict=True):
            require_range(f"the size of {kind} stock for this part", side, round(minimum, 2))
    except PitchlineError as error:
        error.option = "stock_size"
        raise


def _coordinates(point: complex) -> str:
    return f"X{point.real:z.2f} Y{point.imag:z.2f}"
