"""Whether a pair of gears will run, and whether a gear's teeth are strong in form."""

import math

import numpy as np

from profiles.base.checks import Check, Status, at_least, at_most
from profiles.gears.basic_rack import Rack
from profiles.gears.conjugate import Rolling
from profiles.gears.gear import DRIVEN, NAMES, Gear
from profiles.gears.meshing import Mesh
from profiles.gears.pair import SolvedPair, least_radius
from profiles.gears.pair_spec import TEETH
from profiles.gears.teeth import POINTED
from profiles.geometry.plane import Floats, at_polar

OVERLAP = "overlap"  # the code of the check that the outlines stay clear of each other
OVERLAP_LIMIT = 0.001  # mm; both outlines' arcs together may be 0.8 µm off
ERROR_LIMIT = 0.002  # mm, of transmission error and of lost backlash; two flank gaps may each be that 0.8 µm off

_SMOOTH_CONTACT = 1.1  # a lower contact ratio is a warning
_STEEP = 50.0  # degrees of force angle that are a warning; a rule of thumb
_JAMS = 70.0  # degrees of force angle that fail; a rule of thumb
_THIN_TIP = 0.2  # modules; a thinner tip is a warning
_CUT_OFF = 1.5 * POINTED  # modules; a thinner tip is one that came to a point and was cut off
_NOTABLE_UNDERCUT = 0.1  # modules of reach
_COUNT_LEEWAY = 0.05  # teeth per lobe, by which a count may fall short and not be rounded up


def teeth_without_undercut(solved: SolvedPair, rolling: Rolling, length: float, rack: Rack) -> int:
    """The driver's least tooth count at which the tightest bend is as free of undercut as a round gear can be.

    `rolling` and its `length` (mm) are those of the `solved` pair, or of another blend of it.
    """
    sin = math.sin(rack.angle)
    largest_module = least_radius(rolling) * sin**2 / (rack.dedendum - rack.corner * (1 - sin))
    teeth = length / (np.pi * largest_module)
    if solved.spec.sweep:  # a sector has a tooth on each end
        teeth += 1
    lobes = solved.lobes[0]
    return lobes * math.ceil(teeth / lobes - _COUNT_LEEWAY)


def check_mesh(solved: SolvedPair, rack: Rack, mesh: Mesh) -> tuple[Check, ...]:
    """The checks of a measured mesh. Each has the driver angle of its worst value, and any place is the assembly's."""
    to_clear = _advice_to_clear(solved, rack, mesh)
    for_contact = _advice_for_contact(solved, rack)
    loses_contact = mesh.contact_ratio.min() < 1
    return (
        _check_overlap(mesh, to_clear),
        _check_backlash(mesh, rack, to_clear),
        _check_contact_ratio(mesh, for_contact),
        _check_transmission_error(mesh, for_contact if loses_contact else to_clear),
        _check_force_angle(mesh, solved.rolling),
    )


def check_teeth(gear: Gear, advice: str) -> tuple[Check, ...]:
    """The checks of one gear's undercut and tip thickness. `advice` says how to get finer teeth."""
    return _check_undercut(gear, advice), _check_tips(gear)


def check_pair_teeth(solved: SolvedPair, gear: Gear) -> tuple[Check, ...]:
    """The checks of `check_teeth`, for either gear of a pair."""
    return check_teeth(gear, _advice_for_finer_teeth(solved, gear.rack))


def unformed(solved: SolvedPair, rack: Rack) -> Check:
    """The failed check of a pair on which no outline could be made. It points to the tightest bend of either curve."""
    rolling = solved.rolling
    bends = np.abs(rolling.curvatures(rolling.samples))
    sample = bends.max(axis=0).argmax()
    gear = bends[:, sample].argmax()
    angle = rolling.samples[sample]
    problem = (
        f"{_at(angle)} a pitch curve bends to a radius of {1 / bends.max():.3g} mm, where no sound tooth of module "
        f"{solved.module:.3g} is left, so only the pitch curves are given. {_advice_for_finer_teeth(solved, rack)}."
    )
    where = rolling.contact_points(angle)[gear]
    return at_most(
        "gears without teeth",
        2,
        0,
        problem,
        unit="",
        code="gears-without-teeth",
        part=NAMES[gear],
        where=where,
        driver_angle=angle,
    )


def _at(driver_angle: float) -> str:
    return f"At driver angle {np.degrees(driver_angle):z.1f}°"


def _angle_of_largest(values: Floats, phi: Floats) -> float:
    return float(np.broadcast_to(phi, values.shape).flat[values.argmax()])


def _check_overlap(mesh: Mesh, advice: str) -> Check:
    overlap = mesh.overlap.max()
    angle = _angle_of_largest(mesh.overlap, mesh.phi)
    problem = f"{_at(angle)} the gears overlap by {overlap:.4f} mm. {advice}."
    where = mesh.deepest_overlap
    driver_angle = angle if overlap else None
    return at_most("overlap", overlap, OVERLAP_LIMIT, problem, code=OVERLAP, where=where, driver_angle=driver_angle)


def _check_backlash(mesh: Mesh, rack: Rack, advice: str) -> Check:
    backlash = mesh.backlash.min()
    angle = _angle_of_largest(-mesh.backlash, mesh.phi)
    problem = f"{_at(angle)} only {backlash:.4f} mm of backlash is left. {advice}."
    return at_least(
        "least backlash", backlash, rack.backlash - ERROR_LIMIT, problem, code="least-backlash", driver_angle=angle
    )


def _check_contact_ratio(mesh: Mesh, advice: str) -> Check:
    ratio = mesh.contact_ratio.min()
    angle = _angle_of_largest(-mesh.contact_ratio, mesh.handovers)
    status: Status
    if ratio < 1:
        status, limit = "fail", 1.0
        trouble = "the teeth lose contact"
    else:
        status, limit = "warn", _SMOOTH_CONTACT
        trouble = "one pair of teeth has all but left before the next meets"
    problem = f"{_at(angle)} {trouble}. {advice}."
    return at_least(
        "least contact ratio",
        ratio,
        limit,
        problem,
        unit="",
        otherwise=status,
        code="least-contact-ratio",
        driver_angle=angle,
    )


def _check_transmission_error(mesh: Mesh, advice: str) -> Check:
    errors = np.abs(mesh.error)
    angle = _angle_of_largest(errors, mesh.phi)
    problem = f"{_at(angle)} the driven gear is {errors.max():.4f} mm off its law, along the line of action. {advice}."
    return at_most(
        "transmission error", errors.max(), ERROR_LIMIT, problem, code="transmission-error", driver_angle=angle
    )


def _check_force_angle(mesh: Mesh, rolling: Rolling) -> Check:
    degrees = np.degrees(mesh.force_angle.max())
    angle = _angle_of_largest(mesh.force_angle, mesh.phi)
    status: Status
    if degrees > _JAMS:
        status, limit = "fail", _JAMS
        trouble = "would jam"
    else:
        status, limit = "warn", _STEEP
        trouble = "loads its shafts heavily"
    problem = (
        f"{_at(angle)} the teeth push {degrees:.1f}° off the direction of motion, so the pair {trouble}. "
        "Change the ratio more gently there, or lower `pressure_angle`."
    )
    pitch_point = complex(rolling.side * rolling.radius(np.array(angle)))
    return at_most(
        "force angle", degrees, limit, problem, "°", status, code="force-angle", where=pitch_point, driver_angle=angle
    )


def _check_undercut(gear: Gear, advice: str) -> Check:
    teeth = gear.teeth
    lost = teeth.roots.undercut.reshape(-1, 2).max(axis=1)
    count = int((lost > _NOTABLE_UNDERCUT * teeth.module).sum())
    where = _place_of_tooth(gear, int(lost.argmax())) if count else None
    change = "lower" if gear.role == DRIVEN else "raise"  # the driven gear takes the opposite shift
    problem = f"Undercut weakens the teeth{_near(where)}. {advice}, or {change} `profile_shift`."
    return at_most(
        "undercut teeth",
        count,
        0,
        problem,
        unit="",
        otherwise="warn",
        code="undercut-teeth",
        part=gear.role,
        where=where,
    )


def _check_tips(gear: Gear) -> Check:
    teeth = gear.teeth
    thinnest = teeth.tip_thickness.min()
    where = _place_of_tooth(gear, int(teeth.tip_thickness.argmin()))
    pointed = thinnest < _CUT_OFF * teeth.module
    trouble = "come to a point" if pointed else "are thin at the tip"
    problem = f"The teeth {trouble}{_near(where)}. Lower the addendum or the profile shift, or use more teeth."
    status: Status = "fail" if pointed else "warn"
    limit = _THIN_TIP * teeth.module
    return at_least(
        "tip thickness", thinnest, limit, problem, otherwise=status, code="tip-thickness", part=gear.role, where=where
    )


def _place_of_tooth(gear: Gear, tooth: int) -> complex | None:
    """A corner of that tooth; or None on a circle, where every tooth is cut alike."""
    return None if gear.teeth.track.circle else complex(gear.teeth.corners[2 * tooth])


def _near(where: complex | None) -> str:
    return "" if where is None else f" near {at_polar(where)}"


def _advice_to_clear(solved: SolvedPair, rack: Rack, mesh: Mesh) -> str:
    if solved.spec.internal:
        return "Lower `addendum`, raise `pressure_angle`, or enlarge the ring"
    flanks_are_true = np.abs(mesh.error).max() <= ERROR_LIMIT
    if flanks_are_true or mesh.overlap.max() > solved.module:  # the lobes collide, and finer teeth would not help
        return "Make the lobes shallower, or the law gentler"
    return _advice_for_finer_teeth(solved, rack)


def _advice_for_contact(solved: SolvedPair, rack: Rack) -> str:
    wanted = teeth_without_undercut(solved, solved.rolling, solved.length, rack)
    if solved.teeth[0] < wanted and _is_allowed_count(solved, wanted):
        return _advice_for_finer_teeth(solved, rack)
    return "Raise `addendum` and `dedendum`, or lower `pressure_angle`"


def _advice_for_finer_teeth(solved: SolvedPair, rack: Rack) -> str:
    wanted = teeth_without_undercut(solved, solved.rolling, solved.length, rack)
    if not _is_allowed_count(solved, wanted):
        return "Widen the `blend`" if solved.spec.blend else "Round off the curve or the law there"
    if wanted <= solved.teeth[0]:
        return "Lower `addendum`"
    alternative = "widen the `blend`" if solved.spec.blend else "raise `pressure_angle`"
    return f"Use {wanted} teeth or more, or {alternative}"


def _is_allowed_count(solved: SolvedPair, driver_teeth: int) -> bool:
    """Whether neither gear would have more teeth than a gear may have."""
    driver_lobes, driven_lobes = solved.lobes
    return driver_teeth * max(driven_lobes / driver_lobes, 1) <= TEETH[1]
