"""Whether a solved drive will run."""

import math

import numpy as np

from profiles.base.checks import Check, Status, at_least, at_most, of_part
from profiles.drives.belt_path import BeltPath
from profiles.drives.clearance import least_clearance
from profiles.drives.drive import SolvedDrive

USUAL_SLACK = 0.05  # mm; without a `max_slack`, more is a warning
LAW_LIMIT = 0.001  # degrees by which a pulley may miss its law
BELT_FIT = 0.01  # mm by which the belt may differ from the longest path
LEAST_CLEARANCE = 0.05  # mm; covers the polygons and steps on which it is measured
TEETH_IN_MESH = 6  # with fewer, a belt may jump, and its makers lower its rating
CLEARANCE = "clearance"  # the code of that check

_CONSTANT_PATH = 1e-5  # mm of slack; less is the simulation's own rounding
_WHOLE_ORDER = 1e-6  # a harmonic's order that is this near to a whole number is one
_TEETH_DECIMALS = 6  # so that rounding does not put exactly six teeth in mesh under six

# What to say when the idler's curve touches one of its `IdlerLimits`.
_LIMIT_ADVICE = {
    "min_radius": "the idler's least radius of {:.4g} mm: lower `min_radius` if the belt allows, or enlarge the idler",
    "nearest": "how near the idler's curve may come to its axis, {:.4g} mm: raise `max_change`, or use a smaller bore",
    "farthest": "how far the idler's curve may go from its axis, {:.4g} mm: raise `max_change`",
}


def nearest_belts(drive: SolvedDrive) -> list[int]:
    """The tooth counts of the two belts on either side of the longest path, for a drive that names its kind of belt."""
    assert drive.belt
    shorter = math.floor(drive.path.length.max() / drive.belt.pitch)
    return [shorter, shorter + 1]


def check_drive(
    drive: SolvedDrive, max_slack: float | None, tensioner_travel: float | None, overhangs: dict[str, float]
) -> tuple[Check, ...]:
    """Check a drive's slack, laws, clearance, belt length and teeth in mesh, through its whole cycle.

    Slack over `max_slack` fails. `tensioner_travel` is None unless a tensioner takes the slack up. `overhangs` say, by
    name, how far each pulley's flanges or hub stand outside its pitch curve. All are in mm.
    """
    return (
        _check_slack(drive, max_slack, tensioner_travel),
        *_check_laws(drive),
        _check_clearance(drive, overhangs),
        *_check_belt(drive, tensioned=tensioner_travel is not None),
        *_check_mesh(drive),
    )


def drive_notes(solved: SolvedDrive) -> list[str]:
    """Remarks on the drive as a whole. There is one if notable slack falls on the span that the driver pulls."""
    path = solved.path
    if path.winding != solved.sense or path.slack <= USUAL_SLACK:
        return []
    slack_span = path.span_name(len(path.wheels) - 1)
    return [
        f"The slack is taken up on {slack_span}, which the driver pulls. "
        "To put it on the side without load, list the pulleys the other way round."
    ]


def _check_slack(drive: SolvedDrive, max_slack: float | None, travel: float | None) -> Check:
    path = drive.path
    if travel is not None:
        cause = f"Two pulleys cannot take that up: fit a sprung tensioner with {travel:.2f} mm of travel, or an idler."
    elif any(entry.shaft.compensate for entry in drive.shafts):
        cause = f"It is limited by {'; and by '.join(_idler_obstacles(drive))}."
    else:
        cause = "Nothing takes that up: let one pulley `compensate`, or fit a sprung tensioner."
    return at_most(
        "slack",
        path.slack,
        max_slack or USUAL_SLACK,
        f"The belt's path varies by {path.slack:.4g} mm. {cause}",
        otherwise="fail" if max_slack else "warn",
        code="slack",
        driver_angle=_moment(path, path.length.argmin()),  # where the belt hangs loosest
    )


def _moment(path: BeltPath, step: np.intp) -> float | None:
    """The driver angle of a step at which the path is longest or shortest. None if its length never changes."""
    return path.phi[step] if path.slack > _CONSTANT_PATH else None


def _idler_obstacles(drive: SolvedDrive) -> list[str]:
    """What keeps the idler from taking up the rest of the slack, each with its remedy."""
    k, idler = next((k, entry) for k, entry in enumerate(drive.shafts) if entry.shaft.compensate)
    assert idler.period
    path = drive.path
    spectrum = np.abs(np.fft.rfft(path.length[:-1] - path.length.mean()))
    order = spectrum.argmax() * float(idler.period) * 2 * np.pi / path.phi[-1]  # in cycles for each turn of the idler
    out_of_step = [
        entry.shaft.name for entry in drive.shafts if entry.period and (idler.period / entry.period).denominator > 1
    ]
    if out_of_step and abs(order - round(order)) > _WHOLE_ORDER:
        return [
            f"the idler's size: it cancels only what repeats within its turn, and {' and '.join(out_of_step)} does "
            "not. Make its size a whole multiple of each noncircular pulley's"
        ]
    limits = [_LIMIT_ADVICE[name].format(value) for name, value in drive.limits_reached.items()]
    # A harmonic of the idler moves the belt by sin(order × wrap / 2).
    wrap = path.wraps[k].mean()
    place = (
        f"the idler's place: with {np.degrees(wrap):.0f}° of wrap it has little hold on harmonic "
        f"{2 * np.pi / wrap:.0f} of the path. Move it, or give it a `region` to search"
    )
    return [*limits, place]


def _check_laws(drive: SolvedDrive) -> list[Check]:
    phi = drive.path.phi
    checks: list[Check] = []
    for entry, turning in zip(drive.shafts, drive.path.turning, strict=True):
        if entry.law is None:
            continue
        wanted = entry.law.turning(phi, drive.sense)
        error = np.degrees(np.abs(turning.angle - wanted.angle))
        worst = phi[error.argmax()]
        problem = (
            f"At driver angle {np.degrees(worst):.1f}° it is {error.max():.4f}° off its law. "
            "Make its size a whole multiple of each noncircular pulley's before it."
        )
        check = at_most(
            "error from the law", error.max(), LAW_LIMIT, problem, "°", code="error-from-the-law", driver_angle=worst
        )
        checks += of_part(entry.shaft.name, [check])
    return checks


def _check_clearance(drive: SolvedDrive, overhangs: dict[str, float]) -> Check:
    least = least_clearance(drive.path, drive.belt, overhangs)
    problem = f"At driver angle {np.degrees(least.driver_angle):.1f}°, {least.between} touch. Move them apart."
    return at_least(
        "clearance",
        least.distance,
        LEAST_CLEARANCE,
        problem,
        code=CLEARANCE,
        where=least.where,
        driver_angle=least.driver_angle,
    )


def _check_belt(drive: SolvedDrive, *, tensioned: bool) -> list[Check]:
    if drive.belt is None:
        return []
    pitch = drive.belt.pitch
    longest = drive.path.length.max()
    longest_at = _moment(drive.path, drive.path.length.argmax())
    shorter, longer = nearest_belts(drive)
    problem = (
        f"The path is {longest:.3f} mm long, or {longest / pitch:.2f} teeth. The nearest belts have {shorter} teeth "
        f"({shorter * pitch:g} mm) and {longer} ({longer * pitch:g} mm). Set `belt_teeth`, and let one pulley `slide`."
    )
    teeth = drive.belt_teeth or round(longest / pitch)
    spare = teeth * pitch - longest
    if tensioned and drive.belt_teeth:  # the tensioner takes up a belt that is too long
        return [
            at_most(
                "belt too short by",
                max(-spare, 0),
                BELT_FIT,
                problem,
                code="belt-too-short-by",
                driver_angle=longest_at,
            )
        ]
    otherwise: Status = "fail" if drive.belt_teeth else "warn"
    return [
        at_most(
            "belt fit", abs(spare), BELT_FIT, problem, otherwise=otherwise, code="belt-fit", driver_angle=longest_at
        )
    ]


def _check_mesh(drive: SolvedDrive) -> list[Check]:
    if drive.belt is None:
        return []
    checks: list[Check] = []
    for wheel, arc in zip(drive.path.wheels, drive.path.arcs, strict=True):
        if wheel.side < 0:  # a roller on the back has no teeth
            continue
        teeth = round(arc.min() / drive.belt.pitch, _TEETH_DECIMALS)
        fewest_at = drive.path.phi[arc.argmin()]
        problem = (
            f"At driver angle {np.degrees(fewest_at):.1f}° only {teeth:.1f} teeth mesh, so the belt may jump. "
            "Use more teeth, or wrap it further with a roller."
        )
        check = at_least(
            "teeth in mesh",
            teeth,
            TEETH_IN_MESH,
            problem,
            "teeth",
            "warn",
            code="teeth-in-mesh",
            driver_angle=fewest_at,
        )
        checks += of_part(wheel.name, [check])
    return checks
