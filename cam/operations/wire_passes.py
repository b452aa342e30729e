"""The offsets of a wire's rough cut and skims, from the user's figures or the machine file's tables."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

from machines.machine import Machine, Passes
from profiles.base.errors import PitchlineError, about_option, require_count, require_range

MOST_SKIMS = 20

_SAME_WIRE = 0.001  # mm by which a table's wire may differ from the operation's
_SAME_OFFSET = 0.0005  # mm by which the last offset may differ from half the wire plus the gap
_LARGEST_GAP = 1  # mm by which an offset may exceed the wire's radius


def choose_passes(
    machine: Machine, wire: float, gap: float | None, skims: int | None, offsets: Sequence[float] | None
) -> Passes:
    """The passes for a `wire` of that diameter in mm.

    Their offsets are the user's own; or one from the `gap`; or those of the machine's table for that many `skims`.
    """
    offset_from_gap = None if gap is None else round(wire / 2 + gap, 9)
    count = _pass_count(gap, skims, offsets)
    table = _table(machine, wire, count)
    if offsets is None:
        offsets = [offset_from_gap] if offset_from_gap and count == 1 else list(table.offsets)
    if not offsets:
        raise _missing_offsets(count)
    with about_option("offsets"):
        for offset in offsets:
            require_range("an offset", offset, wire / 2, wire / 2 + _LARGEST_GAP)
    if offset_from_gap and abs(offsets[-1] - offset_from_gap) > _SAME_OFFSET:
        raise PitchlineError(
            f"the last offset is {offsets[-1]:g}, but wire and gap make it {offset_from_gap:g}. Leave `gap` out.",
            option="gap",
        )
    with about_option("offsets"):
        _require_shrinking(offsets, table.wire)
    return replace(table, offsets=offsets)


def _pass_count(gap: float | None, skims: int | None, offsets: Sequence[float] | None) -> int | None:
    """The number of passes that the user asks for; None if any will do."""
    if offsets is not None:
        if skims is not None and len(offsets) != skims + 1:
            problem = f"{skims} skims need {skims + 1} offsets, the rough cut's first. Correct one."
            raise PitchlineError(problem, option="skims")
        return len(offsets)
    if skims is not None:
        return skims + 1
    return None if gap is None else 1


def _table(machine: Machine, wire: float, count: int | None) -> Passes:
    """The machine's first table for that wire and number of passes, or else an empty one."""
    for table in machine.passes:
        if abs(table.wire - wire) < _SAME_WIRE and count in (None, len(table.offsets)):
            return table
    return Passes(wire=wire, offsets=())


def _missing_offsets(count: int | None) -> PitchlineError:
    rest = "which only the machine's maker can say. Give that, `offsets`, or a machine file with [[passes]]."
    if count in (None, 1):
        return PitchlineError(f"the wire needs its spark `gap`, {rest}", option="gap")
    return PitchlineError(f"each pass needs its offset, {rest}", option="offsets")


def _require_shrinking(offsets: Sequence[float], wire: float) -> None:
    require_count("the number of passes", len(offsets), 1, MOST_SKIMS + 1)
    for before, after in pairwise(offsets):
        if after > before:
            raise PitchlineError(
                f"the offsets grow from {before:g} to {after:g}, so that skim would cut nothing. "
                "List them largest first."
            )
        if before - after > wire:
            raise PitchlineError(f"from {before:g} to {after:g} is more than a skim can take. Add one between them.")
