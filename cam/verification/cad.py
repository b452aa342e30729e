"""The proof of a CAD file: what was read back from it, against the part."""

from typing import Any

import numpy as np

from profiles.checks import Check, at_most
from profiles.contour import Contour
from profiles.curves.pitch_curve import PitchCurve
from profiles.curves.smoothing import misses
from profiles.part import Part
from profiles.plane import Floats, Vectors, place

OUTLINE_LIMIT = 0.001  # mm
PITCH_LIMIT = 0.0001  # mm
VOLUME_LIMIT = 0.01  # per cent

_ALONG_EDGE = np.linspace(0, 1, 8).tolist()


def check_drawing(outline: Contour, part: Part) -> tuple[Check, ...]:
    # Both ways round: a drawing that skipped a stretch would still lie on the part.
    drawn, wanted = (contour.point(*contour.sample(contour.length / 8)) for contour in (outline, part.reference))
    distance = np.concatenate([part.reference.nearest(drawn).distance, outline.nearest(wanted).distance])
    return (_check_outline(np.concatenate([drawn, wanted]), distance),)


def check_solids(solids: list[Any], part: Part) -> tuple[Check, ...]:
    faults = abs(len(solids) - 1) + sum(not solid.isValid() for solid in solids)
    validity = at_most("invalid or surplus solids", faults, 0, "It is not one valid solid.", unit="")
    if faults:
        return (validity,)
    wires = solids[0].faces("<Z").Wires()
    positions = [position for wire in wires for edge in wire.Edges() for position in edge.positions(_ALONG_EDGE)]
    points = np.array([complex(position.x, position.y) for position in positions])
    distance = np.min([contour.nearest(points).distance for contour in (part.reference, *part.circles)], axis=0)
    error = 100 * abs(solids[0].Volume() / part.volume - 1)
    volume = at_most("volume error", error, VOLUME_LIMIT, f"Its volume is {error:.3g} % off.", unit="%")
    return validity, _check_outline(points, distance), volume


def check_pitch_curve(points: Vectors, curve: PitchCurve) -> tuple[Check, ...]:
    distance = misses(curve.spline, points)
    return (at_most("pitch curve error", distance.max(), PITCH_LIMIT, f"It is {distance.max():.5f} mm off the curve."),)


def check_assembly(solids: list[Any], members: list[tuple[float, complex | None]]) -> tuple[Check, ...]:
    """`members` holds each solid's volume, and its centre of mass where that is known."""
    wrong = abs(len(solids) - len(members))
    for solid, (volume, centre) in zip(solids, members, strict=False):
        found = solid.Center()
        misplaced = centre is not None and abs(complex(found.x, found.y) - centre) > OUTLINE_LIMIT
        wrong += misplaced or not solid.isValid() or 100 * abs(solid.Volume() / volume - 1) > VOLUME_LIMIT
    return (
        at_most("wrong solids", wrong, 0, "A solid is missing, invalid, misplaced or of the wrong volume.", unit=""),
    )


def _check_outline(points: Vectors, distance: Floats) -> Check:
    problem = f"It is {distance.max():.4f} mm off the outline near {place(points[distance.argmax()])}."
    return at_most("outline error", distance.max(), OUTLINE_LIMIT, problem)
