"""The fields that a job's text gives, from the schema."""

import tomllib
from collections.abc import Iterator
from functools import cache
from typing import Any

from cam.files.toml_tables import Table
from pitchline.jobs import schema
from pitchline.parts.catalogues import catalogue
from pitchline.tables.curves import CURVES
from pitchline.tables.keys import Key, keys_of
from pitchline.tables.operations import OPERATIONS
from pitchline.workbench.editing import shown

Json = dict[str, Any]

_STARTS: dict[str, Json] = {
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
_TITLES = {"mill": "Milling", "wire": "Wire EDM", "beam": "Laser or waterjet"}
_ALWAYS_SHOWN = {"width", "bore", "keyway", "teeth", "centre", "gap", "feed"}


def job_form(text: str) -> Json:
    """The sections of the design, and one for each operation. Text that is no TOML has none."""
    try:
        job = tomllib.loads(text)
    except (ValueError, RecursionError):
        return {"design": [], "operations": []}
    inches, operations = job.get("units") == "in", []
    for number, table in enumerate(_tables(job.get("operation"))):
        process = _process(table)
        (section,) = _sections(OPERATIONS[process], table, ["operation", number], inches)
        machines = [entry["name"] for entry in catalogue("machines") if entry["process"] == process]
        section["fields"][1]["suggestions"] = machines
        operations.append(section | {"title": _TITLES[process], "name": shown(table.get("name"))})
    return {"design": list(_sections(schema.JobTable, job, [], inches)), "operations": operations}


def _tables(value: Any) -> list[Json]:
    return [table for table in value if isinstance(table, dict)] if isinstance(value, list) else []


def _process(table: Json) -> str:
    named = (e["process"] for e in catalogue("machines") if e["name"] == table.get("machine"))
    return (
        "wire"
        if "wire" in table
        else "beam"
        if "kerf" in table
        else "mill"
        if "tools" in table
        else next(named, "mill")
    )


def _sections(kind: type[Table], table: Json, path: list[Any], inches: bool) -> Iterator[Json]:
    fields, below = [], list[Json]()
    for key in (key for key in keys_of(kind) if key.name not in ("format", "operation")):
        value, place = table.get(key.name), [*path, key.name]
        if key.name == "curve":
            fields += _curve(value if isinstance(value, dict) else {}, place, inches)
        elif key.table and key.kind == "list":
            below += [
                one for k, row in enumerate(_tables(value)) for one in _sections(key.table, row, [*place, k], inches)
            ]
        elif key.table and isinstance(value, dict):
            below += _sections(key.table, value, place, inches)
        elif key.table and (path or key.name == "body"):
            fields.append(_field(key._replace(kind="table"), None, place, inches))
        elif not key.table:
            fields.append(_field(key, value, place, inches))
    numbered = bool(path) and isinstance(path[-1], int)
    title = (
        f"Pulley {shown(table.get('name'))}"
        if numbered
        else str(path[-1] if path else "job").replace("_", " ").capitalize()
    )
    yield {"title": title, "path": path, "fields": fields, "nested": len(path) > 1 and not numbered}
    yield from below


def _curve(table: Json, path: list[Any], inches: bool) -> list[Json]:
    shape = shown(table.get("shape"))
    selector = Key("curve", "The pitch curve's shape.", "shape", False, "none", "", False, list(CURVES), "", None)
    starts = {name: {"shape": name} | _STARTS.get(name, {}) for name in CURVES}
    own = keys_of(CURVES[shape]) if shape in CURVES else ()
    fields = (_field(key, table.get(key.name), [*path, key.name], inches) for key in own)
    return [_field(selector, shape or None, path, inches) | {"starts": starts}, *fields]


def _field(key: Key, value: Any, path: list[Any], inches: bool) -> Json:
    return {
        "path": path,
        "label": key.name.replace("_", " "),
        "kind": key.kind,
        "value": " ".join(shown(value).split()),
        "help": key.meaning,
        "default": key.default,
        "unit": key.unit.replace("mm", "in") if inches and key.is_length else key.unit,
        "choices": key.choices or (["true", "false"] if key.kind == "flag" else []),
        "suggestions": _names(key.catalogue) if key.catalogue else [],
        "main": key.required or value is not None or key.name in _ALWAYS_SHOWN,
    }


@cache
def _names(kind: str) -> list[str]:
    return [entry["name"] for entry in catalogue(kind)]
