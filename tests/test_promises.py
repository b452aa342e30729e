"""What is released keeps working. `released/surface.txt` only gains lines, and the other files there never change."""

import inspect
import json
import shutil
from dataclasses import fields, is_dataclass

import typer.main

import pitchline
from cam.setup import machine_file, tool_file
from pitchline.cli import app
from pitchline.jobs import schema
from pitchline.tables.bodies import FeaturesTable
from tests.support import ROOT

RELEASED = ROOT / "tests" / "released"
RESULTS = {
    "Check": "name value limit unit status message code part where driver_angle undecided",
    "Design": "name parts drive gears vibration log",
    "Drive": "curves centres parts slack tensioner_travel motion summary checks passed notes compare",
    "GearPair": "curves centres convex parts centre_distance motion ripple summary checks passed notes",
    "Inspection": "deviations passed verdict checks summary parts save",
    "Part": (
        "name teeth pitch_curve tooth_positions spline scale volume mass inertia unbalance "
        "loose_flanges checks notes "
        "save solid"
    ),
    "PeriodicSpline": "through points knots coefficients length nurbs point curvature arc_length parameter",
    "PitchCurve": "length min_radius spline point tangent normal curvature",
    "PitchlineError": "",
    "Program": "text files suffix passed checks setup notes",
    "VibrationResult": "critical_speed avoid summary checks",
}


def arguments(name, function):
    for place, one in enumerate(inspect.signature(function).parameters.values()):
        default = "required" if one.default is one.empty else "optional" if callable(one.default) else repr(one.default)
        yield f"{name}({one.name}): {'keyword' if one.kind is one.KEYWORD_ONLY else place}, {default}"


def surface():
    for name in pitchline.__all__:
        yield name
        value = getattr(pitchline, name)
        yield from () if name in RESULTS else arguments(name, value)
        for member in RESULTS.get(name, "program" * hasattr(value, "program")).split():
            assert hasattr(value, member) or (is_dataclass(value) and member in {field.name for field in fields(value)})
            yield f"{name}.{member}"
            yield from arguments(f"{name}.{member}", held) if callable(held := getattr(value, member, None)) else ()
    for name, command in typer.main.get_command(app).commands.items():
        for place, one in enumerate(command.params):
            for flag in (*one.opts, *one.secondary_opts):
                need = "required" if one.required else "optional"
                yield f"pitchline {name} {flag if flag.startswith('-') else place}: {need}"
    tables = {kind.__name__: kind for kind in (*schema.TABLES.values(), FeaturesTable)}
    tables |= {f"{name} machine": kind for name, kind in machine_file.FILES.items()} | {"tool": tool_file.ToolTable}
    for name, kind in tables.items():
        yield from (
            f"{name} key {key}: {'required' if one.is_required() else 'optional'}"
            for key, one in kind.model_fields.items()
        )
    for kind in ("belts", "chains", "machines", "materials"):
        yield from (f"{kind}: {entry['name']}" for entry in pitchline.catalogue(kind))


def test_nothing_released_is_lost_and_nothing_is_added_by_accident():
    listed, now = set((RELEASED / "surface.txt").read_text(encoding="utf-8").splitlines()), set(surface())
    # What was required may become optional: every program that gives it still works.
    relaxed = {line for line in listed - now if {line.replace("required", word) for word in ("optional", "None")} & now}
    assert not listed - now - relaxed, "these were released, and must keep working"
    assert not now - listed, "if these are meant to be public for good, add them to surface.txt"


def shape(value):
    """The keys of a summary, without its figures and checksums."""
    if isinstance(value, dict):
        return {(key, *rest) for key, inner in value.items() for rest in ({()} | shape(inner))}
    return set().union(*map(shape, value)) if isinstance(value, list) else set()


def test_files_of_format_1_open_whole(tmp_path):
    """A job with its belt, machine and tool files, and the summaries of a build and of a simulated inspection."""
    folder = shutil.copytree(RELEASED / "format-1", tmp_path / "stored")
    built, inspected = (json.loads((folder / name / "summary.json").read_text()) for name in ("built", "inspected"))
    summary = pitchline.build(
        folder / "job.toml", folder / "built", formats=["dxf"], correct=folder / "inspected", operation="mill"
    )
    assert summary["passed"] and shape(built) <= shape(summary) and not list(folder.glob("built/*.bak"))
    assert summary["parts"][0] == built["parts"][0] and "corrected by up to 0.020 mm" in " ".join(summary["notes"])
    (part,) = pitchline.design(folder / "job.toml").parts.values()
    again = pitchline.inspect(part, pitchline.simulate_measurement(part, probe_radius=0.02), tolerance=0.05)
    assert shape(inspected) <= shape(again.save(tmp_path / "again"))
