import json

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import pitchline
from tests.support import SAMPLES
from tests.support.geometry import distances, polygon, ring, sides, xy


def surface(part, per_piece=8):
    """Points and outward normals on the exact pieces."""
    traced = [piece.trace((np.arange(per_piece) + 0.5) / per_piece) for piece in part.outline]
    points, tangents = map(np.concatenate, zip(*traced, strict=True))
    return points, -1j * tangents


def posed(points, turn, shift):
    """Where the points lie if turning them by `turn` degrees and then adding `shift` brings them back."""
    return xy((points - shift) * np.exp(-1j * np.radians(turn)))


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
        "check the probe radius"
        in pitchline.inspect(sample_part, xy(points + normals), tolerance=0.05).checks[0].message
    )


def test_a_part_measured_face_down_fails(sample_part):
    assert not pitchline.inspect(sample_part, xy(surface(sample_part)[0].conj()), tolerance=0.2).passed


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


def test_inches_taken_for_mm_get_a_hint(sample_part):
    inspection = pitchline.inspect(sample_part, xy(surface(sample_part)[0]) / 25.4, tolerance=0.05)
    assert "check the units" in inspection.checks[0].message
