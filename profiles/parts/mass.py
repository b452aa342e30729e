"""Volume, first moment and polar moment of a part, from its outlines and not from a solid model."""

from typing import NamedTuple

import numpy as np
import shapely

from profiles.geometry.contour import Contour
from profiles.geometry.plane import Vectors, cross, dot, to_xy
from profiles.parts.flanges import edge_points
from profiles.parts.part import Hole, PartGeometry

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(3)
_SCREW_STRIPS = 200


class Moments(NamedTuple):
    """The integrals of 1, of x + iy, and of the squared distance from the axis: in mm³, mm⁴ and mm⁵."""

    volume: float
    first: complex
    polar: float


def moments(part: PartGeometry) -> Moments:
    bottom, shoulder, top = part.levels
    bore = _within(part.bore) if part.bore else np.zeros(3, complex)
    total = part.body.width * _within(part.reference) + (top - bottom) * bore
    if part.body.rim:
        total += part.body.width * _disc(Hole(0j, part.body.rim))
    for hole in part.holes:
        total -= (top - (bottom if part.hub and abs(hole.centre) < part.hub.diameter / 2 else shoulder)) * _disc(hole)
    if flanges := part.fused_flanges:
        total += 2 * (flanges.thickness - flanges.flare) * _polygon(edge_points(part, flanges.reach))
        for node, weight in zip(_NODES, _WEIGHTS, strict=True):
            reach = flanges.shoulder + (flanges.reach - flanges.shoulder) * (1 + node) / 2
            total += weight * flanges.flare * _polygon(edge_points(part, reach))
    if part.hub:
        total += part.hub.length * _disc(Hole(0j, part.hub.diameter))
        total -= sum(_screw_hole(part, direction) for direction in part.hub.directions)
    return Moments(float(total[0].real), complex(total[1]), float(total[2].real))


def _disc(disc: Hole) -> Vectors:
    return np.pi * disc.diameter**2 / 4 * np.array([1, disc.centre, abs(disc.centre) ** 2 + disc.diameter**2 / 8])


def _within(contour: Contour) -> Vectors:
    """Negative for a hole. By Green's theorem, along each arc in short stretches."""
    segment, along = contour.sample(contour.length / np.ceil(np.abs(contour.sweep) / 0.2 + 1e-9))
    same = segment[:-1] == segment[1:]
    segment, first, half = segment[1:][same, None], along[:-1][same, None], np.diff(along)[same, None] / 2
    at = first + half * (1 + _NODES)
    points = contour.point(segment, at)
    flux = dot(points, contour.normal(segment, at)) * half * _WEIGHTS
    return np.array([flux.sum() / 2, (flux * points).sum() / 3, (flux * np.abs(points) ** 2).sum() / 4])


def _polygon(corners: Vectors) -> Vectors:
    following = np.roll(corners, -1)
    twice, squares = cross(corners, following), np.abs(corners) ** 2 + dot(corners, following) + np.abs(following) ** 2
    return np.array([twice.sum() / 2, (twice * (corners + following)).sum() / 6, (twice * squares).sum() / 12])


def _screw_hole(part: PartGeometry, direction: complex) -> Vectors:
    """In thin strips, each from the bore out to the hub's surface."""
    assert part.hub and part.bore
    radius, turn = part.hub.drill / 2, np.pi * (np.arange(_SCREW_STRIPS) + 0.5) / _SCREW_STRIPS
    across, area = radius * np.cos(turn), 2 * np.pi * (radius * np.sin(turn)) ** 2 / _SCREW_STRIPS
    outer = np.sqrt(part.hub.diameter**2 / 4 - across**2)
    rays = shapely.linestrings(to_xy(np.column_stack([1j * across, outer + 1j * across]) * direction))
    inner = shapely.length(shapely.intersection(rays, shapely.Polygon(to_xy(part.bore.polyline(1e-3)))))
    volume, centre = area * (outer - inner), ((outer + inner) / 2 + 1j * across) * direction
    return np.array([1 + 0 * centre, centre, np.abs(centre) ** 2 + (outer - inner) ** 2 / 12]) @ volume
