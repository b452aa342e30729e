"""The shape of `summary.json`, which docs/commands.md explains. Lengths are in mm and angles in degrees.

Users store these files, so a key is never removed or given another meaning.
"""

from typing import TYPE_CHECKING, NotRequired, TypedDict

from profiles.base.checks import Status

if TYPE_CHECKING:  # only an inspection may load these, as they need scipy
    from cam.inspection.rules import AlignmentMethod
    from cam.inspection.verdict import Verdict


class CheckEntry(TypedDict):
    """One check. Its part, place and driver angle are left out where they are not known."""

    name: str
    code: str
    value: float
    limit: float
    unit: str
    status: Status
    message: str
    part: NotRequired[str]
    where: NotRequired[list[float]]
    driver_angle: NotRequired[float]
    undecided: NotRequired[bool]


class PartEntry(TypedDict):
    """One part. A bare pitch curve has no volume, mass (g), inertia (g·mm²) or unbalance (g·mm)."""

    name: str
    teeth: int
    centre: list[float]
    pitch_length: float
    min_radius: float
    files: list[str]
    volume: NotRequired[float]
    mass: NotRequired[float]
    inertia: NotRequired[float]
    unbalance: NotRequired[float]


class BeltEntry(TypedDict):
    """One belt that fits two round pulleys."""

    teeth: int
    length: float
    centres: float
    teeth_in_mesh: float


class DriveSummary(TypedDict):
    """A belt drive. It has `belt_teeth` if the job names the belt's length, and otherwise the `nearest_belts`."""

    slack: float
    belt_length: float
    shortest_path: float
    cycle_turns: int
    tensioner_travel: NotRequired[float]
    belt_teeth: NotRequired[int]
    nearest_belts: NotRequired[list[int]]
    belt_teeth_to_mark: NotRequired[dict[str, int]]


class LogSummary(TypedDict):
    """A test rig's log against its drive."""

    pulley: str
    rows: int
    driver_zero: float
    max_error: float
    rms_error: float
    max_ratio_error: float


class GearsSummary(TypedDict):
    """A gear pair. The figures of the mesh are left out for a pair without teeth."""

    centre_distance: float
    min_ratio: float
    max_ratio: float
    convex: dict[str, bool]
    corners: list[float]
    module: NotRequired[float]
    min_contact_ratio: NotRequired[float]
    min_backlash: NotRequired[float]
    max_overlap: NotRequired[float]
    transmission_error: NotRequired[float]
    max_force_angle: NotRequired[float]


class YokeSummary(TypedDict):
    """A scotch yoke, with the limaçon or the motion law that was found for it, if one was asked for."""

    ripple: float
    crank_angle: float
    limacon: NotRequired[dict[str, float]]
    motion: NotRequired[str]


class SpanSummary(TypedDict):
    """One span's tables, with a row for each belt speed and a column for each mode. Frequencies are in rad/s."""

    span: str
    frequencies: list[list[float]]
    resonance_probability: list[list[float]]
    reliability_index: list[list[float]]
    sampled_probability: list[list[float]]


class VibrationSummary(SpanSummary):
    """Span vibration, with speeds in m/s. Its own tables are those of the span that is most likely to resonate."""

    speeds: list[float]
    critical_speed: float
    avoid: list[list[float]]
    spans: NotRequired[list[SpanSummary]]


class CutterEntry(TypedDict):
    """One end mill or drill: the depth that it must reach, and how far and how long it moves at feed."""

    number: int
    diameter: float
    reach_needed: float
    feed_length: float
    minutes: float


class ProgramEntry(TypedDict):
    """What `gcode`, `post` or `verify` says of a program.

    A wire or beam has no `tools`, but a `cut_length` and its `starts`, each as [x, y]. The numbers of `parts` and
    `holes`, and the `area` of all parts in mm², are there if the program was judged against a drawing.
    """

    machine: str
    files: list[str]
    tools: list[CutterEntry]
    setup: list[str]
    cut_length: NotRequired[float]
    starts: NotRequired[list[list[float]]]
    parts: NotRequired[int]
    holes: NotRequired[int]
    area: NotRequired[float]


class SourceEntry(TypedDict):
    """The name of the measured file, and its checksum."""

    name: str
    sha256: str


class AlignmentEntry(TypedDict):
    """The points were turned about the origin by `angle`, and then shifted by `x` and `y`."""

    x: float
    y: float
    angle: float


class CircleEntry(TypedDict):
    """The least-squares circle of a plain round outline. Its `centre` is [x, y, z] in the measured file's axes."""

    centre: list[float]
    diameter: float
    roundness: float


class BoreEntry(TypedDict):
    """The measured bore. It lies `x` and `y` off the axis, and `position` is the diameter of the zone that holds it."""

    points: int
    diameter: NotRequired[float]
    size_error: NotRequired[float]
    roundness: float
    x: float
    y: float
    position: float


class RimEntry(TypedDict, total=False):
    """The error of the diameter over the tips, and their runout."""

    size_error: float
    runout: float


class TeethEntry(TypedDict):
    """The worst errors of all teeth. `each` holds the `tooth_columns`, with an entry for every tooth."""

    count: int
    single_pitch: NotRequired[float]
    cumulative_pitch: NotRequired[float]
    form: NotRequired[float]
    runout: NotRequired[float]
    transmission_error: NotRequired[float]
    transmission_angle: NotRequired[float]
    each: dict[str, list[float | None]]


class CauseEntry(TypedDict):
    """One cause of the deviations, with its uncertainty for k = 2. The entry "rest" has none."""

    value: float
    uncertainty: NotRequired[float]


class InspectionSection(TypedDict):
    """The section "inspection": the figures of one measured part. `outliers` are the removed points' rows."""

    points: int
    min_deviation: float
    max_deviation: float
    profile: float
    tolerance: NotRequired[float]
    zone_centre: float
    uncertainty: float
    passed: bool
    verdict: "Verdict"
    source: SourceEntry
    probe_radius: float
    method: "AlignmentMethod"
    face_down: bool
    alignment: AlignmentEntry
    outliers: list[int]
    wear_offset: NotRequired[float]
    circle: NotRequired[CircleEntry]
    bore: NotRequired[BoreEntry]
    rim: NotRequired[RimEntry]
    teeth: NotRequired[TeethEntry]
    causes: NotRequired[dict[str, CauseEntry]]


class VariationEntry(TypedDict):
    """One figure over several parts: its mean, its standard deviation and its range."""

    mean: float
    sigma: float
    range: float


class BatchSection(TypedDict):
    """The section "batch": how so many `parts` vary, and the figures of `each`."""

    parts: int
    spread: dict[str, VariationEntry]
    cpk: NotRequired[float]
    each: list[InspectionSection]


class CorrectionSection(TypedDict):
    """The section "correction": the `error` that `build` can take out, and what it needs to know the nominal again."""

    length: float
    area: float
    axis: list[float]
    any_way_round: bool
    error: list[float]


class PlanSection(TypedDict):
    """The section "plan": how many `points` are probed and `left_out`, the ball's `approach`, and the `files`."""

    points: int
    left_out: int
    approach: float
    files: list[str]


class JobRecord(TypedDict, total=False):
    """The checksum of each file that a job's build wrote, and the names of the `programs` among them."""

    sha256: dict[str, str]
    programs: list[str]


class FolderRecord(JobRecord, total=False):
    """How a later run knows our files in an output folder: this job's, other jobs', and those of an inspection."""

    other_jobs: dict[str, JobRecord]
    inspected: dict[str, str]


class DesignSections(TypedDict, total=False):
    """The sections that a job's mechanism and analyses add to its summary."""

    drive: DriveSummary
    log: LogSummary
    gears: GearsSummary
    yoke: YokeSummary
    vibration: VibrationSummary


class Sections(DesignSections, total=False):
    """All sections that a command may put into its summary."""

    parts: list[PartEntry]
    belts: list[BeltEntry]
    program: ProgramEntry
    inspection: InspectionSection
    batch: BatchSection
    correction: CorrectionSection
    plan: PlanSection


class Summary(Sections, FolderRecord):
    """What a command found. It has `passed` if no check failed, and holds only the sections that apply."""

    format: int
    name: str
    passed: bool
    notes: list[str]
    checks: list[CheckEntry]
