import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import pitchline
from profiles.geometry.contour import Contour
from profiles.geometry.largest_tool import largest_tool
from profiles.geometry.offset import offset
from tests.support.geometry import distances, polygon, ring, sides
from tests.support.shapes import faceted
from tests.support.strategies import convex_formulas, jagged_outlines

# A block with a 6 × 6 chamber behind a neck that is 2 wide.
BOTTLE = Contour.through(
    [0, 20, 20 + 12j, 11 + 12j, 11 + 9j, 13 + 9j, 13 + 3j, 7 + 3j, 7 + 9j, 9 + 9j, 9 + 12j, 12j], np.zeros(12)
)


def assert_keeps_its_distance(contour, distance):
    outer = offset(contour, distance)[0]
    part, path = polygon(contour.start, contour.bulge), polygon(outer.start, outer.bulge)
    # Not against shapely's buffer: beside a sharp corner between finely flattened arcs, that can be millimetres out.
    assert path.is_valid and path.contains(part)
    found = distances(ring(path.segmentize(0.2))[::3], sides(ring(part)))
    np.testing.assert_allclose(found, distance, rtol=0, atol=1e-4)


def test_a_rectangle_grows_by_its_closed_form():
    (loop,) = offset(Contour.through([0, 8, 8 + 5j, 5j], np.zeros(4)), 2)
    assert (len(loop), loop.area, loop.length.sum()) == pytest.approx((8, 40 + 52 + 4 * np.pi, 26 + 4 * np.pi))


def test_a_hole_shrinks_and_then_vanishes():
    hole = Contour.circle(1j, 5).reversed()
    assert offset(hole, 2)[0].area == pytest.approx(-9 * np.pi)
    assert offset(hole, 5.5) == []


@pytest.mark.parametrize(("distance", "loops"), [(0.9, 1), (1, 2), (1.5, 2), (3.5, 1)])
def test_the_path_splits_at_a_neck_even_one_that_the_tool_exactly_fills(distance, loops):
    found = offset(BOTTLE, distance)
    assert len(found) == loops
    assert min(BOTTLE.signed_distance(loop.polyline(1e-4))[0].min() for loop in found) >= distance - 1e-6


@given(jagged_outlines(), st.floats(0.05, 8), st.integers(0, 30))
def test_jagged_outlines_are_circled_at_the_distance_from_any_start(outline, distance, start):
    assert_keeps_its_distance(Contour.through(*(np.roll(values, start) for values in outline)), distance)


@pytest.mark.parametrize(("seed", "distance"), [(10, 4.3), (19, 6), (38, 3.1)])
def test_a_finely_faceted_hole_is_circled_where_its_offset_grazes_itself(seed, distance):
    facets = faceted(2000, seed)
    (loop,) = offset(Contour.through(*facets).reversed(), distance)
    path = ring(polygon(loop.start, loop.bulge))
    np.testing.assert_allclose(distances(path[::5], sides(ring(polygon(*facets)))), distance, rtol=0, atol=1e-4)


@given(convex_formulas(), st.sampled_from(["MXL", "XL", "L", "HTD-5M"]), st.floats(0.01, 0.7))
def test_pulleys_are_circled_at_the_distance_for_tools_that_fit_or_do_not(formula, belt, share):
    part = pitchline.pulley(belt=belt, teeth=24, width=5, curve=pitchline.Polar(r=formula))
    assert_keeps_its_distance(part.contour, share * part.toothing.pitch)


@pytest.mark.parametrize("excess", [-1e-4, -1e-6, -1e-8, 0, 1e-8, 1e-6, 1e-5, 1e-4, 1e-3])
@pytest.mark.parametrize(("belt", "root_radius"), [("L", 1.19), ("HTD-5M", 1.438)])
def test_a_tool_of_about_the_root_radius_still_reaches_all_of_the_wall(belt, root_radius, excess):
    contour = pitchline.pulley(belt=belt, teeth=30, width=5).contour
    path, radius = offset(contour, root_radius + excess)[0], root_radius + excess
    assert contour.nearest(path.polyline(1e-4)).distance.min() > radius - 1e-5
    assert path.nearest(contour.polyline(1e-4)).distance.max() < radius + 1e-3


def test_the_largest_tool_is_set_by_the_root_or_by_a_narrower_neck(sample_part):
    assert largest_tool(sample_part.contour) == pytest.approx(2 * 1.19)
    assert largest_tool(Contour.circle(0, 4)) == np.inf
    # A round chamber of radius 3, whose lips of radius 1 stand 2·(4·sin 30° − 1) = 2 apart.
    lip = 4 * np.exp(1j * np.radians(60))
    half = [10 - 10j, 10 + (lip.imag + 1) * 1j, lip + 1j, 0.75 * lip]
    lip_bulge, chamber_bulge = np.tan(np.radians(150 / 4)), -np.tan(np.radians(300 / 4))
    keyhole = Contour.through([*half, *(-np.conj(half[::-1]))], [0, 0, lip_bulge, chamber_bulge, lip_bulge, 0, 0, 0])
    assert largest_tool(keyhole) == pytest.approx(2, abs=0.02)
