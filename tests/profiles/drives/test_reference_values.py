"""The layout of Chen et al. (2021): a driver of radius 30 at (0, 0), a pulley at (110, 0), an idler at (62, −102)."""

import numpy as np
import pytest

import pitchline
from pitchline import Circle, Compensate, Eccentric, Law, PitchlineError, Shaft
from tests.support.drives import named, sample_job


def layout(driven, idler=None, at=(62, -102), **options):
    shape = {"curve": Eccentric(offset=driven)} if driven > 1 else {"law": Law(f"phi + {driven}*sin(phi)")}
    shafts = [
        Shaft(name="driver", centre=(0, 0), curve=Circle(radius=30)),
        Shaft(name="driven", centre=(110, 0), **shape),
        Shaft(name="idler", centre=at, compensate=idler),
    ]
    return pitchline.drive(shafts, **options)


@pytest.mark.parametrize(
    ("driven", "slack"), [(-0.1, 10.116), (0.1, 10.116), (-0.2, 20.133), (0.2, 20.133), (15, 50.527)]
)
def test_slack_with_a_round_idler(driven, slack):
    assert layout(driven).slack == pytest.approx(slack, abs=0.0006)


def test_the_range_of_the_path_with_a_round_idler():
    length = layout(-0.1).motion["path length"]
    # The reference's maximum is that of 2° steps. The true peak lies between two of them, 0.3 µm higher.
    assert (length[::4].min(), length[::4].max()) == pytest.approx((525.8235, 535.9395), abs=5e-5)


@pytest.mark.parametrize(
    ("m", "radius"), [(-0.1, 28.739), (0.1, 28.739), (-0.2, 22.589), (0.2, 22.589), (0.25, 15.55), (0.3, 3.31)]
)
def test_the_driven_pulleys_least_radius(m, radius):
    assert layout(m).curves["driven"].min_radius == pytest.approx(radius, abs=0.005)


@pytest.mark.parametrize(
    ("driven", "at", "reference"),
    [
        *((m, (62, -102), "0.0000005") for m in (-0.1, 0.1)),
        *((m, (62, -102), "0.00004") for m in (-0.2, 0.2)),
        (0.25, (62, -102), "0.054"),
        (0.3, (62, -102), "0.278"),
        (6, (62, -102), "0.0002"),
        (12, (62, -102), "1.11"),
        (15, (62, -102), "2.2"),
        (15, (55, -150), "0.61"),
    ],
)
def test_the_shaped_idler_reaches_the_reference_slack(driven, at, reference):
    drive = layout(driven, Compensate(min_radius=10), at)
    assert round(drive.slack, len(reference) - 2) <= float(reference)
    assert drive.curves["idler"].min_radius >= 10
    assert drive.curves["idler"].length == pytest.approx(drive.curves["driver"].length, abs=1e-9)


@pytest.mark.parametrize(("min_radius", "slack"), [(10, 0.56), (9.7, 0.53)])
def test_the_far_idler_reaches_its_reference_of_053_only_below_a_radius_of_ten(min_radius, slack):
    assert layout(15, Compensate(min_radius=min_radius), (55, -200)).slack <= slack


def test_a_law_past_the_convex_limit_is_refused_with_a_fraction_that_works():
    with pytest.raises(PitchlineError, match=r"driver angle 1\d\d\.\d°.*concave.*would work is 0\.96"):
        layout(0.32)
    assert layout(0.96 * 0.32).curves["driven"].min_radius > 0.3
    with pytest.raises(PitchlineError, match="concave"):
        layout(0.98 * 0.32)


def test_the_four_pulley_drive_with_a_round_and_a_shaped_idler(tmp_path):
    plain = pitchline.design(sample_job(tmp_path, "four-pulley", ("compensate = { min_radius = 18 }", ""))).drive
    assert plain.slack == pytest.approx(14.617, abs=0.0006) and not plain.passed
    shaped = pitchline.design(sample_job(tmp_path, "four-pulley")).drive
    assert shaped.slack < 1e-6 and shaped.summary["cycle_turns"] == 3


def test_a_slack_out_of_reach_fails_and_says_what_limits_it():
    slack = named(layout(15, Compensate(min_radius=10), max_slack=0.05).checks, "slack")
    assert slack.status == "fail"
    assert "least radius of 10 mm" in slack.message and "little hold on harmonic 3" in slack.message


def test_a_bound_on_radial_change_is_held_and_named():
    drive = layout(0.2, Compensate(min_radius=10, max_change=3), max_slack=0.05)
    idler = drive.curves["idler"]
    assert 2.9 < np.abs(np.hypot(*idler.point(np.linspace(0, idler.length, 4000)).T) - 30).max() <= 3
    assert "raise `max_change`" in named(drive.checks, "slack").message


def test_a_region_search_betters_the_best_place_known():
    drive = layout(15, Compensate(min_radius=10, region=[[20, -220], [100, -90]]), at=None)
    x, y = drive.centres["idler"]
    assert 20 <= x <= 100 and -220 <= y <= -90
    assert drive.slack < 0.53 and drive.passed
