"""`pitchline gcode` on drawings as they really come."""

import json
import re

import ezdxf
import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st

import pitchline
from cam.cad.dxf.contours import read_loops
from cam.setup.workpiece import Workpiece
from pitchline import Beam, Mill, PitchlineError
from profiles.geometry.contour import Contour
from tests.support import ROOT, edit
from tests.support.geometry import distances, gouge_and_left, polygon, sides
from tests.support.rs274 import interpret, paths_of
from tests.support.strategies import jagged_outlines

AREAS = [40 * 20 + 50 * np.pi, 16 * np.pi]


def plate(space, gap=0.0):
    """A rectangle with one round end, in no order, and a hole."""
    space.add_line((0, 20), (40, 20 + gap))
    space.add_arc((40, 10), 10, -90, 90)
    space.add_line((0, 20), (0, 0))
    space.add_line((40, 0), (0, 0))
    space.add_circle((12, 10), 4)


def saved(folder, draw, version="R2010", units=4, fmt="asc"):
    drawing = ezdxf.new(version, units=units if version != "R12" else 0, setup=["linetypes"])
    draw(drawing.modelspace())
    drawing.saveas(folder / "part.dxf", fmt=fmt)
    return folder / "part.dxf"


def in_mirrored_blocks(space):
    plate(space.doc.blocks.new("inner"))
    space.doc.blocks.new("outer").add_blockref("inner", (5, 5), {"xscale": -0.5, "yscale": 0.5, "rotation": 30})
    space.add_blockref("outer", (9, 0), {"xscale": 2, "yscale": 2, "extrusion": (0, 0, -1)})


def with_flipped_arc(space):
    plate(space)
    space.delete_entity(space.query("ARC")[0])
    space.add_arc((-40, 10), 10, 90, 270, dxfattribs={"extrusion": (0, 0, -1)})


def with_curves(space):
    plate(space)
    for entity in space.query("ARC CIRCLE"):
        entity.to_spline() if entity.dxftype() == "ARC" else entity.to_ellipse()


def with_clutter(space):
    plate(space, gap=0.004)
    plate(space, gap=0.004)
    space.add_text("PLATE")
    space.add_linear_dim((0, -5), (0, 0), (40, 0)).render()
    space.add_line((70, 70), (70.01, 70))
    space.add_line((-5, 10), (55, 10), {"linetype": "CENTER"})
    space.add_lwpolyline([(3, 3)])


def with_tiny_lines(space):
    steps = [(0, y) for y in 20 - 0.0005 * np.arange(9)]
    for start, end in zip(steps, [*steps[1:], (0, 0)], strict=True):
        space.add_line(start, end)
    space.add_lwpolyline([(0, 0, 0), (40, 0, 1), (40, 20, 0), (0, 20, 0)], "xyb")
    space.add_lwpolyline([(8, 10, 1), (16, 10, 1), (8, 10, 0)], "xyb")


@pytest.mark.parametrize(
    ("draw", "options"),
    [
        *(
            (draw, {})
            for draw in (plate, in_mirrored_blocks, with_flipped_arc, with_curves, with_clutter, with_tiny_lines)
        ),
        *((plate, {"version": version}) for version in ("R12", "R2000", "R2018")),
        (with_curves, {"fmt": "bin"}),
        (plate, {"version": "R12", "fmt": "bin"}),
        (plate, {"units": 6}),
    ],
)
def test_every_way_of_drawing_a_plate_gives_the_plate(tmp_path, draw, options):
    loops = read_loops(saved(tmp_path, draw, **options).read_bytes())
    assert [loop.area for loop in loops.contours] == pytest.approx(AREAS, abs=0.1 if draw is with_clutter else 0.01)
    assert any("--units" in note for note in loops.notes) == (options.get("version") == "R12" or "units" in options)


@pytest.mark.parametrize("header", ["", "0\nSECTION\n2\nHEADER\n9\n$ACADVER\n1\nAC1006\n0\nENDSEC\n"])
def test_entities_without_subclass_markers_are_read(header):
    square = "0\nLWPOLYLINE\n8\nCUT\n90\n4\n70\n1\n" + "".join(
        f"10\n{x}\n20\n{y}\n" for x, y in [(0, 0), (9, 0), (9, 9), (0, 9)]
    )
    poles = "".join(f"10\n{x}\n20\n{y}\n30\n0\n" for x, y in [(1, 1), (7, 1), (1, 7), (1, 1)])
    spline = "0\nSPLINE\n8\nCUT\n70\n8\n71\n3\n72\n8\n73\n4\n" + "40\n0\n" * 4 + "40\n1\n" * 4 + poles
    text = (
        f"{header}0\nSECTION\n2\nENTITIES\n{square}{spline}0\nCIRCLE\n8\nCUT\n10\n7\n20\n7\n40\n1\n0\nENDSEC\n0\nEOF\n"
    )
    assert [loop.area for loop in read_loops(text.encode()).contours] == pytest.approx(
        [81, 0.15 * 36, np.pi], abs=0.005
    )


def test_inches_and_uneven_scales_are_followed(tmp_path):
    def stretched(space):
        plate(space.doc.blocks.new("plate"))
        space.add_blockref("plate", (0, 0), {"xscale": 0.1, "yscale": 0.05})

    loops = read_loops(saved(tmp_path, stretched, units=1).read_bytes())
    assert [loop.area for loop in loops.contours] == pytest.approx(np.multiply(AREAS, 2.54 * 1.27), abs=0.03)


@pytest.mark.parametrize(
    ("draw", "flags", "message"),
    [
        (lambda space: plate(space, gap=0.3), (), r"gap of 0\.3 mm from \(40\.000, 20\.[03]00\)"),
        (plate, ("--layer", "CUT"), "nothing is drawn on a layer 'CUT'"),
        (lambda space: (plate(space), space.add_circle((0, 10), 3)), (), r"two contours cross .* \(0\.000, "),
        (lambda space: space.add_lwpolyline([(0, 0), (9, 9), (9, 0), (0, 7)], close=True), (), "crosses itself"),
        (lambda space: (plate(space), space.add_circle((13, 10), 1)), (), "lies in a hole. .*--islands parts"),
        (lambda space: space.add_text("nothing"), (), "no lines or curves"),
        (lambda space: space.add_circle((0, 0), 5, {"extrusion": (0, 1, 1)}), (), "not parallel to the XY plane"),
        (plate, ("--stock", "round:30"), r"round stock .* from 5\d"),
    ],
)
def test_a_drawing_that_cannot_be_cut_is_refused(run, tmp_path, draw, flags, message):
    outcome = run(
        "gcode", saved(tmp_path, draw), "--machine", "haas", "--tools", 3, "--depth", 2, *flags, "-o", tmp_path / "p.nc"
    )
    assert outcome.status == 2 and re.search(r"part\.dxf: .*" + message, outcome.err), outcome.err
    assert [path.name for path in tmp_path.iterdir()] == ["part.dxf"]


def two_parts(space):
    plate(space)
    space.add_lwpolyline(
        [(80, 0), (110, 0), (110, 12), (95, 12), (95, 30), (80, 30)], close=True, dxfattribs={"layer": "L"}
    )


def test_parts_on_a_sheet_keep_their_tabs_and_warn_of_a_sharp_corner(run, tmp_path):
    flags = "--machine", "linuxcnc", "--tools", 4, "--depth", 3, "--json"
    outcome = run("gcode", saved(tmp_path, two_parts), *flags, "-o", tmp_path / "p.ngc")
    summary = json.loads(outcome.out)
    (warning,) = (check for check in summary["checks"] if check["status"] != "pass")
    assert (outcome.status, summary["program"]["parts"], summary["program"]["holes"]) == (0, 2, 1)
    assert warning["value"] == pytest.approx(2 * (2**0.5 - 1), abs=1e-3) and "(95.000, 12.000)" in warning["message"]
    through = paths_of(interpret((tmp_path / "p.ngc").read_text(), tmp_path), 1, below=-2.01)
    cut = shapely.union_all([shapely.LineString(np.column_stack([p.real, p.imag])).buffer(2) for p in through])
    assert len(shapely.get_parts(shapely.box(-30, -30, 140, 60).difference(cut).buffer(-0.5))) == 1
    verified = run("verify", tmp_path / "p.ngc", "--against", tmp_path / "part.dxf", *flags[2:])
    assert verified.status == 0 and "wall under tabs" not in verified.err  # its comments say that it has tabs
    (tmp_path / "bare.ngc").write_text(re.sub(r"\(.*\)", "", (tmp_path / "p.ngc").read_text()))
    verified = run("verify", tmp_path / "bare.ngc", "--against", tmp_path / "part.dxf", *flags[2:])
    assert verified.status == 0 and "wall under tabs" in verified.err
    assert "is left after T1" in (tmp_path / "p.setup.html").read_text(encoding="utf-8")
    assert (
        json.loads(run("gcode", tmp_path / "part.dxf", *flags, "--layer", "l", "-o", tmp_path / "p.ngc").out)[
            "program"
        ]["parts"]
        == 1
    )


def test_a_hole_that_no_tool_fits_fails_and_takes_the_older_program_away(run, tmp_path):
    command = "gcode", saved(tmp_path, plate), "--machine", "mach3", "--depth", 2, "-o", tmp_path / "p.tap"
    assert run(*command, "--tools", 10, "--drills", 8).status == 0 and "DRILL X12.0" in (tmp_path / "p.tap").read_text()
    outcome = run(*command, "--tools", 10)
    assert outcome.status == 1 and "The hole at (12.000, 10.000), 8 mm wide, is too small" in outcome.err
    assert (
        (tmp_path / "p.failed.txt").exists() and not (tmp_path / "p.tap").exists() and (tmp_path / "p.tap.bak").exists()
    )


def test_feeds_slow_on_inside_arcs_and_stay_within_the_machine(tmp_path):
    work = Workpiece.nested("p", read_loops(saved(tmp_path, plate).read_bytes()).contours, 1, [])
    text = Mill(tools=[4], feed=600).program(work).text
    assert (
        "F300.0" in text.partition("FINISH THE HOLE")[2].partition("ROUGH")[0]
    )  # the path's radius is half the hole's
    fast = Mill(tools=[4], feed=9000, rpm=30_000).program(work)
    assert fast.passed and "S10000" in fast.text and "slowed to the machine's limits" in fast.notes[0]


@pytest.fixture
def shop(tmp_path):
    """The files of the manual."""
    for page, name in (("machines", "mine"), ("milling", "tools")):
        example, *_ = re.findall(
            r"```toml\n(.*?)```", (ROOT / "docs" / f"{page}.md").read_text(encoding="utf-8"), re.DOTALL
        )
        (tmp_path / f"{name}.toml").write_text(example, encoding="utf-8")
    return {"machine": tmp_path / "mine.toml", "tool_file": tmp_path / "tools.toml"}


def test_tools_are_picked_from_a_file_for_a_users_machine(shop):
    holes = pitchline.Features(bolts=3, bolt_circle=30, bolt_hole=4.2)
    part = pitchline.pulley(belt="L", teeth=18, width=3, bore=8, features=holes)
    program = Mill(tools="auto", **shop).program(part)
    assert program.passed and [toolpath.label for toolpath in program.toolpaths] == [
        "T9, Ø4.2 drill",
        "T1, Ø6",
        "T4, Ø2",
    ]
    assert "O02000" in program.text and "M110" in program.text


def test_travel_and_reach_are_checked_where_they_are_known(shop):
    part = pitchline.pulley(belt="XH", teeth=44, width=8.5, bore=8)
    checks = Mill(tools=[2], stock="near-net", stock_size=0.1, step_down=3, **shop).program(part).checks
    assert [check.name for check in checks if check.status == "fail"] == ["travel in Y", "tool reach"]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"haas"', '"hass"', "extends: unknown machine"),
        ('own_codes = ["M110"]', "", "M110 cannot be translated"),
        ("{tool}", "{tol}", "unknown field"),
        ("max_rpm", "maxrpm", "unknown key"),
    ],
)
def test_a_bad_machine_file_is_refused(shop, old, new, message):
    shop["machine"].write_text(shop["machine"].read_text().replace(old, new))
    with pytest.raises(PitchlineError, match=f"mine.toml: .*{message}"):
        Mill(tools=[6], machine=shop["machine"]).program(pitchline.pulley(belt="L", teeth=18, width=3))


def test_a_smaller_tool_keeps_to_what_the_larger_left(sample_build, sample_part, tmp_path):
    rough, _, rest = (
        (sample_build / "spline-pulley.mill.ngc").read_text().partition("(FINISH THE OUTSIDE)")[0].partition("T2 M6")
    )
    motions = interpret(f"{rough}T2 M6{rest}\nM2\n", tmp_path)
    lands = np.array([piece.trace(np.array(0.5))[0] for piece in sample_part.outline if piece.role == "tip"])
    assert distances(lands, np.concatenate([*map(sides, paths_of(motions, 2))])).min() > 1.3


@settings(max_examples=15)
@given(
    outline=jagged_outlines(),
    small=st.floats(1, 4),
    ratio=st.sampled_from([1, 2, 3.5]),
    hold=st.sampled_from(["tabs", "none"]),
)
def test_no_tool_gouges_a_random_outline(tmp_path_factory, outline, small, ratio, hold):
    tools = sorted({small, small * ratio}, reverse=True)
    work = Workpiece.nested("p", [Contour.through(*outline)], 0.5, [])
    program = Mill(tools=tools, hold=hold, stock=None if hold == "tabs" else "near-net").program(work)
    motions, shape = interpret(program.text, tmp_path_factory.mktemp("rs274")), polygon(*outline, 1e-4)
    for toolpath in program.toolpaths:
        assert gouge_and_left(shape, paths_of(motions, toolpath.cutter.number), toolpath.radius)[0] <= 0.002
    assert {check.name for check in program.checks if check.status == "fail"} <= {"material left"}


def small_hole(space):
    space.add_circle((0, 0), 20)
    space.add_circle((0, 0), 1)


def square_hole(space):
    space.add_circle((0, 0), 20)
    space.add_lwpolyline([(-5, -5), (5, -5), (5, 5), (-5, 5)], close=True)


@pytest.mark.parametrize(
    ("draw", "kerf", "statuses"),
    [(plate, 0.2, {"pass"}), (square_hole, 0.2, {"pass", "warn"}), (small_hole, 3, {"pass", "fail"})],
)
def test_the_set_up_sheet_says_that_all_checks_hold_only_if_none_warns(tmp_path, draw, kerf, statuses):
    summary = pitchline.gcode(saved(tmp_path, draw), Beam(kerf=kerf), tmp_path / "p.nc", depth=1)
    assert {check["status"] for check in summary["checks"]} == statuses
    sheet = (tmp_path / "p.setup.html").read_text(encoding="utf-8")
    assert ("All checks hold" in sheet) == (statuses == {"pass"})


def test_our_own_sheet_is_replaced_whatever_its_words_and_a_users_file_is_set_aside(tmp_path):
    drawing = saved(tmp_path, plate)
    sheet = tmp_path / "p.setup.html"

    def backups_after_a_run():
        pitchline.gcode(drawing, Beam(kerf=0.2), tmp_path / "p.nc", depth=1)
        return [path.read_text(encoding="utf-8") for path in tmp_path.glob("*.bak")]

    assert backups_after_a_run() == []
    edit(sheet, "set-up sheet", "setting sheet")
    assert backups_after_a_run() == []
    sheet.write_text("<!DOCTYPE html>\n<title>part: set-up sheet</title>")  # as the first release wrote it
    assert backups_after_a_run() == []
    sheet.write_text("my own notes")
    assert backups_after_a_run() == ["my own notes"]


def test_post_never_overwrites_the_machine_file_of_its_source(tmp_path):
    source = tmp_path / "mine.toml"
    source.write_text('format = 1\nextends = "linuxcnc"\n')
    (tmp_path / "in.nc").write_text("G21 G90\nG0 X0 Y0 Z5\nG1 X9 F100\nM30\n")
    with pytest.raises(PitchlineError, match=r"mine\.toml"):
        pitchline.post(tmp_path / "in.nc", source, machine="haas", source=source)
    assert "extends" in source.read_text()
