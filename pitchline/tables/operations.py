"""A job's `[[operation]]` tables. Their keys are the options that each process declares."""

from dataclasses import replace
from pathlib import Path
from typing import Any

from cam.files.toml_tables import Table, selector, validated
from cam.operations.operation import Operation
from cam.operations.table import PROCESSES, Process, processes_named_by
from cam.setup.machine_file import find_machine, is_file
from pitchline.output.atomic import require_file_name
from pitchline.tables.files import JobFiles
from pitchline.tables.keys import key, table_for
from profiles.base.errors import PitchlineError, about_option, within
from profiles.base.options import OptionSpec, ValueKind

__all__ = ["OPERATIONS", "Operation", "OperationTable", "read_operations"]

_MATERIAL = "material"  # the option that a job fills in from its body


class OperationTable(Table):
    """The keys that every operation in a job must have."""

    name: str = key("The operation's name, which goes into the names of its files.")
    machine: str = key(
        "The machine to write for: one of the library, or your own machine file. It picks the process.",
        choices="@machines",
    )


def _table(process: Process) -> type[OperationTable]:
    options = [replace(spec, usual="the body's") if spec.name == _MATERIAL else spec for spec in process.options]
    return table_for(f"{process.operation.__name__}Table", OperationTable, options)


# The table of each process, by that one's name.
OPERATIONS = {name: _table(process) for name, process in PROCESSES.items()}


def read_operations(tables: list[dict[str, Any]], files: JobFiles, material: str | None) -> dict[str, Operation]:
    """A job's operations by their names. One that needs a material takes the body's `material`, unless it has one."""
    operations: dict[str, Operation] = {}
    for number, table in enumerate(tables, start=1):
        place = f"operation[{number}]"
        machine_name = selector(table, "machine", place)
        machine = files.path(machine_name) if is_file(machine_name) else machine_name
        with within(f"{place}.machine"), about_option("machine"):
            process = _process_for(machine, table)
        values = validated(OPERATIONS[process.name], table, place).model_dump(exclude_none=True)
        name = values.pop("name")
        del values["machine"]
        with within(place):
            _require_new_name(name, list(operations))
            arguments = _arguments(process.options, values, files, material)
            arguments["machine"] = machine
            operations[name] = process.operation(**arguments)
    return operations


def _process_for(machine: str | Path, table: dict[str, Any]) -> Process:
    """The machine's process. If the table's other keys are those of another, the machine is what is wrong."""
    process = PROCESSES[find_machine(machine).process]
    meant = processes_named_by(table)
    if meant and process not in meant:
        find_machine(machine, meant[0].name)  # refuses it, and lists those that fit the other keys
    return process


def _require_new_name(name: str, earlier: list[str]) -> None:
    with about_option("name"):
        require_file_name(name)
        if name.casefold() in map(str.casefold, earlier):
            raise PitchlineError(f"an earlier operation is named {name!r} too. Give each its own name.")


def _arguments(
    options: tuple[OptionSpec, ...], values: dict[str, Any], files: JobFiles, material: str | None
) -> dict[str, Any]:
    """The keys' `values` with what only the job knows: where its files are, and its body's material."""
    arguments = dict(values)
    for spec in options:
        if spec.kind is ValueKind.FILE and spec.name in values:
            arguments[spec.name] = files.path(values[spec.name])
        if spec.name == _MATERIAL:
            arguments[_MATERIAL] = values.get(_MATERIAL, material)
            if not arguments[_MATERIAL]:
                problem = "material: this key is missing. Add it; see `pitchline list materials`."
                raise PitchlineError(problem, option=_MATERIAL)
    return arguments
