"""The corrections that inspections hold, matched to a job's parts."""

import json
from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from cam.files.text import read_bytes
from cam.inspection.causes import POWERS
from cam.inspection.correction import TERMS, corrected
from cam.setup.workpiece import Workpiece
from pitchline.jobs.loading import Design
from pitchline.output.atomic import AnyPath
from pitchline.output.summary import SUMMARY
from pitchline.parts.part import Part
from profiles.base.checks import Check, at_most
from profiles.base.errors import PitchlineError, require_choice, within
from profiles.geometry.plane import Floats

_SAME = 0.001  # mm along the wall's normal


@dataclass
class Corrections:
    """`works` are what to cut in place of the parts of those names, in the `operations`."""

    works: dict[str, Workpiece] = field(default_factory=dict)
    operations: tuple[str, ...] = ()
    checks: list[Check] = field(default_factory=list)
    inputs: tuple[Path, ...] = ()

    def work(self, part: Part, operation: str) -> Part | Workpiece:
        return self.works.get(part.name, part) if operation in self.operations else part


def read_corrections(design: Design, folders: Iterable[AnyPath], operation: str | None) -> Corrections:
    """Several for one part add up: each is taken to be of a part that was cut with those before."""
    paths = tuple(Path(folder, SUMMARY) if Path(folder).is_dir() else Path(folder) for folder in folders)
    if not paths:
        if operation is not None:
            raise PitchlineError("--operation names the one to --correct. Add that, or leave it out.")
        return Corrections()
    if not design.operations:
        raise PitchlineError("the job has no program to correct. Add an [[operation]].")
    if operation is not None:
        require_choice("operation", operation, design.operations)
    made = Corrections(operations=(operation,) if operation else tuple(design.operations), inputs=paths)
    errors: dict[str, Floats] = {}
    for path in paths:
        with within(path):
            name, error, any_way_round = _read(path, design)
            errors[name] = errors.get(name, 0) + error
            made.works[name] = corrected(design.parts[name], errors[name])
        if any_way_round and (abs(error[1] - error[2]) > 2e-5 or np.abs(error[3:]).max() > 2e-5):
            problem = (
                "The measured part fits in many turns, so the correction is right only if it lay as it was cut. "
                "Probe its keyway or a hole as well."
            )
            made.checks.append(at_most("correction: unknown turn", 1, 0, problem, "", "warn"))
    problem = "The error is one machine's, but every operation is corrected. Name the measured one with --operation."
    made.checks.append(at_most("correction: operations", len(made.operations), 1, problem, "", "warn"))
    return made


def _read(path: Path, design: Design) -> tuple[str, Floats, bool]:
    data = read_bytes(path)
    try:
        summary = json.loads(data)
        entry = summary["correction"]
        error = np.array(entry["error"], float).reshape(len(TERMS) + 2 * len(POWERS))
        length, area, axis = float(entry["length"]), float(entry["area"]), abs(complex(*entry["axis"]))
        named, any_way_round = summary["name"], bool(entry["any_way_round"])
    except (ValueError, KeyError, TypeError, RecursionError):
        raise PitchlineError("it holds no correction. Give the folder of an inspection of 30 points or more.") from None
    alike = [
        name
        for name, part in design.parts.items()
        if abs(part.reference.area - area) < _SAME * length and abs(part.reference.length.sum() / length - 1) < 1e-4
    ]
    if not alike or axis > _SAME or (alike[1:] and named not in alike):
        raise PitchlineError("its nominal is none of this job's parts as they are now. Inspect against this job.")
    return named if named in alike else alike[0], error, any_way_round
