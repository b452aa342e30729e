"""A gear pair as a kind of job."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

from pitchline.mechanisms.base.mechanism import JobKey, Mechanism, ReportSection
from pitchline.mechanisms.base.scene import Handle, Json, MotionView, Sketch, StatedLaw, traced
from pitchline.mechanisms.gears.design import gear_pair
from pitchline.mechanisms.gears.job import BlendTable, GearsTable, YokeTable, pair_arguments, pair_spec
from pitchline.mechanisms.gears.pair import GearPair
from pitchline.mechanisms.gears.scene import pair_view
from pitchline.output.summary_types import DesignSections
from pitchline.parts.part import Part
from pitchline.tables.job import Job
from pitchline.tables.laws import LAW_KEYS
from profiles.base.checks import Check
from profiles.base.errors import within
from profiles.base.units import MM_PER_UNIT
from profiles.curves.pitch_curve import PitchCurve
from profiles.gears.checks import OVERLAP
from profiles.gears.pair import solve_pair
from profiles.geometry.plane import Floats


@dataclass(frozen=True, eq=False)
class GearsMechanism(Mechanism):
    """A job with `[gears]`, and perhaps a `[yoke]` on the driven one."""

    KEYS = (
        JobKey("gears", GearsTable, "A gear pair."),
        JobKey("yoke", YokeTable, "A scotch yoke on the driven gear."),
    )
    MANUAL = (("`[gears]`", GearsTable), ("`blend`", BlendTable), ("`[yoke]`", YokeTable))
    COLLISION_CODES = (OVERLAP,)

    pair: GearPair

    @classmethod
    def missing_for_parts(cls, job: Job) -> tuple[str, str] | None:
        """A pair has parts if it states its teeth."""
        return ("teeth", "Give the gears' `teeth`") if job.required(GearsTable).teeth is None else None

    @classmethod
    def read(cls, job: Job) -> Self:
        """Solve the job's pair."""
        arguments = pair_arguments(job, job.body())
        with within("gears"):
            return cls(gear_pair(**arguments))

    @classmethod
    def sketch(cls, job: Job) -> list[Sketch]:
        """Both pitch curves at their final size."""
        solved = solve_pair(pair_spec(job))
        driver, driven = solved.curves
        return [Sketch(0j, traced(driver)), Sketch(complex(solved.rolling.centre_distance), traced(driven))]

    @property
    def parts(self) -> dict[str, Part]:
        """The driver and the driven gear."""
        return self.pair.parts

    @property
    def curves(self) -> dict[str, PitchCurve]:
        """The gears' pitch curves, by name."""
        return self.pair.curves

    @property
    def centres(self) -> dict[str, tuple[float, float]]:
        """The gears' axes, by name."""
        return self.pair.centres

    @property
    def motion(self) -> dict[str, Floats]:
        """The pair's cycle."""
        return self.pair.motion

    @property
    def checks(self) -> Sequence[Check]:
        """The pair's checks."""
        return self.pair.checks

    @property
    def notes(self) -> Sequence[str]:
        """The pair's notes."""
        return self.pair.notes

    @property
    def summary(self) -> DesignSections:
        """The sections `gears` and `yoke`."""
        return self.pair.summary

    def report_section(self) -> ReportSection:
        """The pair in motion, its figures and plots, and those of its blends and yoke."""
        from pitchline.mechanisms.gears.report import gears_section

        return ReportSection("gears/report.html", {"gears": gears_section(self.pair)})

    def motion_view(self) -> MotionView:
        """The turning gears, with plots of ratio, curvature and contact ratio."""
        return pair_view(self.pair)

    def handles(self, document: Json, units: str) -> list[Handle]:
        """The driven gear's centre, if the job sizes the pair by its centre distance."""
        if "centre_distance" not in document["gears"]:
            return []
        handle = Handle(
            at=self.centres["driven"],
            path=["gears", "centre_distance"],
            scale=MM_PER_UNIT[units],
            along_x=True,
            label="centre distance",
        )
        return [handle]

    def stated_law(self, document: Json) -> StatedLaw | None:
        """The driven gear's law, if the job has one, over one turn of the driver or a sector's sweep."""
        table = document["gears"]
        if not table.keys() & LAW_KEYS.keys():
            return None
        motion = self.motion
        driven = motion["angle of driven"] - motion["angle of driven"][0]
        end = min(motion["phi"][-1], table.get("sweep", 360))
        return StatedLaw("driven", ["gears"], table, end, motion["phi"], driven)
