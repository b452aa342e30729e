"""Word-address G-code in mm: absolute positions, with I and J from each arc's start."""

import re
import unicodedata
from collections.abc import Iterable
from typing import assert_never

from machines.machine import Machine
from machines.moves import Arc, Comment, Line, Move, Rapid, SetPosition, Spindle, Stop, ToolChange
from machines.posts.rounding import arc_steps, on_grid

_LONGEST_COMMENT = 76


def write(moves: Iterable[Move], machine: Machine) -> str:
    writer = _Writer(machine)
    for move in moves:
        writer.add(move)
    return "\n".join([machine.start, *writer.blocks, machine.end, ""])


def _comment(text: str) -> str:
    """Plain capitals only: brackets would end the comment, and a comma can make it a command, as in (MSG, …)."""
    plain = unicodedata.normalize("NFKD", text).encode("ascii", "ignore").decode().upper()
    return f"({' '.join(re.sub(r'[^A-Z0-9.=_-]', ' ', plain).split())[:_LONGEST_COMMENT]})"


class _Writer:
    def __init__(self, machine: Machine) -> None:
        self.machine = machine
        self.blocks: list[str] = []
        self.exact = 0j  # where the moves so far end in XY, before rounding
        self.feed: float | None = None

    def add(self, move: Move) -> None:
        match move:
            case Rapid(x, y, z):
                self._block("G0", X=x, Y=y, Z=z)
            case Line(x, y, z, feed):
                self._block("G1", feed, X=x, Y=y, Z=z)
            case Arc():
                self._arc(move)
            case SetPosition(x, y):
                self._block("G92", X=x, Y=y)
            case ToolChange(number):
                self.blocks.append(self.machine.tool_change.format(tool=number))
                self.feed = None
            case Spindle(rpm):
                self.blocks.append(f"S{rpm:.0f} M3" if rpm else "M5")
            case Stop():
                self.blocks.append("M00")
            case Comment(text):
                self.blocks.append(_comment(text))
            case _:
                assert_never(move)
        if isinstance(move, Rapid | Line | Arc | SetPosition):
            self.exact = complex(
                self.exact.real if move.x is None else move.x, self.exact.imag if move.y is None else move.y
            )

    def _arc(self, arc: Arc) -> None:
        written = on_grid(self.exact, self.machine.decimals)
        for end, centre in arc_steps(self.exact, arc, self.machine.decimals):
            if centre is None:
                self._block("G1", arc.feed, X=end.real, Y=end.imag)
            else:
                offset = centre - written
                self._block(
                    "G2" if arc.clockwise else "G3", arc.feed, X=end.real, Y=end.imag, I=offset.real, J=offset.imag
                )
            written = end

    def _block(self, code: str, feed: float | None = None, **lengths: float | None) -> None:
        # Every number has its point: some controls read X10 as 0.010.
        words = [
            f"{letter}{value:z.{self.machine.decimals}f}" for letter, value in lengths.items() if value is not None
        ]
        if feed is not None and feed != self.feed:
            words.append(f"F{feed:.1f}")
            self.feed = feed
        self.blocks.append(" ".join([code, *words]))
