"""What the build, the report and the workbench ask of a job's mechanism, whatever its kind."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from typing import Any, ClassVar, NamedTuple, Self

from cam.files.toml_tables import Table
from pitchline.graphics.pictures import mechanism_picture
from pitchline.mechanisms.base.scene import Handle, Json, MotionView, Sketch, StatedLaw
from pitchline.output.summary_types import DesignSections
from pitchline.parts.part import Part
from pitchline.tables.job import Job
from profiles.base.checks import Check
from profiles.curves.pitch_curve import PitchCurve
from profiles.drives.belt_solid import BeltBacking
from profiles.geometry.plane import Floats


class JobKey(NamedTuple):
    """A table at the top of a job file: its `name` there, the class that holds its keys, and what it describes."""

    name: str
    table: type[Table]
    meaning: str


class ReportSection(NamedTuple):
    """A piece of the report: a `template`, by its path under `pitchline/mechanisms`, and the `values` that fill it."""

    template: str
    values: Mapping[str, Any]


class Result(ABC):
    """What one of a job's tables comes to: a mechanism, or an analysis of one."""

    @property
    @abstractmethod
    def checks(self) -> Sequence[Check]:
        """Its checks, with those of its parts."""

    @property
    def notes(self) -> Sequence[str]:
        """What was assumed, or is left for the user to do."""
        return ()

    @property
    def summary(self) -> DesignSections:
        """Its sections of `summary.json`."""
        return {}

    def report_section(self) -> ReportSection | None:
        """Its section of the report, which stands before those of the parts. This may load matplotlib."""
        return None


class Mechanism(Result):
    """Parts on their axes, and how they move. A single part is a mechanism of one.

    A subclass is a kind of job. It is listed in `table.py`, and states:

    - `KEYS`: its tables at the top of a job file. The first tells the kind, and the others only go with that one.
    - `MANUAL`: all its tables, nested ones too, with their titles in the manual.
    - `NEEDS_BODY`: whether a job with parts must have a `[body]`.
    - `COLLISION_CODES`: the checks whose failure means that the parts cannot be put together.
    - `IS_ASSEMBLY`: whether it has several parts, so that each check must name its own.
    """

    KEYS: ClassVar[Sequence[JobKey]]
    MANUAL: ClassVar[Sequence[tuple[str, type[Table]]]]
    NEEDS_BODY: ClassVar[bool] = True
    COLLISION_CODES: ClassVar[Sequence[str]] = ()
    IS_ASSEMBLY: ClassVar[bool] = True

    @classmethod
    def key(cls) -> str:
        """The name of the table that tells this kind of job."""
        return cls.KEYS[0].name

    @classmethod
    def missing_for_parts(cls, job: Job) -> tuple[str, str] | None:
        """What a job lacks to have parts, and how to give it: ("teeth", "Give `teeth`"). None if it has parts."""
        return None

    @classmethod
    @abstractmethod
    def read(cls, job: Job) -> Self:
        """Design the mechanism that the job describes."""

    @classmethod
    @abstractmethod
    def sketch(cls, job: Job) -> list[Sketch]:
        """The job's pitch curves alone, quickly enough to follow a drag. They are only a picture."""

    @property
    @abstractmethod
    def parts(self) -> dict[str, Part]:
        """Its parts by name. There are none if the result is pitch curves only."""

    @property
    @abstractmethod
    def curves(self) -> dict[str, PitchCurve]:
        """Its pitch curves by name, each about its own axis, as they stand at driver angle zero."""

    @property
    @abstractmethod
    def centres(self) -> dict[str, tuple[float, float]]:
        """Where the axis of each pitch curve lies, in mm."""

    @property
    def motion(self) -> dict[str, Floats] | None:
        """Its simulated cycle as named columns, or None if it has none."""
        return None

    @property
    def curves_only_note(self) -> str:
        """A note that says why there are no parts, for a mechanism that has none."""
        return "There are no teeth, so the result is pitch curves only."

    @property
    def collides(self) -> bool:
        """Whether its checks show that its parts run into each other."""
        return any(check.code in self.COLLISION_CODES and check.status == "fail" for check in self.checks)

    def belt_backing(self) -> BeltBacking | None:
        """The belt that the assembly shows round its parts, if there is one."""
        return None

    @abstractmethod
    def motion_view(self) -> MotionView:
        """Its film, plots and figures in the workbench."""

    def handles(self, document: Json, units: str) -> list[Handle]:
        """What can be dragged in the workbench's drawing. `document` is the job's TOML, with lengths in `units`."""
        return []

    def stated_law(self, document: Json) -> StatedLaw | None:
        """The first motion law that the job's TOML `document` states, for the workbench to let the user drag."""
        return None

    def _repr_svg_(self) -> str:
        return mechanism_picture(self.curves, self.centres, self.parts)
