"""The package as a user installs it: the wheel, its types, its dependencies, and modules that hide ours."""

import ast
import os
import re
import runpy
import subprocess
import sys
import zipfile
from importlib.metadata import packages_distributions

import pytest
from packaging.utils import canonicalize_name

from tests.support import ROOT

PACKAGES = "cam", "machines", "pitchline", "profiles"


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    """The wheel, unpacked as pip would."""
    folder = tmp_path_factory.mktemp("wheel")
    command = [sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", folder]
    subprocess.run(command, cwd=ROOT, check=True, capture_output=True)
    zipfile.ZipFile(next(folder.glob("*.whl"))).extractall(folder / "site")
    return folder / "site"


def python(site, folder, *arguments):
    environment = os.environ | {"PYTHONPATH": str(site)}
    return subprocess.run([sys.executable, *arguments], cwd=folder, env=environment, capture_output=True, text=True)


def test_the_wheel_works_outside_the_checkout(site, tmp_path):
    script = """if True:
        import cam, machines, pitchline, profiles
        assert pitchline.build(pitchline.new_job("pulley"), "out", formats=["svg"])["passed"]
        from pitchline.workbench import gallery
        assert (gallery.PICTURES / f"{gallery.samples()[0]['name']}.svg").exists()
        print(*(package.__file__ for package in (cam, machines, pitchline, profiles)), sep="\\n")"""
    done = python(site, tmp_path, "-c", script)
    assert [line.startswith(str(site)) for line in done.stdout.splitlines()] == [True] * 4, done.stderr


def test_a_type_checker_finds_mistakes_in_a_users_program(site, tmp_path):
    mistakes = [
        "pitchline.Mill(toolz=1)",  # from cam
        "pitchline.Ellipse(aspekt=0.8)",  # from profiles
        "pitchline.puley",
        "from pitchline import Mil",
    ]
    (tmp_path / "user.py").write_text("\n".join(["import pitchline", "pitchline.Mill(tools=[6, 2])", *mistakes]))
    # It sees the wheel alone, as installed: the libraries' types would take a minute, and are not in question.
    (tmp_path / "bare").mkdir()
    subprocess.run([sys.executable, "-m", "venv", "--without-pip", tmp_path / "bare"], check=True)
    bare = tmp_path / "bare" / ("Scripts" if sys.platform == "win32" else "bin") / "python"
    done = python(site, tmp_path, "-m", "mypy", "--python-executable", bare, "--cache-dir", os.devnull, "user.py")
    errors = re.findall(r"^(\S+):(\d+): error: .*\[(.*)\]$", done.stdout, re.MULTILINE)
    codes = "call-arg", "call-arg", "attr-defined", "attr-defined"
    assert errors == [("user.py", str(line), code) for line, code in enumerate(codes, start=3)], done.stdout
    assert all((site / package / "py.typed").is_file() for package in PACKAGES)


@pytest.mark.parametrize("hiding", ["cam.py", "machines.py", "profiles.py", "cam/__init__.py", "profiles/__init__.py"])
def test_a_module_that_hides_one_of_ours_is_named_and_never_run(site, tmp_path, hiding):
    (tmp_path / hiding).parent.mkdir(exist_ok=True)
    (tmp_path / hiding).write_text("raise SystemExit('it was run')")
    named = tmp_path / hiding.split("/")[0]
    for use in ("import pitchline; pitchline.build", "from pitchline import Circle"):
        errors = python(site, tmp_path, "-c", use).stderr
        assert errors.count("Traceback") == 1
        assert re.fullmatch(rf"ImportError: .* {re.escape(str(named))} first\. Rename it\.", errors.splitlines()[-1])


def test_the_command_works_beside_such_modules(site, tmp_path):
    (tmp_path / "profiles").mkdir()
    for name in ("cam.py", "machines.py", "profiles/__init__.py"):
        (tmp_path / name).write_text("raise SystemExit('it was run')")
    (script := tmp_path / "bin" / "pitchline").parent.mkdir()
    (entry_points,) = site.glob("*.dist-info/entry_points.txt")
    module, function = re.search(r"pitchline = (.*):(.*)", entry_points.read_text()).groups()
    script.write_text(f"from {module} import {function}\n{function}()")
    for start in (["-m", "pitchline"], [script]):
        done = python(site, tmp_path, *start, "list", "machines")
        assert done.returncode == 0 and "linuxcnc" in done.stdout, done.stderr


def test_a_plain_folder_of_such_a_name_hides_nothing(site, tmp_path):
    (tmp_path / "profiles").mkdir()
    assert python(site, tmp_path, "-c", "from pitchline import PitchlineError").returncode == 0


def test_the_dependencies_are_just_what_the_source_imports(site):
    imported = set()
    for path in (path for package in PACKAGES for path in (site / package).rglob("*.py")):
        for node in ast.walk(ast.parse(path.read_bytes())):
            if isinstance(node, ast.Import):
                imported |= {alias.name.partition(".")[0] for alias in node.names}
            elif isinstance(node, ast.ImportFrom) and not node.level:
                imported.add(node.module.partition(".")[0])
    owners = packages_distributions()
    libraries = imported - sys.stdlib_module_names - set(PACKAGES)
    needed = {canonicalize_name(name) for library in libraries for name in owners[library]}
    declared = runpy.run_path(str(ROOT / "scripts" / "lowest_versions.py"))["lowest_versions"]()
    assert needed == set(map(canonicalize_name, declared))
