import numpy as np
import pytest
import shapely
from hypothesis import given
from numpy.testing import assert_allclose

from profiles.geometry.contour import Contour
from profiles.parts.arc_fit import fit_contour
from profiles.parts.pieces import FamilyPiece
from tests.support.geometry import distances, flatten, polygon, ring, sides, xy
from tests.support.strategies import jagged_outlines


class Ellipse:
    def trace(self, member, angle):
        velocity = -30 * np.sin(angle) + 12j * np.cos(angle)
        return 30 * np.cos(angle) + 12j * np.sin(angle), velocity / np.abs(velocity)


def test_a_circle_has_its_area_and_length():
    circle = Contour.circle(3 + 4j, 5)
    assert (circle.area, circle.length.sum()) == pytest.approx((25 * np.pi, 10 * np.pi))
    assert circle.reversed().area == pytest.approx(-25 * np.pi)


@given(jagged_outlines())
def test_area_length_and_signed_distance_agree_with_shapely(outline):
    contour, shape = Contour.through(*outline), polygon(*outline)
    assert (contour.area, contour.length.sum()) == pytest.approx((shape.area, shape.length), rel=1e-5)
    points = np.random.default_rng(0).uniform(-40, 40, (500, 2)) @ [1, 1j]
    wanted = distances(points, sides(ring(shape))) * np.where(shapely.contains_xy(shape, xy(points)), -1, 1)
    distance, direction = contour.signed_distance(points)
    assert_allclose(distance, wanted, rtol=0, atol=5e-5)
    assert contour.nearest(points - distance * direction).distance.max() < 1e-9


@pytest.mark.parametrize("accuracy", [1e-1, 1e-2, 1e-3, 1e-4, 1e-5])
def test_fitted_arcs_are_tangent_and_use_their_accuracy_without_passing_it(accuracy):
    contour = fit_contour(
        [FamilyPiece("edge", Ellipse(), 0, *ends) for ends in ((0.3, 3), (3, 0.3 + 2 * np.pi))], accuracy
    )
    z = flatten(contour.start, contour.bulge, 1e-7)
    error = np.abs((z.real / 30) ** 2 + (z.imag / 12) ** 2 - 1) / (2 * np.hypot(z.real / 30**2, z.imag / 12**2))
    assert accuracy / 10 < error.max() < accuracy
    assert_allclose(contour.end_tangent, np.roll(contour.start_tangent, -1), rtol=0, atol=1e-9)
