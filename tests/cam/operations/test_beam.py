import re
import shutil
from functools import cache

import ezdxf
import numpy as np
import pytest
import shapely

import pitchline
from cam.operations.feasibility import tightest_places
from cam.setup.workpiece import Workpiece
from pitchline import Beam, PitchlineError
from profiles.geometry.contour import Contour
from tests.support import ROOT, SAMPLES, TOOTHED
from tests.support.geometry import cut_errors, distances, polygon, ring, shape_of, sides, xy
from tests.support.rs274 import interpret
from tests.support.shapes import faceted


@cache
def gear():
    features = pitchline.Features(bolts=3, bolt_circle=30, bolt_hole=4)
    return pitchline.gear(module=3, teeth=16, width=3, bore=10, features=features)


def lit(text, folder):
    """The moves that rs274 makes between each M3 or M4 and the next M5, which become marks in Z."""
    marked = re.sub(r"(?m)^M[34] .*", "G0 Z-1", text).replace("\nM5", "\nG0 Z0")
    return [m.points() for m in interpret(marked, folder) if m.start_z == m.end_z == -1 and m.start != m.end]


@pytest.mark.parametrize("count", [150, 450, 1500])
def test_rs274_offsets_a_faceted_outline(tmp_path, count):
    facets = faceted(count, seed=count)
    operation = Beam(kerf=0.4, machine="linuxcnc-laser", compensation="controller")
    program = operation.program(Workpiece.nested("p", [Contour.through(*facets)], 3, []))
    gouge, (left,) = cut_errors(polygon(*facets), lit(program.text, tmp_path), 0.2)
    assert program.passed and gouge <= 0.002 and left <= 0.002


@pytest.mark.parametrize("name", TOOTHED)
def test_rs274s_own_compensation_agrees_with_the_computed_offset(tmp_path, name):
    part = next(iter(pitchline.design(SAMPLES / f"{name}.toml").parts.values())).changed(flanges=None, hub=None)
    ours, theirs = (
        Beam(kerf=0.2, machine="linuxcnc-laser", compensation=how).program(part) for how in ("computed", "controller")
    )
    assert ours.passed and theirs.passed and "G42.1 D0.2000" in theirs.text
    assert interpret(ours.text, tmp_path) and interpret(theirs.text, tmp_path)
    computed, offset = lit(ours.text, tmp_path), lit(theirs.text, tmp_path)
    ends, shape = np.array([path[len(path) // 2] for path in offset]), shape_of(part)
    beside = distances(ends, [shape.boundary]) < 0.102
    assert distances(ends[beside], np.concatenate([sides(path) for path in computed])).max() <= 0.002
    gouge, left = cut_errors(shape, offset, 0.1)
    assert gouge <= 0.002 and (left[bool(part.body.rim)] <= 0.002 or any("corners" in c.name for c in ours.checks))


@pytest.mark.parametrize("machine", ["grbl-laser", "linuxcnc-laser", "linuxcnc-waterjet"])
def test_it_pierces_in_the_scrap_waits_and_cuts_holes_first(tmp_path, machine):
    program = Beam(kerf=0.8, machine=machine, pierce_delay=0.4, feed=900).program(gear())
    gouge, left = cut_errors(shape_of(gear()), lit(program.text, tmp_path), 0.4)
    assert program.passed and max(gouge, *left) <= 0.002 and program.text.count("G4 P0.4") == 5
    assert distances(np.array(program.entries), [shape_of(gear())]).min() > 1.2
    assert [abs(place) > 27 for place in program.entries] == [False] * 4 + [True]
    assert not re.search(r"M[34] [^M]*G0 ", program.text)


def test_grbl_pierces_under_m3_with_g1_in_force_and_cuts_under_m4():
    text = Beam(kerf=0.2, pierce_delay=0.3, power=80).program(gear()).text
    assert len(re.findall(r"G1 .*\nM3 S800\nG4 P0.3\nM4 S800\nG1", text)) == 5
    assert not re.search(r"%|G64|G4[12]", text) and max(map(len, text.splitlines())) < 80


def test_micro_joints_on_the_tips_hold_the_part(tmp_path):
    program = Beam(kerf=0.2, joints=3, joint_width=0.6).program(gear())
    kerf = shapely.union_all([shapely.LineString(xy(path)).buffer(0.1) for path in lit(program.text, tmp_path)])
    uncut = shapely.line_merge(shapely.Point(0, 0).buffer(27.1, 500).exterior.difference(kerf))
    joints = [
        line.length
        for line in uncut.geoms
        if shapely.LineString(xy(ring(shape_of(gear())))).distance(line.centroid) < 0.11
    ]
    assert program.passed and joints == pytest.approx([0.6] * 3, abs=0.01)
    assert max(p.envelope.area for p in shapely.box(-40, -40, 40, 40).difference(kerf).geoms if p.area < 4000) < 150


@pytest.mark.parametrize("joints", [0, 2])
def test_planted_faults_are_caught(tmp_path, joints):
    gear().save(tmp_path / "gear.dxf")
    text = Beam(kerf=0.2, machine="linuxcnc-waterjet", joints=joints).program(gear()).text
    head, holes, outline = re.fullmatch(r"(.*?)(\(HOLE.*)(\(OUTLINE.*)M30.*", text, re.DOTALL).groups()

    def problems(version):
        (tmp_path / "p.ngc").write_text(version)
        summary = pitchline.verify(tmp_path / "p.ngc", tmp_path / "gear.dxf", depth=3, kerf=0.2)
        return "".join(check["message"] for check in summary["checks"])

    assert not problems(text) and re.search(
        r"line \d+ is a rapid move with the beam on", problems(text.replace("M5\n", "", 1))
    )
    assert ("loose already" in problems(f"{head}F600\n{outline}{holes}M30")) == (not joints)


def test_the_drawing_for_a_service_is_offset_by_half_the_kerf(run, tmp_path):
    gear().save(tmp_path / "gear.dxf")
    for kind in ("dxf", "svg"):
        flags = "--machine", f"kerf-{kind}", "--kerf", 0.3, "--depth", 3, "-o", tmp_path / f"cut.{kind}"
        assert run("gcode", tmp_path / "gear.dxf", *flags).status == 0
    loops = [np.array(entity.get_points("xyb")).T for entity in ezdxf.readfile(tmp_path / "cut.dxf").modelspace()]
    gouge, left = cut_errors(shape_of(gear()), [ring(polygon(x + 1j * y, bulges)) for x, y, bulges in loops], 0.15)
    assert max(gouge, *left) < 0.001 and (tmp_path / "cut.svg").read_text().count('Z"/>') == len(loops) == 5


def test_all_parts_of_a_job_share_a_sheet(tmp_path):
    job = tmp_path / shutil.copy(SAMPLES / "elliptical-gears.toml", tmp_path)
    with job.open("a") as file:
        for name, machine in (("service", "kerf-dxf"), ("laser", "grbl-laser")):
            file.write(f'\n[[operation]]\nname = "{name}"\nmachine = "{machine}"\n')
            file.write("kerf = 0.2\nspacing = 5\nsheet = [400, 300]\n")
    assert pitchline.build(job, tmp_path / "out", formats=["svg"])["passed"]
    drawn = ezdxf.readfile(tmp_path / "out" / "elliptical-gears.service.dxf").modelspace().query('*[layer=="OUTLINE"]')
    first, second = (polygon(x + 1j * y, bulges) for x, y, bulges in (np.array(e.get_points("xyb")).T for e in drawn))
    assert second.bounds[0] - first.bounds[2] == pytest.approx(4.8, abs=0.005) and min(first.bounds) == pytest.approx(
        4.9, abs=0.005
    )
    assert (tmp_path / "out" / "elliptical-gears.laser.nc").read_text().count("(OUTLINE)") == 2


def test_the_report_says_which_processes_can_make_the_teeth(sample_build):
    page = " ".join(re.sub(r"<[^>]+>", " ", (sample_build / "report.html").read_text(encoding="utf-8")).split())
    for words in (
        "radius of the teeth is 1.19 mm",
        "milling yes a tool up to Ø2.38",
        "wire EDM yes a wire up to Ø2.34",
    ):
        assert words in page
    (place,) = tightest_places(pitchline.pulley(belt="MXL", teeth=20, width=9))
    assert [choice.process for choice in place.choices if choice.possible] == ["wire EDM", "laser", "micro waterjet"]


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"joints": 2, "joint_width": 3}, "longer than the tooth tip"),
        ({"joints": 40}, "no room for 40 joints"),
        ({"joint_width": 1}, "needs the number of `joints`"),
        ({"spacing": 3, "sheet": [50, 100]}, "do not fit on a sheet of 50 × 100"),
        ({"compensation": "controller"}, "no radius compensation"),
        ({"machine": "kerf-dxf", "feed": 100}, "a drawing has no `feed`"),
        ({"machine": "linuxcnc-waterjet", "power": 50}, "no `power` to set"),
        ({"machine": "grbl"}, "no beam machine. Choose from: grbl-laser"),
    ],
)
def test_refusals(keys, message):
    with pytest.raises(PitchlineError, match=message):
        Beam(kerf=0.2, **keys).program(gear())


def test_the_manuals_operations_build(job):
    examples = re.findall(r"```toml\n(.*?)```", (ROOT / "docs" / "cutting.md").read_text(encoding="utf-8"), re.DOTALL)
    job.write_text(job.read_text().split("[[operation]]")[0] + "".join(examples))
    assert len(examples) == 2 and pitchline.build(job, job.parent / "out", formats=["svg"])["passed"]


def test_a_program_that_leaves_the_outline_uncut_fails_unless_that_is_meant(tmp_path):
    gear().save(tmp_path / "gear.dxf")
    (tmp_path / "p.nc").write_text(Beam(kerf=0.2, cut="holes").program(gear()).text)
    verdicts = [
        pitchline.verify(tmp_path / "p.nc", tmp_path / "gear.dxf", depth=3, kerf=0.2, cut=cut)["passed"]
        for cut in ("all", "holes")
    ]
    assert verdicts == [False, True]
