"""Programs read an inspection's fields, and never its words. All measurements are simulated."""

import json
from dataclasses import replace
from functools import cache
from types import SimpleNamespace

import numpy as np
import pytest

import pitchline
from cam.inspection.verdict import verdict
from pitchline import PitchlineError
from pitchline.workflows.corrections import read_corrections
from profiles.base.checks import Check
from tests.support import SAMPLES
from tests.support.geometry import distances, shape_of, xy
from tests.support.measuring import posed, surface

TEETH = 20
PITCH_RADIUS = TEETH * 5.08 / (2 * np.pi)


@cache
def pulley():
    return pitchline.pulley(belt="XL", teeth=TEETH, width=5, bore=8)


def by_code(points, **options):
    return {check.code: check for check in pitchline.inspect(pulley(), points, **options).checks}


def test_the_verdict_does_not_read_the_messages():
    out = Check("profile", 2, 1, "fail", message="Undecided, one might say.")
    marginal = replace(out, message="Too close to call.", undecided=True)
    warning = replace(out, status="warn")
    assert verdict([out]) == "fail"
    assert verdict([marginal, warning]) == "undecided"
    assert verdict([marginal, out]) == "fail"
    assert verdict([warning]) == "pass"


@pytest.mark.parametrize(("error", "marked"), [(0.019, []), (0.021, ["profile"]), (0.029, ["profile"]), (0.031, [])])
def test_the_summary_marks_only_a_check_inside_its_guard_band(error, marked):
    points, normals = surface(pulley(), 2)
    options = {"tolerance": 0.05, "uncertainty": 0.005, "align": "none"}
    checks = pitchline.inspect(pulley(), xy(points + error * normals), **options).summary["checks"]
    assert [(check["code"], check["status"]) for check in checks if check.get("undecided")] == [
        (code, "fail") for code in marked
    ]


def test_the_standards_checks_have_a_guard_band_too():
    points, normals = surface(pulley())
    checks = by_code(xy(points + 0.038 * normals), uncertainty=0.005)  # 0.076 on a diameter that may be 0.08 over
    assert [code for code, check in checks.items() if check.undecided] == ["diameter-oversize"]


def test_a_batch_is_undecided_only_if_no_part_is_out():
    points, normals = surface(pulley(), 2)
    good, marginal, out = (xy(points + error * normals) for error in (0.01, 0.024, 0.04))
    options = {"tolerance": 0.05, "uncertainty": 0.005, "align": "none"}
    assert pitchline.inspect(pulley(), good, marginal, **options).verdict == "undecided"
    assert pitchline.inspect(pulley(), marginal, out, **options).verdict == "fail"


def test_cpk_is_that_of_the_nearer_edge_of_the_zone():
    points, normals = surface(pulley(), 2)
    parts = [xy(points + error * normals) for error in (-0.002, 0.0, 0.002)]
    batch = pitchline.inspect(pulley(), *parts, tolerance=0.05, zone_centre=0.013, align="none").summary["batch"]
    assert batch["cpk"] == pytest.approx(0.012 / (3 * 0.002), abs=0.02)


@pytest.mark.parametrize(("options", "code"), [({"tolerance": 0.05}, "profile"), ({}, "largest-deviation")])
def test_a_bump_is_placed_in_the_nominals_frame(options, code):
    points, normals = surface(pulley())
    bumped = points.copy()
    bumped[333] += 0.15 * normals[333]
    check = by_code(posed(bumped, 4, 30 - 7j), **options)[code]
    assert check.status == "fail"
    assert check.where == pytest.approx(points[333], abs=0.002)


def test_an_unmeasured_stretch_is_placed_at_its_middle():
    points, _ = surface(pulley(), 20)
    groove = pulley().pitch_curve.frame(pulley().tooth_positions)[0][6]
    check = by_code(xy(points[np.abs(np.angle(points / groove)) > 0.5]), tolerance=0.05)["unmeasured-stretch"]
    assert check.status == "warn"
    assert np.angle(check.where / groove) == pytest.approx(0, abs=0.005)


@pytest.mark.parametrize("number", [0, 7, TEETH - 1])
def test_a_pitch_error_is_placed_at_the_displaced_groove(number):
    points, _ = surface(pulley())
    groove = pulley().pitch_curve.frame(pulley().tooth_positions)[0][number]
    in_groove = np.abs(np.angle(points / groove)) < np.pi / TEETH
    checks = by_code(xy(np.where(in_groove, points * np.exp(0.09j / PITCH_RADIUS), points)), align="none")
    for code in ("adjacent-pitch", "quarter-turn-pitch"):
        assert checks[code].status == "fail"
        assert checks[code].where == pytest.approx(groove, abs=0.001)


def test_runout_is_placed_at_the_highest_tip_and_the_bore_at_its_centre():
    points, _ = surface(pulley())
    off_centre = 0.1 * np.exp(2j)
    bore = off_centre + 4.05 * np.exp(2j * np.pi * np.arange(40) / 40)
    checks = by_code(posed(np.append(points, bore), 3, 5j), tolerance=0.05)
    assert (checks["bore-size"].status, checks["rim-runout"].status) == ("warn", "warn")
    assert checks["bore-size"].where == pytest.approx(off_centre, abs=0.001)
    tip = checks["rim-runout"].where
    assert abs(np.angle(tip / -off_centre)) <= np.pi / TEETH
    assert abs(tip) == pytest.approx(np.abs(points).max(), abs=0.05)


def test_a_ball_that_is_too_large_is_placed_where_it_cannot_touch(tmp_path):
    points = pitchline.simulate_measurement(pulley(), probe_radius=1.5)
    inspected = by_code(points, tolerance=0.05, probe_radius=1.5)["probe-radius"]
    (planned,) = pitchline.probe_plan(pulley(), tmp_path, probe_radius=1.5, depth=1)["checks"]
    assert (inspected.status, planned["code"]) == ("warn", "probe-reach")
    places = np.array([inspected.where, complex(*planned["where"])])
    assert distances(places, [shape_of(pulley()).boundary]).max() < 0.002
    assert np.abs(points @ [1, 1j] - inspected.where).min() > 1.51  # no ball centre came within its radius
    probed = np.loadtxt(next(tmp_path.glob("*.probe.csv")), delimiter=",", skiprows=1, usecols=(1, 2))
    assert np.abs(probed @ [1, 1j] - complex(*planned["where"])).min() > 0.1


@pytest.mark.parametrize(
    ("options", "option"),
    [
        ({"tolerance": 0}, "tolerance"),
        ({"tolerance": None, "zone_centre": 0.01}, "tolerance"),
        ({"zone_centre": 500}, "zone_centre"),
        ({"uncertainty": -1}, "uncertainty"),
        ({"probe_radius": -1}, "probe_radius"),
        ({"align": "best"}, "align"),
        ({"outliers": 1}, "outliers"),
        ({"part": "driver"}, "part"),
        ({"layer": "0"}, "layer"),
        ({"level": 1}, "level"),
        ({"units": "ft"}, "units"),
        ({"units": "in"}, "units"),
        ({"feature": "outline"}, "feature"),
        ({"plane": "xx"}, "plane"),
        ({"columns": [1]}, "columns"),
        ({"columns": [1, 99]}, "columns"),
        ({"columns": [1, 2]}, "columns"),
    ],
)
def test_a_refusal_names_its_option(options, option):
    with pytest.raises(PitchlineError) as refusal:
        pitchline.inspect(pulley(), xy(surface(pulley(), 1)[0]), **{"tolerance": 0.05} | options)
    assert refusal.value.option == option


@pytest.mark.parametrize("options", [{"probe_radius": 0}, {"depth": 6}, {"count": 2}])
def test_a_plans_refusal_names_its_option(options, tmp_path):
    with pytest.raises(PitchlineError) as refusal:
        pitchline.probe_plan(pulley(), tmp_path, **{"probe_radius": 1, "depth": 1} | options)
    assert [refusal.value.option] == list(options)


def test_a_minimum_zone_that_the_solver_gives_up_on_is_refused(monkeypatch):
    monkeypatch.setattr("scipy.optimize.linprog", lambda *_, **__: SimpleNamespace(success=False, x=np.zeros(4)))
    with pytest.raises(PitchlineError, match="no minimum zone") as refusal:
        pitchline.inspect(pulley(), xy(surface(pulley(), 1)[0]), tolerance=0.05, align="minimum-zone")
    assert refusal.value.option == "align"


def test_a_correction_names_its_part_and_its_option(sample_part, tmp_path):
    design = pitchline.design(SAMPLES / "spline-pulley.toml")
    points, _ = surface(sample_part, 2)
    summary = pitchline.inspect(sample_part, xy(points + 0.0004 * points.real), tolerance=0.05).summary

    def corrections(**changes):
        changed = summary | {"correction": summary["correction"] | changes}
        (tmp_path / "summary.json").write_text(json.dumps(changed))
        return read_corrections(design, [tmp_path], None)

    warnings = [(check.code, check.part) for check in corrections(any_way_round=True).checks if check.status == "warn"]
    assert warnings == [("correction-unknown-turn", sample_part.name), ("correction-operations", None)]
    for damage in ({"error": [0.0]}, {"error": [1.0] * 18}, {"length": 0}, {"area": 10**400}, {"axis": [1, 0]}):
        with pytest.raises(PitchlineError) as refusal:
            corrections(**damage)
        assert refusal.value.option == "correct"
