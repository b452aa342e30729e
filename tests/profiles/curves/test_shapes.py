import numpy as np
import pytest
from numpy.testing import assert_allclose

from pitchline import Circle, Eccentric, Ellipse, PitchlineError, Polar
from tests.support.shapes import ellipse_axes

HELD_WITHIN = 1e-4  # mm


def sampled(source, length=200.0):
    curve = source.sized(length, 0.5).curve
    assert curve.length == pytest.approx(length, abs=1e-9)
    s = np.linspace(0, length, 4001)
    return curve, s, curve.point(s) @ [1, 1j]


@pytest.mark.parametrize(("aspect", "length"), [(0.95, 200), (0.6, 200), (0.2, 200), (0.7, 20_000)])
def test_an_ellipse_has_its_closed_form_points_normals_and_curvature(aspect, length):
    curve, s, z = sampled(Ellipse(aspect=aspect), length)
    a, b = ellipse_axes(aspect, length)
    gradient = z.real / a**2 + 1j * z.imag / b**2
    assert np.abs(((z.real / a) ** 2 + (z.imag / b) ** 2 - 1) / (2 * np.abs(gradient))).max() < HELD_WITHIN
    assert_allclose(curve.normal(s) @ [1, 1j], gradient / np.abs(gradient), atol=1e-4)
    assert_allclose(curve.tangent(s) @ [1, 1j], 1j * gradient / np.abs(gradient), atol=1e-4)
    assert_allclose(curve.curvature(s), 1 / (a**2 * b**2 * np.abs(gradient) ** 3), rtol=5e-3)
    assert curve.min_radius == pytest.approx(b**2 / a, rel=5e-3)
    assert curve.circle is None


def test_an_ellipse_about_a_focus_keeps_the_sum_of_its_focal_distances():
    _, _, z = sampled(Ellipse(aspect=0.8, pivot="focus"))
    a, _ = ellipse_axes(0.8, 200)
    assert_allclose(np.abs(z) + np.abs(z + 2 * 0.6 * a), 2 * a, rtol=0, atol=HELD_WITHIN)


@pytest.mark.parametrize(
    ("source", "centre"),
    [
        (Circle(), 0),
        (Circle(radius=7), 0),
        (Polar(r="12"), 0),
        (Ellipse(aspect=1), 0),
        (Eccentric(offset=6), 6),
        (Eccentric(offset=6, radius=50), 6 * 200 / (2 * np.pi * 50)),
    ],
)
def test_circles_of_any_source_are_recognised(source, centre):
    curve, _, z = sampled(source)
    assert_allclose(np.abs(z - centre), 100 / np.pi, rtol=0, atol=1e-6)
    assert curve.circle == pytest.approx((centre, 100 / np.pi), abs=1e-6)


def test_a_polar_formula_is_repeated_for_each_lobe_and_scaled():
    source = Polar(r="30 + 40*theta^2*(2*pi/3 - theta)^2/10", lobes=3)
    _, _, z = sampled(source)
    theta, scale = np.angle(z) % (2 * np.pi / 3), source.sized(200, 0).scale
    assert_allclose(np.abs(z), scale * (30 + 4 * theta**2 * (2 * np.pi / 3 - theta) ** 2), rtol=0, atol=HELD_WITHIN)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: Polar(r="30 + theta"), "does not close"),
        (lambda: Polar(r="1 + 2*cos(theta)"), r"theta = 120\.\d°.*above zero"),
        (lambda: Polar(r="30 + 9*abs(sin(theta))"), r"corner.*(0|180)\.0°"),
        (lambda: Eccentric(offset=40), "axis outside"),
        (lambda: Ellipse(aspect=1.2), "aspect is 1.2"),
        (lambda: Circle(radius=float("nan")), "no number"),
    ],
)
def test_shapes_that_cannot_be_pitch_curves_are_refused(make, message):
    with pytest.raises(PitchlineError, match=message):
        make().sized(200, 0)
