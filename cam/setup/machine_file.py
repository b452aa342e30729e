"""A user's own machine file."""

import re
from dataclasses import replace
from pathlib import Path
from typing import Any, Literal

from cam.files.lengths import in_units
from cam.files.toml_tables import Length, Table, read_versioned, selector, validated
from machines.dialects.read import read_program
from machines.dialects.write import Untranslatable, post
from machines.machine import Machine, Passes, machines
from machines.moves import (
    Compensation,
    Dwell,
    Home,
    Line,
    Move,
    Power,
    ProgramError,
    Rapid,
    Register,
    SetPosition,
    Spindle,
    Taper,
    Thread,
    ToolChange,
)
from profiles.base.errors import PitchlineError, require_count, require_range, within
from profiles.base.lookup import look_up


class _MachineFile(Table):
    format: int
    extends: str
    name: str | None = None
    title: str | None = None
    suffix: str | None = None
    travel: list[Length] | None = None


class _CodeFile(_MachineFile):
    units: Literal["mm", "in"] | None = None
    decimals: int | None = None
    inch_decimals: int | None = None
    program_number: int | None = None
    start: str | None = None
    end: str | None = None
    compensation: bool | None = None
    max_feed: float | None = None
    own_codes: list[str] | None = None


class _MillFile(_CodeFile):
    tool_change: str | None = None
    retract: str | None = None
    park: str | None = None
    helices: bool | None = None
    mist: bool | None = None
    spin_up: float | None = None
    max_rpm: float | None = None


class _CuttingFile(_CodeFile):
    numbers: Literal["point", "whole"] | None = None
    centres: Literal["relative", "absolute"] | None = None
    line_end: Literal["", ";"] | None = None
    power_on: str | None = None
    power_off: str | None = None
    register_word: str | None = None
    register_alone: bool | None = None


class _BeamFile(_CuttingFile):
    pierce: str | None = None
    full_power: float | None = None
    dark_rapids: bool | None = None


class _PassesTable(Table):
    wire: Length
    offsets: list[Length]
    codes: list[str] | None = None
    feeds: list[float] | None = None


class _WireFile(_CuttingFile):
    thread: str | None = None
    cut_wire: str | None = None
    rough_flush: str | None = None
    skim_flush: str | None = None
    register_table: str | None = None
    taper_left: str | None = None
    taper_right: str | None = None
    taper_off: str | None = None
    passes: list[_PassesTable] | None = None


class _OffsetsTable(Table):
    wire: Length
    offsets: list[Length]


class _ThreeBFile(_MachineFile):
    numbers: Literal["whole", "padded"] | None = None
    passes: list[_OffsetsTable] | None = None


FILES: dict[str, type[_MachineFile]] = {"mill": _MillFile, "wire": _WireFile, "beam": _BeamFile, "3b": _ThreeBFile}
_WORDS = "name", "title", "suffix", "units", "numbers", "centres"
_CODE = re.compile(r"[a-z]+(?![^{]*\})")
_MOVING = re.compile(r"[GMXYZUVIJ(%;\n]", re.IGNORECASE)


def is_file(name: object) -> bool:
    return str(name).lower().endswith(".toml")


def find_machine(name: str | Path, process: str | None = None) -> Machine:
    """One of the library, or a user's file."""
    machine = _read_machine(Path(name)) if is_file(name) else look_up("machine", str(name), machines())
    if process not in (None, machine.process):
        others = ", ".join(other.name for other in machines() if other.process == process)
        raise PitchlineError(f"{machine.name} is no {process} machine. Choose from: {others}.")
    return machine


def _read_machine(path: Path) -> Machine:
    with within(path), in_units("mm"):
        document = read_versioned(path)
        extends = selector(document, "extends", "")
        with within("extends"):
            base = look_up("machine", extends, machines())
        table = validated(_MachineFile if base.is_drawing else FILES.get(base.dialect, FILES[base.process]), document)
        own = table.model_dump(exclude={"format", "extends"}, exclude_none=True)
        for key, value in own.items():
            if isinstance(value, str):  # controls want their codes in capitals
                own[key] = value.strip() if key in _WORDS else _CODE.sub(lambda code: code[0].upper(), value.strip())
        own["passes"] = [_passes(number, entry) for number, entry in enumerate(own.get("passes", ()), start=1)]
        own.setdefault("name", path.stem)
        known = tuple(key for key in ("max_rpm", "max_feed", "travel") if key in own)
        confidence = f"your file, on {base.name}: {base.confidence}"
        machine = replace(base, **own, aliases=(), known_limits=known, confidence=confidence)
        _require_usable(machine)
    return machine


def _passes(number: int, entry: dict[str, Any]) -> Passes:
    passes = Passes(**entry)
    with within(f"passes[{number}]"):
        if any(len(values) not in (0, len(passes.offsets)) for values in (passes.codes, passes.feeds)):
            raise PitchlineError("it needs as many codes and feeds as offsets. Give one for each pass.")
        for code in passes.codes:
            if _MOVING.search(code) or not (code.isascii() and code.strip()):
                raise PitchlineError(f"the code {code!r} could move or switch something. Give the setting alone.")
        for feed in passes.feeds:
            require_range("a feed", feed, 0.01, 1000)
    return passes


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
    require_range("full_power", machine.full_power, 1, 100_000)
    if machine.process == "beam" and not (machine.is_drawing or (machine.power_on and machine.power_off)):
        raise PitchlineError("a beam must be switched. Give `power_on` and `power_off`.")
    if machine.process == "wire" and machine.dialect != "3b" and not (machine.thread and machine.cut_wire):
        raise PitchlineError('a wire must be threaded and cut. Give `thread` and `cut_wire`, as in "(THREAD)\\nM00".')
    if machine.is_drawing:
        return
    cutting: list[Move] = [SetPosition(0, 0), Thread(True)] if machine.process == "wire" else [Rapid(0, 0)]
    cutting += [Power(1, True), Power(1), Register(1, 0.1), Line(1, 1, feed=100), Power(0)]
    cutting = [move for move in cutting if machine.register_table or not isinstance(move, Register)]
    cutting += [Taper("left", 1), Taper("right", 1), Taper("off")] * bool(machine.taper_left)
    cutting += [Compensation("left", 1, 0.1), Line(2, 2, feed=100), *[Thread(False)] * bool(machine.thread)]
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
        for posted in post(cut if machine.process == "mill" else cutting, machine):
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
            f"a block holds the unknown field {error}. docs/machines.md lists those of each key."
        ) from None
