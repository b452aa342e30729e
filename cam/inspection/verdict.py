"""The checks of an inspection. With an uncertainty, they follow ISO 14253-1 with a guard band of that size."""

from dataclasses import replace

import numpy as np

from cam.inspection.evaluation import Evaluation
from cam.inspection.registration import BORE, HOLE, NO_ERROR_OF_MAKING, ON_EDGE, REMOVED
from cam.inspection.teeth import largest
from profiles.base.checks import Check, Status, at_least, at_most
from profiles.geometry.largest_tool import largest_tool
from profiles.geometry.plane import at_polar

_UNDECIDED = "Undecided"
_WIDEST_GAP = 5.0  # per cent of the outline
_SHORT_SCAN = 35.0  # per cent unmeasured, with which a shift cannot be told from a size
_MOST_REMARKS = 6
_FEWEST = 6  # twice the freedoms of the fit, which could hide any error in fewer


def is_undecided(check: Check) -> bool:
    return check.message.startswith(_UNDECIDED)


def verdict(checks: tuple[Check, ...]) -> str:
    """An undecided part has not been shown to conform, so its check fails as well."""
    failed = [is_undecided(check) for check in checks if check.status == "fail"]
    return "pass" if not failed else "undecided" if all(failed) else "fail"


def judge(found: Evaluation) -> tuple[Check, ...]:
    alignment, count = found.placing.alignment, len(found.judged)
    checks = [*_profile(found), _coverage(found), *_probe(found), *_pulley(found)]
    if alignment.mirrored:
        problem = "The points fit the mirror image, so the part lay face down. They are judged as turned over."
        checks.append(at_most("face down", 1, 0, problem, "", "warn"))
    if count < _FEWEST and found.rules.method != "none":
        checks.append(at_least("points", count, _FEWEST, "The alignment can hide any error in so few.", "", "warn"))
    if (bore := found.placing.bore) and bore.size is not None and found.rules.tolerance:
        problem = f"Its diameter is {bore.size:+.4f} mm off. It is not part of the verdict."
        checks.append(at_most("bore size", abs(bore.size), found.rules.tolerance, problem, otherwise="warn"))
    return tuple(checks)


def origin(found: Evaluation) -> list[str]:
    """What the file says of itself, kept short."""
    return [remark[:300] for remark in found.measured.remarks[:_MOST_REMARKS]]


def remarks(found: Evaluation) -> list[str]:
    edge, notes = found.placing.edge, list(found.nominal.notes)
    if holes := np.count_nonzero(edge == HOLE):
        notes.append(f"{holes} points lie on other holes. They are listed, but not judged.")
    if (in_bore := np.flatnonzero(edge == BORE)).size and found.nominal.bore:
        places = found.placing.alignment.apply(found.measured.points[in_bore])
        apart = found.nominal.bore.signed_distance(places)[0]
        if (astray := in_bore[np.abs(apart - np.median(apart)) > ON_EDGE]).size:
            notes.append(
                f"{astray.size} points near the bore are not on it, such as {found.measured.name_point(astray[0])}."
            )
    if (removed := np.flatnonzero(edge == REMOVED)).size:
        listed = ", ".join(map(found.measured.name_point, removed[:20])) + " and more" * (removed.size > 20)
        notes.append(f"{removed.size} outliers were removed: {listed}.")
    if not found.has_datum:
        notes.append("Fewer than three points lie on the bore's circle, so eccentricity and runout are not known.")
    if len(found.judged) > 30 and np.abs(found.deviations).max() < 0.0005:
        notes.append("The points equal the nominal within 0.5 µm. Check that these are the measured columns.")
    if (wear := found.wear_offset) is not None:
        notes.append(f"Changing the tool's radius offset by {wear:+.4f} mm is enough to bring the next part in.")
    return notes


def _decided(check: Check, band: float) -> Check:
    if not band or abs(check.value - check.limit) > band:
        return check
    problem = f"{_UNDECIDED}: it lies within the measuring uncertainty of its limit. Measure more finely."
    return replace(check, status="warn" if check.status == "warn" else "fail", message=problem)


def _profile(found: Evaluation) -> list[Check]:
    rules, deviations, radius = found.rules, found.deviations, found.measured.probe_radius
    if rules.tolerance is None:
        return []
    apart, half = np.abs(deviations - rules.zone_centre), rules.tolerance / 2
    worst, outside = int(apart.argmax()), np.count_nonzero(apart > half)
    problem = (
        f"{outside} of {len(apart)} points lie outside {rules.zone_centre - half:+g} to "
        f"{rules.zone_centre + half:+g} mm. "
        f"The worst, {found.measured.name_point(found.judged[worst])}, deviates by {deviations[worst]:+.4f} mm near "
        f"{at_polar(found.feet[worst])}."
    )
    middle = float(np.median(deviations))
    if abs(middle) > max(NO_ERROR_OF_MAKING, 3 * float(np.median(np.abs(deviations - middle)))):
        real = round(radius + middle, 2)
        guess = (
            f"ball centres: give --probe-radius {real:g}" if real > 0.1 else "surface points: check the probe radius"
        )
        problem += f" The whole outline is off by {middle:+.3f} mm, as if these were {guess}."
    elif np.median(apart) > 0.5:
        problem += " The points hardly follow this outline: check the part, the units and the alignment."
    elif outside < 0.01 * len(apart) and apart[worst] > 4 * half and not rules.outliers:
        problem += " If that is dirt or a false trigger, --outliers removes such points."
    return [_decided(at_most("profile", found.profile, rules.tolerance, problem), 2 * rules.uncertainty)]


def _coverage(found: Evaluation) -> Check:
    gauge, ordered = found.nominal.gauge, np.sort(found.placing.reading.place)
    gaps = np.diff(ordered, append=ordered[0] + gauge.lap)
    middle = gauge.wall.at_distance((ordered + gaps / 2)[[gaps.argmax()]])[0][0]
    problem = (
        f"No point lies on {gaps.max():.1f} mm of the outline near {at_polar(middle)}. The verdict does not cover it."
    )
    return at_most("longest unmeasured stretch", 100 * gaps.max() / gauge.lap, _WIDEST_GAP, problem, "%", "warn")


def _probe(found: Evaluation) -> list[Check]:
    radius = found.measured.probe_radius
    if not radius or not np.isfinite(fits := round(largest_tool(found.nominal.drawn) / 2, 4)):
        return []
    problem = f"A ball of radius {radius:g} mm bridges the roots, so they are not measured. Use {fits:.2f} or less."
    return [at_most("probe radius", radius, fits, problem, otherwise="warn")]


def _pulley(found: Evaluation) -> list[Check]:
    """The standard's limits decide unless a profile tolerance is given; beside one, they only warn."""
    teeth, limits, decides = found.teeth, found.standard, found.rules.tolerance is None
    if not limits:
        return []
    short = not found.has_datum and _coverage(found).value > _SHORT_SCAN
    if not teeth or short or np.isnan(found.rim_size + largest(teeth.single)):
        problem = "The standard needs points on tips and flanks all round. Check the probe radius, or give --tolerance."
        return [at_least("teeth measured", 0, 1, problem, "")] * decides
    size, band = round(found.rim_size, 3), found.rules.uncertainty
    status: Status = "fail" if decides else "warn"
    problem = (
        f"It is {size:+.3f} mm from the drawn size, and the standard allows "
        f"{' to '.join(f'{v:+g}' for v in limits.diameter)}."
    )
    checks = [
        at_least("diameter error, least", size, limits.diameter[0], problem, otherwise=status),
        at_most("diameter error, most", size, limits.diameter[1], problem, otherwise=status),
    ]
    for name, value, limit in (
        ("adjacent pitch", largest(teeth.single), limits.adjacent_pitch),
        ("pitch over 90°", teeth.over_a_quarter, limits.quarter_pitch),
        ("rim runout", found.rim_runout, limits.runout),
    ):
        if not np.isnan(value):
            checks.append(
                at_most(name, value, limit, "It is beyond the standard's limit for this size.", otherwise=status)
            )
    worst = int(np.abs(found.deviations).argmax())
    problem = f"The outline deviates by {found.deviations[worst]:+.3f} mm near {at_polar(found.feet[worst])}."
    point = _decided(at_most("largest deviation", abs(found.deviations[worst]), limits.deviation, problem), band)
    # The others are differences of two points.
    return [*(_decided(check, 2 * band * decides) for check in checks), *[point] * decides]
