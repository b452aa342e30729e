"""A drive in motion: the frames that the page's script plays, and the first of them for a page without scripts."""

from typing import Any

import numpy as np

from pitchline.graphics.views import View
from pitchline.mechanisms.drive.design import Drive
from profiles.curves.pitch_curve import PitchCurve
from profiles.geometry.plane import Floats, Vectors, to_xy

_FRAMES_PER_TURN = 180
_MOST_TURNS = 6
_CURVE_POINTS = 360
_WRAP_POINTS = 60


def animation(drive: Drive) -> dict[str, Any]:
    path, belt, curves = drive.solved.path, drive.solved.belt, list(drive.curves.values())
    turns = min(round(path.phi[-1] / (2 * np.pi)), _MOST_TURNS)
    frames = np.searchsorted(path.phi, np.linspace(0, 2 * np.pi * turns, _FRAMES_PER_TURN * turns + 1) - 1e-9)
    wheels, shapes, still, reach = [], [], [], []
    for k, (wheel, curve) in enumerate(zip(path.wheels, curves, strict=True)):
        points = _trace(curve, wheel.side, np.linspace(0, curve.length, _CURVE_POINTS + 1))
        first, run = path.spans[k - 1].arrives.distance[frames], path.winding * path.arcs[k, frames]
        still.append(wheel.centre + _trace(curve, wheel.side, first[0] + run[0] * np.linspace(0, 1, _WRAP_POINTS)))
        shapes.append((wheel, drive.parts.get(wheel.name), points))
        reach.append(wheel.centre + np.abs(points).max() * np.array([-1 - 1j, 1 + 1j]))
        wheels.append(
            {
                "centre": [round(wheel.centre.real, 3), round(wheel.centre.imag, 3)],
                "points": to_xy(points).round(3).tolist(),
                "angle": path.turning[k].angle[frames].round(5).tolist(),
                "first": (first / curve.length).round(5).tolist(),
                "run": (run / curve.length).round(5).tolist(),
                "ratio": np.abs(1 / path.turning[k].speed[frames]).round(3).tolist(),
            }
        )
    # The belt's own coordinate where it meets the driver: its teeth lie at the multiples of the pitch.
    start = path.winding * path.spans[0].leaves.distance[frames] - path.arcs[0, frames]
    data = {
        "phi": np.degrees(path.phi[frames]).round(1).tolist(),
        "length": path.length[frames].round(4).tolist(),
        "start": start.round(3).tolist(),
        "wheels": wheels,
    }
    return {
        "data": data,
        "view": View.around(np.concatenate(reach), 0.04),
        "still": np.concatenate(still),
        "wheels": shapes,
        "belt": belt,
        "turns": turns,
    }


def _trace(curve: PitchCurve, side: int, distance: Floats) -> Vectors:
    """A roller's arc length runs backwards, from the far side of its circle."""
    return side * curve.frame(side * distance)[0]
