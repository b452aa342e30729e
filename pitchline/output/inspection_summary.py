"""An inspection's figures, as `summary.json` holds them. What is not known is left out, or in a list is null."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from cam.inspection.correction import repeatable
from cam.inspection.evaluation import Evaluation
from cam.inspection.registration import REMOVED
from cam.inspection.teeth import TeethErrors, largest, spread
from pitchline.output.summary import Summary, rounded

_SYMMETRIC = 2  # equal poses; a half turn changes no scale


def findings(found: Evaluation, verdict: str) -> Summary:
    rules, measured, alignment, bore = found.rules, found.measured, found.placing.alignment, found.placing.bore
    section = _known(
        points=len(found.deviations),
        min_deviation=found.deviations.min(),
        max_deviation=found.deviations.max(),
        profile=found.profile,
        tolerance=rules.tolerance,
        zone_centre=rules.zone_centre,
        uncertainty=rules.uncertainty,
        passed=verdict == "pass",
        verdict=verdict,
        source={"name": measured.name, "sha256": measured.checksum},
        probe_radius=measured.probe_radius,
        method=rules.method,
        face_down=alignment.mirrored,
        alignment=_known(x=alignment.shift.real, y=alignment.shift.imag, angle=np.degrees(alignment.angle)),
        outliers=measured.rows[found.placing.edge == REMOVED].tolist(),
        wear_offset=found.wear_offset,
    )
    if circle := found.circle:
        centre = np.array([circle.centre.real, circle.centre.imag, measured.level]) @ measured.frame
        section["circle"] = {
            "centre": centre.round(9).tolist(),
            "diameter": round(2 * circle.radius, 9),
            "roundness": rounded(circle.roundness),
        }
    if bore:
        off = bore.centre - found.nominal.axis
        sizes = _known(points=bore.points, diameter=bore.diameter, size_error=bore.size, roundness=bore.roundness)
        section["bore"] = sizes | _known(x=off.real, y=off.imag, position=2 * abs(off))
    if teeth := found.teeth:
        section |= {"rim": _known(size_error=found.rim_size, runout=found.rim_runout), "teeth": _teeth(teeth, found)}
    if causes := found.causes:
        terms = {name: {"value": round(v, 9), "uncertainty": round(u, 9)} for name, (v, u) in causes.terms.items()}
        section["causes"] = terms | {"rest": {"value": rounded(causes.rest)}}
    return section


def correction(found: Sequence[Evaluation]) -> Summary:
    """What `build` needs to take the parts' mean error out, and to know their nominal again."""
    causes, nominal = [one.causes for one in found if one.causes], found[0].nominal
    if len(causes) < len(found):
        return {}
    entry = {
        "length": rounded(nominal.gauge.lap),
        "area": rounded(nominal.outline.area),
        "axis": [rounded(nominal.axis.real), rounded(nominal.axis.imag)],
        "any_way_round": any(one.placing.equals > _SYMMETRIC for one in found),
        "error": (repeatable(causes, found[0].aim).round(9) + 0.0).tolist(),
    }
    return {"correction": entry}


def batch_figures(found: Sequence[Evaluation]) -> Summary:
    """Cpk is that of the worst point on each side of the zone, from part to part."""
    rules, rows = found[0].rules, {}
    columns = {
        "profile": [one.profile for one in found],
        "max_deviation": [one.deviations.max() for one in found],
        "min_deviation": [one.deviations.min() for one in found],
        "mean_deviation": [one.deviations.mean() for one in found],
        "rim_size_error": [one.rim_size for one in found],
        "adjacent_pitch": [largest(one.teeth.single) if one.teeth else np.nan for one in found],
    }
    for name, values in columns.items():
        if not np.isnan(values).any():
            rows[name] = _known(mean=np.mean(values), sigma=np.std(values, ddof=1), range=np.ptp(values))
    margins = [
        (rules.tolerance / 2 - side * (np.mean(values) - rules.zone_centre)) / (3 * np.std(values, ddof=1))
        for side, values in ((1, columns["max_deviation"]), (-1, columns["min_deviation"]))
        if rules.tolerance and np.ptp(values) > 1e-7
    ]
    return _known(parts=len(found), spread=rows, cpk=min(margins, default=None))


def tooth_columns(teeth: TeethErrors) -> dict[str, np.ndarray]:
    columns = {"width": teeth.teeth.widths + teeth.width, "width_error": teeth.width, "depth_error": teeth.depth}
    for name, values in (("single_pitch", teeth.single), ("cumulative_pitch", teeth.cumulative), ("form", teeth.form)):
        columns |= {f"{name}_back": values[:, 0], f"{name}_front": values[:, 1]}
    return columns | {"tip_error": teeth.rim}


def _teeth(teeth: TeethErrors, found: Evaluation) -> Summary:
    transmission = spread(teeth.transmission()[1])
    figures = _known(
        count=teeth.teeth.count,
        single_pitch=largest(teeth.single),
        cumulative_pitch=spread(teeth.cumulative),
        form=largest(teeth.form),
        runout=spread(teeth.seats) if found.has_datum else None,
        transmission_error=transmission,
        transmission_angle=360 * transmission / teeth.teeth.track.length,
    )
    each = {
        name: [None if np.isnan(v) else rounded(v) for v in values] for name, values in tooth_columns(teeth).items()
    }
    return figures | {"each": each}


def _known(**values: Any) -> Summary:
    return {key: rounded(v) if isinstance(v, float) else v for key, v in values.items() if v is not None and v == v}
