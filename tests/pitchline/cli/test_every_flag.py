"""No flag is accepted and then ignored. A case is a command, and flags to add to it in turn."""

import re
import shlex
import shutil
import subprocess
import sys

import numpy as np
import pytest
import typer.main

import pitchline
from pitchline.cli import app
from tests.support import ROOT, contents, drawings

PULLEY, GEAR = (
    "pulley --belt XL --teeth 30 --width 2 --bore 8 -o o/p.svg --json",
    "gear --teeth 20 --width 2 -o o/g.svg",
)
CUT = "gcode small.dxf --depth 0.4 -o o/p.nc"
MILL, WIRE = f"{CUT} --machine haas --tools 0.8", f"{CUT} --machine iso-wire --wire 0.2"
VERIFY, INSPECT = "verify --against small.dxf --depth 0.4 --json", "inspect small.dxf --tolerance 0.05 -o o --json"
LASER = "gcode lines.dxf --depth 1 -o o/p.nc --machine grbl-laser --kerf 0.2"
UNTIDY = "untidy.dxf --dividers leave --json"
READING = "--join 0.01|--frame part|--dividers cut|--islands holes|--layout Layout1"
CUTTING = "--open-lines refuse|--mark-layer RED|--part 2"
CASES = [
    (
        PULLEY,
        "--belt T5|--teeth 31|--width 3|--curve shape=ellipse,aspect=0.9|--clearance 0.1|--allowance 0.1|"
        "--out o/q.svg|--bore 9|--bore-shape hex|--keyway|--hub-diameter 16|--lightening 4|"
        "--flanges|--separate-flanges|--material brass|--density 1",
    ),
    (
        f"{PULLEY} --bore-shape d --hub-diameter 16 --set-screws 1",
        "--flat 7.5|--key-angle 10|--hub-length 20|--set-screws 2|--screw M2|--balance",
    ),
    (
        f"{PULLEY} --bolts 3 --bolt-circle 20 --bolt-hole 3 --flanges",
        "--bolts 4|--bolt-circle 22|--bolt-hole 2|--flange-height 3|--flange-thickness 2",
    ),
    (f"{PULLEY} --lightening 4", "--lightening-diameter 4"),
    ("pulley --belt XL --teeth 12 --width 2 -o o/p.dxf", "--r12|--units in|--json"),
    (
        "sprocket --chain 08B --teeth 15 -o o/s.svg --json",
        "--chain 06B|--teeth 16|--width 3|--curve shape=ellipse,aspect=0.95|--bore 8",
    ),
    (
        f"{GEAR} --module 2 --json",
        "--teeth 21|--width 3|--module 3|--pressure-angle 25|--addendum 0.9|--dedendum 1.3|"
        "--tip-radius 0.2|--backlash 0.1|--profile-shift 0.2|--bore 8",
    ),
    (f"{GEAR} --diametral-pitch 12", "--diametral-pitch 16"),
    ("belt --belt XL --teeth 20,30 --centres 90", "--belt L|--teeth 20,32|--centres 120|--units in|--json"),
    ("list chains", "--json"),
    ("build job.toml -o o --formats dxf", "--out o/p|--formats svg|--r12|--correct seen|--json"),
    ("build job.toml -o o --formats svg --correct seen", "--operation a"),
    (
        f"{MILL} --stock near-net:0.5",
        "--machine fanuc|--depth 0.3|--out o/q.nc|--tools 0.7|--tool-file tools.toml|--drills 5|"
        "--material brass|--layer OUTLINE --hold none|--output-units in|--stock near-net:1|--hold none|"
        "--direction conventional|--stepover 0.3|--allowance 0.03|--overcut 0.2|--safe-height 9|--compensation wear|"
        "--coolant mist|--max-rpm 5000|--rpm 4000|--feed 50|--plunge-feed 5|--step-down 0.05|--json",
    ),
    (f"{MILL} --hold tabs", "--tabs 4|--tab-width 2|--tab-height 0.2"),
    (
        f"{WIRE} --offsets 0.15,0.12",
        "--wire 0.15|--offsets 0.13|--one-way|--start-hole 13,0|--start-hole-diameter 2|--tab 0.9|"
        "--slugless 6|--taper 1|--cut holes|--layer OUTLINE|--units in",
    ),
    (f"{WIRE} --gap 0.02 --stock round:30", "--gap 0.03|--entry edge"),
    (f"{WIRE} --machine wire.toml", "--skims 0"),
    (
        f"{CUT} --machine grbl-laser --kerf 0.2 --joints 2 --spacing 3",
        "--kerf 0.3|--power 50|--pierce-delay 1|--lead 1|--joints 3|--joint-width 0.3|--spacing 4|--sheet 90x90",
    ),
    (
        "post chords.nc --machine haas -o o/p.nc --units mm",
        "--machine fanuc|--out o/q.nc|--from mach3|--fit-arcs|--units in|--output-units in|--json",
    ),
    ("post chords.nc --machine haas -o o/p.nc --units mm --fit-arcs", "--tolerance 0.0002"),
    (
        f"{VERIFY} mill.nc --tools 0.8",
        "--against round.dxf|--depth 0.6|--tools 0.7|--machine slow.toml|--layer OUTLINE|--units in|--hold tabs",
    ),
    (f"{VERIFY} fast.nc --tools 0.8", "--material mild-steel"),
    (f"{VERIFY} air.nc --tools 0.8 --machine haas", "--whole-numbers"),
    ("post air.nc --machine mach3 -o o/p.nc --from haas", "--whole-numbers"),
    (f"{VERIFY} air.nc --tools 0.8", "--stock round:90"),
    (f"{VERIFY} mill.nc --tool-file tools.toml", "--tool-file thin.toml"),
    (f"{VERIFY} wire.3b --wire 0.2 --gap 0.02 --start 0,0", "--wire 0.21|--gap 0.03|--start 0.1,0"),
    (f"{VERIFY} wire.3b --wire 0.2 --offsets 0.12 --start 0,0", "--offsets 0.13"),
    ("verify laser.nc --against small.dxf --depth 1 --kerf 0.2", "--kerf 0.3|--json"),
    (f"{VERIFY} bore.nc --kerf 0.2", "--cut holes"),
    (
        f"{INSPECT} points.csv",
        "--out o/p|--tolerance 0.06|--zone-centre 0.01|--uncertainty 0.001|--probe-radius 0.01|"
        "--align none|--outliers 3|--layer HOLES|--units in|--feature other|--plane yz|--columns 2,1",
    ),
    ("inspect small.step points.csv --tolerance 1 -o o", "--level 0.1|--part 2|--json"),
    (
        "plan small.dxf --probe-radius 0.3 --depth 0.5 -o o",
        "--probe-radius 0.5|--depth 0.6|--out o/p|--count 50|--layer HOLES|--json",
    ),
    ("plan small.step --probe-radius 0.3 --depth 0.5 -o o", "--level 0.1|--part 2"),
    ("plan bare.dxf --probe-radius 0.3 --depth 0.5 -o o", "--units in"),
    (f"{CUT} --machine sodick --wire 0.2 --gap 0.02", "--unattended"),
    (f"{LASER} --open-lines mark", "--passes 2|--air-assist|--mark-power 5|--mark-feed 99|--open-lines leave"),
    ("gcode lines.dxf --depth 0.4 -o o/p.nc --machine haas --tools 6 --open-lines mark", "--mark-depth 0.05"),
    (f"gcode {UNTIDY} --depth 1 -o o/p.nc --machine grbl-laser --kerf 0.2", f"{READING}|{CUTTING}"),
    (f"verify laser.nc --against {UNTIDY} --depth 1 --kerf 0.2", f"{READING}|{CUTTING}"),
    (f"inspect {UNTIDY} points.csv --tolerance 0.05 -o o --align none", READING),
    (f"plan {UNTIDY} --probe-radius 0.3 --depth 0.5 -o o", READING),
]


def untidy(space):
    """A disc of the pulley's size with a gap, a fold line and a part in its hole, on a page."""
    drawings.rectangle(space, -100, -100, 297, 210, layer="BORDER")
    space.add_arc((0, 0), 9.3, 0.2, 360)
    space.add_line((0, 9.3), (9.3 * 0.6, 9.3 * 0.8), {"layer": "RED"})
    space.add_circle((0, 0), 4)
    drawings.rectangle(space, -1, -1, 2, 2)
    space.doc.layout("Layout1").add_circle((0, 0), 9)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder, part = tmp_path_factory.mktemp("flags"), pitchline.pulley(belt="XL", teeth=12, width=0.4, bore=5)
    for name in ("small.dxf", "small.step"):
        part.save(folder / name)
    part.save(folder / "bare.dxf", r12=True)
    (folder / "untidy.dxf").write_bytes(drawings.drawn(untidy))
    marked = drawings.drawn(lambda space: (space.add_circle((0, 0), 9), space.add_line((0, 0), (2, 2))))
    (folder / "lines.dxf").write_bytes(marked)
    pitchline.pulley(belt="XL", teeth=11, width=1).save(folder / "round.dxf")
    pitchline.simulate_measurement(part, folder / "points.csv", count=500, noise=0.002, turn=1)
    pitchline.inspect(part, pitchline.simulate_measurement(part, probe_radius=0.02), tolerance=0.05).save(
        folder / "seen"
    )
    cuts = "".join(f'[[operation]]\nname = "{name}"\nmachine = "grbl-laser"\nkerf = 0.2\n' for name in "ab")
    passes = "passes = [{ wire = 0.2, offsets = [0.15, 0.12] }, { wire = 0.2, offsets = [0.12] }]"
    chords = "".join(f"G1 X{9 * np.cos(t):.4f} Y{9 * np.sin(t):.4f} F90\n" for t in np.linspace(0, 2, 50))
    for name, text in {
        "job.toml": f'format = 1\nname = "p"\npulley = {{ belt = "XL", teeth = 12 }}\nbody = {{ width = 0.4 }}\n{cuts}',
        "tools.toml": "format = 1\ntool = [{ diameter = 0.8, number = 7 }]",
        "thin.toml": "format = 1\ntool = [{ diameter = 0.7 }]",
        "slow.toml": 'format = 1\nextends = "linuxcnc"\nmax_feed = 20',
        "wire.toml": f'format = 1\nextends = "iso-wire"\n{passes}',
        "air.nc": "G21 T1 M6\nS900 M3\nG0 X20 Y0 Z5\nZ-0.4\nG1 X10.5 F90\nG0 Z5\nM30\n",
        "fast.nc": "G21 T1 M6\nS900 M3\nG0 X20 Y0 Z5\nZ-0.4\nG1 X9 F900\nG0 Z5\nM30\n",
        "chords.nc": f"G0 X9 Y0 Z1\n{chords}M30\n",
        "mill.nc": pitchline.Mill(tools=[0.8], stock="near-net", stock_size=0.5).program(part).text,
        "wire.3b": pitchline.Wire(wire=0.2, gap=0.02, machine="3b").program(part).text,
        "bore.nc": pitchline.Beam(kerf=0.2, cut="holes").program(part).text,
        "laser.nc": pitchline.Beam(kerf=0.2).program(part).text,
    }.items():
        (folder / name).write_text(text)
    return folder


@pytest.mark.parametrize(
    ("command", "flags"), CASES, ids=[f"{command.split()[0]}{flags.split()[0]}" for command, flags in CASES]
)
def test_each_flag_changes_an_output(run, folder, monkeypatch, command, flags):
    monkeypatch.chdir(folder)
    # Drawing the reports would take most of the time, and they show what the summary holds.
    monkeypatch.setattr("pitchline.reports.inspection.inspection_files", lambda *_: {})

    def outputs(more):
        shutil.rmtree("o", ignore_errors=True)
        outcome = run(*shlex.split(f"{command} {more}"))
        may_be_refused = more or flags == "--whole-numbers"  # that one's absence is what is refused
        assert outcome.status in ((0, 1, 2) if may_be_refused else (0, 1)), (more, outcome.err)
        assert "Usage:" not in outcome.err, (more, outcome.err)
        return outcome, (folder / "o").exists() and contents(folder / "o")

    before = outputs("")
    assert not [flag for flag in flags.split("|") if outputs(flag) == before]


def test_the_cases_cover_every_flag():
    """The three commands for one part share the body's flags. Those of `serve` are in the workbench's tests."""
    changed = {(command.split()[0], flag.split()[0]) for command, flags in CASES for flag in flags.split("|")}
    changed |= {(other, flag) for name, flag in changed if name == "pulley" for other in ("sprocket", "gear")}
    for name, command in typer.main.get_command(app).commands.items():
        options = [[*one.opts, *one.secondary_opts] for one in command.params if one.opts[0].startswith("-")]
        assert name == "serve" or not [names for names in options if not {(name, one) for one in names} & changed], name


@pytest.mark.parametrize(
    ("command", "message"),
    [
        (f"{MILL} --tabs 2.5", "--tabs is '2.5'. Give a whole number."),
        (f"{MILL} --stepover half", "--stepover is 'half'. Give a number."),
        (f"{MILL} --tools 6x2", "--tools is '6x2'. Give a length"),
        (f"{MILL} --stock round:big", "--stock is 'big'. Give a length"),
        (f"{MILL} --compensation controller", "Choose from: computed, wear."),
        (f"{MILL} --start-hole 1,2", "--start-hole does not go with --tools."),
        (f"{WIRE} --gap 0.02 --start-hole 1,x", "--start-hole is 'x'."),
        (f"{CUT} --machine grbl-laser --kerf 0.2 --stock :9", "--stock does not go with --kerf."),
        (f"{CUT} --machine grbl-laser --kerf 0.2 --feed 1,200", "feed is [1.0, 200.0], which is no number."),
        (f"{MILL} --kerf 0.2", "give --tools for a mill, as in 6,2 or auto; --wire and --gap for wire EDM; or --kerf"),
        (f"{PULLEY} --bore-shape square", "unknown bore_shape 'square'."),
    ],
)
def test_a_bad_flag_gets_one_message(run, tmp_path, monkeypatch, command, message):
    monkeypatch.chdir(tmp_path)
    outcome = run(*shlex.split(command))
    assert (outcome.status, len(outcome.err.splitlines())) == (2, 1) and message in outcome.err, outcome.err


@pytest.mark.parametrize("arguments", ["--version", "pulley --help", "post --help"])
def test_only_the_commands_that_need_the_processes_load_them(arguments):
    command = [sys.executable, "-X", "importtime", "-m", "pitchline", *arguments.split()]
    done = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, check=True)
    modules = set(re.findall(r"\| +(\w+)", done.stderr))
    assert "typer" in modules and not modules & {"numpy", "scipy"}
