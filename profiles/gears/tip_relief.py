"""Toothing a pair, and shortening whichever tips the mesh shows to foul."""

from contextlib import suppress

import numpy as np

from profiles.gears.basic_rack import Rack
from profiles.gears.gear import Gear, pair_gears, pair_teeth
from profiles.gears.meshing import Mesh, measure_mesh
from profiles.gears.pair import SolvedPair
from profiles.gears.tooth_roots import Unformable
from profiles.geometry.plane import Floats
from profiles.parts.features import Body

_FOULS = 0.001  # mm
_MOST_ROUNDS = 8
_STEP = 0.2  # modules of reach


def meshed_pair(
    solved: SolvedPair, rack: Rack, bodies: tuple[Body, Body], hub: float | None
) -> tuple[tuple[Gear, Gear], Mesh]:
    """Where shorter tips would not clear, or would lose contact, they stay whole, so that the checks show the cause."""
    gears = pair_gears(solved, rack, pair_teeth(solved, rack), bodies, hub)
    whole = gears, mesh = gears, measure_mesh(solved.rolling, gears)
    with suppress(Unformable):
        for _ in range(_MOST_ROUNDS):
            if mesh.contact_ratio.min() < 1:
                break
            if max(intrusion.max() for intrusion in mesh.intrusions) < _FOULS:
                return gears, mesh
            shorter = [
                gear.teeth.lowered(gear.teeth.top - _lowering(intrusion, lobes, solved.module))
                for gear, intrusion, lobes in zip(gears, mesh.intrusions, solved.lobes, strict=True)
            ]
            gears = pair_gears(solved, rack, shorter, bodies, hub)
            mesh = measure_mesh(solved.rolling, gears)
    return whole


def _lowering(intrusion: Floats, lobes: int, module: float) -> Floats:
    """The same in every lobe."""
    worst = np.tile(intrusion.reshape(lobes, -1).max(axis=0), lobes)
    return np.where(worst > _FOULS / 2, np.minimum(_STEP * module + 2 * worst, 3 * _STEP * module), 0)
