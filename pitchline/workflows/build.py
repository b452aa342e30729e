"""A job from its file to its output folder."""

from collections import Counter
from collections.abc import Callable, Iterable
from os import PathLike
from pathlib import Path

import numpy as np

from cam.cad.export import Style
from pitchline.jobs.loading import design
from pitchline.output.atomic import AnyPath, file_name
from pitchline.output.manifest import Manifest
from pitchline.output.summary import (
    REPORT,
    Summary,
    part_entry,
    rounded,
    summarise,
)
from pitchline.parts.part import FILE_TYPES, require_dxf
from pitchline.workflows.build_files import BuildFiles
from pitchline.workflows.build_report import BuildReport
from pitchline.workflows.corrections import read_corrections
from profiles.base.errors import PitchlineError, require_choice, within


def build(
    job: AnyPath,
    out: AnyPath,
    *,
    formats: Iterable[str] = ("step", "dxf"),
    r12: bool = False,
    correct: AnyPath | Iterable[AnyPath] = (),
    operation: str | None = None,
    progress: Callable[[str], None] = lambda stage: None,
) -> Summary:
    """Design a job, write its CAD files, programs and report into the folder `out`, and return the summary.

    Nothing is written until everything is made. Files of this job's last build that this one does not replace are
    removed. One that you made or edited is never lost. `progress` is told the name of each stage.

    `correct` names the folders of inspections, whose error is taken out of the programs, or of one `operation`'s.
    """
    return built(job, None, out, formats, r12, correct, operation, progress)[1]


def built(
    job: AnyPath,
    text: str | None,
    out: AnyPath,
    formats: Iterable[str],
    r12: bool,
    correct: AnyPath | Iterable[AnyPath],
    operation: str | None,
    progress: Callable[[str], None],
) -> tuple[BuildFiles, Summary]:
    named = formats.split(",") if isinstance(formats, str) else formats
    format_names = list(dict.fromkeys(name.strip().lower() for name in named))
    for name in format_names:
        require_choice("format", name, FILE_TYPES)
    require_dxf(Style(r12=r12), format_names)
    progress("design")
    designed, folder = design(job, text=text), Path(out)
    corrections = read_corrections(designed, [correct] if isinstance(correct, str | PathLike) else correct, operation)
    made = BuildFiles(designed, format_names, Style(designed.units, r12), corrections)
    report = BuildReport(made)
    with within(job):
        made.run(progress, lambda: report.design_sections)
        for name, count in Counter(file.name.casefold() for file in made.files).items():
            if count > 1:
                raise PitchlineError(f"two files would be named {name}. Rename the pulley or the operation.")

    progress("report")
    files = {file.name: file.data for file in made.files} | {REPORT: report.page().encode()}
    programs = [file_name(file.name) for one in made.programs for file in one.files]
    summary = summarise(designed.name, made.checks, **_sections(made), notes=made.notes)
    return made, Manifest(folder).write_build(summary, files, programs, (*designed.inputs, *corrections.inputs))


def _sections(made: BuildFiles) -> Summary:
    def files(name: str) -> list[str]:
        return [file.name for file in made.files if file.part == name]

    mechanism, log = made.design.mechanism, made.design.log
    sections: Summary = {"parts": [part.entry(centre, files(part.name)) for part, centre in made.parts]}
    if mechanism and not made.parts:
        curves = mechanism.curves.items()
        sections["parts"] = [
            part_entry(name, 0, c, complex(*mechanism.centres[name]), files(name)) for name, c in curves
        ]
    if made.design.drive:
        sections["drive"] = made.design.drive.summary
    if made.design.gears:
        sections |= made.design.gears.summary
    if log:
        sections["log"] = {
            "pulley": log.pulley,
            "rows": len(log.error),
            "driver_zero": rounded(log.driver_zero),
            "max_error": rounded(np.abs(log.error).max()),
            "rms_error": rounded(log.error.std()),
            "max_ratio_error": rounded(np.abs(log.measured_ratio - log.designed_ratio).max()),
        }
    if made.design.vibration:
        sections["vibration"] = made.design.vibration.summary
    return sections
