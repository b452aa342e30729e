"""The proof of solids that the CAD kernel has read back."""

import numpy as np

from cam.cad.checks import OUTLINE_LIMIT, VOLUME_LIMIT, check_section, check_validity, check_volume
from cam.cad.solids.kernel import OCP, Shape, members, volume_and_centre
from profiles.base.checks import Check, at_most
from profiles.parts.part import PartGeometry


def check_solids(solids: list[Shape], part: PartGeometry) -> tuple[Check, ...]:
    validity = check_validity(abs(len(solids) - 1) + sum(not _is_valid(solid) for solid in solids))
    if validity.status == "fail":
        return (validity,)
    points = []
    for face in members(solids[0], "Face"):
        box = OCP.Bnd.Bnd_Box()
        OCP.BRepBndLib.BRepBndLib.Add_s(face, box)
        if box.CornerMin().Z() < part.body.width / 2 < box.CornerMax().Z():
            for curve in map(OCP.BRepAdaptor.BRepAdaptor_Curve, members(face, "Edge")):
                along = np.linspace(curve.FirstParameter(), curve.LastParameter(), 6).tolist()
                points += [(x, y) for x, y, z in (curve.Value(at).Coord() for at in along) if z > part.body.width / 2]
    return (
        validity,
        check_section(np.array(points) @ [1, 1j], part),
        check_volume(volume_and_centre(solids[0])[0], part),
    )


def check_assembly(solids: list[Shape], wanted: list[tuple[float, complex | None]]) -> tuple[Check, ...]:
    """`wanted` holds each solid's volume, and its centre of mass where that is known."""
    wrong = abs(len(solids) - len(wanted))
    for solid, (volume, centre) in zip(solids, wanted, strict=False):
        found_volume, found_centre = volume_and_centre(solid)
        misplaced = centre is not None and abs(found_centre - centre) > OUTLINE_LIMIT
        wrong += misplaced or not _is_valid(solid) or 100 * abs(found_volume / volume - 1) > VOLUME_LIMIT
    problem = "A solid is missing, invalid, misplaced or of the wrong volume."
    return (at_most("wrong solids", wrong, 0, problem, unit=""),)


def _is_valid(solid: Shape) -> bool:
    return bool(OCP.BRepCheck.BRepCheck_Analyzer(solid, True, True).IsValid())
