"""TOML to typed tables, with one plain message for whatever is wrong.

A refusal about a key has that key's path, such as `operation[2].tools`, as the last item of its `context`.
"""

import difflib
import re
import tomllib
from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any, TypeVar, get_args

from pydantic import BaseModel, BeforeValidator, ConfigDict, ValidationError

from cam.files.lengths import to_mm
from cam.files.text import read_text
from profiles.base.errors import PitchlineError, suggest

FORMAT = 1  # the version of job, belt, machine and tool files that is read
LONGEST_TOML = 1_000_000  # characters

Length = Annotated[float, BeforeValidator(to_mm)]

_LONGEST_QUOTE = 60  # characters of a wrong value that a message repeats
_ARRAYS_OF_TABLES = ("operation", "drive.pulley", "tool", "passes")
# Before Python 3.14, tomllib gives the place of an error only at the end of its text.
_TOMLLIB_PLACE = re.compile(r"\(at line (\d+), column \d+\)$")
_TOMLLIB_END = "at end of document"

# What to give instead, by the type of pydantic's error.
_WANTED = {
    "int_type": "a whole number, without quotes",
    "float_type": "a number, without quotes",
    "string_type": "text in quotes",
    "bool_type": "true or false, without quotes",
    "list_type": "a list",
    "dict_type": "a table",
    "model_type": "a table",
}


class Table(BaseModel):
    """The base of every TOML table's schema. It refuses unknown keys, and converts no value to another type."""

    model_config = ConfigDict(extra="forbid", strict=True, frozen=True)


_Kind = TypeVar("_Kind", bound=Table)


def read_versioned(path: Path, text: str | None = None) -> dict[str, Any]:
    """Read a TOML file, and refuse it if its key `format` names another version.

    If `text` is given, it is read in place of what the file holds.
    """
    if text is None:
        text = read_text(path, guess_encoding=False)
    document = _parse(text)
    version = document.get("format")
    if isinstance(version, int) and version != FORMAT:
        raise PitchlineError(
            f"this pitchline reads format {FORMAT}, not {version!r}. Correct the key, or upgrade pitchline."
        ).inside("format")
    return document


def validated(kind: type[_Kind], table: Mapping[str, Any], place: str = "") -> _Kind:
    """Check `table` against the schema `kind`, and return it as one. `place` is the path of keys that leads to it."""
    try:
        return kind.model_validate(table)
    except ValidationError as invalid:
        # A misspelt key is also a missing one, and the misspelling is the cause.
        error = min(invalid.errors(), key=lambda error: error["type"] != "extra_forbidden")
    key = _key_path(place, *error["loc"])
    raise PitchlineError(_problem(kind, key, error)).inside(key)


def selector(table: Mapping[str, Any], key: str, place: str) -> str:
    """Return the text under the `key` that says which kind of table this is. `place` is the table's path of keys."""
    value = table.get(key)
    if isinstance(value, str):
        return value
    misspelt = difflib.get_close_matches(key, table.keys() - {key}, n=1)
    if misspelt:
        raise PitchlineError(f"unknown key. Did you mean {key!r}?").inside(_key_path(place, misspelt[0]))
    problem = "this key is missing or not text. Add it, with its value in quotes."
    raise PitchlineError(problem).inside(_key_path(place, key))


def table_in(annotation: Any) -> Any:
    """Find the schema inside a type annotation, such as the `X` of `list[X] | None`. None if it holds no table."""
    if hasattr(annotation, "model_fields"):
        return annotation
    for argument in get_args(annotation):
        if table := table_in(argument):
            return table
    return None


def _parse(text: str) -> dict[str, Any]:
    if len(text) > LONGEST_TOML:
        raise PitchlineError(f"it is over {LONGEST_TOML:,} characters long. Check that it is the right file.")
    try:
        return tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        cause = str(error)
    line = None
    if place := _TOMLLIB_PLACE.search(cause):
        line = int(place[1])
    elif _TOMLLIB_END in cause:
        line = text.removesuffix("\n").count("\n") + 1
        cause = cause.replace(_TOMLLIB_END, f"at line {line}, the last")
    raise PitchlineError(f"broken TOML: {cause}. Check the quotes, brackets and commas there.", line=line)


def _key_path(place: str, *steps: int | str) -> str:
    """A path such as `drive.pulley[2].centre`. Items of a list count from 1."""
    path = place
    for step in steps:
        path += f"[{step + 1}]" if isinstance(step, int) else f".{step}"
    return path.lstrip(".")


def _problem(kind: type[Table], key: str, error: Mapping[str, Any]) -> str:
    """Pydantic's `error` about `key`, in the user's words."""
    if error["type"] == "extra_forbidden":
        *parents, unknown = error["loc"]
        return f"unknown key. {suggest(str(unknown), _keys_under(kind, parents))}"
    if error["type"] == "missing":
        return "this key is missing. Add it."
    if key in _ARRAYS_OF_TABLES:
        wanted = f"each one under [[{key}]], with double brackets"
    else:
        wanted = error.get("ctx", {}).get("expected") or _WANTED.get(error["type"], "another value")
    return f"{str(error['input'])[:_LONGEST_QUOTE]!r} does not fit here. Give {wanted}."


def _keys_under(kind: Any, path: list[int | str]) -> list[str]:
    for step in path:
        if isinstance(step, str):
            kind = table_in(kind.model_fields[step].annotation)
    return list(kind.model_fields)
