import numpy as np
import pytest
import shapely
from numpy.testing import assert_allclose

import pitchline
from pitchline import PitchlineError, Points
from tests.support import SAMPLES
from tests.support.geometry import distances, sides, xy
from tests.support.shapes import Egg, ellipse_axes

RIM = np.loadtxt(SAMPLES / "spline-pulley.csv", delimiter=",", skiprows=3)
EGG = Egg()


def traced(curve, count=4000):
    return curve.point(np.linspace(0, curve.length, count)) @ [1, 1j]


def hollow(points):
    return shapely.distance(shapely.MultiPoint(xy(points)).convex_hull.exterior, shapely.points(xy(points))).max()


def bow(points):
    chord = points[-1] - points[0]
    return np.abs(((points - points[0]) * abs(chord) / chord).imag).max()


def test_the_pitch_curve_runs_one_differential_outside_the_rim_points(sample_part):
    curve, rim = sample_part.pitch_curve, sample_part.spline.scaled(sample_part.scale)
    assert curve.length == pytest.approx(24 * 9.525, abs=1e-9)
    assert sample_part.scale == pytest.approx(1, abs=1e-4)
    dense_rim = rim.point(np.linspace(0, 24, 20_000)) @ [1, 1j]
    assert_allclose(distances(traced(curve), sides(dense_rim)), 0.381, rtol=0, atol=1e-4)
    assert shapely.Polygon(xy(traced(curve))).contains(shapely.MultiPoint(RIM))


@pytest.mark.parametrize("smooth", [0, 0.02])
@pytest.mark.parametrize(
    "points", [np.vstack([RIM, RIM[:1]]), np.vstack([RIM[:1], RIM[:0:-1]]), np.vstack([RIM, RIM[:1]])[::-1]]
)
def test_direction_and_a_closing_point_change_nothing(points, smooth):
    plain, other = (Points(given, smooth=smooth).sized(228.6, 0).curve for given in (RIM, points))
    assert_allclose(traced(other), traced(plain), rtol=0, atol=1e-9)


def test_uneven_points_get_a_chord_parameter_unless_told_otherwise():
    angle = np.cumsum(np.resize([1, 2, 1.3], 60))
    points = xy(30 * np.exp(2j * np.pi * angle / angle[-1]))
    error = {p: np.ptp(np.abs(traced(Points(points, parameter=p).sized(200, 0).curve))) for p in (None, "uniform")}
    assert error[None] < 0.001 < 0.01 < error["uniform"]


@pytest.mark.parametrize(
    "points", [EGG.arcs(lambda length: np.linspace(0, 1, int(length / 1.5))), *map(EGG.evenly, (36, 60, 61, 300))]
)
def test_flats_among_exact_points_stay_straight(points):
    sized = Points(xy(points).round(4)).sized(EGG.perimeter, 0)
    curve = traced(sized.curve)
    # Points h apart do not show where a jump in curvature lies between them, to within jump·h²/32.
    assert np.abs(EGG.distance(curve)).max() < 0.001 + np.median(np.abs(np.diff(points))) ** 2 / 32 / EGG.small
    assert distances(points, sides(curve)).max() < 0.001
    assert bow(curve[EGG.mid_flat(curve)]) < 0.001
    assert hollow(curve) < 0.001
    assert sized.curve.min_radius > 0.95 * EGG.small
    assert len(sized.notes) == 2


@pytest.mark.parametrize("seed", range(6))
def test_a_digitised_egg_has_straight_flats_no_hollow_and_its_true_nose(seed):
    points = EGG.digitised(seed)
    sized = Points(points, smooth=0.08).sized(EGG.perimeter, 0)
    curve = traced(sized.curve)
    assert distances(points @ [1, 1j] * sized.scale, sides(curve)).max() <= 0.08
    assert np.abs(EGG.distance(curve)).max() < 0.05
    assert bow(curve[EGG.mid_flat(curve)]) < 0.001
    assert hollow(curve) < 0.001
    assert 13.5 < sized.curve.min_radius < 14.5
    assert len(sized.notes) == 2


def test_flats_with_noisy_points_along_them_come_out_straight():
    points = xy(EGG.evenly(400)) + np.random.default_rng(0).uniform(-0.03, 0.03, (400, 2))
    curve = traced(Points(points, smooth=0.06).sized(EGG.perimeter, 0).curve)
    assert bow(curve[EGG.mid_flat(curve)]) < 0.001


@pytest.mark.parametrize(("count", "share_of_noise"), [(120, 1), (3000, 0.5)])
def test_smoothing_recovers_an_ellipse_from_noise_even_where_points_overlap(count, share_of_noise):
    a, b = ellipse_axes(0.75, 200)
    angle = np.linspace(0, 2 * np.pi, count, endpoint=False)
    points = np.column_stack([a * np.cos(angle), b * np.sin(angle)])
    noisy = points + np.random.default_rng(1).uniform(-0.04, 0.04, points.shape)
    curve = Points(noisy, smooth=0.07).sized(200, 0).curve
    assert distances(points @ [1, 1j], sides(traced(curve))).max() < 0.04 * share_of_noise
    assert curve.min_radius == pytest.approx(b**2 / a, rel=0.05)


@pytest.mark.parametrize("smooth", [0, 0.03])
def test_a_gap_in_a_round_stretch_is_bridged_as_a_curve_with_a_warning(smooth):
    points = xy(30 * np.exp(1j * np.radians(np.arange(0, 320, 4))))
    sized = Points(points, smooth=smooth).sized(60 * np.pi, 0)
    assert np.ptp(np.abs(traced(sized.curve))) < 0.1  # a flat would be 2.2 mm in
    assert sized.checks[0].status == "warn" and "point 79 to point 0" in sized.checks[0].message


def test_smoothing_keeps_a_real_hollow_for_the_pulley_to_refuse():
    angle = np.linspace(0, 2 * np.pi, 150, endpoint=False)
    points = Points(xy((30 + 8 * np.cos(2 * angle)) * np.exp(1j * angle)), smooth=0.05)
    with pytest.raises(PitchlineError, match=r"concave near .* (9\d|8\d|27\d|26\d)\.\d°"):
        pitchline.pulley(belt="HTD-5M", teeth=40, width=10, curve=points)


def test_a_stray_point_is_never_smoothed_into_a_pulley():
    points = xy(EGG.evenly(600))
    points[300] *= 1.01
    with pytest.raises(PitchlineError, match=r"no smooth curve passes within 0.01 mm.*near point (29[6-9]|30[0-4])"):
        Points(points, smooth=0.01).sized(EGG.perimeter, 0)


@pytest.mark.parametrize(
    ("points", "message"),
    [
        (RIM[:3], "too few points: 3"),
        (RIM[[0, 8, 16, 0]], "too few points: 3"),
        (RIM[[0, 4, 8, 8, 12, 18]], "point 3 repeats point 2"),
        (RIM[[0, 4, 8, 12, 4, 18]], "point 4 repeats point 1"),
        (np.ones((9, 2)), "repeats point 0"),
        (RIM[[0, 4, 12, 8, 16, 20]], "crosses itself: the step from point 1 to point 2 meets .* point 3 to point 4"),
        (np.where(RIM[5, 1] == RIM, np.inf, RIM), "point 5: .* not a finite"),
        (np.outer(np.arange(6), [1, 2]), "on one line"),
    ],
)
def test_bad_points_are_refused_by_index(points, message):
    with pytest.raises(PitchlineError, match=message):
        Points(points).sized(200, 0)


def test_a_uniform_spline_that_loops_is_refused():
    with pytest.raises(PitchlineError, match=r"loop near point \d+"):
        Points(EGG.digitised(0), parameter="uniform").sized(200, 0)


@pytest.mark.parametrize("count", [5, 7, 9])
def test_a_sparse_obround_keeps_its_flats(count):
    end = 15 + 22 * np.exp(1j * np.linspace(-np.pi / 2, np.pi / 2, count))
    curve = traced(Points(xy(np.concatenate([end, -end]))).sized(60 + 44 * np.pi, 0).curve)
    assert curve.imag.max() == pytest.approx(22, abs=0.01)
