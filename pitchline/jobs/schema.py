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
    vibration: VibrationTable | None = None
    body: BodyTable | None = None
    operation: list[dict[str, Any]] = []  # each one's `machine` picks the table
