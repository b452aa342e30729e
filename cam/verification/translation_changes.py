"""The proof that a translation gives the writer the source's moves, but for what it says that it changed."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from cam.verification.translation_findings import REPORT, Finding, lost_moves, place_of
from cam.verification.translation_paths import merge_error
from machines.moves import (
    UNKNOWN,
    Arc,
    Block,
    Line,
    Move,
    Position,
    Power,
    Technology,
    reached,
)
from profiles.base.checks import Check, at_most

_FLOAT_ERROR = 1e-9  # mm


@dataclass(frozen=True)
class StatedChanges:
    """What a translation says that it changed in the source's moves.

    Lines may be merged within `arc_tolerance` mm, the power may be `switched` anew, and settings may be `dropped`.
    """

    arc_tolerance: float | None = None
    switched: bool = False
    dropped: frozenset[Technology] = frozenset()

    def covers(self, move: Move) -> bool:
        """Whether such a move may have been added or left out."""
        if isinstance(move, Power):
            return self.switched
        return isinstance(move, Technology) and move in self.dropped


def preparation_checks(source: Sequence[Block], prepared: Sequence[Block], changes: StatedChanges) -> list[Check]:
    """The checks that the `prepared` moves are the `source`'s, but for the stated changes."""
    wanted = [block for block in source if not changes.covers(block.move)]
    given = [block for block in prepared if not changes.covers(block.move)]
    worst = Finding()
    at = UNKNOWN
    matched = 0  # of the wanted blocks
    for line, move in given:
        if matched < len(wanted) and wanted[matched].move == move:
            matched += 1
        elif changes.arc_tolerance and isinstance(move, Line | Arc) and (run := _merged_run(wanted, matched, at, move)):
            error = merge_error(at, move, run)
            if error > worst.value:
                problem = f"The lines from line {line} on are merged {error:.4f} mm off. {REPORT}"
                worst = Finding(error, problem, place_of(at))
            matched += len(run)
        elif matched == len(wanted):
            return [
                Finding(1, f"A move is added after line {line}. {REPORT}", place_of(at)).counted(
                    "moves added", code="moves-added"
                )
            ]
        else:
            break
        at = reached(at, move)
    if lost := wanted[matched:]:
        return [lost_moves(lost, at).counted("moves lost", code="moves-lost")]
    if not changes.arc_tolerance:
        return []
    return [
        at_most(
            "merge error",
            worst.value,
            changes.arc_tolerance + _FLOAT_ERROR,
            worst.problem,
            code="merge-error",
            where=worst.where,
        )
    ]


def _merged_run(blocks: Sequence[Block], first: int, start: Position, merged: Line | Arc) -> list[Line]:
    """The lines from the `first` block on that lead to the end of a `merged` motion at its feed, if any do."""
    lines = []
    at = start
    end = reached(start, merged)
    for index in range(first, len(blocks)):
        move = blocks[index].move
        if not isinstance(move, Line) or move.feed != merged.feed:
            break
        lines.append(move)
        at = reached(at, move)
        if math.dist(at, end) <= _FLOAT_ERROR:
            return lines
    return []
