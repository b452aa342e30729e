"""The one form in which every stage reports what it has proved."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Literal

Status = Literal["pass", "warn", "fail"]


@dataclass(frozen=True, slots=True)
class Check:
    """A measured `value` against its `limit`. Unless it passes, `message` says where, why and what to do."""

    name: str
    value: float
    limit: float
    status: Status
    unit: str = "mm"
    message: str = ""


def at_most(name: str, value: float, limit: float, problem: str, unit: str = "mm", otherwise: Status = "fail") -> Check:
    return _judged(Check(name, float(value), float(limit), otherwise, unit, problem), value <= limit)


def at_least(
    name: str, value: float, limit: float, problem: str, unit: str = "mm", otherwise: Status = "fail"
) -> Check:
    return _judged(Check(name, float(value), float(limit), otherwise, unit, problem), value >= limit)


def all_hold(checks: Iterable[Check]) -> bool:
    """Whether none failed. A warning is no failure."""
    return all(check.status != "fail" for check in checks)


def labelled(label: str, checks: Iterable[Check]) -> tuple[Check, ...]:
    """The checks, named for the operation or part that they belong to."""
    return tuple(replace(check, name=f"{label}: {check.name}") for check in checks)


def _judged(broken: Check, holds: bool) -> Check:
    return replace(broken, status="pass", message="") if holds else broken
