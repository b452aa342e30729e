"""The workbench's forms: a field for each key of the schema, filled in from a job's text."""

import tomllib
from collections.abc import Iterator
from functools import cache
from typing import Any

from cam.files.toml_tables import Table
from cam.operations.table import PROCESSES, Process, processes_named_by
from pitchline.jobs import schema
from pitchline.parts.catalogues import catalogue
from pitchline.tables.curves import CURVES
from pitchline.tables.keys import Key, keys_of
from pitchline.tables.operations import OPERATIONS
from pitchline.workbench.editing import shown

Json = dict[str, Any]
KeyPath = list[str | int]  # the keys, and numbers in lists, that lead to a value

# The keys that a curve starts with when its shape is picked.
_CURVE_EXAMPLES: dict[str, Json] = {
    "eccentric": {"offset": 3},
    "ellipse": {"aspect": 0.85},
    "limacon": {"b": 4, "l": 40},
    "polar": {"r": "30 + 1.5*cos(3*theta)"},
    "rounded-polygon": {"sides": 3, "corner": 0.7},
    "dxf": {"file": "curve.dxf"},
    "points": {
        "points": [[33, 0], [22.5, 19.5], [0, 27], [-22.5, 19.5], [-33, 0], [-22.5, -19.5], [0, -27], [22.5, -19.5]]
    },
}
_SHAPE_KEY = Key(
    name="curve",
    meaning="The pitch curve's shape.",
    kind="shape",
    required=False,
    default="none",
    unit="",
    is_length=False,
    choices=list(CURVES),
    catalogue="",
    table=None,
)
_ALWAYS_SHOWN = {"width", "bore", "keyway", "teeth", "centre", "gap", "feed"}  # the others fold away while empty
_NOT_IN_DESIGN = "format", "operation"


def job_form(text: str) -> Json:
    """The forms for a job's text: the sections of its `design`, and one for each of its `operations`.

    Text that is no TOML has no sections. `processes` has a button's label and a new operation for each process.
    """
    processes = [{"label": process.button, "table": dict(process.example)} for process in PROCESSES.values()]
    try:
        job = tomllib.loads(text)
    except (ValueError, RecursionError):
        return {"design": [], "operations": [], "processes": processes}
    inches = job.get("units") == "in"
    operations = _tables(job.get("operation"))
    return {
        "design": list(_sections(schema.JobTable, job, [], inches)),
        "operations": [_operation_section(table, number, inches) for number, table in enumerate(operations)],
        "processes": processes,
    }


def _tables(value: Any) -> list[Json]:
    """The tables of a list of tables. The text is not valid yet, so the value may be anything."""
    if not isinstance(value, list):
        return []
    return [table for table in value if isinstance(table, dict)]


def _operation_section(table: Json, number: int, inches: bool) -> Json:
    process = _process(table)
    (section,) = _sections(OPERATIONS[process.name], table, ["operation", number], inches)
    for field in section["fields"]:
        if field["path"][-1] == "machine":
            field["suggestions"] = _machine_names(process)
    return section | {"title": process.title, "name": shown(table.get("name"))}


def _process(table: Json) -> Process:
    """The process that an operation's keys are meant for; or else its machine's; or else the first of all."""
    by_keys = processes_named_by(table)
    by_machine = [process for process in PROCESSES.values() if table.get("machine") in _machine_names(process)]
    by_both = [process for process in by_keys if process in by_machine]
    candidates = by_both or by_keys or by_machine or list(PROCESSES.values())
    return candidates[0]


def _machine_names(process: Process) -> list[str]:
    return [entry["name"] for entry in catalogue("machines") if entry["process"] == process.name]


def _sections(kind: type[Table], table: Json, path: KeyPath, inches: bool) -> Iterator[Json]:
    """The section for the `table` at that `path`, and then those for the tables in it."""
    fields: list[Json] = []
    below: list[Json] = []
    for key in keys_of(kind):
        if key.name in _NOT_IN_DESIGN:
            continue
        value = table.get(key.name)
        place = [*path, key.name]
        if key.name == "curve":
            fields += _curve_fields(value if isinstance(value, dict) else {}, place, inches)
        elif not key.table:
            fields.append(_field(key, value, place, inches))
        elif key.kind == "list":
            for number, row in enumerate(_tables(value)):
                below += _sections(key.table, row, [*place, number], inches)
        elif isinstance(value, dict):
            below += _sections(key.table, value, place, inches)
        elif path or key.name == "body":  # a button adds the table, unless it would be another kind of job
            fields.append(_field(key._replace(kind="table"), None, place, inches))
    is_row = bool(path) and isinstance(path[-1], int)
    title = f"Pulley {shown(table.get('name'))}" if is_row else _title(path)
    yield {"title": title, "path": path, "fields": fields, "nested": len(path) > 1 and not is_row}
    yield from below


def _title(path: KeyPath) -> str:
    name = str(path[-1]) if path else "job"
    return name.replace("_", " ").capitalize()


def _curve_fields(table: Json, path: KeyPath, inches: bool) -> list[Json]:
    """The field that picks a curve's shape, and then those of that shape."""
    shape = shown(table.get("shape"))
    starts = {name: {"shape": name} | _CURVE_EXAMPLES.get(name, {}) for name in CURVES}
    fields = [_field(_SHAPE_KEY, shape or None, path, inches) | {"starts": starts}]
    if shape in CURVES:
        fields += [_field(key, table.get(key.name), [*path, key.name], inches) for key in keys_of(CURVES[shape])]
    return fields


def _field(key: Key, value: Any, path: KeyPath, inches: bool) -> Json:
    choices = key.choices
    if key.kind == "flag" and not choices:
        choices = ["true", "false"]
    return {
        "path": path,
        "label": key.name.replace("_", " "),
        "kind": key.kind,
        "value": " ".join(shown(value).split()),
        "help": key.meaning,
        "default": key.default,
        "unit": key.unit.replace("mm", "in") if inches and key.is_length else key.unit,
        "choices": choices,
        "suggestions": _catalogue_names(key.catalogue) if key.catalogue else [],
        "main": key.required or value is not None or key.name in _ALWAYS_SHOWN,
    }


@cache
def _catalogue_names(kind: str) -> list[str]:
    return [entry["name"] for entry in catalogue(kind)]
