"""Bad input gets one message with the place and the cause, exit status 2, and changes no file."""

import re
import shutil

import numpy as np
import pytest

import pitchline
from tests.support import contents, edit

POINTS = 'curve = { shape = "points", file = "spline-pulley.csv", on = "rim" }'
FIFTH, SIXTH = "-28.62632,24.94553\n", "-36.40656,19.66277\n"


def assert_refused(outcome, message):
    assert (outcome.status, outcome.out) == (2, "")
    assert len(outcome.err.splitlines()) == 1
    assert re.search(message, outcome.err), outcome.err


@pytest.mark.parametrize(
    ("suffix", "old", "new", "message"),
    [
        (".csv", FIFTH, FIFTH * 2, r"pulley\.csv: line 9 repeats line 8"),
        (".csv", FIFTH + SIXTH, SIXTH + FIFTH, r"pulley\.csv: the outline crosses itself.* line \d"),
        (".csv", FIFTH, "nan,1\n", r"pulley\.csv: line 8: .* not a finite"),
        (".csv", FIFTH, "1e999,1\n", r"pulley\.csv: line 8: .* not a finite"),
        (".csv", FIFTH, "-28.6;\n", r"pulley\.csv: line 8: x is"),
        (".csv", FIFTH, "-26,22\n", r"pulley\.csv: the pulley is concave near \(-2\d\.\d\d, 2\d\.\d\d\)"),
        (".toml", "pulley.csv", "nothing.csv", r"pulley\.curve: .*nothing\.csv: cannot be read"),
        (".toml", "bore = 12", "bore = 52", r"body: a bore of 52 mm breaks into the teeth near"),
        (".toml", "bore = 12", "bore = -1", "body: bore is -1"),
        (".toml", "width = 14", "width = nan", "body: width is nan"),
        (".toml", "width = 14", "", r"body\.width: this key is missing"),
        (".toml", "width", "widht", r"body\.widht: unknown key\. Did you mean 'width'"),
        (".toml", "[body]", "[bodi]", r"bodi: unknown key\. Did you mean 'body'"),
        (".toml", 'on = "rim"', "smoth = 1", r"pulley\.curve\.smoth: unknown key\. Did you mean 'smooth'"),
        (".toml", 'on = "rim"', 'on = "edge"', r"pulley\.curve\.on: 'edge'.*'pitch' or 'rim'"),
        (".toml", "shape =", "shap =", r"pulley\.curve\.shap: unknown key"),
        (".toml", '"points"', '"pionts"', r"pulley\.curve\.shape: .*Did you mean 'points'"),
        (".toml", POINTS, 'curve = { shape = "polar", r = "open(1)" }', r"pulley\.curve: .*unknown function 'open'"),
        (".toml", POINTS, 'curve = "circle"', r"pulley\.curve: .*Give a table"),
        (".toml", '"L"', '"HDT-5M"', r"pulley\.belt: unknown belt 'HDT-5M'\. Did you mean 'HTD-5M'"),
        (".toml", "teeth = 24", 'teeth = "24"', r"pulley\.teeth: .*whole number"),
        (".toml", "teeth = 24", "teeth = 0", "pulley: teeth is 0"),
        (".toml", "teeth = 24", "teeth = 1" + "0" * 400, "pulley: teeth is"),
        (".toml", "teeth = 24", "teeth = ", r"broken TOML: .*line 7"),
        (".toml", "format = 1", "format = 2", "format: this pitchline reads format 1"),
        (".toml", 'name = "spline-pulley"', 'name = "../up"', "name: .*cannot be part of a file name"),
        (".toml", '"linuxcnc"', '"linux"', r"operation\[1\]\.machine: .*Did you mean 'linuxcnc'"),
        (".toml", '"aluminium"', '"aluminum"', r"operation\[1\]: .*Did you mean 'aluminium'"),
        (".toml", "[6, 2]", "[2, 6]", r"operation\[1\]: .*largest first"),
        (".toml", "[6, 2]", "[]", r"operation\[1\]: the number of tools is 0"),
        (".toml", "[6, 2]", '[6, "2"]', r"operation\[1\]: .*'2', which is no number"),
        (".toml", "gap = 0.02", "gap = 0.02\ntools = [1]", r"operation\[2\]\.tools: unknown key"),
        (".toml", 'name = "wire"', 'name = "Mill"', r"operation\[2\]: an earlier operation"),
    ],
    ids=lambda value: value[:24],
)
def test_a_bad_job_is_refused_and_earlier_outputs_stay(run, job, sample_build, suffix, old, new, message):
    out = shutil.copytree(sample_build, job.parent / "out")
    edit(job.with_suffix(suffix), old, new)
    assert_refused(run("build", job, "-o", out), r"^error: .*spline-pulley\.toml: .*" + message)
    assert contents(out) == contents(sample_build)


def test_too_few_points(run, job):
    job.with_suffix(".csv").write_text("x,y\n30,0\n0,30\n-30,0\n")
    assert_refused(run("build", job, "-o", job.parent / "out"), r"pulley\.csv: too few points: 3\. Give at least 4")
    assert not (job.parent / "out").exists()


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("build none.toml -o out", r"none\.toml: cannot be read"),
        ("build . -o out", "cannot be read"),
        ("build spline-pulley.csv -o out", "broken TOML"),
        ("build spline-pulley.toml -o out --formats dxf,iges", "unknown format 'iges'"),
        ("build spline-pulley.toml -o spline-pulley.csv --formats dxf", "cannot write there"),
        ("pulley --belt L --teeth 20 --width 9 -o p.txt", r"p\.txt: unknown file type"),
        ("pulley --belt L --teeth 20 --width inf -o p.dxf", "--width is 'inf'"),
        ("inspect spline-pulley.toml spline-pulley.csv --tolerance 0 -o out", "tolerance is 0"),
        ("inspect spline-pulley.toml spline-pulley.csv --tolerance 1 --probe-radius -1 -o out", "probe radius is -1"),
        ("inspect spline-pulley.toml spline-pulley.csv --tolerance 1 --part other -o out", "unknown part 'other'"),
        ("inspect spline-pulley.toml none.csv --tolerance 1 -o out", r"none\.csv: cannot be read"),
        ("inspect spline-pulley.csv spline-pulley.toml --tolerance 1 -o out", "cannot be the nominal"),
        ("new pulley spline-pulley.toml", "exists already"),
        ("new puley", "Did you mean 'pulley'"),
        ("list belt", "Did you mean 'belts'"),
    ],
)
def test_a_bad_command_is_refused_and_writes_nothing(run, job, monkeypatch, command, message):
    monkeypatch.chdir(job.parent)
    before = contents(job.parent)
    assert_refused(run(*command.split()), message)
    assert contents(job.parent) == before


@pytest.mark.parametrize(
    "call",
    [
        lambda part: pitchline.verify([], "p.dxf", depth=1, tools=2),
        lambda part: pitchline.inspect(part, [[1, 2], [3]], tolerance=1),
        lambda part: pitchline.inspect(part, "p.csv", tolerance=1, columns=3),
        lambda part: pitchline.probe_plan(part, "out", probe_radius=1, depth=1, units="cm"),
        lambda part: pitchline.simulate_measurement(part, seed=-1),
        lambda part: pitchline.simulate_measurement(part, bump=float("nan")),
        lambda part: pitchline.Wire(wire=0.2, gap=0.02, start_holes=[[1, 2], [3]]).program(part),
        lambda part: pitchline.Beam(kerf=0.2, spacing=2, sheet=np.array([9, 9])).program(part),
    ],
)
def test_a_bad_argument_is_refused(sample_part, call):
    with pytest.raises(pitchline.PitchlineError):
        call(sample_part)
