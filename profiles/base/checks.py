"""The one form in which every stage reports what it has proved."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from typing import Literal, Required, TypedDict, Unpack

Status = Literal["pass", "warn", "fail"]


@dataclass(frozen=True, slots=True)
class Check:
    """A measured `value` against its `limit`. Unless it passes, `message` says where, why and what to do.

    `name` and `message` are for people, and may be reworded. Programs read the other fields:

    - `code` says which check this is, as in "material-left". A check that is made without one takes its name's.
    - `part` names the part that it is about, where a design has several.
    - `where` is its place in mm, as x + iy: in the frame of that part, or without one, of the assembly or drawing.
    - `driver_angle` is its moment in the cycle, in radians.
    - `undecided` marks a check that could not be judged either way. It does not pass.
    """

    name: str
    value: float
    limit: float
    status: Status
    unit: str = "mm"
    message: str = ""
    code: str = field(default="", kw_only=True)
    part: str | None = field(default=None, kw_only=True)
    where: complex | None = field(default=None, kw_only=True)
    driver_angle: float | None = field(default=None, kw_only=True)
    undecided: bool = field(default=False, kw_only=True)

    def __post_init__(self) -> None:
        if not self.code:
            object.__setattr__(self, "code", _code_for(self.name))
        # Callers hand in numpy's scalars, which JSON does not take.
        if self.where is not None:
            object.__setattr__(self, "where", complex(self.where))
        if self.driver_angle is not None:
            object.__setattr__(self, "driver_angle", float(self.driver_angle))


class Details(TypedDict, total=False):
    """The fields of a `Check` that programs read. docs/checks.md lists every `code`."""

    code: Required[str]
    part: str | None
    where: complex | None
    driver_angle: float | None


def _code_for(name: str) -> str:
    """The code of a check that has this name and states no other: "belt's fit" gives "belts-fit"."""
    return "-".join(re.findall(r"[a-z0-9]+", name.lower().replace("'", "")))


def at_most(
    name: str,
    value: float,
    limit: float,
    problem: str,
    unit: str = "mm",
    otherwise: Status = "fail",
    **details: Unpack[Details],
) -> Check:
    """A check that passes if `value` <= `limit`. If not, or if it is NaN, its status is `otherwise`."""
    broken = Check(name, float(value), float(limit), otherwise, unit, problem, **details)
    return _passed(broken) if value <= limit else broken


def at_least(
    name: str,
    value: float,
    limit: float,
    problem: str,
    unit: str = "mm",
    otherwise: Status = "fail",
    **details: Unpack[Details],
) -> Check:
    """A check that passes if `value` >= `limit`. If not, or if it is NaN, its status is `otherwise`."""
    broken = Check(name, float(value), float(limit), otherwise, unit, problem, **details)
    return _passed(broken) if value >= limit else broken


def all_hold(checks: Iterable[Check]) -> bool:
    """Whether none of the checks failed. A warning is no failure."""
    return all(check.status != "fail" for check in checks)


def labelled(label: str, checks: Iterable[Check]) -> tuple[Check, ...]:
    """The checks, with the operation or file format that they belong to in front of their names."""
    return tuple(replace(check, name=f"{label}: {check.name}") for check in checks)


def of_part(part: str, checks: Iterable[Check]) -> tuple[Check, ...]:
    """The checks as those of one `part` among several: they carry its name, and show it in front of their own."""
    return tuple(replace(check, part=part) for check in labelled(part, checks))


def _passed(check: Check) -> Check:
    return replace(check, status="pass", message="")
