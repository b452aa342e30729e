"""One wire-EDM cut along the teeth of a part."""

import numpy as np

from cam.toolpaths.circuit import circuit, follow, lead_circle
from machines.moves import Comment, Line, Move, SetPosition, Stop
from profiles.contour import Contour

BRIDGE = 3.0  # mm of the path, or a little more, still uncut at the stop

_LEAD_RADIUS = 0.5  # mm
_APPROACH = 2.5  # mm from the start hole to the lead arc


def wire_contour(contour: Contour, distance: float) -> list[Move]:
    """The path of the wire's centre, `distance` outside the contour, from a start hole in the scrap."""
    path = circuit(contour, distance)
    leads = lead_circle(path, _LEAD_RADIUS)
    lead_out, _, _, lead_in = follow(leads)
    approach = complex(leads.start[3])
    hole = complex(approach - _APPROACH * leads.start_tangent[3])
    cut = follow(path)
    before_bridge = int(np.searchsorted(np.cumsum(path.length), path.length.sum() - BRIDGE))
    return [
        Comment("Thread the wire at the start hole and set the generator"),
        SetPosition(hole.real, hole.imag),
        Stop(),
        Line(approach.real, approach.imag),
        lead_in,
        *cut[:before_bridge],
        Comment("Secure the part - the next moves cut it free"),
        Stop(),
        *cut[before_bridge:],
        lead_out,
    ]
