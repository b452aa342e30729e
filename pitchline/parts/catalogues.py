"""The belts, chains, machines and materials that pitchline knows."""

from collections.abc import Callable, Sequence
from typing import Any

from cam.operations.program import machines
from cam.setup.materials import materials
from profiles.base.errors import require_choice
from profiles.pulleys.belts import belts
from profiles.pulleys.sprocket import chains

_CATALOGUES: dict[str, tuple[Callable[[], Sequence[Any]], tuple[str, ...]]] = {
    "belts": (belts, ("name", "pitch", "least_teeth", "groove", "confidence")),
    "chains": (chains, ("name", "pitch", "roller", "tooth_width", "confidence")),
    "machines": (machines, ("name", "process", "title", "suffix", "confidence")),
    "materials": (materials, ("name", "density", "speed", "depth", "flutes")),
}


def catalogue(kind: str) -> list[dict[str, Any]]:
    """The entries of "belts", "chains", "machines" or "materials"."""
    require_choice("catalogue", kind, _CATALOGUES)
    entries, columns = _CATALOGUES[kind]
    return [{column: getattr(entry, column) for column in columns} for entry in entries()]
