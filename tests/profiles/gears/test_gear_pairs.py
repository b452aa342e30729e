import numpy as np
import pytest
from scipy.integrate import quad, solve_ivp
from scipy.optimize import brentq
from scipy.special import ellipe

from pitchline import Blend, Circle, Eccentric, Ellipse, Law, Limacon, PitchlineError, Points, Polar, Yoke, gear_pair
from profiles.gears.blends import least_energy_patch
from tests.support.geometry import xy

THREE_LOBES = Polar(r="4 - sqrt(3)*sin(theta) - cos(theta)", lobes=3)
YARN = {"curve": Limacon(b=5, l=40), "driven_lobes": 2}


def points_of(curve, count=4000):
    return curve.point(np.linspace(0, curve.length, count, endpoint=False)) @ [1, 1j]


def bends(pair):
    """Both curves' curvatures, as the turn between short chords."""
    rolling, phi = pair.solved.rolling, np.linspace(-np.pi, np.pi, 20_001)
    curves = rolling.radius(phi) * np.exp(1j * phi), rolling.driven_radius(phi) * np.exp(1j * rolling.driven_angle(phi))
    chords = np.diff(curves)
    return 2 * np.angle(chords[:, 1:] / chords[:, :-1]) / (np.abs(chords[:, 1:]) + np.abs(chords[:, :-1]))


def test_equal_ellipses_roll_at_the_major_axis():
    pair = gear_pair(curve=Ellipse(aspect=0.8, pivot="focus"), teeth=41, module=2, width=5)
    major = 2 * np.pi * 41 / (2 * ellipe(0.36))
    assert pair.centre_distance == pytest.approx(major, abs=1e-7)
    for curve in pair.curves.values():
        points = points_of(curve)
        assert np.abs(np.abs(points) + np.abs(points + 0.6 * major) - major).max() < 2e-5


@pytest.mark.parametrize(("order", "driven"), [(2, 2), (2, 3), (3, 1), (1, 4)])
def test_ellipses_of_higher_order_have_their_closed_form(order, driven):
    pair = gear_pair(curve=Ellipse(aspect=0.96, pivot="focus", order=order), driven_lobes=driven, centre_distance=100)
    radius, ratio = pair.motion["radius of driver"], driven / order
    semi_major = (radius.min() + radius.max()) / 2
    assert 100 / semi_major == pytest.approx(1 + np.sqrt(ratio**2 - 0.28**2 * (ratio**2 - 1)), rel=1e-9)


@pytest.mark.parametrize(
    ("stated", "centres"),
    [
        ({"law": Law("phi - 0.08*sin(2*phi)"), "teeth": 24, "module": 1.5}, 35.88091),
        ({"curve": Polar(r="1/(1 - 0.3*cos(theta))"), "teeth": 41, "module": 2}, 83.92135),
        ({"law": Law("phi"), "teeth": 40, "module": 2}, 80),
    ],
)
def test_centre_distances_agree_with_ncgears(stated, centres):
    assert gear_pair(width=5, **stated).centre_distance == pytest.approx(centres, abs=1e-5)


@pytest.mark.parametrize("internal", [False, True])
def test_a_modified_limacon_closes_by_a_second_integrator(internal):
    pair = gear_pair(curve=Limacon(b=3, l=40, order=2, modification=1.4), driven_lobes=5, internal=internal)
    turn = np.pi / 2.8

    def radius(theta):
        return 40 + 3 * np.cos(2.8 * theta if theta < turn else 2 * 1.4 / 1.8 * (np.pi - theta))

    def speed(theta):
        return radius(theta) / (pair.centre_distance + (1 if internal else -1) * radius(theta))

    assert quad(speed, 0, np.pi, points=[turn])[0] == pytest.approx(2 * np.pi / 5, abs=1e-9)
    points = points_of(pair.curves["driver"], 300)
    assert np.abs(points) == pytest.approx([radius(theta) for theta in np.angle(points) % np.pi], abs=2e-5)
    assert pair.curves["driven"].length == pytest.approx(2.5 * pair.curves["driver"].length, abs=1e-5)


def test_an_eccentric_circle_keeps_its_offset_at_any_size():
    for size in ({"centre_distance": 90}, {"teeth": 30, "module": 2, "width": 5}):
        assert gear_pair(curve=Eccentric(offset=6), **size).curves["driver"].circle[0] == pytest.approx(6, abs=1e-6)


def test_points_give_the_pair_of_their_shape():
    theta = np.linspace(0, 2 * np.pi, 90, endpoint=False)
    pair = gear_pair(curve=Points(xy((40 + 5 * np.cos(theta)) * np.exp(1j * theta))), driven_lobes=2)
    assert pair.centre_distance == pytest.approx(120.466483, abs=2e-5)


@pytest.mark.parametrize(("b", "convex"), [(19.9, True), (20.1, False)])
def test_a_limacon_is_convex_up_to_half_its_length(b, convex):
    assert gear_pair(curve=Limacon(b=b, l=40)).convex["driver"] is convex


def test_convexity_follows_the_criteria_on_the_ratio():
    phi, seen = np.linspace(0, 2 * np.pi, 721), set()
    for closes_at, order, size in [
        (2, 2, 0.3),
        (2, 2, 0.45),
        (2, 2, 0.55),
        (2, 2, 1.2),
        (0.5, 4, 0.06),
        (0.5, 4, 0.12),
    ]:
        mean, wave = np.hypot(closes_at, size), size * np.exp(1j * order * phi)
        ratio, slope, bend = mean + wave.real, -order * wave.imag, -(order**2) * wave.real
        wanted = (1 + ratio + bend).min() > 0, (1 + ratio - ratio * bend + slope**2).min() > 0
        pair = gear_pair(law=Law(f"{mean} + {size}*cos({order}*phi)", gives="ratio"), centre_distance=50)
        assert tuple(pair.convex.values()) == wanted
        seen.add(wanted)
    assert len(seen) == 4


@pytest.mark.parametrize(
    ("gives", "column", "rows", "digits"),
    [("angle", "angle of driven", 73, 3), ("angle", "angle of driven", 72, 6), ("ratio", "ratio to driven", 73, 4)],
)
def test_a_table_gives_the_pair_of_its_formula(gives, column, rows, digits):
    exact = gear_pair(law=Law("phi/2 + 0.1*sin(phi)"), centre_distance=90).motion
    table = np.column_stack([exact["phi"], exact[column].round(digits)])[::10][:rows]
    motion = gear_pair(law=Law(table, gives=gives), centre_distance=90).motion
    assert np.abs(motion["angle of driven"] - exact["angle of driven"]).max() < 0.003


def test_a_segment_follows_a_table():
    phi = np.arange(0, 121, 5.0)
    pair = gear_pair(
        law=Law(np.column_stack([phi, (100 * np.log1p(phi / 90)).round(3)])), sweep=120, centre_distance=60
    )
    assert np.abs(pair.motion["angle of driven"] - 100 * np.log1p(pair.motion["phi"] / 90)).max() < 0.001


def test_corners_are_found_wherever_they_are():
    pair = gear_pair(curve=THREE_LOBES)
    assert (pair.centre_distance, pair.summary["gears"]["corners"]) == (pytest.approx(4.774131, abs=5e-7), [0])
    kinked = gear_pair(curve=Polar(r="30 + 4*abs(sin(theta - 0.5))")).summary["gears"]["corners"]
    assert kinked == pytest.approx([180 - np.degrees(0.5), 360 - np.degrees(0.5)], abs=1e-5)
    assert not gear_pair(curve=Polar(r="30 + 4*sqrt(sin(theta)^2 + 1e-6)")).summary["gears"]["corners"]


@pytest.mark.parametrize(
    ("time", "f1", "f2", "half", "slant", "centres"),
    [
        (0.08, -1.21167, -10.01203, 0.03805, 0.52317, 4.77274),
        (0.09, -1.35843, -10.13423, 0.04281, 0.52306, 4.77239),
        (0.10, -1.50422, -10.25555, 0.04756, 0.52293, 4.77199),
        (0.11, -1.64906, -10.37600, 0.05232, 0.52278, 4.77155),
        (0.12, -1.79297, -10.49560, 0.05707, 0.52263, 4.77107),
    ],
)
def test_the_blend_of_least_energy_has_its_reference_values(time, f1, f2, half, slant, centres):
    found = least_energy_patch(THREE_LOBES.polar(0), 0, time, 1)
    assert (found.f1, found.f2, found.patch.last, found.slant) == pytest.approx((f1, f2, half, slant), abs=6e-6)
    assert gear_pair(curve=THREE_LOBES, blend=Blend(time=time)).centre_distance == pytest.approx(centres, abs=6e-6)


@pytest.mark.parametrize(("time", "radius"), [(0.08, 0.191), (0.12, 0.276)])
def test_that_blend_leaves_a_small_tip_and_a_concave_mate(time, radius):
    pair = gear_pair(curve=THREE_LOBES, blend=Blend(time=time / 4, speed=4))
    assert 1 / bends(pair)[0].max() == pytest.approx(radius, abs=5e-4) and not pair.convex["driven"]


def test_a_lopsided_corner_is_run_through_in_its_time():
    curve = Polar(r="30 - 6*sin(1.5*theta) + 1.5*sin(3*theta)", lobes=3).polar(0)
    first, last, radius = least_energy_patch(curve, 0, 0.1, 2).patch
    theta = np.linspace(first, last, 2001)
    chords = np.abs(np.diff(radius(theta) * np.exp(1j * theta)))
    assert (chords / (2 * radius((theta[1:] + theta[:-1]) / 2))).sum() == pytest.approx(0.1, abs=1e-7)
    ends = np.array([first, first + 1e-5, last - 1e-5, last])
    assert radius(ends) == pytest.approx(curve(ends), abs=1e-7) and abs(first + last) > 1e-4


@pytest.mark.parametrize("curve", [THREE_LOBES, Polar(r="30 + 3*sin(1.5*theta)", lobes=3)], ids=["convex", "concave"])
def test_the_smooth_blend_has_its_least_radius_and_no_jump_in_curvature(curve):
    pair = gear_pair(curve=curve, blend=Blend(min_radius=10), centre_distance=100)
    assert 1 / np.abs(bends(pair)).max() == pytest.approx(10, rel=1e-4)
    assert np.abs(np.diff(bends(pair))).max() < 0.001


def simulated_ripple(speed, window, phase):
    """By stepping the crank through time."""
    time = np.linspace(0, 4 * np.pi, 2_000_001)
    crank = solve_ivp(lambda t, _: speed(t), time[[0, -1]], [phase], "DOP853", time, rtol=1e-12, atol=1e-12).y[0]
    slider = (np.abs(np.sin(crank)) * speed(time))[np.abs(np.cos(crank)) <= window]
    return slider.std() / slider.mean()


@pytest.mark.parametrize(("window", "plain", "paper"), [(0.7, 9.51, 2.855), (0.8, 13.97, 5.846)])
def test_the_yarn_guide_has_its_reference_ripple(window, plain, paper):
    yoke = Yoke(crank=30, window=window)
    assert 100 * gear_pair(curve=Circle(radius=40), driven_lobes=2, yoke=yoke).ripple == pytest.approx(plain, abs=0.005)
    found = gear_pair(**YARN, yoke=yoke).ripple
    assert 100 * found == pytest.approx(paper, abs=0.002)
    assert found == pytest.approx(
        simulated_ripple(lambda t: (40 + 5 * np.cos(t)) / (80.46648326 - 5 * np.cos(t)), window, 0), rel=2e-5
    )


@pytest.mark.parametrize(("window", "best", "share"), [(0.7, 1.629, 0.15807), (0.8, 3.428, 0.18075)])
def test_the_best_limacon_is_found(window, best, share):
    found = gear_pair(**YARN, yoke=Yoke(crank=30, window=window, optimise="limacon")).summary["yoke"]
    assert 100 * found["ripple"] <= best and found["limacon"]["b"] / 40 == pytest.approx(share, abs=2e-5)


@pytest.mark.parametrize(
    ("window", "harmonics", "best"), [(0.7, 4, 0.034), (0.8, 4, 0.206), (0.7, 8, 0.0033), (0.8, 8, 0.028)]
)
def test_the_best_free_law_is_found(window, harmonics, best):
    pair = gear_pair(**YARN, yoke=Yoke(crank=30, window=window, optimise="free", harmonics=harmonics))
    assert 100 * pair.ripple <= best and all(pair.convex.values())
    again = gear_pair(law=Law(pair.summary["yoke"]["motion"]), centre_distance=100, yoke=Yoke(crank=9, window=window))
    assert again.ripple == pytest.approx(pair.ripple, abs=1e-7)
    motion = pair.motion
    speed = np.abs(np.gradient(motion["slider displacement"], np.radians(motion["phi"])))
    speed = speed[np.abs(motion["slider displacement"]) < 29.5 * window]
    assert 100 * speed.std() / speed.mean() < best


def test_the_slider_columns_are_derivatives_of_each_other():
    motion = gear_pair(curve=Limacon(b=5, l=40, modification=1.3), driven_lobes=2, yoke=Yoke(crank=30)).motion
    phi = np.radians(motion["phi"])
    for column, rate in (("displacement", "speed"), ("speed", "acceleration")):
        assert np.gradient(motion[f"slider {column}"], phi)[1:-1] == pytest.approx(
            motion[f"slider {rate}"][1:-1], abs=0.02
        )
    slowest = brentq(lambda at: np.interp(at, phi, motion["acceleration of driven"]), 3, 4.5)
    assert np.interp(slowest, phi, motion["slider displacement"]) == pytest.approx(0, abs=0.05)


OFF_AXIS = Points(xy(30 + 10 * np.exp(1j * np.linspace(0, 6, 20))))
TEETH = {"teeth": 40, "module": 2, "width": 5}


@pytest.mark.parametrize(
    ("stated", "message"),
    [
        (
            {"law": Law("1.05*phi + 0.2*sin(phi)"), **TEETH},
            r"does not close.* 378\.0000°.* is 360°.* by 0\.952381.*`sweep`",
        ),
        ({"law": Law("phi + 0.1*sin(1.5*phi)"), **TEETH}, r"does not close: the driven speed is 1\.15 .* 0\.85"),
        ({"law": Law("phi + 1.25*sin(phi)"), **TEETH}, r"runs backwards.* 1(79\.9|80\.0)°.* under 80%"),
        ({"law": Law([[a, 1.02 * a] for a in range(0, 361, 10)]), **TEETH}, r"point 36 has 367\.2.* closes is 360"),
        ({"curve": THREE_LOBES, **TEETH}, "40 teeth do not divide among the driver's 3 lobes.* 39 and 42"),
        ({"law": Law("1.5*phi"), **TEETH}, "39 and 42"),
        ({"curve": Ellipse(aspect=0.9), "driven_teeth": 50, **TEETH}, "40 and 60"),
        ({"curve": THREE_LOBES, **TEETH, "teeth": 42}, r"corner at driver angle 0\.0°.*blend = \{ min_radius = 14 \}"),
        ({"curve": OFF_AXIS}, r"does not enclose its axis.* Move it by \(-(29\.9|30\.0)"),
        ({"curve": Polar(r="3 + 5*cos(theta)")}, "add more than 2"),
        ({"curve": Eccentric(offset=50), **TEETH}, r"axis outside the circle.* 40\.000"),
        ({"curve": Circle(), "internal": True, **TEETH}, "2 or more `driven_lobes`"),
        ({"law": Law("phi"), "internal": True, **TEETH}, "more slowly than its driver"),
        ({"law": Law("2*phi"), "sweep": 200, **TEETH}, "driven gear would need .* `sweep` under about 15"),
        ({"curve": Circle(radius=9), "blend": Blend(time=0.1)}, "no corner to blend"),
        ({"curve": THREE_LOBES, "blend": Blend(min_radius=5)}, "Lower `min_radius`"),
        ({"curve": THREE_LOBES, "blend": Blend(time=5)}, "shorter `time`"),
        ({"curve": Polar(r="9 + sin(theta/2)"), "blend": Blend(time=0.1)}, "concave.*`min_radius`"),
        ({"curve": Ellipse(aspect=0.9)}, "nothing gives the pair a size"),
        ({"curve": Circle(), "centre_distance": 9, **TEETH}, "Keep one"),
        ({"curve": Circle(), "rim": 90, **TEETH}, "only for an internal gear"),
        ({"curve": Circle(), "rim": 160, "internal": True, "driven_lobes": 2, **TEETH}, r"Keep the rim above 167\.0"),
        ({"curve": Circle(), "driven_bore": 76, **TEETH}, r"driven: a bore of 76 .* under 7(5\.00|4\.99)"),
    ],
)
def test_what_cannot_be_a_pair_is_refused_with_what_can(stated, message):
    with pytest.raises(PitchlineError, match=message):
        gear_pair(**stated)
