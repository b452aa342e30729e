import re

import numpy as np
import pytest

import pitchline
from pitchline import Circle, Law, PitchlineError, Shaft
from profiles.motion.speed_law import closed_speed


def driven_by(law, teeth=None):
    first = {"teeth": 38} if teeth else {"curve": Circle(radius=30)}
    shafts = [Shaft(name="a", centre=(0, 0), **first), Shaft(name="b", centre=(150, 0), law=law, teeth=teeth)]
    return pitchline.drive(shafts, **({"belt": "HTD-5M", "width": 5} if teeth else {}))


def angle(phi):
    return phi + 0.15 * np.sin(phi) + 0.01 * np.sin(2 * phi)


def speed(phi):
    return 1 + 0.15 * np.cos(phi) + 0.02 * np.cos(2 * phi)


def table(function, degrees, decimals):
    return np.column_stack([degrees, function(np.radians(degrees))]).round(decimals)


def in_degrees(phi):
    return np.degrees(angle(phi))


@pytest.mark.parametrize(
    "law",
    [
        Law("phi + 0.15*sin(phi) + 0.01*sin(2*phi) + 3"),
        Law("1 + 0.15*cos(phi) + 0.02*cos(2*phi)", gives="speed"),
        Law("1/(1 + 0.15*cos(phi) + 0.02*cos(2*phi))", gives="ratio"),
        Law(table(in_degrees, np.arange(0, 361, 30), 4)),
        Law(table(in_degrees, np.arange(0, 360), 2)),
        Law(table(in_degrees, np.cumsum(np.resize([5, 20, 11], 30)) - 5, 5)),
        Law(table(speed, np.arange(0, 360, 10), 5), gives="speed"),
        Law(table(lambda phi: 1 / speed(phi), np.arange(0, 361, 5), 6), gives="ratio"),
    ],
)
def test_every_form_of_one_law_gives_that_motion(law):
    drive = driven_by(law)
    assert np.abs(drive.motion["angle of b"] - in_degrees(np.radians(drive.motion["phi"]))).max() < 0.001
    assert drive.curves["b"].length == pytest.approx(60 * np.pi)


def test_a_noisy_table_is_refused_until_it_is_smoothed():
    rows = table(in_degrees, np.arange(360), 6)
    rows[:, 1] += np.random.default_rng(0).uniform(-0.03, 0.03, 360)
    with pytest.raises(PitchlineError, match=r"concave.*set or raise `smooth`"):
        driven_by(Law(rows))
    motion = driven_by(Law(rows, smooth=0.05)).motion
    assert np.abs(motion["angle of b"] - in_degrees(np.radians(motion["phi"]))).max() < 0.01


@pytest.mark.parametrize(
    ("law", "ratio"),
    [
        (Law("phi/2 + 0.05*sin(phi)"), 2),
        (Law("1.5 + 0.1*cos(1.5*phi)", gives="speed"), 2 / 3),
        (Law(table(lambda phi: np.degrees(phi / 2 + 0.1 * np.sin(phi / 2)), np.arange(0, 720, 20), 5)), 2),
        (Law(table(lambda phi: 0.5 + 0.05 * np.cos(phi / 2), np.arange(0, 720, 40), 6), gives="speed"), 2),
    ],
)
def test_without_teeth_the_law_sets_the_size(law, ratio):
    assert driven_by(law).curves["b"].length == pytest.approx(60 * np.pi * ratio)


@pytest.mark.parametrize(
    ("law", "message"),
    [
        (Law("1.02*phi"), r"does not close: at driver angle 360\.0° .* 367\.2000°.* 0\.980392 times"),
        (Law("1 + 0.2*cos(phi)", gives="ratio"), r"does not close.* 0\.979796 times"),
        (
            Law("phi + 0.1*sin(phi/2)"),
            r"does not close: the driven speed is 1\.05 at the start but 0\.95 at driver angle 360",
        ),
        (Law("-phi"), "does not close"),
        (Law("phi + 1.5*sin(phi)"), r"driver angle 180\.0°, the law runs backwards.*would work is 0\.1\d"),
        (Law("0.5 + cos(phi)", gives="ratio"), r"driver angle 180\.0°.*runs backwards"),
        (Law(table(in_degrees, np.arange(0, 200, 10), 4)), r"rows cover 190\.0°"),
        (
            Law(table(lambda phi: np.degrees(1.01 * phi), np.arange(0, 361, 10), 4)),
            r"has 363\.6, where one turn needs 360",
        ),
        (
            Law(table(in_degrees, np.arange(0, 360, 10), 4)[[0, 2, 1, *range(3, 36)]]),
            "point 2: the driver angle does not rise",
        ),
    ],
)
def test_a_law_that_cannot_be_met_is_refused(law, message):
    with pytest.raises(PitchlineError, match=f"pulley 'b': .*{message}"):
        driven_by(law, teeth=38)


def test_with_a_belt_the_fraction_named_is_the_largest_that_carries_it():
    with pytest.raises(PitchlineError) as refusal:
        driven_by(Law("phi + 0.5*sin(phi)"), teeth=38)
    fraction = float(re.search(r"would work is (0\.\d+)", str(refusal.value))[1])
    assert driven_by(Law(f"phi + {fraction}*0.5*sin(phi)"), teeth=38).passed
    assert not driven_by(Law(f"phi + {fraction + 0.015}*0.5*sin(phi)"), teeth=38).passed


@pytest.mark.parametrize(
    ("law", "degrees"),
    [
        (Law("1.02*phi"), 360),
        (Law("phi + 0.1*sin(phi/2)"), 360),
        (Law("1/phi", gives="speed"), 0),
        (Law("0.5 + cos(phi)", gives="ratio"), 180),
        (Law(table(lambda phi: np.degrees(1.01 * phi), np.arange(0, 361, 10), 4)), 360),
        (Law(table(in_degrees, np.arange(0, 360, 10), 4)[[0, 2, 1, *range(3, 36)]]), 10),
    ],
)
def test_a_refused_law_carries_its_driver_angle(law, degrees):
    with pytest.raises(PitchlineError) as refusal:
        law.closed(2 * np.pi)
    assert refusal.value.driver_angle == pytest.approx(np.radians(degrees), abs=0.001)


def test_a_gears_law_that_runs_backwards_carries_its_driver_angle():
    with pytest.raises(PitchlineError, match="runs backwards") as refusal:
        closed_speed(Law("phi + 1.5*sin(phi - 1)"))
    assert refusal.value.driver_angle == pytest.approx(1 + np.pi, abs=0.002)


@pytest.mark.parametrize(("options", "option"), [({"gives": "torque"}, "gives"), ({"smooth": 1}, "smooth")])
def test_a_refused_law_carries_its_option(options, option):
    with pytest.raises(PitchlineError) as refusal:
        Law("phi", **options)
    assert refusal.value.option == option
