"""A belt drive as a kind of job."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from pitchline.mechanisms.base.mechanism import JobKey, Mechanism, ReportSection
from pitchline.mechanisms.base.scene import SKETCH_POINTS, Handle, Json, MotionView, Sketch, StatedLaw
from pitchline.mechanisms.drive.design import SENSES, Drive
from pitchline.mechanisms.drive.job import (
    CompensateTable,
    DriveTable,
    LogTable,
    ShaftTable,
    read_drive,
    read_rig_log,
    read_shafts,
)
from pitchline.mechanisms.drive.scene import drive_view
from pitchline.output.summary import rounded
from pitchline.output.summary_types import DesignSections, LogSummary
from pitchline.parts.belt_file import any_belt
from pitchline.parts.part import Part
from pitchline.tables.job import Job
from pitchline.tables.laws import LAW_KEYS
from profiles.base.checks import Check
from profiles.base.units import MM_PER_UNIT
from profiles.curves.pitch_curve import PitchCurve
from profiles.drives.belt_solid import BeltBacking, backing_on
from profiles.drives.checks import CLEARANCE
from profiles.drives.drive import sketch_drive
from profiles.drives.rig_log import LogComparison
from profiles.drives.support import outline
from profiles.geometry.plane import Floats, to_vectors


@dataclass(frozen=True, eq=False)
class DriveMechanism(Mechanism):
    """A job with a `[drive]`: the solved `drive`, and a test rig's `log` against it if the job names one."""

    KEYS = (JobKey("drive", DriveTable, "A belt drive."),)
    MANUAL = (
        ("`[drive]`", DriveTable),
        ("`[[drive.pulley]]`", ShaftTable),
        ("`compensate`", CompensateTable),
        ("`[drive.log]`", LogTable),
    )
    COLLISION_CODES = (CLEARANCE,)

    drive: Drive
    log: LogComparison | None

    @classmethod
    def missing_for_parts(cls, job: Job) -> tuple[str, str] | None:
        """A drive has parts if it names its belt."""
        return None if job.required(DriveTable).belt else ("a belt", "Name the drive's `belt`")

    @classmethod
    def read(cls, job: Job) -> Self:
        """Solve the job's drive, and compare any rig log with it."""
        table = job.required(DriveTable)
        drive = read_drive(table, job.body(), job.files)
        log = read_rig_log(table.log, drive, job.files) if table.log else None
        return cls(drive, log)

    @classmethod
    def sketch(cls, job: Job) -> list[Sketch]:
        """The pulleys' pitch curves, with a rough idler and no belt fitted."""
        table = job.required(DriveTable)
        belt = any_belt(job.files.belt(table.belt)) if table.belt else None
        wheels = sketch_drive(read_shafts(table, None, job.files), belt, SENSES[table.turning])
        return [Sketch(wheel.centre, to_vectors(outline(wheel.support, SKETCH_POINTS))) for wheel in wheels]

    @property
    def parts(self) -> dict[str, Part]:
        """The pulleys and rollers, by name."""
        return self.drive.parts

    @property
    def curves(self) -> dict[str, PitchCurve]:
        """The pulleys' pitch curves, by name."""
        return self.drive.curves

    @property
    def centres(self) -> dict[str, tuple[float, float]]:
        """The pulleys' axes, by name."""
        return self.drive.centres

    @property
    def motion(self) -> dict[str, Floats]:
        """The drive's simulated cycle."""
        return self.drive.motion

    @property
    def checks(self) -> Sequence[Check]:
        """The drive's checks, and then the log's."""
        return (*self.drive.checks, *self.log.checks) if self.log else self.drive.checks

    @property
    def notes(self) -> Sequence[str]:
        """The drive's notes."""
        return self.drive.notes

    @property
    def curves_only_note(self) -> str:
        """Says that a drive without a belt has no parts."""
        return "No belt is named, so the result is pitch curves only."

    @property
    def summary(self) -> DesignSections:
        """The sections `drive` and `log`."""
        sections = DesignSections(drive=self.drive.summary)
        if self.log:
            sections["log"] = _log_summary(self.log)
        return sections

    def belt_backing(self) -> BeltBacking | None:
        """The belt without its teeth, as wide as the driver."""
        solved = self.drive.solved
        if not solved.belt:
            return None
        driver = next(iter(self.parts.values()))
        return backing_on(solved.path, list(self.curves.values()), solved.belt, driver.body.width)

    def report_section(self) -> ReportSection:
        """The drive in motion, its figures and plots, and those of the log."""
        from pitchline.mechanisms.drive.report import drive_section

        return ReportSection("drive/report.html", {"drive": drive_section(self.drive, self.log)})

    def motion_view(self) -> MotionView:
        """The turning pulleys and their belt, with plots of ratio, belt length and curvature."""
        return drive_view(self.drive)

    def handles(self, document: Json, units: str) -> list[Handle]:
        """The centre of each pulley."""
        return [
            Handle(
                at=centre,
                slide=document["drive"]["pulley"][index].get("slide"),
                path=["drive", "pulley", index, "centre"],
                scale=MM_PER_UNIT[units],
                label=f"centre of {name}",
            )
            for index, (name, centre) in enumerate(self.centres.items())
        ]

    def stated_law(self, document: Json) -> StatedLaw | None:
        """The law of the first pulley that has one, over one turn of that pulley."""
        for index, table in enumerate(document["drive"]["pulley"]):
            if table.keys() & LAW_KEYS.keys():
                name = table["name"]
                motion = self.motion
                driven = motion[f"angle of {name}"] - motion[f"angle of {name}"][0]
                one_turn = float(np.interp(360, driven, motion["phi"]))
                return StatedLaw(name, ["drive", "pulley", index], table, one_turn, motion["phi"], driven)
        return None

    def _repr_svg_(self) -> str:
        return self.drive._repr_svg_()


def _log_summary(log: LogComparison) -> LogSummary:
    return {
        "pulley": log.pulley,
        "rows": len(log.error),
        "driver_zero": rounded(log.driver_zero),
        "max_error": rounded(log.max_error),
        "rms_error": rounded(log.rms_error),
        "max_ratio_error": rounded(log.max_ratio_error),
    }
