"""The table of processes, and what follows from each one's declared options."""

import json
import os
import re
import subprocess
import sys
from dataclasses import replace
from functools import cache
from pathlib import Path

import numpy as np
import pytest

import pitchline
from cam.operations.table import PROCESSES
from cam.setup.workpiece import Workpiece
from pitchline import Beam, Features, Mill, PitchlineError, Wire
from profiles.base.options import ValueKind, options_of
from profiles.geometry.contour import Contour
from tests.support import ROOT

EVERY_OPTION = [*options_of(Features), *(spec for process in PROCESSES.values() for spec in process.options)]


@cache
def gear():
    return pitchline.gear(module=2, teeth=12, width=1, bore=5)


def plate(*holes):
    """30 by 12, and 10 thick."""
    loops = [[0, 30, 30 + 12j, 12j], *holes]
    return Workpiece.nested("p", [Contour.through(corners, np.zeros(len(corners))) for corners in loops], 10, [])


def check_coded(program, code):
    (check,) = (check for check in program.checks if check.code == code)
    return check


def test_a_new_option_is_a_key_a_flag_a_field_and_a_row_of_the_manual(tmp_path):
    script = Path(__file__).with_name("new_option.py")
    done = subprocess.run(
        [sys.executable, script], cwd=tmp_path, env=os.environ | {"PYTHONPATH": str(ROOT)}, capture_output=True
    )
    assert done.returncode == 0, done.stderr
    results = json.loads(done.stdout)
    meaning = "The height of the focus over the sheet. From -30 to 30 mm."

    assert results["argument"] == "Focus -2 mm, gas None, purge True."
    assert results["key"] == "Focus 1.5 mm, gas air, purge False."
    assert results["inch key"] == "Focus 12.7 mm, gas None, purge True."
    assert results["bad key"] == "job.toml: operation[1]: focus is 50.8. Give a value from -30 to 30."
    assert "Did you mean 'focus'" in results["misspelt key"]

    assert results["flag"] == "Focus 3.175 mm, gas nitrogen, purge False."
    assert results["bad flag"] == "unknown gas 'argon'. Choose from: air, nitrogen."
    assert results["stray flag"] == "--focus does not go with --tools. Remove it."
    assert f"--focus LENGTH (beam) {meaning} Default: 0." in results["help"]

    focus, gas, purge = (results["fields"][name] for name in ("focus", "gas", "purge"))
    assert (focus["help"], focus["unit"], focus["default"]) == (meaning, "in", "0")
    assert (gas["choices"], purge["choices"]) == (["air", "nitrogen"], ["true", "false"])
    assert results["typed"] == "Focus 6.35 mm, gas None, purge True."
    assert f"| `focus` | mm | 0 | {meaning} |" in results["manual"]


def test_every_machine_has_a_process_and_every_example_cuts():
    assert {machine["process"] for machine in pitchline.catalogue("machines")} == PROCESSES.keys()
    for name, process in PROCESSES.items():
        keys = {key: value for key, value in process.example.items() if key != "name"}
        program = process.operation(**keys).program(gear())
        assert program.passed and program.machine.process == name


def test_each_process_is_told_by_an_option_that_only_it_has():
    for process in PROCESSES.values():
        assert [spec.name for spec in process.options if spec.is_required] == [process.tool_option]
        assert [spec.name for spec in EVERY_OPTION].count(process.tool_option) == 1


def test_every_meaning_is_a_sentence_and_every_number_has_a_range():
    assert not [spec.name for spec in EVERY_OPTION if not re.fullmatch(r"[A-Z]\S*( \S+){2,}\.", spec.meaning)]
    numbers = [spec for spec in EVERY_OPTION if spec.kind in (ValueKind.NUMBER, ValueKind.COUNT)]
    assert numbers and not [spec.name for spec in numbers if spec.within is None]


def test_options_that_share_a_flag_are_written_alike():
    forms = {}
    for process in PROCESSES.values():
        for spec in process.options:
            form = spec.flag, spec.kind is ValueKind.SWITCH, spec.kind is ValueKind.POINTS
            assert forms.setdefault(spec.name, form) == form, spec.name


@pytest.mark.parametrize("operation", [Mill(tools=[6], hold="none"), Wire(wire=0.2, gap=0.02), Beam(kerf=0.2)])
def test_parts_share_a_sheet_only_with_a_spacing(operation):
    assert not operation.shares_a_sheet
    with pytest.raises(PitchlineError, match="one by one"):
        operation.program([plate(), plate()], "both")
    sharing = replace(operation, spacing=8)
    work = sharing.program([plate(), plate()], "both").work
    assert sharing.shares_a_sheet and len(work.shapes) == 2 and work.narrowest_gap[0] == pytest.approx(8, abs=0.01)


@pytest.mark.parametrize(
    ("kind", "keys", "option"),
    [
        (Mill, {"tools": [2, 6]}, "tools"),
        (Mill, {"tools": [2], "drills": [0]}, "drills"),
        (Mill, {"tools": [2], "feed": [1, 2]}, "feed"),
        (Mill, {"tools": [2], "material": "cheese"}, "material"),
        (Mill, {"tools": [2], "machine": "grbl", "compensation": "wear"}, "compensation"),
        (Mill, {"tools": [2], "machine": "sodick", "compensation": "wear"}, "machine"),
        (Mill, {"tools": [2], "stock": "round", "stock_size": 9}, "stock_size"),
        (Mill, {"tools": [2], "tab_height": 0.95}, "tab_height"),
        (Wire, {"wire": 0.2}, "gap"),
        (Wire, {"wire": 0.2, "offsets": [0.12, 0.15]}, "offsets"),
        (Wire, {"wire": 0.2, "gap": 0.02, "start_hole_diameter": 0.2}, "start_hole_diameter"),
        (Wire, {"wire": 0.2, "gap": 0.02, "machine": "3b", "taper": 1}, "taper"),
        (Beam, {"kerf": 0.2, "lead": 0.2}, "lead"),
        (Beam, {"kerf": 0.2, "spacing": 3, "sheet": [[1], [2, 3]]}, "sheet"),
        (Beam, {"kerf": 0.2, "machine": "kerf-svg", "feed": 9}, "feed"),
    ],
)
def test_a_refusal_names_the_option_at_fault(kind, keys, option):
    with pytest.raises(PitchlineError) as refusal:
        kind(**keys).program(gear())
    assert refusal.value.option == option


def test_a_misplaced_start_hole_is_refused_with_its_place():
    with pytest.raises(PitchlineError) as refusal:
        Wire(wire=0.2, gap=0.02, start_holes=[[7, 3]]).program(plate())
    assert (refusal.value.option, refusal.value.where) == ("start_holes", 7 + 3j)


def test_a_skim_in_solid_stock_is_placed_at_the_end_of_the_slit():
    slit = plate([2 + 2j, 8 + 2j, 8 + 5j, 20 + 5j, 20 + 5.36j, 8 + 5.36j, 8 + 9j, 2 + 9j])
    check = check_coded(Wire(wire=0.25, offsets=[0.21, 0.135]).program(slit), "skim-in-solid-stock")
    assert check.status == "fail" and check.where == pytest.approx(20 - 0.135 + 5.18j, abs=0.05)


def test_a_tooth_that_a_taper_eats_is_placed_at_its_tip():
    corners = [0, 30, 30 + 5.8j, 36 + 5.8j, 36 + 6.2j, 30 + 6.2j, 30 + 12j, 12j]
    work = Workpiece.nested("p", [Contour.through(corners, np.zeros(8))], 10, [])
    check = check_coded(Wire(wire=0.25, gap=0.02, taper=2).program(work), "lost-at-the-top-face")
    assert check.status == "warn" and check.where == pytest.approx(36 + 6j, abs=0.21)


def test_a_drawing_whose_parts_are_closer_than_the_kerf_gouges_between_them():
    squares = [Contour.through(np.array([0, 9, 9 + 9j, 9j]) + shift, np.zeros(4)) for shift in (0, 9.3)]
    check = check_coded(Beam(kerf=0.4, machine="kerf-svg").program(Workpiece.nested("p", squares, 1, [])), "gouge")
    assert (check.status, check.value) == ("fail", pytest.approx(0.1, abs=0.001)) and 9 < check.where.real < 9.3


@pytest.fixture
def holes_only(tmp_path):
    """The arguments for `verify` of a laser program that cuts the gear's bore alone."""
    gear().save(tmp_path / "gear.dxf")
    (tmp_path / "p.nc").write_text(Beam(kerf=0.2, cut="holes").program(gear()).text)
    return {"program": tmp_path / "p.nc", "against": tmp_path / "gear.dxf", "depth": 1}


def test_a_contour_that_is_not_cut_is_placed_on_that_contour(holes_only):
    (check,) = (one for one in pitchline.verify(**holes_only, kerf=0.2)["checks"] if one["code"] == "contours-not-cut")
    root_radius, tip_radius = 12 - 2.5, 12 + 2
    assert check["status"] == "fail" and root_radius - 0.01 < np.hypot(*check["where"]) < tip_radius + 0.01


def test_a_further_process_may_share_a_verifier(holes_only, monkeypatch):
    monkeypatch.setitem(PROCESSES, "plasma", replace(PROCESSES["beam"], name="plasma"))
    assert pitchline.verify(**holes_only, kerf=0.2, cut="holes", machine="grbl-laser")["passed"]
    with pytest.raises(PitchlineError, match=r"or else --wire or --kerf\.$"):
        pitchline.verify(**holes_only, machine="grbl-laser")


@pytest.mark.parametrize(
    ("keys", "message", "option"),
    [
        ({}, "it is a beam program. Give --kerf", None),
        ({"machine": "grbl-laser"}, "with --tools or in a --tool-file, or else --wire or --kerf", None),
        ({"tools": [1], "tool_file": "t.toml"}, "give the tools' diameters", None),
        ({"wire": 0.2, "kerf": 0.2}, "give the tools' diameters", None),
        ({"tools": [1], "cut": "holes"}, "--cut goes with --wire or --kerf", "cut"),
        ({"kerf": 0.2, "gap": 0}, "--gap goes with --wire", "gap"),
        ({"kerf": 0.2, "offsets": np.array([0.2, 0.1])}, "--offsets goes with --wire", "offsets"),
        ({"tools": [1], "start": [0, 0]}, "--start goes with --wire", "start"),
        ({"kerf": 0.2, "cut": "hole"}, "Did you mean 'holes'", "cut"),
        ({"kerf": 0.2, "machine": "haas"}, "haas is no beam machine", "machine"),
        ({"kerf": 0.2, "stock_size": [50]}, "unknown stock", "stock"),
        ({"tools": [1]}, "it is a beam program. Give --kerf", None),
    ],
)
def test_verify_refuses_options_that_fit_no_one_process(holes_only, keys, message, option):
    with pytest.raises(PitchlineError, match=message) as refusal:
        pitchline.verify(**holes_only, **keys)
    assert refusal.value.option == option
