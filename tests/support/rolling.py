"""A drive rolled by brute force from its DXF files: polygons, their common tangents and their convex hull."""

import json
from itertools import pairwise

import numpy as np
import shapely
from scipy.interpolate import BSpline
from scipy.optimize import newton

from tests.support.geometry import dxf_layer, dxf_outline, xy

CORNERS = 6000


class Polygon:
    """A pitch curve, counter-clockwise about its own axis, which stands at `centre`."""

    def __init__(self, points, centre):
        self.points, self.centre = points, centre
        along = np.cumsum(np.abs(np.roll(points, -1) - points))
        self.along, self.length = np.append(0, along[:-1]), along[-1]

    @classmethod
    def read(cls, path, centre):
        (entity,) = dxf_layer(path, "PITCH")
        if entity.dxftype() == "CIRCLE":
            turn = np.exp(2j * np.pi * np.arange(CORNERS) / CORNERS)
            return cls(complex(*entity.dxf.center.vec2) + entity.dxf.radius * turn, centre)
        spline = BSpline(entity.knots, np.array(entity.control_points)[:, :2], 3)
        return cls(spline(np.linspace(0, entity.knots[-1], CORNERS, endpoint=False)) @ [1, 1j], centre)

    def placed(self, angle):
        return self.centre + self.points * np.exp(1j * angle)


def read_drive(folder):
    parts = json.loads((folder / "summary.json").read_text())["parts"]
    return [Polygon.read(folder / f"{part['name']}.dxf", complex(*part["centre"])) for part in parts]


def string_between(first, second, angles, hand):
    """The arc length reached on the second, less that left on the first and the straight between: no slip keeps it."""
    a, b = first.placed(angles[0]), second.placed(angles[1])
    direction, corners = second.centre - first.centre, None
    for _ in range(50):
        found = [(points * np.conj(-1j * hand * direction)).real.argmax() for points in (a, b)]
        if found == corners:
            break
        corners, direction = found, b[found[1]] - a[found[0]]
    return hand * (second.along[corners[1]] - first.along[corners[0]]) - abs(direction)


def roll(polygons, driver_angles, hand):
    """Every pulley's angle at each driver angle, in small steps from zero: shape (angles, pulleys)."""
    angles = np.zeros((len(driver_angles), len(polygons)))
    angles[:, 0] = driver_angles
    for k, (first, second) in enumerate(pairwise(polygons), start=1):
        # Arc lengths wrap round, so from step to step the string may seem to jump by a lap of either polygon.
        laps = (np.arange(-1, 2)[:, None] * first.length + np.arange(-1, 2) * second.length).ravel()
        for before, now in pairwise(angles):
            string = string_between(first, second, before[k - 1 : k + 1], hand)
            guess = before[k] + (now[k - 1] - before[k - 1]) * first.length / second.length
            now[k] = newton(
                _slip, guess, args=(first, second, now[k - 1], hand, laps - string), x1=guess + 0.01, tol=1e-9
            )
    return angles


def _slip(angle, first, second, first_angle, hand, offsets):
    found = string_between(first, second, (first_angle, angle), hand) + offsets
    return found[np.abs(found).argmin()]


def hull(polygons, angles):
    points = np.concatenate([polygon.placed(angle) for polygon, angle in zip(polygons, angles, strict=True)])
    return shapely.convex_hull(shapely.linestrings(xy(points))).exterior


def groove_centres(path, polygon):
    """Where each groove's centre line, found from its floor in the outline, meets the pitch curve."""
    vertices, bulges = dxf_outline(path)
    floors = np.flatnonzero((bulges == 0) & (np.roll(bulges, 1) < 0) & (np.roll(bulges, -1) < 0))
    across = vertices[floors + 1] - vertices[floors]
    middle = vertices[floors] + across / 2
    rays = shapely.linestrings(np.stack([xy(middle), xy(middle - 10j * across / np.abs(across))], axis=1))
    return shapely.get_coordinates(shapely.intersection(rays, shapely.LinearRing(xy(polygon.points)))) @ [1, 1j]
