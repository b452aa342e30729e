"""A user's own machine file and tool file."""

from dataclasses import replace
from pathlib import Path
from typing import Literal

from cam.formats.lengths import in_units
from cam.formats.toml_tables import Length, Table, read_versioned, validated
from cam.tools import Tool
from machines.machine import Machine, machines
from machines.moves import Dwell, Home, Line, Move, ProgramError, Rapid, Spindle, ToolChange
from machines.posts import Untranslatable, post
from machines.reader import read_program
from profiles.catalogue import look_up
from profiles.errors import PitchlineError, require_count, require_range, within


class _MachineFile(Table):
    format: int
    extends: str
    name: str | None = None
    title: str | None = None
    suffix: str | None = None
    units: Literal["mm", "in"] | None = None
    decimals: int | None = None
    inch_decimals: int | None = None
    program_number: int | None = None
    start: str | None = None
    end: str | None = None
    tool_change: str | None = None
    retract: str | None = None
    park: str | None = None
    compensation: bool | None = None
    helices: bool | None = None
    mist: bool | None = None
    spin_up: float | None = None
    max_rpm: float | None = None
    max_feed: float | None = None
    travel: list[Length] | None = None
    own_codes: list[str] | None = None


class _ToolTable(Table):
    diameter: Length
    number: int | None = None
    kind: Literal["end-mill", "drill"] = "end-mill"
    flutes: int | None = None
    reach: Length | None = None
    rpm: float | None = None
    feed: Length | None = None
    plunge_feed: Length | None = None
    step_down: Length | None = None


class _ToolFile(Table):
    format: int
    units: Literal["mm", "in"] = "mm"
    tool: list[_ToolTable]


def is_file(name: object) -> bool:
    return str(name).lower().endswith(".toml")


def find_machine(name: str | Path, process: str | None = None) -> Machine:
    """One of the library, or a user's file."""
    machine = _read_machine(Path(name)) if is_file(name) else look_up("machine", str(name), machines())
    if process not in (None, machine.process):
        others = ", ".join(other.name for other in machines() if other.process == process)
        raise PitchlineError(f"{machine.name} is no {process} machine. Choose from: {others}.")
    return machine


def read_tools(path: Path) -> list[Tool]:
    with within(path):
        document, tools = read_versioned(path), list[Tool]()
        with in_units("in" if document.get("units") == "in" else "mm"):
            tables = validated(_ToolFile, document).tool
        require_range("the number of tools", len(tables), 1, 999)
        for place, table in enumerate(tables, start=1):
            with within(f"tool[{place}]"):
                tool = Tool(**table.model_copy(update={"number": table.number or place}).model_dump())
                if any(tool.number == other.number for other in tools):
                    raise PitchlineError(f"an earlier tool has the number {tool.number} too. Give each its own.")
            tools.append(tool)
    return tools


def _read_machine(path: Path) -> Machine:
    with within(path), in_units("mm"):
        table = validated(_MachineFile, read_versioned(path))
        with within("extends"):
            base = look_up("machine", table.extends, machines())
        own = table.model_dump(exclude={"format", "extends"}, exclude_none=True)
        own.update({key: value.strip() for key, value in own.items() if isinstance(value, str)})
        own.setdefault("name", path.stem)
        known = tuple(key for key in ("max_rpm", "max_feed", "travel") if key in own)
        confidence = f"your file, on {base.name}: {base.confidence}"
        machine = replace(base, **own, aliases=(), known_limits=known, confidence=confidence)
        _require_usable(machine)
    return machine


def _require_usable(machine: Machine) -> None:
    require_count("decimals", machine.decimals, 3, 6)
    require_count("inch_decimals", machine.inch_decimals, 4, 7)
    require_count("program_number", machine.program_number, 1, 7999)
    require_range("spin_up", machine.spin_up, 0, 120)
    require_range("max_rpm", machine.max_rpm, 100, 200_000)
    require_range("max_feed", machine.max_feed, 10, 100_000)
    if len(machine.travel) != 3 or not all(side > 0 for side in machine.travel):
        raise PitchlineError(f"travel is {list(machine.travel)}. Give three lengths, as [x, y, z].")
    if not (machine.suffix[:1] == "." and machine.suffix[1:].isalnum()):
        raise PitchlineError(f"suffix is {machine.suffix!r}. Give a point and letters, as '.nc'.")
    cut: list[Move] = [
        ToolChange(1),
        Rapid(z=5),
        Spindle(1000),
        Rapid(0, 0),
        Line(1, 1, feed=100),
        Dwell(1),
        Home("Z"),
        Home("XY"),
    ]
    try:
        for posted in post(cut if machine.process == "mill" else [], machine):
            if not posted.text.isascii():
                raise ProgramError("they hold a letter that is not ASCII.")
            read_program(posted.text, machine)
    except Untranslatable:
        pass
    except ProgramError as error:
        raise PitchlineError(
            f"its blocks do not read back: {error} List codes that move nothing, such as a clamp's, in `own_codes`."
        ) from None
    except (LookupError, ValueError, AttributeError, TypeError) as error:
        raise PitchlineError(
            f"a block holds the unknown field {error}. Use {{tool}}, {{units}}, {{name}} or {{number}}."
        ) from None
