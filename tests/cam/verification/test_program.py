"""Faults planted in a program that mills round a disc of radius 10 with a tool of radius 2, 3 deep."""

import pytest
from cam.operations import find_machine
from cam.verification.program import check_program

from cam.verification.replay import Replay
from machines.reader import read_program
from profiles.contour import Contour

GOOD = """G21 G90
T1 M6
G0 Z5
S1000 M3
G0 X15 Y0
G1 Z-3 F100
G1 X12
G2 X-12 Y0 I-12 J0
G2 X12 Y0 I12 J0
G1 X15
G0 Z5
M30"""


def judged(text):
    replay = Replay.of(read_program(text, find_machine("linuxcnc")), wire=False)
    return {check.name: check for check in check_program(replay, Contour.circle(0, 10), 3, {1: 2}, "")}


@pytest.mark.parametrize("text", [GOOD, GOOD.replace("G2 X-12 Y0 I-12 J0\nG2 X12 Y0 I12", "G2 X12 Y0 I-12")])
def test_the_good_program_passes(text):
    assert [check.value for check in judged(text).values()] == pytest.approx([0, 0, 0], abs=1e-9)


@pytest.mark.parametrize(
    ("old", "new", "name", "value", "message"),
    [
        ("12", "11.997", "gouge", 0.003, "0.0030 mm into"),
        ("12", "8", "gouge", 4, "line"),
        ("G1 X15", "G1 X11.9 Y9", "gouge", 0.00074, ""),
        ("G2 X12 Y0 I12 J0", "G1 X12", "gouge", 12, "line 9"),
        ("G0 Z5\nM30", "G0 Z5\nX0\nG1 Z-0.01\nG0 Z5\nM30", "gouge", 12, "line 13"),
        ("12", "12.006", "material left", 0.006, "0.006 mm is left"),
        ("G2 X12", "G3 X12", "material left", 244**0.5 - 2, "90.0°"),
        ("G1 X15", "G0 X15", "unsafe moves", 1, "line 10 is a rapid"),
        ("G1 Z-3", "G0 Z-3", "unsafe moves", 1, "line 6 is a rapid"),
        ("S1000 M3", "", "unsafe moves", 5, "line 6 cuts with the spindle stopped"),
        ("M6\nG0 Z5", "M6", "unsafe moves", 1, "line 4 moves sideways at an unknown height"),
        ("Z-3", "Z-30", "unsafe moves", 1, "down to Z-30"),
        ("T1", "T7", "unsafe moves", 1, "unlisted tool 7"),
        ("G0 Z5\nM30", "M30", "unsafe moves", 1, "ends with the tool in the stock"),
        ("G0 Z5\nM30", "T1 M6\nM30", "unsafe moves", 1, "line 11 changes the tool"),
        ("G1 Z-3", "G92 X15 Y0\nG1 Z-3", "unsafe moves", 1, "line 6 shifts the origin"),
    ],
)
def test_a_planted_fault_is_measured(old, new, name, value, message):
    check = judged(GOOD.replace(old, new))[name]
    assert check.value == pytest.approx(value, abs=1e-4)
    assert check.status == ("fail" if message else "pass") and message in check.message


def test_a_cut_that_stops_short_of_the_depth_leaves_the_whole_wall():
    check = judged(GOOD.replace("Z-3", "Z-2.99"))["material left"]
    assert check.status == "fail" and check.value > 20
