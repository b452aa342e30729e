"""Bores that are not plain circles: hexagonal, D-shaped, or with a keyway."""

import math
from typing import NamedTuple

import numpy as np

from profiles.base.errors import PitchlineError, require_range
from profiles.geometry.contour import Contour
from profiles.parts.features import Body

_USUAL_FLAT = 0.9  # of the bore: a D's size over its flat, unless one is given
_FLAT_RANGE = 0.55, 0.995  # of the bore; the flat must clear the axis, and be wide enough to cut
_QUARTER_BULGE = math.tan(math.pi / 8)  # that of a quarter circle


class Keyway(NamedTuple):
    """The keyway for bores up to `largest_bore`, in mm. Its `depth` counts from the bore, and `corner` is a radius."""

    largest_bore: float
    width: float
    depth: float
    corner: float


# DIN 6885 sheet 1, from two catalogues. The corner radii are the largest allowed, and are unconfirmed.
_SMALLEST_KEYED_BORE = 6
_KEYWAYS = (
    Keyway(8, 2, 1.0, 0.16),
    Keyway(10, 3, 1.4, 0.16),
    Keyway(12, 4, 1.8, 0.16),
    Keyway(17, 5, 2.3, 0.25),
    Keyway(22, 6, 2.8, 0.25),
    Keyway(30, 8, 3.3, 0.25),
    Keyway(38, 10, 3.3, 0.4),
    Keyway(44, 12, 3.3, 0.4),
    Keyway(50, 14, 3.8, 0.4),
)


class ShapedBore(NamedTuple):
    """A bore's clockwise contour, with the `name` that messages and drawings give it.

    `sizes` are in mm, each under the words that say how it is measured.
    """

    contour: Contour
    name: str
    sizes: dict[str, float]


def shaped_bore(body: Body) -> ShapedBore | None:
    """The body's bore, turned to its `key_angle`; or None if it is a plain circle."""
    features = body.features
    if features.bore_shape == "hex":
        bore = _hexagonal(body.bore)
    elif features.bore_shape == "d":
        bore = _d_shaped(body.bore, size_over_flat(body))
    elif features.keyway:
        bore = _keyed(body.bore)
    else:
        return None
    turn = np.exp(1j * np.radians(features.key_direction))
    turned = Contour.through((bore.contour.start * turn).round(12), bore.contour.bulge)
    return bore._replace(contour=turned.reversed())


def size_over_flat(body: Body) -> float:
    """A D-shaped bore's size over its flat, in mm: as it was given, or the usual one."""
    return body.features.flat or _USUAL_FLAT * body.bore


# Each of the three shapes runs counter-clockwise, and has its flat or keyway on +x.


def _hexagonal(across_flats: float) -> ShapedBore:
    corner_radius = across_flats / 2 / math.cos(math.pi / 6)
    vertices = corner_radius * np.exp(1j * np.pi * (np.arange(6) + 0.5) / 3)
    return ShapedBore(Contour.through(vertices, np.zeros(6)), "hexagonal bore", {"across flats": across_flats})


def _d_shaped(diameter: float, over_flat: float) -> ShapedBore:
    smallest, largest = (round(share * diameter, 3) for share in _FLAT_RANGE)
    require_range("flat", over_flat, smallest, largest)
    corner = complex(over_flat - diameter / 2, math.sqrt(over_flat * (diameter - over_flat)))
    contour = _closed_round_axis([corner.conjugate(), corner], [0])
    return ShapedBore(contour, "D-shaped bore", {"over the flat": over_flat})


def _keyed(diameter: float) -> ShapedBore:
    key = _keyway(diameter)
    radius = diameter / 2
    side = key.width / 2
    top = radius + key.depth
    upper_half = [
        complex(math.sqrt(radius**2 - side**2), side),
        complex(top - key.corner, side),
        complex(top, side - key.corner),
    ]
    contour = _closed_round_axis([*np.conj(upper_half), *upper_half[::-1]], [0, _QUARTER_BULGE, 0, _QUARTER_BULGE, 0])
    return ShapedBore(contour, "keyway", {"wide": key.width, "over the keyway": diameter + key.depth})


def _keyway(bore: float) -> Keyway:
    largest = _KEYWAYS[-1].largest_bore
    if not _SMALLEST_KEYED_BORE <= bore <= largest:
        raise PitchlineError(
            f"DIN 6885 keyways are listed for bores of {_SMALLEST_KEYED_BORE} to {largest} mm, not {bore:g}. "
            'Use bore_shape = "d", or set screws.',
            option="keyway",
        )
    return next(key for key in _KEYWAYS if bore <= key.largest_bore)


def _closed_round_axis(vertices: list[complex], bulges: list[float]) -> Contour:
    """The contour through vertices that are symmetric about the x axis, closed by one arc round the origin."""
    closing_bulge = math.tan((np.pi - np.angle(vertices[-1])) / 2)
    return Contour.through(vertices, [*bulges, closing_bulge])
