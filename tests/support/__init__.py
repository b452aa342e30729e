"""Independent ways to get an answer. Nothing here imports the product."""

from pathlib import Path

ROOT = Path(__file__).parents[2]
SAMPLES = ROOT / "samples"
TOOTHED = (
    "spline-pulley",
    "engine-pulley",
    "oval-chainring",
    "toothed-drive",
    "elliptical-gears",
    "gears-from-motion",
    "internal-gears",
    "segment-gears",
    "three-lobe-toothed",
    "yarn-guide",
)


def edit(path, old, new):
    text = path.read_text(encoding="utf-8")
    assert old in text
    path.write_text(text.replace(old, new), encoding="utf-8")


def contents(folder):
    return {path.name: path.is_file() and path.read_bytes() for path in folder.iterdir()}
