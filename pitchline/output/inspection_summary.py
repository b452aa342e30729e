"""The sections that inspections and probing plans put into `summary.json`.

Lengths are in mm and angles in degrees. What is not known is left out, or in a list is null.
"""

import math
from collections.abc import Sequence
from typing import TypeGuard

import numpy as np

from cam.inspection.bore import MeasuredBore
from cam.inspection.capability import cpk, variations
from cam.inspection.causes import Causes
from cam.inspection.circle import FittedCircle
from cam.inspection.correction import MeasuredDistortion
from cam.inspection.evaluation import Evaluation
from cam.inspection.probing import ProbePlan
from cam.inspection.registration import OUTLIER
from cam.inspection.teeth import TeethErrors
from cam.inspection.verdict import Verdict
from pitchline.output.summary import rounded
from pitchline.output.summary_types import (
    BatchSection,
    BoreEntry,
    CauseEntry,
    CircleEntry,
    CorrectionSection,
    InspectionSection,
    PlanSection,
    RimEntry,
    TeethEntry,
    VariationEntry,
)
from profiles.geometry.plane import Floats

_FINE_DECIMALS = 9  # for fractions such as a scale error, and for the circle, which reference data sets give so finely


def inspection_section(evaluation: Evaluation, verdict: Verdict) -> InspectionSection:
    """Collect the figures of one measured part, which got that `verdict`."""
    rules, measured, registration = evaluation.rules, evaluation.measured, evaluation.registration
    alignment = registration.alignment
    section: InspectionSection = {
        "points": len(evaluation.deviations),
        "min_deviation": rounded(evaluation.deviations.min()),
        "max_deviation": rounded(evaluation.deviations.max()),
        "profile": rounded(evaluation.profile),
        "zone_centre": rounded(rules.zone_centre),
        "uncertainty": rounded(rules.uncertainty),
        "passed": verdict == "pass",
        "verdict": verdict,
        "source": {"name": measured.name, "sha256": measured.checksum},
        "probe_radius": rounded(measured.probe_radius),
        "method": rules.method,
        "face_down": alignment.mirrored,
        "alignment": {
            "x": rounded(alignment.shift.real),
            "y": rounded(alignment.shift.imag),
            "angle": rounded(np.degrees(alignment.angle)),
        },
        "outliers": measured.rows[registration.edge == OUTLIER].tolist(),
    }
    if _is_known(rules.tolerance):
        section["tolerance"] = rounded(rules.tolerance)
    if _is_known(evaluation.wear_offset):
        section["wear_offset"] = rounded(evaluation.wear_offset)
    if evaluation.circle:
        section["circle"] = _circle_entry(evaluation, evaluation.circle)
    if registration.bore:
        section["bore"] = _bore_entry(registration.bore, evaluation.nominal.axis)
    if evaluation.teeth:
        section["rim"] = _rim_entry(evaluation)
        section["teeth"] = _teeth_entry(evaluation, evaluation.teeth)
    if evaluation.causes:
        section["causes"] = _cause_entries(evaluation.causes)
    return section


def batch_section(parts: Sequence[Evaluation], each: list[InspectionSection]) -> BatchSection:
    """Collect the variation of two or more `parts`, beside the sections of `each`."""
    spread = {
        name: VariationEntry(mean=rounded(figure.mean), sigma=rounded(figure.sigma), range=rounded(figure.range))
        for name, figure in variations(parts).items()
    }
    section: BatchSection = {"parts": len(parts), "spread": spread, "each": each}
    capability = cpk(parts)
    if _is_known(capability):
        section["cpk"] = rounded(capability)
    return section


def correction_section(measured: MeasuredDistortion) -> CorrectionSection:
    """Store a measured distortion, for a later build to take out."""
    return {
        "length": rounded(measured.perimeter),
        "area": rounded(measured.area),
        "axis": [rounded(measured.axis.real), rounded(measured.axis.imag)],
        "any_way_round": measured.any_way_round,
        "error": (measured.distortion.numbers.round(_FINE_DECIMALS) + 0.0).tolist(),  # adding 0.0 leaves no -0.0
    }


def plan_section(plan: ProbePlan, files: list[str]) -> PlanSection:
    """Collect the figures of a probing plan that was written to those `files`."""
    return {"points": len(plan.points), "left_out": len(plan.left_out), "approach": plan.approach, "files": files}


def tooth_columns(teeth: TeethErrors) -> dict[str, Floats]:
    """Name each tooth's figures as the summary and `teeth.csv` do. NaN marks one that was not measured."""
    return {
        "width": teeth.widths,
        "width_error": teeth.width_errors,
        "depth_error": teeth.depth_errors,
        "single_pitch_back": teeth.single_pitch[:, 0],
        "single_pitch_front": teeth.single_pitch[:, 1],
        "cumulative_pitch_back": teeth.cumulative_pitch[:, 0],
        "cumulative_pitch_front": teeth.cumulative_pitch[:, 1],
        "form_back": teeth.form[:, 0],
        "form_front": teeth.form[:, 1],
        "tip_error": teeth.tips,
    }


def _circle_entry(evaluation: Evaluation, circle: FittedCircle) -> CircleEntry:
    return {
        "centre": evaluation.in_file_axes(circle.centre).round(_FINE_DECIMALS).tolist(),
        "diameter": round(2 * circle.radius, _FINE_DECIMALS),
        "roundness": rounded(circle.roundness),
    }


def _bore_entry(bore: MeasuredBore, axis: complex) -> BoreEntry:
    off_axis = bore.centre - axis
    entry: BoreEntry = {
        "points": bore.points,
        "roundness": rounded(bore.roundness),
        "x": rounded(off_axis.real),
        "y": rounded(off_axis.imag),
        "position": rounded(bore.position_error(axis)),
    }
    if _is_known(bore.diameter):
        entry["diameter"] = rounded(bore.diameter)
    if _is_known(bore.size_error):
        entry["size_error"] = rounded(bore.size_error)
    return entry


def _rim_entry(evaluation: Evaluation) -> RimEntry:
    entry: RimEntry = {}
    if _is_known(evaluation.rim_size_error):
        entry["size_error"] = rounded(evaluation.rim_size_error)
    if _is_known(evaluation.rim_runout):
        entry["runout"] = rounded(evaluation.rim_runout)
    return entry


def _teeth_entry(evaluation: Evaluation, teeth: TeethErrors) -> TeethEntry:
    each = {
        name: [rounded(value) if _is_known(value) else None for value in column]
        for name, column in tooth_columns(teeth).items()
    }
    entry: TeethEntry = {"count": teeth.tooth_map.count, "each": each}
    if _is_known(single_pitch := teeth.worst_single_pitch.size):
        entry["single_pitch"] = rounded(single_pitch)
    if _is_known(cumulative_pitch := teeth.total_cumulative_pitch):
        entry["cumulative_pitch"] = rounded(cumulative_pitch)
    if _is_known(form := teeth.worst_form):
        entry["form"] = rounded(form)
    if _is_known(runout := evaluation.gap_runout):
        entry["runout"] = rounded(runout)
    length, angle = teeth.transmission_error()
    if _is_known(length):
        entry["transmission_error"] = rounded(length)
        entry["transmission_angle"] = rounded(angle)
    return entry


def _cause_entries(causes: Causes) -> dict[str, CauseEntry]:
    entries = {
        name: CauseEntry(value=round(term.value, _FINE_DECIMALS), uncertainty=round(term.uncertainty, _FINE_DECIMALS))
        for name, term in causes.terms.items()
    }
    entries["rest"] = {"value": rounded(causes.rest)}
    return entries


def _is_known(value: float | None) -> TypeGuard[float]:
    return value is not None and not math.isnan(value)
