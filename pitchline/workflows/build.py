"""A job from its file to its output folder."""

from collections import Counter
from collections.abc import Callable, Iterable
from os import PathLike
from pathlib import Path

from cam.cad.export import Style
from pitchline.jobs.loading import design
from pitchline.output.atomic import AnyPath, file_name
from pitchline.output.manifest import Manifest
from pitchline.output.summary import REPORT, part_entry, summarise
from pitchline.output.summary_types import Sections, Summary
from pitchline.parts.part import FILE_TYPES, require_dxf
from pitchline.workflows.build_files import BuildFiles, OutputFile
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
    removed. One that you made or edited is never lost. `progress` is called with the name of each stage.

    `formats` are those of the CAD files, and `r12` asks for that old release of DXF. `correct` names the folders of
    inspections, whose error is taken out of the programs, or of one `operation`'s.
    """
    _, summary = run_build(job, out, formats=formats, r12=r12, correct=correct, operation=operation, progress=progress)
    return summary


def run_build(
    job: AnyPath,
    out: AnyPath,
    *,
    formats: Iterable[str],
    progress: Callable[[str], None],
    text: str | None = None,
    r12: bool = False,
    correct: AnyPath | Iterable[AnyPath] = (),
    operation: str | None = None,
) -> tuple[BuildFiles, Summary]:
    """Build a job as `build` does, or a `text` as if it were saved there. Returns what was made, and its summary."""
    format_names = _format_names(formats)
    require_dxf(Style(r12=r12), format_names)
    progress("design")
    designed = design(job, text=text)
    inspections = [correct] if isinstance(correct, str | PathLike) else correct
    corrections = read_corrections(designed, inspections, operation)
    built = BuildFiles(designed, format_names, Style(designed.units, r12), corrections)
    report = BuildReport(built)
    with within(job):
        built.run(progress, meanwhile=report.draw_design)
        _require_distinct_names(built.files)

    progress("report")
    files = {file.name: file.data for file in built.files} | {REPORT: report.page().encode()}
    programs = [file_name(name) for one in built.programs for name in one.program.named(one.stem)]
    inputs = (*designed.inputs, *corrections.inputs)
    return built, Manifest(Path(out)).write_build(_summary(built), files, programs, inputs)


def _format_names(formats: Iterable[str]) -> list[str]:
    listed = formats.split(",") if isinstance(formats, str) else formats
    names = list(dict.fromkeys(name.strip().lower() for name in listed))
    for name in names:
        require_choice("format", name, FILE_TYPES)
    return names


def _require_distinct_names(files: list[OutputFile]) -> None:
    # Some disks cannot tell upper from lower case.
    for name, count in Counter(file.name.casefold() for file in files).items():
        if count > 1:
            raise PitchlineError(f"two files would be named {name}. Rename the pulley or the operation.")


def _summary(built: BuildFiles) -> Summary:
    def files_of(part: str) -> list[str]:
        return [file.name for file in built.files if file.part == part]

    parts = [part.entry(centre, files_of(part.name)) for part, centre in built.parts]
    mechanism = built.design.mechanism
    if mechanism and not parts:
        for name, curve in mechanism.curves.items():
            parts.append(part_entry(name, 0, curve, complex(*mechanism.centres[name]), files_of(name)))
    sections: Sections = {"parts": parts}
    for result in built.design.results:
        sections = {**sections, **result.summary}
    return summarise(built.design.name, built.checks, sections, built.notes)
