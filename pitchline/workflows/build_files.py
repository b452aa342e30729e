"""From a design to the bytes of its files, with their proofs."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import NamedTuple

from cam.cad.export import Placed, Style, export_assembly, export_pitch_curve
from cam.files.coefficients import coefficient_table
from cam.files.motion import write_motion
from cam.operations.program import Program
from pitchline.jobs.loading import Design
from pitchline.mechanisms.base.mechanism import Mechanism
from pitchline.output.atomic import file_name
from pitchline.output.parallel import Task, shared
from pitchline.parts.part import FILE_TYPES, Part, style_notes
from pitchline.workflows.corrections import Corrections
from profiles.base.checks import Check, labelled, of_part
from profiles.base.errors import within
from profiles.geometry.plane import Floats
from profiles.parts.flanges import loose_flanges

_MESH_FORMATS = "stl", "3mf"
_CURVE_FORMATS = "dxf", "svg"  # those that can hold a bare pitch curve


class OutputFile(NamedTuple):
    """One file of a build, with its `description` in the report, and the name of its `part` if it has one."""

    name: str
    description: str
    data: bytes
    part: str | None = None


class BuiltProgram(NamedTuple):
    """A `program` with the `title` of its operation, and the `stem` of its files' names.

    It has no `part` if it cuts all the parts of a sheet.
    """

    program: Program
    title: str
    stem: str
    part: str | None


class _TaskOutput(NamedTuple):
    files: list[OutputFile]
    checks: Sequence[Check] = ()
    notes: Sequence[str] = ()
    programs: Sequence[BuiltProgram] = ()


@dataclass
class BuildFiles:
    """Makes a build's files in the CAD `formats` asked for, and collects them with their programs, checks and notes."""

    design: Design
    formats: Sequence[str]
    style: Style
    corrections: Corrections
    files: list[OutputFile] = field(default_factory=list)
    checks: list[Check] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    programs: list[BuiltProgram] = field(default_factory=list)

    @property
    def parts(self) -> list[tuple[Part, complex]]:
        """The design's parts and their separate flanges, each with the position of its axis."""
        mechanism = self.design.mechanism
        if mechanism is None:
            return []
        return [
            (piece, complex(*mechanism.centres[name]))
            for name, part in mechanism.parts.items()
            for piece in (part, *part.loose_flanges.values())
        ]

    def programs_of(self, part: str | None) -> dict[str, Program]:
        """The programs that cut the named `part`, by their titles. For None, those that cut a whole sheet."""
        return {built.title: built.program for built in self.programs if built.part == part}

    def run(self, progress: Callable[[str], None], meanwhile: Callable[[], object]) -> "BuildFiles":
        """Make every file. `progress` is given each name, and `meanwhile` is done while a second process helps."""
        self.checks += [*self.design.checks, *self.corrections.checks]
        self.notes += self.design.notes
        for output in shared(list(self._tasks()), meanwhile, progress):
            self.files += [file._replace(name=file_name(file.name)) for file in output.files]
            self.checks += output.checks
            self.notes += output.notes
            self.programs += output.programs
        self.notes += style_notes(self.style, list(self.formats))
        return self

    def _tasks(self) -> Iterator[Task]:
        mechanism = self.design.mechanism
        if mechanism is None:
            return
        parts = [part for part, _ in self.parts]
        for part in parts:
            yield from self._part_tasks(part)
        yield from self._sheet_tasks(parts)
        if not parts:
            yield Task("pitch curves", partial(self._pitch_curves, mechanism))
        elif len(parts) > 1 and "step" in self.formats:
            yield Task("assembly.step", partial(self._assembly, mechanism), kernel=True)
        if motion := mechanism.motion:
            yield Task(f"{self.design.name}.motion.csv", partial(_motion_table, self.design.name, motion))

    def _part_tasks(self, part: Part) -> Iterator[Task]:
        for kind in self.formats:
            needs_kernel = kind in _MESH_FORMATS or (kind == "step" and not part.is_flat)
            yield Task(f"{part.name}.{kind}", partial(self._cad_file, part, kind), needs_kernel)
        for name, operation in self.design.operations.items():
            if not operation.shares_a_sheet:
                yield Task(f"{part.name}.{name}", partial(self._part_program, part, name))
        if part.toothing:
            yield Task(f"{part.name}.spline.csv", partial(_spline_table, part))

    def _sheet_tasks(self, parts: list[Part]) -> Iterator[Task]:
        """An operation that lays parts out together needs a sheet for each thickness."""
        thicknesses = sorted({part.body.width for part in parts}, reverse=True)
        for name, operation in self.design.operations.items():
            if not operation.shares_a_sheet:
                continue
            for thickness in thicknesses:
                title = f"{name}-{thickness:g}mm" if len(thicknesses) > 1 else name
                yield Task(f"{self.design.name}.{title}", partial(self._sheet_program, name, title, thickness))

    def _checks_of(self, part: Part, checks: Sequence[Check]) -> Sequence[Check]:
        """The checks, naming their part unless it is the one that the job is about."""
        mechanism = self.design.mechanism
        is_flange = part.toothing is None
        if is_flange or (mechanism and mechanism.IS_ASSEMBLY):
            return of_part(part.name, checks)
        return checks

    def _cad_file(self, part: Part, kind: str) -> _TaskOutput:
        data, proof = part.file(kind, self.style)
        file = OutputFile(f"{part.name}.{kind}", FILE_TYPES[kind], data, part.name)
        return _TaskOutput([file], self._checks_of(part, proof))

    def _part_program(self, part: Part, name: str) -> _TaskOutput:
        with within(f"operation {name!r} on {part.name}", part=part.name):
            program = self.design.operations[name].program(self.corrections.work(part, name))
        output = _program_output(BuiltProgram(program, name, f"{part.name}.{name}", part.name))
        return output._replace(checks=self._checks_of(part, output.checks))

    def _sheet_program(self, name: str, title: str, thickness: float) -> _TaskOutput:
        workpieces = [self.corrections.work(part, name) for part, _ in self.parts if part.body.width == thickness]
        with within(f"operation {name!r}"):
            program = self.design.operations[name].program(workpieces, self.design.name)
        return _program_output(BuiltProgram(program, title, f"{self.design.name}.{title}", None))

    def _assembly(self, mechanism: Mechanism) -> _TaskOutput:
        if mechanism.collides:
            return _TaskOutput([], notes=["There is no assembly.step, as its parts run into each other."])
        levels = {flange.name: z for part in mechanism.parts.values() for flange, z in loose_flanges(part)}
        placed = [Placed(part, centre, levels.get(part.name, 0.0)) for part, centre in self.parts]
        backing = mechanism.belt_backing()
        data, proof = export_assembly(self.design.name, placed, backing, self.style)
        description = "all parts at driver angle zero"
        if backing:
            description += ", with the belt's backing"
        return _TaskOutput([OutputFile("assembly.step", description, data)], labelled("assembly", proof))

    def _pitch_curves(self, mechanism: Mechanism) -> _TaskOutput:
        # There is no solid to write, and a build that asks for one alone must still give the curves.
        kinds = [kind for kind in self.formats if kind in _CURVE_FORMATS] or ["dxf"]
        files = []
        checks: list[Check] = []
        for kind in kinds:
            for name, curve in mechanism.curves.items():
                data, proof = export_pitch_curve(name, curve, kind, self.style)
                files.append(OutputFile(f"{name}.{kind}", "the pitch curve alone", data, name))
                checks += of_part(name, proof)
        return _TaskOutput(files, checks, [mechanism.curves_only_note])


def _program_output(built: BuiltProgram) -> _TaskOutput:
    program = built.program
    description = f"program: {program.machine.title}" if program.passed else "a failed program: do not run it"
    files = [OutputFile(name, description, data, built.part) for name, data in program.named(built.stem).items()]
    notes = [f"{built.stem}: {note}" for note in program.notes]
    return _TaskOutput(files, labelled(built.title, program.checks), notes, [built])


def _spline_table(part: Part) -> _TaskOutput:
    table = coefficient_table(part.spline, part.scale)
    return _TaskOutput([OutputFile(f"{part.name}.spline.csv", "the spline's coefficients", table, part.name)])


def _motion_table(name: str, motion: dict[str, Floats]) -> _TaskOutput:
    return _TaskOutput([OutputFile(f"{name}.motion.csv", "the simulated cycle", write_motion(motion))])
