import json
import re
import shutil

import ezdxf
import numpy as np
import pytest
import shapely

import pitchline
from tests.support import ROOT, SAMPLES, edit
from tests.support.geometry import distances, dxf_layer, dxf_outline, flatten, sides

PULLEY = "pulley", "--belt", "HTD-5M", "--teeth", 48, "--width", 9, "--bore", 10


def test_every_flag_of_a_body_changes_the_part(run, tmp_path):
    hub, bolts = "--hub-diameter 22 ", "--bolts 4 --bolt-circle 40 --bolt-hole 4 "
    variants = [
        "", "--bore-shape d", "--bore-shape d --flat 8", "--bore-shape hex", "--keyway", hub, hub + "--hub-length 20",
        hub + "--set-screws 2", hub + "--set-screws 2 --screw M3", bolts, bolts + "--bolts 5",
        bolts + "--bolt-circle 50",
        bolts + "--bolt-hole 5", "--lightening 5", "--lightening 5 --lightening-diameter 8", "--flanges",
        "--separate-flanges", "--flanges --flange-height 4", "--flanges --flange-thickness 2", "--keyway --balance",
        "--material brass", "--density 1.24", "--clearance 0.1", "--allowance -0.1", "--curve shape=ellipse,aspect=0.9",
        "--curve shape=eccentric,offset=3 --keyway", "--curve shape=eccentric,offset=3 --keyway --key-angle 0",
    ]  # fmt: skip
    seen = set()
    for variant in variants:
        outcome = run(*PULLEY, *variant.split(), "-o", tmp_path / "p.svg", "--json")
        assert outcome.status == 0, outcome.err
        seen.add(json.dumps(json.loads(outcome.out)["parts"]))
    assert len(seen) == len(variants)


@pytest.mark.parametrize(
    "flags", ["--bore 1/4in", '--bore 0.25"', "--bore 6,35", "--bore 6.35mm --units in", "--bore .25 --units in"]
)
def test_lengths_may_be_in_inches(run, tmp_path, flags):
    assert run(*PULLEY, *flags.split(), "-o", tmp_path / "p.dxf").status == 0
    unit = {1: 25.4, 4: 1}[ezdxf.readfile(tmp_path / "p.dxf").units]
    assert (unit == 25.4) == ("--units" in flags)
    assert 2 * unit * dxf_layer(tmp_path / "p.dxf", "HOLES")[0].dxf.radius == pytest.approx(6.35)


def test_a_job_in_inches_is_the_same_part(tmp_path):
    lines = "format = 1\nname = 'p'\n{}\n[pulley]\nbelt = 'XL'\nteeth = 24\n"
    lines += "curve = {{ shape = 'eccentric', offset = {} }}\n[body]\nwidth = {}\nbore = '1/4 in'"
    entries = []
    for values in (("", 2.54, 12.7), ("units = 'in'", 0.1, 0.5)):
        (tmp_path / "p.toml").write_text(lines.format(*values))
        entries.append(pitchline.build(tmp_path / "p.toml", tmp_path, formats=["dxf"])["parts"])
    assert entries[0] == entries[1] and ezdxf.readfile(tmp_path / "p.dxf").units == 1


def test_r12_holds_only_polylines_and_circles(run, tmp_path):
    for name, more in (("new", ()), ("old", ("--r12",))):
        assert run(*PULLEY, "--curve", "shape=ellipse,aspect=0.8", *more, "-o", tmp_path / f"{name}.dxf").status == 0
    drawing = ezdxf.readfile(tmp_path / "old.dxf")
    outline, _, _ = drawing.modelspace()
    assert drawing.dxfversion == "AC1009" and [e.dxftype() for e in drawing.modelspace()] == [
        "POLYLINE",
        "CIRCLE",
        "POLYLINE",
    ]
    assert [complex(*point.vec2) for point in outline.points()] == pytest.approx(dxf_outline(tmp_path / "new.dxf")[0])


def test_the_drawing_is_a_page_with_the_tooth_data(run, tmp_path, monkeypatch):
    from matplotlib.axes import Axes

    written, text = [], Axes.text
    monkeypatch.setattr(
        Axes, "text", lambda axes, x, y, words, **style: (written.append(words), text(axes, x, y, words, **style))[1]
    )
    pages = []
    for _ in range(2):
        assert run(*PULLEY, "--keyway", "--hub-diameter", 22, "--flanges", "-o", tmp_path / "p.pdf").status == 0
        pages.append((tmp_path / "p.pdf").read_bytes())
    assert pages[0] == pages[1] and pages[0].startswith(b"%PDF") and b"/Count 1" in pages[0]
    assert {"Ø75.25", "Ø10", "Ø22", "HTD-5M", "48", "76.394", "2.052", "11.4 over the keyway"} <= set(written)


def test_belts_for_round_pulleys_have_their_exact_centres(run):
    belts = json.loads(run("belt", "--belt", "HTD-5M", "--teeth", "20,60", "--centres", 150, "--json").out)["belts"]
    assert [belt["teeth"] for belt in belts] == [100, 101, 102, 103] and belts[1]["centres"] < 150 < belts[2]["centres"]
    for belt in belts:
        small, large = (shapely.Point(x, 0).buffer(z * 2.5 / np.pi, 4096) for x, z in ((0, 20), (belt["centres"], 60)))
        hull = shapely.union(small, large).convex_hull.exterior
        assert hull.length == pytest.approx(5 * belt["teeth"], abs=1e-4)
        assert hull.intersection(small.buffer(1e-7, 4)).length / 5 == pytest.approx(belt["teeth_in_mesh"], abs=0.01)


def test_the_list_says_which_grooves_are_approximate(run):
    grooves = {belt["name"]: belt["groove"] for belt in json.loads(run("list", "belts", "--json").out)["belts"]}
    manual = (ROOT / "docs" / "belts.md").read_text(encoding="utf-8")
    assert [name for name, basis in grooves.items() if "approximates" in basis] == [
        "AT5",
        "AT10",
        "GT2-2M",
        "GT2-3M",
        "GT2-5M",
    ]
    assert len(grooves) == 17 and all(re.search(rf"\| {name} .*{basis}", manual) for name, basis in grooves.items())


@pytest.fixture
def belt_file(tmp_path):
    (example,) = re.findall(r"```toml\n(.*?)```", (ROOT / "docs" / "belts.md").read_text(encoding="utf-8"), re.DOTALL)
    (tmp_path / "mine.toml").write_text(example, encoding="utf-8")
    return tmp_path / "mine.toml"


def test_a_users_own_groove_is_cut_to_its_dimensions(run, belt_file):
    assert (
        run("pulley", "--belt", belt_file, "--teeth", 30, "--width", 9, "-o", belt_file.with_suffix(".dxf")).status == 0
    )
    radii = np.abs(flatten(*dxf_outline(belt_file.with_suffix(".dxf"))))
    assert (radii.max(), radii.min()) == pytest.approx((30 * 2 / np.pi - 0.3, 30 * 2 / np.pi - 1.6), abs=0.02)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("depth = 1.3", "deep = 1.3", r"grooves\[1\]\.deep: unknown key"),
        ("root_radius = 0.4", "root_radius = 2", r"grooves\[1\]: two root radii"),
        ("1.5", "3.9", "no flank or no tip"),
    ],
)
def test_a_bad_belt_file_is_refused(run, belt_file, old, new, message):
    edit(belt_file, old, new)
    outcome = run("pulley", "--belt", belt_file, "--teeth", 30, "--width", 9, "-o", belt_file.with_suffix(".dxf"))
    assert outcome.status == 2 and re.search(message, outcome.err), outcome.err


def draw_ellipse(space):
    space.add_ellipse((0, 0), (30, 0), 0.8)


def draw_facets(space):
    angles = np.linspace(0, 2 * np.pi, 120, endpoint=False)
    space.add_lwpolyline(np.column_stack([30 * np.cos(angles), -24 * np.sin(angles)]), close=True)


def draw_spline(space):
    space.add_ellipse((0, 0), (30, 0), 0.8).to_spline()


def draw_obround(space):
    radius, side = 0.7 * 90 / np.pi, 27
    for sign in (1, -1):
        space.add_line((-side / 2, sign * radius), (side / 2, sign * radius))
        space.add_arc((sign * side / 2, 0), radius, -90 * sign, 90 * sign)
    space.add_circle((0, 0), 4)


@pytest.mark.parametrize("draw", [draw_ellipse, draw_facets, draw_spline, draw_obround])
def test_a_pitch_curve_comes_from_a_drawing(tmp_path, draw):
    drawing = ezdxf.new(units=4)
    draw(drawing.modelspace())
    drawing.saveas(tmp_path / "curve.dxf")
    shape = pitchline.RoundedPolygon(sides=2, corner=0.7) if draw is draw_obround else pitchline.Ellipse(aspect=0.8)
    found, exact = (
        pitchline.pulley(belt="htd5", teeth=36, width=5, curve=c)
        for c in (pitchline.dxf_curve(tmp_path / "curve.dxf"), shape)
    )
    wanted = flatten(exact.reference.start, exact.reference.bulge)
    assert distances(found.contour.start, sides(np.append(wanted, wanted[0]))).max() < 0.001
    assert found.pitch_curve.min_radius == pytest.approx(exact.pitch_curve.min_radius, rel=0.01)


def test_our_own_drawing_gives_its_pitch_curve_back(sample_build, sample_part):
    again = pitchline.pulley(belt="L", teeth=24, width=5, curve=pitchline.dxf_curve(sample_build / "spline-pulley.dxf"))
    assert again.scale == pytest.approx(1, abs=1e-7)
    with pytest.raises(pitchline.PitchlineError, match="concave"):
        pitchline.pulley(
            belt="L", teeth=24, width=5, curve=pitchline.dxf_curve(sample_build / "spline-pulley.dxf", layer="outline")
        )


def test_a_job_with_separate_flanges_gives_an_assembly_of_named_parts(tmp_path):
    summary = pitchline.build(SAMPLES / "engine-pulley.toml", tmp_path, formats=["step", "pdf"])
    names = ["engine-pulley", "engine-pulley-flange-top", "engine-pulley-flange-bottom"]
    assert [part["name"] for part in summary["parts"]] == names and {c["status"] for c in summary["checks"]} == {"pass"}
    assert re.findall(r"PRODUCT\('([^']*)'", (tmp_path / "assembly.step").read_text())[1:] == names
    assert "SURFACE_OF_LINEAR_EXTRUSION" not in (tmp_path / "engine-pulley-flange-top.step").read_text()
    assert "The belt entering the tightest groove" in (tmp_path / "report.html").read_text(encoding="utf-8")


def test_the_chainring_builds(tmp_path):
    assert pitchline.build(SAMPLES / "oval-chainring.toml", tmp_path)["passed"]


def test_each_part_of_a_mechanism_may_have_its_own_body(tmp_path):
    gears, drive = (shutil.copy(SAMPLES / f"{name}.toml", tmp_path) for name in ("elliptical-gears", "toothed-drive"))
    edit(tmp_path / gears, "teeth = 41", "teeth = 41\ndriven_body = { bore = 8, bore_shape = 'hex' }")
    edit(tmp_path / gears, "bore = 10", "bore = 10\nkeyway = true")
    assert [part.shaped_bore.name for part in pitchline.design(gears).parts.values()] == ["keyway", "hexagonal bore"]
    edit(tmp_path / drive, "[body]", "[body]\nflanges = true\nflange_height = 28")
    assert [c.name for c in pitchline.design(drive).drive.checks if c.status == "fail"] == ["clearance"]
