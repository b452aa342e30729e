"""Slips in a program that may leave the part sound, and that a grid of the stock is too coarse to show."""

from collections.abc import Mapping

import numpy as np

from cam.setup.tools import Cutter
from cam.verification.mill_replay import Replay
from profiles.geometry.plane import dot
from profiles.geometry.region import Region
from profiles.geometry.segments import Segments

_AT_WALL = 0.015  # mm; under the least finishing allowance
_SHORTEST = 1e-6  # mm; anything shorter is a move in Z
_OPPOSITE = -0.99


def slips(replay: Replay, wall: Region, tools: Mapping[int, Cutter]) -> list[str]:
    found: dict[str, None] = {}
    for number in sorted(tools.keys() & replay.cuts.keys()):
        paths, reach = replay.cuts[number].paths, tools[number].radius + _AT_WALL
        steps = [step for step in replay.steps if step.tool == number]
        rapids = [(step.shape, 0, step.line) for step in steps if step.feed is None]
        switched = [(shape, side, line) for (tool, shape, side), line in replay.compensated.items() if tool == number]
        shape, side, line = np.array([*rapids, *switched], int).reshape(-1, 3).T
        distance, away = wall.signed_distance(paths.middle[shape])
        touching = (distance < reach) & (paths.length[shape] > _SHORTEST)
        towards = dot(away, 1j * side * paths.heading[shape]) < _OPPOSITE
        found |= dict.fromkeys(f"line {k} is a rapid move along the wall" for k in line[touching & (side == 0)])
        found |= dict.fromkeys(f"line {k} compensates towards the part" for k in line[touching & towards])
        reversed_arcs = _reversed_arcs(paths, np.array([(step.line, step.shape) for step in steps]))
        found |= dict.fromkeys(f"line {k} runs an arc the long way round, against its neighbour" for k in reversed_arcs)
    return list(found)


def _reversed_arcs(paths: Segments, steps: np.ndarray) -> list[int]:
    """An arc of over half a turn is two steps of one line. The wrong way round, it doubles back at an end."""
    line, shape = steps.T
    halves = np.flatnonzero((line[1:] == line[:-1]) & (paths.bulge[shape[1:]] != 0))
    halves = halves[np.abs(paths.start[shape[halves]] - paths.end[shape[halves + 1]]) > _SHORTEST]
    doubles_back = dot(paths.end_tangent[shape[:-1]], paths.start_tangent[shape[1:]]) < _OPPOSITE
    doubles_back &= (paths.length[shape[:-1]] > _SHORTEST) & (paths.length[shape[1:]] > _SHORTEST)
    doubles_back &= np.abs(paths.middle[shape[:-1]] - paths.middle[shape[1:]]) > _AT_WALL  # not a ramp's way back
    at_joint = np.pad(doubles_back, 1)
    return line[halves[at_joint[halves] | at_joint[halves + 2]]].tolist()
