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

_FOULS = 0.001  # mm by which a tip may enter the gap that it should keep
_MAX_ROUNDS = 8
_STEP = 0.2  # modules of reach that each round takes off a fouling tip, besides twice its intrusion
_MAX_STEPS = 3  # one round takes off no more than that many steps


def meshed_pair(
    solved: SolvedPair, rack: Rack, bodies: tuple[Body, Body], hub: float | None
) -> tuple[tuple[Gear, Gear], Mesh]:
    """Both gears of a pair, with the tips that foul shortened, and their measured mesh.

    Where shorter tips would not clear, or would lose contact, they stay whole, so that the checks show the cause.
    It is `Unformable` if no teeth fit the curves.
    """
    whole_gears = pair_gears(solved, rack, pair_teeth(solved, rack), bodies, hub)
    whole_mesh = measure_mesh(solved.rolling, whole_gears)
    gears, mesh = whole_gears, whole_mesh
    with suppress(Unformable):
        for _ in range(_MAX_ROUNDS):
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
    return whole_gears, whole_mesh


def _lowering(intrusion: Floats, lobes: int, module: float) -> Floats:
    """The reach to take off each side, which is the same in every lobe."""
    worst = np.tile(intrusion.reshape(lobes, -1).max(axis=0), lobes)
    lowering = np.minimum(_STEP * module + 2 * worst, _MAX_STEPS * _STEP * module)
    return np.where(worst > _FOULS / 2, lowering, 0)
