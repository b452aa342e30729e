"""Lengths as people write them: a number in the units in force, or text such as "1/4 in" or "6 mm"."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

from profiles.base.units import MM_PER_UNIT

_LENGTH = re.compile(
    r"""
    \s* (?P<sign>[-+]?)
    (?: (?P<whole>\d+) [ -] (?=\d+/) )?      # as in 1 1/4
    (?P<number> \d*[.,]?\d+ (?:e-?\d{1,2})? )
    (?: / (?P<denominator>0*[1-9]\d*) )?
    \s* (?P<unit> mm|in|inch|inches|"| ) \s*
    """,
    re.IGNORECASE | re.VERBOSE,
)
_LONGEST_TEXT = 60  # characters that are read
_DECIMALS = 12  # kept of a converted length, so that 3/8 in is 9.525 and not 9.524999…
_LARGEST_CONVERTED = 1e300  # a larger number would overflow

_units: ContextVar[str] = ContextVar("units", default="mm")


@contextmanager
def in_units(units: str) -> Iterator[None]:
    """Inside, `to_mm` takes a bare number to be in these units: "mm" or "in"."""
    token = _units.set(units)
    try:
        yield
    finally:
        _units.reset(token)


def units_in_force() -> str:
    """The units of a bare number here: "mm", unless `in_units` says otherwise."""
    return _units.get()


def parse_length(text: str, bare: str | None) -> float | None:
    """Read a length, in mm. None if the text is no length.

    A number without a unit is in the units `bare`. If those are None, it is no length.
    """
    match = _LENGTH.fullmatch(text[:_LONGEST_TEXT])
    if match is None:
        return None
    unit = bare
    if match["unit"]:
        unit = "mm" if match["unit"].lower() == "mm" else "in"
    if not unit:
        return None
    fraction = float(match["number"].replace(",", ".")) / float(match["denominator"] or 1)
    value = float(match["whole"] or 0) + fraction
    if match["sign"] == "-":
        value = -value
    return round(value * MM_PER_UNIT[unit], _DECIMALS)


def to_mm(value: Any) -> Any:
    """Convert a length from a TOML file to mm. What is no length is passed on, for the schema to refuse."""
    if isinstance(value, str):
        length = parse_length(value, None)
        return value if length is None else length
    is_number = isinstance(value, int | float) and not isinstance(value, bool)
    if is_number and _units.get() != "mm" and abs(value) < _LARGEST_CONVERTED:
        return round(value * MM_PER_UNIT[_units.get()], _DECIMALS)
    return value
