"""The shape of `summary.json`, which docs/commands.md explains. Lengths are in mm and angles in degrees.

Users store these files, so a key is never removed or given another meaning.
"""

from typing import NotRequired, TypedDict

from profiles.base.checks import Status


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


class DesignSections(TypedDict, total=False):
    """The sections that a job's mechanism and analyses add to its summary."""

    drive: DriveSummary
    log: LogSummary
    gears: GearsSummary
    yoke: YokeSummary
    vibration: VibrationSummary
