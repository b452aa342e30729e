"""Bores that are not plain circles."""

import math
from typing import NamedTuple

import numpy as np

from profiles.base.errors import PitchlineError, require_range
from profiles.geometry.contour import Contour
from profiles.parts.features import Body

_USUAL_FLAT = 0.9  # of the bore: the size over the flat of most motor shafts
_QUARTER = math.tan(math.pi / 8)


class Keyway(NamedTuple):
    largest_bore: float
    width: float
    depth: float
    corner: float


# DIN 6885 sheet 1, from two catalogues. The corner radii are the largest allowed, and are unconfirmed.
_SMALLEST_KEYED = 6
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
    """A clockwise contour, with what messages and drawings call it."""

    contour: Contour
    name: str
    sizes: dict[str, float]


def shaped_bore(body: Body) -> ShapedBore | None:
    features, radius = body.features, body.bore / 2
    if features.bore_shape == "hex":
        vertices = radius / math.cos(math.pi / 6) * np.exp(1j * np.pi * (np.arange(6) + 0.5) / 3)
        bore = ShapedBore(Contour.through(vertices, np.zeros(6)), "hexagonal bore", {"across flats": body.bore})
    elif features.bore_shape == "d":
        across = size_over_flat(body)
        require_range("flat", across, round(0.55 * body.bore, 3), round(0.995 * body.bore, 3))
        corner = complex(across - radius, math.sqrt(across * (body.bore - across)))
        bore = ShapedBore(_round_from([corner.conjugate(), corner], [0]), "D-shaped bore", {"over the flat": across})
    elif features.keyway:
        key = _keyway(body.bore)
        side, top, corner_radius = key.width / 2, radius + key.depth, key.corner
        half = [complex(math.sqrt(radius**2 - side**2), side), complex(top - corner_radius, side)]
        half.append(complex(top, side - corner_radius))
        contour = _round_from([*np.conj(half), *half[::-1]], [0, _QUARTER, 0, _QUARTER, 0])
        bore = ShapedBore(contour, "keyway", {"wide": key.width, "over the keyway": body.bore + key.depth})
    else:
        return None
    turn = np.exp(1j * np.radians(features.key_direction))
    return bore._replace(contour=Contour.through((bore.contour.start * turn).round(12), bore.contour.bulge).reversed())


def size_over_flat(body: Body) -> float:
    """A D-shaped bore's size over its flat, in mm: as it was given, or the usual one."""
    return body.features.flat or _USUAL_FLAT * body.bore


def _keyway(bore: float) -> Keyway:
    if not _SMALLEST_KEYED <= bore <= _KEYWAYS[-1].largest_bore:
        raise PitchlineError(
            f"DIN 6885 keyways are listed for bores of {_SMALLEST_KEYED} to {_KEYWAYS[-1].largest_bore} mm, not "
            f'{bore:g}. Use bore_shape = "d", or set screws.'
        )
    return next(key for key in _KEYWAYS if bore <= key.largest_bore)


def _round_from(vertices: list[complex], bulges: list[float]) -> Contour:
    """Closed by one arc round the axis."""
    return Contour.through(vertices, [*bulges, math.tan((np.pi - np.angle(vertices[-1])) / 2)])
