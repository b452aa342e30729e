"""What the operations of every process have in common."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from cam.operations.program import Program
from cam.setup.machine_file import find_machine, in_output_units
from cam.setup.workpiece import Workpiece
from machines.machine import Machine
from profiles.base.errors import PitchlineError, about_option
from profiles.base.options import ValueKind, option, options_of
from profiles.base.units import MM_PER_UNIT
from profiles.parts.part import PartGeometry

Parts = PartGeometry | Workpiece | Sequence[PartGeometry | Workpiece]


class Operation(ABC):
    """One way to cut parts on one machine. Each process has a subclass, whose fields are its options."""

    @property
    @abstractmethod
    def control(self) -> Machine:
        """The machine that the program is written for, as this operation's options set it up."""

    @abstractmethod
    def program(self, part: Parts, name: str | None = None) -> Program:
        """Plan the cut, write it for the machine, read that text back and prove it.

        Several parts of one thickness, with a `spacing`, share a sheet of that `name`.
        """

    @property
    def shares_a_sheet(self) -> bool:
        """Whether all parts of one thickness are cut from one sheet, as they are with a `spacing`."""
        return getattr(self, "spacing", None) is not None


class Feasibility(NamedTuple):
    """Whether a `process` can make an inside radius, and in words the `limit` that this sets on its tool."""

    process: str
    possible: bool
    limit: str


def machine_option(default: str) -> Any:
    """Declare the option `machine`, which every process has."""
    meaning = "The machine to write for: one of the library, or your own machine file."
    return option(meaning, default=default, catalogue="machines")


def output_units_option() -> Any:
    """Declare the option `output_units`, which every process has."""
    return option("The units that the program is written in.", default=None, choices=MM_PER_UNIT, usual="the machine's")


def machine_for(process: str, name: str | Path, output_units: str | None) -> Machine:
    """The machine of that `name`, set to the `output_units` if there are any. It must be one for the `process`."""
    with about_option("machine"):
        machine = find_machine(name, process)
    return in_output_units(machine, output_units)


def require_compensation(machine: Machine) -> None:
    """Refuse a machine that cannot offset a path by itself."""
    if not machine.compensation:
        problem = f'{machine.name} has no radius compensation. Use compensation = "computed".'
        raise PitchlineError(problem, option="compensation")


def as_workpiece(part: PartGeometry | Workpiece) -> Workpiece:
    """One of our parts as a workpiece. A workpiece stays as it is."""
    return Workpiece.of(part) if isinstance(part, PartGeometry) else part


def require_nothing_to_engrave(work: Workpiece, process: str) -> None:
    """Refuse a workpiece that has lines to engrave, for a `process` that cannot."""
    if work.engravings:
        problem = f"{process} cannot engrave. Leave --open-lines and --mark-layer out, and pick the --layer to cut."
        raise PitchlineError(problem, option="open_lines")


def as_list(numbers: float | Sequence[float] | None) -> list[float] | None:
    """An option that holds one number or several, as a list; None if it is not given."""
    return None if numbers is None else np.atleast_1d(numbers).tolist()


def input_files(operation: Operation) -> list[Path]:
    """The paths that an operation's options may name, which no output must overwrite."""
    cls: type = type(operation)
    names = [getattr(operation, spec.name) for spec in options_of(cls) if spec.kind is ValueKind.FILE]
    return [Path(name) for name in names if name]
