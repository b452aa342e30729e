"""Parts in holes, on shared edges and close together; engraving, passes, air, unattended wire work, and STEP files.

What the programs cut is measured from LinuxCNC's interpreter with shapely, where that reads them.
"""

import re

import numpy as np
import pytest
import shapely

import pitchline
from cam.operations import beam, mill, wire
from cam.operations.program import read_back
from cam.toolpaths.cut.wire_plan import WirePlan
from machines.moves import Coolant, Power
from pitchline import Beam, Mill, PitchlineError, Wire
from tests.support.drawings import lines, rectangle, saved, workpiece
from tests.support.geometry import cut_errors, xy
from tests.support.rs274 import interpret, paths_of

WIRE = {"wire": 0.25, "gap": 0.02}
RING = shapely.Point(0, 0).buffer(16, 512).difference(shapely.Point(0, 0).buffer(12, 512))
SQUARE = shapely.box(-5, -5, 5, 5)


def ring_and_square(space):
    space.add_circle((0, 0), 16)
    space.add_circle((0, 0), 12)
    rectangle(space, -5, -5, 10, 10)


def pair(gap):
    return lambda space: [rectangle(space, x, 0, 15, 10) for x in (0, 15 + gap)]


def failed(program):
    return {check.code: check for check in program.checks if check.status == "fail"}


def verified(tmp_path, draw, program, **options):
    (tmp_path / "p.nc").write_text(program if isinstance(program, str) else program.text)
    summary = pitchline.verify(tmp_path / "p.nc", saved(tmp_path, draw), depth=1, **options)
    return {check["code"] for check in summary["checks"] if check["status"] == "fail"}


def test_a_beam_cuts_the_part_in_a_hole_first(tmp_path):
    program = Beam(kerf=0.2, machine="linuxcnc-laser").program(workpiece(ring_and_square, 1))
    cuts = [motion for motion in interpret(program.text, tmp_path) if motion.kind == "feed"]
    for part in (RING, SQUARE):
        gouge, left = cut_errors(part, [motion.points() for motion in cuts], 0.1)
        assert program.passed and gouge < 0.002 and max(left) < 0.005
    assert np.abs(program.entries).round().tolist() == pytest.approx([7, 10, 18], abs=1)
    assert not verified(tmp_path, ring_and_square, program, kerf=0.2, machine="linuxcnc-laser")

    head, square, hole, outline = re.split(r"(?=\((?:OUTLINE|HOLE)\))", program.text)
    swapped = head + "F600\n" + hole + square + outline
    assert verified(tmp_path, ring_and_square, swapped, kerf=0.2, machine="linuxcnc-laser") == {"loose-too-early"}


def test_a_mill_ties_the_part_in_a_hole_to_the_part_round_it(tmp_path):
    program = Mill(tools=[3]).program(workpiece(ring_and_square, 1))
    motions = interpret(program.text, tmp_path)
    parts = RING.union(SQUARE)
    assert (
        program.passed
        and max(map(np.max, [cut_errors(part, paths_of(motions, 1), 1.5)[0] for part in parts.geoms])) < 0.002
    )
    through = shapely.union_all([shapely.LineString(xy(path)).buffer(1.5) for path in paths_of(motions, 1, -0.7)])
    assert len(shapely.get_parts(shapely.box(-30, -30, 30, 30).difference(through).buffer(-0.3))) == 1
    assert not verified(tmp_path, ring_and_square, program)


@pytest.mark.parametrize("unattended", [False, True])
def test_a_wire_frees_the_part_in_a_hole_before_the_slug_round_it(tmp_path, unattended):
    operation = Wire(wire=0.25, offsets=[0.2, 0.14], machine="fanuc-wire", unattended=unattended)
    program = operation.program(workpiece(ring_and_square, 1))
    assert program.passed and re.findall(r"SECURE THE (\w+)", program.text) == ["PART", "SLUG", "PART"]
    assert np.abs(program.entries) == pytest.approx([7.5, 9.5, 18.5], abs=0.9)


@pytest.mark.parametrize(
    ("operation", "options"), [(Beam(kerf=0.2), {"kerf": 0.2}), (Wire(**WIRE), WIRE), (Mill(tools=[3]), {})]
)
def test_parts_on_a_shared_edge_are_moved_apart_and_verify_follows_them(tmp_path, operation, options):
    program = operation.program(workpiece(pair(0), 1))
    assert program.passed and program.work.area == pytest.approx(300) and "--spacing" in " ".join(program.notes)
    assert not verified(tmp_path, pair(0), program, **options)
    assert "gouge" in verified(
        tmp_path, pair(0), re.sub(r"(MOVED 2 OF 2 BY X-?)\d+", r"\g<1>3", program.text), **options
    )


@pytest.mark.parametrize(
    "operation",
    [
        lambda **more: Beam(kerf=0.2, **more),
        lambda **more: Wire(**WIRE, **more),
        lambda **more: Mill(tools=[3], **more),
    ],
)
def test_close_parts_are_named_with_their_distance_and_the_flag(operation):
    work = workpiece(pair(0.1), 1)
    try:
        message = failed(operation().program(work))["part-spacing"].message
    except PitchlineError as refusal:
        message = str(refusal)
    assert re.search(r"parts are 0\.1 mm apart at \(15\.050, .*--spacing", message)
    assert operation(spacing=14).program(work).passed


@pytest.mark.parametrize("centre", [(40, 20), (30, 35)])
def test_a_hole_that_just_touches_another_wall_is_cut(centre):
    def draw(space):
        rectangle(space)
        space.add_circle((30, 20), 5)
        space.add_circle(centre, 5)

    program = Beam(kerf=0.2).program(workpiece(draw))
    assert program.passed and program.work.area == pytest.approx(2400 - 50 * np.pi, abs=0.04)


@pytest.mark.parametrize(
    "poles", [[(60, 20), (60.7, 19.99), (16, 20), (16, 20)], [(60, 20), (60, 20), (37, 51), (16, 20)]]
)
def test_spikes_and_cusps_raise_no_false_alarm(poles):
    def draw(space):
        rectangle(space, 0, 0, 80, 60)
        lines(space, [(16, 20), (37, 51), (60, 20)])
        space.add_open_spline(poles)

    assert Beam(kerf=0.2).program(workpiece(draw)).passed


def marked(space):
    rectangle(space, 0, 0, 20, 12)
    lines(space, [(5, 4), (5, 8), (9, 8)], layer="NAME")
    space.add_circle((14, 6), 2, {"layer": "NAME"})


def with_moves_changed(monkeypatch, module, change):
    monkeypatch.setattr(module, "read_back", lambda moves, *rest, **more: read_back(change(list(moves)), *rest, **more))


def test_a_beam_engraves_first_at_low_power_and_a_mill_at_low_depth(tmp_path):
    work = workpiece(marked, 1, mark_layer="name")
    lasered = Beam(kerf=0.2, mark_power=15).program(work)
    assert lasered.passed and re.findall(r"M4 S(\d+)", lasered.text) == ["150", "150", "1000"]
    milled = Mill(tools=[2], mark_depth=0.1).program(work)
    on_part = [one for one in interpret(milled.text, tmp_path) if 0 < one.end.real < 20 and 0 < one.end.imag < 12]
    grooves = [one for one in on_part if one.start_z == one.end_z < 0]
    assert milled.passed and {one.end_z for one in grooves} == {-0.1}
    length = sum(np.abs(np.diff(one.points())).sum() for one in grooves)
    assert length == pytest.approx(8 + 4 * np.pi, abs=0.01)

    assert not verified(tmp_path, marked, lasered, kerf=0.2, mark_layer="NAME")
    assert not verified(tmp_path, marked, milled, mark_layer="NAME")
    assert "gouge" in verified(tmp_path, marked, lasered, kerf=0.2, layer="0")
    assert "gouge" in verified(tmp_path, marked, lasered.text.replace("S150", "S1000", 1), kerf=0.2, mark_layer="NAME")
    assert "gouge" in verified(tmp_path, marked, milled.text.replace("Z-0.1", "Z-0.9", 1), mark_layer="NAME")
    dark = lasered.text.replace("M4 S150", "", 1)
    assert "engraving-error" in verified(tmp_path, marked, dark, kerf=0.2, mark_layer="NAME")


def test_an_engraving_of_the_wrong_depth_fails(monkeypatch):
    monkeypatch.setattr("cam.toolpaths.mill.plan.levels", lambda depth, step: [-depth / 2])
    assert "engraving-error" in failed(mill.Mill(tools=[2]).program(workpiece(marked, 1, mark_layer="NAME")))


@pytest.mark.parametrize("operation", [Wire(**WIRE), Beam(kerf=1, machine="linuxcnc-waterjet")])
def test_what_cannot_engrave_refuses_to(operation):
    with pytest.raises(PitchlineError, match="cannot engrave"):
        operation.program(workpiece(marked, 1, mark_layer="NAME"))


@pytest.mark.parametrize("more", [{}, {"joints": 2}, {"compensation": "controller", "machine": "linuxcnc-laser"}])
def test_each_contour_gets_all_its_passes_with_the_air_on(more):
    work = workpiece(ring_and_square, 1)
    once, thrice = (Beam(kerf=0.2, passes=passes, air_assist=True, **more).program(work) for passes in (1, 3))
    assert thrice.passed and thrice.toolpaths[0].metres == pytest.approx(3 * once.toolpaths[0].metres)
    assert re.findall(r"\bM([3489])\b", thrice.text)[:2] in (["8", "4"], ["8", "3"]) and thrice.text.count("M9\n") == 1


def test_post_keeps_the_air_assist(tmp_path):
    (tmp_path / "p.nc").write_text(Beam(kerf=0.2, air_assist=True).program(workpiece(rectangle)).text)
    assert pitchline.post(tmp_path / "p.nc", tmp_path / "p.ngc", machine="linuxcnc-laser")["passed"]
    assert re.findall(r"\bM([389])\b", (tmp_path / "p.ngc").read_text()) == ["8", "3", "9"]


def test_a_lost_pass_or_lost_air_fails(monkeypatch):
    def damaged(moves):
        lit = [index for index, move in enumerate(moves) if isinstance(move, Power) and move.share]
        return [move for index, move in enumerate(moves) if index != lit[1] and move != Coolant("flood")]

    with_moves_changed(monkeypatch, beam, damaged)
    program = Beam(kerf=0.2, passes=2, air_assist=True).program(workpiece(pair(5), 1))
    assert failed(program).keys() == {"passes", "cuts-without-air"}


def perforated(space):
    rectangle(space, 0, 0, 50, 14)
    for x, radius in ((7, 4), (18, 4), (29, 4), (40, 1)):
        space.add_circle((x, 7), radius)


@pytest.mark.parametrize("more", [{"gap": 0.02}, {"offsets": [0.2, 0.15, 0.135], "compensation": "controller"}])
def test_unattended_roughing_has_no_stop_and_each_cut_off_has_one(tmp_path, more):
    program = Wire(wire=0.25, machine="fanuc-wire", unattended=True, **more).program(workpiece(perforated, 1))
    roughing, rest = program.text[program.text.index("M85") :].split("ALL IS ROUGHED")
    assert program.passed and "M00" not in roughing and roughing.count("M60") == 4
    assert rest.count("SECURE") == 4 and ("offsets" in more or rest.count("M00") == 4)
    assert not verified(
        tmp_path, perforated, program, wire=0.25, machine="fanuc-wire", offsets=more.get("offsets", [0.145])
    )


def test_a_plan_that_stops_early_fails_and_hand_threading_is_refused(monkeypatch):
    monkeypatch.setattr(WirePlan, "unattended", lambda plan, tiers: plan.in_turn([*tiers[0], *tiers[1]]))
    operation = wire.Wire(**WIRE, machine="sodick", unattended=True)
    assert failed(operation.program(workpiece(perforated, 1))).keys() == {"roughed-after-a-stop"}
    with pytest.raises(PitchlineError, match="stops for its wire to be threaded"):
        Wire(**WIRE, unattended=True)


@pytest.fixture(scope="module")
def solids(tmp_path_factory):
    import cadquery

    folder = tmp_path_factory.mktemp("solids")
    plate = cadquery.Workplane("XZ").rect(30, 20).circle(4).extrude(2.5)
    for name, shape in {
        "plate": plate,
        "two": cadquery.Workplane("XZ").rarray(40, 1, 2, 1).rect(30, 20).extrude(2.5),
        "stacked": cadquery.Workplane("XZ")
        .rect(30, 20)
        .extrude(2)
        .add(cadquery.Workplane("YZ").circle(3).extrude(1).translate((50, 0, 0))),
        "sunk": cadquery.Workplane().box(30, 20, 3).faces(">Z").workplane().cskHole(3, 3.4, 90),
        "blind": cadquery.Workplane().box(30, 20, 3).faces(">Z").workplane().hole(3, 2.9),
        "drafted": cadquery.Workplane().rect(30, 20).extrude(3, taper=0.5),
    }.items():
        cadquery.exporters.export(shape, str(folder / f"{name}.step"))
    return folder


def test_a_step_file_gives_its_part_and_its_thickness(solids, run, tmp_path):
    out = tmp_path / "p.ngc"
    outcome = run("gcode", solids / "plate.step", "--machine", "linuxcnc", "--tools", 6, "-o", out)
    assert outcome.status == 0 and min(motion.end_z for motion in interpret(out.read_text(), tmp_path)) == -2.5
    summary = pitchline.verify(out, solids / "plate.step")
    assert summary["passed"] and summary["program"]["area"] == pytest.approx(600 - 16 * np.pi, abs=0.001)
    deeper = pitchline.verify(out, solids / "plate.step", depth=3)
    assert {"thickness", "material-left"} <= {check["code"] for check in deeper["checks"] if check["status"] != "pass"}
    assert pitchline.gcode(solids / "two.step", Beam(kerf=0.2), out)["program"]["parts"] == 2
    assert pitchline.gcode(solids / "stacked.step", Beam(kerf=0.2), out, part=1)["program"]["area"] == 600


@pytest.mark.parametrize(
    ("name", "message"),
    [("sunk", "no flat part"), ("blind", "no flat part"), ("drafted", "no flat part"), ("stacked", "--part")],
)
def test_a_solid_that_is_not_flat_is_refused(solids, tmp_path, name, message):
    with pytest.raises(PitchlineError, match=message):
        pitchline.gcode(solids / f"{name}.step", Beam(kerf=0.2), tmp_path / "p.nc")


def test_a_drawing_needs_its_depth(tmp_path):
    with pytest.raises(PitchlineError, match="Give --depth"):
        pitchline.gcode(saved(tmp_path, rectangle), Beam(kerf=0.2), tmp_path / "p.nc")


def test_the_set_up_sheet_shows_what_was_left_out_as_text(tmp_path):
    def draw(space):
        rectangle(space)
        space.add_circle((30, 20), 5, {"linetype": "CENTER"})
        space.add_text("<b>&").set_placement((5, 5))

    pitchline.gcode(saved(tmp_path, draw), Beam(kerf=0.2), tmp_path / "p.nc", depth=1)
    sheet = (tmp_path / "p.setup.html").read_text(encoding="utf-8")
    assert re.search(r'<path class="left-out" d="M35[.0]* -20[.0]*A5', sheet) and ">&lt;b&gt;&amp;</text>" in sheet


def test_a_tab_is_not_put_where_a_hole_touches_the_outline():
    def draw(space):
        rectangle(space, 0, 0, 60, 20)
        space.add_circle((30, 5), 5)
        space.add_circle((30, 17), 3)

    program = Wire(**WIRE).program(workpiece(draw))
    (tab,) = re.findall(r"the outline, with a tab of 3.00 mm at \(([\d.]+)", " ".join(program.setup))
    assert program.passed and abs(float(tab) - 30) > 2
