"""Engraved lines: which moves of a program make them, and whether those follow the drawing."""

from collections.abc import Sequence

import numpy as np

from cam.verification.mill_replay import Replay
from profiles.base.checks import Check, at_most
from profiles.base.error_budget import LEFT_LIMIT
from profiles.geometry.plane import Mask, at_xy
from profiles.geometry.segments import Segments, joined

_STEP = 0.25  # mm between the points at which lines are compared


def check_engraving(wanted: Sequence[Segments], engraved: Sequence[Segments]) -> Check:
    """Check that what was `engraved` follows all of the `wanted` lines, and nothing else."""
    lines = joined(wanted)
    engraved = [path for path in engraved if len(path)]
    errors = [(float(lines.length.sum()), complex(lines.start[0]), "Nothing is engraved")]
    if engraved:
        errors = [
            (*_farthest(lines, joined(engraved)), "A line is not engraved"),
            (*_farthest(joined(engraved), lines), "It engraves where no line is drawn"),
        ]
    error, where, fault = max(errors, key=lambda entry: entry[0])
    problem = f"{fault}, at {at_xy(where)}."
    return at_most("engraving error", error, LEFT_LIMIT, problem, code="engraving-error", where=where)


def milled_engraving(replay: Replay, tool: int, wanted: Sequence[Segments], depth: float) -> Mask:
    """Mark the segments of a tool's cut that lie on the `wanted` lines, and never go over `depth` mm deep."""
    paths = replay.cuts[tool].paths
    is_engraving = np.full(len(paths), bool(wanted))
    if wanted:
        is_engraving[[move.segment for move in replay.stock_moves if move.tool == tool and move.end_z < -depth]] = False
        segment, along = paths.sample(np.where(is_engraving, _STEP, np.inf))
        is_off = joined(wanted).nearest(paths.point(segment, along)).distance > LEFT_LIMIT
        is_engraving[segment[is_off]] = False
    return is_engraving


def _farthest(one: Segments, other: Segments) -> tuple[float, complex]:
    """How far `one` strays from the `other` at most, and where."""
    points = one.point(*one.sample(_STEP))
    distances = other.nearest(points).distance
    return float(distances.max()), complex(points[distances.argmax()])
