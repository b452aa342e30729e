"""Reading the corrections that inspections hold, and matching them to a job's parts."""

import json
from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path

from cam.files.text import read_bytes
from cam.inspection.correction import Distortion, MeasuredDistortion, corrected
from cam.setup.workpiece import Workpiece
from pitchline.jobs.loading import Design
from pitchline.output.atomic import AnyPath
from pitchline.output.summary import SUMMARY
from pitchline.output.summary_types import CorrectionSection
from pitchline.parts.part import Part
from profiles.base.checks import Check, at_most
from profiles.base.errors import PitchlineError, about_option, require_choice, within


@dataclass
class Corrections:
    """The corrections of one build, with their `checks` and the files that are their `inputs`.

    `workpieces` are what to cut in place of the parts of those names, in the named `operations`.
    """

    workpieces: dict[str, Workpiece] = field(default_factory=dict)
    operations: tuple[str, ...] = ()
    checks: list[Check] = field(default_factory=list)
    inputs: tuple[Path, ...] = ()

    def work(self, part: Part, operation: str) -> Part | Workpiece:
        """What that `operation` is to cut for the `part`: its corrected workpiece, or else the part itself."""
        if operation in self.operations:
            return self.workpieces.get(part.name, part)
        return part


def read_corrections(design: Design, folders: Iterable[AnyPath], operation: str | None) -> Corrections:
    """Read the inspections in these `folders`, or their summaries, to correct one `operation` or else all.

    Several for one part add up: each is taken to be of a part that was cut with those before.
    """
    paths = tuple(Path(folder, SUMMARY) if Path(folder).is_dir() else Path(folder) for folder in folders)
    if not paths:
        if operation is not None:
            raise PitchlineError(
                "--operation names the one to --correct. Add that, or leave it out.", option="operation"
            )
        return Corrections()
    if not design.operations:
        raise PitchlineError("the job has no program to correct. Add an [[operation]].", option="correct")
    if operation is None:
        operations = tuple(design.operations)
    else:
        require_choice("operation", operation, design.operations)
        operations = (operation,)

    corrections = Corrections(operations=operations, inputs=paths)
    totals: dict[str, Distortion] = {}
    for path in paths:
        with about_option("correct"), within(path):
            inspected_name, measured = _read_distortion(path)
            name = _matching_part(design, inspected_name, measured)
            totals[name] = totals[name] + measured.distortion if name in totals else measured.distortion
            corrections.workpieces[name] = corrected(design.parts[name], totals[name])
        corrections.checks += measured.checks(name)
    corrections.checks.append(_one_operation_check(operations))
    return corrections


def _read_distortion(path: Path) -> tuple[str, MeasuredDistortion]:
    """The name of the inspected nominal, and its distortion, from a summary that may hold anything."""
    data = read_bytes(path)
    try:
        summary = json.loads(data)
        section: CorrectionSection = summary["correction"]
        x, y = section["axis"]
        return summary["name"], MeasuredDistortion(
            distortion=Distortion.from_numbers(section["error"]),
            perimeter=float(section["length"]),
            area=float(section["area"]),
            axis=complex(x, y),
            any_way_round=bool(section["any_way_round"]),
        )
    except (ValueError, KeyError, TypeError, OverflowError, RecursionError):
        raise PitchlineError("it holds no correction. Give the folder of an inspection of 30 points or more.") from None


def _matching_part(design: Design, inspected_name: str, measured: MeasuredDistortion) -> str:
    """The name of the part that has the measured outline. Where several have, the inspection's name decides."""
    alike = [name for name, part in design.parts.items() if measured.is_of(part)]
    if inspected_name in alike:
        return inspected_name
    if len(alike) == 1:
        return alike[0]
    raise PitchlineError("its nominal is none of this job's parts as they are now. Inspect against this job.")


def _one_operation_check(operations: tuple[str, ...]) -> Check:
    problem = "The error is one machine's, but every operation is corrected. Name the measured one with --operation."
    name = "correction: operations"
    return at_most(name, len(operations), 1, problem, unit="", otherwise="warn", code="correction-operations")
