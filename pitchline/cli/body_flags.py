"""Flags that hold a length, which may carry its unit, as in 5/16in."""

from typing import Any

from typer import Option

from profiles.base.errors import PitchlineError


def length(help: str) -> Any:
    """Declare a flag that holds a length. Its value is text, for `flag_length` to read."""
    return Option(help=help, metavar="LENGTH")


def flag_length(name: str, text: str | None, units: str = "mm") -> Any:
    """The length in mm that the flag for the option `name` holds, or None if it was not given.

    A plain number is in the `units`.
    """
    from cam.files.lengths import parse_length

    if text is None:
        return None
    value = parse_length(text, units)
    if value is None:
        flag = "--" + name.replace("_", "-")
        raise PitchlineError(f"{flag} is {text!r}. Give a length, such as 8, 8mm or 5/16in.", option=name)
    return value
