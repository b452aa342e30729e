"""The sample pairs, judged on their DXF files alone."""

import json
import tomllib
from functools import cache

import numpy as np
import pytest
import shapely

import pitchline
from tests.support import SAMPLES
from tests.support.cutters import closest
from tests.support.geometry import dxf_layer
from tests.support.meshing import DrawnPair, spaced
from tests.support.solids import read_solids

ANGLE = np.radians(20)
TOOTHED = "elliptical-gears", "gears-from-motion", "yarn-guide", "three-lobe-toothed", "internal-gears", "segment-gears"


class Sample:
    def __init__(self, name, folder):
        self.folder, self.job = folder, tomllib.loads((SAMPLES / f"{name}.toml").read_text(encoding="utf-8"))["gears"]
        self.summary = pitchline.build(SAMPLES / f"{name}.toml", folder, formats=["dxf"])
        self.module = self.summary["gears"].get("module")
        self.length = np.pi * self.module * (self.job["teeth"] - 1) if "sweep" in self.job else None

    @property
    def drawn(self):
        return DrawnPair.read(self.folder, self.summary["gears"]["centre_distance"], self.job.get("internal"))


@pytest.fixture(scope="session")
def built(tmp_path_factory):
    return cache(lambda name: Sample(name, tmp_path_factory.mktemp(name)))


@pytest.mark.parametrize("name", TOOTHED)
def test_the_outlines_never_touch_and_keep_the_gap_of_their_backlash(built, name):
    sample = built(name)
    assert {check["status"] for check in sample.summary["checks"]} == {"pass"}
    touches, gaps = sample.drawn.roll(sample.module, sample.length)
    assert not touches
    assert np.abs(gaps - sample.job["backlash"] * np.cos(ANGLE) / 2).max() < 0.003


@pytest.mark.parametrize("name", TOOTHED)
def test_the_outlines_are_what_a_cutter_leaves(built, name):
    sample, racked = built(name), 0
    drawn, module = sample.drawn, sample.module
    pitch = np.pi * module
    for gear, first_tooth, sense in ((drawn.driver, 0, -1), (drawn.driven, pitch / 2, 1)):
        points = np.random.default_rng(0).choice(spaced(gear.outline, 0.05), 1500)
        s, height = gear.locate(points)
        if sample.length:  # the back of a segment is not cut
            s = (s + sense * pitch) % (sense * gear.length) - sense * pitch
            kept = (np.abs(sense * s - sample.length / 2) < sample.length / 2 + 0.2 * pitch) & (height > -1.3 * module)
            points, s, height = points[kept], s[kept], height[kept]
        around = s[:, None] + module * np.linspace(-6, 6, 49)
        convex = np.angle(gear.tangent(around[:, 1:]) / gear.tangent(around[:, :-1])).min(axis=1) > -1e-5
        cutter = module, first_tooth, ANGLE
        thickness = pitch / 2 + sample.job["backlash"] / 2

        missed = closest(gear, points[convex], s[convex], *cutter, thickness, depth=1.25 * module, radius=0.38 * module)
        on_tip = np.abs(height[convex] - module) < 0.001
        assert missed.min(initial=0) > -0.001 and missed[~on_tip].max(initial=0) < 0.001
        racked += convex.sum()

        flank = ~convex & (np.abs(height) < 0.6 * module)
        assert np.abs(closest(gear, points[flank], s[flank], *cutter, thickness, shaper=18)).max(initial=0) < 0.001
        assert height.max() < module + 0.001 and height.min() == pytest.approx(-1.25 * module, abs=0.001)
    assert racked > 1000


@pytest.mark.parametrize(
    ("name", "law"),
    [
        ("gears-from-motion", lambda phi: phi + 0.25 * np.sin(phi) + 0.05 * np.sin(2 * phi)),
        ("segment-gears", lambda phi: 0.6 * phi + 0.115 * phi**2),
    ],
)
def test_the_drawn_pitch_curves_keep_the_law(built, name, law):
    sample = built(name)
    driver, driven = sample.drawn.angles(np.linspace(0, sample.length or sample.drawn.driver.length, 720))
    assert np.degrees(driver[-1]) == pytest.approx(sample.job.get("sweep", 360), abs=1e-3)
    assert np.degrees(np.abs(-driven - law(driver))).max() < 0.001


@pytest.mark.parametrize("name", TOOTHED)
def test_the_marks_face_each_other_across_a_tooth_of_the_driver(built, name):
    sample = built(name)
    drawn, contact, marks = sample.drawn, sample.drawn.driver.at(0), []
    for gear, centre in (("driver", 0), ("driven", drawn.centre_distance)):
        circles = [hole for hole in dxf_layer(sample.folder / f"{gear}.dxf", "HOLES") if hole.dxftype() == "CIRCLE"]
        marks.append(centre + complex(*min(circles, key=lambda hole: hole.dxf.radius).dxf.center.vec2))
    assert abs(sum(marks) / 2 - contact) < 1e-3
    assert drawn.driver.material.contains(shapely.Point(contact.real, contact.imag))


def test_the_three_lobes_are_pitch_curves_only(built):
    sample = built("three-lobe")
    assert sample.summary["gears"]["centre_distance"] == pytest.approx(4.77199, abs=5e-6)
    assert sample.summary["gears"]["convex"] == {"driver": True, "driven": False}
    assert not dxf_layer(sample.folder / "driven.dxf", "OUTLINE") and dxf_layer(sample.folder / "driven.dxf", "PITCH")
    report = (sample.folder / "report.html").read_text(encoding="utf-8")
    assert report.count("least kinetic energy") == report.count("continuous curvature") == 3


def test_the_yarn_guide_reports_its_ripple(built):
    summary = json.loads((built("yarn-guide").folder / "summary.json").read_text())
    assert summary["yoke"]["ripple"] == pytest.approx(0.02855, abs=2e-5)
    assert summary["gears"]["centre_distance"] == pytest.approx(120.466483, abs=1e-6)
    assert [(part["name"], part["teeth"]) for part in summary["parts"]] == [("driver", 40), ("driven", 80)]


def test_an_internal_pair_assembles_as_two_solids(built, tmp_path):
    pitchline.build(SAMPLES / "internal-gears.toml", tmp_path, formats=["step"])
    drawn, solids = built("internal-gears").drawn, read_solids((tmp_path / "assembly.step").read_bytes())
    holes = np.pi * np.array([5**2 + 1, 1])
    areas = np.array([drawn.driver.material.area, drawn.driven.material.area]) - holes
    assert [solid.Volume() for solid in solids] == pytest.approx(10 * areas, rel=1e-4)
    assert solids[1].BoundingBox().center.x == pytest.approx(drawn.centre_distance, abs=1e-4)


@pytest.mark.parametrize("name", ["internal-gears", "segment-gears"])
def test_a_measured_gear_passes_against_its_drawing(built, name):
    part = pitchline.design(SAMPLES / f"{name}.toml").parts["driven"]
    points = pitchline.simulate_measurement(part, probe_radius=0.3, turn=25, shift=(1, -2))
    inspection = pitchline.inspect(built(name).folder / "driven.dxf", points, tolerance=0.002, probe_radius=0.3)
    assert inspection.passed
