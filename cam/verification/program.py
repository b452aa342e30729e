"""The proof of a program. It measures distances from the part alone, and shares nothing with the offset."""

import math
from collections.abc import Mapping

import numpy as np

from cam.verification.replay import Cut, Replay
from profiles.checks import Check, at_most
from profiles.contour import Contour
from profiles.plane import Vectors, place, to_xy

GOUGE_LIMIT = 0.002  # mm
LEFT_LIMIT = 0.005  # mm

_SAMPLING_ERROR = 0.0001  # mm
_WALL_STEP = 0.05  # mm
_DEPTH_ROUNDING = 0.001  # mm


def check_program(
    replay: Replay, outline: Contour, depth: float, radii: Mapping[int, float], advice: str
) -> tuple[Check, ...]:
    """Judge a program against the wall `depth` deep round `outline`.

    `radii` is each tool's cutting radius, by number. `advice` is what to do if material is left.
    """
    cuts = replay.cuts()
    faults = [*replay.faults, *(f"line {cuts[t].line[0]} cuts with the unlisted tool {t}" for t in cuts.keys() - radii)]
    if replay.lowest < -depth - _DEPTH_ROUNDING:
        faults.append(f"it cuts down to Z{replay.lowest:g}, below the part")
    sized = [(cuts[tool], radius) for tool, radius in radii.items() if tool in cuts]
    gouge, where = max((_gouge(cut, radius, outline) for cut, radius in sized), default=(0.0, ""))
    left, left_at = _material_left(sized, outline, depth)
    return (
        at_most("gouge", gouge, GOUGE_LIMIT, f"The cut goes {gouge:.4f} mm into the part, {where}."),
        at_most("material left", left, LEFT_LIMIT, f"Up to {left:.3f} mm is left near {place(left_at)}. {advice}"),
        at_most("unsafe moves", len(faults), 0, f"Unsafe: {'; '.join(faults[:3])}.", unit=""),
    )


def _gouge(cut: Cut, radius: float, outline: Contour) -> tuple[float, str]:
    # Along a path, the distance to the part bends by at most the path's curvature plus 1/radius.
    segment, along = cut.paths.sample(np.sqrt(8 * _SAMPLING_ERROR / (np.abs(cut.paths.curvature) + 1 / radius)))
    centres = cut.paths.point(segment, along)
    gouge = radius - outline.signed_distance(centres)[0]
    worst = gouge.argmax()
    return max(float(gouge[worst]), 0.0), f"at line {cut.line[segment[worst]]}, near {place(centres[worst])}"


def _material_left(cuts: list[tuple[Cut, float]], outline: Contour, depth: float) -> tuple[float, complex]:
    """The farthest that any point of the wall lies from what was cut through to full depth."""
    finishing = []
    for cut, radius in cuts:
        if (through := np.array(cut.depth) >= depth - _DEPTH_ROUNDING).any():
            finishing.append((cut.paths.select(through), radius))
    whole = math.hypot(*np.ptp(to_xy(outline.polyline(0.01)), axis=0))

    def worst_of(wall: Vectors) -> tuple[float, Vectors]:
        left = np.full(len(wall), whole)
        for paths, radius in finishing:
            left = np.minimum(left, paths.nearest(wall).distance - radius)
        return max(float(left.max()), 0.0), wall[[left.argmax()]]

    _, near = worst_of(outline.point(*outline.sample(np.minimum(_WALL_STEP, outline.length / 4))))
    # The peak is often a sharp ridge between two samples.
    left, at = worst_of(outline.at_distance(outline.distance_round(near) + np.linspace(-1, 1, 1001) * _WALL_STEP)[0])
    return left, complex(at[0])
