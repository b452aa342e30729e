"""Each check of a milling program has a fixed code, and points at the place where its fault was planted."""

import pytest

from cam.setup.machine_file import find_machine
from cam.setup.materials import find_material
from cam.setup.stock import Stock
from cam.setup.tabs import place_tabs
from cam.setup.tools import Tool, cutter
from cam.setup.workpiece import Workpiece
from cam.verification.mill_checks import MillProof, check_holes
from cam.verification.mill_replay import Replay
from machines.dialects.read import read_program
from profiles.geometry.contour import Contour

# A plate from (20, 10) to (50, 30), 1 thick, in stock from (13, 3) to (57, 37). The tool is 4 mm.
PLATE = [20 + 10j, 50 + 10j, 50 + 30j, 20 + 30j]
GOOD = """G21 G90
T1 M6
G0 Z5
S1000 M3
G0 X8 Y20
G1 Z-1 F100
G1 X18
G1 Y32
G1 X52
G1 Y8
G1 X18
G1 Y20
G1 X8
G0 Z5
M30"""


def checks_of(text, outline=PLATE, with_tabs=False):
    machine = find_machine("linuxcnc")
    work = Workpiece.nested("plate", [Contour.through(outline, [0] * len(outline))], 1, [])
    stock = Stock.around(work.outside, "rectangle", [44, 34], None, 0)
    tools = Tool(diameter=4, number=1), Tool(diameter=2, number=2, kind="drill", step_down=0.6)
    proof = MillProof(
        replay=Replay.of(read_program(text, machine).blocks),
        work=work,
        walls=work.outers,
        stock=stock,
        tools={tool.number: cutter(tool, find_material("aluminium"), machine) for tool in tools},
        machine=machine,
        allowance=0.1,
        ours=with_tabs,
        hold=None if with_tabs else "none",
        tabs=place_tabs(work, stock, 3, 3, -0.5, 4) if with_tabs else None,
    )
    return {check.code: check for check in proof.checks()}


def then(moves):
    """More moves at the end of the good program, from the safe height."""
    return "M30", f"{moves}\nG0 Z5\nM30"


def test_the_good_program_passes_and_has_no_place_for_what_was_not_found():
    checks = checks_of(GOOD)
    assert {check.status for check in checks.values()} == {"pass"}
    assert checks["unsafe-moves"].where is None and checks["plunge-feed"].where is None


@pytest.mark.parametrize(
    ("change", "code", "place", "within"),
    [
        (then("G0 X31 Y24\nG1 Z-0.1"), "gouge", 31 + 24j, 0),
        (("G1 X52", "G1 X40\nX41 Y31.99\nX42 Y32\nX52"), "gouge", 41 + 31.99j, 0.6),
        (("G1 X52", "G1 X38\nX41 Y32.3\nX44 Y32\nX52"), "material-left", 41 + 30j, 0.01),
        (("G1 X52", "G1 X38\nZ-0.5\nX44\nZ-1\nX52"), "wall-under-tabs", 41 + 30j, 3),
        (then("G0 X55.5 Y5\nG0 Z-0.5"), "unsafe-moves", 55.5 + 5j, 2),
        (then("G0 X26 Y32\nG1 Z-1\nG0 X30"), "unsafe-moves", 28 + 32j, 0),
        (then("G0 X60 Y5\nG1 Z-3"), "unsafe-moves", 60 + 5j, 0),
        (then("M5\nG0 X60 Y5\nG1 Z-1"), "unsafe-moves", 60 + 5j, 0),
        (then("T7 M6\nM3\nG0 X60 Y5\nG1 Z-1"), "unsafe-moves", 60 + 5j, 0),
        (then("T2 M6\nM3\nG0 X56 Y4\nG1 Z-0.5\nY6"), "unsafe-moves", 56 + 4j, 0),
        (then("G0 X60 Y5\nG1 Z-1\nT1 M6"), "unsafe-moves", 60 + 5j, 0),
        (then("G55\nG0 X60 Y5\nG1 Z-1"), "unsafe-moves", 60 + 5j, 0),
        (then("G0 X70 Y5\nG1 Z-1\nX72\nG3 X73 Y4 I0 J-1"), "unsafe-moves", 72 + 5j, 0),
        (("G0 Z5\nM30", "M30"), "unsafe-moves", 8 + 20j, 0),
        (("G1 X18\nG1 Y32", "G1 G42 D1 X18\nG1 Y32"), "unsafe-moves", 18 + 26j, 0),
        (then("T2 M6\nM3\nG0 X56 Y4\nG1 Z-0.5 F9000"), "plunge-feed", 56 + 4j, 0),
        (then("T2 M6\nM3\nG0 X56 Y4\nG1 Z-1"), "depth-of-cut", 56 + 4j, 1),
        (then("G0 X60 Y5\nG1 X70 F900000"), "feed", 60 + 5j, 0),
        (then("G0 X15000 Y7"), "travel", 15000 + 7j, 0),
        (then("G0 X7 Y-15000"), "travel", 7 - 15000j, 0),
        (then("G0 X60 Y5\nG1 Z-45"), "tool-reach", 60 + 5j, 0),
    ],
)
def test_a_check_points_at_the_planted_fault(change, code, place, within):
    check = checks_of(GOOD.replace(*change))[code]
    assert check.status != "pass"
    assert check.where == pytest.approx(place, abs=within + 1e-6)


def test_a_sharp_corner_is_named():
    notched = [20 + 10j, 50 + 10j, 50 + 22j, 40 + 22j, 40 + 30j, 20 + 30j]
    check = checks_of(GOOD.replace("G1 X52", "G1 X42\nY24\nX52"), notched)["left-in-sharp-corners"]
    assert check.status == "warn" and check.where == pytest.approx(40 + 22j)


def test_a_part_whose_tabs_are_cut_away_is_pointed_at():
    check = checks_of(GOOD, with_tabs=True)["loose-parts"]
    assert check.status == "fail" and 20 < check.where.real < 50 and 10 < check.where.imag < 30


def test_a_hole_that_is_not_cut_is_pointed_at():
    assert check_holes([Contour.circle(3 + 4j, 1).reversed()], "is missed.", "fail").where == pytest.approx(3 + 4j)
    assert check_holes([], "is missed.", "fail").where is None


def test_a_fault_at_an_unknown_position_has_no_place():
    check = checks_of(GOOD.replace("G0 X8 Y20", "G1 Z-1 F100\nG0 Z5\nG0 X8 Y20"))["unsafe-moves"]
    assert check.status == "fail" and check.where is None


def test_a_program_that_cuts_nothing_fails():
    assert checks_of(GOOD.replace("Z-1", "Z1"))["material-left"].status == "fail"
