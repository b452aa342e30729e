"""Finding a machine: in the library, or in a user's own machine file. docs/machines.md explains the keys."""

import re
from dataclasses import replace
from pathlib import Path
from typing import Any, Literal

from cam.files.lengths import in_units
from cam.files.toml_tables import Length, Table, read_versioned, selector, validated
from cam.setup.machine_codes import require_honest_codes, with_absolute_restored
from cam.setup.mill_file import completed, machine_positions
from machines.dialects.read import read_program
from machines.dialects.table import dialect_of
from machines.dialects.write import Untranslatable, post
from machines.machine import Machine, Passes, machines
from machines.moves import (
    Compensation,
    Dwell,
    HoleKind,
    Home,
    Line,
    MachineMove,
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
    would_cut,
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
    retracts: bool | None = None
    top: Length | None = None
    length_offsets: bool | None = None
    register_word: str | None = None
    register_shift: int | None = None
    flood_on: str | None = None
    mist_on: str | None = None
    coolant_off: str | None = None
    doglegs: bool | None = None
    cycles: list[Literal[HoleKind, "rigid-tap"]] | None = None
    stop_drops: list[Literal["spindle", "coolant"]] | None = None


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
    flood_on: str | None = None
    coolant_off: str | None = None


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


# The keys that a file takes, by the process of the machine that it extends, or by its dialect's `file_kind`.
FILES: dict[str, type[_MachineFile]] = {"mill": _MillFile, "wire": _WireFile, "beam": _BeamFile, "3b": _ThreeBFile}

_KEYS_THAT_ARE_NO_CODE = "name", "title", "suffix", "units", "numbers", "centres"
_LIMIT_KEYS = "max_rpm", "max_feed", "travel", "top"
_LOWER_CASE_CODE = re.compile(r"[a-z]+(?![^{]*\})")  # but not the name of a field
_MORE_THAN_A_SETTING = re.compile(r"[GMXYZUVIJ(%;\n]", re.IGNORECASE)

# A value beyond these is a typing error.
_COUNTS = {
    "decimals": (3, 6),
    "inch_decimals": (4, 7),
    "register_shift": (0, 999),
    "program_number": (1, 7999),  # from 8000 on they are the machine builder's
}
_RANGES = {
    "top": (-10_000, 10_000),  # mm
    "spin_up": (0, 120),  # s
    "max_rpm": (100, 200_000),
    "max_feed": (10, 100_000),  # mm/min
    "full_power": (1, 100_000),
}
_WIRE_FEEDS = 0.01, 1000  # mm/min


def is_file(name: object) -> bool:
    """Whether a name is the path of a user's TOML file, and not an entry of a catalogue."""
    return str(name).lower().endswith(".toml")


def find_machine(name: str | Path, process: str | None = None) -> Machine:
    """The machine of that name in the library, or in a user's file. With a `process`, it must be one for that."""
    machine = _read_machine(Path(name)) if is_file(name) else look_up("machine", str(name), machines())
    if process not in (None, machine.process):
        others = ", ".join(other.name for other in machines() if other.process == process)
        raise PitchlineError(f"{machine.name} is no {process} machine. Choose from: {others}.", option="machine")
    return machine


def in_output_units(machine: Machine, units: str | None) -> Machine:
    """The machine, set to write its programs in those `units` if any are given."""
    if units in (None, machine.units):
        return machine
    for key in ("start", "end", "tool_change", "retract", "park"):
        if any(machine_positions(getattr(machine, key), "XYZ")):
            problem = (
                f"the `{key}` of {machine.name} holds a position in {machine.units}. Write its programs in those units."
            )
            raise PitchlineError(problem, option="output_units")
    return replace(machine, units=str(units))


def _read_machine(path: Path) -> Machine:
    with within(path), in_units("mm"):
        document = read_versioned(path)
        extends = selector(document, "extends", "")
        with within("extends"):
            base = look_up("machine", extends, machines())
        file_kind = _file_kind(base)
        keys = _machine_keys(validated(file_kind, document))
        keys.setdefault("name", path.stem)
        machine = replace(
            base,
            **keys,
            aliases=(),
            base=base.name,
            known_limits=tuple(key for key in _LIMIT_KEYS if key in keys),
            confidence=f"your file, on {base.name}: {base.confidence}",
        )
        _require_plausible_values(machine)
        if not machine.is_drawing:
            _require_switches(machine, file_kind)
            machine = with_absolute_restored(machine)
            require_honest_codes(machine, base, keys)
            if machine.process == "mill":
                machine = completed(machine, base, keys)
            _require_readable_blocks(machine, keys)
    return machine


def _file_kind(base: Machine) -> type[_MachineFile]:
    if base.is_drawing:
        return _MachineFile
    return FILES[dialect_of(base).file_kind or base.process]


def _machine_keys(table: _MachineFile) -> dict[str, Any]:
    """What a file gives, as fields of a `Machine`."""
    keys = table.model_dump(exclude={"format", "extends"}, exclude_none=True)
    for key, value in keys.items():
        if isinstance(value, str):
            keys[key] = value.strip() if key in _KEYS_THAT_ARE_NO_CODE else _in_capitals(value.strip())
    if "length_offsets" in keys:
        keys["length_offset"] = "G43 H{tool}" if keys.pop("length_offsets") else ""
    keys["passes"] = [_passes(number, entry) for number, entry in enumerate(keys.get("passes", ()), start=1)]
    return keys


def _in_capitals(blocks: str) -> str:
    """Controls want their codes in capitals."""
    return _LOWER_CASE_CODE.sub(lambda code: code[0].upper(), blocks)


def _passes(number: int, entry: dict[str, Any]) -> Passes:
    passes = Passes(**entry)
    with within(f"passes[{number}]"):
        if any(len(values) not in (0, len(passes.offsets)) for values in (passes.codes, passes.feeds)):
            raise PitchlineError(
                "it needs as many codes and feeds as offsets. Give one for each pass.", option="passes"
            )
        for code in passes.codes:
            if _MORE_THAN_A_SETTING.search(code) or not (code.isascii() and code.strip()):
                raise PitchlineError(
                    f"the code {code!r} could move or switch something. Give the setting alone.", option="passes"
                )
        for feed in passes.feeds:
            require_range("a feed", feed, *_WIRE_FEEDS)
    return passes


def _require_plausible_values(machine: Machine) -> None:
    for key, counts in _COUNTS.items():
        require_count(key, getattr(machine, key), *counts)
    for key, values in _RANGES.items():
        require_range(key, getattr(machine, key), *values)
    if len(machine.travel) != 3 or not all(side > 0 for side in machine.travel):
        raise PitchlineError(f"travel is {list(machine.travel)}. Give three lengths, as [x, y, z].", option="travel")
    if not (machine.suffix.startswith(".") and machine.suffix[1:].isalnum()):
        raise PitchlineError(f"suffix is {machine.suffix!r}. Give a point and letters, as '.nc'.", option="suffix")


def _require_switches(machine: Machine, file_kind: type[_MachineFile]) -> None:
    if machine.process == "beam" and not (machine.power_on and machine.power_off):
        raise PitchlineError("a beam must be switched. Give `power_on` and `power_off`.")
    if "thread" in file_kind.model_fields and not (machine.thread and machine.cut_wire):
        raise PitchlineError('a wire must be threaded and cut. Give `thread` and `cut_wire`, as in "(THREAD)\\nM00".')


def _require_readable_blocks(machine: Machine, keys: dict[str, Any]) -> None:
    """Write a trial program that uses each of the machine's blocks, and read it back. `keys` are its file's."""
    moves = _mill_trial(machine) if machine.process == "mill" else _wire_beam_trial(machine)
    try:
        for posted in post(moves, machine):
            _require_ascii(posted.text, keys)
            blocks = read_program(posted.text, machine).blocks
            for index, move in enumerate(moves):
                if isinstance(move, Home):
                    own_moves = [block.move for block in blocks if posted.origins[block.line - 1] == index]
                    _require_going_home(machine, move, own_moves)
    except Untranslatable:
        pass  # a program that needs what the machine lacks is refused when it is made
    except PitchlineError:
        raise
    except ProgramError as error:
        raise PitchlineError(
            f"its blocks do not read back: {error} List codes that move nothing, such as a clamp's, in `own_codes`."
        ) from None
    except (LookupError, ValueError, AttributeError, TypeError) as error:
        raise PitchlineError(
            f"a block holds the unknown field {error}. docs/machines.md lists those of each key."
        ) from None


def _require_ascii(text: str, keys: dict[str, Any]) -> None:
    """Refuse a program's `text` that a control could not read, and name the key that it comes from."""
    for letter in text:
        if not letter.isascii():
            problem = f"{letter!r} is not ASCII, and a control reads nothing else. Replace it."
            for key, value in keys.items():
                if key not in _KEYS_THAT_ARE_NO_CODE and letter in str(value):
                    raise PitchlineError(problem, option=key).inside(key)
            raise PitchlineError(problem)  # a field's format has made it


def _require_going_home(machine: Machine, home: Home, moves: list[Move]) -> None:
    """Refuse a `retract` or `park` whose `moves` do something else. One of the `own_codes` is trusted to go there."""
    key = "retract" if home.axes == "Z" else "park"
    straights = [move for move in moves if isinstance(move, Rapid | Line | MachineMove)]
    if any(map(would_cut, moves)):
        problem = "it would cut, on an arc or below Z0."
    elif any(isinstance(move, Home) and set(move.axes) <= set(home.axes) for move in moves) or any(
        code in getattr(machine, key) for code in machine.own_codes
    ):
        return
    elif home.axes == "Z" and all(move.z is None for move in straights):
        problem = "it does not lift the tool."
    elif home.axes == "XY" and all(move.x is None and move.y is None for move in straights):
        problem = "it moves neither X nor Y."
    else:
        return
    raise PitchlineError(f"{problem} Give the machine's own move for that.", option=key).inside(key)


def _mill_trial(machine: Machine) -> list[Move]:
    moves: list[Move] = [ToolChange(1), Rapid(z=5), Spindle(1000), Rapid(0, 0), Line(1, 1, feed=100), Dwell(1)]
    if machine.retract:
        moves.append(Home("Z"))
    if machine.park:
        moves.append(Home("XY"))
    return moves


def _wire_beam_trial(machine: Machine) -> list[Move]:
    moves: list[Move] = [SetPosition(0, 0), Thread(True)] if machine.process == "wire" else [Rapid(0, 0)]
    moves += [Power(1, piercing=True), Power(1)]
    if machine.register_table:
        moves.append(Register(1, 0.1))
    moves += [Line(1, 1, feed=100), Power(0)]
    if machine.taper_left:
        moves += [Taper("left", 1), Taper("right", 1), Taper("off")]
    if machine.compensation:
        moves += [Compensation("left", 1, 0.1), Line(2, 2, feed=100)]
    if machine.thread:
        moves.append(Thread(False))
    return moves
