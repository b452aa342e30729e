"""The table of processes. Job files, the command line, the workbench and the reports know a process only from here."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

from cam.operations.beam import Beam, beam_feasibility
from cam.operations.cut_verifier import BeamVerifier, WireVerifier
from cam.operations.mill import Mill, mill_feasibility
from cam.operations.mill_verifier import MillVerifier
from cam.operations.operation import Feasibility, Operation
from cam.operations.verifier import Verifier
from cam.operations.wire import Wire, wire_feasibility
from profiles.base.options import OptionSpec, options_of


@dataclass(frozen=True, kw_only=True)
class Process:
    """One way of cutting metal.

    - `name` is the `process` of its machines, and `title` is for headings.
    - `operation` is the class that declares its options and makes its programs.
    - `tool_option` is the required option that no other process has, and so tells which process is meant.
    - `request` is how a refusal asks for that option on the command line.
    - `verifier` proves other people's programs. Processes may share one, and then the machine tells them apart.
    - `feasibility` says whether it can cut an inside radius: it takes that circle's diameter and the depth, in mm.
    - `button` is the workbench's label for adding an operation, and `example` the keys that this starts with.
    """

    name: str
    title: str
    operation: type[Operation]
    tool_option: str
    request: str
    verifier: type[Verifier]
    feasibility: Callable[[float, float], list[Feasibility]]
    button: str
    example: Mapping[str, object]

    @property
    def options(self) -> tuple[OptionSpec, ...]:
        """The options that its operations take."""
        return options_of(self.operation)


_TABLE = (
    Process(
        name="mill",
        title="Milling",
        operation=Mill,
        tool_option="tools",
        request="--tools for a mill, as in 6,2 or auto",
        verifier=MillVerifier,
        feasibility=mill_feasibility,
        button="Mill",
        example={"name": "mill", "machine": "linuxcnc", "material": "aluminium", "tools": "auto"},
    ),
    Process(
        name="wire",
        title="Wire EDM",
        operation=Wire,
        tool_option="wire",
        request="--wire and --gap for wire EDM",
        verifier=WireVerifier,
        feasibility=wire_feasibility,
        button="Wire EDM",
        example={"name": "wire", "machine": "iso-wire", "wire": 0.25, "gap": 0.02},
    ),
    Process(
        name="beam",
        title="Laser or waterjet",
        operation=Beam,
        tool_option="kerf",
        request="--kerf for a laser or waterjet",
        verifier=BeamVerifier,
        feasibility=beam_feasibility,
        button="Laser",
        example={"name": "laser", "machine": "grbl-laser", "kerf": 0.2},
    ),
)

PROCESSES = {process.name: process for process in _TABLE}


def processes_named_by(given: Mapping[str, object]) -> list[Process]:
    """The processes whose tool option is among the `given` keys or flags."""
    return [process for process in PROCESSES.values() if process.tool_option in given]
