"""The fields that programs read from a drive's checks and refusals, against places and moments known by geometry."""

import numpy as np
import pytest

import pitchline
from pitchline import Circle, Compensate, Eccentric, Law, PitchlineError, Points, Polar, RigLog, Shaft
from profiles.drives.checks import CLEARANCE
from tests.support.drives import named
from tests.support.geometry import xy

BELT = {"belt": "HTD-5M", "width": 5}
DRIVER = Shaft(name="a", centre=(0, 0), curve=Circle(radius=30))


def refusal_of(make, *args, **options):
    with pytest.raises(PitchlineError) as caught:
        make(*args, **options)
    return caught.value


def test_clearance_is_placed_between_the_pulleys_when_an_eccentric_one_leans_towards_the_other():
    # The eccentric driver points at b after a quarter turn. It then reaches to y = 38, and b begins at y = 50.
    driver = Shaft(name="a", centre=(10, 0), curve=Eccentric(offset=8, radius=30))
    drive = pitchline.drive([driver, Shaft(name="b", centre=(10, 80))])
    check = named(drive.checks, CLEARANCE)
    assert (check.code, check.part) == (CLEARANCE, None)
    assert check.driver_angle == pytest.approx(np.pi / 2, abs=0.05)
    assert check.where == pytest.approx(10 + 44j, abs=0.6)


def test_slack_belt_fit_and_mesh_name_their_moments():
    shafts = [
        Shaft(name="a", centre=(0, 0), teeth=30, curve=Eccentric(offset=4)),
        Shaft(name="b", centre=(0, 150), teeth=30),
    ]
    drive = pitchline.drive(shafts, **BELT)
    # The path is shortest when a leans towards b, and longest when it leans away.
    assert named(drive.checks, "slack").driver_angle == pytest.approx(np.pi / 2, abs=0.01)
    assert named(drive.checks, "belt fit").driver_angle == pytest.approx(3 * np.pi / 2, abs=0.01)

    unequal = pitchline.drive([shafts[0], Shaft(name="b", centre=(0, 150), teeth=60)], **BELT)
    mesh = named(unequal.checks, "a: teeth in mesh")
    assert (mesh.code, mesh.part) == ("teeth-in-mesh", "a")
    assert mesh.driver_angle == pytest.approx(np.pi / 2, abs=0.01)


def test_a_path_that_never_changes_has_no_moment_of_slack():
    drive = pitchline.drive([DRIVER, Shaft(name="b", centre=(100, 0))])
    assert named(drive.checks, "slack").driver_angle is None


def test_the_check_of_a_law_has_one_code_whatever_the_pulley_is_called():
    drive = pitchline.drive([DRIVER, Shaft(name="cam 2", centre=(150, 0), law=Law("phi + 0.1*sin(phi)"))])
    check = named(drive.checks, "cam 2: error from the law")
    assert (check.code, check.part) == ("error-from-the-law", "cam 2")
    assert 0 <= check.driver_angle <= 2 * np.pi


def test_a_law_that_runs_backwards_is_laid_to_its_pulley_and_its_moment():
    shaft = Shaft(name="b", centre=(150, 0), law=Law("phi + 1.5*sin(phi - 1)"))
    error = refusal_of(pitchline.drive, [DRIVER, shaft])
    assert error.part == "b"
    assert error.driver_angle == pytest.approx(1 + np.pi, abs=0.002)


def test_places_on_a_turned_curve_are_in_the_frame_of_its_part():
    dented = Polar(r="30 - 3*exp(-20*(theta - pi)^2)")
    error = refusal_of(pitchline.drive, [DRIVER, Shaft(name="b", centre=(150, 0), curve=dented, angle=90)])
    assert error.part == "b"
    assert error.where == pytest.approx(-27j, abs=0.2)

    with_gap = Points(xy(30 * np.exp(1j * np.radians(np.arange(20, 341, 4)))))
    drive = pitchline.drive([DRIVER, Shaft(name="b", centre=(150, 0), curve=with_gap, angle=90)])
    gap = named(drive.checks, "b: gap between points")
    assert gap.where == pytest.approx(30j * np.cos(np.radians(20)), abs=0.1)


def test_a_refused_region_keeps_the_fields_of_its_first_place():
    # Wherever the idler goes, the belt passes over the small pulley without touching it.
    shafts = [
        DRIVER,
        Shaft(name="small", centre=(100, 5), curve=Circle(radius=5)),
        Shaft(name="b", centre=(200, 0)),
        Shaft(name="i", compensate=Compensate(region=[[90, -160], [110, -140]])),
    ]
    error = refusal_of(pitchline.drive, shafts)
    assert "no place that was tried in it works. At the first: the belt does not touch small" in str(error)
    assert (error.option, error.part) == ("region", "small")
    assert error.driver_angle is not None


@pytest.mark.parametrize(
    ("options", "option"),
    [
        ({"centre": None}, "centre"),
        ({"centre": (1, 2, 3)}, "centre"),
        ({"centre": (1e9, 0)}, "centre"),
        ({"angle": 10}, "angle"),
        ({"slide": (0, 0)}, "slide"),
        ({"law": "phi"}, "law"),
        ({"roller": 20, "teeth": 20}, "teeth"),
    ],
)
def test_a_shaft_names_itself_and_the_option_at_fault(options, option):
    error = refusal_of(Shaft, **{"name": "b", "centre": (0, 0), **options})
    assert (error.part, error.option) == ("b", option)


@pytest.mark.parametrize("region", [[[0, 0]], [[0, 0], [1]], [[0, 0], [1, np.nan]]])
def test_a_bad_region_is_laid_to_that_option(region):
    assert refusal_of(Compensate, region=region).option == "region"


@pytest.mark.parametrize(
    ("options", "belt", "option"),
    [
        ({"bore": 5}, {}, "bore"),
        ({"compensate": Compensate(min_radius=31)}, {}, "min_radius"),
        ({}, BELT, "teeth"),
        ({"teeth": 30, "slide": (0, 1)}, BELT | {"belt_teeth": 70}, "slide"),
    ],
)
def test_a_drive_names_the_pulley_and_the_option_at_fault(options, belt, option):
    driver = Shaft(name="a", centre=(0, 0), teeth=30) if belt else DRIVER
    error = refusal_of(pitchline.drive, [driver, Shaft(name="b", centre=(150, 0), **options)], **belt)
    assert (error.part, error.option) == ("b", option)


def test_a_logs_worst_row_is_given_as_a_moment_in_the_cycle():
    drive = pitchline.drive([DRIVER, Shaft(name="b", centre=(100, 0))])
    driver = np.arange(800.0)
    driven = driver.copy()
    driven[400] += 0.8
    comparison = drive.compare(RigLog(np.column_stack([driver, driven]), driver_zero=10, tolerance=0.1))
    (check,) = comparison.checks
    assert (check.status, check.part) == ("fail", "b")
    assert check.driver_angle == pytest.approx(np.radians(400 - 10 - 360))
    assert comparison.max_error == pytest.approx(0.8 * 799 / 800, abs=1e-5)
    assert comparison.rms_error == pytest.approx(0.8 * np.sqrt(799) / 800, abs=1e-5)
    # The row raises the mean of its window of five by 0.16°, so the step after it is that much short of 5°.
    assert comparison.max_ratio_error == pytest.approx(5 / 4.84 - 1, abs=1e-5)
