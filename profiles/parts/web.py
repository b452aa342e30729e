"""Holes in the web between bore and teeth, to lighten a part or to balance it."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely
from scipy.optimize import linprog
from scipy.spatial import KDTree

from profiles.base.errors import PitchlineError
from profiles.geometry.plane import Floats, Vectors, dot, to_xy
from profiles.geometry.segments import joined
from profiles.parts.flanges import edge_points
from profiles.parts.part import Hole, HoleKind, PartGeometry

_SMALLEST = 1.0  # mm
_LEAST_WALL = 1.2  # mm
_RADII = np.linspace(0, 1, 161)[1:-1]
_SPREADS = np.radians(np.arange(0, 76, 3))
_MOST_ROUNDS = 4


@dataclass(frozen=True, eq=False)
class Web:
    """The metal that is free for holes."""

    part: PartGeometry

    @cached_property
    def wall(self) -> float:
        return max(_LEAST_WALL, 0.06 * self.part.pitch_curve.length / (2 * np.pi))

    def room(self, centres: Vectors, holes: list[Hole]) -> Floats:
        """The diameter of the largest hole that leaves a wall to everything else."""
        hub, points = self.part.hub, centres.ravel()
        gaps = [np.abs(points - hole.centre) - hole.diameter / 2 for hole in holes]
        gaps.append(np.abs(points) - (hub.diameter / 2 if hub else 0))
        inside = shapely.contains_xy(self._metal, to_xy(points))
        gaps.append(np.zeros(len(points)))
        gaps[-1][inside] = np.minimum(*(tree.query(to_xy(points[inside]))[0] for tree in self._edges))
        return 2 * (np.min(gaps, axis=0).reshape(centres.shape) - self.wall)

    def along(self, directions: Vectors) -> Vectors:
        """Candidate centres, in a last axis, on rays from the axis."""
        return directions[..., None] * _RADII * np.abs(self.part.outer.start).max()

    @cached_property
    def _metal(self) -> shapely.Polygon:
        edges = sorted((self.part.contour, *self.part.other_edges), key=lambda edge: -edge.area)
        outer, *inner = (to_xy(edge.polyline(0.05)) for edge in edges)
        return shapely.Polygon(outer, inner)

    @cached_property
    def _edges(self) -> tuple[KDTree, KDTree]:
        """All edges, and the curve through the roots: by that, the holes of a round part come out alike."""
        part, edges = self.part, joined([self.part.contour, *self.part.other_edges])
        roots = [piece.trace(np.array([0, 0.5, 1]))[0] for piece in part.outline[:16] if "root" in piece.role]
        depth = KDTree(to_xy(edge_points(part, 0))).query(to_xy(np.array(roots)))[0].max() if roots else 0.0
        floor = edge_points(part, depth if part.body.rim else -depth)[::4]
        return KDTree(to_xy(edges.point(*edges.sample(self.wall / 4))), 64), KDTree(to_xy(floor), 64)


def lightening_holes(part: PartGeometry) -> list[Hole]:
    """Evenly spaced, between any bolts. Without a given diameter, each is as large as its share of the web allows."""
    web, features = Web(part), part.body.features
    count = int(features.lightening)
    centres = web.along(np.exp(2j * np.pi * (np.arange(count) + 0.5) / count))
    apart = 2 * np.abs(centres) * np.sin(np.pi / max(count, 2)) - web.wall
    room = np.minimum(web.room(centres, []), apart).round(2)
    best = np.arange(count), room.shape[1] - 1 - room[:, ::-1].argmax(axis=1)
    diameters, wanted = np.floor(room[best] * 2) / 2, features.lightening_diameter
    if wanted:
        diameters = np.full(count, wanted)
    elif diameters.min() < _SMALLEST:
        raise PitchlineError(
            f"{count} lightening holes do not fit between the {'hub' if part.hub else 'bore'}"
            f"{', the bolts' * bool(features.bolts)} and the teeth. Use fewer, or none."
        )
    return [
        Hole(complex(c), float(d), HoleKind.LIGHTENING) for c, d in zip(centres[best].round(3), diameters, strict=True)
    ]


def balanced_holes(part: PartGeometry, light: list[Hole], unbalance: complex, depth: float) -> list[Hole]:
    """Holes `depth` deep whose first moment is `unbalance`, or as near as the web allows.

    The `light` holes give up as little of their size as they must, and balancing holes take what is left.
    """
    holes, web = _resized(light, unbalance / depth), Web(part)
    for _ in range(_MOST_ROUNDS):
        left = unbalance / depth - sum(np.pi * hole.diameter**2 / 4 * hole.centre for hole in holes)
        if abs(left) < 1e-4 * abs(unbalance / depth) or not (more := _next_holes(web, holes, left)):
            break
        holes += more
    return holes


def _resized(holes: list[Hole], wanted: complex) -> list[Hole]:
    if not holes:
        return []
    centres, areas = np.array([hole.centre for hole in holes]), np.array([np.pi * h.diameter**2 / 4 for h in holes])
    # The last four unknowns take up what the holes cannot, at a price.
    found = linprog(
        [*-np.ones(len(holes)), *[1000] * 4],
        A_eq=to_xy(np.append(centres, [1, -1, 1j, -1j])).T,
        b_eq=to_xy(wanted),
        bounds=[*((0, area) for area in areas), *[(0, None)] * 4],
    )
    diameters = np.sqrt(4 * found.x[: len(holes)].clip(min=0) / np.pi).round(3)
    return [hole._replace(diameter=float(d)) for hole, d in zip(holes, diameters, strict=True) if d >= _SMALLEST]


def _next_holes(web: Web, holes: list[Hole], wanted: complex) -> list[Hole]:
    """One hole on the heavy side's line, or a pair about it: the least that is enough, or else the most that fits."""
    direction = wanted / abs(wanted)
    centres = web.along(direction * np.exp(1j * np.array([_SPREADS, -_SPREADS])))
    room, lever = web.room(centres, holes).min(axis=0), dot(centres[0], np.array(direction))
    count = np.where(_SPREADS > 0, 2, 1)[:, None]
    room = np.where(count > 1, np.minimum(room, np.abs(centres[0] - centres[1]) - web.wall), room)
    needed = np.sqrt(4 * abs(wanted) / (np.pi * count * lever))
    enough = (needed <= room) & (needed >= _SMALLEST)
    score = np.where(enough, 1 / (count * needed**2), 0) if enough.any() else count * lever * room.clip(min=0) ** 2
    spread, radius = np.unravel_index(score.argmax(), score.shape)
    diameter = round(float(min(needed[spread, radius], room[spread, radius])), 3)
    chosen = centres[: count[spread, 0], spread, radius].round(3)
    return (
        [Hole(complex(centre), diameter, HoleKind.BALANCING) for centre in chosen]
        if diameter >= (_SMALLEST if enough.any() else web.wall)
        else []
    )
