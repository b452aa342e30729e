"""Drawing leaves the caller's matplotlib as it was, and does not depend on it."""

import matplotlib
import pytest

import pitchline

CALLERS = {"backend": "template", "font.size": 31.0, "lines.linewidth": 7.0, "axes.grid": True, "savefig.bbox": "tight"}


def drawing(folder):
    pitchline.gear(teeth=18, module=1, width=2).save(folder / "drawing.pdf")
    return (folder / "drawing.pdf").read_bytes()


def report(folder):
    pitchline.build(pitchline.new_job("pulley", folder / "job.toml"), folder, formats=["svg"])
    return (folder / "report.html").read_bytes()


def inspection(folder):
    part = pitchline.gear(teeth=18, module=1, width=2)
    pitchline.inspect(part, pitchline.simulate_measurement(part, count=300), tolerance=0.05).save(folder)
    return [path.read_bytes() for path in sorted(folder.glob("report.*"))]


@pytest.mark.parametrize("draw", [drawing, report, inspection])
def test_the_callers_settings_are_kept_and_have_no_effect(tmp_path, monkeypatch, draw):
    usual = draw(tmp_path / "usual")
    for name, value in CALLERS.items():
        monkeypatch.setitem(matplotlib.rcParams, name, value)
    before = dict(matplotlib.rcParams)
    assert usual and draw(tmp_path / "callers") == usual
    assert dict(matplotlib.rcParams) == before and matplotlib.get_backend() == "template"
