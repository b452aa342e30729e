"""The keys of a job file and their types. Ranges are checked by the values that the keys become."""

from typing import Any, Literal

from pydantic import BaseModel, ConfigDict

FORMAT = 1


class Table(BaseModel):
    model_config = ConfigDict(extra="forbid", strict=True, frozen=True)


class CircleTable(Table):
    radius: float | None = None


class EccentricTable(Table):
    offset: float
    radius: float | None = None


class EllipseTable(Table):
    aspect: float
    pivot: Literal["centre", "focus"] = "centre"
    order: int | None = None


class LimaconTable(Table):
    b: float
    l: float  # noqa: E741
    order: int = 1
    modification: float = 1.0


class PolarTable(Table):
    r: str
    lobes: int = 1


class PointsTable(Table):
    file: str
    on: Literal["pitch", "rim"] = "pitch"
    smooth: float = 0.0
    parameter: Literal["uniform", "chord"] | None = None


class PulleyTable(Table):
    belt: str
    teeth: int
    curve: dict[str, Any] = {"shape": "circle"}  # its `shape` picks the table


class LawTable(Table):
    file: str
    smooth: float | None = None


class CompensateTable(Table):
    min_radius: float | None = None
    max_change: float | None = None
    region: list[list[float]] | None = None


class ShaftTable(Table):
    name: str
    centre: list[float] | None = None
    teeth: int | None = None
    curve: dict[str, Any] | None = None
    angle: float = 0.0
    motion: Any = None  # these three: a formula, or a LawTable
    speed: Any = None
    ratio: Any = None
    compensate: CompensateTable | None = None
    roller: float | None = None
    slide: list[float] | None = None
    bore: float | None = None


class LogTable(Table):
    file: str
    pulley: str | None = None
    per_turn: float | None = None
    driver_zero: float | None = None
    tolerance: float | None = None


class DriveTable(Table):
    pulley: list[ShaftTable]
    belt: str | None = None
    belt_teeth: int | None = None
    max_slack: float | None = None
    turning: Literal["counter-clockwise", "clockwise"] = "counter-clockwise"
    log: LogTable | None = None


class BlendTable(Table):
    time: float | None = None
    speed: float | None = None
    min_radius: float | None = None


class GearsTable(Table):
    curve: dict[str, Any] | None = None
    motion: Any = None  # these three: a formula, or a LawTable
    speed: Any = None
    ratio: Any = None
    teeth: int | None = None
    module: float | None = None
    diametral_pitch: float | None = None
    centre_distance: float | None = None
    driven_lobes: int | None = None
    driven_teeth: int | None = None
    internal: bool = False
    sweep: float | None = None
    blend: BlendTable | None = None
    pressure_angle: float | None = None
    addendum: float | None = None
    dedendum: float | None = None
    tip_radius: float | None = None
    backlash: float | None = None
    profile_shift: float | None = None
    driven_bore: float | None = None
    rim: float | None = None
    hub: float | None = None


class YokeTable(Table):
    crank: float
    window: float = 0.7
    optimise: Literal["none", "limacon", "free"] = "none"
    harmonics: int | None = None


class VibrationTable(Table):
    tension: float
    mass_per_length: float
    bending_stiffness: float
    speeds: list[float]
    span: float | None = None
    excitations: list[float] = []
    margin: float = 0.15
    scatter: dict[str, float] = {}
    modes: int = 3


class BodyTable(Table):
    width: float
    bore: float = 0.0


class MillTable(Table):
    name: str
    machine: str
    material: str
    tools: list[float]
    max_rpm: float | None = None


class WireTable(Table):
    name: str
    machine: str
    wire: float
    gap: float


class JobTable(Table):
    format: int
    name: str
    pulley: PulleyTable | None = None
    drive: DriveTable | None = None
    gears: GearsTable | None = None
    yoke: YokeTable | None = None
    vibration: VibrationTable | None = None
    body: BodyTable | None = None
    operation: list[dict[str, Any]] = []  # each one's `machine` picks the table
