"""No key of a job, machine or tool file is accepted and then ignored: each is changed in turn, and an output changes.

A case is a table, its keys in the base file, and for each key the other value. None removes the key.
"""

import copy
from functools import cache
from types import SimpleNamespace

import numpy as np
import pytest
import tomlkit

import pitchline
from cam.cad.export import Style
from cam.setup import machine_file, tool_file
from pitchline.jobs.schema import TABLES
from pitchline.workflows.build_files import BuildFiles
from pitchline.workflows.corrections import Corrections
from tests.support import drawings

schema = SimpleNamespace(**{table.__name__: table for table in TABLES.values()})

EGG = [[33, 0], [22, 20], [0, 27], [-23, 19], [-33, 0], [-20, -21], [0, -27], [24, -18]]
LAW = [[phi, round(phi + 6 * np.sin(np.radians(phi)) + 0.04 * (phi == 90), 3)] for phi in range(0, 361, 30)]
PULLEY = {"pulley": {"belt": "XL", "teeth": 30}, "body": {"width": 2, "bore": 8}}
SMALL = {"pulley": {"belt": "XL", "teeth": 12}, "body": {"width": 1, "bore": 5}}
SHAFTS = [
    {"name": "a", "centre": [0, 0], "curve": {"shape": "circle", "radius": 30}},
    {"name": "b", "centre": [110, 0], "motion": "phi + 0.05*sin(phi)"},
    {"name": "c", "centre": [62, -102]},
]
ROUND = [{"name": name, "centre": shaft["centre"], "teeth": 20} for name, shaft in zip("abc", SHAFTS, strict=True)]
DRIVE, TOOTHED = (
    {"drive": {"pulley": SHAFTS}},
    {"drive": {"belt": "L", "pulley": ROUND}, "body": {"width": 2, "bore": 8}},
)
IDLER = {"drive": {"pulley": [*SHAFTS[:2], SHAFTS[2] | {"compensate": {}}]}}
OVAL = {"shape": "ellipse", "aspect": 0.95}
CURVES, GEARS = (
    {"gears": {"curve": OVAL, "centre_distance": 60}},
    {"gears": {"curve": {"shape": "circle"}, "teeth": 24, "module": 2}, "body": {"width": 2}},
)
LOBES = {"gears": {"curve": {"shape": "polar", "r": "4 - sqrt(3)*sin(theta) - cos(theta)", "lobes": 3}}}
SEGMENT = {"gears": {"motion": "0.8*phi", "sweep": 120, "teeth": 10, "centre_distance": 70}, "body": {"width": 2}}
MILL, WIRE, BEAM = (
    SMALL | {"operation": [{"name": "cut", **keys}]}
    for keys in (
        {"machine": "linuxcnc", "material": "brass", "tools": [0.8], "stock": "near-net", "stock_size": 0.5},
        {"machine": "iso-wire", "wire": 0.2, "offsets": [0.15, 0.12]},
        {"machine": "linuxcnc-laser", "kerf": 0.2},
    )
)
SPAN = {
    "span": 1.0,
    "bending_stiffness": 0.01,
    "mass_per_length": 0.1,
    "tension": 125,
    "speeds": [10],
    "excitations": [100],
}
BODY, CURVE, CUT, SECOND = ("body",), ("pulley", "curve"), ("operation", 0), ("drive", "pulley", 1)

JOB_CASES = [
    (schema.JobTable, PULLEY, (), {}, {"name": "other"}),
    (schema.JobTable, PULLEY | {"body": {"width": 1}}, (), {}, {"units": "in"}),
    (
        schema.PulleyTable,
        PULLEY,
        ("pulley",),
        {},
        {"belt": "T5", "teeth": 31, "clearance": 0.1, "allowance": 0.1, "curve": OVAL},
    ),
    (
        schema.SprocketTable,
        {"sprocket": {"chain": "08B", "teeth": 15}},
        ("sprocket",),
        {},
        {"chain": "06B", "teeth": 16, "curve": OVAL},
    ),
    (
        schema.BodyTable,
        PULLEY,
        BODY,
        {},
        {
            "width": 3,
            "bore": 9,
            "bore_shape": "hex",
            "keyway": True,
            "hub_diameter": 16,
            "lightening": 4,
            "flanges": True,
            "material": "brass",
            "density": 1.1,
        },
    ),
    (
        schema.BodyTable,
        PULLEY,
        BODY,
        {"bore_shape": "d", "hub_diameter": 16, "set_screws": 1},
        {"flat": 7.5, "key_angle": 10, "hub_length": 20, "set_screws": 2, "screw": "M2", "balance": True},
    ),
    (
        schema.BodyTable,
        PULLEY,
        BODY,
        {"bolts": 3, "bolt_circle": 20, "bolt_hole": 3, "flanges": True},
        {"bolts": 4, "bolt_circle": 22, "bolt_hole": 2, "flange_height": 3, "flange_thickness": 2},
    ),
    (schema.BodyTable, PULLEY, BODY, {"lightening": 4}, {"lightening_diameter": 4}),
    (schema.CircleTable, DRIVE, ("drive", "pulley", 0, "curve"), {}, {"radius": 31}),
    (schema.EccentricTable, PULLEY, CURVE, {"shape": "eccentric", "offset": 2}, {"offset": 3, "radius": 40}),
    (
        schema.EllipseTable,
        PULLEY,
        CURVE,
        OVAL | {"aspect": 0.99, "pivot": "focus"},
        {"aspect": 0.98, "pivot": "centre", "order": 2},
    ),
    (
        schema.LimaconTable,
        PULLEY,
        CURVE,
        {"shape": "limacon", "b": 1, "l": 40},
        {"b": 2, "l": 30, "order": 2, "modification": 1.2},
    ),
    (schema.PolarTable, PULLEY, CURVE, {"shape": "polar", "r": "24 + 0.3*cos(2*theta)"}, {"r": "24", "lobes": 2}),
    (
        schema.RoundedPolygonTable,
        PULLEY,
        CURVE,
        {"shape": "rounded-polygon", "sides": 3, "corner": 0.8},
        {"sides": 4, "corner": 0.9},
    ),
    (
        schema.PointsTable,
        PULLEY,
        CURVE,
        {"shape": "points", "points": EGG},
        {"points": EGG[1:], "on": "rim", "smooth": 0.5, "parameter": "uniform"},
    ),
    (schema.PointsTable, PULLEY, CURVE, {"shape": "points", "file": "egg.csv"}, {"file": "part.csv"}),
    (
        schema.DxfTable,
        PULLEY,
        CURVE,
        {"shape": "dxf", "file": "egg.dxf"},
        {"file": "round.dxf", "layer": "HOLES", "units": "in", "on": "rim", "smooth": 0.3},
    ),
    (
        schema.DxfTable,
        PULLEY,
        CURVE,
        {"shape": "dxf", "file": "sheet.dxf"},
        {"islands": "holes", "layout": "Layout1"},
    ),
    (schema.DxfTable, PULLEY, CURVE, {"shape": "dxf", "file": "framed.dxf"}, {"frame": "paper", "join": 0.5}),
    (schema.DxfTable, PULLEY, CURVE, {"shape": "dxf", "file": "eared.dxf"}, {"dividers": "leave"}),
    (schema.LawTable, DRIVE, (*SECOND, "motion"), {"points": LAW}, {"points": LAW[::2], "smooth": 0.1}),
    (schema.LawTable, DRIVE, (*SECOND, "motion"), {"file": "law.csv"}, {"file": "half.csv"}),
    (
        schema.DriveTable,
        TOOTHED,
        ("drive",),
        {},
        {
            "belt": "H",
            "pulley": ROUND[:2],
            "clearance": 0.1,
            "allowance": 0.1,
            "belt_teeth": 60,
            "max_slack": 1,
            "turning": "clockwise",
        },
    ),
    (schema.DriveTable, DRIVE, ("drive",), {}, {"log": {"file": "rig.csv"}}),
    (
        schema.ShaftTable,
        TOOTHED,
        SECOND,
        {},
        {
            "name": "x",
            "centre": [120, 0],
            "teeth": 22,
            "curve": OVAL,
            "motion": "phi + 0.05*sin(phi)",
            "speed": "1 + 0.05*cos(phi)",
            "ratio": "1/(1 + 0.04*cos(phi))",
            "slide": [1, 0],
            "bore": 9,
            "body": {"keyway": True},
        },
    ),
    (schema.ShaftTable, TOOTHED, SECOND, {"curve": OVAL}, {"angle": 20}),
    (schema.ShaftTable, DRIVE, ("drive", "pulley", 2), {}, {"compensate": {}}),
    (schema.ShaftTable, DRIVE, ("drive", "pulley", 2), {"centre": [55, -36], "roller": 20}, {"roller": 22}),
    (
        schema.CompensateTable,
        IDLER,
        ("drive", "pulley", 2, "compensate"),
        {},
        {"min_radius": 29.8, "max_change": 0.5, "region": [[70, -110], [75, -105]]},
    ),
    (
        schema.LogTable,
        DRIVE,
        ("drive", "log"),
        {"file": "rig.csv"},
        {"file": "rig2.csv", "pulley": "c", "per_turn": 360.5, "driver_zero": 40, "tolerance": 1},
    ),
    (
        schema.GearsTable,
        CURVES,
        ("gears",),
        {},
        {"curve": OVAL | {"aspect": 0.9}, "centre_distance": 70, "driven_lobes": 4},
    ),
    (schema.GearsTable, CURVES, ("gears",), {"driven_lobes": 4}, {"internal": True}),
    *(
        (schema.GearsTable, CURVES, ("gears",), {"curve": None, key: old}, {key: new})
        for key, old, new in (("motion", "phi", "phi/2"), ("speed", "1", "0.5"), ("ratio", "1", "2"))
    ),
    (
        schema.GearsTable,
        GEARS,
        ("gears",),
        {},
        {
            "teeth": 25,
            "module": 3,
            "driven_teeth": 30,
            "pressure_angle": 25,
            "addendum": 0.9,
            "dedendum": 1.3,
            "tip_radius": 0.2,
            "backlash": 0.1,
            "profile_shift": 0.2,
            "driven_body": {"bore": 9},
        },
    ),
    (
        schema.GearsTable,
        GEARS,
        ("gears",),
        {"module": None, "diametral_pitch": 12, "driven_teeth": 60, "internal": True},
        {"diametral_pitch": 16, "rim": 160},
    ),
    (schema.GearsTable, SEGMENT, ("gears",), {}, {"sweep": 110, "hub": 20}),
    (schema.GearsTable, LOBES, ("gears",), {}, {"blend": {"time": 0.1}}),
    (schema.BlendTable, LOBES, ("gears", "blend"), {"time": 0.1}, {"time": 0.08, "speed": 1.2}),
    (schema.BlendTable, LOBES, ("gears", "blend"), {"min_radius": 0.2}, {"min_radius": 0.3}),
    (
        schema.YokeTable,
        {"gears": {"curve": {"shape": "limacon", "b": 5, "l": 40}, "driven_lobes": 2}},
        ("yoke",),
        {"crank": 30},
        {"crank": 20, "window": 0.8, "optimise": "free"},
    ),
    (
        schema.YokeTable,
        {"gears": {"curve": {"shape": "limacon", "b": 5, "l": 40}, "driven_lobes": 2}},
        ("yoke",),
        {"crank": 30, "optimise": "free"},
        {"harmonics": 2},
    ),
    (
        schema.VibrationTable,
        {},
        ("vibration",),
        SPAN,
        {
            "span": 0.9,
            "bending_stiffness": 0.02,
            "mass_per_length": 0.2,
            "tension": 100,
            "speeds": [5],
            "excitations": [50],
            "margin": 0.01,
            "scatter": {"tension": 0.1},
            "modes": 2,
        },
    ),
    (
        schema.MillTable,
        MILL,
        CUT,
        {},
        {
            "name": "x",
            "machine": "haas",
            "tools": [0.7],
            "material": "acetal",
            "tool_file": "tools.toml",
            "drills": [5],
            "stock_size": 1,
            "hold": "none",
            "direction": "conventional",
            "stepover": 0.3,
            "allowance": 0.03,
            "overcut": 0.2,
            "safe_height": 9,
            "compensation": "wear",
            "coolant": "flood",
            "output_units": "in",
            "max_rpm": 5000,
            "rpm": 4000,
            "feed": 50,
            "plunge_feed": 5,
            "step_down": 0.08,
        },
    ),
    (
        schema.MillTable,
        MILL,
        CUT,
        {"hold": "tabs", "stock": None, "stock_size": None},
        {"stock": "round", "spacing": 9, "tabs": 4, "tab_width": 2, "tab_height": 0.5},
    ),
    (
        schema.WireTable,
        WIRE,
        CUT,
        {},
        {
            "name": "x",
            "machine": "sodick",
            "wire": 0.15,
            "offsets": [0.13],
            "alternate": False,
            "compensation": "controller",
            "cut": "holes",
            "start_holes": [[13, 0]],
            "start_hole_diameter": 2,
            "tab": 0.9,
            "slugless": 6,
            "taper": 1,
            "stock": "round",
            "output_units": "in",
        },
    ),
    (
        schema.WireTable,
        WIRE,
        CUT,
        {"stock": "round", "stock_size": 30, "offsets": None, "gap": 0.02},
        {"stock_size": 32, "entry": "edge", "gap": 0.03},
    ),
    (schema.WireTable, WIRE, CUT, {"machine": "wire.toml", "offsets": None}, {"skims": 0}),
    (schema.WireTable, WIRE, CUT, {"machine": "sodick"}, {"unattended": True, "spacing": 9}),
    (
        schema.BeamTable,
        BEAM,
        CUT,
        {},
        {
            "name": "x",
            "machine": "grbl-laser",
            "kerf": 0.3,
            "feed": 90,
            "power": 50,
            "pierce_delay": 1,
            "lead": 1,
            "joints": 2,
            "compensation": "controller",
            "cut": "holes",
            "spacing": 3,
            "output_units": "in",
        },
    ),
    (schema.BeamTable, BEAM, CUT, {"joints": 2, "spacing": 3}, {"joint_width": 0.3, "sheet": [90, 90]}),
    (schema.BeamTable, BEAM, CUT, {}, {"passes": 2, "air_assist": True}),
]
# A job's own parts have nothing to engrave. These count when the workbench cuts a drawing with the job's operations.
ENGRAVING_CASES = [
    (schema.BeamTable, BEAM, {"mark_power": 5, "mark_feed": 900}),
    (schema.MillTable, MILL | {"operation": [MILL["operation"][0] | {"hold": "none"}]}, {"mark_depth": 0.05}),
]

MOVES = (
    "G21 G90\nT1 M6\nS900 M3\nM7\nG0 X0 Y0 Z5\nG1 G41 X9 F100\nG2 X9 Y0 Z1 I-9\nG1 G40 X1.23456\n"
    "M0\nM8\nG1 Z-1\nG0 X5 Y5\nZ5\nG98 G81 Z-2 R1\nG80\nG53 G0 Z-1\nM9\nG28\nM30\n"
)
SHARED = {
    "name": "x",
    "title": "x",
    "suffix": ".x",
    "travel": [1, 1, 1],
    "units": "in",
    "decimals": 5,
    "program_number": 7,
    "start": "G21",
    "end": "M2",
    "max_feed": 20,
}
MACHINE_CASES = [
    (
        "fanuc",
        {},
        SHARED
        | {
            "extends": "haas",
            "compensation": False,
            "tool_change": "T{tool} M6",
            "retract": "G53 G0 Z0.",
            "park": "G53 G0 X0. Y0.",
            "helices": False,
            "mist": False,
            "spin_up": 2,
            "max_rpm": 500,
            "top": 400,
            "length_offsets": False,
            "register_shift": 20,
            "flood_on": "M18",
            "mist_on": "M17",
            "coolant_off": "M39",
            "doglegs": False,
            "cycles": [],
            "stop_drops": [],
        },
    ),
    ("mach3", {}, {"retracts": False}),
    ("fanuc", {"units": "in", "own_codes": ["M110"], "end": "M110\nM30"}, {"inch_decimals": 5, "own_codes": []}),
    (
        "sodick",
        {},
        {
            "numbers": "whole",
            "centres": "absolute",
            "line_end": "",
            "power_on": "M80",
            "register_word": "D{register}",
            "register_alone": True,
            "thread": "M06",
            "cut_wire": "M07",
            "rough_flush": "T83",
            "skim_flush": "T86",
            "register_table": "H{register}={offset:.4f}",
            "taper_left": "G51 T{angle}",
            "taper_right": "G52 T{angle}",
            "taper_off": "G50 T0",
            "passes": [{"wire": 0.2, "offsets": [0.15, 0.12], "codes": ["C1", "C2"]}],
        },
    ),
    ("grbl-laser", {}, {"power_off": "M05", "pierce": "", "full_power": 255, "dark_rapids": False}),
    ("grbl-laser", {}, {"flood_on": "M7", "coolant_off": "M09"}),
]
TOOL = (
    {"diameter": 0.8},
    {
        "diameter": 0.7,
        "number": 4,
        "kind": "drill",
        "flutes": 1,
        "reach": 0.5,
        "rpm": 900,
        "feed": 9,
        "plunge_feed": 3,
        "step_down": 0.07,
    },
)


def eared_disc(space):
    space.add_circle((0, 0), 25)
    drawings.lines(space, [(24, 7), (30, 7), (30, -7), (24, -7)])


def framed_disc(space):
    """With a stub that a wide `join` takes for an overshoot."""
    drawings.rectangle(space, -150, -100, 300, 200)
    space.add_circle((0, 0), 25)
    space.add_line((25, 0), (25.3, 0))
    space.add_circle((0, 0), 4)
    space.add_circle((0, 60), 15)
    space.add_circle((0, 60), 3)


def round_sheet(space):
    """A disc with a part in its hole. Paper space has another disc."""
    space.add_circle((0, 0), 25)
    space.add_circle((0, 0), 20)
    drawings.rectangle(space, -5, -5, 10, 10)
    space.doc.layout("Layout1").add_circle((0, 0), 24)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    import ezdxf

    folder, phi = tmp_path_factory.mktemp("keys"), np.arange(0, 720, 2.0)
    rig = np.column_stack([phi, phi + np.degrees(0.05 * np.sin(np.radians(phi)))])
    for name, rows in {
        "egg": EGG,
        "part": EGG[1:],
        "law": LAW,
        "half": LAW[::2],
        "rig": rig,
        "rig2": rig[:300],
    }.items():
        np.savetxt(folder / f"{name}.csv", rows, "%.3f", ",")
    turn = np.linspace(0, 2 * np.pi, 200, endpoint=False)
    for name, size in (("egg", 1.0), ("round", 0.0)):
        drawing = ezdxf.new(units=0)
        radius = 24 + size * np.cos(2 * turn) + 0.002 * np.cos(15 * turn)
        drawing.modelspace().add_lwpolyline(np.column_stack([radius * np.cos(turn), radius * np.sin(turn)]), close=True)
        drawing.modelspace().add_circle((0, 0), 9, {"layer": "HOLES"})
        drawing.saveas(folder / f"{name}.dxf")
    (folder / "tools.toml").write_text("format = 1\ntool = [{ diameter = 0.8, number = 7 }]")
    (folder / "sheet.dxf").write_bytes(drawings.drawn(round_sheet))
    (folder / "framed.dxf").write_bytes(drawings.drawn(framed_disc))
    (folder / "eared.dxf").write_bytes(drawings.drawn(eared_disc))
    passes = "passes = [{ wire = 0.2, offsets = [0.15, 0.12] }, { wire = 0.2, offsets = [0.12] }]"
    (folder / "wire.toml").write_text(f'format = 1\nextends = "iso-wire"\n{passes}')
    (folder / "moves.nc").write_text(MOVES)
    return folder


def with_keys(job, path, keys):
    table = job = copy.deepcopy(job)
    for step in path:
        if isinstance(step, str) and not isinstance(table.get(step), dict | list):
            table[step] = {}
        table = table[step]
    table.update(keys)
    for key in [key for key, value in keys.items() if value is None]:
        del table[key]
    return job


def outputs(folder, job):
    design = pitchline.design(folder / "job.toml", text=tomlkit.dumps({"format": 1, "name": "p"} | job))
    made = BuildFiles(design, ["svg"], Style(design.units), Corrections()).run(lambda _: None, lambda: None)
    figures = (
        [part.entry(0j, []) for part, _ in made.parts],
        [one.summary for one in (design.vibration, design.mechanism) if one],
    )
    logged = design.log and design.log.error.tolist()
    return made.files, made.checks, made.notes, figures, logged, [one.program.setup for one in made.programs]


@pytest.mark.parametrize(
    ("table", "job", "path", "base", "changes"),
    JOB_CASES,
    ids=[f"{case[0].__name__}-{next(iter(case[4]))}" for case in JOB_CASES],
)
def test_each_key_of_a_job_changes_an_output(folder, table, job, path, base, changes):
    job = with_keys(job, path, base)
    before = outputs(folder, job)
    assert not [key for key, value in changes.items() if outputs(folder, with_keys(job, path, {key: value})) == before]


@pytest.mark.parametrize(("table", "job", "changes"), ENGRAVING_CASES)
def test_each_key_for_engraving_changes_the_program_for_a_drawing(folder, table, job, changes):
    work = drawings.workpiece(
        lambda space: (space.add_circle((0, 0), 4), space.add_line((0, 0), (1, 1))), depth=0.4, open_lines="mark"
    )

    def program(keys):
        text = tomlkit.dumps({"format": 1, "name": "p"} | with_keys(job, CUT, keys))
        return pitchline.design(folder / "job.toml", text=text).operations["cut"].program(work).text

    assert not [key for key, value in changes.items() if program({key: value}) == program({})]


@cache
def small_part():
    return pitchline.pulley(belt="XL", teeth=12, width=1, bore=5)


def refusal_or(make):
    try:
        return make()
    except pitchline.PitchlineError as error:
        assert "unknown key" not in str(error) and "does not fit here" not in str(error)
        return str(error)


@pytest.mark.parametrize(("extends", "base", "changes"), MACHINE_CASES, ids=range(len(MACHINE_CASES)))
def test_each_key_of_a_machine_changes_an_output(folder, extends, base, changes):
    def made(keys):
        (path := folder / "machine.toml").write_text(tomlkit.dumps({"format": 1, "extends": extends} | base | keys))
        if extends == "sodick":
            return (
                pitchline.Wire(machine=path, wire=0.2, offsets=[0.15, 0.12], compensation="controller", taper=1)
                .program(small_part())
                .text
            )
        if extends == "grbl-laser":
            program = pitchline.Beam(machine=path, kerf=0.2, pierce_delay=1, air_assist=True).program(small_part())
            small_part().save(folder / "small.dxf")
            (folder / "lit.nc").write_text(program.text.replace("M5\n", "", 1))
            return program.text, pitchline.verify(
                folder / "lit.nc", folder / "small.dxf", depth=1, kerf=0.2, machine=path
            )
        summary, machine = (
            pitchline.post(folder / "moves.nc", folder / "out.nc", machine=path),
            machine_file.find_machine(path),
        )
        return summary, machine.title, machine.suffix, summary["passed"] and (folder / "out.nc").read_text()

    before = made({})
    assert not [key for key, value in changes.items() if refusal_or(lambda: made({key: value})) == before]  # noqa: B023


def test_each_key_of_a_tool_changes_the_program(folder):
    def made(keys, **more):
        (path := folder / "own-tools.toml").write_text(tomlkit.dumps({"format": 1, "tool": [TOOL[0] | keys], **more}))
        program = pitchline.Mill(tools=[0.8], tool_file=path, stock="near-net", stock_size=0.5).program(small_part())
        return program.text, program.checks

    before = made({})
    assert not [key for key, value in TOOL[1].items() if refusal_or(lambda: made({key: value})) == before]  # noqa: B023
    assert refusal_or(lambda: made({}, units="in")) != before


def test_the_cases_cover_every_key():
    tables = TABLES.values()
    covered = {(table, key) for table, *_, changes in (*JOB_CASES, *ENGRAVING_CASES) for key in changes}
    covered |= {
        (schema.JobTable, key)
        for key in ("format", *(key for _, job, path, *_ in JOB_CASES for key in (*job, *path[:1])))
    }
    assert not {(table, key) for table in tables for key in table.model_fields} - covered
    changed = {"format", *(key for *_, changes in MACHINE_CASES for key in changes)}
    assert {key for table in machine_file.FILES.values() for key in table.model_fields} == changed
    assert tool_file.ToolTable.model_fields.keys() == TOOL[1].keys()
