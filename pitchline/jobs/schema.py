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
    pulley: PulleyTable
    body: BodyTable
    operation: list[dict[str, Any]] = []  # each one's `machine` picks the table
