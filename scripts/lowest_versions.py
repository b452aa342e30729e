"""Run the smoke test under the lowest version of each dependency that `pyproject.toml` allows.

They are installed into `.tools/lowest`. That environment sees the packages of the one that runs this script behind its
own, so it installs only those whose version differs. The CAD kernel, at hundreds of megabytes, is usually shared.
"""

import subprocess
import sys
import sysconfig
import tomllib
import venv
from pathlib import Path

from packaging.requirements import Requirement
from packaging.specifiers import SpecifierSet
from packaging.version import Version

ROOT = Path(__file__).resolve().parents[1]
ENVIRONMENT = ROOT / ".tools" / "lowest"
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]


def lower_bound(specifiers: SpecifierSet) -> Version:
    """The version after the `>=` of a requirement."""
    bounds = [Version(specifier.version) for specifier in specifiers if specifier.operator == ">="]
    if len(bounds) != 1:
        raise SystemExit(f"pyproject.toml: the requirement '{specifiers}' needs one lower bound, with >=.")
    return bounds[0]


def lowest_versions() -> dict[str, Version]:
    """The lowest version allowed of each direct dependency."""
    requirements = map(Requirement, PROJECT["dependencies"])
    return {requirement.name: lower_bound(requirement.specifier) for requirement in requirements}


def make_environment() -> Path:
    """Make the environment, or bring it up to date, and return its Python."""
    venv.create(ENVIRONMENT, symlinks=sys.platform != "win32")
    paths = sysconfig.get_paths("venv", vars={"base": ENVIRONMENT, "platbase": ENVIRONMENT})
    Path(paths["purelib"], "shared.pth").write_text(f"{ROOT}\n{sysconfig.get_path('purelib')}\n", encoding="utf-8")
    return Path(paths["scripts"], "python")


def main() -> int:
    """Install the lowest versions and run the smoke test. Returns the exit status."""
    python = make_environment()
    pins = [f"{name}=={version}" for name, version in lowest_versions().items()]
    print(f"Trying the lowest versions: {' '.join(pins)}", flush=True)
    # The conflicts that pip would warn of are with the test tools, which are visible there but not used.
    options = ["--quiet", "--disable-pip-version-check", "--no-compile", "--no-warn-conflicts", "--only-binary=:all:"]
    if subprocess.run([python, "-m", "pip", "install", *options, *pins]).returncode:
        oldest_python = lower_bound(SpecifierSet(PROJECT["requires-python"]))
        if sys.version_info[:2] == oldest_python.release[:2]:
            return 1
        print(f"SKIPPED: the lowest versions do not install on this Python. They are meant for {oldest_python}.")
        return 0
    return subprocess.run([python, ROOT / "scripts" / "smoke_test.py", *pins]).returncode


if __name__ == "__main__":
    sys.exit(main())
