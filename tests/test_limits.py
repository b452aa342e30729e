"""Input past a limit is refused clearly, in a process with 2 GB of memory and 20 s of processor time."""

import io
import os
import subprocess
import sys
from functools import cache

import ezdxf
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import pitchline
from cam.setup.machine_file import find_machine
from cam.setup.workpiece import Workpiece
from machines.machine import machines
from profiles.geometry.contour import Contour

JOB = 'format = 1\nname = "p"\n[body]\nwidth = 5\n[pulley]\nbelt = "L"\nteeth = {}\ncurve = {{ {} }}\n'
CUT = "gcode big --machine grbl-laser --kerf 0.2 --depth 1 -o p.nc"
CAPPED = (
    "import resource as r; r.setrlimit(r.RLIMIT_AS, (2 << 30,) * 2); r.setrlimit(r.RLIMIT_CPU, (20, 20));"
    "from pitchline.cli import main; main()"
)


def blocks(depth, copies):
    drawing, text = ezdxf.new(), io.StringIO()
    drawing.blocks.new("b0").add_circle((0, 0), 1)
    for level in range(1, depth):
        block = drawing.blocks.new(f"b{level}")
        for copy in range(copies):
            block.add_blockref(f"b{level - 1}", (3 * copy, 0))
    drawing.modelspace().add_blockref(f"b{depth - 1}", (0, 0))
    drawing.write(text)
    return text.getvalue()


CASES = {
    "file": ("inspect job.toml big -o o", lambda: "0" * 100_000_001, "larger than 100 MB"),
    "job": ("build big -o o", lambda: "# a\n" * 300_000, "over 1,000,000 characters"),
    "teeth": ("build big -o o", lambda: JOB.format(10**9, 'shape = "circle"'), "from 3 to 1000"),
    "formula": ("build big -o o", lambda: JOB.format(20, f'shape = "polar", r = "{"1+" * 9999}1"'), "2000 characters"),
    "depth": ("build big -o o", lambda: JOB.format(20, f'shape = "polar", r = "{"-" * 900}1"'), "nested"),
    "points": ("build points.toml -o o", lambda: "1,2\n" * 9_000_000, "over 100,000 lines"),
    "measured": ("inspect job.toml big -o o", lambda: "1,2\n" * 9_000_000, "over 5,000,000 lines"),
    "line": ("inspect job.toml big -o o", lambda: "1," * 20_000_000, "line 1 is too long"),
    "nesting": (CUT, lambda: blocks(40, 1), "nested over 32 deep"),
    "entities": (CUT, lambda: blocks(12, 10), "over 200,000 entities"),
    "drawing": (CUT, lambda: "0\nLINE\n" * 3_000_000, "over 4,000,000 lines"),
    "program": ("post big --machine haas -o p.nc", lambda: "G21 G0 X1\n" * 3_000_000, "over 2,000,000 lines"),
    "cycles": (
        "post big --machine haas -o p.nc",
        lambda: "G21 G0 X0 Y0 Z9\nG83 Z-90 R1 Q0.01 F9 L9999\nM2",
        "over 2,000,000 moves",
    ),
}


@pytest.mark.skipif(sys.platform != "linux", reason="the caps are Linux's")
@pytest.mark.parametrize("case", CASES)
def test_input_past_a_limit_is_refused(tmp_path, case):
    command, content, message = CASES[case]
    (tmp_path / "job.toml").write_text(JOB.format(20, 'shape = "circle"'))
    (tmp_path / "points.toml").write_text(JOB.format(20, 'shape = "points", file = "big"'))
    (tmp_path / "big").write_text(content())
    alone = os.environ | {"OPENBLAS_NUM_THREADS": "1"}  # each thread would reserve memory
    done = subprocess.run(
        [sys.executable, "-c", CAPPED, *command.split()], cwd=tmp_path, env=alone, capture_output=True, text=True
    )
    (tmp_path / "big").unlink()
    assert done.returncode == 2 and message in done.stderr and len(done.stderr.splitlines()) == 1, done.stderr[-500:]


CONTROLS = [machine for machine in machines() if not machine.is_drawing]
WORDS = (
    "G0 G1 G2 G3 G4 G18 G20 G28 G41 G41.1 G40 G53 G81 G83 G91 G92 M0 M3 M6 M30 M60 T0 T2 F0 S-1 X Y1. Z-1. I0 "
    "J9999999999. R0 R-2. P0 Q0 L0 D9 H1 ( ) % DD D B0 CC DR+ IPA+9 FMAX \n"
)


@cache
def good(name):
    """A program for a small square, the square's drawing, and what `verify` must be told."""
    drawing, text, corners = ezdxf.new(units=4), io.StringIO(), np.array([0, 4, 4 + 4j, 4j])
    drawing.modelspace().add_lwpolyline(np.column_stack([corners.real, corners.imag]), close=True)
    drawing.write(text)
    kind, sizes, more = {
        "mill": (pitchline.Mill, {"tools": [3]}, {"hold": "none", "stock": "near-net", "stock_size": 0.5}),
        "wire": (pitchline.Wire, {"wire": 0.2, "gap": 0.02}, {}),
        "beam": (pitchline.Beam, {"kerf": 0.2}, {}),
    }[find_machine(name).process]
    program = kind(machine=name, **sizes, **more).program(
        Workpiece.nested("p", [Contour.through(corners, [0] * 4)], 0.3, [])
    )
    return (
        program.text,
        text.getvalue(),
        sizes | ({"start": [program.entries[0].real, program.entries[0].imag]} if name == "3b" else {}),
    )


@settings(max_examples=600)
@given(
    machine=st.sampled_from(CONTROLS),
    edits=st.lists(
        st.tuples(st.floats(0, 1), st.integers(0, 9), st.sampled_from(WORDS.split(" ")) | st.text(max_size=2)),
        min_size=1,
        max_size=3,
    ),
    verifying=st.booleans(),
)
def test_a_damaged_program_is_posted_verified_or_refused(tmp_path_factory, machine, edits, verifying):
    folder, (text, drawing, sizes) = tmp_path_factory.getbasetemp(), good(machine.name)
    for place, length, word in edits:
        text = text[: (at := int(place * len(text)))] + word + text[at + length :]
    (folder / "damaged.nc").write_text(text, encoding="utf-8")
    (folder / "square.dxf").write_text(drawing)
    try:
        if verifying:
            summary = pitchline.verify(
                folder / "damaged.nc", folder / "square.dxf", depth=0.3, machine=machine.name, **sizes
            )
        else:
            summary = pitchline.post(
                folder / "damaged.nc", folder / "posted.nc", machine=machine.name, source=machine.name
            )
    except pitchline.PitchlineError as error:
        assert str(error).endswith(".")
    else:
        assert all(check["value"] == check["value"] and "Report" not in check["message"] for check in summary["checks"])
