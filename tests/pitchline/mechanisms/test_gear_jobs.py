import json
import re

import numpy as np
import pytest

import pitchline
from tests.support import SAMPLES
from tests.support.drives import sample_job
from tests.support.geometry import dxf_outline

GEAR = "gear", "--teeth", 40, "--width", 10, "--bore", 12


def test_one_gear_reaches_step_with_true_cylinders(run, tmp_path):
    from tests.support.solids import read_solids

    assert run(*GEAR, "--module", 2, "-o", tmp_path / "g.step").status == 0
    (solid,) = read_solids((tmp_path / "g.step").read_bytes())
    kinds = [face.geomType() for face in solid.Faces()]
    assert (len(kinds), kinds.count("CYLINDER"), kinds.count("PLANE")) == (243, 81, 2)


def test_every_flag_of_a_gear_changes_it(run, tmp_path):
    flags = {
        "pressure-angle": 25,
        "addendum": 0.9,
        "dedendum": 1.3,
        "tip-radius": 0.2,
        "backlash": 0.1,
        "profile-shift": 0.2,
    }
    variants = [("--module", 2), ("--diametral-pitch", 12), *(("--module", 2, f"--{k}", v) for k, v in flags.items())]
    outlines = set()
    for variant in variants:
        assert run(*GEAR, *variant, "-o", tmp_path / "g.dxf").status == 0
        outlines.add(dxf_outline(tmp_path / "g.dxf")[0].round(4).tobytes())
    assert len(outlines) == len(variants)


def test_a_law_is_read_from_a_table(tmp_path):
    phi = np.radians(np.arange(0, 361, 5))
    rows = np.degrees([phi, phi + 0.25 * np.sin(phi) + 0.05 * np.sin(2 * phi)]).T
    np.savetxt(tmp_path / "law.csv", rows, "%.4f", ";", header="driver;driven", comments="")
    job = sample_job(tmp_path, "gears-from-motion", ('"phi + 0.25*sin(phi) + 0.05*sin(2*phi)"', '{ file = "law.csv" }'))
    tabled, exact = (pitchline.design(path).parts["driven"] for path in (job, SAMPLES / "gears-from-motion.toml"))
    assert exact.reference.nearest(tabled.contour.start).distance.max() < 0.001


def test_gears_that_overlap_fail_and_get_no_assembly(run, tmp_path):
    changes = (
        ('{ shape = "ellipse", aspect = 0.85 }', '{ shape = "circle" }'),
        ("driven_lobes = 4", "driven_teeth = 32"),
    )
    outcome = run("build", sample_job(tmp_path, "internal-gears", *changes), "-o", tmp_path, "--json")
    assert outcome.status == 1 and re.search(r"failed: overlap: At driver angle [\d.]+°", outcome.err)
    assert json.loads(outcome.out)["gears"]["max_overlap"] > 0.1 and not (tmp_path / "assembly.step").exists()


@pytest.mark.parametrize(
    ("name", "old", "new", "message"),
    [
        ("elliptical-gears", "backlash", "backlsh", r"gears\.backlsh: unknown key\. Did you mean 'backlash'"),
        ("elliptical-gears", "0.06", "6", r"gears: backlash, in mm, is 6\. Give a value from 0 to 1\b"),
        ("elliptical-gears", "teeth = 41", "", "body: without teeth"),
        ("elliptical-gears", "module = 2", "module = 2\nmotion = 'phi'", "gears: give either"),
        ("elliptical-gears", "bore = 10", "bore = 70", "gears: driver: a bore of 70 mm breaks into the teeth"),
        ("gears-from-motion", '"phi +', '"1.1*phi +', "gears: the law does not close"),
        ("yarn-guide", "b = 5", "b = 45", r"gears\.curve: .*does not enclose its axis"),
        ("yarn-guide", '"none"', '"best"', r"yoke\.optimise: 'best' does not fit"),
        ("three-lobe", "speed = 1", "min_radius = 1", r"gears\.blend: give either"),
        ("three-lobe", "driven_lobes = 3", "backlash = 0.1", "need teeth"),
        ("three-lobe-toothed", "blend = { min_radius = 14 }", "", r"corner .* blend = \{ min_radius = 1[01] \}"),
        ("internal-gears", "= true", '= "yes"', r"gears\.internal: .*true or false"),
        ("segment-gears", "sweep = 150", "sweep = 150\nhub = 90", "hub is 90"),
    ],
)
def test_a_bad_pair_is_refused(run, tmp_path, name, old, new, message):
    outcome = run("build", sample_job(tmp_path, name, (old, new)), "-o", tmp_path / "out")
    assert (outcome.status, len(outcome.err.splitlines())) == (2, 1), outcome.err
    assert re.search(r"job\.toml: .*" + message, outcome.err), outcome.err
    assert not (tmp_path / "out").exists()
