import re
from functools import cache

import ezdxf
import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st

import pitchline
from cam.setup.machine_file import find_machine
from cam.setup.workpiece import Workpiece
from machines.dialects.read import read_program
from machines.moves import Arc, Line
from pitchline import PitchlineError, Wire
from profiles.geometry.contour import Contour
from tests.support import SAMPLES, TOOTHED
from tests.support.geometry import cut_errors, distances, polygon, ring, shape_of, sides
from tests.support.rs274 import Motion, interpret
from tests.support.shapes import faceted
from tests.support.strategies import jagged_outlines
from tests.support.wires import iso_chains

POSTS = "iso-wire", "fanuc-wire", "mitsubishi", "sodick", "3b"
OFFSETS = [0.21, 0.155, 0.135]
SHOP = """format = 1
extends = "mitsubishi"
[[passes]]
wire = 0.25
offsets = [0.21, 0.155, 0.135]
codes = ["E1221", "E1222", "E1223"]
feeds = [3, 6, 5.5]
"""


@cache
def gear():
    features = pitchline.Features(bolts=3, bolt_circle=18, bolt_hole=2)
    return pitchline.gear(module=2, teeth=16, width=8, bore=8, features=features)


def chains(program):
    if program.machine.name != "3b":
        return iso_chains(program.text)
    found, at = [], program.entries[0]
    for _, move in read_program(program.text, program.machine, start=at).blocks:
        end = complex(getattr(move, "x", at.real), getattr(move, "y", at.imag))
        if isinstance(move, Line | Arc):
            arc = (complex(move.centre_x, move.centre_y), 1 - 2 * move.clockwise) if isinstance(move, Arc) else ()
            found.append(Motion(0, "feed", at, end, 0, 0, *arc).points())
        at = end
    return found


def failed(checks):
    return {check["name"]: check["message"] for check in checks if check["status"] == "fail"}


@pytest.mark.parametrize("name", TOOTHED)
def test_every_post_finishes_every_sample(name):
    """The second reader measures the three-decimal posts; the rest are held by their own proof."""
    for part in pitchline.design(SAMPLES / f"{name}.toml").parts.values():
        flat = part.changed(flanges=None, hub=None)
        for machine in POSTS:
            program = Wire(wire=0.2, offsets=[0.15, 0.115], machine=machine).program(flat)
            assert program.passed and max(check.value for check in program.checks[:2]) <= 0.002, (
                machine,
                program.checks,
            )
            if machine in ("iso-wire", "3b"):
                gouge, left = cut_errors(shape_of(flat), chains(program), 0.115)
                cornered = any("corners" in check.name for check in program.checks)
                assert gouge <= 0.002 and (cornered or left[bool(part.body.rim)] <= 0.002)


def test_holes_go_first_and_skims_alternate_with_the_machine_files_settings(tmp_path):
    (tmp_path / "shop.toml").write_text(SHOP)
    program = Wire(wire=0.25, skims=2, machine=tmp_path / "shop.toml").program(gear())
    *holes, outline = program.text.split("M20\n")[1:]
    assert program.passed and len(holes) == 4 and "SET THE GENERATOR" not in " ".join(program.setup)
    assert re.findall(r"E122(\d)", outline) == list("123123") and "F5.5" in outline
    wall, turned = sides(ring(shape_of(gear()))), []
    for text, offset in zip(re.split(r"E122\d", outline)[1:4], OFFSETS, strict=True):
        points = np.concatenate(iso_chains("G92 X0 Y0\n" + text)[2:-1])
        assert np.median(distances(points, wall)) == pytest.approx(offset, abs=0.0002)
        turned.append(round(np.angle(points[1:] / points[:-1]).sum() / (2 * np.pi)))
    assert turned == [1, -1, 1]
    assert "M00\n(ROUGH CUT)\nE1221\nM78\nM80\nM82\nM84\n" in outline
    assert ["M00" in hole for hole in holes] == [True, False, False, False]  # only the bore has a slug


def test_without_settings_none_is_invented_and_their_places_are_marked():
    program = Wire(wire=0.25, offsets=OFFSETS, machine="fanuc-wire").program(gear())
    marks = [line for line in program.setup if line.startswith("SET THE GENERATOR")]
    lines = program.text.splitlines()
    assert len(marks) == 3 and not re.search(r"^[SEC]\d| F\d", program.text, re.MULTILINE)
    assert {lines[int(number) - 1] for number in re.findall(r"(\d+)[,.]", " ".join(marks))} == {"M00"}
    assert all(f"X{p.real:z.3f} Y{p.imag:z.3f}, drill" in " ".join(program.setup) for p in program.entries)


@pytest.mark.parametrize("keys", [{}, {"tab": 0.8}, {"alternate": False}, {"start_holes": [[20, 9]]}])
def test_leads_and_the_tab_touch_only_a_tooth_tip(keys):
    program = Wire(wire=0.25, offsets=OFFSETS, cut="outline", **keys).program(gear())
    wall = sides(ring(shape_of(gear())))
    ends = np.array([chain[[0, -1]] for chain in chains(program)])
    away = distances(ends.ravel(), wall).reshape(-1, 2)
    touching = ends[np.ptp(away, axis=1) > 0.1][(away < 0.22)[np.ptp(away, axis=1) > 0.1]]
    assert program.passed and len(touching) == 12 and np.abs(touching).min() > 18.13
    assert program.text.count("THREAD THE WIRE") == (3 if "alternate" in keys else 1)
    assert "start_holes" not in keys or program.entries == (20 + 9j,)


def test_a_tab_spans_a_gap_where_the_tips_are_too_narrow():
    program = Wire(wire=0.2, gap=0.01).program(pitchline.gear(module=0.5, teeth=20, width=3))
    assert program.passed and float(re.search(r"tab of ([\d.]+)", " ".join(program.setup))[1]) > 1.5


def test_entry_from_the_edge_needs_no_start_hole():
    program = Wire(wire=0.25, gap=0.02, cut="outline", entry="edge", stock="round", stock_size=46).program(gear())
    assert program.passed and abs(program.entries[0]) == pytest.approx(25, abs=0.01)


@pytest.mark.parametrize("machine", POSTS[:-1])
def test_the_control_can_hold_the_offsets(machine):
    program = Wire(wire=0.25, offsets=OFFSETS, machine=machine, compensation="controller").program(gear())
    assert program.passed and max(check.value for check in program.checks[:2]) <= 0.002
    wanted = {"iso-wire": "G1 G41 D2 X", "fanuc-wire": "D2\nG1 G41 X", "mitsubishi": "H2=0.15500"}
    assert wanted.get(machine, "H002 = +000000.1550;") in program.text


def test_rs274_offsets_a_wire_program_as_the_proof_does(tmp_path):
    text = Wire(wire=0.25, gap=0.02, compensation="controller").program(gear()).text
    text = re.sub(r"(G4[12]) D1", r"\1.1 D0.29", text.replace("G92", "F9 G0"))
    paths = [motion.points() for motion in interpret(text, tmp_path) if motion.turns]
    assert cut_errors(shape_of(gear()), paths, 0.145)[0] == pytest.approx(0, abs=0.002)


@pytest.mark.parametrize("count", [150, 450, 800])
def test_the_control_can_offset_a_faceted_outline_in_three_decimals(count):
    work = Workpiece.nested("p", [Contour.through(*faceted(count, seed=2))], 5, [])
    assert Wire(wire=0.25, offsets=[0.2, 0.14], compensation="controller").program(work).passed


def test_a_taper_leans_into_the_material_and_swaps_sides_on_a_backward_skim():
    program = Wire(wire=0.25, offsets=OFFSETS, machine="sodick", taper=1.5, cut="outline").program(gear())
    assert program.passed and re.findall(r"G5[012].*", program.text)[:4] == [
        "G51 A1.500;",
        "G50;",
        "G52 A1.500;",
        "G50;",
    ]
    assert "0.209 mm at the top" in program.setup[-1]


def test_the_number_format_and_the_centres_are_keys(tmp_path):
    keys = 'numbers = "whole"\ncentres = "absolute"\nthread = "M06"\ncut_wire = "M07"'
    (tmp_path / "old.toml").write_text(f'format = 1\nextends = "iso-wire"\n{keys}')
    program = Wire(wire=0.25, gap=0.02, machine=tmp_path / "old.toml").program(gear())
    gouge, left = cut_errors(shape_of(gear()), iso_chains(program.text, absolute=True, scale=0.001), 0.145)
    assert program.passed and max(gouge, *left) <= 0.002 and "M07\nG0 X" in program.text


def test_too_thick_a_wire_fails_with_the_wire_that_fits():
    part = pitchline.pulley(belt="MXL", teeth=20, width=5)
    assert (
        "largest wire that fits, with this gap, is 0.40 mm" in Wire(wire=0.6, gap=0.05).program(part).checks[1].message
    )
    assert Wire(wire=0.4, gap=0.05).program(part).passed


def last(old, new):
    return lambda text: new.join(text.rsplit(old, 1))


@pytest.mark.parametrize(
    ("plant", "check", "message"),
    [
        (last("FREE)\nM00", "FREE)"), "loose too early", r"line \d+ frees the piece at"),
        (last("FREE)\nM00", "FREE)\nM01"), "loose too early", r"line \d+ frees the piece at"),
        (lambda text: text.replace("FREE)\nM00", "FREE)", 1), "loose too early", r"line \d+ frees the piece at"),
        (last("M21\n", ""), "unsafe moves", r"line \d+ drags the wire through uncut stock"),
        (last("M84\n", ""), "unsafe moves", r"line \d+ drags the wire"),
        (last("M84\nG1", "M84\nG0"), "unsafe moves", r"line \d+ drags the wire"),
        (last("M20\n", ""), "unsafe moves", r"line \d+ feeds with no wire"),
        (last("G42", "G41"), "gouge", r"at line \d+"),
        (last("H1=0.14500", "H1=0.13500"), "gouge", "0.010"),
        (last("H1=0.14500", "H1=1.5"), "unsafe moves", "too tight for the control's offset"),
        (last("A-1.000", "A1.000"), "taper error", r"At line \d+"),
    ],
)
def test_a_planted_fault_is_caught(tmp_path, plant, check, message):
    gear().save(tmp_path / "gear.dxf")
    text = Wire(wire=0.25, gap=0.02, machine="mitsubishi", compensation="controller", taper=1).program(gear()).text
    outcomes = []
    for version in (text, plant(text)):
        (tmp_path / "p.nc").write_text(version)
        outcomes.append(
            failed(pitchline.verify(tmp_path / "p.nc", tmp_path / "gear.dxf", depth=8, wire=0.25, gap=0.02)["checks"])
        )
    assert not outcomes[0] and re.search(message, outcomes[1][check])


@pytest.mark.parametrize("target", POSTS)
def test_a_program_goes_to_another_control_and_still_verifies(tmp_path, target):
    gear().save(tmp_path / "gear.dxf")
    program = Wire(wire=0.25, gap=0.02, machine="mitsubishi" if target == "3b" else "sodick").program(gear())
    (tmp_path / "in.nc").write_text(program.text)
    assert pitchline.post(tmp_path / "in.nc", tmp_path / "out.nc", machine=target)["passed"]
    start = [program.entries[0].real, program.entries[0].imag] if target == "3b" else None
    assert not failed(
        pitchline.verify(tmp_path / "out.nc", tmp_path / "gear.dxf", depth=8, wire=0.25, gap=0.02, start=start)[
            "checks"
        ]
    )


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"start_holes": [[12, 1]]}, r"start hole at \(12.000, 1.000\) is inside the part"),
        ({"start_holes": [[3.8, 0]]}, "would be drilled into the part"),
        ({"start_holes": [[0, 0], [1, 1]]}, "no contour of its own"),
        ({"start_holes": [[90, 0]]}, "is not in the stock"),
        ({"offsets": [0.15, 0.2], "gap": None}, "the offsets grow from 0.15 to 0.2"),
        ({"offsets": [0.2, 0.16]}, "wire and gap make it 0.145"),
        ({"offsets": [0.1], "gap": None}, "an offset is 0.1"),
        ({"tab": 2}, r"a tab of 2 mm is longer than its tooth tip, which has room for 1\.3\d mm"),
        ({"tab": 0.3}, "burnt through"),
        ({"skims": 2}, "each pass needs its offset"),
        ({"gap": None}, "needs its spark `gap`"),
        ({"entry": "edge"}, "where that edge is"),
        ({"machine": "3b", "taper": 1}, "no code for a taper"),
        ({"machine": "3b", "compensation": "controller"}, "no radius compensation"),
        ({"machine": "haas"}, "no wire machine"),
    ],
)
def test_refusals(keys, message):
    with pytest.raises(PitchlineError, match=message):
        Wire(**{"wire": 0.25, "gap": 0.02} | keys).program(gear())


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"E1221"', '"G1 X9"', r"passes\[1\]: the code 'G1 X9' could move"),
        (', "E1223"', "", "as many codes"),
        ("codes", "code", r"passes\[1\]\.code: unknown key\. Did you mean 'codes'"),
        ("[[passes]]", "max_rpm = 900\n[[passes]]", "max_rpm: unknown key"),
        ("[[passes]]", 'thread = "M{x}"\n[[passes]]', "unknown field"),
    ],
)
def test_a_bad_machine_file_is_refused(tmp_path, old, new, message):
    (tmp_path / "shop.toml").write_text(SHOP.replace(old, new))
    with pytest.raises(PitchlineError, match=message):
        find_machine(tmp_path / "shop.toml")


@settings(max_examples=15)
@given(outline=jagged_outlines(), wire=st.floats(0.1, 0.33), machine=st.sampled_from(POSTS), as_hole=st.booleans())
def test_no_pass_cuts_into_a_random_outline(outline, wire, machine, as_hole):
    loops = [Contour.circle(0j, 90)] * as_hole + [Contour.through(*outline)]
    operation = Wire(wire=wire, offsets=[wire / 2 + 0.06, wire / 2 + 0.01], machine=machine)
    program = operation.program(Workpiece.nested("p", loops, 5, []))
    shape = shapely.Point(0, 0).buffer(90, 2000).difference(polygon(*outline)) if as_hole else polygon(*outline)
    assert cut_errors(shape, chains(program), wire / 2 + 0.01)[0] <= 0.002
    assert {check.name for check in program.checks if check.status == "fail"} <= {"material left"}


def test_the_command_takes_a_drawing_of_several_parts(run, tmp_path):
    drawing = ezdxf.new(units=4)
    for x in (0, 26):
        drawing.modelspace().add_lwpolyline([(x, 0), (x + 20, 0), (x + 20, 12), (x, 12)], close=True)
        drawing.modelspace().add_lwpolyline([(x + 4, 5), (x + 16, 5), (x + 16, 7), (x + 4, 7)], close=True)
    drawing.saveas(tmp_path / "two.dxf")
    command = (
        "gcode",
        tmp_path / "two.dxf",
        "--machine",
        "sodick",
        "--wire",
        0.25,
        "--depth",
        4,
        "-o",
        tmp_path / "p.nc",
    )
    done = run(*command, "--offsets", "0.2,0.14", "--start-hole", "10,-3", "--one-way")
    assert done.status == 0 and "8 inside corners are sharper" in done.err
    assert "G0 X10.0000 Y-3.0000;" in (tmp_path / "p.nc").read_text() and (tmp_path / "p.setup.html").exists()
    assert (tmp_path / "p.nc").read_text().count("(TAKE THE PART OUT);\nM00") == 1
    assert "--stepover does not go with --wire" in run(*command, "--gap", 0.02, "--stepover", 0.3).err


def plate(*holes, width=12):
    loops = [[0, 30, 30 + 1j * width, 1j * width], *holes]
    return Workpiece.nested("p", [Contour.through(corners, np.zeros(len(corners))) for corners in loops], 10, [])


def test_a_skim_never_goes_where_the_rough_cut_did_not_fit():
    slit = plate([2 + 2j, 8 + 2j, 8 + 5j, 20 + 5j, 20 + 5.36j, 8 + 5.36j, 8 + 9j, 2 + 9j])
    assert "skim in solid stock" in {
        c.name for c in Wire(wire=0.25, offsets=OFFSETS).program(slit).checks if c.status == "fail"
    }


def test_a_narrow_slot_and_an_acute_window_are_cut():
    assert (
        Wire(wire=0.25, offsets=OFFSETS[1:])
        .program(plate([2 + 2j, 28 + 2j, 28 + 2.6j, 2 + 2.6j], [2 + 5j, 12 + 5j, 2 + 8j]))
        .passed
    )


def test_a_taper_that_would_eat_the_part_is_refused():
    with pytest.raises(PitchlineError, match="so that walls meet"):
        Wire(wire=0.25, gap=0.02, taper=3).program(plate(width=0.9))


def test_each_call_to_set_the_generator_stands_before_its_stop():
    text = Wire(wire=0.25, offsets=OFFSETS, machine="fanuc-wire").program(gear()).text
    assert text.count("GENERATOR)\nM00") == text.count("GENERATOR") > 0


def test_a_wire_program_is_never_posted_for_a_mill(tmp_path):
    (tmp_path / "in.nc").write_text(Wire(wire=0.25, gap=0.02, machine="sodick").program(gear()).text)
    with pytest.raises(PitchlineError, match="read as a wire program"):
        pitchline.post(tmp_path / "in.nc", tmp_path / "out.nc", machine="haas")
