"""The proof of a flat part's STEP file, without the CAD kernel."""

from cam.cad.checks import check_loops, check_validity, check_volume, part_contours
from cam.cad.step.read_prism import read_prism
from profiles.base.checks import Check
from profiles.base.errors import PitchlineError
from profiles.parts.mass import moments
from profiles.parts.part import PartGeometry

_LEVEL_TOLERANCE = 1e-8  # mm; a level is written to 11 decimals, even of an inch


def check_prism(data: bytes, part: PartGeometry, units: str) -> tuple[Check, ...]:
    """Judge the bytes of a STEP file that should hold one flat part, in `units`."""
    try:
        prism = read_prism(data, units)
    except PitchlineError as fault:
        return (check_validity(1, str(fault), fault.where),)
    misplacement = max(abs(prism.bottom), abs(prism.top - part.body.width))
    if misplacement > _LEVEL_TOLERANCE:
        problem = f"It reaches from z = {prism.bottom:g} to {prism.top:g}, and not from 0 to {part.body.width:g}."
        return (check_validity(1, problem),)
    volume = sum(loop.area for loop in prism.loops) * (prism.top - prism.bottom)
    outline = check_loops(prism.loops, part_contours(part))
    return check_validity(0), outline, check_volume(volume, moments(part).volume)
