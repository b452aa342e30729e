"""A single pulley or sprocket as a kind of job."""

from typing import Self

from pitchline.mechanisms.base.mechanism import JobKey
from pitchline.mechanisms.base.scene import Sketch, traced
from pitchline.mechanisms.base.single_part import SinglePart
from pitchline.mechanisms.pulley.job import PulleyTable, SprocketTable, read_pulley, read_sprocket
from pitchline.parts.belt_file import any_belt
from pitchline.tables.curves import read_curve
from pitchline.tables.job import Job
from profiles.pulleys.pulley import require_teeth
from profiles.pulleys.sprocket import find_chain


class PulleyMechanism(SinglePart):
    """A job with a `[pulley]`."""

    KEYS = (JobKey("pulley", PulleyTable, "One timing pulley."),)
    MANUAL = (("`[pulley]`", PulleyTable),)

    @classmethod
    def read(cls, job: Job) -> Self:
        """Design the job's pulley."""
        return cls(read_pulley(job))

    @classmethod
    def sketch(cls, job: Job) -> list[Sketch]:
        """The pitch curve at the size that its teeth give it."""
        table = job.required(PulleyTable)
        require_teeth(table.teeth)
        belt = any_belt(job.files.belt(table.belt)).on(table.teeth)
        sized = read_curve(table.curve, "curve", job.files).sized(table.teeth * belt.pitch, belt.rim_inset)
        return [Sketch(0j, traced(sized.curve))]


class SprocketMechanism(SinglePart):
    """A job with a `[sprocket]`."""

    KEYS = (JobKey("sprocket", SprocketTable, "One roller-chain sprocket."),)
    MANUAL = (("`[sprocket]`", SprocketTable),)
    NEEDS_BODY = False

    @classmethod
    def read(cls, job: Job) -> Self:
        """Design the job's sprocket."""
        return cls(read_sprocket(job))

    @classmethod
    def sketch(cls, job: Job) -> list[Sketch]:
        """The pitch curve, as long as the chain round it. The real one is a little longer, as links are chords."""
        table = job.required(SprocketTable)
        require_teeth(table.teeth)
        sized = read_curve(table.curve, "curve", job.files).sized(table.teeth * find_chain(table.chain).pitch, 0)
        return [Sketch(0j, traced(sized.curve))]
