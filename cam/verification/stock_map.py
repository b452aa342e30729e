"""The stock as a grid of heights, cut move by move: what each move really met."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from scipy import ndimage

from cam.setup.stock import Stock
from cam.setup.tools import Cutter
from cam.verification.mill_replay import Replay
from profiles.geometry.plane import Floats, Indices, Mask, Vectors, to_vectors, to_xy
from profiles.geometry.segments import Segments

_CELLS_PER_RADIUS = 2.5  # of the smallest tool
_MOST_CELLS = 12_000_000
_BRUSH = 0.015  # mm of a tool's rim that may brush what it has cut before
_LEVEL = 0.002  # mm
_ONE_DIGIT = 0.003  # mm; rounding can make a ramp's shortest blocks fall this steeply
_CELLS_AT_ONCE = 1 << 20


class Finding(NamedTuple):
    """The worst of its kind."""

    value: float = 0.0
    line: int = 0


class _Footprint(NamedTuple):
    """The cells under one path, nearest first: `core` of them beyond a light cut, and `firm` beyond a brush."""

    cells: Indices
    share: Floats  # of the way along the path
    core: Indices
    firm: Indices
    length: float


@dataclass
class StockMap:
    """`rapids` are the lines of those that met stock. Depths and feeds are shares of what each tool may take."""

    stock: Stock
    depth: float
    tools: Mapping[int, Cutter]
    allowance: float
    rapids: list[int] = field(default_factory=list)
    deepest_cut: Finding = field(default_factory=Finding)
    fastest_plunge: Finding = field(default_factory=Finding)
    sideways_drills: list[int] = field(default_factory=list)

    def __post_init__(self) -> None:
        self._low, high = self.stock.box
        size = high - self._low
        finest = min(tool.radius for tool in self.tools.values()) / _CELLS_PER_RADIUS
        self._cell = max(finest, math.sqrt(size.real * size.imag / _MOST_CELLS))
        self._shape = int(size.real / self._cell) + 1, int(size.imag / self._cell) + 1
        self._heights = np.where(self._in_stock(), 0.0, -np.inf)

    def run(self, replay: Replay) -> "StockMap":
        prints = {n: self._footprints(cut.paths, self.tools[n]) for n, cut in replay.cuts.items() if n in self.tools}
        heights, floor, fallen = self._heights, -self.depth, 0.0
        for line, number, shape, start_z, end_z, feed in replay.steps:
            if number not in prints:
                continue
            tool, (cells, share, core, firm, length) = self.tools[number], prints[number][shape]
            steep = start_z - end_z > length
            fallen = fallen + start_z - end_z if steep else 0.0
            if not len(cells):
                continue
            z = end_z if start_z == end_z or steep else start_z + share * (end_z - start_z)
            before = heights[cells]
            met = before - np.maximum(z, floor)
            if feed is None:
                if len(firm) and met[: len(firm)].max() > _LEVEL:
                    self.rapids.append(line)
            elif len(core) and (taken := met[: len(core)].max()) > _LEVEL:
                if taken / tool.step_down > self.deepest_cut.value:
                    self.deepest_cut = Finding(taken / tool.step_down, line)
                if fallen > _ONE_DIGIT and feed / tool.plunge_feed > self.fastest_plunge.value:
                    self.fastest_plunge = Finding(feed / tool.plunge_feed, line)
                if tool.is_drill and not steep:
                    self.sideways_drills.append(line)
            heights[cells] = np.minimum(before, z)
        return self

    def loose(self, points: Vectors) -> Vectors:
        """Those of the points, each in a part, that nothing joins to the stock's edge any more."""
        solid = (self._heights > -self.depth + _LEVEL).reshape(self._shape)
        pieces = ndimage.label(solid, np.ones((3, 3)))[0]
        in_stock = np.pad(self._in_stock().reshape(self._shape), 1)
        edge = (in_stock & ~ndimage.binary_erosion(in_stock))[1:-1, 1:-1]
        columns, rows = (to_xy(points - self._low) / self._cell).round().astype(np.intp).T
        return points[~np.isin(pieces[columns, rows], pieces[edge & solid])]

    def _place(self, cells: Indices) -> Vectors:
        return self._low + self._cell * to_vectors(np.column_stack(np.divmod(cells, self._shape[1])))

    def _in_stock(self) -> Mask:
        return self.stock.holds(self._place(np.arange(self._shape[0] * self._shape[1])))

    def _footprints(self, paths: Segments, tool: Cutter) -> list[_Footprint]:
        """From square patches of cells round points along each path."""
        spacing = tool.radius / 1.5
        pieces = np.ceil(paths.length.clip(max=4 * abs(complex(*self._shape)) * self._cell) / spacing).astype(np.intp)
        owner = np.arange(len(paths)).repeat(pieces)
        half = (paths.length / pieces / 2)[owner]
        along = (2 * (np.arange(len(owner)) - (np.cumsum(pieces) - pieces)[owner]) + 1) * half - paths.length[owner] / 2
        centres = paths.point(owner, along)
        span = np.arange(-(n := math.ceil((tool.radius + spacing / 2) / self._cell)), n + 1)
        patch = (span[:, None] + 1j * span).ravel()
        patch = patch[np.abs(patch) <= n + 1]
        found = []
        for batch in np.array_split(np.arange(len(owner)), len(owner) * len(patch) // _CELLS_AT_ONCE + 1):
            grid = np.round((centres[batch] - self._low) / self._cell)[:, None] + patch
            near = np.abs(self._low + self._cell * grid - centres[batch, None]) <= tool.radius + half[batch, None]
            near &= (grid.real >= 0) & (grid.imag >= 0) & (grid.real < self._shape[0]) & (grid.imag < self._shape[1])
            piece, grid = batch[np.nonzero(near)[0]], grid[near]
            points, path = self._low + self._cell * grid, owner[piece]
            foot = paths.foot(path, points)
            whole = foot.clip(-paths.length[path] / 2, paths.length[path] / 2)
            # Each cell is kept once: by the piece that holds its nearest point.
            own = np.abs(whole - along[piece]) <= half[piece] + 1e-12
            path, points, grid, foot, whole = path[own], points[own], grid[own], foot[own], whole[own]
            to_ends = np.abs(points - np.where(foot < 0, paths.start[path], paths.end[path]))
            distance = np.where(foot == whole, np.abs(paths.beside(path, points)), to_ends)
            under = distance <= tool.radius
            cells = (grid.real * self._shape[1] + grid.imag).astype(np.intp)
            found.append([column[under] for column in (path, cells, distance, whole / paths.length[path] + 0.5)])
        path, cells, distance, share = map(np.concatenate, zip(*found, strict=True))
        ring = (distance > tool.radius - tool.light_cut(self.allowance)).astype(np.intp) + (
            distance > tool.radius - _BRUSH
        )
        keys = 3 * path + ring
        order = keys.argsort(kind="stable")
        cells, share, marks = (
            cells[order],
            share[order],
            np.searchsorted(keys[order], np.arange(3 * len(paths) + 1)).tolist(),
        )
        return [
            _Footprint(cells[a:d], share[a:d], cells[a:b], cells[a:c], length)
            for a, b, c, d, length in zip(*(marks[k::3] for k in range(4)), paths.length.tolist(), strict=False)
        ]
