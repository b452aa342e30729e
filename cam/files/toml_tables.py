"""TOML to typed tables, with one plain message for whatever is wrong."""

import difflib
import tomllib
from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any, TypeVar, get_args

from pydantic import BaseModel, BeforeValidator, ConfigDict, ValidationError

from cam.files.lengths import to_mm
from cam.files.text import read_text
from profiles.base.errors import PitchlineError, suggest

FORMAT = 1
LONGEST_TOML = 1_000_000

Length = Annotated[float, BeforeValidator(to_mm)]


class Table(BaseModel):
    model_config = ConfigDict(extra="forbid", strict=True, frozen=True)


_Kind = TypeVar("_Kind", bound=Table)

_WANTED = {
    "int_type": "a whole number, without quotes",
    "float_type": "a number, without quotes",
    "string_type": "text in quotes",
    "bool_type": "true or false, without quotes",
    "list_type": "a list",
    "dict_type": "a table",
    "model_type": "a table",
}


def _parsed(text: str) -> dict[str, Any]:
    if len(text) > LONGEST_TOML:
        raise PitchlineError(f"it is over {LONGEST_TOML:,} characters long. Check that it is the right file.")
    try:
        return tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        cause = str(error).replace("at end of document", f"at line {len(text.splitlines())}, the last")
        raise PitchlineError(f"broken TOML: {cause}. Check the quotes, brackets and commas there.") from None


def read_versioned(path: Path, text: str | None = None) -> dict[str, Any]:
    """`text` stands for what the file holds."""
    document = _parsed(read_text(path, guess_encoding=False) if text is None else text)
    if isinstance(document.get("format"), int) and document["format"] != FORMAT:
        raise PitchlineError(
            f"format: this pitchline reads format {FORMAT}, not {document['format']!r}. "
            "Correct the key, or upgrade pitchline."
        )
    return document


def validated(kind: type[_Kind], table: Mapping[str, Any], place: str = "") -> _Kind:
    """`table` as a `kind`. `place` is the path of keys that leads to it."""
    try:
        return kind.model_validate(table)
    except ValidationError as invalid:
        # A misspelt key is also a missing one, and the misspelling is the cause.
        error = min(invalid.errors(), key=lambda error: error["type"] != "extra_forbidden")
    steps = "".join(f"[{step + 1}]" if isinstance(step, int) else f".{step}" for step in error["loc"])
    key = (place + steps).lstrip(".")
    if error["type"] == "extra_forbidden":
        raise PitchlineError(f"{key}: unknown key. {suggest(str(error['loc'][-1]), _keys(kind, error['loc'][:-1]))}")
    if error["type"] == "missing":
        raise PitchlineError(f"{key}: this key is missing. Add it.")
    wanted = error.get("ctx", {}).get("expected") or _WANTED.get(error["type"], "another value")
    if key in ("operation", "drive.pulley", "tool", "passes"):
        wanted = f"each one under [[{key}]], with double brackets"
    raise PitchlineError(f"{key}: {str(error['input'])[:60]!r} does not fit here. Give {wanted}.")


def selector(table: Mapping[str, Any], key: str, place: str) -> str:
    """The value of the key that says which kind of table this is."""
    if not isinstance(value := table.get(key), str):
        misspelt = difflib.get_close_matches(key, table.keys() - {key}, n=1)
        if misspelt:
            raise PitchlineError(f"{place}.{misspelt[0]}: unknown key. Did you mean {key!r}?".lstrip("."))
        raise PitchlineError(
            f"{place}.{key}: this key is missing or not text. Add it, with its value in quotes.".lstrip(".")
        )
    return value


def table_in(annotation: Any) -> Any:
    if hasattr(annotation, "model_fields"):
        return annotation
    return next(filter(None, map(table_in, get_args(annotation))), None)


def _keys(kind: Any, path: tuple[int | str, ...]) -> list[str]:
    for step in path:
        if isinstance(step, str):
            annotation = kind.model_fields[step].annotation
            kind = table_in(annotation)
    return list(kind.model_fields)
