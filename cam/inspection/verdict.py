"""The checks of an inspection. With an uncertainty, they follow ISO 14253-1 with a guard band of that size."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Literal

import numpy as np

from cam.inspection.evaluation import Evaluation
from cam.inspection.registration import MAX_MACHINING_OFFSET
from cam.inspection.rules import zone_limits
from cam.inspection.standards import PulleyTolerances
from cam.inspection.teeth import TeethErrors
from profiles.base.checks import Check, Status, at_least, at_most
from profiles.geometry.largest_tool import largest_tool
from profiles.geometry.plane import at_polar

Verdict = Literal["pass", "fail", "undecided"]

_MAX_UNMEASURED = 5.0  # per cent of the outline in one stretch, above which the coverage warns
_SHORT_SCAN = 35.0  # per cent unmeasured, with which a shift cannot be told from a size
_MIN_POINTS = 6  # twice the freedoms of the fit, which could hide any error in fewer
_SIZE_DECIMALS = 3  # a diameter is judged to the µm, so that the exact size passes a limit of 0
_RADIUS_DECIMALS = 4  # likewise for a ball that just fits the roots

# What tells the likely reasons for a profile that is out.
_EVEN_OFFSET = 3  # median deviations by which an offset of the whole outline stands out from the scatter
_SMALLEST_BALL = 0.1  # mm of radius; a smaller suggested one means that the points are on the surface
_UNRELATED = 0.5  # mm; if most points are farther off, they are not of this outline
_SPIKE_SHARE = 0.01  # of the points, under which those outside may be dirt
_SPIKE_HEIGHT = 2  # tolerances from the middle of the zone, above which the worst of them may be dirt


def verdict(checks: Iterable[Check]) -> Verdict:
    """Sum up an inspection's checks: "undecided" if some fail, but each only because it could not be judged.

    An undecided part has not been shown to conform, which is why such a check has the status "fail" as well.
    """
    failed = [check for check in checks if check.status == "fail"]
    if not failed:
        return "pass"
    if all(check.undecided for check in failed):
        return "undecided"
    return "fail"


def judge(evaluation: Evaluation) -> tuple[Check, ...]:
    """Make every check that applies to a measured part. Their places are in the nominal's frame."""
    return (
        *_profile_checks(evaluation),
        _coverage_check(evaluation),
        *_probe_checks(evaluation),
        *_pulley_checks(evaluation),
        *_alignment_checks(evaluation),
        *_bore_checks(evaluation),
    )


def _with_guard_band(check: Check, band: float) -> Check:
    """The check, or if its value lies within `band` of its limit, one that fails as undecided."""
    if not band or abs(check.value - check.limit) > band:
        return check
    problem = "Undecided: it lies within the measuring uncertainty of its limit. Measure more finely."
    return replace(check, status="fail", message=problem, undecided=True)


def _profile_checks(evaluation: Evaluation) -> list[Check]:
    rules, deviations = evaluation.rules, evaluation.deviations
    if rules.tolerance is None:
        return []
    low, high = zone_limits(rules.zone_centre, rules.tolerance)
    outside = np.count_nonzero(rules.outside_zone(deviations))
    worst = int(np.abs(deviations - rules.zone_centre).argmax())
    where = evaluation.feet[worst]
    problem = (
        f"{outside} of {len(deviations)} points lie outside {low:+g} to {high:+g} mm. "
        f"The worst, {evaluation.measured.name_point(evaluation.judged[worst])}, "
        f"deviates by {deviations[worst]:+.4f} mm near {at_polar(where)}."
    )
    if reason := _likely_reason(evaluation, rules.tolerance):
        problem += f" {reason}"
    check = at_most("profile", evaluation.profile, rules.tolerance, problem, code="profile", where=where)
    # The profile is twice a deviation, and so is its uncertainty.
    return [_with_guard_band(check, 2 * rules.uncertainty)]


def _likely_reason(evaluation: Evaluation, tolerance: float) -> str | None:
    """A sentence of advice, if the deviations look like a mistake in the measurement."""
    rules, deviations = evaluation.rules, evaluation.deviations
    offset = float(np.median(deviations))
    scatter = float(np.median(np.abs(deviations - offset)))
    if abs(offset) > max(MAX_MACHINING_OFFSET, _EVEN_OFFSET * scatter):
        suggested_radius = round(evaluation.measured.probe_radius + offset, 2)
        if suggested_radius > _SMALLEST_BALL:
            guess = f"ball centres: give --probe-radius {suggested_radius:g}"
        else:
            guess = "surface points: check the probe radius"
        return f"The whole outline is off by {offset:+.3f} mm, as if these were {guess}."

    from_centre = np.abs(deviations - rules.zone_centre)
    if np.median(from_centre) > _UNRELATED:
        return "The points hardly follow this outline: check the part, the units and the alignment."
    few_are_out = np.count_nonzero(rules.outside_zone(deviations)) < _SPIKE_SHARE * len(deviations)
    if few_are_out and from_centre.max() > _SPIKE_HEIGHT * tolerance and not rules.outliers:
        return "If that is dirt or a false trigger, --outliers removes such points."
    return None


def _coverage_check(evaluation: Evaluation) -> Check:
    stretch = evaluation.longest_unmeasured
    problem = (
        f"No point lies on {stretch.length:.1f} mm of the outline near {at_polar(stretch.middle)}. "
        "The verdict does not cover it."
    )
    return at_most(
        "longest unmeasured stretch",
        stretch.percent,
        _MAX_UNMEASURED,
        problem,
        unit="%",
        otherwise="warn",
        code="unmeasured-stretch",
        where=stretch.middle,
    )


def _probe_checks(evaluation: Evaluation) -> list[Check]:
    radius, nominal = evaluation.measured.probe_radius, evaluation.nominal
    if not radius:
        return []
    largest_radius = round(largest_tool(nominal.coarse_outline) / 2, _RADIUS_DECIMALS)
    if not np.isfinite(largest_radius):
        return []
    where = None
    if radius > largest_radius:  # the place is where a ball that touched would cut deepest into another wall
        field = nominal.outline_field
        where = field.samples[field.project(field.samples + radius * field.normals).distance.argmin()]
    problem = (
        f"A ball of radius {radius:g} mm bridges the roots, so they are not measured. Use {largest_radius:.2f} or less."
    )
    return [
        at_most("probe radius", radius, largest_radius, problem, otherwise="warn", code="probe-radius", where=where)
    ]


def _alignment_checks(evaluation: Evaluation) -> list[Check]:
    checks = []
    if evaluation.registration.alignment.mirrored:
        problem = "The points fit the mirror image, so the part lay face down. They are judged as turned over."
        checks.append(at_most("face down", 1, 0, problem, unit="", otherwise="warn", code="face-down"))
    count = len(evaluation.judged)
    if count < _MIN_POINTS and evaluation.rules.method != "none":
        problem = "The alignment can hide any error in so few."
        checks.append(at_least("points", count, _MIN_POINTS, problem, unit="", otherwise="warn", code="point-count"))
    return checks


def _bore_checks(evaluation: Evaluation) -> list[Check]:
    bore, tolerance = evaluation.registration.bore, evaluation.rules.tolerance
    if bore is None or bore.size_error is None or tolerance is None:
        return []
    problem = f"Its diameter is {bore.size_error:+.4f} mm off. It is not part of the verdict."
    size = abs(bore.size_error)
    return [at_most("bore size", size, tolerance, problem, otherwise="warn", code="bore-size", where=bore.centre)]


def _pulley_checks(evaluation: Evaluation) -> list[Check]:
    """The standard's limits decide unless a profile tolerance is given; beside one, they only warn."""
    limits = evaluation.standard
    if limits is None:
        return []
    standard_decides = evaluation.rules.tolerance is None
    teeth = evaluation.teeth
    if teeth is None or not _standard_applies(evaluation, teeth):
        if not standard_decides:
            return []
        problem = "The standard needs points on tips and flanks all round. Check the probe radius, or give --tolerance."
        return [at_least("teeth measured", 0, 1, problem, unit="", code="teeth-measured")]

    status: Status = "fail" if standard_decides else "warn"
    checks = [*_diameter_checks(evaluation, limits, status), *_tooth_checks(evaluation, teeth, limits, status)]
    if not standard_decides:
        return checks
    uncertainty = evaluation.rules.uncertainty
    # Each of those is the difference of two points, and so has twice the uncertainty of one.
    checks = [_with_guard_band(check, 2 * uncertainty) for check in checks]
    return [*checks, _with_guard_band(_deviation_check(evaluation, limits), uncertainty)]


def _standard_applies(evaluation: Evaluation, teeth: TeethErrors) -> bool:
    """Whether enough of the tips and flanks was measured to give a diameter and a pitch."""
    if not evaluation.has_datum and evaluation.longest_unmeasured.percent > _SHORT_SCAN:
        return False
    return not np.isnan([evaluation.rim_size_error, teeth.worst_single_pitch.size]).any()


def _diameter_checks(evaluation: Evaluation, limits: PulleyTolerances, status: Status) -> list[Check]:
    """The diameter is a mean over all tips, so these have no place."""
    error = round(evaluation.rim_size_error, _SIZE_DECIMALS)
    low, high = limits.diameter
    problem = f"It is {error:+.3f} mm from the drawn size, and the standard allows {low:+g} to {high:+g}."
    return [
        at_least("diameter error, least", error, low, problem, otherwise=status, code="diameter-undersize"),
        at_most("diameter error, most", error, high, problem, otherwise=status, code="diameter-oversize"),
    ]


def _tooth_checks(evaluation: Evaluation, teeth: TeethErrors, limits: PulleyTolerances, status: Status) -> list[Check]:
    def within_limit(name: str, value: float, limit: float, where: complex | None, *, code: str) -> Check:
        problem = "It is beyond the standard's limit for this size."
        return at_most(name, value, limit, problem, otherwise=status, code=code, where=where)

    adjacent, quarter = teeth.worst_single_pitch, teeth.worst_quarter_pitch
    checks = [
        within_limit("adjacent pitch", adjacent.size, limits.adjacent_pitch, adjacent.where, code="adjacent-pitch"),
        within_limit("pitch over 90°", quarter.size, limits.quarter_pitch, quarter.where, code="quarter-turn-pitch"),
    ]
    if evaluation.has_datum:
        highest_tip = teeth.tooth_map.tip_point(int(np.nanargmax(teeth.tips)))
        checks.append(within_limit("rim runout", evaluation.rim_runout, limits.runout, highest_tip, code="rim-runout"))
    return checks


def _deviation_check(evaluation: Evaluation, limits: PulleyTolerances) -> Check:
    worst = int(np.abs(evaluation.deviations).argmax())
    deviation, where = evaluation.deviations[worst], evaluation.feet[worst]
    problem = f"The outline deviates by {deviation:+.3f} mm near {at_polar(where)}."
    return at_most(
        "largest deviation", abs(deviation), limits.deviation, problem, code="largest-deviation", where=where
    )
