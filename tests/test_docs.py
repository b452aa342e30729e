import re
import shlex

from tests.support import ROOT


def test_the_commands_in_the_readme_run(run, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    commands = re.findall(r"^pitchline (\w+ .*)", (ROOT / "README.md").read_text(encoding="utf-8"), re.MULTILINE)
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
