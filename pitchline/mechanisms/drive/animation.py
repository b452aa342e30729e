"""A drive in motion: the frames that a page's script plays, and the first of them for a page without scripts."""

from typing import Any

import numpy as np

from profiles.curves.pitch_curve import PitchCurve
from profiles.drives.drive import SolvedDrive
from profiles.geometry.plane import Floats, Vectors, to_xy

_FRAMES_PER_TURN = 180
_MOST_TURNS = 6  # of the driver; a longer cycle would make the page too large
_CURVE_POINTS = 360
_WRAP_POINTS = 60
_ANGLE_NOISE = 1e-9  # rad, so that a frame on a sampled angle takes that sample


def turns_shown(solved: SolvedDrive) -> int:
    """How many turns of the driver the film shows."""
    return min(round(solved.path.phi[-1] / (2 * np.pi)), _MOST_TURNS)


def pitch_lines(solved: SolvedDrive) -> list[Vectors]:
    """Points once round each wheel, about its own axis, in the direction in which the belt's path counts length."""
    return [
        _points_at(sized.curve, wheel.side, np.linspace(0, sized.curve.length, _CURVE_POINTS + 1))
        for wheel, sized in zip(solved.path.wheels, solved.curves, strict=True)
    ]


def belt_at_rest(solved: SolvedDrive) -> Vectors:
    """The belt's cord line at driver angle zero: points along its wrap on each wheel, which the spans join."""
    path = solved.path
    wraps = []
    for index, (wheel, sized) in enumerate(zip(path.wheels, solved.curves, strict=True)):
        arrival = path.spans[index - 1].arrives.distance[0]
        wrap = path.winding * path.arcs[index, 0]
        distances = arrival + wrap * np.linspace(0, 1, _WRAP_POINTS)
        wraps.append(wheel.centre + _points_at(sized.curve, wheel.side, distances))
    return np.concatenate(wraps)


def film_frames(solved: SolvedDrive) -> dict[str, Any]:
    """The film as JSON, with one value for each frame in most lists.

    A wheel has its `angle` in radians. The belt meets it at `first` and wraps it for `run`, both as shares of its
    `points`. `start` is the belt's own coordinate where it meets the driver: its teeth lie at multiples of the pitch.
    """
    path = solved.path
    turns = turns_shown(solved)
    driver_angles = np.linspace(0, 2 * np.pi * turns, _FRAMES_PER_TURN * turns + 1)
    frames = np.searchsorted(path.phi, driver_angles - _ANGLE_NOISE)
    wheels = []
    for index, (wheel, pitch_line) in enumerate(zip(path.wheels, pitch_lines(solved), strict=True)):
        length = solved.curves[index].curve.length
        arrival = path.spans[index - 1].arrives.distance[frames]
        wrap = path.winding * path.arcs[index, frames]
        wheels.append(
            {
                "centre": [round(wheel.centre.real, 3), round(wheel.centre.imag, 3)],
                "points": to_xy(pitch_line).round(3).tolist(),
                "angle": path.turning[index].angle[frames].round(5).tolist(),
                "first": (arrival / length).round(5).tolist(),
                "run": (wrap / length).round(5).tolist(),
                "ratio": np.abs(1 / path.turning[index].speed[frames]).round(3).tolist(),
            }
        )
    start = path.winding * path.spans[0].leaves.distance[frames] - path.arcs[0, frames]
    return {
        "phi": np.degrees(path.phi[frames]).round(1).tolist(),
        "length": path.length[frames].round(4).tolist(),
        "start": start.round(3).tolist(),
        "wheels": wheels,
    }


def _points_at(curve: PitchCurve, side: int, distance: Floats) -> Vectors:
    # A back roller's arc length runs backwards, from the far side of its circle.
    return side * curve.frame(side * distance)[0]
