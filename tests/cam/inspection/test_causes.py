"""Planted errors come back, and a correction takes them out. All measurements are simulated."""

from functools import cache

import numpy as np
import pytest

import pitchline
from pitchline import PitchlineError
from tests.support import SAMPLES, edit
from tests.support.geometry import distances, sides, xy
from tests.support.measuring import posed, surface
from tests.support.rs274 import interpret, paths_of

KINDS = "round pulley", "oval pulley", "round gear", "oval gear"


@cache
def part_of(kind):
    keyed = {"bore": 10, "width": 5, "features": pitchline.Features(keyway=True)}
    if kind == "round gear":
        return pitchline.gear(module=2, teeth=25, **keyed)
    if kind == "oval gear":
        return pitchline.design(SAMPLES / "elliptical-gears.toml").parts["driver"]
    curve = pitchline.Ellipse(aspect=0.85) if "oval" in kind else None
    return pitchline.pulley(belt="HTD-5M" if curve else "L", teeth=30, curve=curve, **keyed)


def figures(part, points, **options):
    return pitchline.inspect(part, points, **options).summary["inspection"]


def along(part, points):
    """Each point's arc length on the pitch curve, and the tangent there, by brute force."""
    s = np.linspace(0, part.pitch_curve.length, 4000)
    on, tangent, _ = part.pitch_curve.frame(s)
    nearest = np.array([np.abs(on - point).argmin() for point in points])
    return s[nearest], tangent[nearest]


def measured(part, seed, offset=0.0, eccentricity=0j, scale=0j, pitch=0.0):
    """With 1 µm of noise, in a random pose, with the bore's points mixed in. Tooth 5 has the pitch error."""
    random, (points, normals) = np.random.default_rng(seed), surface(part, 16_000 // len(part.outline))
    if pitch:
        s, _ = along(part, points)
        step, centre = part.pitch_curve.length / part.teeth, np.sort(part.tooth_positions % part.pitch_curve.length)[5]
        (place,), (tangent,), (bend,) = part.pitch_curve.frame([centre])
        pivot = place + 1j * tangent / bend
        points = np.where(np.abs(s - centre) < step / 2, pivot + (points - pivot) * np.exp(1j * pitch * bend), points)
    points = points + (offset + random.normal(0, 0.001, len(points))) * normals
    points = points + scale.real * points.real + 1j * scale.imag * points.imag + eccentricity
    bore, outward = part.bore.at_distance(np.linspace(0, part.bore.length.sum(), 300, endpoint=False))
    every = random.permutation(np.append(points, bore + random.normal(0, 0.001, 300) * outward))
    return posed(every, random.uniform(-180, 180), complex(*random.uniform(-200, 200, 2)))


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize("kind", KINDS)
def test_offset_eccentricity_and_scale_come_back_within_a_micron(kind, seed):
    part = part_of(kind)
    points = measured(part, seed, offset=0.015, eccentricity=0.02 - 0.012j, scale=4e-4 - 3e-4j, pitch=0.02)
    causes = pitchline.inspect(part, points, tolerance=0.05).summary["inspection"]["causes"]
    reach = np.abs(part.contour.start).max()
    planted = {"offset": 0.015, "eccentricity_x": 0.02, "eccentricity_y": -0.012, "scale_x": 4e-4, "scale_y": -3e-4}
    for name, value in (planted | {"skew": 0, "backlash_x": 0, "backlash_y": 0}).items():
        lever = reach if name in ("scale_x", "scale_y", "skew") else 1
        assert lever * abs(causes[name]["value"] - value) < 0.001, name
        assert 0 < lever * causes[name]["uncertainty"] < 0.001, name


@pytest.mark.parametrize("kind", KINDS)
def test_one_tooths_pitch_error_comes_back_within_a_micron(kind):
    part = part_of(kind)
    teeth = figures(part, measured(part, 3, offset=0.01, pitch=0.02), tolerance=0.1)["teeth"]
    wanted = np.zeros(part.teeth)
    wanted[4:6] = 0.02, -0.02
    for side in ("back", "front"):
        np.testing.assert_allclose(teeth["each"][f"single_pitch_{side}"], wanted, atol=0.001)
    assert teeth["transmission_error"] == pytest.approx(0.02, abs=0.002)


def test_a_round_gear_has_the_textbooks_thickness_runout_and_cumulative_pitch():
    part, alpha = part_of("round gear"), np.radians(20)
    thick = pitchline.inspect(part, measured(part, 0, offset=0.01), tolerance=0.1).summary["inspection"]
    assert np.mean(thick["teeth"]["each"]["width"]) == pytest.approx(
        50 * np.sin(np.pi / 50) + 0.02 / np.cos(alpha), abs=0.001
    )
    assert (
        thick["rim"]["size_error"] == pytest.approx(0.02, abs=0.0005)
        and abs(np.mean(thick["teeth"]["each"]["depth_error"])) < 0.0005
    )
    teeth = pitchline.inspect(part, measured(part, 0, eccentricity=0.03), tolerance=0.1).summary["inspection"]["teeth"]
    assert teeth["runout"] == pytest.approx(0.06, abs=0.002)
    assert [teeth["cumulative_pitch"], teeth["transmission_error"]] == pytest.approx(
        [0.06 / np.cos(alpha)] * 2, abs=0.002
    )


def test_backlash_is_told_from_the_rest():
    part = part_of("oval pulley")
    points, normals = surface(part, 20)
    travel = -1j * normals  # clockwise
    lag = -0.016 / 2 * np.sign(travel.real) - 0.006j / 2 * np.sign(travel.imag)
    causes = pitchline.inspect(part, xy(points + lag), tolerance=0.1).summary["inspection"]["causes"]
    assert [causes[name]["value"] for name in ("backlash_x", "backlash_y", "offset")] == pytest.approx(
        [0.016, 0.006, 0], abs=0.0005
    )


@pytest.mark.parametrize(
    ("errors", "failed"),
    [
        ({}, []),
        ({"offset": 0.06}, ["diameter error, most"]),
        ({"pitch": 0.04}, ["adjacent pitch"]),
        ({"eccentricity": 0.08}, ["rim runout"]),
    ],
)
def test_without_a_tolerance_a_pulley_is_judged_by_the_standard(errors, failed):
    part = part_of("round pulley")
    checks = pitchline.inspect(part, measured(part, 0, **{"offset": 0.02} | errors)).checks
    assert [check.name for check in checks if check.status == "fail" and "90°" not in check.name] == failed
    with pytest.raises(PitchlineError, match="Give --tolerance"):
        pitchline.inspect(part_of("round gear"), measured(part, 0))


def machined(program, part, folder, radius, scale):
    """The wall that the small tool leaves if its `radius` is another, and the axes have that `scale` error."""
    paths = paths_of(interpret(program.read_text(), folder), 2)
    moves = np.concatenate([sides(path + scale.real * path.real + 1j * scale.imag * path.imag) for path in paths])
    points, normals = surface(part, 10)
    left = distances(points, moves) - radius + np.random.default_rng(0).normal(0, 0.0005, len(points))
    return posed(points + left * normals, 71, 30 - 8j)


def test_the_corrected_program_makes_a_part_with_a_fifth_of_the_error(run, job, tmp_path):
    edit(job, "width = 14", "width = 0.6")
    profiles = []
    for out, more in (("first", ()), ("second", ("--correct", tmp_path / "seen", "--operation", "mill"))):
        assert run("build", job, "-o", tmp_path / out, "--formats", "dxf", *more).status == 0
        (part,) = pitchline.design(job).parts.values()
        points = machined(tmp_path / out / "spline-pulley.mill.ngc", part, tmp_path, 0.98, 6e-4 - 4e-4j)
        inspection = pitchline.inspect(job, points, tolerance=0.05)
        inspection.save(tmp_path / "seen")
        profiles.append((inspection.passed, inspection.summary["inspection"]["profile"]))
    assert [passed for passed, _ in profiles] == [False, True] and profiles[1][1] <= profiles[0][1] / 5
    for name in ("spline-pulley.dxf", "spline-pulley.wire.nc"):
        assert (tmp_path / "first" / name).read_bytes() == (tmp_path / "second" / name).read_bytes()


def test_where_a_wear_offset_is_enough_it_is_given():
    part = part_of("round gear")
    oversize = figures(part, measured(part, 0, offset=0.04), tolerance=0.05)
    assert oversize["wear_offset"] == pytest.approx(-0.04, abs=0.001)
    assert "wear_offset" not in figures(part, measured(part, 0, scale=0.003), tolerance=0.05)


def test_a_correction_is_refused_if_it_is_large_or_anothers(run, job, sample_part, tmp_path):
    points, normals = surface(sample_part)
    pitchline.inspect(sample_part, xy(points + 0.4 * normals), tolerance=0.05).save(tmp_path / "large")
    pitchline.inspect(part_of("round gear"), measured(part_of("round gear"), 0), tolerance=0.05).save(
        tmp_path / "other"
    )
    for folder, message in (
        ("large", "would be 0.40 mm"),
        ("other", "none of this job's parts"),
        ("none", "cannot be read"),
    ):
        outcome = run("build", job, "-o", tmp_path / "out", "--correct", tmp_path / folder)
        assert outcome.status == 2 and message in outcome.err


def test_a_groove_that_was_never_cut_fails_the_standard():
    part = part_of("round pulley")
    points, normals = surface(part, 10)
    points = np.where(np.abs(np.angle(points)) < 0.07, 44.73 * points / np.abs(points), points + 0.02 * normals)
    assert "largest deviation" in [c.name for c in pitchline.inspect(part, xy(points)).checks if c.status == "fail"]


@pytest.mark.parametrize("eccentricity", [0.1, 0.25j])
def test_the_keyway_picks_the_tooth_though_the_bore_is_off_centre(eccentricity):
    part = part_of("round pulley")
    found = pitchline.inspect(part, measured(part, 4, eccentricity=eccentricity), tolerance=0.02).summary["inspection"]
    assert found["passed"] and complex(found["bore"]["x"], found["bore"]["y"]) == pytest.approx(
        -eccentricity, abs=0.001
    )


def test_a_correction_aims_at_the_middle_of_an_unequal_zone():
    part = part_of("round gear")
    summary = pitchline.inspect(part, measured(part, 0, offset=0.05), tolerance=0.05, zone_centre=0.04).summary
    assert summary["correction"]["error"][0] == pytest.approx(0.01, abs=0.001)


def test_an_even_offset_gives_a_segment_no_pitch_or_form_error():
    part = pitchline.design(SAMPLES / "segment-gears.toml").parts["driver"]
    points, normals = surface(part, 30)
    teeth = figures(part, xy(points + 0.04 * normals), tolerance=0.1, align="none")["teeth"]
    assert max(teeth["form"], teeth["single_pitch"]) < 0.001 and None not in teeth["each"]["width"]


def test_a_symmetric_part_gets_the_same_correction_either_way_round():
    part = pitchline.pulley(belt="HTD-5M", teeth=30, width=5, curve=pitchline.Ellipse(aspect=0.85))
    points = surface(part, 10)[0]
    warped = points + 0.03 * (points.conj() / 25) ** 2 + 0.0004 * points.real
    one, other = (
        pitchline.inspect(part, xy(side * warped), tolerance=0.05).summary["correction"]["error"] for side in (1, -1)
    )
    assert one == pytest.approx(other, abs=1e-5) and one[1] == pytest.approx(0.0004, abs=5e-5)
