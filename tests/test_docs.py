import re
import runpy
import shlex

import pytest

from pitchline.jobs import schema
from pitchline.tables.bodies import FeaturesTable
from pitchline.tables.keys import keys_of
from tests.support import ROOT


@pytest.mark.parametrize("page", ["README.md", "docs/walkthroughs.md"])
def test_the_commands_of_a_page_run(run, tmp_path, monkeypatch, page):
    monkeypatch.chdir(tmp_path)
    commands = re.findall(r"^pitchline ((?!serve)\w+ .*)", (ROOT / page).read_text(encoding="utf-8"), re.MULTILINE)
    assert commands and [run(*shlex.split(command)).status for command in commands] == [0] * len(commands)


def test_the_python_examples_run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    examples = re.findall(r"```python\n(.*?)```", (ROOT / "docs" / "python.md").read_text(encoding="utf-8"), re.DOTALL)
    for example in examples:
        exec(example, {})  # noqa: S102
    assert (tmp_path / "oval.dxf").exists()


def test_every_link_between_pages_leads_to_a_file():
    for page in [ROOT / "README.md", *ROOT.glob("docs/*.md")]:
        for target in re.findall(r"\]\(([^)#]+)", page.read_text(encoding="utf-8")):
            assert (page.parent / target).exists(), f"{page.name}: {target}"


def test_the_table_of_keys_is_the_schemas():
    script = runpy.run_path(str(ROOT / "scripts" / "write_generated.py"))
    assert script["KEYS"].read_text(encoding="utf-8") == script["keys_page"]()
    listed = set(schema.TABLES.values())
    nested = {key.table for table in listed for key in keys_of(table) if key.table}
    assert nested - listed == {FeaturesTable}  # its keys stand under [body]


def test_every_path_that_a_page_names_exists():
    folders = "pitchline|cam|machines|profiles|tests|scripts|samples|benchmarks|docs"
    pages = [ROOT / "README.md", *ROOT.glob("docs/*.md")]
    named = {path for page in pages for path in re.findall(rf"`((?:{folders})/[\w./-]*)`", page.read_text("utf-8"))}
    assert named and {path for path in named if not (ROOT / path).exists()} == set()
