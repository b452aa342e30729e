"""Writes what is made from the code: the gallery's pictures and the manual's table of job keys."""

from pathlib import Path

import pitchline
from pitchline.jobs.schema import TABLES
from pitchline.tables.keys import keys_of
from pitchline.workbench.gallery import PICTURES, samples

KEYS = Path(__file__).parents[1] / "docs" / "keys.md"


def keys_page() -> str:
    lines = [
        "# Every key of a job file",
        "",
        "Written from the schema by `scripts/write_generated.py`. See [job files](jobs.md).",
    ]
    for title, table in TABLES.items():
        lines += ["", f"## {title}", "", "| Key | Unit | Default | Meaning |", "|---|---|---|---|"]
        for key in keys_of(table):
            choices = f" One of: {', '.join(key.choices)}." * bool(key.choices)
            lines.append(
                f"| `{key.name}` | {key.unit} | {'required' if key.required else key.default} | "
                f"{key.meaning}{choices} |"
            )
    return "\n".join([*lines, ""])


if __name__ == "__main__":
    KEYS.write_text(keys_page(), encoding="utf-8")
    PICTURES.mkdir(exist_ok=True)
    for sample in samples():
        design = pitchline.design("sample.toml", text=sample["text"])
        drawn = design.mechanism or design.parts[design.name]
        (PICTURES / f"{sample['name']}.svg").write_text(drawn._repr_svg_(), encoding="utf-8")
