"""A job's `[vibration]` table: an analysis of the job's drive, or of one span alone."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

from cam.files.toml_tables import Table
from pitchline.mechanisms.base.mechanism import JobKey, ReportSection, Result
from pitchline.mechanisms.drive.design import Drive
from pitchline.mechanisms.vibration.design import VibrationResult, vibration
from pitchline.output.summary_types import DesignSections
from pitchline.tables.keys import key
from profiles.base.checks import Check
from profiles.base.errors import within


class VibrationTable(Table):
    """The keys of `[vibration]`."""

    tension: float = key("The belt's tension.", unit="N")
    mass_per_length: float = key("The belt's mass for each metre.", unit="kg/m")
    bending_stiffness: float = key("The belt's stiffness in bending.", unit="N·m²")
    speeds: list[float] = key("The belt speeds to judge.", unit="m/s")
    span: float | None = key("The span's length, in a job without a drive.", None, unit="m")
    excitations: list[float] = key("The frequencies that shake the span, in a job without a drive.", [], unit="rad/s")
    margin: float = key("An excitation within this share of a natural frequency resonates.", 0.15)
    scatter: dict[str, float] = key("For any of these keys, its standard deviation over its mean.", {})
    modes: int = key("How many modes to judge, up to 8.", 3)


VIBRATION_KEY = JobKey("vibration", VibrationTable, "The vibration of the belt's spans.")


@dataclass(frozen=True, eq=False)
class VibrationAnalysis(Result):
    """The `result` of a job's `[vibration]`, with the `drive` whose spans they are, if there is one."""

    result: VibrationResult
    drive: Drive | None

    @classmethod
    def read(cls, table: VibrationTable, drive: Drive | None) -> Self:
        """Analyse the spans of `drive`, or without one, the span that the table gives."""
        with within("vibration"):
            return cls(vibration(drive, **table.model_dump()), drive)

    @property
    def checks(self) -> Sequence[Check]:
        """The checks of speed and resonance."""
        return self.result.checks

    @property
    def summary(self) -> DesignSections:
        """The section `vibration`."""
        return {"vibration": self.result.summary}

    def report_section(self) -> ReportSection:
        """The speeds to avoid, and each span's frequencies."""
        from pitchline.mechanisms.vibration.report import vibration_section

        return ReportSection("vibration/report.html", {"vibration": vibration_section(self.result, self.drive)})
