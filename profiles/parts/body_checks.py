"""Giving a toothed outline its body, and refusing features that collide."""

from collections.abc import Iterator
from itertools import combinations
from typing import NamedTuple

import numpy as np

from profiles.base.checks import Check, at_least, at_most
from profiles.base.errors import PitchlineError
from profiles.geometry.plane import Vectors, at_polar
from profiles.parts.bores import size_over_flat
from profiles.parts.features import THREADS
from profiles.parts.flanges import edge_points, loose_flanges, sized_flanges
from profiles.parts.mass import moments
from profiles.parts.part import MARK, Hole, HoleKind, Hub, PartGeometry
from profiles.parts.toothing import Rim
from profiles.parts.web import balanced_holes, lightening_holes

THIN_WALL = 1.0  # mm

_NO_WALL = 0.1  # mm
_BALANCED = 0.002  # mm from the axis to the centre of mass
_USUAL_SCREWS = (4, "M2"), (6.5, "M3"), (10, "M4"), (15, "M5"), (22, "M6"), (32, "M8"), (np.inf, "M10")


class _Wall(NamedTuple):
    thickness: float
    between: str
    where: complex


def with_body(part: PartGeometry, rim: Rim) -> tuple[PartGeometry, tuple[Check, ...]]:
    features, checks = part.body.features, [*_check_rim(part), *_check_bore(part)]
    if features.flanges:
        if rim.flange_height is None:
            raise PitchlineError("flanges would run into what meshes with these teeth. Remove `flanges`.")
        part = part.changed(flanges=sized_flanges(part, rim.tips, rim.flange_height))
    marks, part = part.holes, part.changed(hub=_hub(part, rim), holes=_bolts(part))
    _thinnest(part)
    # A mark gives way to what was asked for, and other holes give way to the mark.
    part = part.changed(holes=(*part.holes, *(mark for mark in marks if _has_room(part, mark))))
    light = lightening_holes(part) if features.lightening else []
    if features.lightening_diameter:  # these keep their size
        part, light = part.changed(holes=(*part.holes, *light)), []
    if features.balance and _offset(part.changed(holes=(*part.holes, *light))) > _BALANCED / 2:
        depth = part.body.width + 2 * (part.flanges.thickness if part.flanges else 0)
        light = balanced_holes(part, light, _with_flanges(part)[1], depth)
    part = part.changed(holes=(*part.holes, *light))
    if wall := _thinnest(part):
        problem = (
            f"Only {wall.thickness:.2f} mm is left between {wall.between}, near {at_polar(wall.where)}. Change one."
        )
        checks.append(at_least("thinnest wall", wall.thickness, THIN_WALL, problem, otherwise="warn"))
    if features.balance:
        problem = "The heavy side has no room for more holes. Add a counterweight, or leave the web more room."
        checks.append(at_most("centre of mass off the axis", _offset(part), _BALANCED, problem, otherwise="warn"))
    return part, tuple(checks)


def body_notes(part: PartGeometry) -> list[str]:
    """What the user should know about a finished body: sizes that were assumed, and work that is left."""
    features = part.body.features
    notes = []
    if features.bore_shape == "d" and features.flat is None:
        size = size_over_flat(part.body)
        notes.append(f"The bore is taken as {size:.4g} mm over its flat. If your shaft differs, give `flat`.")
    if part.hub and part.hub.screw:
        notes.append(f"The set screws' holes are Ø{part.hub.drill:g}: tap them {part.hub.screw}.")
    return notes


def overhang(part: PartGeometry) -> float:
    """How far its flanges or its hub can stand outside the pitch curve."""
    hub = part.hub.diameter / 2 - np.abs(edge_points(part, 0)).min() if part.hub else 0.0
    return max(part.flanges.reach if part.flanges else 0.0, hub, 0.0)


def _with_flanges(part: PartGeometry) -> tuple[float, complex]:
    every = [moments(piece) for piece in (part, *(flange for flange, _ in loose_flanges(part)))]
    return sum(each.volume for each in every), sum(each.first for each in every)


def _offset(part: PartGeometry) -> float:
    volume, first = _with_flanges(part)
    return abs(first) / volume


def _bolts(part: PartGeometry) -> tuple[Hole, ...]:
    features = part.body.features
    turns = np.exp(2j * np.pi * np.arange(features.bolts) / max(features.bolts, 1))
    centres = (turns * (features.bolt_circle or 0) / 2).round(9).tolist()
    return tuple(Hole(centre, features.bolt_hole or 0, HoleKind.BOLT) for centre in centres)


def _hub(part: PartGeometry, rim: Rim) -> Hub | None:
    features, bore = part.body.features, part.body.bore
    if (diameter := features.hub_diameter) is None:
        return None
    if part.body.rim:
        raise PitchlineError("a ring has no metal on its axis for a hub. Remove `hub_diameter`.")
    largest = -2 * float(part.contour.signed_distance(np.zeros(1, complex))[0][0]) - 2 * _NO_WALL
    if rim.hub_inset is not None:
        largest = min(largest, 2 * (np.abs(edge_points(part, 0)).min() - rim.hub_inset))
    covering = 2 * np.abs(part.contour.polyline(0.01)).max() + 2 * _NO_WALL
    may_cover = rim.hub_inset is None and not part.flanges
    if diameter > largest and not part.fused_flanges and not (may_cover and diameter >= covering):
        raise PitchlineError(
            f"a hub of {diameter:g} mm runs into {'the separate flange' if part.flanges else 'the teeth'}, or what "
            "meshes "
            "with them. Keep `hub_diameter` under "
            f"{np.floor(10 * largest) / 10:g} mm{f', or over {np.ceil(10 * covering) / 10:g}' * may_cover}."
        )
    screw = features.screw or next(name for most, name in _USUAL_SCREWS if bore <= most)
    size, count = float(screw[1:]), int(features.set_screws)
    covered = part.flanges.thickness if part.flanges and not part.flanges.fused else 0.0
    length = features.hub_length or covered + float(np.ceil(max(0.8 * bore, 2 * size if count else 5)))
    if not count:
        return Hub(diameter, length)
    if length - covered < size + 2 * _NO_WALL:
        raise PitchlineError(
            f"{screw} set screws break out of a hub {length:g} mm long. "
            f"Make `hub_length` {covered + size + 2:g} or more."
        )
    step = 2 * np.pi / (3 if count == 3 else 4)
    if size - THREADS[screw] >= 0.95 * bore * (np.sin(step / 2) if count > 1 else 1):
        raise PitchlineError(f"{screw} set screws are too large for a bore of {bore:g} mm. Name a smaller `screw`.")
    directions = np.exp(1j * (np.radians(features.key_direction) - step * np.arange(count))).round(12)
    return Hub(diameter, length, screw, size - THREADS[screw], tuple(directions.tolist()))


def _has_room(part: PartGeometry, mark: Hole) -> bool:
    walls = _walls(part.changed(holes=(*part.holes, mark)))
    return all(wall.thickness >= mark.diameter / 2 - 1e-6 for wall in walls if MARK in wall.between)


def _thinnest(part: PartGeometry) -> _Wall | None:
    walls = (wall for wall in _walls(part) if MARK not in wall.between or wall.thickness < _NO_WALL)
    wall = min(walls, default=None, key=lambda wall: wall.thickness)
    if wall and wall.thickness < _NO_WALL:
        raise PitchlineError(
            f"{wall.between} collide near {at_polar(wall.where)}. "
            f"Part them by {_NO_WALL - wall.thickness + THIN_WALL:.1f} mm"
            f"{', turn the screws with `key_angle`' * ('screw' in wall.between)}, or remove one."
        )
    return wall


def _walls(part: PartGeometry) -> Iterator[_Wall]:
    bore, hub = f"the {part.shaped_bore.name if part.shaped_bore else 'bore'}", part.hub
    if hub and part.bore:
        farthest = _farthest(part.bore.polyline(0.001))
        yield _Wall(hub.diameter / 2 - abs(farthest), f"{bore} and the hub's surface", farthest)
    centres = np.array([hole.centre for hole in part.holes])
    for name, edge in (("the teeth", part.contour), (bore, part.bore), ("the rim", part.body.rim and part.outer)):
        if edge and part.holes:
            for hole, distance in zip(part.holes, edge.signed_distance(centres)[0], strict=True):
                yield _Wall(-distance - hole.diameter / 2, f"a {hole.name} and {name}", hole.centre)
    for one, other in combinations(part.holes, 2):
        gap = abs(one.centre - other.centre) - (one.diameter + other.diameter) / 2
        names = f"two {one.name}s" if one.name == other.name else f"a {one.name} and a {other.name}"
        yield _Wall(gap, names, (one.centre + other.centre) / 2)
    for hole in part.holes if hub else ():
        assert hub
        gap = abs(hole.centre) - hub.diameter / 2
        yield _Wall(abs(gap) - hole.diameter / 2, f"a {hole.name} and the hub's surface", hole.centre)
        for local in (hole.centre / direction for direction in hub.directions if gap < 0):
            apart = abs(local.imag if local.real > 0 else local) - (hole.diameter + float(hub.screw[1:])) / 2
            yield _Wall(apart, f"a {hole.name} and a set screw", hole.centre)


def _farthest(points: Vectors) -> complex:
    return complex(points[np.abs(points).argmax()])


def _check_bore(part: PartGeometry) -> list[Check]:
    """Refuse an axis or a bore that is not inside the teeth, and warn of a thin wall."""
    if part.body.rim:
        return []
    distance, normal = part.contour.signed_distance(np.zeros(1, complex))
    room, tightest = -float(distance[0]), complex(-distance[0] * normal[0])
    if room <= 0:
        raise PitchlineError(
            "the axis, at (0, 0), lies outside the part. Move the curve so that it surrounds the axis."
        )
    if not part.bore:
        return []
    wall, name = room - part.body.bore / 2, f"a bore of {part.body.bore:g} mm"
    remedy = f"Keep the bore under {np.floor(200 * room) / 100:.2f} mm, or use more teeth."
    if part.shaped_bore:
        points = part.bore.point(*part.bore.sample(part.body.bore / 100))
        walls = -part.contour.signed_distance(points)[0]
        wall, tightest, name = walls.min(), complex(points[walls.argmin()]), f"the {part.shaped_bore.name}"
        remedy = "Use a smaller bore or more teeth."
    if wall < 0.001:
        raise PitchlineError(
            f"{name} breaks {'into the teeth' if part.teeth else 'out'} near {at_polar(tightest)}. {remedy}"
        )
    problem = f"Only {wall:.2f} mm of wall is left near {at_polar(tightest)}. Use a smaller bore or more teeth."
    return [at_least("wall round the bore", wall, THIN_WALL, problem, otherwise="warn")]


def _check_rim(part: PartGeometry) -> list[Check]:
    if not part.body.rim:
        return []
    farthest = _farthest(part.contour.polyline(0.001))
    wall = part.body.rim / 2 - abs(farthest)
    if wall < 0.01:
        raise PitchlineError(
            f"a rim of {part.body.rim:g} mm breaks into the teeth near {at_polar(farthest)}. "
            f"Keep the rim above {2 * (abs(farthest) + THIN_WALL):.1f} mm."
        )
    problem = f"Only {wall:.2f} mm of wall is left near {at_polar(farthest)}. Use a larger `rim`."
    return [at_least("wall inside the rim", wall, THIN_WALL, problem, otherwise="warn")]
