"""The curves and laws that the page lets the user shape by hand."""

import numpy as np

from pitchline.jobs.loading import Design
from pitchline.mechanisms.base.scene import MOST_HANDLES, Json, StatedLaw, points
from profiles.base.units import MM_PER_UNIT
from profiles.geometry.plane import Floats

_CURVE_POINTS = 12  # that a curve of any other shape is turned into
_LAW_STEPS = 8  # likewise, of a law that is no short table
_LAW_LINE_POINTS = 181


def as_points(design: Design) -> list[list[float]] | None:
    """A single part's pitch curve as points to shape by hand, in the job's units. None for any other design."""
    if design.mechanism is None or design.mechanism.IS_ASSEMBLY:
        return None
    curve = design.mechanism.curves[design.name]
    distances = np.arange(_CURVE_POINTS) * curve.length / _CURVE_POINTS
    return (curve.point(distances) / MM_PER_UNIT[design.units]).round(3).tolist()


def law_handles(law: StatedLaw) -> Json:
    """A law as rows of a `motion` table, with its line. A drag writes those rows in place of whatever stated it."""

    def driven_at(driver_angles: Floats) -> Floats:
        return np.interp(driver_angles, law.driver_angles, law.driven_angles)

    motion = law.table.get("motion")
    rows = motion.get("points") if isinstance(motion, dict) else None
    if not rows or len(rows) > MOST_HANDLES:
        steps = np.linspace(0, round(law.end, 3), _LAW_STEPS + 1)
        rows = points(steps + 1j * driven_at(steps))
    line = np.linspace(0, law.end, _LAW_LINE_POINTS)
    driven_at_start = rows[0][1]
    return {
        "name": law.name,
        "path": law.path,
        "rows": rows,
        "slope": float(driven_at(line)[-1] / law.end),
        "line": points(line + 1j * (driven_at_start + driven_at(line)), 4),
    }
