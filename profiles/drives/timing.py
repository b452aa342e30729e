"""Phasing a drive's grooves, so that one belt drops into all of them at driver angle zero."""

from typing import NamedTuple

import numpy as np

from profiles.drives.belt_path import BeltPath
from profiles.parts.part import PartGeometry, with_mark
from profiles.pulleys.belts import Belt


class Timing(NamedTuple):
    """The arc length of a pulley's marked groove, and how many belt teeth lie between the driver's mark and it."""

    groove: float
    belt_tooth: int


def timings(path: BeltPath, pitch: float) -> list[Timing]:
    """Each marked groove is the one nearest to the middle of the wrap. Teeth are counted in the listed order."""
    # The belt's own coordinate, along the listed order, with a tooth at every multiple of the pitch.
    leaves = path.winding * path.spans[0].leaves.distance[0]
    found = []
    for span, arc, next_arc in zip(path.spans, path.arcs[:, 0], np.roll(path.arcs[:, 0], -1), strict=True):
        tooth = round((leaves - arc / 2) / pitch)
        found.append(Timing(span.leaves.distance[0] + path.winding * (tooth * pitch - leaves), tooth))
        leaves += span.length[0] + next_arc
    return [Timing(groove, tooth - found[0].belt_tooth) for groove, tooth in found]


def marked(part: PartGeometry, belt: Belt) -> PartGeometry:
    """The pulley with a small hole under its first groove, or as it was if none fits above the bore."""
    point, tangent, curvature = part.pitch_curve.frame(part.tooth_positions[0])
    floor = point + 1j * tangent * (belt.rim_inset + belt.groove_at(float(curvature)).depth)
    return with_mark(part, complex(floor), complex(1j * tangent), belt.pitch / 2)
