"""Messages are for people. With the words of every check and refusal replaced, each result stays as it was."""

import itertools

import pytest

import pitchline
from pitchline.workbench.scene import scene
from pitchline.workbench.worker import shown_refusal
from profiles.base.checks import Check
from profiles.base.errors import PitchlineError

# The second holds every phrase that a program might be tempted to look for.
WORDINGS = ["Different words.", "Undecided: gouge near (1.00, 2.00) at driver angle 3.0°, line 4, --units, driven."]

HEAD = 'format = 1\nname = "job"\n'
THIN_WALL = HEAD + '[pulley]\nbelt = "GT2"\nteeth = 20\n[body]\nwidth = 1\nbore = 9.5\n'
SMALL_TOOL_MISSING = THIN_WALL + '[[operation]]\nname = "m"\nmachine = "linuxcnc"\nmaterial = "brass"\ntools = [3]\n'
COLLIDING = (
    HEAD
    + '[drive]\nbelt = "HTD-5M"\n[body]\nwidth = 5\n'
    + '[[drive.pulley]]\nname = "a"\ncentre = [0, 0]\nteeth = 20\n'
    + '[[drive.pulley]]\nname = "b"\ncentre = [32.2, 0]\nteeth = 20\n'
    + "body = { flanges = true }\n"
)
UNDERCUT = (
    HEAD + '[gears]\ncurve = { shape = "ellipse", aspect = 0.9, pivot = "focus" }\nteeth = 11\nmodule = 1\n'
    "[body]\nwidth = 2\n"
)


@pytest.fixture
def reword(monkeypatch):
    """After `reword(words)`, every check has those words for its name and message, and every refusal for its own."""

    def reword(words):
        numbers = itertools.count()
        finish_check, start_refusal = Check.__post_init__, PitchlineError.__init__

        def reworded_check(check):
            finish_check(check)
            object.__setattr__(check, "name", f"check {next(numbers)}")
            object.__setattr__(check, "message", words if check.message else "")

        monkeypatch.setattr(Check, "__post_init__", reworded_check)
        monkeypatch.setattr(PitchlineError, "__init__", lambda error, _, **more: start_refusal(error, words, **more))

    return reword


def without_words(result):
    """A summary or a scene without its checks' words, nor the checksums of the pages that show them."""
    checks = [{key: check[key] for key in check.keys() - {"name", "message"}} for check in result["checks"]]
    checksums = {name: digest for name, digest in result.get("sha256", {}).items() if not name.endswith(".html")}
    return result | {"checks": checks, "sha256": checksums, "inspected": None}


@pytest.mark.parametrize(
    ("text", "codes"),
    [
        (SMALL_TOOL_MISSING, {"wall-round-the-bore", "material-left"}),
        (COLLIDING, {"clearance"}),
        (UNDERCUT, {"undercut-teeth"}),
    ],
    ids=["program", "drive", "gears"],
)
def test_a_build_and_its_scene_do_not_depend_on_the_words(tmp_path, reword, text, codes):
    job = tmp_path / "job.toml"
    job.write_text(text)

    def results(out):
        formats = ["step"] if text is COLLIDING else ["dxf"]
        summary = pitchline.build(job, tmp_path / out, formats=formats)
        return without_words(summary), without_words(scene(pitchline.design(job)))

    summary, shown = results("before")
    assert codes <= {check["code"] for check in summary["checks"] if check["status"] != "pass"}
    assert "assembly.step" not in summary["sha256"]
    reword(WORDINGS[1])
    assert results("after") == (summary, shown)


@pytest.mark.parametrize("words", WORDINGS)
@pytest.mark.parametrize(("tolerance", "verdict"), [(0.01, "fail"), (0.04, "undecided"), (0.1, "pass")])
def test_a_verdict_does_not_depend_on_the_words(reword, words, tolerance, verdict):
    part = pitchline.gear(teeth=18, module=1, width=2)
    points = pitchline.simulate_measurement(part, count=800, noise=0, bump=0.02)
    reword(words)
    assert pitchline.inspect(part, points, tolerance=tolerance, uncertainty=0.003).verdict == verdict


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (THIN_WALL.replace("teeth = 20", "teeth = 2"), {"keys": ["pulley.teeth", "pulley", "teeth"]}),
        (THIN_WALL.replace("bore =", "bor ="), {"keys": ["body.bor"]}),
        (THIN_WALL.replace("width = 1", "width = [1"), {"keys": [], "line": 8}),
        (COLLIDING.replace("width = 5", "width = 5\nbore = 31"), {"part": "a"}),
    ],
    ids=["range", "key", "line", "part"],
)
def test_the_workbench_finds_what_is_refused_without_the_words(reword, text, expected):
    def refusal():
        with pytest.raises(PitchlineError) as refused:
            pitchline.design("job.toml", text=text)
        return shown_refusal(refused.value, "job.toml") | {"error": None}

    before = refusal()
    assert before == before | expected
    reword(WORDINGS[1])
    assert refusal() == before
