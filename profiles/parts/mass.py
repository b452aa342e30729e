"""Volume, first moment and polar moment of a part, from its outlines and not from a solid model.

The helpers return all three as one complex array of shape (3,), so that they add up. For a plane region they are its
area and its moments of area, which a thickness turns into those of a volume.
"""

from typing import NamedTuple

import numpy as np
import shapely

from profiles.geometry.contour import Contour
from profiles.geometry.plane import Vectors, cross, dot, to_xy
from profiles.parts.flanges import edge_points
from profiles.parts.part import Hole, PartGeometry, hole_bottom

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(3)
_MAX_SWEEP = 0.2  # rad of an arc that one Gauss rule covers
_SCREW_STRIPS = 200  # into which a set screw's hole is cut
_BORE_ACCURACY = 1e-3  # mm, of the polygon at which those strips start
_SAME_POINT = 1e-9  # mm


class Moments(NamedTuple):
    """The integrals of 1, of x + iy, and of the squared distance from the axis: in mm³, mm⁴ and mm⁵."""

    volume: float
    first: complex
    polar: float


def moments(part: PartGeometry) -> Moments:
    """The moments of a part's volume, with its hub and fused flanges but without any separate flanges."""
    bottom, _, top = part.levels
    bore = _enclosed(part.bore) if part.bore else np.zeros(3, complex)
    total = part.body.width * _enclosed(part.reference) + (top - bottom) * bore
    if part.body.rim:
        total += part.body.width * _disc(Hole(0j, part.body.rim))
    for hole in part.holes:
        depth = top - hole_bottom(part, hole)
        total -= depth * _disc(hole)
    if flanges := part.fused_flanges:
        total += 2 * (flanges.thickness - flanges.flare) * _polygon(edge_points(part, flanges.reach))
        for node, weight in zip(_NODES, _WEIGHTS, strict=True):  # through the flare of both
            reach = flanges.shoulder + (flanges.reach - flanges.shoulder) * (1 + node) / 2
            total += weight * flanges.flare * _polygon(edge_points(part, reach))
    if part.hub:
        total += part.hub.length * _disc(Hole(0j, part.hub.diameter))
        total -= sum(_screw_hole(part, direction) for direction in part.hub.directions)
    return Moments(float(total[0].real), complex(total[1]), float(total[2].real))


def _disc(disc: Hole) -> Vectors:
    area = np.pi * disc.diameter**2 / 4
    return area * np.array([1, disc.centre, abs(disc.centre) ** 2 + disc.diameter**2 / 8])


def _enclosed(contour: Contour) -> Vectors:
    """The moments inside a contour, negative for a hole. They come from Green's theorem, on short stretches."""
    stretches = np.ceil(np.abs(contour.sweep) / _MAX_SWEEP + 1e-9)  # a line has one
    segment, along = contour.sample(contour.length / stretches)
    same_segment = segment[:-1] == segment[1:]
    segment = segment[1:][same_segment, None]
    first = along[:-1][same_segment, None]
    half = np.diff(along)[same_segment, None] / 2
    at = first + half * (1 + _NODES)
    points = contour.point(segment, at)
    flux = dot(points, contour.normal(segment, at)) * half * _WEIGHTS
    return np.array([flux.sum() / 2, (flux * points).sum() / 3, (flux * np.abs(points) ** 2).sum() / 4])


def _polygon(corners: Vectors) -> Vectors:
    """The moments inside a polygon, as the sum of the triangles from the axis to each side."""
    following = np.roll(corners, -1)
    twice_area = cross(corners, following)
    squares = np.abs(corners) ** 2 + dot(corners, following) + np.abs(following) ** 2
    first = (twice_area * (corners + following)).sum() / 6
    return np.array([twice_area.sum() / 2, first, (twice_area * squares).sum() / 12])


def _screw_hole(part: PartGeometry, direction: complex) -> Vectors:
    """The moments of the volume of a set screw's hole, in thin strips from the bore out to the hub's surface."""
    assert part.hub and part.bore
    radius = part.hub.drill / 2
    angle = np.pi * (np.arange(_SCREW_STRIPS) + 0.5) / _SCREW_STRIPS
    across = radius * np.cos(angle)
    section = 2 * np.pi * (radius * np.sin(angle)) ** 2 / _SCREW_STRIPS
    outer = np.sqrt(part.hub.diameter**2 / 4 - across**2)
    rays = shapely.linestrings(to_xy(np.column_stack([1j * across, outer + 1j * across]) * direction))
    corners = part.bore.polyline(_BORE_ACCURACY)
    # Each joint comes twice, a rounding error apart. That can make the polygon cross itself, and swap its sides.
    is_new = np.abs(corners - np.roll(corners, 1)) > _SAME_POINT
    bore = shapely.Polygon(to_xy(corners[is_new]))
    inner = shapely.length(shapely.intersection(rays, bore))
    volume = section * (outer - inner)
    centre = ((outer + inner) / 2 + 1j * across) * direction
    return np.array([np.ones_like(centre), centre, np.abs(centre) ** 2 + (outer - inner) ** 2 / 12]) @ volume
