"""The proof and the offset measure distances with the same code. Here that code, and the proof, face shapely."""

import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from numpy.testing import assert_allclose

from cam.verification.mill_replay import Cut
from cam.verification.wall import SampledWall, gouge
from profiles.geometry.contour import Contour
from profiles.geometry.region import Region
from profiles.geometry.segments import Segments
from tests.support.geometry import distances, polygon, sides, xy
from tests.support.strategies import jagged_outlines

FLATTENING = 5e-5  # mm; shapely's polygons follow the arcs within that
PLATE = [-40 - 40j, 40 - 40j, 40 + 40j, -40 + 40j], [0, 0.2, 0, -0.1]
NEEDLE = [50, 90 + 1j, 50 + 2j, 80 + 1j], [0, 0, 0, 0]  # a corner of 3° outside, and one of 4° inside


def plate_and_needle(hole):
    """A region of two parts, one with that hole, and the same for shapely."""
    region = Region.of([Contour.through(*PLATE), Contour.through(*hole).reversed(), Contour.through(*NEEDLE)])
    plate, needle = (polygon(np.array(vertices), bulges) for vertices, bulges in (PLATE, NEEDLE))
    return region, plate.difference(polygon(*hole)).union(needle)


def shapelys_signed_distance(shape, points):
    edges = np.concatenate([sides(np.array(ring.coords) @ [1, 1j]) for ring in shapely.get_rings(shape.geoms)])
    return distances(points, edges) * np.where(shapely.contains_xy(shape, xy(points)), -1, 1)


@settings(max_examples=8)
@given(jagged_outlines())
def test_signed_distance_agrees_with_shapely_far_off_and_round_every_corner(hole):
    region, shape = plate_and_needle(hole)
    anywhere = np.random.default_rng(0).uniform((-50, -50), (100, 50), (300, 2)) @ [1, 1j]
    offsets = np.outer([0.002, 0.15, 3], np.exp(1j * np.linspace(0, 2 * np.pi, 12, endpoint=False))).ravel()
    at_the_wall = np.add.outer(np.append(region.start, region.middle), offsets).ravel()
    points = np.append(anywhere, at_the_wall)
    wanted = shapelys_signed_distance(shape, points)
    assert_allclose(region.signed_distance(points)[0], wanted, rtol=0, atol=FLATTENING)


@settings(max_examples=5)
@given(jagged_outlines())
def test_a_gouge_is_as_deep_as_shapely_finds(hole):
    region, shape = plate_and_needle(hole)
    for start, end in [(-3, 4 + 2j), (89 + 2j, 93 + 0.5j), (60 - 30j, 60 - 0.5j)]:
        path = Segments(np.array([start], complex), np.array([end]), np.zeros(1))
        gap = shape.distance(shapely.LineString(xy([start, end])))
        depth, place = gouge([(Cut(path, np.array([7]), np.zeros(1)), gap + 0.003)], region)
        assert depth == pytest.approx(0.003, abs=0.0001 + FLATTENING) and place.line == 7


def test_the_material_left_is_what_shapely_finds():
    wall = SampledWall(Region.of([Contour.through(*PLATE)]))
    vertices, bulges = 1.1 * np.array(PLATE[0]), [0.1, 0.15, -0.02, 0]
    wanted = shapely.distance(polygon(vertices, bulges, 1e-4).exterior, shapely.points(xy(wall.points[::10]))) - 2
    left = wall.material_left([(Contour.through(vertices, bulges), 2)])
    assert_allclose(left[::10], wanted.clip(min=0), rtol=0, atol=2e-4)
