import json
import re
import tomllib
from http.client import HTTPConnection
from urllib.parse import quote, urlsplit
from xml.etree import ElementTree

import numpy as np
import pytest

import pitchline
from pitchline.workbench.editing import edited
from pitchline.workbench.forms import job_form
from pitchline.workbench.gallery import PICTURES, samples
from pitchline.workbench.tasks import TASKS

JOB = (
    'format = 1\nname = "p"\n[pulley]\nbelt = "L"\nteeth = 20\ncurve = '
    '{{ shape = "points", file = "{}" }}\n[body]\nwidth = 5\n'
)


def ask(served, method, path, body=None, **headers):
    connection = HTTPConnection(urlsplit(served[0]).netloc, timeout=60)
    connection.request(method, path, body and json.dumps(body), {"Content-Type": "application/json"} | headers)
    with connection.getresponse() as response:
        return json.load(response) if response.status == 200 and "/api/" in path else response.status


@pytest.mark.parametrize(
    "headers",
    [
        {"Host": "other.example"},
        {"Origin": "http://other.example"},
        {"Origin": "null"},
        {"Sec-Fetch-Site": "cross-site"},
    ],
    ids=str,
)
def test_another_sites_requests_are_refused(served, headers):
    assert ask(served, "GET", "/api/start", **headers) == 403 and ask(served, "GET", "/api/start")["samples"]
    assert served[0].startswith("http://127.0.0.1:")


def test_nothing_outside_the_folder_is_read_or_written(served):
    _, folder = served
    (folder / "link.csv").symlink_to(folder.parent / "secret.csv")
    for name in ("../secret.csv", (folder.parent / "secret.csv").as_posix(), "link.csv"):
        for task, more in (("design", {}), ("make", {"formats": ["dxf"]}), ("sketch", {"changes": []})):
            assert (
                "outside the workbench's folder"
                in ask(served, "POST", f"/api/work/{task}", {"job": "p.toml", "text": JOB.format(name), **more})[
                    "error"
                ]
            )
        assert (
            "outside"
            in ask(
                served, "POST", "/api/work/inspect", {"job": "p.toml", "text": samples()[0]["text"], "upload": name}
            )["error"]
        )
    assert "outside" in ask(served, "GET", f"/api/job?name={quote('../secret.toml')}")["error"]
    assert "outside" in ask(served, "PUT", "/api/job", {"name": "../new.toml", "text": "x"})["error"]
    assert "cannot be part of a file name" in ask(served, "PUT", "/api/upload?name=..%2F..%2Fnew", ["x"])["error"]
    assert ask(served, "GET", "/../server.py") == 404 and len(list(folder.parent.iterdir())) == 3


def test_an_upload_has_a_limit(served):
    assert ask(served, "PUT", "/api/upload?name=a.csv", **{"Content-Length": "100000001"}) == 413


def test_a_file_that_was_not_opened_is_replaced_only_on_request(served):
    (path := served[1] / "theirs.toml").write_text("[gears]\n")
    assert (
        not ask(served, "PUT", "/api/job", {"name": path.name, "text": "new"})["saved"]
        and path.read_text() == "[gears]\n"
    )
    assert path.name in ask(served, "GET", "/api/start")["jobs"]
    known = ask(served, "GET", f"/api/job?name={path.name}")["known"]
    assert (
        ask(served, "PUT", "/api/job", {"name": path.name, "text": "new", "known": known})["saved"]
        and path.read_text() == "new"
    )


@pytest.mark.parametrize("sample", samples(), ids=lambda sample: sample["name"])
def test_every_sample_has_a_picture_and_a_form_that_holds_its_values(sample):
    assert sample["about"] and ElementTree.parse(PICTURES / f"{sample['name']}.svg")
    form, text = job_form(sample["text"]), sample["text"]
    fields = [field for section in (*form["design"], *form["operations"]) for field in section["fields"]]
    retyped = [
        {"path": f["path"], "typed": f["value"], "kind": f["kind"]}
        for f in fields
        if f["kind"] not in ("shape", "table")
    ]
    again = edited(text, retyped)
    assert tomllib.loads(again) == tomllib.loads(text) and again.count("#") == text.count("#")
    assert all(field["help"] for field in fields)


def test_a_part_a_drive_a_pair_and_an_inspection_draw_themselves(sample_part):
    designs = (
        pitchline.design("job.toml", text=s["text"]) for s in samples() if s["name"] in ("three-pulley", "three-lobe")
    )
    inspection = pitchline.inspect(sample_part, pitchline.simulate_measurement(sample_part, bump=0.04), tolerance=0.05)
    pictures = [
        ElementTree.fromstring(drawn._repr_svg_())
        for drawn in (sample_part, *(d.mechanism for d in designs), inspection)
    ]
    assert [len(picture.findall("{*}path")) for picture in pictures] == [1, 4, 2, 4]


@pytest.mark.parametrize("sample", samples(), ids=lambda sample: sample["name"])
def test_every_sample_is_drawn_and_sketched_alike_and_its_law_survives_as_a_table(sample):
    request = {"job": "job.toml", "text": sample["text"], "changes": []}
    scene = json.loads(json.dumps(TASKS["design"](request, None, None), allow_nan=False))
    if law := scene["law"]:
        request["changes"] = [{"path": [*law["path"], key]} for key in ("speed", "ratio")]
        request["changes"].append({"path": [*law["path"], "motion"], "value": {"points": law["rows"]}})
    sketched = TASKS["sketch"](request, None, None)["wheels"]
    reaches = [
        [np.hypot(*np.array(re.findall(r"[ML](\S+) ([-\d.]+)", wheel["pitch"]), float).T).max() for wheel in wheels]
        for wheels in (scene["wheels"], sketched)
    ]
    assert reaches[0][0] == pytest.approx(reaches[1][0], abs=0.2)
    assert reaches[0] == pytest.approx(reaches[1], abs=0.3)  # a sketched idler has only its rough shape
