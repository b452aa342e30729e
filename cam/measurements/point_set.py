"""What every reader of measurements returns, and the steps that they share."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from cam.files.delimited import is_number
from profiles.base.errors import PitchlineError
from profiles.geometry.plane import Floats, Indices

_LONGEST_QUOTE = 40  # characters of a field that a message repeats


@dataclass(frozen=True, eq=False)
class PointSet:
    """Measured points as a file gives them: `xyz` has the shape (n, 3), and is in the file's unit.

    `rows` number the points, and `counted` says as what: each as a "line", a "row" or a "point".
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


class PointOnLine(NamedTuple):
    """A point's x, y and z, with the line of the file that it stands on."""

    line: int
    xyz: Sequence[float]


def set_by_line(name: str, points: Sequence[PointOnLine], unit: float | None) -> PointSet:
    """Make a set whose points are known by their lines. `unit` is the mm in the file's unit."""
    xyz = np.array([point.xyz for point in points], float)
    return PointSet(name, xyz, np.array([point.line for point in points]), unit=unit)


def set_by_number(name: str, xyz: Floats, unit: float | None) -> PointSet:
    """Make a set whose points are numbered from 1, for a file that does not give each a line."""
    return PointSet(name, xyz, np.arange(1, len(xyz) + 1), "point", unit)


def passed_over(features: int) -> list[str]:
    """The remark on features that a reader has left out, if there are any."""
    if not features:
        return []
    return [f"{features} features that are no points were passed over."]


def parse_number(field: str, line: int) -> float:
    """Read a field of that line as a number, or refuse it."""
    field = field.strip()
    if not is_number(field):
        raise PitchlineError(
            f"line {line}: {field[:_LONGEST_QUOTE]!r} is no number. Correct the line, or export the file again.",
            line=line,
        )
    return float(field.replace(",", "."))


def parse_point(fields: Sequence[str], line: int) -> PointOnLine:
    """Read the first three fields of that line as x, y and z, or refuse them."""
    if len(fields) < 3:
        raise PitchlineError(f"line {line} is no complete point. Correct it, or export the file again.", line=line)
    return PointOnLine(line, [parse_number(field, line) for field in fields[:3]])
