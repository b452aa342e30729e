"""From a design to the bytes of its files, with their proofs."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from cam.export import FORMATS, export, export_assembly, export_pitch_curve
from cam.formats.coefficients import coefficient_table
from cam.formats.motion import write_motion
from cam.operations import Program
from pitchline.drives import Drive
from pitchline.jobs.loading import Design
from pitchline.parts import Part
from profiles.analysis.drive_checks import CLEARANCE
from profiles.checks import Check, labelled
from profiles.errors import within
from profiles.teeth.band import belt_band

FAILED_SUFFIX = ".failed.txt"  # no machine loads it


class OutputFile(NamedTuple):
    name: str
    description: str
    data: bytes
    part: str | None = None


@dataclass
class Making:
    """Collects a build's files, programs, checks and notes. `progress` is told the name of each file."""

    design: Design
    formats: Sequence[str]
    progress: Callable[[str], None]
    files: list[OutputFile] = field(default_factory=list)
    programs: dict[str, dict[str, Program]] = field(default_factory=dict)
    checks: list[Check] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    def run(self) -> "Making":
        design = self.design
        for source in (design.drive,) if design.drive else design.parts.values():
            self.checks += source.checks
            self.notes += source.notes
        for analysis in (design.vibration, design.log):
            self.checks += analysis.checks if analysis else ()
        for part in design.parts.values():
            self._part(part)
        if design.drive:
            self._drive(design.drive)
        if design.operations and any(part.round_holes for part in design.parts.values()):
            self.notes.append("The programs cut outlines only: make the bores first.")
        return self

    def _part(self, part: Part) -> None:
        checks: list[Check] = []
        for name in self.formats:
            self.progress(f"{part.name}.{name}")
            data, proof = export(part, name)
            self.files.append(OutputFile(f"{part.name}.{name}", FORMATS[name].description, data, part.name))
            checks += proof
        programs = self.programs[part.name] = {}
        for name, operation in self.design.operations.items():
            self.progress(f"{part.name}.{name}")
            with within(f"operation {name!r} on {part.name}"):
                programs[name] = program = operation.program(part)
            suffix = program.suffix if program.passed else FAILED_SUFFIX
            description = f"program: {program.machine.title}" if program.passed else "a failed program: do not run it"
            self.files.append(OutputFile(f"{part.name}.{name}{suffix}", description, program.text.encode(), part.name))
            checks += labelled(name, program.checks)
        table = coefficient_table(part.spline, part.scale)
        self.files.append(OutputFile(f"{part.name}.spline.csv", "the spline's coefficients", table, part.name))
        self.checks += labelled(part.name, checks) if self.design.drive else checks

    def _drive(self, drive: Drive) -> None:
        name, solved = self.design.name, drive.solved
        if solved.belt is None:
            # There is no solid to write, and a build that asks for one alone must still give the curves.
            for format_name in [known for known in self.formats if known != "step"] or ["dxf"]:
                for pulley, curve in drive.curves.items():
                    data, proof = export_pitch_curve(pulley, curve, format_name)
                    self.files.append(OutputFile(f"{pulley}.{format_name}", "the pitch curve alone", data, pulley))
                    self.checks += labelled(pulley, proof)
            self.notes.append("No belt is named, so the result is pitch curves only.")
        elif "step" in self.formats and any(c.name == CLEARANCE and c.status == "fail" for c in drive.checks):
            self.notes.append("There is no assembly.step, as the pulleys or the belt run into each other.")
        elif "step" in self.formats:
            self.progress("assembly.step")
            parts = [(drive.parts[wheel.name], wheel.centre) for wheel in solved.path.wheels]
            band = belt_band(solved.path, list(drive.curves.values()), solved.belt, parts[0][0].body.width)
            data, proof = export_assembly(name, parts, band)
            self.files.append(
                OutputFile("assembly.step", "all parts at driver angle zero, with the belt's backing", data)
            )
            self.checks += labelled("assembly", proof)
        self.files.append(OutputFile(f"{name}.motion.csv", "the simulated cycle", write_motion(drive.motion)))
