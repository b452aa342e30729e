"""Phasing a drive's grooves, so that one belt drops into all of them at driver angle zero."""

from typing import NamedTuple

import numpy as np

from profiles.drives.belt_path import BeltPath
from profiles.parts.part import PartGeometry, with_mark
from profiles.pulleys.belts import Belt


class Timing(NamedTuple):
    """Which groove of a pulley carries its timing mark.

    `groove` is its arc length on the pitch curve, in mm. `belt_tooth` is the number of belt teeth from the driver's
    marked groove to this one, in the order in which the pulleys are listed.
    """

    groove: float
    belt_tooth: int


def timings(path: BeltPath, pitch: float) -> list[Timing]:
    """The timing of each wheel under a belt of that `pitch`. The marked groove is the one nearest to mid-wrap."""
    arcs = path.arcs[:, 0]
    # Where the belt leaves the wheel, as a distance along the belt. That has a tooth at every multiple of the pitch.
    leaves = path.winding * path.spans[0].leaves.distance[0]
    grooves = []
    teeth = []
    for span, arc, next_arc in zip(path.spans, arcs, np.roll(arcs, -1), strict=True):
        tooth = round((leaves - arc / 2) / pitch)
        teeth.append(tooth)
        grooves.append(span.leaves.distance[0] + path.winding * (tooth * pitch - leaves))
        leaves += span.length[0] + next_arc
    return [Timing(groove, tooth - teeth[0]) for groove, tooth in zip(grooves, teeth, strict=True)]


def marked(part: PartGeometry, belt: Belt) -> PartGeometry:
    """The pulley with its timing mark, a small hole under its first groove. It has none if there is no room."""
    point, tangent, curvature = part.pitch_curve.frame(part.tooth_positions[0])
    inward = 1j * tangent
    groove_floor = point + inward * (belt.rim_inset + belt.groove_at(float(curvature)).depth)
    return with_mark(part, complex(groove_floor), complex(inward), belt.pitch / 2)
