"""A gear pair rolled by brute force from its DXF files. Points are complex numbers."""

from dataclasses import dataclass
from functools import cached_property

import ezdxf
import numpy as np
import shapely
from scipy.interpolate import BSpline
from scipy.spatial import KDTree

from tests.support.geometry import flatten, xy


def spaced(chain, step):
    """Points along a closed chain, with its own, at most `step` apart."""
    return np.array(shapely.LinearRing(xy(chain)).segmentize(step).coords)[:-1] @ [1, 1j]


@dataclass
class DrawnGear:
    """`pitch` runs with the material on its left, and `along` is zero where it touches its mate at first."""

    outline: np.ndarray
    material: shapely.Polygon
    pitch: np.ndarray
    along: np.ndarray

    @classmethod
    def read(cls, path, contact):
        """`contact` is the direction from its axis to the first point of contact."""
        space = ezdxf.readfile(path).modelspace()
        loops = []
        for layer in ("OUTLINE", "HOLES"):
            for polyline in space.query(f'LWPOLYLINE[layer=="{layer}"]'):
                x, y, bulges = np.array(polyline.get_points("xyb")).T
                loops.append(flatten(x + 1j * y, bulges, 1e-4))
        (curve,) = space.query('*[layer=="PITCH"]')
        if curve.dxftype() == "CIRCLE":
            pitch = complex(*curve.dxf.center.vec2) + curve.dxf.radius * np.exp(1j * np.linspace(0, 2 * np.pi, 40_001))
        else:
            spline = BSpline(curve.knots, np.array(curve.control_points)[:, :2], 3)
            pitch = spline(np.linspace(0, curve.knots[-1], 40_001)) @ [1, 1j]
        pitch = pitch[::-1] if len(loops) > 1 else pitch
        along = np.append(0, np.cumsum(np.abs(np.diff(pitch))))
        angles = np.unwrap(np.angle(pitch / contact)) * (-1 if len(loops) > 1 else 1)
        start = np.interp(2 * np.pi * np.ceil(angles[0] / (2 * np.pi) - 1e-9), angles, along)
        return cls(loops[-1], shapely.Polygon(xy(loops[0]), [xy(loop) for loop in loops[1:]]), pitch, along - start)

    @property
    def length(self):
        return self.along[-1] - self.along[0]

    def at(self, s):
        return np.interp(self.along[0] + (s - self.along[0]) % self.length, self.along, self.pitch)

    def tangent(self, s):
        chord = self.at(s + 0.02) - self.at(s - 0.02)
        return chord / np.abs(chord)

    def locate(self, points):
        """Each point's arc length, and its height out of the material."""
        s = self.along[self._tree.query(xy(points))[1]]
        return s, -((points - self.at(s)) / self.tangent(s)).imag

    @cached_property
    def _tree(self):
        return KDTree(xy(self.pitch))


@dataclass
class DrawnPair:
    driver: DrawnGear
    driven: DrawnGear
    centre_distance: float
    side: int

    @classmethod
    def read(cls, folder, centre_distance, internal=False):
        side = -1 if internal else 1
        gears = DrawnGear.read(folder / "driver.dxf", side), DrawnGear.read(folder / "driven.dxf", -1)
        return cls(*gears, centre_distance, side)

    def angles(self, rolled):
        """Both gears' turns, counter-clockwise, once their pitch curves have rolled by each length."""
        touching = self.driver.at(-rolled), self.driven.at(rolled)
        assert np.allclose(np.abs(touching[1]) + self.side * np.abs(touching[0]), self.centre_distance, 0, 3e-4)
        return -np.unwrap(np.angle(self.side * touching[0])), -np.unwrap(np.angle(-touching[1]))

    def roll(self, module, length=None, positions=720):
        """Whether the gears touch at any position, and at each the gaps before and behind the teeth."""
        rolled = np.linspace(0, length or max(self.driver.length, self.driven.length), positions)
        first, second = np.exp(1j * np.array(self.angles(rolled)))
        probes, wall = spaced(self.driver.outline, 0.015 * module), spaced(self.driven.outline, 0.002 * module)
        near, tree = KDTree(xy(probes)), KDTree(xy(wall))
        shapely.prepare(self.driven.material)
        touches, gaps = False, []
        for s, turn, mate_turn in zip(rolled, first, second, strict=True):
            moved = (self.driver.outline * turn - self.centre_distance) / mate_turn
            touches |= self.driven.material.intersects(shapely.polygons(xy(moved)))
            points = probes[near.query_ball_point(xy([self.driver.at(-s)])[0], 4.5 * module)]
            points = (points * turn - self.centre_distance) / mate_turn
            distance, index = tree.query(xy(points), distance_upper_bound=0.1 * module)
            found = np.isfinite(distance)
            hand = np.sign(((points[found] - wall[index[found]]) / self.driven.tangent(s)).real)
            gaps.append([distance[found][hand == sign].min(initial=np.inf) for sign in (1, -1)])
        return touches, np.array(gaps)
