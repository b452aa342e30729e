"""What only a beam's program is checked for: its engraving, its number of passes, and its air assist."""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from cam.verification.cut_replay import CutRun
from cam.verification.findings import Hazard, check_hazards
from profiles.base.checks import Check, at_least, at_most
from profiles.base.error_budget import LEFT_LIMIT
from profiles.geometry.plane import at_xy
from profiles.geometry.segments import Segments, joined

_STEP = 0.25  # mm between the points at which engraved lines are compared
_SAME_PLACE = 4  # decimals of a mm


def check_engraving(wanted: Sequence[Segments], runs: Sequence[CutRun]) -> Check:
    """Check that the `runs` at low power follow all of the `wanted` lines, and nothing else."""
    lines = joined(wanted)
    if not runs:
        where = complex(lines.start[0])
        problem = f"Nothing engraves the line from {at_xy(where)}: no move there has less than the cutting power."
        return at_most("engraving error", lines.length.sum(), LEFT_LIMIT, problem, code="engraving-error", where=where)
    burnt = joined([run.paths for run in runs])
    errors = []
    for one, other, fault in (
        (lines, burnt, "A line is not engraved"),
        (burnt, lines, "The beam engraves off its line"),
    ):
        points = one.point(*one.sample(_STEP))
        distances = other.nearest(points).distance
        errors.append((float(distances.max()), complex(points[distances.argmax()]), fault))
    error, where, fault = max(errors, key=lambda entry: entry[0])
    problem = f"{fault} at {at_xy(where)}, by {error:.3f} mm."
    return at_most("engraving error", error, LEFT_LIMIT, problem, code="engraving-error", where=where)


def check_passes(paths: Segments, wanted: int) -> Check:
    """Check that the beam goes along each piece of its `paths` as often as `wanted`."""
    counts = Counter(np.round(paths.middle, _SAME_PLACE).tolist())
    where, fewest = min(counts.items(), key=lambda entry: entry[1], default=(0j, 0))
    problem = f"The cut at {at_xy(where)} has {fewest} of its {wanted} passes."
    return at_least("passes", fewest, wanted, problem, "", code="passes", where=where)


def check_air(runs: Sequence[CutRun]) -> Check:
    """Check that the air is on whenever the beam cuts."""
    dry = [Hazard(f"line {run.line[0]} cuts with the air off", run.paths.start[0]) for run in runs if not run.state.air]
    return check_hazards("cuts without air", dry, code="cuts-without-air")
