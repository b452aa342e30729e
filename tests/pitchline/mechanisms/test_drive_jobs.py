"""Drives from their job files to their outputs, judged on what was written."""

import json
import re
import subprocess
import sys

import numpy as np
import pytest
import shapely
from numpy.testing import assert_allclose

import pitchline
from tests.support import SAMPLES, contents, rolling
from tests.support.drives import sample_job
from tests.support.geometry import dxf_layer, dxf_outline, polygon, xy

TURN = np.linspace(0, 2 * np.pi, 73)
LAW = 'motion = "phi - 0.2*sin(phi)"'
ROLLER = '[[drive.pulley]]\nname = "rolka ż"\ncentre = [10, -62]\nroller = 24\nbore = 6\n\n[body]'


@pytest.fixture(scope="module")
def toothed(tmp_path_factory):
    folder = tmp_path_factory.mktemp("toothed")
    return folder, pitchline.build(SAMPLES / "toothed-drive.toml", folder)


def assert_teeth_meet_grooves(folder, summary, pitch, driver_angles, hand):
    polygons = rolling.read_drive(folder)
    grooves = [
        rolling.groove_centres(folder / f"{p['name']}.dxf", c) for p, c in zip(summary["parts"], polygons, strict=True)
    ]
    assert [len(found) for found in grooves] == [part["teeth"] for part in summary["parts"]]
    for angles in rolling.roll(polygons, driver_angles, hand):
        belt, positions = rolling.hull(polygons, angles), []
        for curve, angle, centres in zip(polygons, angles, grooves, strict=True):
            points = shapely.points(xy(curve.centre + centres * np.exp(1j * angle)))
            positions.append(shapely.line_locate_point(belt, points[shapely.distance(belt, points) < 1e-4]))
            assert len(positions[-1]) >= 3
        assert belt.length == pytest.approx(summary["drive"]["belt_teeth"] * pitch, abs=0.002)
        assert np.abs((np.concatenate(positions) - positions[0][0] + pitch / 2) % pitch - pitch / 2).max() < 0.02


@pytest.mark.parametrize("m", [-0.2, -0.1, 0.1, 0.2])
def test_the_written_curves_roll_with_no_slack_and_keep_the_law(m, tmp_path):
    summary = pitchline.build(sample_job(tmp_path, "three-pulley", ("- 0.2*", f"+ {m}*")), tmp_path)
    assert summary["passed"] and summary["drive"]["slack"] <= 0.001
    assert [part["files"] for part in summary["parts"]] == [["driver.dxf"], ["driven.dxf"], ["idler.dxf"]]
    polygons = rolling.read_drive(tmp_path)
    angles = rolling.roll(polygons, TURN, -1)
    lengths = [rolling.hull(polygons, row).length for row in angles]
    assert np.ptp(lengths) <= 0.001
    assert np.mean(lengths) == pytest.approx(summary["drive"]["belt_length"], abs=0.001)
    assert np.degrees(np.abs(angles[:, 1] - TURN - m * np.sin(TURN))).max() <= 0.001


def test_belt_teeth_meet_the_grooves_of_the_toothed_drive_all_through_the_cycle(toothed):
    folder, summary = toothed
    assert summary["passed"] and summary["drive"]["belt_length"] == 535
    assert summary["parts"][2]["centre"] == pytest.approx([62, -103], abs=0.5)
    assert_teeth_meet_grooves(folder, summary, 5, TURN, -1)


@pytest.mark.parametrize(("mirrored", "clockwise"), [(False, True), (True, False)])
def test_belt_teeth_meet_the_grooves_with_unequal_counts_either_way_round(tmp_path, mirrored, clockwise):
    changes = [
        ("teeth = 18", "teeth = 18\nslide = [1, 0]"),
        ('"L"', f'"L"\nturning = "{"" if clockwise else "counter-"}clockwise"'),
    ]
    changes += [("-130", "130"), ("-140", "140")] if mirrored else []
    summary = pitchline.build(sample_job(tmp_path, "four-pulley", *changes), tmp_path, formats=["dxf"])
    phi = np.linspace(0, 6 * np.pi, 61) * (-1 if clockwise else 1)
    assert_teeth_meet_grooves(tmp_path, summary, 9.525, phi, 1 if mirrored else -1)


def test_each_timing_mark_is_under_the_belt_tooth_that_the_summary_names(toothed):
    folder, summary = toothed
    polygons, positions = rolling.read_drive(folder), []
    belt = rolling.hull(polygons, [0, 0, 0])
    for part, curve in zip(summary["parts"], polygons, strict=True):
        _, mark = dxf_layer(folder / f"{part['name']}.dxf", "HOLES")
        point = shapely.Point(xy([curve.centre + complex(*mark.dxf.center.vec2)])[0])
        assert belt.distance(point) < 6
        positions.append(belt.project(point) * (-1 if belt.is_ccw else 1))
    teeth = (np.array(positions) - positions[0]) % 535 / 5
    assert_allclose(teeth, list(summary["drive"]["belt_teeth_to_mark"].values()), rtol=0, atol=0.01)


def test_the_assembly_holds_each_pulley_in_place_and_a_belt_that_lies_on_them(toothed):
    import cadquery

    folder, summary = toothed
    *pulleys, belt = cadquery.importers.importStep(str(folder / "assembly.step")).solids().vals()
    assert re.findall(r"PRODUCT\('([^']*)'", (folder / "assembly.step").read_text()) == [
        "toothed-drive",
        "driver",
        "driven",
        "idler",
        "belt",
    ]
    inner = belt.faces("<Z").innerWires()[0]
    inside = shapely.Polygon([(p.x, p.y) for p in inner.positions(np.linspace(0, 1, 4000))])
    assert belt.isValid() and inner.Length() == pytest.approx(535 - 2 * np.pi * 0.572, abs=0.001)
    for solid, part in zip(pulleys, summary["parts"], strict=True):
        vertices, bulges = dxf_outline(folder / f"{part['name']}.dxf")
        outline = polygon(vertices + complex(*part["centre"]), bulges)
        box = solid.BoundingBox()
        assert (box.xmin, box.ymin, box.xmax, box.ymax) == pytest.approx(outline.bounds, abs=0.001)
        assert solid.Volume() == pytest.approx((outline.area - np.pi * (25 + 1)) * 16, rel=1e-5)
        assert inside.buffer(0.001).contains(outline) and inside.exterior.distance(outline) < 0.001


def test_another_process_writes_the_same_drive(toothed, tmp_path):
    subprocess.run(
        [sys.executable, "-m", "pitchline", "build", SAMPLES / "toothed-drive.toml", "-o", tmp_path], check=True
    )
    assert contents(tmp_path) == contents(toothed[0])


def test_the_animation_lays_the_belt_on_the_simulated_path(toothed):
    page = (toothed[0] / "report.html").read_text(encoding="utf-8")
    film = json.loads(re.search(r'id="frames">(.*?)</script>', page)[1])
    assert 'type="range"' in page and film["phi"][::45] == [0, 90, 180, 270, 360]
    for frame in (0, 50, 130):
        belt = []
        for wheel in film["wheels"]:
            share = (wheel["first"][frame] + wheel["run"][frame] * np.linspace(0, 1, 200)) % 1
            points = np.interp(share, np.linspace(0, 1, len(wheel["points"])), np.array(wheel["points"]) @ [1, 1j])
            belt.append(complex(*wheel["centre"]) + points * np.exp(1j * wheel["angle"][frame]))
        assert shapely.LinearRing(xy(np.concatenate(belt))).length == pytest.approx(535, abs=0.02)


def test_every_pulley_and_a_roller_go_through_cad_and_cam(run, tmp_path):
    operation = '\n[[operation]]\nname = "cut"\nmachine = "iso-wire"\nwire = 0.25\ngap = 0.02\n'
    job = sample_job(
        tmp_path, "toothed-drive", ("[body]", ROLLER), ("bore = 10", "bore = 10\n" + operation), ("107", "110")
    )
    outcome = run("build", job, "-o", tmp_path / "out", "--json")
    assert outcome.status == 0, outcome.err
    for part in json.loads(outcome.out)["parts"]:
        assert {f"{part['name']}.{suffix}" for suffix in ("step", "dxf", "cut.nc")} <= set(contents(tmp_path / "out"))
    pitchline.simulate_measurement(pitchline.design(job).parts["idler"], tmp_path / "p.csv")
    command = "inspect", job, tmp_path / "p.csv", "--tolerance", 0.01, "-o", tmp_path / "i"
    assert [run(*command, *more).status for more in ([], ["--part", "idler"], ["--part", "driven"])] == [2, 0, 1]


@pytest.mark.parametrize(("name", "section"), [("four-pulley", "drive"), ("belt-span", "vibration")])
def test_the_other_samples_build(run, tmp_path, name, section):
    outcome = run("build", SAMPLES / f"{name}.toml", "-o", tmp_path, "--json")
    assert outcome.status == 0 and section in json.loads(outcome.out)


def test_a_new_drive_builds_with_no_warning(run, tmp_path):
    assert run("new", "drive", tmp_path / "d.toml").status == 0
    outcome = run("build", tmp_path / "d.toml", "-o", tmp_path, "--formats", "svg")
    assert (outcome.status, outcome.err) == (0, "")
    assert "Speeds to avoid" in (tmp_path / "report.html").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("key", "header", "row"),
    [
        (
            "motion",
            "Driven (rad);Driver (rad)",
            lambda phi: f"{phi - 0.2 * np.sin(phi):.8f};{phi:.8f}".replace(".", ","),
        ),
        ("motion", "phi1,phi2", lambda phi: f"{np.degrees(phi):g},{np.degrees(phi - 0.2 * np.sin(phi)):.4f}"),
        ("ratio", "# no header", lambda phi: f"{np.degrees(phi):g} {1 / (1 - 0.2 * np.cos(phi)):.6f}"),
    ],
)
def test_a_law_from_a_file(tmp_path, key, header, row):
    (tmp_path / "law.csv").write_text("\n".join([header, *map(row, TURN)]))
    motion = pitchline.design(
        sample_job(tmp_path, "three-pulley", (LAW, f'{key} = {{ file = "law.csv" }}'))
    ).drive.motion
    assert_allclose(
        motion["angle of driven"], motion["phi"] - np.degrees(0.2 * np.sin(np.radians(motion["phi"]))), atol=0.001
    )


@pytest.mark.parametrize(
    ("keys", "scale", "sign"), [("", 1, 1), ("per_turn = 80000", 80000 / 360, -1), ("driver_zero = 70", 1, 1)]
)
def test_a_simulated_log_gives_back_its_planted_error(run, tmp_path, keys, scale, sign):
    phi = np.linspace(0.3, 0.3 + 6 * np.pi, 3000)
    driven = np.degrees(phi - 0.2 * np.sin(phi)) + 0.05 * np.sin(5 * phi) + 123
    rows = np.column_stack([phi, scale * (sign * driven % 360), scale * (sign * (np.degrees(phi) + 70) % 360)])
    np.savetxt(
        tmp_path / "rig.csv", rows, "%.5f", ",", header="# Simulated log\ntime,driven angle,driver angle", comments=""
    )
    job = sample_job(
        tmp_path,
        "three-pulley",
        ("min_radius = 10 }", f'min_radius = 10 }}\n[drive.log]\nfile = "rig.csv"\ntolerance = 0.04\n{keys}'),
    )
    outcome = run("build", job, "-o", tmp_path, "--json")
    log = json.loads(outcome.out)["log"]
    assert outcome.status == 1 and "error in the rig's log" in outcome.err
    assert [log["max_error"], log["rms_error"]] == pytest.approx([0.05, 0.05 / np.sqrt(2)], abs=5e-4)
    assert (sign * log["driver_zero"] - 70 + 180) % 360 == pytest.approx(180, abs=0.01)
    assert log["max_ratio_error"] == pytest.approx(np.radians(0.05) * 5 / 0.8**2, rel=0.1)
    assert "Simulated log" in (tmp_path / "report.html").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("name", "old", "new", "message"),
    [
        ("three-pulley", "0.2*", "0.4*", r"drive: pulley 'driven': at driver angle .* concave"),
        ("three-pulley", "sin(phi)", "sin(theta)", r"drive\.pulley\[2\]\.motion: .*unknown name 'theta'"),
        ("three-pulley", LAW, "motion = 2", r"drive\.pulley\[2\]\.motion: give a formula"),
        ("three-pulley", LAW, LAW + '\nratio = "1"', "both motion and ratio"),
        ("three-pulley", LAW, LAW + '\ncurve = { shape = "circle" }', "both a curve and a law"),
        ("three-pulley", LAW, 'motion = { file = "no.csv" }', r"no\.csv: cannot be read"),
        ("three-pulley", "min_radius", "minradius", r"drive\.pulley\[3\]\.compensate\.minradius: .*'min_radius'"),
        ("three-pulley", "centre = [110, 0]", "center = [110, 0]", r"drive\.pulley\[2\]\.center: .*'centre'"),
        ("three-pulley", "[110, 0]", "[110]", r"drive\.pulley\[2\]: centre is \[110\.0\]"),
        ("three-pulley", "min_radius = 10", "region = [[50, -5], [60, 5]]", "region: no place that was tried"),
        ("three-pulley", "min_radius = 10 }", "}\n[body]\nwidth = 3", "body: without a belt"),
        ("toothed-drive", "teeth = 38\nmotion", "motion", "pulley 'driven': teeth is missing"),
        ("toothed-drive", "teeth = 38\nmotion", "teeth = 40\nmotion", "does not close"),
        ("toothed-drive", "107", "60", r"pulley 'idler': sliding it .* 60 teeth"),
        ("toothed-drive", "[0, -1]", "[0, 0]", "no direction"),
        ("toothed-drive", "bore = 10", "bore = 50", r"pulley '\w+': .*(bore|axis)"),
        ("toothed-drive", '"idler"', '"assembly"', r"two files would be named assembly\.step"),
        ("belt-span", "span = 1.0", "span = 1000", r"vibration: span \(in metres\) is 1000"),
        ("belt-span", "speed = 0.05", "speeds = 0.05", "Did you mean 'speed'"),
    ],
    ids=lambda value: value[:16],
)
def test_a_bad_drive_is_refused(run, tmp_path, name, old, new, message):
    outcome = run("build", sample_job(tmp_path, name, (old, new)), "-o", tmp_path / "out")
    assert (outcome.status, len(outcome.err.splitlines())) == (2, 1), outcome.err
    assert re.search(r"job\.toml: .*" + message, outcome.err), outcome.err
    assert not (tmp_path / "out").exists()


def test_a_drive_that_collides_fails_and_gets_no_assembly(run, tmp_path):
    outcome = run("build", sample_job(tmp_path, "four-pulley", ("[170, -130]", "[170, -62]")), "-o", tmp_path)
    assert outcome.status == 1 and "eccentric and round touch" in outcome.err
    assert (tmp_path / "idler.step").exists() and not (tmp_path / "assembly.step").exists()
