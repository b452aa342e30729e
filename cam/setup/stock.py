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

_NEAR_NET = 2.0  # mm, unless it is given
_LABEL = re.compile(r"STOCK (ROUND|RECTANGLE|NEAR-NET) ([\d.]+)(?: BY ([\d.]+))? AT X(-?[\d.]+) Y(-?[\d.]+)", re.I)


@dataclass(frozen=True, eq=False)
class Stock:
    """`size` is a diameter, a width and a height, or what stands on the `outline` of a near-net blank."""

    kind: str
    size: tuple[float, ...]
    centre: complex
    outline: Region

    @classmethod
    def around(
        cls, outline: Region, kind: str, size: Sequence[float] | None, centre: complex | None, margin: float
    ) -> "Stock":
        """Without a `size`, the next 5 mm that leave a `margin`. Without a `centre`, about the outline's middle."""
        points = outline.polyline(0.005)
        low, high = to_xy(points).min(axis=0), to_xy(points).max(axis=0)
        centre = centre if centre is not None and kind == "round" else complex(*((low + high) / 2).round(3))
        least = {"round": [2 * np.abs(points - centre).max()], "rectangle": list(high - low), "near-net": [0.05]}[kind]
        if size is None:
            size = [_NEAR_NET] if kind == "near-net" else [5.0 * math.ceil((side + 2 * margin) / 5) for side in least]
        if len(size) != len(least):
            raise PitchlineError(
                f"{kind} stock has {len(least)} size{'s' * (len(least) > 1)}, not {len(size)}. Correct `stock_size`."
            )
        for given, needed in zip(size, least, strict=True):
            require_range(f"the size of {kind} stock for this part", given, round(needed, 2))
        return cls(kind, tuple(map(float, size)), centre, outline)

    @classmethod
    def labelled(cls, comment: str, outline: Region) -> "Stock | None":
        """From the `label` in one of our programs."""
        try:
            found = _LABEL.fullmatch(comment)
            size = found and tuple(float(side) for side in found.group(2, 3) if side)
            fits = found and size and len(size) == 1 + (found[1].lower() == "rectangle")
            return (
                cls(found[1].lower(), size, complex(float(found[4]), float(found[5])), outline)
                if found and size and fits
                else None
            )
        except ValueError:
            return None

    @property
    def label(self) -> str:
        sides = " by ".join(f"{side:g}" for side in self.size)
        return f"Stock {self.kind} {sides} at X{self.centre.real:z.3f} Y{self.centre.imag:z.3f}"

    @property
    def description(self) -> str:
        low, high, centre = (f"X{point.real:z.2f} Y{point.imag:z.2f}" for point in (*self.box, self.centre))
        return {
            "round": f"Ø{self.size[0]:g}, centred on {centre}",
            "rectangle": f"{self.size[0]:g} × {self.size[-1]:g}, from {low} to {high}",
            "near-net": f"at most {self.size[0]:g} mm over the outline, with its holes solid",
        }[self.kind]

    @property
    def box(self) -> tuple[complex, complex]:
        if self.kind == "near-net":
            points = to_xy(self.outline.polyline(0.01))
            return complex(*points.min(axis=0) - self.size[0]), complex(*points.max(axis=0) + self.size[0])
        half = complex(self.size[0], self.size[-1]) / 2
        return self.centre - half, self.centre + half

    @property
    def edges(self) -> list[Contour]:
        if self.kind == "rectangle":
            low, high = self.box
            return [Contour.through([low, complex(high.real, low.imag), high, complex(low.real, high.imag)], [0] * 4)]
        return (
            [Contour.circle(self.centre, self.size[0] / 2)]
            if self.kind == "round"
            else offset(self.outline, self.size[0])
        )

    def holds(self, points: Vectors) -> Mask:
        """Like `beyond`, but quick for a whole grid."""
        if self.kind != "near-net":
            return self.beyond(points) <= 0
        rings = [loop for loop in offset(self.outline, self.size[0]) if loop.area > 0]
        shapes = [shapely.Polygon(to_xy(ring.polyline(0.005))) for ring in rings]
        return np.any([shapely.contains_xy(shape, to_xy(points)) for shape in shapes], axis=0)

    def beyond(self, points: Vectors) -> Floats:
        """How far each point lies outside it; negative inside."""
        if self.kind == "near-net":
            return self.outline.signed_distance(points)[0] - self.size[0]
        if self.kind == "round":
            return np.abs(points - self.centre) - self.size[0] / 2
        out = np.abs(to_xy(points - self.centre)) - np.divide(self.size, 2)
        return np.hypot(*out.clip(min=0).T) + out.max(axis=1).clip(max=0)
