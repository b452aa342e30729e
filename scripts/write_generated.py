"""Writes what is made from the code: the gallery's pictures and the manual's table of job keys."""

from pathlib import Path

import pitchline
from pitchline.jobs.schema import TABLES
from pitchline.tables.keys import Key, keys_of
from pitchline.workbench.gallery import PICTURES, samples

KEYS = Path(__file__).parents[1] / "docs" / "keys.md"


def keys_page() -> str:
    """The text of docs/keys.md: a table of keys for each table of a job file."""
    lines = [
        "# Every key of a job file",
        "",
        "Written from the schema by `scripts/write_generated.py`. See [job files](jobs.md).",
    ]
    for title, table in TABLES.items():
        lines += ["", f"## {title}", "", "| Key | Unit | Default | Meaning |", "|---|---|---|---|"]
        lines += [_row(key) for key in keys_of(table)]
    return "\n".join(lines) + "\n"


def write_pictures() -> None:
    """Draw each sample job for the workbench's gallery."""
    PICTURES.mkdir(exist_ok=True)
    for sample in samples():
        design = pitchline.design("sample.toml", text=sample["text"])
        subject = design.mechanism or design.parts[design.name]
        (PICTURES / f"{sample['name']}.svg").write_text(subject._repr_svg_(), encoding="utf-8")


def _row(key: Key) -> str:
    default = "required" if key.required else key.default
    meaning = key.meaning
    if key.choices:
        meaning += f" One of: {', '.join(key.choices)}."
    return f"| `{key.name}` | {key.unit} | {default} | {meaning} |"


if __name__ == "__main__":
    KEYS.write_text(keys_page(), encoding="utf-8")
    write_pictures()
