"""Made-up measurements, for trying an inspection without a measuring machine."""

from pathlib import Path

import numpy as np

from cam.files.points import write_points
from cam.inspection.simulation import simulate_points
from pitchline.output.atomic import AnyPath, write_files
from pitchline.parts.part import Part
from profiles.base.errors import LONGEST, require_count, require_range
from profiles.geometry.plane import Floats, checked_points, to_xy


def simulate_measurement(
    part: Part,
    path: AnyPath | None = None,
    *,
    count: int = 2000,
    probe_radius: float = 0.0,
    noise: float = 0.0,
    bump: float = 0.0,
    turn: float = 0.0,
    shift: tuple[float, float] = (0.0, 0.0),
    seed: int = 0,
) -> Floats:
    """Made-up points on a part, shape (count, 2), also written to `path` if given, marked as simulated.

    The part has normal `noise` (a standard deviation) and one `bump`, and lies turned by `turn` degrees, then shifted.
    """
    require_range("count", count, 3, 5_000_000)
    require_range("the probe radius", probe_radius, 0, 100)
    require_range("noise", noise, 0)
    for name, value in (("bump", bump), ("turn", turn)):
        require_range(name, value, -LONGEST)
    require_count("seed", seed, 0, 2**63)
    checked_points([shift], 1)
    exact = simulate_points(part.reference, int(count), probe_radius, noise, bump, seed)
    points = to_xy(exact * np.exp(1j * np.radians(turn)) + complex(*shift))
    if path is not None:
        remark = (
            f"Simulated measurement of {part.name}: no real part was measured. Probe radius {probe_radius:g} mm; noise "
            f"{noise:g} mm; one bump of {bump:g} mm; turned {turn:g} degrees; shifted {shift[0]:g} and {shift[1]:g} mm."
        )
        write_files(Path(path).parent, {Path(path).name: write_points(points, remark).encode()})
    return points
