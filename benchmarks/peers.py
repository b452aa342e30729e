"""Other people's tools, each in an environment of its own under `.tools/`. None is a dependency."""

import json
import subprocess
import sys
import tempfile
import time
import venv
from pathlib import Path
from typing import Any

TOOLS = Path(__file__).parents[1] / ".tools"


def environment(name: str, *requirements: str) -> Path:
    """The Python of an environment with those packages, made on first use."""
    folder = TOOLS / name
    python = folder / ("Scripts" if sys.platform == "win32" else "bin") / "python"
    marker = folder / "installed"
    if not marker.exists() or marker.read_text() != " ".join(requirements):
        print(f"Installing {', '.join(requirements)} into .tools/{name}", file=sys.stderr)
        venv.create(folder, clear=True, with_pip=True)
        subprocess.run([python, "-m", "pip", "install", "--quiet", *requirements], check=True)
        marker.write_text(" ".join(requirements))
    return python


def run_fresh(python: Path | str, imports: str, work: str, afterwards: str = "figures = {}") -> dict[str, Any]:
    """Run three pieces of code in a new process and an empty folder, and return the `figures` that the last one sets.

    To them are added the seconds of the `work`, and those of the whole `process` without what comes `afterwards`.
    """
    script = "\n".join(
        [
            imports,
            "import json, time",
            "began = time.perf_counter()",
            work,
            "ended = time.perf_counter()",
            afterwards,
            "print(json.dumps(figures | {'work': ended - began, 'afterwards': time.perf_counter() - ended}))",
        ]
    )
    with tempfile.TemporaryDirectory() as folder:
        began = time.perf_counter()
        done = subprocess.run([python, "-c", script], cwd=folder, stdout=subprocess.PIPE, text=True, check=True)
        seconds = time.perf_counter() - began
    figures = json.loads(done.stdout.splitlines()[-1])
    return figures | {"process": seconds - figures["afterwards"]}


def median_run(runs: list[dict[str, Any]], key: str = "work") -> dict[str, Any]:
    """The run in the middle, by its figure `key`."""
    return sorted(runs, key=lambda run: run[key])[len(runs) // 2]
