import json
import os
import re
import subprocess
import sys
from html.parser import HTMLParser

import pytest

import pitchline
from tests.support import ROOT, SAMPLES, contents, edit


def python(*arguments, cwd=ROOT, **environment):
    done = subprocess.run(
        [sys.executable, *map(str, arguments)], cwd=cwd, env=os.environ | environment, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr
    return done


def imported_by(*arguments, cwd):
    report = python("-X", "importtime", "-m", "pitchline", *arguments, cwd=cwd).stderr
    return set(re.findall(r"\| +(\w+)", report))


@pytest.mark.parametrize("arguments", ["--help", "build --help", "new pulley"])
def test_help_starts_without_numpy(arguments, tmp_path):
    modules = imported_by(*arguments.split(), cwd=tmp_path)
    assert "typer" in modules and "numpy" not in modules


@pytest.mark.parametrize(
    "arguments",
    [
        "build spline-pulley.toml -o out --formats dxf,svg",
        "inspect spline-pulley.toml spline-pulley.csv --tolerance 9 -o out",
        "pulley --belt L --teeth 20 --width 9 -o p.dxf",
        "list machines",
    ],
)
def test_commands_that_write_no_solid_do_not_import_cadquery(arguments, job):
    modules = imported_by(*arguments.split(), cwd=job.parent)
    assert "numpy" in modules and not modules & {"cadquery", "OCP"}


def test_another_process_writes_the_same_bytes_and_prints_the_summary_alone(sample_build, tmp_path):
    arguments = "build", SAMPLES / "spline-pulley.toml", "-o", tmp_path, "--formats", "step,dxf,svg", "--json"
    done = python("-m", "pitchline", *arguments, PYTHONHASHSEED="7", TZ="Asia/Tokyo", PYTHONIOENCODING="ascii")
    assert contents(tmp_path) == contents(sample_build)
    assert json.loads(done.stdout) == json.loads((tmp_path / "summary.json").read_text())


def test_the_summary_lists_the_part_its_files_and_its_checks(sample_build):
    summary = json.loads((sample_build / "summary.json").read_text())
    (part,) = summary["parts"]
    assert (summary["format"], summary["name"], summary["passed"]) == (1, "spline-pulley", True)
    assert (part["name"], part["teeth"], part["centre"], part["pitch_length"]) == ("spline-pulley", 24, [0, 0], 228.6)
    assert {*part["files"], "report.html", "summary.json"} == set(contents(sample_build))
    assert {"STEP: volume error", "mill: gouge", "wire: material left"} <= {c["name"] for c in summary["checks"]}


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.tags, self.links, self.text = [], [], ""
        self.feed(path.read_text(encoding="utf-8"))

    def handle_starttag(self, tag, attributes):
        self.tags.append(tag)
        self.links += [value for name, value in attributes if name.endswith(("src", "href"))]

    def handle_data(self, data):
        self.text += data


def test_the_report_stands_alone_and_shows_every_check_and_file(sample_build):
    page, summary = Page(sample_build / "report.html"), json.loads((sample_build / "summary.json").read_text())
    assert all(check["name"] in page.text for check in summary["checks"])
    outward = [link for link in page.links if not link.startswith(("#", "data:"))]
    assert outward == [f"./{name}" for name in summary["parts"][0]["files"]]
    assert page.tags.count("svg") == 9 and "script" not in page.tags


def test_text_from_a_file_stays_text_in_the_report(sample_part, tmp_path):
    pitchline.simulate_measurement(sample_part, tmp_path / "p.csv")
    edit(tmp_path / "p.csv", "# Simulated", "# <script>x</script> Simulated")
    pitchline.inspect(sample_part, tmp_path / "p.csv", tolerance=0.1).save(tmp_path)
    page = Page(tmp_path / "report.html")
    assert "script" not in page.tags and "<script>x</script>" in page.text


def test_a_new_job_builds_as_it_stands_and_with_each_curve_that_it_shows(run, tmp_path):
    job = tmp_path / "p.toml"
    assert run("new", "pulley", job).status == 0
    assert run("build", job, "-o", tmp_path, "--formats", "dxf").status == 0
    text = job.read_text()
    for curve in re.findall(r"^# (curve = (?!.*file).*)", text, re.MULTILINE):
        job.write_text(re.sub(r"^curve = .*", curve, text, flags=re.MULTILINE))
        assert {check.status for check in pitchline.design(job).parts["pulley"].checks} == {"pass"}


def test_pulley_writes_one_file_and_fails_below_the_least_teeth(run, tmp_path):
    arguments = "pulley", "--belt", "HTD-5M", "--width", 15, "--bore", 5, "-o", tmp_path / "p.svg", "--json"
    assert json.loads(run(*arguments, "--teeth", 30).out)["parts"][0]["pitch_length"] == 150
    assert list(contents(tmp_path)) == ["p.svg"]
    assert run(*arguments, "--teeth", 11).status == 1


def test_the_catalogues_mark_what_is_unconfirmed(run):
    belts = json.loads(run("list", "belts", "--json").out)["belts"]
    assert {belt["name"]: "unconfirmed" in belt["confidence"] for belt in belts}.items() >= {
        "XL": False,
        "L": True,
    }.items()
    assert all("never run on a machine" in machine["confidence"] for machine in pitchline.catalogue("machines"))
    assert "aluminium" in run("list", "materials").out


def test_every_public_name_loads():
    assert all(callable(getattr(pitchline, name)) for name in pitchline.__all__)
    with pytest.raises(AttributeError):
        pitchline.no_such_name  # noqa: B018


@pytest.mark.skipif(sys.platform != "linux", reason="only there can the locale be plain ASCII")
def test_an_ascii_locale_takes_a_polish_file_name_and_spells_out_the_units(tmp_path):
    (tmp_path / "cam.py").touch()
    plain = {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0", "cwd": tmp_path}
    assert (
        " um"
        in python(
            "-m", "pitchline", *["pulley", "--belt", "L", "--teeth", "12", "--width", "2", "-o", "koło.dxf"], **plain
        ).stdout
    )
    python(
        "-m",
        "pitchline",
        *["gcode", "koło.dxf", "--machine", "grbl-laser", "--kerf", "0.2", "--depth", "2", "-o", "koło.nc"],
        **plain,
    )
    assert "(PART KOLO)" in (tmp_path / "koło.nc").read_text()
