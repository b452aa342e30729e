"""Phasing a drive's grooves, so that one belt drops into all of them at driver angle zero."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from profiles.part import Hole, Part
from profiles.synthesis.belt_path import BeltPath
from profiles.teeth.belts import Belt

_MARK_DIAMETERS = 2.0, 1.5, 1.0, 0.5  # mm; the largest that fits is taken


class Timing(NamedTuple):
    """The arc length of a pulley's marked groove, and how many belt teeth lie between the driver's mark and it."""

    groove: float
    belt_tooth: int


def timings(path: BeltPath, pitch: float) -> list[Timing]:
    """Each marked groove is the one nearest to the middle of the wrap. Teeth are counted in the listed order."""
    # The belt's own coordinate, along the listed order, with a tooth at every multiple of the pitch.
    leaves = path.hand * path.spans[0].leaves.distance[0]
    found = []
    for span, arc, next_arc in zip(path.spans, path.arcs[:, 0], np.roll(path.arcs[:, 0], -1), strict=True):
        tooth = round((leaves - arc / 2) / pitch)
        found.append(Timing(span.leaves.distance[0] + path.hand * (tooth * pitch - leaves), tooth))
        leaves += span.length[0] + next_arc
    return [Timing(groove, tooth - found[0].belt_tooth) for groove, tooth in found]


def marked(part: Part, belt: Belt) -> Part:
    """The pulley with a small hole under its first groove, or as it was if none fits above the bore."""
    point, tangent, curvature = part.pitch_curve.frame(part.tooth_positions[:1])
    floor = belt.rim_inset + belt.groove_at(curvature[0]).depth
    for diameter in (size for size in _MARK_DIAMETERS if size <= belt.pitch / 2):
        centre = point + 1j * tangent * (floor + 1.25 * diameter)
        room = min(-part.reference.signed_distance(centre)[0][0], abs(centre[0]) - part.body.bore / 2)
        if room >= diameter:
            return replace(part, mark=Hole(complex(centre[0]), diameter))
    return part
