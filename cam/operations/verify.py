"""Other people's programs: finding out what one really cuts."""

from collections.abc import Sequence
from dataclasses import replace

from cam.operations.cut import CUTS
from cam.operations.mill_holding import STOCK_MARGIN
from cam.operations.operation import require_nothing_to_engrave
from cam.operations.program import Program, in_turn
from cam.operations.reading import Source, caution_checks
from cam.operations.table import PROCESSES, Process
from cam.operations.verifier import VerifyOptions
from cam.setup.machine_file import find_machine
from cam.setup.nesting import moved_as_stated
from cam.setup.stock import KINDS, Stock
from cam.setup.workpiece import Workpiece, middle
from machines.machine import Machine
from machines.moves import Block
from machines.remarks import Caution
from profiles.base.errors import PitchlineError, about_option, require_choice
from profiles.geometry.plane import checked_points


class Verification:
    """One run of `verify`: `read` each program's text in turn, and then `prove` them together.

    The options say which process the programs are for. `notes` holds what the reader assumed.
    """

    def __init__(self, options: VerifyOptions) -> None:
        require_choice("cut", options.cut, CUTS)
        self._options = options
        self._process = _meant_process(options, _named_machine(options))
        _require_no_strays(options, self._process)
        self._verifier = self._process.verifier(options)
        self._start = _start_point(options.start)
        self._named_machine = _named_machine(options, self._process.name)
        self._last_machine: Machine | None = None  # that the last program was read for
        self._readings: list[list[Block]] = []
        self._cautions: list[Caution] = []
        self.notes: list[str] = []

    def _stock_for(self, work: Workpiece) -> Stock | None:
        """The stock that the options describe round that workpiece; None if they describe none."""
        kind, size = self._options.stock, self._options.stock_size
        if kind is None and size is None:
            return None
        require_choice("stock", kind, KINDS)
        bore = work.bore(anywhere=False)
        with about_option("stock_size"):
            return Stock.around(work.outside, str(kind), size, middle(bore) if bore else None, STOCK_MARGIN)

    def read(self, source: Source) -> None:
        """Add the moves of the next program."""
        reading, machine = source.read(self._named_machine, self._process.name, self._start)
        if machine.process != self._process.name:
            flag = _tool_flag(PROCESSES[machine.process])
            raise PitchlineError(f"it is a {machine.process} program. Give {flag} to match.")
        if (machine.dialect == "3b") != (self._options.start is not None):
            problem = "3B code, and no other, needs the place that it counts from, as --start X,Y."
            raise PitchlineError(problem, option="start")
        self._last_machine = machine
        self._readings.append(reading.blocks)
        self._cautions += reading.cautions
        self.notes += reading.notes

    def prove(self, work: Workpiece) -> Program:
        """Judge all that has been read against the `work`. Unless the options give the stock, one is assumed."""
        assert self._last_machine, "read a program first"
        if self._last_machine.process == "wire":
            require_nothing_to_engrave(work, "a wire")
        blocks = in_turn(self._readings)
        work = moved_as_stated(work, blocks)
        proven = self._verifier.prove(blocks, work, self._last_machine, self._stock_for(work))
        return replace(proven, checks=(*proven.checks, *caution_checks(self._cautions)))


def _meant_process(options: VerifyOptions, machine: Machine | None) -> Process:
    """The process whose tool the options describe. Where several take that tool, the `machine` picks among them.

    With no tool at all it is milling, as our own milling programs name theirs.
    """
    processes = list(PROCESSES.values())
    given = {name for process in processes for name in process.verifier.tool_options if _is_given(options, name)}
    if not given and (machine is None or machine.process == "mill"):
        return PROCESSES["mill"]
    if len(given) != 1:
        first, *others = dict.fromkeys(process.verifier.request for process in processes)
        raise PitchlineError(f"give {first}, or else {' or '.join(others)}.")
    candidates = [process for process in processes if given <= set(process.verifier.tool_options)]
    if machine and PROCESSES[machine.process] in candidates:
        return PROCESSES[machine.process]
    return candidates[0]


def _require_no_strays(options: VerifyOptions, meant: Process) -> None:
    """Refuse an option that only other processes take."""
    for process in PROCESSES.values():
        for name in process.verifier.other_options:
            if _is_given(options, name) and name not in meant.verifier.other_options:
                owners = [one for one in PROCESSES.values() if name in one.verifier.other_options]
                flags = " or ".join(dict.fromkeys(map(_tool_flag, owners)))
                raise PitchlineError(f"{_flag(name)} goes with {flags}. Add that, or remove it.", option=name)


def _named_machine(options: VerifyOptions, process: str | None = None) -> Machine | None:
    """The machine that the options name, if they do. With a `process`, it must be one for that."""
    if not options.machine:
        return None
    with about_option("machine"):
        return find_machine(options.machine, process)


def _is_given(options: VerifyOptions, name: str) -> bool:
    value, default = getattr(options, name), getattr(VerifyOptions, name)
    return value is not None if default is None else value != default


def _tool_flag(process: Process) -> str:
    return _flag(process.verifier.tool_options[0])


def _flag(name: str) -> str:
    return "--" + name.replace("_", "-")


def _start_point(start: Sequence[float] | None) -> complex:
    if start is None:
        return 0j
    with about_option("start"):
        return complex(checked_points([start], 1)[0])
