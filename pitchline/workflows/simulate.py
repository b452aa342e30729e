"""Made-up measurements, for trying an inspection without a measuring machine."""

from pathlib import Path

import numpy as np

from cam.files.points import write_points
from cam.inspection.alignment import Alignment
from cam.inspection.rules import LARGEST_PROBE_RADIUS
from cam.inspection.simulation import simulate_points
from pitchline.output.atomic import AnyPath, write_files
from pitchline.parts.part import Part
from profiles.base.errors import LONGEST, about_option, require_count, require_range
from profiles.geometry.plane import Floats, checked_points, to_xy

_POINT_COUNTS = 3, 5_000_000  # as many as an inspection reads
_MAX_SEED = 2**63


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
    """Make up points on a part, in mm and of shape (count, 2). With a `path`, also write them, marked as simulated.

    The part has normal `noise` (a standard deviation) and one `bump`, and lies turned by `turn` degrees, then shifted.
    """
    require_range("count", count, *_POINT_COUNTS)
    with about_option("probe_radius"):
        require_range("the probe radius", probe_radius, 0, LARGEST_PROBE_RADIUS)
    require_range("noise", noise, 0)
    require_range("bump", bump, -LONGEST)
    require_range("turn", turn, -LONGEST)
    require_count("seed", seed, 0, _MAX_SEED)
    with about_option("shift"):
        checked_points([shift], 1)

    pose = Alignment(np.radians(turn), complex(*shift))
    ball_centres = simulate_points(
        part.reference, int(count), probe_radius=probe_radius, noise=noise, bump=bump, pose=pose, seed=seed
    )
    points = to_xy(ball_centres)
    if path is not None:
        remark = (
            f"Simulated measurement of {part.name}: no real part was measured. "
            f"Probe radius {probe_radius:g} mm; noise {noise:g} mm; one bump of {bump:g} mm; "
            f"turned {turn:g} degrees; shifted {shift[0]:g} and {shift[1]:g} mm."
        )
        write_files(Path(path).parent, {Path(path).name: write_points(points, remark).encode()})
    return points
