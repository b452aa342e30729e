"""From a design to the bytes of its files, with their proofs."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from cam.export import FORMATS, export, export_assembly, export_pitch_curve
from cam.formats.coefficients import coefficient_table
from cam.formats.motion import write_motion
from cam.operations import Program
from pitchline.drives import Drive
from pitchline.gears import GearPair
from pitchline.jobs.loading import Design
from pitchline.parts import Part
from profiles.analysis.drive_checks import CLEARANCE
from profiles.analysis.gear_checks import OVERLAP
from profiles.checks import Check, labelled
from profiles.errors import within
from profiles.teeth.band import belt_band

FAILED_SUFFIX = ".failed.txt"  # no machine loads it

_COLLISIONS = CLEARANCE, OVERLAP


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
        for source in (design.mechanism,) if design.mechanism else design.parts.values():
            self.checks += source.checks
            self.notes += source.notes
        for analysis in (design.vibration, design.log):
            self.checks += analysis.checks if analysis else ()
        for part in design.parts.values():
            self._part(part)
        if design.mechanism:
            self._mechanism(design.mechanism)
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
        self.checks += labelled(part.name, checks) if self.design.mechanism else checks

    def _mechanism(self, mechanism: Drive | GearPair) -> None:
        name = self.design.name
        if not mechanism.parts:
            self._pitch_curves(mechanism)
        elif "step" in self.formats and any(c.name in _COLLISIONS and c.status == "fail" for c in mechanism.checks):
            self.notes.append("There is no assembly.step, as its parts run into each other.")
        elif "step" in self.formats:
            self.progress("assembly.step")
            parts = [(part, complex(*mechanism.centres[key])) for key, part in mechanism.parts.items()]
            band, description = None, "all parts at driver angle zero"
            if isinstance(mechanism, Drive) and (belt := mechanism.solved.belt):
                band = belt_band(mechanism.solved.path, list(mechanism.curves.values()), belt, parts[0][0].body.width)
                description += ", with the belt's backing"
            data, proof = export_assembly(name, parts, band)
            self.files.append(OutputFile("assembly.step", description, data))
            self.checks += labelled("assembly", proof)
        self.files.append(OutputFile(f"{name}.motion.csv", "the simulated cycle", write_motion(mechanism.motion)))

    def _pitch_curves(self, mechanism: Drive | GearPair) -> None:
        # There is no solid to write, and a build that asks for one alone must still give the curves.
        for format_name in [known for known in self.formats if known != "step"] or ["dxf"]:
            for name, curve in mechanism.curves.items():
                data, proof = export_pitch_curve(name, curve, format_name)
                self.files.append(OutputFile(f"{name}.{format_name}", "the pitch curve alone", data, name))
                self.checks += labelled(name, proof)
        cause = "No belt is named" if isinstance(mechanism, Drive) else "There are no teeth"
        self.notes.append(f"{cause}, so the result is pitch curves only.")
