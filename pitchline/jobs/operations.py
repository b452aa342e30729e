"""A job's `[[operation]]` tables."""

from collections.abc import Iterable
from typing import Any, TypeGuard

from cam.files.lengths import to_mm
from cam.files.toml_tables import selector, validated
from cam.operations.beam import Beam
from cam.operations.mill import Mill
from cam.operations.wire import Wire
from cam.setup.machine_file import find_machine, is_file
from pitchline.jobs import schema
from pitchline.jobs.curves import JobFiles
from pitchline.output.atomic import require_file_name
from profiles.base.errors import PitchlineError, within

Operation = Mill | Wire | Beam

_TELLING_KEYS = {"tools": "mill", "wire": "wire", "kerf": "beam"}
_LENGTHS = "tools", "stock_size", "feed", "plunge_feed", "step_down"


def read_operations(tables: list[dict[str, Any]], files: JobFiles, material: str | None) -> dict[str, Operation]:
    """A mill cuts the body's `material` unless it names its own."""
    operations: dict[str, Operation] = {}
    for number, table in enumerate(tables, start=1):
        place = f"operation[{number}]"
        named = selector(table, "machine", place)
        machine = files.path(named) if is_file(named) else named
        with within(f"{place}.machine"):
            process = find_machine(machine).process
            if (meant := [kind for key, kind in _TELLING_KEYS.items() if key in table]) and process not in meant:
                find_machine(machine, meant[0])  # refuses it, and lists those that fit the other keys
        values = validated(schema.OPERATIONS[process], table, place).model_dump(exclude_none=True)
        values["machine"] = machine
        name = values.pop("name")
        with within(place):
            require_file_name(name)
            if name.casefold() in map(str.casefold, operations):
                raise PitchlineError(f"an earlier operation is named {name!r} too. Give each its own name.")
            if process == "mill":
                operations[name] = _mill(values, files, material)
            else:
                operations[name] = Wire(**_in_mm(values, ["stock_size"])) if process == "wire" else Beam(**values)
    return operations


def shares_a_sheet(operation: Operation) -> TypeGuard[Beam]:
    return isinstance(operation, Beam) and operation.spacing is not None


def _in_mm(values: dict[str, Any], keys: Iterable[str]) -> dict[str, Any]:
    """For keys that hold a length or a list of them."""
    for key in values.keys() & set(keys):
        values[key] = [*map(to_mm, values[key])] if isinstance(values[key], list) else to_mm(values[key])
    return values


def _mill(values: dict[str, Any], files: JobFiles, material: str | None) -> Mill:
    values = _in_mm(values, _LENGTHS)
    if "tool_file" in values:
        values["tool_file"] = files.path(values["tool_file"])
    if not (material := values.pop("material", material)):
        raise PitchlineError("material: this key is missing. Add it; see `pitchline list materials`.")
    return Mill(material=material, **values)
