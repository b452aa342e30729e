"""Lengths as people write them: a number in the units in force, or text such as "1/4 in" or "6 mm"."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

from profiles.base.units import MM_PER_UNIT

_LENGTH = re.compile(
    r"\s*(?P<sign>[-+]?)(?:(?P<whole>\d+)[ -](?=\d+/))?(?P<number>\d*[.,]?\d+(?:e-?\d{1,2})?)"
    r'(?:/(?P<under>0*[1-9]\d*))?\s*(?P<unit>mm|in|inch|inches|"|)\s*',
    re.IGNORECASE,
)
_units: ContextVar[str] = ContextVar("units", default="mm")


@contextmanager
def in_units(units: str) -> Iterator[None]:
    token = _units.set(units)
    try:
        yield
    finally:
        _units.reset(token)


def units_in_force() -> str:
    return _units.get()


def parse_length(text: str, bare: str | None) -> float | None:
    """In mm, or None if it is no length. A number without a unit is in the units `bare`, if those are given."""
    found = _LENGTH.fullmatch(text[:60])
    unit = found and ({"": bare, "mm": "mm"}.get(found["unit"].lower(), "in"))
    if not (found and unit):
        return None
    value = float(found["whole"] or 0) + float(found["number"].replace(",", ".")) / float(found["under"] or 1)
    return round(value * MM_PER_UNIT[unit] * (-1 if found["sign"] == "-" else 1), 12)


def to_mm(value: Any) -> Any:
    """What is no length is passed on, for the schema to refuse."""
    if isinstance(value, str):
        return value if (length := parse_length(value, None)) is None else length
    if isinstance(value, int | float) and not isinstance(value, bool) and _units.get() != "mm" and abs(value) < 1e300:
        return round(value * MM_PER_UNIT[_units.get()], 12)
    return value
