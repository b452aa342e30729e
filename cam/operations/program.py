"""A program, with what is needed to post it and read it back."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from cam.setup.stock import Stock
from cam.setup.tools import Cutter
from cam.setup.workpiece import Workpiece
from cam.verification.mill_replay import Replay
from machines.dialects.read import read_program
from machines.dialects.write import Blank, Posted, Untranslatable, post
from machines.machine import Machine, machines
from machines.moves import Block, Move, ProgramError
from profiles.base.checks import Check, all_hold
from profiles.base.errors import PitchlineError
from profiles.geometry.segments import Segments

__all__ = ["FAILED_SUFFIX", "Machine", "Program", "ToolPath", "machines", "read_back", "tagged", "toolpaths"]

FAILED_SUFFIX = ".failed.txt"  # no machine loads it


class ToolPath(NamedTuple):
    """Where one tool's centre went in the stock, as read back."""

    label: str
    radius: float
    paths: Segments
    metres: float
    minutes: float
    depth: float
    cutter: Cutter | None


@dataclass(frozen=True, eq=False, repr=False)
class Program:
    """Run it only if it has `passed`. `setup` is what the operator must know.

    `files` holds its text by what each file adds to the name: nothing, or for a control that cannot change tools, the
    turn and number of each tool.
    """

    files: dict[str, str]
    checks: tuple[Check, ...]
    setup: tuple[str, ...]
    machine: Machine
    toolpaths: tuple[ToolPath, ...] = ()
    work: Workpiece | None = None
    stock: Stock | None = None
    notes: tuple[str, ...] = ()
    entries: tuple[complex, ...] = ()  # start holes or pierce points

    @property
    def passed(self) -> bool:
        return all_hold(self.checks)

    @property
    def text(self) -> str:
        if len(self.files) > 1:
            raise PitchlineError(f"{self.machine.name} cannot change tools, so there is a text for each. Use `files`.")
        return next(iter(self.files.values()))

    @property
    def suffix(self) -> str:
        """One that failed never gets a suffix that a machine would load."""
        return self.machine.suffix if self.passed else FAILED_SUFFIX

    def named(self, stem: str, suffix: str | None = None) -> dict[str, bytes]:
        """Its files, with another `suffix` only if it has passed."""
        ending = suffix if suffix is not None and self.passed else self.suffix
        return {stem + tag + ending: text.encode() for tag, text in self.files.items()}

    def __repr__(self) -> str:
        return f"<Program for {self.machine.name}: {'passed' if self.passed else 'FAILED'}>"


def tagged(files: list[Posted]) -> dict[str, str]:
    return {f".{turn}-T{file.tool}" if len(files) > 1 else "": file.text for turn, file in enumerate(files, start=1)}


def read_back(
    moves: Sequence[Move], machine: Machine, name: str, blank: Blank | None = None, start: complex = 0j
) -> tuple[list[Posted], list[Block]]:
    """The files, and the moves that their text holds."""
    try:
        files, blocks = post(moves, machine, name, blank), list[Block]()
        for file in files:
            blocks += read_program(file.text, machine, strict=True, start=start).blocks
    except Untranslatable as error:
        raise PitchlineError(str(error)) from None
    except ProgramError as error:
        raise PitchlineError(f"the program for {machine.name} does not read back: {error}") from None
    return files, blocks


def toolpaths(replay: Replay, tools: Sequence[Cutter]) -> tuple[ToolPath, ...]:
    found = []
    for tool in sorted((t for t in tools if t.number in replay.cuts), key=lambda t: (not t.is_drill, -t.diameter)):
        cut, run = replay.cuts[tool.number], (replay.feed_length[tool.number] / 1000, replay.minutes[tool.number])
        found.append(ToolPath(tool.label, tool.radius, cut.paths, *run, float(cut.depth.max()), tool))
    return tuple(found)
