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

_MIN_DIAMETER = 1.0  # mm; a smaller hole is not worth drilling
_MIN_WALL = 1.2  # mm round each hole
_WALL_SHARE = 0.06  # of the mean pitch radius; a large part gets thicker walls
_OUTLINE_ACCURACY = 0.05  # mm; enough to tell metal from air
_ROOT_PIECES = 16  # of the outline, among which a root is sure to be
_RADII = np.linspace(0, 1, 161)[1:-1]  # of the part's largest radius: where a hole is tried along a ray
_SPREADS = np.radians(np.arange(0, 76, 3))  # of a pair of balancing holes, to each side of the heavy direction
_MAX_ROUNDS = 4  # each adds one balancing hole, or a pair
_BALANCED_SHARE = 1e-4  # of the unbalance that may be left
_UNBALANCE_PRICE = 1000  # mm² of lightening that are given up to remove 1 mm³ of the first moment of area


@dataclass(frozen=True, eq=False)
class Web:
    """The metal of a part that is free for holes."""

    part: PartGeometry

    @cached_property
    def wall(self) -> float:
        """The thickness of metal to leave round each hole, in mm."""
        return max(_MIN_WALL, _WALL_SHARE * self.part.pitch_curve.length / (2 * np.pi))

    def room(self, centres: Vectors, holes: list[Hole]) -> Floats:
        """The diameter of the largest hole at each centre that leaves a wall to the edges, the hub and the `holes`."""
        points = centres.ravel()
        hub_radius = self.part.hub.diameter / 2 if self.part.hub else 0
        to_holes = [np.abs(points - hole.centre) - hole.diameter / 2 for hole in holes]
        to_hub = np.abs(points) - hub_radius
        in_metal = shapely.contains_xy(self._metal, to_xy(points))
        to_edges = np.zeros(len(points))
        to_edges[in_metal] = np.minimum(*(tree.query(to_xy(points[in_metal]))[0] for tree in self._edges))
        to_nearest = np.min([*to_holes, to_hub, to_edges], axis=0).reshape(centres.shape)
        return 2 * (to_nearest - self.wall)

    def candidates(self, directions: Vectors) -> Vectors:
        """Centres to try on the rays from the axis along those unit vectors, in a new last axis."""
        return directions[..., None] * _RADII * np.abs(self.part.outer.start).max()

    @cached_property
    def _metal(self) -> shapely.Polygon:
        edges = sorted((self.part.contour, *self.part.other_edges), key=lambda edge: -edge.area)
        outer, *inner = (to_xy(edge.polyline(_OUTLINE_ACCURACY)) for edge in edges)
        return shapely.Polygon(outer, inner)

    @cached_property
    def _edges(self) -> tuple[KDTree, KDTree]:
        """Points on all edges, and on the curve through the roots. That makes the holes of a round part alike."""
        part = self.part
        edges = joined([part.contour, *part.other_edges])
        on_edges = edges.point(*edges.sample(self.wall / 4))
        depth = _root_depth(part)
        on_root_curve = edge_points(part, depth if part.body.rim else -depth)[::4]
        return KDTree(to_xy(on_edges), leafsize=64), KDTree(to_xy(on_root_curve), leafsize=64)


def lightening_holes(part: PartGeometry) -> list[Hole]:
    """The lightening holes that the part's features ask for, evenly spaced and between any bolts.

    Without a given diameter, each is as large as its share of the web allows.
    """
    web = Web(part)
    features = part.body.features
    count = int(features.lightening)
    centres = web.candidates(np.exp(2j * np.pi * (np.arange(count) + 0.5) / count))
    between_neighbours = 2 * np.abs(centres) * np.sin(np.pi / max(count, 2)) - web.wall
    room = np.minimum(web.room(centres, []), between_neighbours).round(2)
    outermost_best = room.shape[1] - 1 - room[:, ::-1].argmax(axis=1)
    best = np.arange(count), outermost_best
    if features.lightening_diameter:
        diameters = np.full(count, features.lightening_diameter)
    else:
        diameters = np.floor(room[best] * 2) / 2  # in half millimetres
        if diameters.min() < _MIN_DIAMETER:
            raise _no_room(part, count)
    places = zip(centres[best].round(3), diameters, strict=True)
    return [Hole(complex(centre), float(diameter), HoleKind.LIGHTENING) for centre, diameter in places]


def balanced_holes(part: PartGeometry, lightening: list[Hole], unbalance: complex, depth: float) -> list[Hole]:
    """Holes `depth` (mm) deep whose first moment is `unbalance` (mm⁴), or as near to it as the web allows.

    The `lightening` holes give up as little of their size as they must, and balancing holes take what is left.
    """
    web = Web(part)
    wanted = unbalance / depth
    holes = _resized(lightening, wanted)
    for _ in range(_MAX_ROUNDS):
        left = wanted - sum(_area(hole) * hole.centre for hole in holes)
        if abs(left) < _BALANCED_SHARE * abs(wanted):
            break
        more = _balancing_holes(web, holes, left)
        if not more:
            break
        holes += more
    return holes


def _area(hole: Hole) -> float:
    return np.pi * hole.diameter**2 / 4


def _root_depth(part: PartGeometry) -> float:
    """How far the roots of the teeth lie from the pitch curve."""
    roots = [piece for piece in part.outline[:_ROOT_PIECES] if piece.role in ("root", "root fillet")]
    if not roots:
        return 0.0
    points = np.array([piece.trace(np.array([0, 0.5, 1]))[0] for piece in roots])
    return KDTree(to_xy(edge_points(part, 0))).query(to_xy(points))[0].max()


def _no_room(part: PartGeometry, count: int) -> PitchlineError:
    inside = "the hub" if part.hub else "the bore"
    if part.body.features.bolts:
        inside += ", the bolts"
    return PitchlineError(
        f"{count} lightening holes do not fit between {inside} and the teeth. Use fewer, or none.", option="lightening"
    )


def _resized(holes: list[Hole], wanted: complex) -> list[Hole]:
    """The holes, shrunk as little as brings their first moment of area to `wanted`, or nearest to it."""
    if not holes:
        return []
    centres = np.array([hole.centre for hole in holes])
    # The unknowns are the holes' areas, and then the moment in each of four directions that they fail to give.
    shortfalls = [1, -1, 1j, -1j]
    result = linprog(
        [-1.0] * len(holes) + [_UNBALANCE_PRICE] * len(shortfalls),
        A_eq=to_xy(np.append(centres, shortfalls)).T,
        b_eq=to_xy(wanted),
        bounds=[(0, _area(hole)) for hole in holes] + [(0, None) for _ in shortfalls],
    )
    if not result.success:
        raise PitchlineError(
            "the solver found no sizes of the lightening holes that balance the part. "
            "Give a `lightening_diameter`, so that other holes balance it.",
            option="balance",
        )
    diameters = np.sqrt(4 * result.x[: len(holes)].clip(min=0) / np.pi).round(3)
    resized = (hole._replace(diameter=float(diameter)) for hole, diameter in zip(holes, diameters, strict=True))
    return [hole for hole in resized if hole.diameter >= _MIN_DIAMETER]


def _balancing_holes(web: Web, holes: list[Hole], wanted: complex) -> list[Hole]:
    """One hole on the heavy side's line, or a pair about it: the smallest that is enough, or else the most that fits.

    The arrays have a row for each spread and a column for each radius. `centres` has both sides in front of those.
    """
    direction = wanted / abs(wanted)
    centres = web.candidates(direction * np.exp(1j * np.array([_SPREADS, -_SPREADS])))
    count = np.where(_SPREADS > 0, 2, 1)[:, None]
    lever = dot(centres[0], np.array(direction))
    room = web.room(centres, holes).min(axis=0)
    room = np.where(count > 1, np.minimum(room, np.abs(centres[0] - centres[1]) - web.wall), room)
    needed = np.sqrt(4 * abs(wanted) / (np.pi * count * lever))
    enough = (needed <= room) & (needed >= _MIN_DIAMETER)
    if enough.any():
        score = np.where(enough, 1 / (count * needed**2), 0)
        min_diameter = _MIN_DIAMETER
    else:
        score = count * lever * room.clip(min=0) ** 2
        min_diameter = web.wall
    spread, radius = np.unravel_index(score.argmax(), score.shape)
    diameter = round(float(min(needed[spread, radius], room[spread, radius])), 3)
    if diameter < min_diameter:
        return []
    chosen = centres[: count[spread, 0], spread, radius].round(3)
    return [Hole(complex(centre), diameter, HoleKind.BALANCING) for centre in chosen]
