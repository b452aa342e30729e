"""Whether a round tool could finish some walls at all. It chooses tools and gives advice, and is no part of a proof."""

from cam.verification.wall import SampledWall
from profiles.base.error_budget import TOOL_CHOICE_LEFT
from profiles.geometry.offset import offset
from profiles.geometry.segments import joined


def can_finish(wall: SampledWall, diameter: float) -> bool:
    """Whether a tool of that diameter leaves nothing on the wall but what sharp corners force it to."""
    loops = offset(wall.region, diameter / 2)
    if not loops:
        return False
    swept = [(joined(loops), diameter / 2)]
    on_walls, _ = wall.leftovers(swept, wall.material_left(swept))
    return on_walls.thickness < TOOL_CHOICE_LEFT
