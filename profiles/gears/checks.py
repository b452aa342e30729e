"""Whether a pair of gears will run."""

import math

import numpy as np

from profiles.base.checks import Check, at_least, at_most
from profiles.gears.basic_rack import Rack
from profiles.gears.conjugate import Rolling
from profiles.gears.gear import Gear
from profiles.gears.meshing import Mesh
from profiles.gears.pair import SolvedPair, least_radius
from profiles.gears.pair_spec import TEETH
from profiles.gears.teeth import POINTED
from profiles.geometry.plane import Floats, at_polar

OVERLAP = "overlap"
OVERLAP_LIMIT = 0.001  # mm; both outlines' arcs together may be 0.8 µm off
ERROR_LIMIT = 0.002  # mm
SMOOTH_CONTACT = 1.1
STEEP, JAMS = 50.0, 70.0  # degrees; rules of thumb
THIN_TIP = 0.2  # modules

_NOTABLE_UNDERCUT = 0.1  # modules of reach


def teeth_without_undercut(solved: SolvedPair, rolling: Rolling, length: float, rack: Rack) -> int:
    """The driver's least count at which the tightest bend is as free of undercut as a round gear can be."""
    module = (
        least_radius(rolling) * math.sin(rack.angle) ** 2 / (rack.dedendum - rack.corner * (1 - math.sin(rack.angle)))
    )
    lobes = solved.lobes[0]
    return lobes * math.ceil((length / (np.pi * module) + bool(solved.spec.sweep)) / lobes - 0.05)


def check_mesh(solved: SolvedPair, rack: Rack, mesh: Mesh) -> tuple[Check, ...]:
    def at(values: Floats, phi: Floats = mesh.phi) -> str:
        return f"At driver angle {np.degrees(np.broadcast_to(phi, values.shape).flat[values.argmax()]):z.1f}°"

    overlap, backlash, ratio = mesh.overlap.max(), mesh.backlash.min(), mesh.contact_ratio.min()
    error, force = np.abs(mesh.error).max(), np.degrees(mesh.force_angle.max())
    finer = _finer_teeth(solved, rack)
    clear = "Lower `addendum`, raise `pressure_angle`, or enlarge the ring" if solved.spec.internal else finer
    if (error <= ERROR_LIMIT and not solved.spec.internal) or overlap > solved.module:
        clear = "Make the lobes shallower, or the law gentler" if not solved.spec.internal else clear
    longer = finer if finer.startswith("Use") else "Raise `addendum` and `dedendum`, or lower `pressure_angle`"
    lost = "the teeth lose contact" if ratio < 1 else "one pair of teeth has all but left before the next meets"
    steep = (
        f"{at(mesh.force_angle)} the teeth push {force:.1f}° off the direction of motion, so the pair "
        f"{'would jam' if force > JAMS else 'loads its shafts heavily'}. Change the ratio more gently there, "
        "or lower `pressure_angle`."
    )
    return (
        at_most(OVERLAP, overlap, OVERLAP_LIMIT, f"{at(mesh.overlap)} the gears overlap by {overlap:.4f} mm. {clear}."),
        at_least(
            "least backlash",
            backlash,
            rack.backlash - ERROR_LIMIT,
            f"{at(-mesh.backlash)} only {backlash:.4f} mm of backlash is left. {clear}.",
        ),
        at_least(
            "least contact ratio",
            ratio,
            1 if ratio < 1 else SMOOTH_CONTACT,
            f"{at(-mesh.contact_ratio, mesh.handovers)} {lost}. {longer}.",
            unit="",
            otherwise="fail" if ratio < 1 else "warn",
        ),
        at_most(
            "transmission error",
            error,
            ERROR_LIMIT,
            f"{at(np.abs(mesh.error))} the driven gear is {error:.4f} mm off its law, along the line of action. "
            f"{longer if ratio < 1 else clear}.",
        ),
        at_most("force angle", force, JAMS if force > JAMS else STEEP, steep, "°", "fail" if force > JAMS else "warn"),
    )


def check_teeth(gear: Gear, advice: str, paired: bool = False) -> tuple[Check, ...]:
    """`advice` is how to get finer teeth."""
    teeth = gear.teeth
    lost = teeth.roots.undercut.reshape(-1, 2).max(axis=1)
    undercut, thinnest = int((lost > _NOTABLE_UNDERCUT * teeth.module).sum()), teeth.tip_thickness.min()
    worst, thin = (f" near {at_polar(teeth.corners[2 * k])}" for k in (lost.argmax(), teeth.tip_thickness.argmin()))
    if teeth.track.circle:
        worst = thin = ""
    pointed = thinnest < 1.5 * POINTED * teeth.module
    return (
        at_most(
            "undercut teeth",
            undercut,
            0,
            f"Undercut weakens the teeth{worst}. {advice}, or "
            f"{'lower' if gear.part.name == 'driven' and paired else 'raise'} `profile_shift`.",
            unit="",
            otherwise="warn",
        ),
        at_least(
            "tip thickness",
            thinnest,
            THIN_TIP * teeth.module,
            f"The teeth {'come to a point' if pointed else 'are thin at the tip'}{thin}. "
            "Lower the addendum or the profile shift, or use more teeth.",
            otherwise="fail" if pointed else "warn",
        ),
    )


def check_pair_teeth(solved: SolvedPair, gear: Gear) -> tuple[Check, ...]:
    return check_teeth(gear, _finer_teeth(solved, gear.rack), paired=True)


def unformed(solved: SolvedPair, rack: Rack) -> Check:
    """The failed check of a pair on which no outline could be made."""
    rolling = solved.rolling
    bends = np.abs(rolling.curvatures(rolling.samples)).max(axis=0)
    problem = (
        f"At driver angle {np.degrees(rolling.samples[bends.argmax()]):z.1f}° a pitch curve bends to a radius of "
        f"{1 / bends.max():.3g} mm, where no sound tooth of module {solved.module:.3g} is left, so only the pitch "
        f"curves are given. {_finer_teeth(solved, rack)}."
    )
    return at_most("gears without teeth", 2, 0, problem, unit="")


def _finer_teeth(solved: SolvedPair, rack: Rack) -> str:
    wanted = teeth_without_undercut(solved, solved.rolling, solved.length, rack)
    rounder = "widen the `blend`" if solved.spec.blend else "raise `pressure_angle`"
    if wanted * max(solved.lobes[1] / solved.lobes[0], 1) > TEETH[1]:
        return "Widen the `blend`" if solved.spec.blend else "Round off the curve or the law there"
    return f"Use {wanted} teeth or more, or {rounder}" if wanted > solved.teeth[0] else "Lower `addendum`"
