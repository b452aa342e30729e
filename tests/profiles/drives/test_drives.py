import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import pitchline
from pitchline import Circle, Compensate, Eccentric, Ellipse, Law, PitchlineError, Points, Polar, Shaft
from tests.support import rolling
from tests.support.drives import named
from tests.support.geometry import xy
from tests.support.shapes import Egg
from tests.support.strategies import convex_formulas

EGG = Points(xy(Egg().arcs(lambda length: np.linspace(0, 1, int(length)))))


def shaft(name, x, y, radius=None, **options):
    return Shaft(name=name, centre=(x, y), **({"curve": Circle(radius=radius)} if radius else {}), **options)


def polygons_of(drive):
    return [
        rolling.Polygon(
            curve.point(np.linspace(0, curve.length, 6000, endpoint=False)) @ [1, 1j], complex(*drive.centres[name])
        )
        for name, curve in drive.curves.items()
    ]


def assert_agrees_with_rolling(drive, hand, sense=1, turns=1):
    motion = drive.motion
    rows = np.linspace(0, np.searchsorted(motion["phi"], 360 * turns - 1e-6), 25 * turns).astype(int)
    polygons = polygons_of(drive)
    angles = rolling.roll(polygons, sense * np.radians(motion["phi"][rows]), hand)
    ours = np.column_stack([motion[f"angle of {name}"][rows] for name in drive.curves])
    assert_allclose(sense * np.degrees(angles), ours, rtol=0, atol=0.001)
    assert_allclose(
        [rolling.hull(polygons, row).length for row in angles], motion["path length"][rows], rtol=0, atol=2e-4
    )


def test_two_round_pulleys_follow_the_open_belt_formulas():
    drive = pitchline.drive([shaft("a", 0, 0, teeth=20), shaft("b", 90, 120, teeth=60)], belt="HTD-5M", width=9)
    r, big, motion = 50 / np.pi, 150 / np.pi, drive.motion
    tilt = np.arcsin((big - r) / 150)
    assert_allclose(
        motion["path length"], 300 * np.cos(tilt) + np.pi * (r + big) + 2 * tilt * (big - r), atol=1e-6, rtol=0
    )
    assert_allclose(motion["span after a"], 150 * np.cos(tilt), atol=1e-4)
    assert_allclose(motion["wrap on a"], 180 - 2 * np.degrees(tilt), atol=1e-6)
    assert_allclose(motion["teeth in mesh on b"], 60 * (0.5 + tilt / np.pi), atol=1e-4)
    assert_allclose(motion["ratio to b"], 3)
    assert drive.summary["nearest_belts"] == [101, 102]
    assert named(drive.checks, "belt fit").status == "warn"
    assert named(drive.checks, "clearance").value == pytest.approx(150 - r - big, abs=0.02)


@pytest.mark.parametrize("turning", ["counter-clockwise", "clockwise"])
def test_a_roller_on_the_back_follows_the_crossed_belt_formulas(turning):
    shafts = [shaft("a", -60, 0, teeth=30), shaft("b", 60, 0, teeth=30), shaft("r", 0, -25, roller=24)]
    drive = pitchline.drive(shafts, belt="HTD-5M", width=9, turning=turning)
    big, r, apart = 75 / np.pi, 12 + 3.8 - 2.08 - 0.572, 65
    bend = np.arcsin((big + r) / apart) - np.arctan2(25, 60)
    length = 120 + 2 * np.sqrt(apart**2 - (big + r) ** 2) + 2 * big * (np.pi + bend) + 2 * r * bend
    assert_allclose(drive.motion["path length"], length, rtol=0, atol=1e-6)
    assert_allclose(drive.motion["wrap on r"], 2 * np.degrees(bend), atol=1e-6)
    assert_allclose(drive.motion["ratio to r"], r / big)
    assert drive.parts["r"].volume == pytest.approx(np.pi * 144 * 9)


@settings(max_examples=8)
@given(st.lists(convex_formulas(), min_size=2, max_size=8), st.sampled_from([1, -1]), st.sampled_from([1, -1]))
def test_any_ring_of_pulleys_agrees_with_brute_force(formulas, hand, sense):
    places = 220 * np.exp(2j * np.pi * hand * np.arange(len(formulas)) / len(formulas))
    shafts = [
        shaft(f"p{k}", at.real, at.imag, curve=Polar(r=formula), teeth=(24, 36, 24, 18)[k % 4], angle=40 * k)
        for k, (at, formula) in enumerate(zip(places, formulas, strict=True))
    ]
    drive = pitchline.drive(shafts, belt="L", width=5, turning="clockwise" if sense < 0 else "counter-clockwise")
    assert drive.summary["cycle_turns"] == 3
    assert_agrees_with_rolling(drive, hand if len(shafts) > 2 else -sense, sense, turns=2)


def test_speeds_and_accelerations_are_the_derivatives_of_the_angles():
    shafts = [
        shaft("a", 0, 0, curve=Eccentric(offset=6, radius=30)),
        shaft("b", 120, 0, curve=Ellipse(aspect=0.8)),
        shaft("c", 60, -90, 20),
    ]
    motion = pitchline.drive(shafts).motion
    for name in "bc":
        speed = np.gradient(motion[f"angle of {name}"], motion["phi"])
        assert_allclose(1 / motion[f"ratio to {name}"][1:-1], speed[1:-1], atol=2e-4)
        assert_allclose(
            motion[f"acceleration of {name}"][2:-2], np.gradient(speed, np.radians(motion["phi"]))[2:-2], atol=1e-3
        )


def test_a_pulley_with_flats_rolls_true_and_can_be_compensated():
    shafts = [shaft("a", 0, 0, teeth=40), shaft("egg", 150, 0, teeth=40, curve=EGG), shaft("i", 70, -170, teeth=40)]
    plain = pitchline.drive(shafts, belt="HTD-5M", width=5)
    shaped = pitchline.drive(
        [*shafts[:2], shaft("i", 70, -170, teeth=40, compensate=Compensate())], belt="HTD-5M", width=5
    )
    assert_agrees_with_rolling(shaped, -1)
    assert shaped.slack < plain.slack / 20


@pytest.mark.parametrize(
    ("driver", "teeth", "formula", "turning"),
    [
        (Ellipse(aspect=0.9), 40, "phi + 0.1*sin(phi)", "counter-clockwise"),
        (Eccentric(offset=4), 80, "phi/2 + 0.05*sin(phi/2)", "clockwise"),
        (Circle(), 20, "2*phi + 0.1*sin(2*phi + 1) - 0.1*sin(1)", "clockwise"),
        (Ellipse(aspect=0.95), 20, "2*phi", "counter-clockwise"),
        (EGG, 40, "phi + 0.05*sin(phi)", "counter-clockwise"),
    ],
)
def test_a_law_is_met_from_any_driver_at_any_mean_ratio(driver, teeth, formula, turning):
    shafts = [shaft("a", 0, 0, teeth=40, curve=driver), shaft("b", 200, 30, teeth=teeth, law=Law(formula))]
    drive, sense = pitchline.drive(shafts, belt="HTD-5M", width=5, turning=turning), -1 if turning == "clockwise" else 1
    phi = np.linspace(0, 4 * np.pi, 61)
    wanted = eval(formula, {"phi": phi, "sin": np.sin})  # noqa: S307
    assert (
        np.degrees(np.abs(sense * rolling.roll(polygons_of(drive), sense * phi, -sense)[:, 1] - wanted)).max() < 0.001
    )
    assert named(drive.checks, "b: error from the law").status == "pass"


def test_two_laws_and_an_idler_with_a_noncircular_pulley_after_it():
    shafts = [
        shaft("a", 0, 0, 30),
        shaft("b", 150, 20, law=Law("phi + 0.05*sin(phi)")),
        shaft("c", 190, -120, law=Law("phi - 0.03*sin(2*phi)")),
        shaft("i", 40, -260, compensate=Compensate()),
        shaft("d", -70, -120, curve=Eccentric(offset=2)),
    ]
    drive = pitchline.drive(shafts)
    phi = np.radians(drive.motion["phi"])
    assert_allclose(np.radians(drive.motion["angle of c"]), phi - 0.03 * np.sin(2 * phi), rtol=0, atol=1e-7)
    assert drive.slack < 0.001
    assert_agrees_with_rolling(drive, -1)


def test_an_idler_whose_teeth_do_not_match_is_blamed():
    shafts = [
        shaft("a", 0, 0, teeth=30),
        shaft("b", 120, 0, teeth=30, curve=Eccentric(offset=3)),
        shaft("i", 60, -100, teeth=40, compensate=Compensate()),
    ]
    drive = pitchline.drive(shafts, belt="HTD-5M", width=5, max_slack=0.05)
    assert drive.summary["cycle_turns"] == 4
    assert not drive.passed and "the idler's size" in named(drive.checks, "slack").message


@pytest.mark.parametrize(("belt_teeth", "wanted"), [(90, 90), (140, 140), (None, 110)])
def test_a_slide_reaches_the_closed_form_centre_distance(belt_teeth, wanted):
    shafts = [shaft("a", 0, 0, teeth=30), shaft("b", 201, 0, teeth=30, slide=(-3, 0))]
    drive = pitchline.drive(shafts, belt="HTD-5M", belt_teeth=belt_teeth, width=5)
    assert drive.centres["b"] == pytest.approx(((wanted - 30) * 2.5, 0), abs=1e-4)
    assert drive.summary["belt_teeth"] == wanted and drive.passed


def test_sliding_the_pulley_of_a_law_keeps_the_law_and_a_region_keeps_its_idler():
    shafts = [
        shaft("a", 0, 0, teeth=38),
        shaft("b", 110, 0, teeth=38, law=Law("phi - 0.1*sin(phi)"), slide=(1, 0)),
        Shaft(name="i", teeth=38, compensate=Compensate(region=[[50, -110], [70, -90]])),
    ]
    drive = pitchline.drive(shafts, belt="HTD-5M", belt_teeth=112, width=5, max_slack=0.001)
    assert drive.passed and drive.centres["b"][0] > 115
    assert 50 <= drive.centres["i"][0] <= 70 and -110 <= drive.centres["i"][1] <= -90


def test_a_belt_that_does_not_fit_fails_and_names_the_nearest():
    shafts = [shaft("a", 0, 0, teeth=30), shaft("b", 100, 0, teeth=30), shaft("c", 0, 100, teeth=30)]
    fit = named(pitchline.drive(shafts, belt="HTD-5M", belt_teeth=100, width=5).checks, "belt fit")
    assert (fit.status, fit.value) == ("fail", pytest.approx(500 - 350 - 100 * np.sqrt(2)))
    assert "98 teeth (490 mm) and 99 (495 mm)" in fit.message


def test_two_pulleys_alone_report_the_travel_of_a_tensioner():
    drive = pitchline.drive([shaft("a", 0, 0, 30), shaft("b", 400, 0, curve=Eccentric(offset=2))])
    polygons, longest = polygons_of(drive), drive.motion["path length"].max()
    roller = rolling.Polygon(15 * np.exp(2j * np.pi * np.arange(2000) / 2000), 0j)
    heights = []
    for angles in rolling.roll(polygons, np.linspace(0, 2 * np.pi, 31), -1):
        low, high = -80, 0
        for _ in range(16):
            roller.centre = 200 + 1j * (low + high) / 2
            tight = rolling.hull([*polygons, roller], [*angles, 0]).length > longest
            low, high = (roller.centre.imag, high) if tight else (low, roller.centre.imag)
        heights.append(low)
    # Near the longest path the roller moves fast, and 30 steps can miss its innermost place.
    assert np.ptp(heights) - 0.05 <= drive.tensioner_travel <= np.ptp(heights) + 1.5
    assert f"{drive.tensioner_travel:.2f} mm of travel" in named(drive.checks, "slack").message


@pytest.mark.parametrize(
    ("shafts", "between"),
    [
        ([shaft("a", 0, 0, 30), shaft("b", 66, 0, curve=Eccentric(offset=8))], "a and b"),
        (
            [shaft("a", 0, 0, 20), shaft("b", 200, 0, curve=Eccentric(offset=8)), shaft("r", 100, 3, roller=40)],
            "r and the span",
        ),
        ([shaft("a", 0, 0, 10), shaft("big", 100, 0, 40), shaft("c", 200, 0, 10)], "big and the span"),
    ],
)
def test_pulleys_that_touch_each_other_or_a_span_fail(shafts, between):
    clearance = named(pitchline.drive(shafts).checks, "clearance")
    assert clearance.status == "fail" and between in clearance.message


@pytest.mark.parametrize(
    ("shafts", "message"),
    [
        ([shaft("a", 0, 0, 30)], "has 1 pulleys"),
        ([shaft("a", 0, 0, 30), shaft("A", 90, 0)], "this name too"),
        ([shaft("a", 0, 0), shaft("b", 90, 0)], "nothing sets the driver's size"),
        ([shaft("a", 0, 0, 30), shaft("b", 0, 0, 30)], "overlap"),
        ([shaft("a", 0, 0, 30), shaft("b", 5, 0, 10)], "overlap"),
        ([shaft("a", 0, 0, 30), shaft("b", 100, 5, 10), shaft("c", 200, 0, 30)], "does not touch b"),
        ([shaft("a", 0, 0, 30), shaft("b", 200, 0, 30), shaft("r", 100, -45, roller=20)], "does not touch r"),
        ([shaft("a", 0, 0, 9), shaft("b", 99, 99, 9), shaft("c", 99, 0, 9), shaft("d", 0, 99, 9)], "in order round"),
        ([shaft("a", 0, 0, law=Law("phi")), shaft("b", 90, 0)], "first pulley drives"),
        (
            [shaft("a", 0, 0, 30), shaft("i", 90, 0, compensate=Compensate()), shaft("b", 0, 90, law=Law("phi"))],
            "after the laws",
        ),
        ([shaft("a", 0, 0, 30), shaft("b", 90, 0, teeth=20)], "need a belt"),
        ([shaft("a", 0, 0, 30), shaft("i", 90, 0, compensate=Compensate(min_radius=31))], "no room to shape"),
        (
            [shaft("a", 0, 0, curve=Eccentric(offset=5, radius=30)), shaft("b", 150, 0, law=Law("2*phi"))],
            "do not stand as they began",
        ),
    ],
)
def test_layouts_that_cannot_work_are_refused(shafts, message):
    with pytest.raises(PitchlineError, match=message):
        pitchline.drive(shafts)
