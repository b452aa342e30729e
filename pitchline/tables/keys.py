"""Declaring the keys of a job file, and listing them in plain words for forms and for the manual."""

from collections.abc import Iterator
from typing import Any, Literal, NamedTuple, get_args, get_origin

from pydantic import BeforeValidator, Field

from cam.files.toml_tables import Table, table_in


def key(meaning: str, default: Any = ..., *, usual: str = "", unit: str = "", choices: str = "") -> Any:
    """`usual` says in words what None comes to. `choices` have commas between, or name a catalogue after an @."""
    return Field(default, description=meaning, json_schema_extra={"usual": usual, "unit": unit, "choices": choices})


class Key(NamedTuple):
    """`kind` is "text", "flag", "list" or "value". `table` is the class of a key that holds further keys."""

    name: str
    meaning: str
    kind: str
    required: bool
    default: str
    unit: str
    is_length: bool
    choices: list[str]
    catalogue: str
    table: type[Table] | None


def keys_of(table: type[Table]) -> Iterator[Key]:
    for name, field in table.model_fields.items():
        extra: Any = field.json_schema_extra
        parts = [*_parts(field.annotation), *field.metadata]
        literal = [value for part in parts if get_origin(part) is Literal for value in get_args(part)]
        kind = "list" if any(get_origin(part) is list for part in parts) else "flag" if bool in parts else "value"
        is_length = any(isinstance(part, BeforeValidator) for part in parts)
        stated = "" if field.is_required() or field.default in (None, [], {}) else field.default
        listed = extra["choices"]
        yield Key(
            name,
            field.description or "",
            "text" if literal or field.annotation in (str, str | None) else kind,
            field.is_required(),
            extra["usual"] or (f"{stated:g}" if isinstance(stated, float) else str(stated).lower()),
            extra["unit"] or "mm" * is_length,
            is_length or (extra["unit"].startswith("mm") and name != "module"),
            literal or ([] if listed[:1] in ("", "@") else listed.split(",")),
            listed[1:] if listed[:1] == "@" else "",
            table_in(field.annotation),
        )


def _parts(annotation: Any) -> Iterator[Any]:
    yield annotation
    for inner in get_args(annotation):
        yield from _parts(inner)
