"""What only a beam's program is checked for: its number of passes and its air assist."""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from cam.verification.cut_replay import CutRun
from cam.verification.findings import Hazard, check_hazards
from profiles.base.checks import Check, at_least
from profiles.geometry.plane import at_xy
from profiles.geometry.segments import Segments

_SAME_PLACE = 4  # decimals of a mm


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
