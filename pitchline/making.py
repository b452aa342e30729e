"""From a design to the bytes of its files, with their proofs."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from cam.beam_cutting import Beam
from cam.export import Placed, Style, export_assembly, export_pitch_curve
from cam.formats.coefficients import coefficient_table
from cam.formats.motion import write_motion
from cam.program import Program
from pitchline.correcting import Corrections
from pitchline.drives import Drive
from pitchline.gears import GearPair
from pitchline.jobs.loading import Design
from pitchline.jobs.operations import shares_a_sheet
from pitchline.parts import FILE_TYPES, Part, style_notes
from profiles.analysis.drive_checks import CLEARANCE
from profiles.analysis.gear_checks import OVERLAP
from profiles.body.flanges import loose_flanges
from profiles.checks import Check, labelled
from profiles.errors import within
from profiles.teeth.band import Band, belt_band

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
    style: Style
    progress: Callable[[str], None]
    corrections: Corrections
    files: list[OutputFile] = field(default_factory=list)
    programs: dict[str, dict[str, Program]] = field(default_factory=dict)
    sheets: dict[str, Program] = field(default_factory=dict)
    checks: list[Check] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    @property
    def parts(self) -> list[tuple[Part, complex]]:
        """With their separate flanges, each at its axis."""
        mechanism = self.design.mechanism
        return [
            (piece, complex(*mechanism.centres[name]) if mechanism else 0j)
            for name, part in self.design.parts.items()
            for piece in (part, *part.loose_flanges.values())
        ]

    def run(self) -> "Making":
        design = self.design
        for source in (design.mechanism,) if design.mechanism else design.parts.values():
            self.checks += source.checks
            self.notes += source.notes
        self.checks += self.corrections.checks
        for analysis in (design.vibration, design.log):
            self.checks += analysis.checks if analysis else ()
        for part, _ in self.parts:
            self._part(part)
        for name, operation in design.operations.items():
            if shares_a_sheet(operation):
                self._sheets(name, operation)
        if design.mechanism:
            self._mechanism(design.mechanism)
        elif len(self.parts) > 1 and "step" in self.formats:
            self._assembly(None)
        self.notes += style_notes(self.style, list(self.formats))
        return self

    def _part(self, part: Part) -> None:
        checks: list[Check] = []
        for name in self.formats:
            self.progress(f"{part.name}.{name}")
            data, proof = part.file(name, self.style)
            self.files.append(OutputFile(f"{part.name}.{name}", FILE_TYPES[name], data, part.name))
            checks += proof
        programs = self.programs[part.name] = {}
        for name, operation in self.design.operations.items():
            if not shares_a_sheet(operation):
                self.progress(f"{part.name}.{name}")
                with within(f"operation {name!r} on {part.name}"):
                    programs[name] = operation.program(self.corrections.work(part, name))
                checks += labelled(name, self._program(f"{part.name}.{name}", programs[name], part.name))
        if part.toothing:
            table = coefficient_table(part.spline, part.scale)
            self.files.append(OutputFile(f"{part.name}.spline.csv", "the spline's coefficients", table, part.name))
        self.checks += labelled(part.name, checks) if self.design.mechanism or not part.toothing else checks

    def _sheets(self, name: str, operation: Beam) -> None:
        """One for each thickness."""
        depths = sorted({part.body.width for part, _ in self.parts}, reverse=True)
        for depth in depths:
            title = f"{name}-{depth:g}mm" if depths[1:] else name
            self.progress(f"{self.design.name}.{title}")
            with within(f"operation {name!r}"):
                parts = [self.corrections.work(part, name) for part, _ in self.parts if part.body.width == depth]
                self.sheets[title] = operation.program(parts, self.design.name)
            self.checks += labelled(title, self._program(f"{self.design.name}.{title}", self.sheets[title], None))

    def _program(self, stem: str, program: Program, part: str | None) -> tuple[Check, ...]:
        description = f"program: {program.machine.title}" if program.passed else "a failed program: do not run it"
        self.files += [OutputFile(file, description, data, part) for file, data in program.named(stem).items()]
        self.notes += [f"{stem}: {note}" for note in program.notes]
        return program.checks

    def _mechanism(self, mechanism: Drive | GearPair) -> None:
        name = self.design.name
        if not mechanism.parts:
            self._pitch_curves(mechanism)
        elif "step" in self.formats and any(c.name in _COLLISIONS and c.status == "fail" for c in mechanism.checks):
            self.notes.append("There is no assembly.step, as its parts run into each other.")
        elif "step" in self.formats:
            band, width = None, self.parts[0][0].body.width
            if isinstance(mechanism, Drive) and (belt := mechanism.solved.belt):
                band = belt_band(mechanism.solved.path, list(mechanism.curves.values()), belt, width)
            self._assembly(band)
        self.files.append(OutputFile(f"{name}.motion.csv", "the simulated cycle", write_motion(mechanism.motion)))

    def _assembly(self, band: Band | None) -> None:
        self.progress("assembly.step")
        levels = {flange.name: z for part in self.design.parts.values() for flange, z in loose_flanges(part)}
        placed = [Placed(part, centre, levels.get(part.name, 0.0)) for part, centre in self.parts]
        data, proof = export_assembly(self.design.name, placed, band, self.style)
        description = "all parts at driver angle zero" + (", with the belt's backing" if band else "")
        self.files.append(OutputFile("assembly.step", description, data))
        self.checks += labelled("assembly", proof)

    def _pitch_curves(self, mechanism: Drive | GearPair) -> None:
        # There is no solid to write, and a build that asks for one alone must still give the curves.
        for format_name in [known for known in self.formats if known in ("dxf", "svg")] or ["dxf"]:
            for name, curve in mechanism.curves.items():
                data, proof = export_pitch_curve(name, curve, format_name, self.style)
                self.files.append(OutputFile(f"{name}.{format_name}", "the pitch curve alone", data, name))
                self.checks += labelled(name, proof)
        cause = "No belt is named" if isinstance(mechanism, Drive) else "There are no teeth"
        self.notes.append(f"{cause}, so the result is pitch curves only.")
