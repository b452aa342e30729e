"""Points in any pose are aligned and judged. All measurements are simulated."""

import json
import re
from functools import cache
from hashlib import sha256
from itertools import pairwise

import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy.optimize import least_squares, minimize

import pitchline
from cam.inspection.circle import fit_circle
from cam.inspection.distance import DistanceField
from tests.support import SAMPLES
from tests.support.geometry import distances, polygon, ring, shape_of, sides, xy
from tests.support.measuring import posed, surface


def pose_error(summary, turn, shift, reach=50):
    found = summary["inspection"]["alignment"]
    return max(
        abs(complex(found["x"], found["y"]) - shift), reach * abs(np.radians((found["angle"] - turn + 180) % 360 - 180))
    )


@pytest.mark.parametrize("nominal", ["job", "dxf"])
@pytest.mark.parametrize(("height", "status"), [(0.02, 0), (-0.02, 0), (0.08, 1)])
def test_a_known_shift_turn_and_bump_come_back_within_a_micron(
    run, sample_part, sample_build, tmp_path, nominal, height, status
):
    points, normals = surface(sample_part)
    bump = height * np.exp(-((np.abs(points - points[700]) / 3) ** 2))
    np.savetxt(tmp_path / "p.csv", posed(points + normals * (1 + bump), 2.5, 0.3 - 0.7j), "%.6f", ",")
    path = SAMPLES / "spline-pulley.toml" if nominal == "job" else sample_build / "spline-pulley.dxf"
    outcome = run(
        "inspect", path, tmp_path / "p.csv", "--tolerance", 0.05, "--probe-radius", 1, "-o", tmp_path, "--json"
    )
    summary = json.loads(outcome.out)
    assert summary == json.loads((tmp_path / "summary.json").read_text())
    assert (outcome.status, summary["inspection"]["passed"]) == (status, not status)
    assert pose_error(summary, 2.5, 0.3 - 0.7j) < 0.001
    found = [summary["inspection"][key] for key in ("min_deviation", "max_deviation", "profile")]
    assert found == pytest.approx([min(height, 0), max(height, 0), 2 * abs(height)], abs=0.001)


@settings(max_examples=12)
@given(turn=st.floats(-180, 180), shift=st.complex_numbers(max_magnitude=500), seed=st.integers(0, 999))
def test_any_pose_is_found_from_noisy_shuffled_points(sample_part, turn, shift, seed):
    random = np.random.default_rng(seed)
    points, normals = surface(sample_part)
    order = random.permutation(len(points))
    error = random.normal(0, 0.001, len(points))
    inspection = pitchline.inspect(sample_part, posed(points + normals * error, turn, shift)[order], tolerance=0.05)
    assert_allclose(inspection.deviations, error[order], rtol=0, atol=0.0004)


def test_a_nearly_round_pulley_is_not_fitted_a_tooth_out():
    part = pitchline.pulley(belt="HTD-5M", teeth=61, width=5, curve=pitchline.Ellipse(aspect=0.998))
    inspection = pitchline.inspect(part, posed(surface(part, 3)[0], 141, 20j), tolerance=0.01)
    assert pose_error(inspection.summary, 141, 20j) < 0.001


def test_a_round_pulley_takes_the_least_of_its_equal_turns():
    part = pitchline.pulley(belt="XL", teeth=20, width=5)
    inspection = pitchline.inspect(part, posed(surface(part)[0], 3 * 18 - 4, 1 + 2j), tolerance=0.01)
    assert inspection.summary["inspection"]["alignment"]["angle"] == pytest.approx(-4, abs=1e-4)


def test_rotation_and_none_leave_an_eccentricity_showing(sample_part):
    points = surface(sample_part)[0]
    assert pitchline.inspect(sample_part, posed(points, 70, 0), tolerance=0.001, align="rotation").passed
    shifted = {
        way: pitchline.inspect(sample_part, xy(points + 0.03), tolerance=0.05, align=way)
        for way in ("none", "rotation", "best-fit")
    }
    assert [inspection.passed for inspection in shifted.values()] == [False, False, True]
    assert shifted["none"].deviations.max() == pytest.approx(0.03, abs=1e-4)
    assert shifted["rotation"].summary["inspection"]["alignment"]["x"] == 0


def test_the_profile_is_twice_the_largest_deviation_not_their_range(sample_part):
    points, normals = surface(sample_part)
    inspection = pitchline.inspect(sample_part, xy(points + 0.03 * normals), tolerance=0.05, align="none")
    assert inspection.summary["inspection"]["profile"] == pytest.approx(0.06, abs=1e-4)
    assert not inspection.passed


def test_ball_centres_without_a_probe_radius_get_a_hint(sample_part):
    points, normals = surface(sample_part)
    assert (
        "ball centres: give --probe-radius 1."
        in pitchline.inspect(sample_part, xy(points + normals), tolerance=0.05).checks[0].message
    )


@pytest.mark.parametrize("align", ["rotation", "best-fit"])
def test_a_part_that_lay_face_down_is_recognised(sample_part, align):
    inspection = pitchline.inspect(sample_part, xy(surface(sample_part)[0].conj() * 1j), tolerance=0.002, align=align)
    assert inspection.passed and "face down" in inspection.checks[-1].message


def test_half_an_outline_aligns_with_a_warning(sample_part):
    points = surface(sample_part)[0]
    inspection = pitchline.inspect(sample_part, posed(points[: len(points) // 2], 40, 3), tolerance=0.01)
    assert pose_error(inspection.summary, 40, 3) < 0.001
    assert (inspection.checks[1].status, inspection.checks[1].value) == ("warn", pytest.approx(50, abs=1))


def test_inches_scale_the_points_alone(sample_part):
    points, normals = surface(sample_part)
    inspection = pitchline.inspect(
        sample_part, xy(points + normals) / 25.4, tolerance=0.001, probe_radius=1, units="in"
    )
    assert inspection.passed


def test_a_simulated_measurement_says_so_and_a_large_ball_warns(sample_part, tmp_path):
    points = pitchline.simulate_measurement(sample_part, tmp_path / "p.csv", probe_radius=1.5)
    outline = ring(polygon(sample_part.contour.start, sample_part.contour.bulge))
    assert_allclose(distances(points @ [1, 1j], sides(outline)), 1.5, rtol=0, atol=0.001)
    inspection = pitchline.inspect(sample_part, tmp_path / "p.csv", tolerance=0.001, probe_radius=1.5)
    assert inspection.passed and (inspection.checks[2].status, inspection.checks[2].limit) == ("warn", 1.19)
    inspection.save(tmp_path)
    assert "Simulated measurement" in (tmp_path / "report.html").read_text(encoding="utf-8")


@pytest.mark.parametrize(("count", "share"), [(8, 1), (16, 1), (30, 1), (60, 0.12)])
def test_few_points_or_a_short_scan_never_fail_a_good_part(count, share):
    part = pitchline.pulley(belt="HTD-5M", teeth=36, width=5, curve=pitchline.Ellipse(aspect=0.8))
    random, points = np.random.default_rng(count), surface(part)[0]
    for _ in range(8):
        scan = np.roll(points, random.integers(len(points)))[: int(share * len(points))]
        measured = posed(random.choice(scan, count, replace=False), random.uniform(0, 360), 30 - 20j)
        assert pitchline.inspect(part, measured, tolerance=0.002).passed


@pytest.mark.parametrize(
    ("factor", "message"), [(1 / 25.4, "give --units in"), (25.4, "mm, not inches"), (0.001, "metres")]
)
def test_wrong_units_are_recognised(sample_part, factor, message):
    with pytest.raises(pitchline.PitchlineError, match=message):
        pitchline.inspect(sample_part, xy(surface(sample_part)[0]) * factor, tolerance=0.05)


def test_the_worked_example_of_an_unequal_zone(sample_part):
    points, normals = surface(sample_part)
    measured = xy(points + np.linspace(-0.01, 0.06, len(points)) * normals)
    equal, unequal = (
        pitchline.inspect(sample_part, measured, tolerance=0.1, zone_centre=c, align="none") for c in (0, 0.03)
    )
    assert [(one.passed, round(one.checks[0].value, 4)) for one in (equal, unequal)] == [(False, 0.12), (True, 0.08)]


@pytest.mark.parametrize(
    ("error", "verdict", "status"),
    [(0.019, "pass", 0), (0.021, "undecided", 1), (0.029, "undecided", 1), (0.031, "fail", 1)],
)
def test_an_uncertainty_makes_a_guard_band(run, sample_part, sample_build, tmp_path, error, verdict, status):
    points, normals = surface(sample_part, 2)
    np.savetxt(tmp_path / "p.txt", xy(points + error * normals))
    flags = "--tolerance", 0.05, "--uncertainty", 0.005, "--align", "none", "-o", tmp_path, "--json"
    outcome = run("inspect", sample_build / "spline-pulley.dxf", tmp_path / "p.txt", *flags)
    assert (json.loads(outcome.out)["inspection"]["verdict"], outcome.status) == (verdict, status)


def test_the_minimum_zone_is_as_low_as_a_direct_search_finds(sample_part):
    points, normals = surface(sample_part, 2)
    measured = points + normals * (
        0.03 * np.exp(-((np.abs(points - points[90]) / 9) ** 2)) + 0.004 * np.sin(points.real)
    )
    least, squares = (
        pitchline.inspect(sample_part, posed(measured, 33, 5j), tolerance=0.1, align=way)
        for way in ("minimum-zone", "best-fit")
    )

    def profile(pose):
        return (
            2
            * np.abs(
                sample_part.reference.signed_distance(measured * np.exp(1j * pose[0] / 40) + complex(*pose[1:]))[0]
            ).max()
        )

    direct = minimize(
        profile,
        np.zeros(3),
        method="Nelder-Mead",
        options={"initial_simplex": 0.01 * np.eye(4, 3), "xatol": 1e-6, "fatol": 1e-7},
    )
    assert direct.fun - 0.0005 < least.checks[0].value <= direct.fun + 1e-6 < 0.8 * squares.checks[0].value


def test_outliers_are_removed_only_on_request_and_listed(sample_part):
    points, normals = surface(sample_part)
    error = np.random.default_rng(1).normal(0, 0.001, len(points))
    error[[100, 900]] = 0.08, -0.06
    measured = posed(points + error * normals, 12, 4)
    assert "--outliers" in pitchline.inspect(sample_part, measured, tolerance=0.02).checks[0].message
    cleaned = pitchline.inspect(sample_part, measured, tolerance=0.02, outliers=6)
    assert cleaned.passed and cleaned.summary["inspection"]["outliers"] == [100, 900] == [
        *np.flatnonzero(np.isnan(cleaned.deviations))
    ]


@pytest.mark.parametrize("diameter", [12.02, 15])
def test_bore_points_mixed_in_are_the_datum(sample_part, diameter):
    bore = 0.04j + (diameter / 2 - 0.5) * np.exp(1j * np.linspace(0, 5, 150))
    points, normals = surface(sample_part)
    measured = posed(np.random.default_rng(0).permutation(np.append(points + 0.5 * normals, bore)), 100, 70 - 9j)
    free, on_bore = (
        pitchline.inspect(sample_part, measured, tolerance=0.05, probe_radius=0.5, align=way).summary["inspection"]
        for way in ("best-fit", "rotation")
    )
    assert free["passed"] and not on_bore["passed"] and on_bore["bore"]["position"] < 1e-5
    assert [free["bore"][key] for key in ("diameter", "position", "roundness")] == pytest.approx(
        [diameter, 0.08, 0], abs=1e-4
    )
    assert free["rim"]["runout"] == pytest.approx(0.08, abs=0.002)


@given(seed=st.integers(0, 999), reach=st.floats(1.6, 6.28), count=st.integers(3, 60))
def test_the_circle_fit_is_that_of_a_general_solver(seed, reach, count):
    random = np.random.default_rng(seed)
    points = 700 - 300j + random.normal(40, 0.4, count) * np.exp(1j * np.linspace(0, reach, count, endpoint=False))
    found = fit_circle(points)
    solved = least_squares(
        lambda v: np.abs(points - complex(*v[:2])) - v[2],
        [700, -300, 40],
        jac="3-point",
        xtol=1e-15,
        ftol=1e-15,
        gtol=1e-15,
    )
    assert [found.centre.real, found.centre.imag, found.radius] == pytest.approx(solved.x, abs=1e-5)


@given(seed=st.integers(0, 999), spread=st.sampled_from([0.002, 0.05, 0.4]))
def test_the_distance_field_gives_the_exact_distance(seed, spread):
    wall, random = toothed_gear().reference, np.random.default_rng(seed)
    points = wall.at_distance(random.uniform(0, 500, 2000))[0] + random.normal(0, spread, (2000, 2)) @ [1, 1j]
    assert_allclose(DistanceField(wall).project(points).distance, wall.signed_distance(points)[0], rtol=0, atol=0.0002)


@cache
def toothed_gear():
    return pitchline.gear(module=2, teeth=17, width=6, bore=8)


@pytest.mark.parametrize("kind", ["ours", "turned", "with a hub"])
def test_a_step_file_is_a_nominal(tmp_path, kind):
    import cadquery

    features = pitchline.Features(hub_diameter=16, hub_length=12, flanges=True) if kind == "with a hub" else None
    part = pitchline.pulley(
        belt="XL", teeth=18, width=6, bore=6, curve=pitchline.Ellipse(aspect=0.85), features=features
    )
    part.save(tmp_path / "p.step")
    if kind == "turned":
        cadquery.exporters.export(
            part.solid().rotate((0, 0, 0), (1, 0, 0), 90).translate((40, 7, 3)), str(tmp_path / "p.step")
        )
    inspection = pitchline.inspect(tmp_path / "p.step", posed(surface(part)[0], 50, 8), tolerance=0.002)
    assert inspection.passed and inspection.summary["inspection"]["teeth"]["count"] == 18


def test_several_parts_give_their_spread_and_cpk(run, sample_part, tmp_path):
    points, normals = surface(sample_part, 2)
    names = ["=1+1.csv", "<b>.csv", "c.csv"]
    for name, error in zip(names, (0.008, 0.010, 0.012), strict=True):
        np.savetxt(tmp_path / name, xy(points + error * normals), header="<script>alert(1)</script>")
    inspection = pitchline.inspect(sample_part, *(tmp_path / name for name in names), tolerance=0.05, align="none")
    inspection.save(tmp_path / "out")
    assert inspection.summary["batch"]["cpk"] == pytest.approx((0.025 - 0.010) / (3 * 0.002), abs=0.01)
    assert (tmp_path / "out" / "parts.csv").read_text().splitlines()[1].startswith("'=1+1.csv,pass")
    page = (tmp_path / "out" / "part-2.report.html").read_text(encoding="utf-8")
    assert (
        "&lt;b&gt;.csv" in page
        and "<script" not in page
        and sha256((tmp_path / names[1]).read_bytes()).hexdigest() in page
    )
    inspection.parts[0].save(tmp_path / "out")
    assert {path.name for path in (tmp_path / "out").iterdir()} == {
        "report.html",
        "report.pdf",
        "deviations.csv",
        "teeth.csv",
        "summary.json",
    }
    listed = np.loadtxt(tmp_path / "out" / "deviations.csv", delimiter=",", skiprows=1, usecols=(0, 3))
    assert_allclose(listed, np.column_stack([np.arange(len(points)) + 2, np.full(len(points), 0.008)]), atol=2e-5)


def test_a_plan_holds_only_what_the_ball_can_reach(run, tmp_path):
    part = toothed_gear()
    part.save(tmp_path / "g.dxf")
    outcome = run("plan", tmp_path / "g.dxf", "--probe-radius", 1, "--depth", 3, "-o", tmp_path, "--json")
    plan = json.loads(outcome.out)["plan"]
    x, y, i, j = np.loadtxt(tmp_path / "g.probe.csv", delimiter=",", skiprows=1, usecols=(1, 2, 4, 5)).T
    shape, text = shape_of(part), (tmp_path / "g.dmi").read_text()
    assert_allclose(distances(x + i + 1j * (y + j), [shape]), 1, atol=0.001)
    assert (
        plan["left_out"] > 17 and plan["points"] == len(x) == text.count("PTMEAS") and (np.hypot(x, y) < 5).sum() == 24
    )
    stations = np.array(re.findall(r"GOTO/(.*),(.*),(.*)", text), float)
    low = [shapely.LineString([a[:2], b[:2]]) for a, b in pairwise(stations) if min(a[2], b[2]) < 1]
    assert distances(np.array(low), [shape]).min() > 1 and stations[[0, -1], 2].min() > 1
