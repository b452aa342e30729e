"""Belts for two round pulleys."""

from collections.abc import Sequence

from pitchline.output.atomic import AnyPath
from pitchline.output.summary import rounded, summarise
from pitchline.output.summary_types import BeltEntry, Summary
from pitchline.parts.belt_file import any_belt
from profiles.base.errors import PitchlineError, require_range
from profiles.drives.belt_lengths import belt_choices, check_choices
from profiles.pulleys.pulley import require_teeth


def belt_lengths(*, belt: AnyPath, teeth: Sequence[int], centres: float) -> Summary:
    """List the whole-tooth belts for two round pulleys with these counts of `teeth`, about `centres` mm apart.

    The summary's `belts` give each belt's teeth and length, the centre distance that it needs, and the teeth in mesh.
    """
    if not hasattr(teeth, "__len__") or len(teeth) != 2:
        raise PitchlineError(f"teeth is {teeth!r}. Give both pulleys' counts, as in 20,60.", option="teeth")
    for count in teeth:
        require_teeth(count)
    require_range("centres", centres, 1)
    profile = any_belt(belt)
    counts = int(teeth[0]), int(teeth[1])
    choices = belt_choices(profile, counts, centres)
    entries = [
        BeltEntry(
            teeth=choice.teeth,
            length=rounded(choice.length),
            centres=rounded(choice.centres),
            teeth_in_mesh=rounded(choice.teeth_in_mesh),
        )
        for choice in choices
    ]
    checks = check_choices(profile, counts, choices, centres)
    return summarise(profile.name, checks, {"belts": entries}, ["Not every tooth count is sold: check a maker's list."])
