import errno
import json
from pathlib import Path

import pytest

import pitchline
from pitchline import PitchlineError
from pitchline.output.atomic import write_files
from tests.support import contents, edit
from tests.support.geometry import dxf_outline
from tests.support.rs274 import interpret

OLD = {"a": b"old a", "b": b"old b", "stale": b"old"}


@pytest.mark.parametrize(("method", "calls"), [("write_bytes", 3), ("replace", 6)])
@pytest.mark.parametrize("error", [OSError(errno.ENOSPC, "No space left on device"), KeyboardInterrupt()])
def test_a_failure_at_any_step_leaves_the_folder_as_it_was(tmp_path, monkeypatch, method, calls, error):
    write_files(tmp_path, OLD)
    real = getattr(Path, method)
    for failing_call in range(calls):
        countdown = iter(range(failing_call, -99, -1))

        def faulty(*arguments, countdown=countdown):
            if next(countdown) == 0:
                raise error
            return real(*arguments)

        monkeypatch.setattr(Path, method, faulty)
        with pytest.raises(PitchlineError if isinstance(error, OSError) else KeyboardInterrupt):
            write_files(tmp_path, {"a": b"new", "b": b"new", "c": b"new"}, outdated=["stale"])
        assert contents(tmp_path) == OLD


def test_an_input_is_never_overwritten(job):
    job.with_suffix(".csv").rename(job.parent / "spline-pulley.spline.csv")
    edit(job, "pulley.csv", "pulley.spline.csv")
    before = contents(job.parent)
    with pytest.raises(PitchlineError, match="it is an input"):
        pitchline.build(job, job.parent, formats=["svg"])
    assert contents(job.parent) == before


def test_a_failed_program_replaces_the_earlier_one_under_a_name_no_machine_loads(run, job):
    out = job.parent / "out"
    assert run("build", job, "-o", out, "--formats", "svg").status == 0
    edit(job, "[6, 2]", "[6, 3]")
    outcome = run("build", job, "-o", out, "--formats", "svg")
    assert outcome.status == 1 and "largest tool that fits is 2.38 mm" in outcome.err
    assert [path.name for path in out.glob("*.mill.*")] == ["spline-pulley.mill.failed.txt"]
    assert "Do not run it" in (out / "report.html").read_text(encoding="utf-8")


def test_a_rebuild_keeps_files_that_the_user_made_or_edited(job):
    out = job.parent / "out"
    pitchline.build(job, out, formats=["svg", "dxf"])
    (out / "spline-pulley.svg").write_text("edited")
    (out / "spline-pulley.mine.ngc").write_text("mine")
    pitchline.build(job, out, formats=[])
    assert (out / "spline-pulley.svg").read_text() == "edited" and (out / "spline-pulley.mine.ngc").exists()
    assert not (out / "spline-pulley.dxf").exists()


def test_an_inspection_into_the_build_folder_keeps_its_report_until_the_next_build(job):
    out = job.parent / "out"
    pitchline.build(job, out, formats=[])
    (part,) = pitchline.design(job).parts.values()
    pitchline.inspect(part, pitchline.simulate_measurement(part), tolerance=0.1).save(out)
    assert "Set-up: mill" in (out / "build.report.html").read_text(encoding="utf-8")
    edit(job, 'name = "mill"', 'name = "other"')
    pitchline.build(job, out, formats=[])
    assert [path.name for path in out.glob("*.ngc")] == ["spline-pulley.other.ngc"]
    assert not list(out.glob("build.*"))


def test_a_file_of_the_users_is_set_aside_and_never_overwritten(job):
    edit(job, "width = 14", "width = 0.5")
    (out := job.parent / "out").mkdir()
    (out / "spline-pulley.svg").write_text("my sketch")
    (out / "summary.json").write_text("[1]")
    pitchline.build(job, out, formats=["svg"])
    (out / "spline-pulley.svg").write_text("edited")
    (out / "spline-pulley.mill.ngc").write_text("tuned")
    edit(job, 'name = "mill"', 'name = "other"')
    for _ in range(2):
        pitchline.build(job, out, formats=["svg"])
    kept = {path.name: path.read_text() for path in out.glob("*.bak")}
    assert kept == {
        "spline-pulley.svg.bak": "my sketch",
        "summary.json.bak": "[1]",
        "spline-pulley.svg.2.bak": "edited",
        "spline-pulley.mill.ngc.bak": "tuned",
    }
    assert [path.name for path in out.glob("*.ngc")] == ["spline-pulley.other.ngc"]


def test_two_jobs_in_one_folder_each_know_their_outdated_programs(run, job):
    edit(job, "width = 14", "width = 0.5")
    out = job.parent / "out"
    for old, new in (("", ""), ('"spline-pulley"', '"second"'), ('"second"', '"spline-pulley"')):
        edit(job, old, new)
        edit(job, *(('"wire"', '"edm"') if old == '"second"' else ("", "")))
        outcome = run("build", job, "-o", out, "--formats", "svg")
    assert sorted(path.name for path in out.glob("*.nc")) == ["second.wire.nc", "spline-pulley.edm.nc"]
    assert not list(out.glob("*.bak")) and "also holds files of the job 'second'" in outcome.err


@pytest.mark.parametrize(
    ("name", "stem"),
    [('Koło "zębate" (it\'s) [1]', "Koło _zębate_ (it's) [1]"), ("带轮（甲）: <A>", "带轮（甲）_ _A_")],
)
def test_any_name_gives_files_that_load(job, tmp_path, name, stem):
    import cadquery

    edit(job, '"spline-pulley"', json.dumps(name))
    edit(job, "width = 14", "width = 0.5")
    assert pitchline.build(job, tmp_path / "out")["name"] == name
    assert cadquery.importers.importStep(str(tmp_path / "out" / f"{stem}.step")).val().isValid()
    assert len(dxf_outline(tmp_path / "out" / f"{stem}.dxf")[0]) > 24
    assert interpret((tmp_path / "out" / f"{stem}.mill.ngc").read_text(encoding="ascii"), tmp_path)


def test_files_beside_a_program_and_an_edited_plan_are_kept(tmp_path):
    part = pitchline.pulley(belt="XL", teeth=12, width=1, name="p")
    part.save(tmp_path / "p.dxf")
    for name in ("a.failed.txt", "a.setup.html", "p.dmi"):
        (tmp_path / name).write_text("mine")
    for kerf in (0.2, 0.3):
        pitchline.gcode(tmp_path / "p.dxf", pitchline.Beam(kerf=kerf), tmp_path / "a.nc", depth=1)
        pitchline.probe_plan(part, tmp_path, probe_radius=0.3, depth=0.5)
    assert [path.read_text() for path in tmp_path.glob("*.bak")] == ["mine"] * 3


def test_a_job_that_replaces_anothers_drawings_sets_its_programs_aside(tmp_path):
    for name, teeth, cut in (
        ("a", 18, '[[operation]]\nname = "cut"\nmachine = "grbl-laser"\nkerf = 0.2'),
        ("b", 22, ""),
    ):
        gears = f'[gears]\ncurve = {{ shape = "circle" }}\nteeth = {teeth}\nmodule = 2\n[body]\nwidth = 2\n'
        (tmp_path / "job.toml").write_text(f'format = 1\nname = "{name}"\n{gears}{cut}')
        pitchline.build(tmp_path / "job.toml", tmp_path / "out", formats=["svg"])
    assert not list(tmp_path.glob("out/*.nc")) and len(list(tmp_path.glob("out/*.nc.bak"))) == 2
