"""What the workbench's tasks share."""

from collections.abc import Callable

from cam.files.lengths import parse_length
from pitchline.mechanisms.base.scene import Json
from profiles.base.errors import PitchlineError

Tell = Callable[[str], None]  # is given the name of each stage of a task


def length_field(request: Json, key: str) -> float | None:
    """The length in mm that the page sent under `key`, or None for an empty field."""
    text = str(request.get(key) or "").strip()
    if text and parse_length(text, "mm") is None:
        raise PitchlineError(f"{key}: {text[:40]!r} is no length. Give one in mm, or as in 1/4 in.")
    return parse_length(text, "mm")
