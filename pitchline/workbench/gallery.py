"""The samples, each as a job that needs no other file."""

import tomllib
from itertools import takewhile
from pathlib import Path

from cam.files.points import read_points
from pitchline.mechanisms.table import MECHANISMS
from pitchline.workbench.editing import edited

PICTURES = Path(__file__).with_name("static") / "gallery"

# A checkout holds them at its top; a wheel, here.
_SAMPLES = next(
    path
    for path in (Path(__file__).parents[2] / "samples", Path(__file__).with_name("samples"))
    if (path / "spline-pulley.toml").exists()
)


def samples() -> list[dict[str, str]]:
    """The samples that have a mechanism, by kind. Each has its `name`, `kind`, what it is `about`, and its `text`."""
    texts = {path: path.read_text(encoding="utf-8") for path in sorted(_SAMPLES.glob("*.toml"), reverse=True)}
    documents = {path: tomllib.loads(text) for path, text in texts.items()}
    listed = []
    for kind in (mechanism.key() for mechanism in MECHANISMS):
        for path, text in texts.items():
            if kind not in documents[path]:
                continue
            point_file = documents[path][kind].get("curve", {}).get("file")
            whole = _with_points(text, kind, path.with_name(point_file)) if point_file else text
            listed.append({"name": path.stem, "kind": kind, "about": _opening_comment(text), "text": whole})
    return listed


def _with_points(text: str, kind: str, point_file: Path) -> str:
    """A job's text, with the points of its curve in place of the name of their file."""
    rows = read_points(point_file).values.tolist()
    return edited(text, [{"path": [kind, "curve", "file"]}, {"path": [kind, "curve", "points"], "value": rows}])


def _opening_comment(text: str) -> str:
    lines = takewhile(lambda line: line.startswith("#"), text.splitlines())
    return " ".join(word for line in lines for word in line.replace("#", "").split())
