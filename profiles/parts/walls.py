"""The metal that is left between a part's features: too little is refused, and a thin wall is a warning."""

from collections.abc import Iterator
from itertools import combinations
from typing import NamedTuple

import numpy as np

from profiles.base.checks import Check, at_least
from profiles.base.errors import PitchlineError
from profiles.geometry.contour import Contour
from profiles.geometry.plane import at_polar
from profiles.parts.part import Hole, Hub, PartGeometry, thread_diameter

THIN_WALL = 1.0  # mm; a thinner wall is a warning
MIN_WALL = 0.1  # mm; features that are closer collide

_MIN_BORE_WALL = 0.001  # mm; with less, the bore breaks into the teeth
_MIN_RIM_WALL = 0.01  # mm; with less, a ring's rim does
_EDGE_ACCURACY = 0.001  # mm
_ROUNDING = 1e-6  # mm by which a timing mark's wall may fall short
_BORE_STEPS = 100  # per diameter, at which the wall round a shaped bore is measured


class Wall(NamedTuple):
    """The metal between two features, in mm. Its `thickness` is negative where they overlap.

    `between` names both for a message. The last two fields say whether one of them is a timing mark or a set screw.
    """

    thickness: float
    between: str
    where: complex
    at_mark: bool = False
    at_screw: bool = False


def check_bore(part: PartGeometry) -> Check | None:
    """Warn of a thin wall round the bore, if there is one. An axis or a bore outside the teeth is refused."""
    distance, normal = part.contour.signed_distance(np.zeros(1, complex))
    root_radius = -float(distance[0])
    if root_radius <= 0:
        raise PitchlineError(
            "the axis, at (0, 0), lies outside the part. Move the curve so that it surrounds the axis.", where=0j
        )
    if not part.bore:
        return None
    if part.shaped_bore:
        points = part.bore.point(*part.bore.sample(part.body.bore / _BORE_STEPS))
        thicknesses = -part.contour.signed_distance(points)[0]
        thickness = thicknesses.min()
        where = complex(points[thicknesses.argmin()])
        name = f"the {part.shaped_bore.name}"
        remedy = "Use a smaller bore or more teeth."
    else:
        thickness = root_radius - part.body.bore / 2
        where = complex(-distance[0] * normal[0])
        name = f"a bore of {part.body.bore:g} mm"
        remedy = f"Keep the bore under {np.floor(200 * root_radius) / 100:.2f} mm, or use more teeth."
    if thickness < _MIN_BORE_WALL:
        breaks = "breaks into the teeth" if part.teeth else "breaks out"
        raise PitchlineError(f"{name} {breaks} near {at_polar(where)}. {remedy}", option="bore", where=where)
    problem = f"Only {thickness:.2f} mm of wall is left near {at_polar(where)}. Use a smaller bore or more teeth."
    return at_least(
        "wall round the bore", thickness, THIN_WALL, problem, otherwise="warn", code="wall-round-the-bore", where=where
    )


def check_rim(ring: PartGeometry) -> Check:
    """Warn of a thin wall between a ring's teeth and its rim. A rim that breaks into the teeth is refused."""
    where = _farthest_point(ring.contour)
    thickness = ring.body.rim / 2 - abs(where)
    if thickness < _MIN_RIM_WALL:
        raise PitchlineError(
            f"a rim of {ring.body.rim:g} mm breaks into the teeth near {at_polar(where)}. "
            f"Keep the rim above {2 * (abs(where) + THIN_WALL):.1f} mm.",
            option="rim",
            where=where,
        )
    problem = f"Only {thickness:.2f} mm of wall is left near {at_polar(where)}. Use a larger `rim`."
    return at_least(
        "wall inside the rim", thickness, THIN_WALL, problem, otherwise="warn", code="wall-inside-the-rim", where=where
    )


def refuse_collisions(part: PartGeometry) -> None:
    """Refuse a part whose holes, hub or set screws run into each other, or into an edge."""
    wall = _thinnest(list(_walls(part)))
    if wall is None or wall.thickness >= MIN_WALL:
        return
    remedy = f"Part them by {MIN_WALL - wall.thickness + THIN_WALL:.1f} mm"
    if wall.at_screw:
        remedy += ", turn the screws with `key_angle`"
    raise PitchlineError(
        f"{wall.between} collide near {at_polar(wall.where)}. {remedy}, or remove one.", where=wall.where
    )


def check_thinnest_wall(part: PartGeometry) -> Check | None:
    """Warn of a thin wall at a hole or in the hub, if there is either. A timing mark is meant to be near the teeth."""
    wall = _thinnest([wall for wall in _walls(part) if not wall.at_mark])
    if wall is None:
        return None
    problem = f"Only {wall.thickness:.2f} mm is left between {wall.between}, near {at_polar(wall.where)}. Change one."
    return at_least(
        "thinnest wall", wall.thickness, THIN_WALL, problem, otherwise="warn", code="thinnest-wall", where=wall.where
    )


def has_room_for_mark(part: PartGeometry, mark: Hole) -> bool:
    """Whether a timing mark would keep a wall of its own radius to every other feature."""
    walls = [wall for wall in _walls(part.with_holes(mark)) if wall.at_mark]
    return all(wall.thickness >= mark.diameter / 2 - _ROUNDING for wall in walls)


def _thinnest(walls: list[Wall]) -> Wall | None:
    return min(walls, default=None, key=lambda wall: wall.thickness)


def _walls(part: PartGeometry) -> Iterator[Wall]:
    if part.hub and part.bore:
        where = _farthest_point(part.bore)
        yield Wall(part.hub.diameter / 2 - abs(where), f"{_bore_name(part)} and the hub's surface", where)
    if part.holes:
        yield from _walls_to_edges(part)
    for one, other in combinations(part.holes, 2):
        yield _wall_between(one, other)
    if part.hub:
        for hole in part.holes:
            yield from _walls_to_hub(hole, part.hub)


def _walls_to_edges(part: PartGeometry) -> Iterator[Wall]:
    edges = [("the teeth", part.contour)]
    if bore := part.bore:
        edges.append((_bore_name(part), bore))
    if part.body.rim:
        edges.append(("the rim", part.outer))
    centres = np.array([hole.centre for hole in part.holes])
    for name, edge in edges:
        for hole, distance in zip(part.holes, edge.signed_distance(centres)[0], strict=True):
            yield Wall(-distance - hole.diameter / 2, f"a {hole.name} and {name}", hole.centre, at_mark=hole.is_mark)


def _wall_between(one: Hole, other: Hole) -> Wall:
    thickness = abs(one.centre - other.centre) - (one.diameter + other.diameter) / 2
    between = f"two {one.name}s" if one.kind is other.kind else f"a {one.name} and a {other.name}"
    return Wall(thickness, between, (one.centre + other.centre) / 2, at_mark=one.is_mark or other.is_mark)


def _walls_to_hub(hole: Hole, hub: Hub) -> Iterator[Wall]:
    outside_hub = abs(hole.centre) - hub.diameter / 2
    thickness = abs(outside_hub) - hole.diameter / 2
    yield Wall(thickness, f"a {hole.name} and the hub's surface", hole.centre, at_mark=hole.is_mark)
    if outside_hub >= 0:
        return
    for direction in hub.directions:
        seen_along_screw = hole.centre / direction
        to_screw = abs(seen_along_screw.imag) if seen_along_screw.real > 0 else abs(seen_along_screw)
        thickness = to_screw - (hole.diameter + thread_diameter(hub.screw)) / 2
        yield Wall(thickness, f"a {hole.name} and a set screw", hole.centre, at_mark=hole.is_mark, at_screw=True)


def _bore_name(part: PartGeometry) -> str:
    return f"the {part.shaped_bore.name}" if part.shaped_bore else "the bore"


def _farthest_point(edge: Contour) -> complex:
    points = edge.polyline(_EDGE_ACCURACY)
    return complex(points[np.abs(points).argmax()])
