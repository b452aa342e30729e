"""Mistakes in a milling program that may spare the part, and that a grid of the stock is too coarse to show."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from cam.setup.tools import Cutter
from cam.verification.findings import Hazard
from cam.verification.mill_replay import Replay, StockMove
from profiles.geometry.plane import Indices, Mask, Vectors, dot
from profiles.geometry.region import Region
from profiles.geometry.segments import Segments

_AT_WALL = 0.015  # mm; under the smallest finishing allowance
_SHORTEST = 1e-6  # mm; anything shorter is a move in Z
_OPPOSITE = -0.99  # the cosine of the angle between two directions


def path_hazards(replay: Replay, wall: Region, tools: Mapping[int, Cutter]) -> list[Hazard]:
    """Find rapids along the wall, compensation towards the part, and arcs that go the wrong way round."""
    hazards = []
    for number in sorted(tools.keys() & replay.cuts.keys()):
        paths = replay.cuts[number].paths
        radius = tools[number].radius
        moves = [move for move in replay.stock_moves if move.tool == number]
        compensated = [
            (line, segment, side) for (tool, segment, side), line in replay.compensated.items() if tool == number
        ]
        hazards += [
            *_rapids_along_wall(paths, radius, moves, wall),
            *_compensation_towards_part(paths, radius, compensated, wall),
            *_reversed_arcs(paths, moves),
        ]
    return hazards


def _rapids_along_wall(paths: Segments, radius: float, moves: Sequence[StockMove], wall: Region) -> Iterator[Hazard]:
    rapids = [(move.line, move.segment) for move in moves if move.feed is None]
    line, segment = np.array(rapids, int).reshape(-1, 2).T
    along_wall, _ = _along_wall(paths, segment, radius, wall)
    return _one_for_each_line("is a rapid move along the wall", line[along_wall], paths.middle[segment[along_wall]])


def _compensation_towards_part(
    paths: Segments, radius: float, compensated: Sequence[tuple[int, int, int]], wall: Region
) -> Iterator[Hazard]:
    """`compensated` holds the line that switched compensation on, a segment under it, and 1 for left or -1."""
    line, segment, side = np.array(compensated, int).reshape(-1, 3).T
    along_wall, outward = _along_wall(paths, segment, radius, wall)
    shift = 1j * side * paths.heading[segment]
    wrong = along_wall & (dot(outward, shift) < _OPPOSITE)
    return _one_for_each_line("compensates towards the part", line[wrong], paths.middle[segment[wrong]])


def _reversed_arcs(paths: Segments, moves: Sequence[StockMove]) -> Iterator[Hazard]:
    """An arc of over half a turn is two moves of one line. The wrong way round, it doubles back at one of its ends."""
    line, segment = np.array([(move.line, move.segment) for move in moves]).T
    before, after = segment[:-1], segment[1:]  # the two sides of each joint between moves

    first_halves = np.flatnonzero((line[1:] == line[:-1]) & (paths.bulge[after] != 0))
    chords = np.abs(paths.start[before[first_halves]] - paths.end[after[first_halves]])
    first_halves = first_halves[chords > _SHORTEST]  # a full circle has no short way round

    doubles_back = dot(paths.end_tangent[before], paths.start_tangent[after]) < _OPPOSITE
    doubles_back &= (paths.length[before] > _SHORTEST) & (paths.length[after] > _SHORTEST)
    doubles_back &= np.abs(paths.middle[before] - paths.middle[after]) > _AT_WALL  # not a ramp's way back
    at_start_of_move = np.pad(doubles_back, 1)
    wrong = first_halves[at_start_of_move[first_halves] | at_start_of_move[first_halves + 2]]
    problem = "runs an arc the long way round, against its neighbour"
    return _one_for_each_line(problem, line[wrong], paths.start[segment[wrong]])


def _along_wall(paths: Segments, segment: Indices, radius: float, wall: Region) -> tuple[Mask, Vectors]:
    """Whether the tool touches the wall at each of these segments' middles, and the way out of the material there."""
    distance, outward = wall.signed_distance(paths.middle[segment])
    return (distance < radius + _AT_WALL) & (paths.length[segment] > _SHORTEST), outward


def _one_for_each_line(problem: str, lines: Indices, points: Vectors) -> Iterator[Hazard]:
    reported = set()
    for line, point in zip(lines.tolist(), points.tolist(), strict=True):
        if line not in reported:
            reported.add(line)
            yield Hazard(f"line {line} {problem}", point)
