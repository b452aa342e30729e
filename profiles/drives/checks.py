"""Whether a solved drive will run."""

import math

import numpy as np

from profiles.base.checks import Check, at_least, at_most
from profiles.drives.clearance import least_clearance
from profiles.drives.drive import SolvedDrive

USUAL_SLACK = 0.05  # mm; without a `max_slack`, more is a warning
LAW_LIMIT = 0.001  # degrees
BELT_FIT = 0.01  # mm
LEAST_CLEARANCE = 0.05  # mm; covers the polygons and steps on which it is measured
TEETH_IN_MESH = 6
CLEARANCE = "clearance"

_LIMIT_NAMES = {
    "min_radius": "the idler's least radius of {:.4g} mm: lower `min_radius` if the belt allows, or enlarge the idler",
    "nearest": "how near the idler's curve may come to its axis, {:.4g} mm: raise `max_change`, or use a smaller bore",
    "farthest": "how far the idler's curve may go from its axis, {:.4g} mm: raise `max_change`",
}


def nearest_belts(drive: SolvedDrive) -> list[int]:
    """The tooth counts on either side of the path's greatest length."""
    assert drive.belt
    teeth = drive.path.length.max() / drive.belt.pitch
    return [math.floor(teeth), math.floor(teeth) + 1]


def check_drive(
    drive: SolvedDrive, max_slack: float | None, tensioner_travel: float | None, overhangs: dict[str, float]
) -> tuple[Check, ...]:
    gap = least_clearance(drive.path, drive.belt, overhangs)
    touching = f"At driver angle {np.degrees(gap.phi):.1f}°, {gap.between} touch. Move them apart."
    return (
        _check_slack(drive, max_slack, tensioner_travel),
        *_check_laws(drive),
        at_least(CLEARANCE, gap.distance, LEAST_CLEARANCE, touching),
        *_check_belt(drive, tensioner_travel is not None),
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
    slack = drive.path.slack
    if travel is not None:
        cause = f"Two pulleys cannot take that up: fit a sprung tensioner with {travel:.2f} mm of travel, or an idler."
    elif any(entry.shaft.compensate for entry in drive.shafts):
        cause = f"It is limited by {'; and by '.join(_idler_obstacles(drive))}."
    else:
        cause = "Nothing takes that up: let one pulley `compensate`, or fit a sprung tensioner."
    problem = f"The belt's path varies by {slack:.4g} mm. {cause}"
    return at_most("slack", slack, max_slack or USUAL_SLACK, problem, otherwise="fail" if max_slack else "warn")


def _idler_obstacles(drive: SolvedDrive) -> list[str]:
    k, idler = next((k, entry) for k, entry in enumerate(drive.shafts) if entry.shaft.compensate)
    assert idler.period
    path = drive.path
    spectrum = np.abs(np.fft.rfft(path.length[:-1] - path.length.mean()))
    order = spectrum.argmax() * float(idler.period) * 2 * np.pi / path.phi[-1]  # in cycles for each turn of the idler
    odd = [entry.shaft.name for entry in drive.shafts if entry.period and (idler.period / entry.period).denominator > 1]
    if odd and abs(order - round(order)) > 1e-6:
        return [
            f"the idler's size: it cancels only what repeats within its turn, and {' and '.join(odd)} does not. "
            "Make its size a whole multiple of each noncircular pulley's"
        ]
    wrap = path.wraps[k].mean()
    # A harmonic of the idler moves the belt by sin(order × wrap / 2).
    place = (
        f"the idler's place: with {np.degrees(wrap):.0f}° of wrap it has little hold on harmonic "
        f"{2 * np.pi / wrap:.0f} of the path. Move it, or give it a `region` to search"
    )
    return [*(_LIMIT_NAMES[name].format(value) for name, value in drive.limits_reached.items()), place]


def _check_laws(drive: SolvedDrive) -> list[Check]:
    checks = []
    for entry, turning in zip(drive.shafts, drive.path.turning, strict=True):
        if entry.law:
            error = np.degrees(np.abs(turning.angle - entry.law.turning(drive.path.phi, drive.sense).angle))
            problem = (
                f"At driver angle {np.degrees(drive.path.phi[error.argmax()]):.1f}° it is {error.max():.4f}° off its "
                "law. Make its size a whole multiple of each noncircular pulley's before it."
            )
            checks.append(at_most(f"{entry.shaft.name}: error from the law", error.max(), LAW_LIMIT, problem, "°"))
    return checks


def _check_belt(drive: SolvedDrive, tensioned: bool) -> list[Check]:
    if drive.belt is None:
        return []
    longest, pitch = drive.path.length.max(), drive.belt.pitch
    shorter, longer = nearest_belts(drive)
    problem = (
        f"The path is {longest:.3f} mm long, or {longest / pitch:.2f} teeth. The nearest belts have {shorter} teeth "
        f"({shorter * pitch:g} mm) and {longer} ({longer * pitch:g} mm). Set `belt_teeth`, and let one pulley `slide`."
    )
    spare = (drive.belt_teeth or round(longest / pitch)) * pitch - longest
    if tensioned and drive.belt_teeth:
        return [at_most("belt too short by", max(-spare, 0), BELT_FIT, problem)]
    return [at_most("belt fit", abs(spare), BELT_FIT, problem, otherwise="fail" if drive.belt_teeth else "warn")]


def _check_mesh(drive: SolvedDrive) -> list[Check]:
    checks = []
    for wheel, arc in zip(drive.path.wheels, drive.path.arcs, strict=True):
        if drive.belt and wheel.side > 0:
            teeth = round(arc.min() / drive.belt.pitch, 6)
            problem = (
                f"At driver angle {np.degrees(drive.path.phi[arc.argmin()]):.1f}° only {teeth:.1f} teeth mesh, so the "
                "belt may jump. Use more teeth, or wrap it further with a roller."
            )
            checks.append(at_least(f"{wheel.name}: teeth in mesh", teeth, TEETH_IN_MESH, problem, "teeth", "warn"))
    return checks
