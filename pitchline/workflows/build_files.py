"""From a design to the bytes of its files, with their proofs."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import NamedTuple

from cam.cad.export import Placed, Style, export_assembly, export_pitch_curve
from cam.files.coefficients import coefficient_table
from cam.files.motion import write_motion
from cam.operations.beam import Beam
from cam.operations.program import Program
from pitchline.jobs.loading import Design
from pitchline.mechanisms.drive.design import Drive
from pitchline.mechanisms.gears.design import GearPair
from pitchline.output.atomic import file_name
from pitchline.output.parallel import Task, shared
from pitchline.parts.part import FILE_TYPES, Part, style_notes
from pitchline.tables.operations import shares_a_sheet
from pitchline.workflows.corrections import Corrections
from profiles.base.checks import Check, labelled, of_part
from profiles.base.errors import within
from profiles.drives.belt_solid import belt_band
from profiles.drives.checks import CLEARANCE
from profiles.gears.checks import OVERLAP
from profiles.parts.flanges import loose_flanges

_COLLISIONS = CLEARANCE, OVERLAP


class OutputFile(NamedTuple):
    name: str
    description: str
    data: bytes
    part: str | None = None


class TaskOutput(NamedTuple):
    """What one task makes. A `program` has the `title` of its operation, and no `part` if it is a whole sheet's."""

    files: list[OutputFile]
    checks: Sequence[Check] = ()
    notes: Sequence[str] = ()
    program: Program | None = None
    title: str = ""
    part: str | None = None


@dataclass
class BuildFiles:
    """Collects a build's files, programs, checks and notes."""

    design: Design
    formats: Sequence[str]
    style: Style
    corrections: Corrections
    files: list[OutputFile] = field(default_factory=list)
    checks: list[Check] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    programs: list[TaskOutput] = field(default_factory=list)

    @property
    def parts(self) -> list[tuple[Part, complex]]:
        """With their separate flanges, each at its axis."""
        mechanism = self.design.mechanism
        return [
            (piece, complex(*mechanism.centres[name]) if mechanism else 0j)
            for name, part in self.design.parts.items()
            for piece in (part, *part.loose_flanges.values())
        ]

    def programs_of(self, part: str | None) -> dict[str, Program]:
        return {made.title: made.program for made in self.programs if made.part == part and made.program}

    def run(self, progress: Callable[[str], None], meanwhile: Callable[[], object]) -> "BuildFiles":
        """`progress` is told the name of each file. `meanwhile` is other work, for while a second process helps."""
        design = self.design
        for source in (design.mechanism,) if design.mechanism else design.parts.values():
            self.checks += source.checks
            self.notes += source.notes
        for analysis in (self.corrections, design.vibration, design.log):
            self.checks += analysis.checks if analysis else ()
        for made in shared(list(self._tasks()), meanwhile, progress):
            self.files += [file._replace(name=file_name(file.name)) for file in made.files]
            self.checks += made.checks
            self.notes += made.notes
            self.programs += [made] * bool(made.program)
        self.notes += style_notes(self.style, list(self.formats))
        return self

    def _tasks(self) -> Iterator[Task]:
        design, mechanism, parts = self.design, self.design.mechanism, [part for part, _ in self.parts]
        for part in parts:
            for kind in self.formats:
                kernel = kind in ("stl", "3mf") or (kind == "step" and not part.is_flat)
                yield Task(f"{part.name}.{kind}", partial(self._file, part, kind), kernel)
            for name, operation in design.operations.items():
                if not shares_a_sheet(operation):
                    yield Task(f"{part.name}.{name}", partial(self._operation, part, name))
            if part.toothing:
                yield Task(f"{part.name}.spline.csv", partial(_coefficients, part))
        depths = sorted({part.body.width for part in parts}, reverse=True)
        for name, operation in design.operations.items():
            for depth in depths if shares_a_sheet(operation) else ():
                title = f"{name}-{depth:g}mm" if depths[1:] else name
                yield Task(f"{design.name}.{title}", partial(self._sheet, name, title, depth))
        if mechanism and not parts:
            yield Task("pitch curves", partial(self._pitch_curves, mechanism))
        elif len(parts) > 1 and "step" in self.formats:
            yield Task("assembly.step", self._assembly, kernel=True)
        if mechanism:
            yield Task(f"{design.name}.motion.csv", partial(_motion, design.name, mechanism))

    def _labelled(self, part: Part, checks: Sequence[Check]) -> Sequence[Check]:
        return of_part(part.name, checks) if self.design.mechanism or not part.toothing else checks

    def _file(self, part: Part, kind: str) -> TaskOutput:
        data, proof = part.file(kind, self.style)
        return TaskOutput(
            [OutputFile(f"{part.name}.{kind}", FILE_TYPES[kind], data, part.name)], self._labelled(part, proof)
        )

    def _operation(self, part: Part, name: str) -> TaskOutput:
        with within(f"operation {name!r} on {part.name}"):
            program = self.design.operations[name].program(self.corrections.work(part, name))
        made = _program(part.name, name, program, part.name)
        return made._replace(checks=self._labelled(part, made.checks))

    def _sheet(self, name: str, title: str, depth: float) -> TaskOutput:
        operation = self.design.operations[name]
        assert isinstance(operation, Beam)
        works = [self.corrections.work(part, name) for part, _ in self.parts if part.body.width == depth]
        with within(f"operation {name!r}"):
            return _program(self.design.name, title, operation.program(works, self.design.name), None)

    def _assembly(self) -> TaskOutput:
        design, drive, band = self.design, self.design.drive, None
        if design.mechanism and any(c.name in _COLLISIONS and c.status == "fail" for c in design.mechanism.checks):
            return TaskOutput([], notes=["There is no assembly.step, as its parts run into each other."])
        if drive and (belt := drive.solved.belt):
            band = belt_band(drive.solved.path, list(drive.curves.values()), belt, self.parts[0][0].body.width)
        levels = {flange.name: z for part in design.parts.values() for flange, z in loose_flanges(part)}
        placed = [Placed(part, centre, levels.get(part.name, 0.0)) for part, centre in self.parts]
        data, proof = export_assembly(design.name, placed, band, self.style)
        description = "all parts at driver angle zero" + (", with the belt's backing" if band else "")
        return TaskOutput([OutputFile("assembly.step", description, data)], labelled("assembly", proof))

    def _pitch_curves(self, mechanism: Drive | GearPair) -> TaskOutput:
        files, checks = [], list[Check]()
        # There is no solid to write, and a build that asks for one alone must still give the curves.
        for kind in [known for known in self.formats if known in ("dxf", "svg")] or ["dxf"]:
            for name, curve in mechanism.curves.items():
                data, proof = export_pitch_curve(name, curve, kind, self.style)
                files.append(OutputFile(f"{name}.{kind}", "the pitch curve alone", data, name))
                checks += of_part(name, proof)
        cause = "No belt is named" if isinstance(mechanism, Drive) else "There are no teeth"
        return TaskOutput(files, checks, [f"{cause}, so the result is pitch curves only."])


def _program(owner: str, title: str, program: Program, part: str | None) -> TaskOutput:
    stem = f"{owner}.{title}"
    description = f"program: {program.machine.title}" if program.passed else "a failed program: do not run it"
    files = [OutputFile(name, description, data, part) for name, data in program.named(stem).items()]
    return TaskOutput(
        files, labelled(title, program.checks), [f"{stem}: {note}" for note in program.notes], program, title, part
    )


def _coefficients(part: Part) -> TaskOutput:
    table = coefficient_table(part.spline, part.scale)
    return TaskOutput([OutputFile(f"{part.name}.spline.csv", "the spline's coefficients", table, part.name)])


def _motion(name: str, mechanism: Drive | GearPair) -> TaskOutput:
    return TaskOutput([OutputFile(f"{name}.motion.csv", "the simulated cycle", write_motion(mechanism.motion))])
