import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy.integrate import quad

from pitchline import PeriodicSpline, PitchlineError
from tests.support import SAMPLES
from tests.support.geometry import xy

RIM = np.loadtxt(SAMPLES / "spline-pulley.csv", delimiter=",", skiprows=3)

# Krawiec and Marlewski (2011), arcs 9 and 10: a, b, c, d for x and for y.
PUBLISHED = [
    [[-46.7562, 3.31931, 1.65761, -0.119423], [-14.1921, -8.83033, 0.596595, 0.208135]],
    [[-41.8987, 6.27626, 1.29934, -0.260208], [-22.2177, -7.01272, 1.22100, -0.095979]],
]


@st.composite
def splines(draw):
    random = np.random.default_rng(draw(st.integers(0, 10**6)))
    count = draw(st.integers(4, 40))
    angle = (np.arange(count) + random.uniform(-0.25, 0.25, count)) * 2 * np.pi / count
    points = (30 + 4 * np.cos(2 * angle + random.uniform(0, 6))) * np.exp(1j * angle)
    return PeriodicSpline.through(xy(points), draw(st.sampled_from(["uniform", "chord"])))


def test_the_sample_points_give_the_published_arcs_and_their_lengths():
    spline = PeriodicSpline.through(RIM)
    assert_allclose(spline.coefficients[9:11], PUBLISHED, rtol=0, atol=1e-4)
    assert_allclose(np.diff(spline.arc_length([9, 10, 11])), [9.4346, 9.4258], rtol=0, atol=1e-4)


def test_the_built_coefficient_table_holds_the_published_arcs(sample_build):
    table = np.loadtxt(sample_build / "spline-pulley.spline.csv", delimiter=",", skiprows=3)
    assert table[:, 0].tolist() == table[:, 1].tolist() == list(range(24))
    assert_allclose(table[9:11, 2:].reshape(2, 2, 4), PUBLISHED, rtol=0, atol=1e-4)


@given(splines())
def test_arcs_join_with_equal_position_slope_and_second_derivative(spline):
    a, b, c, d = np.moveaxis(spline.coefficients, 2, 0)
    u = np.diff(spline.knots)[:, None]
    assert_allclose(a, spline.points, atol=1e-12)
    assert_allclose(a + b * u + c * u**2 + d * u**3, np.roll(a, -1, axis=0), atol=1e-9)
    assert_allclose(b + 2 * c * u + 3 * d * u**2, np.roll(b, -1, axis=0), atol=1e-9)
    assert_allclose(c + 3 * d * u, np.roll(c, -1, axis=0), atol=1e-9)


@given(splines())
def test_geomdl_evaluates_the_nurbs_form_to_the_same_curve(spline):
    t = np.linspace(0, spline.knots[-1], 97)
    assert_allclose(spline.nurbs().evaluate_list(t.tolist()), spline.point(t), rtol=0, atol=1e-9)


@given(splines())
def test_arc_length_matches_quadrature_and_inverts_past_both_ends(spline):
    t = 0.37 * spline.knots[-1]
    exact = quad(lambda t: abs(spline.derivative(t, 1)), 0, t, points=spline.knots[spline.knots < t], limit=200)[0]
    assert spline.arc_length(t) == pytest.approx(exact, abs=1e-7)
    lengths = np.append(np.linspace(-1.5, 2.5, 41) * spline.length, -1e-18).reshape(6, 7)
    assert_allclose(spline.arc_length(spline.parameter(lengths)), lengths, rtol=0, atol=1e-9)


def test_the_chord_parameter_grows_by_the_distance_between_points():
    assert PeriodicSpline.through([[0, 0], [3, 0], [3, 4]], "chord").knots.tolist() == [0, 3, 7, 12]


@pytest.mark.parametrize(
    ("points", "message"),
    [([[0, 0], [1, 0]], "too few"), ([1, 2, 3], "shape"), ([[0, 0], [1, 0], [1, 0]], "point 1 is repeated")],
)
def test_unusable_points_are_refused(points, message):
    with pytest.raises(PitchlineError, match=message):
        PeriodicSpline.through(points)
