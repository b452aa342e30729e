"""What every reader of measurements returns."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from cam.files.delimited import is_number
from profiles.base.errors import PitchlineError
from profiles.geometry.plane import Floats, Indices


@dataclass(frozen=True, eq=False)
class PointSet:
    """`xyz` has the shape (n, 3). `rows` number its points, each as a "line", a "row" or a "point".

    What the file does not state is None: the mm in its `unit`, whether it holds `ball_centres`, and their radius.
    """

    name: str
    xyz: Floats
    rows: Indices
    counted: str = "line"
    unit: float | None = None
    ball_centres: bool | None = None
    probe_radius: float | None = None
    remarks: Sequence[str] = ()


def from_rows(name: str, rows: Sequence[tuple[int, Sequence[float]]], unit: float | None) -> PointSet:
    return PointSet(name, np.array([xyz for _, xyz in rows], float), np.array([line for line, _ in rows]), unit=unit)


def number(field: str, line: int) -> float:
    if not is_number(field := field.strip()):
        raise PitchlineError(f"line {line}: {field[:40]!r} is no number. Correct the line, or export the file again.")
    return float(field.replace(",", "."))


def point(fields: Sequence[str], line: int) -> list[float]:
    if len(fields) < 3:
        raise PitchlineError(f"line {line} is no complete point. Correct it, or export the file again.")
    return [number(field, line) for field in fields[:3]]
