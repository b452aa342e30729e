"""Declaring the keys of a job file, and listing them in plain words for forms and for the manual.

A table is written by hand with `key`, or made by `table_for` from the options that a class declares.
"""

from collections.abc import Iterable, Iterator
from typing import Annotated, Any, Literal, NamedTuple, TypeVar, get_args, get_origin

from pydantic import BeforeValidator, Field, create_model
from pydantic.fields import FieldInfo

from cam.files.lengths import to_mm
from cam.files.toml_tables import Length, Table, table_in
from profiles.base.options import OptionSpec, ValueKind

_Base = TypeVar("_Base", bound=Table)

_CATALOGUE_SIGN = "@"


class Key(NamedTuple):
    """One key of a table, as a form or the manual shows it.

    `kind` is "text", "flag", "list" or "value". `default` is in words. A key that `is_length` is in the job's units.
    `catalogue` names the list that its value comes from, and `table` is the class of a key that holds further keys.
    """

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


def key(meaning: str, default: Any = ..., *, usual: str = "", unit: str = "", choices: str = "") -> Any:
    """Declare a key of a table. Without a `default` it is required.

    `usual` says in words what None comes to. `choices` have commas between, or name a catalogue after an @.
    """
    return Field(default, description=meaning, json_schema_extra={"usual": usual, "unit": unit, "choices": choices})


def table_for(name: str, base: type[_Base], options: Iterable[OptionSpec]) -> type[_Base]:
    """A table class called `name`, with the keys of `base` and then a key for each further option.

    Lengths come out in mm. A key that is left out is None, so that the option's own default holds.
    """
    keys: dict[str, Any] = {spec.name: _key_for(spec) for spec in options if spec.name not in base.model_fields}
    return create_model(name, __base__=base, __module__=base.__module__, **keys)


def keys_of(table: type[Table]) -> Iterator[Key]:
    """The keys of a table, in their order."""
    for name, field in table.model_fields.items():
        yield _described(name, field)


def _key_for(spec: OptionSpec) -> tuple[Any, Any]:
    """The type and the declaration of an option's key."""
    if spec.catalogue:
        choices = _CATALOGUE_SIGN + spec.catalogue
    elif spec.kind in (ValueKind.TEXT, ValueKind.SWITCH):
        choices = ",".join(spec.choices)
    else:
        choices = ""  # a form must not offer only the words that may stand in place of numbers
    if spec.is_required:
        return _key_type(spec), key(spec.description, unit=spec.unit, choices=choices)
    declaration = key(spec.description, None, usual=spec.shown_default, unit=spec.unit, choices=choices)
    return _key_type(spec) | None, declaration


def _key_type(spec: OptionSpec) -> Any:
    number: Any = Length if spec.is_length else float
    plain_types = {
        ValueKind.SWITCH: bool,
        ValueKind.COUNT: int,
        ValueKind.NUMBER: number,
        ValueKind.NUMBERS: list[number],
        ValueKind.POINTS: list[list[number]],
    }
    if spec.kind in (ValueKind.TEXT, ValueKind.FILE):
        return str
    if spec.kind in plain_types and not spec.choices:
        return plain_types[spec.kind]
    # It takes values of several types. The option's own refusal says more than the schema's would.
    anything: Any = list[Any] | Any if spec.kind is ValueKind.NUMBERS else Any
    return Annotated[anything, BeforeValidator(_each_in_mm)] if spec.is_length else anything


def _each_in_mm(value: Any) -> Any:
    return [to_mm(item) for item in value] if isinstance(value, list) else to_mm(value)


def _described(name: str, field: FieldInfo) -> Key:
    declared: Any = field.json_schema_extra
    parts = [*_type_parts(field.annotation), *field.metadata]
    literals = [value for part in parts if get_origin(part) is Literal for value in get_args(part)]
    is_converted = any(isinstance(part, BeforeValidator) for part in parts)
    unit = declared["unit"]
    if is_converted and not unit:
        unit = "mm"

    choices = literals
    catalogue = ""
    if declared["choices"].startswith(_CATALOGUE_SIGN):
        catalogue = declared["choices"].removeprefix(_CATALOGUE_SIGN)
    elif declared["choices"] and not literals:
        choices = declared["choices"].split(",")

    return Key(
        name=name,
        meaning=field.description or "",
        kind="text" if literals or field.annotation in (str, str | None) else _value_kind(parts),
        required=field.is_required(),
        default=declared["usual"] or _shown_default(field),
        unit=unit,
        is_length=is_converted or (unit.startswith("mm") and name != "module"),  # a module is in mm in every job
        choices=choices,
        catalogue=catalogue,
        table=table_in(field.annotation),
    )


def _value_kind(parts: list[Any]) -> str:
    if any(get_origin(part) is list for part in parts):
        return "list"
    return "flag" if bool in parts else "value"


def _shown_default(field: FieldInfo) -> str:
    if field.is_required() or field.default in (None, [], {}):
        return ""
    if isinstance(field.default, float):
        return f"{field.default:g}"
    return str(field.default).lower()


def _type_parts(annotation: Any) -> Iterator[Any]:
    """The annotation, and all that it is made of."""
    yield annotation
    for inner in get_args(annotation):
        yield from _type_parts(inner)
