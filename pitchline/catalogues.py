"""The belts, machines and materials that pitchline knows."""

from collections.abc import Callable, Sequence
from typing import Any

from cam.operations import machines
from cam.toolpaths.materials import materials
from profiles.errors import require_choice
from profiles.teeth.belts import belts

_CATALOGUES: dict[str, tuple[Callable[[], Sequence[Any]], tuple[str, ...]]] = {
    "belts": (belts, ("name", "pitch", "least_teeth", "standard", "confidence")),
    "machines": (machines, ("name", "process", "title", "suffix", "confidence")),
    "materials": (materials, ("name", "speed", "depth", "flutes")),
}


def catalogue(kind: str) -> list[dict[str, Any]]:
    """The entries of "belts", "machines" or "materials"."""
    require_choice("catalogue", kind, _CATALOGUES)
    entries, columns = _CATALOGUES[kind]
    return [{column: getattr(entry, column) for column in columns} for entry in entries()]
