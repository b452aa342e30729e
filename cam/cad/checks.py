"""What the proofs of all CAD formats share: their limits, and the comparison of contours.

A proof returns checks for what it can measure. If a file is malformed, or lacks a contour, there is nothing to measure,
and it raises a `PitchlineError`. Both kinds of message are sentences about the file, as in "It is cut short."
"""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import NamedTuple

import numpy as np

from profiles.base.checks import Check, at_most
from profiles.base.error_budget import OUTLINE_LIMIT
from profiles.base.errors import PitchlineError
from profiles.geometry.contour import Contour
from profiles.geometry.plane import Floats, Vectors, at_polar
from profiles.geometry.region import Region
from profiles.geometry.segments import joined
from profiles.parts.part import PartGeometry

VOLUME_LIMIT = 0.01  # per cent

_STEPS_ALONG_DRAWN_ARC = 6  # enough to find where a fitted arc strays most
_STEPS_ALONG_CUT_ARC = 2  # a path to cut is copied, and an arc's ends and middle fix it


class TracedLoop(NamedTuple):
    """A closed loop of a file: points along it in mm, and its area in mm², positive if it runs counter-clockwise."""

    points: Vectors
    area: float


def part_contours(part: PartGeometry) -> list[Contour]:
    """Every boundary of a part at the level of its teeth, with the material on its left. The outer one comes first."""
    if part.body.rim:
        rim, *holes = part.other_edges
        return [rim, part.reference, *holes]
    return [part.reference, *part.other_edges]


def check_loops(loops: Sequence[TracedLoop], wanted: Sequence[Contour]) -> Check:
    """Check that the loops lie on the wanted contours. If they do, each contour must have one loop, running its way.

    A closed loop that stays beside a contour and encloses the same area has skipped none of it.
    """
    if not loops:
        raise _missing(wanted[0])
    region = Region.of(wanted)
    points = np.concatenate([loop.points for loop in loops])
    nearest = region.nearest(points)
    check = check_outline(points, nearest.distance)
    if check.status == "fail":
        return check

    loop_ends = np.cumsum([len(loop.points) for loop in loops])
    owners = np.split(region.owner[nearest.segment], loop_ends[:-1])
    followed = [np.bincount(owner).argmax() for owner in owners]
    for number, contour in enumerate(wanted):
        areas = [loop.area for loop, owner in zip(loops, followed, strict=True) if owner == number]
        _require_once_round(contour, areas)
    return check


def check_drawn_contours(drawn: Sequence[Contour], wanted: Sequence[Contour]) -> Check:
    """Check a drawing's closed contours against the wanted ones, both ways. Their direction does not matter."""
    if not drawn:
        raise _missing(wanted[0])
    loops = [TracedLoop(_along(contour, _STEPS_ALONG_DRAWN_ARC), abs(contour.area)) for contour in drawn]
    on_part = check_loops(loops, [contour.counter_clockwise() for contour in wanted])
    vertices = np.concatenate([contour.start for contour in wanted])
    on_drawing = check_outline(vertices, joined(drawn).nearest(vertices).distance)
    return worst([on_part, on_drawing])


def require_same_paths(drawn: Sequence[Contour], wanted: Sequence[Contour]) -> None:
    """Refuse a drawing for a cutter unless it holds the wanted closed paths, in their order and direction."""
    if len(drawn) != len(wanted):
        raise PitchlineError(f"It holds {len(drawn)} paths instead of {len(wanted)}.")
    for path, wanted_path in zip(drawn, wanted, strict=True):
        loop = TracedLoop(_along(path, _STEPS_ALONG_CUT_ARC), path.area)
        require_passed([check_loops([loop], [wanted_path])])


def check_outline(points: Vectors, distances: Floats) -> Check:
    """Check the distances (mm) of a file's points from where they belong."""
    farthest = distances.argmax()
    problem = f"It is {distances[farthest]:.4f} mm off the outline near {at_polar(points[farthest])}."
    return at_most(
        "outline error", distances[farthest], OUTLINE_LIMIT, problem, code="outline-error", where=points[farthest]
    )


def check_validity(faults: int, problem: str = "It is not one valid solid.", where: complex | None = None) -> Check:
    """Check that there are no `faults`: solids that are missing, surplus or invalid."""
    return at_most(
        "invalid or surplus solids", faults, 0, problem, unit="", code="invalid-or-surplus-solids", where=where
    )


def check_volume(volume: float, wanted: float, limit: float = VOLUME_LIMIT) -> Check:
    """Check a file's volume (mm³) against the `wanted` one, worked out from outlines. `limit` is in per cent."""
    error = 100 * abs(volume / wanted - 1)
    return at_most("volume error", error, limit, f"Its volume is {error:.3g} % off.", unit="%", code="volume-error")


def worst(checks: Sequence[Check]) -> Check:
    """Of several results of one check, a failed one, or else the one with the largest value."""
    return max(checks, key=lambda check: (check.status == "fail", check.value))


def require_passed(checks: Sequence[Check]) -> None:
    """Raise the first failed check as a refusal."""
    for check in checks:
        if check.status == "fail":
            raise PitchlineError(check.message, part=check.part, where=check.where)


@contextmanager
def proving(file: str) -> Iterator[None]:
    """Turn a refusal inside into the message that a file, such as "the DXF file of idler", failed its proof."""
    try:
        yield
    except PitchlineError as fault:
        raise PitchlineError(
            f"{file} failed its proof, so nothing was written. {fault} Leave that format out, and report this fault.",
            part=fault.part,
            where=fault.where,
        ) from None


def _require_once_round(contour: Contour, areas: list[float]) -> None:
    """`areas` are those of the loops that lie on the contour."""
    if not areas:
        raise _missing(contour)
    where = contour.start[0]
    if len(areas) > 1:
        raise PitchlineError(f"It holds the contour through {at_polar(where)} more than once.", where=where)
    if not abs(areas[0] - contour.area) <= OUTLINE_LIMIT * contour.length.sum():
        raise PitchlineError(f"It does not run once round the contour through {at_polar(where)}.", where=where)


def _missing(contour: Contour) -> PitchlineError:
    return PitchlineError(f"It lacks the contour through {at_polar(contour.start[0])}.", where=contour.start[0])


def _along(contour: Contour, steps: int) -> Vectors:
    return contour.point(*contour.sample(contour.length / steps))
