"""From a job file to its design and operations."""

from dataclasses import dataclass
from pathlib import Path

from pitchline.jobs.reading import opened
from pitchline.mechanisms.base.mechanism import Mechanism, Result
from pitchline.mechanisms.drive.design import Drive
from pitchline.mechanisms.drive.mechanism import DriveMechanism
from pitchline.mechanisms.gears.mechanism import GearsMechanism
from pitchline.mechanisms.gears.pair import GearPair
from pitchline.mechanisms.vibration.design import VibrationResult
from pitchline.mechanisms.vibration.job import VibrationAnalysis, VibrationTable
from pitchline.output.atomic import AnyPath
from pitchline.parts.part import Part
from pitchline.tables.operations import Operation, read_operations
from profiles.base.checks import Check
from profiles.drives.rig_log import LogComparison


@dataclass(frozen=True, eq=False)
class Design:
    """What a job file describes, worked out: its `name`, `parts`, `drive`, `gears`, `vibration` and `log`.

    What the job does not describe is None, or empty. `inputs` are the files that were read, the job first.
    """

    name: str
    mechanism: Mechanism | None
    span_analysis: VibrationAnalysis | None
    operations: dict[str, Operation]
    inputs: tuple[Path, ...]
    units: str

    @property
    def parts(self) -> dict[str, Part]:
        """The toothed parts and rollers, by name."""
        return self.mechanism.parts if self.mechanism else {}

    @property
    def drive(self) -> Drive | None:
        """The belt drive, if the job has a `[drive]`."""
        return _drive_of(self.mechanism)

    @property
    def log(self) -> LogComparison | None:
        """A test rig's log against the drive, if the job has a `[drive.log]`."""
        return self.mechanism.log if isinstance(self.mechanism, DriveMechanism) else None

    @property
    def gears(self) -> GearPair | None:
        """The gear pair, if the job has `[gears]`."""
        return self.mechanism.pair if isinstance(self.mechanism, GearsMechanism) else None

    @property
    def vibration(self) -> VibrationResult | None:
        """The spans' vibration, if the job has a `[vibration]`."""
        return self.span_analysis.result if self.span_analysis else None

    @property
    def results(self) -> list[Result]:
        """The mechanism and then its analyses: all that has checks, a summary and a section of the report."""
        return [result for result in (self.mechanism, self.span_analysis) if result]

    @property
    def checks(self) -> list[Check]:
        """The checks of all its results."""
        return [check for result in self.results for check in result.checks]

    @property
    def notes(self) -> list[str]:
        """The notes of all its results."""
        return [note for result in self.results for note in result.notes]


def design(job: AnyPath, *, text: str | None = None) -> Design:
    """Work out the job file at `job`, or a `text` as if it were saved there. Nothing is written."""
    with opened(job, text) as (stated, kind):
        material = stated.body_table.material if stated.body_table else None
        operations = read_operations(stated.operations, stated.files, material)
        mechanism = kind.read(stated) if kind else None
        span_analysis = None
        if table := stated.optional(VibrationTable):
            span_analysis = VibrationAnalysis.read(table, _drive_of(mechanism))
    inputs = (stated.files.job, *stated.files.read)
    return Design(stated.name, mechanism, span_analysis, operations, inputs, stated.units)


def _drive_of(mechanism: Mechanism | None) -> Drive | None:
    return mechanism.drive if isinstance(mechanism, DriveMechanism) else None
