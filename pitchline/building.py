"""A job from its file to its output folder."""

import logging
from collections.abc import Callable, Iterable
from pathlib import Path

from cam.export import FORMATS, export
from cam.formats.coefficients import coefficient_table
from pitchline.jobs.loading import Job, load_job
from pitchline.outputs import AnyPath, write_files
from pitchline.parts import Part
from pitchline.reports.build import MadePart, OutputFile, build_report
from pitchline.summary import REPORT, SUMMARY, Summary, checksums, earlier_outputs, encode, part_entry, summarise
from profiles.checks import labelled
from profiles.errors import require_choice, within

FAILED_SUFFIX = ".failed.txt"  # no machine loads it


def build(
    job: AnyPath,
    out: AnyPath,
    *,
    formats: Iterable[str] = ("step", "dxf"),
    progress: Callable[[str], None] = lambda stage: None,
) -> Summary:
    """Design a job, write its CAD files, programs and report into the folder `out`, and return the summary.

    Nothing is written until everything is made. Files of this job's last build that this one does not replace are
    removed, unless they were edited since. `progress` is told the name of each stage.
    """
    named = formats.split(",") if isinstance(formats, str) else formats
    format_names = list(dict.fromkeys(name.strip().lower() for name in named))
    for name in format_names:
        require_choice("format", name, FORMATS)
    progress("design")
    loaded, folder = load_job(Path(job)), Path(out)
    with within(job):
        made = [_make(part, loaded, format_names, progress) for part in loaded.parts.values()]

    progress("report")
    files = {file.name: file.data for entry in made for file in entry.files}
    checks = [check for entry in made for check in entry.checks]
    outdated = sorted(earlier_outputs(folder, loaded.name).keys() - files.keys())
    summary = summarise(
        loaded.name,
        checks,
        parts=[part_entry(entry.part, (file.name for file in entry.files)) for entry in made],
        notes=[note for entry in made for note in entry.notes],
        sha256=checksums(files),
    )
    files |= {REPORT: build_report(loaded.name, made, checks).encode(), SUMMARY: encode(summary)}
    write_files(folder, files, loaded.inputs, outdated)
    for name in outdated:
        logging.getLogger(__name__).warning("note: removed %s, which belonged to the last build", folder / name)
    return summary


def _make(part: Part, job: Job, format_names: list[str], progress: Callable[[str], None]) -> MadePart:
    files, checks, notes, programs = [], list(part.checks), list(part.notes), {}
    for name in format_names:
        progress(f"{part.name}.{name}")
        data, proof = export(part, name)
        files.append(OutputFile(f"{part.name}.{name}", FORMATS[name].description, data))
        checks += proof
    for name, operation in job.operations.items():
        progress(f"{part.name}.{name}")
        with within(f"operation {name!r}"):
            programs[name] = program = operation.program(part)
        suffix = program.suffix if program.passed else FAILED_SUFFIX
        description = f"program: {program.machine.title}" if program.passed else "a program that failed: do not run it"
        files.append(OutputFile(f"{part.name}.{name}{suffix}", description, program.text.encode("ascii")))
        checks += labelled(name, program.checks)
    if programs and part.body.bore:
        notes.append(f"The programs cut the outline of {part.name} only: make its bore first.")
    table = coefficient_table(part.spline, part.scale)
    files.append(OutputFile(f"{part.name}.spline.csv", "the spline's coefficients", table))
    return MadePart(part, programs, files, checks, notes)
