"""Belts for two round pulleys."""

from collections.abc import Sequence
from dataclasses import asdict

from pitchline.output.atomic import AnyPath
from pitchline.output.summary import Summary, rounded, summarise
from pitchline.parts.belt_file import any_belt
from profiles.base.checks import at_least
from profiles.base.errors import PitchlineError, require_range
from profiles.drives.belt_lengths import belt_choices
from profiles.drives.checks import TEETH_IN_MESH
from profiles.pulleys.pulley import require_teeth


def belt_lengths(*, belt: AnyPath, teeth: Sequence[int], centres: float) -> Summary:
    """A summary whose `belts` are the whole-tooth belts nearest to `centres`, for pulleys of those two counts."""
    if not hasattr(teeth, "__len__") or len(teeth) != 2:
        raise PitchlineError(f"teeth is {teeth!r}. Give both pulleys' counts, as in 20,60.")
    for count in teeth:
        require_teeth(count)
    require_range("centres", centres, 1)
    found = any_belt(belt)
    choices = belt_choices(found, (int(teeth[0]), int(teeth[1])), centres)
    mesh = min(choices, key=lambda choice: abs(choice.centres - centres)).teeth_in_mesh
    jumps = f"Only {mesh:.1f} teeth mesh on the small pulley, so the belt may jump. Use more teeth, or wider centres."
    bends = f"{found.name} needs a pulley of {found.least_teeth} teeth or more. Use more teeth, or a finer belt."
    checks = [
        at_least("teeth in mesh", mesh, TEETH_IN_MESH, jumps, "teeth", "warn"),
        at_least("teeth of the small pulley", min(teeth), found.least_teeth, bends, "teeth"),
    ]
    rows = [{key: rounded(value) for key, value in asdict(c).items()} | {"teeth": c.teeth} for c in choices]
    return summarise(found.name, checks, belts=rows, notes=["Not every tooth count is sold: check a maker's list."])
