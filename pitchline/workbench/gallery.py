"""The samples, each as a job that needs no other file."""

import re
import tomllib
from pathlib import Path

from cam.files.points import read_points
from pitchline.workbench.editing import edited

PICTURES = Path(__file__).with_name("static") / "gallery"

# A wheel holds them here; a checkout, at its top.
_SAMPLES = next(
    path
    for path in (Path(__file__).parents[2] / "samples", Path(__file__).with_name("samples"))
    if (path / "spline-pulley.toml").exists()
)
_ORDER = "pulley", "sprocket", "drive", "gears"


def samples() -> list[dict[str, str]]:
    found = []
    for path in sorted(_SAMPLES.glob("*.toml"), reverse=True):
        text = path.read_text(encoding="utf-8")
        job, remark = tomllib.loads(text), re.match(r"(#.*\n)*", text)
        if kind := next((kind for kind in _ORDER if kind in job), None):
            if file := job[kind].get("curve", {}).get("file"):
                rows = read_points(path.with_name(file)).values.tolist()
                text = edited(
                    text, [{"path": [kind, "curve", "file"]}, {"path": [kind, "curve", "points"], "value": rows}]
                )
            about = " ".join((remark[0] if remark else "").replace("#", "").split())
            found.append({"name": path.stem, "kind": kind, "about": about, "text": text})
    return sorted(found, key=lambda sample: _ORDER.index(sample["kind"]))
