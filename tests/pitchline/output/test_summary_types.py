"""What the commands really write has the declared types. mypy cannot see that, as it takes numpy's results on trust."""

import json
from types import UnionType
from typing import Literal, get_args, get_origin, get_type_hints, is_typeddict

import pitchline
from cam.inspection.rules import AlignmentMethod
from cam.inspection.verdict import Verdict
from pitchline.output.summary_types import Sections, Summary
from tests.support import SAMPLES

LATE_NAMES = {"AlignmentMethod": AlignmentMethod, "Verdict": Verdict}


def mismatches(value, kind, path="summary"):
    """The places at which a value is not of its declared kind. A whole number may stand for a float."""
    origin, arguments = get_origin(kind), get_args(kind)
    if is_typeddict(kind):
        hints = get_type_hints(kind, localns=LATE_NAMES)
        odd_keys = (kind.__required_keys__ - value.keys()) | (value.keys() - hints.keys())
        inside = [mismatches(value[key], hints[key], f"{path}.{key}") for key in value.keys() & hints.keys()]
        return {f"{path}.{key}" for key in odd_keys}.union(*inside)
    if origin in (list, dict) and type(value) is origin:
        items = value.values() if origin is dict else value
        return set().union(*(mismatches(item, arguments[-1], f"{path}[]") for item in items))
    if origin is UnionType:
        fits = any(not mismatches(value, alternative) for alternative in arguments)
    elif origin is Literal:
        fits = value in arguments
    else:
        fits = type(value) is kind or (kind is float and type(value) is int)
    return set() if fits else {path}


def test_a_wrong_summary_is_noticed():
    summary = pitchline.belt_lengths(belt="GT2", teeth=[20, 40], centres=100)
    del summary["notes"]
    summary["belts"][0]["teeth"] = 1.5
    summary["checks"][0]["status"] = "fine"
    summary["more"] = 1
    expected = {"summary.notes", "summary.belts[].teeth", "summary.checks[].status", "summary.more"}
    assert mismatches(summary, Summary) == expected


def test_every_section_has_its_declared_type(tmp_path, sample_part, sample_build):
    points = [pitchline.simulate_measurement(sample_part, count=2000, seed=seed) for seed in (1, 2)]
    wire = pitchline.Wire(wire=0.25, gap=0.02)
    summaries = [
        json.loads((sample_build / "summary.json").read_text(encoding="utf-8")),
        pitchline.belt_lengths(belt="GT2", teeth=[20, 40], centres=100),
        pitchline.gcode(sample_build / "spline-pulley.dxf", wire, tmp_path / "wire.nc", depth=5),
        pitchline.inspect(sample_part, *points, tolerance=0.05).summary,
        pitchline.probe_plan(sample_part, tmp_path / "plan", probe_radius=0.5, depth=1),
    ]
    for sample in ("three-pulley", "belt-span", "yarn-guide"):
        summaries.append(pitchline.build(SAMPLES / f"{sample}.toml", tmp_path / sample, formats=["svg"]))
    assert set().union(*(mismatches(summary, Summary) for summary in summaries)) == set()
    assert Sections.__optional_keys__ - set().union(*summaries) == {"log"}
